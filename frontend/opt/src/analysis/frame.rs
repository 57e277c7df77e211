//! How much stack a function takes.
//!
//! A frame holds the slots, and the values that find no register. Nearly every pass can add to those: inlining
//! brings a callee's, a replaced object leaves its fields, and a value that is reused or hoisted lives longer.
//! That is harmless once, but a recursive function pays at every level, and a million small frames must fit.
//! So no pass needs to count for itself: the pipeline asks [`has_swollen`], and then keeps the older body.

use oedc_quads::{Machine, Target};
use rustc_hash::FxHashSet;

use super::world::World;
use crate::ssa::{Body, Cfg, Kind, Loops, Value};

/// A frame that is no larger than this is small. The native stack has 536 bytes for each of a million, and
/// the rest is for the return address, saved registers and what the estimate misses.
fn small_frame(target: Target) -> u64 {
    match target.machine {
        Machine::Native => 320,
        Machine::Dos => 80,
    }
}

/// Whether a function's frame is no longer small, and is more than a quarter larger than it was.
pub(crate) fn has_swollen(before: &Body, after: &Body, world: &World) -> bool {
    let target = world.program.target;
    let bytes = |body| slot_bytes(body, world) + live_bytes(body, target);
    let now = bytes(after);
    now > small_frame(target) && 4 * now > 5 * bytes(before)
}

/// The size of the slots that are still in use.
pub(crate) fn slot_bytes(body: &Body, world: &World) -> u64 {
    let arguments = body.placed().flat_map(|value| body.insts[value].args.iter().copied());
    let used = arguments.chain(body.blocks.values().flat_map(|data| data.exit.uses()));
    let slot_of = |value| if let Kind::SlotAddress(slot) = body.kind(value) { Some(slot) } else { None };
    let slots: FxHashSet<_> = used.filter_map(slot_of).collect();
    slots.into_iter().map(|slot| world.layouts.storage_size(body.slots[slot].storage)).sum()
}

/// The most bytes of values that are needed at once. It errs on the high side: with the blocks laid in a row, a
/// value counts all the way from its definition to its last use.
fn live_bytes(body: &Body, target: Target) -> u64 {
    let word = target.size_of(oedc_quads::Type::STRING);
    let mut changes = Vec::new();
    for (value, life) in lives(body) {
        let bytes = target.size_of(body.ty(value)).max(word).cast_signed();
        changes.extend([(life.start, bytes), (life.end, -bytes)]);
    }
    changes.sort_unstable();
    let totals = changes.into_iter().scan(0, |total, (_, change)| {
        *total += change;
        Some(*total)
    });
    totals.max().unwrap_or(0).cast_unsigned()
}

/// The steps, counted along the row of blocks, for which each value is kept.
fn lives(body: &Body) -> Vec<(Value, std::ops::Range<usize>)> {
    let cfg = Cfg::new(body);
    let (mut born, mut spans, mut step) = (body.per_value::<usize>(), body.per_block::<(usize, usize)>(), 0);
    for &block in &cfg.order {
        let (data, start) = (&body.blocks[block], step);
        for &value in data.params.iter().chain(&data.insts) {
            (born[value], step) = (step, step + 1);
        }
        (spans[block], step) = ((start, step), step + 1);
    }
    let mut last_use = born.clone();
    let uses_in = |block| {
        let data = &body.blocks[block];
        let by_instructions = data
            .insts
            .iter()
            .flat_map(|&user| body.insts[user].args.iter().map(move |&used| (used, Some(user))));
        let all = by_instructions.chain(data.exit.uses().map(|used| (used, None)));
        // The address of a field is made afresh at each use, from its object.
        all.map(|(used, user)| (body.object_behind(used), user))
            .filter(|&(used, _)| !body.kind(used).floats())
    };
    for &block in &cfg.order {
        for (used, user) in uses_in(block) {
            last_use[used] = last_use[used].max(user.map_or(spans[block].1, |user| born[user]));
        }
    }
    // What a loop uses and does not define is needed again in its next pass.
    for the_loop in &Loops::new(&cfg).all {
        let start = spans[the_loop.header].0;
        let end = the_loop.latches.iter().map(|&latch| spans[latch].1).max().unwrap_or(start);
        for (used, _) in the_loop.blocks.iter().flat_map(|&block| uses_in(block)) {
            if born[used] < start {
                last_use[used] = last_use[used].max(end);
            }
        }
    }
    let lives = born.iter().map(|(value, &birth)| (value, birth..last_use[value]));
    lives.filter(|(_, life)| !life.is_empty()).collect()
}
