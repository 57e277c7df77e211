//! The line that a run-time error prints: `FILE:LINE:COL: runtime error: KIND`.
//!
//! It may be written from a fault handler, or when memory has run out. So it is sent piece by piece,
//! with no buffer and no allocation.

use core::ffi::{CStr, c_int};
use core::ptr::null;

use super::descriptor::Descriptor;
use super::hooks::hooks;
use super::os::{self, Stream};
use crate::format;

pub(crate) const EXIT_CODE: c_int = 70;

static mut PROGRAM: *const Descriptor = null();

/// A place in the source. The file is the number of a name.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub(crate) file: usize,
    pub(crate) line: usize,
    pub(crate) column: usize,
}

pub(crate) fn initialise(program: &'static Descriptor) {
    // SAFETY: the program has yet to start.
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
    begin(place);
    describe();
    say(b"\n");
    end(EXIT_CODE)
}

/// Says all that comes before an error's kind.
pub(crate) fn begin(place: Option<Place>) {
    say(name(place.map_or(0, |place| place.file)));
    for number in place.iter().flat_map(|place| [place.line, place.column]) {
        say(b":");
        format::integer(number as i64, say);
    }
    say(b": runtime error: ");
}

/// Sends what waits for files, and tells whether it has reported that some of it was lost.
pub(crate) fn finish_files() -> bool {
    hooks().finish_files.is_some_and(|finish| finish())
}

/// Every way in which a program ends comes here, once its standard output has been sent.
pub(crate) fn end(status: c_int) -> ! {
    os::exit(if finish_files() { EXIT_CODE } else { status })
}
