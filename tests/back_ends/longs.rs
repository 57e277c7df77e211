//! Every operation on `long`s, with `arith` as the reference.

use oedc_quads::BinaryOp::*;
use oedc_quads::Comparison::*;
use oedc_quads::{Check, Const, IntBits, Op, Operand, Type, UnaryOp, arith};

use crate::builder::{Builder, int};

fn longs(seed: u64, count: usize) -> Vec<Const> {
    let edges =
        [0, 1, -1, 10, 63, 64, 0xFFFF, 1 << 16, -(1 << 31), (1 << 32) - 1, (1 << 53) + 1, i64::MAX, i64::MIN];
    let mut random = fastrand::Rng::with_seed(seed);
    let spread = (0..count).map(|_| random.i64(..) >> random.u32(..40));
    edges.into_iter().chain(spread).map(Const::Long).collect()
}

pub(crate) fn operators(b: &mut Builder) {
    let ops =
        [Add, Subtract, Multiply, And, Or, Xor, ShiftLeft, ShiftRight, ShiftRightUnsigned, Divide, Remainder];
    let comparisons = [Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual];
    // Native code divides by a constant in another way.
    let divisors = [1, -1, 2, 7, -10, 1 << 40, 1_000_000_007, i64::MAX, i64::MIN].map(Const::Long);
    let (values, unary) = (longs(1, 6), [UnaryOp::Negate, UnaryOp::Complement]);
    let print = b.define("print", &[Type::LONG], |b, value| {
        b.print(value[0]);
        Vec::new()
    });
    let show = |b: &mut Builder, op, left, right| {
        let result = b.binary(op, left, right);
        b.call(print, &[result]);
    };
    b.for_each(&values, |b, left| {
        for op in unary {
            let result = b.compute(Type::LONG, |to| Op::Unary { op, operand: left, to });
            b.call(print, &[result.into()]);
        }
        for divisor in divisors {
            [Divide, Remainder].into_iter().for_each(|op| show(b, op, left, Operand::Const(divisor)));
        }
        b.for_each(&values, |b, right| {
            ops.into_iter().filter(|op| !op.divides()).for_each(|op| show(b, op, left, right));
            b.unless(right, Equal, Operand::Const(Const::Long(0)), |b| {
                b.emit(Op::Check(Check::Divisor(right)));
                [Divide, Remainder].into_iter().for_each(|op| show(b, op, left, right));
            });
            (0..)
                .zip(comparisons)
                .for_each(|(n, comparison)| b.unless(left, comparison, right, |b| b.print(int(n))));
        });
    });
    b.for_each(&[Const::Long(1 << 48), Const::Long(0)], |b, divisor| {
        b.emit(Op::Check(Check::Divisor(divisor)));
        b.print(int(0));
    });

    let expect = |b: &mut Builder, op: oedc_quads::BinaryOp, left, right| {
        op.fold(IntBits::B16, left, right)
            .into_iter()
            .for_each(|it| b.expect(it, format!("{left:?} {op:?} {right:?}")));
    };
    for &left in &values {
        unary
            .into_iter()
            .for_each(|op| b.expect(op.fold(IntBits::B16, left).unwrap(), format!("{op:?} {left:?}")));
        for divisor in divisors {
            [Divide, Remainder].into_iter().for_each(|op| expect(b, op, left, divisor));
        }
        for &right in &values {
            ops.into_iter().for_each(|op| expect(b, op, left, right));
            for (n, comparison) in
                (0..).zip(comparisons).filter(|(_, it)| it.fold(left, right) == Some(false))
            {
                b.expect(Const::Int(n), format!("{left:?} {comparison:?} {right:?}"));
            }
        }
    }
    b.expect(Const::Int(0), "a divisor whose low words are 0");
    (b.errors, b.status) = ("p.oed:1:1: runtime error: division by zero\n", 70);
}

pub(crate) fn conversions(b: &mut Builder) {
    let bits = b.program.target.int_bits;
    let mut try_all = |values: &[Const], types: &[Type]| {
        b.for_each(values, |b, value| {
            for &ty in types {
                let converted = b.convert(value, ty);
                b.print(converted);
            }
        });
        for &value in values {
            types.iter().for_each(|ty| {
                b.expect(arith::convert(bits, value, ty.repr()).unwrap(), format!("{value:?} as {ty:?}"))
            });
        }
    };
    try_all(&longs(2, 30), &[Type::BOOL, Type::CHAR, Type::INT, Type::DOUBLE]);
    try_all(&[false, true].map(Const::Bool), &[Type::LONG]);
    try_all(&[0, 127, 255].map(Const::Char), &[Type::LONG]);
    try_all(&[0, -1, bits.min(), bits.max()].map(Const::Int), &[Type::LONG]);
    let limit = 2f64.powi(63);
    let sizes =
        [0.0, 0.99, 1.0, 2.5, 65536.7, 1e15 + 0.5, 1e18, limit.next_down(), limit, limit.next_up(), 1e300];
    try_all(
        &sizes.into_iter().flat_map(|size| [size, -size]).map(Const::double).collect::<Vec<_>>(),
        &[Type::LONG],
    );
    if b.has_infinities() {
        let specials = [f64::NAN, f64::INFINITY, f64::NEG_INFINITY].map(Const::double);
        b.for_each(&specials, |b, value| {
            let converted = b.convert(value, Type::LONG);
            b.print(converted);
        });
        [0, i64::MAX, i64::MIN].into_iter().for_each(|value| b.expect(Const::Long(value), "a special real"));
    }
}
