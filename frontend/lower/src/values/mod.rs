//! Values: strings, arrays, tuples, records, unions, functions and `Any`.
//!
//! Each is a few scalars, which travel in registers and lie together as a struct in memory. What does not
//! fit in those is in a counted block, which copies share until one of them is changed.
//!
//! An expression's value is either owned, and must then be stored or released, or borrowed from where it
//! was read. A borrowed one is counted only if it is stored, or if what it came from may change meanwhile.

mod any;
mod counting;
mod evaluate;
mod functions;
mod layout;
mod loans;
mod memory;
pub(crate) mod paths;
mod primitives;
mod slots;
mod updates;
mod variables;
