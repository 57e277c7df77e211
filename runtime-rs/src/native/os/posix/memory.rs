//! Memory straight from the system: the program's stack, and advice about the heap's pages.

use core::arch::naked_asm;
use core::ffi::c_int;
use core::ptr::null_mut;

use crate::native::os::platform::{MADV_HUGEPAGE, RLIMIT_AS, STACK_FLAGS};
use crate::native::os::valgrind;

const PROT_NONE: c_int = 0;
const PROT_READ_WRITE: c_int = 3;
const MADV_DONTNEED: c_int = 4;

unsafe extern "C" {
    fn mmap(at: *mut u8, size: usize, protection: c_int, flags: c_int, file: c_int, offset: i64) -> *mut u8;
    fn munmap(start: *mut u8, size: usize) -> c_int;
    fn mprotect(start: *mut u8, size: usize, protection: c_int) -> c_int;
    fn madvise(start: *mut u8, size: usize, advice: c_int) -> c_int;
    fn getrlimit(resource: c_int, limits: *mut [u64; 2]) -> c_int;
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
    if size > valgrind::LARGEST_QUIET_MAPPING && valgrind::is_running() {
        return None;
    }
    // SAFETY: a new mapping overlaps nothing, and the guard lies inside it.
    unsafe {
        let base = mmap(null_mut(), size, PROT_READ_WRITE, STACK_FLAGS, -1, 0);
        (base as isize != -1 && mprotect(base, guard, PROT_NONE) == 0).then(|| {
            valgrind::announce_stack(base, size);
            base
        })
    }
}

/// # Safety
/// `map_stack` made the range, and nothing uses it any more.
pub(crate) unsafe fn unmap(start: *mut u8, size: usize) {
    // SAFETY: by the contract above.
    unsafe { munmap(start, size) };
}

/// Calls `entry` and then `finish`. The undefined return address ends a debugger's backtrace here.
///
/// # Safety
/// `top` is aligned to 16, and the memory below it is free to be a stack.
#[unsafe(naked)]
pub(crate) unsafe extern "C" fn run_on_stack(
    entry: unsafe extern "C" fn(),
    top: *mut u8,
    finish: extern "C" fn() -> !,
) -> ! {
    #[cfg(target_arch = "x86_64")]
    naked_asm!(
        ".cfi_startproc",
        ".cfi_undefined rip",
        "mov rsp, rsi",
        "mov rbx, rdx",
        "call rdi",
        "call rbx",
        "ud2",
        ".cfi_endproc"
    );
    #[cfg(target_arch = "aarch64")]
    naked_asm!(
        ".cfi_startproc",
        ".cfi_undefined x30",
        "mov sp, x1",
        "mov x19, x2",
        "blr x0",
        "blr x19",
        "udf 0",
        ".cfi_endproc"
    );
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
    if let (Some(advice), 1..) = (MADV_HUGEPAGE, covered) {
        // SAFETY: this advice changes no contents.
        unsafe { madvise(start.wrapping_add(skipped), covered, advice) };
    }
}
