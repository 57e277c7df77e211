//! What each operator and conversion gives.

use std::cmp::Ordering;

use super::call::Argument;
use super::value::Value;
use super::{Evaluation, Evaluator, fault, undefined};
use crate::model::{DataId, FaultKind, FuncId, Type};
use crate::syntax::{Binary, Expr, Unary};

/// More copies than this would be too many for any value.
const MAX_REPEATS: i64 = 1_000;

pub(super) fn repeated<'m, T: Clone>(items: &[T], count: i64, at: &'m Expr) -> Evaluation<'m, Vec<T>> {
    match count {
        ..0 => Err(fault(FaultKind::NegativeArraySize, at)),
        0..=MAX_REPEATS => Ok(vec![items; count as usize].concat()),
        _ => Err(undefined()),
    }
}

impl<'m> Evaluator<'m> {
    pub(super) fn unary(&self, op: Unary, operand: Value) -> Value {
        match (op, &operand) {
            (Unary::Not, _) => Value::Bool(!operand.is_true()),
            (Unary::Complement, _) => self.like(&operand, !operand.int()),
            (Unary::Negate, Value::Double(real)) => Value::Double(-real),
            (Unary::Negate, _) => self.like(&operand, operand.int().wrapping_neg()),
        }
    }

    /// The low bits of a number, as a `long` if the model is one and otherwise as an `int`.
    pub(super) fn like(&self, model: &Value, number: i64) -> Value {
        if let Value::Long(_) = model { Value::Long(number) } else { Value::Int(self.model.wrap(number)) }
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
            Binary::Own(function) => {
                return self.invoke(function, [left, right].map(Argument::Copied).into());
            }
            _ => return self.arithmetic(op, left, right, at),
        };
        let order = self.order(&left, &right)?;
        if let (None, Value::Pointer(_), false) =
            (order, &left, matches!(op, Binary::Equal | Binary::NotEqual))
        {
            return Err(undefined());
        }
        Ok(Value::Bool(order.is_some_and(holds) != (op == Binary::NotEqual)))
    }

    /// `None` for values that differ and have no order. The first parts that are not equal decide.
    pub(super) fn order(&mut self, left: &Value, right: &Value) -> Evaluation<'m, Option<Ordering>> {
        let model = self.model;
        Ok(match (left, right) {
            (&Value::NIL, _) | (_, &Value::NIL) | (Value::Member(_), _) => {
                (left == right).then_some(Ordering::Equal)
            }
            (Value::Reference(_), _) => {
                self.memory.check_alive(left).and(self.memory.check_alive(right))?;
                (left == right).then_some(Ordering::Equal)
            }
            (Value::Double(left), _) => left.partial_cmp(&right.double()),
            (&Value::Pointer(left), &Value::Pointer(right)) => self.memory.compare(left, right)?,
            (Value::String(left), _) => Some(left[..].cmp(right.bytes())),
            (&Value::Data(data, ..), _) if self.model[data].equal.is_some() => {
                let mut holds = |function: Option<FuncId>| {
                    let operands = [left, right].map(|operand| Argument::Copied(operand.clone()));
                    function
                        .map(|function| self.invoke(function, operands.into()).map(|result| result.is_true()))
                        .transpose()
                };
                match (holds(model[data].equal)?, holds(model[data].less)?) {
                    (Some(true), _) => Some(Ordering::Equal),
                    (_, is_less) => {
                        is_less.map(|is_less| if is_less { Ordering::Less } else { Ordering::Greater })
                    }
                }
            }
            (Value::Data(_, left, _), Value::Data(_, right, _)) if left != right => None,
            (Value::Array(_) | Value::Tuple(_) | Value::Data(..), _) => {
                for (left, right) in left.parts().iter().zip(right.parts()) {
                    match self.order(left, right)? {
                        Some(Ordering::Equal) => {}
                        decided => return Ok(decided),
                    }
                }
                Some(left.length().cmp(&right.length()))
            }
            _ => Some(left.int().cmp(&right.int())),
        })
    }

    fn arithmetic(&mut self, op: Binary, left: Value, right: Value, at: &'m Expr) -> Evaluation<'m, Value> {
        Ok(match (&left, &right) {
            _ if op == Binary::Range => Value::Data(DataId::RANGE, 0, vec![left, right]),
            (Value::String(_), _) | (_, Value::String(_)) => {
                Value::String([self.text(&left)?, self.text(&right)?].concat())
            }
            (Value::Array(left), Value::Array(right)) => Value::Array([&left[..], right].concat()),
            (Value::Array(elements), count) => Value::Array(repeated(elements, count.int(), at)?),
            (&Value::Pointer(Some(left)), &Value::Pointer(Some(right))) => {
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
                let width = if let Value::Long(_) = left { 64 } else { self.model.config.int_bits };
                let exact = self.exactly(op, width, left.int().into(), right.int().into());
                self.like(&left, exact.ok_or_else(|| fault(FaultKind::DivisionByZero, at))? as i64)
            }
        })
    }

    /// In numbers too wide to overflow.
    fn exactly(&self, op: Binary, width: u32, left: i128, right: i128) -> Option<i128> {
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
            _ => self.model.wrap(value.int()),
        };
        match to {
            Type::BOOL => Value::Bool(value.double() != 0.0),
            Type::CHAR => Value::Char(whole() as u8),
            Type::INT => Value::Int(whole()),
            Type::LONG => {
                Value::Long(if let Value::Double(real) = value { real as i64 } else { value.int() })
            }
            Type::DOUBLE => Value::Double(value.double()),
            _ => value,
        }
    }
}
