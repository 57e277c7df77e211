//! What a declaration carries with it to wherever it is checked.
//!
//! A generic, or a function of the library, is checked when it is first used. Its names must still mean
//! what they mean where it was declared, and an error in it is the fault of that use.

use std::rc::Rc;

use oedc_syntax::Span;
use oedc_syntax::ast::{Ast, Symbol};

use crate::typed::{FunctionId, Owner, Type};

#[derive(Clone)]
pub(crate) struct Environment<'a> {
    pub ast: &'a Ast,
    /// The top level that it sees first.
    pub package: Owner,
    /// The type that it is declared in, or else the package.
    pub home: Owner,
    /// What its type parameters stand for.
    pub bindings: Rc<[(Symbol, Type)]>,
    /// Why it is being checked, unless it is the program's own plain code.
    pub reason: Option<Rc<Use>>,
}

/// A use that has made some code necessary.
pub(crate) struct Use {
    pub at: Span,
    pub of: Used,
    /// The use that made the code necessary in which this one stands.
    pub outer: Option<Rc<Use>>,
    /// How many copies of generics are nested here.
    pub depth: u32,
}

#[derive(Clone, Copy)]
pub(crate) enum Used {
    Function(FunctionId),
    Type(Type),
}

impl<'a> Environment<'a> {
    pub(crate) fn top_level(ast: &'a Ast, package: Owner) -> Environment<'a> {
        Environment { ast, package, home: package, bindings: Rc::new([]), reason: None }
    }

    pub(crate) fn at_home(&self, home: Owner) -> Environment<'a> {
        Environment { home, ..self.clone() }
    }

    pub(crate) fn with_bindings(
        mut self,
        bindings: impl IntoIterator<Item = (Symbol, Type)>,
    ) -> Environment<'a> {
        self.bindings = self.bindings.iter().copied().chain(bindings).collect();
        self
    }

    pub(crate) fn depth(&self) -> u32 {
        self.reason.as_ref().map_or(0, |reason| reason.depth)
    }
}

impl Use {
    /// This use, the one that led to it, and so on out to one in the program's own code.
    pub(crate) fn chain(&self) -> impl Iterator<Item = &Use> {
        std::iter::successors(Some(self), |inner| inner.outer.as_deref())
    }
}
