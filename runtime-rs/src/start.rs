//! Runs a program on a stack of its own, and turns its signals into run-time errors.

use core::arch::naked_asm;
use core::ffi::{c_int, c_void};
use core::ptr::null;

use crate::abi::{Descriptor, NULL_PAGE_SIZE, STACK_SIZE};
use crate::{failure, heap, library, os};

const SMALLEST_STACK: usize = 1 << 20;

/// Compiled code probes a large frame at half this interval; the C library's frames are smaller.
const GUARD_SIZE: usize = 64 << 10;

/// The top of the stack's mapping is kept for the signal handler.
const HANDLER_STACK_SIZE: usize = 64 << 10;

static mut PROGRAM: *const Descriptor = null();
static mut GUARD_START: usize = 0;

/// Runs a compiled program, and exits as it does.
///
/// # Safety
/// The descriptor is one that the compiler wrote, with its code and data in place, and no other
/// program has been started in this process. The program itself is as unsafe as one in C.
pub unsafe fn start(program: &'static Descriptor) -> ! {
    // SAFETY: nothing else uses the runtime's state or the new stack.
    unsafe {
        PROGRAM = program;
        heap::initialise(program.free_lists);
        library::initialise();
        let (base, size) = allocate_stack();
        GUARD_START = base.addr();
        let top = base.add(size - HANDLER_STACK_SIZE);
        os::handle(&[os::SIGSEGV, os::SIGBUS, os::SIGILL, os::SIGFPE], on_signal, top, HANDLER_STACK_SIZE);
        run_on_stack(program.entry, top)
    }
}

/// The running program.
pub(crate) fn program() -> &'static Descriptor {
    // SAFETY: `start` sets it before anything that could ask for it.
    unsafe { &*PROGRAM }
}

/// Leaves three quarters of a limited address space to the heap.
fn allocate_stack() -> (*mut u8, usize) {
    let mut size = STACK_SIZE;
    let allowed = (os::address_space_limit() / 4).max(SMALLEST_STACK);
    while size >= SMALLEST_STACK {
        if let Some(base) = (size <= allowed).then(|| os::map_stack(size, GUARD_SIZE)).flatten() {
            return (base, size);
        }
        size /= 2;
    }
    failure::fail_without_place(b"out of memory")
}

extern "C" fn finish() -> ! {
    library::oed_exit(0)
}

/// Calls `entry` and then `finish`. The undefined return address ends a debugger's backtrace here.
#[unsafe(naked)]
unsafe extern "C" fn run_on_stack(entry: unsafe extern "C" fn(), top: *mut u8) -> ! {
    #[cfg(target_arch = "x86_64")]
    naked_asm!(".cfi_startproc", ".cfi_undefined rip", "mov rsp, rsi", "call rdi", "call {}", ".cfi_endproc", sym finish);
    #[cfg(target_arch = "aarch64")]
    naked_asm!(".cfi_startproc", ".cfi_undefined x30", "mov sp, x1", "blr x0", "bl {}", ".cfi_endproc", sym finish);
}

unsafe extern "C" fn on_signal(signal: c_int, info: *const c_void, context: *const c_void) {
    // SAFETY: the system made the arguments, and `start` has written `GUARD_START` for good.
    let (address, instruction, guard) =
        unsafe { (os::fault_address(info), os::faulting_instruction(context), GUARD_START) };
    let is_access = signal == os::SIGSEGV || signal == os::SIGBUS;
    if is_access && (guard..guard + GUARD_SIZE).contains(&address) {
        failure::fail_without_place(b"stack overflow");
    }
    if let Some(instruction) = instruction
        && (signal == os::SIGILL || is_access && address < NULL_PAGE_SIZE)
    {
        failure::fail_if_check(instruction);
    }
    failure::report_crash(signal);
    // The signal has its default action again, which ends the process as the handler returns.
    os::raise(signal);
}
