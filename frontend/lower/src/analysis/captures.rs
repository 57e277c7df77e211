//! Lambda lifting: a nested function or a lambda gets the outer variables that it needs as extra
//! parameters, so a function that captures nothing pays nothing.
//!
//! ```text
//! void outer() { int seen, step; void inner() { seen += step; } … }
//!                                inner(&seen, step)      `step` is only read, so a copy serves
//! ```

use std::collections::BTreeSet;

use cranelift_entity::EntitySet;
use oedc_check::typed::{
    Capture, ExprKind, FunctionId, FunctionKind, Owner, Program, Type, VariableId, VariableKind,
};
use rustc_hash::FxHashMap;

pub(crate) struct Captures {
    /// What each function needs, itself or for the functions that it calls.
    needed: FxHashMap<FunctionId, BTreeSet<VariableId>>,
    /// The variables that can change behind their function's back, and so are passed by address.
    shared: EntitySet<VariableId>,
    /// Each function's locals that last for its whole call: a nested function may use them before their
    /// declaration has run, or after their block has ended.
    lasting: FxHashMap<FunctionId, BTreeSet<VariableId>>,
    /// The activations that some function value tests.
    tested: EntitySet<VariableId>,
    /// The lambdas of each function type. A value's tag is its lambda's position here, from 1.
    pub lambdas: FxHashMap<Type, Vec<FunctionId>>,
}

impl Captures {
    pub(crate) fn new(program: &Program) -> Captures {
        let (shared, tested) = (EntitySet::new(), EntitySet::new());
        let mut captures = Captures {
            needed: program.needed_variables(),
            shared,
            lasting: FxHashMap::default(),
            tested,
            lambdas: FxHashMap::default(),
        };
        for (id, variable) in &program.variables {
            if variable.is_aliased || (variable.is_lent && program.keeps_references) {
                captures.shared.insert(id);
            }
            if variable.may_be_read_early {
                captures.make_lasting(program, id);
            }
        }
        for (function, variables) in captures.needed.clone() {
            variables.into_iter().for_each(|variable| captures.note_capture(program, function, variable));
        }
        for expr in program.exprs.values() {
            if let ExprKind::Closure(lambda) = expr.kind {
                captures.lambdas.entry(expr.ty).or_default().push(lambda);
            }
        }
        captures.lambdas.values_mut().for_each(|lambdas| lambdas.sort_unstable());
        captures
    }

    fn note_capture(&mut self, program: &Program, function: FunctionId, id: VariableId) {
        let variable = &program.variables[id];
        let is_activation = matches!(variable.owner, Owner::Function(owner) if program.functions[owner].activation == Some(id));
        match program.functions[function].kind {
            _ if is_activation => _ = self.tested.insert(id),
            FunctionKind::Lambda(Capture::Copies) => {}
            FunctionKind::Lambda(Capture::Shares(_)) => {
                self.shared.insert(id);
                self.make_lasting(program, id);
            }
            // A borrowed copy would not see the change that a `byref` argument of the same call makes.
            _ if variable.ty.is_value() && variable.is_changed => _ = self.shared.insert(id),
            _ => {}
        }
    }

    fn make_lasting(&mut self, program: &Program, id: VariableId) {
        if let (Owner::Function(owner), VariableKind::Local) =
            (program.variables[id].owner, program.variables[id].kind)
        {
            self.lasting.entry(owner).or_default().insert(id);
        }
    }

    /// The variables that a function takes after its parameters, each with whether it is by address.
    pub(crate) fn of(&self, program: &Program, function: FunctionId) -> Vec<(VariableId, bool)> {
        let copies = program.functions[function].kind == FunctionKind::Lambda(Capture::Copies);
        let needs_address = |id| {
            self.is_shared(id)
                || program.variables[id].length.is_some()
                || program.variables[id].kind == VariableKind::ByRef
        };
        self.needed
            .get(&function)
            .into_iter()
            .flatten()
            .map(|&id| (id, !copies && needs_address(id)))
            .collect()
    }

    pub(crate) fn is_shared(&self, variable: VariableId) -> bool {
        self.shared.contains(variable)
    }

    pub(crate) fn lasting(&self, function: FunctionId) -> Vec<VariableId> {
        self.lasting.get(&function).into_iter().flatten().copied().collect()
    }

    pub(crate) fn is_tested(&self, activation: VariableId) -> bool {
        self.tested.contains(activation)
    }

    pub(crate) fn has_tested(&self) -> bool {
        !self.tested.is_empty()
    }

    pub(crate) fn lambdas_of(&self, ty: Type) -> Vec<FunctionId> {
        self.lambdas.get(&ty).cloned().unwrap_or_default()
    }
}
