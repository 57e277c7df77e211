//! Literals, constant expressions and the values of enums.

use oedc_quads::{Const, arith};
use oedc_syntax::{Code, Diagnostic, Span, ast, with_stack};
use rustc_hash::FxHashMap;

use crate::state::{Checker, Context};
use crate::typed::{ExprId, ExprKind, Type};
use crate::types::conversion::Usage;

impl Checker<'_> {
    /// An integer literal. One that follows a minus may be one larger.
    pub(crate) fn integer(
        &mut self,
        value: Option<u64>,
        is_hex: bool,
        is_negated: bool,
        span: Span,
    ) -> ExprId {
        let bits = self.program.target.int_bits;
        let largest = bits.max().unsigned_abs();
        let limit = if is_hex { 2 * largest + 1 } else { largest + u64::from(is_negated) };
        match value.filter(|&value| value <= limit) {
            Some(value) => {
                let value = if is_negated { value.wrapping_neg() } else { value };
                self.push(ExprKind::Const(Const::Int(bits.wrap(value as i64))), Type::INT, span)
            }
            None => {
                let message = format!(
                    "this number does not fit in an `int` of {} bits (see `--int-bits`)",
                    bits.count()
                );
                let note = format!("an `int` runs from {} to {}", bits.min(), bits.max());
                self.fail(Diagnostic::new(Code::OutOfRange, span, message).note(note))
            }
        }
    }

    /// The value of an expression made of literals, constant `final`s, operators and casts.
    pub(crate) fn constant(&self, id: ExprId) -> Option<Const> {
        let bits = self.program.target.int_bits;
        let truth = |id| Some(self.constant(id)? == Const::Bool(true));
        with_stack(|| match self.program.exprs[id].kind {
            ExprKind::Const(Const::String(_)) => None,
            ExprKind::Const(value) => Some(value),
            ExprKind::Unary(op, operand) => op.fold(bits, self.constant(operand)?),
            ExprKind::Binary(op, left, right) => op.fold(bits, self.constant(left)?, self.constant(right)?),
            ExprKind::Compare(op, left, right) => {
                op.fold(self.constant(left)?, self.constant(right)?).map(Const::Bool)
            }
            ExprKind::Convert(operand) => {
                arith::convert(bits, self.constant(operand)?, self.type_of(id).lowered().repr())
            }
            ExprKind::Not(operand) => Some(Const::Bool(!truth(operand)?)),
            ExprKind::And(left, right) => Some(Const::Bool(truth(left)? & truth(right)?)),
            ExprKind::Or(left, right) => Some(Const::Bool(truth(left)? | truth(right)?)),
            ExprKind::Conditional { condition, then, otherwise } => {
                let (then, otherwise) = (self.constant(then)?, self.constant(otherwise)?);
                Some(if truth(condition)? { then } else { otherwise })
            }
            _ => None,
        })
    }

    /// The number that an `int`, `char` or enum constant stands for. `None` has been reported.
    pub(crate) fn constant_of_type(&mut self, syntax: ast::ExprId, ty: Type, what: &str) -> Option<i64> {
        let errors = self.diagnostics.len();
        let value = self.expect(syntax, ty, Usage::Constant);
        match self.constant(value) {
            Some(Const::Int(value)) => Some(value),
            Some(Const::Char(value)) => Some(value.into()),
            _ if self.diagnostics.len() > errors || self.type_of(value).is_error() || ty.is_error() => None,
            _ => {
                let error = Diagnostic::new(
                    Code::BadConstant,
                    self.span_of(syntax),
                    format!("{what} must be a constant"),
                );
                self.report(error.note("a constant is made of literals, constant `final`s, operators and casts, and does not divide by zero"));
                None
            }
        }
    }

    pub(crate) fn check_enums(&mut self) {
        self.context = Context { item: u32::MAX, position: u32::MAX, ..Context::default() };
        for (id, syntax) in self.program.enums.keys().zip(self.tables.enums.clone()) {
            let (mut next, mut seen) = (Some(0), FxHashMap::default());
            for (ordinal, &(name, written)) in syntax.members.iter().enumerate() {
                if let Some(written) = written {
                    next = self.constant_of_type(written, Type::INT, "a member's value").map(i128::from);
                }
                let Some(value) = next.take() else { continue };
                let spelling = self.program.name(name);
                if value.max(ordinal as i128) > self.program.target.int_bits.max().into() {
                    let message =
                        format!("the value of `{spelling}` does not fit in an `int` (see `--int-bits`)");
                    self.error(Code::OutOfRange, name.span, message);
                    break;
                } else if let Some(first) = seen.insert(value, name.span) {
                    let message = format!("`{spelling}` has the value {value}, as an earlier member has");
                    self.report(
                        Diagnostic::new(Code::Duplicate, name.span, message).related(first, "this one"),
                    );
                } else {
                    self.program.enums[id].members[ordinal].1 = value as i64;
                    next = Some(value + 1);
                }
            }
        }
    }
}
