//! Removes what nothing observable depends on. Calls stay, since they may fail or never return.

use cranelift_entity::SecondaryMap;

use crate::analysis::world::World;
use crate::ssa::{Block, Body, ENTRY, Kind, Value};

pub(crate) fn remove_dead_code(body: &mut Body, _: &World) -> bool {
    let mut incoming: SecondaryMap<Block, Vec<&[Value]>> = SecondaryMap::new();
    let mut position: SecondaryMap<Value, Option<(Block, u32)>> = SecondaryMap::new();
    let mut pending: Vec<Value> = body.blocks[ENTRY].params.to_vec();
    for (block, data) in &body.blocks {
        (0..).zip(&data.params).for_each(|(index, &param)| position[param] = Some((block, index)));
        data.exit
            .edges
            .iter()
            .filter(|edge| !edge.args.is_empty())
            .for_each(|edge| incoming[edge.to].push(&edge.args));
        pending.extend(&data.exit.args);
        pending.extend(
            data.insts
                .iter()
                .filter(|&&value| !body.kind(value).is_pure() && !matches!(body.kind(value), Kind::Load(_))),
        );
    }
    let mut is_live = SecondaryMap::<Value, bool>::with_capacity(body.insts.len());
    while let Some(value) = pending.pop() {
        if !std::mem::replace(&mut is_live[value], true) {
            pending.extend(&body.insts[value].args);
            if let Some((block, index)) = position[value] {
                pending.extend(incoming[block].iter().map(|args| args[index as usize]));
            }
        }
    }
    let defined = body.blocks.values().flat_map(|data| data.params.iter().chain(&data.insts));
    let dead: Vec<_> = defined.copied().filter(|&value| !is_live[value]).collect();
    if dead.is_empty() {
        return false;
    }
    dead.into_iter().for_each(|value| body.remove(value));
    body.sweep();
    true
}
