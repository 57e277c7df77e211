//! Patterns, and what is built on them: `switch`, unpacking and `for … in`.

use super::call::Argument;
use super::pointer::Cell;
use super::value::Value;
use super::{Evaluation, Evaluator, Flow};
use crate::model::{DataId, FuncId};
use crate::syntax::{Arm, Expr, Pattern, Stmt, Target};

impl<'m> Evaluator<'m> {
    /// Declares the pattern's variables as it goes.
    pub(super) fn matches(&mut self, pattern: &Pattern, value: &Value) -> Evaluation<'m, bool> {
        match *pattern {
            Pattern::Wildcard => Ok(true),
            Pattern::Constant(constant) => Ok(*value == constant.into()),
            Pattern::Bind(variable, _) => {
                self.bind(variable, Argument::Copied(value.clone()));
                Ok(true)
            }
            Pattern::Test(variable) => {
                self.memory.check_alive(value)?;
                let held = self.narrowed(value, self.model[variable].ty);
                Ok(held.map(|held| self.bind(variable, Argument::Copied(held))).is_some())
            }
            Pattern::Parts(_, case, ref patterns) => {
                let is_the_case = !matches!(*value, Value::Data(_, other, _) if other != case);
                let mut pairs = patterns.iter().zip(value.parts());
                pairs.try_fold(is_the_case, |so_far, (pattern, part)| {
                    Ok(so_far && self.matches(pattern, part)?)
                })
            }
        }
    }

    /// Runs the first arm that matches, if one does.
    pub(super) fn switch<Body, T>(
        &mut self,
        subject: &'m Expr,
        arms: &'m [Arm<Body>],
        run: impl Fn(&mut Self, &'m Body) -> Evaluation<'m, T>,
    ) -> Evaluation<'m, Option<T>> {
        let (subject, outer) = (self.value(subject)?, self.locals.len());
        for (arm, label) in arms.iter().flat_map(|arm| arm.labels.iter().map(move |label| (arm, label))) {
            let mut is_chosen = self.matches(label, &subject)?;
            if let (true, Some(guard)) = (is_chosen, &arm.guard) {
                is_chosen = self.value(guard)?.is_true();
            }
            let result = is_chosen.then(|| run(self, &arm.body)).transpose()?;
            self.end_scope(outer);
            if is_chosen {
                return Ok(result);
            }
        }
        Ok(None)
    }

    pub(super) fn for_each(
        &mut self,
        target: Target,
        pattern: &Pattern,
        (source, iterator): (&'m Expr, Option<[FuncId; 2]>),
        body: &'m [Stmt],
    ) -> Evaluation<'m, Flow> {
        let source = self.value(source)?;
        let cursor =
            iterator.map(|[start, next]| self.cursor(start, &source).map(|cell| (next, cell))).transpose()?;
        let mut ending = None;
        for pass in 0.. {
            self.spend_step()?;
            let item = match (cursor, &source) {
                (Some((next, cell)), _) => {
                    self.invoke(next, vec![Argument::Lent(cell.into())])?.parts_mut().pop()
                }
                (_, Value::Data(DataId::RANGE, _, bounds)) => {
                    let number = bounds[0].int().saturating_add(pass as i64);
                    (number < bounds[1].int()).then_some(Value::Int(number))
                }
                (_, Value::String(bytes)) => bytes.get(pass).copied().map(Value::Char),
                _ => source.parts().get(pass).cloned(),
            };
            let Some(item) = item else { break };
            let outer = self.locals.len();
            self.matches(pattern, &item)?;
            ending = self.block(body)?.leaving(target);
            self.end_scope(outer);
            if ending.is_some() {
                break;
            }
        }
        if let Some((_, cell)) = cursor {
            self.memory.release(cell.block);
        }
        Ok(ending.unwrap_or(Flow::Next))
    }

    /// A hidden variable that holds what `iterator()` gives.
    fn cursor(&mut self, start: FuncId, source: &Value) -> Evaluation<'m, Cell> {
        let iterator = self.invoke(start, vec![Argument::Copied(source.clone())])?;
        Ok(Cell::first(self.memory.hold(self.model[start].result.expect("it gives a record"), iterator)))
    }
}
