//! Strings and arrays: indexing, slicing, `+` and `*`. All but the first become calls of the prelude.
//!
//! ```text
//! a[i..j]     slice(a, Range(i, j))
//! a + b       { t = a; pushAll(t, b); t }     so in `a + b + c` only `a` is copied
//! ```

use oedc_quads::Const;
use oedc_syntax::{Code, Diagnostic, Span, ast};

use crate::state::{Checker, Draft, Sketch};
use crate::typed::{ExprId, ExprKind, Type};
use crate::types::conversion::Usage;

impl Checker<'_> {
    /// The type of the elements of a string or an array.
    pub(crate) fn item_type(&self, ty: Type) -> Option<Type> {
        if ty == Type::STRING { Some(Type::CHAR) } else { self.program.shapes.element(ty) }
    }

    pub(super) fn item_or_slice(&mut self, sequence: ExprId, index: ast::ExprId, at: Span) -> ExprId {
        let index = self.draft(index);
        if self
            .natural_type(index)
            .is_some_and(|ty| self.program.shapes.data(ty).is_some() && ty == self.range_type())
        {
            let range = self.settled_value(index, None);
            return self.call_prelude("slice", &[sequence, range], at);
        }
        let index = self.conform(index, Type::INT, Usage::Operand);
        let ty = self.item_type(self.type_of(sequence)).unwrap_or(Type::ERROR);
        self.push(ExprKind::Item { sequence, index, is_checked: true }, ty, at)
    }

    pub(super) fn open_slice(
        &mut self,
        base: ast::ExprId,
        low: Option<ast::ExprId>,
        high: Option<ast::ExprId>,
        at: Span,
    ) -> ExprId {
        let sequence = self.value(base);
        let [low, high] =
            [low, high].map(|bound| bound.map(|bound| self.expect(bound, Type::INT, Usage::Operand)));
        let ty = self.type_of(sequence);
        if self.owner_of(ty).is_some() {
            let message = format!(
                "a bound can be left out only for a string or an array, and this is {}",
                self.a_type(ty)
            );
            let error = Diagnostic::new(Code::BadOperands, at, message);
            return self.fail(error.help("write both; an `operator []` can take them as a `Range`"));
        } else if self.item_type(ty).is_none() {
            return self.bad_operands(at, &[sequence], "a string or an array");
        }
        let low = low.unwrap_or_else(|| self.push(ExprKind::Const(Const::Int(0)), Type::INT, at));
        let Some(high) = high else { return self.call_prelude("sliceFrom", &[sequence, low], at) };
        let range = self.range(low, high, at);
        self.call_prelude("slice", &[sequence, range], at)
    }

    pub(super) fn range(&mut self, low: ExprId, high: ExprId, at: Span) -> ExprId {
        let ty = self.range_type();
        self.push_unless_faulty(ExprKind::Construct { case: 0, parts: [low, high].into() }, ty, at)
    }

    pub(super) fn is_array(&mut self, draft: Draft) -> bool {
        matches!(self.sketch(draft), Sketch::Array(_) | Sketch::Joined(_) | Sketch::Repeated(..))
            || self.natural_type(draft).is_some_and(|ty| self.program.shapes.element(ty).is_some())
    }

    pub(super) fn joined(&mut self, sides: [Draft; 2], expected: Option<Type>, at: Span) -> ExprId {
        let fitting = expected.filter(|&ty| sides.iter().all(|&side| self.leeway(side, ty).is_some()));
        let is_array = |checker: &Self, ty: Type| {
            checker.program.shapes.element(ty).is_some() && !checker.program.shapes.is_open(ty)
        };
        let ty = fitting.filter(|&ty| is_array(self, ty)).or_else(|| self.common_type(&sides, false));
        let Some(ty) = ty.filter(|&ty| is_array(self, ty)) else {
            let sides = sides.map(|side| self.settled_value(side, None));
            return self.bad_operands(at, &sides, "two arrays of one type");
        };
        let [left, right] = sides.map(|side| self.conform(side, ty, Usage::Operand));
        self.build(left, at, |checker, sum| vec![checker.call_prelude("pushAll", &[sum, right], at)])
    }

    pub(super) fn repeated(
        &mut self,
        array: Draft,
        count: ExprId,
        expected: Option<Type>,
        at: Span,
    ) -> ExprId {
        let array = self.settled_value(array, expected);
        self.call_prelude("repeated", &[array, count], at)
    }

    /// `+=` or `*=` on a string or an array. `None` if the operator is neither.
    pub(super) fn extend(
        &mut self,
        op: ast::BinaryOp,
        target: ExprId,
        value: Draft,
        at: Span,
    ) -> Option<ExprId> {
        let ty = self.type_of(target);
        let (function, value) = match (op, ty == Type::STRING) {
            (ast::BinaryOp::Add, true) => {
                let value = self.settled_value(value, None);
                ("append", self.appendable(value, at))
            }
            (ast::BinaryOp::Add, false) => ("pushAll", self.conform(value, ty, Usage::Operand)),
            (ast::BinaryOp::Multiply, false) => {
                ("repeatInPlace", self.conform(value, Type::INT, Usage::Operand))
            }
            _ => return None,
        };
        let call = self.call_prelude(function, &[target, value], at);
        Some(match self.program.exprs[call].kind {
            ExprKind::Call { function, ref arguments, .. } => {
                self.push(ExprKind::Extend { target, value: arguments[1], function }, ty, at)
            }
            _ => call,
        })
    }
}
