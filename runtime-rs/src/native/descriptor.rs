//! The data that the compiler writes and the runtime reads, and the sizes that both build on.
//!
//! The compiler writes these structures field by field, for a target that may not be its host. So each
//! is `repr(C)`, and made of 64-bit words or else only of 32-bit ones, with no padding to guess at.

use core::ffi::c_char;
use core::sync::atomic::AtomicPtr;

/// Cells, which hold objects and small blocks, come in every multiple of this size.
pub const CELL_STEP: usize = 8;

/// Anything larger is a block, made by [`Routine::New`].
pub const LARGEST_CELL: usize = 256;

/// The first free cell of each size, at index `size / CELL_STEP`. A free cell's first word points to
/// the next. Compiled code pops and pushes cells itself.
pub type FreeLists = [*mut u8; LARGEST_CELL / CELL_STEP + 1];

/// No address below this is mapped, so an access this near a null pointer is sure to fault.
pub const NULL_PAGE_SIZE: usize = 4096;

/// The size of a program's stack, unless its address space is limited.
pub const STACK_SIZE: usize = 512 << 20;

/// In a program that can spawn, each thread has a record that starts with its own [`FreeLists`]. Its own variables
/// start this far into that, and are zeroed.
pub const THREAD_VARIABLES: usize = 384;

/// All that the runtime knows of a program.
#[repr(C)]
pub struct Descriptor {
    pub entry: unsafe extern "C" fn(),
    /// Zeroed.
    pub free_lists: *mut FreeLists,
    /// C strings, one after another, which errors refer to by number. The first is the main file's path.
    pub names: *const c_char,
    pub traps: *const Trap,
    pub functions: *const TrappingFunction,
    pub function_count: usize,
    /// Where the program wants to be told whether the processor has the instructions of x86-64-v3, or null.
    pub is_newer_processor: *mut bool,
}

/// A function that has checks, with how many of [`Descriptor::traps`], taken in order, are its own.
#[repr(C)]
pub struct TrappingFunction {
    pub code: *const u8,
    pub trap_count: usize,
}

/// An instruction that raises a signal when a check fails.
#[repr(C)]
pub struct Trap {
    /// From the start of its function.
    pub offset: u32,
    /// The number of the error's name.
    pub kind: u32,
    /// The number of the file's name.
    pub file: u32,
    pub line: u32,
    pub column: u32,
}

/// A function that the program declares `extern`. Two C strings follow it: its library's name, and its own.
#[repr(C)]
pub struct CFunction {
    /// Null until its first call.
    pub address: AtomicPtr<u8>,
}
