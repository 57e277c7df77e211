//! `=` and `op=` on values and their parts.
//!
//! `op=` reads its target before the right side runs, and finds the target again to write, since the right
//! side may have moved it.
//!
//! ```text
//! a[i] += f();      check i;  $1 := a[i];  $2 := f();  check i;  unshare a;  a[i] := $1 + $2
//! ```

use oedc_check::typed::{self, ExprId, ExprKind, FunctionId, VariableId};
use oedc_quads::{BinaryOp, Operand};
use oedc_syntax::Span;

use super::paths::Access;
use crate::analysis::changes::slots_on;
use crate::analysis::effects::Effects;
use crate::state::{Builder, Held, Location, Path, Source};

impl Builder<'_, '_> {
    /// `target = value`, for a value or a part of one. The result is borrowed from the target.
    pub(crate) fn assign(&mut self, at: Span, target: ExprId, value: ExprId) -> Held {
        let (path, ty) = (self.form(target, self.unit.effects[value]), self.source.exprs[target].ty);
        self.note_last_use(&path, value);
        let leaves = self.own(value);
        let location = self.follow_to_store(at, &path, ty, &leaves);
        self.replace(at, ty, &location, &leaves);
        self.end_path(at, &path);
        Held { leaves, ty, source: path.source }
    }

    /// An `operator []` on the way may throw, and the value that was to be stored is then released.
    fn follow_to_store(&mut self, at: Span, path: &Path, ty: typed::Type, value: &[Operand]) -> Location {
        self.guarded(at, |builder| {
            builder.guard_value(ty, value);
            builder.follow(path, Access::Change)
        })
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
        let (parts, mut depths) = (self.split(&types, &leaves), Vec::new());
        for &(ty, part) in parts.iter().rev() {
            depths.push(self.cleanups.len());
            self.guard_value(ty, part);
        }
        for ((path, (ty, part)), depth) in paths.iter().zip(parts).zip(depths.into_iter().rev()) {
            let location = path.as_ref().map(|path| self.follow(path, Access::Change));
            self.dismiss(depth, at);
            match location {
                Some(location) => self.replace(at, ty, &location, part),
                None => self.release(at, ty, part),
            }
        }
        paths.iter().rev().flatten().for_each(|path| self.end_path(at, path));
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
        let is_found_once = match slots_on(self.source, target).next() {
            Some(_) => self.unit.changes.one_run_serves(target, value),
            None => later == Effects::None,
        };
        let mut location = self.follow(&path, if is_found_once { Access::Change } else { Access::Read });
        let old = self.load(at, &location);
        let (old, value) = (self.snapshot(at, &old)[0], self.value(value));
        let new = self.arithmetic(at, op, old, value);
        if !is_found_once {
            location = self.follow(&path, Access::Change);
        }
        self.write(at, &location, &[new]);
        self.end_path(at, &path);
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
        let is_found_once = ty == typed::Type::STRING && self.unit.changes.one_run_serves(target, value);
        let may_change = self.may_be_changed(path.source, self.unit.changes.of[value])
            || self.unit.changes.may_leave_root(target);
        let is_at_risk = may_change && !is_found_once;
        let before = (is_at_risk || !path.steps.is_empty()).then(|| self.follow(&path, Access::Read));
        let old = before.as_ref().filter(|_| is_at_risk).map(|before| {
            let leaves = self.load(at, before);
            self.retain(at, ty, &leaves)
        });
        let (held, location) = self.guarded(at, |builder| {
            old.iter().for_each(|old| builder.guard_value(ty, old));
            let held = builder.hold(value, builder.unit.changes.own(id));
            builder.guard_held(&held);
            (held, before.filter(|_| is_found_once).unwrap_or_else(|| builder.follow(&path, Access::Change)))
        });
        old.into_iter().for_each(|old| self.replace(at, ty, &location, &old));
        let arguments = [self.address_of(&location)].into_iter().chain(held.leaves.iter().copied()).collect();
        self.call_source(at, function, arguments);
        self.drop_held(at, &held);
        self.end_path(at, &path);
        (location, path.source)
    }

    /// An overloaded `op=`. The result is borrowed from the target.
    pub(crate) fn modify(&mut self, at: Span, target: ExprId, old: VariableId, value: ExprId) -> Held {
        let (path, ty) = (self.form(target, self.unit.effects[value]), self.source.exprs[target].ty);
        // A result that has blocks may hold a copy of what the target lies in, which must then be unshared.
        let is_found_once = !self.unit.is_counted(ty) && self.unit.changes.one_run_serves(target, value);
        let (mut location, depth) = (self.follow(&path, Access::Read), self.cleanups.len());
        let leaves = self.load(at, &location);
        self.bind_held(old, Held { leaves, ty, source: Source::Memory });
        let leaves = self.own(value);
        self.close_scope(depth, at);
        if !is_found_once {
            location = self.follow_to_store(at, &path, ty, &leaves);
        }
        self.replace(at, ty, &location, &leaves);
        self.end_path(at, &path);
        Held { leaves, ty, source: path.source }
    }
}
