//! The declarations that stand in code: locals, the variables of patterns and `catch`es, and lambdas' parameters.

use oedc_syntax::ast::{Expr, ExprId, ExprKind, Name, Stmt, StmtKind, SwitchArm};

use super::Kind;
use super::written::{Place, Survey};

impl Survey<'_> {
    /// Adds the locals whose scope is the statement.
    pub(super) fn statement(&mut self, stmt: &Stmt) {
        let (ast, scope) = (self.ast, Place::Local(stmt.span.end));
        match &stmt.kind {
            StmtKind::ForIn(each) => self.pattern(each.pattern, false, scope),
            StmtKind::Switch { arms, .. } => self.arms(arms),
            StmtKind::Try(attempt) => {
                for catch in &attempt.catches {
                    let scope = Place::Local(ast.stmts[catch.body].span.end);
                    self.variable(Kind::Variable, "final ", Some(catch.ty), catch.name, scope);
                }
            }
            _ => {}
        }
        stmt.kind.for_each_child(|child| match &ast.stmts[child].kind {
            StmtKind::Declaration(local) | StmtKind::DeclarationOrProduct(_, local, _) => {
                self.declaration(local, scope)
            }
            &StmtKind::Unpack { pattern, .. } => self.pattern(pattern, false, scope),
            _ => {}
        });
    }

    pub(super) fn expression(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Switch { arms, .. } => self.arms(arms),
            ExprKind::Lambda(lambda) => {
                for parameter in &lambda.parameters {
                    let mode = if parameter.by_ref { "byref " } else { "" };
                    self.variable(
                        Kind::Parameter,
                        mode,
                        parameter.ty,
                        parameter.name,
                        Place::Local(expr.span.end),
                    );
                }
            }
            _ => {}
        }
    }

    fn arms(&mut self, arms: &[SwitchArm]) {
        for arm in arms {
            let scope = Place::Local(self.ast.stmts[arm.body].span.end);
            arm.labels.iter().for_each(|&label| self.pattern(label, false, scope));
        }
    }

    /// Within `var #(…)`, a bare name declares a variable.
    fn pattern(&mut self, pattern: ExprId, is_unpacked: bool, scope: Place) {
        let Expr { ref kind, at, .. } = self.ast.exprs[pattern];
        match *kind {
            ExprKind::Binder(ty, name) => _ = self.variable(Kind::Variable, "", Some(ty), name, scope),
            ExprKind::Name(symbol) if is_unpacked => {
                self.variable(Kind::Variable, "", None, Name { symbol, span: at }, scope);
            }
            ExprKind::Unpack(_) | ExprKind::Tuple(_) | ExprKind::Destructure { .. } => {
                let is_unpacked = is_unpacked || matches!(kind, ExprKind::Unpack(_));
                kind.for_each_child(|part| {
                    oedc_syntax::with_stack(|| self.pattern(part, is_unpacked, scope))
                });
            }
            _ => {}
        }
    }
}
