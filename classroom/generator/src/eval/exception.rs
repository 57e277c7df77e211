//! Exceptions, and the code that runs when a block is left.
//!
//! An exception travels as a `Stop`, as a run-time error does. Nothing tidies up behind it on its way:
//! whatever takes it ends the variables that it has passed.

use super::call::Argument;
use super::value::Value;
use super::{Evaluation, Evaluator, Flow, Reason, stop, undefined};
use crate::Event;
use crate::model::Type;
use crate::syntax::{Catch, Expr, Stmt};

/// The exception with which an evaluation has ended.
pub(super) fn thrown<T>(evaluation: &Evaluation<T>) -> Option<usize> {
    if let Reason::Thrown(object, _) = evaluation.as_ref().err()?.reason { Some(object) } else { None }
}

/// Whether an evaluation has ended the program, after which nothing more runs.
pub(super) fn is_fatal<T>(evaluation: &Evaluation<T>) -> bool {
    evaluation.is_err() && thrown(evaluation).is_none()
}

impl<'m> Evaluator<'m> {
    pub(super) fn throw(&mut self, exception: &'m Expr, at: &'m Expr) -> Evaluation<'m, Value> {
        let exception = self.value(exception)?;
        let object = self.object(&exception, at)?;
        self.memory.objects[object].throws += 1;
        Err(stop(Reason::Thrown(object, at)))
    }

    /// The part of a `try` before its `finally`.
    pub(super) fn attempt(&mut self, body: &'m [Stmt], catches: &'m [Catch]) -> Evaluation<'m, Flow> {
        let outcome = self.block(body);
        let Some(object) = thrown(&outcome) else { return outcome };
        self.memory.check_alive(&Value::Reference(Some(object)))?;
        let class = Type::class(self.memory.objects[object].class);
        match catches.iter().find(|catch| self.model.is_subtype(class, self.model[catch.variable].ty)) {
            Some(catch) => self.catch(catch, object),
            None => outcome,
        }
    }

    fn catch(&mut self, catch: &'m Catch, object: usize) -> Evaluation<'m, Flow> {
        let (outer, throws) = (self.locals.len(), self.memory.objects[object].throws);
        self.bind(catch.variable, Argument::Copied(Value::Reference(Some(object))));
        let outcome = self.block(&catch.body);
        self.end_scope(outer);
        let is_rethrown = self.memory.objects[object].throws > throws;
        self.trace.note(if catch.takes_ownership { Event::CatchAndKeep } else { Event::Catch }, true);
        self.trace.note(Event::Rethrow, is_rethrown);
        if catch.takes_ownership || is_rethrown || is_fatal(&outcome) {
            return outcome;
        }
        if outcome.is_ok() { self.destroy(object) } else { self.discard(object) }.and(outcome)
    }

    /// Runs a `finally` or a `defer`, after code that has had this outcome.
    pub(super) fn finally(
        &mut self,
        outcome: Evaluation<'m, Flow>,
        body: &'m [Stmt],
    ) -> Evaluation<'m, Flow> {
        if is_fatal(&outcome) {
            return outcome;
        }
        let own = self.block(body);
        match (thrown(&outcome), thrown(&own)) {
            (Some(replaced), Some(_)) => {
                self.trace.note(Event::ReplacedException, true);
                self.discard(replaced).and(own)
            }
            _ => own.and(outcome),
        }
    }

    /// Destroys an exception while another is under way. The language does not say what becomes of a third.
    fn discard(&mut self, object: usize) -> Evaluation<'m, ()> {
        let outcome = self.destroy(object);
        if thrown(&outcome).is_some() { Err(undefined()) } else { outcome }
    }
}
