//! The line table, by which a debugger goes from an address to a line of source, and back.
//!
//! Each function is one sequence of rows. The first row past its prologue is marked, so that a breakpoint
//! on the function stops where the parameters are already in their slots.

use cranelift_entity::PrimaryMap;
use gimli::write::{self, LineProgram, LineString};
use gimli::{Encoding, LineEncoding};
use oedc_quads::{FileId, Program};

use super::code_map::{CodeMap, Row};

pub(super) type Files = PrimaryMap<FileId, write::FileId>;

pub(super) fn table(
    encoding: Encoding,
    program: &Program,
    maps: &[CodeMap],
    folder: &[u8],
) -> (LineProgram, Files) {
    let text = |bytes: &[u8]| LineString::String(bytes.to_vec());
    let main_file = text(program.files[FileId::from_u32(0)].as_bytes());
    let mut lines = LineProgram::new(encoding, LineEncoding::default(), text(folder), None, main_file, None);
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
