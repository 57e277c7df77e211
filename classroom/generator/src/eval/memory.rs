//! Values, and memory that refuses whatever the language leaves undefined.

use std::cmp::Ordering;

use super::{Evaluation, undefined};
use crate::model::{ClassId, Type, VarId};
use crate::syntax::Literal;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Value {
    Void,
    Bool(bool),
    Char(u8),
    Int(i64),
    Double(f64),
    Member(usize),
    Pointer(Option<Cell>),
    Reference(Option<usize>),
}

/// An element of a block, or the place just past its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Cell {
    pub(super) block: usize,
    pub(super) index: usize,
}

pub(super) struct Object {
    pub(super) class: ClassId,
    /// The block of each field.
    pub(super) fields: Vec<(VarId, usize)>,
    pub(super) is_dying: bool,
    pub(super) is_dead: bool,
}

#[derive(Default)]
pub(super) struct Memory {
    /// `None` once it has ended. Numbers are never reused.
    blocks: Vec<Option<Vec<Value>>>,
    pub(super) objects: Vec<Object>,
    pub(super) live_cells: usize,
}

impl From<Literal> for Value {
    fn from(literal: Literal) -> Value {
        match literal {
            Literal::Bool(value) => Value::Bool(value),
            Literal::Char(value) => Value::Char(value),
            Literal::Int(value) => Value::Int(value),
            Literal::Double(value) => Value::Double(value),
            Literal::Member(index) => Value::Member(index),
            Literal::Null => Value::Pointer(None),
            Literal::Nil => Value::Reference(None),
        }
    }
}

impl Value {
    /// A `bool` or a `char` gives its code.
    pub(super) fn int(self) -> i64 {
        match self {
            Value::Bool(value) => value.into(),
            Value::Char(value) => value.into(),
            Value::Int(value) => value,
            _ => unreachable!("the program is well typed, yet {self:?} is used as an `int`"),
        }
    }

    pub(super) fn double(self) -> f64 {
        if let Value::Double(value) = self { value } else { self.int() as f64 }
    }

    pub(super) fn is_true(self) -> bool {
        self == Value::Bool(true)
    }
}

impl Cell {
    pub(super) fn first(block: usize) -> Cell {
        Cell { block, index: 0 }
    }
}

impl Memory {
    pub(super) fn allocate(&mut self, ty: Type, count: usize) -> usize {
        self.live_cells += count;
        self.blocks.push(Some(vec![Literal::zero(ty).into(); count]));
        self.blocks.len() - 1
    }

    /// A string that takes no room on the heap or the stack.
    pub(super) fn text(&mut self, text: &str) -> Value {
        self.blocks.push(Some(text.bytes().chain([0]).map(Value::Char).collect()));
        Value::Pointer(Some(Cell::first(self.blocks.len() - 1)))
    }

    pub(super) fn release(&mut self, block: usize) {
        self.live_cells -= self.blocks[block].take().map_or(0, |cells| cells.len());
    }

    fn length<'m>(&self, block: usize) -> Evaluation<'m, usize> {
        self.blocks[block].as_ref().map(Vec::len).ok_or_else(undefined)
    }

    pub(super) fn cell<'m>(&mut self, cell: Cell) -> Evaluation<'m, &mut Value> {
        self.blocks[cell.block].as_mut().and_then(|cells| cells.get_mut(cell.index)).ok_or_else(undefined)
    }

    /// Even to copy or compare what has been freed may differ between back ends.
    pub(super) fn alive<'m>(&self, value: Value) -> Evaluation<'m, Value> {
        match value {
            Value::Pointer(Some(cell)) => self.length(cell.block).map(|_| value),
            Value::Reference(Some(object)) if self.objects[object].is_dead => Err(undefined()),
            _ => Ok(value),
        }
    }

    pub(super) fn advance<'m>(&self, cell: Option<Cell>, by: i64) -> Evaluation<'m, Cell> {
        let cell = cell.ok_or_else(undefined)?;
        let length = self.length(cell.block)?;
        let index = cell.index.checked_add_signed(by as isize).filter(|&index| index <= length);
        Ok(Cell { index: index.ok_or_else(undefined)?, ..cell })
    }

    /// `None` for pointers that differ and have no order.
    pub(super) fn compare<'m>(
        &mut self,
        left: Option<Cell>,
        right: Option<Cell>,
    ) -> Evaluation<'m, Option<Ordering>> {
        match (left, right) {
            (Some(left), Some(right)) if left.block == right.block => Ok(Some(left.index.cmp(&right.index))),
            // The end of one block may be the start of another.
            (Some(left), Some(right)) => self.cell(left).map(drop).and(self.cell(right).map(|_| None)),
            _ => Ok((left == right).then_some(Ordering::Equal)),
        }
    }

    pub(super) fn string<'m>(&mut self, mut cell: Cell) -> Evaluation<'m, Vec<u8>> {
        let mut bytes = Vec::new();
        while let Value::Char(byte @ 1..) = *self.cell(cell)? {
            bytes.push(byte);
            cell.index += 1;
        }
        Ok(bytes)
    }
}
