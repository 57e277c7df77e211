//! Prototypes: functions that are declared before, or without, their definitions.
//!
//! Calls that come between a prototype and its definition already name the prototype, so the definition
//! is merged into it. One that is left without a definition may name a function of the library.

use oedc_syntax::{Code, Diagnostic, Span};

use crate::state::{Checker, Entity};
use crate::typed::{FunctionId, Owner};

impl Checker<'_> {
    /// Joins a second declaration of a function to the first, which then stands for both.
    pub(crate) fn redeclare(&mut self, first: FunctionId, second: FunctionId) -> FunctionId {
        let (earlier, later) = (&self.program.functions[first], &self.program.functions[second]);
        let (name, prototype) = (later.name, earlier.name.span);
        if earlier.is_defined && later.is_defined {
            self.duplicate_function(first, second);
            return second;
        }
        let agrees = earlier.result == later.result || earlier.result.is_error() || later.result.is_error();
        if !agrees || !self.same_modes(first, second) {
            let message = format!("`{}` differs from its earlier declaration", self.describe(second));
            let error = Diagnostic::new(Code::Duplicate, name.span, message);
            self.report(error.related(prototype, format!("declared as `{}`", self.describe(first))));
        }
        self.share_defaults(first, second);
        let later = &mut self.program.functions[second];
        let (parameters, result, span) = (std::mem::take(&mut later.parameters), later.result, later.span);
        let defines = std::mem::replace(&mut later.is_defined, true);
        let c_library = later.c_library.take();
        later.name.span = Span::default();
        if defines {
            parameters
                .iter()
                .for_each(|&parameter| self.program.variables[parameter].owner = Owner::Function(first));
            let function = &mut self.program.functions[first];
            (function.name, function.parameters, function.result) = (name, parameters, result);
            (function.span, function.is_defined, function.c_library) = (span, true, c_library);
        }
        self.refer(if defines { prototype } else { name.span }, Entity::Function(first));
        first
    }

    /// A default that only one of two declarations gives holds for both.
    fn share_defaults(&mut self, first: FunctionId, second: FunctionId) {
        let [first, second] = [first, second].map(|id| self.program.functions[id].parameters.clone());
        for (from, to) in first.into_iter().zip(second).flat_map(|(one, other)| [(one, other), (other, one)])
        {
            if self.program.variables[from].has_default && !self.program.variables[to].has_default {
                self.on_demand
                    .defaults
                    .extend(self.on_demand.defaults.get(&from).cloned().map(|default| (to, default)));
                self.program.variables[to].initialiser = self.program.variables[from].initialiser;
                self.program.variables[to].has_default = true;
            }
        }
    }

    /// At the end of its scope, a prototype that has no definition must name a library function.
    pub(crate) fn settle_prototype(&mut self, id: FunctionId) {
        let function = &self.program.functions[id];
        if function.is_defined || self.is_faulty(id) {
            return;
        }
        let span = function.name.span;
        match self.tables.by_signature.get(&(Owner::Library, function.signature)) {
            Some(&known)
                if self.program.functions[known].result == function.result && self.same_modes(id, known) =>
            {
                self.program.functions[id].kind = self.program.functions[known].kind;
                self.require_library_function(id, span);
            }
            _ => self.tables.undefined.push(id),
        }
    }

    /// As in C, a prototype that has no definition does harm only if it is called.
    pub(crate) fn report_prototypes(&mut self) {
        for id in std::mem::take(&mut self.tables.undefined) {
            let function = &self.program.functions[id];
            let known = self.tables.by_signature.get(&(Owner::Library, function.signature));
            let help = known.map(|&known| format!("the library has `{}`", self.describe(known)));
            let message = format!("`{}` is declared, but never defined in its scope", self.describe(id));
            let found = |code| Diagnostic::new(code, function.name.span, &message);
            let found = match self.tables.first_calls.get(&id) {
                Some(&call) => found(Code::MissingBody).related(call, "it is called here"),
                // A call of another of its methods may be dispatched to it.
                None if self.tables.multi_methods.contains(&id) => found(Code::MissingBody),
                None => found(Code::UnusedPrototype),
            };
            self.report(found.maybe_help(help));
        }
    }
}
