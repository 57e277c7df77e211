//! Replaces instructions by shorter ones, and drops those that the one before has made needless.
//!
//! It assumes that flags are read only by the jump after a comparison, with at most pops and copies of registers
//! between them. So any other instruction may be replaced by one that sets them differently.

use super::following;
use crate::asm::Mnemonic::*;
use crate::asm::Operand::{Memory, Number, Reg};
use crate::asm::Reg::{Ax, Bx, Cx, Dx};
use crate::asm::{Line, Width, instruction};

pub(super) fn choose(code: &mut [Line]) {
    for index in 0..code.len() {
        if code[index].parts().is_some() {
            let is_flags_reused = drop_next(code, index).is_some();
            if let Some(shorter) = shorter(code, index, is_flags_reused) {
                code[index] = shorter;
            }
        }
    }
}

/// Runs once the jumps have their lengths, since `loop` has only a short form.
pub(crate) fn use_loops(code: &mut Vec<Line>) {
    let decrement = instruction!(Dec, Cx);
    code.dedup_by(|jump, before| match jump.parts() {
        Some((Jne, [label])) if *before == decrement => {
            *before = instruction!(Loop, label.clone());
            true
        }
        _ => false,
    });
}

/// Drops a copy that goes straight back, and a comparison whose flags are set already.
fn drop_next(code: &mut [Line], index: usize) -> Option<()> {
    let (next, line) = following(code, index + 1).next()?;
    if line.jump().is_some() && matches!(code[index].parts()?.0, Cmp) {
        let (again, _) = following(code, next + 1).next().filter(|(_, line)| **line == code[index])?;
        code[again] = Line::Blank;
        return None;
    }
    match (code[index].parts()?, line.parts()?) {
        ((Mov, [to @ Memory(_), from @ Reg(_)]), (Mov, [back, again])) if (to, from) == (again, back) => {}
        (
            (Add | Sub | And | Or | Xor | Neg | Inc | Dec | Shl | Shr | Sar, [to, rest @ ..]),
            (Cmp, [tested, Number(0)]),
        ) if to == tested
            && rest != [Number(0)]
            && !matches!(rest, [Reg(count)] if count.width() == Width::Byte) =>
        {
            let (at, line) = following(code, next + 1).next()?;
            let (jump, label) = line.jump()?;
            // The sum may have overflowed, so only its sign and whether it is 0 can be trusted.
            let jump =
                [(Je, Je), (Jne, Jne), (Jl, Js), (Jge, Jns)].into_iter().find(|pair| pair.0 == jump)?.1;
            code[at] = instruction!(jump, crate::asm::Operand::Near(label.clone()));
        }
        _ => return None,
    }
    code[next] = Line::Blank;
    Some(())
}

fn shorter(code: &[Line], index: usize, is_flags_reused: bool) -> Option<Line> {
    let next = || following(code, index + 1).find(|(_, line)| !matches!(line, Line::Label(_)))?.1.parts();
    Some(match code[index].parts()? {
        (Mov, [to, from]) if to == from => Line::Blank,
        (Mov, &[Reg(reg), Number(0)]) if reg.width() == Width::Word => instruction!(Xor, reg, reg),
        (Cmp, &[Reg(reg), Number(0)]) => instruction!(Test, reg, reg),
        (And, &[Reg(reg @ (Ax | Bx | Cx | Dx)), Number(255)]) if !is_flags_reused => {
            instruction!(Mov, reg.high(), 0)
        }
        (Add | Sub, [_, Number(0)]) => Line::Blank,
        (Add, [to, Number(1)]) | (Sub, [to, Number(-1)]) => instruction!(Inc, to.clone()),
        (Sub, [to, Number(1)]) | (Add, [to, Number(-1)]) => instruction!(Dec, to.clone()),
        // Every instruction of the 8087 starts with a wait of its own.
        (Fwait, _) if next()?.0.needs_coprocessor() => Line::Blank,
        _ => return None,
    })
}
