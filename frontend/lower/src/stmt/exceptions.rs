//! `throw` and `try`, with no unwinder.
//!
//! A function that can throw has one more result: the exception, or `nil`. Its callers test that, and leave
//! through the same clean-ups as a `return` does. So a throw costs about what the returns would.
//!
//! ```text
//! try { x = f(); }                    $1, thrown := call f;  if thrown != nil goto catch
//! catch (E e) { … }                   x := $1;  goto end
//!                             catch:  unless thrown instanceof E goto outer
//!                                     e := thrown;  …;  destroy e
//! ```

use oedc_check::typed::{ExprId, ExprKind, Stmt, Try, VariableId};
use oedc_quads::{
    Check, Comparison, Condition, Const, Label, LocalId, LocalKind, Op, Operand, Place, Quad, Storage, Type,
};
use oedc_syntax::Span;

use crate::state::{Builder, Deferred, Exit, Handler, Leaves, Outer, Undo};

impl<'a> Builder<'_, 'a> {
    pub(crate) fn exception_type(&self) -> Type {
        self.unit.throws.root().expect("the program throws").lowered()
    }

    pub(crate) fn no_exception(&self) -> Operand {
        Operand::Const(Const::Null(self.exception_type()))
    }

    pub(crate) fn thrown(&mut self) -> LocalId {
        let local = self.unwinding.thrown.unwrap_or_else(|| self.temporary(self.exception_type()));
        *self.unwinding.thrown.insert(local)
    }

    /// Where an exception keeps the site of its latest `throw`.
    pub(crate) fn site_of_throw(&mut self, at: Span, exception: Operand) -> Place {
        let Some(Outer::Field(field)) =
            self.source.exceptions.as_ref().and_then(|it| self.unit.outer[it.site])
        else {
            unreachable!("`Exception` has this field")
        };
        Place::Field(self.in_local(at, exception), field)
    }

    fn way_to_handler(&mut self) -> Label {
        let Handler { ref mut label, depth } = self.unwinding.handler;
        let label = *label.get_or_insert_with(|| self.function.labels.push(None));
        self.way_out(Exit::Throw(label, depth)).expect("only a `return` needs no label")
    }

    /// Follows a call whose last result has gone to `thrown`.
    pub(crate) fn leave_if_thrown(&mut self, at: Span) {
        let (thrown, way) = (self.thrown(), self.way_to_handler());
        self.jump_if(at, thrown.into(), Comparison::NotEqual, 0, way);
    }

    pub(crate) fn throw(&mut self, at: Span, operand: ExprId) {
        let (exception, thrown) = (self.value(operand), self.thrown());
        self.set(at, Place::Local(thrown), exception);
        self.check(at, Check::NotNil(thrown.into()));
        let (field, site) = (self.site_of_throw(at, thrown.into()), self.site(at));
        self.set(at, field, site);
        // It is no longer its `catch`'s to destroy, even if another within that takes it.
        if let Some(caught) = self.caught_in(operand) {
            self.set(at, Place::Local(caught), self.no_exception());
        }
        let way = self.way_to_handler();
        self.emit(at, Op::Jump(way));
    }

    fn caught_in(&self, mut expr: ExprId) -> Option<LocalId> {
        while let ExprKind::Convert(operand) | ExprKind::Downcast(operand) = self.source.exprs[expr].kind {
            expr = operand;
        }
        let ExprKind::Variable(variable) = self.source.exprs[expr].kind else { return None };
        self.unwinding.caught.get(&variable).copied()
    }

    pub(super) fn attempt(&mut self, at: Span, parts: &'a Try) {
        let outer = std::mem::replace(
            &mut self.unwinding.handler,
            Handler { label: None, depth: self.cleanups.len() },
        );
        self.unwinding.watchers += 1;
        self.statement(&parts.body);
        self.unwinding.watchers -= 1;
        let Some(first) = std::mem::replace(&mut self.unwinding.handler, outer).label else { return };
        let (mut next, [end], thrown) = (first, self.labels(), self.thrown());
        for &(variable, ref body) in &parts.catches {
            let declared = &self.source.variables[variable];
            self.jump_on(end);
            self.link(Op::Label(next));
            if let Some(tested) =
                declared.ty.as_reference().filter(|_| Some(declared.ty) != self.unit.throws.root())
            {
                let [fits, other] = self.labels();
                self.branch(declared.name.span, Condition::InstanceOf(thrown.into(), tested), fits, other);
                self.link(Op::Label(fits));
                next = other;
            }
            self.catch(variable, body);
        }
        if !self.unit.throws.catches_all(parts) {
            self.jump_on(end);
            self.link(Op::Label(next));
            let way = self.way_to_handler();
            self.emit(at, Op::Jump(way));
        }
        self.link(Op::Label(end));
    }

    fn jump_on(&mut self, to: Label) {
        if self.falls_through() {
            self.link(Op::Jump(to));
        }
    }

    fn catch(&mut self, variable: VariableId, body: &'a Stmt) {
        let (at, local, thrown) =
            (self.source.variables[variable].name.span, self.declare(variable), self.thrown());
        self.set(at, Place::Local(local), thrown.into());
        self.in_scope(body.span, |builder| {
            if builder.source.exceptions.as_ref().is_some_and(|it| !it.kept.contains(variable)) {
                let caught = builder.copy(at, thrown.into());
                builder.unwinding.caught.insert(variable, caught);
                builder.defer(Deferred::Destroy(caught));
            }
            builder.statement(body);
        });
    }

    pub(super) fn undo(&mut self, at: Span, undo: Undo) {
        match undo {
            Undo::Value(ty, leaves) => self.release(at, ty, &leaves),
            Undo::Loan(loan) => self.end_loan(at, loan),
            Undo::Object(object, class) => self.free_unfinished(at, object, class),
            Undo::Exception(old) => self.destroy_replaced(at, old),
            Undo::Result(is_returning) => {
                let ty = self.unwinding.result.expect("only a source function defers");
                let result: Leaves =
                    self.function.results().take(self.unit.width(ty)).map(Operand::from).collect();
                let is_not = Condition::Compare(
                    Comparison::Equal,
                    is_returning.into(),
                    self.like(is_returning.into(), 0),
                );
                self.unless(at, is_not, |builder| builder.release(at, ty, &result));
            }
        }
    }

    /// Destroys an exception that another has replaced. If its destructor throws, that one replaces in its turn.
    fn destroy_replaced(&mut self, at: Span, old: LocalId) {
        let (old, thrown, [again, end]) = (self.copy(at, old.into()), self.thrown(), self.labels());
        self.link(Op::Label(again));
        self.emit(at, Op::Branch(Condition::Compare(Comparison::Equal, old.into(), thrown.into()), end));
        let newer = self.temporary(self.exception_type());
        if self.destroy_into(at, old.into(), newer) {
            self.jump_if(at, newer.into(), Comparison::Equal, 0, end);
            self.set(at, Place::Local(old), thrown.into());
            self.set(at, Place::Local(thrown), newer.into());
            self.link(Op::Jump(again));
        }
        self.link(Op::Label(end));
    }

    /// Gives the function in hand its last result, once it has all the others.
    pub(crate) fn signal_if(&mut self, throws: bool) {
        if throws {
            let signal = self.local("@thrown", LocalKind::Result, Storage::scalar(self.exception_type()));
            match self.function.result {
                Some(_) => self.function.more_results.push(signal),
                None => self.function.result = Some(signal),
            }
            self.unwinding.signal = Some(signal);
        }
    }

    /// Ends a function with its way out for exceptions. Only `@start` and `@thread` have no caller to hand them to.
    pub(crate) fn finish(&mut self) {
        let (pos, at) = (self.function.end, self.unit.library_span());
        if let (Some(label), Some(exceptions)) = (self.unwinding.handler.label, &self.source.exceptions) {
            let thrown = self.thrown().into();
            if self.falls_through() {
                self.function.quads.push(Quad { op: Op::Return, pos });
            }
            self.function.quads.push(Quad { op: Op::Label(label), pos });
            match self.unwinding.signal {
                Some(signal) => self.link(Op::Copy { from: thrown, to: Place::Local(signal) }),
                None => _ = self.call_source(at, exceptions.uncaught, vec![thrown]),
            }
            self.link(Op::Return);
        }
        // Paths that have set the results and paths that have not now meet, so all must start with a value.
        if self.unwinding.signal.is_some() || self.unwinding.has_deferred {
            // A debugger would otherwise stop on the heading.
            let pos = self.function.quads.first().map_or(pos, |first| first.pos);
            let clear = |result| Quad { op: Op::Clear(result), pos };
            let start: Vec<_> = self.function.results().map(clear).collect();
            self.function.quads.splice(..0, start);
        }
    }
}
