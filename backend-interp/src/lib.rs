//! The reference interpreter: runs quads and checks every access to memory.
//!
//! Each function is decoded once into register instructions (`decode`, `code`), which `machine` runs
//! with frames of its own (`stack`). Memory is a set of typed blocks (`memory`, `heap`), and a pointer
//! remembers the block and field that it came from, so `access` can judge each use of it exactly.

mod access;
mod code;
mod console;
mod decode;
mod heap;
mod leaks;
mod library;
mod machine;
mod memory;
mod report;
mod stack;
mod trace;
mod trap;

use std::io::{ErrorKind, Read, Write};

use oedc_quads::{Fault, Listing, Pos, Program};

use crate::console::Console;
use crate::machine::Machine;
use crate::report::Reporter;
use crate::trap::Stop;

/// The exit code when the program's output cannot be written.
const CANNOT_WRITE: u8 = 1;

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// When the program ends without an error, list what it never freed.
    pub leaks: bool,
    /// Print each quad as it runs, with its values.
    pub trace: bool,
    /// Flush the output at the end of each line, as a terminal needs.
    pub flush_lines: bool,
}

/// Runs a program that has no vectors, and returns its exit code.
///
/// Run-time errors, leaks and the trace go to `errors`. `source_line` gives the text of the line
/// that a position is on, for them to quote.
pub fn run(
    program: &Program,
    options: Options,
    source_line: &dyn Fn(Pos) -> String,
    input: &mut dyn Read,
    output: &mut dyn Write,
    errors: &mut dyn Write,
) -> u8 {
    let listing = options.trace.then(|| Listing::new(program));
    let routines = program.functions.keys().map(|id| decode::decode(program, id, listing.as_ref())).collect();
    let mut machine = Machine::new(program, &routines, Console::new(input, output, errors, options));
    let outcome = machine.run().map_err(|stop| *stop);
    let flushed = machine.console.flush();

    let reporter = Reporter { machine: &machine, source_line };
    let leaks = || if options.leaks { reporter.leaks() } else { String::new() };
    let (status, report) = match (outcome, flushed) {
        (Err(Stop::Trap(trap)), _) => (Fault::EXIT_CODE, reporter.error(&trap)),
        (Err(Stop::CannotWrite(error)), _) | (_, Err(error)) => match error.kind() {
            ErrorKind::BrokenPipe => (CANNOT_WRITE, Vec::new()),
            _ => (CANNOT_WRITE, format!("error: cannot write the program's output: {error}\n").into()),
        },
        (Err(Stop::Exit(status)), Ok(())) => (status, leaks().into()),
        (Ok(()), Ok(())) => (0, leaks().into()),
    };
    machine.console.report(&report);
    status
}
