//! Notes what a run puts to the test. None of it bears on the result.

use std::collections::BTreeSet;
use std::iter::successors;

use super::exception::thrown;
use super::value::Value;
use super::{Evaluation, Evaluator};
use crate::Event;
use crate::model::{Base, FuncId, FunctionKind};
use crate::syntax::{Conversion, Expr, Labels};

#[derive(Default)]
pub(crate) struct Trace {
    pub(crate) events: BTreeSet<Event>,
    pub(crate) called: BTreeSet<FuncId>,
    pub(crate) left_by_exception: BTreeSet<FuncId>,
}

impl Trace {
    pub(super) fn note(&mut self, event: Event, has_happened: bool) {
        self.events.extend(has_happened.then_some(event));
    }

    pub(super) fn note_call<T>(&mut self, function: FuncId, outcome: &Evaluation<T>) {
        self.called.insert(function);
        self.left_by_exception.extend(thrown(outcome).map(|_| function));
    }

    pub(super) fn note_labels(&mut self, labels: &Labels, parameters: usize) {
        self.note(Event::LabelsOutOfOrder, !labels.labelled.is_sorted());
        self.note(Event::DefaultArgument, labels.positional + labels.labelled.len() < parameters);
    }

    /// `earlier` was waiting for the operand that has had this outcome.
    pub(super) fn note_operand<T>(&mut self, earlier: &Value, outcome: &Evaluation<T>) {
        self.note(Event::ThrowPastTemporary, thrown(outcome).is_some() && is_on_heap(earlier));
    }
}

fn is_on_heap(value: &Value) -> bool {
    match value {
        Value::String(_) | Value::Array(_) => value.length() > 0,
        _ => value.parts().iter().any(is_on_heap),
    }
}

impl Evaluator<'_> {
    /// An exception is about to end the locals that are newer than the first `count`.
    pub(super) fn note_unwinding(&mut self, count: usize) {
        let own = self.locals[count..].iter().filter(|(_, block)| block.is_some());
        let mut values = own.filter_map(|&(variable, _)| self.load(&self.variable(variable)).ok());
        let has_value = values.any(|value| is_on_heap(&value));
        self.trace.note(Event::ThrowPastVariable, has_value);
    }

    pub(super) fn note_dispatch<T>(
        &mut self,
        receiver: Option<&Expr>,
        (object, method): (usize, FuncId),
        outcome: &Evaluation<T>,
    ) {
        let model = self.model;
        let class = self.memory.objects[object].class;
        let mut firsts = successors(Some(class), |&class| model[class].parents.first().copied());
        let is_of_first = firsts.any(|class| model[method].kind == FunctionKind::Method(class));
        self.trace.note(Event::MethodOfLaterParent, !is_of_first);
        let is_through_interface = receiver.is_some_and(|receiver| self.is_surely_interface(receiver));
        self.trace.note(Event::ThrowFromInterfaceCall, is_through_interface && thrown(outcome).is_some());
    }

    /// Most expressions do not keep their static type.
    fn is_surely_interface(&self, expr: &Expr) -> bool {
        let ty = match *expr {
            Expr::Optional(part, _, ref operand) => {
                return !self.omissions.contains(&part) && self.is_surely_interface(operand);
            }
            Expr::Variable(variable) | Expr::Field(_, variable) => self.model[variable].ty,
            Expr::Convert(conversion, ty, _) if conversion != Conversion::Implicit => ty,
            _ => return false,
        };
        matches!(ty.base, Base::Interface(_))
    }
}
