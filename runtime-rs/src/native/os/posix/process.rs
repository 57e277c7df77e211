//! The environment of the process, and a clock.

use core::ffi::{CStr, c_char, c_int};

use crate::native::os::platform::CLOCK_MONOTONIC;

#[repr(C)]
struct Time {
    seconds: i64,
    nanoseconds: i64,
}

unsafe extern "C" {
    fn getenv(name: *const c_char) -> *const c_char;
    safe fn clock_gettime(clock: c_int, time: &mut Time) -> c_int;
}

pub(crate) fn environment(name: &CStr) -> Option<&'static [u8]> {
    // SAFETY: it takes a C string and gives one, or null.
    unsafe { getenv(name.as_ptr()).as_ref().map(|value| CStr::from_ptr(value).to_bytes()) }
}

pub(crate) fn milliseconds() -> i64 {
    let mut time = Time { seconds: 0, nanoseconds: 0 };
    clock_gettime(CLOCK_MONOTONIC, &mut time);
    time.seconds * 1000 + time.nanoseconds / 1_000_000
}
