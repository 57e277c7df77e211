//! The line that a run-time error prints: `FILE:LINE:COL: runtime error: KIND`.
//!
//! It may be written from a fault handler, or when memory has run out. So it is sent piece by piece,
//! with no buffer and no allocation.

use core::ffi::{CStr, c_int};
use core::ptr::null;

use super::descriptor::Descriptor;
use super::os::{self, Stream};
use crate::format;

const EXIT_CODE: c_int = 70;

static mut PROGRAM: *const Descriptor = null();

/// A place in the source. The file is the number of a name.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub(crate) file: usize,
    pub(crate) line: usize,
    pub(crate) column: usize,
}

pub(crate) fn initialise(program: &'static Descriptor) {
    // SAFETY: a program has one thread.
    unsafe { PROGRAM = program }
}

/// The running program.
pub(crate) fn program() -> &'static Descriptor {
    // SAFETY: it is set before anything that could ask for it.
    unsafe { &*PROGRAM }
}

/// Writes to standard error. There is nowhere left to report a failure to.
pub(crate) fn say(text: &[u8]) {
    let _ = Stream::ERRORS.write_all(text);
}

pub(crate) fn name(number: usize) -> &'static [u8] {
    // SAFETY: compiled code passes only the numbers of names that the descriptor has.
    unsafe {
        let skip = |name| CStr::from_ptr(name).count_bytes() + 1;
        CStr::from_ptr((0..number).fold(program().names, |name, _| name.add(skip(name)))).to_bytes()
    }
}

/// Reports the error whose text `describe` says, and exits.
pub(crate) fn report(place: Option<Place>, describe: impl FnOnce()) -> ! {
    say(name(place.map_or(0, |place| place.file)));
    for number in place.iter().flat_map(|place| [place.line, place.column]) {
        say(b":");
        format::integer(number as i64, say);
    }
    say(b": runtime error: ");
    describe();
    say(b"\n");
    os::exit(EXIT_CODE)
}
