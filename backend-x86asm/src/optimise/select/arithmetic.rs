//! Operators and conversions.

use oedc_quads::{
    BinaryOp, Check, Comparison, Condition, IntBits, LocalId, Op, Operand, Place, RefType, Repr, UnaryOp,
    arith,
};

use super::{Known, Selector};
use crate::asm::Mnemonic::{self, *};
use crate::asm::Reg::{Ax, Cl, Cx, Dx};
use crate::asm::{self, Line, Memory, instruction};
use crate::library::Support;
use crate::optimise::steps::{Registers, Step, Value, Var};

/// A longer shift takes its count from `cl`.
const SINGLE_SHIFTS: i32 = 2;

const AX_AND_DX: Registers = Registers::of(&[Ax, Dx]);

impl Selector<'_, '_> {
    pub(super) fn unary(&mut self, op: UnaryOp, operand: Operand, to: LocalId) {
        match self.repr(to) {
            Repr::Long => self.long_unary(op, operand, to),
            Repr::Double => self.real_unary(Fchs, operand, to),
            _ => {
                let (operand, result) = (self.value(operand), self.new_var());
                self.put(Step::Compute(
                    if op == UnaryOp::Negate { Neg } else { Not },
                    result.into(),
                    operand,
                    None,
                ));
                self.assign(to, result);
            }
        }
    }

    pub(super) fn binary(&mut self, op: BinaryOp, left: Operand, right: Operand, to: LocalId) {
        match self.repr(to) {
            Repr::Double => return self.real_binary(op, left, right, to),
            Repr::Long => return self.long_binary(op, left, right, to),
            _ => {}
        }
        let (left, right) = (self.value(left), self.value(right));
        let result: Value = match (op, right) {
            (BinaryOp::Add, _) => self.compute(Add, left, right).into(),
            (BinaryOp::Subtract, _) => self.compute(Sub, left, right).into(),
            (BinaryOp::And, _) => self.compute(And, left, right).into(),
            (BinaryOp::Or, _) => self.compute(Or, left, right).into(),
            (BinaryOp::Xor, _) => self.compute(Xor, left, right).into(),
            (BinaryOp::Multiply, _) => self.multiply(left, right),
            (BinaryOp::Remainder, Value::Constant(None, divisor @ 1..))
                if divisor.count_ones() == 1 && self.is_only_tested_for_zero(to) =>
            {
                self.compute(And, left, Value::Constant(None, divisor - 1)).into()
            }
            (BinaryOp::Divide, _) => self.divide(left, right)[0].into(),
            (BinaryOp::Remainder, _) => self.divide(left, right)[1].into(),
            (BinaryOp::ShiftLeft, _) => self.shift(Shl, left, right),
            (BinaryOp::ShiftRight, _) => self.shift(Sar, left, right),
            (BinaryOp::ShiftRightUnsigned, _) => self.shift(Shr, left, right),
        };
        self.assign(to, result);
        if let (BinaryOp::Add, Value::Var(origin), Value::Constant(None, more), &[var]) =
            (op, left, right, &self.out.vars[to][..])
            && self.usage[to].writes == 1
        {
            self.remember(Known::Origin(var), origin, more.into());
        }
    }

    /// Then a remainder's sign does not matter.
    fn is_only_tested_for_zero(&self, local: LocalId) -> bool {
        let usage = self.usage[local];
        usage.reads == 1
            && !usage.is_addressed
            && matches!(self.function.quads[usage.last_used_at].op, Op::Branch(
                Condition::Compare(Comparison::Equal | Comparison::NotEqual, tested, zero), _,
            ) if tested == local.into() && zero == Operand::int(0))
    }

    pub(super) fn multiply(&mut self, left: Value, right: Value) -> Value {
        match (left, right) {
            (Value::Constant(None, left), Value::Constant(None, right)) => {
                Value::number(i64::from(left) * i64::from(right))
            }
            (Value::Constant(..), Value::Var(_)) => self.multiply(right, left),
            (_, Value::Constant(None, 1)) => left,
            (_, Value::Constant(None, 2 | 4)) => {
                let doubled = self.compute(Shl, left, Value::number(1)).into();
                if right == Value::number(2) {
                    doubled
                } else {
                    self.compute(Shl, doubled, Value::number(1)).into()
                }
            }
            _ => self.compute(Imul, left, right).into(),
        }
    }

    /// Whether the check is left to the division that follows it.
    pub(super) fn is_checked_by_division(&self, index: usize) -> bool {
        let ops = self.function.quads.get(index..index + 2).map(|quads| (&quads[0].op, &quads[1].op));
        matches!(ops, Some((&Op::Check(Check::Divisor(checked @ Operand::Read(_))), &Op::Binary { op, right, .. }))
            if op.divides() && checked == right && self.repr(right) == Repr::Int)
    }

    /// The quotient and the remainder.
    fn divide(&mut self, left: Value, right: Value) -> [Var; 2] {
        let left = self.in_var(left);
        let keys = [Known::Quotient(left, right), Known::Remainder(left, right)];
        if let [Some(quotient), Some(remainder)] = keys.map(|key| self.recall(key, &[left.into(), right])) {
            return [quotient.0, remainder.0];
        }
        let results = if let Value::Constant(None, divisor @ (..-1 | 2..)) = right {
            let divisor = Memory::named(self.context.word_symbol(divisor));
            self.fixed(
                &[(Ax, left.into())],
                [instruction!(Cwd), instruction!(Idiv, divisor)],
                AX_AND_DX,
                [Ax, Dx],
            )
        } else {
            let body = self.division_by_cx();
            self.fixed(&[(Ax, left.into()), (Cx, right)], body, AX_AND_DX, [Ax, Dx])
        };
        keys.into_iter().zip(results).for_each(|(key, var)| self.remember(key, var, 0));
        results
    }

    /// One test sets aside both 0 and the divisors on which `idiv` could trap.
    fn division_by_cx(&mut self) -> Vec<Line> {
        let [plain, done] = ["divide", "divided"].map(|stem| self.context.names.pool.numbered(stem));
        let mut body = vec![instruction!(Cmp, Cx, 1), instruction!(Jg, asm::Operand::Near(plain.clone()))];
        match self.index.checked_sub(1).filter(|&check| self.is_checked_by_division(check)) {
            Some(check) => {
                self.pos = self.function.quads[check].pos;
                body.extend(self.fallible(Support::DivideChecked));
            }
            None => body.push(instruction!(Call, Support::Divide)),
        }
        body.extend([instruction!(Jmp, asm::Operand::Near(done.clone())), Line::Label(plain)]);
        body.extend([instruction!(Cwd), instruction!(Idiv, Cx), Line::Label(done)]);
        body
    }

    fn shift(&mut self, op: Mnemonic, left: Value, right: Value) -> Value {
        let mask = IntBits::B16.count().cast_signed() - 1;
        let (shift, changes) = (instruction!(op, Ax, Cl), Registers::of(&[Ax, Cx]));
        let [result] = match right {
            Value::Constant(None, count) if count & mask <= SINGLE_SHIFTS => {
                return (0..count & mask)
                    .fold(left, |value, _| self.compute(op, value, Value::number(1)).into());
            }
            Value::Constant(None, count) => {
                self.fixed(&[(Ax, left)], [instruction!(Mov, Cl, count & mask), shift], changes, [Ax])
            }
            _ => self.fixed(&[(Ax, left), (Cx, right)], [instruction!(And, Cl, mask), shift], changes, [Ax]),
        };
        result.into()
    }

    pub(super) fn convert(&mut self, from: Operand, to: LocalId) {
        if let Operand::Const(constant) = from
            && let Some(converted) = arith::convert(IntBits::B16, constant, self.repr(to))
        {
            return self.copy(Operand::Const(converted), Place::Local(to));
        }
        let result = match (self.repr(from), self.repr(to)) {
            _ if self.type_of(from) == self.type_of(to) => return self.copy(from, Place::Local(to)),
            (Repr::Pointer, Repr::Pointer) => return self.copy(from, Place::Local(to)),
            (_, Repr::Pointer | Repr::Object) => self.value(from),
            _ if let Some(interface @ RefType::Interface(_)) = self.type_of(to).as_reference() => {
                let object = self.value(from);
                let table = self.search(Support::FindTable, object, interface);
                return self.store(Place::Local(to), &[object, table.into()]);
            }
            (_, Repr::Long) => return self.convert_to_long(from, to),
            (_, Repr::Double) => return self.convert_to_real(from, to),
            (source, Repr::Bool) => {
                let number = match source {
                    Repr::Long => self.test_long(from).into(),
                    Repr::Double => self.test_real(from).into(),
                    _ => self.widened(from),
                };
                let body = [instruction!(Neg, Ax), instruction!(Sbb, Ax, Ax), instruction!(Neg, Ax)];
                self.fixed(&[(Ax, number)], body, Registers::of(&[Ax]), [Ax])[0].into()
            }
            (Repr::Double, _) => {
                self.take_real(from);
                self.support(Support::Truncate, &[], [Ax])[0].into()
            }
            _ => self.widened(from),
        };
        self.assign(to, result);
    }

    pub(super) fn absolute(&mut self, operand: Operand, to: LocalId) {
        let (operand, body) =
            (self.value(operand), [instruction!(Cwd), instruction!(Xor, Ax, Dx), instruction!(Sub, Ax, Dx)]);
        let [result] = self.fixed(&[(Ax, operand)], body, AX_AND_DX, [Ax]);
        self.assign(to, result);
    }
}
