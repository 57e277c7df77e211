//! Removes jumps to the next instruction, over a jump and to a jump, and what that leaves unreached.

use rustc_hash::{FxHashMap, FxHashSet};

use super::following;
use crate::asm::{Line, Mnemonic, Operand, Symbol, instruction};

/// How many jumps to jumps are followed. It ends the search in a loop of them.
const HOPS: usize = 8;

/// Returns whether it removed anything.
pub(super) fn straighten(code: &mut Vec<Line>) -> bool {
    code.retain(|line| *line != Line::Blank);
    thread(code);
    remove_unreached(code);
    for index in 0..code.len() {
        shorten(code, index);
    }
    code.contains(&Line::Blank)
}

fn thread(code: &mut [Line]) {
    let mut onward: FxHashMap<Symbol, Symbol> = FxHashMap::default();
    let mut jump_below = None;
    for line in code.iter().rev() {
        match line {
            Line::Comment(_) => {}
            Line::Label(label) => onward.extend(jump_below.clone().map(|target| (label.clone(), target))),
            _ => jump_below = line.jump().filter(|jump| jump.0 == Mnemonic::Jmp).map(|jump| jump.1.clone()),
        }
    }
    for line in code {
        if let Some((mnemonic, label)) = line.jump() {
            let last = (0..HOPS).fold(label, |label, _| onward.get(label).unwrap_or(label));
            *line = instruction!(mnemonic, Operand::Near(last.clone()));
        }
    }
}

/// Also removes the labels that nothing names.
fn remove_unreached(code: &mut [Line]) {
    let named: FxHashSet<Symbol> = code.iter().flat_map(Line::references).cloned().collect();
    let mut is_reached = true;
    for line in code {
        match line {
            Line::Label(label) if named.contains(label) => is_reached = true,
            Line::Label(_) => *line = Line::Blank,
            Line::Instruction(_) | Line::Mark(_) if !is_reached => *line = Line::Blank,
            Line::Instruction(instruction) => {
                is_reached = !matches!(instruction.mnemonic, Mnemonic::Jmp | Mnemonic::Ret)
            }
            _ => {}
        }
    }
}

fn shorten(code: &mut [Line], index: usize) {
    let Some((mnemonic, label)) = code[index].jump() else { return };
    if stands_at(code, index + 1, label) {
        code[index] = Line::Blank;
        return;
    }
    let Some((next, line)) = following(code, index + 1).next() else { return };
    if let (Some(opposite), Some((Mnemonic::Jmp, target))) = (mnemonic.opposite(), line.jump())
        && stands_at(code, next + 1, label)
    {
        code[index] = instruction!(opposite, Operand::Near(target.clone()));
        code[next] = Line::Blank;
    }
}

/// Whether the label comes before any instruction from `start` on.
fn stands_at(code: &[Line], start: usize, label: &Symbol) -> bool {
    let mut labels = following(code, start).take_while(|(_, line)| matches!(line, Line::Label(_)));
    labels.any(|(_, line)| line.defines() == Some(label))
}
