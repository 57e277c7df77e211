//! Values, and memory that refuses whatever the language leaves undefined.

use std::collections::BTreeMap;

use super::pointer::Cell;
use super::{Evaluation, undefined};
use crate::model::{ClassId, Model, Type, VarId};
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

pub(super) struct Object {
    pub(super) class: ClassId,
    /// The block of each field.
    pub(super) fields: Vec<(VarId, usize)>,
    pub(super) is_dying: bool,
    pub(super) is_dead: bool,
}

/// A variable, a field, or what `new` made.
struct Block {
    element: Type,
    /// 0 once it has ended.
    length: usize,
    /// Its first elements.
    near: Vec<Value>,
    /// Those of the others that have been stored to, so that a huge block costs little.
    far: BTreeMap<usize, Value>,
}

const NEAR: usize = 160;

pub(super) struct Memory<'m> {
    pub(super) model: &'m Model,
    /// Numbers are never reused.
    blocks: Vec<Block>,
    pub(super) objects: Vec<Object>,
    pub(super) live_cells: usize,
    /// How many objects and `new` blocks exist.
    pub(super) unfreed: usize,
    /// How many cells have ever been made. A back end may have to clear each.
    pub(super) cleared_cells: usize,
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

    /// A NaN's bytes differ between machines.
    fn bytes<'m>(self) -> Evaluation<'m, [u8; 8]> {
        match self {
            Value::Double(real) if real.is_nan() => Err(undefined()),
            Value::Double(real) => Ok(real.to_le_bytes()),
            _ => Ok(self.int().to_le_bytes()),
        }
    }

    pub(super) fn is_true(self) -> bool {
        self == Value::Bool(true)
    }
}

impl Memory<'_> {
    pub(super) fn new(model: &Model) -> Memory<'_> {
        Memory { model, blocks: Vec::new(), objects: Vec::new(), live_cells: 0, unfreed: 0, cleared_cells: 0 }
    }

    pub(super) fn allocate(&mut self, element: Type, length: usize) -> usize {
        self.live_cells += length;
        self.cleared_cells += length;
        let near = vec![Literal::zero(element).into(); length.min(NEAR)];
        self.blocks.push(Block { element, length, near, far: BTreeMap::new() });
        self.blocks.len() - 1
    }

    /// A string that takes no room on the heap or the stack.
    pub(super) fn text(&mut self, text: &str) -> Value {
        let near: Vec<Value> = text.bytes().chain([0]).map(Value::Char).collect();
        self.blocks.push(Block { element: Type::CHAR, length: near.len(), near, far: BTreeMap::new() });
        Value::Pointer(Some(Cell::first(self.blocks.len() - 1)))
    }

    pub(super) fn release(&mut self, block: usize) {
        let block = &mut self.blocks[block];
        self.live_cells -= std::mem::take(&mut block.length);
        (block.near, block.far) = Default::default();
    }

    pub(super) fn element_type(&self, block: usize) -> Type {
        self.blocks[block].element
    }

    /// The element and the byte that a pointer reaches, if they exist.
    fn locate<'m>(&self, cell: Cell) -> Evaluation<'m, (usize, Option<usize>)> {
        let (index, byte) = self.element_of(cell)?;
        let index = usize::try_from(index).ok().filter(|&index| index < self.blocks[cell.block].length);
        Ok((index.ok_or_else(undefined)?, byte))
    }

    pub(super) fn check<'m>(&self, cell: Cell) -> Evaluation<'m, ()> {
        self.locate(cell).map(drop)
    }

    pub(super) fn load<'m>(&self, cell: Cell) -> Evaluation<'m, Value> {
        let (index, byte) = self.locate(cell)?;
        let value = self.blocks[cell.block].get(index);
        byte.map_or(Ok(value), |byte| Ok(Value::Char(value.bytes()?[byte])))
    }

    pub(super) fn store<'m>(&mut self, cell: Cell, mut value: Value) -> Evaluation<'m, ()> {
        let (index, byte) = self.locate(cell)?;
        let block = &mut self.blocks[cell.block];
        if let Some(byte) = byte {
            let mut bytes = block.get(index).bytes()?;
            bytes[byte] = value.int() as u8;
            value = match block.element {
                Type::DOUBLE => Value::Double(f64::from_le_bytes(bytes)),
                _ => Value::Int(self.model.wrap(i64::from_le_bytes(bytes))),
            };
        }
        match block.near.get_mut(index) {
            Some(element) => *element = value,
            None => _ = block.far.insert(index, value),
        }
        Ok(())
    }

    /// A reference to a destroyed object may be copied, but not looked at: its address may be in use again.
    pub(super) fn alive<'m>(&self, value: Value) -> Evaluation<'m, Value> {
        match value {
            Value::Reference(Some(object)) if self.objects[object].is_dead => Err(undefined()),
            _ => Ok(value),
        }
    }
}

impl Block {
    fn get(&self, index: usize) -> Value {
        let stored = self.near.get(index).or_else(|| self.far.get(&index));
        stored.copied().unwrap_or_else(|| Literal::zero(self.element).into())
    }
}
