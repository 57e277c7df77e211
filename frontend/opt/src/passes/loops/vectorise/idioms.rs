//! Selects that are single operations on vectors.
//!
//! ```text
//! a < b ? a : b   →   min(a, b)          x < 0 ? -x : x   →   abs(x)
//! x > 255 ? 255 : max(x, 0)              →   min(max(x, 0), 255)
//! ```

use oedc_quads::{BinaryOp, Comparison, Intrinsic, Type, UnaryOp};

use super::model::Pass;
use crate::ssa::{Body, Kind, Test, Value};

/// `test(args) ? then : otherwise`, in its simplest form.
pub(super) fn select(pass: &mut Pass, test: Test, args: &[Value], then: Value, otherwise: Value) -> Value {
    // Within an arm, the same test has a known outcome.
    let [then, otherwise] = [(then, 0), (otherwise, 1)].map(|(arm, side)| {
        let inst = &pass.body.insts[arm];
        if inst.kind == Kind::Select(test) && inst.args[2..] == *args { inst.args[side] } else { arm }
    });
    if then == otherwise {
        return then;
    }
    let ty = pass.body.ty(then);
    if let (Test::Compare(comparison), &[left, right]) = (test, args) {
        let mut readings = vec![(comparison, [left, right], [then, otherwise])];
        // With a NaN, a comparison and its opposite can both fail.
        if pass.body.ty(left) != Type::DOUBLE {
            readings.push((comparison.negated(), [left, right], [otherwise, then]));
        }
        let swapped = readings
            .clone()
            .into_iter()
            .map(|(comparison, [a, b], arms)| (comparison.swapped(), [b, a], arms));
        let found = readings
            .into_iter()
            .chain(swapped)
            .find_map(|(comparison, tested, arms)| recognise(pass.body, comparison, tested, arms));
        if let Some((op, args)) = found {
            return pass.compute(Kind::Intrinsic(op), &args, ty);
        }
    }
    pass.compute(Kind::Select(test), &[&[then, otherwise], args].concat(), ty)
}

fn recognise(
    body: &Body,
    comparison: Comparison,
    [left, right]: [Value; 2],
    [then, otherwise]: [Value; 2],
) -> Option<(Intrinsic, Vec<Value>)> {
    let is_whole = [Type::INT, Type::LONG, Type::CHAR].contains(&body.ty(left));
    let (op, opposite) = match comparison {
        Comparison::Less => (Intrinsic::Min, Intrinsic::Max),
        Comparison::Greater => (Intrinsic::Max, Intrinsic::Min),
        // Of two equal `double`s, one may be -0.0.
        Comparison::LessOrEqual if is_whole => (Intrinsic::Min, Intrinsic::Max),
        Comparison::GreaterOrEqual if is_whole => (Intrinsic::Max, Intrinsic::Min),
        _ => return None,
    };
    if [then, otherwise] == [left, right] && (is_whole || body.ty(left) == Type::DOUBLE) {
        return Some((op, vec![left, right]));
    }
    let bound = body.as_whole(right).filter(|_| is_whole)?;
    let is_negation = body.kind(then) == Kind::Unary(UnaryOp::Negate) && body.arg(then, 0) == left
        || body.as_binary(then, BinaryOp::Subtract) == Some([right, left]);
    if op == Intrinsic::Min && bound == 0 && is_negation && otherwise == left {
        return Some((Intrinsic::Abs, vec![left]));
    }
    // The other arm holds the number within a bound on its other side.
    let inner =
        Some(&body.insts[otherwise]).filter(|inner| inner.kind == Kind::Intrinsic(op) && then == right)?;
    let far = body.as_whole(inner.args[1 - inner.args.iter().position(|&arg| arg == left)?])?;
    (if op == Intrinsic::Min { far >= bound } else { far <= bound })
        .then(|| (opposite, vec![otherwise, right]))
}
