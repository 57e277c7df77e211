//! Calls of C functions. C's `int` has 32 bits, whatever the program's has.

use cranelift_codegen::ir::{InstBuilder, StackSlotData, StackSlotKind, Value, types};
use oedc_quads::{ExternId, Operand, Parameter, Repr, Type};
use oedc_runtime::abi::Routine;

use super::places::Address;
use super::{Translator, WORD};
use crate::image::Symbol;

const C_INT: cranelift_codegen::ir::Type = types::I32;

impl Translator<'_> {
    pub(super) fn call_c(&mut self, id: ExternId, arguments: &[Operand]) -> Option<Value> {
        let function = &self.program.externs[id];
        let (strings, [file, line, column]) = (self.symbol(Symbol::Strings), self.place(self.pos));
        let offset = self.word(self.data.extern_offsets[id]);
        let record = self.builder.ins().iadd(strings, offset);
        let address = self.call_routine(Routine::EnterC, &[record, file, line, column], Some(WORD));

        let mut stand_ins = Vec::new();
        let parameters = function.parameters.iter().zip(arguments);
        let values: Vec<_> =
            parameters.map(|(&it, &argument)| self.for_c(it, argument, &mut stand_ins)).collect();
        let result =
            function.result.map(|ty| if ty.repr() == Repr::Int { C_INT } else { self.machine_type(ty) });
        let value = if self.unit.is_x86() {
            let stub = self.callee(Symbol::Stub(id), |t| t.signature_for(&values, result));
            self.call_direct(stub, &values)
        } else {
            let signature = self.builder.import_signature(self.signature_for(&values, result));
            let address = address.expect("the routine has a result");
            let call = self.make_call(|t| t.builder.ins().call_indirect(signature, address, &values));
            self.builder.inst_results(call).first().copied()
        };
        for (own, stand_in) in stand_ins {
            let changed = self.load(C_INT, stand_in);
            let changed = self.resize_signed(changed, self.int);
            self.store(changed, own);
        }
        Some(self.resize_signed(value?, self.machine_type(function.result?)))
    }

    /// A `byref int` of another width is passed as a copy, which is noted in `stand_ins` beside the original.
    fn for_c(
        &mut self,
        parameter: Parameter,
        argument: Operand,
        stand_ins: &mut Vec<(Address, Address)>,
    ) -> Value {
        let value = self.read(argument);
        match parameter.ty.repr() {
            Repr::Int => self.resize_signed(value, C_INT),
            Repr::Bool | Repr::Char => self.resize_unsigned(value, C_INT),
            _ if parameter.by_ref && parameter.ty == Type::INT.pointer() && self.int != C_INT => {
                let slot = StackSlotData::new(StackSlotKind::ExplicitSlot, C_INT.bytes(), 2);
                let slot = self.builder.create_sized_stack_slot(slot);
                let (own, copy) = (Address::new(value, 0), self.builder.ins().stack_addr(WORD, slot, 0));
                let start = self.load(self.int, own);
                let start = self.resize_signed(start, C_INT);
                self.store(start, Address::new(copy, 0));
                stand_ins.push((own, Address::new(copy, 0)));
                copy
            }
            _ => value,
        }
    }
}
