//! Making, measuring, copying and freeing `new` blocks. One that keeps its count has it in the word before it.

use cranelift_codegen::ir::{InstBuilder, Value};
use oedc_quads::{Operand, Type};
use oedc_runtime::abi::Routine;

use super::places::Address;
use super::{Translator, WORD};

const COUNT_SIZE: i64 = 8;

impl Translator<'_> {
    pub(super) fn new_block(&mut self, count: Operand, pointer: Type) -> Value {
        let (count, keeps_count) = (self.read_widened(count), self.program.keeps_count(pointer.pointee()));
        let (fixed, step) = self.data.objects.block_size(pointer.pointee());
        let head = fixed as i64 + if keeps_count { COUNT_SIZE } else { 0 };
        if head == 0 {
            return self.call_new(count, step);
        }
        let arguments = [count, self.word(step as i64), self.word(head)];
        let block = self.call_routine(Routine::NewWithHead, &arguments, Some(WORD)).expect("it has a result");
        if !keeps_count {
            return block;
        }
        let counted = |t: &mut Self| {
            t.store(count, Address::new(block, 0));
            t.offset(block, COUNT_SIZE)
        };
        self.usually(block, counted, |_| block)
    }

    pub(super) fn extent(&mut self, pointer: Operand) -> Value {
        let pointer = self.read(pointer);
        let count = self.load(WORD, Address::new(pointer, -COUNT_SIZE));
        self.resize_signed(count, self.int)
    }

    pub(super) fn delete(&mut self, pointer: Operand) {
        let mut block = self.read(pointer);
        if self.program.keeps_count(self.program.type_of(self.function, pointer).pointee()) {
            let start = self.offset(block, -COUNT_SIZE);
            block = self.builder.ins().select(block, start, block);
        }
        self.call_routine(Routine::Delete, &[block], None);
    }

    pub(super) fn move_elements(&mut self, from: Operand, to: Operand, count: Operand) {
        let size = self.element_size(from);
        let (from, to, count) = (self.read(from), self.read(to), self.read_widened(count));
        let bytes = self.scale(count, size);
        self.call_routine(Routine::Move, &[from, to, bytes], None);
    }
}
