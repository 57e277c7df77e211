//! Gives an address that moves with a loop's counter a variable of its own, so that one addition does the work of
//! its sums and products.
//!
//! ```text
//! top: t = k * n;  t = t + j;  t = t << 1          p = b + 2 (k n + j)
//!      s = s + [b + t];  k = k + 1          →      top: s = s + [p];  k = k + 1;  p = p + 2 n
//! ```
//!
//! It needs coalesced steps, and leaves dead ones and copies behind. All of it holds modulo 2¹⁶, which is how both
//! `int`s and addresses wrap. It assumes that a variable which one step writes is written before every use.

use std::ops::Range;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::flow::{labels, simple_loops};
use super::steps::{Code, Name, Registers, Step, Value, Var};
use crate::asm::Mnemonic::{self, Add, Cmp, Imul, Shl, Sub};

/// How far before a loop its counter's first value is sought.
const START_REACH: usize = 32;

/// A value that is `offset` more than a variable would be that began as `start` and gained `stride` whenever the
/// counter stepped.
#[derive(Clone, Copy)]
struct Linear {
    counter: Var,
    start: Value,
    stride: Value,
    offset: i64,
    /// Whether it takes more than adding a constant to the counter, and whether that includes a product.
    is_derived: bool,
    is_scaled: bool,
}

struct Counter {
    /// The step that moves it, and the one before which its followers move. That is the loop's test if it can be,
    /// so that their old values are not needed after it.
    at: usize,
    followers_at: usize,
    stride: Value,
}

struct Reducer<'a> {
    code: &'a mut Code,
    run: Range<usize>,
    /// How many of the loop's steps write a variable.
    writes: FxHashMap<Var, u32>,
    counters: FxHashMap<Var, Counter>,
    linear: FxHashMap<Var, Linear>,
    prepared: FxHashMap<(u8, Value, Value), Value>,
    followers: FxHashMap<(Var, Value, Value), Var>,
    /// New steps, each with the one that it goes before.
    added: &'a mut Vec<(usize, Step)>,
}

pub(super) fn reduce(code: &mut Code) {
    let (labels, mut added, mut writes) = (labels(&code.steps), Vec::new(), SecondaryMap::<Var, u32>::new());
    for step in &mut code.steps {
        step.for_each_var(|&mut var, is_written| writes[var] += u32::from(is_written));
    }
    for run in simple_loops(&code.steps) {
        // Across a call the new variables would lie in memory, and gain nothing.
        if code.steps[run.clone()]
            .iter()
            .any(|step| matches!(step, Step::Fixed(it) if it.changes == Registers::ALL))
        {
            continue;
        }
        let (own, counters, linear, prepared, followers) = Default::default();
        let mut reducer =
            Reducer { code, run, writes: own, counters, linear, prepared, followers, added: &mut added };
        reducer.find_counters(&labels);
        reducer.run.clone().for_each(|index| reducer.rewrite(index, &writes));
    }
    code.insert(added);
}

/// The constant that a variable holds just before the step.
pub(super) fn constant_before(steps: &mut [Step], index: usize, var: Var) -> Option<Value> {
    for step in steps[..index].iter_mut().rev().take(START_REACH) {
        let mut is_written = false;
        step.for_each_var(|&mut other, writes| is_written |= writes && other == var);
        match *step {
            Step::Move(Value::Var(_), constant @ Value::Constant(None, _)) if is_written => {
                return Some(constant);
            }
            Step::Label(_) => return None,
            _ if is_written => return None,
            _ => {}
        }
    }
    None
}

impl Reducer<'_> {
    fn is_invariant(&self, value: Value) -> bool {
        matches!(value, Value::Constant(..))
            || matches!(value, Value::Var(var) if !self.writes.contains_key(&var))
    }

    fn find_counters(&mut self, labels: &SecondaryMap<Name, (usize, Vec<usize>)>) {
        for step in &mut self.code.steps[self.run.clone()] {
            step.for_each_var(|&mut var, is_written| {
                if is_written {
                    *self.writes.entry(var).or_default() += 1;
                }
            });
        }
        let test = Some(self.run.end - 2).filter(|&test| matches!(self.code.steps[test], Step::Use(Cmp, ..)));
        // How far the jumps so far may skip. One to the top skips all the rest.
        let mut skipped = 0;
        for at in self.run.clone() {
            for &label in self.code.steps[at].targets().iter().filter(|_| at + 1 < self.run.end) {
                let target =
                    if labels[label].0 == self.run.start { self.run.end - 1 } else { labels[label].0 };
                skipped = if self.run.contains(&target) { skipped.max(target) } else { skipped };
            }
            if let Step::Compute(Add, Value::Var(counter), left, Some(right)) = self.code.steps[at]
                && let Some(stride) =
                    [(left, right), (right, left)].iter().find(|it| it.0 == counter.into()).map(|it| it.1)
                && self.writes[&counter] == 1
                && self.is_invariant(stride)
            {
                // Just before the test, the counter's own step should come last, for the sake of its flags.
                let is_last = test.is_some_and(|test| {
                    self.code.steps[at + 1..test].iter().all(|step| matches!(step, Step::Comment(..)))
                });
                let is_regular = skipped < at && !is_last && matches!(stride, Value::Constant(None, _));
                self.counters.insert(
                    counter,
                    Counter { at, followers_at: test.filter(|_| is_regular).unwrap_or(at), stride },
                );
            }
        }
        // A jump to the top after the counter's step would skip the followers'.
        if skipped == self.run.end - 1 {
            self.counters.values_mut().for_each(|counter| counter.followers_at = counter.at);
        }
    }

    fn linear(&mut self, value: Value, index: usize) -> Option<Linear> {
        let Value::Var(var) = value else { return None };
        let Some(&Counter { at, followers_at, stride }) = self.counters.get(&var) else {
            return self.linear.get(&var).copied();
        };
        let start = constant_before(&mut self.code.steps, self.run.start, var).unwrap_or(value);
        let offset = match stride {
            Value::Constant(None, step) if at < index && at < followers_at => step.into(),
            _ => 0,
        };
        Some(Linear { counter: var, start, stride, offset, is_derived: false, is_scaled: false })
    }

    /// Works out `left op right` before the loop.
    fn prepare(&mut self, op: Mnemonic, left: Value, right: Value) -> Value {
        let number =
            |value| if let Value::Constant(None, number) = value { Some(i64::from(number)) } else { None };
        match (op, number(left), number(right)) {
            (Add, Some(left), Some(right)) => return Value::number(left + right),
            (Imul, Some(left), Some(right)) => return Value::number(left * right),
            (Shl, Some(left), _) => return Value::number(left << 1),
            (Add | Imul, Some(_), None) if right.var().is_some() => return self.prepare(op, right, left),
            (Add, Some(0), _) => return right,
            (Add, _, Some(0)) | (Imul, _, Some(1)) => return left,
            (Imul, _, Some(0)) => return right,
            _ => {}
        }
        *self.prepared.entry((op as u8, left, right)).or_insert_with(|| {
            let result = self.code.new_var().into();
            self.added.push((self.run.start, Step::Compute(op, result, left, Some(right))));
            result
        })
    }

    fn follower(&mut self, linear: Linear) -> Var {
        *self.followers.entry((linear.counter, linear.start, linear.stride)).or_insert_with(|| {
            let (var, at) = (self.code.new_var(), self.counters[&linear.counter].followers_at);
            self.added.push((self.run.start, Step::Move(var.into(), linear.start)));
            self.added.push((at, Step::Compute(Add, var.into(), var.into(), Some(linear.stride))));
            var
        })
    }

    fn derive(&mut self, op: Mnemonic, linear: Linear, other: Value) -> Option<Linear> {
        let mut derived = Linear { is_derived: true, ..linear };
        match (op, other) {
            (Add, Value::Constant(None, more)) => {
                return Some(Linear { offset: linear.offset + i64::from(more), ..linear });
            }
            (Add | Sub, _) => derived.start = self.prepare(op, linear.start, other),
            (Shl | Imul, _) => {
                let factor = match other {
                    _ if op == Shl => Some(2),
                    Value::Constant(None, factor) => Some(factor),
                    _ => None,
                };
                let start = self.prepare(
                    Add,
                    linear.start,
                    Value::number(if factor.is_some() { 0 } else { linear.offset }),
                );
                derived.offset = (linear.offset * i64::from(factor.unwrap_or(0))) % 0x10000;
                (derived.start, derived.stride) =
                    (self.prepare(op, start, other), self.prepare(op, linear.stride, other));
                derived.is_scaled = true;
            }
            _ => return None,
        }
        Some(derived)
    }

    /// `writes` counts those of the whole function.
    fn rewrite(&mut self, index: usize, writes: &SecondaryMap<Var, u32>) {
        let mut step = std::mem::replace(&mut self.code.steps[index], Step::Open);
        step.for_each_value(|value, _| self.rewrite_address(value, index));
        let linear = match step {
            Step::Move(Value::Var(_), from) => self.linear(from, index),
            Step::Compute(op, Value::Var(_), left, Some(right)) => {
                let is_swapped = matches!(op, Add | Imul) && self.is_invariant(left);
                let (moving, fixed) = if is_swapped { (right, left) } else { (left, right) };
                let linear = self.linear(moving, index).filter(|_| self.is_invariant(fixed));
                linear.and_then(|linear| self.derive(op, linear, fixed))
            }
            _ => None,
        };
        match (step.pure_result(), linear) {
            (Some(var), _)
                if self.counters.get(&var).is_some_and(|counter| counter.followers_at == index) =>
            {
                self.linear = FxHashMap::default()
            }
            (Some(var), _) if self.counters.contains_key(&var) => {}
            (Some(var), Some(linear)) => {
                self.linear.extend((writes[var] == 1).then_some((var, linear)));
                if linear.is_scaled {
                    step = match (self.follower(linear).into(), Value::number(linear.offset)) {
                        (follower, Value::Constant(_, 0)) => Step::Move(var.into(), follower),
                        (follower, offset) => Step::Compute(Add, var.into(), follower, Some(offset)),
                    };
                }
            }
            _ => {}
        }
        self.code.steps[index] = step;
    }

    fn rewrite_address(&mut self, value: &mut Value, index: usize) {
        let Value::Memory(address, _) = value else { return };
        let [first, second] = address.vars.map(|var| var.map(Value::Var));
        let fixed = |other: Option<Value>| {
            other.map_or(Some(Value::number(0)), |it| Some(it).filter(|&it| self.is_invariant(it)))
        };
        let Some((Some(moving), fixed)) = [(first, fixed(second)), (second, fixed(first))]
            .into_iter()
            .find_map(|(moving, fixed)| Some((moving, fixed?)))
        else {
            return;
        };
        let linear = self.linear(moving, index).filter(|linear| linear.is_derived);
        if let Some(linear) = linear.and_then(|linear| self.derive(Add, linear, fixed)) {
            *address = address.plus(linear.offset);
            address.vars = [Some(self.follower(linear)), None];
        }
    }
}
