//! `switch`: a jump table where the cases are dense, and a binary search elsewhere.
//!
//! ```text
//! 1 2 3 4 6        one table of 7 entries
//! 1 2 3 4 900      is it at least 3?  then each half by itself, in the same way
//! ```

use oedc_check::typed::Switch;
use oedc_quads::{BinaryOp, Comparison, Condition, Label, Op, Operand, Type};
use oedc_syntax::Span;

use crate::state::{Builder, Targets};

/// Up to this many cases are tested one by one.
const FEW_CASES: usize = 3;
/// A jump table has at most this many entries for each case.
const ENTRIES_PER_CASE: u64 = 8;

impl<'a> Builder<'_, 'a> {
    pub(crate) fn switch(&mut self, switch: &'a Switch, at: Span) {
        let subject = self.value(switch.subject);
        let subject = self.convert(at, subject, Type::INT);
        let ([end], arms) = (self.labels(), self.label_each(&switch.arms));
        let cases: Vec<_> = switch.cases.iter().map(|&(value, arm)| (value, arms[arm])).collect();
        self.select(at, subject, &cases, switch.default.map_or(end, |arm| arms[arm]));
        self.targets.push(Targets { on_break: end, on_continue: end, depth: self.cleanups.len() });
        for (arm, label) in switch.arms.iter().zip(arms) {
            self.link(Op::Label(label));
            self.statement(arm);
            self.link(Op::Jump(end));
        }
        self.targets.pop();
        self.link(Op::Label(end));
    }

    /// Runs `arm` on the case, among sorted ones, that has this tag. For any other tag it does nothing.
    pub(crate) fn for_each_tag<T>(
        &mut self,
        at: Span,
        tag: Operand,
        cases: &[(i64, T)],
        mut arm: impl FnMut(&mut Self, &T),
    ) {
        let ([end], labels) = (self.labels(), self.label_each(cases));
        let targets: Vec<_> = cases.iter().map(|case| case.0).zip(labels.iter().copied()).collect();
        self.select(at, tag, &targets, end);
        for ((_, case), label) in cases.iter().zip(labels) {
            self.link(Op::Label(label));
            arm(self, case);
            if self.falls_through() {
                self.link(Op::Jump(end));
            }
        }
        self.link(Op::Label(end));
    }

    pub(crate) fn label_each<T>(&mut self, items: &[T]) -> Vec<Label> {
        items.iter().map(|_| self.function.labels.push(None)).collect()
    }

    /// Jumps to the label of the case, among sorted ones, that has the subject's value.
    pub(crate) fn select(&mut self, at: Span, subject: Operand, cases: &[(i64, Label)], default: Label) {
        let test = |comparison, value| Condition::Compare(comparison, subject, Operand::int(value));
        if cases.len() <= FEW_CASES {
            cases
                .iter()
                .for_each(|&(value, label)| self.emit(at, Op::Branch(test(Comparison::Equal, value), label)));
            return self.link(Op::Jump(default));
        }
        let (low, high) = (cases[0].0, cases[cases.len() - 1].0);
        let longest =
            (cases.len() as u64 * ENTRIES_PER_CASE).min(self.source.target.int_bits.max().unsigned_abs());
        if high.abs_diff(low) >= longest {
            let ([upper], (below, above)) = (self.labels(), cases.split_at(cases.len() / 2));
            self.emit(at, Op::Branch(test(Comparison::GreaterOrEqual, above[0].0), upper));
            self.select(at, subject, below, default);
            self.link(Op::Label(upper));
            return self.select(at, subject, above, default);
        }
        // A few spare entries are cheaper than a subtraction.
        let first = if (0..=FEW_CASES as i64).contains(&low) { 0 } else { low };
        let mut targets = vec![default; (high - first) as usize + 1];
        cases.iter().for_each(|&(value, label)| targets[(value - first) as usize] = label);
        let offset =
            |to| Op::Binary { op: BinaryOp::Subtract, left: subject, right: Operand::int(first), to };
        let index = if first == 0 { subject } else { self.compute(at, Type::INT, offset).into() };
        self.emit(at, Op::Switch { index, targets, default });
    }
}
