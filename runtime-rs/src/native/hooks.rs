//! What else must be done when standard output is sent, and when the program ends.
//!
//! Files and C's streams have buffers too. The code that serves them enters itself here when it is first used,
//! so nothing else refers to it, and a program that never uses it does not carry it.

use super::os::StreamError;

pub(crate) struct Hooks {
    pub(crate) send_files: Option<fn()>,
    /// Tells whether it has reported that output was lost.
    pub(crate) finish_files: Option<fn() -> bool>,
    pub(crate) send_c_streams: Option<fn() -> Result<(), StreamError>>,
}

static mut HOOKS: Hooks = Hooks { send_files: None, finish_files: None, send_c_streams: None };

/// Takes, and gives up, the lock by which threads share the output. It is set before a second thread starts.
pub(crate) static mut OUTPUT_LOCK: Option<[extern "C" fn(); 2]> = None;

fn output_lock() -> Option<[extern "C" fn(); 2]> {
    // SAFETY: it never changes while there are several threads.
    unsafe { OUTPUT_LOCK }
}

pub(crate) fn hooks() -> &'static mut Hooks {
    // SAFETY: one thread at a time comes here, and no caller uses the reference after another is made.
    unsafe { (&raw mut HOOKS).as_mut_unchecked() }
}

/// Does work that uses the output, the buffers of files or these hooks, while no other thread does.
pub(crate) fn alone<T>(work: impl FnOnce() -> T) -> T {
    let Some([lock, unlock]) = output_lock() else { return work() };
    lock();
    let result = work();
    unlock();
    result
}

/// Keeps all those from other threads for good, since the program is about to end.
pub(crate) fn keep_output() {
    output_lock().into_iter().for_each(|[lock, _]| lock());
}
