//! Passes that take away calls, and the objects that only those calls needed.

mod devirtualise;
mod escape;
mod inline;
mod recursion;

pub(crate) use devirtualise::devirtualise;
pub(crate) use escape::replace_objects;
pub(crate) use inline::inline_calls;
pub(crate) use recursion::unwind_recursion;
