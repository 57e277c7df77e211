//! Gives locals, constants and intermediate values their registers.

use cranelift_entity::SecondaryMap;
use oedc_quads::{Const, LocalId, Operand, Place, Repr, Type};

use super::Decoder;
use crate::code::{Address, Instruction, P, Register, W};
use crate::memory::is_number;

#[derive(Clone, Copy)]
pub(super) enum Home {
    Register(Register),
    /// In a block of its own, to which this register points.
    Memory(P),
    /// A pointer that is not kept, because this says where it points.
    Element(Address),
}

impl Decoder<'_> {
    /// Puts the parameters first in their banks, and gives a block to each local that needs an address.
    pub(super) fn house_locals(&mut self) {
        let function = self.function;
        for &parameter in &function.parameters {
            self.home(parameter);
        }
        let mut needs_address = SecondaryMap::<LocalId, bool>::new();
        for (id, _) in function.locals.iter().filter(|(_, local)| local.storage.ty.repr() == Repr::Struct) {
            needs_address[id] = self.mentions[id] > 0;
        }
        for quad in &function.quads {
            quad.op.for_each_operand(|operand| {
                if let Operand::Address(Place::Local(local)) = operand {
                    needs_address[local] = true;
                }
            });
        }
        for (local, _) in needs_address.iter().filter(|(_, needs)| **needs) {
            let storage = function.locals[local].storage;
            let size = self.layouts.size_of(storage);
            let block = self.fresh(Type::STRING).pointer();
            self.emit(Instruction::Reserve { local, size, to: block });
            self.routine.variables.push(block);
            self.routine.frame_cost += self.layouts.extent(storage.ty, size).cost();
            if let Some(Home::Register(argument)) = self.homes[local].replace(Home::Memory(block)) {
                self.store(argument, storage.ty, Address::Pointee(block));
            }
        }
    }

    pub(super) fn home(&mut self, local: LocalId) -> Home {
        let home =
            self.homes[local].unwrap_or_else(|| Home::Register(self.fresh(self.function.local_type(local))));
        self.homes[local] = Some(home);
        home
    }

    fn fresh(&mut self, ty: Type) -> Register {
        if is_number(ty) {
            self.routine.words.push(0);
            Register::Word(W(self.routine.words.len() as u32 - 1))
        } else {
            self.routine.pointer_count += 1;
            Register::Pointer(P(self.routine.pointer_count - 1))
        }
    }

    /// A register that is free until the end of the quad.
    fn scratch(&mut self, ty: Type) -> Register {
        let suits = |register: &Register| matches!(register, Register::Word(_)) == is_number(ty);
        let register = match self.spare.iter().position(suits) {
            Some(index) => self.spare.swap_remove(index),
            None => self.fresh(ty),
        };
        self.borrowed.push(register);
        register
    }

    /// The register that holds an operand, after any instructions that it takes to get it there.
    pub(super) fn value(&mut self, operand: Operand) -> Register {
        let ty = self.type_of(operand);
        match operand {
            Operand::Const(Const::Bool(value)) => self.constant(ty, Some(value.into())),
            Operand::Const(Const::Char(value)) => self.constant(ty, Some(value.into())),
            Operand::Const(Const::Int(value) | Const::Long(value)) => self.constant(ty, Some(value)),
            Operand::Const(Const::Double(bits)) => self.constant(ty, Some(bits as i64)),
            Operand::Const(Const::Null(_)) => self.constant(ty, None),
            Operand::Const(Const::String(id)) => {
                self.address_of(Address::Global(self.program.statics.len() as u32 + id.as_u32()))
            }
            Operand::Const(Const::Text(id, _)) => {
                let first = self.program.statics.len() + self.program.strings.len();
                self.address_of(Address::Global(first as u32 + id.as_u32()))
            }
            Operand::Address(place) => {
                let address = self.address(place).expect("a local whose address is taken is in memory");
                self.address_of(address)
            }
            Operand::Read(place) => {
                let register = self.read(place, ty);
                self.reads.push((operand, register));
                register
            }
        }
    }

    /// `None` is `NULL` and `nil`.
    fn constant(&mut self, ty: Type, value: Option<i64>) -> Register {
        if let Some(&register) = self.constants.get(&value) {
            return register;
        }
        let register = self.fresh(ty);
        if let Some(value) = value {
            self.routine.words[register.word().0 as usize] = value;
        }
        self.constants.insert(value, register);
        register
    }

    fn read(&mut self, place: Place, ty: Type) -> Register {
        if let Some(register) = self.register_of(place) {
            return register;
        }
        if let Place::Local(local) = place
            && let Home::Element(address) = self.home(local)
        {
            return self.address_of(address);
        }
        let (from, access) = (self.address(place).expect("it has no register"), self.access(ty));
        let register = self.scratch(ty);
        self.emit(match register {
            Register::Word(to) => Instruction::LoadWord { from, access, to },
            Register::Pointer(to) => Instruction::LoadPointer { from, access, to },
        });
        register
    }

    fn register_of(&mut self, place: Place) -> Option<Register> {
        let Place::Local(local) = place else { return None };
        match self.home(local) {
            Home::Register(register) => Some(register),
            Home::Memory(_) | Home::Element(_) => None,
        }
    }

    /// `None` for a local that lives in a register.
    pub(super) fn address(&mut self, place: Place) -> Option<Address> {
        if let Place::Deref(pointer) = place
            && let Home::Element(address) = self.home(pointer)
        {
            return Some(address);
        }
        if let Place::Member(local, member) = place
            && self.function.local_type(local).repr() == Repr::Struct
            && let Home::Memory(block) = self.home(local)
        {
            return Some(Address::Member(block, member));
        }
        let mut base = |local| self.read(Place::Local(local), self.function.local_type(local)).pointer();
        Some(match place {
            Place::Static(variable) => Address::Global(variable.as_u32()),
            Place::Field(object, field) => Address::Field(base(object), field),
            Place::Deref(pointer) => Address::Pointee(base(pointer)),
            Place::Member(pointer, member) => Address::Member(base(pointer), member),
            Place::Local(local) => match self.home(local) {
                Home::Memory(block) => Address::Pointee(block),
                Home::Register(_) | Home::Element(_) => return None,
            },
        })
    }

    fn address_of(&mut self, place: Address) -> Register {
        if let Address::Pointee(pointer) = place {
            return Register::Pointer(pointer);
        }
        let register = self.scratch(Type::STRING);
        self.emit(Instruction::AddressOf { place, to: register.pointer() });
        register
    }

    pub(super) fn temporary(&mut self, local: LocalId) -> Register {
        self.register_of(Place::Local(local)).expect("a temporary has no address")
    }

    /// The register for the present quad's result.
    pub(super) fn destination(&mut self, local: LocalId) -> Register {
        let (ty, place) = (self.function.local_type(local), Place::Local(local));
        let register = self.register_of(place).unwrap_or_else(|| self.scratch(ty));
        self.written = Some((ty, register, self.address(place)));
        register
    }

    /// A copy into memory needs only the store that ends the quad.
    pub(super) fn copy(&mut self, from: Operand, to: Place) -> Option<Instruction> {
        let (ty, from) = (self.type_of(Operand::Read(to)), self.value(from));
        self.written = Some((ty, from, self.address(to)));
        self.register_of(to).filter(|&to| to != from).map(|to| Instruction::copy(from, to))
    }

    pub(super) fn store(&mut self, from: Register, ty: Type, to: Address) {
        let access = self.access(ty);
        self.emit(match from {
            Register::Word(from) => Instruction::StoreWord { from, access, to },
            Register::Pointer(from) => Instruction::StorePointer { from, access, to },
        });
    }
}
