//! Why DOSBox could not run a program. Each message says what the user can do about it, where anything can.

use std::{fmt, io};

/// The variable that names DOSBox when it is not on `PATH`.
pub(crate) const SETTING: &str = "OEDC_DOSBOX";

#[derive(Debug)]
pub enum Error {
    NotFound,
    /// DOSBox ended, or did nothing, before it started a program. Holds the last thing that it said.
    NoStart(String),
    Io(io::Error),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::NotFound => write!(
                f,
                "DOSBox was not found: install it (`apt install dosbox`, `brew install dosbox`, or from \
                 dosbox.com) and put it on PATH, or set {SETTING} to its path"
            ),
            Error::NoStart(said) if said.is_empty() => write!(f, "DOSBox did not start the program"),
            Error::NoStart(said) => write!(f, "DOSBox did not start the program: {said}"),
            Error::Io(error) => write!(f, "cannot run DOSBox: {error}"),
        }
    }
}

impl std::error::Error for Error {}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Error {
        Error::Io(error)
    }
}
