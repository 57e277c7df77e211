//! Delays the step of a variable, as in `*p++`, until the end of its block. The old and the new value are
//! then never live together, and can share a register.
//!
//! ```text
//! q = p + 1; store p, c; goto top(q)       →       store p, c; q = p + 1; goto top(q)
//! ```
//!
//! - **Needs** to run last, since other passes would not keep the order.
//! - **Keeps** in place a step that another instruction reads.
//! - **Validity, wrapping, frame.** It assumes nothing of them: a step cannot fail, and stays in its block.

use oedc_quads::BinaryOp;

use crate::analysis::world::World;
use crate::ssa::{Body, Kind, Value};

pub(crate) fn sink_steps(body: &mut Body, _: &World) -> bool {
    let (mut is_read, mut changed) = (body.per_value::<bool>(), false);
    for block in body.blocks.keys() {
        let insts = &body.blocks[block].insts;
        let is_step = |value: Value| {
            matches!(body.kind(value), Kind::Index | Kind::Binary(BinaryOp::Add))
                && matches!(body.kind(body.arg(value, 0)), Kind::Parameter)
                && body.as_int(body.arg(value, 1)).is_some()
        };
        insts.iter().flat_map(|&value| &body.insts[value].args).for_each(|&arg| is_read[arg] = true);
        let stays = |&value: &Value| is_read[value] || !is_step(value);
        if !insts.is_sorted_by_key(|value| !stays(value)) {
            let (early, late): (Vec<_>, Vec<_>) = insts.iter().copied().partition(stays);
            (body.blocks[block].insts, changed) = ([early, late].concat(), true);
        }
    }
    changed
}
