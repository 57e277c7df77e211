//! Pointers: their arithmetic, order and casts, and the bytes of numbers that a `char*` reaches.

use std::cmp::Ordering;

use super::memory::Memory;
use super::value::Value;
use super::{Evaluation, undefined};
use crate::model::Type;

/// So many elements of any type lie within the gigabyte that a pointer may stray from its block.
const FURTHEST: u64 = 1 << 25;

/// Where a pointer points, which may be outside its block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Cell {
    pub(super) block: usize,
    pub(super) index: i64,
    pub(super) view: View,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum View {
    Elements,
    /// A `char*` into numbers. The index counts bytes.
    Bytes,
    /// Of a type that the block does not have. It can only be cast back.
    Disguised,
    /// It has strayed too far to have a value. It can only be copied.
    Lost,
}

impl Cell {
    pub(super) fn first(block: usize) -> Cell {
        Cell { block, index: 0, view: View::Elements }
    }

    pub(super) fn advance<'m>(self, by: i64) -> Evaluation<'m, Cell> {
        let index = self.index.saturating_add(by);
        match self.view {
            View::Disguised => Err(undefined()),
            _ if index.unsigned_abs() > FURTHEST => Ok(Cell { view: View::Lost, ..self }),
            _ => Ok(Cell { index, ..self }),
        }
    }
}

impl Memory<'_> {
    /// The size of a block's elements, if they are numbers with the same bytes on every back end.
    fn number_size(&self, block: usize) -> Option<i64> {
        match self.element_type(block) {
            Type::INT => Some((self.model.config.int_bits / 8).into()),
            Type::LONG => Some(8),
            Type::DOUBLE if !self.model.config.fits_dos => Some(8),
            _ => None,
        }
    }

    pub(super) fn cast<'m>(&self, cell: Cell, pointee: Type) -> Evaluation<'m, Cell> {
        let size = self.number_size(cell.block);
        let index = match (cell.view, size) {
            (View::Bytes, _) if pointee == Type::CHAR => return Ok(cell),
            (View::Bytes, Some(size)) if cell.index % size == 0 => cell.index / size,
            (View::Bytes | View::Lost, _) => return Err(undefined()),
            _ => cell.index,
        };
        let (index, view) = match size {
            _ if pointee == self.element_type(cell.block) => (index, View::Elements),
            Some(size) if pointee == Type::CHAR => (index * size, View::Bytes),
            _ => (index, View::Disguised),
        };
        Ok(Cell { index, view, ..cell })
    }

    /// The element that a pointer lies in and, for a view of bytes, which of its bytes it means.
    pub(super) fn element_of<'m>(&self, cell: Cell) -> Evaluation<'m, (i64, Option<usize>)> {
        match (cell.view, self.number_size(cell.block)) {
            (View::Elements, _) => Ok((cell.index, None)),
            (View::Bytes, Some(size)) => {
                Ok((cell.index.div_euclid(size), Some(cell.index.rem_euclid(size) as usize)))
            }
            _ => Err(undefined()),
        }
    }

    /// The elements from one pointer to another. Both lie in one block, or just past its end.
    pub(super) fn distance<'m>(&self, from: Cell, to: Cell) -> Evaluation<'m, i64> {
        let is_near = |cell: Cell| {
            self.check(cell).is_ok() || self.check(Cell { index: cell.index - 1, ..cell }).is_ok()
        };
        let distance = to.index - from.index;
        let is_defined = from.block == to.block && is_near(from) && is_near(to);
        if is_defined && self.model.wrap(distance) == distance { Ok(distance) } else { Err(undefined()) }
    }

    /// `None` for pointers that differ and have no order.
    pub(super) fn compare<'m>(
        &self,
        left: Option<Cell>,
        right: Option<Cell>,
    ) -> Evaluation<'m, Option<Ordering>> {
        match (left, right) {
            (None, None) => Ok(Some(Ordering::Equal)),
            (Some(left), Some(right)) if left.block == right.block => {
                self.distance(right, left).map(|distance| Some(distance.cmp(&0)))
            }
            // The end of one block may be the start of another, and a freed block may be used again.
            (Some(left), Some(right)) => self.check(left).and(self.check(right)).map(|()| None),
            // One that has strayed may have come to be `NULL`.
            (Some(cell), None) | (None, Some(cell)) if cell.index == 0 && cell.view != View::Lost => Ok(None),
            (Some(cell), None) | (None, Some(cell)) => self.distance(cell, cell).map(|_| None),
        }
    }

    pub(super) fn string<'m>(&self, mut cell: Cell) -> Evaluation<'m, Vec<u8>> {
        let mut bytes = Vec::new();
        while let Value::Char(byte @ 1..) = self.load(cell)? {
            bytes.push(byte);
            cell.index += 1;
        }
        Ok(bytes)
    }

    /// Stores the bytes, and a zero after them.
    pub(super) fn store_string<'m>(&mut self, cell: Cell, bytes: &[u8]) -> Evaluation<'m, ()> {
        let mut cells = (cell.index..).map(|index| Cell { index, ..cell }).zip(bytes.iter().chain(&[0]));
        cells.try_for_each(|(cell, &byte)| self.store(cell, Value::Char(byte)))
    }
}
