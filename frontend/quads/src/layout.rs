//! Sizes, alignments and offsets on each target.

use std::cmp::Reverse;

use cranelift_entity::SecondaryMap;

use crate::{ClassId, Colouring, FieldId, IntBits, MemberId, Program, Repr, Storage, StructId, Type};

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

    /// The size of a scalar. [`ObjectLayouts::size_of`] knows structs too.
    pub fn size_of(self, ty: Type) -> u64 {
        match (ty.repr(), self.machine) {
            (Repr::Bool | Repr::Char, _) => 1,
            (Repr::Int, _) => u64::from(self.int_bits.count() / 8),
            (Repr::Vector, _) => 16,
            (Repr::Struct, _) => panic!("a struct's size depends on the program"),
            (Repr::Long, _) | (_, Machine::Native) => 8,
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

/// Where each field lies in its object, and each member in its struct. A class's fields follow those of
/// its parent, unless [`Colouring`] places them.
pub struct ObjectLayouts {
    target: Target,
    offsets: SecondaryMap<FieldId, u64>,
    sizes: SecondaryMap<ClassId, u64>,
    member_offsets: SecondaryMap<MemberId, u64>,
    structs: SecondaryMap<StructId, Shape>,
}

#[derive(Clone, Copy, Default)]
struct Shape {
    /// Without the tail.
    size: u64,
    alignment: u64,
    /// The size of one element of the tail.
    tail_step: Option<u64>,
}

impl ObjectLayouts {
    pub fn new(program: &Program) -> ObjectLayouts {
        let target = program.target;
        let mut layouts = ObjectLayouts {
            target,
            offsets: SecondaryMap::new(),
            sizes: SecondaryMap::new(),
            member_offsets: SecondaryMap::new(),
            structs: SecondaryMap::new(),
        };
        program.structs_inside_out().into_iter().for_each(|id| layouts.place_members(program, id));
        let colouring = layouts.colour_fields(program);
        for (id, class) in program.classes.iter().filter(|&(id, _)| !colouring.colours(id)) {
            let alignment = |field: FieldId| layouts.align_of(program.fields[field].storage.ty);
            let mut end = class.parent.map_or(target.header_size(), |parent| layouts.sizes[parent]);
            // Widest first wastes no room, once a narrower field has plugged the gap before it.
            let mut fields = class.fields.clone();
            fields.sort_by_key(|&field| Reverse(alignment(field)));
            if let Some(plug) = fields.iter().position(|&field| end % alignment(field) == 0) {
                fields[..=plug].rotate_right(1);
            }
            for field in fields {
                let storage = program.fields[field].storage;
                layouts.offsets[field] = end.next_multiple_of(layouts.align_of(storage.ty));
                end = layouts.offsets[field] + layouts.storage_size(storage);
            }
            layouts.sizes[id] = end;
        }
        layouts
    }

    /// Lays out the classes that have several parents, and their ancestors.
    fn colour_fields(&mut self, program: &Program) -> Colouring {
        let (mut colouring, header) = (Colouring::new(program), self.target.header_size());
        let mut classes: Vec<_> = program.classes.keys().filter(|&class| colouring.colours(class)).collect();
        let room = |layouts: &Self, field: FieldId| {
            let storage = program.fields[field].storage;
            (layouts.storage_size(storage), layouts.align_of(storage.ty))
        };
        // Small classes choose first, so that no small object has a large gap.
        classes.sort_by_cached_key(|&class| {
            program.classes[class].fields.iter().map(|&field| room(self, field).0).sum::<u64>()
        });
        let mut ends = SecondaryMap::with_default(header);
        for &class in &classes {
            let mut fields = program.classes[class].fields.clone();
            fields.sort_by_key(|&field| Reverse(room(self, field).1));
            let parts: Vec<_> = fields.iter().map(|&field| room(self, field)).collect();
            for (field, offset) in fields.into_iter().zip(colouring.place(class, header, &parts)) {
                self.offsets[field] = offset;
                ends[class] = ends[class].max(offset + room(self, field).0);
            }
        }
        for class in crate::parents_first(classes, |class| program.classes[class].parents()) {
            let inherited = program.classes[class].parents().map(|parent| self.sizes[parent]);
            self.sizes[class] = inherited.fold(ends[class], u64::max);
        }
        colouring
    }

    fn place_members(&mut self, program: &Program, id: StructId) {
        let (mut end, mut alignment) = (0u64, 1);
        for &member in &program.structs[id].members {
            let storage = program.member_storage(member);
            alignment = alignment.max(self.align_of(storage.ty));
            self.member_offsets[member] = end.next_multiple_of(self.align_of(storage.ty));
            end = self.member_offsets[member] + self.storage_size(storage);
        }
        let tail_step = program.structs[id].tail().map(|tail| self.size_of(program.members[tail].ty));
        let size = if tail_step.is_some() { end } else { end.max(1).next_multiple_of(alignment) };
        self.structs[id] = Shape { size, alignment, tail_step };
    }

    /// The size of any type. That of a struct with a tail is the offset of the tail.
    pub fn size_of(&self, ty: Type) -> u64 {
        ty.as_struct().map_or_else(|| self.target.size_of(ty), |id| self.structs[id].size)
    }

    pub fn align_of(&self, ty: Type) -> u64 {
        ty.as_struct().map_or_else(|| self.target.align_of(ty), |id| self.structs[id].alignment)
    }

    pub fn storage_size(&self, storage: Storage) -> u64 {
        self.size_of(storage.ty) * u64::from(storage.count())
    }

    /// What a `New` block of this type takes: so many bytes, and so many more for each of its count.
    pub fn block_size(&self, ty: Type) -> (u64, u64) {
        match ty.as_struct().and_then(|id| self.structs[id].tail_step) {
            Some(step) => (self.size_of(ty), step),
            None => (0, self.size_of(ty)),
        }
    }

    pub fn member_offset(&self, member: MemberId) -> u64 {
        self.member_offsets[member]
    }

    pub fn offset(&self, field: FieldId) -> u64 {
        self.offsets[field]
    }

    /// Up to the end of the last field, with no padding after it.
    pub fn size(&self, class: ClassId) -> u64 {
        self.sizes[class]
    }
}
