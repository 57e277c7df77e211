//! Runs a program on a stack of its own, and turns its faults into run-time errors.
//!
//! The system's stack is a few megabytes, and a million frames must fit. So the runtime maps its own:
//!
//! ```text
//! low │ guard │ ◀── the program's frames │ ◀── the fault handler's │ high
//! ```
//!
//! No function checks its depth. It touches the guard, and the handler knows that fault by its address.

use super::descriptor::{Descriptor, NULL_PAGE_SIZE, STACK_SIZE};
use super::os::{self, Fault};
use super::output::output;
use super::{failure, heap, library, report};

const SMALLEST_STACK: usize = 1 << 20;

/// Compiled code probes a large frame at half this interval; the C library's frames are smaller.
const GUARD_SIZE: usize = 64 << 10;

/// The top of the stack's mapping is kept for the fault handler.
const HANDLER_STACK_SIZE: usize = 64 << 10;

static mut GUARD_START: usize = 0;

/// Runs a compiled program, and exits as it does.
///
/// # Safety
/// The descriptor is one that the compiler wrote, with its code and data in place, and no other
/// program has been started in this process. The program itself is as unsafe as one in C.
pub unsafe fn start(program: &'static Descriptor) -> ! {
    // SAFETY: nothing else uses the runtime's state or the new stack.
    unsafe {
        report::initialise(program);
        heap::initialise(program.free_lists);
        output().initialise();
        let (base, size) = allocate_stack();
        GUARD_START = base.addr();
        let top = base.add(size - HANDLER_STACK_SIZE);
        os::catch_faults(on_fault, top, HANDLER_STACK_SIZE);
        os::run_on_stack(program.entry, top, finish)
    }
}

/// Leaves three quarters of a limited address space to the heap, so a higher limit never means less heap.
fn allocate_stack() -> (*mut u8, usize) {
    let mut size = (os::address_space_limit() / 4).clamp(SMALLEST_STACK, STACK_SIZE);
    while size >= SMALLEST_STACK {
        size -= size % GUARD_SIZE;
        if let Some(base) = os::map_stack(size, GUARD_SIZE) {
            return (base, size);
        }
        size /= 2;
    }
    failure::fail_without_place(b"out of memory")
}

extern "C" fn finish() -> ! {
    library::oed_exit(0)
}

fn on_fault(fault: Fault, instruction: Option<usize>) {
    // SAFETY: `start` has written it for good.
    let guard = unsafe { GUARD_START..GUARD_START + GUARD_SIZE };
    match (fault, instruction) {
        (Fault::Access { address }, _) if guard.contains(&address) => {
            failure::fail_without_place(b"stack overflow")
        }
        (Fault::Trap | Fault::Access { address: ..NULL_PAGE_SIZE }, Some(at)) => failure::fail_if_check(at),
        _ => {}
    }
    failure::report_crash(fault);
}
