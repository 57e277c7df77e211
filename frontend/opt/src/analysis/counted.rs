//! Counted loops of one block, and the values in them that move in step with the counter.
//!
//! ```text
//! top(i):  j = i + k          linear: the counter plus something invariant
//!          p = &a[j]          a stream: an invariant array at a linear index
//!          x = load p         only varying
//! ```
//!
//! - **Needs** rotated loops, from which what is invariant has been hoisted.
//! - **Wrapping.** A linear value gains the counter's step in each pass *as an `int`*, so it may wrap, and a
//!   stream then leaps across memory. Whoever walks a stream by address must rule that out first.

use oedc_quads::BinaryOp;
use rustc_hash::FxHashSet;

use super::counter::Counter;
use crate::ssa::{Block, Body, Guard, Kind, Loop, Loops, Value};

/// A larger step, times the passes done at once, might not fit in a 16-bit `int`.
const MAX_STEP: u64 = 64;

/// A loop of one block, whose counter takes small steps towards a fixed bound.
pub(crate) struct Counted {
    pub block: Block,
    pub preheader: Block,
    pub counter: Counter,
    /// What the block defines.
    pub varying: FxHashSet<Value>,
    /// The values that are the counter plus something invariant.
    pub linear: FxHashSet<Value>,
}

impl Counted {
    /// Gives each loop a preheader first.
    pub(crate) fn all(body: &mut Body) -> Vec<Counted> {
        let (_, loops) = Loops::with_preheaders(body);
        loops.all.iter().filter_map(|the_loop| Counted::recognise(body, the_loop)).collect()
    }

    fn recognise(body: &Body, the_loop: &Loop) -> Option<Counted> {
        let &[block] = &the_loop.blocks[..] else { return None };
        let (counter, data) = (Counter::of(body, the_loop)?, &body.blocks[block]);
        let varying: FxHashSet<_> = data.params.iter().chain(&data.insts).copied().collect();
        if varying.contains(&counter.bound)
            || counter.step.unsigned_abs() > MAX_STEP
            || !counter.approaches_bound()
        {
            return None;
        }
        let linear = FxHashSet::from_iter([data.params[counter.position]]);
        let mut counted = Counted { block, preheader: the_loop.entries[0], counter, varying, linear };
        for &value in &data.insts {
            if counted.shifts_a_linear_value(body, value) {
                counted.linear.insert(value);
            }
        }
        Some(counted)
    }

    fn shifts_a_linear_value(&self, body: &Body, value: Value) -> bool {
        let shifts = |moving, fixed| {
            self.linear.contains(&body.arg(value, moving)) && !self.varying.contains(&body.arg(value, fixed))
        };
        match body.kind(value) {
            Kind::Binary(BinaryOp::Add) => shifts(0, 1) || shifts(1, 0),
            Kind::Binary(BinaryOp::Subtract) => shifts(0, 1),
            _ => false,
        }
    }

    /// Whether an address moves through an array with the counter.
    pub(crate) fn is_stream(&self, body: &Body, address: Value) -> bool {
        body.kind(address) == Kind::Index
            && !self.varying.contains(&body.arg(address, 0))
            && self.linear.contains(&body.arg(address, 1))
    }

    /// Whether it checks a linear index against a fixed length. That passes throughout if it does at both ends.
    pub(crate) fn is_range_check(&self, body: &Body, value: Value) -> bool {
        body.kind(value) == Kind::Check(Guard::Bounds)
            && self.linear.contains(&body.arg(value, 0))
            && !self.varying.contains(&body.arg(value, 1))
    }

    /// Whether the counter alone decides a value: it is linear, or a stream.
    pub(crate) fn follows_counter(&self, body: &Body, value: Value) -> bool {
        self.linear.contains(&value) || self.is_stream(body, value)
    }
}
