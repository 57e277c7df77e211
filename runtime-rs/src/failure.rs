//! Run-time errors: `FILE:LINE:COL: runtime error: KIND`.

use core::ffi::{CStr, c_int};
use core::slice;

use crate::input::Invalid;
use crate::start::program;
use crate::{format, library, os};

const EXIT_CODE: c_int = 70;

/// A place in the source. The file is the number of a name.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub(crate) file: usize,
    pub(crate) line: usize,
    pub(crate) column: usize,
}

fn say(text: &[u8]) {
    // There is nowhere left to report a failure to.
    let _ = os::write_all(os::STDERR, text);
}

fn name(number: usize) -> &'static [u8] {
    // SAFETY: compiled code passes only the numbers of names that the descriptor has.
    unsafe {
        let skip = |name| CStr::from_ptr(name).count_bytes() + 1;
        CStr::from_ptr((0..number).fold(program().names, |name, _| name.add(skip(name)))).to_bytes()
    }
}

/// Flushes the output, reports the error whose text `describe` says, and exits.
fn fail(place: Option<Place>, describe: impl FnOnce()) -> ! {
    library::flush_quietly();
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

pub(crate) fn fail_without_place(kind: &[u8]) -> ! {
    fail(None, || say(kind))
}

#[cold]
pub(crate) fn fail_on_input(place: Place, invalid: Invalid) -> ! {
    fail(Some(place), || {
        say(b"invalid input: ");
        invalid.describe(say);
    })
}

/// `kind` is the number of a name.
#[unsafe(no_mangle)]
pub(crate) extern "C" fn oed_fail(kind: usize, file: usize, line: usize, column: usize) -> ! {
    fail(Some(Place { file, line, column }), || say(name(kind)))
}

/// `from` and `to` are the numbers of the types' names.
#[unsafe(no_mangle)]
pub(crate) extern "C" fn oed_fail_downcast(
    from: usize,
    to: usize,
    file: usize,
    line: usize,
    column: usize,
) -> ! {
    let pieces = [b"invalid downcast: ", name(from), b" is not a ", name(to)];
    fail(Some(Place { file, line, column }), || pieces.into_iter().for_each(say))
}

/// Reports the failed check that an instruction stands for, or returns if it stands for none.
pub(crate) fn fail_if_check(instruction: usize) {
    let program = program();
    let mut next_trap = program.traps;
    // SAFETY: the compiler wrote these tables and their counts.
    unsafe {
        for function in slice::from_raw_parts(program.functions, program.function_count) {
            let traps = slice::from_raw_parts(next_trap, function.trap_count);
            next_trap = next_trap.add(function.trap_count);
            if let Some(trap) =
                traps.iter().find(|trap| function.code.addr() + trap.offset as usize == instruction)
            {
                oed_fail(trap.kind as usize, trap.file as usize, trap.line as usize, trap.column as usize);
            }
        }
    }
}

/// Saves the output of a program whose behaviour is undefined, and says how to find out why.
pub(crate) fn report_crash(signal: c_int) {
    library::flush_quietly();
    say(name(0));
    say(if signal == os::SIGFPE { b": crashed on a division" } else { b": crashed on a bad pointer" });
    say(b"; `oedc run --interpret` finds the place\n");
}
