//! Memory that refuses whatever the language leaves undefined.

use std::collections::BTreeMap;

use super::pointer::Cell;
use super::value::Value;
use super::{Evaluation, undefined};
use crate::model::{ClassId, Model, Type, VarId};

pub(super) struct Object {
    pub(super) class: ClassId,
    /// The block of each field.
    pub(super) fields: Vec<(VarId, usize)>,
    pub(super) is_dying: bool,
    pub(super) is_dead: bool,
    /// How often it has been thrown.
    pub(super) throws: u32,
}

/// A variable, a field, or what `new` made.
struct Block {
    element: Type,
    start: Value,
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

impl Memory<'_> {
    pub(super) fn new(model: &Model) -> Memory<'_> {
        Memory { model, blocks: Vec::new(), objects: Vec::new(), live_cells: 0, unfreed: 0, cleared_cells: 0 }
    }

    pub(super) fn allocate(&mut self, element: Type, length: usize, argument: Option<Type>) -> usize {
        let start = Value::start(self.model, element, argument);
        let near = vec![start.clone(); length.min(NEAR)];
        let block = Block { element, start, length, near, far: BTreeMap::new() };
        self.live_cells += block.cells();
        self.cleared_cells += block.cells();
        self.blocks.push(block);
        self.blocks.len() - 1
    }

    /// A block of one element.
    pub(super) fn hold(&mut self, element: Type, value: Value) -> usize {
        self.live_cells += 1 + value.weight();
        self.blocks.push(Block {
            element,
            start: Value::Void,
            length: 1,
            near: vec![value],
            far: BTreeMap::new(),
        });
        self.blocks.len() - 1
    }

    /// A string that takes no room on the heap or the stack.
    pub(super) fn text(&mut self, text: &str) -> Value {
        let near: Vec<Value> = text.bytes().chain([0]).map(Value::Char).collect();
        let (length, far) = (near.len(), BTreeMap::new());
        self.blocks.push(Block { element: Type::CHAR, start: Value::Char(0), length, near, far });
        Value::Pointer(Some(Cell::first(self.blocks.len() - 1)))
    }

    pub(super) fn release(&mut self, block: usize) {
        let block = &mut self.blocks[block];
        self.live_cells -= block.cells();
        (block.length, block.near, block.far) = Default::default();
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
        byte.map_or_else(|| Ok(value.clone()), |byte| Ok(Value::Char(value.representation()?[byte])))
    }

    pub(super) fn store<'m>(&mut self, cell: Cell, mut value: Value) -> Evaluation<'m, ()> {
        let (index, byte) = self.locate(cell)?;
        let block = &mut self.blocks[cell.block];
        if let Some(byte) = byte {
            let mut bytes = block.get(index).representation()?;
            bytes[byte] = value.int() as u8;
            value = match block.element {
                Type::DOUBLE => Value::Double(f64::from_le_bytes(bytes)),
                Type::LONG => Value::Long(i64::from_le_bytes(bytes)),
                _ => Value::Int(self.model.wrap(i64::from_le_bytes(bytes))),
            };
        }
        self.live_cells = self.live_cells + value.weight() - block.get(index).weight();
        match block.near.get_mut(index) {
            Some(element) => *element = value,
            None => _ = block.far.insert(index, value),
        }
        Ok(())
    }

    /// A reference to a destroyed object may be copied, but not looked at: its address may be in use again.
    pub(super) fn check_alive<'m>(&self, value: &Value) -> Evaluation<'m, ()> {
        match *value {
            Value::Reference(Some(object)) if self.objects[object].is_dead => Err(undefined()),
            _ => Ok(()),
        }
    }
}

impl Block {
    fn get(&self, index: usize) -> &Value {
        self.near.get(index).or_else(|| self.far.get(&index)).unwrap_or(&self.start)
    }

    /// Its elements, with all that they hold.
    fn cells(&self) -> usize {
        if !self.element.is_value() {
            return self.length;
        }
        let untouched = self.length - self.near.len() - self.far.len();
        let stored: usize = self.near.iter().chain(self.far.values()).map(Value::weight).sum();
        self.length + stored + untouched * self.start.weight()
    }
}
