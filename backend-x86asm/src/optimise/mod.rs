//! Makes an optimised program's code smaller: shared slots before emission, and peepholes after it.

mod dead_stores;
mod jumps;
mod liveness;
mod reloads;
mod short_forms;
mod slots;

use oedc_quads::Function;

use crate::asm::Line;
pub(crate) use slots::Slots;

/// A pass removes a line by making it blank.
pub(crate) fn improve(code: &mut Vec<Line>, function: &Function, slots: &Slots) {
    while jumps::straighten(code) {}
    reloads::remove(code, slots);
    dead_stores::remove(code, function, slots);
    // An edge of the graph may have held nothing but copies, which have now gone.
    while jumps::straighten(code) {}
    short_forms::choose(code);
    code.retain(|line| *line != Line::Blank);
}

/// The lines from `start` on that an assembler heeds, with their indices.
fn following(code: &[Line], start: usize) -> impl Iterator<Item = (usize, &Line)> {
    (start..).zip(&code[start..]).filter(|(_, line)| !matches!(line, Line::Blank | Line::Comment(_)))
}
