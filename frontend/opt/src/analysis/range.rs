//! The least and the greatest that a whole number can be, and what each operation makes of such bounds.
//!
//! ```text
//! [0, 255] + [-20, 43]  =  [-20, 298]             [0, 255] >> 4  =  [0, 15]
//! ```
//!
//! - **Wrapping.** The bounds are worked out exactly. A result that might not fit its type could have wrapped to
//!   anything, so it gets the whole range of the type.

use oedc_quads::Callee;
use oedc_quads::{BinaryOp, Comparison, IntBits, Intrinsic, Lane, Library, Repr, Type, UnaryOp};

use crate::ssa::{Body, Kind, Test, Value};

/// Both ends are included. It is empty if they have crossed, as for code that cannot run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Range {
    pub low: i64,
    pub high: i64,
}

impl Default for Range {
    fn default() -> Range {
        Range::EMPTY
    }
}

impl Range {
    pub(crate) const EMPTY: Range = Range { low: i64::MAX, high: i64::MIN };
    pub(crate) const ALL: Range = Range { low: i64::MIN, high: i64::MAX };

    pub(crate) fn new(low: i64, high: i64) -> Range {
        Range { low, high }
    }

    /// A `bool` is a byte, which a cast of a pointer can fill with anything.
    pub(crate) fn of_type(ty: Type, bits: IntBits) -> Range {
        Lane::of(ty, bits).map_or(Range::ALL, Range::of_lane)
    }

    pub(crate) fn of_lane(lane: Lane) -> Range {
        let high = i64::MAX >> (64 - lane.bits());
        if lane == Lane::Byte { Range::new(0, 255) } else { Range::new(!high, high) }
    }

    /// The narrowest lane that holds it.
    pub(crate) fn lane(self) -> Lane {
        Lane::ALL.into_iter().find(|&lane| self.is_within(Range::of_lane(lane))).unwrap_or(Lane::Long)
    }

    pub(crate) fn is_empty(self) -> bool {
        self.low > self.high
    }

    pub(crate) fn is_natural(self) -> bool {
        self.low >= 0
    }

    pub(crate) fn is_within(self, other: Range) -> bool {
        self.low >= other.low && self.high <= other.high
    }

    pub(crate) fn join(self, other: Range) -> Range {
        Range::new(self.low.min(other.low), self.high.max(other.high))
    }

    pub(crate) fn meet(self, other: Range) -> Range {
        Some(Range::new(self.low.max(other.low), self.high.min(other.high)))
            .filter(|it| !it.is_empty())
            .unwrap_or_default()
    }

    /// What is left of it where `self comparison other` holds.
    pub(crate) fn given(self, comparison: Comparison, other: Range) -> Range {
        let Range { low, high } = self;
        self.meet(match comparison {
            Comparison::Less if other.high == i64::MIN => Range::EMPTY,
            Comparison::Greater if other.low == i64::MAX => Range::EMPTY,
            Comparison::Less => Range::new(low, other.high - 1),
            Comparison::LessOrEqual => Range::new(low, other.high),
            Comparison::Greater => Range::new(other.low + 1, high),
            Comparison::GreaterOrEqual => Range::new(other.low, high),
            Comparison::Equal => other,
            Comparison::NotEqual if other == Range::new(low, low) => {
                return self.given(Comparison::Greater, other);
            }
            Comparison::NotEqual if other == Range::new(high, high) => {
                return self.given(Comparison::Less, other);
            }
            Comparison::NotEqual => self,
        })
    }

    /// Whether `self comparison other` holds, if that is the same for all their numbers.
    pub(crate) fn decide(self, comparison: Comparison, other: Range) -> Option<bool> {
        let [can_hold, can_fail] =
            [comparison, comparison.negated()].map(|it| !self.given(it, other).is_empty());
        (can_hold != can_fail).then_some(can_hold)
    }

    /// The results of an operation, or `None` if it may wrap or nothing is known. `whole` is the range of the type.
    pub(crate) fn apply(self, op: BinaryOp, other: Range, whole: Range) -> Option<Range> {
        let corners = |operate: fn(i128, i128) -> i128, other: Range| {
            let all =
                [self.low, self.high].map(|a| [other.low, other.high].map(|b| operate(a.into(), b.into())));
            let (low, high) = (all.as_flattened().iter().min()?, all.as_flattened().iter().max()?);
            Some(Range::new((*low).try_into().ok()?, (*high).try_into().ok()?))
                .filter(|it| it.is_within(whole))
        };
        let width = i64::from(whole.high.count_ones()) + 1;
        let counts = if other.is_within(Range::new(0, width - 1)) { other } else { Range::new(0, width - 1) };
        // The bits that either may have, if both are natural.
        let ones =
            i64::MAX.checked_shr(self.high.max(other.high).leading_zeros().saturating_sub(1)).unwrap_or(0);
        match op {
            BinaryOp::Add => corners(|a, b| a + b, other),
            BinaryOp::Subtract => corners(|a, b| a - b, other),
            BinaryOp::Multiply => corners(|a, b| a * b, other),
            BinaryOp::Divide if other.is_natural() => corners(|a, b| a / b.max(1), other),
            BinaryOp::Divide => None,
            BinaryOp::Remainder => {
                let most = other.high.saturating_abs().max(other.low.saturating_abs());
                let most = if other.low == i64::MIN { most } else { (most - 1).max(0) };
                Some(Range::new(self.low.clamp(-most, 0), self.high.clamp(0, most)))
            }
            BinaryOp::And => [self, other]
                .iter()
                .filter(|it| it.is_natural())
                .map(|it| it.high)
                .min()
                .map(|high| Range::new(0, high)),
            BinaryOp::Or | BinaryOp::Xor => {
                (self.is_natural() && other.is_natural()).then(|| Range::new(0, ones))
            }
            BinaryOp::ShiftLeft => corners(|a, b| a << b, counts),
            BinaryOp::ShiftRightUnsigned if !self.is_natural() => {
                (counts.low > 0).then(|| Range::new(0, whole.high >> (counts.low - 1)))
            }
            BinaryOp::ShiftRight | BinaryOp::ShiftRightUnsigned => corners(|a, b| a >> b, counts),
        }
    }
}

/// Whether values of the type have ranges.
pub(crate) fn is_whole(ty: Type) -> bool {
    matches!(ty.repr(), Repr::Bool | Repr::Char | Repr::Int | Repr::Long)
}

/// The range of an instruction of a whole type, from those of its arguments.
pub(crate) fn evaluate(body: &Body, bits: IntBits, value: Value, of: impl Fn(Value) -> Range) -> Range {
    let (whole, args) = (Range::of_type(body.ty(value), bits), &body.insts[value].args);
    let is_known = |&arg: &Value| body.insts[arg].ty.is_some_and(is_whole);
    if !body.kind(value).is_pure() || !args.iter().take(2).all(is_known) || args.is_empty() {
        return whole;
    }
    let [first, second] = [args[0], *args.get(1).unwrap_or(&args[0])].map(&of);
    if first.is_empty() || second.is_empty() {
        return Range::EMPTY;
    }
    let from = |constant| Range::new(constant, constant).apply(BinaryOp::Subtract, first, whole);
    let range = match body.kind(value) {
        Kind::Binary(op) => first.apply(op, second, whole),
        Kind::Unary(UnaryOp::Negate) => from(0),
        Kind::Unary(UnaryOp::Complement) => from(-1),
        Kind::Convert if body.ty(value) == Type::BOOL => Some(Range::new(0, 1)),
        Kind::Convert | Kind::Call(Callee::Library(Library::Ord)) => {
            Some(first).filter(|it| it.is_within(whole))
        }
        Kind::Intrinsic(Intrinsic::Abs) | Kind::Call(Callee::Library(Library::Abs)) => {
            from(0).map(|negated| first.join(negated).meet(Range::new(0, whole.high)))
        }
        Kind::Intrinsic(Intrinsic::Min) => {
            Some(Range::new(first.low.min(second.low), first.high.min(second.high)))
        }
        Kind::Intrinsic(Intrinsic::Max) => {
            Some(Range::new(first.low.max(second.low), first.high.max(second.high)))
        }
        Kind::Select(Test::Compare(comparison)) if is_known(&args[2]) => {
            let arm = |arm: Value, range: Range, comparison: Comparison| match arm {
                _ if arm == args[2] => range.given(comparison, of(args[3])),
                _ if arm == args[3] => range.given(comparison.swapped(), of(args[2])),
                _ => range,
            };
            Some(arm(args[0], first, comparison).join(arm(args[1], second, comparison.negated())))
        }
        Kind::Select(_) => Some(first.join(second)),
        _ => None,
    };
    range.unwrap_or(whole)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_result_lies_in_the_range() {
        use BinaryOp::*;
        use Comparison::*;
        for bits in [IntBits::B16, IntBits::B32, IntBits::B64] {
            let (least, most) = (bits.min(), bits.max());
            let numbers = [least, least + 1, -256, -3, -1, 0, 1, 2, 15, 16, 33, 255, most - 1, most];
            let with_ranges = numbers.iter().enumerate().flat_map(|(at, &number)| {
                let reach =
                    |by: usize| Range::new(numbers[at.saturating_sub(by)], numbers[(at + by / 2).min(13)]);
                [0, 1, 2, 4, 14].map(|by| (number, reach(by)))
            });
            let cases: Vec<_> = with_ranges.collect();
            for (&(a, left), &(b, right)) in
                cases.iter().flat_map(|one| cases.iter().map(move |other| (one, other)))
            {
                for op in [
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
                ] {
                    if let Some((result, range)) =
                        op.on_ints(bits, a, b).zip(left.apply(op, right, Range::new(least, most)))
                    {
                        assert!(
                            Range::new(result, result).is_within(range),
                            "{a} {op:?} {b}: {left:?}, {right:?}"
                        );
                    }
                }
                for comparison in [Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual] {
                    let is_kept = Range::new(a, a).is_within(left.given(comparison, right));
                    assert!(is_kept || !comparison.holds(Some(a.cmp(&b))), "{a} {comparison:?} {b}");
                }
            }
        }
    }
}
