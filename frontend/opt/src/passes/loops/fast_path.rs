//! The frame that unrolling and vectorising put before a counted loop.
//!
//! Both add a fast loop that does several passes at a time for as long as more than that many remain. The
//! original loop then does the rest, at least one, so nothing after it changes. It also does them all when a
//! guard fails.
//!
//! ```text
//! do a[i + k] = 0;              limit = n - 4;
//! while (++i < n);       →      if (limit < n && i < limit && i + k < n + k)
//!                                   do { four passes; i += 4 } while (i < limit);
//!                               do a[i + k] = 0; while (++i < n);
//! ```
//!
//! - **Validity.** The fast loop leaves out the checks of linear indices. Guards test both ends of each instead,
//!   so an index that is out of bounds is met by the original loop, in its turn.
//! - **Wrapping.** The three guards say that the limit has not wrapped, that there are passes enough, and that
//!   no stream's index wraps between the first pass and the bound. They hold at any width of `int`.

use oedc_quads::{Comparison, Const};
use rustc_hash::FxHashMap;

use crate::analysis::counted::Counted;
use crate::ssa::{Block, Body, Edge, Exit, ExitKind, Kind, Test, Value, Values};

/// For values of the original loop, those that stand for them elsewhere.
pub(super) type Copies = FxHashMap<Value, Value>;

impl Counted {
    /// Whether the loop is known to end before a fast loop of this width could run twice.
    pub(super) fn is_short(&self, body: &Body, width: i64) -> bool {
        let ends = body.as_int(self.counter.start()).zip(body.as_int(self.counter.bound));
        ends.is_some_and(|(first, bound)| {
            first.abs_diff(bound) <= (2 * width * self.counter.step).unsigned_abs()
        })
    }

    /// Ends `from` with a test that leaves for the original loop unless it holds, and gives the block that follows.
    pub(super) fn require(
        &self,
        body: &mut Body,
        from: Block,
        comparison: Comparison,
        operands: [Value; 2],
    ) -> Block {
        let passed = body.add_block();
        self.branch(
            body,
            from,
            comparison,
            operands,
            [Edge::new(passed, &[]), Edge::new(self.block, &self.counter.first)],
        );
        passed
    }

    pub(super) fn branch(
        &self,
        body: &mut Body,
        from: Block,
        comparison: Comparison,
        operands: [Value; 2],
        edges: [Edge; 2],
    ) {
        let pos = body.blocks[self.block].exit.pos;
        body.blocks[from].exit =
            Exit::new(ExitKind::Branch(Test::Compare(comparison)), &operands, edges, pos);
    }

    /// Adds the tests that more than `width` passes remain, and that no index wraps or strays. Gives the block after
    /// them, and the fast loop's bound.
    pub(super) fn open_fast_path(&self, body: &mut Body, width: i64) -> (Block, Value) {
        let limit = body.add_int(self.preheader, self.counter.bound, -width * self.counter.step);
        let not_wrapped =
            self.require(body, self.preheader, self.counter.comparison, [limit, self.counter.bound]);
        let long_enough =
            self.require(body, not_wrapped, self.counter.comparison, [self.counter.start(), limit]);
        (self.require_straight_streams(body, long_enough), limit)
    }

    /// A fast loop finds the next element by its address, which is wrong where the index wraps. The counter
    /// goes less than once round, so an index wraps on the way only if it ends up behind its start.
    fn require_straight_streams(&self, body: &mut Body, mut block: Block) -> Block {
        let data = &body.blocks[self.block];
        let stays_within_bound =
            [data.params[self.counter.position], self.counter.next[self.counter.position]];
        let streams = data.insts.iter().filter(|&&value| self.is_stream(body, value));
        let checks: Vec<_> =
            data.insts.iter().copied().filter(|&value| self.is_range_check(body, value)).collect();
        let mut indices: Vec<_> = streams.map(|&stream| body.arg(stream, 1)).collect();
        indices.retain(|index| !stays_within_bound.contains(index));
        indices.extend(checks.iter().map(|&check| body.arg(check, 0)));
        indices.sort_unstable();
        indices.dedup();
        let linear: Vec<_> = data.insts.iter().copied().filter(|value| self.linear.contains(value)).collect();
        let at_start = self.evaluate(body, block, &linear, self.counter.start());
        let at_bound = self.evaluate(body, block, &linear, self.counter.bound);
        for index in indices {
            block = self.require(body, block, self.counter.comparison, [at_start[&index], at_bound[&index]]);
        }
        for check in checks {
            let (index, length) = (body.arg(check, 0), body.arg(check, 1));
            block = self.require_within(body, block, [at_start[&index], at_bound[&index]], length);
        }
        block
    }

    /// A fast loop uses the first index, and stops short of the one at the bound.
    fn require_within(
        &self,
        body: &mut Body,
        block: Block,
        [first, beyond]: [Value; 2],
        length: Value,
    ) -> Block {
        let (low, least, high, fits) = match self.counter.step > 0 {
            true => (first, 0, beyond, Comparison::LessOrEqual),
            false => (beyond, -1, first, Comparison::Less),
        };
        let least = body.constant(Const::Int(least));
        let is_natural = self.require(body, block, Comparison::GreaterOrEqual, [low, least]);
        self.require(body, is_natural, fits, [high, length])
    }

    /// What a fast loop must do in each pass.
    pub(super) fn work(&self, body: &Body) -> Vec<Value> {
        let insts = body.blocks[self.block].insts.iter().copied();
        insts.filter(|&value| !self.is_range_check(body, value)).collect()
    }

    /// Computes each linear value and stream in a block, for a value of the counter.
    pub(super) fn evaluate_at(&self, body: &mut Body, block: Block, counter: Value) -> Copies {
        let mut values = body.blocks[self.block].insts.clone();
        values.retain(|&value| self.follows_counter(body, value));
        self.evaluate(body, block, &values, counter)
    }

    fn evaluate(&self, body: &mut Body, block: Block, values: &[Value], counter: Value) -> Copies {
        let mut copies =
            Copies::from_iter([(body.blocks[self.block].params[self.counter.position], counter)]);
        for &value in values {
            let args: Values =
                body.insts[value].args.iter().map(|arg| *copies.get(arg).unwrap_or(arg)).collect();
            copies.insert(value, body.compute(block, body.kind(value), &args, body.ty(value)));
        }
        copies
    }

    /// Ends the fast loop, whose parameters take the values `next`, and gives the block where it ends.
    pub(super) fn close_fast_loop(
        &self,
        body: &mut Body,
        fast: Block,
        next: &[Value],
        limit: Value,
    ) -> Block {
        let done = body.add_block();
        self.branch(
            body,
            fast,
            self.counter.comparison,
            [next[self.counter.position], limit],
            [Edge::new(fast, next), Edge::new(done, &[])],
        );
        done
    }

    pub(super) fn jump(&self, body: &mut Body, from: Block, to: Block, args: &[Value]) {
        body.blocks[from].exit = Exit::jump(Edge::new(to, args), body.blocks[self.block].exit.pos);
    }

    /// An address some elements further on.
    pub(super) fn advance(body: &mut Body, block: Block, address: Value, elements: i64) -> Value {
        let elements = body.constant(Const::Int(elements));
        body.compute(block, Kind::Index, &[address, elements], body.ty(address))
    }
}
