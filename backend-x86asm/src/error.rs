//! Why a program could not be built.

use std::cmp::Reverse;
use std::fmt::{self, Display};

/// How many of a program's largest parts a report names.
const PARTS_SHOWN: usize = 5;

/// A program too large for its one segment, or text that does not assemble.
#[derive(Clone, Debug)]
pub struct Error(Cause);

#[derive(Clone, Debug)]
enum Cause {
    TooLarge { excess: u64, largest: Vec<(String, u64)>, optimised: bool },
    TooManyQuads { total: u64, largest: Vec<(String, u64)> },
    Assembly { line: usize, problem: String },
}

impl Error {
    pub fn is_too_large(&self) -> bool {
        matches!(self.0, Cause::TooLarge { .. } | Cause::TooManyQuads { .. })
    }

    pub(crate) fn too_large(excess: u64, parts: Vec<(String, u64)>, optimised: bool) -> Error {
        Error(Cause::TooLarge { excess, largest: largest(parts), optimised })
    }

    pub(crate) fn too_many_quads(total: u64, parts: Vec<(String, u64)>) -> Error {
        Error(Cause::TooManyQuads { total, largest: largest(parts) })
    }

    pub(crate) fn assembly(line: usize, problem: String) -> Error {
        Error(Cause::Assembly { line, problem })
    }
}

fn largest(mut parts: Vec<(String, u64)>) -> Vec<(String, u64)> {
    parts.sort_by_key(|&(_, size)| Reverse(size));
    parts.truncate(PARTS_SHOWN);
    parts
}

fn list(f: &mut fmt::Formatter<'_>, parts: &[(String, u64)], unit: &str) -> fmt::Result {
    write!(f, "\nits largest parts are:")?;
    parts.iter().try_for_each(|(name, size)| write!(f, "\n{size:>9} {unit}  {name}"))
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Cause::Assembly { line, problem } => write!(f, "line {line} of the assembly: {problem}"),
            Cause::TooManyQuads { total, largest } => {
                write!(f, "the program is too large for the 64 KB of a .COM file, with {total} quads")?;
                list(f, largest, "quads")
            }
            Cause::TooLarge { excess, largest, optimised } => {
                write!(f, "the program is too large for the 64 KB of a .COM file, by {excess} bytes")?;
                list(f, largest, "bytes")?;
                if *optimised { Ok(()) } else { write!(f, "\noptimising usually makes the code smaller") }
            }
        }
    }
}

impl std::error::Error for Error {}
