//! What the passes know of the steps: loops, how often each step runs, and which variables are live.
//!
//! A loop is the run of steps from a label to the last jump back to it. That is only a guess where the run has
//! other ways in, so a pass that relies on more asks for [`simple_loops`].

use std::ops::Range;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::steps::{Code, Ending, Name, Step, Value, Var};

/// How many times more a loop's steps run than those around it, as a power of two, up to a depth.
const LOOP_SHIFT: usize = 3;
const MAX_DEPTH: usize = 6;

/// Liveness may record this much for each step. After that only short lives are followed.
const LIVES_PER_STEP: usize = 64;
const SHORT_LIFE: usize = 64;

/// For each label, where it stands and the steps that jump to it, in order.
pub(super) fn labels(steps: &[Step]) -> SecondaryMap<Name, (usize, Vec<usize>)> {
    let mut labels = SecondaryMap::<Name, (usize, Vec<usize>)>::new();
    for (index, step) in steps.iter().enumerate() {
        if let Step::Label(label) = *step {
            labels[label].0 = index;
        }
        step.targets().iter().for_each(|&label| labels[label].1.push(index));
    }
    labels
}

/// In the order of their starts.
pub(super) fn loops(steps: &[Step]) -> Vec<Range<usize>> {
    let labels = labels(steps);
    let mut loops: Vec<_> = labels.values().filter_map(|(at, jumps)| Some(*at..jumps.last()? + 1)).collect();
    loops.retain(|run| !run.is_empty());
    loops.sort_by_key(|run| run.start);
    loops
}

/// The loops that hold no other, and that are entered only from the step before them.
pub(super) fn simple_loops(steps: &[Step]) -> Vec<Range<usize>> {
    let (labels, loops) = (labels(steps), loops(steps));
    let is_closed = |run: &Range<usize>| {
        steps[run.clone()].iter().all(|step| match *step {
            Step::Label(label) => labels[label].1.iter().all(|jump| run.contains(jump)),
            _ => true,
        })
    };
    let innermost =
        (0..loops.len()).filter(|&at| loops.get(at + 1).is_none_or(|next| next.start >= loops[at].end));
    innermost.map(|at| loops[at].clone()).filter(is_closed).collect()
}

/// How often each step is taken to run. One that runs once in a call has 2, and the way to a failure has 0.
pub(super) fn weights(steps: &[Step]) -> Vec<i64> {
    let (labels, mut loops) = (labels(steps), loops(steps).into_iter().peekable());
    // For each loop around the step: its end, and how far its jumps skip.
    let mut around = vec![(steps.len(), 0)];
    let mut weights = Vec::with_capacity(steps.len());
    for (index, step) in steps.iter().enumerate() {
        while around.pop_if(|&mut (end, _)| end <= index).is_some() {}
        around.extend(loops.next_if(|run| run.start == index).map(|run| (run.end, 0)));
        let depth = around.len() - 1;
        let (end, skipped) = &mut around[depth];
        weights.push((if index < *skipped { 1 } else { 2 }) << (LOOP_SHIFT * depth.min(MAX_DEPTH)));
        let inside = step.targets().iter().map(|&label| labels[label].0).filter(|at| at < end);
        *skipped = inside.fold(*skipped, usize::max);
    }
    let mut is_doomed = false;
    for (step, weight) in steps.iter().zip(&mut weights).rev() {
        is_doomed = match step {
            Step::Fixed(fixed) if fixed.ending.is_some() => fixed.ending == Some(Ending::Failure),
            _ => is_doomed && step.targets().is_empty(),
        };
        *weight *= i64::from(!is_doomed);
        match step {
            // Each call is a run of the procedure, so on average a run makes fewer than one.
            Step::Fixed(fixed) if fixed.recurs => *weight = (*weight).min(2),
            Step::Fixed(fixed) if fixed.is_rare => *weight >>= LOOP_SHIFT,
            _ => {}
        }
    }
    weights
}

pub(super) struct Liveness {
    /// The variables that may be read after each step.
    pub after: Vec<Vec<Var>>,
    /// The steps that name each variable.
    pub mentions: SecondaryMap<Var, Vec<usize>>,
    /// Its life was too long to follow, so it must have a slot of its own.
    pub is_unknown: SecondaryMap<Var, bool>,
}

impl Liveness {
    pub(super) fn new(code: &mut Code) -> Liveness {
        let mut accesses = SecondaryMap::<Var, [Vec<usize>; 2]>::new();
        let mut mentions = SecondaryMap::<Var, Vec<usize>>::new();
        for (index, step) in code.steps.iter_mut().enumerate() {
            step.for_each_var(|&mut var, is_written| {
                accesses[var][usize::from(is_written)].push(index);
                if mentions[var].last() != Some(&index) {
                    mentions[var].push(index);
                }
            });
        }
        let (steps, labels) = (&code.steps, labels(&code.steps));
        let mut liveness =
            Liveness { after: vec![Vec::new(); steps.len()], mentions, is_unknown: SecondaryMap::new() };
        let mut budget = LIVES_PER_STEP * steps.len();
        for (var, [reads, writes]) in accesses.iter() {
            let (mut pending, mut life) = (reads.clone(), Vec::new());
            while let Some(index) = pending.pop().filter(|_| life.len() <= budget.max(SHORT_LIFE)) {
                let jumps = if let Step::Label(label) = steps[index] { &labels[label].1[..] } else { &[] };
                let previous = index.checked_sub(1).filter(|&previous| steps[previous].falls_through());
                for before in jumps.iter().copied().chain(previous) {
                    if liveness.after[before].last() != Some(&var) {
                        liveness.after[before].push(var);
                        life.push(before);
                        pending.extend(writes.binary_search(&before).is_err().then_some(before));
                    }
                }
            }
            if life.len() > budget.max(SHORT_LIFE) {
                liveness.is_unknown[var] = true;
                life.iter().for_each(|&index| _ = liveness.after[index].pop());
            }
            budget = budget.saturating_sub(life.len());
        }
        liveness
    }

    pub(super) fn is_live_after(&self, var: Var, index: usize) -> bool {
        self.is_unknown[var] || self.after[index].binary_search(&var).is_ok()
    }

    /// For each variable, those that cannot share its place: the ones that are live where it is written, and the
    /// other way round, unless copies have just made them equal.
    pub(super) fn conflicts(&self, code: &mut Code) -> SecondaryMap<Var, Vec<Var>> {
        let mut conflicts = SecondaryMap::<Var, Vec<Var>>::new();
        // Variables with one number are equal.
        let (mut numbers, mut written) = (FxHashMap::<Value, usize>::default(), Vec::new());
        for (index, step) in code.steps.iter_mut().enumerate() {
            written.clear();
            step.for_each_var(|&mut var, is_written| written.extend(is_written.then_some(var)));
            let copied = match *step {
                Step::Move(Value::Var(_), from @ (Value::Var(_) | Value::Constant(..))) => {
                    Some(*numbers.entry(from).or_insert(index))
                }
                Step::Label(_) => {
                    numbers = FxHashMap::default();
                    None
                }
                _ => None,
            };
            for &var in &written {
                match copied {
                    Some(number) => numbers.insert(var.into(), number),
                    None => numbers.remove(&var.into()),
                };
                for &other in self.after[index].iter().chain(&written).filter(|&&other| other != var) {
                    if copied.is_none() || numbers.get(&other.into()) != copied.as_ref() {
                        conflicts[var].push(other);
                        conflicts[other].push(var);
                    }
                }
            }
        }
        for others in conflicts.values_mut() {
            others.sort_unstable();
            others.dedup();
        }
        conflicts
    }
}
