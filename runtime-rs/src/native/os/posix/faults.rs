//! Turns the signals that a bad instruction raises into calls of a plain function.
//!
//! The handler runs on a stack of its own, since the fault may be that the program's is full. A process
//! inherits its parent's mask of blocked signals, and a blocked fault kills outright, so the mask is
//! cleared of them too.

use core::ffi::{c_int, c_void};
use core::ptr::{null, null_mut};

use crate::native::os::platform::*;

const SIGILL: c_int = 4;
const SIGFPE: c_int = 8;
const SIGSEGV: c_int = 11;
const SIG_DFL: usize = 0;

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
    #[link_name = "signal"]
    fn set_action(signal: c_int, action: usize) -> usize;
    fn sigaltstack(stack: *const SignalStack, old: *mut SignalStack) -> c_int;
    fn sigaction(signal: c_int, action: *const SignalAction, old: *mut SignalAction) -> c_int;
    fn sigaddset(set: *mut SignalSet, signal: c_int) -> c_int;
    fn sigprocmask(how: c_int, set: *const SignalSet, old: *mut SignalSet) -> c_int;
}

/// # Safety
/// Nothing else uses the `size` bytes at `base` for as long as the calling thread runs.
pub(crate) unsafe fn set_handler_stack(base: *mut u8, size: usize) {
    // SAFETY: the structure has the C library's layout.
    unsafe { sigaltstack(&SignalStack { base, size, flags: 0 }, null_mut()) };
}

/// The base of the calling thread's, if it has one.
pub(crate) fn handler_stack() -> Option<*mut u8> {
    let mut stack = SignalStack { base: null_mut(), size: 0, flags: 0 };
    // SAFETY: the structure has the C library's layout.
    unsafe { sigaltstack(null(), &mut stack) };
    Some(stack.base).filter(|base| !base.is_null())
}

/// # Safety
/// It is called once, before any other thread starts.
pub(crate) unsafe fn catch_faults(handler: Handler) {
    let action =
        SignalAction { handler: on_signal, mask: SignalSet::default(), flags: SIGNAL_FLAGS, restorer: 0 };
    let mut caught = SignalSet::default();
    // SAFETY: the structures have the C library's layouts.
    unsafe {
        HANDLER = handler;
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
    // The default action ends the process as this returns. To restore it any sooner would let a second thread's
    // fault do so before the first had been reported.
    // SAFETY: it installs no code.
    unsafe { set_action(signal, SIG_DFL) };
    raise(signal);
}
