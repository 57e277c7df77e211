//! How lowering holds a value: as its scalars, with who is to free it.

use oedc_check::typed::{self, ExprId, VariableId};
use oedc_quads::{LocalId, Operand, Place};
use smallvec::SmallVec;

/// The scalars of a value, in the order in which they lie in memory.
pub(crate) type Leaves = SmallVec<[Operand; 2]>;

#[derive(Clone)]
pub(crate) enum Location {
    /// A scalar, or a struct.
    Place(Place),
    /// The locals of a variable that is split into its scalars, or those of a temporary.
    Leaves(Leaves),
}

/// What keeps a value's blocks alive.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Source {
    /// Whoever has it, and must release it or hand it on.
    Owned,
    /// Something that never changes.
    Constant,
    /// A local that only its own function can change.
    Local(VariableId),
    Memory,
    /// A local or memory: an `operator []` of a local may lead to either.
    Anywhere,
}

pub(crate) struct Held {
    pub leaves: Leaves,
    pub ty: typed::Type,
    pub source: Source,
}

/// A part or element whose root and indices have been evaluated, but whose path has not been followed.
pub(crate) struct Path {
    pub root: Location,
    pub root_type: typed::Type,
    /// `Owned` if the root is a temporary.
    pub source: Source,
    /// From the root outwards, each with the scalars of its indices.
    pub steps: Vec<(ExprId, Leaves)>,
    /// The indices that are values. They last until `end_path`.
    pub indices: Vec<Held>,
    /// How many clean-ups there were before those that guard them, if an `operator []` is on the path.
    pub guards: Option<usize>,
}

/// What marks arrays as in use, and must be undone.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Loan {
    /// The count of an array, and what it was before.
    Array(Place, Operand),
    /// The local at which a list starts.
    List(LocalId),
}

/// A pointer to a place.
pub(crate) fn address(place: Place) -> Operand {
    match place {
        Place::Deref(pointer) => pointer.into(),
        _ => Operand::Address(place),
    }
}
