//! Follows control through a body: what cannot be reached, and where `final` fields are assigned.
//!
//! The state at a point is the set of fields that are surely assigned there, and the set that may be. Where
//! paths join, the first sets are intersected and the second united. Code that no path reaches has no state.
//!
//! ```text
//! if (c) x = 1;      surely: none, maybe: x      so `x = 2;` next may assign it twice
//! ```

use fixedbitset::FixedBitSet;

use oedc_syntax::{Code, Diagnostic, Span, with_stack};

use crate::state::Checker;
use crate::typed::{
    Binding, ExprId, ExprKind, FunctionId, FunctionKind, Loop, Owner, Stmt, StmtKind, Try, Type, VariableId,
    VariableKind,
};

/// What is known at a point that control can reach, as indices into [`Flow::finals`].
#[derive(Clone, Default)]
struct Assigned {
    surely: FixedBitSet,
    maybe: FixedBitSet,
}

/// `None` where control cannot reach.
type State = Option<Assigned>;

fn join(first: State, second: State) -> State {
    match (first, second) {
        (Some(mut first), Some(second)) => {
            first.surely.intersect_with(&second.surely);
            first.maybe.union_with(&second.maybe);
            Some(first)
        }
        (first, second) => first.or(second),
    }
}

/// The state once a deferred statement, which ends in the state `done`, has run too.
fn followed_by(state: State, done: &State) -> State {
    let (mut state, done) = state.zip(done.as_ref())?;
    state.surely.union_with(&done.surely);
    state.maybe.union_with(&done.maybe);
    Some(state)
}

#[derive(Default)]
struct Jumps {
    breaks: State,
    continues: State,
}

/// A field that a constructor must assign exactly once.
struct Final {
    field: VariableId,
    last_assignment: Span,
    is_reported: bool,
}

struct Flow<'c, 'a> {
    checker: &'c mut Checker<'a>,
    owner: Owner,
    /// In the order of their declarations.
    finals: Vec<Final>,
    state: State,
    returns: State,
    targets: Vec<Jumps>,
    /// The field of each assignment that has been passed.
    log: Vec<usize>,
    /// Set until control is reachable again, so that a run of dead statements has one warning.
    has_warned: bool,
}

impl Checker<'_> {
    pub(crate) fn check_flow(&mut self, id: FunctionId, body: &Stmt) {
        let function = &self.program.functions[id];
        let (name, owner, result) = (function.name, function.owner, function.result);
        let mut finals = match (function.kind, owner) {
            (FunctionKind::Constructor, Owner::Class(class)) => self.program.classes[class].variables.clone(),
            _ => Vec::new(),
        };
        finals.retain(|&field| {
            let field = &self.program.variables[field];
            field.is_final
                && field.kind == VariableKind::Field
                && field.initialiser.is_none()
                && field.length.is_none()
        });
        let unassigned = |field| Final { field, last_assignment: name.span, is_reported: false };
        let finals = finals.into_iter().map(unassigned).collect();
        let state = Some(Assigned::default());
        let mut flow = Flow {
            checker: self,
            owner,
            finals,
            state,
            returns: None,
            targets: Vec::new(),
            log: Vec::new(),
            has_warned: false,
        };
        flow.statement(body);
        let Flow { finals, state, returns, .. } = flow;
        let can_end = state.is_some();
        let at_exit = join(state, returns);
        for (index, Final { field, is_reported, .. }) in finals.into_iter().enumerate() {
            if is_reported || at_exit.as_ref().is_none_or(|exit| exit.surely.contains(index)) {
                continue;
            }
            let field = self.program.variables[field].name;
            let message = format!(
                "this constructor may leave the final field `{}` unassigned",
                self.program.name(field)
            );
            self.report(
                Diagnostic::new(Code::FinalAssignment, name.span, message)
                    .related(field.span, "declared here"),
            );
        }
        // The end of `int main()` gives 0.
        if can_end && result != Type::VOID && !result.is_error() && id != self.program.main {
            let brace = Span { start: body.span.end - 1, end: body.span.end };
            let is_lambda = matches!(self.program.functions[id].kind, FunctionKind::Lambda(_));
            let what =
                if is_lambda { "this lambda".into() } else { format!("`{}`", self.program.name(name)) };
            let message = format!("{what} may reach its end without returning a value");
            self.report(Diagnostic::new(Code::MissingReturn, brace, message));
        }
    }
}

impl Flow<'_, '_> {
    fn statement(&mut self, stmt: &Stmt) {
        if self.state.is_some() {
            self.has_warned = false;
        } else if !matches!(stmt.kind, StmtKind::Block(_)) && !std::mem::replace(&mut self.has_warned, true) {
            self.checker.report(Diagnostic::new(
                Code::UnreachableCode,
                stmt.span,
                "this statement can never run",
            ));
        }
        with_stack(|| match &stmt.kind {
            StmtKind::Expr(expr) => self.expression_statement(*expr),
            StmtKind::Declare(variables) => {
                variables
                    .iter()
                    .for_each(|&id| self.optional(self.checker.program.variables[id].initialiser));
            }
            StmtKind::Block(statements) => self.block(statements),
            StmtKind::Try(parts) => self.attempt(parts),
            StmtKind::Defer(_) => {}
            StmtKind::If { arms, otherwise } => {
                let mut after = None;
                for (condition, body) in arms {
                    self.expression(*condition);
                    after = join(after, self.branch(|flow| flow.statement(body)));
                }
                otherwise.iter().for_each(|body| self.statement(body));
                self.merge(after);
            }
            StmtKind::Loop(parts) => self.repeat(parts),
            StmtKind::Switch(switch) => {
                self.expression(switch.subject);
                self.targets.push(Jumps::default());
                let after = switch
                    .arms
                    .iter()
                    .fold(None, |after, arm| join(after, self.branch(|flow| flow.statement(arm))));
                self.state = self.state.take().filter(|_| switch.default.is_none());
                let breaks = self.targets.pop().and_then(|jumps| jumps.breaks);
                self.merge(join(after, breaks));
            }
            StmtKind::Unpack(_, value) => self.expression(*value),
            StmtKind::Match(parts) => {
                self.expression(parts.subject.1);
                self.targets.push(Jumps::default());
                let mut after = None;
                for arm in &parts.arms {
                    self.optional(arm.guard);
                    after = join(after, self.branch(|flow| flow.statement(&arm.body)));
                }
                self.state = self.state.take().filter(|_| !parts.is_exhaustive);
                let breaks = self.targets.pop().and_then(|jumps| jumps.breaks);
                self.merge(join(after, breaks));
            }
            StmtKind::Break(target) => leave(&mut self.state, &mut self.targets[*target].breaks),
            StmtKind::Continue(target) => leave(&mut self.state, &mut self.targets[*target].continues),
            StmtKind::Return(value) => {
                self.optional(*value);
                leave(&mut self.state, &mut self.returns);
            }
        });
    }

    fn merge(&mut self, other: State) {
        self.state = join(self.state.take(), other);
    }

    /// The state after one alternative, leaving the present state for the next.
    fn branch(&mut self, follow: impl FnOnce(&mut Self)) -> State {
        let before = self.state.clone();
        follow(self);
        std::mem::replace(&mut self.state, before)
    }

    /// The state if an exception has come at any point since there was this state, and this much in the log.
    fn interrupted(&self, mut state: State, logged: usize) -> State {
        if let Some(state) = &mut state {
            self.log[logged..].iter().for_each(|&index| state.maybe.grow_and_insert(index));
        }
        state
    }

    fn attempt(&mut self, parts: &Try) {
        let (entry, logged) = (self.state.clone(), self.log.len());
        self.statement(&parts.body);
        let interrupted = self.interrupted(entry, logged);
        let mut after = std::mem::replace(&mut self.state, interrupted);
        for (_, body) in &parts.catches {
            after = join(after, self.branch(|flow| flow.statement(body)));
        }
        self.state = after;
    }

    fn block(&mut self, statements: &[Stmt]) {
        let mut deferred = Vec::new();
        for stmt in statements {
            self.statement(stmt);
            if let StmtKind::Defer(body) = &stmt.kind
                && self.state.is_some()
            {
                deferred.push((body, self.state.clone(), self.log.len(), self.returns.take()));
            }
        }
        for (body, entry, logged, earlier_returns) in deferred.into_iter().rev() {
            let (has_warned, interrupted) = (self.has_warned, self.interrupted(entry, logged));
            let at_end = std::mem::replace(&mut self.state, interrupted);
            self.statement(body);
            let done = self.state.take();
            (self.state, self.has_warned) = (followed_by(at_end, &done), has_warned);
            self.returns = join(followed_by(self.returns.take(), &done), earlier_returns);
        }
    }

    fn repeat(&mut self, parts: &Loop) {
        parts.init.iter().for_each(|init| self.statement(init));
        let (entry, mut exit) = (self.state.clone(), None);
        let mut test = |flow: &mut Self| {
            flow.optional(parts.condition);
            exit = flow.state.clone().filter(|_| parts.condition.is_some());
        };
        self.targets.push(Jumps::default());
        if parts.tests_first {
            test(self);
        }
        self.statement(&parts.body);
        let jumps = self.targets.pop().unwrap_or_default();
        self.merge(jumps.continues);
        self.optional(parts.step);
        if !parts.tests_first {
            test(self);
        }
        if let (Some(entry), Some(again)) = (entry, self.state.take()) {
            again.maybe.difference(&entry.maybe).for_each(|index| self.assigned_twice(index));
        }
        self.state = join(exit, jumps.breaks);
    }

    fn expression_statement(&mut self, expr: ExprId) {
        self.expression(expr);
        if self.checker.never_returns(expr) {
            // A `return` after `exit` is a common courtesy, and earns no warning.
            self.has_warned |= !matches!(self.checker.program.exprs[expr].kind, ExprKind::Throw(_));
            self.state = None;
        }
    }

    fn optional(&mut self, expr: Option<ExprId>) {
        expr.into_iter().for_each(|expr| self.expression(expr));
    }

    fn expression(&mut self, id: ExprId) {
        if self.finals.is_empty() {
            return;
        }
        let expr = &self.checker.program.exprs[id];
        let (at, mut children) = (expr.at, Vec::new());
        expr.kind.for_each_child(|child| children.push(child));
        let assigned: Vec<_> = match expr.kind {
            ExprKind::And(..) | ExprKind::Or(..) | ExprKind::Conditional { .. } => {
                return with_stack(|| {
                    self.expression(children[0]);
                    let taken = self.branch(|flow| flow.expression(children[1]));
                    self.optional(children.get(2).copied());
                    self.merge(taken);
                });
            }
            ExprKind::Match(ref parts) => {
                let (subject, arms): (_, Vec<_>) =
                    (parts.subject.1, parts.arms.iter().map(|arm| arm.body).collect());
                return with_stack(|| {
                    self.expression(subject);
                    self.state = arms
                        .into_iter()
                        .fold(None, |after, arm| join(after, self.branch(|flow| flow.expression(arm))));
                });
            }
            ExprKind::AssignParts { ref targets, .. } => {
                let position = |field| self.finals.binary_search_by_key(&field, |known| known.field).ok();
                targets.iter().filter_map(|target| position(self.checker.own_field(target.0?)?)).collect()
            }
            ExprKind::Assign { target, .. } => {
                let position = |field| self.finals.binary_search_by_key(&field, |known| known.field).ok();
                self.checker.own_field(target).and_then(position).into_iter().collect()
            }
            ExprKind::Call { function, binding: Binding::Exact(_), .. } => {
                let callee = &self.checker.program.functions[function];
                let is_sibling = callee.kind == FunctionKind::Constructor && callee.owner == self.owner;
                (0..self.finals.len()).filter(|_| is_sibling).collect()
            }
            _ => Vec::new(),
        };
        with_stack(|| children.into_iter().for_each(|child| self.expression(child)));
        for index in assigned {
            let Some(state) = &mut self.state else { return };
            let is_again = state.maybe.contains(index);
            state.surely.grow_and_insert(index);
            state.maybe.grow_and_insert(index);
            self.finals[index].last_assignment = at;
            self.log.push(index);
            if is_again {
                self.assigned_twice(index);
            }
        }
    }

    fn assigned_twice(&mut self, index: usize) {
        let Final { field, last_assignment: at, ref mut is_reported } = self.finals[index];
        if std::mem::replace(is_reported, true) {
            return;
        }
        let name = self.checker.program.name(self.checker.program.variables[field].name);
        self.checker.error(
            Code::FinalAssignment,
            at,
            format!("the final field `{name}` may be assigned twice"),
        );
    }
}

fn leave(state: &mut State, destination: &mut State) {
    *destination = join(destination.take(), state.take());
}
