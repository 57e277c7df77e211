//! What has been worked out about the layout of values.

use std::rc::Rc;

use oedc_check::typed::{self, FunctionId};
use oedc_quads::{MemberId, StructId, Type};
use rustc_hash::FxHashMap;

/// What every counted block starts with.
#[derive(Clone, Copy)]
pub(crate) struct Header {
    pub id: StructId,
    /// How many values share the block. 0 marks a literal, and -1 an array that is in use.
    pub count: MemberId,
    pub capacity: MemberId,
}

/// What follows the header of a block.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Block {
    Items(typed::Type),
    /// The fields of a boxed case of a union.
    Case(typed::Type, usize),
    /// What an `Any` holds.
    Held(typed::Type),
    Captures(FunctionId),
}

/// The scalars after a union's tag, which its cases share.
pub(crate) struct Slots {
    pub types: Vec<Type>,
    /// For each case, the slot of each scalar of its fields; or that of its box.
    pub cases: Vec<Vec<usize>>,
}

#[derive(Default)]
pub(crate) struct Layouts {
    pub header: Option<Header>,
    pub structs: FxHashMap<typed::Type, StructId>,
    /// The structs that have their numbers, but not yet their members.
    pub undefined: Vec<typed::Type>,
    pub is_defining: bool,
    pub blocks: FxHashMap<Block, StructId>,
    pub leaves: FxHashMap<typed::Type, Rc<[Type]>>,
    pub slots: FxHashMap<typed::Type, Rc<Slots>>,
    /// Whether its blocks hold nothing to release.
    pub is_flat: FxHashMap<typed::Type, bool>,
    /// Whether freeing one may lead to freeing another of its kind, without bound.
    pub may_nest: FxHashMap<typed::Type, bool>,
    /// The record of a block whose freeing has been put off.
    pub postponed: Option<StructId>,
    /// The record of an array that an `operator []` has marked as in use.
    pub loan: Option<StructId>,
}
