//! Keeps the optimiser's memory within bounds, by doing less for a vast program.
//!
//! SSA form takes several times the room of quads, and inlining and unrolling multiply it again. All that is
//! counted here is code, never bytes or time, so the result is the same on every machine.

use oedc_quads::{FuncId, Function, Op, Program};

use crate::ssa::{Bodies, Body};

/// The most weight that is put in SSA form at all.
const AFFORDABLE_WEIGHT: usize = 2_000_000;

/// A function with more blocks or values than this is only simplified: the other passes would multiply its size.
const HUGE_BLOCKS: usize = 20_000;
const HUGE_VALUES: usize = 50_000;

/// Once the program has grown by this many instructions, every function that is left is only simplified.
const MAX_GROWTH: usize = 500_000;

/// The growth is added up after each batch of about this many values.
const BATCH_VALUES: usize = 50_000;

/// The largest function counts twice, for the tables that the passes keep of it.
pub(crate) fn can_afford(program: &Program) -> bool {
    let weights = program.functions.values().map(weight);
    weights.clone().sum::<usize>() + weights.max().unwrap_or(0) <= AFFORDABLE_WEIGHT
}

/// A block takes the room of about three instructions.
fn weight(function: &Function) -> usize {
    let blocks = function.quads.iter().filter(|quad| matches!(quad.op, Op::Label(_) | Op::Branch(..)));
    function.quads.len() + 3 * (1 + blocks.count())
}

/// How much the passes have added to the program so far.
#[derive(Default)]
pub(crate) struct Growth {
    before: usize,
    after: usize,
}

impl Growth {
    pub(crate) fn record(&mut self, before: usize, after: usize) {
        self.before += before;
        self.after += after;
    }

    /// Whether a function may get the passes that make it larger.
    pub(crate) fn allows(&self, body: &Body) -> bool {
        let is_huge = body.blocks.len() > HUGE_BLOCKS || body.insts.len() > HUGE_VALUES;
        !is_huge && self.after <= self.before + MAX_GROWTH
    }
}

/// Divides functions, in their order, into runs that are worked on together.
pub(crate) fn batches(functions: impl IntoIterator<Item = FuncId>, bodies: &Bodies) -> Vec<Vec<FuncId>> {
    let (mut batches, mut batch, mut values) = (Vec::new(), Vec::new(), 0);
    for id in functions {
        batch.push(id);
        values += bodies[id].insts.len();
        if values >= BATCH_VALUES {
            batches.push(std::mem::take(&mut batch));
            values = 0;
        }
    }
    batches.push(batch);
    batches
}
