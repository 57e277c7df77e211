//! Lets locals that are never needed at once share a slot, and first those that a copy joins.

use std::collections::BTreeSet;

use cranelift_entity::SecondaryMap;
use fixedbitset::FixedBitSet;
use oedc_quads::{Function, Label, LocalId, Op, Operand, Place};
use rustc_hash::FxHashSet;

use super::liveness::{Accesses, Graph, is_affordable};
use crate::frame::local_size;

/// By default every local has a slot of its own.
#[derive(Default)]
pub(crate) struct Slots {
    /// A forest, each of whose roots owns a slot.
    parents: SecondaryMap<LocalId, Option<LocalId>>,
    /// The locals that no pointer can reach.
    private: FxHashSet<LocalId>,
}

struct Sharing<'a> {
    function: &'a Function,
    slots: Slots,
    /// For an owner, the steps after which its slot is in use.
    ranges: SecondaryMap<LocalId, FixedBitSet>,
    parameters: FxHashSet<LocalId>,
}

impl Slots {
    pub(crate) fn shared(function: &Function) -> Slots {
        let private = private_locals(function);
        let mut sharing = Sharing {
            function,
            slots: Slots { parents: SecondaryMap::new(), private: private.iter().copied().collect() },
            ranges: SecondaryMap::new(),
            parameters: function.parameters.iter().copied().collect(),
        };
        if is_affordable(function.quads.len(), private.len()) {
            sharing.find_ranges(&private);
            sharing.coalesce();
            sharing.pack(&private);
        }
        sharing.slots
    }

    /// The local whose slot this one uses.
    pub(crate) fn owner(&self, mut local: LocalId) -> LocalId {
        while let Some(parent) = self.parents[local] {
            local = parent;
        }
        local
    }

    pub(super) fn is_private(&self, local: LocalId) -> bool {
        self.private.contains(&local)
    }
}

/// Leaves out those that the function never names, but for its parameters and result. Further
/// results are not private: the caller reads them where they lie.
fn private_locals(function: &Function) -> Vec<LocalId> {
    let mut named: BTreeSet<_> = function.parameters.iter().copied().chain(function.result).collect();
    let mut addressed: FxHashSet<_> = function.more_results.iter().copied().collect();
    for quad in &function.quads {
        named
            .extend(quad.op.destination().and_then(Place::local).into_iter().chain(quad.op.written_locals()));
        quad.op.for_each_operand(|operand| {
            if let Operand::Address(Place::Local(local)) = operand {
                addressed.insert(local);
            }
        });
    }
    let is_private =
        |&local: &LocalId| !addressed.contains(&local) && !function.locals[local].storage.is_aggregate();
    named.into_iter().filter(is_private).collect()
}

impl Sharing<'_> {
    /// Step 0 is the entry, which writes the parameters. The quads follow, and then the exit.
    fn find_ranges(&mut self, private: &[LocalId]) {
        let quads = &self.function.quads;
        let exit = quads.len() + 1;
        let mut labels: SecondaryMap<Label, usize> = SecondaryMap::new();
        for (step, quad) in (1..).zip(quads) {
            if let Op::Label(label) = quad.op {
                labels[label] = step;
            }
        }
        let mut graph = Graph::new(exit + 1);
        let mut accesses: SecondaryMap<LocalId, Accesses> = SecondaryMap::new();
        graph.connect(0, 1);
        self.function.parameters.iter().for_each(|&parameter| accesses[parameter].writes.push(0));
        for (step, quad) in (1..).zip(quads) {
            let next = if let Op::Return = quad.op {
                Some(exit)
            } else {
                quad.op.falls_through().then_some(step + 1)
            };
            quad.op.targets().map(|label| labels[label]).chain(next).for_each(|to| graph.connect(step, to));
            quad.op.for_each_operand(|operand| {
                operand
                    .place()
                    .and_then(Place::local)
                    .into_iter()
                    .for_each(|read| accesses[read].reads.push(step));
            });
            for written in quad.op.written_locals() {
                accesses[written].writes.push(step);
            }
        }
        self.function.result.into_iter().for_each(|result| accesses[result].reads.push(exit));
        for &local in private {
            self.ranges[local] = graph.live_after(&accesses[local]);
            // A write needs the slot even if nothing reads it.
            self.ranges[local].extend(accesses[local].writes.iter().copied());
        }
    }

    /// Joins the two sides of each copy, and then of each operation that could work in place.
    fn coalesce(&mut self) {
        let ops = || self.function.quads.iter().map(|quad| &quad.op);
        let copies = ops().filter_map(|op| match *op {
            Op::Copy { from: Operand::Read(Place::Local(from)), to: Place::Local(to) } => Some((from, to)),
            _ => None,
        });
        let updates = ops().filter_map(|op| match *op {
            Op::Binary { left: Operand::Read(Place::Local(from)), right: Operand::Const(_), to, .. } => {
                Some((from, to))
            }
            _ => None,
        });
        for (from, to) in copies.chain(updates).collect::<Vec<_>>() {
            if self.slots.is_private(from) && self.slots.is_private(to) {
                self.try_join(self.slots.owner(from), self.slots.owner(to));
            }
        }
    }

    /// Moves each slot into the first earlier one that is free for it.
    fn pack(&mut self, private: &[LocalId]) {
        let mut owners = self.function.parameters.clone();
        owners.retain(|&parameter| self.slots.is_private(parameter));
        for &local in private {
            let is_movable = self.slots.owner(local) == local && !self.parameters.contains(&local);
            if is_movable && !owners.iter().any(|&owner| self.try_join(owner, local)) {
                owners.push(local);
            }
        }
        for &local in private {
            let owner = self.slots.owner(local);
            self.slots.parents[local] = Some(owner).filter(|&owner| owner != local);
        }
    }

    /// The first keeps its slot, unless the second is a parameter, whose slot the caller chooses.
    fn try_join(&mut self, first: LocalId, second: LocalId) -> bool {
        let fits = first != second
            && local_size(self.function, first) == local_size(self.function, second)
            && self.ranges[first].is_disjoint(&self.ranges[second]);
        if fits {
            let (owner, guest) =
                if self.parameters.contains(&second) { (second, first) } else { (first, second) };
            let range = std::mem::take(&mut self.ranges[guest]);
            self.ranges[owner].union_with(&range);
            self.slots.parents[guest] = Some(owner);
        }
        fits
    }
}
