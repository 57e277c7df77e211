//! Passes that take away calls, and the objects that only those calls needed.

mod counts;
mod devirtualise;
mod escape;
mod inline;
mod recursion;
mod tally;

pub(crate) use counts::borrow;
pub(crate) use devirtualise::devirtualise;
pub(crate) use escape::replace_objects;
pub(crate) use inline::{Turn, inline_calls};
pub(crate) use recursion::unwind_recursion;
