//! What an expression gives. A value owns all its parts, so each copy is made at once and in full.
//! That is the meaning which a compiler's sharing and counting must not be seen to depart from.

use std::rc::Rc;

use super::path::Place;
use super::pointer::Cell;
use super::{Evaluation, Surroundings, undefined};
use crate::model::{DataId, FuncId, Model, Shape, Type, VarId};
use crate::syntax::Literal;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Value {
    Void,
    Bool(bool),
    Char(u8),
    Int(i64),
    Long(i64),
    Double(f64),
    Member(usize),
    Pointer(Option<Cell>),
    /// An `Any` holds a reference just so, and `nil` is the same for a function.
    Reference(Option<usize>),
    String(Vec<u8>),
    Array(Vec<Value>),
    Tuple(Vec<Value>),
    /// A record, or the numbered case of a union.
    Data(DataId, usize, Vec<Value>),
    /// An `Any` that holds anything but a reference.
    Boxed(Type, Box<Value>),
    /// Nothing changes a closure, so sharing one cannot be seen.
    Function(Rc<Closure>),
    /// What a `byref` operator returns.
    Place(Box<Place>),
}

#[derive(Debug, PartialEq)]
pub(super) struct Closure {
    pub(super) function: FuncId,
    pub(super) surroundings: Surroundings,
    /// What a lambda copied, or the value whose method it is.
    pub(super) copies: Vec<(VarId, Value)>,
    /// The variables that a nested function shares.
    pub(super) shares: Vec<(VarId, Place)>,
}

impl From<Literal> for Value {
    fn from(literal: Literal) -> Value {
        match literal {
            Literal::Bool(value) => Value::Bool(value),
            Literal::Char(value) => Value::Char(value),
            Literal::Int(value) => Value::Int(value),
            Literal::Long(value) => Value::Long(value),
            Literal::Double(value) => Value::Double(value),
            Literal::String(text) => Value::String(text.into()),
            Literal::Member(index) => Value::Member(index),
            Literal::Null => Value::Pointer(None),
            Literal::Nil => Value::NIL,
        }
    }
}

impl Value {
    pub(super) const NIL: Value = Value::Reference(None);

    /// What a variable starts as, where `T` stands for `argument`.
    pub(super) fn start(model: &Model, ty: Type, argument: Option<Type>) -> Value {
        match model.shape(ty) {
            None if ty == Type::PARAMETER => Value::start(model, argument.expect("`T` is in scope"), None),
            None | Some(Shape::Function(_)) => Literal::zero(ty).into(),
            Some(Shape::Array(_)) => Value::Array(Vec::new()),
            Some(_) => {
                let parts = model.case_types(ty, 0).into_iter().map(|ty| Value::start(model, ty, argument));
                Value::compose(model, ty, 0, parts.collect())
            }
        }
    }

    pub(super) fn compose(model: &Model, ty: Type, case: usize, parts: Vec<Value>) -> Value {
        match model.shape(ty) {
            Some(Shape::Array(_)) => Value::Array(parts),
            Some(Shape::Data(data, _)) => Value::Data(*data, case, parts),
            _ => Value::Tuple(parts),
        }
    }

    pub(super) fn option(held: Option<Value>) -> Value {
        Value::Data(DataId::OPTION, held.is_some().into(), held.into_iter().collect())
    }

    /// A `bool` or a `char` gives its code.
    pub(super) fn int(&self) -> i64 {
        match *self {
            Value::Bool(value) => value.into(),
            Value::Char(value) => value.into(),
            Value::Int(value) | Value::Long(value) => value,
            _ => unreachable!("the program is well typed, yet {self:?} is used as an `int`"),
        }
    }

    pub(super) fn double(&self) -> f64 {
        if let Value::Double(value) = *self { value } else { self.int() as f64 }
    }

    /// A NaN's bytes differ between machines.
    pub(super) fn representation<'m>(&self) -> Evaluation<'m, [u8; 8]> {
        match self {
            Value::Double(real) if real.is_nan() => Err(undefined()),
            Value::Double(real) => Ok(real.to_le_bytes()),
            _ => Ok(self.int().to_le_bytes()),
        }
    }

    pub(super) fn is_true(&self) -> bool {
        *self == Value::Bool(true)
    }

    /// Of a string, or a `char` as a string of one.
    pub(super) fn bytes(&self) -> &[u8] {
        match self {
            Value::String(bytes) => bytes,
            Value::Char(byte) => std::slice::from_ref(byte),
            _ => unreachable!("the program is well typed, yet {self:?} is used as a string"),
        }
    }

    pub(super) fn parts(&self) -> &[Value] {
        match self {
            Value::Array(parts) | Value::Tuple(parts) | Value::Data(_, _, parts) => parts,
            _ => &[],
        }
    }

    pub(super) fn parts_mut(&mut self) -> &mut Vec<Value> {
        match self {
            Value::Array(parts) | Value::Tuple(parts) | Value::Data(_, _, parts) => parts,
            _ => unreachable!("the program is well typed, yet {self:?} is taken apart"),
        }
    }

    /// Of a string or an array.
    pub(super) fn length(&self) -> usize {
        if let Value::String(bytes) = self { bytes.len() } else { self.parts().len() }
    }

    /// Roughly how many cells it takes, besides the one that holds it.
    pub(super) fn weight(&self) -> usize {
        match self {
            Value::String(bytes) => bytes.len().div_ceil(4),
            Value::Boxed(_, held) => 1 + held.weight(),
            Value::Function(closure) => closure.copies.iter().map(|(_, copy)| 1 + copy.weight()).sum(),
            _ => self.parts().iter().map(|part| 1 + part.weight()).sum(),
        }
    }
}
