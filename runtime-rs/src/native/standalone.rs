//! What an executable needs and the JIT does not: a `main`, a panic handler, and a list of addresses.
//!
//! The template has no symbols, so the built-in linker learns from that list where each routine is.

use core::ffi::c_int;

use super::abi::Descriptor;

unsafe extern "C" {
    static oed_program: Descriptor;
}

#[unsafe(no_mangle)]
extern "C" fn main() -> c_int {
    // SAFETY: the compiler wrote the descriptor, and this is the process's only thread.
    unsafe { crate::start(&oed_program) }
}

/// The contents of [`DIRECTORY_SECTION`](crate::abi::DIRECTORY_SECTION), and of the basic template's.
#[cfg(target_os = "linux")]
mod directory {
    use crate::abi::Routine;

    #[unsafe(export_name = "oed_directory")]
    #[unsafe(link_section = ".oed_directory")]
    static mut DIRECTORY: [*const u8; 1 + Routine::ALL.len()] = addresses();

    #[unsafe(export_name = "oed_basic_directory")]
    #[unsafe(link_section = ".oed_basic_directory")]
    static mut BASIC_DIRECTORY: [*const u8; 1 + Routine::BASIC.len()] = addresses();

    const fn addresses<const N: usize>() -> [*const u8; N] {
        let mut addresses = [(&raw const super::oed_program).cast(); _];
        let mut index = 0;
        while 1 + index < N {
            addresses[1 + index] = Routine::ALL[index].address();
            index += 1;
        }
        addresses
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    super::os::abort()
}
