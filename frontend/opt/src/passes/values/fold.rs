//! Constant folding and algebraic identities, one instruction at a time. Constants go to the right, and a
//! subtraction of one becomes an addition, so that other passes look for a single form.
//!
//! ```text
//! (2 + a) - 5   →   a + -3          x / 4.0   →   x * 0.25          6 * 7   →   42
//! ```
//!
//! - **Needs** arguments that are folded already.
//! - **Keeps** every bit of a `double`. A division by zero is left for its check to stop.
//! - **Validity.** The class of an object is folded only where the program was about to read it.
//! - **Wrapping.** Each identity holds modulo the width of `int`, and `arith` does the sums at that width. An
//!   index is never merged with another, since `(p + a) + b` is not `p + (a + b)` when the sum wraps.
//! - **Frame.** It adds no values but constants.

use oedc_quads::{BinaryOp, Const, IntBits, Repr, Type, arith};

use crate::analysis::world::World;
use crate::ssa::{Body, Guard, Kind, Value};

/// Gives a value that the instruction equals, or else leaves it in its simplest form.
pub(super) fn fold(body: &mut Body, world: &World, value: Value) -> Option<Value> {
    let constant = |body: &Body, index| body.as_const(body.arg(value, index));
    let folded = match body.kind(value) {
        Kind::Unary(op) => op.fold(world.bits(), constant(body, 0)?)?,
        Kind::Binary(op) => match constant(body, 0).zip(constant(body, 1)) {
            Some((left, right)) => op.fold(world.bits(), left, right)?,
            None if matches!(body.ty(value).repr(), Repr::Int | Repr::Long) => {
                return integer_identity(body, world, value, op);
            }
            None => return reciprocal(body, value, op),
        },
        Kind::Convert => return conversion(body, world, value),
        Kind::Index => return (body.as_whole(body.arg(value, 1)) == Some(0)).then(|| body.arg(value, 0)),
        // The header of a text is zero.
        Kind::Load(_) if let Kind::MemberAddress(_) = body.kind(body.arg(value, 0)) => {
            let Const::Text(_, header) = body.as_const(body.arg(body.arg(value, 0), 0))? else { return None };
            (Some(header) != world.program.text_block).then(|| Const::zero(body.ty(value)))?
        }
        Kind::Lookup(table) => Const::Int(
            *world.program.tables[table].get(usize::try_from(body.as_int(body.arg(value, 0))?).ok()?)?,
        ),
        Kind::ClassOf => match world.classes(body, body.arg(value, 0))[..] {
            [only] => Const::Int(only.as_u32().into()),
            _ => return look_through_conversions(body, value),
        },
        Kind::Free(None) => {
            if let [only] = world.classes(body, body.arg(value, 0))[..] {
                body.insts[value].kind = Kind::Free(Some(only));
            }
            return None;
        }
        Kind::Check(Guard::NotEmpty | Guard::Downcast(_)) | Kind::Destroy => {
            return look_through_conversions(body, value);
        }
        _ => return None,
    };
    Some(body.constant(folded))
}

fn look_through_conversions(body: &mut Body, value: Value) -> Option<Value> {
    body.insts[value].args[0] = body.origin(body.arg(value, 0));
    None
}

fn integer_identity(body: &mut Body, world: &World, value: Value, op: BinaryOp) -> Option<Value> {
    use BinaryOp::*;
    let (mut left, mut right, ty) = (body.arg(value, 0), body.arg(value, 1), body.ty(value));
    let is_associative = matches!(op, Add | Multiply | And | Or | Xor);
    if is_associative && (body.as_whole(left).is_some(), left) > (body.as_whole(right).is_some(), right) {
        body.insts[value].args.swap(0, 1);
        (left, right) = (right, left);
    }
    let bits = if ty == Type::LONG { IntBits::B64 } else { world.bits() };
    let (op, left, number) = match (op, body.as_whole(right)) {
        (Add | Or | Xor | ShiftLeft | ShiftRight | ShiftRightUnsigned, Some(0))
        | (Multiply | Divide, Some(1))
        | (And, Some(-1)) => return Some(left),
        (Multiply | And, Some(0)) | (Remainder, Some(1 | -1)) => return Some(body.whole(ty, 0)),
        (Subtract | Xor, None) if left == right => return Some(body.whole(ty, 0)),
        (Subtract, Some(amount)) => (Add, left, bits.wrap(amount.wrapping_neg())),
        // Masking off the copies of the sign is how a program without `>>>` spells it.
        (And, Some(mask)) if let Some((number, count)) = body.as_binary_with(left, ShiftRight) => {
            (ShiftRightUnsigned.on_ints(bits, -1, count) == Some(mask)).then_some((
                ShiftRightUnsigned,
                number,
                count,
            ))?
        }
        (_, Some(outer)) if is_associative => {
            let (inner, constant) = body.as_binary_with(left, op)?;
            (op, inner, op.on_ints(bits, constant, outer)?)
        }
        _ => return None,
    };
    let right = body.whole(ty, number);
    body.rewrite(value, Kind::Binary(op), &[left, right]);
    integer_identity(body, world, value, op)
}

/// Dividing by a power of two is exactly multiplying by its reciprocal.
fn reciprocal(body: &mut Body, value: Value, op: BinaryOp) -> Option<Value> {
    let Const::Double(bits) = body.as_const(body.arg(value, 1))? else { return None };
    let divisor = f64::from_bits(bits);
    if op == BinaryOp::Divide
        && bits.trailing_zeros() >= f64::MANTISSA_DIGITS - 1
        && divisor.is_normal()
        && divisor.recip().is_normal()
    {
        let args = [body.arg(value, 0), body.constant(Const::double(divisor.recip()))];
        body.rewrite(value, Kind::Binary(BinaryOp::Multiply), &args);
    }
    None
}

fn conversion(body: &mut Body, world: &World, value: Value) -> Option<Value> {
    let (from, ty) = (body.origin(body.arg(value, 0)), body.ty(value));
    match body.kind(from) {
        Kind::Const(Const::Null(_)) => Some(body.constant(Const::Null(ty))),
        Kind::Const(constant) => {
            arith::convert(world.bits(), constant, ty.repr()).map(|converted| body.constant(converted))
        }
        _ if body.ty(from).is_like(ty) => Some(from),
        Kind::Convert if ty.depth == 1 && ty.pointee().as_struct().is_some() => {
            Some(body.arg(from, 0)).filter(|&first| body.ty(first) == ty)
        }
        Kind::Convert if ty.repr() == Repr::Char && body.ty(from) == Type::INT => {
            Some(body.arg(from, 0)).filter(|&narrow| body.ty(narrow) == ty)
        }
        _ => None,
    }
}
