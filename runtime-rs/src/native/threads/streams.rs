//! The locks that let one thread at a time use the input, and the output with the buffers of files.
//!
//! Compiled code takes one around each call of a routine that reads or prints, so those routines are the same with
//! and without threads. The input has its own, so that a thread that waits for it stops no other from printing.

use core::sync::atomic::AtomicUsize;
use core::sync::atomic::Ordering::Relaxed;

use crate::native::hooks::OUTPUT_LOCK;
use crate::native::os::{self, Mutex};

static INPUT: Mutex = Mutex::uninitialised();
static OUTPUT: Mutex = Mutex::uninitialised();

/// The thread that holds the output, or 0. It may take it again, since printing can end in a run-time error.
static HOLDER: AtomicUsize = AtomicUsize::new(0);
/// How many times it has taken it again.
static DEPTH: AtomicUsize = AtomicUsize::new(0);

/// # Safety
/// It is called once, before any other thread starts.
pub(super) unsafe fn initialise() {
    // SAFETY: by the contract above.
    unsafe {
        [&INPUT, &OUTPUT].into_iter().for_each(|mutex| mutex.initialise());
        OUTPUT_LOCK = Some([oed_lock_output, oed_unlock_output]);
    }
}

#[unsafe(no_mangle)]
pub(crate) extern "C" fn oed_lock_output() {
    let caller = os::current_thread();
    if HOLDER.load(Relaxed) == caller {
        return DEPTH.store(DEPTH.load(Relaxed) + 1, Relaxed);
    }
    // SAFETY: it has been initialised, and this thread does not hold it.
    unsafe { OUTPUT.lock() };
    HOLDER.store(caller, Relaxed);
}

#[unsafe(no_mangle)]
pub(crate) extern "C" fn oed_unlock_output() {
    if let Some(depth) = DEPTH.load(Relaxed).checked_sub(1) {
        return DEPTH.store(depth, Relaxed);
    }
    HOLDER.store(0, Relaxed);
    // SAFETY: each call follows one of `oed_lock_output`.
    unsafe { OUTPUT.unlock() };
}

#[unsafe(no_mangle)]
pub(crate) extern "C" fn oed_lock_input() {
    // SAFETY: it has been initialised, and no routine that reads calls another.
    unsafe { INPUT.lock() };
}

#[unsafe(no_mangle)]
pub(crate) extern "C" fn oed_unlock_input() {
    // SAFETY: each call follows one of `oed_lock_input`.
    unsafe { INPUT.unlock() };
}
