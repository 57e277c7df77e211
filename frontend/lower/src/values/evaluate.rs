//! Expressions whose value is several scalars.
//!
//! A value is either owned, and must be released or handed on, or borrowed from where it lies. Borrowing
//! costs nothing, and is chosen whenever nothing that runs meanwhile can change the source.
//!
//! ```text
//! f(name, 1)                 the scalars of `name` are passed as they are
//! f(name, rename())          they are retained first, and released after the call
//! ```

use oedc_check::typed::{self, ExprId, ExprKind, VariableId};
use oedc_quads::{Operand, Place};
use oedc_syntax::{Span, with_stack};

use crate::analysis::changes::Changes;
use crate::state::{Block, Builder, Held, Leaves, Location, Recipe, Source};

impl Builder<'_, '_> {
    /// Evaluates an expression of any type to a value that the caller owns, and that nothing can change.
    pub(crate) fn own(&mut self, id: ExprId) -> Leaves {
        let held = self.evaluate(id);
        self.take(self.source.exprs[id].at, held)
    }

    /// The same for several. `order` gives their positions as they are evaluated.
    pub(crate) fn own_each(&mut self, at: Span, exprs: &[ExprId], order: &[usize]) -> Leaves {
        let mut values = vec![Leaves::new(); exprs.len()];
        self.guarded(at, |builder| {
            for &position in order {
                values[position] = builder.own(exprs[position]);
                builder.guard_value(builder.source.exprs[exprs[position]].ty, &values[position]);
            }
        });
        values.into_iter().flatten().collect()
    }

    /// Evaluates an expression to a value that lasts through the given changes, until `drop_held`.
    pub(crate) fn hold(&mut self, id: ExprId, later: Changes) -> Held {
        let (held, at) = (self.evaluate(id), self.source.exprs[id].at);
        match held.ty.is_value() && self.may_be_changed(held.source, later) {
            true => Held { leaves: self.retain(at, held.ty, &held.leaves), source: Source::Owned, ..held },
            false if held.ty.is_value() => held,
            false => Held { leaves: self.snapshot(at, &held.leaves), ..held },
        }
    }

    pub(crate) fn may_be_changed(&self, source: Source, changes: Changes) -> bool {
        match source {
            Source::Owned | Source::Constant => false,
            Source::Local(variable) => changes.reaches(variable),
            Source::Memory => changes.memory,
            Source::Anywhere => true,
        }
    }

    /// The value must be used before any other code runs: see `hold`.
    pub(crate) fn evaluate(&mut self, id: ExprId) -> Held {
        let ty = self.source.exprs[id].ty;
        if ty.is_value() {
            return with_stack(|| self.evaluate_value(id));
        }
        let value = self.value(id);
        Held {
            leaves: [value].into_iter().filter(|_| ty != typed::Type::VOID).collect(),
            ty,
            source: Source::Memory,
        }
    }

    fn evaluate_value(&mut self, id: ExprId) -> Held {
        let typed::Expr { ref kind, ty, at, .. } = self.source.exprs[id];
        let constant = |leaves| Held { leaves, ty, source: Source::Constant };
        let leaves = match *kind {
            ExprKind::Null => return constant(self.zero(ty)),
            ExprKind::Text(text) => return constant(self.text(&self.source.texts[text])),
            ExprKind::EnumName(member) | ExprKind::EnumValue(member) => {
                let recipe =
                    if let ExprKind::EnumName(_) = kind { Recipe::EnumText } else { Recipe::EnumValue };
                let (recipe, ordinal, results) =
                    (recipe(self.enum_of(member)), self.value(member), self.unit.leaves(ty));
                return constant(self.call_recipe(at, recipe, vec![ordinal], &results));
            }
            ExprKind::Convert(same) => return self.evaluate(same),
            ExprKind::Comma(first, second) => {
                self.discard(first);
                return self.evaluate(second);
            }
            ExprKind::Assign { target, value } => return self.assign(at, target, value),
            ExprKind::Modify { target, old, value } => return self.modify(at, target, old, value),
            ExprKind::Extend { target, value, function } => {
                let (location, source) = self.extend(id, target, value, function);
                return Held { leaves: self.load(at, &location), ty, source };
            }
            ExprKind::Variable(variable) if self.last_use == Some(id) => self.move_out(at, variable),
            ExprKind::Array(ref items) => self.array(at, ty, items),
            ExprKind::Construct { case, ref parts } => return self.construct_value(id, case, parts),
            ExprKind::Hold(value) => self.put_in_any(at, value),
            ExprKind::Closure(lambda) => self.closure(at, ty, lambda),
            ExprKind::Conditional { .. }
            | ExprKind::Call { .. }
            | ExprKind::Apply { .. }
            | ExprKind::Let { .. }
            | ExprKind::Match(_)
            | ExprKind::Primitive(..) => self.results_of(id),
            _ => return self.read(id),
        };
        Held { leaves, ty, source: Source::Owned }
    }

    /// The owned result of an expression that may have any type, `void` too.
    pub(crate) fn results_of(&mut self, id: ExprId) -> Leaves {
        let typed::Expr { ref kind, ty, at, .. } = self.source.exprs[id];
        let mut result = Leaves::new();
        if let ExprKind::Conditional { .. } | ExprKind::Match(_) = kind {
            result = self.temporaries(ty);
        }
        let give = |builder: &mut Self, arm: ExprId| {
            let leaves = builder.own(arm);
            builder.write(at, &Location::Leaves(result.clone()), &leaves);
        };
        match *kind {
            ExprKind::Conditional { condition, then, otherwise } => {
                self.choose(condition, [then, otherwise], give)
            }
            ExprKind::Match(ref parts) => {
                self.match_arms(at, parts, None, |builder, &arm| give(builder, arm))
            }
            ExprKind::Call { function, binding, ref arguments } => {
                return self.call(id, function, binding, arguments);
            }
            ExprKind::Apply { callee, ref arguments } => return self.apply(id, callee, arguments),
            ExprKind::Let { variable, value, ref steps } => {
                return self.with_hidden(at, variable, value, steps);
            }
            ExprKind::Primitive(primitive, ref arguments) => {
                return self.primitive(at, ty, primitive, arguments);
            }
            _ => return self.own(id),
        }
        result
    }

    fn with_hidden(&mut self, at: Span, variable: VariableId, value: ExprId, steps: &[ExprId]) -> Leaves {
        let (depth, (&last, steps)) = (self.cleanups.len(), steps.split_last().expect("there is a result"));
        self.bind(variable, Some(value));
        steps.iter().for_each(|&step| self.discard(step));
        let is_owner = matches!(self.source.exprs[last].kind, ExprKind::Variable(used) if used == variable)
            && self.cleanups.len() > depth;
        if is_owner {
            // The variable's value becomes the result, in place of being released.
            self.dismiss(depth, at);
            return self.read(last).leaves;
        }
        let result = self.own(last);
        self.close_scope(depth, at);
        result
    }

    fn array(&mut self, at: Span, ty: typed::Type, items: &[ExprId]) -> Leaves {
        let Some(item) = self.unit.item_type(ty).filter(|_| !items.is_empty()) else { return self.zero(ty) };
        let length = Operand::int(items.len() as i64);
        let (pointer, block) = self.new_block(at, Block::Items(item), length);
        let first = self.member_of(at, block, 1);
        let first = self.copy(at, Operand::Address(first));
        self.guarded(at, |builder| {
            // The cells that are still to be filled hold zeros, which are values too.
            builder.guard_value(ty, &[pointer, length]);
            for (index, &item) in (0..).zip(items) {
                let leaves = builder.own(item);
                let cell =
                    if index == 0 { first } else { builder.index(at, first.into(), Operand::int(index)) };
                builder.write(at, &Location::Place(Place::Deref(cell)), &leaves);
            }
        });
        [pointer, length].into()
    }

    /// A tuple, a record or a case of a union.
    fn construct_value(&mut self, id: ExprId, case: usize, parts: &[ExprId]) -> Held {
        let typed::Expr { ty, at, .. } = self.source.exprs[id];
        let mut leaves = self.own_each(at, parts, &self.source.argument_order(id, parts.len()));
        if let Some(union) = self.source.union(ty) {
            if union.cases[case].is_boxed {
                leaves = [self.boxed(at, Block::Case(ty, case), &leaves)].into_iter().collect();
            }
            let fields = std::mem::replace(&mut leaves, self.zero(ty));
            leaves[0] = Operand::int(case as i64);
            self.unit.slots(ty).cases[case]
                .iter()
                .zip(fields)
                .for_each(|(&slot, field)| leaves[1 + slot] = field);
        }
        Held { leaves, ty, source: Source::Owned }
    }
}
