//! Lets the `double`s and `long`s that are never needed at once share a slot, and first those that a copy joins.

use cranelift_entity::SecondaryMap;
use fixedbitset::FixedBitSet;
use oedc_quads::{Function, Label, LocalId, Op, Operand, Place, Repr};
use rustc_hash::FxHashSet;

use super::liveness::{Accesses, Graph, is_affordable};
use crate::frame::local_size;

#[derive(Default)]
pub(crate) struct Slots {
    /// A forest, each of whose roots owns a slot.
    parents: SecondaryMap<LocalId, Option<LocalId>>,
    /// The locals that no pointer can reach, and whose lives are known.
    private: FxHashSet<LocalId>,
    /// For an owner, the steps after which its slot is in use.
    ranges: SecondaryMap<LocalId, FixedBitSet>,
}

struct Sharing<'a> {
    function: &'a Function,
    slots: Slots,
    parameters: FxHashSet<LocalId>,
    /// For an owner, the steps that write its slot.
    writes: SecondaryMap<LocalId, Vec<usize>>,
}

impl Slots {
    pub(super) fn shared(function: &Function, is_addressed: impl Fn(LocalId) -> bool) -> Slots {
        let is_private = |&local: &LocalId| {
            let storage = function.locals[local].storage;
            matches!(storage.ty.repr(), Repr::Double | Repr::Long)
                && !storage.is_array()
                && !is_addressed(local)
        };
        let private: Vec<_> = function.locals.keys().filter(is_private).collect();
        let mut sharing = Sharing {
            function,
            slots: Slots::default(),
            writes: SecondaryMap::new(),
            parameters: function.parameters.iter().copied().collect(),
        };
        if !private.is_empty() && is_affordable(function.quads.len(), private.len()) {
            sharing.slots.private.extend(&private);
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

    pub(super) fn is_live_after(&self, owner: LocalId, quad: usize) -> bool {
        self.ranges[owner].contains(quad + 1)
    }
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
        self.function.results().for_each(|result| accesses[result].reads.push(exit));
        for &local in private {
            self.slots.ranges[local] = graph.live_after(&accesses[local]);
            // A write needs the slot even if nothing reads it.
            self.slots.ranges[local].extend(accesses[local].writes.iter().copied());
            self.writes[local] = std::mem::take(&mut accesses[local].writes);
        }
    }

    /// Joins the two sides of each copy.
    fn coalesce(&mut self) {
        let copies = self.function.quads.iter().filter_map(|quad| match quad.op {
            Op::Copy { from: Operand::Read(Place::Local(from)), to: Place::Local(to) } => Some((from, to)),
            _ => None,
        });
        for (from, to) in copies {
            if self.slots.is_private(from) && self.slots.is_private(to) {
                let (from, to) = (self.slots.owner(from), self.slots.owner(to));
                if from != to && !self.overwrites(from, to) && !self.overwrites(to, from) {
                    self.join(from, to);
                }
            }
        }
    }

    /// Whether the first slot is written while the second is in use, other than with a copy of it.
    fn overwrites(&self, first: LocalId, second: LocalId) -> bool {
        let is_copy = |step: usize| {
            matches!(self.function.quads.get(step.wrapping_sub(1)).map(|quad| &quad.op),
    Some(&Op::Copy { from: Operand::Read(Place::Local(from)), .. }) if self.slots.owner(from) == second)
        };
        self.writes[first].iter().any(|&step| self.slots.ranges[second].contains(step) && !is_copy(step))
    }

    /// Moves each slot into the first earlier one that is free for it.
    fn pack(&mut self, private: &[LocalId]) {
        let mut owners = self.function.parameters.clone();
        owners.retain(|&parameter| self.slots.is_private(parameter));
        for &local in private {
            let is_movable = self.slots.owner(local) == local && !self.parameters.contains(&local);
            let is_free = |&&owner: &&LocalId| {
                local_size(self.function, owner) == local_size(self.function, local)
                    && self.slots.ranges[owner].is_disjoint(&self.slots.ranges[local])
            };
            if is_movable {
                match owners.iter().find(is_free) {
                    Some(&owner) => self.join(owner, local),
                    None => owners.push(local),
                }
            }
        }
        for &local in private {
            let owner = self.slots.owner(local);
            self.slots.parents[local] = Some(owner).filter(|&owner| owner != local);
        }
    }

    /// The first keeps its slot, unless the second is a parameter, whose slot the caller chooses.
    fn join(&mut self, first: LocalId, second: LocalId) {
        let (owner, guest) =
            if self.parameters.contains(&second) { (second, first) } else { (first, second) };
        let (range, writes) =
            (std::mem::take(&mut self.slots.ranges[guest]), std::mem::take(&mut self.writes[guest]));
        self.slots.ranges[owner].union_with(&range);
        self.writes[owner].extend(writes);
        self.slots.parents[guest] = Some(owner);
    }
}
