//! Writes an object file: ELF, Mach-O or COFF.

use cranelift_module::{Linkage, default_libcall_names};
use cranelift_object::{ObjectBuilder, ObjectModule};
use oedc_quads::Program;

use crate::compile::Unit;
use crate::module;
use crate::platform::Platform;

/// The program as an object file. Linked with the runtime and the C library, it makes an executable.
pub fn object(program: &Program, platform: &Platform, debug_info: bool) -> Result<Vec<u8>, String> {
    let mut unit = Unit::new(program, platform)?;
    unit.keeps_variables = debug_info && !program.optimised;
    write(&unit).map_err(|error| format!("cannot make the object file: {error}"))
}

fn write(unit: &Unit) -> Result<Vec<u8>, Box<dyn std::error::Error>> {
    let image = unit.compile()?;
    let builder = ObjectBuilder::new(unit.isa.clone(), "program", default_libcall_names())?;
    let mut object = ObjectModule::new(builder);
    module::define(&mut object, unit.program, &image, Linkage::Local)?;
    Ok(object.finish().emit()?)
}
