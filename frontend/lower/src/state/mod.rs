//! All that lowering remembers: of the whole program in [`Unit`], and of one function in [`Builder`].
//! The other folders add methods to these two.

mod builder;
mod exits;
mod layouts;
mod size;
mod unit;
mod value;

pub(crate) use builder::{Builder, Targets};
pub(crate) use exits::{Cleanup, Deferred, Exit, Handler, Undo, Unwinding};
pub(crate) use layouts::{Block, Header, Layouts, Slots};
pub(crate) use unit::{Dispatch, Helper, Outer, Recipe, StepTables, Unit};
pub(crate) use value::{Held, Leaves, Loan, Location, Path, Source, address};
