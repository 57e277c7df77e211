//! Finishes the expressions that are made of alternatives or parts: `[a, b]`, `#(a, b)` and `c ? a : b`.
//!
//! Each takes the type that is expected of it, and converts its parts. With none, its parts decide.

use oedc_syntax::{Code, Diagnostic, Feature, Span};

use crate::state::{Checker, Draft, Sketch};
use crate::typed::{ExprId, ExprKind, Type};
use crate::types::conversion::Usage;

impl Checker<'_> {
    pub(crate) fn text(&mut self, bytes: &[u8], at: Span) -> ExprId {
        let id = self.program.texts.push(bytes.into());
        self.push(ExprKind::Text(id), Type::STRING, at)
    }

    pub(super) fn array_literal(&mut self, draft: Draft, parts: &[Draft], expected: Option<Type>) -> ExprId {
        let span = self.span_of_draft(draft);
        let is_array =
            |&ty: &Type| self.program.shapes.element(ty).is_some() && !self.program.shapes.is_open(ty);
        let Some(ty) = expected.filter(is_array).or_else(|| self.natural_type(draft)) else {
            let error = Diagnostic::new(
                Code::CannotInfer,
                span,
                "nothing here tells the type of this array's elements",
            );
            return self.no_common_type(
                parts,
                "the elements of this array",
                error.help("give what receives it a type, as in `int[] a = [];`"),
            );
        };
        let element = self.program.shapes.element(ty).unwrap_or(Type::ERROR);
        let parts = parts.iter().map(|&part| self.conform(part, element, Usage::Operand)).collect();
        self.push_unless_faulty(ExprKind::Array(parts), ty, Span { end: span.start + 1, ..span })
    }

    pub(super) fn tuple_literal(&mut self, draft: Draft, parts: &[Draft], expected: Option<Type>) -> ExprId {
        let shapes = &self.program.shapes;
        let fits = |&ty: &Type| {
            shapes.tuple(ty).is_some_and(|types| types.len() == parts.len()) && !shapes.is_open(ty)
        };
        let span = self.span_of_draft(draft);
        let Some(ty) = expected.filter(fits).or_else(|| self.natural_type(draft)) else {
            let error = Diagnostic::new(
                Code::CannotInfer,
                span,
                "nothing here tells the type of each part of this tuple",
            );
            return self.blame_part(parts).unwrap_or_else(|| {
                self.fail(error.help("give what receives it a type, as in `#(int, Node) t = #(1, nil);`"))
            });
        };
        let types = self.program.shapes.tuple(ty).map_or(vec![Type::ERROR; parts.len()], <[Type]>::to_vec);
        let parts =
            parts.iter().zip(types).map(|(&part, ty)| self.conform(part, ty, Usage::Operand)).collect();
        self.push_unless_faulty(ExprKind::Construct { case: 0, parts }, ty, span)
    }

    /// The type of a `?:` or a `switch`: the expected one if all its arms fit that, and otherwise their own.
    pub(crate) fn type_of_alternatives(&mut self, draft: Draft, expected: Option<Type>) -> Option<Type> {
        let expected = expected.filter(|&ty| !self.program.shapes.is_open(ty) && !ty.is_error());
        expected
            .filter(|&ty| self.leeway(draft, ty).is_some())
            .or_else(|| self.natural_type(draft))
            .or(expected)
    }

    pub(super) fn conditional(
        &mut self,
        draft: Draft,
        condition: ExprId,
        arms: [Draft; 2],
        expected: Option<Type>,
        at: Span,
    ) -> ExprId {
        let Some(ty) = self.type_of_alternatives(draft, expected) else {
            return self.no_common_type(
                &arms,
                "the arms of `?:`",
                Diagnostic::new(Code::CannotInfer, at, "nothing here tells the type of this `?:`"),
            );
        };
        if arms.iter().any(|&arm| self.finished(arm).is_some_and(|arm| self.value_type_of(arm).widens_to(ty)))
        {
            self.require(Feature::Widening, at);
        }
        let [then, otherwise] = arms.map(|arm| self.conform(arm, ty, Usage::Argument));
        self.push_unless_faulty(ExprKind::Conditional { condition, then, otherwise }, ty, at)
    }

    /// Reports two parts that disagree; or one that is faulty in itself; or else the given error.
    pub(crate) fn no_common_type(&mut self, parts: &[Draft], what: &str, otherwise: Diagnostic) -> ExprId {
        let types: Vec<_> = parts.iter().filter_map(|&part| self.natural_type(part)).collect();
        let disagrees = |&&other: &&Type| {
            self.leeway_between(other, types[0]).or(self.leeway_between(types[0], other)).is_none()
        };
        let Some(&other) = types.iter().find(disagrees) else {
            return self.blame_part(parts).unwrap_or_else(|| self.fail(otherwise));
        };
        let message = format!(
            "{what} have the different types `{}` and `{}`",
            self.type_name(types[0]),
            self.type_name(other)
        );
        let help = match types[0].is_reference() && other.is_reference() {
            true => Some("cast one to a type that both have".into()),
            false => self
                .is_2027()
                .then(|| "to mix them, give what receives this the type `Any`, or `Any[]`".into()),
        };
        self.fail(Diagnostic::new(Code::TypeMismatch, otherwise.span, message).maybe_help(help))
    }

    /// Finishes the first part that has no type of its own, which reports why.
    fn blame_part(&mut self, parts: &[Draft]) -> Option<ExprId> {
        let part = parts.iter().copied().find(|&part| self.natural_type(part).is_none())?;
        let expected = parts
            .iter()
            .find_map(|&part| self.natural_type(part))
            .filter(|_| !matches!(self.sketch(part), Sketch::Lambda(_)));
        let expr = self.settle(part, expected);
        Some(expr).filter(|&expr| self.type_of(expr).is_error())
    }
}
