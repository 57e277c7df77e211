//! Borrowing. Lowering makes a value an owner wherever some call might free its block. Once the calls have been
//! inlined, it often shows that none can, and then the block need not be counted up and down.
//!
//! ```text
//! retain a.name; retain b.name;
//! less = a.score < b.score;             →        less = a.score < b.score;
//! release a.name; release b.name;
//! ```
//!
//! - **Needs** the counting still to be calls, which the inliner leaves until last, and numbered values.
//! - **Keeps** a pair with anything between that looks at a count or frees a block, other than a `retain`.
//! - **Validity.** The owner from which the block was retained is then still there at the release. Releases
//!   that follow one another free the same blocks in any order.
//! - **Wrapping** does not arise, and the **frame** only gains.

use oedc_quads::Counting;

use crate::analysis::world::World;
use crate::ssa::{Block, Body, Cfg, ExitKind, Value};

/// How many instructions and blocks are searched for the releases of one `retain`.
const MAX_STEPS: usize = 200;

pub(crate) fn borrow(body: &mut Body, world: &World) -> bool {
    let is_retain = |body: &Body, value| world.counting(body.kind(value)) == Some(Counting::Retain);
    if !body.placed().any(|value| is_retain(body, value)) {
        return false;
    }
    let (cfg, mut changed) = (Cfg::new(body), false);
    // Going backwards takes an inner pair out of the way of the one around it.
    for &block in cfg.order.iter().rev() {
        for position in (0..body.blocks[block].insts.len()).rev() {
            let retain = body.blocks[block].insts[position];
            if is_retain(body, retain)
                && let Some(releases) = releases(body, world, &cfg, block, position)
            {
                releases.into_iter().chain([retain]).for_each(|call| body.remove(call));
                changed = true;
            }
        }
    }
    body.sweep();
    changed
}

/// The release that each way from a `retain` comes to first, if nothing else leads to any of them.
fn releases(body: &Body, world: &World, cfg: &Cfg, start: Block, position: usize) -> Option<Vec<Value>> {
    let retain = body.blocks[start].insts[position];
    let (counted, counts) = (body.arg(retain, 0), world.effects(body.kind(retain)).writes);
    let is_release = |value: Value| world.counting(body.kind(value)) == Some(Counting::Release);
    let is_in_the_way = |&value: &Value| {
        let effects = world.effects(body.kind(value));
        world.counting(body.kind(value)) != Some(Counting::Retain)
            && (effects.frees || (effects.reads | effects.writes) & counts != 0)
    };
    let (mut pending, mut entered, mut passed) = (vec![(start, position + 1)], Vec::new(), Vec::new());
    let (mut found, mut steps) = (Vec::new(), 0);
    while let Some((block, from)) = pending.pop() {
        let (data, rest) = (&body.blocks[block], &body.blocks[block].insts[from..]);
        let obstacle = rest.iter().take(MAX_STEPS).position(is_in_the_way);
        steps += 1 + obstacle.unwrap_or(rest.len());
        if steps > MAX_STEPS {
            return None;
        } else if let Some(at) = obstacle {
            let mut run = rest[at..].iter().copied().take(MAX_STEPS).take_while(|&value| {
                is_release(value) || body.is_removed(value) || body.kind(value).is_pure()
            });
            found.push(run.find(|&value| is_release(value) && body.insts[value].args.contains(&counted))?);
        } else if data.exit.kind == ExitKind::Return {
            return None;
        } else {
            passed.push(block);
            for edge in &data.exit.edges {
                if !entered.contains(&edge.to) {
                    entered.push(edge.to);
                    pending.push((edge.to, 0));
                }
            }
        }
    }
    let is_closed =
        |&block: &Block| block != start && cfg.preds(block).iter().all(|(pred, _)| passed.contains(pred));
    entered.iter().all(is_closed).then_some(found)
}
