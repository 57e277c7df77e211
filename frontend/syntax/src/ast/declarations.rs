//! What a program declares.

use std::ops::Range;

use super::{ExprId, Name, StmtId, TypeName};
use crate::{FileId, Span};

/// A file, with those that it includes.
#[derive(Debug)]
#[non_exhaustive]
pub struct Package {
    /// As an `import` spells it. The main file's is empty.
    pub name: String,
    pub file: FileId,
    /// Its stretch of [`Ast::items`](super::Ast::items).
    pub items: Range<usize>,
    /// Whether it is one of the built-in `std.` packages.
    pub is_library: bool,
}

#[derive(Debug)]
pub enum Item {
    Class(Box<Class>),
    Enum(Box<Enum>),
    Declaration(Declaration),
    Data(Box<Data>),
    Alias(Alias),
    Extension(Box<Extension>),
    Import(Box<Import>),
    /// `operator <+> left 800;`. The parser has acted on it.
    Operator(Span),
    Test(Box<Test>),
}

#[derive(Debug)]
#[non_exhaustive]
pub struct Import {
    pub path: Vec<Name>,
    pub alias: Option<Name>,
    /// Its number among [`Ast::packages`](super::Ast::packages), unless the file was parsed by itself.
    pub package: Option<usize>,
    pub span: Span,
}

#[derive(Debug)]
#[non_exhaustive]
pub struct Extension {
    /// The package or type before the name, in `extension shapes.Circle`.
    pub outer: Option<TypeName>,
    /// What it adds, under the name of the type that it extends.
    pub body: Class,
}

#[derive(Debug)]
#[non_exhaustive]
pub struct Test {
    pub title: Box<[u8]>,
    pub body: StmtId,
    pub span: Span,
    /// As for a [`Function`].
    pub is_damaged: bool,
}

/// `extern`, with the library that it names.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Extern {
    pub library: Option<Box<[u8]>>,
    pub span: Span,
}

/// Where an operator's symbol stands among its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fixity {
    /// It is a token of the language's own, such as `-`, which may be both prefix and infix.
    BuiltIn,
    /// `[]`.
    Index,
    /// A higher level binds tighter.
    Infix(Grouping, u16),
    Prefix,
    Postfix,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grouping {
    Left,
    Right,
    None,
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
    /// Of the result of an `operator []`.
    ByRef,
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
    /// Those in `extends` and `implements` that are more than their names, such as `shapes.Box<int>`.
    pub parent_types: Vec<(Name, TypeName)>,
    /// The types and aliases that it declares.
    pub types: Vec<Item>,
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
    /// The types and aliases that it declares.
    pub types: Vec<Item>,
    pub span: Span,
}

#[derive(Debug)]
#[non_exhaustive]
pub struct Case {
    pub name: Name,
    pub fields: Vec<Parameter>,
}

#[derive(Debug)]
#[non_exhaustive]
pub struct Alias {
    pub modifiers: Modifiers,
    pub name: Name,
    pub ty: TypeName,
    pub span: Span,
}

#[derive(Debug)]
pub struct Enum {
    pub name: Name,
    pub members: Vec<(Name, Option<ExprId>)>,
    pub span: Span,
    pub modifiers: Modifiers,
    /// The type after its `:`.
    pub values: Option<TypeName>,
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
    /// Present for an operator's function, whose name is then such as `operator +`.
    pub operator: Option<Fixity>,
    pub external: Option<Extern>,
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
    /// What its argument must be labelled.
    pub label: Option<Name>,
}

impl Item {
    /// The name of the type or alias that it declares.
    pub fn type_name(&self) -> Option<Name> {
        match self {
            Item::Class(class) => Some(class.name),
            Item::Enum(enumeration) => Some(enumeration.name),
            Item::Data(data) => Some(data.name),
            Item::Alias(alias) => Some(alias.name),
            _ => None,
        }
    }

    /// The fields and functions between its braces, and the types.
    pub fn members(&self) -> (&[Declaration], &[Item]) {
        match self {
            Item::Class(class) => (&class.members, &class.types),
            Item::Extension(extension) => (&extension.body.members, &extension.body.types),
            Item::Data(data) => (&data.members, &data.types),
            _ => (&[], &[]),
        }
    }
}

impl Class {
    /// The whole type that a name in `extends` or `implements` is part of.
    pub fn parent_type(&self, name: Name) -> TypeName {
        let written = self.parent_types.iter().find(|(parent, _)| parent.span == name.span);
        written.map_or(name.into(), |&(_, ty)| ty)
    }
}

impl Import {
    /// The name that qualifies what it brings.
    pub fn prefix(&self) -> Name {
        self.alias.unwrap_or(self.path[self.path.len() - 1])
    }
}
