//! `long`s, which stay in memory. An operation is a call, with the addresses of its operands and its result.

use oedc_quads::{BinaryOp, Comparison, Const, LocalId, Operand, Place, Repr, UnaryOp};

use super::Selector;
use crate::asm::Mnemonic::{self, Call};
use crate::asm::Reg::{Ax, Bx, Cx, Di, Si};
use crate::asm::instruction;
use crate::emit::{jump_for, long_routine};
use crate::library::Support;
use crate::optimise::steps::{Registers, Value, Var};

impl Selector<'_, '_> {
    pub(super) fn long_address(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Const(Const::Long(value)) => {
                let symbol = self.context.long_symbol(value);
                self.offset_of(&symbol)
            }
            Operand::Read(place) => self.value(Operand::Address(place)),
            _ => unreachable!("not a `long`"),
        }
    }

    pub(super) fn copy_long(&mut self, from: Operand, to: Place) {
        if !matches!((from, to), (Operand::Read(from), _) if self.is_same_slot(from, to)) {
            let to = self.value(Operand::Address(to));
            self.copy_long_to(from, to);
        }
    }

    pub(super) fn is_same_slot(&self, first: Place, second: Place) -> bool {
        matches!((first, second), (Place::Local(first), Place::Local(second))
            if self.out.slots.owner(first) == self.out.slots.owner(second))
    }

    pub(super) fn copy_long_to(&mut self, from: Operand, to: Value) {
        let inputs = [(Si, self.long_address(from)), (Di, to)];
        self.fixed(&inputs, [instruction!(Call, Support::CopyLong)], Registers::of(&[Cx, Si, Di]), []);
    }

    pub(super) fn long_unary(&mut self, op: UnaryOp, operand: Operand, to: LocalId) {
        let minuend = if op == UnaryOp::Negate { 0 } else { -1 };
        self.long_binary(BinaryOp::Subtract, Operand::Const(Const::Long(minuend)), operand, to);
    }

    pub(super) fn long_binary(&mut self, op: BinaryOp, left: Operand, right: Operand, to: LocalId) {
        let inputs = [(Si, left), (Bx, right), (Di, to.into())].map(|(reg, it)| (reg, self.long_address(it)));
        self.support(long_routine(op), &inputs, []);
    }

    pub(super) fn compare_longs(
        &mut self,
        comparison: Comparison,
        left: Operand,
        right: Operand,
    ) -> Mnemonic {
        let inputs = [(Si, self.long_address(left)), (Bx, self.long_address(right))];
        self.fixed(
            &inputs,
            [instruction!(Call, Support::CompareLongs)],
            Registers::of(&[Ax, Bx, Cx, Si]),
            [],
        );
        jump_for(comparison, true)
    }

    /// A word that is 0 only if the `long` is.
    pub(super) fn test_long(&mut self, operand: Operand) -> Var {
        let inputs = [(Si, self.long_address(operand))];
        self.fixed(&inputs, [instruction!(Call, Support::TestLong)], Registers::default(), [Cx])[0]
    }

    pub(super) fn convert_to_long(&mut self, from: Operand, to: LocalId) {
        let result = (Di, self.long_address(to.into()));
        if self.repr(from) == Repr::Double {
            self.take_real(from);
            self.support(Support::TruncateLong, &[result], []);
        } else {
            let number = (Ax, self.widened(from));
            self.support(Support::Widen, &[number, result], []);
        }
    }
}
