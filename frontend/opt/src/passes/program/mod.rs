//! Passes over the whole program at once.

mod reachability;
mod statics;

pub(crate) use reachability::{prune, still_called};
pub(crate) use statics::fold_constant_statics;
