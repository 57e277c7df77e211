//! The parts of each statement and expression, for the walks that treat most of them alike.

use oedc_syntax::with_stack;

use super::{Arm, Binding, ExprId, ExprKind, Program, Stmt, StmtKind};

impl Stmt {
    /// The statements that stand directly in it.
    pub fn inner(&self) -> Vec<&Stmt> {
        match &self.kind {
            StmtKind::Block(statements) => statements.iter().collect(),
            StmtKind::If { arms, otherwise } => {
                arms.iter().map(|arm| &arm.1).chain(otherwise.as_deref()).collect()
            }
            StmtKind::Loop(parts) => parts.init.iter().chain([&parts.body]).collect(),
            StmtKind::Switch(switch) => switch.arms.iter().collect(),
            StmtKind::Match(parts) => parts.arms.iter().map(|arm| &arm.body).collect(),
            StmtKind::Try(parts) => {
                [&parts.body].into_iter().chain(parts.catches.iter().map(|catch| &catch.1)).collect()
            }
            StmtKind::Defer(body) => vec![body],
            _ => Vec::new(),
        }
    }

    /// The expressions that stand directly in it.
    pub fn exprs(&self, program: &Program) -> Vec<ExprId> {
        match &self.kind {
            StmtKind::Expr(expr) | StmtKind::Return(Some(expr)) | StmtKind::Unpack(_, expr) => vec![*expr],
            StmtKind::Declare(variables) => {
                variables.iter().filter_map(|&id| program.variables[id].initialiser).collect()
            }
            StmtKind::If { arms, .. } => arms.iter().map(|arm| arm.0).collect(),
            StmtKind::Loop(parts) => parts.condition.into_iter().chain(parts.step).collect(),
            StmtKind::Switch(switch) => vec![switch.subject],
            StmtKind::Match(parts) => {
                [parts.subject.1].into_iter().chain(parts.arms.iter().flat_map(Arm::conditions)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// It, and every statement within it, each before its own parts.
    pub fn all(&self) -> impl Iterator<Item = &Stmt> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.inner());
            Some(next)
        })
    }

    pub(crate) fn visit_mut(&mut self, visit: &mut impl FnMut(&mut Stmt)) {
        visit(self);
        let inner: Vec<&mut Stmt> = match &mut self.kind {
            StmtKind::Block(statements) => statements.iter_mut().collect(),
            StmtKind::If { arms, otherwise } => {
                arms.iter_mut().map(|arm| &mut arm.1).chain(otherwise.as_deref_mut()).collect()
            }
            StmtKind::Loop(parts) => parts.init.iter_mut().chain([&mut parts.body]).collect(),
            StmtKind::Switch(switch) => switch.arms.iter_mut().collect(),
            StmtKind::Match(parts) => parts.arms.iter_mut().map(|arm| &mut arm.body).collect(),
            StmtKind::Try(parts) => [&mut parts.body]
                .into_iter()
                .chain(parts.catches.iter_mut().map(|catch| &mut catch.1))
                .collect(),
            StmtKind::Defer(body) => vec![body],
            _ => return,
        };
        with_stack(|| inner.into_iter().for_each(|stmt| stmt.visit_mut(visit)));
    }
}

impl Program {
    /// These expressions, and all those within them, each before its own operands.
    pub fn within(&self, mut pending: Vec<ExprId>) -> impl Iterator<Item = ExprId> {
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            self.exprs[next].kind.for_each_child(|child| pending.push(child));
            Some(next)
        })
    }
}

impl<Body> Arm<Body> {
    /// What is evaluated before the body.
    pub fn conditions(&self) -> impl Iterator<Item = ExprId> {
        self.test.into_iter().chain(self.bindings.iter().map(|binding| binding.1)).chain(self.guard)
    }
}

impl ExprKind {
    /// Visits its operands in the order of their evaluation.
    pub fn for_each_child(&self, mut visit: impl FnMut(ExprId)) {
        use ExprKind::*;
        match *self {
            Invalid | Const(_) | Null | This | Variable(_) => {}
            Field { object: only, .. } | Deref(only) | Address(only) | Unary(_, only) | Not(only) => {
                visit(only)
            }
            Convert(only) | Downcast(only) | PointerCast(only) | As(only) | InstanceOf(only, _) => {
                visit(only)
            }
            EnumValue(only) | EnumName(only) | New(only) | Delete(only) | Destroy(only) => visit(only),
            Through { object: first, member: second }
            | Element { base: first, index: second }
            | Binary(_, first, second)
            | Compare(_, first, second)
            | And(first, second)
            | Or(first, second)
            | Comma(first, second)
            | Assign { target: first, value: second }
            | Update { target: first, value: second, .. } => [first, second].into_iter().for_each(visit),
            Conditional { condition, then, otherwise } => {
                [condition, then, otherwise].into_iter().for_each(visit)
            }
            Call { binding, ref arguments, .. } => {
                if let Binding::Virtual(receiver) | Binding::Exact(receiver) = binding {
                    visit(receiver);
                }
                arguments.iter().copied().for_each(visit);
            }
            Text(_) | Closure(_) => {}
            Slot(only) | Yield(only) => visit(only),
            Modify { target, value, .. } => [target, value].into_iter().for_each(visit),
            Throw(only) => visit(only),
            Part(only, _) | Length(only) | Tag(only) | Hold(only) | Holds(only, _) => visit(only),
            Payload { union: only, .. } | Release { any: only, .. } => visit(only),
            Item { sequence: first, index: second, .. } | Extend { target: first, value: second, .. } => {
                [first, second].into_iter().for_each(visit)
            }
            Array(ref parts) | Construct { ref parts, .. } | Primitive(_, ref parts) => {
                parts.iter().copied().for_each(visit)
            }
            Apply { callee: first, arguments: ref rest } | Let { value: first, steps: ref rest, .. } => {
                [&first].into_iter().chain(rest).copied().for_each(visit)
            }
            AssignParts { ref targets, value } => {
                targets.iter().filter_map(|target| target.0).chain([value]).for_each(visit)
            }
            Match(ref parts) => {
                visit(parts.subject.1);
                parts.arms.iter().flat_map(|arm| arm.conditions().chain([arm.body])).for_each(visit);
            }
        }
    }
}
