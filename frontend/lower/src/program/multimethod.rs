//! Calls of multimethods: a table lookup for each dispatched argument, and then one jump. The smallest
//! tables become a few comparisons, which processors predict better.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use oedc_check::typed::{self, DispatchStep, ExprId, ExprKind, FunctionId, MultimethodId};
use oedc_quads::{BinaryOp, Callee, ClassId, Comparison, Condition, Label, Op, Operand, TableId, Type};
use oedc_syntax::Span;

use crate::state::{Builder, Dispatch, Leaves, Recipe, StepTables};

/// A step whose table by class would have no more entries than this skips the grouping.
const SMALL_TABLE: usize = 1024;
/// A last table of up to this many entries becomes the jump table itself.
const SMALL_JUMP_TABLE: usize = 128;
/// Comparisons serve while no argument has more ranges of classes than this, nor all of them more tuples.
const FEW_RANGES: usize = 4;
const FEW_TUPLES: usize = 16;

/// A dispatched argument's class, and the stretch of classes that its type allows.
struct Choice<'a> {
    step: &'a DispatchStep,
    class: Operand,
    possible: RangeInclusive<ClassId>,
}

impl Choice<'_> {
    fn runs(&self, state: u32) -> &[(ClassId, u32)] {
        self.step.runs_within(state, self.possible.clone())
    }
}

fn is_by_class(step: &DispatchStep) -> bool {
    step.next.len() == 1 || step.next.len() * step.groups.len() <= SMALL_TABLE
}

fn row_width(step: &DispatchStep) -> usize {
    if is_by_class(step) { step.groups.len() } else { step.next[0].len() }
}

impl Builder<'_, '_> {
    fn generic_of(&self, method: FunctionId) -> MultimethodId {
        self.source.functions[method].multimethod.expect("the function is `multi`")
    }

    /// Where a parameter stands among the scalars of a call.
    fn position_of(&mut self, method: FunctionId, parameter: usize) -> usize {
        let earlier = self.source.functions[method].parameters[..parameter]
            .iter()
            .map(|&id| &self.source.variables[id]);
        earlier.map(|it| if it.kind == typed::VariableKind::ByRef { 1 } else { self.unit.width(it.ty) }).sum()
    }

    /// `method` is the one that the static types select.
    pub(crate) fn dispatch(
        &mut self,
        at: Span,
        method: FunctionId,
        arguments: &[ExprId],
        operands: Vec<Operand>,
    ) -> Leaves {
        let (source, id) = (self.source, self.generic_of(method));
        let (generic, result) = (&source.multimethods[id], source.functions[method].result);
        let mut types = Vec::new();
        for step in &generic.steps {
            let argument = &source.exprs[arguments[step.parameter]];
            let position = self.position_of(method, step.parameter);
            self.check_not_empty(at, arguments[step.parameter], operands[position]);
            types.push(match argument.kind {
                ExprKind::Convert(inner) if source.exprs[inner].ty != typed::Type::NIL => {
                    source.exprs[inner].ty
                }
                _ => argument.ty,
            });
        }
        let key = (method, types);
        let dispatch = self.unit.dispatches.get(&key).copied().unwrap_or_else(|| {
            match possible_targets(source, id, &key.1) {
                targets if targets.len() > 1 => {
                    Dispatch::Through(self.unit.function(Recipe::Dispatcher { method, targets }))
                }
                // With no target at all, an argument is always `nil`.
                only => {
                    Dispatch::Settled(only.first().map_or(method, |&index| generic.methods[index as usize]))
                }
            }
        });
        self.unit.dispatches.insert(key, dispatch);
        match dispatch {
            Dispatch::Through(dispatcher) => self.call_with(at, Callee::Direct(dispatcher), operands, result),
            Dispatch::Settled(only) => {
                self.call_narrower(at, only, operands, result.as_reference().map(Type::from))
            }
        }
    }

    pub(crate) fn dispatcher(&mut self, method: FunctionId, targets: &[u32]) {
        let (function, id) = (&self.source.functions[method], self.generic_of(method));
        let (generic, at) = (&self.source.multimethods[id], function.name.span);
        self.open_like(method, "@dispatch", function.result);
        self.signal_if(self.unit.throws.multimethod(id));
        let choices: Vec<_> = generic.steps.iter().map(|step| self.choice(at, method, step)).collect();
        let labels = self.label_each(targets);
        // A method that is no target cannot be reached, so any label serves for it.
        let label_of = |method: u32| labels[targets.binary_search(&method).unwrap_or(0)];
        if generic.steps[0].next.is_empty() || has_few_paths(&choices) {
            self.compare_classes(at, &choices, label_of);
        } else {
            let (table, index) = self.walk_tables(at, id, &choices);
            let entries = &self.unit.program.tables[table];
            if entries.len() <= SMALL_JUMP_TABLE {
                let targets = entries.iter().map(|&method| label_of(method as u32)).collect();
                self.emit(at, Op::Switch { index, targets, default: labels[0] });
            } else {
                let cases: Vec<_> = targets.iter().map(|&target| (target.into(), label_of(target))).collect();
                let method = self.look_up(at, table, index);
                self.select(at, method, &cases[1..], labels[0]);
            }
        }
        for (&target, label) in targets.iter().zip(labels) {
            self.link(Op::Label(label));
            self.forward(at, generic.methods[target as usize]);
        }
    }

    fn choice<'s>(&mut self, at: Span, method: FunctionId, step: &'s DispatchStep) -> Choice<'s> {
        let parameter = &self.source.variables[self.source.functions[method].parameters[step.parameter]];
        let ranges = class_ranges(self.source, parameter.ty);
        let possible = *ranges[0].start()..=*ranges[ranges.len() - 1].end();
        let position = self.position_of(method, step.parameter);
        let object = self.function.parameters[position].into();
        Choice { step, class: self.compute(at, Type::INT, |to| Op::ClassOf { object, to }).into(), possible }
    }

    /// Writes the automaton as code: a label for each state, and there a search among its runs.
    fn compare_classes(&mut self, at: Span, choices: &[Choice], label_of: impl Fn(u32) -> Label) {
        let mut states = BTreeMap::from([(0, self.labels::<1>()[0])]);
        for (depth, choice) in choices.iter().enumerate() {
            for (state, label) in std::mem::take(&mut states) {
                let mut follow = |next| match &choices[depth + 1..] {
                    [] => label_of(next),
                    [last] if last.runs(next).len() == 1 => label_of(last.runs(next)[0].1),
                    _ => *states.entry(next).or_insert_with(|| self.labels::<1>()[0]),
                };
                let runs: Vec<_> =
                    choice.runs(state).iter().map(|&(first, next)| (first, follow(next))).collect();
                self.link(Op::Label(label));
                self.search_runs(at, choice.class, &runs);
            }
        }
    }

    fn search_runs(&mut self, at: Span, class: Operand, runs: &[(ClassId, Label)]) {
        if let [(_, only)] = runs {
            return self.link(Op::Jump(*only));
        } else if runs.is_empty() {
            // No object has the parameter's type, so this state is never entered.
            return;
        }
        let ([upper], (below, above)) = (self.labels(), runs.split_at(runs.len() / 2));
        let first_above = Operand::int(above[0].0.as_u32().into());
        self.emit(at, Op::Branch(Condition::Compare(Comparison::GreaterOrEqual, class, first_above), upper));
        self.search_runs(at, class, below);
        self.link(Op::Label(upper));
        self.search_runs(at, class, above);
    }

    /// Gives the last step's table, and the index into it.
    fn walk_tables(&mut self, at: Span, id: MultimethodId, choices: &[Choice]) -> (TableId, Operand) {
        // Each step gives an index into its own table, from what the step before it looked up.
        let mut entry: Option<(TableId, Operand)> = None;
        for (choice, StepTables { columns, next }) in choices.iter().zip(self.step_tables(id)) {
            let mut index = columns.map_or(choice.class, |table| self.look_up(at, table, choice.class));
            if let Some((table, earlier)) = entry {
                let left = self.look_up(at, table, earlier);
                index = self
                    .compute(at, Type::INT, |to| Op::Binary { op: BinaryOp::Add, left, right: index, to })
                    .into();
            }
            entry = Some((next, index));
        }
        entry.expect("several targets need a dispatched parameter")
    }

    pub(crate) fn look_up(&mut self, at: Span, table: TableId, index: Operand) -> Operand {
        self.compute(at, Type::INT, |to| Op::Lookup { table, index, to }).into()
    }

    fn step_tables(&mut self, id: MultimethodId) -> Vec<StepTables> {
        let (steps, tables) = (&self.source.multimethods[id].steps, &mut self.unit.program.tables);
        let mut lay_out = |(index, step): (usize, &DispatchStep)| {
            let scale = steps.get(index + 1).map_or(1, row_width) as i64;
            let group = |column: usize| if is_by_class(step) { step.groups[column] as usize } else { column };
            let entries = step
                .next
                .iter()
                .flat_map(|row| (0..row_width(step)).map(|column| i64::from(row[group(column)]) * scale));
            let next = tables.push(entries.collect());
            let columns = (!is_by_class(step))
                .then(|| tables.push(step.groups.iter().map(|&group| group.into()).collect()));
            StepTables { columns, next }
        };
        self.unit
            .dispatch_tables
            .entry(id)
            .or_insert_with(|| steps.iter().enumerate().map(&mut lay_out).collect())
            .clone()
    }
}

fn class_ranges(program: &typed::Program, ty: typed::Type) -> Vec<RangeInclusive<ClassId>> {
    ty.as_reference().map(|ty| program.class_ranges(ty)).unwrap_or_default()
}

/// From the first to the last class in the range that can have objects.
fn concrete_part(
    program: &typed::Program,
    range: RangeInclusive<ClassId>,
) -> Option<RangeInclusive<ClassId>> {
    let classes = (range.start().as_u32()..=range.end().as_u32()).map(ClassId::from_u32);
    let mut concrete = classes.filter(|&class| !program.classes[class].is_abstract);
    let first = concrete.next()?;
    Some(first..=concrete.next_back().unwrap_or(first))
}

/// Whether a few comparisons tell all the tuples apart.
fn has_few_paths(choices: &[Choice]) -> bool {
    let mut paths = vec![0];
    choices.iter().all(|choice| {
        let is_short = paths.iter().all(|&state| choice.runs(state).len() <= FEW_RANGES);
        paths = paths
            .iter()
            .filter(|_| is_short)
            .flat_map(|&state| choice.runs(state))
            .map(|&(_, next)| next)
            .collect();
        is_short && paths.len() <= FEW_TUPLES
    })
}

/// The methods, in order, that arguments of these static types may reach.
fn possible_targets(program: &typed::Program, id: MultimethodId, types: &[typed::Type]) -> Vec<u32> {
    let mut states = BTreeSet::from([0]);
    for (step, &ty) in program.multimethods[id].steps.iter().zip(types) {
        let ranges: Vec<_> =
            class_ranges(program, ty).into_iter().filter_map(|range| concrete_part(program, range)).collect();
        let follow =
            |&state: &u32| ranges.iter().flat_map(move |range| step.runs_within(state, range.clone()));
        states = states.iter().flat_map(follow).map(|&(_, next)| next).collect();
    }
    states.into_iter().collect()
}
