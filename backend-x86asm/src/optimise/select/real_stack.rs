//! `double`s, in the 8087's stack. A result stays there until it is dead, or a call or a lack of room sends it
//! to its slot. The first way to a label settles what the stack holds there, and later ways conform.
//!
//! ```text
//! s = s + x * x       →       fld st(1);  fmul st, st(0);  faddp st(1), st
//! ```
//!
//! Each call takes an empty stack, but for its arguments. The library's conversions need one free register.

use cranelift_entity::SecondaryMap;
use oedc_quads::{Callee, Const, Function, Label, LocalId, Op, Operand, Place, Repr};

use super::Selector;
use super::calls::spares_reals;
use crate::asm::Mnemonic::{self, *};
use crate::asm::Operand::Stack as St;
use crate::asm::{Width, instruction};
use crate::optimise::steps::{Address, Base, Step, Value};

/// Of the eight registers, two are left to work in.
const RESIDENTS: usize = 6;

#[derive(Default)]
pub(super) struct Stack {
    /// The slot whose value each register holds, up to the top. `None` is a value that no local has.
    pub entries: Vec<Option<LocalId>>,
    is_unreached: bool,
    labels: SecondaryMap<Label, Landing>,
    /// How many of the quads before each one empty the stack.
    calls_before: Vec<u32>,
}

#[derive(Clone, Default)]
struct Landing {
    entries: Option<Vec<Option<LocalId>>>,
    index: usize,
    /// How many ways lead to it, and the last quad that jumps to it.
    ways: u32,
    last_jump: usize,
}

impl Stack {
    pub(super) fn new(function: &Function) -> Stack {
        let mut stack = Stack { calls_before: vec![0], ..Stack::default() };
        for (index, quad) in function.quads.iter().enumerate() {
            if let Op::Label(label) = quad.op {
                stack.labels[label].index = index;
                stack.labels[label].ways +=
                    u32::from(index == 0 || function.quads[index - 1].op.falls_through());
            }
            for label in quad.op.targets() {
                let landing = &mut stack.labels[label];
                (landing.ways, landing.last_jump) = (landing.ways + 1, index);
                if let Op::Switch { .. } = quad.op {
                    landing.entries = Some(Vec::new());
                }
            }
            let empties = matches!(&quad.op, Op::Call(call)
                if !matches!(call.callee, Callee::Library(function) if spares_reals(function)));
            stack.calls_before.push(stack.calls_before[index] + u32::from(empties));
        }
        stack
    }

    /// How far below the top a slot's value is.
    fn depth(&self, slot: LocalId) -> Option<u8> {
        self.entries.iter().rev().position(|&entry| entry == Some(slot)).map(|depth| depth as u8)
    }
}

impl Selector<'_, '_> {
    /// The slot of a local that may stay in the 8087.
    fn real_slot(&self, operand: Operand) -> Option<LocalId> {
        let Operand::Read(Place::Local(local)) = operand else { return None };
        (self.repr(local) == Repr::Double && self.out.slots.is_private(local))
            .then(|| self.out.slots.owner(local))
    }

    pub(super) fn real_depth(&self, operand: Operand) -> Option<u8> {
        self.reals.depth(self.real_slot(operand)?)
    }

    /// Whether the current quad is the last to need the slot's value.
    fn is_spent(&self, slot: LocalId) -> bool {
        let mut written =
            self.function.quads.get(self.index).into_iter().flat_map(|quad| quad.op.written_locals());
        !self.out.slots.is_live_after(slot, self.index) || written.any(|to| self.out.slots.owner(to) == slot)
    }

    /// The depth of an operand that the current quad may destroy.
    pub(super) fn spent_depth(&self, operand: Operand) -> Option<u8> {
        self.reals.depth(self.real_slot(operand).filter(|&slot| self.is_spent(slot))?)
    }

    fn exchange(&mut self, depth: u8) {
        if depth > 0 {
            self.put_line(instruction!(Fxch, St(depth)));
            let top = self.reals.entries.len() - 1;
            self.reals.entries.swap(top, top - usize::from(depth));
        }
    }

    fn discard(&mut self, depth: u8) {
        self.put_line(instruction!(Fstp, St(depth)));
        self.reals.entries.swap_remove(self.reals.entries.len() - 1 - usize::from(depth));
    }

    /// Waits for the store, since the 8086 would not.
    pub(super) fn pop_real_to(&mut self, address: Address) {
        self.put(Step::Use(Fstp, Value::Memory(address, Width::Tbyte), None));
        self.put_line(instruction!(Fwait));
        self.reals.entries.pop();
    }

    pub(super) fn push_real_from(&mut self, address: Address) {
        self.put(Step::Use(Fld, Value::Memory(address, Width::Tbyte), None));
        self.reals.entries.push(None);
    }

    fn send_home(&mut self, slot: LocalId) {
        self.exchange(self.reals.depth(slot).expect("it is in the 8087"));
        self.pop_real_to(Address::of(Base::Local(slot)));
    }

    fn fetch(&mut self, slot: LocalId) {
        self.push_real_from(Address::of(Base::Local(slot)));
        self.name_top(Some(slot));
    }

    fn name_top(&mut self, slot: Option<LocalId>) {
        self.reals.entries.iter_mut().filter(|entry| **entry == slot).for_each(|entry| *entry = None);
        *self.reals.entries.last_mut().expect("there is a result") = slot;
    }

    pub(super) fn real_constant(&mut self, bits: u64) -> Value {
        let symbol = self.context.real_symbol(bits);
        Value::Memory(self.named(&symbol), Width::Qword)
    }

    /// Pushes a copy of the operand.
    pub(super) fn load_real(&mut self, operand: Operand) {
        match operand {
            Operand::Const(Const::Double(0)) => self.put_line(instruction!(Fldz)),
            Operand::Const(one) if one == Const::double(1.0) => self.put_line(instruction!(Fld1)),
            Operand::Const(Const::Double(bits)) => {
                let constant = self.real_constant(bits);
                self.put(Step::Use(Fld, constant, None));
            }
            _ if let Some(depth) = self.real_depth(operand) => self.put_line(instruction!(Fld, St(depth))),
            Operand::Read(place) => {
                let address = self.address(place);
                return self.push_real_from(address);
            }
            _ => unreachable!("not a real"),
        }
        self.reals.entries.push(None);
    }

    /// Puts the operand on top, where it may be destroyed.
    pub(super) fn raise_real(&mut self, operand: Operand) {
        match self.spent_depth(operand) {
            Some(depth) => self.exchange(depth),
            None => self.load_real(operand),
        }
    }

    /// The same, for an instruction that pops it.
    pub(super) fn take_real(&mut self, operand: Operand) {
        self.raise_real(operand);
        self.reals.entries.pop();
    }

    /// Makes the value at that depth a local's.
    pub(super) fn define_real(&mut self, depth: u8, to: LocalId) {
        let Some(slot) = self.real_slot(to.into()) else {
            self.exchange(depth);
            let address = self.address(Place::Local(to));
            return self.pop_real_to(address);
        };
        let entries = &mut self.reals.entries;
        entries.iter_mut().filter(|entry| **entry == Some(slot)).for_each(|entry| *entry = None);
        let position = entries.len() - 1 - usize::from(depth);
        entries[position] = Some(slot);
    }

    /// Takes the values that a caller or a callee has left in the 8087.
    pub(super) fn receive_reals(&mut self, locals: &[LocalId]) {
        self.reals.entries.extend(locals.iter().map(|&local| Some(self.out.slots.owner(local))));
        for &local in locals.iter().rev() {
            if self.real_slot(local.into()).is_none() {
                self.send_home(self.out.slots.owner(local));
            }
        }
    }

    /// Leaves only the operands in the 8087, the last on top, and gives them up. What is still needed goes home.
    pub(super) fn hand_over_reals(&mut self, operands: &[Operand], is_return: bool) {
        let mut wanted: Vec<Option<LocalId>> = Vec::new();
        for (position, &operand) in operands.iter().enumerate() {
            let is_alone = !operands[position + 1..]
                .iter()
                .any(|&later| self.real_slot(later) == self.real_slot(operand));
            let is_spent =
                self.real_depth(operand).is_some() && (is_return || self.spent_depth(operand).is_some());
            match self.real_slot(operand).filter(|slot| {
                is_spent && is_alone && wanted.len() == position && !wanted.contains(&Some(*slot))
            }) {
                Some(slot) => wanted.push(Some(slot)),
                None => break,
            }
        }
        let later: Vec<_> = operands[wanted.len()..].iter().filter_map(|&it| self.real_slot(it)).collect();
        self.conform(&wanted, |selector, slot| {
            later.contains(&slot) || !(is_return || selector.is_spent(slot))
        });
        operands[wanted.len()..].iter().for_each(|&operand| self.load_real(operand));
        self.reals.entries.clear();
    }

    pub(super) fn flush_reals(&mut self) {
        self.hand_over_reals(&[], false);
    }

    /// After a quad: drops what is dead, and makes room for the next.
    pub(super) fn tidy_reals(&mut self, falls_through: bool) {
        if !falls_through {
            self.reals.entries.clear();
            self.reals.is_unreached = true;
        }
        let is_dead = |selector: &Self, entry: Option<LocalId>| {
            !entry.is_some_and(|slot| selector.out.slots.is_live_after(slot, selector.index))
        };
        while let Some(depth) = self.reals.entries.iter().rev().position(|&entry| is_dead(self, entry)) {
            self.discard(depth as u8);
        }
        while self.reals.entries.len() > RESIDENTS {
            self.send_home(self.reals.entries[1].expect("it is live"));
        }
    }

    /// Makes the stack hold `wanted`. Of the other values, those that are needed go home.
    fn conform(&mut self, wanted: &[Option<LocalId>], is_needed: impl Fn(&Self, LocalId) -> bool) {
        if self.reals.entries == wanted {
            return;
        }
        let is_unwanted = |entry: &Option<LocalId>| entry.is_none() || !wanted.contains(entry);
        while let Some(depth) = self.reals.entries.iter().rev().position(is_unwanted) {
            match self.reals.entries[self.reals.entries.len() - 1 - depth]
                .filter(|&slot| is_needed(self, slot))
            {
                Some(slot) => self.send_home(slot),
                None => self.discard(depth as u8),
            }
        }
        for &slot in wanted.iter().flatten() {
            if self.reals.depth(slot).is_none() {
                self.fetch(slot);
            }
        }
        // Each exchange puts the top in its place, or else brings up one that is out of place.
        while let Some(wrong) = (0..wanted.len()).find(|&at| self.reals.entries[at] != wanted[at]) {
            let top = wanted.len() - 1;
            let place =
                wanted.iter().position(|&slot| slot == self.reals.entries[top]).filter(|&at| at != top);
            self.exchange((top - place.unwrap_or(wrong)) as u8);
        }
    }

    /// What the stack is to hold at a label. A loop with no calls in it keeps what it reads in the 8087.
    fn settle(&mut self, label: Label) -> Vec<Option<LocalId>> {
        let Landing { index, ways, last_jump, .. } = self.reals.labels[label];
        if let Some(entries) = &self.reals.labels[label].entries {
            return entries.clone();
        }
        let mut entries = self.reals.entries.clone();
        let is_live = |slot: LocalId| self.out.slots.is_live_after(slot, index);
        entries.retain(|entry| ways == 1 || entry.is_some_and(is_live));
        if last_jump > index && self.reals.calls_before[last_jump] > self.reals.calls_before[index] {
            entries.clear();
        } else if last_jump > index {
            let is_inner_loop = |op: &Op| matches!(*op, Op::Label(inner) if self.reals.labels[inner].last_jump > self.reals.labels[inner].index);
            let (body, mut read) = (&self.function.quads[index + 1..=last_jump], Vec::new());
            for quad in body.iter().take_while(|quad| !is_inner_loop(&quad.op)) {
                quad.op.for_each_operand(|operand| {
                    let slot = self.real_slot(operand).filter(|&slot| is_live(slot));
                    read.extend(
                        (slot.is_some() && read.len() < RESIDENTS && !read.contains(&slot)).then_some(slot),
                    );
                });
            }
            // What it does not read makes way, and so does what it could not work beside.
            if read.len() > 1 {
                entries.retain(|entry| read.contains(entry));
            }
            read.retain(|slot| !entries.contains(slot));
            entries.extend(read.into_iter().take((RESIDENTS - 2).saturating_sub(entries.len())));
        }
        self.reals.labels[label].entries = Some(entries.clone());
        entries
    }

    fn conform_to(&mut self, label: Label) {
        let (wanted, index) = (self.settle(label), self.reals.labels[label].index);
        self.conform(&wanted, |selector, slot| selector.out.slots.is_live_after(slot, index));
    }

    pub(super) fn arrive_at(&mut self, label: Label) {
        if std::mem::take(&mut self.reals.is_unreached) {
            self.reals.entries = self.settle(label);
        }
        self.conform_to(label);
    }

    /// A conditional jump to a label that wants another stack goes by a detour.
    pub(super) fn jump(&mut self, mnemonic: Mnemonic, label: Label) {
        if self.settle(label) == self.reals.entries {
            return self.put(Step::Jump(mnemonic, self.labels[label]));
        }
        let entries = self.reals.entries.clone();
        let onward = mnemonic.opposite().map(|opposite| {
            let onward = self.out.code.name(&self.context.names.pool.numbered("skip"));
            self.put(Step::Jump(opposite, onward));
            onward
        });
        self.conform_to(label);
        self.put(Step::Jump(Jmp, self.labels[label]));
        self.out.code.steps.extend(onward.map(Step::Label));
        self.reals.entries = entries;
    }
}
