//! What native code runs on. Each module uses only those in the rows below it.
//!
//! | Modules | Job |
//! |---|---|
//! | [`abi`], `standalone` | The contract with compiled code; an executable's `main` |
//! | `start` | Runs a program on its own stack, and catches its faults |
//! | `primitives` | The routines that the library written in Ooedsger calls |
//! | `library`, `heap` | The routines that compiled code calls |
//! | `failure` | The kinds of run-time error |
//! | `output` | The buffer of standard output |
//! | `report` | The line that an error prints |
//! | `descriptor` | The data that the compiler and the runtime both lay out |
//! | `os` | All that is asked of the system |

pub mod abi;
mod descriptor;
#[expect(unsafe_code, reason = "it reads the tables that the compiler wrote")]
mod failure;
#[expect(unsafe_code, reason = "it is an allocator")]
mod heap;
#[expect(unsafe_code, reason = "it follows the program's pointers")]
mod library;
#[expect(unsafe_code, reason = "it calls the C library")]
mod os;
#[expect(unsafe_code, reason = "its buffer is a global")]
mod output;
#[expect(unsafe_code, reason = "it follows the program's pointers")]
mod primitives;
#[expect(unsafe_code, reason = "it reads the names that the compiler wrote")]
mod report;
#[cfg(standalone)]
mod standalone;
#[expect(unsafe_code, reason = "it runs the program")]
mod start;

pub use os::{Stream, StreamError};
pub use start::start;

/// The runtime as an object file for this host. It defines `main` and needs [`abi::PROGRAM_SYMBOL`].
#[cfg(not(standalone))]
pub static OBJECT: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/runtime.o"));

/// The runtime linked into an ELF executable that lacks only the program, whose address it keeps in
/// [`abi::DIRECTORY_SECTION`]. Empty on a host that the built-in linker does not serve.
#[cfg(not(standalone))]
pub static TEMPLATE: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/template"));

/// [`TEMPLATE`] with only [`abi::Routine::BASIC`], which it lists in [`abi::BASIC_DIRECTORY_SECTION`].
#[cfg(not(standalone))]
pub static BASIC_TEMPLATE: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/basic_template"));
