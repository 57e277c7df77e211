//! Debugging information, as DWARF: line tables, functions and, in unoptimised code, variables.
//!
//! `code_map` gathers the facts while each function is compiled. `lines`, `entries`, `types` and `values` state
//! them in DWARF's terms, and `sections` encodes that into the object. A variable can be found only if it stays in
//! one slot of the frame, which is why `-g -O0` keeps them all there.

mod attributes;
mod code_map;
mod entries;
mod lines;
mod sections;
mod types;
mod values;

use gimli::write::DwarfUnit;
use gimli::{Encoding, Format};

pub(crate) use self::code_map::CodeMap;
pub(crate) use self::sections::append;
use crate::compile::Unit;

const ENCODING: Encoding = Encoding { address_size: 8, format: Format::Dwarf32, version: 4 };

pub(crate) fn describe(unit: &Unit, maps: &[CodeMap]) -> DwarfUnit {
    let folder = std::env::current_dir().unwrap_or(".".into()).into_os_string().into_encoded_bytes();
    let mut dwarf = DwarfUnit::new(ENCODING);
    let files;
    (dwarf.unit.line_program, files) = lines::table(ENCODING, unit.program, maps, &folder);
    entries::write(unit, maps, &mut dwarf.unit, &files, folder);
    dwarf
}
