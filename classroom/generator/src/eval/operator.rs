//! What each operator and conversion gives.

use std::cmp::Ordering;

use super::memory::Value;
use super::{Evaluation, Evaluator, fault, undefined};
use crate::model::{FaultKind, Type};
use crate::syntax::{Binary, Expr, Unary};

impl<'m> Evaluator<'m> {
    pub(super) fn unary(&self, op: Unary, operand: Value) -> Value {
        match (op, operand) {
            (Unary::Not, _) => Value::Bool(!operand.is_true()),
            (Unary::Complement, _) => Value::Int(!operand.int()),
            (Unary::Negate, Value::Double(real)) => Value::Double(-real),
            (Unary::Negate, _) => Value::Int(self.model.wrap(operand.int().wrapping_neg())),
        }
    }

    pub(super) fn binary(
        &mut self,
        op: Binary,
        left: Value,
        right: Value,
        at: &'m Expr,
    ) -> Evaluation<'m, Value> {
        let holds: fn(Ordering) -> bool = match op {
            Binary::Equal | Binary::NotEqual => Ordering::is_eq,
            Binary::Less => Ordering::is_lt,
            Binary::LessOrEqual => Ordering::is_le,
            Binary::Greater => Ordering::is_gt,
            Binary::GreaterOrEqual => Ordering::is_ge,
            _ => return self.arithmetic(op, left, right, at),
        };
        let order = match (left, right) {
            (Value::Double(left), _) => left.partial_cmp(&right.double()),
            (Value::Reference(Some(_)), Value::Reference(Some(_))) => {
                (self.memory.alive(left)? == self.memory.alive(right)?).then_some(Ordering::Equal)
            }
            (Value::Member(_) | Value::Reference(_), _) => (left == right).then_some(Ordering::Equal),
            (Value::Pointer(left), Value::Pointer(right)) => match self.memory.compare(left, right)? {
                None if !matches!(op, Binary::Equal | Binary::NotEqual) => return Err(undefined()),
                order => order,
            },
            _ => Some(left.int().cmp(&right.int())),
        };
        Ok(Value::Bool(order.is_some_and(holds) != (op == Binary::NotEqual)))
    }

    fn arithmetic(&self, op: Binary, left: Value, right: Value, at: &'m Expr) -> Evaluation<'m, Value> {
        Ok(match (left, right) {
            (Value::Pointer(Some(left)), Value::Pointer(Some(right))) => {
                Value::Int(self.memory.distance(right, left)?)
            }
            (_, Value::Pointer(_)) => return Err(undefined()),
            (Value::Pointer(cell), _) => {
                let by = if op == Binary::Add { right.int() } else { right.int().saturating_neg() };
                Value::Pointer(Some(cell.ok_or_else(undefined)?.advance(by)?))
            }
            (Value::Double(left), _) => Value::Double(match op {
                Binary::Add => left + right.double(),
                Binary::Subtract => left - right.double(),
                Binary::Multiply => left * right.double(),
                _ => left / right.double(),
            }),
            _ => {
                let exact = self.exactly(op, left.int().into(), right.int().into());
                Value::Int(self.model.wrap(exact.ok_or_else(|| fault(FaultKind::DivisionByZero, at))? as i64))
            }
        })
    }

    /// In numbers too wide to overflow.
    fn exactly(&self, op: Binary, left: i128, right: i128) -> Option<i128> {
        let width = self.model.config.int_bits;
        let shift = right.rem_euclid(width.into());
        Some(match op {
            Binary::Add => left + right,
            Binary::Subtract => left - right,
            Binary::Multiply => left * right,
            Binary::Divide => left.checked_div(right)?,
            Binary::Remainder => left.checked_rem(right)?,
            Binary::BitAnd => left & right,
            Binary::BitOr => left | right,
            Binary::BitXor => left ^ right,
            Binary::ShiftLeft => left << shift,
            Binary::ShiftRight => left >> shift,
            Binary::ShiftUnsigned => left.rem_euclid(1 << width) >> shift,
            _ => unreachable!("{op:?} is not arithmetic"),
        })
    }

    pub(super) fn convert(&self, value: Value, to: Type) -> Value {
        let max = self.model.max_int();
        let whole = || match value {
            Value::Double(real) => (real as i64).clamp(-max - 1, max),
            _ => value.int(),
        };
        match to {
            Type::BOOL => Value::Bool(value.double() != 0.0),
            Type::CHAR => Value::Char(whole() as u8),
            Type::INT => Value::Int(whole()),
            Type::DOUBLE => Value::Double(value.double()),
            _ => value,
        }
    }
}
