//! Removes the blocks that only pass values on.
//!
//! The copies on an edge of the optimiser's graph arrive as a block of their own, which SSA construction
//! leaves with just a jump. Kept, it would cost a loop a second taken branch on every pass.

use cranelift_codegen::ir::{Block, BlockArg, Function, InstructionData};
use cranelift_entity::EntitySet;

pub(super) fn bypass_empty_blocks(function: &mut Function) {
    let mut next = function.layout.entry_block();
    while let Some(block) = next {
        next = function.layout.next_block(block);
        let Some(branch) = function.layout.last_inst(block) else { continue };
        let InstructionData::Brif { blocks: mut edges, .. } = function.dfg.insts[branch] else { continue };
        for edge in &mut edges {
            if let Some((target, arguments)) = forwarding(function, edge.block(&function.dfg.value_lists)) {
                *edge = function.dfg.block_call(target, &arguments);
            }
        }
        if let InstructionData::Brif { blocks, .. } = &mut function.dfg.insts[branch] {
            *blocks = edges;
        }
    }
    remove_unreachable_blocks(function);
}

/// Cranelift would too, but in time quadratic in the number that lead to one block.
fn remove_unreachable_blocks(function: &mut Function) {
    let mut reached = EntitySet::with_capacity(function.dfg.num_blocks());
    let mut pending: Vec<_> = function.layout.entry_block().into_iter().collect();
    while let Some(block) = pending.pop() {
        if reached.insert(block) {
            pending.extend(function.block_successors(block));
        }
    }
    let unreached: Vec<_> = function.layout.blocks().filter(|&block| !reached.contains(block)).collect();
    for block in unreached {
        while let Some(inst) = function.layout.first_inst(block) {
            function.layout.remove_inst(inst);
        }
        function.layout.remove_block(block);
    }
}

/// Where a block leads, and with what, if it does nothing else. What it passes on is defined in blocks that
/// dominate it, and so its predecessors too.
fn forwarding(function: &Function, block: Block) -> Option<(Block, Vec<BlockArg>)> {
    let InstructionData::Jump { destination, .. } = function.dfg.insts[function.layout.first_inst(block)?]
    else {
        return None;
    };
    let lists = &function.dfg.value_lists;
    (function.dfg.num_block_params(block) == 0)
        .then(|| (destination.block(lists), destination.args(lists).collect()))
}
