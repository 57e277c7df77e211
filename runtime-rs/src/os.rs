//! The parts of the C library that the runtime uses, on Linux and macOS.
//!
//! They are declared here because the stand-alone build is one call of `rustc`, with no other crates.

use core::ffi::{c_char, c_int, c_ulong, c_void};
use core::ptr::null_mut;

pub(crate) use platform::SIGBUS;
use platform::*;

#[cfg(not(all(
    any(target_os = "linux", target_os = "macos"),
    any(target_arch = "x86_64", target_arch = "aarch64")
)))]
compile_error!("the runtime needs Linux or macOS, on x86-64 or AArch64");

#[cfg(target_os = "linux")]
mod platform {
    use core::ffi::c_int;

    pub(crate) const SIGBUS: c_int = 7;
    pub(super) const EAGAIN: c_int = 11;
    pub(super) const RLIMIT_AS: c_int = 9;
    /// `MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK`
    pub(super) const MAP_FLAGS: c_int = 0x2 | 0x20 | 0x4000 | 0x2_0000;
    /// `SA_SIGINFO | SA_ONSTACK | SA_RESETHAND`
    pub(super) const SIGNAL_FLAGS: u32 = 0x4 | 0x800_0000 | 0x8000_0000;
    /// The offset of `si_addr` in `siginfo_t`.
    pub(super) const FAULT_ADDRESS: usize = 16;

    pub(super) type SignalSet = [u64; 16];

    #[repr(C)]
    pub(super) struct SignalStack {
        pub(super) base: *mut u8,
        pub(super) flags: c_int,
        pub(super) size: usize,
    }
}

#[cfg(target_os = "macos")]
mod platform {
    use core::ffi::c_int;

    pub(crate) const SIGBUS: c_int = 10;
    pub(super) const EAGAIN: c_int = 35;
    pub(super) const RLIMIT_AS: c_int = 5;
    /// `MAP_PRIVATE | MAP_ANON`
    pub(super) const MAP_FLAGS: c_int = 0x2 | 0x1000;
    /// `SA_SIGINFO | SA_ONSTACK | SA_RESETHAND`
    pub(super) const SIGNAL_FLAGS: u32 = 0x40 | 0x1 | 0x4;
    /// The offset of `si_addr` in `siginfo_t`.
    pub(super) const FAULT_ADDRESS: usize = 24;

    pub(super) type SignalSet = u32;

    #[repr(C)]
    pub(super) struct SignalStack {
        pub(super) base: *mut u8,
        pub(super) size: usize,
        pub(super) flags: c_int,
    }
}

pub(crate) const STDIN: c_int = 0;
pub(crate) const STDOUT: c_int = 1;
pub(crate) const STDERR: c_int = 2;
pub(crate) const SIGILL: c_int = 4;
pub(crate) const SIGFPE: c_int = 8;
pub(crate) const SIGSEGV: c_int = 11;
pub(crate) const SIGPIPE: c_int = 13;
pub(crate) const EPIPE: c_int = 32;
const EINTR: c_int = 4;
const POLLIN: i16 = 1;
const POLLOUT: i16 = 4;
const PROT_NONE: c_int = 0;
const PROT_READ_WRITE: c_int = 3;
const MADV_DONTNEED: c_int = 4;
const MADV_HUGEPAGE: c_int = 14;

pub(crate) type Handler = unsafe extern "C" fn(signal: c_int, info: *const c_void, context: *const c_void);

#[repr(C)]
struct SignalAction {
    handler: Handler,
    mask: SignalSet,
    flags: u32,
    restorer: usize,
}

#[repr(C)]
struct PollRequest {
    file: c_int,
    events: i16,
    results: i16,
}

#[link(name = "m")]
unsafe extern "C" {
    pub(crate) safe fn sin(x: f64) -> f64;
    pub(crate) safe fn cos(x: f64) -> f64;
    pub(crate) safe fn tan(x: f64) -> f64;
    pub(crate) safe fn atan(x: f64) -> f64;
    pub(crate) safe fn exp(x: f64) -> f64;
    pub(crate) safe fn log(x: f64) -> f64;
}

unsafe extern "C" {
    #[link_name = "_exit"]
    pub(crate) safe fn exit(status: c_int) -> !;
    #[cfg(standalone)]
    pub(crate) safe fn abort() -> !;
    pub(crate) safe fn raise(signal: c_int) -> c_int;
    pub(crate) safe fn isatty(file: c_int) -> c_int;
    pub(crate) safe fn malloc(size: usize) -> *mut u8;
    pub(crate) safe fn calloc(count: usize, size: usize) -> *mut u8;
    pub(crate) fn realloc(block: *mut u8, size: usize) -> *mut u8;
    pub(crate) fn free(block: *mut u8);
    pub(crate) fn strcmp(left: *const c_char, right: *const c_char) -> c_int;

    #[cfg_attr(target_os = "macos", link_name = "__error")]
    safe fn __errno_location() -> *mut c_int;
    fn read(file: c_int, buffer: *mut u8, size: usize) -> isize;
    fn write(file: c_int, bytes: *const u8, size: usize) -> isize;
    fn poll(requests: *mut PollRequest, count: c_ulong, timeout: c_int) -> c_int;
    fn mmap(at: *mut u8, size: usize, protection: c_int, flags: c_int, file: c_int, offset: i64) -> *mut u8;
    fn mprotect(start: *mut u8, size: usize, protection: c_int) -> c_int;
    fn madvise(start: *mut u8, size: usize, advice: c_int) -> c_int;
    fn getrlimit(resource: c_int, limits: *mut [u64; 2]) -> c_int;
    fn sigaltstack(stack: *const SignalStack, old: *mut SignalStack) -> c_int;
    fn sigaction(signal: c_int, action: *const SignalAction, old: *mut SignalAction) -> c_int;
}

/// Repeats a read or write that was interrupted or would have blocked. The error is `errno`.
fn persist(file: c_int, events: i16, mut transfer: impl FnMut() -> isize) -> Result<usize, c_int> {
    loop {
        if let Ok(count) = usize::try_from(transfer()) {
            return Ok(count);
        }
        // SAFETY: `errno` is always there to be read.
        match unsafe { *__errno_location() } {
            EINTR => {}
            // SAFETY: there is one request.
            EAGAIN => _ = unsafe { poll(&mut PollRequest { file, events, results: 0 }, 1, -1) },
            error => return Err(error),
        }
    }
}

pub(crate) fn read_some(file: c_int, buffer: &mut [u8]) -> Result<usize, c_int> {
    // SAFETY: the pointer and the size are one slice's.
    persist(file, POLLIN, || unsafe { read(file, buffer.as_mut_ptr(), buffer.len()) })
}

pub(crate) fn write_all(file: c_int, mut bytes: &[u8]) -> Result<(), c_int> {
    while !bytes.is_empty() {
        // SAFETY: the pointer and the size are one slice's.
        let count = persist(file, POLLOUT, || unsafe { write(file, bytes.as_ptr(), bytes.len()) })?;
        bytes = &bytes[count..];
    }
    Ok(())
}

/// What `ulimit -v` allows, in bytes.
pub(crate) fn address_space_limit() -> usize {
    let mut limits = [u64::MAX; 2];
    // SAFETY: `struct rlimit` is two 64-bit numbers.
    unsafe { getrlimit(RLIMIT_AS, &mut limits) };
    limits[0] as usize
}

/// Memory that takes room only once it is touched, and whose lowest `guard` bytes fault.
pub(crate) fn map_stack(size: usize, guard: usize) -> Option<*mut u8> {
    // SAFETY: a new mapping overlaps nothing, and the guard lies inside it.
    unsafe {
        let base = mmap(null_mut(), size, PROT_READ_WRITE, MAP_FLAGS, -1, 0);
        (base as isize != -1 && mprotect(base, guard, PROT_NONE) == 0).then_some(base)
    }
}

/// Lets the system take back the memory behind a range.
///
/// # Safety
/// The caller owns the range, which is aligned to its size, and has no use for its contents.
pub(crate) unsafe fn discard(start: *mut u8, size: usize) {
    // SAFETY: by the contract above.
    unsafe { madvise(start, size, MADV_DONTNEED) };
}

/// Asks for huge pages in as much of a range as they fit, which saves page faults and TLB misses.
pub(crate) fn prefer_huge_pages(start: *mut u8, size: usize) {
    const HUGE_PAGE: usize = 2 << 20;
    let skipped = start.align_offset(HUGE_PAGE);
    let covered = size.saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if cfg!(target_os = "linux") && covered > 0 {
        // SAFETY: this advice changes no contents.
        unsafe { madvise(start.wrapping_add(skipped), covered, MADV_HUGEPAGE) };
    }
}

/// Has each signal run `handler`, once, on a stack of its own.
///
/// # Safety
/// Nothing else ever uses that stack.
pub(crate) unsafe fn handle(signals: &[c_int], handler: Handler, stack: *mut u8, size: usize) {
    let action = SignalAction { handler, mask: SignalSet::default(), flags: SIGNAL_FLAGS, restorer: 0 };
    // SAFETY: the structures have the C library's layouts.
    unsafe {
        sigaltstack(&SignalStack { base: stack, size, flags: 0 }, null_mut());
        signals.iter().for_each(|&signal| _ = sigaction(signal, &action, null_mut()));
    }
}

/// The address that could not be accessed.
///
/// # Safety
/// `info` is a [`Handler`]'s argument.
pub(crate) unsafe fn fault_address(info: *const c_void) -> usize {
    // SAFETY: by the contract above.
    unsafe { info.byte_add(FAULT_ADDRESS).cast::<usize>().read() }
}

/// The address of the instruction that raised a signal, on the one platform where checks trap.
///
/// # Safety
/// `context` is a [`Handler`]'s argument.
pub(crate) unsafe fn faulting_instruction(context: *const c_void) -> Option<usize> {
    /// The offset of `uc_mcontext.gregs[REG_RIP]` in `ucontext_t`.
    const RIP: usize = 168;
    // SAFETY: by the contract above.
    cfg!(all(target_os = "linux", target_arch = "x86_64"))
        .then(|| unsafe { context.byte_add(RIP).cast::<usize>().read() })
}
