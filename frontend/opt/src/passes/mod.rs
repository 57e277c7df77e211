//! The passes, a file for each.

mod available;
mod clean_up;
mod dead_code;
mod devirtualise;
mod escape;
mod facts;
mod fold;
mod hoist;
pub(crate) mod inline;
mod number;
mod peel;
mod promote;
pub(crate) mod reachability;
pub(crate) mod recursion;
mod rotate;
mod select;
mod sink;
pub(crate) mod statics;
mod stride;
mod thread;
mod unroll;
mod vectorise;

pub(crate) use clean_up::clean_up;
pub(crate) use dead_code::remove_dead_code;
pub(crate) use devirtualise::devirtualise;
pub(crate) use escape::replace_objects;
pub(crate) use hoist::hoist;
pub(crate) use number::number_values;
pub(crate) use peel::peel;
pub(crate) use promote::promote;
pub(crate) use rotate::rotate;
pub(crate) use select::convert_branches;
pub(crate) use sink::sink_steps;
pub(crate) use stride::reduce_strength;
pub(crate) use thread::thread_jumps;
pub(crate) use unroll::unroll;
pub(crate) use vectorise::vectorise;

/// Gives whether it changed the function.
pub(crate) type Pass = fn(&mut crate::ssa::Body, &crate::analysis::world::World) -> bool;
