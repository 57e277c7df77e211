//! What a program declares.

use super::{ExprId, Name, StmtId, TypeName};
use crate::Span;

#[derive(Debug)]
pub enum Item {
    Class(Box<Class>),
    Enum(Box<Enum>),
    Declaration(Declaration),
    Data(Box<Data>),
    Alias(Alias),
}

#[derive(Debug)]
pub enum Declaration {
    Variables(Box<Variables>),
    Function(Box<Function>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Modifier {
    Static,
    Abstract,
    Final,
    Override,
    Multi,
    Public,
    Protected,
    Private,
    Mutating,
}

pub type Modifiers = Vec<(Modifier, Span)>;

/// A class or an interface.
#[derive(Debug)]
pub struct Class {
    pub modifiers: Modifiers,
    pub is_interface: bool,
    pub name: Name,
    pub extends: Vec<Name>,
    pub implements: Vec<Name>,
    pub members: Vec<Declaration>,
    pub span: Span,
    pub type_parameters: Vec<Name>,
    /// The type arguments of those names in `extends` and `implements` that have any.
    pub parent_arguments: Vec<(Name, Vec<TypeName>)>,
    pub aliases: Vec<Alias>,
}

/// A record, which has one case of its own name, or a union.
#[derive(Debug)]
#[non_exhaustive]
pub struct Data {
    pub modifiers: Modifiers,
    pub is_union: bool,
    pub name: Name,
    pub type_parameters: Vec<Name>,
    pub cases: Vec<Case>,
    pub members: Vec<Declaration>,
    pub aliases: Vec<Alias>,
    pub span: Span,
}

#[derive(Debug)]
#[non_exhaustive]
pub struct Case {
    pub name: Name,
    pub fields: Vec<Parameter>,
}

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Alias {
    pub name: Name,
    pub ty: TypeName,
    pub span: Span,
}

#[derive(Debug)]
pub struct Enum {
    pub name: Name,
    pub members: Vec<(Name, Option<ExprId>)>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Variables {
    pub modifiers: Modifiers,
    pub ty: TypeName,
    pub declarators: Vec<Declarator>,
}

#[derive(Clone, Copy, Debug)]
pub struct Declarator {
    pub name: Name,
    pub length: Option<ExprId>,
    /// With the span of its `=`.
    pub initialiser: Option<(Span, ExprId)>,
}

#[derive(Debug)]
pub struct Function {
    pub modifiers: Modifiers,
    pub result: TypeName,
    pub name: Name,
    pub parameters: Vec<Parameter>,
    /// A block.
    pub body: Option<StmtId>,
    pub span: Span,
    /// How many tokens precede its end.
    pub position: u32,
    /// Whether it holds a syntax error, which makes other errors in it untrustworthy.
    pub is_damaged: bool,
    pub type_parameters: Vec<Name>,
}

#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub is_final: bool,
    pub by_ref: bool,
    pub ty: TypeName,
    pub name: Name,
    pub default: Option<ExprId>,
    /// Where it says `private`, as a record's field may.
    pub private: Option<Span>,
}
