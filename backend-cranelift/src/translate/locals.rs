//! Where each local lives.

use std::cmp::Reverse;

use cranelift_codegen::ir::{StackSlot, StackSlotData, StackSlotKind, Value};
use cranelift_entity::SecondaryMap;
use cranelift_frontend::Variable;
use oedc_quads::{LocalId, LocalKind, Op, Operand, Place};
use oedc_runtime::abi::STACK_SIZE;

use super::Translator;

/// Cranelift's SSA construction takes time and memory for each variable in each block. Past this
/// many pairs, the least used variables live in the frame instead.
const SSA_BUDGET: usize = 1 << 22;

#[derive(Clone, Copy, Default)]
pub(super) enum Home {
    /// One quad assigns it, and has not been reached yet.
    #[default]
    Unassigned,
    Value(Value),
    Variable(Variable),
    Frame(StackSlot),
}

#[derive(Clone, Copy, Default)]
struct Usage {
    writes: u32,
    reads: u32,
    has_address: bool,
}

impl Translator<'_> {
    /// Fails if the frame is larger than the whole stack.
    pub(super) fn house_locals(&mut self) -> Option<()> {
        let (function, target) = (self.function, self.program.target);
        let usages = self.usages();
        let (mut framed, mut variables) = (Vec::new(), Vec::new());
        for (id, local) in &function.locals {
            let usage = usages[id];
            let is_watched = self.unit.keeps_variables && local.kind != LocalKind::Temporary;
            if usage.has_address || is_watched || (local.storage.is_array() && usage.writes > 0) {
                framed.push(id);
            } else if usage.writes > 1 || function.result == Some(id) {
                variables.push(id);
            }
        }
        let splits_block = |op: &Op| matches!(op, Op::Label(_) | Op::Branch(..) | Op::Allocate { .. });
        let affordable =
            SSA_BUDGET / (1 + function.quads.iter().filter(|quad| splits_block(&quad.op)).count());
        if variables.len() > affordable {
            variables.sort_by_key(|&id| Reverse(usages[id].reads + usages[id].writes));
            framed.extend(variables.drain(affordable..));
        }

        let size = |id: LocalId| target.storage_size(function.locals[id].storage);
        if framed.iter().map(|&id| size(id)).sum::<u64>() > STACK_SIZE as u64 {
            return None;
        }
        for id in framed {
            let align_shift = if size(id) < 16 { 3 } else { 4 };
            let slot = StackSlotData::new(StackSlotKind::ExplicitSlot, size(id) as u32, align_shift);
            let slot = self.builder.create_sized_stack_slot(slot);
            self.homes[id] = Home::Frame(slot);
            self.notes.slots.push((id, slot));
        }
        for id in variables {
            self.homes[id] =
                Home::Variable(self.builder.declare_var(self.machine_type(function.local_type(id))));
        }
        Some(())
    }

    fn usages(&self) -> SecondaryMap<LocalId, Usage> {
        let mut usages = SecondaryMap::<_, Usage>::with_capacity(self.function.locals.len());
        self.function.parameters.iter().for_each(|&parameter| usages[parameter].writes = 1);
        for quad in &self.function.quads {
            quad.op.for_each_operand(|operand| match (operand, operand.place().and_then(Place::local)) {
                (Operand::Address(Place::Local(local)), _) => usages[local].has_address = true,
                (_, Some(local)) => usages[local].reads += 1,
                _ => {}
            });
            if let Some(Place::Local(local)) = quad.op.destination() {
                usages[local].writes += 1;
            }
        }
        usages
    }

    pub(super) fn value_of(&mut self, local: LocalId) -> Value {
        match self.homes[local] {
            Home::Unassigned => unreachable!("a local's only definition precedes its uses"),
            Home::Value(value) => value,
            Home::Variable(variable) => self.builder.use_var(variable),
            Home::Frame(_) => {
                let address = self.address_of(Place::Local(local));
                self.load(self.machine_type(self.function.local_type(local)), address)
            }
        }
    }

    pub(super) fn assign(&mut self, local: LocalId, value: Value) {
        match self.homes[local] {
            Home::Unassigned | Home::Value(_) => self.homes[local] = Home::Value(value),
            Home::Variable(variable) => self.builder.def_var(variable, value),
            Home::Frame(_) => {
                let address = self.address_of(Place::Local(local));
                self.store(value, address);
            }
        }
    }

    pub(super) fn clear(&mut self, local: LocalId) {
        let storage = self.function.locals[local].storage;
        if storage.is_array() {
            // A slot is a whole number of words.
            let size = self.program.target.storage_size(storage).next_multiple_of(8);
            let address = self.address_of(Place::Local(local));
            self.zero(address, size as i64);
        } else {
            self.compute(local, |t| t.zero_of(t.machine_type(storage.ty)));
        }
    }
}
