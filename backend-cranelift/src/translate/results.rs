//! Several results. The first few travel in registers. For the rest, the caller passes one more argument: the
//! address of a word for each.

use cranelift_codegen::ir::{self, AbiParam, InstBuilder, Signature, StackSlotData, StackSlotKind, Value};
use cranelift_codegen::isa::CallConv;
use oedc_quads::{Call, Type};

use super::calls::signature;
use super::places::Address;
use super::{Translator, WORD};

/// Cranelift's tail convention has at least this many registers for results of either kind.
const REGISTER_RESULTS: usize = 6;

impl Translator<'_> {
    /// Optimised functions follow the convention that allows tail calls, and so do those with several results,
    /// for which C's has too few registers. For the entry, which takes and returns nothing, the two agree.
    pub(super) fn own_signature(
        &self,
        parameters: impl Iterator<Item = ir::Type>,
        results: impl Iterator<Item = Type>,
    ) -> Signature {
        let mut own = signature(self.unit, parameters, None);
        own.returns.extend(results.map(|ty| AbiParam::new(self.machine_type(ty))));
        if self.program.optimised || own.returns.len() > 1 {
            own.call_conv = CallConv::Tail;
        }
        if own.returns.len() > REGISTER_RESULTS {
            own.returns.truncate(REGISTER_RESULTS);
            own.params.push(AbiParam::new(WORD));
        }
        own
    }

    /// Room in the frame for those of a call's results that need it. All its calls share the largest.
    pub(super) fn result_area_for(&mut self, call: &Call) -> Option<Value> {
        let words = call.results().count().checked_sub(REGISTER_RESULTS).filter(|&count| count > 0)?;
        Some(self.result_room(words))
    }

    pub(super) fn result_room(&mut self, words: usize) -> Value {
        let size = 8 * words as u32;
        let slots = &mut self.builder.func.sized_stack_slots;
        let slot = *self
            .result_slot
            .get_or_insert_with(|| slots.push(StackSlotData::new(StackSlotKind::ExplicitSlot, 0, 3)));
        slots[slot].size = slots[slot].size.max(size);
        self.builder.ins().stack_addr(WORD, slot, 0)
    }

    pub(super) fn take_results(&mut self, call: &Call, made: ir::Inst, area: Option<Value>) {
        for (number, to) in call.results().enumerate() {
            let value = match area.zip(number.checked_sub(REGISTER_RESULTS)) {
                Some((area, word)) => self.load(
                    self.machine_type(self.function.local_type(to)),
                    Address::new(area, 8 * word as i64),
                ),
                None => self.builder.inst_results(made)[number],
            };
            self.assign(to, value);
        }
    }

    pub(super) fn return_results(&mut self) {
        let mut in_registers = Vec::new();
        for (number, result) in self.function.results().enumerate() {
            let value = self.value_of(result);
            match self.result_area.zip(number.checked_sub(REGISTER_RESULTS)) {
                Some((area, word)) => self.store(value, Address::new(area, 8 * word as i64)),
                None => in_registers.push(value),
            }
        }
        self.close();
        self.builder.ins().return_(&in_registers);
    }
}
