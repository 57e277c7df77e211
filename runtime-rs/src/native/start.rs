//! Runs a program on a stack of its own, and turns its faults into run-time errors.

use super::descriptor::{Descriptor, NULL_PAGE_SIZE};
use super::os::{self, Fault};
use super::output::output;
use super::stack::{self, Stack};
use super::{failure, heap, library, report};

/// The first stack leaves three quarters of a limited address space to the heap.
const STACK_SHARES: usize = 4;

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
        #[cfg(target_arch = "x86_64")]
        if let Some(answer) = program.is_newer_processor.as_mut() {
            *answer = super::processor::is_newer();
        }
        let stack = Stack::map(STACK_SHARES).unwrap_or_else(|| failure::fail_without_place(b"out of memory"));
        stack.adopt();
        os::catch_faults(on_fault);
        os::run_on_stack(program.entry, stack.top(), finish)
    }
}

extern "C" fn finish() -> ! {
    library::oed_exit(0)
}

fn on_fault(fault: Fault, instruction: Option<usize>) {
    match (fault, instruction) {
        (Fault::Access { address }, _) if stack::is_guard(address) => {
            failure::fail_without_place(b"stack overflow")
        }
        (Fault::Trap | Fault::Access { address: ..NULL_PAGE_SIZE }, Some(at)) => failure::fail_if_check(at),
        _ => {}
    }
    failure::report_crash(fault);
}
