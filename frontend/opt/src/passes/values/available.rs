//! The cells of memory whose contents are known at a point, so that loading them again is needless.
//!
//! ```text
//! p.x = 1          knows p.x
//! q.y = 2          knows p.x and q.y, which lie in different regions
//! r.x = 3          knows q.y and r.x, since r may be p
//! ```
//!
//! - **Needs** to be told of every store and call, and to meet what the other paths know at a join.
//! - **Validity and wrapping** are as `analysis::alias` assumes them.

use crate::ssa::{Body, Region, Regions, Value};

/// Each store looks at every known cell, so only the latest are kept.
const CAPACITY: usize = 48;

#[derive(Clone, Copy, PartialEq)]
struct Cell {
    address: Value,
    contents: Value,
    region: Region,
}

#[derive(Clone, Default)]
pub(super) struct Available(Vec<Cell>);

impl Available {
    pub(super) fn contents(&self, address: Value) -> Option<Value> {
        self.0.iter().rfind(|cell| cell.address == address).map(|cell| cell.contents)
    }

    pub(super) fn remember(&mut self, region: Region, address: Value, contents: Value) {
        if self.0.len() == CAPACITY {
            self.0.remove(0);
        }
        self.0.push(Cell { address, contents, region });
    }

    pub(super) fn store(&mut self, body: &Body, region: Region, address: Value, contents: Value) {
        // If the same value goes to both, it does not matter whether they are one cell.
        let survives = |cell: &Cell| cell.contents == contents && body.ty(cell.address) == body.ty(address);
        self.0.retain(|cell| {
            cell.region.set() & region.set() == 0 || survives(cell) || !body.may_alias(cell.address, address)
        });
        self.remember(region, address, contents);
    }

    pub(super) fn forget(&mut self, written: Regions) {
        if written != 0 {
            self.0.retain(|cell| cell.region.set() & written == 0);
        }
    }

    /// Keeps what is known on another path too.
    pub(super) fn meet(&mut self, other: &Available) {
        self.0.retain(|cell| other.0.contains(cell));
    }
}
