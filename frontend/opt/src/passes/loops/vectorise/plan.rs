//! Whether a loop can run on vectors, how wide each value's lanes must be, and what must be tested first.
//!
//! Narrow lanes do more at once. A value can have them if its range fits, or if only its low bits are wanted:
//!
//! ```text
//! s = a[i] + b[i]             two bytes add up to at most 510, so 16 bits hold the sum
//! c[i] = (char) (s + k)       only 8 bits of this are stored, and they depend on 8 of s and k
//! ```

use oedc_quads::{BinaryOp, IntBits, Intrinsic, Lane, Type};
use rustc_hash::FxHashMap;

use super::carried::Carried;
use super::model::Model;
use crate::analysis::counted::Counted;
use crate::analysis::range::{Range, evaluate, is_whole};
use crate::analysis::ranges::Ranges;
use crate::analysis::world::World;
use crate::ssa::{Body, Kind, Test, Value};

const MAX_OVERLAP_TESTS: usize = 12;

pub(super) struct Plan<'a> {
    pub model: &'a Model,
    pub bits: IntBits,
    /// The loads and stores, in order.
    pub accesses: Vec<Value>,
    /// Of each varying value that is needed as a vector.
    pub lanes: FxHashMap<Value, Lane>,
    pub ranges: FxHashMap<Value, Range>,
    /// The narrowest lane. A vector of those is the number of passes that run as one.
    pub floor: Lane,
    /// The addresses of an earlier and a later access, one a store, that must not be near.
    pub overlaps: Vec<(Value, Value)>,
}

impl<'a> Plan<'a> {
    pub(super) fn new(body: &Body, world: &World, outside: &Ranges, model: &'a Model) -> Option<Plan<'a>> {
        let (counted, bits) = (&model.counted, world.bits());
        let work = counted.work(body);
        let accesses: Vec<_> = work
            .iter()
            .copied()
            .filter(|&it| matches!(body.kind(it), Kind::Load(_) | Kind::Store(_)))
            .collect();
        if !accesses.iter().any(|&access| counted.is_stream(body, body.arg(access, 0))) {
            return None;
        }
        let (ranges, overlaps) =
            (ranges(body, bits, outside, counted), overlaps(body, world, counted, &accesses)?);
        let mut plan =
            Plan { model, bits, accesses, lanes: FxHashMap::default(), ranges, floor: Lane::Byte, overlaps };
        // Lanes narrower than every type in the loop would only have to be packed and unpacked.
        plan.choose_lanes(body, &work)?;
        plan.floor = plan.lanes.keys().filter_map(|&value| plan.own_lane(body, value)).min()?;
        if plan.lanes.keys().any(|&value| body.kind(value) == Kind::Convert && body.ty(value) == Type::DOUBLE)
        {
            plan.floor = plan.floor.min(Lane::Word);
        }
        plan.choose_lanes(body, &work)?;
        (!counted.is_short(body, plan.passes())).then_some(plan)
    }

    pub(super) fn passes(&self) -> i64 {
        self.floor.count().into()
    }

    /// The lanes that its type would have.
    pub(super) fn own_lane(&self, body: &Body, value: Value) -> Option<Lane> {
        Lane::of(body.ty(value), self.bits)
    }

    /// The narrowest lanes that hold it exactly.
    pub(super) fn fit(&self, value: Value) -> Lane {
        self.ranges.get(&value).map_or(Lane::Long, |range| range.lane())
    }

    /// Goes from the last instruction to the first, since a value's users say how many of its bits are wanted.
    fn choose_lanes(&mut self, body: &Body, work: &[Value]) -> Option<()> {
        let (counted, mut wanted) = (&self.model.counted, FxHashMap::<Value, Lane>::default());
        for (carried, &next) in self.model.carried.iter().zip(&counted.counter.next) {
            match carried {
                Carried::Total(_) => {
                    self.lanes.insert(next, self.own_lane(body, next)?);
                    wanted.insert(next, Lane::Long);
                }
                _ if counted.linear.contains_key(&next) || counted.is_stream(body, next) => {}
                _ => return None,
            }
        }
        let params = body.blocks[counted.block].params.iter();
        for &value in params.chain(work).rev() {
            let (args, lane) = match (body.kind(value), wanted.get(&value)) {
                (Kind::Store(_), _) if counted.is_stream(body, body.arg(value, 0)) => {
                    let element = self.own_lane(body, body.arg(value, 1))?;
                    self.lanes.insert(body.arg(value, 1), element);
                    (vec![(body.arg(value, 1), element)], None)
                }
                (Kind::Store(_) | Kind::Check(_), _) => return None,
                (_, None) => continue,
                (_, Some(&wanted)) => {
                    self.choose_lane(body, value, wanted).map(|(lane, args)| (args, Some(lane)))?
                }
            };
            self.lanes.extend(lane.map(|lane| (value, lane)));
            for (arg, lane) in args {
                self.own_lane(body, arg)?;
                wanted.entry(arg).and_modify(|most| *most = lane.max(*most)).or_insert(lane);
            }
        }
        Some(())
    }

    /// Gives the lanes in which an instruction works, and how much it wants of each argument.
    fn choose_lane(&self, body: &Body, value: Value, wanted: Lane) -> Option<(Lane, Vec<(Value, Lane)>)> {
        use BinaryOp::*;
        let (counted, own, args) =
            (&self.model.counted, self.own_lane(body, value)?, &body.insts[value].args[..]);
        let is_real = body.ty(value) == Type::DOUBLE;
        // The low bits of most results depend only on the low bits of the operands. The others need them whole.
        let low_bits = if is_real { own } else { self.fit(value).min(wanted).max(self.floor.min(own)) };
        let holding =
            |lane: Lane, args: &[Value]| args.iter().map(|&arg| self.fit(arg)).fold(lane, Lane::max);
        let each = |lane: Lane, args: &[Value]| Some((lane, args.iter().map(|&arg| (arg, lane)).collect()));
        let exactly =
            |least: Lane, args: &[Value]| each(holding(least.max(self.fit(value)).max(low_bits), args), args);
        // A lane takes its count modulo its own width, and no processor shifts or multiplies bytes.
        let for_count = |count: i64| if (0..16).contains(&count) { Lane::Short } else { own };
        match body.kind(value) {
            _ if counted.linear.contains_key(&value) => each(low_bits, &[]),
            Kind::Load(_) if counted.is_stream(body, args[0]) || !counted.varying.contains(&args[0]) => {
                each(own, &[])
            }
            Kind::Binary(_) | Kind::Unary(_) if is_real => each(own, args),
            Kind::Binary(Add | Subtract | And | Or | Xor) | Kind::Unary(_) => each(low_bits, args),
            Kind::Binary(Multiply) => Some(low_bits.max(Lane::Short))
                .filter(|&lane| lane < Lane::Long)
                .and_then(|lane| each(lane, args)),
            Kind::Binary(op) if op.shifts() && !counted.varying.contains(&args[1]) => {
                let least = body.as_whole(args[1]).map_or(own, for_count);
                match op {
                    ShiftLeft => each(low_bits.max(least), &args[..1]),
                    ShiftRightUnsigned if !self.ranges[&args[0]].is_natural() => each(own, &args[..1]),
                    _ => exactly(least, &args[..1]),
                }
            }
            Kind::Binary(Divide) => {
                let divisor =
                    body.as_whole(args[1]).filter(|&divisor| divisor > 1 && divisor.count_ones() == 1)?;
                exactly(for_count(divisor.ilog2().into()), &args[..1])
            }
            Kind::Convert if is_real => {
                Some((own, vec![(args[0], Lane::Word)])).filter(|_| self.fit(args[0]) <= Lane::Word)
            }
            Kind::Convert if is_whole(body.ty(args[0])) && body.ty(value) != Type::BOOL => {
                each(low_bits, args)
            }
            Kind::Intrinsic(Intrinsic::Abs) => exactly(Lane::Short, args),
            Kind::Intrinsic(Intrinsic::Min | Intrinsic::Max | Intrinsic::Sqrt) => exactly(Lane::Byte, args),
            Kind::Select(Test::Compare(_) | Test::True) => each(holding(low_bits, &args[2..]), args),
            _ => None,
        }
    }
}

/// Those of the whole numbers that the pass computes or uses.
fn ranges(body: &Body, bits: IntBits, outside: &Ranges, counted: &Counted) -> FxHashMap<Value, Range> {
    let (data, mut ranges) = (&body.blocks[counted.block], FxHashMap::default());
    let is_whole = |value: &&Value| body.insts[**value].ty.is_some_and(is_whole);
    let used = data.insts.iter().flat_map(|&value| &body.insts[value].args).chain(&counted.counter.next);
    ranges.extend(used.chain(&data.params).filter(is_whole).map(|&value| (value, outside.of(body, value))));
    for &value in data.insts.iter().filter(is_whole) {
        ranges.insert(value, evaluate(body, bits, value, |arg| ranges[&arg]));
    }
    ranges
}

/// The pairs that the alias analysis cannot tell apart. It fails if there are too many, or one cannot be tested.
fn overlaps(
    body: &Body,
    world: &World,
    counted: &Counted,
    accesses: &[Value],
) -> Option<Vec<(Value, Value)>> {
    let mut pairs = Vec::new();
    for (position, &later) in accesses.iter().enumerate() {
        for &earlier in &accesses[..position] {
            let [one, other] = [earlier, later].map(|access| world.effects(body.kind(access)));
            let conflict = one.writes & (other.reads | other.writes) | one.reads & other.writes;
            let pair = (body.arg(earlier, 0), body.arg(later, 0));
            if conflict != 0 && pair.0 != pair.1 && !body.are_apart(pair.0, pair.1) && !pairs.contains(&pair)
            {
                (body.ty(pair.0) == body.ty(pair.1) && !is_always_near(body, counted, pair)).then_some(())?;
                pairs.push(pair);
            }
        }
    }
    (pairs.len() <= MAX_OVERLAP_TESTS).then_some(pairs)
}

/// Whether a pass is seen to depend on the one before, as in `a[i] = a[i - 1] + 1`.
fn is_always_near(body: &Body, counted: &Counted, (earlier, later): (Value, Value)) -> bool {
    let form = |address| {
        counted
            .is_stream(body, address)
            .then(|| (body.arg(address, 0), &counted.linear[&body.arg(address, 1)]))
    };
    form(earlier).zip(form(later)).is_some_and(|((array, one), (other_array, other))| {
        (array, &one.terms) == (other_array, &other.terms)
            && (other.offset - one.offset) * counted.counter.step == 1
    })
}
