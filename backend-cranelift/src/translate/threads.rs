//! What differs in a program that has threads.
//!
//! One register, Cranelift's pinned one, always holds the address of the running thread's record. That has the thread's
//! own free lists and variables, so making an object takes no lock, and no more instructions than without threads.

use cranelift_codegen::ir::{self, AtomicRmwOp, InstBuilder, MemFlagsData, Signature, Value};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::FunctionBuilder;
use oedc_quads::{FuncId, Operand, Place};
use oedc_runtime::abi::Routine;

use super::calls::signature;
use super::{Translator, WORD};
use crate::compile::Unit;
use crate::image::Symbol;

/// Defines [`Symbol::ThreadEntry`], which takes a thread's record, its first function and that one's two arguments.
pub(super) fn define_entry(unit: &Unit, builder: &mut FunctionBuilder) {
    builder.func.signature = signature(unit, [WORD; 4], None);
    let block = builder.create_block();
    let [record, function, object, site] = [WORD; 4].map(|ty| builder.append_block_param(block, ty));
    builder.switch_to_block(block);
    builder.seal_block(block);
    // The runtime expects to get the register back, and Cranelift does not save it.
    let callers = builder.ins().get_pinned_reg(WORD);
    builder.ins().set_pinned_reg(record);
    let call_conv = if unit.program.optimised { CallConv::Tail } else { unit.isa.default_call_conv() };
    let callee = builder.import_signature(Signature { call_conv, ..signature(unit, [WORD; 2], None) });
    builder.ins().call_indirect(callee, function, &[object, site]);
    builder.ins().set_pinned_reg(callers);
    builder.ins().return_(&[]);
}

/// The routine that takes the calling thread's record first, and does this one's work.
fn with_record(routine: Routine) -> Option<Routine> {
    match routine {
        Routine::New => Some(Routine::ThreadNew),
        Routine::NewWithHead => Some(Routine::ThreadNewWithHead),
        Routine::Delete => Some(Routine::ThreadDelete),
        Routine::Acquire | Routine::JoinThread => Some(routine),
        _ => None,
    }
}

/// The routines that take and give up the lock of the stream that this one uses.
fn stream_lock(routine: Routine) -> Option<[Routine; 2]> {
    use Routine::*;
    match routine {
        WriteInteger | WriteBoolean | WriteChar | WriteReal | WriteRealFixed | WriteString | WriteBytes
        | WriteErrorBytes | EnterC => Some([LockOutput, UnlockOutput]),
        ReadInteger | ReadBoolean | ReadChar | ReadReal | ReadString | ReadBytes | Eof => {
            Some([LockInput, UnlockInput])
        }
        _ => None,
    }
}

impl Translator<'_> {
    pub(super) fn thread_record(&mut self) -> Value {
        self.builder.ins().get_pinned_reg(WORD)
    }

    pub(super) fn free_lists(&mut self) -> Value {
        if self.program.threads.is_some() { self.thread_record() } else { self.symbol(Symbol::Zeroed) }
    }

    pub(super) fn call_among_threads(
        &mut self,
        routine: Routine,
        arguments: &[Value],
        result: Option<ir::Type>,
    ) -> Option<Value> {
        if let Some(routine) = with_record(routine) {
            let arguments = [&[self.thread_record()], arguments].concat();
            return self.call_exactly(routine, &arguments, result);
        }
        let Some([lock, unlock]) = stream_lock(routine) else {
            return self.call_exactly(routine, arguments, result);
        };
        self.call_exactly(lock, &[], None);
        let value = self.call_exactly(routine, arguments, result);
        self.call_exactly(unlock, &[], None);
        value
    }

    /// It has no result.
    pub(super) fn begin_threads(&mut self) -> Option<Value> {
        let size = self.word((size_of::<u64>() * self.data.own_offsets.values().flatten().count()) as i64);
        let record = self.call_exactly(Routine::BeginThreads, &[size], Some(WORD))?;
        self.builder.ins().set_pinned_reg(record);
        None
    }

    pub(super) fn start_thread(&mut self, function: FuncId, arguments: &[Operand]) -> Option<Value> {
        let mut words = vec![self.symbol(Symbol::ThreadEntry), self.symbol(Symbol::Function(function))];
        words.extend(arguments.iter().map(|&argument| self.read_widened(argument)));
        self.call_exactly(Routine::StartThread, &words, Some(WORD))
    }

    pub(super) fn add_to_count(&mut self, count: Operand, change: Operand) -> Value {
        self.settle_check();
        let (count, change) = (self.read(count), self.read(change));
        let ty = self.type_of(change);
        self.builder.ins().atomic_rmw(ty, MemFlagsData::trusted(), AtomicRmwOp::Add, count, change)
    }

    /// A thread that finds a count of 1 must also see all that the other owners did before they left. On x86-64 any
    /// load ensures that.
    pub(super) fn needs_acquiring(&self, place: Place) -> bool {
        let Some(threads) = &self.program.threads else { return false };
        matches!(place, Place::Member(_, member) if member == threads.count) && !self.unit.is_x86()
    }

    pub(super) fn load_count(&mut self, count: Place) -> Value {
        self.settle_check();
        let ty = self.machine_type(self.program.type_of(self.function, Operand::Read(count)));
        let address = self.read(Operand::Address(count));
        self.builder.ins().atomic_load(ty, MemFlagsData::trusted(), address)
    }
}
