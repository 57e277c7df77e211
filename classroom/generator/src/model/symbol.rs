//! The symbols that stand for a program's own functions.

use super::{FuncId, Type};
use crate::syntax::Binary;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Symbol {
    /// A built-in infix operator.
    Overloaded(Binary),
    Negate,
    Complement,
    /// `|>`, which binds more loosely than any built-in operator.
    Pipe,
    /// `<=>`, which does not chain.
    Spaceship,
    /// `<+>`, which shares the level of `+`.
    Join,
    /// `**`, which binds most tightly, and to the right.
    Power,
    /// The prefix `@@`.
    Twice,
    /// The postfix `!`.
    Bang,
    Subscript {
        is_changing: bool,
    },
}

/// The two forms of a class's or a record's `operator []`.
#[derive(Clone, Copy)]
pub(crate) struct Subscript {
    pub(crate) owner: Type,
    pub(crate) element: Type,
    pub(crate) reading: FuncId,
    pub(crate) changing: FuncId,
}

impl Symbol {
    pub(crate) fn arity(self) -> usize {
        if let Symbol::Negate | Symbol::Complement | Symbol::Twice | Symbol::Bang = self { 1 } else { 2 }
    }

    pub(crate) fn is_built_in(self) -> bool {
        matches!(self, Symbol::Overloaded(_) | Symbol::Negate | Symbol::Complement | Symbol::Subscript { .. })
    }
}
