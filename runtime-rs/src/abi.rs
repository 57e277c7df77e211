//! What compiled code and the runtime agree on.

use core::ffi::c_char;

use crate::{failure, heap, library};

/// The name of a compiled program's [`Descriptor`], which is all that its object file exports.
pub const PROGRAM_SYMBOL: &str = "oed_program";

/// The template's section that lists addresses: the descriptor's, then those of [`Routine::ALL`].
pub const DIRECTORY_SECTION: &str = ".oed_directory";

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

macro_rules! routines {
    ($($variant:ident => $module:ident::$function:ident,)*) => {
        /// A function that compiled code calls, by the C convention. Each parameter and result is a
        /// `double` or fills a machine word.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Routine { $($variant),* }

        impl Routine {
            pub const ALL: &[Routine] = &[$(Routine::$variant),*];

            pub fn symbol(self) -> &'static str {
                match self { $(Routine::$variant => stringify!($function)),* }
            }

            /// Where it is in this process.
            pub const fn address(self) -> *const u8 {
                match self { $(Routine::$variant => $module::$function as *const u8),* }
            }
        }
    };
}

routines! {
    Refill => heap::oed_refill,
    New => heap::oed_new,
    Delete => heap::oed_delete,
    Fail => failure::oed_fail,
    FailDowncast => failure::oed_fail_downcast,
    Clear => library::oed_clear,
    WriteInteger => library::oed_write_integer,
    WriteBoolean => library::oed_write_boolean,
    WriteChar => library::oed_write_char,
    WriteReal => library::oed_write_real,
    WriteRealFixed => library::oed_write_real_fixed,
    WriteString => library::oed_write_string,
    ReadInteger => library::oed_read_integer,
    ReadBoolean => library::oed_read_boolean,
    ReadChar => library::oed_read_char,
    ReadReal => library::oed_read_real,
    ReadString => library::oed_read_string,
    Eof => library::oed_eof,
    Sin => library::oed_sin,
    Cos => library::oed_cos,
    Tan => library::oed_tan,
    Atan => library::oed_atan,
    Exp => library::oed_exp,
    Ln => library::oed_ln,
    Exit => library::oed_exit,
    Strlen => library::oed_strlen,
    Strcmp => library::oed_strcmp,
    Strcpy => library::oed_strcpy,
    Strcat => library::oed_strcat,
}
