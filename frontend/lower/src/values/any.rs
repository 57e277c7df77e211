//! `Any`: a tag for the static type of what it was given, and a block that holds that.
//!
//! The whole program is known, so the tags are small numbers. A test for a class looks at each tag that
//! is a reference's, and then at the object's own class.

use oedc_check::typed::{self, ExprId};
use oedc_quads::{Comparison, Condition, Const, Fault, LocalKind, Op, Operand, Type};
use oedc_syntax::Span;

use crate::state::{Block, Builder, Helper, Leaves, Location};

impl Builder<'_, '_> {
    pub(crate) fn put_in_any(&mut self, at: Span, value: ExprId) -> Leaves {
        let (ty, leaves) = (self.source.exprs[value].ty, self.own(value));
        let fill = |builder: &mut Self| {
            [Operand::int(builder.unit.tags[&ty]), builder.boxed(at, Block::Held(ty), &leaves)]
        };
        if ty.as_reference().is_none() {
            return fill(self).into();
        }
        let any: Leaves =
            self.zero(typed::Type::ANY).into_iter().map(|nil| self.copy(at, nil).into()).collect();
        self.unless_is(at, leaves[0], Comparison::Equal, 0, |builder| {
            let full = fill(builder);
            builder.write(at, &Location::Leaves(any.clone()), &full);
        });
        any
    }

    /// Whether the `Any` with this tag holds exactly a type that is no reference.
    fn holds_exactly(&self, tag: Operand, ty: typed::Type) -> Condition {
        match ty {
            typed::Type::ANY => Condition::Compare(Comparison::NotEqual, tag, Operand::int(0)),
            _ => Self::has_tag(tag, self.unit.tags.get(&ty).copied().unwrap_or(-1)),
        }
    }

    pub(crate) fn holds(&mut self, at: Span, any: ExprId, ty: typed::Type) -> Condition {
        if ty.as_reference().is_none() {
            let tag = self.read_leaf(at, any, 0);
            return self.holds_exactly(tag, ty);
        }
        let object = self.held_object(at, any, ty, false);
        Condition::Compare(Comparison::NotEqual, object, self.like(object, 0))
    }

    /// Where the value in an `Any` lies.
    pub(crate) fn held_value(
        &mut self,
        at: Span,
        any: &Location,
        ty: typed::Type,
        is_checked: bool,
    ) -> Location {
        if is_checked && self.is_checking() {
            let tag = self.leaf(at, any, 0);
            self.unless(at, self.holds_exactly(tag, ty), |builder| builder.fail_cast(at, tag, ty));
        }
        let block = self.leaf(at, any, 1);
        let block = self.open_block(at, block, Block::Held(ty));
        Location::Place(self.member_of(at, block, 1))
    }

    /// The object in an `Any`, or `nil` if it holds none of this type. A checked cast lets only `nil` give that.
    pub(crate) fn held_object(
        &mut self,
        at: Span,
        any: ExprId,
        ty: typed::Type,
        is_checked: bool,
    ) -> Operand {
        self.inspect(any, |builder, location, _| {
            let leaves = builder.load(at, location);
            let object = builder.call_helper(at, Helper::Cast, ty, &leaves, &[ty.lowered()])[0];
            if is_checked && builder.is_checking() {
                builder.unless_is(at, object, Comparison::NotEqual, 0, |builder| {
                    builder.unless(at, Self::has_tag(leaves[0], 0), |builder| {
                        builder.fail_cast(at, leaves[0], ty)
                    });
                });
            }
            object
        })
    }

    fn fail_cast(&mut self, at: Span, tag: Operand, ty: typed::Type) {
        let site = self.site(at);
        self.call_helper(at, Helper::FailCast, ty, &[tag, site], &[]);
    }

    /// `@cast<T>(tag, block)`.
    pub(crate) fn cast_helper(&mut self, at: Span, ty: typed::Type) {
        let [tag, block] = self.two_parameters(typed::Type::ANY);
        self.set_results(&[ty.lowered()]);
        let tested = ty.as_reference().expect("only a reference needs this");
        let references: Vec<_> = (1..)
            .zip(self.source.held_types.iter().copied())
            .filter(|(_, held)| held.as_reference().is_some())
            .collect();
        self.for_each_tag(at, tag, &references, |builder, &held| {
            let block = builder.open_block(at, block, Block::Held(held));
            let (object, [fits, other]) = (builder.member_of(at, block, 1), builder.labels());
            let object = builder.copy(at, Operand::Read(object)).into();
            builder.branch(at, Condition::InstanceOf(object, tested), fits, other);
            builder.link(Op::Label(fits));
            let object = builder.convert(at, object, ty.lowered());
            builder.give(at, &[object]);
            builder.link(Op::Label(other));
        });
        self.give(at, &[Operand::Const(Const::Null(ty.lowered()))]);
    }

    /// `@fail_cast<T>(tag, site)`.
    pub(crate) fn fail_cast_helper(&mut self, at: Span, ty: typed::Type) {
        let (tag, source) = (self.parameter("tag", LocalKind::Parameter, Type::INT).into(), self.source);
        self.receive_site();
        let detail =
            |held: typed::Type| format!("`{}` is not `{}`", source.type_name(held), source.type_name(ty));
        let others: Vec<_> =
            (1..).zip(source.held_types.iter().copied()).filter(|&(_, held)| held != ty).collect();
        self.for_each_tag(at, tag, &others, |builder, &held| {
            builder.fail_with(at, Fault::InvalidDowncast, &detail(held))
        });
        self.fail_with(at, Fault::InvalidDowncast, &detail(typed::Type::NIL));
    }
}
