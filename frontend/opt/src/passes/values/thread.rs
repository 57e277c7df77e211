//! Jump threading. An edge that decides the test of the small block that it enters, as when an inlined
//! function returns `true`, gets its own copy of that block, in which the test then folds.
//!
//! ```text
//! a: goto join(true)                          a: goto yes
//! b: goto join(c)                      →      b: if c goto yes else no
//! join(p): if p goto yes else no
//! ```
//!
//! - **Needs** value numbering to follow, which does the folding.
//! - **Keeps** the graph reducible: a loop's header is never copied.
//! - **Validity, wrapping, frame.** It assumes nothing of them: each path runs the instructions that it ran
//!   before.

use crate::analysis::world::World;
use crate::passes::tidy::promote;
use crate::ssa::{Block, Body, Cfg, Edge, ExitKind, Kind, Value};

const MAX_BLOCK_SIZE: usize = 6;
const MAX_PARAMETERS: usize = 8;

/// Whether a block is small, and ends in a test of its parameters or returns something made of them.
fn is_candidate(body: &Body, block: Block) -> bool {
    let data = &body.blocks[block];
    let is_known_on_entry = |arg: &Value| data.params.contains(arg) || body.as_const(*arg).is_some();
    let may_fold = match data.exit.kind {
        ExitKind::Branch(_) => data.exit.args.iter().all(is_known_on_entry),
        kind => kind == ExitKind::Return && data.insts.len() == 1 && body.can_speculate(data.insts[0]),
    };
    may_fold && (1..=MAX_PARAMETERS).contains(&data.params.len()) && body.block_size(block) <= MAX_BLOCK_SIZE
}

fn decides(body: &Body, edge: &Edge) -> bool {
    let data = &body.blocks[edge.to];
    let is_known = |arg: Value| matches!(body.kind(arg), Kind::Const(_) | Kind::Allocate(_));
    let mut passed = data.params.iter().zip(&edge.args);
    match data.exit.kind {
        ExitKind::Return => passed.any(|(_, &arg)| is_known(arg)),
        _ => passed.all(|(param, &arg)| !data.exit.args.contains(param) || is_known(arg)),
    }
}

pub(crate) fn thread_jumps(body: &mut Body, world: &World) -> bool {
    if !body.blocks.keys().any(|block| is_candidate(body, block)) {
        return false;
    }
    let cfg = Cfg::new(body);
    let mut plans = Vec::new();
    let mut is_planned = cranelift_entity::EntitySet::new();
    // Copying a loop's header would give the loop a second entrance.
    for &block in cfg.order.iter().filter(|&&block| is_candidate(body, block) && !cfg.is_loop_header(block)) {
        let is_decisive =
            |&(pred, index): &(Block, usize)| decides(body, &body.blocks[pred].exit.edges[index]);
        let edges: Vec<_> = cfg.preds(block).iter().copied().filter(is_decisive).collect();
        if !edges.is_empty()
            && cfg.preds(block).len() > 1
            && edges.iter().all(|&(pred, _)| !is_planned.contains(pred))
        {
            is_planned.insert(block);
            plans.push(([block], edges));
        }
    }
    if plans.is_empty() {
        return false;
    }
    body.isolate(plans.iter().map(|(block, _)| &block[..]));
    for (block, edges) in plans {
        for (pred, index) in edges {
            body.blocks[pred].exit.edges[index].to = body.copy_blocks(None, &block)[0];
        }
    }
    promote(body, world);
    true
}
