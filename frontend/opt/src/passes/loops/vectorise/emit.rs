//! Writes the tests for overlap and the loop on vectors that a [`Plan`] asks for.
//!
//! A value whose lanes are wider than the narrowest takes several vectors, its *parts*. They lie in the order of
//! memory, so in a loop that counts down the first lane is the last pass.

use oedc_quads::{Base, BinaryOp, Comparison, Const, Half, Intrinsic, Lane, Type};
use rustc_hash::FxHashMap;

use super::carried::{Carried, identity};
use super::plan::Plan;
use crate::analysis::range::Range;
use crate::passes::loops::fast_path::FastLoop;
use crate::ssa::{Block, Body, Kind, Test, Value, Values};

struct Emitter<'a> {
    body: &'a mut Body,
    plan: &'a Plan<'a>,
    fast: FastLoop<'a>,
    parts: FxHashMap<(Value, Lane, u32), Value>,
}

/// A parameter of the new loop, with a partial total in each lane.
struct Total {
    position: usize,
    op: Kind,
    lane: Lane,
    first: Value,
    latest: Value,
}

fn wider(lane: Lane) -> Lane {
    Lane::ALL.into_iter().find(|&other| other > lane).expect("it is not the widest")
}

fn narrower(lane: Lane) -> Lane {
    Lane::ALL.into_iter().rfind(|&other| other < lane).expect("it is not the narrowest")
}

impl Plan<'_> {
    pub(super) fn apply(&self, body: &mut Body) {
        let (counted, width) = (&self.model.counted, self.passes());
        let mut fast = FastLoop::open(body, counted, width);
        self.model.exits.iter().for_each(|(test, args, stays)| fast.require_test(body, *test, args, *stays));
        self.overlaps.iter().for_each(|&pair| self.require_apart(body, &mut fast, pair));
        let mut emitter = Emitter { body, plan: self, fast, parts: FxHashMap::default() };
        let mut totals = emitter.start_totals();
        emitter.pass(&mut totals);
        let (Emitter { body, fast, .. }, mut resumed) = (emitter, counted.counter.next.clone());
        for (next, _) in
            resumed.iter_mut().zip(&self.model.carried).filter(|(_, it)| matches!(it, Carried::Follower))
        {
            *next = if counted.is_stream(body, *next) {
                fast.address(body, *next, width - 1)
            } else {
                fast.linear(body, *next, width - 1)
            };
        }
        let (first, next): (Values, Values) = totals.iter().map(|total| (total.first, total.latest)).unzip();
        fast.close(body, &first, &next, |body, done| {
            totals.iter().for_each(|total| resumed[total.position] = self.gather(body, done, total));
            resumed
        });
    }

    /// All the lanes of the earlier access now come before any of the later. That changes the result only if the
    /// later one runs ahead, by less than a vector; or than two, as a back end may join two turns of the loop. A
    /// fixed cell must lie outside all that the loop stores to.
    fn require_apart(&self, body: &mut Body, fast: &mut FastLoop, (earlier, later): (Value, Value)) {
        let (counted, counter) = (fast.counted, &fast.counted.counter);
        let are_streams = [earlier, later].map(|address| counted.is_stream(body, address));
        let mut pair = if are_streams[0] { [later, earlier] } else { [earlier, later] }.map(|address| {
            if counted.is_stream(body, address) { fast.first_address(body, address) } else { address }
        });
        let mut ends = [counter.bound, counter.start()];
        if counter.step < 0 {
            pair.reverse();
            ends.reverse();
        }
        let (lead, zero) =
            (body.compute(fast.ready, Kind::Distance, &pair, Type::INT), body.constant(Const::Int(0)));
        let [low, high] = if are_streams == [true; 2] {
            [1, 2 * self.passes() - 1].map(|number| body.constant(Const::Int(number)))
        } else {
            // The number of passes may itself be too large for an `int`.
            let passes = body.binary(fast.ready, BinaryOp::Subtract, ends[0], ends[1]);
            fast.require(body, Comparison::Greater, [passes, zero]);
            [zero, passes]
        };
        fast.require_outside(body, lead, low, high);
    }

    /// Gathers both halves of a vector into one with wider lanes.
    fn halve(&self, body: &mut Body, block: Block, op: Kind, vector: Value, lane: Lane) -> Value {
        let ty = wider(lane).vector(self.bits);
        let halves = [Half::Low, Half::High]
            .map(|half| body.compute(block, Kind::Intrinsic(Intrinsic::Widen(half)), &[vector], ty));
        body.compute(block, op, &halves, ty)
    }

    /// Gathers the lanes of a total, and what it held before the loop.
    fn gather(&self, body: &mut Body, block: Block, total: &Total) -> Value {
        let (mut vector, mut lane, before) =
            (total.latest, total.lane, self.model.counted.counter.first[total.position]);
        while lane < Lane::Word {
            (vector, lane) = (self.halve(body, block, total.op, vector, lane), wider(lane));
        }
        (0..lane.count() as u8).fold(before, |so_far, at| {
            let number =
                body.compute(block, Kind::Intrinsic(Intrinsic::Extract(at)), &[vector], body.ty(before));
            body.compute(block, total.op, &[so_far, number], body.ty(before))
        })
    }
}

impl Emitter<'_> {
    fn start_totals(&mut self) -> Vec<Total> {
        let (plan, mut totals) = (self.plan, Vec::new());
        for (position, &carried) in plan.model.carried.iter().enumerate() {
            let Carried::Total(op) = carried else { continue };
            let contribution = plan.model.counted.counter.next[position];
            let own = plan.own_lane(self.body, contribution).expect("a total is a number");
            let lane =
                if op == Kind::Binary(BinaryOp::Add) { own } else { self.lane_of(contribution).min(own) };
            let first = self.constant(identity(op, Range::of_lane(lane)), lane);
            let latest = self.body.add_param(self.fast.block, lane.vector(plan.bits));
            totals.push(Total { position, op, lane, first, latest });
        }
        totals
    }

    /// Only the accesses keep their places. The rest is written when it is first needed, which keeps few vectors alive.
    fn pass(&mut self, totals: &mut [Total]) {
        let (plan, block) = (self.plan, self.fast.block);
        for &access in &plan.accesses {
            let (kind, args) = (self.body.kind(access), self.body.insts[access].args.clone());
            let data = *args.get(1).unwrap_or(&access);
            let lane = plan.own_lane(self.body, data).expect("only numbers are accessed");
            for part in 0..self.part_count(lane) {
                let vector = self.part(data, lane, part);
                if let Kind::Store(_) = kind {
                    let address = self.address(args[0], lane, part);
                    self.body.append(block, kind, &[address, vector], None, self.body.start);
                }
            }
        }
        for total in totals {
            let contribution = plan.model.counted.counter.next[total.position];
            let narrow = self.lane_of(contribution).min(total.lane);
            for part in 0..self.part_count(narrow) {
                let (mut vector, mut lane) = (self.part(contribution, narrow, part), narrow);
                while lane < total.lane {
                    (vector, lane) = (plan.halve(self.body, block, total.op, vector, lane), wider(lane));
                }
                total.latest = self.emit(total.op, &[total.latest, vector], self.body.ty(vector));
            }
        }
    }

    fn lane_of(&self, value: Value) -> Lane {
        match self.fast.counted.varying.contains(&value) {
            true => self.plan.lanes[&value],
            false => self.plan.own_lane(self.body, value).expect("it is a number").max(self.plan.floor),
        }
    }

    fn part_count(&self, lane: Lane) -> u32 {
        self.plan.floor.count() / lane.count()
    }

    fn vector_type(&self, scalar: Type, lane: Lane) -> Type {
        if scalar == Type::DOUBLE { Type::of(Base::DoubleVector) } else { lane.vector(self.plan.bits) }
    }

    fn emit(&mut self, kind: Kind, args: &[Value], ty: Type) -> Value {
        self.body.compute(self.fast.block, kind, args, ty)
    }

    fn broadcast(&mut self, value: Value, lane: Lane) -> Value {
        self.body.convert(self.fast.ready, value, self.vector_type(self.body.ty(value), lane))
    }

    fn constant(&mut self, number: i64, lane: Lane) -> Value {
        let number = self.body.constant(Const::Long(number));
        self.broadcast(number, lane)
    }

    fn with_constant(&mut self, op: BinaryOp, vector: Value, number: i64, lane: Lane) -> Value {
        let constant = self.constant(number, lane);
        self.body.binary(self.fast.block, op, vector, constant)
    }

    /// How many passes after the top of the loop a part's first lane is.
    fn first_pass(&self, lane: Lane, part: u32) -> i64 {
        let element = i64::from(part * lane.count());
        if self.fast.counted.counter.step > 0 { element } else { self.plan.passes() - 1 - element }
    }

    fn address(&mut self, stream: Value, lane: Lane, part: u32) -> Value {
        let (passes, vector) =
            (self.first_pass(lane, part), self.vector_type(self.body.ty(stream).pointee(), lane));
        let element = self.fast.address(self.body, stream, passes);
        self.emit(Kind::Convert, &[element], vector.pointer())
    }

    /// One vector of a value, in these lanes. If they are too narrow for it, they have its low bits.
    fn part(&mut self, value: Value, lane: Lane, part: u32) -> Value {
        if let Some(&known) = self.parts.get(&(value, lane, part)) {
            return known;
        }
        let own = self.lane_of(value);
        let vector = match lane.cmp(&own) {
            _ if !self.fast.counted.varying.contains(&value) => self.broadcast(value, lane),
            std::cmp::Ordering::Equal => self.compute(value, lane, part),
            std::cmp::Ordering::Greater => {
                self.widened(value, narrower(lane), part, lane.vector(self.plan.bits))
            }
            std::cmp::Ordering::Less => self.narrowed(value, lane, part),
        };
        *self.parts.entry((value, lane, part)).or_insert(vector)
    }

    fn widened(&mut self, value: Value, from: Lane, part: u32, to: Type) -> Value {
        let (narrow, half) = (self.part(value, from, part / 2), [Half::Low, Half::High][part as usize % 2]);
        self.emit(Kind::Intrinsic(Intrinsic::Widen(half)), &[narrow], to)
    }

    /// The processor packs a number that does not fit as the nearest that does, so it is cut to size first.
    fn narrowed(&mut self, value: Value, lane: Lane, part: u32) -> Value {
        let (own, fits) = (self.lane_of(value), self.plan.fit(value) <= lane);
        let parts = own as u32 / lane as u32;
        let cut = |emitter: &mut Self, vector| match lane {
            _ if fits => vector,
            Lane::Byte => emitter.with_constant(BinaryOp::And, vector, 255, own),
            _ => [BinaryOp::ShiftLeft, BinaryOp::ShiftRight].into_iter().fold(vector, |vector, op| {
                emitter.with_constant(op, vector, (own.bits() - lane.bits()).into(), own)
            }),
        };
        let (mut vectors, mut current) = (Vec::new(), own);
        for at in part * parts..(part + 1) * parts {
            let vector = self.part(value, own, at);
            vectors.push(cut(self, vector));
        }
        while current > lane {
            current = narrower(current);
            let ty = current.vector(self.plan.bits);
            vectors = vectors
                .chunks(2)
                .map(|pair| self.emit(Kind::Intrinsic(Intrinsic::Narrow), pair, ty))
                .collect();
        }
        vectors[0]
    }

    /// A part of an instruction's result, in the lanes that were planned for it.
    fn compute(&mut self, value: Value, lane: Lane, part: u32) -> Value {
        let (inst, counted) = (self.body.insts[value].clone(), self.fast.counted);
        let (ty, args) = (self.vector_type(self.body.ty(value), lane), &inst.args[..]);
        match inst.kind {
            _ if counted.linear.contains_key(&value) => {
                let passes = self.first_pass(lane, part);
                let first = self.fast.linear(self.body, value, passes);
                let steps = self.body.compute(self.fast.ready, Kind::Intrinsic(Intrinsic::Steps), &[], ty);
                let first = self.emit(Kind::Convert, &[first], ty);
                self.emit(Kind::Binary(BinaryOp::Add), &[first, steps], ty)
            }
            Kind::Load(_) if counted.is_stream(self.body, args[0]) => {
                let address = self.address(args[0], lane, part);
                self.emit(inst.kind, &[address], ty)
            }
            Kind::Load(_) => {
                let once = self.body.compute(self.fast.ready, inst.kind, args, self.body.ty(value));
                self.broadcast(once, lane)
            }
            Kind::Convert if self.body.ty(value) == Type::DOUBLE => {
                self.widened(args[0], Lane::Word, part, ty)
            }
            Kind::Convert => self.part(args[0], lane, part),
            Kind::Binary(BinaryOp::Divide) if self.body.ty(value) != Type::DOUBLE => {
                let dividend = self.part(args[0], lane, part);
                self.quotient(dividend, self.body.as_whole(args[1]).expect("it was planned").ilog2(), lane)
            }
            Kind::Select(test) => {
                let args: Values = args.iter().map(|&arg| self.part(arg, lane, part)).collect();
                let (comparison, right) = match test {
                    Test::Compare(comparison) => (comparison, args[3]),
                    _ => (Comparison::NotEqual, self.constant(0, lane)),
                };
                let mask = self.emit(
                    Kind::Intrinsic(Intrinsic::Mask(comparison)),
                    &[args[2], right],
                    lane.vector(self.plan.bits),
                );
                self.emit(Kind::Intrinsic(Intrinsic::Blend), &[mask, args[0], args[1]], ty)
            }
            kind => {
                let args: Values = args.iter().map(|&arg| self.part(arg, lane, part)).collect();
                self.emit(kind, &args, ty)
            }
        }
    }

    /// A shift rounds down, so a negative dividend first gains one less than the divisor.
    fn quotient(&mut self, dividend: Value, log: u32, lane: Lane) -> Value {
        let sign = self.with_constant(BinaryOp::ShiftRight, dividend, (lane.bits() - 1).into(), lane);
        let bias = self.with_constant(BinaryOp::ShiftRightUnsigned, sign, (lane.bits() - log).into(), lane);
        let biased = self.body.binary(self.fast.block, BinaryOp::Add, dividend, bias);
        self.with_constant(BinaryOp::ShiftRight, biased, log.into(), lane)
    }
}
