//! The program's three streams, and when each is flushed.
//!
//! They are whatever readers and writers the caller gives, so the interpreter itself asks nothing of a system.
//! The rules are those of native code: output is flushed before the program waits for input, and a stream that
//! fails stops the program.

use std::io::{self, BufWriter, ErrorKind, Read, Write};

use oedc_runtime::input::{Input, Source};

use crate::trap::{Outcome, Stop};

pub(crate) struct Console<'a> {
    /// It owns the other streams, which it must flush before it waits.
    pub(crate) input: Box<Input<Streams<'a>>>,
    /// Whether a trace is written. It and the output must stay in order when both go to one place.
    is_tracing: bool,
    flushes_lines: bool,
}

pub(crate) struct Streams<'a> {
    input: &'a mut dyn Read,
    output: BufWriter<&'a mut dyn Write>,
    errors: BufWriter<&'a mut dyn Write>,
    /// The last line of the trace is still waiting for its quad's result.
    is_line_open: bool,
    /// Why the input ended early. A [`Source`] has no way to say so.
    failure: Option<Box<Stop>>,
}

impl Streams<'_> {
    fn close_line(&mut self) -> io::Result<()> {
        if std::mem::take(&mut self.is_line_open) { self.errors.write_all(b"\n") } else { Ok(()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        let traced = self.close_line().and_then(|()| self.errors.flush());
        self.output.flush().and(traced)
    }
}

impl Source for Streams<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> usize {
        let outcome = self.flush().map_err(Box::from).and_then(|()| {
            loop {
                match self.input.read(buffer) {
                    Err(error) if error.kind() == ErrorKind::Interrupted => {}
                    read => return read.map_err(|_| Box::new(Stop::CannotRead)),
                }
            }
        });
        outcome.unwrap_or_else(|stop| {
            self.failure = Some(stop);
            0
        })
    }
}

impl<'a> Console<'a> {
    pub(crate) fn new(
        input: &'a mut dyn Read,
        output: &'a mut dyn Write,
        errors: &'a mut dyn Write,
        is_tracing: bool,
        flushes_lines: bool,
    ) -> Console<'a> {
        let (output, errors) = (BufWriter::with_capacity(1 << 16, output), BufWriter::new(errors));
        Console {
            input: Box::new(Input::new(Streams {
                input,
                output,
                errors,
                is_line_open: false,
                failure: None,
            })),
            is_tracing,
            flushes_lines,
        }
    }

    /// Fails if a stream did during the last read, whose result then means nothing.
    pub(crate) fn confirm_read(&mut self) -> Outcome {
        self.input.source.failure.take().map_or(Ok(()), Err)
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.input.source.output.write_all(bytes)?;
        if self.is_tracing || (self.flushes_lines && bytes.contains(&b'\n')) {
            self.flush()?;
        }
        Ok(())
    }

    /// Writes the pieces that a formatter hands over, up to the first that fails.
    pub(crate) fn write_pieces(&mut self, format: impl FnOnce(&mut dyn FnMut(&[u8]))) -> io::Result<()> {
        let mut written = Ok(());
        format(&mut |piece| {
            if written.is_ok() {
                written = self.write(piece);
            }
        });
        written
    }

    pub(crate) fn flush(&mut self) -> io::Result<()> {
        self.input.source.flush()
    }

    /// Writes to standard error, after all that has been written so far.
    pub(crate) fn write_error(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.flush().map(|()| self.report(bytes))
    }

    /// Starts a line of the trace.
    pub(crate) fn trace(&mut self, text: &str) -> io::Result<()> {
        let streams = &mut self.input.source;
        streams.close_line()?;
        streams.is_line_open = true;
        streams.errors.write_all(text.as_bytes())
    }

    /// Ends that line.
    pub(crate) fn trace_more(&mut self, text: &str) -> io::Result<()> {
        let streams = &mut self.input.source;
        streams.is_line_open = false;
        writeln!(streams.errors, "{text}")
    }

    /// Writes to standard error. There is nowhere to report that this failed.
    pub(crate) fn report(&mut self, text: &[u8]) {
        let errors = &mut self.input.source.errors;
        _ = errors.write_all(text).and_then(|()| errors.flush());
    }
}
