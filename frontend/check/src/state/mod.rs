//! All that the checker remembers. The other folders add methods to [`Checker`], and keep no state of their own.

mod candidates;
mod checker;
mod context;
mod recorder;
mod tables;

pub(crate) use candidates::{Candidates, Overloads};
pub(crate) use checker::Checker;
pub(crate) use context::{Bound, Context, JumpTarget, Scopes};
pub(crate) use recorder::{Entity, Receiver, Recorder};
pub(crate) use tables::{Lookup, Tables};
