//! Types as they are written.

use super::{Name, Symbol, TypeId};
use crate::Span;

/// What can stand before a declared name. The checker refuses the bases that make no sense there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TypeBase {
    Bool,
    Char,
    Int,
    Double,
    Named(Symbol),
    Void,
    Var,
    Constructor,
    Destructor,
    Long,
    String,
    Compound(TypeId),
}

#[derive(Clone, Copy, Debug)]
pub struct TypeName {
    pub base: TypeBase,
    /// The number of `*`s.
    pub depth: u8,
    /// Of the base alone.
    pub span: Span,
}

/// A type that is made of others.
#[derive(Debug)]
#[non_exhaustive]
pub enum CompoundType {
    Array(TypeName),
    Tuple(Vec<(TypeName, Option<Name>)>),
    /// Each parameter with whether it is `byref`, and the result.
    Function(Vec<(bool, TypeName)>, TypeName),
    /// A generic type with its arguments.
    Applied(Name, Vec<TypeName>),
    /// `Outer.Inner` or `package.Name`, with its type arguments.
    Member(TypeName, Name, Vec<TypeName>),
}

impl TypeName {
    /// The name that it is, if it is no more than that.
    pub fn bare_name(self) -> Option<Name> {
        match (self.base, self.depth) {
            (TypeBase::Named(symbol), 0) => Some(Name { symbol, span: self.span }),
            _ => None,
        }
    }
}

impl From<Name> for TypeName {
    fn from(name: Name) -> TypeName {
        TypeName { base: TypeBase::Named(name.symbol), depth: 0, span: name.span }
    }
}
