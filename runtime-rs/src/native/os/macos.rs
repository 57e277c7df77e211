//! The numbers and layouts of macOS, for what POSIX only names.

use core::ffi::c_int;

pub(super) const SIGBUS: c_int = 10;
pub(super) const SIG_UNBLOCK: c_int = 2;
pub(super) const EAGAIN: c_int = 35;
pub(super) const RLIMIT_AS: c_int = 5;
pub(super) const MADV_HUGEPAGE: Option<c_int> = None;

/// `MAP_PRIVATE | MAP_ANON`
pub(super) const STACK_FLAGS: c_int = 0x2 | 0x1000;

/// `SA_SIGINFO | SA_ONSTACK | SA_RESETHAND`
pub(super) const SIGNAL_FLAGS: u32 = 0x40 | 0x1 | 0x4;

/// The offset of `si_addr` in `siginfo_t`.
pub(super) const FAULT_ADDRESS: usize = 24;

/// Checks do not trap here, so the instruction is never wanted.
pub(super) const FAULTING_INSTRUCTION: Option<usize> = None;

pub(super) type SignalSet = u32;

#[repr(C)]
pub(super) struct SignalStack {
    pub(super) base: *mut u8,
    pub(super) size: usize,
    pub(super) flags: c_int,
}

unsafe extern "C" {
    #[link_name = "__error"]
    pub(super) safe fn errno_address() -> *mut c_int;
}
