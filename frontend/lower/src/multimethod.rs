//! Calls of multimethods: a table lookup for each dispatched argument, and then one jump. The smallest
//! tables become a few comparisons, which processors predict better.

use std::collections::BTreeSet;

use oedc_check::typed::{self, DispatchStep, ExprId, ExprKind, FunctionId, MultimethodId};
use oedc_quads::{BinaryOp, ClassId, Comparison, Condition, Label, Op, Operand, TableId, Type};
use oedc_syntax::Span;

use crate::builder::Builder;
use crate::tables;
use crate::unit::Recipe;

/// A step whose table by class would have no more entries than this skips the grouping.
const SMALL_TABLE: usize = 1024;
/// A last table of up to this many entries becomes the jump table itself.
const SMALL_JUMP_TABLE: usize = 128;
/// Comparisons serve while no argument has more ranges of classes than this, nor all of them more tuples.
const FEW_RANGES: usize = 4;
const FEW_TUPLES: usize = 16;

/// A dispatched argument's class, and the first class of each range of those that behave alike.
struct Choice<'a> {
    step: &'a DispatchStep,
    class: Operand,
    ranges: Vec<ClassId>,
}

impl Choice<'_> {
    fn next(&self, state: u32, class: ClassId) -> u32 {
        self.step.next[state as usize][self.step.groups[class.as_u32() as usize] as usize]
    }
}

#[derive(Clone, Copy)]
pub(crate) struct StepTables {
    /// From a class to its column in `next`. Without it, the class is the column.
    columns: Option<TableId>,
    /// From the start of a state's row plus a column to the start of the next state's row.
    next: TableId,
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

    /// `method` is the one that the static types select.
    pub(crate) fn dispatch(
        &mut self,
        at: Span,
        method: FunctionId,
        arguments: &[ExprId],
        operands: Vec<Operand>,
    ) -> Operand {
        let (source, id) = (self.source, self.generic_of(method));
        let (generic, result) = (&source.multimethods[id], tables::result(&source.functions[method]));
        let mut types = Vec::new();
        for step in &generic.steps {
            let argument = &source.exprs[arguments[step.parameter]];
            self.check_not_empty(at, arguments[step.parameter], operands[step.parameter]);
            types.push(match argument.kind {
                ExprKind::Convert(inner) if source.exprs[inner].ty != typed::Type::NIL => {
                    source.exprs[inner].ty
                }
                _ => argument.ty,
            });
        }
        let targets = self
            .unit
            .dispatch_targets
            .entry((id, types))
            .or_insert_with_key(|(_, types)| possible_targets(source, id, types));
        match targets.clone() {
            targets if targets.len() > 1 => {
                self.call_recipe(at, Recipe::Dispatcher { method, targets }, operands, result)
            }
            // With no target at all, an argument is always `nil`.
            only => self.call_narrower(
                at,
                only.first().map_or(method, |&index| generic.methods[index as usize]),
                operands,
                result,
            ),
        }
    }

    pub(crate) fn dispatcher(&mut self, method: FunctionId, targets: &[u32]) {
        let (function, id) = (&self.source.functions[method], self.generic_of(method));
        let (generic, at) = (&self.source.multimethods[id], function.name.span);
        self.open_like(method, "@dispatch", tables::result(function));
        let choices: Vec<_> = generic.steps.iter().map(|step| self.choice(at, method, step)).collect();
        let labels = self.label_each(targets);
        // A method that is no target cannot be reached, so any label serves for it.
        let label_of = |method: u32| labels[targets.binary_search(&method).unwrap_or(0)];
        let counts = choices.iter().map(|choice| choice.ranges.len());
        if counts.clone().all(|count| count <= FEW_RANGES)
            && counts.fold(1, usize::saturating_mul) <= FEW_TUPLES
        {
            self.compare_classes(at, &choices, 0, &label_of);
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
        let mut ranges = concrete_classes(self.source, parameter.ty);
        ranges.dedup_by_key(|class| step.groups[class.as_u32() as usize]);
        let object = self.function.parameters[step.parameter].into();
        Choice { step, class: self.compute(at, Type::INT, |to| Op::ClassOf { object, to }).into(), ranges }
    }

    /// Jumps to the method that the automaton reaches from this state, with these choices left to make.
    fn compare_classes(
        &mut self,
        at: Span,
        choices: &[Choice],
        state: u32,
        label_of: &impl Fn(u32) -> Label,
    ) {
        let [choice, later @ ..] = choices else { return self.link(Op::Jump(label_of(state))) };
        let mut ranges = choice.ranges.clone();
        ranges.dedup_by_key(|&mut class| choice.next(state, class));
        for (index, &first) in ranges.iter().enumerate() {
            let [beyond] = self.labels();
            if let Some(end) = ranges.get(index + 1).map(|end| Operand::int(end.as_u32().into())) {
                let test = Condition::Compare(Comparison::GreaterOrEqual, choice.class, end);
                self.emit(at, Op::Branch(test, beyond));
            }
            self.compare_classes(at, later, choice.next(state, first), label_of);
            self.link(Op::Label(beyond));
        }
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

/// In the order of their numbers.
fn concrete_classes(program: &typed::Program, ty: typed::Type) -> Vec<ClassId> {
    ty.as_reference().map(|ty| program.concrete_classes(ty)).unwrap_or_default()
}

/// The methods, in order, that arguments of these static types can reach.
fn possible_targets(program: &typed::Program, id: MultimethodId, types: &[typed::Type]) -> Vec<u32> {
    let mut states = BTreeSet::from([0]);
    for (step, ty) in program.multimethods[id].steps.iter().zip(types) {
        let classes = concrete_classes(program, *ty);
        let groups: BTreeSet<_> = classes.iter().map(|class| step.groups[class.as_u32() as usize]).collect();
        let follow =
            |&state: &u32| groups.iter().map(move |&group| step.next[state as usize][group as usize]);
        states = states.iter().flat_map(follow).collect();
    }
    states.into_iter().collect()
}
