//! `long`s. Each operation is a call of `longs.asm`, with the addresses of its operands and its result.

use oedc_quads::{BinaryOp, Const, LocalId, Operand, Repr, UnaryOp};

use super::Emitter;
use crate::asm::Mnemonic::{Call, Lea, Mov};
use crate::asm::Reg::{self, Ax, Bx, Cx, Di, Si};
use crate::asm::{self, Memory};
use crate::library::Support;

impl Emitter<'_, '_> {
    /// Reaching the operand may change `si`, which is so set last.
    fn point_at(&mut self, reg: Reg, operand: Operand) {
        match operand {
            Operand::Const(Const::Long(value)) => {
                put!(self, Mov, reg, asm::Operand::Offset(self.context.long_symbol(value), 0));
            }
            Operand::Read(place) => self.load(reg, Operand::Address(place)),
            _ => unreachable!("not a `long`"),
        }
    }

    pub(super) fn on_long(&mut self, routine: Support, operand: Operand) {
        self.point_at(Si, operand);
        put!(self, Call, routine);
    }

    pub(super) fn on_longs(&mut self, routine: Support, left: Operand, right: Operand) {
        self.point_at(Bx, right);
        self.on_long(routine, left);
    }

    pub(super) fn copy_long(&mut self, from: Operand, to: Memory) {
        put!(self, Lea, Di, to);
        self.on_long(Support::CopyLong, from);
    }

    pub(super) fn long_unary(&mut self, op: UnaryOp, operand: Operand, to: LocalId) {
        let minuend = if op == UnaryOp::Negate { 0 } else { -1 };
        self.long_binary(BinaryOp::Subtract, Operand::Const(Const::Long(minuend)), operand, to);
    }

    pub(super) fn long_binary(&mut self, op: BinaryOp, left: Operand, right: Operand, to: LocalId) {
        put!(self, Lea, Di, self.local(to));
        self.on_longs(long_routine(op), left, right);
    }

    pub(super) fn convert_to_long(&mut self, from: Operand, to: LocalId) {
        let is_real = self.repr(from) == Repr::Double;
        if is_real {
            self.load_real(from)
        } else {
            self.load_widened(from)
        }
        put!(self, Lea, Di, self.local(to));
        put!(self, Call, if is_real { Support::TruncateLong } else { Support::Widen });
    }

    pub(super) fn convert_from_long(&mut self, from: Operand, to: LocalId) {
        match self.repr(to) {
            Repr::Double => {
                self.on_long(Support::FloatLong, from);
                self.store_real(self.local(to));
            }
            Repr::Bool => {
                self.on_long(Support::TestLong, from);
                put!(self, Mov, Ax, Cx);
                self.store_truth(to);
            }
            _ => {
                self.load(Ax, from);
                self.store(to, self.register_for(to));
            }
        }
    }
}

pub(crate) fn long_routine(op: BinaryOp) -> Support {
    match op {
        BinaryOp::Add => Support::AddLongs,
        BinaryOp::Subtract => Support::SubtractLongs,
        BinaryOp::Multiply => Support::MultiplyLongs,
        BinaryOp::Divide => Support::DivideLongs,
        BinaryOp::Remainder => Support::RemainderOfLongs,
        BinaryOp::And => Support::AndLongs,
        BinaryOp::Or => Support::OrLongs,
        BinaryOp::Xor => Support::XorLongs,
        BinaryOp::ShiftLeft => Support::ShiftLongLeft,
        BinaryOp::ShiftRight => Support::ShiftLongRight,
        BinaryOp::ShiftRightUnsigned => Support::ShiftLongUnsigned,
    }
}
