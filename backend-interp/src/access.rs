//! Decides whether an access is allowed, and finds the bytes or the pointer that it means.

use std::cell::Ref;

use cranelift_entity::PrimaryMap;
use oedc_quads::{Base, ClassId, Fault, FieldId, Program, Target, Type};

use crate::memory::{Block, Extent, Origin, Owner, POINTER_SIZE, Pointer, is_number};
use crate::trap::{Cause, Outcome, Stop, Trap};

/// A type with its size, ready for an access.
#[derive(Clone, Copy)]
pub(crate) struct Access {
    pub(crate) ty: Type,
    pub(crate) size: u8,
}

/// The part of a block that one pointer may reach. It lies among the block's bytes or among its
/// pointers, as its type says, and is measured in bytes either way.
#[derive(Clone, Copy)]
pub(crate) struct Region {
    pub(crate) ty: Type,
    pub(crate) start: usize,
    pub(crate) size: usize,
}

struct FieldLayout {
    region: Region,
    /// The classes that have the field.
    first: ClassId,
    last: ClassId,
}

/// Where fields lie in the interpreter's objects.
pub(crate) struct Layouts {
    fields: PrimaryMap<FieldId, FieldLayout>,
    pub(crate) extents: PrimaryMap<ClassId, Extent>,
}

/// A place whose access has been allowed.
#[derive(Clone, Copy)]
pub(crate) struct Cell<'a> {
    pub(crate) block: &'a Block,
    pub(crate) at: usize,
}

impl Access {
    pub(crate) const CHAR: Access = Access { ty: Type::CHAR, size: 1 };

    pub(crate) fn of(target: Target, ty: Type) -> Access {
        Access { ty, size: if is_number(ty) { target.size_of(ty) as u8 } else { POINTER_SIZE as u8 } }
    }
}

impl Layouts {
    pub(crate) fn new(program: &Program) -> Layouts {
        let unplaced = program.fields.values().map(|field| {
            let (ty, count) = (field.storage.ty, field.storage.count() as usize);
            let size = usize::from(Access::of(program.target, ty).size) * count;
            let last = program.classes[field.class].last_descendant;
            FieldLayout { region: Region { ty, start: 0, size }, first: field.class, last }
        });
        let mut layouts = Layouts { fields: unplaced.collect(), extents: PrimaryMap::new() };
        for class in program.classes.values() {
            let mut extent = class.parent.map_or(Extent::default(), |parent| layouts.extents[parent]);
            for &field in &class.fields {
                let region = &mut layouts.fields[field].region;
                region.start =
                    if is_number(region.ty) { extent.bytes } else { extent.pointers * POINTER_SIZE };
                let added = Extent::of(region.ty, region.size);
                extent =
                    Extent { bytes: extent.bytes + added.bytes, pointers: extent.pointers + added.pointers };
            }
            layouts.extents.push(extent);
        }
        layouts
    }

    /// What the pointer may reach, or `None` if the block has no such part.
    #[inline(always)]
    pub(crate) fn region(&self, block: &Block, field: Option<FieldId>) -> Option<Region> {
        match (block.origin, field) {
            (Origin::Values { ty, size, .. }, _) => Some(Region { ty, start: 0, size }),
            (Origin::Object { class, .. }, field) => {
                let layout = &self.fields[field?];
                (layout.first <= class && class <= layout.last).then_some(layout.region)
            }
        }
    }

    /// `object.field`.
    #[inline(always)]
    pub(crate) fn field<'a>(&self, object: &'a Pointer, field: FieldId) -> Outcome<Cell<'a>> {
        if let Some(block) = object.block.as_deref().filter(|block| !block.is_gone())
            && let Some(region) = self.region(block, Some(field))
        {
            return Ok(Cell { block, at: region.start });
        }
        Err(self.refusal(&object.to_field(field), Access::CHAR))
    }

    /// `*pointer`.
    #[inline(always)]
    pub(crate) fn pointee<'a>(&self, pointer: &'a Pointer, access: Access) -> Outcome<Cell<'a>> {
        self.at(pointer, pointer.offset, access)
    }

    /// What the pointer would point to, if it had this offset.
    #[inline(always)]
    pub(crate) fn at<'a>(&self, pointer: &'a Pointer, offset: i64, access: Access) -> Outcome<Cell<'a>> {
        if let Some(block) = pointer.block.as_deref().filter(|block| !block.is_gone())
            && let Some(region) = self.region(block, pointer.field.expand())
            && (offset as u64) < region.size as u64
            && fits(region, offset, access)
        {
            return Ok(Cell { block, at: region.start + offset as usize });
        }
        Err(self.refusal(&Pointer { offset, ..pointer.clone() }, access))
    }

    /// The bytes from a `char` pointer to the end of what it may reach.
    pub(crate) fn bytes_from<'a>(&self, pointer: &'a Pointer) -> Outcome<Ref<'a, [u8]>> {
        let Cell { block, at } = self.pointee(pointer, Access::CHAR)?;
        let end = self.region(block, pointer.field.expand()).map_or(at, |region| region.start + region.size);
        Ok(Ref::map(block.contents.borrow(), |contents| &contents.bytes[at..end]))
    }

    /// Why an access is not allowed.
    #[cold]
    fn refusal(&self, pointer: &Pointer, access: Access) -> Box<Stop> {
        let Some(block) = pointer.block.as_deref() else {
            return Trap::fault(if pointer.field.is_some() {
                Fault::NilReference
            } else {
                Fault::NullPointer
            });
        };
        let cause = match (block.origin, self.region(block, pointer.field.expand())) {
            (Origin::Values { owner: Owner::Local(..), .. }, _) if block.is_gone() => {
                Cause::DanglingStackPointer
            }
            _ if block.is_gone() => Cause::UseAfterFree,
            (_, None) => Cause::WrongClass,
            (_, Some(region)) if fits(region, pointer.offset, access) => Cause::OutOfBounds(access.ty),
            _ => Cause::InvalidAccess(access.ty),
        };
        Trap::through(cause, pointer)
    }
}

/// Whether a value of the access's type starts at this offset, were the region long enough.
#[inline(always)]
fn fits(region: Region, offset: i64, access: Access) -> bool {
    if region.ty == access.ty || region.ty.is_like(access.ty) {
        offset & i64::from(access.size - 1) == 0
    } else {
        access.ty == Type::CHAR && is_number(region.ty)
    }
}

/// The class of a live object.
#[inline]
pub(crate) fn class_of(object: &Pointer) -> Outcome<ClassId> {
    match object.block.as_deref() {
        Some(block) if block.is_gone() => Err(Trap::through(Cause::UseAfterFree, object)),
        Some(&Block { origin: Origin::Object { class, .. }, .. }) => Ok(class),
        _ => Err(Trap::fault(Fault::NilReference)),
    }
}

impl Cell<'_> {
    /// A number as a register holds it: an `int` sign-extended, a `double` as its bits.
    #[inline(always)]
    pub(crate) fn word(self, access: Access) -> i64 {
        fn first<const N: usize>(bytes: &[u8]) -> [u8; N] {
            *bytes.first_chunk().expect("the access has been checked")
        }
        let bytes = &self.block.contents.borrow().bytes[self.at..];
        match access.size {
            4 => i32::from_le_bytes(first(bytes)).into(),
            8 => i64::from_le_bytes(first(bytes)),
            2 => i16::from_le_bytes(first(bytes)).into(),
            _ if access.ty.base == Base::Bool => (bytes[0] != 0).into(),
            _ => bytes[0].into(),
        }
    }

    #[inline(always)]
    pub(crate) fn set_word(self, access: Access, word: i64) {
        let bytes = &mut self.block.contents.borrow_mut().bytes[self.at..];
        let word = word.to_le_bytes();
        // Constant lengths make each copy one move.
        match access.size {
            4 => bytes[..4].copy_from_slice(&word[..4]),
            8 => bytes[..8].copy_from_slice(&word),
            2 => bytes[..2].copy_from_slice(&word[..2]),
            _ => bytes[0] = word[0],
        }
    }

    pub(crate) fn set_bytes(self, bytes: &[u8]) {
        self.block.contents.borrow_mut().bytes[self.at..][..bytes.len()].copy_from_slice(bytes);
    }

    #[inline(always)]
    pub(crate) fn pointer(self) -> Pointer {
        self.block.contents.borrow().pointers[self.at / POINTER_SIZE].clone()
    }

    #[inline(always)]
    pub(crate) fn set_pointer(self, pointer: Pointer) {
        self.block.contents.borrow_mut().pointers[self.at / POINTER_SIZE] = pointer;
    }
}
