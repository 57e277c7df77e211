//! Encodes the debugging information, and adds it to an ELF object.

use cranelift_codegen::ir::UserExternalName;
use gimli::write::{Address, EndianVec, RelocateWriter, Relocation, RelocationTarget, Sections};
use gimli::{LittleEndian, SectionId};
use object::write::{Object, SymbolId};
use object::{RelocationEncoding, RelocationFlags, RelocationKind, SectionKind};
use rustc_hash::FxHashMap;

use super::CodeMap;
use crate::compile::Unit;
use crate::image::Symbol;

/// `gimli` knows a symbol by one number.
pub(super) fn address(symbol: Symbol, addend: i64) -> Address {
    let name = symbol.to_cranelift();
    Address::Symbol { symbol: (name.namespace as usize) << 32 | name.index as usize, addend }
}

fn symbol_numbered(number: usize) -> Symbol {
    Symbol::from_cranelift(&UserExternalName::new((number >> 32) as u32, number as u32))
}

#[derive(Clone)]
struct Section {
    bytes: EndianVec<LittleEndian>,
    relocations: Vec<Relocation>,
}

impl RelocateWriter for Section {
    type Writer = EndianVec<LittleEndian>;

    fn writer(&self) -> &Self::Writer {
        &self.bytes
    }

    fn writer_mut(&mut self) -> &mut Self::Writer {
        &mut self.bytes
    }

    fn relocate(&mut self, relocation: Relocation) {
        self.relocations.push(relocation);
    }
}

pub(crate) fn append(
    unit: &Unit,
    maps: &[CodeMap],
    object: &mut Object,
    symbol_id: impl Fn(Symbol) -> SymbolId,
) -> Result<(), Box<dyn std::error::Error>> {
    let (mut dwarf, frames) = super::describe(unit, maps);
    let mut sections =
        Sections::new(Section { bytes: EndianVec::new(LittleEndian), relocations: Vec::new() });
    dwarf.write(&mut sections)?;
    frames.write_debug_frame(&mut sections.debug_frame)?;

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
