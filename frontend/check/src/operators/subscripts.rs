//! `a[i]`, where the type of `a` has an `operator []`.
//!
//! Whether an element is read or changed shows only in what surrounds it. So it is first checked as a read.
//! When something asks to change it, or a part of it, the path is made again with the `byref` form.
//!
//! ```text
//! m[k].x           Part(Call(operator [], m, k), x)
//! m[k].x = 1       Assign(Part(Slot(Call(byref operator [], &m, k)), x), 1)
//! ```

use std::rc::Rc;

use oedc_syntax::ast::{self, ExprKind as Syntax, Name};
use oedc_syntax::{Code, Diagnostic, Span, with_stack};
use smallvec::SmallVec;

use super::{CHANGE_ELEMENT, READ_ELEMENT};
use crate::calls::{Callee, Refusal};
use crate::expr::places::Write;
use crate::state::{Call, Checker, Draft, Qualifier, Subscript};
use crate::typed::{ExprId, ExprKind, FunctionId, Type, VariableKind};
use crate::types::conversion::Usage;

impl Checker<'_> {
    /// `None` if the type has neither form.
    pub(crate) fn subscript(
        &mut self,
        whole: ExprId,
        base: ast::ExprId,
        index: ast::ExprId,
        at: Span,
    ) -> Option<ExprId> {
        let symbol = self
            .program
            .symbols
            .get(READ_ELEMENT)
            .filter(|_| self.owner_of(self.type_of(whole)).is_some())?;
        let [mut reader, mut changer] = [READ_ELEMENT, CHANGE_ELEMENT].map(|name| {
            let name = Name { symbol: self.program.symbols.intern(name), span: at };
            let callee = Callee { receiver: Some(base), name, type_arguments: &[], at };
            self.call_site(callee, Some(Qualifier::Value(whole, self.span_of(base))), false)
        });
        if self.is_distrusted(symbol) {
            return Some(self.invalid());
        } else if reader.tiers.is_empty() && changer.tiers.is_empty() {
            return None;
        }
        reader.arguments = self.indices(index);
        changer.arguments = reader.arguments.clone();
        let applies =
            |checker: &mut Self, call: &Call| !matches!(checker.choose(call, None), Err(Refusal::NoMatch));
        if reader.tiers.is_empty() || (!applies(self, &reader) && applies(self, &changer)) {
            return Some(self.slot(&changer));
        }
        let read = self.finish_call(&reader, None);
        if !self.type_of(read).is_error() {
            let changer = applies(self, &changer).then(|| Rc::new(changer));
            self.tables.subscripts.insert(read, Subscript { whole, changer });
        }
        Some(read)
    }

    /// The parser has read `i, j` as the comma operator. In parentheses of its own, that is what it stays.
    fn indices(&mut self, mut syntax: ast::ExprId) -> SmallVec<[Draft; 4]> {
        let mut from_last = Vec::new();
        while let Syntax::Binary(ast::BinaryOp::Comma, left, right) = self.ast.exprs[syntax].kind
            && self.span_of(left).start == self.span_of(syntax).start
        {
            from_last.push(right);
            syntax = left;
        }
        [syntax].into_iter().chain(from_last.into_iter().rev()).map(|index| self.draft(index)).collect()
    }

    fn slot(&mut self, changer: &Call) -> ExprId {
        let Some(Qualifier::Value(mut whole, span)) = changer.qualifier else {
            unreachable!("it is a method's call")
        };
        let whole_type = self.type_of(whole);
        if whole_type.is_reference() {
            // A path starts at its last reference. This keeps what leads to the reference out of it.
            whole = self.push(ExprKind::Convert(whole), whole_type, changer.at);
        }
        let call = self
            .finish_call(&Call { qualifier: Some(Qualifier::Value(whole, span)), ..changer.clone() }, None);
        let is_sound =
            |_: &Type| self.program.indexed_by(call).is_some_and(|whole| !self.type_of(whole).is_error());
        let Some(element) = self.type_of(call).pointee().filter(is_sound) else { return self.invalid() };
        let element = self.as_member_of(element, whole_type);
        self.push(ExprKind::Slot(call), element, changer.at)
    }

    /// Whether an element that has been checked as a read could be changed.
    pub(crate) fn can_change_element(&self, read: ExprId) -> bool {
        self.tables.subscripts.get(&read).is_some_and(|Subscript { whole, changer }| {
            changer.is_some()
                && (self.type_of(*whole).is_reference() || with_stack(|| self.is_lvalue(*whole)))
        })
    }

    /// The same l-value, through the `byref` form of the `operator []` that its path starts with, if there is one.
    pub(crate) fn for_change(&mut self, place: ExprId, span: Span) -> ExprId {
        let read = self.root_of(place);
        let Some(Subscript { whole, changer }) = self.tables.subscripts.get(&read).cloned() else {
            return place;
        };
        let (ty, owner) = (self.type_of(read), self.type_name(self.type_of(whole)));
        let Some(changer) = changer else {
            let mutating = if self.type_of(whole).is_reference() { "" } else { "mutating " };
            let error = Diagnostic::new(
                Code::NotAssignable,
                span,
                format!("the elements of `{owner}` can only be read"),
            );
            return self.fail(error.help(format!(
                "to change them, give it `{mutating}byref {} operator [](…)` too",
                self.type_name(ty)
            )));
        };
        let slot = with_stack(|| self.slot(&changer));
        if self.type_of(slot).is_error() || place == read {
            return slot;
        } else if self.type_of(slot) != ty {
            let message = format!(
                "the two forms of `operator []` in `{owner}` give `{}` and `{}`, so no part of the element can be changed",
                self.type_name(ty),
                self.type_name(self.type_of(slot))
            );
            return self.fail(Diagnostic::new(Code::BadOperator, span, message));
        }
        let steps: Vec<_> = self.path_of(place).take_while(|&step| step != read).collect();
        steps.into_iter().rev().fold(slot, |whole, step| {
            let kind = match self.program.exprs[step].kind {
                ExprKind::Item { index, is_checked, .. } => {
                    ExprKind::Item { sequence: whole, index, is_checked }
                }
                ExprKind::Part(_, index) => ExprKind::Part(whole, index),
                _ => unreachable!("a path has only parts and elements"),
            };
            self.push(kind, self.type_of(step), self.program.exprs[step].at)
        })
    }

    /// What `return` gives in a `byref operator []`.
    pub(crate) fn returned_place(&mut self, function: FunctionId, syntax: ast::ExprId) -> ExprId {
        let (result, span) = (self.program.functions[function].result, self.span_of(syntax));
        let place = self.expression(syntax);
        let Some(element) =
            result.pointee().filter(|_| !self.type_of(place).is_error() && !self.is_faulty(function))
        else {
            return self.invalid();
        };
        let error = |message: String| Diagnostic::new(Code::BadElementPath, span, message);
        if self.never_returns(place) {
            return self.conform(place.into(), result, Usage::Operand);
        } else if !self.is_lvalue(place) || !self.outlasts_call(place, function) {
            let error = error("this is not a path that starts at `this` or a static variable".into());
            return self.fail(
                error.note("a `byref operator []` returns the element itself, which must outlast the call"),
            );
        } else if self.type_of(place) != element {
            let [wanted, found] = [element, self.type_of(place)].map(|ty| self.type_name(ty));
            return self.fail(error(format!(
                "the element must have exactly the type `{wanted}`, and this has `{found}`"
            )));
        }
        let place = self.writable(place, span, Write::Lend);
        self.push_unless_faulty(ExprKind::Yield(place), result, span)
    }

    /// Whether an l-value starts at `this` or a static variable, through any references and pointers.
    fn outlasts_call(&self, mut step: ExprId, function: FunctionId) -> bool {
        use ExprKind::*;
        loop {
            let before = match self.program.exprs[step].kind {
                This | Through { .. } => return true,
                Variable(id) => {
                    return matches!(
                        self.program.variables[id].kind,
                        VariableKind::Field | VariableKind::Static
                    ) || self.program.functions[function].receiver == Some(id);
                }
                Field { object: before, .. }
                | Element { base: before, .. }
                | Deref(before)
                | Address(before) => Some(before),
                Part(before, _) | Item { sequence: before, .. } | Payload { union: before, .. } => {
                    Some(before)
                }
                Convert(before) | Downcast(before) | Binary(_, before, _) => Some(before),
                Slot(call) => self.program.indexed_by(call),
                _ => self.tables.subscripts.get(&step).map(|subscript| subscript.whole),
            };
            let Some(before) = before else { return false };
            step = before;
        }
    }
}
