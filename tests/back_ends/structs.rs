//! Structs, texts, several results and failures.

use oedc_quads::Comparison::*;
use oedc_quads::Operand::{Address, Read};
use oedc_quads::Place::{Local, Member};
use oedc_quads::*;

use crate::builder::{Builder, int, line, real};

fn long(value: i64) -> Operand {
    Operand::Const(Const::Long(value))
}

pub(crate) fn blocks(b: &mut Builder) {
    let (header, counts) = b.structure("Header", &[Type::LONG, Type::INT], false);
    let (text, text_parts) = b.structure("Text", &[header, Type::CHAR], true);
    let (item, parts) = b.structure("Item", &[Type::CHAR, Type::DOUBLE, header.pointer()], false);
    let (block, block_parts) = b.structure("Block", &[header, item], true);
    b.program.text_block = text.as_struct();
    b.program.structs[item.as_struct().unwrap()].keeps_count = true;
    let hello =
        Operand::Const(Const::Text(b.program.texts.push("hello".into()), header.as_struct().unwrap()));

    let items = b.compute(item.pointer(), |to| Op::New { count: int(5), to });
    b.count(int(0), (GreaterOrEqual, int(5)), 1, |b, index| {
        let (item, number) = (b.index(items.into(), index), b.convert(index, Type::DOUBLE));
        b.set(Member(item, parts[1]), number);
        b.set(Member(item, parts[2]), hello);
    });
    let made = b.compute(block.pointer(), |to| Op::New { count: int(6), to });
    let (held, tail) = (b.convert(made, header.pointer()), Address(Member(made, block_parts[1])));
    let (second, last) = (b.index(tail, int(1)), b.index(tail, int(4)));
    b.set(Member(held, counts[0]), long(7));
    b.show(Read(Member(last, parts[1])), Const::double(0.0));
    let count = b.compute(Type::INT, |to| Op::Extent { pointer: items.into(), to }).into();
    for (from, to, expected) in
        [(items.into(), tail, 4.0), (tail, second.into(), 3.0), (second.into(), tail, 4.0)]
    {
        b.emit(Op::Move { from, to, count });
        b.show(Read(Member(last, parts[1])), Const::double(expected));
    }
    let distance = b.compute(Type::INT, |to| Op::Distance { left: second.into(), right: last.into(), to });
    b.show(distance, Const::Int(-3));
    let again = b.convert(held, block.pointer());
    let [first, same, other] =
        [made, again, items].map(|of| b.compute(Type::INT, |to| Op::Identity { of: of.into(), to }));
    for (hash, differs) in [(same, false), (other, true)] {
        let difference = b.binary(BinaryOp::Xor, first, hash);
        let truth = b.convert(difference, Type::BOOL);
        b.show(truth, Const::Bool(differs));
    }
    let inner = b.convert(Address(Member(again, block_parts[0])), header.pointer());
    b.show(Read(Member(inner, counts[0])), Const::Long(7));
    let greeting = b.convert(Read(Member(last, parts[2])), text.pointer());
    b.show_bytes(Address(Member(greeting, text_parts[1])), int(6), "hello\0");
    let null = Operand::Const(Const::Null(item.pointer()));
    b.emit(Op::Move { from: null, to: null, count: int(0) });
    [held.into(), items.into(), null].into_iter().for_each(|pointer| b.emit(Op::Delete(pointer)));
}

pub(crate) fn several_results(b: &mut Builder) {
    let kinds = [Repr::Char, Repr::Long, Repr::Double, Repr::Bool, Repr::Int];
    let most = if b.program.target == Target::DOS { 101 } else { 2001 };
    for count in [2, 7, 8, most] {
        let values: Vec<_> = (0..count)
            .map(|n| arith::convert(IntBits::B16, Const::Int(n), kinds[n as usize % 5]).unwrap())
            .collect();
        let types: Vec<_> = values.iter().map(|value| value.ty()).collect();
        let reverse = b.define("reverse", &types, |_, all| all.iter().rev().map(|&it| it.into()).collect());
        let results = b.call(reverse, &values.iter().copied().map(Operand::Const).collect::<Vec<_>>());
        results
            .into_iter()
            .zip(values.into_iter().rev())
            .step_by(1 + count as usize / 30)
            .for_each(|(result, value)| b.show(result, value));
    }

    // Fibonacci's pairs, by recursion, into the members of nested structs.
    let (pair, halves) = b.structure("Pair", &[Type::LONG, Type::LONG], false);
    let (outer, members) = b.structure("Outer", &[Type::DOUBLE, pair], false);
    let fill = b.define("fill", &[pair.pointer(), Type::LONG], |b, it| {
        b.set(Member(it[0], halves[1]), it[1]);
        Vec::new()
    });
    let own = b.program.functions.next_key();
    b.define("fibonacci", &[Type::INT], |b, n| {
        let whole = b.variable(outer, None);
        b.call(fill, &[Address(Member(whole, members[1])), long(1)]);
        let pair = b.compute(pair.pointer(), |to| Op::Copy {
            from: Address(Member(whole, members[1])),
            to: Local(to),
        });
        b.unless(n[0], Equal, int(0), |b| {
            let (arguments, second) =
                (vec![b.binary(BinaryOp::Subtract, n[0], int(1))], b.temporary(Type::LONG));
            let call = |first| {
                Op::Call(Call {
                    callee: Callee::Direct(own),
                    arguments,
                    result: Some(first),
                    more_results: vec![second],
                })
            };
            let first = b.compute(Type::LONG, call);
            let sum = b.binary(BinaryOp::Add, first, second);
            b.set(Member(pair, halves[0]), second);
            b.set(Member(pair, halves[1]), sum);
        });
        halves.iter().map(|&half| Read(Member(pair, half))).collect()
    });
    let results = b.call(own, &[int(90)]);
    b.show(results[1], Const::Long(4_660_046_610_375_530_309));
    let plain = b.variable(outer, None);
    b.set(Member(plain, members[0]), real(2.0));
    b.show(Read(Member(plain, members[0])), Const::double(2.0));
    b.once_optimised = |program| {
        let fibonacci = program.functions.values().find(|function| function.name == "fibonacci").unwrap();
        assert!(fibonacci.locals.values().all(|local| !local.storage.is_aggregate()));
    };
}

pub(crate) fn loops_over_indices(b: &mut Builder) {
    b.for_each(&[Const::Int(3)], |b, length| {
        let length = b.compute(Type::INT, |to| Op::Copy { from: length, to: Local(to) }).into();
        let last = b.binary(BinaryOp::Subtract, length, int(1));
        // Only the last goes out of bounds.
        for (first, end, step, offset) in [
            (int(0), (GreaterOrEqual, length), 1, 0),
            (last, (Less, int(0)), -1, 0),
            (int(0), (GreaterOrEqual, last), 1, 1),
            (last, (Less, int(0)), -1, -1),
        ] {
            b.count(first, end, step, |b, counter| {
                let index = b.binary(BinaryOp::Add, counter, int(offset));
                b.emit(Op::Check(Check::Bounds { index, length }));
                b.print(index);
                b.emit(Op::Check(Check::Bounds { index, length }));
            });
        }
    });
    [0, 1, 2, 2, 1, 0, 1, 2, 1, 0].into_iter().for_each(|index| b.expect(Const::Int(index), "an index"));
    (b.errors, b.status) = ("p.oed:1:1: runtime error: out of bounds: index -1, length 3\n", 70);
    b.once_optimised = |program| {
        assert_eq!(program.ops().filter(|op| matches!(op, Op::Check(Check::Bounds { .. }))).count(), 1);
    };
}

pub(crate) fn failure_at_a_site(b: &mut Builder) {
    b.program.sites = (10..400).map(line).collect();
    let bytes = b.string("too ...!");
    b.for_each(&[0, 299, 300, 301].map(Const::Int), |b, site| {
        let site = b.compute(Type::INT, |to| Op::Copy { from: site, to: Local(to) }).into();
        let failure = Failure {
            fault: Fault::AssertionFailed,
            site: Some(site),
            detail: Detail::Text { bytes, length: int(7) },
        };
        let letter = b.index(bytes, int(4));
        b.set(Place::Deref(letter), Operand::Const(Const::Char(b'a')));
        b.unless(site, Less, int(300), |b| b.emit(Op::Fail(Box::new(failure))));
        b.print(site);
    });
    [0, 299].into_iter().for_each(|site| b.expect(Const::Int(site), "a site"));
    (b.errors, b.status) = ("p.oed:310:1: runtime error: assertion failed: too a..\n", 70);
}

pub(crate) fn function_values(b: &mut Builder) {
    let (value, members) = b.structure("fn", &[Type::INT], false);
    let multiply = |b: &mut Builder, factor| {
        b.define("multiply", &[Type::INT], |b, n| {
            let product = b.binary(BinaryOp::Multiply, n[0], int(factor));
            (0..8).for_each(|_| b.print(product));
            vec![product]
        })
    };
    let targets: Vec<_> = (0..40).map(|factor| multiply(b, factor)).collect();
    let dispatcher = b.define("@call", &[Type::INT; 2], |b, it| {
        let (result, labels) =
            (b.variable(Type::INT, None), targets.iter().map(|_| b.label()).collect::<Vec<_>>());
        let (default, end) = (b.label(), b.label());
        b.emit(Op::Switch { index: it[0].into(), targets: labels.clone(), default });
        for (label, &target) in labels.into_iter().zip(&targets) {
            b.emit(Op::Label(label));
            let product = b.call(target, &[it[1].into()])[0];
            b.set(Local(result), product);
            b.emit(Op::Jump(end));
        }
        b.emit(Op::Label(default));
        b.emit(Op::Fail(Box::new(Failure { fault: Fault::NilReference, site: None, detail: Detail::None })));
        b.emit(Op::Label(end));
        vec![result.into()]
    });
    let apply = b.define("apply", &[value.pointer()], |b, it| {
        b.call(dispatcher, &[Read(Member(it[0], members[0])), int(2)])
    });
    let function = b.variable(value, None);
    b.set(Member(function, members[0]), int(21));
    (0..8).for_each(|_| b.expect(Const::Int(42), "the target's own line"));
    let product = b.call(apply, &[Address(Local(function))])[0];
    b.show(product, Const::Int(42));
    (b.errors, b.status) = ("p.oed:1:1: runtime error: nil reference\n", 70);
    b.call(dispatcher, &[int(-1), int(0)]);
    b.once_optimised = |program| assert!(!program.ops().any(|op| matches!(op, Op::Switch { .. })));
}
