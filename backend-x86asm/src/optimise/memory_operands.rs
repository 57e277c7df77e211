//! Lets an instruction read memory itself, and change it in place.
//!
//! ```text
//! t = [p];  s = s + t                 →       s = s + [p]
//! t = [p];  u = t + 1;  [p] = u       →       [p] = [p] + 1
//! ```
//!
//! A load moves down past other loads, arithmetic and checks. It assumes that any store may change any memory.

use super::flow::Liveness;
use super::steps::{Address, Base, Code, Step, Value, Var};
use crate::asm::Mnemonic::{Add, And, Cmp, Imul, Or, Push, Test, Xor};
use crate::context::Context;

/// How many steps a load may move.
const REACH: usize = 16;

/// `imul` takes no constant, but can read one from memory.
pub(super) fn read_factors(code: &mut Code, context: &mut Context) {
    for index in 0..code.steps.len() {
        if let Step::Compute(Imul, to, left, Some(Value::Constant(None, factor))) = code.steps[index] {
            let factor = Address::of(Base::Name(code.name(&context.word_symbol(factor))));
            code.steps[index] = Step::Compute(Imul, to, left, Some(factor.word()));
        }
    }
}

pub(super) fn fold(code: &mut Code) {
    let liveness = Liveness::new(code);
    let mut is_gone = vec![false; code.steps.len()];
    (0..code.steps.len()).for_each(|index| _ = test_bits(&mut code.steps, &mut is_gone, &liveness, index));
    // A step has room for one memory operand, and a change in place gains more.
    for only_in_place in [true, false] {
        for load in (0..code.steps.len()).rev() {
            let Step::Move(loaded, memory @ Value::Memory(..)) = code.steps[load] else { continue };
            let Some(var) = loaded.var().filter(|_| !is_gone[load]) else { continue };
            let Some(user) = last_user(&mut code.steps, &is_gone, &liveness, load, var, memory) else {
                continue;
            };
            let Some(mut folded) = with_operand(&code.steps[user], loaded, memory) else { continue };
            match store_back(&code.steps, &liveness, user, &mut folded, memory) {
                Some(store) => is_gone[store] = true,
                None if only_in_place => continue,
                None => {}
            }
            (code.steps[user], is_gone[load]) = (folded, true);
        }
    }
    code.remove(is_gone);
}

/// `test` does what `and` and a comparison with 0 do, and changes nothing.
fn test_bits(steps: &mut [Step], is_gone: &mut [bool], liveness: &Liveness, index: usize) -> Option<()> {
    let Step::Compute(And, Value::Var(bits), tested @ Value::Var(_), mask @ Some(Value::Constant(..))) =
        steps[index]
    else {
        return None;
    };
    let next = next_step(steps, index)?;
    let is_compared =
        matches!(steps[next], Step::Use(Cmp, it, Some(Value::Constant(None, 0))) if it == bits.into());
    (is_compared && !liveness.is_live_after(bits, next))
        .then(|| (steps[next], is_gone[index]) = (Step::Use(Test, tested, mask), true))
}

fn next_step(steps: &[Step], index: usize) -> Option<usize> {
    (index + 1..steps.len()).find(|&index| !matches!(steps[index], Step::Comment(..)))
}

/// The one step that reads what was loaded, if the load could stand just before it.
fn last_user(
    steps: &mut [Step],
    is_gone: &[bool],
    liveness: &Liveness,
    load: usize,
    loaded: Var,
    memory: Value,
) -> Option<usize> {
    let Value::Memory(address, _) = memory else { return None };
    for index in (load + 1..steps.len()).take(REACH).filter(|&index| !is_gone[index]) {
        let (mut reads, mut is_rewritten, mut is_moved) = (0, false, false);
        steps[index].for_each_var(|&mut var, is_written| {
            reads += u32::from(var == loaded && !is_written);
            is_rewritten |= var == loaded && is_written;
            is_moved |= is_written && address.vars.contains(&Some(var));
        });
        if reads > 0 {
            return (reads == 1 && (is_rewritten || !liveness.is_live_after(loaded, index))).then_some(index);
        }
        let is_harmless = matches!(steps[index], Step::Comment(..) | Step::Guard(_) | Step::Use(Cmp, ..));
        if is_rewritten || is_moved || !(is_harmless || steps[index].pure_result().is_some()) {
            return None;
        }
    }
    None
}

fn with_operand(step: &Step, loaded: Value, memory: Value) -> Option<Step> {
    let mut step = step.clone();
    let is_product = matches!(step, Step::Compute(Imul, ..));
    let (left, right) = match &mut step {
        Step::Compute(_, Value::Var(_), left, right) => (left, right.as_mut()),
        Step::Use(Cmp | Test, left, right) => (left, right.as_mut()),
        Step::Use(Push, left, _) | Step::Switch(left, _) if !memory.is_indirect() => (left, None),
        _ => return None,
    };
    let (operand, other) = if *left == loaded { (left, right) } else { (right?, Some(left)) };
    let is_full =
        other.is_some_and(|it| if is_product { it.is_indirect() } else { matches!(it, Value::Memory(..)) });
    (*operand == loaded && !is_full).then(|| *operand = memory)?;
    Some(step)
}

/// If the step's result only goes back to `memory`, makes it write there, and gives the store.
fn store_back(
    steps: &[Step],
    liveness: &Liveness,
    user: usize,
    step: &mut Step,
    memory: Value,
) -> Option<usize> {
    let (Step::Compute(op, to, left, right), Value::Memory(address, _)) = (step, memory) else { return None };
    let store = next_step(steps, user)?;
    let result =
        to.var().filter(|&var| !address.vars.contains(&Some(var)) && !liveness.is_live_after(var, store))?;
    if *op == Imul
        || !matches!(steps[store], Step::Move(place, Value::Var(var)) if place == memory && var == result)
    {
        return None;
    }
    if *left != memory {
        *right = Some(Some(*left).filter(|_| matches!(op, Add | And | Or | Xor))?);
    }
    (*to, *left) = (memory, memory);
    Some(store)
}
