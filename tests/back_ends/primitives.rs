//! The primitives, with Rust's own conversions and mathematics as the reference.

use oedc_quads::{BinaryOp, Comparison, Const, Library, Operand, Place, Type};

use crate::builder::{Builder, int, real};

const NULL: Operand = Operand::Const(Const::Null(Type::STRING));

fn buffer(b: &mut Builder, size: u32) -> Operand {
    Operand::Address(Place::Local(b.variable(Type::CHAR, Some(size))))
}

pub(crate) fn bytes(b: &mut Builder) {
    b.input = b"xab\r\ncd\0e\nf\ngh";
    let (into, first) = (buffer(b, 20), b.library(Library::ReadChar, &[])[0]);
    b.show(first, Const::Char(b'x'));
    for (size, stops, expected) in
        [(20, true, "ab\n"), (0, true, ""), (3, true, "cd\0"), (20, false, "e\nf\ngh"), (20, true, "")]
    {
        let count = b.library(Library::ReadBytes, &[into, int(size), Operand::Const(Const::Bool(stops))])[0];
        b.show_bytes(into, count, expected);
    }
    let complaint = b.string("oops\n!");
    b.library(Library::WriteErrorBytes, &[complaint, int(5)]);
    b.library(Library::WriteErrorBytes, &[NULL, int(0)]);
    b.show_bytes(NULL, int(0), "");
    b.errors = "oops\n";
}

pub(crate) fn reals_as_text(b: &mut Builder) {
    let into = buffer(b, 400);
    let mut texts =
        vec!["0", "-0", "+.5", "5.", "-2.5", "1E+3", "1e-400", "9007199254740993", "1.7976931348623157e308"];
    if b.has_infinities() {
        texts.extend(["1e309", "-1.7976931348623159e308"]);
    }
    for text in texts {
        let followed = b.string(&format!("{text}7"));
        let value = b.library(Library::ParseReal, &[followed, int(text.len() as i64)])[0];
        let length = b.library(Library::FormatReal, &[value, int(2), into, int(400)])[0];
        b.show_bytes(into, length, &format!("{:.2}", text.parse::<f64>().unwrap()));
    }
    let dots = b.string("......");
    for (into, size) in [(NULL, 0), (dots, 4)] {
        let length = b.library(Library::FormatReal, &[real(-12.5), int(-1), into, int(size)])[0];
        b.show(length, Const::Int(10));
    }
    b.show_bytes(dots, int(6), "-12...");
    for value in [0.0, -0.0, 0.5, -0.5, 1.5, 2.5, -3.0, 4503599627370495.5, -4503599627370495.5, 1e300] {
        let floor = b.library(Library::Floor, &[real(value)])[0];
        b.show(floor, Const::double(f64::floor(value)));
    }
}

pub(crate) fn powers(b: &mut Builder) {
    // Prints a power only if it is wrong by more than the tolerance.
    let error = b.define("error", &[Type::DOUBLE; 4], |b, it| {
        let power = b.library(Library::Pow, &[it[0].into(), it[1].into()])[0];
        let ratio = b.binary(BinaryOp::Divide, power, it[2]);
        let excess = b.binary(BinaryOp::Subtract, ratio, real(1.0));
        let excess = b.library(Library::Fabs, &[excess])[0];
        b.unless(excess, Comparison::LessOrEqual, it[3].into(), |b| b.print(power));
        Vec::new()
    });
    let exact = [
        (10.0, 2.0),
        (-2.0, 3.0),
        (-2.0, -2.0),
        (10.0, 22.0),
        (3.0, 33.0),
        (2.0, 1023.0),
        (0.5, 1000.0),
        (9.0, 0.5),
        (81.0, 1.25),
        (4.0, -1.5),
        (-1.0, 1e300),
        (1.05, 30.0),
        (1.0000001, 1e7),
    ];
    let mut random = fastrand::Rng::with_seed(3);
    let spread = (0..150).map(|n| {
        ((random.f64() * 20.0).exp() / 2000.0, (random.f64() - 0.5) * [2.0, 50.0, 1e-9][n % 3], 6.0)
    });
    for (base, exponent, units) in
        exact.map(|(base, exponent)| (base, exponent, 0.0)).into_iter().chain(spread)
    {
        b.call(error, &[base, exponent, f64::powf(base, exponent), units * f64::EPSILON].map(real));
    }
    let specials =
        [0.0, -0.0, 1.0, -1.0, 0.25, -0.25, 3.0, -3.0, 2048.0, f64::INFINITY, f64::NEG_INFINITY, f64::NAN];
    for (base, exponent) in specials.into_iter().flat_map(|base| specials.map(|exponent| (base, exponent))) {
        let expected = f64::powf(base, exponent);
        let power = b.library(Library::Pow, &[real(base), real(exponent)])[0];
        if b.has_infinities() || expected.is_finite() {
            b.print(power);
            b.lines.push((format!("{expected:.3}").to_lowercase(), format!("pow({base}, {exponent})")));
        }
    }
}
