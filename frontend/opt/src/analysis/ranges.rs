//! The [`Range`] of each whole number in a function. A walk down the dominator tree works each out from its
//! operands, as narrowed by the tests and checks on the way.
//!
//! ```text
//! top(i):  if i < 81 goto pass          i is in [0, 81]
//! pass:    row = i / 9                  here i is in [0, 80], so row is in [0, 8]
//!          goto top(i + 1)
//! ```
//!
//! A loop's parameters depend on what comes round again. The first walk hopes that nothing new does. Each later one
//! widens the ranges that proved too small, in a few large steps, until all hold; a last one takes back the excess.
//!
//! - **Validity.** A range holds where its instruction stands. It says nothing of the same one run elsewhere.
//! - **Wrapping** is allowed for by `range`.

use cranelift_entity::SecondaryMap;
use oedc_quads::{Comparison, IntBits};

use super::range::{Range, evaluate, is_whole};
use crate::ssa::{Block, Body, Cfg, ENTRY, ExitKind, Guard, Kind, Test, Value};

/// After this many walks, a loop's parameter is taken to be anything.
const MAX_WALKS: usize = 5;

pub(crate) struct Ranges {
    bits: IntBits,
    defined: SecondaryMap<Value, Range>,
    /// The first two arguments of each instruction, and of each block's exit, as they are there.
    operands: SecondaryMap<Value, [Range; 2]>,
    tested: SecondaryMap<Block, [Range; 2]>,
}

struct Walk<'a> {
    body: &'a Body,
    cfg: &'a Cfg,
    ranges: Ranges,
    /// What each value is known to be in the block in hand.
    current: SecondaryMap<Value, Range>,
    /// What to put back on leaving the blocks that a test dominates.
    narrowed: Vec<(Block, Value, Range)>,
    /// What the edges give each parameter: those that lead forward, and those that go round.
    entering: SecondaryMap<Value, Range>,
    returning: SecondaryMap<Value, Range>,
    /// What is taken to come round.
    assumed: SecondaryMap<Value, Range>,
}

impl Ranges {
    pub(crate) fn new(body: &Body, cfg: &Cfg, bits: IntBits) -> Ranges {
        let ranges =
            Ranges { bits, defined: body.per_value(), operands: body.per_value(), tested: body.per_block() };
        let [current, entering, returning, assumed] = [(); 4].map(|()| body.per_value());
        let mut walk =
            Walk { body, cfg, ranges, current, narrowed: Vec::new(), entering, returning, assumed };
        let headers = cfg.order.iter().filter(|&&block| cfg.is_loop_header(block));
        let carried: Vec<_> = headers
            .flat_map(|&header| &body.blocks[header].params)
            .copied()
            .filter(|&it| is_whole(body.ty(it)))
            .collect();
        for count in 1.. {
            walk.run();
            if !carried.iter().fold(false, |any, &param| walk.widen(param, count >= MAX_WALKS) | any) {
                break;
            }
            if count == MAX_WALKS {
                carried.iter().for_each(|&param| walk.assumed[param] = Range::of_type(body.ty(param), bits));
            }
        }
        if !carried.is_empty() {
            walk.assumed = walk.returning.clone();
            walk.run();
        }
        walk.ranges
    }

    /// That of a value wherever it is used.
    pub(crate) fn of(&self, body: &Body, value: Value) -> Range {
        let known = body.as_whole(value).map_or(self.defined[value], |number| Range::new(number, number));
        if known.is_empty() { Range::of_type(body.ty(value), self.bits) } else { known }
    }

    /// Those of an instruction's first two arguments, where it stands. It gives none for code that cannot run.
    pub(crate) fn operands(&self, value: Value) -> Option<[Range; 2]> {
        Some(self.operands[value]).filter(|both| !both.iter().any(|range| range.is_empty()))
    }

    pub(crate) fn tested(&self, block: Block) -> Option<[Range; 2]> {
        Some(self.tested[block]).filter(|both| !both.iter().any(|range| range.is_empty()))
    }
}

impl Walk<'_> {
    /// Gives whether a parameter's range proved too small. A count that stops below some bound does not reach the
    /// greatest `int`, and so its step cannot wrap; one that stops at zero is never less than -1.
    fn widen(&mut self, param: Value, is_last: bool) -> bool {
        let (held, seen) = (self.ranges.defined[param], self.returning[param]);
        let whole = Range::of_type(self.body.ty(param), self.ranges.bits);
        if seen.is_empty() || seen.is_within(held) {
            self.assumed[param] = self.assumed[param].join(seen);
            return false;
        }
        let low = [held.low, 0, -1, whole.low + 1]
            .into_iter()
            .find(|&low| low <= seen.low.min(held.low) && !is_last);
        let high = [held.high, whole.high - 1]
            .into_iter()
            .find(|&high| high >= seen.high.max(held.high) && !is_last);
        self.assumed[param] = Range::new(low.unwrap_or(whole.low), high.unwrap_or(whole.high)).meet(whole);
        true
    }

    fn run(&mut self) {
        let (body, cfg) = (self.body, self.cfg);
        self.narrowed.clear();
        for &param in body.blocks.values().flat_map(|data| &data.params) {
            (self.entering[param], self.returning[param]) = Default::default();
        }
        for &block in &cfg.order {
            while self.narrowed.last().is_some_and(|&(from, ..)| !cfg.dominates(from, block)) {
                self.restore(self.narrowed.len() - 1);
            }
            for &param in body.blocks[block].params.iter().filter(|&&param| is_whole(body.ty(param))) {
                let whole = Range::of_type(body.ty(param), self.ranges.bits);
                self.define(
                    param,
                    if block == ENTRY { whole } else { self.entering[param].join(self.assumed[param]) },
                );
            }
            if let [(pred, index)] = *cfg.preds(block) {
                self.follow(block, pred, index);
            }
            body.blocks[block].insts.iter().for_each(|&value| self.instruction(block, value));
            self.exit(block);
        }
    }

    fn at(&self, value: Value) -> Range {
        match self.body.as_whole(value) {
            Some(number) => Range::new(number, number),
            None if self.body.insts[value].ty.is_some_and(is_whole) => self.current[value],
            None => Range::ALL,
        }
    }

    fn pair(&self, args: &[Value]) -> [Range; 2] {
        [0, 1].map(|index| args.get(index).map_or(Range::ALL, |&arg| self.at(arg)))
    }

    fn define(&mut self, value: Value, range: Range) {
        (self.ranges.defined[value], self.current[value]) = (range, range);
    }

    fn restore(&mut self, length: usize) {
        for (_, value, range) in self.narrowed.drain(length..).rev() {
            self.current[value] = range;
        }
    }

    fn narrow(&mut self, block: Block, value: Value, comparison: Comparison, other: Range) {
        let (old, new) = (self.at(value), self.at(value).given(comparison, other));
        if new != old && !self.body.kind(value).floats() {
            self.narrowed.push((block, value, old));
            self.current[value] = new;
        }
    }

    fn assume(&mut self, block: Block, comparison: Comparison, args: &[Value], holds: bool) {
        if is_whole(self.body.ty(args[0])) {
            let (comparison, [left, right]) =
                (if holds { comparison } else { comparison.negated() }, self.pair(args));
            self.narrow(block, args[0], comparison, right);
            self.narrow(block, args[1], comparison.swapped(), left);
        }
    }

    /// Learns, for the blocks that `block` dominates, what taking an edge shows.
    fn follow(&mut self, block: Block, from: Block, edge: usize) {
        let exit = &self.body.blocks[from].exit;
        if let ExitKind::Branch(Test::Compare(comparison)) = exit.kind {
            self.assume(block, comparison, &exit.args, edge == 0);
        }
    }

    fn instruction(&mut self, block: Block, value: Value) {
        let (inst, zero) = (&self.body.insts[value], Range::new(0, 0));
        if let Kind::Binary(_) | Kind::Check(_) | Kind::Index = inst.kind {
            self.ranges.operands[value] = self.pair(&inst.args);
        }
        match inst.kind {
            Kind::Check(Guard::Bounds) => {
                self.narrow(block, inst.args[0], Comparison::GreaterOrEqual, zero);
                self.assume(block, Comparison::Less, &inst.args, true);
            }
            Kind::Check(Guard::ArraySize) => {
                self.narrow(block, inst.args[0], Comparison::GreaterOrEqual, zero)
            }
            Kind::Check(Guard::Divisor) => self.narrow(block, inst.args[0], Comparison::NotEqual, zero),
            Kind::Check(Guard::Fails { test: Test::Compare(comparison), when, .. }) => {
                self.assume(block, comparison, &inst.args, !when)
            }
            _ if inst.ty.is_some_and(is_whole) => {
                self.define(value, evaluate(self.body, self.ranges.bits, value, |arg| self.at(arg)))
            }
            _ => {}
        }
    }

    fn exit(&mut self, block: Block) {
        let (body, length) = (self.body, self.narrowed.len());
        self.ranges.tested[block] = self.pair(&body.blocks[block].exit.args);
        for (index, edge) in
            body.blocks[block].exit.edges.iter().enumerate().filter(|(_, edge)| !edge.args.is_empty())
        {
            self.follow(block, block, index);
            let goes_round = self.cfg.dominates(edge.to, block);
            for (&param, &arg) in body.blocks[edge.to].params.iter().zip(&edge.args) {
                let given = self.at(arg);
                let range = if goes_round { &mut self.returning[param] } else { &mut self.entering[param] };
                *range = range.join(given);
            }
            self.restore(length);
        }
    }
}
