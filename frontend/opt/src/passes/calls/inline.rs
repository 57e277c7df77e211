//! Inlining, and its cost model.

use oedc_quads::{Callee, FuncId, Machine};

use crate::analysis::calls::CallGraph;
use crate::analysis::frame::slot_bytes;
use crate::analysis::world::World;
use crate::ssa::{Block, Bodies, Body, Cfg, Edge, Exit, ExitKind, Kind, Loops, Value};

/// The largest callee to inline: anywhere, in a function that runs often, in a loop, and at its only call.
const TINY: usize = 6;
const IN_HOT_FUNCTION: usize = 30;
const IN_LOOP: usize = 60;
const ONLY_CALL: usize = 150;
/// Added when inlining may let an object or a local stay in registers.
const FOR_ESCAPE: usize = 30;
/// A function stops taking in all but tiny callees when it has grown by this much.
const MAX_GROWTH: usize = 400;
/// A callee's slots stay in its caller's frame for the whole call. These are the most bytes for one callee, and
/// for all of them natively. On DOS one callee's worth is all, and a recursive function takes none.
const MAX_SLOT_BYTES: u64 = 128;
const MAX_FRAME_GROWTH: u64 = 4096;

pub(crate) fn inline_calls(
    body: &mut Body,
    caller: FuncId,
    bodies: &Bodies,
    graph: &CallGraph,
    world: &World,
) -> bool {
    if !body.placed().any(|value| matches!(body.kind(value), Kind::Call(Callee::Direct(_)))) {
        return false;
    }
    let (loops, mut growth) = (Loops::new(&Cfg::new(body)), 0);
    let mut room = match world.program.target.machine {
        _ if graph.is_recursive(caller) => 0,
        Machine::Dos => MAX_SLOT_BYTES,
        Machine::Native => MAX_FRAME_GROWTH,
    };
    body.expand(|body, block, call| {
        let Kind::Call(Callee::Direct(id)) = body.kind(call) else { return None };
        let (callee, is_in_loop) = (&bodies[id], loops.innermost(block).is_some());
        let args = &body.insts[call].args;
        let limit = if world.program.target.machine == Machine::Dos {
            if graph.is_called_once(id) { IN_LOOP } else { args.len() + 2 }
        } else if growth > MAX_GROWTH || !(is_in_loop || graph.is_hot(caller)) {
            TINY + args.len()
        } else {
            let is_local = |&arg: &Value| {
                matches!(body.kind(body.origin(arg)), Kind::Allocate(_) | Kind::SlotAddress(_))
            };
            let bonus = if args.iter().any(is_local) || returns_new_object(callee) { FOR_ESCAPE } else { 0 };
            bonus
                + if graph.is_called_once(id) {
                    ONLY_CALL
                } else if is_in_loop {
                    IN_LOOP
                } else {
                    IN_HOT_FUNCTION
                }
        };
        let size = (callee.blocks.len() <= limit).then(|| callee.size()).filter(|&size| size <= limit)?;
        let calls_itself = || callee.placed().any(|value| callee.kind(value) == body.kind(call));
        let bytes = slot_bytes(callee, world.program.target);
        if id == caller || calls_itself() || bytes > room.min(MAX_SLOT_BYTES) {
            return None;
        }
        (growth, room) = (growth + size, room - bytes);
        Some(splice(body, call, callee))
    })
}

fn returns_new_object(body: &Body) -> bool {
    let mut returns = body.blocks.values().take(8).filter(|data| data.exit.kind == ExitKind::Return);
    returns.any(|data| {
        data.exit.args.iter().any(|&result| matches!(body.kind(body.origin(result)), Kind::Allocate(_)))
    })
}

/// Copies a callee in, as the answer to [`Body::expand`] for a call.
pub(super) fn splice(body: &mut Body, call: Value, callee: &Body) -> (Edge, Block) {
    let (copies, after) =
        (body.copy_blocks(Some(callee), &callee.reverse_postorder()), body.add_sequel(call));
    for &copy in &copies {
        let exit = &mut body.blocks[copy].exit;
        if exit.kind == ExitKind::Return {
            *exit = Exit::jump(Edge::new(after, &exit.args), exit.pos);
        }
    }
    (Edge::new(copies[0], &body.insts[call].args), after)
}
