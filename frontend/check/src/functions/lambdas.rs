//! Lambdas. Each is a function of its own, nested in the one that makes it.
//!
//! Its parameters and result come from the expected type where they are not written. If the result is
//! unknown too, its `return`s are left open until all have been seen, and then get their common type.

use oedc_syntax::ast::{self, Name};
use oedc_syntax::{Code, Diagnostic, Span};

use crate::state::{Checker, Context, Draft};
use crate::typed::{
    Capture, ExprId, ExprKind, FunctionId, FunctionKind, Signature, Stmt, StmtKind, Type, VariableId,
    VariableKind,
};
use crate::types::conversion::Usage;

impl<'a> Checker<'a> {
    /// Whether its parameters, as far as they are written, are those of a function type.
    pub(crate) fn lambda_fits(&mut self, lambda: &ast::Lambda, ty: Type) -> bool {
        let Some(Signature { parameters, .. }) = self.program.shapes.signature(ty) else { return false };
        let fits = |(written, (ty, by_ref)): (&ast::LambdaParameter, (Type, bool))| match written.ty {
            Some(name) => written.by_ref == by_ref && [ty, Type::ERROR].contains(&self.value_type(name)),
            None => by_ref || !written.by_ref,
        };
        parameters.len() == lambda.parameters.len() && lambda.parameters.iter().zip(parameters).all(fits)
    }

    pub(crate) fn lambda(
        &mut self,
        syntax: &'a ast::Lambda,
        expected: Option<Type>,
        span: Span,
        at: Span,
    ) -> ExprId {
        let wanted = expected.and_then(|ty| self.program.shapes.signature(ty));
        let count = syntax.parameters.len();
        if let Some(expected) = expected.filter(|&ty| {
            wanted.as_ref().map_or(ty != Type::ANY && !self.program.shapes.is_open(ty), |it| {
                it.parameters.len() != count
            })
        }) {
            let message = format!(
                "expected `{}`, found a lambda with {count} parameter{}",
                self.type_name(expected),
                if count == 1 { "" } else { "s" }
            );
            return self.fail(Diagnostic::new(Code::TypeMismatch, Span { end: at.end, ..span }, message));
        }
        let mut types = Vec::new();
        for (index, parameter) in syntax.parameters.iter().enumerate() {
            let given = wanted
                .as_ref()
                .map(|wanted| wanted.parameters[index])
                .filter(|&(ty, _)| !self.program.shapes.is_open(ty));
            let Some(known) = parameter.ty.map(|ty| (self.value_type(ty), parameter.by_ref)).or(given) else {
                let name = self.program.name(parameter.name);
                let error = Diagnostic::new(
                    Code::CannotInfer,
                    parameter.name.span,
                    format!("nothing here tells the type of `{name}`"),
                );
                return self.fail(error.help(format!("write it, as in `(int {name}) => …`")));
            };
            types.push(known);
        }
        let declare = |(written, &(ty, by_ref)): (&ast::LambdaParameter, &(Type, bool))| {
            self.new_parameter(written.name, ty, by_ref)
        };
        let parameters = syntax.parameters.iter().zip(&types).map(declare).collect();
        let result = wanted.map(|wanted| wanted.result).filter(|&ty| !self.program.shapes.is_open(ty));
        self.closure(Capture::Copies, parameters, result, span, at, |checker| {
            match checker.ast.stmts[syntax.body] {
                ast::Stmt { kind: ast::StmtKind::Expr(value), span } => {
                    let value = checker.draft(value);
                    checker.expression_body(value, span)
                }
                _ => checker.statement(syntax.body),
            }
        })
    }

    /// Makes a lambda with these parameters, which are the last variables to have been declared.
    pub(super) fn closure(
        &mut self,
        capture: Capture,
        parameters: Vec<VariableId>,
        result: Option<Type>,
        span: Span,
        at: Span,
        body: impl FnOnce(&mut Self) -> Stmt,
    ) -> ExprId {
        let name = Name { symbol: self.program.symbols.intern("@lambda"), span: at };
        let id = self.new_function(
            name,
            FunctionKind::Lambda(capture),
            self.local_owner(),
            parameters,
            result.unwrap_or(Type::ERROR),
        );
        self.program.functions[id].span = span;
        self.context
            .function
            .into_iter()
            .for_each(|maker| self.program.functions[maker].nested_callees.push(id));
        let Context { class, has_this, item, position, is_muted, .. } = self.context;
        let returns = result.is_none().then(Vec::new);
        let context = Context {
            class,
            has_this,
            item,
            position,
            is_muted,
            returns,
            function: Some(id),
            ..Context::default()
        };
        self.within(context, |checker| {
            let known = checker.diagnostics.len();
            let body = checker.with_parameters(id, span.end, |checker| {
                let mut body = body(checker);
                checker.settle_returns(id, &mut body, at);
                body
            });
            checker.finish_body(id, body, known);
        });
        let function = &self.program.functions[id];
        let parameter = |&id: &VariableId| {
            (self.program.variables[id].ty, self.program.variables[id].kind == VariableKind::ByRef)
        };
        let signature = Signature {
            parameters: function.parameters.iter().map(parameter).collect(),
            result: function.result,
        };
        let ty = self.function_type(&signature, at);
        self.push(ExprKind::Closure(id), ty, at)
    }

    /// The body `=> value`. Where the result is `void`, the value is dropped.
    pub(super) fn expression_body(&mut self, value: Draft, span: Span) -> Stmt {
        let id = self.context.function.expect("a lambda is a function");
        let is_void = match self.context.returns {
            Some(_) => self.natural_type(value) == Some(Type::VOID),
            None => self.program.functions[id].result == Type::VOID,
        };
        let kind = if is_void {
            StmtKind::Expr(self.settled_value(value, None))
        } else {
            StmtKind::Return(Some(self.result_value(value)))
        };
        Stmt { kind, span }
    }

    /// What a `return` gives, or a placeholder for it if the result type is not known yet.
    pub(crate) fn result_value(&mut self, value: Draft) -> ExprId {
        if self.context.returns.is_none() {
            let id = self.context.function.expect("a statement is in a function");
            return self.conform(value, self.program.functions[id].result, Usage::Operand);
        }
        self.keep_scope_for(value);
        let placeholder = self.push(ExprKind::Invalid, Type::VOID, self.span_of_draft(value));
        self.context.returns.iter_mut().for_each(|returns| returns.push((placeholder, value)));
        placeholder
    }

    fn settle_returns(&mut self, id: FunctionId, body: &mut Stmt, at: Span) {
        let Some(returns) = self.context.returns.take() else { return };
        let values: Vec<_> = returns.iter().map(|&(_, value)| value).collect();
        let is_storable = |ty: &Type| ![Type::VOID, Type::NIL, Type::NULL].contains(ty);
        let result = match self.common_type(&values, true).filter(is_storable) {
            _ if values.is_empty() => Type::VOID,
            Some(ty) => ty,
            None => {
                let error = Diagnostic::new(
                    Code::CannotInfer,
                    at,
                    "nothing here tells the type of this lambda's result",
                );
                self.no_common_type(
                    &values,
                    "the results of this lambda",
                    error.help("give what receives it a type, as in `fn() -> int f = …`"),
                );
                Type::ERROR
            }
        };
        self.program.functions[id].result = result;
        body.visit_mut(&mut |stmt| match &mut stmt.kind {
            StmtKind::Return(Some(value)) => {
                let draft = values[returns.partition_point(|&(placeholder, _)| placeholder < *value)];
                *value = self.conform(draft, result, Usage::Operand);
            }
            StmtKind::Return(None) if result != Type::VOID && !result.is_error() => {
                self.bare_return(result, stmt.span)
            }
            _ => {}
        });
    }
}
