//! Rare calls in loops, such as one that grows an array. An ordinary call may change most registers, so the
//! allocator would keep the loop's values in the frame for its sake. These go through a function that saves them all.

use cranelift_codegen::ir::{AbiParam, InstBuilder, Signature, Value};
use cranelift_codegen::isa::CallConv;
use cranelift_entity::{EntitySet, SecondaryMap};
use oedc_quads::{Call, Callee, FuncId, Function, Op, Program};

use super::places::Address;
use super::{Translator, WORD};
use crate::image::Symbol;

/// With the address of the results, the arguments must all fit in registers.
const MAX_ARGUMENTS: usize = 5;

/// The rare functions that a loop calls.
pub(crate) fn called_in_loops(program: &Program) -> EntitySet<FuncId> {
    let mut found = EntitySet::new();
    if program.optimised && program.functions.values().any(|function| function.is_rare) {
        for function in program.functions.values() {
            found.extend(rare_calls(program, function).into_iter().map(|(_, callee)| callee));
        }
    }
    found
}

/// The index of each quad that makes one, and its callee.
pub(super) fn rare_calls(program: &Program, function: &Function) -> Vec<(usize, FuncId)> {
    let (mut places, mut pending, mut calls) =
        (SecondaryMap::<_, Option<usize>>::new(), Vec::new(), Vec::new());
    for (index, quad) in function.quads.iter().enumerate() {
        match quad.op {
            Op::Label(label) => places[label] = Some(index),
            Op::Call(Call { callee: Callee::Direct(id), ref arguments, .. })
                if program.functions[id].is_rare && arguments.len() <= MAX_ARGUMENTS =>
            {
                pending.push((index, id));
            }
            ref op => {
                for top in op.targets().filter_map(|label| places[label]) {
                    calls.extend(pending.drain(pending.partition_point(|&(at, _)| at < top)..));
                }
            }
        }
    }
    calls.sort_unstable();
    calls
}

impl Translator<'_> {
    /// Its results go to the address that it takes last.
    fn keeping_signature(&self, function: &Function) -> Signature {
        let mut params = self.signature_of(function).params;
        params.push(AbiParam::new(WORD));
        Signature { params, returns: Vec::new(), call_conv: CallConv::PreserveAll }
    }

    /// Defines [`Symbol::Keeping`] for the function in hand.
    pub(super) fn keep_registers(&mut self, id: FuncId) {
        let mut arguments = self.begin(self.keeping_signature(self.function));
        let area = arguments.pop().expect("it takes an address");
        let callee = self.callee(Symbol::Function(id), |t| t.signature_of(t.function));
        let call = self.builder.ins().call(callee, &arguments);
        for (result, offset) in self.builder.inst_results(call).to_vec().into_iter().zip((0..).step_by(8)) {
            self.store(result, Address::new(area, offset));
        }
        self.builder.ins().return_(&[]);
    }

    pub(super) fn call_keeping_registers(&mut self, id: FuncId, call: &Call, mut arguments: Vec<Value>) {
        let area = self.result_room(call.results().count());
        let callee = self.callee(Symbol::Keeping(id), |t| t.keeping_signature(&t.program.functions[id]));
        arguments.push(area);
        self.mark_cold();
        self.call_direct(callee, &arguments);
        for (to, offset) in call.results().zip((0..).step_by(8)) {
            self.compute(to, |t| {
                t.load(t.machine_type(t.function.local_type(to)), Address::new(area, offset))
            });
        }
    }
}
