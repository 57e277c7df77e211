//! Loop peeling: copies of a loop's first passes go before it, and value numbering then makes use of them.

use oedc_quads::{BinaryOp, Const};
use rustc_hash::FxHashSet;

use crate::analysis::world::World;
use crate::passes::tidy::{clean_up, promote};
use crate::ssa::{Block, Body, Cfg, ExitKind, Kind, Loop, Loops, Test, Value};

const MAX_LOOP_SIZE: usize = 48;
const MAX_PASSES: usize = 4;
/// The size of all the passes of a loop that is written out.
const MAX_TOTAL_SIZE: usize = 120;

/// Writes out each loop of a few passes, whose counter then folds into its body, and peels one pass of those
/// that have invariant work which could not be hoisted.
pub(crate) fn peel(body: &mut Body, world: &World) -> bool {
    let (cfg, loops) = Loops::with_preheaders(body);
    let plan = |the_loop| {
        let once = || is_worth_peeling(body, &cfg, the_loop).then_some(1);
        Some((the_loop, few_passes(body, world, the_loop).or_else(once)?))
    };
    let chosen: Vec<_> = loops.all.iter().filter(|the_loop| the_loop.is_innermost).filter_map(plan).collect();
    if !chosen.is_empty() {
        body.isolate(chosen.iter().map(|(the_loop, _)| &the_loop.blocks[..]));
        for &(the_loop, passes) in &chosen {
            let first = (0..passes).fold(the_loop.header, |next, _| copy_pass(body, the_loop, next));
            the_loop.redirect_entries(body, first);
        }
        promote(body, world);
    }
    clean_up(body, world);
    !chosen.is_empty()
}

/// Gives the start of a copy that goes on to `next` instead of repeating.
fn copy_pass(body: &mut Body, the_loop: &Loop, next: Block) -> Block {
    let copies = body.copy_blocks(None, &the_loop.blocks);
    for &copy in &copies {
        let repeats = body.blocks[copy].exit.edges.iter_mut().filter(|edge| edge.to == copies[0]);
        repeats.for_each(|edge| edge.to = next);
    }
    copies[0]
}

/// The most passes that a rotated loop can make, if that is known and they are worth writing out.
fn few_passes(body: &Body, world: &World, the_loop: &Loop) -> Option<usize> {
    let &[latch] = &the_loop.latches[..] else { return None };
    let exit = &body.blocks[latch].exit;
    let (ExitKind::Branch(Test::Compare(comparison)), &[next, bound]) = (exit.kind, &exit.args[..]) else {
        return None;
    };
    let back = exit.edges.iter().position(|edge| edge.to == the_loop.header)?;
    let position = exit.edges[back].args.iter().position(|&arg| arg == next)?;
    let counter = body.blocks[the_loop.header].params[position];
    if body.kind(next) != Kind::Binary(BinaryOp::Add) || body.arg(next, 0) != counter {
        return None;
    }
    let (step, bound) = (body.as_int(body.arg(next, 1))?, body.as_const(bound)?);
    let mut count = body.as_int(body.blocks[the_loop.entries[0]].exit.edges[0].args[position])?;
    let passes = (1..=MAX_PASSES).find(|_| {
        count = world.bits().wrap(count.wrapping_add(step));
        comparison.fold(Const::Int(count), bound) == Some(back != 0)
    })?;
    (passes * the_loop.size(body) <= MAX_TOTAL_SIZE && !has_calls(body, the_loop)).then_some(passes)
}

/// Next to a call, the rest of a loop costs nothing worth a copy.
fn has_calls(body: &Body, the_loop: &Loop) -> bool {
    let mut kinds =
        the_loop.blocks.iter().flat_map(|&block| &body.blocks[block].insts).map(|&it| body.kind(it));
    kinds.any(|kind| matches!(kind, Kind::Call(_)) && !kind.is_pure())
}

/// Whether an invariant check or load stays in the loop only because something else might fail first.
fn is_worth_peeling(body: &Body, cfg: &Cfg, the_loop: &Loop) -> bool {
    if the_loop.size(body) > MAX_LOOP_SIZE || has_calls(body, the_loop) {
        return false;
    }
    let data = || the_loop.blocks.iter().map(|&block| &body.blocks[block]);
    let varying: FxHashSet<_> = data().flat_map(|data| data.params.iter().chain(&data.insts)).collect();
    let is_held_back = |&value: &Value| match body.kind(value) {
        Kind::Check(_) => !varying.contains(&body.arg(value, 0)),
        Kind::Load(region) => {
            let address = body.arg(value, 0);
            let is_rival =
                |&&other: &&Value| body.kind(other) == Kind::Store(region) && body.arg(other, 0) != address;
            !varying.contains(&address) && !varying.iter().any(is_rival)
        }
        _ => false,
    };
    let certain = the_loop.blocks.iter().filter(|&&block| the_loop.always_runs(cfg, block));
    certain.flat_map(|&block| &body.blocks[block].insts).any(is_held_back)
}
