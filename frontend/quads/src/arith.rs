//! What each operation and conversion means. Folding and the interpreter compute with these
//! functions; the code that the other back ends emit is tested against them.

use std::cmp::Ordering;

use crate::{Const, Repr};

/// The width of `int`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IntBits {
    B16 = 16,
    B32 = 32,
    B64 = 64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    Negate,
    Complement,
}

/// Only the first four apply to `double`s.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    ShiftRightUnsigned,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl IntBits {
    #[inline]
    pub fn count(self) -> u32 {
        self as u32
    }

    #[inline]
    pub fn max(self) -> i64 {
        i64::MAX >> (64 - self.count())
    }

    #[inline]
    pub fn min(self) -> i64 {
        !self.max()
    }

    /// The `int` that has the same low bits as `value`.
    #[inline]
    pub fn wrap(self, value: i64) -> i64 {
        let spare = 64 - self.count();
        (value << spare) >> spare
    }

    /// `(int) value`: truncates and saturates, and gives 0 for NaN.
    #[inline]
    pub fn truncate(self, value: f64) -> i64 {
        (value as i64).clamp(self.min(), self.max())
    }
}

impl UnaryOp {
    #[inline]
    pub fn on_int(self, bits: IntBits, value: i64) -> i64 {
        match self {
            UnaryOp::Negate => bits.wrap(value.wrapping_neg()),
            UnaryOp::Complement => !value,
        }
    }

    pub fn fold(self, bits: IntBits, operand: Const) -> Option<Const> {
        match (self, operand) {
            (_, Const::Int(value)) => Some(Const::Int(self.on_int(bits, value))),
            (_, Const::Long(value)) => Some(Const::Long(self.on_int(IntBits::B64, value))),
            (UnaryOp::Negate, Const::Double(value)) => Some(Const::double(-f64::from_bits(value))),
            _ => None,
        }
    }
}

impl BinaryOp {
    /// The wrapped result, or `None` for a division by zero.
    #[inline]
    pub fn on_ints(self, bits: IntBits, left: i64, right: i64) -> Option<i64> {
        let shift = right as u32 & (bits.count() - 1);
        Some(bits.wrap(match self {
            BinaryOp::Add => left.wrapping_add(right),
            BinaryOp::Subtract => left.wrapping_sub(right),
            BinaryOp::Multiply => left.wrapping_mul(right),
            BinaryOp::Divide | BinaryOp::Remainder if right == 0 => return None,
            BinaryOp::Divide => left.wrapping_div(right),
            BinaryOp::Remainder => left.wrapping_rem(right),
            BinaryOp::And => left & right,
            BinaryOp::Or => left | right,
            BinaryOp::Xor => left ^ right,
            BinaryOp::ShiftLeft => left << shift,
            BinaryOp::ShiftRight => left >> shift,
            BinaryOp::ShiftRightUnsigned => ((left as u64 & u64::MAX >> (64 - bits.count())) >> shift) as i64,
        }))
    }

    /// `None` if the operator does not apply to `double`s.
    #[inline]
    pub fn on_doubles(self, left: f64, right: f64) -> Option<f64> {
        match self {
            BinaryOp::Add => Some(left + right),
            BinaryOp::Subtract => Some(left - right),
            BinaryOp::Multiply => Some(left * right),
            BinaryOp::Divide => Some(left / right),
            _ => None,
        }
    }

    pub fn fold(self, bits: IntBits, left: Const, right: Const) -> Option<Const> {
        match (left, right) {
            (Const::Int(left), Const::Int(right)) => self.on_ints(bits, left, right).map(Const::Int),
            (Const::Long(left), Const::Long(right)) => {
                self.on_ints(IntBits::B64, left, right).map(Const::Long)
            }
            (Const::Double(left), Const::Double(right)) => {
                self.on_doubles(f64::from_bits(left), f64::from_bits(right)).map(Const::double)
            }
            _ => None,
        }
    }

    pub fn divides(self) -> bool {
        matches!(self, BinaryOp::Divide | BinaryOp::Remainder)
    }

    pub fn shifts(self) -> bool {
        matches!(self, BinaryOp::ShiftLeft | BinaryOp::ShiftRight | BinaryOp::ShiftRightUnsigned)
    }

    pub fn symbol(self) -> &'static str {
        match self {
            BinaryOp::Add => "+",
            BinaryOp::Subtract => "-",
            BinaryOp::Multiply => "*",
            BinaryOp::Divide => "/",
            BinaryOp::Remainder => "%",
            BinaryOp::And => "&",
            BinaryOp::Or => "|",
            BinaryOp::Xor => "^",
            BinaryOp::ShiftLeft => "<<",
            BinaryOp::ShiftRight => ">>",
            BinaryOp::ShiftRightUnsigned => ">>>",
        }
    }
}

impl Comparison {
    /// Whether it holds of two values in this order; `None` is that of a NaN and anything.
    #[inline]
    pub fn holds(self, order: Option<Ordering>) -> bool {
        match self {
            Comparison::Equal => order.is_some_and(Ordering::is_eq),
            Comparison::NotEqual => !order.is_some_and(Ordering::is_eq),
            Comparison::Less => order.is_some_and(Ordering::is_lt),
            Comparison::LessOrEqual => order.is_some_and(Ordering::is_le),
            Comparison::Greater => order.is_some_and(Ordering::is_gt),
            Comparison::GreaterOrEqual => order.is_some_and(Ordering::is_ge),
        }
    }

    pub fn fold(self, left: Const, right: Const) -> Option<bool> {
        Some(self.holds(match (left, right) {
            (Const::Bool(left), Const::Bool(right)) => Some(left.cmp(&right)),
            (Const::Char(left), Const::Char(right)) => Some(left.cmp(&right)),
            (Const::Int(left), Const::Int(right)) | (Const::Long(left), Const::Long(right)) => {
                Some(left.cmp(&right))
            }
            (Const::Double(left), Const::Double(right)) => {
                f64::from_bits(left).partial_cmp(&f64::from_bits(right))
            }
            (Const::Null(_), Const::Null(_)) => Some(Ordering::Equal),
            (Const::Null(_), Const::Text(..)) => Some(Ordering::Less),
            (Const::Text(..), Const::Null(_)) => Some(Ordering::Greater),
            _ => return None,
        }))
    }

    /// The same test with its operands exchanged.
    pub fn swapped(self) -> Comparison {
        match self {
            Comparison::Equal | Comparison::NotEqual => self,
            Comparison::Less => Comparison::Greater,
            Comparison::LessOrEqual => Comparison::GreaterOrEqual,
            Comparison::Greater => Comparison::Less,
            Comparison::GreaterOrEqual => Comparison::LessOrEqual,
        }
    }

    /// The opposite test, provided that neither operand can be a NaN.
    pub fn negated(self) -> Comparison {
        match self {
            Comparison::Equal => Comparison::NotEqual,
            Comparison::NotEqual => Comparison::Equal,
            Comparison::Less => Comparison::GreaterOrEqual,
            Comparison::LessOrEqual => Comparison::Greater,
            Comparison::Greater => Comparison::LessOrEqual,
            Comparison::GreaterOrEqual => Comparison::Less,
        }
    }
}

/// Converts between `bool`, `char`, `int`, `long` and `double`; `None` for any other type.
#[inline]
pub fn convert(bits: IntBits, value: Const, to: Repr) -> Option<Const> {
    let (whole, real) = match value {
        Const::Bool(value) => (i64::from(value), f64::from(value)),
        Const::Char(value) => (i64::from(value), f64::from(value)),
        Const::Int(value) | Const::Long(value) => (value, value as f64),
        Const::Double(value) if to == Repr::Long => return Some(Const::Long(f64::from_bits(value) as i64)),
        Const::Double(value) => (bits.truncate(f64::from_bits(value)), f64::from_bits(value)),
        Const::Null(_) | Const::String(_) | Const::Text(..) => return None,
    };
    match to {
        Repr::Bool => Some(Const::Bool(real != 0.0)),
        Repr::Char => Some(Const::Char(whole as u8)),
        Repr::Int => Some(Const::Int(bits.wrap(whole))),
        Repr::Long => Some(Const::Long(whole)),
        Repr::Double => Some(Const::double(real)),
        Repr::Pointer | Repr::Object | Repr::Interface | Repr::Vector | Repr::Struct => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const WIDTHS: [IntBits; 3] = [IntBits::B16, IntBits::B32, IntBits::B64];

    #[test]
    fn division_of_the_minimum_wraps() {
        for bits in WIDTHS {
            assert_eq!(BinaryOp::Divide.on_ints(bits, bits.min(), -1), Some(bits.min()));
            assert_eq!(BinaryOp::Remainder.on_ints(bits, bits.min(), -1), Some(0));
            assert_eq!(BinaryOp::Remainder.on_ints(bits, -7, 2), Some(-1));
            assert_eq!(BinaryOp::Divide.on_ints(bits, 1, 0), None);
        }
    }

    #[test]
    fn shifts_count_modulo_the_width() {
        for bits in WIDTHS {
            assert_eq!(BinaryOp::ShiftLeft.on_ints(bits, 1, -1), Some(bits.min()));
            assert_eq!(BinaryOp::ShiftRightUnsigned.on_ints(bits, -1, 1), Some(bits.max()));
            assert_eq!(BinaryOp::ShiftRightUnsigned.on_ints(bits, -1, bits.count().into()), Some(-1));
        }
    }

    #[test]
    fn a_double_saturates_before_it_narrows() {
        let narrowed = |value, to| convert(IntBits::B16, Const::double(value), to);
        assert_eq!(narrowed(1e9, Repr::Int), Some(Const::Int(32767)));
        assert_eq!(narrowed(1e9, Repr::Char), Some(Const::Char(255)));
        assert_eq!(narrowed(f64::NAN, Repr::Int), Some(Const::Int(0)));
        assert_eq!(narrowed(0.25, Repr::Bool), Some(Const::Bool(true)));
        assert_eq!(narrowed(1e9, Repr::Long), Some(Const::Long(1_000_000_000)));
        assert_eq!(narrowed(-1e19, Repr::Long), Some(Const::Long(i64::MIN)));
    }
}
