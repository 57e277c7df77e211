//! Integer division. Dividing by a constant is multiplying by its reciprocal, after Granlund and
//! Montgomery.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, InstructionData, Opcode, Value, types};
use oedc_quads::BinaryOp;

use super::{Translator, WORD};

impl Translator<'_> {
    /// The quotient or the remainder. A 16-bit division is done in 32 bits, where it cannot overflow.
    pub(super) fn divide(&mut self, op: BinaryOp, left: Value, right: Value) -> Value {
        let (divisor, is_natural) = (self.as_constant(right), self.is_natural(left));
        let own = self.type_of(left);
        let ty = if own == WORD { WORD } else { types::I32 };
        let left = self.resize_signed(left, ty);
        let result = match divisor.filter(|&divisor| divisor != 0) {
            Some(divisor) if op == BinaryOp::Remainder => {
                self.remainder(left, divisor.unsigned_abs(), is_natural)
            }
            Some(divisor) => {
                let quotient = self.quotient(left, divisor.unsigned_abs(), is_natural);
                if divisor < 0 { self.builder.ins().ineg(quotient) } else { quotient }
            }
            None => {
                let right = self.resize_signed(right, ty);
                self.divide_by_variable(op, left, right)
            }
        };
        self.resize_signed(result, own)
    }

    /// Cranelift's `srem` gives 0 for MIN % -1, but its `sdiv` traps on MIN / -1.
    fn divide_by_variable(&mut self, op: BinaryOp, left: Value, right: Value) -> Value {
        self.settle_check();
        if op == BinaryOp::Remainder {
            return self.builder.ins().srem(left, right);
        }
        let is_ordinary = self.builder.ins().icmp_imm_s(IntCC::NotEqual, right, -1);
        self.usually(is_ordinary, |t| t.builder.ins().sdiv(left, right), |t| t.builder.ins().ineg(left))
    }

    /// Whether the instruction that makes a value shows that it is not negative.
    fn is_natural(&self, value: Value) -> bool {
        match self.definition(value) {
            Some(InstructionData::Unary { opcode: Opcode::Uextend, .. }) => true,
            Some(InstructionData::Binary { opcode, args: [_, right] }) => {
                match (opcode, self.as_constant(right)) {
                    (Opcode::Band, Some(mask)) => mask >= 0,
                    (Opcode::Ushr, Some(count)) => count % i64::from(self.type_of(value).bits()) != 0,
                    _ => false,
                }
            }
            _ => false,
        }
    }

    fn remainder(&mut self, dividend: Value, divisor: u64, is_natural: bool) -> Value {
        if is_natural && divisor.is_power_of_two() {
            return self.builder.ins().band_imm_u(dividend, (divisor - 1) as i64);
        }
        let quotient = self.quotient(dividend, divisor, is_natural);
        let divisor = self.integer(self.type_of(dividend), divisor as i64);
        let multiple = self.multiply(quotient, divisor);
        self.builder.ins().isub(dividend, multiple)
    }

    fn quotient(&mut self, dividend: Value, divisor: u64, is_natural: bool) -> Value {
        if divisor == 1 {
            return dividend;
        }
        let ty = self.type_of(dividend);
        let (bits, log) = (i64::from(ty.bits()), i64::from((divisor - 1).ilog2() + 1));
        let sign = (!is_natural).then(|| self.builder.ins().sshr_imm_u(dividend, bits - 1));
        if divisor.is_power_of_two() {
            // A shift rounds down, so a negative dividend first gains `divisor - 1`.
            let bias = sign.map(|sign| self.builder.ins().ushr_imm_u(sign, bits - log));
            let biased = bias.map_or(dividend, |bias| self.builder.ins().iadd(dividend, bias));
            return self.builder.ins().sshr_imm_u(biased, log);
        }
        let reciprocal = ((1u128 << (bits - 1 + log)) / u128::from(divisor) + 1) as i64;
        let floor = if ty == WORD {
            // As a signed word the reciprocal is 2^64 too small, which adding the dividend makes up for.
            let reciprocal = self.word(reciprocal);
            let high = self.builder.ins().smulhi(dividend, reciprocal);
            let high = self.builder.ins().iadd(high, dividend);
            self.builder.ins().sshr_imm_u(high, log - 1)
        } else {
            let wide = if is_natural {
                self.resize_unsigned(dividend, WORD)
            } else {
                self.resize_signed(dividend, WORD)
            };
            let product = self.builder.ins().imul_imm_u(wide, reciprocal);
            let floor = self.builder.ins().sshr_imm_u(product, bits - 1 + log);
            self.builder.ins().ireduce(ty, floor)
        };
        sign.map_or(floor, |sign| self.builder.ins().isub(floor, sign))
    }

    pub(super) fn multiply(&mut self, left: Value, right: Value) -> Value {
        match self.as_constant(right).filter(|&factor| factor > 0).map(|factor| factor as u64) {
            Some(factor) if factor.is_power_of_two() => {
                self.builder.ins().ishl_imm_u(left, i64::from(factor.ilog2()))
            }
            _ => self.builder.ins().imul(left, right),
        }
    }
}
