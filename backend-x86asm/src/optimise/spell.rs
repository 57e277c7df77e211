//! Spells a step as instructions, once its variables have their places. The allocator weighs its choices by
//! this same code.
//!
//! What an instruction cannot take where it lies passes through a register that is free, or else through one that
//! is pushed for the moment. Nothing that follows a comparison here changes the flags.

use cranelift_entity::SecondaryMap;

use super::steps::{Address, Base, Fixed, Name, Registers, Step, Value, Var};
use crate::asm::Mnemonic::{self, *};
use crate::asm::Reg::{self, Ax, Bx, Cx, Di, Dx, Si};
use crate::asm::{Line, Width};

const POINTERS: &[Reg] = &[Bx, Si, Di];
const INDICES: &[Reg] = &[Si, Di];
const WITH_BYTES: &[Reg] = &[Ax, Dx, Cx, Bx];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    Reg(Reg),
    Constant(Option<Name>, i32),
    Memory { base: Base, offset: i32, regs: [Option<Reg>; 2], width: Width },
}

/// Where instructions go: to the text, or to a sum of costs.
pub(super) trait Sink {
    fn put(&mut self, mnemonic: Mnemonic, operands: &[Place]);
    /// What is the same wherever the variables lie.
    fn lines(&mut self, lines: &[Line]);
    /// Pushes a register at the latest [`Step::Open`].
    fn save_early(&mut self, reg: Reg);
}

pub(super) struct Speller<'a, S> {
    homes: &'a SecondaryMap<Var, Option<Reg>>,
    sink: &'a mut S,
    /// The registers of the variables that are live after the step.
    live: Registers,
    /// Those that the step names as operands, and those that it uses in any way.
    operands: Registers,
    used: Registers,
    borrowed: [Option<Reg>; 2],
    /// Whether `live` has had any bearing.
    is_sensitive: bool,
}

/// Gives whether other live registers might have changed the outcome.
pub(super) fn spell(
    step: &Step,
    homes: &SecondaryMap<Var, Option<Reg>>,
    live: Registers,
    sink: &mut impl Sink,
) -> bool {
    let none = Registers::default();
    let mut speller =
        Speller { homes, sink, live, operands: none, used: none, borrowed: [None; 2], is_sensitive: false };
    speller.step(step);
    speller.give_back();
    speller.is_sensitive
}

impl Place {
    fn reg(self) -> Option<Reg> {
        if let Place::Reg(reg) = self { Some(reg) } else { None }
    }

    fn names(self, reg: Reg) -> bool {
        self == Place::Reg(reg) || matches!(self, Place::Memory { regs, .. } if regs.contains(&Some(reg)))
    }
}

fn is_pair(first: Reg, second: Reg) -> bool {
    matches!((first, second), (Bx, Si | Di) | (Si | Di, Bx))
}

impl<S: Sink> Speller<'_, S> {
    fn step(&mut self, step: &Step) {
        match *step {
            Step::Move(to, from) => {
                let spare = self.survey(to, &[from]);
                let (to, from) = (self.place(to, None), self.place(from, spare));
                self.copy(to, from);
            }
            Step::Lea(to, address) => {
                let spare = self.survey(to.into(), &[address.word()]);
                let (to, address) = (self.home(to), self.place(address.word(), spare));
                let reg = Place::Reg(to.reg().unwrap_or_else(|| self.scratch(&Registers::GENERAL, None)));
                self.sink.put(Lea, &[reg, address]);
                self.copy(to, reg);
            }
            Step::Compute(op, to, left, right) => {
                let spare = self.survey(to, &[left, right.unwrap_or(left)]);
                let saved = if op == Imul {
                    self.live_across(Registers::of(&[Ax, Dx]), to.var())
                } else {
                    Registers::default()
                };
                saved.iter().for_each(|reg| self.sink.put(Push, &[Place::Reg(reg)]));
                let first = self.place(left, spare);
                let (to, second) = (
                    if to == left { first } else { self.place(to, None) },
                    right.map(|it| self.place(it, spare)),
                );
                self.compute(op, to, first, second);
                self.give_back();
                saved.iter().rev().for_each(|reg| self.sink.put(Pop, &[Place::Reg(reg)]));
            }
            Step::Use(op, left, right) => {
                self.survey(left, &[left, right.unwrap_or(left)]);
                match (self.place(left, None), right.map(|it| self.place(it, None))) {
                    (left, Some(right)) => self.combine(op, left, right),
                    (only, None) => self.sink.put(op, &[only]),
                }
            }
            Step::Switch(target, _) => {
                let target = self.place(target, None);
                self.sink.put(Jmp, &[target]);
            }
            Step::Fixed(ref fixed) => self.fixed(fixed),
            Step::Guard(ref guard) => {
                for &value in &guard.pushed {
                    let place = self.place(value, None);
                    self.sink.put(Push, &[place]);
                }
                self.sink.lines(&guard.failure);
            }
            Step::Line(ref line) => self.sink.lines(std::slice::from_ref(line)),
            Step::Comment(..) | Step::Label(_) | Step::Jump(..) | Step::Open => {}
        }
    }

    /// Notes the registers of the operands. Gives the destination's, if it may first serve for an address.
    fn survey(&mut self, to: Value, sources: &[Value]) -> Option<Reg> {
        for value in sources.iter().chain([&to]) {
            let (operand, vars) = match *value {
                Value::Memory(address, _) => (None, address.vars),
                _ => (value.var(), [value.var(), None]),
            };
            self.operands =
                operand.and_then(|var| self.homes[var]).into_iter().fold(self.operands, Registers::with);
            self.used = vars.into_iter().filter_map(|var| self.homes[var?]).fold(self.used, Registers::with);
        }
        let home = |value: &Value| self.homes[value.var()?];
        home(&to).filter(|&reg| sources.iter().all(|source| home(source) != Some(reg)))
    }

    fn home(&self, var: Var) -> Place {
        let slot = Place::Memory { base: Base::Spill(var), offset: 0, regs: [None; 2], width: Width::Word };
        self.homes[var].map_or(slot, Place::Reg)
    }

    fn place(&mut self, value: Value, spare: Option<Reg>) -> Place {
        match value {
            Value::Var(var) => self.home(var),
            Value::Byte(var) => match self.home(var) {
                Place::Memory { base, offset, regs, .. } => {
                    Place::Memory { base, offset, regs, width: Width::Byte }
                }
                home => Place::Reg(home.reg().expect("a home is a slot or a register").low()),
            },
            Value::Constant(name, number) => Place::Constant(name, number),
            Value::StackPointer => Place::Reg(Reg::Sp),
            Value::Memory(address, width) => Place::Memory {
                base: address.base,
                offset: address.offset,
                regs: self.reach(address, spare),
                width,
            },
        }
    }

    /// Gets an address's variables into registers that the 8086 can add up.
    fn reach(&mut self, address: Address, spare: Option<Reg>) -> [Option<Reg>; 2] {
        let class = if address.is_in_frame() { INDICES } else { POINTERS };
        let fitting = |place: Place| place.reg().filter(|reg| class.contains(reg));
        let (first, second) = match address.vars.map(|var| var.map(|var| self.home(var))) {
            [Some(first), Some(second)] => (first, second),
            [Some(only), None] => {
                let reg = fitting(only).unwrap_or_else(|| self.scratch(class, spare));
                self.copy(Place::Reg(reg), only);
                return [Some(reg), None];
            }
            _ => return [None; 2],
        };
        if first.reg().zip(second.reg()).is_some_and(|(first, second)| is_pair(first, second)) {
            return [first.reg(), second.reg()];
        }
        for (placed, other) in [(first, second), (second, first)] {
            let Some(placed) = fitting(placed) else { continue };
            if let Some(partner) = self.free(if placed == Bx { INDICES } else { &[Bx] }, spare) {
                self.copy(Place::Reg(partner), other);
                return [Some(placed), Some(partner)];
            } else if spare == Some(placed) || !(self.live | self.operands).has(placed) {
                self.sink.put(Add, &[Place::Reg(placed), other]);
                return [Some(placed), None];
            }
        }
        let sum = Place::Reg(self.scratch(class, spare));
        let (first, second) = if sum == second { (second, first) } else { (first, second) };
        self.copy(sum, first);
        self.sink.put(Add, &[sum, second]);
        [sum.reg(), None]
    }

    fn free(&mut self, class: &[Reg], spare: Option<Reg>) -> Option<Reg> {
        self.is_sensitive = true;
        let unused = class.iter().copied().find(|&reg| !(self.live | self.used).has(reg));
        let reg = unused.or(spare.filter(|reg| class.contains(reg)))?;
        self.used = self.used.with(reg);
        Some(reg)
    }

    fn scratch(&mut self, class: &[Reg], spare: Option<Reg>) -> Reg {
        self.free(class, spare).unwrap_or_else(|| {
            let candidates = class.iter().copied().filter(|&reg| !self.operands.has(reg));
            let reg = candidates.min_by_key(|&reg| self.used.has(reg)).expect("no step has so many operands");
            self.sink.put(Push, &[Place::Reg(reg)]);
            self.borrowed = [Some(reg), self.borrowed[0]];
            self.used = self.used.with(reg);
            reg
        })
    }

    fn give_back(&mut self) {
        std::mem::take(&mut self.borrowed)
            .into_iter()
            .flatten()
            .for_each(|reg| self.sink.put(Pop, &[Place::Reg(reg)]));
    }

    fn copy(&mut self, to: Place, from: Place) {
        if to != from {
            self.combine(Mov, to, from);
        }
    }

    /// Only one operand of an instruction can be memory.
    fn combine(&mut self, op: Mnemonic, to: Place, mut from: Place) {
        if let (Place::Memory { .. }, Place::Memory { width, .. }) = (to, from) {
            let reg = if width == Width::Byte {
                self.scratch(WITH_BYTES, None).low()
            } else {
                self.scratch(&Registers::GENERAL, None)
            };
            self.sink.put(Mov, &[Place::Reg(reg), std::mem::replace(&mut from, Place::Reg(reg))]);
        }
        self.sink.put(op, &[to, from]);
    }

    fn compute(&mut self, op: Mnemonic, to: Place, mut left: Place, mut right: Option<Place>) {
        let accumulator = if op == Imul { Place::Reg(Ax) } else { to };
        let needs =
            |place: Place| place == accumulator || accumulator.reg().is_some_and(|reg| place.names(reg));
        if let Some(right) =
            right.as_mut().filter(|_| matches!(op, Add | And | Or | Xor | Imul) && left != accumulator)
            && (needs(*right) || matches!(left, Place::Constant(..)))
        {
            std::mem::swap(&mut left, right);
        }
        let through = match (right, to) {
            (Some(right), _) if op == Imul => {
                self.copy(accumulator, left);
                self.sink.put(Imul, &[right]);
                return self.copy(to, accumulator);
            }
            _ if to == left => to,
            (Some(right), Place::Reg(_))
                if op == Add
                    && let Some(sum) = as_address(left, right) =>
            {
                return self.sink.put(Lea, &[to, sum]);
            }
            (Some(right), Place::Reg(_)) if op == Sub && needs(right) && !needs(left) => {
                self.copy(to, right);
                self.sink.put(Neg, &[to]);
                return self.sink.put(Add, &[to, left]);
            }
            (_, Place::Reg(_)) if !right.is_some_and(needs) => to,
            _ => {
                self.is_sensitive = true;
                let is_spent =
                    |&reg: &Reg| !self.live.has(reg) && !right.is_some_and(|right| right.names(reg));
                Place::Reg(
                    left.reg().filter(is_spent).unwrap_or_else(|| self.scratch(&Registers::GENERAL, None)),
                )
            }
        };
        self.copy(through, left);
        match right {
            Some(right) => self.combine(op, through, right),
            None => self.sink.put(op, &[through]),
        }
        self.copy(to, through);
    }

    /// The registers among `changed` whose variables outlive the step.
    fn live_across(&mut self, changed: Registers, written: impl IntoIterator<Item = Var>) -> Registers {
        self.is_sensitive = true;
        let homes = written.into_iter().filter_map(|var| self.homes[var]);
        homes.fold(self.live, Registers::without).shared_with(changed)
    }

    fn fixed(&mut self, fixed: &Fixed) {
        let mut inputs = [None; 6];
        for (input, &(reg, value)) in inputs.iter_mut().zip(&fixed.inputs) {
            *input = Some((reg, self.place(value, None))).filter(|&(reg, from)| from != Place::Reg(reg));
        }
        let changed = inputs.iter().flatten().fold(fixed.changes, |changed, &(reg, _)| changed.with(reg));
        let written =
            fixed.outputs.iter().map(|output| output.1).chain(fixed.popped.iter().filter_map(|it| it.var()));
        let saved = self.live_across(changed, written);
        for reg in saved.iter() {
            if fixed.is_opened { self.sink.save_early(reg) } else { self.sink.put(Push, &[Place::Reg(reg)]) }
        }
        self.copy_at_once(inputs);
        self.sink.lines(&fixed.body);
        let mut outputs = [None; 6];
        for (output, &(reg, var)) in outputs.iter_mut().zip(&fixed.outputs) {
            match self.home(var) {
                Place::Reg(home) => *output = Some((home, Place::Reg(reg))),
                slot => self.copy(slot, Place::Reg(reg)),
            }
        }
        self.copy_at_once(outputs);
        for &value in &fixed.popped {
            let place = self.place(value, None);
            self.sink.put(Pop, &[place]);
        }
        saved.iter().rev().for_each(|reg| self.sink.put(Pop, &[Place::Reg(reg)]));
    }

    /// Fills registers as if all the sources were read first.
    fn copy_at_once(&mut self, mut copies: [Option<(Reg, Place)>; 6]) {
        loop {
            copies.iter_mut().for_each(|copy| _ = copy.take_if(|(to, from)| *from == Place::Reg(*to)));
            let Some(first) = copies.iter().position(Option::is_some) else { return };
            let is_read = |reg: Reg| copies.iter().flatten().any(|(_, from)| *from == Place::Reg(reg));
            let ready = copies.iter().position(|copy| copy.is_some_and(|(to, _)| !is_read(to)));
            let Some((to, from)) = copies[ready.unwrap_or(first)].take() else { return };
            if ready.is_some() {
                self.sink.put(Mov, &[Place::Reg(to), from]);
                continue;
            }
            // Only cycles are left.
            self.sink.put(
                Xchg,
                &if from == Place::Reg(Ax) { [from, Place::Reg(to)] } else { [Place::Reg(to), from] },
            );
            let readers = copies.iter_mut().flatten().filter(|(_, source)| *source == Place::Reg(to));
            readers.for_each(|(_, source)| *source = from);
        }
    }
}

/// The sum as `lea` takes it.
fn as_address(left: Place, right: Place) -> Option<Place> {
    let (base, offset, regs) = match (left, right) {
        (Place::Reg(reg @ (Bx | Si | Di)), Place::Constant(name, offset)) => {
            (name.map_or(Base::Zero, Base::Name), offset, [Some(reg), None])
        }
        (Place::Reg(first), Place::Reg(second)) if is_pair(first, second) => {
            (Base::Zero, 0, [Some(first), Some(second)])
        }
        _ => return None,
    };
    Some(Place::Memory { base, offset, regs, width: Width::Word })
}
