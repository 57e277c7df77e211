//! Takes a value from the register that already holds it, from one label to the next.

use super::Slots;
use crate::asm::Mnemonic::*;
use crate::asm::{Instruction, Line, Operand, Reg};
use crate::library::only_checks;

/// Each pair is a register and some memory or constant that equals it.
struct Contents<'a> {
    slots: &'a Slots,
    pairs: Vec<(Reg, Operand)>,
}

/// Older pairs are forgotten, so that a long run of stores takes linear time.
const PAIRS_KEPT: usize = 16;

pub(super) fn remove(code: &mut [Line], slots: &Slots) {
    let mut contents = Contents { slots, pairs: Vec::new() };
    for line in code {
        match line {
            Line::Label(_) => contents.pairs.clear(),
            Line::Instruction(instruction) if contents.is_redundant(instruction) => *line = Line::Blank,
            Line::Instruction(instruction) => {
                let original = instruction.clone();
                contents.prefer_registers(instruction);
                contents.execute(&original);
            }
            _ => {}
        }
    }
}

impl Contents<'_> {
    fn is_redundant(&self, instruction: &Instruction) -> bool {
        match (instruction.mnemonic, instruction.operands.as_slice()) {
            (Mov, [Operand::Reg(reg), value] | [value, Operand::Reg(reg)]) => {
                self.pairs.iter().any(|pair| (&pair.0, &pair.1) == (reg, value))
            }
            _ => false,
        }
    }

    fn prefer_registers(&self, instruction: &mut Instruction) {
        let width = instruction.operands.first().and_then(Operand::width);
        let (sources, takes_constants) = match instruction.mnemonic {
            Cmp | Push | Imul => (&mut instruction.operands[..], false),
            Add | Sub | And | Or | Xor => (&mut instruction.operands[1..], false),
            Mov => (&mut instruction.operands[1..], true),
            _ => return,
        };
        for source in sources.iter_mut().filter(|source| takes_constants || !source.is_immediate()) {
            if let Some((reg, _)) =
                self.pairs.iter().find(|(reg, value)| value == source && Some(reg.width()) == width)
            {
                *source = Operand::Reg(*reg);
            }
        }
    }

    fn execute(&mut self, instruction: &Instruction) {
        match (instruction.mnemonic, instruction.operands.as_slice()) {
            (Mov, [to, from]) => self.assign(to, from),
            (Lea | Add | Sub | Sbb | And | Or | Xor | Neg | Not | Inc | Shl | Shr | Sar | Fstp, [to, ..]) => {
                self.forget(to);
            }
            (Cwd | Imul | Idiv, _) => [Reg::Ax, Reg::Dx].into_iter().for_each(|reg| self.forget(&reg.into())),
            (Call, [Operand::Near(routine)]) if only_checks(routine) => {}
            (Cmp | Push | Fwait, _) => {}
            (mnemonic, _) if mnemonic.opposite().is_some() || mnemonic.needs_coprocessor() => {}
            _ => self.pairs.clear(),
        }
    }

    fn assign(&mut self, to: &Operand, from: &Operand) {
        self.forget(to);
        match (to, from) {
            (Operand::Reg(_), Operand::Reg(_)) => {}
            (&Operand::Reg(reg), _) if !is_addressed_by(from, reg) => self.pairs.push((reg, from.clone())),
            (Operand::Memory(_), &Operand::Reg(reg)) => self.pairs.push((reg, to.clone())),
            _ => {}
        }
        self.pairs.drain(..self.pairs.len().saturating_sub(PAIRS_KEPT));
    }

    /// Drops what a write to this operand may make untrue.
    fn forget(&mut self, written: &Operand) {
        let private = |operand: &Operand| operand.local().filter(|&local| self.slots.is_private(local));
        self.pairs.retain(|(holder, value)| match *written {
            Operand::Reg(reg) => holder.whole() != reg.whole() && !is_addressed_by(value, reg),
            _ => value.is_immediate() || private(value) != private(written),
        });
    }
}

fn is_addressed_by(operand: &Operand, reg: Reg) -> bool {
    matches!(operand, Operand::Memory(memory) if memory.base == Some(reg.whole()))
}
