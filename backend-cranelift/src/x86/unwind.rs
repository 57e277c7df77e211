//! Describes the frame of finished code, for the [unwind table](crate::unwind).
//!
//! All is reckoned from the *canonical frame address*: the stack pointer before the call, just above the
//! return address. Without a frame pointer, that is a distance from `rsp`, which changes with each move:
//!
//! ```text
//!                 rsp + 8
//! sub rsp, 24     rsp + 32
//! …
//! add rsp, 24     rsp + 8
//! ret
//! …               rsp + 32 again, since only the body jumps here
//! ```

use cranelift_codegen::isa::unwind::UnwindInst;
use gimli::write::{CallFrameInstruction as Rule, FrameDescriptionEntry};
use gimli::{Register, X86_64 as X};

use super::decode::{Form, Item, Role};
use super::layout::Layout;
use crate::image::Piece;
use crate::recorder::address;

const WORD: i32 = 8;

/// DWARF's numbers for the general registers, by their numbers in an instruction.
const GENERAL: [Register; 16] = [
    X::RAX,
    X::RCX,
    X::RDX,
    X::RBX,
    X::RSP,
    X::RBP,
    X::RSI,
    X::RDI,
    X::R8,
    X::R9,
    X::R10,
    X::R11,
    X::R12,
    X::R13,
    X::R14,
    X::R15,
];

/// `notes` are Cranelift's, on the code as it wrote it.
pub(super) fn entry(
    piece: &Piece,
    items: &[Item],
    layout: &Layout,
    notes: &[(u32, UnwindInst)],
) -> FrameDescriptionEntry {
    let mut rules = frame_address(items);
    rules.extend(saved_registers(notes));
    rules.sort_by_key(|&(offset, _)| offset);
    let size = piece.bytes.len() as u32;
    let mut entry = FrameDescriptionEntry::new(address(piece.symbol, 0), size);
    for (offset, rule) in rules {
        entry.add_instruction(layout.moved_end(offset), rule);
    }
    entry
}

/// Each rule holds from an offset in the old code.
fn frame_address(items: &[Item]) -> Vec<(u32, Rule)> {
    let has_pointer =
        items.iter().any(|item| item.role == Role::SetsFramePointer && matches!(item.form, Form::Fixed));
    let (mut rules, mut depth) = (Vec::new(), WORD);
    // While in an epilogue: the depth to go back to after it.
    let mut body = None;
    for item in items {
        let mut add = |rule| rules.push((item.bytes.end, rule));
        match (item.role, &item.form) {
            (_, &Form::MoveStack { amount }) if !has_pointer => {
                if amount > 0 && body.is_none() {
                    body = Some(depth);
                    add(Rule::RememberState);
                }
                // A tail call that gives back the room of arguments takes the return address along.
                depth = (depth - amount).max(WORD);
                add(Rule::CfaOffset(depth));
            }
            (Role::SavesFramePointer, Form::Fixed) => {
                add(Rule::CfaOffset(2 * WORD));
                add(Rule::Offset(X::RBP, -2 * WORD));
            }
            (Role::SetsFramePointer, Form::Fixed) => add(Rule::CfaRegister(X::RBP)),
            (Role::RestoresFramePointer, Form::Fixed) => {
                body = Some(depth);
                [Rule::RememberState, Rule::Cfa(X::RSP, WORD), Rule::Restore(X::RBP)]
                    .into_iter()
                    .for_each(add);
            }
            (Role::Returns | Role::Jumps, _) if let Some(before) = body.take() => {
                depth = before;
                add(Rule::RestoreState);
            }
            _ => {}
        }
    }
    rules
}

/// Only the code that keeps every register saves any but general ones, and that is never finished.
/// They lie just below the frame pointer's word, which stays even where the pointer goes.
fn saved_registers(notes: &[(u32, UnwindInst)]) -> impl Iterator<Item = (u32, Rule)> {
    let mut lowest = 0;
    notes.iter().filter_map(move |(offset, note)| match *note {
        UnwindInst::DefineNewFrame { offset_downward_to_clobbers, .. } => {
            lowest = -2 * WORD - offset_downward_to_clobbers as i32;
            None
        }
        UnwindInst::SaveReg { clobber_offset, reg } => {
            Some((*offset, Rule::Offset(GENERAL[usize::from(reg.hw_enc())], lowest + clobber_offset as i32)))
        }
        _ => None,
    })
}
