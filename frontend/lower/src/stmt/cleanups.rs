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

use oedc_quads::Op;
use oedc_syntax::Span;

use crate::state::{Builder, Cleanup, Exit};

impl Builder<'_, '_> {
    /// Lowers the code of a block that spans `extent`, and then its clean-ups.
    pub(crate) fn in_scope(&mut self, extent: Span, lower: impl FnOnce(&mut Self)) {
        let depth = self.cleanups.len();
        lower(self);
        self.close_scope(depth, Span::empty(extent.end.saturating_sub(1)));
    }

    /// Jumps out of all the blocks that lie within the destination, through their clean-ups.
    pub(crate) fn leave(&mut self, at: Span, exit: Exit) {
        let (outside, arrival) = match exit {
            Exit::Return => (0, Op::Return),
            Exit::To(label, depth) => (depth, Op::Jump(label)),
        };
        let Some((_, exits)) = self.cleanups[outside..].last_mut() else { return self.emit(at, arrival) };
        let known = exits.iter().find(|&&(other, _)| other == exit).map(|&(_, label)| label);
        let label = known.unwrap_or_else(|| self.function.labels.push(None));
        exits.extend(known.is_none().then_some((exit, label)));
        self.emit(at, Op::Jump(label));
    }

    /// Writes the clean-ups that have been added since there were `depth`.
    pub(crate) fn close_scope(&mut self, depth: usize, at: Span) {
        if self.falls_through() {
            (depth..self.cleanups.len()).rev().for_each(|index| self.clean_up(at, self.cleanups[index].0));
        }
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
                self.clean_up(at, cleanup);
                self.leave(at, exit);
            }
        }
        after.into_iter().for_each(|after| self.link(Op::Label(after)));
    }

    fn clean_up(&mut self, at: Span, cleanup: Cleanup) {
        match cleanup {
            Cleanup::Release(variable) => self.release_variable(at, variable),
            Cleanup::EndActivation(activation) => self.set_activation(at, activation, false),
        }
    }
}
