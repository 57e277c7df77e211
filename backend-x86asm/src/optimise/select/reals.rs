//! `double`s, in the 8087's stack. A result stays there until it is dead, or a call or a lack of room sends it
//! to its slot. The first way to a label settles what the stack holds there, and later ways conform.
//!
//! ```text
//! s = s + x * x       →       fld st(1);  fmul st, st(0);  faddp st(1), st
//! ```
//!
//! Each call takes an empty stack, but for its arguments. The library's conversions need one free register.

use cranelift_entity::SecondaryMap;
use oedc_quads::{BinaryOp, Callee, Comparison, Const, Function, Label, LocalId, Op, Operand, Place, Repr};

use super::Selector;
use super::calls::spares_reals;
use crate::asm::Mnemonic::{self, *};
use crate::asm::Operand::Stack as St;
use crate::asm::Reg::Si;
use crate::asm::{Width, instruction};
use crate::library::{SCRATCH, Support};
use crate::optimise::steps::{Address, Base, Registers, Step, Value, Var};

/// Of the eight registers, two are left to work in.
const RESIDENTS: usize = 6;

#[derive(Default)]
pub(super) struct Stack {
    /// The slot whose value each register holds, up to the top. `None` is a value that no local has.
    entries: Vec<Option<LocalId>>,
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

    fn real_depth(&self, operand: Operand) -> Option<u8> {
        self.reals.depth(self.real_slot(operand)?)
    }

    /// Whether the current quad is the last to need the slot's value.
    fn is_spent(&self, slot: LocalId) -> bool {
        let mut written =
            self.function.quads.get(self.index).into_iter().flat_map(|quad| quad.op.written_locals());
        !self.out.slots.is_live_after(slot, self.index) || written.any(|to| self.out.slots.owner(to) == slot)
    }

    /// The depth of an operand that the current quad may destroy.
    fn spent_depth(&self, operand: Operand) -> Option<u8> {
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

    fn real_constant(&mut self, bits: u64) -> Value {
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
    fn define_real(&mut self, depth: u8, to: LocalId) {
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

    pub(super) fn copy_real(&mut self, from: Operand, to: Place) {
        match (from, to, self.spent_depth(from)) {
            (Operand::Read(from), ..) if self.is_same_slot(from, to) => {}
            (_, Place::Local(to), Some(depth)) => self.define_real(depth, to),
            (_, Place::Local(to), None) => {
                self.load_real(from);
                self.define_real(0, to);
            }
            _ => {
                self.raise_real(from);
                let address = self.address(to);
                self.pop_real_to(address);
            }
        }
    }

    pub(super) fn real_unary(&mut self, op: Mnemonic, operand: Operand, to: LocalId) {
        self.raise_real(operand);
        self.put_line(instruction!(op));
        self.define_real(0, to);
    }

    pub(super) fn real_binary(&mut self, op: BinaryOp, left: Operand, right: Operand, to: LocalId) {
        // The first operand goes on top. It should be there already, or else be one that must be loaded anyway.
        let is_reversed = match (self.spent_depth(left), self.spent_depth(right)) {
            (Some(0), _) | (Some(_), Some(1..)) => false,
            (_, Some(0)) | (Some(_), None) => true,
            (None, Some(_)) => false,
            (None, None) => {
                matches!(left, Operand::Const(_))
                    || self.real_depth(left).is_some() && !matches!(right, Operand::Const(_))
            }
        };
        let (first, second) = if is_reversed { (right, left) } else { (left, right) };
        let (plain, popping, reversed_popping) = match (op, is_reversed) {
            (BinaryOp::Add, _) => (Fadd, Faddp, Faddp),
            (BinaryOp::Multiply, _) => (Fmul, Fmulp, Fmulp),
            (BinaryOp::Subtract, false) => (Fsub, Fsubp, Fsubrp),
            (BinaryOp::Subtract, true) => (Fsubr, Fsubrp, Fsubp),
            (BinaryOp::Divide, false) => (Fdiv, Fdivp, Fdivrp),
            (BinaryOp::Divide, true) => (Fdivr, Fdivrp, Fdivp),
            _ => unreachable!("not an operator of reals"),
        };
        self.raise_real(first);
        let mut result = 0;
        match (second, self.real_depth(second), self.spent_depth(second)) {
            (Operand::Read(second), ..) if matches!(first, Operand::Read(first) if self.is_same_slot(first, second)) => {
                self.put_line(instruction!(plain, St(0), St(0)))
            }
            (Operand::Const(Const::Double(bits)), ..) => {
                let constant = self.real_constant(bits);
                self.put(Step::Use(plain, constant, None));
            }
            (_, _, Some(depth @ 1..)) => {
                self.put_line(instruction!(reversed_popping, St(depth), St(0)));
                self.reals.entries.pop();
                result = depth - 1;
            }
            (_, Some(depth), _) => self.put_line(instruction!(plain, St(0), St(depth))),
            _ => {
                self.load_real(second);
                self.put_line(instruction!(popping, St(1), St(0)));
                self.reals.entries.pop();
            }
        }
        self.define_real(result, to);
    }

    pub(super) fn convert_to_real(&mut self, from: Operand, to: LocalId) {
        if self.repr(from) == Repr::Long {
            let inputs = [(Si, self.long_address(from))];
            self.fixed(&inputs, [instruction!(Call, Support::FloatLong)], Registers::default(), []);
        } else {
            let (number, scratch) = (self.widened(from), self.named(&SCRATCH.into()).word());
            self.put(Step::Move(scratch, number));
            self.put(Step::Use(Fild, scratch, None));
            self.put_line(instruction!(Fwait));
        }
        self.reals.entries.push(None);
        self.define_real(0, to);
    }

    /// Gives the byte of the status word that tells how `left` compares with `right`.
    fn real_status(&mut self, left: Operand, right: Operand) -> Value {
        let keeps_top = self.real_depth(left) == Some(0) && self.spent_depth(left).is_none();
        let compare = if keeps_top { Fcom } else { Fcomp };
        if let Operand::Const(Const::Double(bits)) = right {
            if !keeps_top {
                self.take_real(left);
            }
            let constant = self.real_constant(bits);
            self.put(Step::Use(compare, constant, None));
        } else if self.real_depth(right).is_some() {
            if !keeps_top {
                self.raise_real(left);
            }
            self.put_line(instruction!(compare, St(self.real_depth(right).expect("it is still there"))));
            self.reals.entries.truncate(self.reals.entries.len() - usize::from(!keeps_top));
        } else {
            self.load_real(right);
            self.load_real(left);
            self.put_line(instruction!(Fcompp));
            self.reals.entries.truncate(self.reals.entries.len() - 2);
        }
        let scratch = self.named(&SCRATCH.into());
        self.put(Step::Use(Fstsw, scratch.word(), None));
        self.put_line(instruction!(Fwait));
        Value::Memory(scratch.plus(1), Width::Byte)
    }

    /// In the status, 1 is "below", 40h "equal" and 4 "unordered", with which the other two are set as well.
    pub(super) fn compare_reals(
        &mut self,
        comparison: Comparison,
        left: Operand,
        right: Operand,
    ) -> Mnemonic {
        let is_swapped = matches!(left, Operand::Const(_)) || self.real_depth(right) == Some(0);
        let (comparison, left, right) =
            if is_swapped { (comparison.swapped(), right, left) } else { (comparison, left, right) };
        let status = self.real_status(left, right);
        let (mask, holds) = match comparison {
            Comparison::Greater => (0x41, Je),
            Comparison::GreaterOrEqual => (0x01, Je),
            // The parity is odd when just one of two bits is set.
            Comparison::Less => (0x05, Jnp),
            Comparison::LessOrEqual => (0x41, Jnp),
            Comparison::Equal => (0x44, Jnp),
            Comparison::NotEqual => (0x44, Jp),
        };
        self.put(Step::Use(Test, status, Some(Value::number(mask))));
        holds
    }

    /// A word that is 0 only if the real is.
    pub(super) fn test_real(&mut self, operand: Operand) -> Var {
        let (status, var) = (self.real_status(operand, Operand::Const(Const::Double(0))), self.new_var());
        self.put(Step::Move(Value::Byte(var), status));
        let bits = self.compute(And, var, Value::number(0x44));
        self.compute(Xor, bits, Value::number(0x40))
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
