//! Where each local lives.

use std::cmp::Reverse;

use cranelift_codegen::ir::{StackSlot, StackSlotData, StackSlotKind, Value};
use cranelift_entity::SecondaryMap;
use cranelift_frontend::Variable;
use oedc_quads::{Check, Function, LocalId, LocalKind, Op, Operand, Place};
use oedc_runtime::abi::STACK_SIZE;

use super::Translator;
use super::places::Address;

/// SSA construction and register allocation pay for each long-lived local in each block. Past this
/// many pairs, the least used locals live in the frame instead.
const LIVENESS_BUDGET: usize = 1 << 20;

/// Nor may their lives, counted in blocks, add up to more than this much and so much for each block. There are
/// not registers for more, so the allocator would only put them in the frame more slowly.
const FREE_LIFE: usize = 1 << 14;
const LIFE_PER_BLOCK: usize = 32;

/// A local that is assigned once, and last used within this many blocks, costs too little to count.
const SHORT_LIFE: usize = 8;

#[derive(Clone, Copy)]
pub(super) enum Home {
    /// One quad assigns it, and has not been reached yet.
    Unassigned,
    Value(Value),
    Variable(Variable),
    Frame(StackSlot),
    /// In the frame of a function that is split.
    Shared(Address),
}

#[derive(Clone, Copy, Default)]
struct Usage {
    writes: u32,
    mentions: u32,
    first_block: u32,
    last_block: u32,
    has_address: bool,
}

impl Usage {
    fn life(self) -> usize {
        (self.last_block - self.first_block) as usize
    }

    fn mention(&mut self, block: u32) -> &mut Usage {
        if self.mentions == 0 {
            self.first_block = block;
        }
        (self.mentions, self.last_block) = (self.mentions + 1, block);
        self
    }
}

/// How a function uses each local, and roughly how many blocks it will have.
fn survey(function: &Function) -> (SecondaryMap<LocalId, Usage>, u32) {
    let (mut usages, mut block) = (SecondaryMap::<_, Usage>::with_capacity(function.locals.len()), 1);
    // A result is a variable, since the end of a function may be reached with nothing assigned.
    for local in function.parameters.iter().copied().chain(function.results().flat_map(|result| [result; 2]))
    {
        usages[local].mention(block).writes += 1;
    }
    for quad in &function.quads {
        quad.op.for_each_operand(|operand| {
            if let Some(local) = operand.place().and_then(Place::local) {
                usages[local].mention(block).has_address |= operand == Operand::Address(Place::Local(local));
            }
        });
        for local in quad.op.written_locals() {
            usages[local].mention(block).writes += 1;
        }
        block += match quad.op {
            Op::Switch { ref targets, .. } => targets.len() as u32,
            Op::Check(Check::Bounds { .. }) => 1,
            ref op => matches!(op, Op::Label(_) | Op::Branch(..) | Op::Allocate { .. }).into(),
        };
    }
    (usages, block)
}

/// Takes out, and gives, those of the long-lived locals that the budgets leave no room for.
fn evict(costly: &mut Vec<LocalId>, usages: &SecondaryMap<LocalId, Usage>, blocks: usize) -> Vec<LocalId> {
    let (affordable, mut evicted) = (LIVENESS_BUDGET / blocks, Vec::new());
    let mut room = FREE_LIFE + LIFE_PER_BLOCK * blocks;
    if costly.iter().map(|&id| usages[id].life()).sum::<usize>() > room {
        costly.sort_by_key(|&id| usages[id].life() / usages[id].mentions as usize);
        let overflows = |&id: &LocalId| room.checked_sub(usages[id].life()).map(|left| room = left).is_none();
        let kept = costly.iter().position(overflows).unwrap_or(costly.len());
        evicted = costly.split_off(kept);
    }
    if costly.len() > affordable {
        costly.sort_by_key(|&id| Reverse(usages[id].mentions));
        evicted.extend(costly.drain(affordable..));
    }
    evicted
}

impl Translator<'_> {
    /// Fails if the frame is larger than the whole stack.
    pub(super) fn house_locals(&mut self) -> Option<()> {
        let (function, objects) = (self.function, &self.data.objects);
        let (usages, blocks) = survey(function);
        let (mut framed, mut costly) = (Vec::new(), Vec::new());
        for (id, local) in &function.locals {
            let usage = usages[id];
            let is_watched = self.unit.keeps_variables() && local.kind != LocalKind::Temporary;
            if usage.has_address || is_watched || (local.storage.is_aggregate() && usage.mentions > 0) {
                framed.push(id);
            } else if usage.writes > 1 || usage.life() > SHORT_LIFE {
                costly.push(id);
            }
        }
        framed.extend(evict(&mut costly, &usages, blocks as usize));

        let size = |id: LocalId| objects.storage_size(function.locals[id].storage);
        if framed.iter().map(|&id| size(id)).sum::<u64>() > STACK_SIZE as u64 {
            return None;
        }
        for id in framed {
            let align_shift = if size(id) < 16 { 3 } else { 4 };
            let slot = StackSlotData::new(StackSlotKind::ExplicitSlot, size(id) as u32, align_shift);
            let slot = self.builder.create_sized_stack_slot(slot);
            self.homes.insert(id, Home::Frame(slot));
            self.notes.slots.push((id, slot));
        }
        for id in costly.into_iter().filter(|&id| usages[id].writes > 1) {
            self.homes.insert(
                id,
                Home::Variable(self.builder.declare_var(self.machine_type(function.local_type(id)))),
            );
        }
        Some(())
    }

    pub(super) fn home(&self, local: LocalId) -> Home {
        let shared =
            self.shared.and_then(|frame| Some(Address::new(frame.base, frame.split.offsets[local]?.into())));
        shared.map(Home::Shared).or_else(|| self.homes.get(&local).copied()).unwrap_or(Home::Unassigned)
    }

    pub(super) fn value_of(&mut self, local: LocalId) -> Value {
        match self.home(local) {
            Home::Unassigned => unreachable!("a local's only definition precedes its uses"),
            Home::Value(value) => value,
            Home::Variable(variable) => self.builder.use_var(variable),
            Home::Frame(_) | Home::Shared(_) => {
                let address = self.address_of(Place::Local(local));
                self.load(self.machine_type(self.function.local_type(local)), address)
            }
        }
    }

    pub(super) fn assign(&mut self, local: LocalId, value: Value) {
        match self.home(local) {
            Home::Unassigned | Home::Value(_) => _ = self.homes.insert(local, Home::Value(value)),
            Home::Variable(variable) => self.builder.def_var(variable, value),
            Home::Frame(_) | Home::Shared(_) => {
                let address = self.address_of(Place::Local(local));
                self.store(value, address);
            }
        }
    }

    pub(super) fn clear(&mut self, local: LocalId) {
        let storage = self.function.locals[local].storage;
        if storage.is_aggregate() {
            // A slot is a whole number of words.
            let size = self.data.objects.storage_size(storage).next_multiple_of(8);
            let address = self.address_of(Place::Local(local));
            self.zero(address, size as i64);
        } else {
            self.compute(local, |t| t.zero_of(t.machine_type(storage.ty)));
        }
    }
}
