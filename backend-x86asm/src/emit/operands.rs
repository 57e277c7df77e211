//! Moves the quads' operands to and from registers. Reaching a field, a member or a pointee changes `si`.

use oedc_quads::{Const, LocalId, Operand, Place, Repr, Type};

use super::Emitter;
use crate::asm::Mnemonic::{Fld, Fld1, Fldz, Fstp, Fwait, Lea, Mov, Xor};
use crate::asm::Reg::{Ah, Al, Ax, Bp, Dx, Si};
use crate::asm::{self, Memory, Reg, Width, word};

impl Emitter<'_, '_> {
    pub(super) fn type_of(&self, operand: impl Into<Operand>) -> Type {
        self.program.type_of(self.function, operand.into())
    }

    pub(super) fn repr(&self, operand: impl Into<Operand>) -> Repr {
        self.type_of(operand).repr()
    }

    /// The register for a value other than a real: of an interface reference, for its object.
    pub(super) fn register_for(&self, operand: impl Into<Operand>) -> Reg {
        match self.repr(operand) {
            Repr::Bool | Repr::Char => Al,
            Repr::Pointer | Repr::Object => Si,
            _ => Ax,
        }
    }

    /// The first word of a local.
    pub(super) fn local(&self, local: LocalId) -> Memory {
        Memory::at(Bp, word(self.frame.offsets[local].expect("every local has a place")))
    }

    /// The first word of a place.
    pub(super) fn memory(&mut self, place: Place) -> Memory {
        let (base, offset) = match place {
            Place::Local(local) => return self.local(local),
            Place::Static(variable) => return Memory::named(self.context.names.statics[variable].clone()),
            Place::Field(object, field) => (object, self.context.objects.offset(field)),
            Place::Deref(pointer) => (pointer, 0),
            Place::Member(base, member) if self.repr(base) == Repr::Struct => {
                return self.local(base).plus(word(self.context.objects.member_offset(member).cast_signed()));
            }
            Place::Member(pointer, member) => (pointer, self.context.objects.member_offset(member)),
        };
        put!(self, Mov, Si, self.local(base));
        Memory::at(Si, word(offset.cast_signed()))
    }

    /// The operand as an instruction's source, of the width of `spare`, which it may be put in.
    pub(super) fn source(&mut self, operand: Operand, spare: Reg) -> asm::Operand {
        let names = &self.context.names;
        match operand {
            Operand::Const(Const::Bool(value)) => i32::from(value).into(),
            Operand::Const(Const::Char(value)) => i32::from(value).into(),
            Operand::Const(Const::Int(value)) if spare.width() == Width::Byte => {
                i32::from(value as u8).into()
            }
            Operand::Const(Const::Int(value)) => word(value).into(),
            Operand::Const(Const::Null(_)) => 0.into(),
            Operand::Const(Const::String(string)) => asm::Operand::Offset(names.strings[string].clone(), 0),
            Operand::Const(Const::Double(_)) => unreachable!("a real goes to the 8087"),
            Operand::Const(Const::Long(_)) => unreachable!("a `long` stays in memory"),
            Operand::Const(Const::Text(text, _)) => asm::Operand::Offset(names.texts[text].clone(), 0),
            Operand::Read(place) => self.memory(place).sized(spare.width()).into(),
            Operand::Address(Place::Static(variable)) => {
                asm::Operand::Offset(names.statics[variable].clone(), 0)
            }
            Operand::Address(Place::Deref(pointer)) => self.local(pointer).into(),
            Operand::Address(place) => {
                put!(self, Lea, spare, self.memory(place));
                spare.into()
            }
        }
    }

    /// Loads as much of the operand as the register holds, from its low end.
    pub(super) fn load(&mut self, reg: Reg, operand: Operand) {
        let source = self.source(operand, reg);
        if source != reg.into() {
            put!(self, Mov, reg, source);
        }
    }

    /// Loads a `bool`, `char` or `int` into `ax`.
    pub(super) fn load_widened(&mut self, operand: Operand) {
        if self.repr(operand) == Repr::Int {
            return self.load(Ax, operand);
        }
        self.load(Al, operand);
        put!(self, Xor, Ah, Ah);
    }

    pub(super) fn store(&mut self, local: LocalId, reg: Reg) {
        put!(self, Mov, self.local(local).sized(reg.width()), reg);
    }

    /// The object and the method table of an interface reference.
    pub(super) fn interface_words(&mut self, operand: Operand) -> [asm::Operand; 2] {
        match self.source(operand, Ax) {
            asm::Operand::Memory(memory) => [memory.clone().into(), memory.plus(2).into()],
            nil => [nil.clone(), nil],
        }
    }

    pub(super) fn real_constant(&mut self, bits: u64) -> Memory {
        Memory::named(self.context.real_symbol(bits)).sized(Width::Qword)
    }

    /// Pushes a real on the 8087's stack.
    pub(super) fn load_real(&mut self, operand: Operand) {
        match operand {
            Operand::Const(Const::Double(0)) => put!(self, Fldz),
            Operand::Const(one) if one == Const::double(1.0) => put!(self, Fld1),
            Operand::Const(Const::Double(bits)) => put!(self, Fld, self.real_constant(bits)),
            Operand::Read(place) => put!(self, Fld, self.memory(place).sized(Width::Tbyte)),
            _ => unreachable!("not a real"),
        }
    }

    /// Waits for the store, since the 8086 would not.
    pub(super) fn store_real(&mut self, memory: Memory) {
        put!(self, Fstp, memory.sized(Width::Tbyte));
        put!(self, Fwait);
    }

    pub(super) fn copy(&mut self, from: Operand, to: Place) {
        match to {
            Place::Local(local) if from == local.into() => {}
            Place::Local(_) => self.copy_to(from, self.register_for(from), |emitter| emitter.memory(to)),
            _ => self.copy_to(from, self.register_beside_si(from), |emitter| emitter.memory(to)),
        }
    }

    /// The register for a value that must outlast a change of `si`.
    pub(super) fn register_beside_si(&self, operand: Operand) -> Reg {
        if self.register_for(operand) == Al { Al } else { Ax }
    }

    /// Copies through `reg`, reaching the destination only after the operand has been read.
    pub(super) fn copy_to(&mut self, from: Operand, reg: Reg, to: impl FnOnce(&mut Self) -> Memory) {
        let parts = match self.repr(from) {
            Repr::Double => {
                self.load_real(from);
                let to = to(self);
                return self.store_real(to);
            }
            Repr::Long => {
                let to = to(self);
                return self.copy_long(from, to);
            }
            Repr::Interface => self.interface_words(from).into_iter().zip([Ax, Dx]).collect(),
            _ => vec![(self.source(from, reg), reg)],
        };
        let values: Vec<_> =
            parts.into_iter().map(|(source, reg)| self.register_or_immediate(source, reg)).collect();
        let to = to(self).sized(reg.width());
        for (offset, value) in [0, 2].into_iter().zip(values) {
            put!(self, Mov, to.plus(offset), value);
        }
    }

    /// The source itself, unless it is in memory: then `reg`, loaded with it.
    pub(super) fn register_or_immediate(&mut self, source: asm::Operand, reg: Reg) -> asm::Operand {
        if !matches!(source, asm::Operand::Memory(_)) {
            return source;
        }
        put!(self, Mov, reg, source);
        reg.into()
    }
}
