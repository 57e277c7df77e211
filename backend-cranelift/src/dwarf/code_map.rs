//! Keeps what a debugger needs of a function, before Cranelift's workspace is reused for the next.
//!
//! Each Cranelift instruction is tagged with the index of its quad, and the tag survives into machine code.
//! A quad knows its place in the source, so that gives the place of every address.

use cranelift_codegen::CompiledCode;
use gimli::write::Address;
use oedc_quads::{FuncId, LocalId, Pos};

use crate::compile::Unit;
use crate::image::Symbol;
use crate::recorder::address;
use crate::translate::Notes;

/// The instructions from `start` to `end` come from one place in the source.
#[derive(Clone, Copy)]
pub(super) struct Row {
    pub(super) start: u32,
    pub(super) end: u32,
    pub(super) pos: Pos,
}

/// What a debugger needs to know of a function's code.
pub(crate) struct CodeMap {
    pub(super) function: FuncId,
    pub(super) size: u32,
    /// In order of address. The prologue comes before the first.
    pub(super) rows: Vec<Row>,
    /// The locals in the frame, each with its offset from the frame pointer.
    pub(super) slots: Vec<(LocalId, i64)>,
}

impl CodeMap {
    pub(crate) fn new(unit: &Unit, symbol: Symbol, code: &CompiledCode, notes: &Notes) -> Option<CodeMap> {
        let Symbol::Function(id) = symbol else { return None };
        let function = &unit.program.functions[id];
        let ranges = code
            .buffer
            .get_srclocs_sorted()
            .iter()
            .filter(|range| !range.loc.is_default() && range.start < range.end);
        let rows = ranges.map(|range| {
            let pos = function.quads.get(range.loc.bits() as usize).map_or(function.end, |quad| quad.pos);
            Row { start: range.start, end: range.end, pos }
        });
        let frame = code.buffer.frame_layout()?;
        let slots = notes.slots.iter().map(|&(local, slot)| {
            (local, i64::from(frame.stackslots[slot].offset) - i64::from(frame.frame_to_fp_offset))
        });
        Some(CodeMap {
            function: id,
            size: code.buffer.total_size(),
            rows: rows.collect(),
            slots: slots.collect(),
        })
    }

    pub(super) fn address(&self, offset: u32) -> Address {
        address(Symbol::Function(self.function), offset.into())
    }
}
