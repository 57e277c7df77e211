//! `defer`, `finally`, and the end of a `catch`: the clean-ups that run the program's own code.
//!
//! Each is written once, however many ways lead through it, since copies of one within another would multiply.
//! A way notes its number first, and is taken up again afterwards.
//!
//! ```text
//! { defer close(); if (c) return; f(); }        …  way := 0;  goto body
//!                                        out:   way := 1
//!                                        body:  close()
//!                                               if way == 1 ret
//! ```

use oedc_quads::{Comparison, Condition, Const, Label, LocalId, Op, Operand, Place, Type};
use oedc_syntax::Span;

use crate::state::{Builder, Cleanup, Deferred, Exit, Undo};

/// What the ways into a deferred clean-up leave for it, where it needs them.
struct Notes {
    way: Option<LocalId>,
    /// The exception that is under way, or `nil`. The clean-up may throw and catch others meanwhile.
    pending: Option<LocalId>,
    is_returning: Option<LocalId>,
}

impl<'a> Builder<'_, 'a> {
    pub(super) fn defer(&mut self, deferred: Deferred<'a>) {
        self.cleanups.push((Cleanup::Run(deferred), Vec::new()));
        self.unwinding.watchers += 1;
        self.unwinding.has_deferred = true;
    }

    /// Writes the innermost clean-up, which is a deferred one.
    pub(super) fn run_deferred(&mut self, at: Span) {
        let Some((Cleanup::Run(deferred), exits)) = self.cleanups.pop() else {
            unreachable!("the caller has found one")
        };
        self.unwinding.watchers -= 1;
        let straight_on = self.falls_through().then_some(None);
        let ways: Vec<_> = straight_on.into_iter().chain(exits.into_iter().map(Some)).collect();
        if ways.is_empty() {
            return;
        }
        let notes = self.gather_ways(at, &ways);
        self.guarded(at, |builder| {
            notes.is_returning.into_iter().for_each(|flag| builder.guard(Undo::Result(flag)));
            notes.pending.into_iter().for_each(|pending| builder.guard(Undo::Exception(pending)));
            match deferred {
                Deferred::Statement(body) => builder.statement(body),
                Deferred::Destroy(caught) => builder.destroy_caught(at, caught, notes.pending),
            }
        });
        if self.falls_through() {
            self.resume_ways(at, &ways, &notes);
        }
    }

    /// `None` is the way straight on, which comes first.
    fn gather_ways(&mut self, at: Span, ways: &[Option<(Exit, Label)>]) -> Notes {
        let exits = || ways.iter().flatten().map(|way| way.0);
        let may_drop_result = self.source.exceptions.is_some()
            && exits().any(|exit| exit == Exit::Return)
            && self.unwinding.result.is_some_and(|ty| self.unit.is_counted(ty));
        let notes = Notes {
            way: (ways.len() > 1).then(|| self.temporary(Type::INT)),
            pending: exits()
                .any(|exit| matches!(exit, Exit::Throw(..)))
                .then(|| self.temporary(self.exception_type())),
            is_returning: may_drop_result.then(|| self.temporary(Type::BOOL)),
        };
        let [body] = self.labels();
        for (number, way) in (0..).zip(ways) {
            way.iter().for_each(|&(_, label)| self.link(Op::Label(label)));
            let exit = way.map(|way| way.0);
            if let Some(pending) = notes.pending {
                let value =
                    if let Some(Exit::Throw(..)) = exit { self.thrown().into() } else { self.no_exception() };
                self.set(at, Place::Local(pending), value);
            }
            if let Some(flag) = notes.is_returning {
                self.set(at, Place::Local(flag), Operand::Const(Const::Bool(exit == Some(Exit::Return))));
            }
            if let Some(way) = notes.way {
                self.set(at, Place::Local(way), Operand::int(number));
                self.link(Op::Jump(body));
            }
        }
        self.link(Op::Label(body));
        notes
    }

    fn resume_ways(&mut self, at: Span, ways: &[Option<(Exit, Label)>], notes: &Notes) {
        for (number, way) in ways.iter().enumerate().rev() {
            let Some((exit, _)) = *way else { continue };
            let resume = |builder: &mut Self| {
                if let (Exit::Throw(..), Some(pending)) = (exit, notes.pending) {
                    let thrown = builder.thrown();
                    builder.set(at, Place::Local(thrown), pending.into());
                }
                builder.leave(at, exit);
            };
            match notes.way.filter(|_| number > 0) {
                Some(way) => self.unless_is(at, way.into(), Comparison::NotEqual, number as i64, resume),
                None => resume(self),
            }
        }
    }

    /// An exception that is under way again has been rethrown, by whatever name.
    fn destroy_caught(&mut self, at: Span, caught: LocalId, pending: Option<LocalId>) {
        let destroy = |builder: &mut Self| builder.destroy(at, caught.into());
        match pending {
            Some(pending) => {
                self.unless(at, Condition::Compare(Comparison::Equal, caught.into(), pending.into()), destroy)
            }
            None => destroy(self),
        }
    }
}
