//! Making and freeing objects and blocks. An object is popped from, and pushed on, the runtime's
//! free list for its size without a call.

use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Signature, Value, types};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::FunctionBuilder;
use oedc_quads::{ClassId, Fault, LocalId, Op, Operand, Place};
use oedc_runtime::abi::{CELL_STEP, LARGEST_CELL, Routine};

use super::calls::{import_function, signature};
use super::locals::Home;
use super::places::{Address, import_data};
use super::{Translator, WORD};
use crate::compile::Unit;
use crate::data::cell_size;
use crate::image::Symbol;

// So the offset of a size's free list is that size.
const _: () = assert!(CELL_STEP == size_of::<u64>());

/// How many quads after an allocation are searched for the stores that initialise the object.
const LOOKAHEAD: usize = 96;

fn refill_signature(unit: &Unit) -> Signature {
    Signature { call_conv: CallConv::PreserveAll, ..signature(unit, [WORD], None) }
}

/// Defines [`Symbol::Refill`], which fills the free list of the size that it is given. As it keeps
/// every register, the rare call of it costs the code around an allocation no spills.
pub(super) fn define_refill(unit: &Unit, builder: &mut FunctionBuilder) {
    builder.func.signature = refill_signature(unit);
    let block = builder.create_block();
    let size = builder.append_block_param(block, WORD);
    builder.switch_to_block(block);
    builder.seal_block(block);
    let record = unit.program.threads.as_ref().map(|_| builder.ins().get_pinned_reg(WORD));
    let routine = Symbol::Routine(if record.is_some() { Routine::ThreadRefill } else { Routine::Refill });
    let arguments: Vec<_> = record.into_iter().chain([size]).collect();
    let refill = signature(unit, arguments.iter().map(|_| WORD), Some(WORD));
    let refill = import_function(unit, builder, routine, refill);
    let call = builder.ins().call(refill, &arguments);
    let cells = builder.inst_results(call)[0];
    let lists = record.unwrap_or_else(|| {
        let lists = import_data(unit, builder, Symbol::Zeroed);
        builder.ins().symbol_value(WORD, lists)
    });
    let list = builder.ins().iadd(lists, size);
    builder.ins().store(MemFlagsData::trusted(), cells, list, 0);
    builder.ins().return_(&[]);
}

impl Translator<'_> {
    pub(super) fn call_new(&mut self, count: Value, element_size: u64) -> Value {
        let arguments = [count, self.word(element_size as i64)];
        self.call_routine(Routine::New, &arguments, Some(WORD)).expect("it has a result")
    }

    pub(super) fn allocate(&mut self, class: ClassId, to: LocalId) -> Value {
        let object = if let Some(size) = cell_size(&self.data.objects, class) {
            let cell = self.pop_cell(size);
            self.zero_unwritten_words(cell, class, to);
            cell
        } else {
            let one = self.word(1);
            let block = self.call_new(one, self.data.objects.size(class));
            self.require(block, Fault::OutOfMemory);
            block
        };
        // As a whole word, the header also zeroes the fields that share it.
        let header = self.word(class.as_u32().into());
        self.store(header, Address::new(object, 0));
        object
    }

    fn pop_cell(&mut self, size: i64) -> Value {
        let list = Address::new(self.free_lists(), size);
        let first = self.load(WORD, list);
        let refilled = |t: &mut Self| {
            let size = t.word(size);
            let refill = t.callee(Symbol::Refill, |t| refill_signature(t.unit));
            t.call_direct(refill, &[size]);
            let first = t.load(WORD, list);
            t.require(first, Fault::OutOfMemory);
            first
        };
        let cell = self.usually(first, |_| first, refilled);
        let next = self.load(WORD, Address::new(cell, 0));
        self.store(next, list);
        cell
    }

    /// Zeroes the words after the first, but for those that the next quads overwrite anyway.
    fn zero_unwritten_words(&mut self, object: Value, class: ClassId, local: LocalId) {
        let mut needs_zero = [false; LARGEST_CELL];
        needs_zero[..self.data.objects.size(class) as usize].fill(true);
        for (offset, size) in self.initialising_stores(local) {
            // After a failed downcast, which is never passed, a store may be to a larger class's field.
            needs_zero.iter_mut().skip(offset as usize).take(size as usize).for_each(|byte| *byte = false);
        }
        let words: Vec<bool> = needs_zero.chunks(8).skip(1).map(|bytes| bytes.contains(&true)).collect();
        let mut offset = 8;
        for run in words.chunk_by(PartialEq::eq) {
            let size = 8 * run.len() as i64;
            if run[0] {
                self.zero(Address::new(object, offset), size);
            }
            offset += size;
        }
    }

    /// The offset and size of each field of a new object that is stored before anything can read it.
    fn initialising_stores(&self, object: LocalId) -> Vec<(u64, u64)> {
        let mut stores = Vec::new();
        if matches!(self.home(object), Home::Frame(_) | Home::Shared(_)) {
            return stores;
        }
        let mentions = |operand: Operand| operand.place().and_then(Place::local) == Some(object);
        for quad in self.function.quads[self.index + 1..].iter().take(LOOKAHEAD) {
            match quad.op {
                Op::Copy { from, to: Place::Field(base, field) } if base == object && !mentions(from) => {
                    let size = self.data.objects.storage_size(self.program.fields[field].storage);
                    stores.push((self.data.objects.offset(field), size));
                }
                ref op => {
                    let mut is_involved = op.written_locals().any(|local| local == object);
                    op.for_each_operand(|operand| is_involved |= mentions(operand));
                    if is_involved || !op.falls_through() || op.targets().next().is_some() {
                        break;
                    }
                }
            }
        }
        stores
    }

    pub(super) fn free(&mut self, object: Operand, class: Option<ClassId>) {
        let object = self.read(object);
        match class.map(|class| cell_size(&self.data.objects, class)) {
            Some(Some(size)) => {
                let lists = self.free_lists();
                self.push_cell(object, Address::new(lists, size));
            }
            Some(None) => _ = self.call_routine(Routine::Delete, &[object], None),
            None => {
                let class = self.class_of(object);
                self.free_of_class(object, class);
            }
        }
    }

    fn free_of_class(&mut self, object: Value, class: Value) {
        let number = self.look_up(types::I8, self.data.free_list_numbers, class);
        let push = |t: &mut Self| {
            let (lists, number) = (t.free_lists(), t.resize_unsigned(number, WORD));
            let list = t.add_scaled(lists, number, 8);
            t.push_cell(object, Address::new(list, 0));
            object
        };
        if self.data.has_large_objects {
            self.usually(number, push, |t| {
                t.call_routine(Routine::Delete, &[object], None).unwrap_or(object)
            });
        } else {
            push(self);
        }
    }

    fn push_cell(&mut self, cell: Value, list: Address) {
        let first = self.load(WORD, list);
        self.store(first, Address::new(cell, 0));
        self.store(cell, list);
    }

    pub(super) fn destroy(&mut self, object: Operand) {
        self.unless_nil(object, |t, object, class| {
            if let Some(destructors) = t.data.dispatch.destructors {
                let destructor = t.look_up(WORD, destructors, class);
                t.when(destructor, |t| t.call_destructor(destructor, object));
            }
            t.free_of_class(object, class);
        });
    }
}
