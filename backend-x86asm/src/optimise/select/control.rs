//! Jumps and run-time checks.

use oedc_quads::{Check, Comparison, Condition, Const, Detail, Failure, Label, Operand, RefType, Repr};

use super::Selector;
use super::operands::low_byte;
use crate::asm::Mnemonic::{self, *};
use crate::asm::Reg::{self, Ax, Bx, Cx, Dx, Si};
use crate::asm::{Datum, Line, Width, instruction};
use crate::data::data_lines;
use crate::emit::jump_for;
use crate::library::{Support, kind_symbol};
use crate::optimise::steps::{Ending, Fixed, Guard, Registers, Step, Value, Var};

impl Selector<'_, '_> {
    pub(super) fn branch(&mut self, condition: Condition, label: Label) {
        let mnemonic = match condition {
            Condition::Compare(comparison, left, right) => match self.repr(left) {
                Repr::Double => self.compare_reals(comparison, left, right),
                Repr::Long => self.compare_longs(comparison, left, right),
                _ => self.compare(comparison, left, right),
            },
            Condition::True(operand) => {
                self.compare(Comparison::NotEqual, operand, Operand::Const(Const::Bool(false)))
            }
            Condition::InstanceOf(object, ty) => {
                let is_walked =
                    matches!(ty, RefType::Class(class) if !self.context.dispatch.is_listed(class));
                let object = self.value(object);
                self.search(if is_walked { Support::FindClass } else { Support::FindTable }, object, ty);
                Jne
            }
        };
        self.jump(mnemonic, label);
    }

    /// Looks for a type among an object's, and gives the table that `__find_table` finds.
    pub(super) fn search(&mut self, routine: Support, object: Value, ty: RefType) -> Var {
        let inputs = [(Si, object), (Ax, self.identity(ty))];
        self.fixed(&inputs, [instruction!(Call, routine)], Registers::of(&[Bx, Dx]), [Dx])[0]
    }

    /// Sets the flags, and gives the jump that is taken if the comparison holds.
    fn compare(&mut self, comparison: Comparison, left: Operand, right: Operand) -> Mnemonic {
        let values = [self.value(left), self.value(right)];
        let comparison = self.compare_values(comparison, values, self.is_byte(left));
        jump_for(comparison, self.repr(left) == Repr::Int)
    }

    /// A constant can only come second, so it may give the comparison swapped.
    fn compare_values(
        &mut self,
        comparison: Comparison,
        [left, right]: [Value; 2],
        is_byte: bool,
    ) -> Comparison {
        if left.var().is_none() && right.var().is_some() {
            return self.compare_values(comparison.swapped(), [right, left], is_byte);
        }
        let [left, right] =
            [self.in_var(left).into(), right].map(|it| if is_byte { low_byte(it) } else { it });
        self.put(Step::Use(Cmp, left, Some(right)));
        comparison
    }

    pub(super) fn switch(&mut self, index: Operand, targets: &[Label], default: Label) {
        if targets.is_empty() {
            return self.jump(Jmp, default);
        }
        self.flush_reals();
        let values = [self.value(index), Value::number(targets.len() as i64)];
        let beyond = self.compare_values(Comparison::GreaterOrEqual, values, false);
        self.jump(jump_for(beyond, false), default);
        let table = self.context.names.pool.numbered("cases");
        let start = self.named(&table);
        let slot = self.element(start, index, 2).word();
        let labels: Vec<_> = targets.iter().map(|&target| self.labels[target]).collect();
        let addresses = labels.iter().map(|&label| Datum::Address(self.out.code.symbols[label].clone()));
        let lines = data_lines(table, Width::Word, addresses);
        // No register can be borrowed for a jump, since nothing would give it back.
        let target = self.snapshot(slot);
        self.put(Step::Switch(target.into(), labels));
        lines.into_iter().for_each(|line| self.put_line(line));
    }

    pub(super) fn check(&mut self, check: Check) {
        let zero = Value::number(0);
        let (holds, values, routine) = match check {
            Check::Divisor(_) if self.is_checked_by_division(self.index) => return,
            Check::Divisor(divisor) if self.repr(divisor) == Repr::Long => {
                (Comparison::NotEqual, [self.test_long(divisor).into(), zero], Support::FailDivisor)
            }
            Check::Divisor(divisor) => {
                (Comparison::NotEqual, [self.value(divisor), zero], Support::FailDivisor)
            }
            Check::NotNil(object) => (Comparison::NotEqual, [self.value(object), zero], Support::FailNil),
            Check::NotNull(pointer) => (Comparison::NotEqual, [self.value(pointer), zero], Support::FailNull),
            Check::ArraySize(size) => {
                (Comparison::GreaterOrEqual, [self.value(size), zero], Support::FailSize)
            }
            Check::Bounds { index, length } => {
                (Comparison::Less, [self.value(index), self.value(length)], Support::FailBounds)
            }
            Check::Downcast(object, ty) => return self.check_downcast(object, ty),
            Check::MissingReturn => {
                let body = self.fallible(Support::NoReturn).into();
                return self.stop(Vec::new(), body);
            }
        };
        let is_bounds = matches!(check, Check::Bounds { .. });
        let pushed = values.iter().filter(|_| is_bounds).map(|&value| self.not_immediate(value)).collect();
        let passes = jump_for(self.compare_values(holds, values, false), !is_bounds);
        let failure = self.fallible(routine);
        self.put(Step::Guard(Box::new(Guard { passes, pushed, failure })));
    }

    fn check_downcast(&mut self, object: Operand, ty: RefType) {
        let routine = match ty {
            RefType::Class(class) if self.context.dispatch.is_listed(class) => Support::CastToListed,
            RefType::Class(_) => Support::CastToClass,
            RefType::Interface(_) => Support::CastToInterface,
        };
        let (inputs, body) = ([(Si, self.value(object)), (Ax, self.identity(ty))], self.fallible(routine));
        self.fixed(&inputs, body, Registers::of(&[Ax, Bx, Dx]), []);
    }

    /// A site that is not constant stands in for the return address, by its key in the table of places.
    pub(super) fn fail(&mut self, failure: &Failure) {
        let (routine, detail) = match failure.detail {
            Detail::None => (Support::Fail, None),
            Detail::Text { bytes, length } => (Support::FailText, Some([(Cx, length), (Si, bytes)])),
            Detail::Index { index, length } => (Support::FailIndex, Some([(Cx, length), (Ax, index)])),
        };
        let mut inputs: Vec<_> =
            detail.into_iter().flatten().map(|(reg, it)| (reg, self.value(it))).collect();
        inputs.push((Dx, self.offset_of(&kind_symbol(failure.fault))));
        match failure.site {
            None => {}
            Some(Operand::Const(Const::Int(site))) => self.pos = self.program.site(site).unwrap_or(self.pos),
            Some(site) => {
                inputs.push((Bx, self.value(site)));
                return self.stop(
                    inputs,
                    vec![instruction!(Not, Bx), instruction!(Push, Bx), instruction!(Jmp, routine)],
                );
            }
        }
        let body = self.fallible(routine).into();
        self.stop(inputs, body);
    }

    fn stop(&mut self, inputs: Vec<(Reg, Value)>, body: Vec<Line>) {
        self.put(Step::Fixed(Box::new(Fixed {
            inputs,
            body,
            ending: Some(Ending::Failure),
            ..Fixed::default()
        })));
    }
}
