//! Debugging information: line tables, frames and, in unoptimised code, variables.

mod entries;
mod sections;
mod types;

use cranelift_codegen::CompiledCode;
use cranelift_codegen::isa::unwind::UnwindInfo;
use cranelift_entity::PrimaryMap;
use gimli::write::{self, Address, DwarfUnit, FrameTable, LineProgram, LineString};
use gimli::{Encoding, Format, LineEncoding};
use oedc_quads::{FileId, FuncId, LocalId, Pos, Program};

pub(crate) use self::sections::append;
use crate::compile::Unit;
use crate::image::Symbol;
use crate::translate::Notes;

const ENCODING: Encoding = Encoding { address_size: 8, format: Format::Dwarf32, version: 4 };

/// The instructions from `start` to `end` come from one place in the source.
#[derive(Clone, Copy)]
struct Row {
    start: u32,
    end: u32,
    pos: Pos,
}

/// What a debugger needs to know of a function's code.
pub(crate) struct CodeMap {
    function: FuncId,
    size: u32,
    /// In order of address. The prologue comes before the first.
    rows: Vec<Row>,
    /// The locals in the frame, each with its offset from the frame pointer.
    slots: Vec<(LocalId, i64)>,
    unwind: Option<UnwindInfo>,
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
            unwind: code.create_unwind_info(&*unit.isa).ok()?,
        })
    }

    fn address(&self, offset: u32) -> Address {
        sections::address(Symbol::Function(self.function), offset.into())
    }
}

fn describe(unit: &Unit, maps: &[CodeMap]) -> (DwarfUnit, FrameTable) {
    let folder = std::env::current_dir().unwrap_or(".".into()).into_os_string().into_encoded_bytes();
    let mut dwarf = DwarfUnit::new(ENCODING);
    let files;
    (dwarf.unit.line_program, files) = line_table(unit.program, maps, &folder);
    entries::write(unit, maps, &mut dwarf.unit, &files, folder);
    (dwarf, frame_table(unit, maps))
}

type Files = PrimaryMap<FileId, write::FileId>;

fn line_table(program: &Program, maps: &[CodeMap], folder: &[u8]) -> (LineProgram, Files) {
    let text = |bytes: &[u8]| LineString::String(bytes.to_vec());
    let main_file = text(program.files[FileId::from_u32(0)].as_bytes());
    let mut lines = LineProgram::new(ENCODING, LineEncoding::default(), text(folder), None, main_file, None);
    let here = lines.default_directory();
    let files: Files =
        program.files.values().map(|path| lines.add_file(text(path.as_bytes()), here, None)).collect();
    for map in maps {
        lines.begin_sequence(Some(map.address(0)));
        let prologue = Row { start: 0, end: 0, pos: program.functions[map.function].start };
        let mut previous = None;
        for (index, &Row { start, pos, .. }) in [&prologue].into_iter().chain(&map.rows).enumerate() {
            // A row for each line, not each quad, has a debugger stop once on each line.
            if previous.replace((pos.file, pos.line)) != Some((pos.file, pos.line)) || index == 1 {
                let row = lines.row();
                (row.address_offset, row.prologue_end) = (start.into(), index == 1);
                (row.file, row.line) = (files[pos.file], pos.line.into());
                lines.generate_row();
            }
        }
        lines.end_sequence(map.size.into());
    }
    (lines, files)
}

fn frame_table(unit: &Unit, maps: &[CodeMap]) -> FrameTable {
    let mut frames = FrameTable::default();
    let common = unit.isa.create_systemv_cie().map(|common| frames.add_cie(common));
    for map in maps {
        if let (Some(common), Some(UnwindInfo::SystemV(unwind))) = (common, &map.unwind) {
            frames.add_fde(common, unwind.to_fde(map.address(0)));
        }
    }
    frames
}
