//! Sizes, alignments and field offsets on each target.

use std::cmp::Reverse;

use cranelift_entity::SecondaryMap;

use crate::{ClassId, FieldId, IntBits, Program, Repr, Storage, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Machine {
    /// A 64-bit machine, or the interpreter.
    Native,
    /// The 8086, where nothing is aligned.
    Dos,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Target {
    pub machine: Machine,
    pub int_bits: IntBits,
}

impl Target {
    pub const DOS: Target = Target { machine: Machine::Dos, int_bits: IntBits::B16 };

    pub fn native(int_bits: IntBits) -> Target {
        Target { machine: Machine::Native, int_bits }
    }

    pub fn size_of(self, ty: Type) -> u64 {
        match (ty.repr(), self.machine) {
            (Repr::Bool | Repr::Char, _) => 1,
            (Repr::Int, _) => u64::from(self.int_bits.count() / 8),
            (Repr::Vector, _) => 16,
            (_, Machine::Native) => 8,
            (Repr::Double, Machine::Dos) => 10,
            (Repr::Interface, Machine::Dos) => 4,
            (Repr::Pointer | Repr::Object, Machine::Dos) => 2,
        }
    }

    pub fn align_of(self, ty: Type) -> u64 {
        match self.machine {
            Machine::Native => self.size_of(ty),
            Machine::Dos => 1,
        }
    }

    pub fn storage_size(self, storage: Storage) -> u64 {
        self.size_of(storage.ty) * u64::from(storage.count())
    }

    /// The bytes that start every object and tell its class: natively the [`ClassId`] itself, and on
    /// DOS the address of the class's descriptor.
    pub fn header_size(self) -> u64 {
        match self.machine {
            Machine::Native => 4,
            Machine::Dos => 2,
        }
    }
}

/// Where each field lies in its object. A class's fields follow those of its parent.
pub struct ObjectLayouts {
    offsets: SecondaryMap<FieldId, u64>,
    sizes: SecondaryMap<ClassId, u64>,
}

impl ObjectLayouts {
    pub fn new(program: &Program) -> ObjectLayouts {
        let target = program.target;
        let alignment = |field: FieldId| target.align_of(program.fields[field].storage.ty);
        let mut layouts = ObjectLayouts { offsets: SecondaryMap::new(), sizes: SecondaryMap::new() };
        for (id, class) in &program.classes {
            let mut end = class.parent.map_or(target.header_size(), |parent| layouts.sizes[parent]);
            // Widest first wastes no room, once a narrower field has plugged the gap before it.
            let mut fields = class.fields.clone();
            fields.sort_by_key(|&field| Reverse(alignment(field)));
            if let Some(plug) = fields.iter().position(|&field| end % alignment(field) == 0) {
                fields[..=plug].rotate_right(1);
            }
            for field in fields {
                layouts.offsets[field] = end.next_multiple_of(alignment(field));
                end = layouts.offsets[field] + target.storage_size(program.fields[field].storage);
            }
            layouts.sizes[id] = end;
        }
        layouts
    }

    pub fn offset(&self, field: FieldId) -> u64 {
        self.offsets[field]
    }

    /// Up to the end of the last field, with no padding after it.
    pub fn size(&self, class: ClassId) -> u64 {
        self.sizes[class]
    }
}
