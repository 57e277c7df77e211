//! Who destroys a caught exception: its `catch`, unless the text of that lets the exception get away.
//!
//! ```text
//! catch (Exception e) { println(e); if (e instanceof Fatal) throw e; }      the `catch` does
//! catch (Exception e) { errors.push(e); }                                   the program does
//! ```
//!
//! A cast of the exception is still the exception, and so is a pattern's variable that is bound to it.

use cranelift_entity::EntitySet;
use rustc_hash::FxHashMap;

use crate::typed::{
    Binding, Capture, ExprId, ExprKind, FunctionId, FunctionKind, Match, Owner, Program, Stmt, StmtKind,
    VariableId,
};

/// The functions of the prelude that only take their argument's text.
const TEXT_TAKERS: &[&str] = &["print", "println", "eprint", "eprintln", "toString", "@text"];

struct Watcher<'p> {
    program: &'p Program,
    /// For each name of a caught exception, the variable of its `catch`.
    names: FxHashMap<VariableId, VariableId>,
    /// The operands whose value goes no further than the expression that they stand in.
    harmless: EntitySet<ExprId>,
    kept: EntitySet<VariableId>,
}

impl Program {
    pub(crate) fn settle_ownership(&mut self) {
        if self.exceptions.is_none() {
            return;
        }
        let (names, harmless, kept) = Default::default();
        let mut watcher = Watcher { program: self, names, harmless, kept };
        // A function has a lower number than those within it, so each name is known before its uses.
        self.functions
            .values()
            .flat_map(|function| &function.body)
            .flat_map(Stmt::all)
            .for_each(|stmt| watcher.statement(stmt));
        let Watcher { names, mut kept, .. } = watcher;
        for (function, variables) in self.needed_variables() {
            if self.functions[function].kind == FunctionKind::Lambda(Capture::Copies) {
                variables
                    .iter()
                    .filter_map(|variable| names.get(variable))
                    .for_each(|&caught| _ = kept.insert(caught));
            }
        }
        self.exceptions.as_mut().expect("it was tested above").kept = kept;
    }
}

impl Watcher<'_> {
    fn statement(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::Try(parts) => self.names.extend(parts.catches.iter().map(|catch| (catch.0, catch.0))),
            StmtKind::Match(parts) => self.patterns(parts),
            _ => {}
        }
        if !self.names.is_empty() {
            self.program.within(stmt.exprs(self.program)).for_each(|expr| self.expression(expr));
        }
    }

    fn patterns<Body>(&mut self, parts: &Match<Body>) {
        let bindings = parts.arms.iter().flat_map(|arm| &arm.bindings);
        [&parts.subject]
            .into_iter()
            .chain(bindings)
            .for_each(|&(variable, value)| self.bind(variable, value));
    }

    fn bind(&mut self, variable: VariableId, value: ExprId) {
        let uncast =
            std::iter::successors(Some(value), |&expr| self.cast_operand(expr)).last().unwrap_or(value);
        if let ExprKind::Variable(name) = self.program.exprs[uncast].kind
            && let Some(&caught) = self.names.get(&name)
        {
            self.names.insert(variable, caught);
            self.harmless.insert(value);
        }
    }

    fn cast_operand(&self, expr: ExprId) -> Option<ExprId> {
        let (ExprKind::Convert(operand) | ExprKind::Downcast(operand) | ExprKind::As(operand)) =
            self.program.exprs[expr].kind
        else {
            return None;
        };
        Some(operand)
    }

    /// An expression is seen before its operands.
    fn expression(&mut self, id: ExprId) {
        let (kind, is_harmless) = (&self.program.exprs[id].kind, self.harmless.contains(id));
        let only_looks = match *kind {
            ExprKind::Variable(name) => {
                return self
                    .names
                    .get(&name)
                    .filter(|_| !is_harmless)
                    .into_iter()
                    .for_each(|&caught| _ = self.kept.insert(caught));
            }
            ExprKind::Match(ref parts) => return self.patterns(parts),
            ExprKind::Let { variable, value, .. } => return self.bind(variable, value),
            ExprKind::Call { binding: Binding::Virtual(object) | Binding::Exact(object), .. } => {
                self.harmless.insert(object);
                false
            }
            ExprKind::Call { function, .. } => self.takes_text(function),
            ExprKind::Field { .. }
            | ExprKind::Through { .. }
            | ExprKind::InstanceOf(..)
            | ExprKind::Compare(..)
            | ExprKind::Throw(_) => true,
            _ => is_harmless && self.cast_operand(id).is_some(),
        };
        if only_looks {
            kind.for_each_child(|operand| _ = self.harmless.insert(operand));
        }
    }

    fn takes_text(&self, function: FunctionId) -> bool {
        let function = &self.program.functions[function];
        function.owner == Owner::Prelude && TEXT_TAKERS.contains(&self.program.name(function.name))
    }
}
