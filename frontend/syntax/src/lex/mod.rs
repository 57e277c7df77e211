//! Text to tokens: the lexer for one file, and the `#include`s that join files into one stream.

pub(crate) mod files;
pub(crate) mod include;
pub(crate) mod lexer;
pub(crate) mod literal;
pub(crate) mod lookalike;
pub(crate) mod packages;
pub(crate) mod size;
mod template;
pub(crate) mod token;
