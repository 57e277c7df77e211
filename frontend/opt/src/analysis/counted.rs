//! Counted loops of one block, and the frame that the unroller and the vectoriser put before them.
//!
//! Both add a fast loop that does several passes at a time for as long as more than that many remain.
//! The original loop then does the rest, at least one, so nothing after it changes.

use oedc_quads::{BinaryOp, Comparison, Const, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ssa::{Block, Body, Edge, Exit, ExitKind, Kind, Loop, Loops, Test, Value, Values};

/// A larger step, times the passes done at once, might not fit in a 16-bit `int`.
const MAX_STEP: u64 = 64;

/// `do { …; counter += step } while (counter comparison bound)`.
pub(crate) struct Counted {
    pub block: Block,
    pub preheader: Block,
    /// Which of the block's parameters counts.
    pub counter: usize,
    pub step: i64,
    comparison: Comparison,
    pub bound: Value,
    /// The parameters' values for the first pass, and for the next.
    pub first: Values,
    pub next: Values,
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
        let (&[block], &[preheader], &[_]) =
            (&the_loop.blocks[..], &the_loop.entries[..], &the_loop.latches[..])
        else {
            return None;
        };
        let data = &body.blocks[block];
        let (ExitKind::Branch(Test::Compare(comparison)), &[left, right]) =
            (data.exit.kind, &data.exit.args[..])
        else {
            return None;
        };
        let back = data.exit.edges.iter().position(|edge| edge.to == block)?;
        let comparison = if back == 0 { comparison } else { comparison.negated() };
        let varying: FxHashSet<_> = data.params.iter().chain(&data.insts).copied().collect();
        let (tested, bound, comparison) = if varying.contains(&left) {
            (left, right, comparison)
        } else {
            (right, left, comparison.swapped())
        };
        let next = data.exit.edges[back].args.clone();
        if varying.contains(&bound) || body.kind(tested) != Kind::Binary(BinaryOp::Add) {
            return None;
        }
        let counter = data
            .params
            .iter()
            .zip(&next)
            .position(|(&param, &next)| param == body.arg(tested, 0) && next == tested)?;
        let step = body.as_int(body.arg(tested, 1)).filter(|step| step.unsigned_abs() <= MAX_STEP)?;
        let approaches = match comparison {
            Comparison::Less | Comparison::LessOrEqual => step > 0,
            Comparison::Greater | Comparison::GreaterOrEqual => step < 0,
            Comparison::Equal | Comparison::NotEqual => false,
        };
        let mut linear = FxHashSet::from_iter([data.params[counter]]);
        for &value in &data.insts {
            let shifts = |moving, fixed| {
                linear.contains(&body.arg(value, moving)) && !varying.contains(&body.arg(value, fixed))
            };
            if match body.kind(value) {
                Kind::Binary(BinaryOp::Add) => shifts(0, 1) || shifts(1, 0),
                Kind::Binary(BinaryOp::Subtract) => shifts(0, 1),
                _ => false,
            } {
                linear.insert(value);
            }
        }
        let first = body.blocks[preheader].exit.edges[0].args.clone();
        approaches.then_some(Counted {
            block,
            preheader,
            counter,
            step,
            comparison,
            bound,
            first,
            next,
            varying,
            linear,
        })
    }

    /// Whether the loop is known to end before a fast loop of this width could run twice.
    pub(crate) fn is_short(&self, body: &Body, width: i64) -> bool {
        let ends = body.as_int(self.first[self.counter]).zip(body.as_int(self.bound));
        ends.is_some_and(|(first, bound)| first.abs_diff(bound) <= (2 * width * self.step).unsigned_abs())
    }

    /// Ends `from` with a test that leaves for the original loop unless it holds, and gives the block that follows.
    pub(crate) fn require(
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
            [Edge::new(passed, &[]), Edge::new(self.block, &self.first)],
        );
        passed
    }

    pub(crate) fn branch(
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

    /// Adds the tests that more than `width` passes remain, and that no index wraps. Gives the block after
    /// them, and the fast loop's bound.
    pub(crate) fn open_fast_path(&self, body: &mut Body, width: i64) -> (Block, Value) {
        let limit = body.add_int(self.preheader, self.bound, -width * self.step);
        let not_wrapped = self.require(body, self.preheader, self.comparison, [limit, self.bound]);
        let long_enough = self.require(body, not_wrapped, self.comparison, [self.first[self.counter], limit]);
        (self.require_straight_streams(body, long_enough), limit)
    }

    /// A fast loop finds the next element by its address, which is wrong where the index wraps. The counter
    /// goes less than once round, so an index wraps on the way only if it ends up behind its start.
    fn require_straight_streams(&self, body: &mut Body, mut block: Block) -> Block {
        let data = &body.blocks[self.block];
        let stays_within_bound = [data.params[self.counter], self.next[self.counter]];
        let streams = data.insts.iter().filter(|&&value| self.is_stream(body, value));
        let mut indices: Vec<_> = streams.map(|&stream| body.arg(stream, 1)).collect();
        indices.retain(|index| !stays_within_bound.contains(index));
        indices.sort_unstable();
        indices.dedup();
        let at_start = self.linear_values_at(body, block, self.first[self.counter]);
        let at_bound = self.linear_values_at(body, block, self.bound);
        for index in indices {
            block = self.require(body, block, self.comparison, [at_start[&index], at_bound[&index]]);
        }
        block
    }

    /// Computes each linear value in a block, for a value of the counter.
    fn linear_values_at(&self, body: &mut Body, block: Block, counter: Value) -> FxHashMap<Value, Value> {
        let original = body.blocks[self.block].clone();
        let mut copies = FxHashMap::from_iter([(original.params[self.counter], counter)]);
        for value in original.insts.into_iter().filter(|value| self.linear.contains(value)) {
            let args: Values =
                body.insts[value].args.iter().map(|arg| *copies.get(arg).unwrap_or(arg)).collect();
            copies.insert(value, body.compute(block, body.kind(value), &args, Type::INT));
        }
        copies
    }

    /// Ends the fast loop, whose parameters take the values `next`, and gives the block where it ends.
    pub(crate) fn close_fast_loop(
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
            self.comparison,
            [next[self.counter], limit],
            [Edge::new(fast, next), Edge::new(done, &[])],
        );
        done
    }

    pub(crate) fn jump(&self, body: &mut Body, from: Block, to: Block, args: &[Value]) {
        body.blocks[from].exit = Exit::jump(Edge::new(to, args), body.blocks[self.block].exit.pos);
    }

    /// An address some elements further on.
    pub(crate) fn advance(body: &mut Body, block: Block, address: Value, elements: i64) -> Value {
        let (elements, ty): (_, Type) = (body.constant(Const::Int(elements)), body.ty(address));
        body.compute(block, Kind::Index, &[address, elements], ty)
    }

    /// Whether an address moves through an array with the counter.
    pub(crate) fn is_stream(&self, body: &Body, address: Value) -> bool {
        body.kind(address) == Kind::Index
            && !self.varying.contains(&body.arg(address, 0))
            && self.linear.contains(&body.arg(address, 1))
    }
}
