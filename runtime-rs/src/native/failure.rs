//! The ways in which a program fails.
//!
//! A check that fails either calls a routine here with its place, or just executes a trap instruction,
//! which takes two bytes and no register. The place of a trap is then found in the descriptor's table.

use core::slice;

use super::hooks::keep_output;
use super::os::Fault;
use super::output::output;
use super::report::{Place, finish_files, name, program, report, say};
use crate::format;
use crate::input::Invalid;

/// Sends what the program has printed, and then the error, which a failure to write must not replace.
pub(crate) fn fail(place: Option<Place>, describe: impl FnOnce()) -> ! {
    keep_output();
    let _ = output().try_flush();
    report(place, describe)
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

/// # Safety
/// Unless `count` is 0, the pointer has that many bytes.
pub(crate) unsafe fn bytes<'a>(start: *const u8, count: usize) -> &'a [u8] {
    // SAFETY: by the contract above.
    if count == 0 { &[] } else { unsafe { slice::from_raw_parts(start, count) } }
}

/// [`oed_fail`], with a text as its detail.
#[unsafe(no_mangle)]
pub(crate) unsafe extern "C" fn oed_fail_text(
    kind: usize,
    file: usize,
    line: usize,
    column: usize,
    text: *const u8,
    length: usize,
) -> ! {
    // SAFETY: the program passes that many bytes.
    let text = unsafe { bytes(text, length) };
    let pieces = [name(kind), if text.is_empty() { b"" } else { b": " }, text];
    fail(Some(Place { file, line, column }), || pieces.into_iter().for_each(say))
}

/// [`oed_fail`], with an index and a length as its detail.
#[unsafe(no_mangle)]
pub(crate) extern "C" fn oed_fail_index(
    kind: usize,
    file: usize,
    line: usize,
    column: usize,
    index: i64,
    length: i64,
) -> ! {
    fail(Some(Place { file, line, column }), || {
        [name(kind), b": "].into_iter().for_each(say);
        format::index(index, length, say);
    })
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
pub(crate) fn report_crash(fault: Fault) {
    keep_output();
    let _ = output().try_flush();
    say(name(0));
    say(if matches!(fault, Fault::Division) {
        b": crashed on a division"
    } else {
        b": crashed on a bad pointer"
    });
    say(b"; `oedc run --interpret` finds the place\n");
    finish_files();
}
