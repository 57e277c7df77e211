//! Syntax tree in, typed tree out: names, the class hierarchy, overloads and types.
//!
//! [`analyse`] picks the dialect and checks the program. The checker never stops at an error: a faulty
//! expression gets the type [`Base::Error`](typed::Base::Error), which fits everywhere, so one fault
//! gives one diagnostic.

mod call;
mod candidates;
mod checker;
mod constant;
mod conversion;
mod declare;
mod describe;
mod dispatch;
mod expression;
mod flow;
mod function;
mod hierarchy;
pub mod index;
mod inheritance;
mod modifiers;
mod multimethod;
mod names;
mod operators;
mod overload;
mod pitfalls;
mod scope;
mod selection;
mod statement;
mod suggest;
pub mod typed;
mod types;
mod variable;

use oedc_quads::Target;
use oedc_syntax::{Diagnostic, Dialect};

pub use selection::analyse;

#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// `None` picks the dialect that the program is written in.
    pub dialect: Option<Dialect>,
    pub target: Target,
    /// Whether to build an [`index::Index`].
    pub index: bool,
}

#[derive(Debug)]
#[non_exhaustive]
pub struct Analysis {
    /// Whose keywords the program was read with.
    pub dialect: Dialect,
    pub ast: oedc_syntax::ast::Ast,
    /// In source order. When there are errors, only the warnings that may explain them are kept.
    pub diagnostics: Vec<Diagnostic>,
    /// Present when there are no errors.
    pub program: Option<typed::Program>,
    pub index: Option<index::Index>,
}
