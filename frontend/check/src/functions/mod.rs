//! Functions as values: lambdas, named functions, and calling either.
//!
//! A named function that is used as a value becomes a lambda that calls it, so lowering knows only one kind.
//!
//! ```text
//! Step s = square;      Step s = (x) => square(x);
//! Step s = t.add;       { object = t; (x) => object.add(x) }
//! ```

mod captures;
mod lambdas;
mod named;

use oedc_syntax::{Code, Diagnostic, Span, ast};

use crate::calls::Callee;
use crate::state::{Checker, Qualifier};
use crate::typed::{ExprId, ExprKind, Type};

impl Checker<'_> {
    /// The variable or field that a call names, if it has a function's type. It comes before any function.
    pub(crate) fn function_variable(
        &mut self,
        qualifier: Option<Qualifier>,
        callee: Callee,
    ) -> Option<ExprId> {
        if !self.is_2027() || !callee.type_arguments.is_empty() {
            return None;
        }
        let (symbol, owner) = (callee.name.symbol, qualifier.map(|qualifier| self.qualifier_type(qualifier)));
        let variable = match owner {
            // In `var sum = sum(a)` the call is of the function.
            None => self.variable_named(symbol).filter(|id| !self.tables.being_inferred.contains(id)),
            Some(owner) => self
                .owner_of(owner)
                .or(qualifier.and_then(|it| self.scope_of(it)))
                .and_then(|scope| self.variable_in_scope(scope, symbol)),
        };
        let in_tuple = || {
            let tuple = self.program.shapes.of(owner?)?;
            Some(tuple.parts[tuple.names.iter().position(|&name| name == Some(symbol))?])
        };
        let variable =
            variable.map(|id| &self.program.variables[id]).filter(|variable| variable.length.is_none());
        // One whose declaration is faulty may have been meant for a function.
        variable
            .map(|variable| variable.ty)
            .or_else(in_tuple)
            .filter(|&ty| self.program.shapes.is_function(ty) || ty.is_error())?;
        match qualifier {
            Some(qualifier) => self.variable_member(qualifier, callee.name, callee.at),
            None => self.variable_named(symbol).map(|id| self.bare_variable(id, callee.name)),
        }
    }

    pub(crate) fn apply(&mut self, callee: ExprId, syntax: &[ast::ExprId], at: Span) -> ExprId {
        let (ty, (drafts, labels)) = (self.type_of(callee), self.draft_arguments(syntax));
        let name = self.type_name(ty);
        let message = match self.program.shapes.signature(ty) {
            _ if ty.is_error() => return callee,
            None => format!("`{name}` is not a function, and cannot be called"),
            Some(_) if !labels.is_empty() => {
                let error =
                    Diagnostic::new(Code::BadLabel, labels[0].span, "a function value takes no labels");
                return self.fail(error.note(format!("its type, `{name}`, does not name its parameters")));
            }
            Some(signature) if signature.parameters.len() != drafts.len() => {
                format!(
                    "this has the type `{name}`, and is given {} argument{}",
                    drafts.len(),
                    if drafts.len() == 1 { "" } else { "s" }
                )
            }
            Some(signature) => {
                let pass = |(&(ty, by_ref), draft)| match by_ref && self.leeway_as(ty, true, draft).is_none()
                {
                    true if self.natural_type(draft) == Some(Type::ERROR) => self.invalid(),
                    true => {
                        let message = format!(
                            "a `byref` argument is an l-value of exactly the type `{}`",
                            self.type_name(ty)
                        );
                        self.fail(Diagnostic::new(Code::TypeMismatch, self.span_of_draft(draft), message))
                    }
                    false => self.pass_as(ty, by_ref, draft),
                };
                let arguments = signature.parameters.iter().zip(drafts).map(pass).collect();
                return self.push(ExprKind::Apply { callee, arguments }, signature.result, at);
            }
        };
        self.fail(Diagnostic::new(Code::NoMatchingCall, at, message))
    }
}
