//! Operators, comparisons and conversions, as [`oedc_quads::arith`] defines them.

use std::cmp::Ordering;

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{self, InstBuilder, InstructionData, Opcode, Value, types};
use oedc_quads::{BinaryOp, Comparison, Condition, Operand, Repr, Type, UnaryOp};

use super::Translator;
use super::recent::Cheap;

impl Translator<'_> {
    pub(super) fn unary(&mut self, op: UnaryOp, operand: Operand) -> Value {
        let value = self.read(operand);
        match op {
            UnaryOp::Negate if self.type_of(value).lane_type().is_float() => self.builder.ins().fneg(value),
            UnaryOp::Negate => self.builder.ins().ineg(value),
            UnaryOp::Complement => self.builder.ins().bnot(value),
        }
    }

    pub(super) fn binary(&mut self, op: BinaryOp, left: Operand, right: Operand) -> Value {
        let (left, right) = (self.read(left), self.read(right));
        let ty = self.type_of(left);
        if ty.lane_type().is_float() {
            return self.on_doubles(op, left, right);
        }
        match self.definition(right) {
            // The lanes of a vector are all shifted by one count.
            Some(InstructionData::Unary { opcode: Opcode::Splat, arg }) if op.shifts() => {
                self.on_ints(op, left, arg)
            }
            _ if ty.is_vector() && (op.shifts() || op.divides()) => self.lane_by_lane(op, left, right),
            _ => self.on_ints(op, left, right),
        }
    }

    fn on_doubles(&mut self, op: BinaryOp, left: Value, right: Value) -> Value {
        let ins = self.builder.ins();
        match op {
            BinaryOp::Add => ins.fadd(left, right),
            BinaryOp::Subtract => ins.fsub(left, right),
            BinaryOp::Multiply => ins.fmul(left, right),
            BinaryOp::Divide => ins.fdiv(left, right),
            _ => unreachable!("`{}` is an `int` operator", op.symbol()),
        }
    }

    fn on_ints(&mut self, op: BinaryOp, left: Value, right: Value) -> Value {
        let ins = self.builder.ins();
        match op {
            BinaryOp::Add => ins.iadd(left, right),
            BinaryOp::Subtract => ins.isub(left, right),
            BinaryOp::Multiply => self.multiply(left, right),
            BinaryOp::Divide | BinaryOp::Remainder => self.divide(op, left, right),
            BinaryOp::And => ins.band(left, right),
            BinaryOp::Or => ins.bor(left, right),
            BinaryOp::Xor => ins.bxor(left, right),
            BinaryOp::ShiftLeft => ins.ishl(left, right),
            BinaryOp::ShiftRight => ins.sshr(left, right),
            BinaryOp::ShiftRightUnsigned => ins.ushr(left, right),
        }
    }

    fn lane_by_lane(&mut self, op: BinaryOp, left: Value, right: Value) -> Value {
        (0..self.type_of(left).lane_count() as u8).fold(left, |vector, lane| {
            let [left, right] = [left, right].map(|vector| self.builder.ins().extractlane(vector, lane));
            let result = self.on_ints(op, left, right);
            self.builder.ins().insertlane(vector, result, lane)
        })
    }

    pub(super) fn compare(&mut self, comparison: Comparison, left: Operand, right: Operand) -> Value {
        let repr = self.program.type_of(self.function, left).repr();
        let (left, right) = (self.read(left), self.read(right));
        self.compare_values(comparison, left, right, matches!(repr, Repr::Int | Repr::Long))
    }

    /// A comparison gives 1 or 0 by itself.
    pub(super) fn select(&mut self, condition: Condition, then: Operand, otherwise: Operand) -> Value {
        let (then, otherwise, holds) = (self.read(then), self.read(otherwise), self.test(condition));
        match (condition, self.as_constant(then), self.as_constant(otherwise)) {
            (Condition::Compare(..), Some(1), Some(0)) => self.resize_unsigned(holds, self.type_of(then)),
            (Condition::Compare(..), Some(0), Some(1)) => {
                let fails = self.builder.ins().bxor_imm_u(holds, 1);
                self.resize_unsigned(fails, self.type_of(then))
            }
            _ => self.builder.ins().select(holds, then, otherwise),
        }
    }

    /// Of two vectors, it gives a mask.
    pub(super) fn compare_values(
        &mut self,
        comparison: Comparison,
        left: Value,
        right: Value,
        is_signed: bool,
    ) -> Value {
        let (signed, real) = match comparison {
            Comparison::Equal => (IntCC::Equal, FloatCC::Equal),
            Comparison::NotEqual => (IntCC::NotEqual, FloatCC::NotEqual),
            Comparison::Less => (IntCC::SignedLessThan, FloatCC::LessThan),
            Comparison::LessOrEqual => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
            Comparison::Greater => (IntCC::SignedGreaterThan, FloatCC::GreaterThan),
            Comparison::GreaterOrEqual => (IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual),
        };
        match self.type_of(left).lane_type().is_float() {
            // With `<`, Cranelift knows a choice of the lesser or the greater for one instruction.
            true if real == FloatCC::GreaterThan => self.builder.ins().fcmp(FloatCC::LessThan, right, left),
            true => self.builder.ins().fcmp(real, left, right),
            false => self.builder.ins().icmp(if is_signed { signed } else { signed.unsigned() }, left, right),
        }
    }

    pub(super) fn convert(&mut self, from: Operand, to: Type) -> Value {
        let (source, target) = (self.program.type_of(self.function, from).repr(), self.machine_type(to));
        let value = self.read(from);
        match (source, to.repr()) {
            (source, target) if source == target => value,
            (Repr::Object | Repr::Interface, _) => value,
            (_, Repr::Vector) => self.splat(value, target),
            (Repr::Double, Repr::Bool) => {
                let zero = self.zero_of(types::F64);
                self.builder.ins().fcmp(FloatCC::NotEqual, value, zero)
            }
            (_, Repr::Bool) => self.builder.ins().icmp_imm_u(IntCC::NotEqual, value, 0),
            (Repr::Double, Repr::Long) => self.builder.ins().fcvt_to_sint_sat(target, value),
            (Repr::Double, _) => {
                let whole = self.truncate(value);
                self.resize_signed(whole, target)
            }
            (_, Repr::Double) => {
                let whole = match source {
                    Repr::Long => value,
                    Repr::Int if self.int != types::I16 => value,
                    Repr::Int => self.resize_signed(value, types::I32),
                    _ => self.resize_unsigned(value, types::I32),
                };
                self.builder.ins().fcvt_from_sint(target, whole)
            }
            (Repr::Int, Repr::Long) => {
                self.share(Cheap::WideIndex(value), |t| t.resize_signed(value, target))
            }
            _ => self.resize_unsigned(value, target),
        }
    }

    fn truncate(&mut self, real: Value) -> Value {
        if self.int != types::I16 {
            return self.builder.ins().fcvt_to_sint_sat(self.int, real);
        }
        let wide = self.builder.ins().fcvt_to_sint_sat(types::I32, real);
        let [min, max] = [i16::MIN, i16::MAX].map(|limit| self.integer(types::I32, limit.into()));
        let wide = self.builder.ins().smax(wide, min);
        let wide = self.builder.ins().smin(wide, max);
        self.builder.ins().ireduce(types::I16, wide)
    }

    /// Adding a half would take the greatest `double` below 0.5 up to 1. Adding that `double` itself
    /// is right for every number.
    pub(super) fn round(&mut self, real: Value) -> Value {
        let almost_half = self.real(0.5f64.next_down());
        let nudge = self.builder.ins().fcopysign(almost_half, real);
        let nudged = self.builder.ins().fadd(real, nudge);
        self.truncate(nudged)
    }

    pub(super) fn resize_signed(&mut self, value: Value, to: ir::Type) -> Value {
        match self.as_constant(value) {
            _ if self.type_of(value).bits() >= to.bits() => self.resize_unsigned(value, to),
            Some(constant) => self.integer(to, constant),
            None => self.builder.ins().sextend(to, value),
        }
    }

    pub(super) fn resize_unsigned(&mut self, value: Value, to: ir::Type) -> Value {
        match self.type_of(value).bits().cmp(&to.bits()) {
            Ordering::Less => match self.as_constant(value) {
                Some(constant @ 0..) => self.integer(to, constant),
                _ => self.builder.ins().uextend(to, value),
            },
            Ordering::Equal => value,
            Ordering::Greater => self.builder.ins().ireduce(to, value),
        }
    }
}
