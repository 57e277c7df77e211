//! Which outer variables each nested function and lambda needs.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::{Capture, FunctionId, FunctionKind, Owner, Program, VariableId};

impl Program {
    /// A function needs those that it names, and those that the functions which it calls or makes need,
    /// unless they are its own. So each use is passed up from callee to caller until it reaches the owner.
    pub fn needed_variables(&self) -> FxHashMap<FunctionId, BTreeSet<VariableId>> {
        let (mut callers, mut pending) = (FxHashMap::<_, BTreeSet<_>>::default(), Vec::new());
        for (id, function) in &self.functions {
            pending.extend(function.captures.iter().map(|&variable| (id, variable)));
            for &callee in &function.nested_callees {
                callers.entry(callee).or_default().insert(id);
            }
        }
        let mut needed = FxHashMap::<_, BTreeSet<_>>::default();
        let mut pass_up = |mut pending: Vec<(FunctionId, VariableId)>,
                           needed: &mut FxHashMap<_, BTreeSet<_>>| {
            while let Some((function, variable)) = pending.pop() {
                if self.variables[variable].owner != Owner::Function(function)
                    && needed.entry(function).or_default().insert(variable)
                {
                    pending.extend(
                        callers.entry(function).or_default().iter().map(|&caller| (caller, variable)),
                    );
                }
            }
        };
        pass_up(pending, &mut needed);
        // A value that shares variables must also be able to tell whether they still exist.
        let activation = |&id: &FunctionId| match self.functions[id].kind {
            FunctionKind::Lambda(Capture::Shares(owner)) => Some((id, self.functions[owner].activation?)),
            _ => None,
        };
        pass_up(needed.keys().filter_map(activation).collect(), &mut needed);
        needed
    }
}
