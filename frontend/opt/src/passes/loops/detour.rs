//! Takes the rare calls out of a loop. The way to one leaves the loop, finishes that pass in a copy, and enters
//! the loop again. What is left has no call, so its values keep their registers. And since only the call could
//! have given an array another block, the test of its count is now invariant, for `hoist` and `peel`.
//!
//! ```text
//! do {                                again: do {
//!     if (a.count != 1) unshare(a);              if (a.count != 1) goto rare;
//!     a[i] = 0;                  →               a[i] = 0;
//! } while (++i < n);                         } while (++i < n);
//!                                            …
//!                                     rare:  unshare(a); a[i] = 0; if (++i < n) goto again;
//! ```
//!
//! - **Needs** rotated innermost loops.
//! - **Validity, wrapping.** Each path runs the instructions that it ran before.
//! - **Frame.** It copies no slots.

use crate::analysis::world::World;
use crate::passes::tidy::{clean_up, promote};
use crate::ssa::{Block, Body, Cfg, Edge, Exit, Loop, Loops};

const MAX_LOOP_SIZE: usize = 200;

pub(crate) fn add_detours(body: &mut Body, world: &World) -> bool {
    if !body.placed().any(|value| world.is_rare(body.kind(value))) {
        return false;
    }
    let (cfg, loops) = Loops::with_preheaders(body);
    let plan = |the_loop| Some((the_loop, rare_blocks(body, world, &cfg, the_loop)?));
    let chosen: Vec<_> = loops.all.iter().filter(|the_loop| the_loop.is_innermost).filter_map(plan).collect();
    if !chosen.is_empty() {
        // The copy is entered in the middle, so any of its blocks may use what the original has defined.
        body.isolate(chosen.iter().flat_map(|(the_loop, _)| the_loop.blocks.chunks(1)));
        chosen.iter().for_each(|(the_loop, rare)| add_detour(body, the_loop, rare));
        promote(body, world);
    }
    clean_up(body, world);
    !chosen.is_empty()
}

/// The blocks with rare calls, if a pass can avoid them and the loop is small enough to copy.
fn rare_blocks(body: &Body, world: &World, cfg: &Cfg, the_loop: &Loop) -> Option<Vec<Block>> {
    let is_rare =
        |&block: &Block| body.blocks[block].insts.iter().any(|&value| world.is_rare(body.kind(value)));
    let rare: Vec<_> = the_loop.blocks.iter().copied().filter(is_rare).collect();
    let pays = !rare.is_empty()
        && the_loop.size(body) <= MAX_LOOP_SIZE
        && !rare.iter().any(|&block| the_loop.always_runs(cfg, block));
    pays.then_some(rare)
}

fn add_detour(body: &mut Body, the_loop: &Loop, rare: &[Block]) {
    let (copies, again) = (body.copy_blocks(None, &the_loop.blocks), body.add_block_like(the_loop.header));
    let entrance = Edge::new(the_loop.header, &body.blocks[again].params);
    body.blocks[again].exit = Exit::jump(entrance, body.blocks[the_loop.entries[0]].exit.pos);
    the_loop.redirect_entries(body, again);
    let copy_of = |block| the_loop.blocks.iter().position(|&other| other == block).map(|at| copies[at]);
    for (&block, &copy) in the_loop.blocks.iter().zip(&copies) {
        for edge in body.blocks[block].exit.edges.iter_mut().filter(|edge| rare.contains(&edge.to)) {
            edge.to = copy_of(edge.to).expect("a rare block is in the loop");
        }
        let repeats = body.blocks[copy].exit.edges.iter_mut().filter(|edge| edge.to == copies[0]);
        repeats.for_each(|edge| edge.to = again);
    }
}
