//! The quads' operands as values, and copies between them.

use oedc_quads::{Const, LocalId, Operand, Place, Repr, Type};

use super::Selector;
use crate::asm::Mnemonic::And;
use crate::asm::{Symbol, Width};
use crate::optimise::steps::{Address, Base, Step, Value, Var};

impl Selector<'_, '_> {
    pub(super) fn create_vars(&mut self) {
        for (id, local) in &self.function.locals {
            let count = match local.storage.ty.repr() {
                _ if local.storage.is_aggregate() || self.usage[id].is_addressed => 0,
                Repr::Double | Repr::Long => 0,
                Repr::Interface => 2,
                _ => 1,
            };
            self.out.vars[id] = (0..count).map(|_| self.new_var()).collect();
        }
    }

    pub(super) fn type_of(&self, operand: impl Into<Operand>) -> Type {
        self.program.type_of(self.function, operand.into())
    }

    pub(super) fn repr(&self, operand: impl Into<Operand>) -> Repr {
        self.type_of(operand).repr()
    }

    pub(super) fn is_byte(&self, operand: impl Into<Operand>) -> bool {
        matches!(self.repr(operand), Repr::Bool | Repr::Char)
    }

    pub(super) fn offset_of(&mut self, symbol: &Symbol) -> Value {
        Value::Constant(Some(self.out.code.name(symbol)), 0)
    }

    pub(super) fn named(&mut self, symbol: &Symbol) -> Address {
        Address::of(Base::Name(self.out.code.name(symbol)))
    }

    /// A variable or a constant for the operand's first word. Above a byte there may be anything.
    pub(super) fn value(&mut self, operand: Operand) -> Value {
        let names = &self.context.names;
        match operand {
            Operand::Const(Const::Bool(value)) => Value::number(value.into()),
            Operand::Const(Const::Char(value)) => Value::number(value.into()),
            Operand::Const(Const::Int(value) | Const::Long(value)) => Value::number(value),
            Operand::Const(Const::Null(_)) => Value::number(0),
            Operand::Const(Const::String(string)) => self.offset_of(&names.strings[string].clone()),
            Operand::Const(Const::Text(text, _)) => self.offset_of(&names.texts[text].clone()),
            Operand::Const(Const::Double(_)) => unreachable!("a real goes to the 8087"),
            Operand::Read(Place::Local(local)) if let Some(address) = self.addresses[local] => {
                self.address_value(address)
            }
            Operand::Read(Place::Local(local)) if let [var, ..] = self.out.vars[local][..] => var.into(),
            Operand::Read(place) => {
                let address = self.address(place);
                self.load(address, self.is_byte(operand)).into()
            }
            Operand::Address(place) => {
                let address = self.address(place);
                self.address_value(address)
            }
        }
    }

    /// One for each word of anything but a real.
    pub(super) fn words(&mut self, operand: Operand) -> Vec<Value> {
        let count = self.program.target.size_of(self.type_of(operand)).cast_signed() / 2;
        match operand {
            _ if count < 2 => vec![self.value(operand)],
            Operand::Const(Const::Long(value)) => {
                (0..count).map(|at| Value::number(value >> (16 * at))).collect()
            }
            Operand::Read(Place::Local(local)) if let [object, table] = self.out.vars[local][..] => {
                vec![object.into(), table.into()]
            }
            Operand::Read(place) => {
                let address = self.address(place);
                (0..count).map(|at| self.load(address.plus(2 * at), false).into()).collect()
            }
            _ => vec![Value::number(0); 2],
        }
    }

    /// A `bool`, `char` or `int` as an `int`.
    pub(super) fn widened(&mut self, operand: Operand) -> Value {
        match self.value(operand) {
            Value::Var(var) if self.is_byte(operand) => self.compute(And, var, Value::number(255)).into(),
            value => value,
        }
    }

    pub(super) fn in_var(&mut self, value: Value) -> Var {
        value.var().unwrap_or_else(|| self.snapshot(value))
    }

    /// A new variable that keeps the value. Coalescing drops the copy unless the original changes.
    pub(super) fn snapshot(&mut self, value: Value) -> Var {
        let var = self.new_var();
        self.put(Step::Move(var.into(), value));
        var
    }

    /// For an instruction that takes no immediate operand, a constant is read from memory.
    pub(super) fn not_immediate(&mut self, value: Value) -> Value {
        let Value::Constant(None, number) = value else { return self.in_var(value).into() };
        let symbol = self.context.word_symbol(number);
        self.named(&symbol).word()
    }

    pub(super) fn load(&mut self, address: Address, is_byte: bool) -> Var {
        let var = self.new_var();
        self.put(match is_byte {
            true => Step::Move(Value::Byte(var), Value::Memory(address, Width::Byte)),
            false => Step::Move(var.into(), address.word()),
        });
        var
    }

    pub(super) fn assign(&mut self, to: LocalId, value: impl Into<Value>) {
        self.store(Place::Local(to), &[value.into()]);
    }

    pub(super) fn store(&mut self, to: Place, words: &[Value]) {
        if let Place::Local(local) = to
            && !self.out.vars[local].is_empty()
        {
            let moves =
                self.out.vars[local].iter().zip(words).map(|(&var, &word)| Step::Move(var.into(), word));
            return self.out.code.steps.extend(moves);
        }
        let address = self.address(to);
        if self.is_byte(Operand::Read(to)) {
            return self.put(Step::Move(Value::Memory(address, Width::Byte), low_byte(words[0])));
        }
        self.store_words(address, words);
    }

    pub(super) fn store_words(&mut self, address: Address, words: &[Value]) {
        for (offset, &word) in (0..).step_by(2).zip(words) {
            self.put(Step::Move(address.plus(offset).word(), word));
        }
    }

    pub(super) fn copy(&mut self, from: Operand, to: Place) {
        match (self.repr(from), to) {
            (Repr::Double, _) => self.copy_real(from, to),
            (Repr::Long, _) => self.copy_long(from, to),
            (Repr::Pointer, Place::Local(to)) => {
                let address = self.pointee(from);
                self.define_pointer(to, address);
            }
            _ => {
                let words = self.words(from);
                self.store(to, &words);
            }
        }
    }
}

pub(super) fn low_byte(value: Value) -> Value {
    match value {
        Value::Var(var) => Value::Byte(var),
        Value::Constant(None, number) => Value::Constant(None, number & 255),
        _ => unreachable!("an address is not a byte"),
    }
}
