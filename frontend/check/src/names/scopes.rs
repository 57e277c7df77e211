//! The names that are declared inside functions.
//!
//! One table holds just what is visible now. Each binding is logged with what it hid, and the end of a scope
//! undoes its part of the log, so a lookup costs the same at any depth.

use oedc_syntax::{Code, Diagnostic};

use crate::state::{Bound, Checker, Overloads};
use crate::typed::{FunctionId, FunctionKind, Owner, Type, VariableId, VariableKind};

impl<'a> Checker<'a> {
    pub(crate) fn in_scope<T>(&mut self, end: u32, check: impl FnOnce(&mut Checker<'a>) -> T) -> T {
        let start = self.scopes.log.len();
        self.scopes.ends.push(end);
        let result = check(self);
        while self.scopes.log.len() > start {
            match self.scopes.log.pop() {
                Some(Bound::Variable { id, hidden }) => self.unbind_variable(id, hidden),
                Some(Bound::Function(id)) => self.unbind_function(id),
                None => break,
            }
        }
        self.scopes.ends.pop();
        result
    }

    pub(crate) fn bind_variable(&mut self, id: VariableId) {
        let variable = &mut self.program.variables[id];
        variable.scope_end = *self.scopes.ends.last().expect("a scope is open");
        let (name, owner, ty) = (variable.name, variable.owner, variable.ty);
        if self.program.name(name) == "_" {
            return;
        }
        // `retrun x;` reads as a declaration, of a type that has been reported.
        let is_misread = ty.is_error() && !self.unknown.is_empty();
        let hidden = self.scopes.variables.insert(name.symbol, id);
        self.scopes.log.push(Bound::Variable { id, hidden });
        if let Some(first) = hidden
            .map(|first| &self.program.variables[first])
            .filter(|first| self.is_same_scope(owner, first.owner) && !is_misread)
        {
            let (span, is_ambiguous) = (first.name.span, first.ty != ty);
            self.duplicate("the variable", name, span);
            if is_ambiguous {
                self.program.variables[id].ty = Type::ERROR;
            }
        }
    }

    /// A nested function's variables may hide those around it, but a lambda's may not.
    fn is_same_scope(&self, mut inner: Owner, outer: Owner) -> bool {
        while let Owner::Function(id) = inner
            && inner != outer
            && matches!(
                self.program.functions.get(id).map(|function| function.kind),
                Some(FunctionKind::Lambda(_))
            )
        {
            inner = self.program.functions[id].owner;
        }
        inner == outer
    }

    fn unbind_variable(&mut self, id: VariableId, hidden: Option<VariableId>) {
        let variable = &self.program.variables[id];
        match hidden {
            Some(hidden) => self.scopes.variables.insert(variable.name.symbol, hidden),
            None => self.scopes.variables.remove(&variable.name.symbol),
        };
        if variable.kind == VariableKind::Local && !variable.is_read {
            let message = format!("the value of `{}` is never used", self.program.name(variable.name));
            self.report(Diagnostic::new(Code::UnusedLocal, variable.name.span, message));
        }
    }

    /// Gives the function that the declaration defines, which is its prototype if it has one.
    pub(crate) fn bind_function(&mut self, id: FunctionId) -> FunctionId {
        let (functions, depth) = (&self.program.functions, self.scopes.ends.len());
        let levels = self.scopes.functions.entry(functions[id].name.symbol).or_default();
        if levels.last().is_none_or(|&(level, _)| level != depth) {
            levels.push((depth, Overloads::new()));
        }
        let (_, overloads) = levels.last_mut().expect("this scope has a level");
        if let Some(&first) =
            overloads.iter().find(|&&other| functions[other].signature == functions[id].signature)
        {
            return self.redeclare(first, id);
        }
        overloads.push(id);
        self.scopes.log.push(Bound::Function(id));
        if let Some(recorder) = &mut self.recorder {
            recorder.scope_ends.insert(id, self.scopes.ends[depth - 1]);
        }
        id
    }

    fn unbind_function(&mut self, id: FunctionId) {
        let depth = self.scopes.ends.len();
        let levels = self.scopes.functions.entry(self.program.functions[id].name.symbol).or_default();
        levels.pop_if(|(level, _)| *level == depth);
        if !self.context.is_muted {
            self.settle_prototype(id);
        }
    }
}
