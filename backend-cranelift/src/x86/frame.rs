//! Cranelift gives every x86-64 function a frame pointer, but needs it only to reach arguments on the stack.

use super::decode::{Form, Item, Role};

/// Keeps the stack pointer where the body expects it, unless the body has no use for the stack.
pub(super) fn omit_frame_pointer(items: &mut [Item]) {
    let count = |role| items.iter().filter(|item| item.role == role).count();
    // A tail call that needs more room for arguments moves the frame, and sets the pointer twice.
    if count(Role::UsesFramePointer) > 0 || count(Role::SetsFramePointer) != 1 {
        return;
    }
    // Probing a large frame, and passing arguments on the stack, move `rsp` in ways that no unwind table
    // can follow.
    if items.iter().filter(|item| matches!(item.form, Form::MoveStack { amount: ..0 })).count() > 1 {
        return;
    }
    let word = if count(Role::UsesStack) > 0 { 8 } else { 0 };
    for item in items.iter_mut() {
        item.form = match item.role {
            Role::SavesFramePointer if word > 0 => Form::MoveStack { amount: -word },
            Role::RestoresFramePointer if word > 0 => Form::MoveStack { amount: word },
            Role::SavesFramePointer | Role::RestoresFramePointer => Form::Removed,
            // An epilogue has already given back all that its prologue took.
            Role::SetsFramePointer | Role::ResetsStack => Form::Removed,
            _ => continue,
        };
    }
    // Each is part of a prologue or an epilogue, so nothing jumps between the two that are merged.
    for index in 2..items.len() {
        if let [first, middle, last] = &mut items[index - 2..=index]
            && matches!(middle.role, Role::SetsFramePointer | Role::ResetsStack)
            && let (&Form::MoveStack { amount }, &Form::MoveStack { amount: more }) =
                (&first.form, &last.form)
            && (amount < 0) == (more < 0)
        {
            (first.form, last.form) = (Form::MoveStack { amount: amount + more }, Form::Removed);
        }
    }
}
