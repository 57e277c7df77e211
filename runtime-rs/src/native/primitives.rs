//! What the library that is written in Ooedsger is built on. A pointer may be anything when its count is 0.

use super::failure::bytes;
use super::library::input;
use super::os;
use super::output::output;
use super::report::say;
use crate::format;
use crate::input::parse_real;

#[unsafe(no_mangle)]
pub(crate) unsafe extern "C" fn oed_write_bytes(start: *const u8, count: usize) {
    // SAFETY: the program passes that many bytes.
    output().write_text(unsafe { bytes(start, count) });
}

#[unsafe(no_mangle)]
pub(crate) unsafe extern "C" fn oed_write_error_bytes(start: *const u8, count: usize) {
    output().flush();
    // SAFETY: the program passes that many bytes.
    say(unsafe { bytes(start, count) });
}

#[unsafe(no_mangle)]
pub(crate) unsafe extern "C" fn oed_read_bytes(
    mut target: *mut u8,
    size: i64,
    stops_after_line: usize,
) -> i64 {
    // SAFETY: the program passes room for `size` bytes.
    input().read_bytes(size, stops_after_line != 0, |byte| unsafe {
        target.write(byte);
        target = target.add(1);
    })
}

#[unsafe(no_mangle)]
pub(crate) unsafe extern "C" fn oed_format_real(
    value: f64,
    decimals: i64,
    mut target: *mut u8,
    size: i64,
) -> i64 {
    // SAFETY: the program passes room for `size` bytes.
    format::real_up_to(value, decimals, size, |piece| unsafe {
        oed_move(piece.as_ptr(), target, piece.len());
        target = target.wrapping_add(piece.len());
    })
}

#[unsafe(no_mangle)]
pub(crate) unsafe extern "C" fn oed_parse_real(start: *const u8, count: usize) -> f64 {
    // SAFETY: the program passes that many bytes.
    parse_real(unsafe { bytes(start, count) })
}

#[unsafe(no_mangle)]
pub(crate) extern "C" fn oed_floor(x: f64) -> f64 {
    os::floor(x)
}

#[unsafe(no_mangle)]
pub(crate) extern "C" fn oed_pow(base: f64, exponent: f64) -> f64 {
    os::pow(base, exponent)
}

/// The two runs may overlap.
#[unsafe(no_mangle)]
pub(crate) unsafe extern "C" fn oed_move(from: *const u8, to: *mut u8, size: usize) {
    if size > 0 {
        // SAFETY: the program passes two runs of that size.
        unsafe { to.copy_from(from, size) }
    }
}

#[unsafe(no_mangle)]
pub(crate) unsafe extern "C" fn oed_find_byte(start: *const u8, count: usize, byte: usize) -> usize {
    // SAFETY: the program passes that many bytes.
    let found = unsafe { os::memchr(bytes(start, count).as_ptr(), byte as i32, count) };
    if found.is_null() { count } else { found.addr() - start.addr() }
}

#[unsafe(no_mangle)]
pub(crate) unsafe extern "C" fn oed_compare_bytes(first: *const u8, second: *const u8, count: usize) -> i64 {
    // SAFETY: the program passes that many bytes of each.
    unsafe { bytes(first, count).cmp(bytes(second, count)) as i64 }
}
