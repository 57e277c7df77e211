//! Works out which method of a multimethod each tuple of classes gets, and finds the ambiguous tuples.
//!
//! The answer is an automaton that reads the class of each dispatched argument in turn. A state is the
//! set of methods that still apply, and equal sets are one state. Classes are numbered in preorder, so
//! a parameter's type is a few ranges of numbers, and one sweep over those ranges gives a state's
//! transitions as runs. The work grows with the methods, and not with the classes or their tuples.
//!
//! ```text
//! classes: 0 Thing, 1 Rock, 2 Ship      methods: a (Thing, Thing), b (Rock, Ship)
//!
//! first argument:   {a b}  0.. → {a}   1.. → {a b}   2.. → {a}
//! second argument:  {a}    0.. → a
//!                   {a b}  0.. → a     2.. → b
//! ```

use std::cmp::Reverse;

use oedc_quads::ClassId;
use oedc_syntax::{Code, Diagnostic, limits, with_stack};
use rustc_hash::FxHashMap;

use crate::calls::specificity::most_specific;
use crate::state::Checker;
use crate::typed::{Base, DispatchStep, FunctionId, Type, VariableKind};

/// A table may have this many entries for each run that it stands for.
const ENTRIES_PER_RUN: usize = 16;
/// Sparser tables are made too, until those of the whole program have this many entries.
const SPARE_ENTRIES: usize = 1 << 20;

/// Indices into the methods of one generic function.
type MethodSet = Vec<u32>;
type Verdict<T> = Result<T, Box<Diagnostic>>;

impl Checker<'_> {
    /// `concrete` lists the classes that are not abstract.
    pub(crate) fn dispatch_steps(
        &mut self,
        methods: &[FunctionId],
        concrete: &[ClassId],
    ) -> Verdict<Vec<DispatchStep>> {
        let first = &self.program.functions[methods[0]];
        let is_dispatched = |&position: &usize| {
            let parameter = &self.program.variables[first.parameters[position]];
            parameter.ty.is_reference() && parameter.kind == VariableKind::Parameter
        };
        let positions = (0..first.parameters.len()).filter(is_dispatched);
        let levels = positions.map(|position| Level::new(self, methods, position)).collect();
        let mut builder = Builder { checker: self, methods, concrete, levels, tuple: Vec::new(), work: 0 };
        builder.state((0..methods.len() as u32).collect())?;
        let mut steps: Vec<_> = builder.levels.into_iter().map(|level| level.step).collect();
        self.tabulate(&mut steps);
        Ok(steps)
    }

    /// Adds the tables that dispatch in constant time, unless they would be out of all proportion.
    fn tabulate(&mut self, steps: &mut [DispatchStep]) {
        let classes = self.program.classes.len();
        let starts: Vec<_> = steps.iter().map(run_starts).collect();
        let cells: usize =
            steps.iter().zip(&starts).map(|(step, starts)| step.runs.len() * starts.len()).sum();
        let entries = cells + classes * steps.len();
        let runs: usize = steps.iter().flat_map(|step| &step.runs).map(Vec::len).sum();
        let is_affordable =
            entries <= ENTRIES_PER_RUN * runs || self.tables.dispatch_entries + entries <= SPARE_ENTRIES;
        if is_affordable && cells <= self.program.target.int_bits.max() as usize {
            self.tables.dispatch_entries += entries;
            steps.iter_mut().zip(&starts).for_each(|(step, starts)| fill_table(step, starts, classes));
        }
    }

    fn parameter_type(&self, method: FunctionId, position: usize) -> Type {
        self.program.variables[self.program.functions[method].parameters[position]].ty
    }
}

/// The classes at which any state's transitions change.
fn run_starts(step: &DispatchStep) -> Vec<ClassId> {
    let mut starts: Vec<_> = step.runs.iter().flatten().map(|&(first, _)| first).collect();
    starts.sort_unstable();
    starts.dedup();
    starts
}

/// Classes whose columns would be equal share one, as a group.
fn fill_table(step: &mut DispatchStep, starts: &[ClassId], classes: usize) {
    let mut groups = FxHashMap::default();
    step.next = vec![Vec::new(); step.runs.len()];
    for (index, &class) in starts.iter().enumerate() {
        let next = |state| step.runs_within(state, class..=class).first().map_or(0, |&(_, next)| next);
        let column: Vec<_> = (0..step.runs.len() as u32).map(next).collect();
        let fresh = groups.len() as u32;
        let group = *groups.entry(column).or_insert_with_key(|column| {
            step.next.iter_mut().zip(column).for_each(|(row, &next)| row.push(next));
            fresh
        });
        step.groups.resize(starts.get(index + 1).map_or(classes, |end| end.as_u32() as usize), group);
    }
}

/// One dispatched parameter.
struct Level {
    step: DispatchStep,
    /// For each method, a number that it shares with those whose later parameters have the same types.
    tails: Vec<usize>,
    states: FxHashMap<MethodSet, u32>,
}

impl Level {
    fn new(checker: &Checker, methods: &[FunctionId], parameter: usize) -> Level {
        let mut numbers = FxHashMap::default();
        let tail = |(index, &method): (usize, &FunctionId)| {
            let later = parameter + 1..checker.program.functions[method].parameters.len();
            let types: Vec<_> = later.map(|position| checker.parameter_type(method, position)).collect();
            *numbers.entry(types).or_insert(index)
        };
        let tails = methods.iter().enumerate().map(tail).collect();
        let step = DispatchStep { parameter, runs: Vec::new(), groups: Vec::new(), next: Vec::new() };
        Level { step, tails, states: FxHashMap::default() }
    }
}

struct Builder<'a> {
    checker: &'a Checker<'a>,
    methods: &'a [FunctionId],
    concrete: &'a [ClassId],
    levels: Vec<Level>,
    /// Classes, one for each level so far, that lead to the state in hand.
    tuple: Vec<ClassId>,
    /// The sizes of the sets made so far.
    work: usize,
}

impl Builder<'_> {
    /// The number of the state, or after the last level of the method, that these methods stand for.
    fn state(&mut self, applicable: MethodSet) -> Verdict<u32> {
        let depth = self.tuple.len();
        let Some(level) = self.levels.get_mut(depth) else { return self.most_specific(&applicable) };
        if let Some(&state) = level.states.get(&applicable) {
            return Ok(state);
        }
        let state = level.step.runs.len();
        level.states.insert(applicable.clone(), state as u32);
        level.step.runs.push(Vec::new());
        let mut runs = Vec::new();
        for (class, remaining) in self.sweep(depth, &applicable)? {
            self.tuple.push(class);
            runs.push((class, with_stack(|| self.state(remaining))?));
            self.tuple.pop();
        }
        runs.dedup_by_key(|&mut (_, next)| next);
        self.levels[depth].step.runs[state] = runs;
        Ok(state as u32)
    }

    /// Splits the classes into stretches to which the same methods apply, and gives the first concrete
    /// class of each. Two subtrees are nested or apart, so a stack holds those that are open.
    fn sweep(&mut self, depth: usize, applicable: &[u32]) -> Verdict<Vec<(ClassId, MethodSet)>> {
        let (checker, position) = (self.checker, self.levels[depth].step.parameter);
        let mut subtrees = Vec::new();
        for &method in applicable {
            let ty = checker.parameter_type(self.methods[method as usize], position).as_reference();
            let ranges = ty.into_iter().flat_map(|ty| checker.program.class_ranges(ty));
            subtrees.extend(
                ranges.map(|range| (range.start().as_u32(), Reverse(range.end().as_u32() + 1), method)),
            );
        }
        subtrees.sort_unstable();
        let mut openings = subtrees.chunk_by(|one, other| one.0 == other.0).peekable();
        let (mut open, mut stretches, mut at) = (Vec::<(u32, MethodSet)>::new(), Vec::new(), 0);
        let next_start = |openings: Option<&&[(u32, _, _)]>| openings.map(|subtrees| subtrees[0].0);
        while let Some(next) =
            next_start(openings.peek()).into_iter().chain(open.last().map(|&(end, _)| end)).min()
        {
            let first = self.concrete.get(self.concrete.partition_point(|class| class.as_u32() < at));
            if let (Some(&class), Some((_, set))) = (first.filter(|class| class.as_u32() < next), open.last())
            {
                self.spend(set.len())?;
                stretches.push((class, set.clone()));
            }
            at = next;
            while open.pop_if(|(end, _)| *end == at).is_some() {}
            if let Some(opening) = openings.next_if(|subtrees| subtrees[0].0 == at) {
                let inherited = open.last().into_iter().flat_map(|(_, set)| set).copied();
                let set =
                    self.unbeaten(depth, inherited.chain(opening.iter().map(|subtree| subtree.2)).collect());
                self.spend(set.len())?;
                open.push((opening[0].1.0, set));
            }
        }
        Ok(stretches)
    }

    /// Drops each method that can never win, since a more specific one takes the same later arguments.
    fn unbeaten(&self, depth: usize, mut set: MethodSet) -> MethodSet {
        let tail = |method: u32| self.levels[depth].tails[method as usize];
        let beats = |one: u32, other: u32| {
            self.checker.beats(self.methods[one as usize], self.methods[other as usize])
        };
        set.sort_unstable_by_key(|&method| (tail(method), method));
        let mut kept = Vec::new();
        for rivals in set.chunk_by(|&one, &other| tail(one) == tail(other)) {
            let best =
                rivals.iter().fold(rivals[0], |best, &next| if beats(next, best) { next } else { best });
            kept.extend(rivals.iter().filter(|&&method| !beats(best, method)));
        }
        kept
    }

    fn spend(&mut self, work: usize) -> Verdict<()> {
        self.work += work;
        if self.work <= limits::DISPATCH_ENTRIES {
            return Ok(());
        }
        let message = format!(
            "this multimethod's table has more entries than the limit of {}",
            limits::DISPATCH_ENTRIES
        );
        let name = self.checker.program.functions[self.methods[0]].name;
        Err(Box::new(Diagnostic::new(Code::LimitExceeded, name.span, message)))
    }

    fn most_specific(&self, applicable: &[u32]) -> Verdict<u32> {
        let candidates: Vec<_> = applicable.iter().map(|&index| self.methods[index as usize]).collect();
        match most_specific(&candidates, |&one, &other| self.checker.beats(one, other)) {
            Ok(&best) => Ok(self.methods.partition_point(|&method| method < best) as u32),
            Err(rivals) => Err(Box::new(self.ambiguity(&rivals.into_iter().copied().collect::<Vec<_>>()))),
        }
    }

    fn ambiguity(&self, rivals: &[FunctionId]) -> Diagnostic {
        let (checker, program) = (self.checker, &self.checker.program);
        let (earlier, later) = (rivals[0], rivals[rivals.len() - 1]);
        let narrowest = |types: &[Type]| {
            types.iter().copied().find(|&ty| types.iter().all(|&other| program.is_subtype(ty, other)))
        };
        let function = &program.functions[later];
        let mut parameters: Vec<_> =
            function.parameters.iter().map(|&id| (program.variables[id].ty, id)).collect();
        for (level, &class) in self.levels.iter().zip(&self.tuple) {
            let types: Vec<_> =
                rivals.iter().map(|&rival| checker.parameter_type(rival, level.step.parameter)).collect();
            parameters[level.step.parameter].0 = narrowest(&types).unwrap_or(Type::of(Base::Class(class)));
        }
        let results: Vec<_> = rivals.iter().map(|&rival| program.functions[rival].result).collect();
        let parameters: Vec<_> =
            parameters.into_iter().map(|(ty, id)| checker.describe_parameter(id, ty)).collect();
        let classes: Vec<_> =
            self.tuple.iter().map(|&class| program.name(program.classes[class].name)).collect();
        let name = program.name(function.name);
        let message = format!(
            "`{name}` is ambiguous for ({}); add `multi {} {name}({})`",
            classes.join(", "),
            checker.type_name(narrowest(&results).unwrap_or(function.result)),
            parameters.join(", ")
        );
        Diagnostic::new(Code::AmbiguousMultimethod, function.name.span, message).related(
            program.functions[earlier].name.span,
            "this method applies too, and neither is more specific",
        )
    }
}
