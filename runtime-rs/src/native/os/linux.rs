//! Linux's numbers and layouts, for what POSIX only names. They hold on x86-64 and on AArch64.

use core::ffi::c_int;

pub(super) const SIGBUS: c_int = 7;
pub(super) const SIG_UNBLOCK: c_int = 1;
pub(super) const EAGAIN: c_int = 11;
pub(super) const RLIMIT_AS: c_int = 9;
pub(super) const MADV_HUGEPAGE: Option<c_int> = Some(14);

/// `MAP_PRIVATE | MAP_ANONYMOUS | MAP_GROWSDOWN | MAP_NORESERVE | MAP_STACK`
///
/// It never grows. But Linux counts every other writable mapping against `ulimit -d`, touched or not,
/// and the stack would leave nothing of that to the heap.
pub(super) const STACK_FLAGS: c_int = 0x2 | 0x20 | 0x100 | 0x4000 | 0x2_0000;

/// `SA_SIGINFO | SA_ONSTACK | SA_RESETHAND`
pub(super) const SIGNAL_FLAGS: u32 = 0x4 | 0x800_0000 | 0x8000_0000;

/// The offset of `si_addr` in `siginfo_t`.
pub(super) const FAULT_ADDRESS: usize = 16;

/// The offset of `uc_mcontext.gregs[REG_RIP]` in `ucontext_t`. Only on x86-64 do checks trap.
pub(super) const FAULTING_INSTRUCTION: Option<usize> =
    if cfg!(target_arch = "x86_64") { Some(168) } else { None };

pub(super) type SignalSet = [u64; 16];

#[repr(C)]
pub(super) struct SignalStack {
    pub(super) base: *mut u8,
    pub(super) flags: c_int,
    pub(super) size: usize,
}

unsafe extern "C" {
    #[link_name = "__errno_location"]
    pub(super) safe fn errno_address() -> *mut c_int;
}
