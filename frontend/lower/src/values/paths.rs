//! Parts and elements of values: forming the path to one, and following it.
//!
//! The root and the indices are evaluated first, then the right side or the other arguments, and only
//! then is the path followed. So no pointer into an array is held while code runs that could move it.
//!
//! ```text
//! grid[i][j] = f();      $1 := f()
//!                        check i < grid.length;  if grid's block is shared, copy it
//!                        check j < row.length;   if that row's block is shared, copy it
//!                        row.items[j] := $1
//! ```

use oedc_check::typed::{self, ExprId, ExprKind, VariableKind};
use oedc_quads::{Check, Comparison, Condition, Fault, Op, Operand, Place};
use oedc_syntax::Span;

use crate::analysis::changes::{Changes, path_of, slots_on};
use crate::analysis::effects::Effects;
use crate::state::{Block, Builder, Held, Helper, Leaves, Loan, Location, Path, Source, address};

pub(crate) enum Access<'l> {
    Read,
    Change,
    /// As for a change, and each array on the way is marked as in use.
    Lend(&'l mut Vec<Loan>),
    /// The same, and the arrays are put on the list that this leads to, unless it is `NULL`.
    List(Operand),
}

impl Builder<'_, '_> {
    /// Evaluates the root and the indices. `later` is what runs before the path is followed.
    pub(crate) fn form(&mut self, id: ExprId, later: Effects) -> Path {
        let source = self.source;
        let mut exprs: Vec<_> = path_of(source, id).collect();
        let root = exprs.pop().expect("a path has a root");
        let has_slots = slots_on(source, id).next().is_some();
        // What runs after each step, from the last step back. An `operator []` runs after them all.
        let mut effects = if has_slots { Effects::Anything } else { later };
        let (mut changes, mut steps) = (Changes::default(), Vec::new());
        for &step in &exprs {
            steps.push((step, effects));
            if let ExprKind::Item { index, .. } = source.exprs[step].kind {
                (effects, changes) =
                    (effects.max(self.unit.effects[index]), changes.and(self.unit.changes.of[index]));
            }
        }
        let (location, mut origin) = self.root(root, effects, changes);
        if matches!(origin, Source::Local(_)) && self.unit.changes.may_leave_root(id) {
            origin = Source::Anywhere;
        }
        let (root_type, depth, mut indices) = (source.exprs[root].ty, self.cleanups.len(), Vec::new());
        if let (Source::Owned, Location::Leaves(leaves)) = (origin, &location) {
            self.guard_value(root_type, leaves);
        }
        let evaluate = |(step, later): (ExprId, Effects)| match source.exprs[step].kind {
            ExprKind::Item { index, .. } => {
                let index = self.value(index);
                (step, [self.keep(source.exprs[step].at, index, later)].into_iter().collect())
            }
            ExprKind::Slot(call) => (step, self.slot_indices(call, &mut indices)),
            _ => (step, Leaves::new()),
        };
        let steps = steps.into_iter().rev().map(evaluate).collect();
        if !has_slots {
            self.dismiss(depth, source.exprs[id].at);
        }
        Path { root: location, root_type, source: origin, steps, indices, guards: has_slots.then_some(depth) }
    }

    /// After the last time that it is followed.
    pub(crate) fn end_path(&mut self, at: Span, path: &Path) {
        path.guards.into_iter().for_each(|depth| self.dismiss(depth, at));
        path.indices.iter().rev().for_each(|index| self.drop_held(at, index));
    }

    fn root(&mut self, id: ExprId, effects: Effects, changes: Changes) -> (Location, Source) {
        match self.source.exprs[id].kind {
            ExprKind::Variable(variable) => {
                let declared = &self.source.variables[variable];
                let source = match declared.kind {
                    VariableKind::Local | VariableKind::Parameter
                        if !self.unit.captures.is_shared(variable) =>
                    {
                        Source::Local(variable)
                    }
                    VariableKind::Static if declared.is_final => Source::Constant,
                    _ => Source::Memory,
                };
                (self.location(variable), source)
            }
            ExprKind::Field { .. }
            | ExprKind::Through { .. }
            | ExprKind::Deref(_)
            | ExprKind::Element { .. } => {
                let place = self.accessed(id);
                (Location::Place(self.keep_place(self.source.exprs[id].at, place, effects)), Source::Memory)
            }
            _ => {
                let held = self.hold(id, changes);
                (Location::Leaves(held.leaves), held.source)
            }
        }
    }

    pub(crate) fn follow(&mut self, path: &Path, access: Access) -> Location {
        match path.steps.last() {
            Some(&(last, _)) if slots_on(self.source, last).next().is_some() => {
                self.follow_slots(path, last, access)
            }
            _ => self.take_steps(path, access),
        }
    }

    pub(super) fn take_steps(&mut self, path: &Path, mut access: Access) -> Location {
        let (mut location, mut whole) = (path.root.clone(), path.root_type);
        for &(step, ref indices) in &path.steps {
            let typed::Expr { ref kind, ty, at, .. } = self.source.exprs[step];
            location = match (kind, indices.first().copied()) {
                (&ExprKind::Slot(call), _) => self.call_slot(call, &location, indices, &access),
                (&ExprKind::Part(_, index), _) => self.part(at, &location, whole, index),
                (&ExprKind::Item { is_checked, .. }, Some(index)) => {
                    if is_checked {
                        let length = self.leaf(at, &location, 1);
                        self.check(at, Check::Bounds { index, length });
                    }
                    let items = self.items_for(at, &location, whole, &mut access);
                    Location::Place(Place::Deref(self.index(at, items, index)))
                }
                (ExprKind::Payload { fields, is_checked, .. }, _) => {
                    self.payload(at, &location, whole, fields, *is_checked)
                }
                (kind, _) => self.held_value(
                    at,
                    &location,
                    ty,
                    matches!(kind, ExprKind::Release { is_checked: true, .. }),
                ),
            };
            whole = ty;
        }
        location
    }

    fn part(&mut self, at: Span, whole: &Location, ty: typed::Type, index: usize) -> Location {
        match whole {
            Location::Place(place) => Location::Place(self.member_of(at, *place, index)),
            Location::Leaves(leaves) => Location::Leaves(
                self.split(&self.source.parts(ty).unwrap_or_default(), leaves)[index].1.into(),
            ),
        }
    }

    fn items_for(&mut self, at: Span, array: &Location, ty: typed::Type, access: &mut Access) -> Operand {
        let block = self.leaf(at, array, 0);
        let (Some(home), Access::Change | Access::Lend(_) | Access::List(_)) = (block.place(), &access)
        else {
            return self.items(at, ty, block);
        };
        let count = self.count_of(at, block);
        // To store even the same block would race with a thread that has another element on loan.
        let is_own = if self.unit.has_threads() { Comparison::LessOrEqual } else { Comparison::Equal };
        self.unless_is(at, Operand::Read(count), is_own, 1, |builder| {
            let arguments = [block, builder.leaf(at, array, 1), builder.site(at)];
            let own = builder.call_helper(at, Helper::Unshare, ty, &arguments, &[builder.type_of(block)]);
            builder.set(at, home, own[0]);
        });
        match access {
            Access::Lend(loans) => loans.push(self.lend(at, block)),
            Access::List(list) => self.lend_on_list(at, block, *list),
            _ => {}
        }
        self.items(at, ty, block)
    }

    /// A field of a union. Where several cases have it, the tag says where it lies.
    fn payload(
        &mut self,
        at: Span,
        union: &Location,
        ty: typed::Type,
        fields: &[(usize, usize)],
        is_checked: bool,
    ) -> Location {
        if let (&[(case, field)], false) = (fields, is_checked) {
            return self.field_of_case(at, union, ty, case, field);
        }
        let cases = &self.source.union(ty).expect("only a union has cases").cases;
        let field = &self.source.variables[cases[fields[0].0].fields[fields[0].1]];
        let (result, tag) = (Location::Leaves(self.temporaries(field.ty)), self.leaf(at, union, 0));
        let (labels, [wrong, end]) = (self.label_each(fields), self.labels());
        let can_fail = is_checked && self.is_checking();
        let targets: Vec<_> =
            fields.iter().zip(&labels).map(|(&(case, _), &label)| (case as i64, label)).collect();
        self.select(at, tag, &targets, if can_fail { wrong } else { labels[0] });
        if can_fail {
            self.link(Op::Label(wrong));
            self.fail_with(
                at,
                Fault::WrongCase,
                &format!("this `{}` has no `{}`", self.source.type_name(ty), self.source.name(field.name)),
            );
        }
        for (&(case, field), label) in fields.iter().zip(labels) {
            self.link(Op::Label(label));
            let location = self.field_of_case(at, union, ty, case, field);
            let leaves = self.load(at, &location);
            self.write(at, &result, &leaves);
            self.link(Op::Jump(end));
        }
        self.link(Op::Label(end));
        result
    }

    fn field_of_case(
        &mut self,
        at: Span,
        union: &Location,
        ty: typed::Type,
        index: usize,
        field: usize,
    ) -> Location {
        let (case, slots) =
            (&self.source.union(ty).expect("only a union has cases").cases[index], self.unit.slots(ty));
        let leaves: Leaves = slots.cases[index].iter().map(|&slot| self.leaf(at, union, 1 + slot)).collect();
        if case.is_boxed {
            let block = self.open_block(at, leaves[0], Block::Case(ty, index));
            return Location::Place(self.member_of(at, block, 1 + field));
        }
        let wanted = self.split(&self.source.field_types(case), &leaves)[field].1;
        Location::Leaves(if let Location::Place(_) = union {
            self.snapshot(at, wanted)
        } else {
            wanted.into()
        })
    }

    /// Reads a variable, a part or an element. A part of a temporary outlives it, and so is owned.
    pub(crate) fn read(&mut self, id: ExprId) -> Held {
        let typed::Expr { ty, at, .. } = self.source.exprs[id];
        self.inspect(id, |builder, location, source| {
            let leaves = builder.load(at, location);
            Held {
                leaves: if source == Source::Owned { builder.retain(at, ty, &leaves) } else { leaves },
                ty,
                source,
            }
        })
    }

    /// Reads one scalar of a value: its length or its tag.
    pub(crate) fn read_leaf(&mut self, at: Span, id: ExprId, index: usize) -> Operand {
        self.inspect(id, |builder, location, _| match builder.leaf(at, location, index) {
            leaf @ Operand::Read(Place::Member(..)) => builder.copy(at, leaf).into(),
            leaf => leaf,
        })
    }

    /// Looks at a value where it lies, and then releases the temporary, if any, that it is part of.
    pub(crate) fn inspect<T>(
        &mut self,
        id: ExprId,
        look: impl FnOnce(&mut Self, &Location, Source) -> T,
    ) -> T {
        let path = self.form(id, Effects::None);
        let location = self.follow(&path, Access::Read);
        let seen = look(self, &location, path.source);
        self.end_path(self.source.exprs[id].at, &path);
        if let (Source::Owned, Location::Leaves(leaves)) = (path.source, &path.root) {
            self.release(self.source.exprs[id].at, path.root_type, leaves);
        }
        seen
    }

    /// A pointer to a part or an element.
    pub(crate) fn address_of_part(&mut self, at: Span, part: ExprId, access: Access) -> Operand {
        let path = self.form(part, Effects::None);
        let location = self.follow(&path, access);
        let pointer = self.copy(at, self.address_of(&location));
        self.end_path(at, &path);
        pointer.into()
    }

    pub(crate) fn address_of(&self, location: &Location) -> Operand {
        let Location::Place(place) = *location else {
            unreachable!("what is passed `byref` is kept in memory")
        };
        address(place)
    }

    /// Whether a function's or an `Any`'s tag is this one.
    pub(crate) fn has_tag(tag: Operand, number: i64) -> Condition {
        Condition::Compare(Comparison::Equal, tag, Operand::int(number))
    }
}
