//! What a nested function or a lambda uses of the functions around it.
//!
//! A nested function shares those variables. A lambda copies them when it is made, so that it can outlive
//! them; the rules here keep it from changing a copy, or from reaching the original by another way.

use oedc_syntax::{Code, Diagnostic, Span};

use crate::state::Checker;
use crate::typed::{Capture, ExprId, ExprKind, FunctionId, FunctionKind, Owner, VariableId, VariableKind};

impl Checker<'_> {
    /// The function in hand and those around it, innermost first.
    fn open_functions(&self) -> impl Iterator<Item = FunctionId> {
        let outer = |&id: &FunctionId| {
            if let Owner::Function(outer) = self.program.functions[id].owner { Some(outer) } else { None }
        };
        std::iter::successors(self.context.function, outer)
    }

    /// The innermost lambda that stands between here and what an owner declares.
    fn lambda_within(&self, owner: Owner) -> Option<FunctionId> {
        let mut inner = self.open_functions().take_while(|&id| Owner::Function(id) != owner);
        inner.find(|&id| self.program.functions[id].kind == FunctionKind::Lambda(Capture::Copies))
    }

    /// A use of a local or a parameter.
    pub(crate) fn local(&mut self, id: VariableId, at: Span) -> ExprId {
        let (owner, here) = (self.program.variables[id].owner, self.local_owner());
        let variable = &mut self.program.variables[id];
        variable.is_read = true;
        let (ty, name) = (variable.ty, variable.name);
        if let Some(function) = self.context.function.filter(|_| owner != here) {
            variable.may_be_read_early |= self.scopes.has_seen_prototype;
            if variable.length.is_some() && self.lambda_within(owner).is_some() {
                let message = format!(
                    "a lambda cannot copy `{}`, which is an array of fixed size",
                    self.program.name(name)
                );
                let help = format!("declare it `{}[]`, or use a pointer to it", self.type_name(ty));
                return self.fail(Diagnostic::new(Code::BadLambda, at, message).help(help));
            }
            self.program.functions[function].captures.push(id);
        }
        self.push(ExprKind::Variable(id), ty, at)
    }

    /// The error for changing a variable here, if a lambda has only a copy of it.
    pub(crate) fn change_of_copy(&self, id: VariableId, span: Span) -> Option<Diagnostic> {
        let variable = &self.program.variables[id];
        let is_local = !matches!(variable.kind, VariableKind::Field | VariableKind::Static);
        is_local.then(|| self.lambda_within(variable.owner))??;
        let name = if variable.is_hidden {
            "its object".into()
        } else {
            format!("`{}`", self.program.name(variable.name))
        };
        let error = Diagnostic::new(
            Code::BadLambda,
            span,
            format!("a lambda has a copy of {name}, and cannot change it"),
        );
        Some(
            error.help(
                "a nested function shares its variables; or return the new value, or keep it in an object",
            ),
        )
    }

    pub(crate) fn note_use_of_this(&mut self) {
        let inner: Vec<_> = self
            .open_functions()
            .filter(|&id| matches!(self.program.functions[id].kind, FunctionKind::Lambda(_)))
            .collect();
        inner.into_iter().for_each(|id| self.program.functions[id].outer_this = self.context.class);
    }

    pub(crate) fn note_nested_call(&mut self, callee: FunctionId, at: Span) {
        let Some(caller) = self.context.function else { return };
        self.program.functions[caller].nested_callees.push(callee);
        if self.program.functions[callee].outer_this.is_some() {
            self.note_use_of_this();
        }
        if self.lambda_within(self.program.functions[callee].owner).is_some() {
            self.on_demand.calls_in_lambdas.push((callee, at));
        }
    }

    /// What a nested function needs is known only when all the functions that it calls have been checked.
    pub(crate) fn check_calls_in_lambdas(&mut self) {
        let calls = std::mem::take(&mut self.on_demand.calls_in_lambdas);
        let needed = if calls.is_empty() { Default::default() } else { self.program.needed_variables() };
        for (callee, at) in calls {
            let Some(&variable) = needed.get(&callee).and_then(|variables| variables.first()) else {
                continue;
            };
            let (function, variable) = (
                self.program.name(self.program.functions[callee].name),
                self.program.name(self.program.variables[variable].name),
            );
            let message =
                format!("a lambda cannot call `{function}`, which uses the outer variable `{variable}`");
            self.report(Diagnostic::new(Code::BadLambda, at, message).help(format!(
                "pass `{variable}` to it, or pass `{function}` itself in place of the lambda"
            )));
        }
    }
}
