//! Gives each variable a register, or leaves it in the frame.
//!
//! The 8086's registers all differ in what they can do, so a choice is judged by the instructions that `spell`
//! then writes, each weighed by how often it runs. The variables choose in turn, the busiest first. Then each tries
//! to take another's register, and the change stays if the total falls.
//!
//! It assumes only that variables in conflict get different registers: any such choice is correct. The search stops
//! after a fixed amount of work for each step.

use std::cmp::Reverse;

use cranelift_entity::SecondaryMap;

use super::flow::{Liveness, weights};
use super::spell::{Place, Sink, spell};
use super::steps::{Base, Code, Registers, Step, Value, Var};
use crate::asm::{Line, Mnemonic, Reg};

/// An instruction of weight 1 costs as much as so many bytes.
const BYTES_PER_WEIGHT: i64 = 2;
/// What making and leaving a frame costs: five instructions in nine bytes.
const FRAME_COST: i64 = 5 * 2 * BYTES_PER_WEIGHT + 9;
const MAX_EVICTED: usize = 6;
const MAX_ROUNDS: usize = 3;
const WORK_PER_STEP: usize = 300;

pub(super) struct Allocation {
    pub homes: SecondaryMap<Var, Option<Reg>>,
    /// The registers that are live after each step.
    pub live: Vec<Registers>,
    /// For a variable in the frame, the number of its word there.
    pub slots: SecondaryMap<Var, Option<u32>>,
}

struct Allocator<'a> {
    steps: &'a [Step],
    weights: Vec<i64>,
    liveness: Liveness,
    conflicts: SecondaryMap<Var, Vec<Var>>,
    /// The steps after which a variable is live.
    lives: SecondaryMap<Var, Vec<usize>>,
    is_byte: SecondaryMap<Var, bool>,
    homes: SecondaryMap<Var, Option<Reg>>,
    /// For each step, how many live variables each register holds.
    tenants: Vec<[u16; 8]>,
    costs: Vec<Outcome>,
    total: i64,
    /// What each variable in the frame adds to the total.
    spill_cost: i64,
    work: usize,
}

/// What a step comes to, with the variables where they are.
#[derive(Clone, Copy, Default)]
struct Outcome {
    cost: i64,
    /// It depends on which registers are live.
    is_sensitive: bool,
    /// It would take fewer instructions with its variables in the right places.
    is_wasteful: bool,
}

#[derive(Default)]
struct Cost {
    instructions: i64,
    bytes: i64,
}

impl Sink for Cost {
    fn put(&mut self, mnemonic: Mnemonic, operands: &[Place]) {
        let bytes = |operand: &Place| match operand {
            Place::Reg(_) => 0,
            Place::Memory { base: Base::Name(_), .. } => 2,
            _ => 1,
        };
        // This becomes part of `loop`.
        if mnemonic == Mnemonic::Dec && operands == [Place::Reg(Reg::Cx)] {
            return;
        }
        let is_short = matches!((mnemonic, operands), (Mnemonic::Push | Mnemonic::Pop, [Place::Reg(_)]));
        self.instructions += 1;
        self.bytes += if is_short { 1 } else { 2 + operands.iter().map(bytes).sum::<i64>() };
    }

    fn lines(&mut self, _: &[Line]) {}

    fn save_early(&mut self, reg: Reg) {
        self.put(Mnemonic::Push, &[Place::Reg(reg)]);
    }
}

/// `has_frame` says that the procedure makes one anyway.
pub(super) fn allocate(code: &mut Code, has_frame: bool) -> Allocation {
    let liveness = Liveness::new(code);
    let (conflicts, mut is_byte, mut lives) =
        (liveness.conflicts(code), SecondaryMap::new(), SecondaryMap::<_, Vec<_>>::new());
    let (weights, mut importance) = (weights(&code.steps), SecondaryMap::<Var, i64>::new());
    for (index, step) in code.steps.iter_mut().enumerate() {
        step.for_each_value(|value, _| match *value {
            Value::Byte(var) => is_byte[var] = true,
            // An address must be in a register, so it counts twice.
            Value::Memory(address, _) => {
                address.vars.iter().flatten().for_each(|&var| importance[var] += weights[index])
            }
            _ => {}
        });
        step.for_each_var(|&mut var, _| importance[var] += weights[index] + 1);
        liveness.after[index].iter().for_each(|&var| lives[var].push(index));
    }
    let named: Vec<_> = code.vars.keys().filter(|&var| importance[var] > 0).collect();
    let mut order: Vec<_> = named.iter().copied().filter(|&var| !liveness.is_unknown[var]).collect();
    order.sort_by_key(|&var| Reverse(importance[var]));
    let (steps, count) = (&code.steps[..], code.steps.len());
    let mut allocator = Allocator {
        steps,
        weights,
        liveness,
        conflicts,
        lives,
        is_byte,
        homes: SecondaryMap::new(),
        tenants: vec![[0; 8]; count],
        costs: vec![Outcome::default(); count],
        total: 0,
        spill_cost: if has_frame { 0 } else { FRAME_COST },
        work: 0,
    };
    (0..count).for_each(|index| allocator.update(index));
    order.iter().for_each(|&var| allocator.choose(var));
    allocator.work = 0;
    allocator.improve(&order);
    if !has_frame && order.iter().any(|&var| allocator.homes[var].is_none()) {
        (allocator.spill_cost, allocator.work) = (0, 0);
        allocator.improve(&order);
    }
    let live = (0..count).map(|index| allocator.live(index)).collect();
    Allocation { slots: allocator.share_slots(&named), homes: allocator.homes, live }
}

impl Allocator<'_> {
    fn live(&self, index: usize) -> Registers {
        let taken = Registers::GENERAL.into_iter().filter(|&reg| self.tenants[index][reg as usize] > 0);
        taken.fold(Registers::default(), Registers::with)
    }

    fn update(&mut self, index: usize) {
        let (step, mut cost) = (&self.steps[index], Cost::default());
        let is_sensitive = spell(step, &self.homes, self.live(index), &mut cost);
        // What a guard spells is its failure.
        let weight = if let Step::Guard(_) = step { 0 } else { self.weights[index] };
        let least = match step {
            Step::Move(Value::Var(_), Value::Var(_)) | Step::Fixed(_) => 0,
            _ => 1,
        };
        let is_wasteful = weight > 0 && cost.instructions > least;
        let cost = cost.instructions * weight * BYTES_PER_WEIGHT + cost.bytes;
        self.total += cost
            - std::mem::replace(&mut self.costs[index], Outcome { cost, is_sensitive, is_wasteful }).cost;
        self.work += 1;
    }

    fn place(&mut self, var: Var, home: Option<Reg>) {
        let old = std::mem::replace(&mut self.homes[var], home);
        if old == home {
            return;
        }
        self.total += self.spill_cost * (i64::from(home.is_none()) - i64::from(old.is_none()));
        for at in 0..self.lives[var].len() {
            let index = self.lives[var][at];
            old.into_iter().for_each(|reg| self.tenants[index][reg as usize] -= 1);
            home.into_iter().for_each(|reg| self.tenants[index][reg as usize] += 1);
            if self.costs[index].is_sensitive {
                self.update(index);
            }
        }
        self.work += self.lives[var].len() / 16;
        (0..self.liveness.mentions[var].len()).for_each(|at| self.update(self.liveness.mentions[var][at]));
    }

    fn suits(&self, var: Var, reg: Reg) -> bool {
        !(self.is_byte[var] && matches!(reg, Reg::Si | Reg::Di))
    }

    /// Moves a variable to the best place that no other has.
    fn choose(&mut self, var: Var) {
        let free = self.conflicts[var]
            .iter()
            .filter_map(|&other| self.homes[other])
            .fold(Registers::ALL, Registers::without);
        let mut best = (i64::MAX, None);
        for home in free.iter().map(Some).chain([None]) {
            if home.is_none_or(|reg| self.suits(var, reg)) {
                self.place(var, home);
                best = if self.total < best.0 { (self.total, home) } else { best };
            }
        }
        self.place(var, best.1);
    }

    fn could_gain(&self, var: Var) -> bool {
        let is_saved =
            |&index: &usize| self.costs[index].is_wasteful && matches!(self.steps[index], Step::Fixed(_));
        self.homes[var].is_none()
            || self.liveness.mentions[var].iter().any(|&index| self.costs[index].is_wasteful)
            || self.lives[var].iter().any(is_saved)
    }

    fn improve(&mut self, order: &[Var]) {
        for _ in 0..MAX_ROUNDS {
            let before = self.total;
            for &var in order {
                if self.work > WORK_PER_STEP * self.steps.len() {
                    return;
                }
                if !self.could_gain(var) {
                    continue;
                }
                self.choose(var);
                for reg in Registers::GENERAL {
                    if self.suits(var, reg) && self.homes[var] != Some(reg) && !self.try_exchange(var, reg) {
                        self.try_eviction(var, reg);
                    }
                }
            }
            if self.total == before {
                return;
            }
        }
    }

    /// Makes a change to these variables' places, and takes it back unless it gains.
    fn attempt(&mut self, vars: &[Var], change: impl FnOnce(&mut Self)) -> bool {
        let (total, homes): (_, Vec<_>) = (self.total, vars.iter().map(|&var| self.homes[var]).collect());
        change(self);
        let gains = self.total < total;
        if !gains {
            vars.iter().zip(homes).for_each(|(&var, home)| self.place(var, home));
        }
        gains
    }

    /// Swaps two registers among the variables that conflicts and copies link to this one.
    fn try_exchange(&mut self, var: Var, reg: Reg) -> bool {
        let Some(own) = self.homes[var] else { return false };
        let other = |home| if home == Some(own) { reg } else { own };
        let mut linked = vec![var];
        for at in 0..=2 * MAX_EVICTED {
            let Some(&next) = linked.get(at) else { break };
            let wanted = other(self.homes[next]);
            if at == 2 * MAX_EVICTED || !self.suits(next, wanted) {
                return false;
            }
            self.work += self.conflicts[next].len() / 16;
            for &rival in self.conflicts[next].iter().filter(|&&rival| self.homes[rival] == Some(wanted)) {
                if !linked.contains(&rival) && linked.len() <= 2 * MAX_EVICTED {
                    linked.push(rival);
                }
            }
        }
        let swap = |allocator: &mut Self| {
            linked.iter().for_each(|&var| allocator.place(var, Some(other(allocator.homes[var]))))
        };
        linked.len() > 1 && self.attempt(&linked, swap)
    }

    fn try_eviction(&mut self, var: Var, reg: Reg) {
        let rivals = self.conflicts[var].iter().copied().filter(|&other| self.homes[other] == Some(reg));
        let moved: Vec<_> = [var].into_iter().chain(rivals).collect();
        if (2..=1 + MAX_EVICTED).contains(&moved.len()) {
            self.attempt(&moved, |allocator| {
                allocator.place(var, Some(reg));
                moved[1..].iter().for_each(|&rival| allocator.choose(rival));
            });
        }
    }

    /// Variables that are not in conflict share a word of the frame, and first the two sides of a copy.
    fn share_slots(&self, vars: &[Var]) -> SecondaryMap<Var, Option<u32>> {
        let mut slots = SecondaryMap::<Var, Option<u32>>::new();
        let (unknown, known): (Vec<Var>, _) = vars.iter().partition(|&&var| self.liveness.is_unknown[var]);
        let mut count = 0;
        for var in known.into_iter().filter(|&var| self.homes[var].is_none()) {
            let mut taken: Vec<u32> = self.conflicts[var].iter().filter_map(|&other| slots[other]).collect();
            taken.sort_unstable();
            let partner = |&index: &usize| match self.steps[index] {
                Step::Move(Value::Var(to), Value::Var(from)) => slots[to].or(slots[from]),
                _ => None,
            };
            let shared = self.liveness.mentions[var]
                .iter()
                .filter_map(partner)
                .find(|slot| taken.binary_search(slot).is_err());
            let slot = shared
                .unwrap_or_else(|| taken.into_iter().fold(0, |slot, taken| slot + u32::from(slot == taken)));
            (slots[var], count) = (Some(slot), count.max(slot + 1));
        }
        unknown.into_iter().zip(count..).for_each(|(var, slot)| slots[var] = Some(slot));
        slots
    }
}
