//! What the passes need to know, about one function and about the whole program.

pub(crate) mod alias;
pub(crate) mod calls;
pub(crate) mod counted;
pub(crate) mod counter;
pub(crate) mod frame;
pub(crate) mod range;
pub(crate) mod ranges;
pub(crate) mod world;
