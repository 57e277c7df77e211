//! Calls of multimethods: a table lookup for each dispatched argument, and then one jump.

use std::collections::BTreeSet;

use oedc_check::typed::{self, DispatchStep, ExprId, ExprKind, FunctionId, MultimethodId};
use oedc_quads::{BinaryOp, Op, Operand, TableId, Type};
use oedc_syntax::Span;

use crate::builder::Builder;
use crate::tables;
use crate::unit::Recipe;

/// A step whose table by class would have no more entries than this skips the grouping.
const SMALL_TABLE: usize = 1024;
/// A last table of up to this many entries becomes the jump table itself.
const SMALL_JUMP_TABLE: usize = 128;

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
        // Each step gives an index into its own table, from what the step before it looked up.
        let mut entry: Option<(TableId, Operand)> = None;
        for (step, StepTables { columns, next }) in generic.steps.iter().zip(self.step_tables(id)) {
            let object = self.function.parameters[step.parameter].into();
            let class = self.compute(at, Type::INT, |to| Op::ClassOf { object, to }).into();
            let mut index = columns.map_or(class, |table| self.look_up(at, table, class));
            if let Some((table, earlier)) = entry {
                let left = self.look_up(at, table, earlier);
                index = self
                    .compute(at, Type::INT, |to| Op::Binary { op: BinaryOp::Add, left, right: index, to })
                    .into();
            }
            entry = Some((next, index));
        }
        let (table, index) = entry.expect("several targets need a dispatched parameter");
        let labels = self.label_each(targets);
        let entries = &self.unit.program.tables[table];
        if entries.len() <= SMALL_JUMP_TABLE {
            let label = |&method: &i64| labels[targets.binary_search(&(method as u32)).unwrap_or(0)];
            let targets = entries.iter().map(label).collect();
            self.emit(at, Op::Switch { index, targets, default: labels[0] });
        } else {
            let cases: Vec<_> =
                targets.iter().map(|&target| i64::from(target)).zip(labels.iter().copied()).collect();
            let method = self.look_up(at, table, index);
            self.select(at, method, &cases[1..], labels[0]);
        }
        for (&target, label) in targets.iter().zip(labels) {
            self.link(Op::Label(label));
            self.forward(at, generic.methods[target as usize]);
        }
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

/// The methods, in order, that arguments of these static types can reach.
fn possible_targets(program: &typed::Program, id: MultimethodId, types: &[typed::Type]) -> Vec<u32> {
    let mut states = BTreeSet::from([0]);
    for (step, ty) in program.multimethods[id].steps.iter().zip(types) {
        let classes = ty.as_reference().map(|ty| program.concrete_classes(ty)).unwrap_or_default();
        let groups: BTreeSet<_> = classes.iter().map(|class| step.groups[class.as_u32() as usize]).collect();
        let follow =
            |&state: &u32| groups.iter().map(move |&group| step.next[state as usize][group as usize]);
        states = states.iter().flat_map(follow).collect();
    }
    states.into_iter().collect()
}
