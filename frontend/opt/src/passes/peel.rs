//! Loop peeling, for an invariant check that cannot move before its loop because something else might
//! fail first. A copy of the first pass makes the check, and value numbering then drops it from the rest.

use rustc_hash::FxHashSet;

use super::clean_up::clean_up;
use super::promote::promote;
use crate::analysis::loops::{Loop, Loops};
use crate::analysis::world::World;
use crate::ssa::{Body, Cfg, Kind};

const MAX_LOOP_SIZE: usize = 48;

pub(crate) fn peel(body: &mut Body, world: &World) -> bool {
    let (cfg, loops) = Loops::with_preheaders(body);
    let chosen: Vec<_> = loops.all.iter().filter(|the_loop| is_worth_peeling(body, &cfg, the_loop)).collect();
    if !chosen.is_empty() {
        body.isolate(chosen.iter().map(|the_loop| &the_loop.blocks[..]));
        for the_loop in &chosen {
            let copies = body.copy_blocks(None, &the_loop.blocks);
            for &copy in &copies {
                body.blocks[copy]
                    .exit
                    .edges
                    .iter_mut()
                    .filter(|edge| edge.to == copies[0])
                    .for_each(|edge| edge.to = the_loop.header);
            }
            the_loop.redirect_entries(body, copies[0]);
        }
        promote(body, world);
    }
    clean_up(body, world);
    !chosen.is_empty()
}

fn is_worth_peeling(body: &Body, cfg: &Cfg, the_loop: &Loop) -> bool {
    if !the_loop.is_innermost || the_loop.size(body) > MAX_LOOP_SIZE {
        return false;
    }
    let data = || the_loop.blocks.iter().map(|&block| &body.blocks[block]);
    let varying: FxHashSet<_> = data().flat_map(|data| data.params.iter().chain(&data.insts)).collect();
    // Next to a call, a check costs nothing worth a copy.
    let has_calls = varying
        .iter()
        .any(|&&value| matches!(body.kind(value), Kind::Call(_)) && !body.kind(value).is_pure());
    let mut certain = the_loop
        .blocks
        .iter()
        .filter(|&&block| the_loop.always_runs(cfg, block))
        .flat_map(|&block| &body.blocks[block].insts);
    !has_calls
        && certain.any(|&value| {
            matches!(body.kind(value), Kind::Check(_)) && !varying.contains(&body.arg(value, 0))
        })
}
