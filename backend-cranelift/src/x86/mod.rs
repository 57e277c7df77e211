//! Finishes x86-64 code in the ways that Cranelift does not: it drops the frame pointer, doubles
//! the width of vectors, shortens jumps, and keeps each small loop within as few cache lines as it can. A tight loop that crosses a line
//! can take twice as long.

mod decode;
mod disassemble;
mod double;
mod frame;
mod layout;
mod unwind;

use cranelift_codegen::isa::unwind::UnwindInst;

pub(crate) use self::disassemble::disassemble;
use crate::image::Code;

pub(crate) fn finish(code: &mut Code, unwind_notes: &[(u32, UnwindInst)], has_avx2: bool) {
    let mut items = decode::decode(code);
    frame::omit_frame_pointer(&mut items);
    if has_avx2 {
        double::double_loops(&mut items, &code.piece.bytes);
    }
    let layout = layout::Layout::new(&items);
    code.piece.bytes = layout.encode(&code.piece.bytes);
    if let Some(entry) = &mut code.unwind {
        *entry = unwind::entry(&code.piece, &items, &layout, unwind_notes);
    }
    let relocations = code.piece.relocations.iter_mut().map(|relocation| &mut relocation.offset);
    let traps = code.traps.iter_mut().map(|trap| &mut trap.offset);
    for offset in relocations.chain(traps).chain(&mut code.block_starts) {
        *offset = layout.moved(*offset);
    }
}
