//! Replaces single instructions by shorter ones.
//!
//! The emitter reads the flags only straight after the instruction that it meant to set them, and
//! never from a sum with a constant, so a replacement may set them differently.

use super::following;
use crate::asm::Mnemonic::{Add, Cmp, Dec, Fwait, Inc, Mov, Push, Sub, Test, Xor};
use crate::asm::Operand::{Number, Reg};
use crate::asm::Reg::{Ax, Bp, Sp};
use crate::asm::{Line, Width, instruction};

pub(super) fn choose(code: &mut [Line]) {
    for index in 0..code.len() {
        if let Some(shorter) = shorter(code, index) {
            code[index] = shorter;
        }
    }
}

fn shorter(code: &[Line], index: usize) -> Option<Line> {
    let next = || following(code, index + 1).find(|(_, line)| !matches!(line, Line::Label(_)))?.1.parts();
    Some(match code[index].parts()? {
        (Mov, &[Reg(reg), Number(0)]) if reg.width() == Width::Word => instruction!(Xor, reg, reg),
        (Cmp, &[Reg(reg), Number(0)]) => instruction!(Test, reg, reg),
        (Add | Sub, [_, Number(0)]) => Line::Blank,
        (Add, [to, Number(1)]) | (Sub, [to, Number(-1)]) => instruction!(Inc, to.clone()),
        (Sub, [to, Number(1)]) | (Add, [to, Number(-1)]) => instruction!(Dec, to.clone()),
        (Sub, [Reg(Sp), Number(2)]) => instruction!(Push, Ax),
        (Add, [Reg(Sp), _]) if next()? == (Mov, &[Reg(Sp), Reg(Bp)]) => Line::Blank,
        // Every instruction of the 8087 starts with a wait of its own.
        (Fwait, _) if next()?.0.needs_coprocessor() => Line::Blank,
        _ => return None,
    })
}
