//! Counted loops of one block, and the values in them that move in step with the counter.
//!
//! ```text
//! top(i):  j = i + k + 1      linear: the counter, plus the term k, plus the offset 1
//!          p = &a[j]          a stream: an invariant array at a linear index
//!          x = load p         only varying
//! ```
//!
//! - **Needs** rotated loops, from which what is invariant has been hoisted.
//! - **Wrapping.** A linear value gains the counter's step in each pass *as an `int`*, so it may wrap, and a
//!   stream then leaps across memory. Whoever walks a stream by address must rule that out first.

use oedc_quads::BinaryOp;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::counter::Counter;
use crate::ssa::{Block, Body, Guard, Kind, Loop, Loops, Value};

/// A larger step, times the passes done at once, might not fit in a 16-bit `int`. Nor might the difference of two
/// larger offsets.
const MAX_STEP: u64 = 64;
const MAX_OFFSET: u64 = 8_192;
const MAX_TERMS: usize = 4;

/// A loop whose counter takes small steps towards a fixed bound.
pub(crate) struct Counted {
    pub header: Block,
    /// All that a pass does: the header itself, or a model of a loop with more blocks.
    pub block: Block,
    pub preheader: Block,
    /// Its `next` values are the block's.
    pub counter: Counter,
    /// What the block defines.
    pub varying: FxHashSet<Value>,
    pub linear: FxHashMap<Value, Linear>,
}

/// Invariant values, in order, each with whether it is subtracted.
pub(crate) type Terms = SmallVec<[(Value, bool); 2]>;

/// What a value has beyond the counter.
#[derive(Clone, Default)]
pub(crate) struct Linear {
    pub terms: Terms,
    pub offset: i64,
}

impl Counted {
    /// Those of one block. It gives each loop a preheader first.
    pub(crate) fn all(body: &mut Body) -> Vec<Counted> {
        let (_, loops) = Loops::with_preheaders(body);
        loops.all.iter().filter_map(|the_loop| Counted::of(body, the_loop)).collect()
    }

    pub(crate) fn of(body: &Body, the_loop: &Loop) -> Option<Counted> {
        let &[block] = &the_loop.blocks[..] else { return None };
        Counted::new(body, the_loop, block, Counter::of(body, the_loop)?)
    }

    pub(crate) fn new(body: &Body, the_loop: &Loop, block: Block, counter: Counter) -> Option<Counted> {
        let data = &body.blocks[block];
        let varying: FxHashSet<_> = data.params.iter().chain(&data.insts).copied().collect();
        if varying.contains(&counter.bound)
            || counter.step.unsigned_abs() > MAX_STEP
            || !counter.approaches_bound()
        {
            return None;
        }
        let linear = FxHashMap::from_iter([(data.params[counter.position], Linear::default())]);
        let (header, preheader) = (the_loop.header, the_loop.entries[0]);
        let mut counted = Counted { header, block, preheader, counter, varying, linear };
        for &value in &data.insts {
            if let Some(linear) = counted.as_linear(body, value) {
                counted.linear.insert(value, linear);
            }
        }
        Some(counted)
    }

    fn as_linear(&self, body: &Body, value: Value) -> Option<Linear> {
        let shift = |moving, is_subtracted: bool| {
            let (mut linear, fixed) =
                (self.linear.get(&body.arg(value, moving))?.clone(), body.arg(value, 1 - moving));
            // `(row + 1) + i` and `row + i` should share their terms.
            let (term, constant) = match body.as_int(fixed) {
                Some(constant) => (None, constant),
                None => body
                    .as_binary_with(fixed, BinaryOp::Add)
                    .map_or((Some(fixed), 0), |(term, constant)| (Some(term), constant)),
            };
            let offset = if is_subtracted {
                linear.offset.checked_sub(constant)
            } else {
                linear.offset.checked_add(constant)
            };
            let offset = offset.filter(|offset| offset.unsigned_abs() <= MAX_OFFSET);
            linear
                .terms
                .extend(if offset.is_some() { term } else { Some(fixed) }.map(|term| (term, is_subtracted)));
            linear.terms.sort_unstable();
            linear.offset = offset.unwrap_or(linear.offset);
            (!self.varying.contains(&fixed) && linear.terms.len() <= MAX_TERMS).then_some(linear)
        };
        match body.kind(value) {
            Kind::Binary(BinaryOp::Add) => shift(0, false).or_else(|| shift(1, false)),
            Kind::Binary(BinaryOp::Subtract) => shift(0, true),
            _ => None,
        }
    }

    /// Whether an address moves through an array with the counter.
    pub(crate) fn is_stream(&self, body: &Body, address: Value) -> bool {
        body.kind(address) == Kind::Index
            && !self.varying.contains(&body.arg(address, 0))
            && self.linear.contains_key(&body.arg(address, 1))
    }

    /// Whether a test before the loop can tell that a check will always pass. That is so of an invariant one, and
    /// of a linear index against a fixed length, which passes throughout if it does at both ends. And a pointer that
    /// goes up from any other is never `NULL`.
    pub(crate) fn is_foreseeable(&self, body: &Body, value: Value) -> bool {
        let is_fixed = |arg: &Value| !self.varying.contains(arg);
        match (body.kind(value), &body.insts[value].args[..]) {
            (Kind::Check(Guard::Bounds), [index, length]) => {
                (self.linear.contains_key(index) || is_fixed(index)) && is_fixed(length)
            }
            (Kind::Check(Guard::NotEmpty), &[pointer]) if self.is_stream(body, pointer) => {
                self.counter.step > 0
            }
            (Kind::Check(Guard::NotEmpty | Guard::Fails { .. }), args) => args.iter().all(is_fixed),
            _ => false,
        }
    }
}
