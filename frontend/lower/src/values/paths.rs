//! Parts and elements of values: reading, changing and lending them.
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

use oedc_check::typed::{self, ExprId, ExprKind, FunctionId, VariableKind};
use oedc_quads::{BinaryOp, Check, Comparison, Condition, Fault, Op, Operand, Place};
use oedc_syntax::Span;

use crate::analysis::changes::{Changes, path_of};
use crate::analysis::effects::Effects;
use crate::state::{Block, Builder, Held, Helper, Leaves, Location, Path, Source, Undo, address};

/// The count of an array that is in use, and what it was before.
pub(crate) type Loan = (Place, Operand);

pub(crate) enum Access<'l> {
    Read,
    Change,
    /// As for a change, and each array on the way is marked as in use.
    Lend(&'l mut Vec<Loan>),
}

impl Builder<'_, '_> {
    /// Evaluates the root and the indices. `later` is what runs before the path is followed.
    pub(crate) fn form(&mut self, id: ExprId, later: Effects) -> Path {
        let source = self.source;
        let mut exprs: Vec<_> = path_of(source, id).collect();
        let root = exprs.pop().expect("a path has a root");
        let index_of = |step: ExprId| {
            if let ExprKind::Item { index, .. } = source.exprs[step].kind { Some(index) } else { None }
        };
        // What runs after each step, from the last step back.
        let (mut effects, mut changes, mut steps) = (later, Changes::default(), Vec::new());
        for &step in &exprs {
            steps.push((step, effects));
            if let Some(index) = index_of(step) {
                (effects, changes) =
                    (effects.max(self.unit.effects[index]), changes.and(self.unit.changes.of[index]));
            }
        }
        let (location, origin) = self.root(root, effects, changes);
        let (root_type, depth) = (source.exprs[root].ty, self.cleanups.len());
        if let (Source::Owned, Location::Leaves(leaves)) = (origin, &location) {
            self.guard_value(root_type, leaves);
        }
        let evaluate = |(step, later): (ExprId, Effects)| {
            let index = index_of(step).map(|index| self.value(index));
            (step, index.map(|index| self.keep(source.exprs[step].at, index, later)))
        };
        let steps = steps.into_iter().rev().map(evaluate).collect();
        self.dismiss(depth, source.exprs[id].at);
        Path { root: location, root_type, source: origin, steps }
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

    pub(crate) fn follow(&mut self, path: &Path, mut access: Access) -> Location {
        let (mut location, mut whole) = (path.root.clone(), path.root_type);
        for &(step, index) in &path.steps {
            let typed::Expr { ref kind, ty, at, .. } = self.source.exprs[step];
            location = match (kind, index) {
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
        let (Some(home), Access::Change | Access::Lend(_)) = (block.place(), &access) else {
            return self.items(at, ty, block);
        };
        let count = self.count_of(at, block);
        self.unless_is(at, Operand::Read(count), Comparison::Equal, 1, |builder| {
            let arguments = [block, builder.leaf(at, array, 1), builder.site(at)];
            let own = builder.call_helper(at, Helper::Unshare, ty, &arguments, &[builder.type_of(block)]);
            builder.set(at, home, own[0]);
        });
        if let Access::Lend(loans) = access {
            let block = self.copy(at, block).into();
            let count = self.count_of(at, block);
            let before = self.copy(at, Operand::Read(count)).into();
            loans.push((count, before));
            self.guard(Undo::Loan(count, before));
            self.set_count(at, count, -1);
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
        if let (Source::Owned, Location::Leaves(leaves)) = (path.source, &path.root) {
            self.release(self.source.exprs[id].at, path.root_type, leaves);
        }
        seen
    }

    /// `target = value`, for a value or a part of one. The result is borrowed from the target.
    pub(crate) fn assign(&mut self, at: Span, target: ExprId, value: ExprId) -> Held {
        let (path, ty) = (self.form(target, self.unit.effects[value]), self.source.exprs[target].ty);
        self.note_last_use(&path, value);
        let leaves = self.own(value);
        let location = self.guarded(at, |builder| {
            builder.guard_value(ty, &leaves);
            builder.follow(&path, Access::Change)
        });
        self.replace(at, ty, &location, &leaves);
        Held { leaves, ty, source: path.source }
    }

    /// In `s = s + x` the old `s` is not needed again, so the sum can be built in its block.
    fn note_last_use(&mut self, target: &Path, value: ExprId) {
        let (source, Source::Local(variable), []) = (self.source, target.source, &target.steps[..]) else {
            return;
        };
        if self.unwinding.watchers > 0 && self.unit.throws.exprs.contains(value) {
            // A `catch` or a `defer` must still find the old value.
            return;
        }
        let (mut start, mut others) = (value, Vec::new());
        while let ExprKind::Let { value, ref steps, .. } = source.exprs[start].kind {
            start = value;
            others.extend(steps);
        }
        while let Some(other) = others.pop() {
            match source.exprs[other].kind {
                ExprKind::Variable(used) if used == variable => return,
                // These may use it without naming it, and a nested assignment would be searched again.
                ExprKind::Closure(_) | ExprKind::Assign { .. } => return,
                ref kind => kind.for_each_child(|child| others.push(child)),
            }
        }
        self.last_use = Some(start).filter(|&start| {
            start != value && matches!(source.exprs[start].kind, ExprKind::Variable(used) if used == variable)
        });
    }

    pub(crate) fn assign_parts(
        &mut self,
        at: Span,
        targets: &[(Option<ExprId>, typed::Type)],
        value: ExprId,
    ) {
        // One store may change a variable that a later target's root or index was read from.
        let paths: Vec<_> = targets
            .iter()
            .map(|&(target, _)| target.map(|target| self.form(target, Effects::Anything)))
            .collect();
        let (leaves, types): (_, Vec<_>) = (self.own(value), targets.iter().map(|target| target.1).collect());
        for (path, (ty, part)) in paths.iter().zip(self.split(&types, &leaves)) {
            match path.as_ref().map(|path| self.follow(path, Access::Change)) {
                Some(location) => self.replace(at, ty, &location, part),
                None => self.release(at, ty, part),
            }
        }
    }

    /// `op=`, `++` or `--` on a number that is part of a value. Gives its old and its new value.
    pub(crate) fn update_part(
        &mut self,
        at: Span,
        op: BinaryOp,
        target: ExprId,
        value: ExprId,
    ) -> (Operand, Operand) {
        let later = self.unit.effects[value];
        let path = self.form(target, later);
        let mut location =
            self.follow(&path, if later == Effects::None { Access::Change } else { Access::Read });
        let old = self.load(at, &location);
        let (old, value) = (self.snapshot(at, &old)[0], self.value(value));
        let new = self.arithmetic(at, op, old, value);
        if later != Effects::None {
            location = self.follow(&path, Access::Change);
        }
        self.write(at, &location, &[new]);
        (old, new)
    }

    /// `op=` on a string or an array, in place. Gives where the result lies.
    pub(crate) fn extend(
        &mut self,
        id: ExprId,
        target: ExprId,
        value: ExprId,
        function: FunctionId,
    ) -> (Location, Source) {
        let (typed::Expr { ty, at, .. }, later) = (&self.source.exprs[id], self.unit.effects[value]);
        let (ty, at, path) = (*ty, *at, self.form(target, later));
        // The target is read before the right side runs. If that may change it, what was read is kept, and
        // put back. When nothing did change it, that leaves the block with one owner again.
        let is_at_risk = self.may_be_changed(path.source, self.unit.changes.of[value]);
        let before = (is_at_risk || !path.steps.is_empty()).then(|| self.follow(&path, Access::Read));
        let old = before.filter(|_| is_at_risk).map(|before| {
            let leaves = self.load(at, &before);
            self.retain(at, ty, &leaves)
        });
        let (held, location) = self.guarded(at, |builder| {
            old.iter().for_each(|old| builder.guard_value(ty, old));
            let held = builder.hold(value, builder.unit.changes.own(id));
            builder.guard_held(&held);
            (held, builder.follow(&path, Access::Change))
        });
        old.into_iter().for_each(|old| self.replace(at, ty, &location, &old));
        let arguments = [self.address_of(&location)].into_iter().chain(held.leaves.iter().copied()).collect();
        self.call_source(at, function, arguments);
        self.drop_held(at, &held);
        (location, path.source)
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
