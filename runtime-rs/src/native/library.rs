//! The functions of `System` that are not compiled to instructions.
//!
//! An `int` arrives sign-extended to 64 bits, and a `bool` or `char` zero-extended. Compiled code has
//! checked that pointers are not null; that they point to enough memory is the program's business.

use core::ffi::{CStr, c_char};

use super::hooks::{alone, keep_output};
use super::os::Stream;
use super::output::output;
use super::report::{Place, end};
use super::{failure, os};
use crate::format;
use crate::input::{Input, Invalid, Source};

pub(crate) struct StandardInput;

static mut INPUT: Input<StandardInput> = Input::new(StandardInput);

pub(crate) fn input() -> &'static mut Input<StandardInput> {
    // SAFETY: one thread at a time comes here, and no caller uses the reference after another is made.
    unsafe { (&raw mut INPUT).as_mut_unchecked() }
}

impl Source for StandardInput {
    fn read(&mut self, buffer: &mut [u8]) -> usize {
        alone(|| output().flush());
        Stream::INPUT.read(buffer).unwrap_or_else(|_| failure::fail_without_place(b"cannot read the input"))
    }
}

#[unsafe(no_mangle)]
pub(crate) extern "C" fn oed_write_integer(value: i64) {
    format::integer(value, |text| output().write(text));
}

#[unsafe(no_mangle)]
pub(crate) extern "C" fn oed_write_boolean(value: usize) {
    output().write(if value == 0 { b"false" } else { b"true" });
}

#[unsafe(no_mangle)]
pub(crate) extern "C" fn oed_write_char(value: usize) {
    output().write_text(&[value as u8]);
}

#[unsafe(no_mangle)]
pub(crate) extern "C" fn oed_write_real(value: f64) {
    format::real(value, format::DEFAULT_DECIMALS, |text| output().write(text));
}

#[unsafe(no_mangle)]
pub(crate) extern "C" fn oed_write_real_fixed(value: f64, decimals: i64) {
    format::real(value, decimals, |text| output().write(text));
}

#[unsafe(no_mangle)]
pub(crate) unsafe extern "C" fn oed_write_string(text: *const c_char) {
    // SAFETY: the program passes a string.
    output().write_text(unsafe { CStr::from_ptr(text) }.to_bytes());
}

fn valid<T>(result: Result<T, Invalid>, place: Place) -> T {
    result.unwrap_or_else(|invalid| failure::fail_on_input(place, invalid))
}

/// `max` is the greatest `int`.
#[unsafe(no_mangle)]
pub(crate) extern "C" fn oed_read_integer(max: i64, file: usize, line: usize, column: usize) -> i64 {
    valid(input().read_integer(max), Place { file, line, column })
}

#[unsafe(no_mangle)]
pub(crate) extern "C" fn oed_read_boolean(file: usize, line: usize, column: usize) -> usize {
    valid(input().read_boolean(), Place { file, line, column }).into()
}

#[unsafe(no_mangle)]
pub(crate) extern "C" fn oed_read_real(file: usize, line: usize, column: usize) -> f64 {
    valid(input().read_real(), Place { file, line, column })
}

#[unsafe(no_mangle)]
pub(crate) extern "C" fn oed_read_char() -> usize {
    input().read_char().into()
}

#[unsafe(no_mangle)]
pub(crate) unsafe extern "C" fn oed_read_string(size: i64, mut target: *mut u8) {
    // SAFETY: the program passes room for `size` bytes.
    input().read_string(size, |byte| unsafe {
        target.write(byte);
        target = target.add(1);
    });
}

#[unsafe(no_mangle)]
pub(crate) extern "C" fn oed_eof() -> usize {
    input().is_at_end().into()
}

#[unsafe(no_mangle)]
pub(crate) extern "C" fn oed_exit(status: i64) -> ! {
    keep_output();
    output().flush();
    end((status as u8).into())
}

macro_rules! from_the_c_library {
    ($($routine:ident => $function:ident),*) => {$(
        #[unsafe(no_mangle)]
        pub(crate) extern "C" fn $routine(x: f64) -> f64 {
            os::$function(x)
        }
    )*};
}

from_the_c_library!(oed_sin => sin, oed_cos => cos, oed_tan => tan, oed_atan => atan, oed_exp => exp, oed_ln => log);

#[unsafe(no_mangle)]
pub(crate) unsafe extern "C" fn oed_strlen(text: *const c_char) -> usize {
    // SAFETY: the program passes a string.
    unsafe { CStr::from_ptr(text) }.count_bytes()
}

#[unsafe(no_mangle)]
pub(crate) unsafe extern "C" fn oed_strcmp(left: *const c_char, right: *const c_char) -> i64 {
    // SAFETY: the program passes two strings.
    unsafe { os::strcmp(left, right) }.signum().into()
}

/// The strings may overlap, unlike C's.
#[unsafe(no_mangle)]
pub(crate) unsafe extern "C" fn oed_strcpy(target: *mut c_char, source: *const c_char) {
    // SAFETY: the program passes a string and room for it.
    unsafe { target.copy_from(source, oed_strlen(source) + 1) }
}

#[unsafe(no_mangle)]
pub(crate) unsafe extern "C" fn oed_strcat(target: *mut c_char, source: *const c_char) {
    // SAFETY: the program passes two strings, with room after the first for the second.
    unsafe { oed_strcpy(target.add(oed_strlen(target)), source) }
}

/// Zeroes a large local array.
#[unsafe(no_mangle)]
pub(crate) unsafe extern "C" fn oed_clear(start: *mut u8, size: usize) {
    // SAFETY: compiled code passes a variable and its size.
    unsafe { start.write_bytes(0, size) }
}
