//! `throw`, `try` and `defer`.
//!
//! A `finally` block is a `defer` that stands before its `try`, so later stages know only one of the two.
//!
//! ```text
//! try A catch (E e) B finally C          { defer C; try A catch (E e) B }
//! ```

use cranelift_entity::EntitySet;
use oedc_syntax::{Code, Diagnostic, Span, ast};

use crate::state::{Checker, Deferral, Definition};
use crate::typed::{
    Exceptions, ExprId, ExprKind, Owner, Stmt, StmtKind, Try, Type, VariableId, VariableKind,
};

impl<'a> Checker<'a> {
    fn exception_type(&mut self) -> Type {
        let Definition::Type(ty) = self.prelude_type("Exception") else {
            unreachable!("`Exception` is a plain class")
        };
        ty
    }

    pub(crate) fn throw(&mut self, operand: ast::ExprId, at: Span) -> ExprId {
        if !self.is_2027() {
            return self.invalid();
        }
        let (mut value, root) = (self.value(operand), self.exception_type());
        let ty = self.type_of(value);
        if !ty.is_error() && !self.program.is_subtype(ty, root) {
            let message = format!("only an `Exception` can be thrown, and this is `{}`", self.type_name(ty));
            let error = Diagnostic::new(Code::TypeMismatch, self.span_of(operand), message);
            value = self.fail(error.help(self.how_to_throw(ty)));
        }
        self.note_throw(root, at);
        let value = self.convert(value, root);
        // Even a faulty one ends its path, so it brings no complaint of a missing `return`.
        self.push(ExprKind::Throw(value), Type::VOID, at)
    }

    fn how_to_throw(&self, ty: Type) -> String {
        match (self.owner_of(ty), self.type_name(ty)) {
            (Some(Owner::Class(_)), name) if name == "Exception" => {
                "this program's own `Exception` hides the predefined one: give it another name, and let it extend that".into()
            }
            (Some(Owner::Class(_)), name) => format!("declare it `class {name} extends Exception`"),
            _ => "make one, as in `throw Exception(\"what went wrong\");`".into(),
        }
    }

    /// The first `throw` brings in what the program needs for all of them.
    pub(crate) fn note_throw(&mut self, root: Type, at: Span) {
        let (None, Some(class)) = (&self.program.exceptions, self.owner_of(root)) else { return };
        let [site, uncaught] = ["thrownAt", "uncaught"].map(|name| self.program.symbols.intern(name));
        let site = self.variable_in_scope(class, site).expect("`Exception` declares it");
        self.load(uncaught);
        let uncaught = self.tables.functions[&(Owner::Prelude, uncaught)][0];
        self.program.exceptions = Some(Exceptions { site, uncaught, kept: EntitySet::new() });
        self.use_function(uncaught, at);
    }

    pub(super) fn attempt(&mut self, syntax: &'a ast::Try, span: Span) -> StmtKind {
        let mut parts = Try { body: self.statement(syntax.body), catches: Vec::new() };
        for catch in &syntax.catches {
            let checked = self.in_scope(self.ast.stmts[catch.body].span.end, |checker| {
                (checker.catch_variable(catch, &parts.catches), checker.statement(catch.body))
            });
            parts.catches.push(checked);
        }
        let kind = if parts.catches.is_empty() { parts.body.kind } else { StmtKind::Try(Box::new(parts)) };
        let Some(finally) = syntax.finally else { return kind };
        let deferred =
            Stmt { kind: self.deferred(Deferral::Finally, finally), span: self.ast.stmts[finally].span };
        StmtKind::Block(vec![deferred, Stmt { kind, span }])
    }

    fn catch_variable(&mut self, catch: &ast::Catch, earlier: &[(VariableId, Stmt)]) -> VariableId {
        let mut ty = self.value_type(catch.ty);
        let root = if self.is_2027() { self.exception_type() } else { Type::ERROR };
        let covers = |&id: &VariableId| {
            let taken = self.program.variables[id].ty;
            !taken.is_error() && self.program.is_subtype(ty, taken)
        };
        if ty.is_error() || root.is_error() {
            ty = Type::ERROR;
        } else if !self.program.is_subtype(ty, root) {
            let message =
                format!("only an `Exception` can be caught, and `{}` is not one", self.type_name(ty));
            let mut error = Diagnostic::new(Code::BadCatch, catch.ty.span, message);
            if let Some(Owner::Class(_)) = self.owner_of(ty) {
                error = error.help(self.how_to_throw(ty));
            }
            self.report(error);
            ty = Type::ERROR;
        } else if let Some(first) = earlier.iter().map(|catch| catch.0).find(covers) {
            let (first, name) = (&self.program.variables[first], self.type_name(ty));
            let message = format!("this `catch` can never run, since an earlier one takes every `{name}`");
            let help = if first.ty == ty {
                "join the two"
            } else {
                "put the `catch` of a subclass before that of its ancestor"
            };
            self.report(
                Diagnostic::new(Code::BadCatch, catch.ty.span, message)
                    .related(first.name.span, "caught here first")
                    .help(help),
            );
        }
        let id = self.new_variable(catch.name, VariableKind::Local, self.local_owner(), ty);
        (self.program.variables[id].is_final, self.program.variables[id].is_read) = (true, true);
        self.bind_variable(id);
        id
    }

    pub(super) fn deferred(&mut self, deferral: Deferral, body: ast::StmtId) -> StmtKind {
        let outer = self.context.deferral.replace((deferral, self.context.targets.len()));
        let body = self.statement(body);
        self.context.deferral = outer;
        StmtKind::Defer(Box::new(body))
    }

    /// `target` is the loop or `switch` that a jump leaves, or `None` for the whole function.
    pub(super) fn check_stays_in_deferral(&mut self, target: Option<usize>, keyword: &str, span: Span) {
        let what = match self.context.deferral.filter(|&(_, outside)| target < Some(outside)) {
            Some((Deferral::Defer, _)) => "a `defer`",
            Some((Deferral::Finally, _)) => "a `finally` block",
            None => return,
        };
        let error = Diagnostic::new(Code::BadJump, span, format!("`{keyword}` cannot leave {what}"));
        self.report(
            error
                .help("it runs on the way out of a block, and only an exception can change where that leads"),
        );
    }
}
