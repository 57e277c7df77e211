//! Lambda lifting: a nested function gets the outer variables that it needs as extra parameters, so a
//! function that captures nothing pays nothing.

use std::collections::BTreeSet;

use oedc_check::typed::{FunctionId, Owner, Program, Variable, VariableId, VariableKind};
use rustc_hash::FxHashMap;

pub(crate) struct Captures {
    /// What each function needs, itself or for the functions that it calls.
    needed: FxHashMap<FunctionId, BTreeSet<VariableId>>,
    /// Each function's locals that a nested function may read before their declaration has run.
    early: FxHashMap<FunctionId, Vec<VariableId>>,
}

impl Captures {
    pub(crate) fn new(program: &Program) -> Captures {
        let (mut callers, mut pending) = (FxHashMap::<_, BTreeSet<_>>::default(), Vec::new());
        for (id, function) in &program.functions {
            pending.extend(function.captures.iter().map(|&variable| (id, variable)));
            for &callee in &function.nested_callees {
                callers.entry(callee).or_default().insert(id);
            }
        }
        let mut needed = FxHashMap::<_, BTreeSet<_>>::default();
        while let Some((function, variable)) = pending.pop() {
            if program.variables[variable].owner != Owner::Function(function)
                && needed.entry(function).or_default().insert(variable)
            {
                pending
                    .extend(callers.get(&function).into_iter().flatten().map(|&caller| (caller, variable)));
            }
        }
        let mut early = FxHashMap::<_, Vec<_>>::default();
        for (id, variable) in &program.variables {
            if let (Owner::Function(owner), VariableKind::Local, true) =
                (variable.owner, variable.kind, variable.may_be_read_early)
            {
                early.entry(owner).or_default().push(id);
            }
        }
        Captures { needed, early }
    }

    pub(crate) fn of(&self, function: FunctionId) -> Vec<VariableId> {
        self.needed.get(&function).into_iter().flatten().copied().collect()
    }

    pub(crate) fn read_early(&self, function: FunctionId) -> Vec<VariableId> {
        self.early.get(&function).cloned().unwrap_or_default()
    }
}

/// Whether a nested function needs the variable's address. A copy serves when only its own function
/// changes it, since that function waits while the nested one runs.
pub(crate) fn is_shared(variable: &Variable) -> bool {
    variable.is_aliased || variable.length.is_some() || variable.kind == VariableKind::ByRef
}
