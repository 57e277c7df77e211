//! Statements.

mod switch;

use oedc_check::typed::{ExprId, Loop, Stmt, StmtKind, VariableId};
use oedc_quads::{Op, Place};
use oedc_syntax::{Span, with_stack};

use crate::state::{Builder, Targets};

impl Builder<'_, '_> {
    pub(crate) fn statement(&mut self, stmt: &Stmt) {
        with_stack(|| match &stmt.kind {
            StmtKind::Expr(expr) => self.discard(*expr),
            StmtKind::Declare(variables) => variables.iter().for_each(|&variable| self.declaration(variable)),
            StmtKind::Block(statements) => statements.iter().for_each(|stmt| self.statement(stmt)),
            StmtKind::If { arms, otherwise } => self.if_chain(arms, otherwise.as_deref()),
            StmtKind::Loop(parts) => self.repeat(parts, stmt.span),
            StmtKind::Switch(switch) => self.switch(switch, stmt.span),
            StmtKind::Break(target) => self.emit(stmt.span, Op::Jump(self.targets[*target].on_break)),
            StmtKind::Continue(target) => self.emit(stmt.span, Op::Jump(self.targets[*target].on_continue)),
            StmtKind::Return(value) => {
                if let Some((value, result)) = value.zip(self.function.result) {
                    self.store(stmt.span, value, Place::Local(result));
                }
                self.emit(stmt.span, Op::Return);
            }
        });
    }

    fn declaration(&mut self, id: VariableId) {
        let (variable, local) = (&self.source.variables[id], self.declare(id));
        if variable.initialiser.is_none() || variable.may_be_read_early {
            self.emit(variable.name.span, Op::Clear(local));
        }
        if let Some(value) = variable.initialiser {
            self.store(variable.name.span, value, Place::Local(local));
        }
    }

    fn if_chain(&mut self, arms: &[(ExprId, Stmt)], otherwise: Option<&Stmt>) {
        let [end] = self.labels();
        for (index, (condition, body)) in arms.iter().enumerate() {
            let [then, next] = self.labels();
            self.condition(*condition, then, next);
            self.link(Op::Label(then));
            self.statement(body);
            if index + 1 < arms.len() || otherwise.is_some() {
                self.link(Op::Jump(end));
            }
            self.link(Op::Label(next));
        }
        otherwise.into_iter().for_each(|body| self.statement(body));
        self.link(Op::Label(end));
    }

    fn repeat(&mut self, parts: &Loop, at: Span) {
        if let Some(name) = parts.label {
            let label = self.function.labels.push(Some(self.source.symbols[name].into()));
            self.emit(at, Op::Label(label));
        }
        parts.init.iter().for_each(|init| self.statement(init));
        let [top, body, on_continue, on_break] = self.labels();
        self.link(Op::Label(top));
        if let Some(condition) = parts.condition.filter(|_| parts.tests_first) {
            self.condition(condition, body, on_break);
            self.link(Op::Label(body));
        }
        self.targets.push(Targets { on_break, on_continue });
        self.statement(&parts.body);
        self.targets.pop();
        self.link(Op::Label(on_continue));
        parts.step.into_iter().for_each(|step| self.discard(step));
        match parts.condition.filter(|_| !parts.tests_first) {
            Some(condition) => self.condition(condition, top, on_break),
            None => self.link(Op::Jump(top)),
        }
        self.link(Op::Label(on_break));
    }
}
