//! Writes the tests for overlap and the loop on vectors that a [`Plan`] asks for.

use oedc_quads::{Base, BinaryOp, Comparison, Const, Repr, Type, arith};

use super::plan::Plan;
use crate::analysis::counted::Counted;
use crate::passes::loops::fast_path::Copies;
use crate::ssa::{Block, Body, Edge, Kind, Value, Values};

/// Vectors for each pass of the new loop.
const COPIES: i64 = 2;

/// The new loop, while it is being written.
struct FastLoop {
    /// Runs once before it, and makes the vectors that do not change.
    ready: Block,
    block: Block,
    /// Its copy of each linear value and stream, for the first lane.
    addresses: Copies,
}

impl Plan<'_> {
    pub(super) fn apply(&self, body: &mut Body) {
        let (counted, position, width) = (self.counted, self.counted.counter.position, self.lanes * COPIES);
        let (guarded, limit) = counted.open_fast_path(body, width);
        let (ready, block) = (self.test_overlaps(body, guarded), body.add_block());
        let first = self.add_parameters(body, ready, block);
        let mut params = body.blocks[block].params.clone();
        let counter = params[position];
        let fast = FastLoop { ready, block, addresses: counted.evaluate_at(body, block, counter) };
        for copy in 0..COPIES {
            params = self.add_wide_pass(body, &fast, &params, copy * self.lanes);
        }
        params[position] = body.add_int(block, counter, width);
        counted.jump(body, ready, block, &first);
        let done = counted.close_fast_loop(body, block, &params, limit);
        self.gather_sums(body, done, &mut params);
        counted.jump(body, done, counted.block, &params);
    }

    /// The counter stays an `int`, and each sum becomes a vector of partial sums. Gives their first values.
    fn add_parameters(&self, body: &mut Body, ready: Block, fast: Block) -> Values {
        let (zero, mut first) = (body.constant(Const::Int(0)), self.counted.counter.first.clone());
        for (position, arg) in first.iter_mut().enumerate() {
            if position == self.counted.counter.position {
                body.add_param(fast, Type::INT);
            } else {
                body.add_param(fast, self.vector());
                *arg = self.broadcast(body, ready, zero);
            }
        }
        first
    }

    /// Copies the loop's work on vectors that start `offset` elements on. Gives the parameters' next values.
    fn add_wide_pass(&self, body: &mut Body, fast: &FastLoop, params: &[Value], offset: i64) -> Values {
        let (original, vector) = (&body.blocks[self.counted.block], self.vector());
        let mut wide: Copies = original.params.iter().copied().zip(params.iter().copied()).collect();
        for value in self.counted.work(body).into_iter().filter(|value| !fast.addresses.contains_key(value)) {
            let inst = body.insts[value].clone();
            if matches!(inst.kind, Kind::Load(_)) && !fast.addresses.contains_key(&inst.args[0]) {
                let once = body.compute(fast.ready, inst.kind, &inst.args, self.element);
                wide.insert(value, self.broadcast(body, fast.ready, once));
                continue;
            }
            let mut widen = |arg: &Value| match fast.addresses.get(arg) {
                Some(&address) => {
                    let address = Counted::advance(body, fast.block, address, offset);
                    body.compute(fast.block, Kind::Convert, &[address], vector.pointer())
                }
                None => wide.get(arg).copied().unwrap_or_else(|| self.broadcast(body, fast.ready, *arg)),
            };
            let args: Values = inst.args.iter().map(&mut widen).collect();
            wide.insert(value, body.append(fast.block, inst.kind, &args, inst.ty.map(|_| vector), inst.pos));
        }
        self.counted
            .counter
            .next
            .iter()
            .zip(params)
            .map(|(next, old)| *wide.get(next).unwrap_or(old))
            .collect()
    }

    /// Adds up the lanes of each sum, and what it held before the loop.
    fn gather_sums(&self, body: &mut Body, done: Block, params: &mut [Value]) {
        let counter = &self.counted.counter;
        for (position, param) in
            params.iter_mut().enumerate().filter(|&(position, _)| position != counter.position)
        {
            let total = body.compute(done, Kind::Convert, &[*param], Type::INT);
            *param =
                body.compute(done, Kind::Binary(BinaryOp::Add), &[total, counter.first[position]], Type::INT);
        }
    }

    fn vector(&self) -> Type {
        Type::of(if self.element == Type::DOUBLE { Base::DoubleVector } else { Base::IntVector })
    }

    /// A vector with this value in each lane. Bytes are only filled and copied, so `int`s can carry them.
    fn broadcast(&self, body: &mut Body, block: Block, mut value: Value) -> Value {
        let byte = body.as_const(value).filter(|_| self.lanes == 16);
        if let Some(Const::Int(byte)) = byte.and_then(|byte| arith::convert(self.bits, byte, Repr::Int)) {
            value = body.constant(Const::Int(self.bits.wrap(i64::from_ne_bytes([byte as u8; 8]))));
        }
        body.compute(block, Kind::Convert, &[value], self.vector())
    }

    /// Adds the tests that the arrays are far enough apart, and gives the block after them.
    fn test_overlaps(&self, body: &mut Body, mut block: Block) -> Block {
        let addresses = self.counted.evaluate_at(body, block, self.counted.counter.start());
        for (store, other) in &self.overlaps {
            let pair = [*addresses.get(other).unwrap_or(other), addresses[store]];
            let (distance, apart) = (body.compute(block, Kind::Distance, &pair, Type::INT), body.add_block());
            let last = match addresses.contains_key(other) {
                true => self.test_two_streams(body, block, distance, apart),
                false => self.test_fixed_cell(body, block, distance, apart),
            };
            self.counted.jump(body, last, apart, &[]);
            block = apart;
        }
        block
    }

    /// Two streams must be a whole vector apart, or be the same one.
    fn test_two_streams(&self, body: &mut Body, block: Block, distance: Value, apart: Block) -> Block {
        let [zero, above, below] =
            [0, self.lanes, -self.lanes].map(|number| body.constant(Const::Int(number)));
        let block = self.accept_if(body, block, Comparison::GreaterOrEqual, [distance, above], apart);
        let block = self.accept_if(body, block, Comparison::LessOrEqual, [distance, below], apart);
        self.counted.require(body, block, Comparison::Equal, [distance, zero])
    }

    /// A fixed cell must lie outside all that the loop stores to.
    fn test_fixed_cell(&self, body: &mut Body, block: Block, distance: Value, apart: Block) -> Block {
        let (counted, zero) = (self.counted, body.constant(Const::Int(0)));
        let ends = [counted.counter.bound, counted.counter.start()];
        let passes = body.compute(block, Kind::Binary(BinaryOp::Subtract), &ends, Type::INT);
        // The number of passes may itself be too large for an `int`.
        let block = counted.require(body, block, Comparison::Greater, [passes, zero]);
        let block = self.accept_if(body, block, Comparison::Less, [distance, zero], apart);
        counted.require(body, block, Comparison::Greater, [distance, passes])
    }

    /// Goes to `apart` if the comparison holds, and gives the block in which it does not.
    fn accept_if(
        &self,
        body: &mut Body,
        block: Block,
        comparison: Comparison,
        operands: [Value; 2],
        apart: Block,
    ) -> Block {
        let undecided = body.add_block();
        self.counted.branch(
            body,
            block,
            comparison,
            operands,
            [Edge::new(apart, &[]), Edge::new(undecided, &[])],
        );
        undecided
    }
}
