//! The frame that unrolling and vectorising put before a counted loop.
//!
//! Both add a fast loop that does several passes at a time for as long as more than that many remain. The
//! original loop then does the rest, at least one, so nothing after it changes. It also does them all when a
//! guard fails.
//!
//! ```text
//! do a[i + k] = 0;              limit = n - 4;
//! while (++i < n);       →      if (limit < n && i < limit && i + k < n + k)
//!                                   for (p = &a[k], long w = i; w < limit; w += 4) p[w..w + 4] = 0;
//!                               do a[i + k] = 0; while (++i < n);
//! ```
//!
//! - **Validity.** The fast loop leaves out the checks that a guard can foresee, so one that fails is met by the
//!   original loop, in its turn. It counts in a `long`, and all its streams are fixed addresses at that index.
//! - **Wrapping.** The three guards say that the limit has not wrapped, that there are passes enough, and that
//!   no stream's index wraps between the first pass and the bound. They hold at any width of `int`.

use std::collections::BTreeMap;

use oedc_quads::{BinaryOp, Comparison, Const, Type};
use rustc_hash::FxHashMap;

use crate::analysis::counted::{Counted, Linear, Terms};
use crate::ssa::{Block, Body, Edge, Exit, ExitKind, Guard, Kind, Test, Value, Values};

/// For values of the original loop, those that stand for them elsewhere.
pub(super) type Copies = FxHashMap<Value, Value>;

pub(super) struct FastLoop<'a> {
    pub counted: &'a Counted,
    /// Comes after the guards so far, and runs once before the loop.
    pub ready: Block,
    pub block: Block,
    /// The counter, as a `long`.
    position: Value,
    /// How many passes it does at a time, and while the counter has not reached what.
    width: i64,
    limit: Value,
}

impl Counted {
    /// Whether the loop is known to end before a fast loop of this width could run twice.
    pub(super) fn is_short(&self, body: &Body, width: i64) -> bool {
        let ends = body.as_int(self.counter.start()).zip(body.as_int(self.counter.bound));
        ends.is_some_and(|(first, bound)| {
            first.abs_diff(bound) <= (2 * width * self.counter.step).unsigned_abs()
        })
    }

    /// What a fast loop must do in each pass.
    pub(super) fn work(&self, body: &Body) -> Vec<Value> {
        body.blocks[self.block]
            .insts
            .iter()
            .copied()
            .filter(|&value| !self.is_foreseeable(body, value))
            .collect()
    }
}

/// What a linear value is for some value of the counter.
fn evaluate(body: &mut Body, block: Block, terms: &Terms, offset: i64, counter: Value) -> Value {
    let sum = terms.iter().fold(counter, |sum, &(term, is_subtracted)| {
        body.binary(block, if is_subtracted { BinaryOp::Subtract } else { BinaryOp::Add }, sum, term)
    });
    body.add_int(block, sum, offset)
}

impl<'a> FastLoop<'a> {
    /// Adds the guards, and the loop's block. That has the counter as its first parameter.
    pub(super) fn open(body: &mut Body, counted: &'a Counted, width: i64) -> FastLoop<'a> {
        let (counter, block) = (&counted.counter, body.add_block());
        let limit = body.add_int(counted.preheader, counter.bound, -width * counter.step);
        let position = body.add_param(block, Type::LONG);
        let mut fast = FastLoop { counted, ready: counted.preheader, block, position, width, limit };
        fast.require(body, counter.comparison, [limit, counter.bound]);
        fast.require(body, counter.comparison, [counter.start(), limit]);
        fast.require_straight_indices(body);
        for check in body.blocks[counted.block].insts.clone() {
            if counted.is_foreseeable(body, check) {
                fast.require_to_pass(body, check);
            }
        }
        fast
    }

    /// Adds a guard: the original loop does all the work unless the comparison holds.
    pub(super) fn require(&mut self, body: &mut Body, comparison: Comparison, operands: [Value; 2]) {
        self.require_test(body, Test::Compare(comparison), &operands, true);
    }

    pub(super) fn require_test(&mut self, body: &mut Body, test: Test, args: &[Value], outcome: bool) {
        let passed = body.add_block();
        let mut edges = [Edge::new(passed, &[]), Edge::new(self.counted.header, &self.counted.counter.first)];
        edges.rotate_left(usize::from(!outcome));
        self.end(body, self.ready, ExitKind::Branch(test), args, edges);
        self.ready = passed;
    }

    /// Adds a guard that a number does not lie from `low` to `high`.
    pub(super) fn require_outside(&mut self, body: &mut Body, number: Value, low: Value, high: Value) {
        let (undecided, apart) = (body.add_block(), body.add_block());
        let edges = [apart, undecided].map(|to| Edge::new(to, &[]));
        self.end(body, self.ready, ExitKind::Branch(Test::Compare(Comparison::Less)), &[number, low], edges);
        self.ready = undecided;
        self.require(body, Comparison::Greater, [number, high]);
        self.end(body, self.ready, ExitKind::Jump, &[], [Edge::new(apart, &[])]);
        self.ready = apart;
    }

    fn end(
        &self,
        body: &mut Body,
        block: Block,
        kind: ExitKind,
        args: &[Value],
        edges: impl IntoIterator<Item = Edge>,
    ) {
        body.blocks[block].exit = Exit::new(kind, args, edges, body.blocks[self.counted.header].exit.pos);
    }

    /// The counter goes less than once round, so an index wraps on the way only if it ends up behind its start.
    /// Of the indices that differ only by offsets, it is enough to test the outermost.
    fn require_straight_indices(&mut self, body: &mut Body) {
        let (counted, counter) = (self.counted, &self.counted.counter);
        let mut spreads = BTreeMap::<&Terms, [i64; 2]>::new();
        for &value in &body.blocks[counted.block].insts {
            let index = match body.kind(value) {
                Kind::Index if counted.is_stream(body, value) => body.arg(value, 1),
                Kind::Check(Guard::Bounds) => body.arg(value, 0),
                _ => continue,
            };
            if let Some(Linear { terms, offset }) = counted.linear.get(&index) {
                let [low, high] = spreads.entry(terms).or_default();
                (*low, *high) = (*offset.min(low), *offset.max(high));
            }
        }
        for (terms, [low, high]) in spreads {
            let [behind, ahead] = if counter.step > 0 { [low, high] } else { [high, low] };
            // The counter itself, and its next value, stay within the bound.
            if terms.is_empty() && behind == 0 && ahead.abs() <= counter.step.abs() {
                continue;
            }
            let ends = [(behind, counter.start()), (ahead, counter.start()), (ahead, counter.bound)];
            let [last, leader, at_bound] =
                ends.map(|(offset, at)| evaluate(body, self.ready, terms, offset, at));
            if behind != ahead {
                self.require(body, counter.comparison, [last, leader]);
            }
            self.require(body, counter.comparison, [leader, at_bound]);
        }
    }

    fn require_to_pass(&mut self, body: &mut Body, check: Value) {
        let (counter, args) = (&self.counted.counter, body.insts[check].args.clone());
        match body.kind(check) {
            Kind::Check(Guard::Fails { test, when, .. }) => {
                self.require_test(body, test, &args[..test.arity()], !when)
            }
            Kind::Check(Guard::NotEmpty) => {
                let nothing = body.constant(Const::Null(body.ty(args[0])));
                let is_stream = self.counted.is_stream(body, args[0]);
                let first = if is_stream { self.first_address(body, args[0]) } else { args[0] };
                self.require(body, Comparison::NotEqual, [first, nothing]);
            }
            _ => {
                // The fast loop uses the first index, and stops short of the one at the bound.
                let (low, least, high, fits) = match self.counted.linear.get(&args[0]) {
                    None => (args[0], 0, args[0], Comparison::Less),
                    Some(Linear { terms, offset }) => {
                        let [first, beyond] = [counter.start(), counter.bound]
                            .map(|at| evaluate(body, self.ready, terms, *offset, at));
                        if counter.step > 0 {
                            (first, 0, beyond, Comparison::LessOrEqual)
                        } else {
                            (beyond, -1, first, Comparison::Less)
                        }
                    }
                };
                let least = body.constant(Const::Int(least));
                self.require(body, Comparison::GreaterOrEqual, [low, least]);
                self.require(body, fits, [high, args[1]]);
            }
        }
    }

    /// A stream's address in the first pass. It is worked out after the guards so far.
    pub(super) fn first_address(&self, body: &mut Body, stream: Value) -> Value {
        let Linear { terms, offset } = &self.counted.linear[&body.arg(stream, 1)];
        let index = evaluate(body, self.ready, terms, *offset, self.counted.counter.start());
        body.compute(self.ready, Kind::Index, &[body.arg(stream, 0), index], body.ty(stream))
    }

    /// A stream's address, so many passes after the one at the top of the fast loop.
    pub(super) fn address(&self, body: &mut Body, stream: Value, passes: i64) -> Value {
        let (counter, ty) = (&self.counted.counter, body.ty(stream));
        let (Linear { terms, offset }, mut origin) =
            (&self.counted.linear[&body.arg(stream, 1)], body.arg(stream, 0));
        if !terms.is_empty() {
            let first = evaluate(body, self.ready, terms, 0, counter.start());
            let [first, start] =
                [first, counter.start()].map(|index| body.convert(self.ready, index, Type::LONG));
            let lead = body.binary(self.ready, BinaryOp::Subtract, first, start);
            origin = body.compute(self.ready, Kind::Index, &[origin, lead], ty);
        }
        let element = body.compute(self.block, Kind::Index, &[origin, self.position], ty);
        let further = body.constant(Const::Int(offset + passes * counter.step));
        body.compute(self.block, Kind::Index, &[element, further], ty)
    }

    /// The counter as an `int`, so many passes after the one at the top of the fast loop.
    pub(super) fn counter(&self, body: &mut Body, passes: i64) -> Value {
        let counter = body.convert(self.block, self.position, Type::INT);
        body.add_int(self.block, counter, passes * self.counted.counter.step)
    }

    /// A linear value, likewise.
    pub(super) fn linear(&self, body: &mut Body, value: Value, passes: i64) -> Value {
        let (Linear { terms, offset }, counter) = (&self.counted.linear[&value], self.counter(body, passes));
        evaluate(body, self.block, terms, *offset, counter)
    }

    /// Ends the loop, whose other parameters start as `first` and go round as `next`. Then `leave` may add to the
    /// block that follows. It gives the original loop's parameters, of which this fills in the counter.
    pub(super) fn close(
        &self,
        body: &mut Body,
        first: &[Value],
        next: &[Value],
        leave: impl FnOnce(&mut Body, Block) -> Values,
    ) {
        let (counter, done) = (&self.counted.counter, body.add_block());
        let [start, limit] =
            [counter.start(), self.limit].map(|end| body.convert(self.ready, end, Type::LONG));
        self.end(body, self.ready, ExitKind::Jump, &[], [Edge::new(self.block, &[&[start], first].concat())]);
        let position = body.binary_with(self.block, BinaryOp::Add, self.position, self.width * counter.step);
        let edges = [Edge::new(self.block, &[&[position], next].concat()), Edge::new(done, &[])];
        self.end(
            body,
            self.block,
            ExitKind::Branch(Test::Compare(counter.comparison)),
            &[position, limit],
            edges,
        );
        let mut args = leave(body, done);
        args[counter.position] = body.convert(done, position, Type::INT);
        self.end(body, done, ExitKind::Jump, &[], [Edge::new(self.counted.header, &args)]);
    }
}
