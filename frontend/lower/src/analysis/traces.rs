//! What trace a piece of code leaves, and so when the second run of a `byref operator []` cannot be seen.
//!
//! `m[k] += e` runs the operator before `e`, to read, and again after it, to write. One run serves if the
//! second would find all as the first left it, and would do nothing.
//!
//! ```text
//! counts[word] += 1         one lookup: a `Map` adds a key only once
//! counts[word] += next()    two, if `next` prints or changes anything but its own locals
//! ```

use cranelift_entity::SecondaryMap;
use oedc_check::typed::{ExprId, ExprKind, FunctionId, Primitive};

use super::changes::{Analysis, Reach, Root, slots_on};
use super::throws::Throws;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Trace {
    /// It only reads.
    #[default]
    None,
    /// It is the library's, and changes only what it is given. The library's operators do so once for a key.
    Parameters,
    Any,
}

impl Analysis<'_> {
    pub(super) fn find_traces(&mut self, throws: &Throws) {
        let (mut callers, mut pending) = (SecondaryMap::<FunctionId, Vec<FunctionId>>::new(), Vec::new());
        for (id, function) in &self.program.functions {
            let (mut exprs, mut statements) = (Vec::new(), Vec::from_iter(&function.body));
            while let Some(stmt) = statements.pop() {
                exprs.extend(stmt.exprs(self.program));
                statements.extend(stmt.inner());
            }
            // A function with no body is the runtime's or C's, and one that catches runs destructors.
            let is_unknown = function.body.is_none() || throws.disposing.contains(id);
            let mut trace = if is_unknown { Trace::Any } else { Trace::None };
            while let Some(expr) = exprs.pop() {
                let kind = &self.program.exprs[expr].kind;
                // Nothing runs after a failure, so what leads up to one happens only once.
                if !matches!(kind, ExprKind::Primitive(Primitive::Fail(_), _)) {
                    kind.for_each_child(|child| exprs.push(child));
                }
                self.callee(kind).into_iter().for_each(|callee| callers[callee].push(id));
                trace = trace.max(self.own_trace(kind, function.is_library));
            }
            self.traces[id] = trace;
            pending.extend((trace == Trace::Any).then_some(id));
        }
        // What a callee does to its parameters has been counted where they are passed.
        while let Some(callee) = pending.pop() {
            for &caller in &callers[callee] {
                if std::mem::replace(&mut self.traces[caller], Trace::Any) != Trace::Any {
                    pending.push(caller);
                }
            }
        }
        for (id, expr) in &self.program.exprs {
            let is_hidden =
                |place| matches!(self.root(place), Root::Own(id) if self.program.variables[id].is_hidden);
            let mut shows = self.own_trace(&expr.kind, false) == Trace::Any
                || self.callee(&expr.kind).is_ok_and(|callee| self.traces[callee] == Trace::Any)
                || !self.written(&expr.kind).into_iter().all(is_hidden);
            expr.kind.for_each_child(|child| shows |= self.leaves_trace[child]);
            self.leaves_trace[id] = shows;
        }
    }

    fn own_trace(&self, kind: &ExprKind, is_library: bool) -> Trace {
        let of_write = |place| match self.root(place) {
            Root::Own(_) => Trace::None,
            Root::Parameter | Root::Pointer if is_library => Trace::Parameters,
            _ => Trace::Any,
        };
        match kind {
            ExprKind::Yield(_) => Trace::None,
            ExprKind::New(_) => Trace::Any,
            _ if self.callee(kind) == Err(Reach::Changes) => Trace::Any,
            _ => self.written(kind).into_iter().map(of_write).max().unwrap_or_default(),
        }
    }

    /// The most that following the path to an l-value leaves.
    pub(super) fn trace_of_path(&self, place: ExprId) -> Trace {
        let trace = |call: ExprId| {
            self.callee(&self.program.exprs[call].kind).map_or(Trace::Any, |callee| self.traces[callee])
        };
        slots_on(self.program, place).map(trace).max().unwrap_or_default()
    }

    /// Whether the target of an `op=` has an `operator []` on its path, and is still the same after `value`.
    pub(crate) fn one_run_serves(&self, target: ExprId, value: ExprId) -> bool {
        slots_on(self.program, target).next().is_some()
            && self.trace_of_path(target) != Trace::Any
            && !self.leaves_trace[value]
    }
}
