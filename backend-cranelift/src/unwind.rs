//! The unwind table, `.eh_frame`, by which a debugger or a profiler finds each function's caller.
//!
//! It has an entry for each function, which says for every instruction where the return address and the
//! saved registers are. A program never reads it. Cranelift describes the code that it wrote; where
//! [`x86`](crate::x86) rewrites that code, it writes the entry anew.

use cranelift_codegen::CompiledCode;
use cranelift_codegen::isa::TargetIsa;
use cranelift_codegen::isa::unwind::UnwindInfo;
use gimli::write::{EhFrame, FrameDescriptionEntry, FrameTable, RelocationTarget};
use gimli::{DW_EH_PE_pcrel, DW_EH_PE_sdata4};

use crate::image::{Symbol, UnwindTable};
use crate::recorder::{Recorder, address, symbol_numbered};

pub(crate) fn entry(
    symbol: Symbol,
    code: &CompiledCode,
    isa: &dyn TargetIsa,
) -> Option<FrameDescriptionEntry> {
    match code.create_unwind_info(isa).ok()?? {
        UnwindInfo::SystemV(unwind) => Some(unwind.to_fde(address(symbol, 0))),
        _ => None,
    }
}

pub(crate) fn table(
    entries: impl Iterator<Item = FrameDescriptionEntry>,
    isa: &dyn TargetIsa,
) -> UnwindTable {
    let Some(mut common) = isa.create_systemv_cie() else { return UnwindTable::default() };
    common.fde_address_encoding = DW_EH_PE_pcrel | DW_EH_PE_sdata4;
    let (mut table, mut section) = (FrameTable::default(), EhFrame(Recorder::new()));
    let common = table.add_cie(common);
    entries.for_each(|entry| table.add_fde(common, entry));
    table.write_eh_frame(&mut section).expect("every offset in a frame is a multiple of a word");
    let Recorder { bytes, relocations } = section.0;
    let functions = relocations.iter().map(|relocation| match relocation.target {
        RelocationTarget::Symbol(number) => (relocation.offset, symbol_numbered(number)),
        RelocationTarget::Section(_) => unreachable!("`.eh_frame` refers to no section"),
    });
    UnwindTable { functions: functions.collect(), bytes: bytes.into_vec() }
}
