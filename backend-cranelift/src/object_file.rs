//! Writes an object file: ELF, Mach-O or COFF.
//!
//! `cranelift_object` writes the code and the data, and knows each format's relocations. The sections that only
//! tools read are added here, for ELF: the unwind table always, and DWARF on request.

use cranelift_module::{FuncOrDataId, Linkage, default_libcall_names};
use cranelift_object::{ObjectBuilder, ObjectModule};
use object::write::{Object, Relocation, SymbolId};
use object::{RelocationEncoding, RelocationFlags, RelocationKind, SectionKind};
use oedc_quads::Program;
use target_lexicon::BinaryFormat;

use crate::compile::{Purpose, Unit};
use crate::dwarf::{self, CodeMap};
use crate::image::{Symbol, UnwindTable};
use crate::module;
use crate::platform::Platform;

/// The program as an object file. Linked with the runtime and the C library, it makes an executable.
pub fn object(program: &Program, platform: &Platform, debug_info: bool) -> Result<Vec<u8>, String> {
    let unit = Unit::new(program, platform, if debug_info { Purpose::Debugging } else { Purpose::Running })?;
    if debug_info && unit.isa.triple().binary_format != BinaryFormat::Elf {
        return Err("`-g` works only for Linux targets".into());
    }
    write(&unit).map_err(|error| format!("cannot make the object file: {error}"))
}

fn write(unit: &Unit) -> Result<Vec<u8>, Box<dyn std::error::Error>> {
    let debug_info = unit.purpose == Purpose::Debugging;
    let (image, maps) = unit
        .compile_and(|symbol, code, notes| debug_info.then(|| CodeMap::new(unit, symbol, code, notes))?)?;
    let mut module =
        ObjectModule::new(ObjectBuilder::new(unit.isa.clone(), "program", default_libcall_names())?);
    let ids = module::define(&mut module, unit.program, &image, Linkage::Local)?;
    let mut product = module.finish();
    let symbol_id = |symbol| match ids[&symbol] {
        FuncOrDataId::Func(id) => product.functions[id].expect("it is declared").0,
        FuncOrDataId::Data(id) => product.data_objects[id].expect("it is declared").0,
    };
    if unit.platform.has_unwind_table() {
        append_unwind_table(&image.unwind, &mut product.object, symbol_id)?;
    }
    if debug_info {
        let maps: Vec<_> = maps.into_iter().flatten().collect();
        dwarf::append(dwarf::describe(unit, &maps), &mut product.object, symbol_id)?;
    }
    Ok(product.emit()?)
}

fn append_unwind_table(
    table: &UnwindTable,
    object: &mut Object,
    symbol_id: impl Fn(Symbol) -> SymbolId,
) -> object::write::Result<()> {
    let section = object.add_section(Vec::new(), ".eh_frame".into(), SectionKind::ReadOnlyData);
    object.append_section_data(section, &table.bytes, 8);
    let (kind, encoding) = (RelocationKind::Relative, RelocationEncoding::Generic);
    let flags = RelocationFlags::Generic { kind, encoding, size: 32 };
    table.functions.iter().try_for_each(|&(offset, function)| {
        object.add_relocation(
            section,
            Relocation { offset: offset as u64, symbol: symbol_id(function), addend: 0, flags },
        )
    })
}
