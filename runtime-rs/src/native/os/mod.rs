//! All that the runtime asks of a system. No other module knows of a descriptor, a signal or an `errno`.
//!
//! The `use` below is the whole list. To port the runtime, write a module that has those items, and
//! choose it here. `posix` serves Linux and macOS, whose numbers and layouts are in a file each.
//!
//! The C library is declared by hand, because the stand-alone build is one call of `rustc`, with no
//! other crates.

#[cfg(not(all(
    any(target_os = "linux", target_os = "macos"),
    any(target_arch = "x86_64", target_arch = "aarch64")
)))]
compile_error!("the runtime needs Linux or macOS, on x86-64 or AArch64");

mod c_library;
#[cfg_attr(target_os = "linux", path = "linux.rs")]
#[cfg_attr(target_os = "macos", path = "macos.rs")]
mod platform;
mod posix;
mod valgrind;

pub(crate) use c_library::*;
pub(crate) use platform::processors;
pub use posix::streams::{Stream, StreamError};
pub(crate) use posix::{
    faults::{Fault, catch_faults, handler_stack, set_handler_stack},
    files,
    libraries::load_library,
    memory::{address_space_limit, discard, map_stack, prefer_huge_pages, run_on_stack, unmap},
    process::{environment, milliseconds},
    replace::replace,
    streams::flush_c_streams,
    threads::{Condition, Mutex, ThreadId, current_thread, join_thread, start_thread},
};
