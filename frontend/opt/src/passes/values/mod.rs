//! Passes that work out what values are, and which way branches go.

mod available;
mod bounds;
mod facts;
mod fold;
mod number;
mod select;
mod simplify;
mod thread;

pub(crate) use select::convert_branches;
pub(crate) use simplify::{ROUND, simplify};
#[cfg(test)]
pub(crate) use {number::number_values, thread::thread_jumps};
