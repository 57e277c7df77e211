//! `switch` with patterns: the arms are tried in order, starting from the first that the key allows.
//!
//! ```text
//! case Leaf -> a                       switch tag:  Leaf → body_a,  Node → test_b
//! case Node(0, _) -> b         test_b: unless n == 0 goto test_c
//! case Node(var n, _) -> c     test_c: …
//! ```

use std::collections::BTreeMap;

use oedc_check::typed::{Arm, Match};
use oedc_quads::{Label, Op};
use oedc_syntax::Span;

use crate::state::{Builder, Exit, Targets};

/// Where an arm's test starts, and where its bindings do.
#[derive(Clone, Copy)]
struct Entry {
    test: Label,
    matched: Label,
}

impl<'a> Builder<'_, 'a> {
    /// `on_break` is given for a statement, which `break` can leave.
    pub(crate) fn match_arms<Body>(
        &mut self,
        at: Span,
        parts: &'a Match<Body>,
        on_break: Option<Label>,
        mut body: impl FnMut(&mut Self, &'a Body),
    ) {
        let (outside, end) =
            (self.cleanups.len(), on_break.unwrap_or_else(|| self.function.labels.push(None)));
        self.bind(parts.subject.0, Some(parts.subject.1));
        let depth = self.cleanups.len();
        self.targets.extend(on_break.map(|on_break| Targets { on_break, on_continue: on_break, depth }));
        let entries: Vec<_> =
            parts.arms.iter().map(|_| self.labels()).map(|[test, matched]| Entry { test, matched }).collect();
        let mut is_tested = self.jump_by_key(at, parts, &entries, end);
        for (index, (arm, entry)) in parts.arms.iter().zip(&entries).enumerate() {
            let next = entries.get(index + 1).map_or(end, |next| next.test);
            // When the arms cover every value, the last one needs no test.
            let test = arm.test.filter(|_| is_tested[index] && (next != end || !parts.is_exhaustive));
            self.link(Op::Label(entry.test));
            test.into_iter().for_each(|test| self.condition(test, entry.matched, next));
            self.link(Op::Label(entry.matched));
            self.arm(at, arm, Exit::To(next, depth), &mut body);
            self.link(Op::Jump(end));
            is_tested[index + 1] |= test.is_some() || arm.guard.is_some();
        }
        self.targets.truncate(self.targets.len() - usize::from(on_break.is_some()));
        self.link(Op::Label(end));
        self.close_scope(outside, at);
    }

    /// Gives, for each arm, whether control can reach its test from here.
    fn jump_by_key<Body>(
        &mut self,
        at: Span,
        parts: &Match<Body>,
        entries: &[Entry],
        end: Label,
    ) -> Vec<bool> {
        let mut is_tested = vec![false; entries.len() + 1];
        let general = parts.arms.iter().position(|arm| arm.keys.is_empty()).unwrap_or(entries.len());
        is_tested[if parts.key.is_some() { general } else { 0 }] = true;
        let Some(key) = parts.key else { return is_tested };
        let mut cases = BTreeMap::new();
        for (index, arm) in parts.arms[..general].iter().enumerate() {
            for &key in &arm.keys {
                cases.entry(key).or_insert_with(|| {
                    is_tested[index] |= !arm.is_decided_by_key;
                    if arm.is_decided_by_key { entries[index].matched } else { entries[index].test }
                });
            }
        }
        // If the keys are all there are, one of them can be the default.
        let spare = (parts.is_exhaustive && general == entries.len()).then(|| cases.pop_last()).flatten();
        let default = spare.map_or(entries.get(general).map_or(end, |entry| entry.test), |(_, label)| label);
        let key = self.value(key);
        self.select(at, key, &cases.into_iter().collect::<Vec<_>>(), default);
        is_tested
    }

    fn arm<Body>(
        &mut self,
        at: Span,
        arm: &'a Arm<Body>,
        on_failure: Exit,
        body: &mut impl FnMut(&mut Self, &'a Body),
    ) {
        let depth = self.cleanups.len();
        arm.bindings.iter().for_each(|&(variable, value)| self.bind(variable, Some(value)));
        if let Some(guard) = arm.guard {
            let [holds, fails] = self.labels();
            self.condition(guard, holds, fails);
            self.link(Op::Label(fails));
            self.leave(at, on_failure);
            self.link(Op::Label(holds));
        }
        body(self, &arm.body);
        self.close_scope(depth, at);
    }
}
