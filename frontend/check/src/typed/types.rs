//! The types of the source language.
//!
//! A [`Type`] is a small value that compares in constant time. One that is made of other types names an
//! interned [`Shape`](super::Shape), so `int[][]` is built once however often it is written.

use oedc_quads::{self as quads, ClassId, InterfaceId, RefType};

use super::{EnumId, ShapeId};

/// What is left of a type when every `*` is taken off.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Base {
    Bool,
    Char,
    Int,
    Double,
    Class(ClassId),
    Interface(InterfaceId),
    Enum(EnumId),
    Void,
    /// Of `NULL`, which converts to every pointer type.
    Null,
    /// Of `nil`, which converts to every reference type.
    Nil,
    /// Of something already reported.
    Error,
    Long,
    String,
    Any,
    /// An array, a tuple, a function, a record or a union.
    Compound(Compound),
}

/// The names of a tuple's parts travel with its type, but do not make it another type. So a compound has
/// two shapes, and is compared by the one that has no names.
#[derive(Clone, Copy, Debug, Eq)]
pub struct Compound {
    pub(super) written: ShapeId,
    pub(super) plain: ShapeId,
}

impl PartialEq for Compound {
    fn eq(&self, other: &Compound) -> bool {
        self.plain == other.plain
    }
}

impl std::hash::Hash for Compound {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.plain.hash(state);
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type {
    pub base: Base,
    /// The number of `*`s.
    pub depth: u8,
}

impl Type {
    pub const BOOL: Type = Type::of(Base::Bool);
    pub const CHAR: Type = Type::of(Base::Char);
    pub const INT: Type = Type::of(Base::Int);
    pub const DOUBLE: Type = Type::of(Base::Double);
    pub const VOID: Type = Type::of(Base::Void);
    pub const NULL: Type = Type::of(Base::Null);
    pub const NIL: Type = Type::of(Base::Nil);
    pub(crate) const ERROR: Type = Type::of(Base::Error);
    pub const LONG: Type = Type::of(Base::Long);
    pub const STRING: Type = Type::of(Base::String);
    pub const ANY: Type = Type::of(Base::Any);
    pub(crate) const CHARS: Type = Type { base: Base::Char, depth: 1 };

    pub const fn of(base: Base) -> Type {
        Type { base, depth: 0 }
    }

    pub(crate) fn pointer(self) -> Type {
        if self.is_error() { self } else { Type { depth: self.depth + 1, ..self } }
    }

    pub fn pointee(self) -> Option<Type> {
        Some(Type { depth: self.depth.checked_sub(1)?, ..self })
    }

    pub(crate) fn is_error(self) -> bool {
        self.base == Base::Error
    }

    pub fn is_pointer(self) -> bool {
        self.depth > 0
    }

    /// Whether it is one of 2027's values, which quads hold as several scalars.
    pub fn is_value(self) -> bool {
        self.depth == 0 && matches!(self.base, Base::String | Base::Any | Base::Compound(_))
    }

    /// The same type without the names of any tuple's parts.
    pub(crate) fn plain(self) -> Type {
        match self.base {
            Base::Compound(Compound { plain, .. }) => {
                Type { base: Base::Compound(Compound { written: plain, plain }), ..self }
            }
            _ => self,
        }
    }

    pub(crate) fn has_names(self) -> bool {
        matches!(self.base, Base::Compound(compound) if compound.written != compound.plain)
    }

    pub(crate) fn is_whole_number(self) -> bool {
        [Type::CHAR, Type::INT, Type::LONG].contains(&self)
    }

    pub(crate) fn as_class(self) -> Option<ClassId> {
        if let (Base::Class(class), 0) = (self.base, self.depth) { Some(class) } else { None }
    }

    pub fn as_reference(self) -> Option<RefType> {
        match (self.base, self.depth) {
            (Base::Class(class), 0) => Some(RefType::Class(class)),
            (Base::Interface(interface), 0) => Some(RefType::Interface(interface)),
            _ => None,
        }
    }

    pub(crate) fn is_reference(self) -> bool {
        self.as_reference().is_some()
    }

    /// Whether it is a reference, or leads to one through its pointers.
    pub(crate) fn holds_references(self) -> bool {
        Type::of(self.base).is_reference()
    }

    /// Its place in the widening order `char`, `int`, `long`, `double`.
    pub(crate) fn rank(self) -> Option<usize> {
        [Type::CHAR, Type::INT, Type::LONG, Type::DOUBLE].iter().position(|&number| number == self)
    }

    pub(crate) fn widens_to(self, wider: Type) -> bool {
        self.rank().zip(wider.rank()).is_some_and(|(from, to)| from < to)
    }

    /// How quads hold a scalar. An enum is the number of its member. `void` and the untyped `NULL` and
    /// `nil` are never stored, so any type serves; nor does it answer for a value, which lowering lays out.
    pub fn lowered(self) -> quads::Type {
        let base = match self.base {
            Base::Bool => quads::Base::Bool,
            Base::Char => quads::Base::Char,
            Base::Int | Base::Enum(_) => quads::Base::Int,
            Base::Double => quads::Base::Double,
            Base::Class(class) => quads::Base::Class(class),
            Base::Interface(interface) => quads::Base::Interface(interface),
            Base::Long => quads::Base::Long,
            Base::Void
            | Base::Null
            | Base::Nil
            | Base::Error
            | Base::String
            | Base::Any
            | Base::Compound(_) => return quads::Type::STRING,
        };
        quads::Type { base, depth: self.depth }
    }

    pub(crate) fn from_library(ty: quads::Type) -> Type {
        let types = [Type::BOOL, Type::CHAR, Type::INT, Type::DOUBLE, Type::CHARS];
        types.into_iter().find(|known| known.lowered() == ty).expect("the library uses basic types")
    }
}

impl From<RefType> for Type {
    fn from(reference: RefType) -> Type {
        Type::of(match reference {
            RefType::Class(class) => Base::Class(class),
            RefType::Interface(interface) => Base::Interface(interface),
        })
    }
}
