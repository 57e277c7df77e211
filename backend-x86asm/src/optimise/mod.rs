//! The emitter for optimised programs.
//!
//! `select` turns a function's quads into `steps` over variables; `copies`, `strides` and `memory_operands` make them
//! fewer; `allocate` gives the variables registers; `text` writes instructions by way of `spell`; and `jumps` and
//! `short_forms` tidy those.

mod allocate;
mod convention;
mod copies;
mod counting;
mod flow;
mod jumps;
mod memory_operands;
mod select;
mod short_forms;
mod spell;
mod steps;
mod strides;
mod text;

use cranelift_entity::SecondaryMap;
use oedc_quads::{Call, Callee, FuncId, Op, Program};

use crate::asm::Line;
use crate::context::Context;
use crate::frame::Frame;
pub(crate) use convention::Summary;
pub(crate) use short_forms::use_loops;

/// The functions with callees first, so that a caller knows what each changes. In a cycle one must come too soon.
pub(crate) fn order(program: &Program) -> Vec<FuncId> {
    let (mut order, mut is_seen) = (Vec::new(), SecondaryMap::<FuncId, bool>::new());
    let mut pending: Vec<_> = program.functions.keys().map(|id| (id, false)).collect();
    while let Some((id, has_callees_done)) = pending.pop() {
        if has_callees_done {
            order.push(id);
        } else if !std::mem::replace(&mut is_seen[id], true) {
            pending.push((id, true));
            pending.extend(program.functions[id].quads.iter().filter_map(|quad| match quad.op {
                Op::Call(Call { callee: Callee::Direct(callee), .. }) => Some((callee, false)),
                _ => None,
            }));
        }
    }
    order
}

/// The lines between `proc` and `endp`.
pub(crate) fn body(context: &mut Context, id: FuncId) -> (Vec<Line>, Frame) {
    let mut selection = select::select(context, id);
    copies::coalesce(&mut selection.code, selection.vars.values_mut().flatten());
    strides::reduce(&mut selection.code);
    copies::coalesce(&mut selection.code, selection.vars.values_mut().flatten());
    counting::count_down(&mut selection.code, &context.names.pool);
    copies::remove_needless(&mut selection.code);
    memory_operands::read_factors(&mut selection.code, context);
    memory_operands::fold(&mut selection.code);
    copies::split_at_loops(&mut selection.code);
    let locals = text::locals_in_memory(&mut selection);
    let allocation = allocate::allocate(&mut selection.code, !locals.is_empty());
    let frame = text::frame(context, &context.program.functions[id], &selection, &allocation, locals);
    let (mut lines, summary) = text::write(context, &selection, &allocation, &frame);
    context.summaries[id] = Some(summary);
    while jumps::straighten(&mut lines) {}
    short_forms::choose(&mut lines);
    lines.retain(|line| *line != Line::Blank);
    (lines, frame)
}

/// The lines from `start` on that an assembler heeds, with their indices. A pass removes a line by making it blank.
fn following(code: &[Line], start: usize) -> impl Iterator<Item = (usize, &Line)> {
    (start..).zip(&code[start..]).filter(|(_, line)| !matches!(line, Line::Blank | Line::Comment(_)))
}
