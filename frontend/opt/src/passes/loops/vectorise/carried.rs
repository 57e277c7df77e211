//! What a loop carries from one pass to the next. On vectors, each parameter must follow from the counter, or
//! gather what the passes contribute in a way that any order serves.
//!
//! ```text
//! n = x > 9 ? n + 1 : n        →       n = n + (x > 9 ? 1 : 0)
//! ```

use oedc_quads::{BinaryOp, Intrinsic, Type, UnaryOp};
use rustc_hash::{FxHashMap, FxHashSet};

use super::idioms;
use super::model::Pass;
use crate::analysis::counter::Counter;
use crate::analysis::range::{Range, is_whole};
use crate::analysis::world::World;
use crate::ssa::{Block, Kind, Value};

const GATHERING: [Kind; 5] = [
    Kind::Binary(BinaryOp::Add),
    Kind::Binary(BinaryOp::Or),
    Kind::Binary(BinaryOp::Xor),
    Kind::Intrinsic(Intrinsic::Min),
    Kind::Intrinsic(Intrinsic::Max),
];

#[derive(Clone, Copy)]
pub(super) enum Carried {
    Counter,
    /// An `int` or a pointer that takes the counter's steps. Its next value is a linear one or a stream.
    Follower,
    /// Its next value has become the pass's contribution, which this operation gathers.
    Total(Kind),
}

/// What gathering leaves as it is, among the numbers of a range.
pub(super) fn identity(op: Kind, range: Range) -> i64 {
    match op {
        Kind::Intrinsic(Intrinsic::Min) => range.high,
        Kind::Intrinsic(Intrinsic::Max) => range.low,
        _ => 0,
    }
}

/// Rewrites the pass so that it has no use for any parameter but the counter. The planner sees whether it has.
pub(super) fn classify(
    pass: &mut Pass,
    world: &World,
    preheader: Block,
    counter: &mut Counter,
) -> Option<Vec<Carried>> {
    let params = pass.body.blocks[pass.block].params.clone();
    let carried = params.iter().enumerate().map(|(position, &param)| {
        let next = &pass.body.insts[counter.next[position]];
        let is_step = matches!(next.kind, Kind::Index | Kind::Binary(BinaryOp::Add))
            && next.args[0] == param
            && pass.body.as_int(next.args[1]) == Some(counter.step);
        if position == counter.position {
            Some(Carried::Counter)
        } else if is_step {
            follow(pass, preheader, counter, position);
            Some(Carried::Follower)
        } else {
            let (op, contribution) = gathered(pass, world, param, counter.next[position])?;
            counter.next[position] = contribution;
            Some(Carried::Total(op))
        }
    });
    carried.collect()
}

/// Works a parameter out from the counter: `k` is `i + (k₀ - i₀)`, and `p[c]` is `p₀[i - i₀ + c]`.
fn follow(pass: &mut Pass, preheader: Block, counter: &Counter, position: usize) {
    let (body, block, first) = (&mut *pass.body, pass.block, counter.first[position]);
    let [param, count] = [position, counter.position].map(|at| body.blocks[block].params[at]);
    let rest = std::mem::take(&mut body.blocks[block].insts);
    let passes = body.binary(block, BinaryOp::Subtract, count, counter.start());
    let derived = match body.ty(param) {
        Type::INT => {
            let lead = body.binary(preheader, BinaryOp::Subtract, first, counter.start());
            body.binary(block, BinaryOp::Add, count, lead)
        }
        pointer => body.compute(block, Kind::Index, &[first, passes], pointer),
    };
    for value in rest {
        if let (Kind::Index, &[base, offset]) = (body.kind(value), &body.insts[value].args[..])
            && base == param
            && body.as_int(offset).is_some()
        {
            let index = body.binary(block, BinaryOp::Add, passes, offset);
            body.rewrite(value, Kind::Index, &[first, index]);
        }
        body.insts[value].args.iter_mut().filter(|arg| **arg == param).for_each(|arg| *arg = derived);
        body.blocks[block].insts.push(value);
    }
}

/// If `next` is `param` and something else under one operation: that operation, and the something.
fn gathered(pass: &mut Pass, world: &World, param: Value, next: Value) -> Option<(Kind, Value)> {
    let ty = Some(pass.body.ty(param)).filter(|&ty| is_whole(ty) && ty != Type::BOOL)?;
    let mut derived = FxHashSet::from_iter([param]);
    for &value in &pass.body.blocks[pass.block].insts {
        if pass.body.insts[value].args.iter().any(|arg| derived.contains(arg)) {
            derived.insert(value);
        }
    }
    GATHERING.into_iter().find_map(|op| {
        let nothing = pass.body.whole(ty, identity(op, Range::of_type(ty, world.bits())));
        let mut splitter = Splitter {
            pass,
            op,
            nothing,
            derived: &derived,
            known: FxHashMap::from_iter([(param, Some(nothing))]),
        };
        Some((op, splitter.contribution(next)?))
    })
}

struct Splitter<'a, 'b> {
    pass: &'a mut Pass<'b>,
    op: Kind,
    /// The operation's identity.
    nothing: Value,
    /// What depends on the parameter.
    derived: &'a FxHashSet<Value>,
    known: FxHashMap<Value, Option<Value>>,
}

impl Splitter<'_, '_> {
    /// What a value has gained over the parameter.
    fn contribution(&mut self, value: Value) -> Option<Value> {
        if !self.known.contains_key(&value) {
            let found = self.split(value);
            self.known.insert(value, found);
        }
        self.known[&value]
    }

    fn split(&mut self, value: Value) -> Option<Value> {
        let (inst, ty) = (self.pass.body.insts[value].clone(), self.pass.body.ty(value));
        let depends: Vec<_> = inst.args.iter().map(|arg| self.derived.contains(arg)).collect();
        let (earlier, more) = match (inst.kind, &depends[..]) {
            (Kind::Select(test), [true, true, tested @ ..]) if !tested.contains(&true) => {
                let (then, otherwise) = (self.contribution(inst.args[0])?, self.contribution(inst.args[1])?);
                return Some(idioms::select(self.pass, test, &inst.args[2..], then, otherwise));
            }
            (kind, [true, false]) if kind == self.op => (inst.args[0], inst.args[1]),
            (kind, [false, true]) if kind == self.op => (inst.args[1], inst.args[0]),
            (Kind::Binary(BinaryOp::Subtract), [true, false]) if self.op == Kind::Binary(BinaryOp::Add) => {
                (inst.args[0], self.pass.compute(Kind::Unary(UnaryOp::Negate), &inst.args[1..], ty))
            }
            _ => return None,
        };
        let earlier = self.contribution(earlier)?;
        Some(if earlier == self.nothing { more } else { self.pass.compute(self.op, &[earlier, more], ty) })
    }
}
