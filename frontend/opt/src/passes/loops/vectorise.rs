//! Runs simple counted loops on vectors: arithmetic on `int`s or `double`s, and fills and copies of bytes.
//!
//! Each lane does exactly what one pass did. Only `int` sums are regrouped, since those wrap and stay
//! exact. Arrays that may overlap are compared before the loop, and the original runs if they do.

use oedc_quads::{Base, BinaryOp, Comparison, Const, IntBits, Repr, Type, arith};
use rustc_hash::{FxHashMap, FxHashSet};

use super::unroll::unroll_loop;
use crate::analysis::counted::Counted;
use crate::analysis::world::World;
use crate::ssa::{Block, Body, Edge, Kind, Value, Values};

/// Vectors for each pass of the new loop.
const COPIES: i64 = 2;
const MAX_LOOP_SIZE: usize = 40;
const MAX_OVERLAP_TESTS: usize = 6;

struct Plan<'a> {
    counted: &'a Counted,
    element: Type,
    lanes: i64,
    bits: IntBits,
    /// The addresses of a store and of another access, which must not be near.
    overlaps: Vec<(Value, Value)>,
}

/// Unrolls the loops that it cannot run on vectors.
pub(crate) fn vectorise(body: &mut Body, world: &World) -> bool {
    let mut changed = false;
    for counted in Counted::all(body) {
        let plan = Plan::new(body, world, &counted);
        plan.iter().for_each(|plan| plan.apply(body));
        changed |= plan.is_some() || unroll_loop(body, &counted);
    }
    changed
}

/// Whether vectors of this element have the operation.
fn has_operation(element: Type, op: BinaryOp) -> bool {
    use BinaryOp::*;
    element == Type::DOUBLE || matches!(op, Add | Subtract | Multiply | And | Or | Xor)
}

impl<'a> Plan<'a> {
    fn new(body: &Body, world: &World, counted: &'a Counted) -> Option<Plan<'a>> {
        let data = &body.blocks[counted.block];
        let is_access = |&value: &Value| matches!(body.kind(value), Kind::Load(_) | Kind::Store(_));
        let accesses: Vec<_> = data.insts.iter().copied().filter(is_access).collect();
        let mut addresses = accesses.iter().map(|&access| body.arg(access, 0));
        let element = body.ty(addresses.find(|&address| counted.is_stream(body, address))?).pointee();
        let (lanes, bits) = (16 / world.program.target.size_of(element) as i64, world.bits());
        let is_byte = [Type::CHAR, Type::BOOL].contains(&element);
        if !(is_byte || [Type::INT, Type::DOUBLE].contains(&element))
            || counted.step != 1
            || data.insts.len() > MAX_LOOP_SIZE
            || counted.is_short(body, lanes)
        {
            return None;
        }
        let can_broadcast = |value: Value| {
            if is_byte { body.as_const(value).is_some() } else { !counted.varying.contains(&value) }
        };
        // `wide` holds what has a value for each lane. A running sum may feed only the next addition to it.
        let mut wide = FxHashSet::default();
        let mut sums: Vec<_> = data
            .params
            .iter()
            .enumerate()
            .map(|(index, &param)| (index != counted.counter).then_some(param))
            .collect();
        let is_address = |&value: &Value| counted.linear.contains(&value) || counted.is_stream(body, value);
        for &value in data.insts.iter().filter(|value| !is_address(value)) {
            let args = &body.insts[value].args[..];
            let is_data =
                |arg: &Value| body.ty(*arg) == element && (wide.contains(arg) || can_broadcast(*arg));
            let summed = |side: usize| {
                sums.iter().position(|&sum| sum == Some(args[side])).filter(|_| is_data(&args[1 - side]))
            };
            let fits = match body.kind(value) {
                Kind::Load(_) => {
                    body.ty(value) == element
                        && (counted.is_stream(body, args[0])
                            || !(is_byte || counted.varying.contains(&args[0])))
                }
                Kind::Store(_) => counted.is_stream(body, args[0]) && is_data(&args[1]),
                Kind::Binary(op) if args.iter().all(is_data) => has_operation(element, op),
                Kind::Binary(op @ (BinaryOp::Add | BinaryOp::Subtract)) if element == Type::INT => {
                    let sum = summed(0).or_else(|| summed(1).filter(|_| op == BinaryOp::Add))?;
                    sums[sum] = Some(value);
                    continue;
                }
                _ => false,
            };
            wide.insert(fits.then_some(value)?);
        }
        let is_closed = |(sum, next): (&Option<Value>, &Value)| {
            sum.is_none_or(|sum| sum == *next && body.ty(sum) == Type::INT && element == Type::INT)
        };
        let overlaps = overlaps(body, world, &accesses);
        (sums.iter().zip(&counted.next).all(is_closed) && overlaps.len() <= MAX_OVERLAP_TESTS)
            .then_some(Plan { counted, element, lanes, bits, overlaps })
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

    /// Computes the loop's addresses in a block, for a value of the counter.
    fn addresses(&self, body: &mut Body, block: Block, counter: Value) -> FxHashMap<Value, Value> {
        let (counted, original) = (&self.counted, body.blocks[self.counted.block].clone());
        let mut copies = FxHashMap::from_iter([(original.params[counted.counter], counter)]);
        for value in original.insts {
            if counted.linear.contains(&value) || counted.is_stream(body, value) {
                let args: Values =
                    body.insts[value].args.iter().map(|arg| *copies.get(arg).unwrap_or(arg)).collect();
                copies.insert(value, body.compute(block, body.kind(value), &args, body.ty(value)));
            }
        }
        copies
    }

    /// Adds the tests that the arrays are far enough apart, and gives the block after them.
    fn test_overlaps(&self, body: &mut Body, mut block: Block) -> Block {
        let (counted, start) = (&self.counted, self.counted.first[self.counted.counter]);
        let addresses = self.addresses(body, block, start);
        for (store, other) in &self.overlaps {
            let pair = [*addresses.get(other).unwrap_or(other), addresses[store]];
            let (distance, apart) = (body.compute(block, Kind::Distance, &pair, Type::INT), body.add_block());
            let [zero, above, below] =
                [0, self.lanes, -self.lanes].map(|number| body.constant(Const::Int(number)));
            let (ways_out, last) = match addresses.contains_key(other) {
                true => (
                    vec![(Comparison::GreaterOrEqual, above), (Comparison::LessOrEqual, below)],
                    (Comparison::Equal, zero),
                ),
                // A fixed cell must lie outside all that the loop stores to.
                false => {
                    let passes = body.compute(
                        block,
                        Kind::Binary(BinaryOp::Subtract),
                        &[counted.bound, start],
                        Type::INT,
                    );
                    block = counted.require(body, block, Comparison::Greater, [passes, zero]);
                    (vec![(Comparison::Less, zero)], (Comparison::Greater, passes))
                }
            };
            for (comparison, bound) in ways_out {
                let undecided = body.add_block();
                counted.branch(
                    body,
                    block,
                    comparison,
                    [distance, bound],
                    [Edge::new(apart, &[]), Edge::new(undecided, &[])],
                );
                block = undecided;
            }
            block = counted.require(body, block, last.0, [distance, last.1]);
            counted.jump(body, block, apart, &[]);
            block = apart;
        }
        block
    }

    fn apply(&self, body: &mut Body) {
        let (counted, vector, width) = (&self.counted, self.vector(), self.lanes * COPIES);
        let original = body.blocks[counted.block].clone();
        let (ready, limit) = counted.open_fast_path(body, width);
        let (ready, fast) = (self.test_overlaps(body, ready), body.add_block());
        let (zero, mut first) = (body.constant(Const::Int(0)), counted.first.clone());
        for (index, arg) in first.iter_mut().enumerate() {
            body.add_param(fast, if index == counted.counter { Type::INT } else { vector });
            if index != counted.counter {
                *arg = self.broadcast(body, ready, zero);
            }
        }
        let mut params = body.blocks[fast].params.clone();
        let (counter, addresses) =
            (params[counted.counter], self.addresses(body, fast, params[counted.counter]));
        for copy in 0..COPIES {
            let mut wide: FxHashMap<Value, Value> = original.params.iter().copied().zip(params).collect();
            for &value in original.insts.iter().filter(|value| !addresses.contains_key(value)) {
                let inst = body.insts[value].clone();
                if matches!(inst.kind, Kind::Load(_)) && !addresses.contains_key(&inst.args[0]) {
                    let once = body.compute(ready, inst.kind, &inst.args, self.element);
                    wide.insert(value, self.broadcast(body, ready, once));
                    continue;
                }
                let mut widen = |arg: &Value| match addresses.get(arg) {
                    Some(&address) => {
                        let address = Counted::advance(body, fast, address, copy * self.lanes);
                        body.compute(fast, Kind::Convert, &[address], vector.pointer())
                    }
                    None => wide.get(arg).copied().unwrap_or_else(|| self.broadcast(body, ready, *arg)),
                };
                let args: Values = inst.args.iter().map(&mut widen).collect();
                wide.insert(value, body.append(fast, inst.kind, &args, inst.ty.map(|_| vector), inst.pos));
            }
            params = counted.next.iter().map(|next| wide.get(next).copied().unwrap_or(counter)).collect();
        }
        params[counted.counter] = body.add_int(fast, counter, width);
        counted.jump(body, ready, fast, &first);
        let done = counted.close_fast_loop(body, fast, &params, limit);
        for (index, param) in params.iter_mut().enumerate().filter(|&(index, _)| index != counted.counter) {
            let total = body.compute(done, Kind::Convert, &[*param], Type::INT);
            *param =
                body.compute(done, Kind::Binary(BinaryOp::Add), &[total, counted.first[index]], Type::INT);
        }
        counted.jump(body, done, counted.block, &params);
    }
}

fn overlaps(body: &Body, world: &World, accesses: &[Value]) -> Vec<(Value, Value)> {
    let mut pairs = Vec::new();
    for &store in accesses.iter().filter(|&&access| matches!(body.kind(access), Kind::Store(_))) {
        for &other in accesses {
            let (pair, effects) = ((body.arg(store, 0), body.arg(other, 0)), world.effects(body.kind(other)));
            let shares_region =
                world.effects(body.kind(store)).writes & (effects.reads | effects.writes) != 0;
            if shares_region
                && pair.0 != pair.1
                && !body.are_apart(pair.0, pair.1)
                && !pairs.contains(&pair)
                && !pairs.contains(&(pair.1, pair.0))
            {
                pairs.push(pair);
            }
        }
    }
    pairs
}
