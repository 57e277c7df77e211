//! Decides whether an access is allowed, and finds the bytes or the pointer that it means.

use std::cell::Ref;
use std::ops::RangeInclusive;
use std::rc::Rc;

use cranelift_entity::PrimaryMap;
use oedc_quads::{Base, ClassId, Fault, FieldId, MemberId, ObjectLayouts, Program, Repr, Storage, Type};

use crate::memory::{Block, Extent, Origin, Owner, POINTER_SIZE, Pointer, is_number};
use crate::structs::Structs;
use crate::trap::{Cause, Outcome, Stop, Trap};

/// A type with its size, ready for an access.
#[derive(Clone, Copy)]
pub(crate) struct Access {
    pub(crate) ty: Type,
    pub(crate) size: u32,
}

/// The part of a block that one pointer may reach. It lies among the block's bytes or among its
/// pointers, as its type says (a struct among both), and is measured in bytes either way.
#[derive(Clone, Copy)]
pub(crate) struct Region {
    pub(crate) ty: Type,
    pub(crate) start: usize,
    pub(crate) size: usize,
}

struct FieldLayout {
    region: Region,
    /// The subtree of the class that declares the field.
    first: ClassId,
    last: ClassId,
    /// The other subtrees that have it, through later parents, in order.
    elsewhere: Rc<[RangeInclusive<ClassId>]>,
}

/// Where fields lie in the interpreter's objects, and members in structs.
pub(crate) struct Layouts {
    pub(crate) native: ObjectLayouts,
    structs: Structs,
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
}

impl FieldLayout {
    #[inline(never)]
    fn is_gained_by(&self, class: ClassId) -> bool {
        let next = self.elsewhere.partition_point(|subtree| *subtree.end() < class);
        self.elsewhere.get(next).is_some_and(|subtree| subtree.contains(&class))
    }
}

impl Layouts {
    pub(crate) fn new(program: &Program) -> Layouts {
        let native = ObjectLayouts::new(program);
        let structs = Structs::new(program, &native);
        let mut layouts = Layouts { native, structs, fields: PrimaryMap::new(), extents: PrimaryMap::new() };
        let subtree = |&root: &ClassId| root..=program.classes[root].last_descendant;
        let elsewhere: PrimaryMap<ClassId, Rc<[_]>> =
            program.classes.values().map(|class| class.heirs.iter().map(subtree).collect()).collect();
        for field in program.fields.values() {
            let region = Region { ty: field.storage.ty, start: 0, size: layouts.size_of(field.storage) };
            let last = program.classes[field.class].last_descendant;
            let elsewhere = elsewhere[field.class].clone();
            layouts.fields.push(FieldLayout { region, first: field.class, last, elsewhere });
        }
        if program.has_several_parents() {
            layouts.place_as_coloured(program);
            return layouts;
        }
        for class in program.classes.values() {
            let mut extent = class.parent.map_or(Extent::default(), |parent| layouts.extents[parent]);
            for &field in &class.fields {
                let Region { ty, size, .. } = layouts.fields[field].region;
                if ty.repr() == Repr::Struct {
                    let pointers = extent.pointers.max(extent.bytes.div_ceil(POINTER_SIZE));
                    extent = Extent { bytes: pointers * POINTER_SIZE, pointers };
                }
                layouts.fields[field].region.start =
                    if is_number(ty) { extent.bytes } else { extent.pointers * POINTER_SIZE };
                let added = layouts.extent(ty, size);
                extent =
                    Extent { bytes: extent.bytes + added.bytes, pointers: extent.pointers + added.pointers };
            }
            layouts.extents.push(extent);
        }
        layouts
    }

    /// The native offsets keep the fields of all a class's ancestors apart, among bytes and among pointers alike.
    fn place_as_coloured(&mut self, program: &Program) {
        let wider = |one: Extent, other: Extent| Extent {
            bytes: one.bytes.max(other.bytes),
            pointers: one.pointers.max(other.pointers),
        };
        self.extents = program.classes.keys().map(|_| Extent::default()).collect();
        for id in program.classes_downwards() {
            let class = &program.classes[id];
            let mut extent =
                class.parents().map(|parent| self.extents[parent]).fold(Extent::default(), wider);
            for &field in &class.fields {
                let start = self.native.offset(field) as usize;
                self.fields[field].region.start = start;
                let Region { ty, size, .. } = self.fields[field].region;
                extent = wider(extent, self.extent(ty, start + size));
            }
            self.extents[id] = extent;
        }
    }

    pub(crate) fn access(&self, ty: Type) -> Access {
        let is_native = is_number(ty) || ty.repr() == Repr::Struct;
        Access { ty, size: if is_native { self.native.size_of(ty) as u32 } else { POINTER_SIZE as u32 } }
    }

    pub(crate) fn size_of(&self, storage: Storage) -> usize {
        self.access(storage.ty).size as usize * storage.count() as usize
    }

    /// That of `size` bytes of values of one type.
    pub(crate) fn extent(&self, ty: Type, size: usize) -> Extent {
        match ty.repr() {
            Repr::Struct if self.structs.holds_pointers(ty) => {
                Extent { bytes: size, pointers: size / POINTER_SIZE }
            }
            Repr::Struct => Extent { bytes: size, pointers: 0 },
            _ => Extent::of(ty, size),
        }
    }

    /// What the pointer may reach, or `None` if the block has no such part.
    #[inline(always)]
    pub(crate) fn region(&self, block: &Block, field: Option<FieldId>) -> Option<Region> {
        match (block.origin, field) {
            (Origin::Values { ty, size, .. }, _) => Some(Region { ty, start: 0, size }),
            (Origin::Object { class, .. }, field) => {
                let layout = &self.fields[field?];
                ((layout.first <= class && class <= layout.last) || layout.is_gained_by(class))
                    .then_some(layout.region)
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
        Ok(self.reach(pointer, offset, pointer.member.expand(), access)?.0)
    }

    /// `pointer->member`.
    #[inline]
    pub(crate) fn member<'a>(
        &self,
        pointer: &'a Pointer,
        member: MemberId,
        access: Access,
    ) -> Outcome<Cell<'a>> {
        Ok(self.reach(pointer, self.offset_of(pointer, member), Some(member), access)?.0)
    }

    /// `&pointer->member`.
    pub(crate) fn to_member(&self, pointer: &Pointer, member: MemberId) -> Pointer {
        Pointer { offset: self.offset_of(pointer, member), member: member.into(), ..pointer.clone() }
    }

    #[inline]
    fn offset_of(&self, pointer: &Pointer, member: MemberId) -> i64 {
        pointer.offset.saturating_add(self.native.member_offset(member) as i64)
    }

    /// The cell at an offset, and how many bytes from there on the pointer may reach.
    #[inline(always)]
    fn reach<'a>(
        &self,
        pointer: &'a Pointer,
        offset: i64,
        bound: Option<MemberId>,
        access: Access,
    ) -> Outcome<(Cell<'a>, usize)> {
        if let Some(block) = pointer.block.as_deref().filter(|block| !block.is_gone())
            && let Some(region) = self.region(block, pointer.field.expand())
            && (offset as u64) < region.size as u64
            && let Some(room) = match region.ty.repr() {
                Repr::Struct => self.structs.room(region, offset as usize, bound, access),
                _ => fits(region.ty, offset, access).then_some(region.size - offset as usize),
            }
        {
            return Ok((Cell { block, at: region.start + offset as usize }, room));
        }
        Err(self.refusal(&Pointer { offset, member: bound.into(), ..pointer.clone() }, access))
    }

    /// The first of `count` elements, all of which the pointer may reach. There is at least one.
    pub(crate) fn run<'a>(&self, pointer: &'a Pointer, count: i64, element: Access) -> Outcome<Cell<'a>> {
        let (cell, room) = self.reach(pointer, pointer.offset, pointer.member.expand(), element)?;
        match room / element.size as usize {
            fitting if count as u64 <= fitting as u64 => Ok(cell),
            fitting => Err(Trap::through(
                Cause::OutOfBounds(element.ty),
                &pointer.advanced(fitting as i64, element.size),
            )),
        }
    }

    /// Copies between runs that may overlap.
    pub(crate) fn copy(&self, from: &Pointer, to: &Pointer, count: i64, element: Access) -> Outcome {
        if count == 0 {
            return Ok(());
        }
        let (from, to) = (self.run(from, count, element)?, self.run(to, count, element)?);
        let extent = self.extent(element.ty, count as usize * element.size as usize);
        let copied = from.block.contents.borrow();
        // A side that the elements do not use may not reach as far as the cell.
        let (bytes, pointers) = (
            copied.bytes.get(from.at..).map(|bytes| bytes[..extent.bytes].to_vec()),
            copied.pointers.get(from.at / POINTER_SIZE..).map(|all| all[..extent.pointers].to_vec()),
        );
        drop(copied);
        let contents = &mut *to.block.contents.borrow_mut();
        contents
            .bytes
            .iter_mut()
            .skip(to.at)
            .zip(bytes.unwrap_or_default())
            .for_each(|(to, from)| *to = from);
        let slots = contents.pointers.iter_mut().skip(to.at / POINTER_SIZE);
        slots.zip(pointers.unwrap_or_default()).for_each(|(to, from)| *to = from);
        Ok(())
    }

    /// The bytes from a `char` pointer to the end of what it may reach.
    pub(crate) fn bytes_from<'a>(&self, pointer: &'a Pointer) -> Outcome<Ref<'a, [u8]>> {
        let (Cell { block, at }, room) =
            self.reach(pointer, pointer.offset, pointer.member.expand(), Access::CHAR)?;
        Ok(Ref::map(block.contents.borrow(), |contents| &contents.bytes[at..at + room]))
    }

    /// A copy of `count` bytes. With none to read, the pointer may be anything.
    pub(crate) fn bytes(&self, pointer: &Pointer, count: i64) -> Outcome<Vec<u8>> {
        Ok(if count == 0 { Vec::new() } else { self.view(pointer, count)?.to_vec() })
    }

    /// Lends `count` bytes, of which there must be some.
    pub(crate) fn view<'a>(&self, pointer: &'a Pointer, count: i64) -> Outcome<Ref<'a, [u8]>> {
        let Cell { block, at } = self.run(pointer, count, Access::CHAR)?;
        Ok(Ref::map(block.contents.borrow(), |contents| &contents.bytes[at..][..count as usize]))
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
            (_, Some(region)) if region.ty.repr() == Repr::Struct => {
                let offset = usize::try_from(pointer.offset).ok().filter(|&offset| offset < region.size);
                match offset.map(|offset| self.structs.room(region, offset, None, access)) {
                    Some(None) => Cause::InvalidAccess(access.ty),
                    _ => Cause::OutOfBounds(access.ty),
                }
            }
            (_, Some(region)) if fits(region.ty, pointer.offset, access) => Cause::OutOfBounds(access.ty),
            _ => Cause::InvalidAccess(access.ty),
        };
        Trap::through(cause, pointer)
    }
}

/// Whether a value of the access's type starts at this offset in a long enough run of scalars.
#[inline(always)]
pub(crate) fn fits(held: Type, offset: i64, access: Access) -> bool {
    if held == access.ty || held.is_like(access.ty) {
        offset & i64::from(access.size - 1) == 0
    } else {
        access.ty == Type::CHAR && is_number(held)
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
