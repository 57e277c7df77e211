//! Writes the [`Descriptor`] through which the runtime starts a program and words its errors.

use cranelift_entity::EntityRef;
use oedc_quads::{Check, Fault, FileId, Op, Program, RefType};
use oedc_runtime::abi::{Descriptor, Trap, TrappingFunction};

use crate::compile::Unit;
use crate::image::{Code, Piece, Symbol, TrapSite};

/// Those that every program names.
const FAULTS: [Fault; 7] = [
    Fault::NilReference,
    Fault::NullPointer,
    Fault::DivisionByZero,
    Fault::MissingReturn,
    Fault::NegativeArraySize,
    Fault::OutOfMemory,
    Fault::StackOverflow,
];

/// The others are named, after all else, only in a program that [raises](raises_errors) errors of its own.
fn raised_faults() -> impl Iterator<Item = Fault> {
    Fault::ALL.iter().copied().filter(|fault| !FAULTS.contains(fault))
}

fn raises_errors(program: &Program) -> bool {
    program.ops().any(|op| matches!(op, Op::Fail(_) | Op::Check(Check::Bounds { .. })))
}

/// A text that an error can refer to by number. They are numbered in this order.
#[derive(Clone, Copy)]
pub(crate) enum Name {
    File(FileId),
    Fault(Fault),
    Type(RefType),
}

impl Name {
    pub(crate) fn number(self, program: &Program) -> u32 {
        let classes = program.files.len() + FAULTS.len();
        (match self {
            Name::File(file) => file.index(),
            Name::Fault(fault) if let Some(rank) = raised_faults().position(|f| f == fault) => {
                classes + program.classes.len() + program.interfaces.len() + rank
            }
            Name::Fault(fault) => program.files.len() + FAULTS.iter().take_while(|&&f| f != fault).count(),
            Name::Type(RefType::Class(class)) => classes + class.index(),
            Name::Type(RefType::Interface(interface)) => classes + program.classes.len() + interface.index(),
        }) as u32
    }
}

fn names(program: &Program) -> impl Iterator<Item = &str> {
    let files = program.files.values().map(String::as_str);
    let classes = program.classes.values().map(|class| class.name.as_str());
    let interfaces = program.interfaces.values().map(|interface| interface.name.as_str());
    let raised = raises_errors(program).then(raised_faults).into_iter().flatten();
    files
        .chain(FAULTS.map(Fault::kind))
        .chain(classes)
        .chain(interfaces)
        .chain(raised.map(|fault| fault.kind()))
}

/// The descriptor, followed by the tables that it points to.
pub(crate) fn write(unit: &Unit, functions: &[Code]) -> Piece {
    let program = unit.program;
    let functions: Vec<_> = functions.iter().filter(|code| !code.traps.is_empty()).collect();
    let sites = || functions.iter().flat_map(|code| &code.traps);
    let functions_start = size_of::<Descriptor>();
    let traps_start = functions_start + functions.len() * size_of::<TrappingFunction>();
    let names_start = traps_start + sites().count() * size_of::<Trap>();

    let mut piece = Piece::new(Symbol::Descriptor);
    piece.push_address(Symbol::Function(program.entry), 0);
    piece.push_address(Symbol::Zeroed, 0);
    for start in [names_start, traps_start, functions_start] {
        piece.push_address(Symbol::Descriptor, start as i64);
    }
    piece.push_word(functions.len() as u64);
    match unit.doubled.is_empty() {
        true => piece.push_word(0),
        false => piece.push_address(Symbol::Zeroed, unit.data.is_newer_offset),
    }
    for code in &functions {
        piece.push_address(code.piece.symbol, 0);
        piece.push_word(code.traps.len() as u64);
    }
    for &TrapSite { offset, fault, pos } in sites() {
        let [kind, file] = [Name::Fault(fault), Name::File(pos.file)].map(|name| name.number(program));
        piece.bytes.extend([offset, kind, file, pos.line, pos.column].map(u32::to_le_bytes).as_flattened());
    }
    debug_assert_eq!(piece.bytes.len(), names_start);
    piece.bytes.extend(names(program).flat_map(|name| name.bytes().chain([0])));
    piece
}
