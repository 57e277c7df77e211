//! Whether a loop can run on vectors, and what must be tested first.

use oedc_quads::{BinaryOp, IntBits, Type};
use rustc_hash::FxHashSet;

use crate::analysis::counted::Counted;
use crate::analysis::world::World;
use crate::ssa::{Body, Kind, Value};

const VECTOR_BYTES: u64 = 16;
const MAX_LOOP_SIZE: usize = 40;
const MAX_OVERLAP_TESTS: usize = 6;

pub(super) struct Plan<'a> {
    pub counted: &'a Counted,
    /// The type of everything that the loop loads and stores.
    pub element: Type,
    pub lanes: i64,
    pub bits: IntBits,
    /// The addresses of a store and of another access, which must not be near.
    pub overlaps: Vec<(Value, Value)>,
}

impl<'a> Plan<'a> {
    pub(super) fn new(body: &Body, world: &World, counted: &'a Counted) -> Option<Plan<'a>> {
        let insts = &body.blocks[counted.block].insts;
        let is_access = |&value: &Value| matches!(body.kind(value), Kind::Load(_) | Kind::Store(_));
        let accesses: Vec<_> = insts.iter().copied().filter(is_access).collect();
        let mut addresses = accesses.iter().map(|&access| body.arg(access, 0));
        let element = body.ty(addresses.find(|&address| counted.is_stream(body, address))?).pointee();
        if ![Type::CHAR, Type::BOOL, Type::INT, Type::DOUBLE].contains(&element) {
            return None;
        }
        let lanes = (VECTOR_BYTES / world.program.target.size_of(element)).cast_signed();
        let pays =
            counted.counter.step == 1 && insts.len() <= MAX_LOOP_SIZE && !counted.is_short(body, lanes);
        if !pays || !Survey::new(body, counted, element).admits_loop() {
            return None;
        }
        let overlaps = overlaps(body, world, &accesses);
        (overlaps.len() <= MAX_OVERLAP_TESTS).then_some(Plan {
            counted,
            element,
            lanes,
            bits: world.bits(),
            overlaps,
        })
    }
}

/// A walk through the loop that finds a form on vectors for each instruction, or gives up.
struct Survey<'a> {
    body: &'a Body,
    counted: &'a Counted,
    element: Type,
    /// What has a value for each lane.
    wide: FxHashSet<Value>,
    /// Each parameter but the counter must be a running sum. This is its latest value, which may feed only the
    /// next addition to it.
    sums: Vec<Option<Value>>,
}

impl<'a> Survey<'a> {
    fn new(body: &'a Body, counted: &'a Counted, element: Type) -> Survey<'a> {
        let mut sums: Vec<_> = body.blocks[counted.block].params.iter().copied().map(Some).collect();
        sums[counted.counter.position] = None;
        Survey { body, counted, element, wide: FxHashSet::default(), sums }
    }

    fn admits_loop(mut self) -> bool {
        let (body, counted) = (self.body, self.counted);
        let mut work = counted.work(body).into_iter().filter(|&value| !counted.follows_counter(body, value));
        work.all(|value| self.widens(value) || self.extends_a_sum(value)) && self.sums_go_round()
    }

    fn is_on_bytes(&self) -> bool {
        [Type::CHAR, Type::BOOL].contains(&self.element)
    }

    /// Whether a value has lanes, or can be copied to each of them before the loop.
    fn is_data(&self, value: Value) -> bool {
        let can_broadcast = match self.is_on_bytes() {
            true => self.body.as_const(value).is_some(),
            false => !self.counted.varying.contains(&value),
        };
        self.body.ty(value) == self.element && (can_broadcast || self.wide.contains(&value))
    }

    fn widens(&mut self, value: Value) -> bool {
        use BinaryOp::*;
        let (body, counted, args) = (self.body, self.counted, &self.body.insts[value].args);
        let fits = match body.kind(value) {
            Kind::Load(_) => {
                let is_fixed_cell = !self.is_on_bytes() && !counted.varying.contains(&args[0]);
                body.ty(value) == self.element && (is_fixed_cell || counted.is_stream(body, args[0]))
            }
            Kind::Store(_) => counted.is_stream(body, args[0]) && self.is_data(args[1]),
            Kind::Binary(op) => {
                let has_operation =
                    self.element == Type::DOUBLE || matches!(op, Add | Subtract | Multiply | And | Or | Xor);
                has_operation && args.iter().all(|&arg| self.is_data(arg))
            }
            _ => false,
        };
        self.wide.extend(fits.then_some(value));
        fits
    }

    fn extends_a_sum(&mut self, value: Value) -> bool {
        let Kind::Binary(op @ (BinaryOp::Add | BinaryOp::Subtract)) = self.body.kind(value) else {
            return false;
        };
        let args = &self.body.insts[value].args;
        let sum_on = |side: usize| {
            self.sums.iter().position(|&sum| sum == Some(args[side])).filter(|_| self.is_data(args[1 - side]))
        };
        let Some(sum) = sum_on(0).or_else(|| sum_on(1).filter(|_| op == BinaryOp::Add)) else { return false };
        self.sums[sum] = Some(value);
        true
    }

    /// Whether each sum is of `int`s, which alone may be regrouped, and is what the next pass starts from.
    fn sums_go_round(&self) -> bool {
        let goes_round = |sum: Value, next: Value| {
            sum == next && self.body.ty(sum) == Type::INT && self.element == Type::INT
        };
        self.sums
            .iter()
            .zip(&self.counted.counter.next)
            .all(|(sum, &next)| sum.is_none_or(|sum| goes_round(sum, next)))
    }
}

/// The pairs of addresses, one of them stored to, that the alias analysis cannot tell apart.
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
