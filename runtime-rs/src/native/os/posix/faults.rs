//! Turns the signals that a bad instruction raises into calls of a plain function.
//!
//! The handler runs on a stack of its own, since the fault may be that the program's is full. A process
//! inherits its parent's mask of blocked signals, and a blocked fault kills outright, so the mask is
//! cleared of them too.

use core::ffi::{c_int, c_void};
use core::ptr::null_mut;

use crate::native::os::platform::*;

const SIGILL: c_int = 4;
const SIGFPE: c_int = 8;
const SIGSEGV: c_int = 11;

/// What an instruction could not do.
#[derive(Clone, Copy)]
pub(crate) enum Fault {
    Access {
        address: usize,
    },
    /// It is one that is meant to stop the program.
    Trap,
    Division,
}

/// It is also told the instruction's address, where that is known. If it returns, the process dies as
/// it would have without it.
pub(crate) type Handler = fn(Fault, Option<usize>);

static mut HANDLER: Handler = |_, _| ();

#[repr(C)]
struct SignalAction {
    handler: unsafe extern "C" fn(signal: c_int, info: *const c_void, context: *const c_void),
    mask: SignalSet,
    flags: u32,
    restorer: usize,
}

unsafe extern "C" {
    safe fn raise(signal: c_int) -> c_int;
    fn sigaltstack(stack: *const SignalStack, old: *mut SignalStack) -> c_int;
    fn sigaction(signal: c_int, action: *const SignalAction, old: *mut SignalAction) -> c_int;
    fn sigaddset(set: *mut SignalSet, signal: c_int) -> c_int;
    fn sigprocmask(how: c_int, set: *const SignalSet, old: *mut SignalSet) -> c_int;
}

/// # Safety
/// It is called once, and nothing else ever uses the `size` bytes at `stack`.
pub(crate) unsafe fn catch_faults(handler: Handler, stack: *mut u8, size: usize) {
    let action =
        SignalAction { handler: on_signal, mask: SignalSet::default(), flags: SIGNAL_FLAGS, restorer: 0 };
    let mut caught = SignalSet::default();
    // SAFETY: the structures have the C library's layouts.
    unsafe {
        HANDLER = handler;
        sigaltstack(&SignalStack { base: stack, size, flags: 0 }, null_mut());
        for signal in [SIGSEGV, SIGBUS, SIGILL, SIGFPE] {
            sigaction(signal, &action, null_mut());
            sigaddset(&mut caught, signal);
        }
        sigprocmask(SIG_UNBLOCK, &caught, null_mut());
    }
}

unsafe extern "C" fn on_signal(signal: c_int, info: *const c_void, context: *const c_void) {
    // SAFETY: the system made the arguments, and `HANDLER` was written before this was installed.
    unsafe {
        let word = |record: *const c_void, offset| record.byte_add(offset).cast::<usize>().read();
        let fault = match signal {
            SIGILL => Fault::Trap,
            SIGFPE => Fault::Division,
            _ => Fault::Access { address: word(info, FAULT_ADDRESS) },
        };
        HANDLER(fault, FAULTING_INSTRUCTION.map(|offset| word(context, offset)));
    }
    // The signal has its default action again, which ends the process as this returns.
    raise(signal);
}
