//! Functions as values. A lambda copies variables, and a nested function shares them.

use std::rc::Rc;

use super::call::Argument;
use super::value::{Closure, Value};
use super::{Evaluation, Evaluator, Surroundings, fault, undefined};
use crate::model::{FaultKind, FuncId, FunctionKind};
use crate::syntax::Expr;

impl<'m> Evaluator<'m> {
    fn bare_closure(&self, function: FuncId) -> Closure {
        Closure { function, surroundings: self.surroundings, copies: Vec::new(), shares: Vec::new() }
    }

    pub(super) fn close(&mut self, function: FuncId) -> Evaluation<'m, Value> {
        let mut closure = self.bare_closure(function);
        for &variable in &self.model[function].captures {
            let place = self.variable(variable);
            match self.model[function].kind {
                FunctionKind::Lambda => closure.copies.push((variable, self.load(&place)?)),
                _ => closure.shares.push((variable, place)),
            }
        }
        Ok(Value::Function(Rc::new(closure)))
    }

    pub(super) fn bind_method(&mut self, receiver: &'m Expr, function: FuncId) -> Evaluation<'m, Value> {
        let mut closure = self.bare_closure(function);
        match self.living(receiver)? {
            // The language does not say whether this fails now or at the call.
            Value::Reference(None) => return Err(undefined()),
            Value::Reference(Some(object)) => {
                closure.function = self.method_of(object, function);
                closure.surroundings = Surroundings { this: Some(object), ..self.surroundings };
            }
            value => closure.copies.push((self.model[function].parameters[0], value)),
        }
        Ok(Value::Function(Rc::new(closure)))
    }

    /// `name` is the called name, at which errors are reported. Without one they have no certain place.
    pub(super) fn call_value(
        &mut self,
        callee: &Value,
        mut arguments: Vec<Argument>,
        name: Option<&'m Expr>,
    ) -> Evaluation<'m, Value> {
        let failure = |kind| name.map_or_else(undefined, |name| fault(kind, name));
        let Value::Function(closure) = callee else { return Err(failure(FaultKind::NilReference)) };
        let function = &self.model[closure.function];
        let outer = self.locals.len();
        match function.kind {
            FunctionKind::Nested if !self.activations.contains(&closure.surroundings.activation) => {
                return Err(if function.surely_captures {
                    failure(FaultKind::DanglingStackPointer)
                } else {
                    undefined()
                });
            }
            FunctionKind::Method(_) => {
                self.memory.check_alive(&Value::Reference(closure.surroundings.this))?
            }
            FunctionKind::Member(_) => arguments.insert(0, Argument::Copied(closure.copies[0].1.clone())),
            _ => {
                for (variable, copy) in &closure.copies {
                    self.bind(*variable, Argument::Copied(copy.clone()));
                }
                for (variable, place) in &closure.shares {
                    self.bind(*variable, Argument::Lent(place.clone()));
                }
            }
        }
        let result = self.activate(closure.function, closure.surroundings, arguments)?;
        self.end_scope(outer);
        Ok(result)
    }
}
