//! The operations on `double`s. Each works on top of the 8087's stack, and in place where an operand is spent.

use oedc_quads::{BinaryOp, Comparison, Const, LocalId, Operand, Place, Repr};

use super::Selector;
use crate::asm::Mnemonic::{self, *};
use crate::asm::Operand::Stack as St;
use crate::asm::Reg::Si;
use crate::asm::{Width, instruction};
use crate::library::{SCRATCH, Support};
use crate::optimise::steps::{Registers, Step, Value, Var};

impl Selector<'_, '_> {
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
}
