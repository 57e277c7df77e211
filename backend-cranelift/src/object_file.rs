//! Writes an object file: ELF, Mach-O or COFF.

use cranelift_module::{FuncOrDataId, Linkage, default_libcall_names};
use cranelift_object::{ObjectBuilder, ObjectModule};
use oedc_quads::Program;
use target_lexicon::BinaryFormat;

use crate::compile::{Purpose, Unit};
use crate::dwarf::{self, CodeMap};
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
    if debug_info {
        let symbol_id = |symbol| match ids[&symbol] {
            FuncOrDataId::Func(id) => product.functions[id].expect("it is declared").0,
            FuncOrDataId::Data(id) => product.data_objects[id].expect("it is declared").0,
        };
        let maps: Vec<_> = maps.into_iter().flatten().collect();
        dwarf::append(unit, &maps, &mut product.object, symbol_id)?;
    }
    Ok(product.emit()?)
}
