//! The runtime of native Ooedsger programs: start-up, the heap, the library and run-time errors.
//!
//! It needs only the C library. The JIT calls it as an ordinary crate; for executables, the build
//! script compiles it again with `--cfg standalone`.
//!
//! [`abi`] is its contract with compiled code. [`format`] and [`input`] say how the library prints
//! and reads; the interpreter shares them.

#![cfg_attr(not(test), no_std)]

pub mod format;
pub mod input;

pub mod abi;
#[expect(unsafe_code, reason = "it reads the tables that the compiler wrote")]
mod failure;
#[expect(unsafe_code, reason = "it is an allocator")]
mod heap;
#[expect(unsafe_code, reason = "it follows the program's pointers")]
mod library;
#[expect(unsafe_code, reason = "it calls the C library")]
mod os;
#[cfg(standalone)]
mod standalone;
#[expect(unsafe_code, reason = "it switches stacks and handles signals")]
mod start;

pub use start::start;

/// The runtime as an object file for this host. It defines `main` and needs [`abi::PROGRAM_SYMBOL`].
#[cfg(not(standalone))]
pub static OBJECT: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/runtime.o"));

/// [`OBJECT`] linked into an ELF executable that lacks only the program, whose address it keeps in
/// [`abi::DIRECTORY_SECTION`]. Empty on a host that the built-in linker does not serve.
#[cfg(not(standalone))]
pub static TEMPLATE: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/template"));
