//! The one place that runs a block's clean-ups, on every way out of it.
//!
//! Each clean-up is written once for the block's end, and once for each destination that is reached
//! through it. All the jumps to one destination share that code, so n variables and n `return`s cost 2n
//! releases, and not n².
//!
//! ```text
//! { string a; string b;           …  goto out_b  …  goto out_b  …
//!   … return; … return; … }       release b;  release a;  goto after
//!                          out_b: release b
//!                          out_a: release a;  ret
//! ```

use oedc_check::typed;
use oedc_quads::{Label, Op, Operand};
use oedc_syntax::Span;

use crate::state::{Builder, Cleanup, Exit, Held, Loan, Source, Undo};

impl Builder<'_, '_> {
    /// Lowers the code of a block that spans `extent`, and then its clean-ups.
    pub(crate) fn in_scope(&mut self, extent: Span, lower: impl FnOnce(&mut Self)) {
        let depth = self.cleanups.len();
        lower(self);
        self.close_scope(depth, Span::empty(extent.end.saturating_sub(1)));
    }

    /// Jumps out of all the blocks that lie within the destination, through their clean-ups.
    pub(crate) fn leave(&mut self, at: Span, exit: Exit) {
        let way = self.way_out(exit);
        self.emit(at, way.map_or(Op::Return, Op::Jump));
    }

    /// The label to jump to for an exit, or `None` to return at once.
    pub(super) fn way_out(&mut self, exit: Exit) -> Option<Label> {
        let (outside, arrival) = match exit {
            Exit::Return => (0, None),
            Exit::To(label, depth) | Exit::Throw(label, depth) => (depth, Some(label)),
        };
        let Some((_, exits)) = self.cleanups[outside..].last_mut() else { return arrival };
        let known = exits.iter().find(|&&(other, _)| other == exit).map(|&(_, label)| label);
        let label = known.unwrap_or_else(|| self.function.labels.push(None));
        exits.extend(known.is_none().then_some((exit, label)));
        Some(label)
    }

    /// Writes the clean-ups that have been added since there were `depth`.
    pub(crate) fn close_scope(&mut self, depth: usize, at: Span) {
        let is_deferred = |(cleanup, _): &(Cleanup, _)| matches!(cleanup, Cleanup::Run(_));
        while let Some(index) = self.cleanups[depth..].iter().rposition(is_deferred) {
            self.close_plain(depth + index + 1, at);
            self.run_deferred(at);
        }
        self.close_plain(depth, at);
    }

    fn close_plain(&mut self, depth: usize, at: Span) {
        if self.falls_through() {
            (depth..self.cleanups.len())
                .rev()
                .for_each(|index| self.clean_up(at, self.cleanups[index].0.clone(), false));
        }
        self.dismiss(depth, at);
    }

    /// Writes those clean-ups only for the jumps that lead through them, and not for the way straight on.
    pub(crate) fn dismiss(&mut self, depth: usize, at: Span) {
        if self.cleanups[depth..].iter().all(|(_, exits)| exits.is_empty()) {
            return self.cleanups.truncate(depth);
        }
        let after = self.falls_through().then(|| self.function.labels.push(None));
        after.into_iter().for_each(|after| self.link(Op::Jump(after)));
        while self.cleanups.len() > depth
            && let Some((cleanup, exits)) = self.cleanups.pop()
        {
            for (exit, label) in exits {
                self.link(Op::Label(label));
                self.clean_up(at, cleanup.clone(), matches!(exit, Exit::Throw(..)));
                self.leave(at, exit);
            }
        }
        after.into_iter().for_each(|after| self.link(Op::Label(after)));
    }

    fn clean_up(&mut self, at: Span, cleanup: Cleanup, is_thrown: bool) {
        match cleanup {
            Cleanup::Release(variable) => self.release_variable(at, variable),
            Cleanup::EndActivation(activation) => self.set_activation(at, activation, false),
            Cleanup::EndLoans(list) => self.end_loan(at, Loan::List(list)),
            Cleanup::Undo(undo) if is_thrown => self.undo(at, undo),
            Cleanup::Undo(_) => {}
            Cleanup::Run(_) => unreachable!("`close_scope` stops at each of these"),
        }
    }

    /// Has an exception undo some work, until that is dismissed.
    pub(crate) fn guard(&mut self, undo: Undo) {
        if self.source.exceptions.is_some() {
            self.cleanups.push((Cleanup::Undo(undo), Vec::new()));
        }
    }

    pub(crate) fn guard_value(&mut self, ty: typed::Type, leaves: &[Operand]) {
        if self.source.exceptions.is_some() && self.unit.is_counted(ty) {
            self.guard(Undo::Value(ty, leaves.into()));
        }
    }

    pub(crate) fn guard_held(&mut self, held: &Held) {
        if held.source == Source::Owned {
            self.guard_value(held.ty, &held.leaves);
        }
    }

    /// Runs `lower`, and dismisses the guards that it sets up.
    pub(crate) fn guarded<T>(&mut self, at: Span, lower: impl FnOnce(&mut Self) -> T) -> T {
        let depth = self.cleanups.len();
        let result = lower(self);
        self.dismiss(depth, at);
        result
    }
}
