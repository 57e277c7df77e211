//! Keeps what a debugger needs of a function, before Cranelift's workspace is reused for the next.
//!
//! Each Cranelift instruction is tagged with the index of its quad, and the tag survives into machine code.
//! A quad knows its place in the source, so that gives the place of every address.
//!
//! The library's functions get no map. Their text is in no file, and a debugger steps over code without lines.

use cranelift_codegen::CompiledCode;
use gimli::write::Address;
use oedc_quads::{FuncId, Function, LocalId, LocalKind, Place, Pos, Quad};
use rustc_hash::{FxHashMap, FxHashSet};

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
    /// The function's own code, or one of its parts.
    symbol: Symbol,
    pub(super) size: u32,
    /// In order of address. The prologue comes before the first.
    pub(super) rows: Vec<Row>,
    /// The locals in the frame, each with its offset from the frame pointer.
    pub(super) slots: Vec<(LocalId, i64)>,
    /// The parameters as the source has them.
    pub(super) parameters: Vec<LocalId>,
}

impl CodeMap {
    pub(crate) fn new(unit: &Unit, symbol: Symbol, code: &CompiledCode, notes: &Notes) -> Option<CodeMap> {
        let (Symbol::Function(id) | Symbol::Part(id, _)) = symbol else { return None };
        let (program, function) = (unit.program, &unit.program.functions[id]);
        if program.is_library(function.start.file) {
            return None;
        }
        let (parameters, body) =
            if unit.keeps_variables() { source_parameters(function) } else { Default::default() };
        let ranges = code.buffer.get_srclocs_sorted().iter();
        let ranges = ranges.filter(|range| !range.loc.is_default() && range.start < range.end);
        let mut rows: Vec<Row> = Vec::new();
        for range in ranges.skip_while(|range| (range.loc.bits() as usize) < body) {
            let mut pos = function.quads.get(range.loc.bits() as usize).map_or(function.end, |quad| quad.pos);
            // What is inlined from the library counts as part of the line before it.
            if program.is_library(pos.file) {
                pos = rows.last().map_or(function.start, |row| row.pos);
            }
            // The register allocator's moves have no place. Those that open a block go with its first quad.
            let block = code.bb_starts[code.bb_starts.partition_point(|&start| start <= range.start) - 1];
            let start = if rows.last().is_some_and(|row| row.end <= block) { block } else { range.start };
            rows.push(Row { start, end: range.end, pos });
        }
        let frame = code.buffer.frame_layout()?;
        let slots = notes.slots.iter().map(|&(local, slot)| {
            (local, i64::from(frame.stackslots[slot].offset) - i64::from(frame.frame_to_fp_offset))
        });
        Some(CodeMap {
            function: id,
            symbol,
            size: code.buffer.total_size(),
            rows,
            parameters,
            slots: slots.collect(),
        })
    }

    pub(super) fn address(&self, offset: u32) -> Address {
        address(self.symbol, offset.into())
    }
}

/// A value arrives as scalars, `word@0` and `word@1`, which the first quads gather in the variable `word`.
/// Gives the parameters with that variable in their stead, and the index of the quad after those.
fn source_parameters(function: &Function) -> (Vec<LocalId>, usize) {
    let mut wholes = FxHashMap::default();
    for (id, local) in function.locals.iter().filter(|(_, local)| local.kind == LocalKind::Variable) {
        wholes.entry(local.name.as_str()).or_insert(id);
    }
    let (mut parameters, mut gathered) = (Vec::new(), FxHashSet::default());
    for &id in &function.parameters {
        let scalar_of = function.locals[id].name.split_once('@').filter(|(name, _)| !name.is_empty());
        let whole = scalar_of.and_then(|(name, _)| wholes.get(name).copied());
        gathered.extend(whole.map(|_| id));
        parameters.push(whole.unwrap_or(id));
    }
    parameters.dedup();
    let gathers = |quad: &Quad| {
        let mut found = false;
        quad.op.for_each_operand(|it| {
            found |= it.place().and_then(Place::local).is_some_and(|id| gathered.contains(&id))
        });
        found
    };
    let end = function.quads.iter().rposition(gathers).map_or(0, |last| {
        let rest = &function.quads[last..];
        last + rest.iter().take_while(|quad| quad.pos == rest[0].pos).count()
    });
    (parameters, end)
}
