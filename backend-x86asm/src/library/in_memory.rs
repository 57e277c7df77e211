//! Copies of the routines that write and read a real, which use a run of memory in place of the streams.
//!
//! Calling through a pointer instead would cost every program that only uses the streams.

use rustc_hash::FxHashSet;

use crate::asm::{Anchor, Line, Memory, Operand, Symbol};

const SUFFIX: &str = "_in_memory";

/// `bytes.asm` has its own versions of these.
const REPLACED: [&str; 3] = ["__put", "__token_byte", "__refuse_token"];

const COPIED: [&str; 7] = [
    "__put_real",
    "__put_text",
    "__token_sign",
    "__read_significand",
    "__read_exponent",
    "__scale_by_ten",
    "__gather",
];

pub(super) fn copies(units: &[Vec<Line>]) -> Vec<Vec<Line>> {
    let is_copied =
        |unit: &&Vec<Line>| unit.iter().find_map(Line::defines).is_some_and(|name| COPIED.contains(&&**name));
    let mut copies: Vec<_> = units.iter().filter(is_copied).cloned().collect();
    let own = copies.iter().flatten().filter_map(Line::defines).cloned();
    let renamed: FxHashSet<Symbol> = own.chain(REPLACED.map(Symbol::from)).collect();
    for line in copies.iter_mut().flatten() {
        for symbol in symbols(line).into_iter().filter(|symbol| renamed.contains(&**symbol)) {
            *symbol = format!("{symbol}{SUFFIX}").into();
        }
    }
    copies
}

fn symbols(line: &mut Line) -> Vec<&mut Symbol> {
    match line {
        Line::Proc(symbol) | Line::Endp(symbol) | Line::Label(symbol) | Line::Data(Some(symbol), ..) => {
            vec![symbol]
        }
        Line::Instruction(instruction) => instruction.operands.iter_mut().filter_map(symbol).collect(),
        _ => Vec::new(),
    }
}

fn symbol(operand: &mut Operand) -> Option<&mut Symbol> {
    match operand {
        Operand::Offset(symbol, _) | Operand::Short(symbol) | Operand::Near(symbol) => Some(symbol),
        Operand::Memory(Memory { anchor: Anchor::Symbol(symbol), .. }) => Some(symbol),
        _ => None,
    }
}
