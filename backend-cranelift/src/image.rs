//! A compiled program, before its parts have addresses.
//!
//! Code and data come as [`Piece`]s: bytes, with a [`Relocation`] for each gap where an address belongs. The JIT,
//! the object writer and the built-in linker all start from this, and differ only in who fills the gaps.

use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::ir::UserExternalName;
use gimli::write::FrameDescriptionEntry;
use oedc_quads::{ExternId, Fault, FuncId, Pos, Program};
use oedc_runtime::abi::{PROGRAM_SYMBOL, Routine};

use crate::versions::Version;

/// Every function starts on a cache line, and so does each block of data.
pub(crate) const ALIGNMENT: u64 = 64;

/// Something that code or data can hold the address of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Symbol {
    Function(FuncId),
    /// A part of a function that is [split](crate::split).
    Part(FuncId, u32),
    /// The code of a function that has [two versions](crate::versions).
    Version(FuncId, Version),
    /// Calls a rare function, and keeps every register.
    Keeping(FuncId),
    /// Calls [`Routine::Refill`], and keeps every register.
    Refill,
    /// Where the runtime enters compiled code on a new thread.
    ThreadEntry,
    Routine(Routine),
    /// Leads to a C function. See [`foreign`](crate::foreign).
    Stub(ExternId),
    /// What the runtime knows of the program.
    Descriptor,
    /// The read-only tables.
    Constants,
    Strings,
    /// The free lists and the static variables.
    Zeroed,
}

impl Symbol {
    const UNNUMBERED: [Symbol; 6] = [
        Symbol::Refill,
        Symbol::Descriptor,
        Symbol::Constants,
        Symbol::Strings,
        Symbol::Zeroed,
        Symbol::ThreadEntry,
    ];

    pub(crate) fn to_cranelift(self) -> UserExternalName {
        match self {
            Symbol::Function(function) => UserExternalName::new(0, function.as_u32()),
            Symbol::Part(function, part) => UserExternalName::new(7 + part, function.as_u32()),
            Symbol::Keeping(function) => UserExternalName::new(6, function.as_u32()),
            Symbol::Version(function, version) => {
                UserExternalName::new(4 + version as u32, function.as_u32())
            }
            Symbol::Routine(routine) => UserExternalName::new(1, routine as u32),
            Symbol::Stub(function) => UserExternalName::new(3, function.as_u32()),
            _ => UserExternalName::new(2, Self::UNNUMBERED.iter().take_while(|&&s| s != self).count() as u32),
        }
    }

    pub(crate) fn from_cranelift(name: &UserExternalName) -> Symbol {
        match name.namespace {
            0 => Symbol::Function(FuncId::from_u32(name.index)),
            1 => Symbol::Routine(Routine::ALL[name.index as usize]),
            2 => Self::UNNUMBERED[name.index as usize],
            3 => Symbol::Stub(ExternId::from_u32(name.index)),
            4 => Symbol::Version(FuncId::from_u32(name.index), Version::Any),
            5 => Symbol::Version(FuncId::from_u32(name.index), Version::Newer),
            6 => Symbol::Keeping(FuncId::from_u32(name.index)),
            later => Symbol::Part(FuncId::from_u32(name.index), later - 7),
        }
    }

    /// Unique in the program. A function's has its number, which keeps it apart from its overloads and
    /// from every name in the C library.
    pub(crate) fn name(self, program: &Program) -> String {
        match self {
            // An `@` in an ELF symbol would start a version.
            Symbol::Function(id) => {
                format!("{}.{}", program.qualified_name(id).replace('@', "$"), id.as_u32())
            }
            Symbol::Part(id, part) => format!("{}.part{part}", Symbol::Function(id).name(program)),
            Symbol::Version(id, Version::Any) => Symbol::Function(id).name(program) + ".any",
            Symbol::Version(id, Version::Newer) => Symbol::Function(id).name(program) + ".newer",
            Symbol::Keeping(id) => Symbol::Function(id).name(program) + ".keeping",
            Symbol::Routine(routine) => routine.symbol().into(),
            Symbol::Stub(id) => format!("{}.stub{}", program.externs[id].name, id.as_u32()),
            Symbol::Refill => "oed_refill_keeping_registers".into(),
            Symbol::ThreadEntry => "oed_thread_entry".into(),
            Symbol::Descriptor => PROGRAM_SYMBOL.into(),
            Symbol::Constants => "oed_constants".into(),
            Symbol::Strings => "oed_strings".into(),
            Symbol::Zeroed => "oed_zeroed".into(),
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Relocation {
    pub(crate) offset: u32,
    pub(crate) kind: Reloc,
    pub(crate) target: Symbol,
    pub(crate) addend: i64,
}

/// A function's code or a block of data, with the places in it that await an address.
#[derive(Clone)]
pub(crate) struct Piece {
    pub(crate) symbol: Symbol,
    pub(crate) bytes: Vec<u8>,
    pub(crate) relocations: Vec<Relocation>,
}

impl Piece {
    pub(crate) fn new(symbol: Symbol) -> Piece {
        Piece { symbol, bytes: Vec::new(), relocations: Vec::new() }
    }

    /// Pads it to a whole number of words, and tells where the next byte will go.
    pub(crate) fn align(&mut self) -> i64 {
        self.bytes.resize(self.bytes.len().next_multiple_of(8), 0);
        self.bytes.len() as i64
    }

    pub(crate) fn push_word(&mut self, word: u64) {
        self.bytes.extend(word.to_le_bytes());
    }

    pub(crate) fn push_address(&mut self, target: Symbol, addend: i64) {
        let offset = self.bytes.len() as u32;
        self.relocations.push(Relocation { offset, kind: Reloc::Abs8, target, addend });
        self.push_word(0);
    }
}

/// A function's machine code, with the offsets in it that matter later.
pub(crate) struct Code {
    pub(crate) piece: Piece,
    pub(crate) traps: Vec<TrapSite>,
    pub(crate) block_starts: Vec<u32>,
    /// Its entry in the unwind table, if there is to be one.
    pub(crate) unwind: Option<FrameDescriptionEntry>,
}

/// An instruction that raises a signal when a check fails.
pub(crate) struct TrapSite {
    pub(crate) offset: u32,
    pub(crate) fault: Fault,
    pub(crate) pos: Pos,
}

/// The contents of [`.eh_frame`](crate::unwind).
#[derive(Default)]
pub(crate) struct UnwindTable {
    pub(crate) bytes: Vec<u8>,
    /// The offset of each four-byte gap for the distance to a function, in the order of the code.
    pub(crate) functions: Vec<(usize, Symbol)>,
}

pub(crate) struct Image {
    pub(crate) code: Vec<Piece>,
    pub(crate) descriptor: Piece,
    pub(crate) constants: Piece,
    pub(crate) strings: Piece,
    /// The size of [`Symbol::Zeroed`].
    pub(crate) zeroed: u64,
    pub(crate) unwind: UnwindTable,
}

impl Image {
    pub(crate) fn pieces(&self) -> impl Iterator<Item = &Piece> {
        [&self.descriptor, &self.constants].into_iter().chain(&self.code).chain([&self.strings])
    }
}
