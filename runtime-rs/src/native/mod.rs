//! What native code runs on. Each module uses only those in the rows below it.
//!
//! | Modules | Job |
//! |---|---|
//! | [`abi`], `standalone` | The contract with compiled code; an executable's `main` |
//! | `start` | Runs a program on its own stack, and catches its faults |
//! | `primitives`, `host`, `threads`, `foreign` | The routines behind the prelude, `std.os`, `std.thread` and `extern` |
//! | `library`, `heap` | The routines that compiled code calls |
//! | `allocator` | The making of blocks, which the heap shares with each thread's cache |
//! | `failure`, `stack` | The kinds of run-time error; each thread's stack and its guard |
//! | `output`, `writers` | The buffers of standard output and of files |
//! | `report` | The line that an error prints |
//! | `descriptor`, `hooks` | The data that the compiler and the runtime both lay out; what is done only if it is in use |
//! | `os`, `processor` | All that is asked of the system, and of the processor |

pub mod abi;
#[expect(unsafe_code, reason = "it writes the headers of blocks")]
mod allocator;
mod descriptor;
#[expect(unsafe_code, reason = "it reads the tables that the compiler wrote")]
mod failure;
#[expect(unsafe_code, reason = "it reads the names that the compiler wrote")]
mod foreign;
#[expect(unsafe_code, reason = "it is an allocator")]
mod heap;
#[expect(unsafe_code, reason = "they are a global")]
mod hooks;
#[expect(unsafe_code, reason = "it follows the program's pointers")]
mod host;
#[expect(unsafe_code, reason = "it follows the program's pointers")]
mod library;
#[expect(unsafe_code, reason = "it calls the C library")]
mod os;
#[expect(unsafe_code, reason = "its buffer is a global")]
mod output;
#[expect(unsafe_code, reason = "it follows the program's pointers")]
mod primitives;
#[cfg(target_arch = "x86_64")]
#[expect(unsafe_code, reason = "it reads a control register")]
mod processor;
#[expect(unsafe_code, reason = "it reads the names that the compiler wrote")]
mod report;
#[expect(unsafe_code, reason = "it maps memory")]
mod stack;
#[cfg(standalone)]
mod standalone;
#[expect(unsafe_code, reason = "it runs the program")]
mod start;
#[expect(unsafe_code, reason = "it runs the program's threads")]
mod threads;
#[expect(unsafe_code, reason = "it allocates its buffers")]
mod writers;

pub use foreign::{Missing, find_c_function};
pub use host::Host;
pub use os::{Stream, StreamError};
pub use start::start;

/// The runtime as an object file for this host. It defines `main` and needs [`abi::PROGRAM_SYMBOL`].
#[cfg(not(standalone))]
pub static OBJECT: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/runtime.o"));

/// The runtime linked into an ELF executable that lacks only the program, whose address it keeps in
/// [`abi::DIRECTORY_SECTION`]. It can load shared libraries. Empty on a host that the built-in linker does not serve.
#[cfg(not(standalone))]
pub static TEMPLATE: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/template"));

/// Each template, the smallest first: its bytes, its directory's section, and the routines that it has. All but the
/// last are static, where the system has a static C library.
#[cfg(not(standalone))]
pub static TEMPLATES: [(&[u8], &str, &[abi::Routine]); 5] = {
    macro_rules! template {
        ($name:literal, $routines:ident) => {
            (
                include_bytes!(concat!(env!("OUT_DIR"), "/", $name, "_template")),
                concat!(".oed_", $name, "_directory"),
                abi::Routine::$routines,
            )
        };
    }
    [
        template!("basic", BASIC),
        template!("values", FOR_VALUES),
        template!("files", FOR_FILES),
        template!("static", STATIC),
        (TEMPLATE, abi::DIRECTORY_SECTION, abi::Routine::ALL),
    ]
};
