//! What `std.os` asks of the world around a program: arguments, the environment, a clock and files.
//!
//! Native code asks `Host`. The interpreter asks whichever [`System`] its caller gives it, so it runs where
//! there are no files too. The functions here turn an answer into the `int` that a primitive gives, for both.

use core::ffi::CStr;

/// The system's own number for why something failed. It is positive, and fits in 15 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cause(pub i32);

pub type Outcome<T = ()> = Result<T, Cause>;

/// An open file. Its number is not negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Handle(pub i32);

/// What a file is opened for. The last two make it if it is not there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Read,
    Overwrite,
    Append,
}

/// What a path leads to. A device or a pipe counts as a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Nothing,
    File,
    Folder,
}

const UNSUPPORTED: Cause = Cause(1);

/// By default a system has nothing: no arguments, no variables, a clock that stands still, and no files.
#[expect(unused_variables, reason = "the names say what an implementation is given")]
pub trait System {
    /// Counted from 0, after the program's name.
    fn argument(&mut self, index: usize) -> Option<&[u8]> {
        None
    }

    fn environment(&mut self, name: &CStr) -> Option<&[u8]> {
        None
    }

    /// Since any fixed moment. It never goes back.
    fn milliseconds(&mut self) -> i64 {
        0
    }

    fn kind(&mut self, path: &CStr) -> Kind {
        Kind::Nothing
    }

    fn is_link(&mut self, path: &CStr) -> bool {
        false
    }

    fn open(&mut self, path: &CStr, mode: Mode) -> Outcome<Handle> {
        Err(UNSUPPORTED)
    }

    /// Of a file that has just been opened. It is only a guess at what reading will give, and 0 if there is none.
    fn size(&mut self, file: Handle) -> i64 {
        0
    }

    /// Tells how many bytes it has stored, which is 0 only at the end.
    fn read(&mut self, file: Handle, into: &mut [u8]) -> Outcome<usize> {
        Err(UNSUPPORTED)
    }

    /// The bytes may wait in a buffer. A failure to send them is then the outcome of a later call.
    fn write(&mut self, file: Handle, bytes: &[u8]) -> Outcome {
        Err(UNSUPPORTED)
    }

    fn flush(&mut self, file: Handle) -> Outcome {
        Ok(())
    }

    /// The handle is gone even if this fails.
    fn close(&mut self, file: Handle) -> Outcome {
        Ok(())
    }

    /// Makes these the whole contents of a file, or fails and leaves it as it was.
    fn replace(&mut self, path: &CStr, bytes: &[u8]) -> Outcome {
        Err(UNSUPPORTED)
    }

    fn rename(&mut self, from: &CStr, to: &CStr) -> Outcome {
        Err(UNSUPPORTED)
    }

    fn remove_file(&mut self, path: &CStr) -> Outcome {
        Err(UNSUPPORTED)
    }

    fn create_folder(&mut self, path: &CStr) -> Outcome {
        Err(UNSUPPORTED)
    }

    fn remove_folder(&mut self, path: &CStr) -> Outcome {
        Err(UNSUPPORTED)
    }

    /// Gives the names in a folder, in any order, for as long as `wants_more` says so.
    fn list(&mut self, path: &CStr, wants_more: &mut dyn FnMut(&CStr) -> bool) -> Outcome {
        Err(UNSUPPORTED)
    }

    fn describe(&mut self, cause: Cause) -> &[u8] {
        b"There are no files here"
    }

    /// The program has ended. Sends what waits in buffers, and words each failure that it has not been told of,
    /// in pieces.
    fn finish(&mut self, lost: &mut dyn FnMut(&[&[u8]])) {}
}

/// The system that has nothing.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bare;

impl System for Bare {}

impl Mode {
    /// As `std.os` numbers them.
    pub fn numbered(number: i64) -> Mode {
        match number {
            0 => Mode::Read,
            1 => Mode::Overwrite,
            _ => Mode::Append,
        }
    }
}

/// A count or a handle as it is, and a cause negated.
pub fn number(outcome: Outcome<i64>) -> i64 {
    outcome.unwrap_or_else(|cause| -i64::from(cause.0))
}

pub fn status(outcome: Outcome) -> i64 {
    number(outcome.map(|()| 0))
}

/// Stores as much of a text as fits, and tells how much that is; or -1 if there is no text.
pub fn fill(into: &mut [u8], text: Option<&[u8]>) -> i64 {
    text.map_or(-1, |text| into.iter_mut().zip(text).map(|(to, &byte)| *to = byte).count() as i64)
}

/// As [`fill`], with the names in a folder as the text, and a `\0` after each.
pub fn fill_with_names(into: &mut [u8], system: &mut dyn System, path: &CStr) -> i64 {
    let mut length = 0;
    let listed = system.list(path, &mut |name| {
        length += fill(&mut into[length..], Some(name.to_bytes_with_nul())) as usize;
        length < into.len()
    });
    number(listed.map(|()| length as i64))
}
