//! The buffer of standard output.
//!
//! A call of the system costs as much as formatting dozens of numbers, so text gathers here. It is sent
//! when the buffer fills, before the program waits for input, at its end, and on a terminal at each line.
//! So that is also when a failure to write comes to light, and the error has no place in the source.

use super::hooks::hooks;
use super::os::{Stream, StreamError};
use super::report::{end, report, say};

const CAPACITY: usize = 1 << 16;

/// What a shell shows for a program that `SIGPIPE` has ended.
const BROKEN_PIPE_STATUS: i32 = 141;

pub(crate) struct Output {
    length: usize,
    is_terminal: bool,
    buffer: [u8; CAPACITY],
}

static mut OUTPUT: Output = Output { length: 0, is_terminal: false, buffer: [0; CAPACITY] };

pub(crate) fn output() -> &'static mut Output {
    // SAFETY: one thread at a time comes here, and no caller uses the reference after another is made.
    unsafe { (&raw mut OUTPUT).as_mut_unchecked() }
}

impl Output {
    pub(crate) fn initialise(&mut self) {
        self.is_terminal = Stream::OUTPUT.is_terminal();
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.length == 0
    }

    /// For bytes that hold no line end.
    #[inline]
    pub(crate) fn write(&mut self, bytes: &[u8]) {
        match self.buffer.get_mut(self.length..self.length + bytes.len()) {
            Some(room) => {
                room.copy_from_slice(bytes);
                self.length += bytes.len();
            }
            None => self.write_in_pieces(bytes),
        }
    }

    #[cold]
    fn write_in_pieces(&mut self, bytes: &[u8]) {
        for piece in bytes.chunks(CAPACITY) {
            self.flush();
            self.write(piece);
        }
    }

    #[inline]
    pub(crate) fn write_text(&mut self, text: &[u8]) {
        self.write(text);
        if self.is_terminal && text.contains(&b'\n') {
            self.flush();
        }
    }

    pub(crate) fn try_flush(&mut self) -> Result<(), StreamError> {
        hooks().send_files.into_iter().for_each(|send| send());
        let older = hooks().send_c_streams.map_or(Ok(()), |send| send());
        older.and(Stream::OUTPUT.write_all(&self.buffer[..core::mem::take(&mut self.length)]))
    }

    /// Ends the program if it fails.
    #[cold]
    pub(crate) fn flush(&mut self) {
        match self.try_flush() {
            Ok(()) => {}
            // The reader wanted no more. It comes to this only where the signal is ignored or blocked.
            Err(error) if error.is_broken_pipe() => end(BROKEN_PIPE_STATUS),
            Err(_) => report(None, || say(b"cannot write the output")),
        }
    }
}
