//! Filling in the type parameters of an open type, and the reverse: reading them off a type that fits it.
//!
//! Both walk the shape of a type. Shapes are interned, so equal results are the same type.
//!
//! ```text
//! substitute  #(T, R[]) with T = int, R = string        gives  #(int, string[])
//! unify       T[] with Option<char>[]                   gives  T = Option<char>
//! ```

use oedc_quads::RefType;
use oedc_syntax::Span;

use crate::state::Checker;
use crate::typed::{Base, Form, GenericId, Shape, Type};

/// The names of tuples are carried this many types deep into what a generic gives back.
const NAMED_DEPTH: u32 = 4;

impl Checker<'_> {
    /// A parameter that has no argument yet stays as it is.
    pub(crate) fn substitute(&mut self, ty: Type, arguments: &[Option<Type>], at: Span) -> Type {
        let Some(Shape { form, parts, names, is_open: true, .. }) = self.program.shapes.beneath(ty).cloned()
        else {
            return ty;
        };
        let parts: Vec<_> = parts.iter().map(|&part| self.substitute(part, arguments, at)).collect();
        let beneath = match form {
            Form::Parameter(index) => arguments.get(index).copied().flatten().unwrap_or(Type::of(ty.base)),
            Form::Generic(generic) => self.copy_type(generic, &parts, at),
            form => self.make_type(form, &parts, &names, at),
        };
        self.pointers_to(beneath, ty.depth, at)
    }

    /// Whether `actual` can be `pattern`. It fills in the arguments that this takes, and keeps those already known.
    pub(crate) fn unify(&self, pattern: Type, actual: Type, arguments: &mut [Option<Type>]) -> bool {
        let Some(open) = self.program.shapes.beneath(pattern).filter(|shape| shape.is_open) else {
            return pattern == actual;
        };
        let Some(depth) = actual.depth.checked_sub(pattern.depth) else { return false };
        let actual = Type { depth, ..actual };
        let parts = match (&open.form, self.program.shapes.of(actual)) {
            (&Form::Parameter(index), _) => {
                return ![Type::VOID, Type::NIL, Type::NULL].contains(&actual)
                    && *arguments[index].get_or_insert(actual) == actual;
            }
            (form, Some(shape)) if *form == shape.form => Some(&*shape.parts),
            (&Form::Generic(generic), _) => self.arguments_as(actual, generic),
            _ => None,
        };
        let fits = |(&pattern, &actual): (&Type, &Type)| self.unify(pattern, actual, arguments);
        parts.is_some_and(|parts| parts.len() == open.parts.len() && open.parts.iter().zip(parts).all(fits))
    }

    /// The arguments of the copy of a generic that a type is, extends or implements.
    fn arguments_as(&self, ty: Type, generic: GenericId) -> Option<&[Type]> {
        let program = &self.program;
        let supertypes: Vec<Base> = match ty.as_reference() {
            Some(RefType::Class(class)) => {
                let with_interfaces = |class| {
                    [Base::Class(class)]
                        .into_iter()
                        .chain(program.classes[class].interfaces.iter().copied().map(Base::Interface))
                };
                program.ancestry(class).flat_map(with_interfaces).collect()
            }
            Some(RefType::Interface(id)) => [&id]
                .into_iter()
                .chain(&program.interfaces[id].ancestors)
                .copied()
                .map(Base::Interface)
                .collect(),
            None => vec![ty.base],
        };
        let is_copy = |&ty: &Type| {
            self.owner_of(ty).and_then(|owner| self.on_demand.origins.get(&owner)) == Some(&generic)
        };
        let copy = supertypes.into_iter().map(|base| Type { base, ..ty }).find(is_copy)?;
        Some(match copy.base {
            Base::Class(id) => &program.classes[id].arguments,
            Base::Interface(id) => &program.interfaces[id].arguments,
            _ => &program.shapes.of(copy)?.parts,
        })
    }

    /// The type of a member of `owner`, with the names that the owner's type arguments give to tuples' parts.
    pub(crate) fn as_member_of(&mut self, ty: Type, owner: Type) -> Type {
        match self.program.shapes.of(owner).filter(|_| owner.has_names()) {
            Some(shape) => self.with_names(ty, &shape.parts.clone(), NAMED_DEPTH),
            None => ty,
        }
    }

    fn with_names(&mut self, ty: Type, named: &[Type], depth: u32) -> Type {
        if let Some(&twin) = named.iter().find(|&&twin| twin == ty) {
            return twin;
        }
        let Some(shape) = self.program.shapes.of(ty).filter(|_| depth > 0).cloned() else { return ty };
        let parts: Vec<_> = shape.parts.iter().map(|&part| self.with_names(part, named, depth - 1)).collect();
        self.program.shapes.intern(shape.form, &parts, &shape.names)
    }
}
