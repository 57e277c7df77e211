//! Addresses, blocks and objects.

use oedc_quads::{ClassId, Const, FieldId, InterfaceId, LocalId, Operand, Place, RefType, TableId};

use super::Emitter;
use crate::asm::Mnemonic::{Add, Call, Idiv, Lea, Mov, Sbb, Shl, Shr, Sub};
use crate::asm::Reg::{Ax, Bx, Cx, Di, Dx, Si};
use crate::asm::{self, Memory, word};
use crate::classes::NUMBER_OFFSET;
use crate::library::Support;

impl Emitter<'_, '_> {
    fn element_size(&self, pointer: impl Into<Operand>) -> i64 {
        self.context.objects.size_of(self.type_of(pointer).pointee()).cast_signed()
    }

    pub(super) fn index(&mut self, base: Operand, index: Operand, to: LocalId) {
        let size = self.element_size(to);
        if let Operand::Const(Const::Int(index)) = index {
            return self.displace(base, index * size, to);
        }
        self.multiply(index, Operand::int(size));
        self.load(Si, base);
        put!(self, Add, Si, Ax);
        self.store(to, Si);
    }

    pub(super) fn dot(&mut self, object: Operand, field: FieldId, to: LocalId) {
        self.displace(object, self.context.objects.offset(field).cast_signed(), to);
    }

    fn displace(&mut self, base: Operand, bytes: i64, to: LocalId) {
        if let Operand::Address(place) = base {
            put!(self, Lea, Si, self.memory(place).plus(word(bytes)));
        } else {
            self.load(Si, base);
            put!(self, Add, Si, word(bytes));
        }
        self.store(to, Si);
    }

    pub(super) fn distance(&mut self, left: Operand, right: Operand, to: LocalId) {
        self.load(Ax, left);
        put!(self, Sub, Ax, self.source(right, Cx));
        if let size @ 2.. = self.element_size(left) {
            // The borrow is the sign, since a block may span more than 32767 bytes.
            put!(self, Sbb, Dx, Dx);
            put!(self, Mov, Cx, word(size));
            put!(self, Idiv, Cx);
        }
        self.store(to, Ax);
    }

    pub(super) fn lookup(&mut self, table: TableId, index: Operand, to: LocalId) {
        self.load(Bx, index);
        put!(self, Shl, Bx, 1);
        let table = Memory::named(self.context.names.tables[table].clone());
        put!(self, Mov, Ax, Memory { base: Some(Bx), ..table });
        self.store(to, Ax);
    }

    pub(super) fn clear(&mut self, local: LocalId) {
        let storage = self.function.locals[local].storage;
        if !storage.is_aggregate() {
            return self.copy(Operand::Const(Const::zero(storage.ty)), Place::Local(local));
        }
        put!(self, Lea, Di, self.local(local));
        put!(self, Mov, Cx, word(self.context.objects.storage_size(storage).cast_signed()));
        put!(self, Call, Support::Clear);
    }

    pub(super) fn new_block(&mut self, count: Operand, to: LocalId) {
        let element = self.type_of(to).pointee();
        let (head, step) = self.context.objects.block_size(element);
        self.load(Ax, count);
        put!(self, Mov, Cx, word(step.cast_signed()));
        if self.program.keeps_count(element) {
            put!(self, Call, Support::AllocateCounted);
        } else if head > 0 {
            put!(self, Mov, Bx, word(head.cast_signed()));
            put!(self, Call, Support::AllocateWithHead);
        } else {
            put!(self, Call, Support::Allocate);
        }
        self.store(to, Si);
    }

    pub(super) fn extent(&mut self, pointer: Operand, to: LocalId) {
        self.load(Si, pointer);
        put!(self, Mov, Ax, Memory::at(Si, -2));
        self.store(to, Ax);
    }

    pub(super) fn move_elements(&mut self, from: Operand, to: Operand, count: Operand) {
        self.load(Ax, count);
        self.load(Di, to);
        self.load(Si, from);
        put!(self, Mov, Cx, word(self.element_size(from)));
        put!(self, Call, Support::Move);
    }

    pub(super) fn release(&mut self, block: Operand) {
        let ty = self.type_of(block);
        let is_counted = ty.depth > 0 && self.program.keeps_count(ty.pointee());
        self.load(Si, block);
        put!(self, Call, if is_counted { Support::ReleaseCounted } else { Support::Release });
    }

    pub(super) fn allocate(&mut self, class: ClassId, to: LocalId) {
        put!(self, Mov, Ax, word(self.context.objects.size(class).cast_signed()));
        put!(self, Mov, Dx, self.identity(RefType::Class(class)));
        self.call_fallible(Support::Construct);
        self.store(to, Si);
    }

    pub(super) fn destroy(&mut self, object: Operand, to: Option<LocalId>) {
        self.load(Si, object);
        put!(self, Call, Support::Destroy);
        to.into_iter().for_each(|to| self.clear(to));
    }

    pub(super) fn class_of(&mut self, object: Operand, to: LocalId) {
        self.load(Si, object);
        put!(self, Mov, Bx, Memory::at(Si, 0));
        put!(self, Mov, Ax, Memory::at(Bx, NUMBER_OFFSET));
        self.store(to, Ax);
    }

    /// A block's address is even, so the lowest bit tells nothing.
    pub(super) fn hash_address(&mut self, of: Operand, to: LocalId) {
        self.load(Ax, of);
        put!(self, Shr, Ax, 1);
        self.store(to, Ax);
    }

    /// The address that stands for a type at run time.
    pub(super) fn identity(&self, ty: RefType) -> asm::Operand {
        asm::Operand::Offset(self.context.identity(ty), 0)
    }

    /// Sets `dx` to the table of the object in `si`, and the zero flag if it has none.
    pub(super) fn find_table(&mut self, interface: InterfaceId) {
        put!(self, Mov, Ax, self.identity(RefType::Interface(interface)));
        put!(self, Call, Support::FindTable);
    }
}
