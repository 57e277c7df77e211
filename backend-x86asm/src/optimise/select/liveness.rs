//! Where a value may still be read, in a graph whose steps are quads.

use fixedbitset::FixedBitSet;

/// Beyond this many steps times variables, the analysis costs more than a function that may well
/// not fit in the segment is worth.
const BUDGET: usize = 1 << 27;

pub(super) fn is_affordable(steps: usize, variables: usize) -> bool {
    steps.saturating_mul(variables) <= BUDGET
}

pub(super) struct Graph {
    predecessors: Vec<Vec<usize>>,
}

/// The steps that read a variable, and those that replace its whole value. Both are sorted.
#[derive(Clone, Default)]
pub(super) struct Accesses {
    pub reads: Vec<usize>,
    pub writes: Vec<usize>,
}

impl Graph {
    pub(super) fn new(steps: usize) -> Graph {
        Graph { predecessors: vec![Vec::new(); steps] }
    }

    pub(super) fn connect(&mut self, from: usize, to: usize) {
        self.predecessors[to].push(from);
    }

    /// The steps after which the variable's value may be read.
    pub(super) fn live_after(&self, accesses: &Accesses) -> FixedBitSet {
        let mut live = FixedBitSet::with_capacity(self.predecessors.len());
        let mut pending = accesses.reads.clone();
        while let Some(step) = pending.pop() {
            for &before in &self.predecessors[step] {
                if !live.put(before) && accesses.writes.binary_search(&before).is_err() {
                    pending.push(before);
                }
            }
        }
        live
    }
}
