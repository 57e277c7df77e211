//! What a caller may choose.

use std::path::PathBuf;

use oedc_quads::{IntBits, Target};
use oedc_syntax::{Dialect, Standard};

/// Start from the default, which is what `oedc check` does without flags, and set the fields that differ.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    pub dialect: Choice,
    pub target: Target,
    /// The `-I` folders.
    pub folders: Vec<PathBuf>,
    /// Whether to build the index that an editor needs.
    pub index: bool,
    /// Whether the quads keep each variable whole, for a debugger.
    pub debug_info: bool,
}

/// What `--std` says.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Choice {
    /// The first dialect in which the program is valid.
    #[default]
    Any,
    /// 2026 if it is valid there, and otherwise 2027.
    Modern,
    Only(Standard),
}

impl Choice {
    pub fn named(name: &str) -> Option<Choice> {
        let exact = Standard::ALL.iter().find(|standard| standard.name() == name).copied().map(Choice::Only);
        exact.or((name == Dialect::Modern.name()).then_some(Choice::Modern))
    }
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
        Options { dialect: Choice::Any, target, folders: Vec::new(), index: false, debug_info: false }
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
