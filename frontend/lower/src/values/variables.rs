//! Variables that hold values, and who releases each.
//!
//! A variable is split into a local for each scalar, unless something needs its address. One that never
//! changes only borrows its value, if that comes from another that never changes.
//!
//! ```text
//! for (var word in words) …     `word` borrows from the loop's own copy of `words`: nothing is counted
//! var copy = words; copy.pop()  `copy` owns its value, and is released when its block is left
//! ```

use oedc_check::typed::{ExprId, VariableId};
use oedc_quads::{LocalKind, Op, Operand, Place, Storage};
use oedc_syntax::Span;

use crate::state::{Builder, Cleanup, Held, Leaves, Location, Outer, Source};

impl Builder<'_, '_> {
    pub(crate) fn location(&self, id: VariableId) -> Location {
        match self.unit.outer[id] {
            Some(Outer::Static(place)) => Location::Place(place),
            Some(Outer::Field(field)) => Location::Place(Place::Field(self.this(), field)),
            None => self.places[&id].clone(),
        }
    }

    pub(crate) fn needs_memory(&self, id: VariableId) -> bool {
        let variable = &self.source.variables[id];
        let is_shown = self.unit.settings.keeps_variables && !variable.is_hidden && self.site.is_none();
        !variable.ty.is_value()
            || variable.length.is_some()
            || variable.is_lent
            || self.unit.captures.is_shared(id)
            || is_shown
    }

    /// A local for each scalar of a variable, named after it.
    pub(crate) fn split_locals(&mut self, id: VariableId, kind: LocalKind) -> Leaves {
        let variable = &self.source.variables[id];
        if !variable.is_hidden && self.site.is_none() {
            // The type gets its struct all the same, for `--emit layout` to draw.
            self.unit.ty(variable.ty);
        }
        let (name, types) = (self.source.name(variable.name), self.unit.leaves(variable.ty));
        types
            .iter()
            .enumerate()
            .map(|(index, &ty)| self.local(&format!("{name}@{index}"), kind, Storage::scalar(ty)).into())
            .collect()
    }

    /// Makes room for one of this function's variables.
    pub(crate) fn allot(&mut self, id: VariableId) -> Location {
        if !self.needs_memory(id) && !self.places.contains_key(&id) {
            let leaves = self.split_locals(id, LocalKind::Variable);
            self.places.insert(id, Location::Leaves(leaves));
        }
        self.places.get(&id).cloned().unwrap_or_else(|| Location::Place(Place::Local(self.declare(id))))
    }

    pub(crate) fn clear(&mut self, at: Span, id: VariableId) {
        match self.allot(id) {
            Location::Place(Place::Local(local)) => self.emit(at, Op::Clear(local)),
            location => {
                let zero = self.zero(self.source.variables[id].ty);
                self.write(at, &location, &zero);
            }
        }
    }

    /// Declares a local, with its first value.
    pub(crate) fn bind(&mut self, id: VariableId, value: Option<ExprId>) {
        let variable = &self.source.variables[id];
        let (at, is_lasting) = (variable.name.span, self.lasting.contains(&id));
        if value.is_none() || variable.may_be_read_early {
            if is_lasting {
                self.release_variable(at, id);
            }
            self.clear(at, id);
        }
        match value {
            Some(value) if variable.ty.is_value() => {
                let held = self.evaluate(value);
                self.bind_held(id, held);
            }
            Some(value) => {
                let local = self.declare(id);
                self.store(at, value, Place::Local(local));
            }
            None if !is_lasting => self.own_variable(id),
            None => {}
        }
    }

    pub(crate) fn bind_held(&mut self, id: VariableId, held: Held) {
        let variable = &self.source.variables[id];
        let is_fixed = |id: VariableId| !self.source.variables[id].is_changed && !self.lasting.contains(&id);
        let can_borrow = is_fixed(id)
            && (held.source == Source::Constant
                || matches!(held.source, Source::Local(from) if is_fixed(from)));
        let (at, ty) = (variable.name.span, variable.ty);
        let leaves = if can_borrow { held.leaves } else { self.take(at, held) };
        if variable.is_hidden && !variable.is_changed && !self.needs_memory(id) {
            // Nothing can see it change, so it needs no locals of its own.
            self.places.insert(id, Location::Leaves(leaves));
        } else if self.lasting.contains(&id) {
            let location = self.allot(id);
            return self.replace(at, ty, &location, &leaves);
        } else {
            let location = self.allot(id);
            self.write(at, &location, &leaves);
        }
        if !can_borrow {
            self.own_variable(id);
        }
    }

    /// Has a variable released when its block is left.
    pub(crate) fn own_variable(&mut self, id: VariableId) {
        if self.unit.is_counted(self.source.variables[id].ty) {
            self.cleanups.push((Cleanup::Release(id), Vec::new()));
            self.owners.insert(id);
        }
    }

    pub(crate) fn release_variable(&mut self, at: Span, id: VariableId) {
        let (variable, location) = (&self.source.variables[id], self.location(id));
        match &location {
            Location::Leaves(leaves) => self.release(at, variable.ty, leaves),
            Location::Place(_) => self.release_at(
                at,
                variable.ty,
                &location,
                variable.length.map(|length| Operand::int(length.into())),
            ),
        }
    }

    /// Takes a variable's value, and leaves it with no blocks to release.
    pub(crate) fn move_out(&mut self, at: Span, id: VariableId) -> Leaves {
        let places = self.leaf_places(at, &self.location(id));
        let leaves: Leaves = places.iter().map(|&place| self.copy(at, Operand::Read(place)).into()).collect();
        for (place, &leaf) in places.into_iter().zip(&leaves) {
            if self.unit.is_block(self.type_of(leaf)) {
                self.set(at, place, self.like(leaf, 0));
            }
        }
        leaves
    }
}
