//! Blocks and objects.

use oedc_quads::{ClassId, Const, LocalId, Operand, Place, RefType, TableId};

use super::Selector;
use crate::LibraryMode;
use crate::asm::Mnemonic::{Call, Idiv, Sbb, Shr, Sub};
use crate::asm::Reg::{Ax, Bx, Cx, Di, Dx, Si};
use crate::asm::{Memory, instruction, word};
use crate::classes::NUMBER_OFFSET;
use crate::library::Support;
use crate::optimise::steps::{Address, Registers, Value};

/// The largest local that is cleared word by word.
const SMALL_BYTES: i64 = 4;

impl Selector<'_, '_> {
    pub(super) fn distance(&mut self, left: Operand, right: Operand, to: LocalId) {
        let (size, left, right) = (self.element_size(left), self.value(left), self.value(right));
        if size < 2 {
            let bytes = self.compute(Sub, left, right);
            return self.assign(to, bytes);
        }
        // The borrow is the sign, since a block may span more than 32767 bytes.
        let divisor = Memory::named(self.context.word_symbol(word(size)));
        let body = [instruction!(Sub, Ax, Dx), instruction!(Sbb, Dx, Dx), instruction!(Idiv, divisor)];
        let [elements] = self.fixed(&[(Ax, left), (Dx, right)], body, Registers::of(&[Ax, Dx]), [Ax]);
        self.assign(to, elements);
    }

    fn assign_word_at(&mut self, to: LocalId, address: Address) {
        let word = self.load(address, false);
        self.assign(to, word);
    }

    pub(super) fn lookup(&mut self, table: TableId, index: Operand, to: LocalId) {
        let start = self.named(&self.context.names.tables[table].clone());
        let entry = self.element(start, index, 2);
        self.assign_word_at(to, entry);
    }

    pub(super) fn extent(&mut self, pointer: Operand, to: LocalId) {
        let block = self.pointee(pointer);
        self.assign_word_at(to, block.plus(-2));
    }

    pub(super) fn class_of(&mut self, object: Operand, to: LocalId) {
        let object = self.pointee(object);
        let descriptor = Address::at(self.load(object, false));
        self.assign_word_at(to, descriptor.plus(NUMBER_OFFSET.into()));
    }

    /// A block's address is even, so the lowest bit tells nothing.
    pub(super) fn hash_address(&mut self, of: Operand, to: LocalId) {
        let address = self.value(of);
        let hash = self.compute(Shr, address, Value::number(1));
        self.assign(to, hash);
    }

    pub(super) fn clear(&mut self, local: LocalId) {
        let storage = self.function.locals[local].storage;
        if !storage.is_aggregate() {
            return self.copy(Operand::Const(Const::zero(storage.ty)), Place::Local(local));
        }
        let (start, size) =
            (self.address(Place::Local(local)), self.context.objects.storage_size(storage).cast_signed());
        if size <= SMALL_BYTES && size % 2 == 0 {
            return self.store_words(start, &vec![Value::number(0); size as usize / 2]);
        }
        let inputs = [(Di, self.address_value(start)), (Cx, Value::number(size))];
        self.fixed(&inputs, [instruction!(Call, Support::Zero)], Registers::of(&[Ax, Cx, Di]), []);
    }

    pub(super) fn new_block(&mut self, count: Operand, to: LocalId) {
        let element = self.type_of(to).pointee();
        let (head, step) = self.context.objects.block_size(element);
        let mut inputs = vec![(Ax, self.value(count)), (Cx, Value::number(step.cast_signed()))];
        let routine = if self.program.keeps_count(element) {
            Support::AllocateCounted
        } else if head > 0 {
            inputs.push((Bx, Value::number(head.cast_signed())));
            Support::AllocateWithHead
        } else {
            Support::Allocate
        };
        let [block] = self.support(routine, &inputs, [Si]);
        self.assign(to, block);
    }

    pub(super) fn move_elements(&mut self, from: Operand, to: Operand, count: Operand) {
        let (count, size) = (self.value(count), Value::number(self.element_size(from)));
        let inputs = [(Cx, self.multiply(count, size)), (Si, self.value(from)), (Di, self.value(to))];
        self.fixed(&inputs, [instruction!(Call, Support::MoveBytes)], Registers::of(&[Cx, Si, Di]), []);
    }

    pub(super) fn release(&mut self, block: Operand) {
        let ty = self.type_of(block);
        let is_counted = ty.depth > 0 && self.program.keeps_count(ty.pointee());
        let inputs = [(Si, self.value(block))];
        self.support(if is_counted { Support::ReleaseCounted } else { Support::Release }, &inputs, []);
    }

    pub(super) fn allocate(&mut self, class: ClassId, to: LocalId) {
        let size = self.context.objects.size(class).cast_signed();
        // With its header, a block has an even size.
        let block = Some((size + 3) & !1)
            .filter(|&block| block < 0x10000 && self.context.mode == LibraryMode::Included);
        let (routine, reg) =
            if block.is_some() { (Support::TakeObject, Cx) } else { (Support::Construct, Ax) };
        let inputs =
            [(reg, Value::number(block.unwrap_or(size))), (Dx, self.identity(RefType::Class(class)))];
        let body = self.fallible(routine);
        let [object] = self.fixed(&inputs, body, Registers::ALL, [Si]);
        self.assign(to, object);
    }

    pub(super) fn destroy(&mut self, object: Operand, to: Option<LocalId>) {
        let inputs = [(Si, self.value(object))];
        if self.context.has_destructors {
            self.flush_reals();
            self.out.call_depth = None;
        }
        self.support(
            if self.context.has_destructors { Support::Destroy } else { Support::Release },
            &inputs,
            [],
        );
        to.into_iter().for_each(|to| self.clear(to));
    }

    /// The address that stands for a type at run time.
    pub(super) fn identity(&mut self, ty: RefType) -> Value {
        self.offset_of(&self.context.identity(ty))
    }
}
