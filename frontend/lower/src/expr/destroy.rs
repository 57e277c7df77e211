//! `destroy`, and the freeing of an object that an exception has left unfinished.
//!
//! The quad for `destroy` has no result that could report an exception. So where a destructor may throw, a
//! function picks out the classes that have such a one, and does the quad's work for them.
//!
//! ```text
//! @destroy<Shape>(object)       switch the class of object
//!                                   Circle:   thrown := call its destructor;  release its fields;  free it
//!                                   default:  destroy object
//! ```

use oedc_check::typed;
use oedc_quads::{
    Base, Call, Callee, ClassId, Comparison, FunctionKind, LocalId, LocalKind, Op, Operand, RefType, Type,
};
use oedc_syntax::Span;

use crate::state::{Builder, Recipe, Undo};

impl Builder<'_, '_> {
    pub(crate) fn destroy(&mut self, at: Span, object: Operand) {
        self.note_destroy_site(at);
        match self.destroyer_of(object) {
            Some(recipe) => _ = self.call_recipe(at, recipe, vec![object], &[]),
            None => _ = self.compute(at, self.type_of(object), |to| Op::Destroy { object, to: Some(to) }),
        }
    }

    /// The same, but an exception only goes to `thrown`. Gives whether there can be one.
    pub(crate) fn destroy_into(&mut self, at: Span, object: Operand, thrown: LocalId) -> bool {
        let Some(recipe) = self.destroyer_of(object) else {
            self.destroy(at, object);
            return false;
        };
        self.note_destroy_site(at);
        let callee = Callee::Direct(self.unit.function(recipe));
        self.emit(
            at,
            Op::Call(Call {
                callee,
                arguments: vec![object],
                result: Some(thrown),
                more_results: Vec::new(),
            }),
        );
        true
    }

    fn destroyer_of(&self, object: Operand) -> Option<Recipe> {
        self.type_of(object).as_reference().filter(|&ty| self.unit.throws.destroying(ty)).map(Recipe::Destroy)
    }

    pub(crate) fn destroyer(&mut self, ty: RefType) {
        let (source, at) = (self.source, self.unit.library_span());
        self.open(
            format!("@destroy<{}>", source.type_name(typed::Type::from(ty))),
            None,
            FunctionKind::Static,
            at,
        );
        let object = self.parameter("object", LocalKind::Parameter, ty.into()).into();
        self.signal_if(true);
        self.site = self.destroy_site().map(|site| self.copy(at, Operand::Read(site)));
        let numbers = source
            .class_ranges(ty)
            .into_iter()
            .flat_map(|range| range.start().as_u32()..=range.end().as_u32());
        let classes = numbers.map(|number| (i64::from(number), ClassId::from_u32(number)));
        let cases: Vec<_> = classes.filter(|&(_, class)| self.unit.throws.destructor(class)).collect();
        self.unless_is(at, object, Comparison::Equal, 0, |builder| {
            let class = builder.compute(at, Type::INT, |to| Op::ClassOf { object, to });
            builder.for_each_tag(at, class.into(), &cases, |builder, &class| {
                builder.destroy_as(at, object, class)
            });
            builder.emit(at, Op::Destroy { object, to: None });
        });
    }

    fn destroy_as(&mut self, at: Span, object: Operand, class: ClassId) {
        let object = self.convert(at, object, Type::of(Base::Class(class)));
        self.guarded(at, |builder| {
            builder.guard(Undo::Object(object, class));
            builder.source.classes[class]
                .destructor
                .into_iter()
                .for_each(|id| _ = builder.call_source(at, id, vec![object]));
        });
        self.free_unfinished(at, object, class);
        self.emit(at, Op::Return);
    }

    /// Releases what an object's fields hold and frees it, with no destructor.
    pub(crate) fn free_unfinished(&mut self, at: Span, object: Operand, class: ClassId) {
        if let Some(releasing) = self.unit.releasing[class] {
            let site = self.destroy_site().map(|_| self.site(at));
            self.call_recipe(
                at,
                Recipe::ReleaseFields(releasing),
                [object].into_iter().chain(site).collect(),
                &[],
            );
        }
        self.emit(at, Op::Free { object, class: Some(class) });
    }
}
