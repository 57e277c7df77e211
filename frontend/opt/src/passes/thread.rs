//! Jump threading. An edge that decides the test of the small block that it enters, as when an
//! inlined function returns `true`, gets its own copy of that block, in which the test then folds.

use super::promote::promote;
use crate::analysis::world::World;
use crate::ssa::{Block, Body, Cfg, ExitKind, Kind, Value};

const MAX_BLOCK_SIZE: usize = 6;
const MAX_PARAMETERS: usize = 8;

pub(crate) fn thread_jumps(body: &mut Body, world: &World) -> bool {
    let is_candidate = |body: &Body, block: Block| {
        let data = &body.blocks[block];
        let is_known_on_entry = |arg: &Value| data.params.contains(arg) || body.as_const(*arg).is_some();
        matches!(data.exit.kind, ExitKind::Branch(_))
            && (1..=MAX_PARAMETERS).contains(&data.params.len())
            && data.exit.args.iter().all(is_known_on_entry)
            && body.block_size(block) <= MAX_BLOCK_SIZE
    };
    if !body.blocks.keys().any(|block| is_candidate(body, block)) {
        return false;
    }
    let cfg = Cfg::new(body);
    let mut plans: Vec<([Block; 1], Vec<(Block, usize)>)> = Vec::new();
    let mut is_planned = cranelift_entity::EntitySet::new();
    // Copying a loop's header would give the loop a second entrance.
    for &block in cfg.order.iter().filter(|&&block| is_candidate(body, block) && !cfg.is_loop_header(block)) {
        let data = &body.blocks[block];
        let decides = |&(pred, index): &(Block, usize)| {
            let mut passed = data.params.iter().zip(&body.blocks[pred].exit.edges[index].args);
            passed.all(|(param, &arg)| {
                !data.exit.args.contains(param)
                    || matches!(body.kind(arg), Kind::Const(_) | Kind::Allocate(_))
            })
        };
        let edges: Vec<_> = cfg.preds(block).iter().copied().filter(decides).collect();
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
