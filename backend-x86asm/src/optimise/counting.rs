//! Makes a loop count down to zero, when nothing else reads its counter. That needs no comparison.
//!
//! ```text
//! i = 0;  top: …;  i = i + 1;  if i < n goto top       →       i = max(n, 1);  top: …;  i = i - 1;  if i ≠ 0 goto top
//! ```
//!
//! It needs steps with no dead ones among them. The number of passes is read as unsigned, so it always fits.

use super::flow::{Liveness, labels, simple_loops};
use super::steps::{Code, Step, Value};
use super::strides::constant_before;
use crate::asm::Mnemonic::{Add, Cmp, Dec, Jg, Jl, Jle, Jne, Sub};
use crate::names::Pool;

pub(super) fn count_down(code: &mut Code, pool: &Pool) {
    let loops = simple_loops(&code.steps);
    if loops.is_empty() {
        return;
    }
    let (liveness, labels, mut added) = (Liveness::new(code), labels(&code.steps), Vec::new());
    for run in loops {
        let test = run.end - 2;
        let [Step::Use(Cmp, counter @ Value::Var(var), Some(bound)), Step::Jump(jump @ (Jl | Jle), top)] =
            code.steps[test..run.end]
        else {
            continue;
        };
        let inside = |var| {
            let mentions = &liveness.mentions[var];
            &mentions
                [mentions.partition_point(|&at| at < run.start)..mentions.partition_point(|&at| at < run.end)]
        };
        let &[moved, _] = inside(var) else { continue };
        let is_counted = matches!(code.steps[moved], Step::Compute(Add, to, from, Some(Value::Constant(None, 1))) if (to, from) == (counter, counter));
        let skips = |at: usize| {
            code.steps[at].targets().iter().any(|&label| match labels[label].0 {
                target if at < moved => (moved..test).contains(&target),
                target => target == run.start,
            })
        };
        let is_straight = !(run.start..test).any(skips);
        let targets = code.steps[run.clone()].iter().flat_map(Step::targets).map(|&label| labels[label].0);

        let mut exits = targets.filter(|at| !run.contains(at)).chain([run.end]);
        let is_needed = exits
            .any(|at| liveness.is_live_after(var, at) || liveness.mentions[var].binary_search(&at).is_ok());
        let mut is_fixed = true;
        for &at in bound.var().map_or(&[][..], inside) {
            code.steps[at]
                .for_each_var(|&mut it, is_written| is_fixed &= !is_written || bound.var() != Some(it));
        }
        let Some(start @ Value::Constant(_, first)) = constant_before(&mut code.steps, run.start, var) else {
            continue;
        };
        if !is_counted || !is_straight || is_needed || !is_fixed || first == i16::MAX.into() {
            continue;
        }
        let setup = match (bound, jump) {
            (Value::Constant(None, bound), _) if bound < i16::MAX.into() => {
                vec![Step::Move(
                    counter,
                    Value::number((bound - first + i32::from(jump == Jle)).max(1).into()),
                )]
            }
            (Value::Var(_), Jl) => {
                let counted = code.name(&pool.numbered("counted"));
                let passes = if first == 0 {
                    Step::Move(counter, bound)
                } else {
                    Step::Compute(Sub, counter, bound, Some(start))
                };
                let at_least_once = Step::Move(counter, Value::number(1));
                vec![
                    passes,
                    Step::Use(Cmp, bound, Some(start)),
                    Step::Jump(Jg, counted),
                    at_least_once,
                    Step::Label(counted),
                ]
            }
            _ => continue,
        };
        added.extend(setup.into_iter().map(|step| (run.start, step)));
        code.steps[moved] = Step::Comment("(the counter holds the passes that are left)".into(), None);
        code.steps[test] = Step::Compute(Dec, counter, counter, None);
        code.steps[test + 1] = Step::Jump(Jne, top);
    }
    code.insert(added);
}
