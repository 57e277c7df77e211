//! Source text in, syntax tree out.
//!
//! [`Sources`] holds the decoded files, [`tokenize`] lexes one and expands its includes, and [`parse`]
//! builds the [`ast::Ast`]. There is one grammar, that of the modern dialect: the older dialects
//! reserve fewer words, and reject the [`Feature`]s that the tree says it uses.

mod advice;
pub mod ast;
mod braces;
mod builder;
mod damage;
mod diagnostic;
mod dialect;
mod disambiguate;
mod dump;
mod encoding;
mod include;
mod lexer;
pub mod limits;
mod literal;
mod lookalike;
mod parser;
mod precedence;
mod recovery;
mod source;
mod token;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unreachable_pub)]
    grammar
);

pub use advice::misspelt_keyword;
pub use damage::Damage;
pub use diagnostic::{Code, Diagnostic};
pub use dialect::{Dialect, Feature};
pub use encoding::Encoding;
pub use include::{BuiltinHeader, Disk, Files, Includes, TokenStream, tokenize};
pub use lexer::{Comments, Lexed, lex};
pub use parser::{Parsed, parse};
pub use source::{FileId, Location, SourceFile, Sources, Span};
pub use token::{Token, TokenKind};

/// Runs one level of a recursive walk over a tree, on a new stack segment if this one is nearly full.
#[inline]
pub fn with_stack<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 * 1024, 4 * 1024 * 1024, level)
}
