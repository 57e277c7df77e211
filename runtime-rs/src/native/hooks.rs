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

pub(crate) fn hooks() -> &'static mut Hooks {
    // SAFETY: a program has one thread, and no caller uses the reference after another is made.
    unsafe { (&raw mut HOOKS).as_mut_unchecked() }
}
