//! Drops the steps whose results nothing needs, and makes one variable of the two sides of a copy.
//!
//! ```text
//! t = i + 1;  i = t       →       i = i + 1
//! ```
//!
//! It assumes that a load cannot fail. The copies that run most often go first.

use std::cmp::Reverse;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::flow::{Liveness, simple_loops, weights};
use super::steps::{Code, Step, Value, Var};

/// A variable that only serves to compute itself goes too.
pub(super) fn remove_dead(code: &mut Code) {
    let (mut sources, mut pending) = (SecondaryMap::<Var, Vec<Var>>::new(), Vec::new());
    for step in &mut code.steps {
        let list = step.pure_result().map_or(&mut pending, |result| &mut sources[result]);
        step.for_each_var(|&mut var, is_written| list.extend((!is_written).then_some(var)));
    }
    let mut is_needed = SecondaryMap::<Var, bool>::new();
    while let Some(var) = pending.pop() {
        is_needed[var] = true;
        pending.append(&mut sources[var]);
    }
    code.steps.retain_mut(|step| {
        if let Step::Fixed(fixed) = step {
            fixed.outputs.retain(|&(_, var)| is_needed[var]);
        }
        step.pure_result().is_none_or(|result| is_needed[result])
    });
}

/// Drops the writes that are overwritten before anything reads them, and the copies of a constant that is there.
pub(super) fn remove_needless(code: &mut Code) {
    let (liveness, mut constants) = (Liveness::new(code), FxHashMap::default());
    let mut is_gone = vec![false; code.steps.len()];
    for (index, step) in code.steps.iter_mut().enumerate() {
        is_gone[index] = step.pure_result().is_some_and(|var| !liveness.is_live_after(var, index));
        match *step {
            Step::Label(_) => constants = FxHashMap::default(),
            Step::Move(Value::Var(var), constant @ Value::Constant(..)) if !is_gone[index] => {
                is_gone[index] = constants.insert(var, constant) == Some(constant);
            }
            _ => step.for_each_var(|var, is_written| _ = is_written.then(|| constants.remove(var))),
        }
    }
    code.remove(is_gone);
}

/// Gives each simple loop its own copy of the pointers that it follows and does not change. The copy can have a
/// register there, even if the original has none.
pub(super) fn split_at_loops(code: &mut Code) {
    let mut added = Vec::new();
    for run in simple_loops(&code.steps) {
        let (mut copies, mut written) = (FxHashMap::default(), Vec::new());
        for step in &mut code.steps[run.clone()] {
            step.for_each_var(|&mut var, is_written| written.extend(is_written.then_some(var)));
        }
        written.sort_unstable();
        for step in &mut code.steps[run.clone()] {
            step.for_each_value(|value, _| {
                let Value::Memory(address, _) = value else { return };
                for var in address.vars.iter_mut().flatten().filter(|var| written.binary_search(var).is_err())
                {
                    *var = *copies.entry(*var).or_insert_with(|| {
                        let copy = code.vars.push(());
                        added.push((run.start, Step::Move(copy.into(), (*var).into())));
                        copy
                    });
                }
            });
        }
    }
    code.insert(added);
}

/// Also renames the variables in `names`.
pub(super) fn coalesce<'a>(code: &mut Code, names: impl Iterator<Item = &'a mut Var>) {
    remove_dead(code);
    let (liveness, weights) = (Liveness::new(code), weights(&code.steps));
    let mut conflicts = liveness.conflicts(code);
    let copy = |(index, step): (usize, &Step)| match *step {
        Step::Move(Value::Var(to), Value::Var(from)) => Some((Reverse(weights[index]), index, [to, from])),
        _ => None,
    };
    let mut copies: Vec<_> = code.steps.iter().enumerate().filter_map(copy).collect();
    copies.sort_unstable();
    let mut parents = SecondaryMap::<Var, Option<Var>>::new();
    let mut work = MAX_WORK_PER_STEP * code.steps.len();
    for (_, _, sides) in copies {
        let mut sides = sides.map(|var| root(&mut parents, var));
        sides.sort_by_key(|&var| conflicts[var].len());
        let [small, large] = sides;
        let Some(left) = work.checked_sub(conflicts[small].len()) else { break };
        work = left;
        let is_barred = small == large || sides.iter().any(|&var| liveness.is_unknown[var]);
        if !is_barred && conflicts[small].iter().all(|&other| root(&mut parents, other) != large) {
            parents[small] = Some(large);
            let others = std::mem::take(&mut conflicts[small]);
            conflicts[large].extend(others);
        }
    }
    names.for_each(|var| *var = root(&mut parents, *var));
    code.steps.retain_mut(|step| {
        if let Step::Comment(_, Some(var)) = step {
            *var = root(&mut parents, *var);
        }
        step.for_each_var(|var, _| *var = root(&mut parents, *var));
        !matches!(step, Step::Move(to @ Value::Var(_), from) if to == from)
    });
}

/// The conflicts that may be looked at, which keeps the time linear.
const MAX_WORK_PER_STEP: usize = 256;

fn root(parents: &mut SecondaryMap<Var, Option<Var>>, mut var: Var) -> Var {
    while let Some(parent) = parents[var] {
        parents[var] = parents[parent].or(Some(parent));
        var = parent;
    }
    var
}
