//! The system as POSIX describes it.

pub(super) mod faults;
pub(crate) mod files;
pub(super) mod libraries;
pub(super) mod memory;
pub(super) mod process;
pub(super) mod replace;
pub(super) mod streams;
pub(super) mod threads;
