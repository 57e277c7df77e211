//! All that lowering remembers: of the whole program in [`Unit`], and of one function in [`Builder`].
//! The other folders add methods to these two.

mod builder;
mod layouts;
mod size;
mod unit;
mod value;

pub(crate) use builder::{Builder, Cleanup, Exit, Targets};
pub(crate) use layouts::{Block, Header, Layouts, Slots};
pub(crate) use unit::{Dispatch, Helper, Outer, Recipe, StepTables, Unit};
pub(crate) use value::{Held, Leaves, Location, Path, Source, address};
