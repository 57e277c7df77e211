//! What a caller may choose.

use std::path::PathBuf;

use oedc_quads::{IntBits, Target};
use oedc_syntax::Dialect;

/// Start from the default, which is what `oedc check` does without flags, and set the fields that differ.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// `None` picks the dialect that the program is written in.
    pub dialect: Option<Dialect>,
    pub target: Target,
    /// The `-I` folders.
    pub folders: Vec<PathBuf>,
    /// Whether to build the index that an editor needs.
    pub index: bool,
}

/// What will be done with the quads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Compile {
        optimise: bool,
        checks: bool,
    },
    /// Unoptimised quads then mark each access, for the interpreter to check.
    Interpret {
        optimise: bool,
    },
}

impl Options {
    pub fn new(target: Target) -> Options {
        Options { dialect: None, target, folders: Vec::new(), index: false }
    }
}

impl Default for Options {
    fn default() -> Options {
        Options::new(Target::native(IntBits::B32))
    }
}

impl Purpose {
    /// What `oedc build` does without flags.
    pub const OPTIMISED: Purpose = Purpose::Compile { optimise: true, checks: true };
}
