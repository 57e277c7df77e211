//! All that lowering remembers: of the whole program in [`Unit`], and of one function in [`Builder`].
//! The other folders add methods to these two.

mod builder;
mod unit;

pub(crate) use builder::{Builder, Targets};
pub(crate) use unit::{Dispatch, Outer, Recipe, StepTables, Unit};
