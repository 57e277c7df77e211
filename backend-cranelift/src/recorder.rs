//! A sink for `gimli` that leaves a gap wherever an address belongs, and notes whose it is.

use cranelift_codegen::ir::UserExternalName;
use gimli::LittleEndian;
use gimli::write::{Address, EndianVec, RelocateWriter, Relocation};

use crate::image::Symbol;

/// `gimli` knows a symbol by one number.
pub(crate) fn address(symbol: Symbol, addend: i64) -> Address {
    let name = symbol.to_cranelift();
    Address::Symbol { symbol: (name.namespace as usize) << 32 | name.index as usize, addend }
}

pub(crate) fn symbol_numbered(number: usize) -> Symbol {
    Symbol::from_cranelift(&UserExternalName::new((number >> 32) as u32, number as u32))
}

#[derive(Clone)]
pub(crate) struct Recorder {
    pub(crate) bytes: EndianVec<LittleEndian>,
    pub(crate) relocations: Vec<Relocation>,
}

impl Recorder {
    pub(crate) fn new() -> Recorder {
        Recorder { bytes: EndianVec::new(LittleEndian), relocations: Vec::new() }
    }
}

impl RelocateWriter for Recorder {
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
