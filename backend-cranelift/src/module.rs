//! Hands an image to a Cranelift module: the common half of the JIT and the object writer.

use cranelift_codegen::ir::Signature;
use cranelift_module::FuncOrDataId::{self, Data, Func};
use cranelift_module::{DataDescription, Linkage, Module, ModuleError, ModuleReloc};
use oedc_quads::Program;
use oedc_runtime::abi::Routine;
use rustc_hash::FxHashMap;

use crate::image::{ALIGNMENT, Image, Piece, Symbol};

pub(crate) type Declarations = FxHashMap<Symbol, FuncOrDataId>;

/// `zeroed` says whether the module defines [`Symbol::Zeroed`] or imports it.
pub(crate) fn define(
    module: &mut impl Module,
    program: &Program,
    image: &Image,
    zeroed: Linkage,
) -> Result<Declarations, Box<ModuleError>> {
    let mut ids = Declarations::default();
    // The code is compiled already, so the module has no use for the true signatures.
    let signature = Signature::new(module.isa().default_call_conv());
    let routines = Routine::ALL.iter().map(|&routine| Symbol::Routine(routine));
    for symbol in image.pieces().map(|piece| piece.symbol).chain([Symbol::Zeroed]).chain(routines) {
        let name = &symbol.name(program);
        let id = match symbol {
            Symbol::Function(_)
            | Symbol::Part(..)
            | Symbol::Version(..)
            | Symbol::Keeping(_)
            | Symbol::Refill
            | Symbol::ThreadEntry
            | Symbol::Stub(_) => Func(module.declare_function(name, Linkage::Local, &signature)?),
            Symbol::Routine(_) => Func(module.declare_function(name, Linkage::Import, &signature)?),
            Symbol::Descriptor => Data(module.declare_data(name, Linkage::Export, false, false)?),
            Symbol::Constants => Data(module.declare_data(name, Linkage::Local, false, false)?),
            Symbol::Strings => Data(module.declare_data(name, Linkage::Local, true, false)?),
            Symbol::Zeroed => Data(module.declare_data(name, zeroed, true, false)?),
        };
        ids.insert(symbol, id);
    }

    for piece in image.pieces() {
        match ids[&piece.symbol] {
            Func(id) => {
                module.define_function_bytes(id, ALIGNMENT, &piece.bytes, &code_relocations(piece, &ids))?;
            }
            Data(id) => module.define_data(id, &describe_data(piece, &ids))?,
        }
    }
    if let (Data(id), true) = (ids[&Symbol::Zeroed], zeroed.is_definable()) {
        let mut data = DataDescription::new();
        data.set_align(ALIGNMENT);
        data.define_zeroinit(image.zeroed as usize);
        module.define_data(id, &data)?;
    }
    Ok(ids)
}

fn code_relocations(piece: &Piece, ids: &Declarations) -> Vec<ModuleReloc> {
    let relocations = piece.relocations.iter().map(|relocation| ModuleReloc {
        offset: relocation.offset,
        kind: relocation.kind,
        name: ids[&relocation.target].into(),
        addend: relocation.addend,
    });
    relocations.collect()
}

fn describe_data(piece: &Piece, ids: &Declarations) -> DataDescription {
    let mut data = DataDescription::new();
    data.set_align(ALIGNMENT);
    data.define(piece.bytes.clone().into());
    for relocation in &piece.relocations {
        let target = data.import_global_value(ids[&relocation.target].into());
        data.write_data_addr(relocation.offset, target, relocation.addend);
    }
    data
}
