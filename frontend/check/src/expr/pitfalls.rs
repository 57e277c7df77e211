//! Warnings for valid code that seldom means what its author thinks.
//!
//! In the older dialects a literal is a `char*`, so `"apples: " + n` moves a pointer and `s == "yes"`
//! compares addresses. And an array's size is not checked in compiled code, but a constant index can be.

use oedc_quads::Const;
use oedc_syntax::{Code, Diagnostic, Span};

use crate::state::Checker;
use crate::typed::{ExprId, ExprKind, Type};

impl Checker<'_> {
    /// Whether it is a string literal, or a `var` that one initialised.
    pub(crate) fn is_literal(&self, expr: ExprId) -> bool {
        match self.program.exprs[expr].kind {
            ExprKind::Const(Const::String(_)) => true,
            ExprKind::Variable(id) => self.program.variables[id].is_inferred_from_literal,
            _ => false,
        }
    }

    pub(crate) fn check_literal_sum(&mut self, pointer: ExprId, at: Span) {
        if self.is_literal(pointer) {
            let message = "adding to a `char*` skips characters, and appends nothing";
            let help = "write the parts one after the other; or, to skip, write `&text[n]`";
            self.report(Diagnostic::new(Code::LiteralAsAddress, at, message).help(help));
        }
    }

    pub(crate) fn check_literal_comparison(&mut self, operands: [ExprId; 2], at: Span) {
        if operands.iter().all(|&operand| self.type_of(operand) == Type::CHARS)
            && operands.iter().any(|&operand| self.is_literal(operand))
        {
            let help = format!("to compare the texts, write `strcmp(a, b) {} 0`", self.sources.text(at));
            let message = "this compares two addresses, not the texts that they point to";
            self.report(Diagnostic::new(Code::LiteralAsAddress, at, message).help(help));
        }
    }

    /// `only_points` is set for `&a[i]`, which may point just past the last element.
    pub(crate) fn check_constant_index(&mut self, element: ExprId, only_points: bool) {
        let ExprKind::Element { base, index } = self.program.exprs[element].kind else { return };
        let length = match self.program.exprs[base].kind {
            ExprKind::Address(array) => {
                self.variable_in(array).and_then(|id| self.program.variables[id].length)
            }
            ExprKind::Const(Const::String(id)) => Some(self.program.strings[id].len() as u32 + 1),
            _ => None,
        };
        let Some(length) = length.map(i64::from) else { return };
        if let Some(Const::Int(index)) = self.constant(index)
            && !(0..length + i64::from(only_points)).contains(&index)
        {
            let message = format!("the index {index} is outside this array of {length}");
            let warning = Diagnostic::new(Code::ConstantIndex, self.program.exprs[element].at, message);
            self.report(warning.note(format!("its indices run from 0 to {}", length - 1)));
        }
    }
}
