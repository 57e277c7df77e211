//! The system as POSIX describes it.

pub(super) mod faults;
pub(super) mod memory;
pub(super) mod streams;
