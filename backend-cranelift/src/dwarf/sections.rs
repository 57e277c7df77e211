//! Encodes the debugging information, and adds it to an ELF object.
//!
//! It is full of addresses that only the linker will know: of functions, of variables, and of places in its
//! own sections. Each is written as a gap, with a relocation.

use gimli::SectionId;
use gimli::write::{DwarfUnit, Relocation, RelocationTarget, Sections};
use object::write::{Object, SymbolId};
use object::{RelocationEncoding, RelocationFlags, RelocationKind, SectionKind};
use rustc_hash::FxHashMap;

use crate::image::Symbol;
use crate::recorder::{Recorder, symbol_numbered};

pub(crate) fn append(
    mut dwarf: DwarfUnit,
    object: &mut Object,
    symbol_id: impl Fn(Symbol) -> SymbolId,
) -> Result<(), Box<dyn std::error::Error>> {
    let mut sections = Sections::new(Recorder::new());
    dwarf.write(&mut sections)?;

    let mut ids = FxHashMap::<SectionId, _>::default();
    let Ok(()) = sections.for_each(|id, section| {
        if !section.bytes.slice().is_empty() {
            let added = object.add_section(Vec::new(), id.name().into(), SectionKind::Debug);
            object.append_section_data(added, section.bytes.slice(), 1);
            ids.insert(id, added);
        }
        Ok::<_, std::convert::Infallible>(())
    });
    Ok(sections.for_each(|id, section| {
        section.relocations.iter().try_for_each(|&Relocation { offset, size, target, addend, .. }| {
            let symbol = match target {
                RelocationTarget::Symbol(number) => symbol_id(symbol_numbered(number)),
                RelocationTarget::Section(target) => object.section_symbol(ids[&target]),
            };
            let (kind, encoding) = (RelocationKind::Absolute, RelocationEncoding::Generic);
            let flags = RelocationFlags::Generic { kind, encoding, size: 8 * size };
            object.add_relocation(
                ids[&id],
                object::write::Relocation { offset: offset as u64, symbol, addend, flags },
            )
        })
    })?)
}
