//! Operators and conversions.

use oedc_quads::{BinaryOp, Const, IntBits, LocalId, Operand, Place, RefType, Repr, UnaryOp, arith};

use super::Emitter;
use crate::asm::Mnemonic::{self, *};
use crate::asm::Operand::Stack;
use crate::asm::Reg::{self, Al, Ax, Cl, Cx, Dx, Si};
use crate::asm::word;
use crate::library::Support;

impl Emitter<'_, '_> {
    pub(super) fn unary(&mut self, op: UnaryOp, operand: Operand, to: LocalId) {
        if self.repr(to) == Repr::Long {
            return self.long_unary(op, operand, to);
        }
        if self.repr(to) == Repr::Double {
            self.load_real(operand);
            put!(self, Fchs);
            return self.store_real(self.local(to));
        }
        self.load(Ax, operand);
        put!(self, if op == UnaryOp::Negate { Neg } else { Not }, Ax);
        self.store(to, Ax);
    }

    pub(super) fn binary(&mut self, op: BinaryOp, left: Operand, right: Operand, to: LocalId) {
        if self.repr(to) == Repr::Double {
            return self.real_binary(op, left, right, to);
        }
        if self.repr(to) == Repr::Long {
            return self.long_binary(op, left, right, to);
        }
        let result = match op {
            BinaryOp::Add => return self.combine(Add, left, right, to),
            BinaryOp::Subtract => return self.combine(Sub, left, right, to),
            BinaryOp::And => return self.combine(And, left, right, to),
            BinaryOp::Or => return self.combine(Or, left, right, to),
            BinaryOp::Xor => return self.combine(Xor, left, right, to),
            BinaryOp::Multiply => self.multiply(left, right),
            BinaryOp::Divide => self.divide(left, right)[0],
            BinaryOp::Remainder => self.divide(left, right)[1],
            BinaryOp::ShiftLeft => self.shift(Shl, left, right),
            BinaryOp::ShiftRight => self.shift(Sar, left, right),
            BinaryOp::ShiftRightUnsigned => self.shift(Shr, left, right),
        };
        self.store(to, result);
    }

    /// An operation that the 8086 does in one instruction.
    fn combine(&mut self, mnemonic: Mnemonic, left: Operand, right: Operand, to: LocalId) {
        self.load(Ax, left);
        put!(self, mnemonic, Ax, self.source(right, Cx));
        self.store(to, Ax);
    }

    /// Leaves the product in `ax`, and changes `cx` and `dx`.
    pub(super) fn multiply(&mut self, left: Operand, right: Operand) -> Reg {
        if let Operand::Const(Const::Int(factor @ 1..)) = right
            && factor.count_ones() == 1
        {
            return self.shift(Shl, left, Operand::int(factor.trailing_zeros().into()));
        }
        self.load(Ax, left);
        let mut factor = self.source(right, Cx);
        if factor.is_immediate() {
            put!(self, Mov, Cx, std::mem::replace(&mut factor, Cx.into()));
        }
        put!(self, Imul, factor);
        Ax
    }

    /// The registers of the quotient and the remainder.
    fn divide(&mut self, left: Operand, right: Operand) -> [Reg; 2] {
        self.load(Cx, right);
        self.load(Ax, left);
        if let Operand::Const(Const::Int(..-1 | 2..)) = right {
            put!(self, Cwd);
            put!(self, Idiv, Cx);
        } else {
            put!(self, Call, Support::Divide);
        }
        [Ax, Dx]
    }

    fn shift(&mut self, mnemonic: Mnemonic, left: Operand, right: Operand) -> Reg {
        let mask = word(IntBits::B16.count().into()) - 1;
        match right {
            Operand::Const(Const::Int(count)) if word(count) & mask <= 2 => {
                self.load(Ax, left);
                (0..word(count) & mask).for_each(|_| put!(self, mnemonic, Ax, 1));
                return Ax;
            }
            Operand::Const(Const::Int(count)) => put!(self, Mov, Cl, word(count) & mask),
            _ => {
                self.load(Cx, right);
                put!(self, And, Cl, mask);
            }
        }
        self.load(Ax, left);
        put!(self, mnemonic, Ax, Cl);
        Ax
    }

    fn real_binary(&mut self, op: BinaryOp, left: Operand, right: Operand, to: LocalId) {
        let is_reversed = matches!(left, Operand::Const(_));
        let (first, second) = if is_reversed { (right, left) } else { (left, right) };
        let (with_memory, popping) = match (op, is_reversed) {
            (BinaryOp::Add, _) => (Fadd, Faddp),
            (BinaryOp::Multiply, _) => (Fmul, Fmulp),
            (BinaryOp::Subtract, false) => (Fsub, Fsubp),
            (BinaryOp::Subtract, true) => (Fsubr, Fsubrp),
            (BinaryOp::Divide, false) => (Fdiv, Fdivp),
            (BinaryOp::Divide, true) => (Fdivr, Fdivrp),
            _ => unreachable!("not an operator of reals"),
        };
        self.load_real(first);
        if let Operand::Const(Const::Double(bits)) = second {
            put!(self, with_memory, self.real_constant(bits));
        } else {
            self.load_real(second);
            put!(self, popping, Stack(1), Stack(0));
        }
        self.store_real(self.local(to));
    }

    pub(super) fn convert(&mut self, from: Operand, to: LocalId) {
        if let Operand::Const(constant) = from
            && let Some(converted) = arith::convert(IntBits::B16, constant, self.repr(to))
        {
            return self.copy(Operand::Const(converted), Place::Local(to));
        }
        match (self.repr(from), self.repr(to)) {
            _ if self.type_of(from) == self.type_of(to) => self.copy(from, Place::Local(to)),
            (_, Repr::Pointer | Repr::Object) => {
                self.load(Si, from);
                self.store(to, Si);
            }
            _ if let Some(RefType::Interface(interface)) = self.type_of(to).as_reference() => {
                self.load(Si, from);
                self.find_table(interface);
                self.store(to, Si);
                put!(self, Mov, self.local(to).plus(2), Dx);
            }
            (_, Repr::Long) => self.convert_to_long(from, to),
            (Repr::Long, _) => self.convert_from_long(from, to),
            (Repr::Double, Repr::Bool) => {
                self.load_real(from);
                put!(self, Fldz);
                put!(self, Call, Support::CompareReals);
                // The zero flag is bit 6 of the flags.
                put!(self, Lahf);
                put!(self, Not, Ax);
                put!(self, And, Ax, 0x4000);
                self.store_truth(to);
            }
            (_, Repr::Bool) => {
                self.load_widened(from);
                self.store_truth(to);
            }
            (Repr::Double, _) => {
                self.load_real(from);
                put!(self, Call, Support::Truncate);
                self.store(to, self.register_for(to));
            }
            (_, Repr::Double) => {
                self.load_widened(from);
                put!(self, Call, Support::Float);
                self.store_real(self.local(to));
            }
            _ => {
                self.load_widened(from);
                self.store(to, self.register_for(to));
            }
        }
    }

    /// Stores whether `ax` is not zero.
    pub(super) fn store_truth(&mut self, to: LocalId) {
        put!(self, Neg, Ax);
        put!(self, Sbb, Ax, Ax);
        put!(self, Neg, Ax);
        self.store(to, Al);
    }
}
