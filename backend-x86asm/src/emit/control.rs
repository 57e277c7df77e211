//! Jumps and run-time checks.

use oedc_quads::{Check, Comparison, Condition, Const, Detail, Failure, Label, Operand, RefType, Repr};

use super::Emitter;
use crate::asm::Mnemonic::{self, *};
use crate::asm::Reg::{Ax, Bx, Cx, Dx, Si};
use crate::asm::{self, Datum, Memory, Width, word};
use crate::data::data_lines;
use crate::library::{Support, kind_symbol};

impl Emitter<'_, '_> {
    /// Its length is settled later.
    pub(super) fn jump(&mut self, mnemonic: Mnemonic, label: Label) {
        put!(self, mnemonic, asm::Operand::Near(self.labels[label].clone()));
    }

    pub(super) fn branch(&mut self, condition: Condition, label: Label) {
        let mnemonic = match condition {
            Condition::Compare(comparison, left, right) if self.repr(left) == Repr::Double => {
                self.compare_reals(comparison, left, right)
            }
            Condition::Compare(comparison, left, right) if self.repr(left) == Repr::Long => {
                self.on_longs(Support::CompareLongs, left, right);
                jump_for(comparison, true)
            }
            Condition::Compare(comparison, left, right) => self.compare(comparison, left, right),
            Condition::True(operand) => {
                self.compare(Comparison::NotEqual, operand, Operand::Const(Const::Bool(false)))
            }
            Condition::InstanceOf(object, RefType::Interface(interface)) => {
                self.load(Si, object);
                self.find_table(interface);
                Jne
            }
            Condition::InstanceOf(object, RefType::Class(class)) => {
                self.load(Si, object);
                put!(self, Mov, Ax, self.identity(RefType::Class(class)));
                let is_listed = self.context.dispatch.is_listed(class);
                put!(self, Call, if is_listed { Support::FindTable } else { Support::FindClass });
                Jne
            }
        };
        self.jump(mnemonic, label);
    }

    /// Sets the flags, and gives the jump that is taken if the comparison holds.
    fn compare(&mut self, comparison: Comparison, left: Operand, right: Operand) -> Mnemonic {
        let is_constant = |operand| matches!(operand, Operand::Const(_));
        let (comparison, left, right) = match is_constant(left) {
            true => (comparison.swapped(), right, left),
            false => (comparison, left, right),
        };
        let reg = self.register_beside_si(left);
        if matches!(left, Operand::Read(_)) && is_constant(right) {
            put!(self, Cmp, self.source(left, reg), self.source(right, reg));
        } else {
            self.load(reg, left);
            put!(self, Cmp, reg, self.source(right, if reg == Ax { Cx } else { reg }));
        }
        jump_for(comparison, self.repr(left) == Repr::Int)
    }

    /// A NaN counts as below, so only "above" is ever asked.
    fn compare_reals(&mut self, comparison: Comparison, left: Operand, right: Operand) -> Mnemonic {
        let (comparison, left, right) = match comparison {
            Comparison::Less | Comparison::LessOrEqual => (comparison.swapped(), right, left),
            _ => (comparison, left, right),
        };
        self.load_real(right);
        self.load_real(left);
        put!(self, Call, Support::CompareReals);
        jump_for(comparison, false)
    }

    pub(super) fn switch(&mut self, index: Operand, targets: &[Label], default: Label) {
        if targets.is_empty() {
            return self.jump(Jmp, default);
        }
        let table = self.context.names.pool.numbered("cases");
        self.load(Bx, index);
        put!(self, Cmp, Bx, word(targets.len() as i64));
        self.jump(Jae, default);
        put!(self, Shl, Bx, 1);
        put!(self, Jmp, Memory { base: Some(Bx), ..Memory::named(table.clone()) });
        let addresses = targets.iter().map(|&target| Datum::Address(self.labels[target].clone()));
        self.code.extend(data_lines(table, Width::Word, addresses));
    }

    pub(super) fn check(&mut self, check: Check) {
        let (reg, routine) = match check {
            Check::NotNil(_) => (Si, Support::CheckNil),
            Check::NotNull(_) => (Si, Support::CheckNull),
            Check::Divisor(_) => (Cx, Support::CheckDivisor),
            Check::ArraySize(_) => (Ax, Support::CheckSize),
            Check::Downcast(_, RefType::Class(class)) if self.context.dispatch.is_listed(class) => {
                (Si, Support::CastToListed)
            }
            Check::Downcast(_, RefType::Class(_)) => (Si, Support::CastToClass),
            Check::Downcast(_, RefType::Interface(_)) => (Si, Support::CastToInterface),
            Check::MissingReturn => (Ax, Support::NoReturn),
            Check::Bounds { .. } => (Ax, Support::CheckBounds),
        };
        match check.operand() {
            Some(divisor) if self.repr(divisor) == Repr::Long => self.on_long(Support::TestLong, divisor),
            Some(operand) => self.load(reg, operand),
            None => {}
        }
        match check {
            Check::Downcast(_, target) => put!(self, Mov, Ax, self.identity(target)),
            Check::Bounds { length, .. } => self.load(Cx, length),
            _ => {}
        }
        self.call_fallible(routine);
    }

    /// A site that is not constant stands in for the return address, by its key in the table of places.
    pub(super) fn fail(&mut self, failure: &Failure) {
        match failure.site {
            None => {}
            Some(Operand::Const(Const::Int(site))) => self.pos = self.program.site(site).unwrap_or(self.pos),
            Some(site) => {
                self.load(Ax, site);
                put!(self, Not, Ax);
                put!(self, Push, Ax);
            }
        }
        let (routine, detail) = match failure.detail {
            Detail::None => (Support::Fail, None),
            Detail::Text { bytes, length } => (Support::FailText, Some([(Cx, length), (Si, bytes)])),
            Detail::Index { index, length } => (Support::FailIndex, Some([(Cx, length), (Ax, index)])),
        };
        detail.into_iter().flatten().for_each(|(reg, operand)| self.load(reg, operand));
        put!(self, Mov, Dx, asm::Operand::Offset(kind_symbol(failure.fault), 0));
        if failure.looks_up_site() { put!(self, Jmp, routine) } else { self.call_fallible(routine) }
    }
}

pub(crate) fn jump_for(comparison: Comparison, is_signed: bool) -> Mnemonic {
    let (signed, unsigned) = match comparison {
        Comparison::Equal => (Je, Je),
        Comparison::NotEqual => (Jne, Jne),
        Comparison::Less => (Jl, Jb),
        Comparison::LessOrEqual => (Jle, Jbe),
        Comparison::Greater => (Jg, Ja),
        Comparison::GreaterOrEqual => (Jge, Jae),
    };
    if is_signed { signed } else { unsigned }
}
