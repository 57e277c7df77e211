//! How structs are shown, and what the interpreter says of their misuse.

use oedc_quads::Operand::{Address, Read};
use oedc_quads::Place::{Deref, Local, Member};
use oedc_quads::{IntBits, Library, Listing, LocalId, MemberId, Op, Target, Type};

use crate::builder::{Builder, int};

/// A program that has made a struct of two `int`s and a tail of two more.
fn with_block(target: Target) -> (Builder, LocalId, Vec<MemberId>) {
    let mut b = Builder::new(target);
    let (ty, members) = b.structure("Block", &[Type::INT; 3], true);
    let block = b.compute(ty.pointer(), |to| Op::New { count: int(2), to });
    (b, block, members)
}

fn interpret(b: &Builder, trace: bool) -> String {
    let (options, mut errors) =
        (oedc_interp::Options { trace, leaks: true, ..Default::default() }, Vec::new());
    oedc_interp::run(&b.program, options, &|_| String::new(), &mut &b""[..], &mut Vec::new(), &mut errors);
    String::from_utf8(errors).unwrap()
}

pub(crate) fn misuse() {
    type Misuse = fn(&mut Builder, LocalId, &[MemberId]);
    let cases: [(Misuse, &str); 6] = [
        (
            |b, block, members| {
                let past = b.index(Address(Member(block, members[2])), int(2));
                b.set(Deref(past), int(1));
            },
            "out of bounds: element 2 of the block, which has 2 elements",
        ),
        (
            |b, block, members| {
                let next = b.index(Address(Member(block, members[0])), int(1));
                b.set(Deref(next), int(1));
            },
            "out of bounds: byte 4 of the block is outside member `m0`",
        ),
        (
            |b, block, members| {
                let tail = Address(Member(block, members[2]));
                b.emit(Op::Move { from: tail, to: tail, count: int(3) });
            },
            "out of bounds: element 2 of the block, which has 2 elements",
        ),
        (
            |b, block, _| {
                let (other, members) = b.structure("Other", &[Type::DOUBLE], false);
                let cast = b.convert(block, other.pointer());
                b.print(Read(Member(cast, members[0])));
            },
            "invalid access: no `double` starts at byte 0 of the block",
        ),
        (
            |b, block, members| {
                b.emit(Op::Delete(block.into()));
                b.emit(Op::Touch(Member(block, members[2])));
            },
            "use after free",
        ),
        (|_, _, _| {}, "leak: 1 `Block` block (16 bytes)"),
    ];
    for (misuse, expected) in cases {
        let (mut b, block, members) = with_block(Target::native(IntBits::B32));
        misuse(&mut b, block, &members);
        let report = interpret(&b, false);
        assert!(report.contains(expected), "{report}");
    }
}

/// Two functions of the library stand between `main` and a block, which is leaked or freed twice.
pub(crate) fn in_the_library() {
    for (deletes, exits, expected) in
        [(0, false, "p.oed:1:1: leak"), (0, true, ""), (2, true, "p.oed:1:1: runtime error: double free")]
    {
        let mut b = Builder::new(Target::native(IntBits::B32));
        let (header, _) = b.structure("Header", &[Type::INT; 2], false);
        let (text, _) = b.structure("Text", &[header, Type::CHAR], true);
        b.program.text_block = text.as_struct();
        let inner = b.define("inner", &[], |b, _| {
            let block = b.compute(text.pointer(), |to| Op::New { count: int(1), to });
            (0..deletes).for_each(|_| b.emit(Op::Delete(block.into())));
            Vec::new()
        });
        let outer = b.define("outer", &[], |b, _| b.call(inner, &[]));
        let file = b.program.files.push("<std>/prelude.oed".into());
        for id in [inner, outer] {
            let function = &mut b.program.functions[id];
            function.start.file = file;
            function.quads.iter_mut().for_each(|quad| quad.pos.file = file);
        }
        b.call(outer, &[]);
        if exits {
            b.library(Library::Exit, &[int(0)]);
        }
        let report = interpret(&b, false);
        assert!(report.starts_with(expected) && report.is_empty() == expected.is_empty(), "{report}");
    }
}

pub(crate) fn listings() {
    let (mut b, block, members) = with_block(Target::native(IntBits::B32));
    let pair = b.define("pair", &[], |_, _| vec![int(1), int(2)]);
    let second = b.call(pair, &[])[1];
    b.set(Member(block, members[1]), second);
    let cell = b.variable(Type::INT.pointer(), None);
    b.set(Local(cell), Address(Member(block, members[1])));
    b.emit(Op::Delete(block.into()));
    let texts = [
        Listing::new(&b.program).to_string(),
        interpret(&b, true),
        oedc_cranelift::layout(&b.program),
        oedc_x86asm::layout(&with_block(Target::DOS).0.program),
    ];
    insta::assert_snapshot!("structs_and_results", texts.join("\n"));
}
