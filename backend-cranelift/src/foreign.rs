//! What a program holds for each C function: a record, which the runtime fills in, and on x86-64 a stub.
//!
//! A function such as `printf` takes any number of arguments, and must be told in `al` how many vector registers
//! may hold one. Cranelift cannot say that, so each call goes through two instructions:
//!
//! ```text
//! printf.stub0:   mov al, 8
//!                 jmp [the address in the record]
//! ```

use cranelift_codegen::binemit::Reloc;
use cranelift_entity::PrimaryMap;
use oedc_quads::{ExternId, Program};

use crate::compile::Unit;
use crate::image::{Piece, Relocation, Symbol};

/// Its last four bytes are the distance from its end to the record.
const STUB: [u8; 8] = [0xB0, 8, 0xFF, 0x25, 0, 0, 0, 0];

/// Appends a [`CFunction`](oedc_runtime::abi::CFunction) for each, and gives their offsets.
pub(crate) fn place_records(program: &Program, strings: &mut Piece) -> PrimaryMap<ExternId, i64> {
    let offsets = program.externs.values().map(|function| {
        let offset = strings.align();
        strings.push_word(0);
        strings
            .bytes
            .extend([&function.library, &function.name].iter().flat_map(|name| name.bytes().chain([0])));
        offset
    });
    offsets.collect()
}

pub(crate) fn stubs(unit: &Unit) -> impl Iterator<Item = Piece> {
    unit.data.extern_offsets.iter().filter(|_| unit.is_x86()).map(|(id, &record)| {
        let distance =
            Relocation { offset: 4, kind: Reloc::X86PCRel4, target: Symbol::Strings, addend: record - 4 };
        Piece { symbol: Symbol::Stub(id), bytes: STUB.into(), relocations: vec![distance] }
    })
}
