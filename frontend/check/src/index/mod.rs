//! What an editor asks about a program: where names are declared and used, and what may be typed next.

mod build;

use std::rc::Rc;

use oedc_syntax::Span;

/// A definition is known by its position in [`Index::definitions`].
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Index {
    pub definitions: Vec<Definition>,
    /// Every name that means something, declarations included, in source order.
    pub occurrences: Vec<(Span, usize)>,
    /// For the offset of each `.`, the members that may follow it.
    pub members: Vec<(u32, Rc<[usize]>)>,
    /// For each stretch of source, the definitions that a bare name in it can mean.
    pub scopes: Vec<(Span, Vec<usize>)>,
}

#[derive(Debug)]
#[non_exhaustive]
pub struct Definition {
    pub name: String,
    pub kind: Kind,
    /// Its type or signature, as a declaration.
    pub detail: String,
    /// The name in its declaration. What is built in has none.
    pub span: Option<Span>,
    /// The whole declaration.
    pub extent: Span,
    /// The type or function that it is declared in.
    pub container: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Class,
    Interface,
    Enum,
    EnumMember,
    Field,
    Variable,
    Parameter,
    Function,
    Method,
    Constructor,
    Destructor,
}
