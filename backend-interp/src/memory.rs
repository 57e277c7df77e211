//! Memory that knows what it holds, so that every access can be checked exactly.
//!
//! Each variable, object and `new` block is a [`Block`] of its own, and a [`Pointer`] remembers the
//! block and field that it came from. Blocks are reference counted: freeing one drops its contents at
//! once, while the record of where it was made and freed lasts just as long as some pointer to it.

use std::cell::{Cell, RefCell};
use std::cmp::Ordering;
use std::rc::Rc;

use cranelift_entity::packed_option::PackedOption;
use oedc_quads::{ClassId, FieldId, FuncId, LocalId, MemberId, Pos, Repr, StaticId, Type};

use crate::threads::Shadow;

/// What a pointer or reference counts for in offsets, as on a native target.
pub(crate) const POINTER_SIZE: usize = 8;

/// A pointer or a reference. The default is `NULL` and `nil`.
#[derive(Clone, Default)]
pub(crate) struct Pointer {
    pub(crate) block: Option<Rc<Block>>,
    /// The field that it may not leave, if it points into an object.
    pub(crate) field: PackedOption<FieldId>,
    /// The member that it may not leave, if it came from the address of one.
    pub(crate) member: PackedOption<MemberId>,
    /// In bytes, from the start of the field or block.
    pub(crate) offset: i64,
}

pub(crate) struct Block {
    pub(crate) origin: Origin,
    /// Orders unrelated pointers, the same way on every run.
    pub(crate) serial: u64,
    /// Where the heap keeps it, if it is on the heap.
    pub(crate) slot: u32,
    pub(crate) state: Cell<State>,
    pub(crate) contents: RefCell<Contents>,
}

#[derive(Clone, Copy)]
pub(crate) enum Origin {
    Object { class: ClassId, made: Pos },
    Values { owner: Owner, ty: Type, size: usize },
}

#[derive(Clone, Copy)]
pub(crate) enum Owner {
    New(Pos),
    Local(FuncId, LocalId),
    Static(StaticId),
    Literal,
}

#[derive(Clone, Copy)]
pub(crate) enum State {
    Live,
    /// Its destructor is running, on behalf of the `destroy` here.
    Dying(Pos),
    /// Freed here or, for a local, left behind by this return.
    Gone(Pos),
}

/// Numbers are kept as bytes, since a program may read them so. Pointers never can be.
#[derive(Default)]
pub(crate) struct Contents {
    pub(crate) bytes: Box<[u8]>,
    pub(crate) pointers: Box<[Pointer]>,
    /// Made when it is first accessed while there are several threads.
    pub(crate) shadow: Option<Box<Shadow>>,
}

/// How many bytes of numbers and how many pointers a block holds.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extent {
    pub(crate) bytes: usize,
    pub(crate) pointers: usize,
}

pub(crate) fn is_number(ty: Type) -> bool {
    matches!(ty.repr(), Repr::Bool | Repr::Char | Repr::Int | Repr::Long | Repr::Double)
}

impl Extent {
    /// That of `size` bytes of scalars of one type.
    pub(crate) fn of(ty: Type, size: usize) -> Extent {
        if is_number(ty) {
            Extent { bytes: size, pointers: 0 }
        } else {
            Extent { bytes: 0, pointers: size / POINTER_SIZE }
        }
    }

    /// What its pointers count for in offsets.
    pub(crate) fn pointer_bytes(self) -> usize {
        self.pointers * POINTER_SIZE
    }

    /// What such a block takes from the host.
    pub(crate) fn cost(self) -> usize {
        let pointers = self.pointers.saturating_mul(size_of::<Pointer>());
        pointers.saturating_add(self.bytes).saturating_add(size_of::<Block>())
    }
}

impl Block {
    pub(crate) fn zeroed(origin: Origin, extent: Extent, serial: u64, slot: u32) -> Rc<Block> {
        let contents = RefCell::new(Contents {
            bytes: vec![0; extent.bytes].into(),
            pointers: vec![Pointer::default(); extent.pointers].into(),
            shadow: None,
        });
        Rc::new(Block { origin, serial, slot, state: Cell::new(State::Live), contents })
    }

    #[inline]
    pub(crate) fn is_gone(&self) -> bool {
        matches!(self.state.get(), State::Gone(_))
    }

    pub(crate) fn clear(&self) {
        let mut contents = self.contents.borrow_mut();
        contents.bytes.fill(0);
        contents.pointers.fill(Pointer::default());
    }

    /// Ends its life, and tells what it held.
    pub(crate) fn release(&self, at: Pos) -> Extent {
        self.state.set(State::Gone(at));
        let contents = self.contents.take();
        Extent { bytes: contents.bytes.len(), pointers: contents.pointers.len() }
    }
}

impl Pointer {
    pub(crate) fn to(block: Rc<Block>) -> Pointer {
        Pointer { block: Some(block), ..Pointer::default() }
    }

    pub(crate) fn to_field(&self, field: FieldId) -> Pointer {
        Pointer { block: self.block.clone(), field: field.into(), ..Pointer::default() }
    }

    /// Saturates, so that no huge index wraps round to a valid one.
    #[inline]
    pub(crate) fn offset_of(&self, index: i64, size: u32) -> i64 {
        self.offset.saturating_add(index.saturating_mul(size.into()))
    }

    #[inline]
    pub(crate) fn advanced(&self, count: i64, size: u32) -> Pointer {
        Pointer { offset: self.offset_of(count, size), ..self.clone() }
    }

    /// A number that equal pointers share, the same on every run.
    pub(crate) fn identity(&self) -> i64 {
        let (serial, field) = (
            self.block.as_ref().map_or(0, |block| block.serial),
            self.field.expand().map_or(0, FieldId::as_u32),
        );
        (serial as i64 + i64::from(field)).wrapping_add(self.offset / POINTER_SIZE as i64)
    }

    #[inline]
    pub(crate) fn compare(&self, other: &Pointer) -> Ordering {
        let key = |pointer: &Pointer| {
            (pointer.block.as_ref().map(|block| block.serial), pointer.field, pointer.offset)
        };
        key(self).cmp(&key(other))
    }
}
