//! Statements. Each becomes tests and jumps in the thesis's own order, so that a listing reads as its do.
//!
//! ```text
//! while (c) s         top:  if c goto body;  goto end
//!                     body: s;  goto top
//!                     end:
//! ```

mod cleanups;
mod deferred;
mod exceptions;
mod matching;
mod switch;

use oedc_check::typed::{self, ExprId, ExprKind, Loop, Stmt, StmtKind, VariableId};
use oedc_quads::{Op, Place};
use oedc_syntax::{Span, with_stack};

use crate::state::{Builder, Deferred, Exit, Held, Location, Source, Targets};

impl<'a> Builder<'_, 'a> {
    pub(crate) fn statement(&mut self, stmt: &'a Stmt) {
        with_stack(|| match &stmt.kind {
            StmtKind::Expr(_) if self.unit.is_full() => {}
            StmtKind::Expr(expr) => self.discard(*expr),
            StmtKind::Declare(variables) => {
                variables.iter().for_each(|&id| self.bind(id, self.source.variables[id].initialiser))
            }
            StmtKind::Unpack(parts, value) => self.unpack(stmt.span, parts, *value),
            StmtKind::Block(statements) => {
                self.in_scope(stmt.span, |builder| statements.iter().for_each(|stmt| builder.statement(stmt)))
            }
            StmtKind::If { arms, otherwise } => self.if_chain(arms, otherwise.as_deref()),
            StmtKind::Loop(parts) => self.in_scope(stmt.span, |builder| builder.repeat(parts, stmt.span)),
            StmtKind::Switch(switch) => self.switch(switch, stmt.span),
            StmtKind::Match(parts) => {
                let [end] = self.labels();
                self.match_arms(stmt.span, parts, Some(end), Self::statement);
            }
            StmtKind::Try(parts) => self.attempt(stmt.span, parts),
            StmtKind::Defer(body) => self.defer(Deferred::Statement(body)),
            &StmtKind::Break(target) => {
                self.leave(stmt.span, Exit::To(self.targets[target].on_break, self.targets[target].depth))
            }
            &StmtKind::Continue(target) => {
                self.leave(stmt.span, Exit::To(self.targets[target].on_continue, self.targets[target].depth))
            }
            StmtKind::Return(value) => {
                value.iter().for_each(|&value| self.set_result(stmt.span, value));
                self.leave(stmt.span, Exit::Return);
            }
        });
    }

    fn set_result(&mut self, at: Span, value: ExprId) {
        let result = Location::Leaves(self.function.results().map(Into::into).collect());
        let leaves = match (&self.source.exprs[value], self.function.result) {
            (expr, Some(result)) if !expr.ty.is_value() => {
                return self.store(at, value, Place::Local(result));
            }
            // A local is about to be released, so its value can be handed on as it is.
            (&typed::Expr { kind: ExprKind::Variable(id), .. }, _)
                if self.owners.contains(&id) && self.unwinding.watchers == 0 =>
            {
                self.move_out(at, id)
            }
            _ => self.own(value),
        };
        self.write(at, &result, &leaves);
    }

    fn unpack(&mut self, at: Span, parts: &[(Option<VariableId>, typed::Type)], value: ExprId) {
        let (leaves, types): (_, Vec<_>) = (self.own(value), parts.iter().map(|part| part.1).collect());
        for (&(variable, _), (ty, part)) in parts.iter().zip(self.split(&types, &leaves)) {
            match variable {
                Some(id) => self.bind_held(id, Held { leaves: part.into(), ty, source: Source::Owned }),
                None => self.release(at, ty, part),
            }
        }
    }

    fn if_chain(&mut self, arms: &'a [(ExprId, Stmt)], otherwise: Option<&'a Stmt>) {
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

    fn repeat(&mut self, parts: &'a Loop, at: Span) {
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
        self.targets.push(Targets { on_break, on_continue, depth: self.cleanups.len() });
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
