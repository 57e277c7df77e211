//! The types of values and of the variables that hold them.

use crate::{ClassId, InterfaceId, Lane, StructId};

/// What is left of a type when every `*` is taken off.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Base {
    Bool,
    Char,
    Int,
    Double,
    Class(ClassId),
    Interface(InterfaceId),
    /// Sixteen bytes of `int`s. Vectors arise only in code optimised for the native back end.
    IntVector,
    /// Two `double`s.
    DoubleVector,
    /// 64 bits on every target.
    Long,
    Struct(StructId),
    /// Sixteen bytes of whole numbers that are not as wide as an `int`, or are wider.
    Vector(Lane),
}

/// A base type under `depth` pointers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type {
    pub base: Base,
    pub depth: u8,
}

/// A class or an interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum RefType {
    Class(ClassId),
    Interface(InterfaceId),
}

/// How a value is held, which is all that most code generation needs of its type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Repr {
    Bool,
    Char,
    Int,
    Double,
    Pointer,
    Object,
    Interface,
    Vector,
    Long,
    /// Only in memory: it is never read, copied, passed or returned whole.
    Struct,
}

/// The shape of a variable or field: one value of type `ty`, or an array of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Storage {
    pub ty: Type,
    pub length: Option<u32>,
}

impl Type {
    pub const BOOL: Type = Type::of(Base::Bool);
    pub const CHAR: Type = Type::of(Base::Char);
    pub const INT: Type = Type::of(Base::Int);
    pub const LONG: Type = Type::of(Base::Long);
    pub const DOUBLE: Type = Type::of(Base::Double);
    pub const STRING: Type = Type::CHAR.pointer();
    pub(crate) const INT_POINTER: Type = Type::INT.pointer();
    pub(crate) const LONG_POINTER: Type = Type::LONG.pointer();

    pub const fn of(base: Base) -> Type {
        Type { base, depth: 0 }
    }

    pub const fn pointer(self) -> Type {
        Type { base: self.base, depth: self.depth + 1 }
    }

    /// What this pointer type points to.
    pub fn pointee(self) -> Type {
        Type { base: self.base, depth: self.depth.checked_sub(1).expect("a pointer type") }
    }

    pub fn repr(self) -> Repr {
        match self.base {
            _ if self.depth > 0 => Repr::Pointer,
            Base::Bool => Repr::Bool,
            Base::Char => Repr::Char,
            Base::Int => Repr::Int,
            Base::Long => Repr::Long,
            Base::Struct(_) => Repr::Struct,
            Base::Double => Repr::Double,
            Base::Class(_) => Repr::Object,
            Base::Interface(_) => Repr::Interface,
            Base::IntVector | Base::DoubleVector | Base::Vector(_) => Repr::Vector,
        }
    }

    pub fn as_reference(self) -> Option<RefType> {
        match (self.base, self.depth) {
            (Base::Class(class), 0) => Some(RefType::Class(class)),
            (Base::Interface(interface), 0) => Some(RefType::Interface(interface)),
            _ => None,
        }
    }

    pub fn as_struct(self) -> Option<StructId> {
        match (self.base, self.depth) {
            (Base::Struct(id), 0) => Some(id),
            _ => None,
        }
    }

    /// Whether a value moves between the two types without an [`Op::Convert`](crate::Op::Convert).
    /// All class references are alike: a downcast is a check followed by a plain copy.
    pub fn is_like(self, other: Type) -> bool {
        self == other || (self.repr() == Repr::Object && other.repr() == Repr::Object)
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

impl From<StructId> for Type {
    fn from(id: StructId) -> Type {
        Type::of(Base::Struct(id))
    }
}

impl Storage {
    pub fn scalar(ty: Type) -> Storage {
        Storage { ty, length: None }
    }

    pub fn is_array(self) -> bool {
        self.length.is_some()
    }

    /// Whether it is an array or a struct, which no operand reads whole.
    pub fn is_aggregate(self) -> bool {
        self.is_array() || self.ty.repr() == Repr::Struct
    }

    /// How many values it holds.
    pub fn count(self) -> u32 {
        self.length.unwrap_or(1)
    }
}
