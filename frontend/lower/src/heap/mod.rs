//! The functions that look after counted blocks. Each is made for a type when that type first needs it.
//!
//! They are ordinary quads, so no back end knows of counts, and the interpreter checks them as it checks
//! any code. The quick cases are in functions of their own, small enough for the optimiser to inline.
//!
//! | A block's count | Meaning |
//! |---|---|
//! | 1 | It has one owner, which may change it. |
//! | more | It is shared, and is copied before a change. |
//! | 0 | It is a literal: never changed, counted or freed. |
//! | -1 | It has one owner, and an element is passed `byref`. It must not move. |
//!
//! Where there are threads, a count changes atomically, and each further loan takes 2 more from it.

mod freeing;
mod growing;

use oedc_check::typed;
use oedc_quads::{BinaryOp, Comparison, Counting, FunctionKind, LocalKind, Op, Operand, Place};
use oedc_syntax::Span;

use crate::state::{Builder, Helper};

impl Builder<'_, '_> {
    pub(crate) fn helper(&mut self, helper: Helper, ty: typed::Type) {
        let (name, write): (_, fn(&mut Self, Span, typed::Type)) = match helper {
            Helper::Retain => ("retain", Self::retain_helper),
            Helper::Share => ("share", Self::share_helper),
            Helper::Release => ("release", Self::release_helper),
            Helper::Free => ("free", Self::free_helper),
            Helper::Unshare => ("unshare", Self::unshare_helper),
            Helper::Reserve => ("reserve", Self::reserve_helper),
            Helper::Grow => ("grow", Self::grow_helper),
            Helper::Call => ("call", Self::call_function_helper),
            Helper::Cast => ("cast", Self::cast_helper),
            Helper::FailCast => ("fail_cast", Self::fail_cast_helper),
        };
        let at = self.unit.library_span();
        let serves_all = ty == typed::Type::STRING && matches!(helper, Helper::Retain | Helper::Release);
        let name =
            if serves_all { format!("@{name}") } else { format!("@{name}<{}>", self.source.type_name(ty)) };
        self.open(name, None, FunctionKind::Static, at);
        self.function.is_rare = matches!(helper, Helper::Unshare | Helper::Grow);
        self.function.counting = match helper {
            Helper::Retain => Some(Counting::Retain),
            // Which blocks a union has depends on its tag.
            Helper::Release if self.source.union(ty).is_none() => Some(Counting::Release),
            _ => None,
        };
        write(self, at, ty);
    }

    /// Takes the two scalars of a string, an array, a function or an `Any`.
    pub(crate) fn two_parameters(&mut self, ty: typed::Type) -> [Operand; 2] {
        let (names, types) = (
            if self.unit.item_type(ty).is_some() { ["block", "length"] } else { ["tag", "block"] },
            self.unit.leaves(ty),
        );
        [0, 1].map(|index| self.parameter(names[index], LocalKind::Parameter, types[index]).into())
    }

    fn block_parameter(&mut self) -> Operand {
        let ty = self.unit.block_pointer();
        self.parameter("block", LocalKind::Parameter, ty).into()
    }

    /// Runs `then` on the place of a block's count, and the count, unless there is no block.
    fn with_count(&mut self, at: Span, block: Operand, then: impl FnOnce(&mut Self, Place, Operand)) {
        self.unless_is(at, block, Comparison::Equal, 0, |builder| {
            let place = builder.count_of(at, block);
            let count = builder.copy(at, Operand::Read(place)).into();
            then(builder, place, count);
        });
    }

    fn change_count(&mut self, at: Span, place: Place, count: Operand, op: BinaryOp) {
        let changed = self.binary(at, op, count, self.like(count, 1));
        self.emit(at, Op::Copy { from: changed, to: place });
    }

    fn add_owner(&mut self, at: Span, place: Place, count: Operand) {
        if self.unit.has_threads() {
            self.add_to_count(at, place, 1);
        } else {
            self.change_count(at, place, count, BinaryOp::Add);
        }
    }

    /// `@retain(block)`.
    fn retain_helper(&mut self, at: Span, _: typed::Type) {
        let block = self.block_parameter();
        self.with_count(at, block, |builder, place, count| {
            builder.unless_is(at, count, Comparison::LessOrEqual, 0, |builder| {
                builder.add_owner(at, place, count)
            });
        });
    }
}
