//! Calls, dispatch, and the lives of objects.

use super::exception::{is_fatal, thrown};
use super::memory::Object;
use super::path::Place;
use super::value::Value;
use super::{Evaluation, Evaluator, Fault, Flow, Reason, Site, Surroundings, fault, stop, undefined};
use crate::Event;
use crate::model::{ClassId, Descent, FaultKind, FuncId, FunctionKind, Home, Type};
use crate::syntax::{Callee, Expr, Labels, Stmt};

/// What an object's header and interface slots may take, in cells.
const OBJECT_OVERHEAD: usize = 2;

pub(super) enum Argument {
    Copied(Value),
    Lent(Place),
}

/// The values of arguments of which none is passed `byref`.
fn values(arguments: &[Argument]) -> Vec<Value> {
    let value = |argument: &Argument| match argument {
        Argument::Copied(value) => value.clone(),
        Argument::Lent(_) => unreachable!("this callee has no `byref` parameter"),
    };
    arguments.iter().map(value).collect()
}

impl<'m> Evaluator<'m> {
    pub(super) fn call(
        &mut self,
        callee: &'m Callee,
        arguments: &'m [Expr],
        at: &'m Expr,
    ) -> Evaluation<'m, Value> {
        let (callee, labels) = match callee {
            Callee::Labelled(callee, labels) => (&**callee, Some(labels)),
            _ => (callee, None),
        };
        let receiver = match callee {
            Callee::Virtual(Some(receiver), _) | Callee::Value(receiver, _) => self.value(receiver)?,
            _ => Value::Reference(self.surroundings.this),
        };
        let arguments = self.arguments(callee, labels, arguments)?;
        self.lending(arguments, |evaluator, arguments| evaluator.enter(callee, &receiver, arguments, at))
    }

    /// Runs a call, for the time of which its `byref` arguments are on loan.
    pub(super) fn lending<T>(
        &mut self,
        arguments: Vec<Argument>,
        run: impl FnOnce(&mut Self, Vec<Argument>) -> T,
    ) -> T {
        let earlier_loans = self.loans.len();
        for argument in &arguments {
            if let Argument::Lent(place) = argument {
                self.loans.extend(place.way.iter().chain([place]).cloned());
            }
        }
        let result = run(self, arguments);
        self.loans.truncate(earlier_loans);
        result
    }

    fn is_by_reference(&self, callee: &Callee, position: usize) -> bool {
        let model = self.model;
        match *callee {
            Callee::Library(_) => false,
            Callee::Labelled(ref callee, _) => self.is_by_reference(callee, position),
            Callee::Prelude(function, _) => position < function.references(),
            Callee::Value(_, ty) => {
                model.signature(ty).is_some_and(|signature| signature.parameters[position].1 == Home::ByRef)
            }
            Callee::Named(function)
            | Callee::Virtual(_, function)
            | Callee::Super(_, function)
            | Callee::Dotted(function)
            | Callee::Generic { function, .. } => {
                model[model[function].parameters[position]].home == Home::ByRef
            }
        }
    }

    /// They are evaluated as written, but the route of a `byref` argument is followed only after them all.
    fn arguments(
        &mut self,
        callee: &Callee,
        labels: Option<&Labels>,
        exprs: &'m [Expr],
    ) -> Evaluation<'m, Vec<Argument>> {
        let model = self.model;
        let default = |position: usize| model[model[labels?.declaration].parameters[position]].default;
        let mut arguments: Vec<Argument> = (0..exprs.len())
            .map(|position| Argument::Copied(default(position).map_or(Value::Void, Value::from)))
            .collect();
        let positional = 0..labels.map_or(exprs.len(), |labels| labels.positional);
        let mut routes = Vec::new();
        labels.into_iter().for_each(|labels| self.trace.note_labels(labels, exprs.len()));
        for position in positional.chain(labels.into_iter().flat_map(|labels| labels.labelled.clone())) {
            if self.is_by_reference(callee, position) {
                routes.push((position, self.route(&exprs[position])?));
            } else {
                let value = self.value(&exprs[position]);
                if let (None, [.., Argument::Copied(earlier)]) = (labels, &arguments[..position]) {
                    self.trace.note_operand(earlier, &value);
                }
                arguments[position] = Argument::Copied(value?);
            }
        }
        for (position, route) in routes {
            arguments[position] = Argument::Lent(self.follow(&route)?.0);
        }
        Ok(arguments)
    }

    fn enter(
        &mut self,
        callee: &Callee,
        receiver: &Value,
        arguments: Vec<Argument>,
        at: &'m Expr,
    ) -> Evaluation<'m, Value> {
        match *callee {
            Callee::Library(function) => self.library(function, &values(&arguments), at),
            Callee::Prelude(function, _) => self.prelude(function, &arguments, at),
            Callee::Value(ref called, _) => {
                self.call_value(receiver, arguments, matches!(**called, Expr::Variable(_)).then_some(at))
            }
            Callee::Labelled(ref callee, _) => self.enter(callee, receiver, arguments, at),
            Callee::Super(_, function) | Callee::Dotted(function) => self.invoke(function, arguments),
            Callee::Generic { function, argument, .. } => self.activate(
                function,
                Surroundings { type_argument: Some(argument), ..self.surroundings },
                arguments,
            ),
            Callee::Virtual(ref written, selector) => {
                let object = self.object(receiver, at)?;
                let method = self.method_of(object, selector);
                let outcome = self.activate(method, self.inside(object), arguments);
                self.note_dispatch(written.as_deref(), (object, method), &outcome);
                // A covariant result is converted on its way out.
                outcome.and_then(|result| self.memory.check_alive(&result).map(|()| result))
            }
            Callee::Named(function) => match (self.model[function].kind, self.model[function].descent) {
                (FunctionKind::Constructor(class), _) => self.construct(class, function, arguments),
                (FunctionKind::Multi, _) => self.dispatch(self.model[function].family, arguments, at),
                (_, Some(descent)) => self.descend(function, descent, values(&arguments)[0].int(), at),
                _ => self.invoke(function, arguments),
            },
        }
    }

    pub(super) fn method_of(&self, object: usize, selector: FuncId) -> FuncId {
        self.model
            .method(self.memory.objects[object].class, selector)
            .expect("an object's class has all its methods")
    }

    pub(super) fn inside(&self, object: usize) -> Surroundings {
        Surroundings { this: Some(object), ..self.surroundings }
    }

    /// Runs the busy levels of a recursion, and works out those above them without frames.
    fn descend(
        &mut self,
        function: FuncId,
        descent: Descent,
        top: i64,
        at: &'m Expr,
    ) -> Evaluation<'m, Value> {
        let below = self.invoke(function, vec![Argument::Copied(Value::Int(top.min(descent.busy)))])?;
        (descent.busy + 1..=top)
            .try_fold(below, |below, level| self.binary(descent.op, below, Value::Int(level), at))
    }

    pub(super) fn object(&self, reference: &Value, at: &'m Expr) -> Evaluation<'m, usize> {
        self.memory.check_alive(reference)?;
        match *reference {
            Value::Reference(Some(object)) => Ok(object),
            _ => Err(fault(FaultKind::NilReference, at)),
        }
    }

    /// All the parameters of a generated multimethod are dispatched on.
    fn dispatch(&mut self, family: FuncId, arguments: Vec<Argument>, at: &'m Expr) -> Evaluation<'m, Value> {
        let class = |argument| Ok(Type::class(self.memory.objects[self.object(argument, at)?].class));
        let classes = values(&arguments).iter().map(class).collect::<Evaluation<Vec<Type>>>()?;
        let method = self.model.select(family, &classes, false).expect("the builder leaves no ambiguity");
        self.invoke(method, arguments)
    }

    /// Runs a function that has the caller's `this` and `T`, or no use for them.
    pub(super) fn invoke(&mut self, function: FuncId, arguments: Vec<Argument>) -> Evaluation<'m, Value> {
        self.activate(function, self.surroundings, arguments)
    }

    pub(super) fn activate(
        &mut self,
        id: FuncId,
        surroundings: Surroundings,
        arguments: Vec<Argument>,
    ) -> Evaluation<'m, Value> {
        let function = &self.model[id];
        let body = function.body.as_deref().expect("nothing calls an abstract method");
        let outer = self.locals.len();
        let outcome = self.within(surroundings, |evaluator| {
            for (&parameter, argument) in function.parameters.iter().zip(arguments) {
                evaluator.bind(parameter, argument);
            }
            evaluator.block(body)
        });
        self.trace.note_call(id, &outcome);
        let flow = outcome?;
        self.end_scope(outer);
        match flow {
            Flow::Return(value) => Ok(value),
            _ if function.result.is_none() => Ok(Value::Void),
            // The language does not say whether a `defer` runs before this error.
            _ if body.iter().any(Stmt::is_deferral) => Err(undefined()),
            _ => {
                let kind = FaultKind::MissingReturn;
                Err(stop(Reason::Fault(Fault { kind, detail: String::new(), site: Site::End(id) })))
            }
        }
    }

    /// Runs something one frame deeper.
    fn within<T>(&mut self, surroundings: Surroundings, run: impl FnOnce(&mut Self) -> T) -> T {
        self.latest_activation += 1;
        let activation = self.latest_activation;
        let caller = std::mem::replace(&mut self.surroundings, Surroundings { activation, ..surroundings });
        self.activations.push(activation);
        let result = run(self);
        self.activations.pop();
        self.surroundings = caller;
        result
    }

    fn construct(
        &mut self,
        class: ClassId,
        constructor: FuncId,
        arguments: Vec<Argument>,
    ) -> Evaluation<'m, Value> {
        let model = self.model;
        let lineage = model.lineage(class);
        let declarations = || lineage.iter().flat_map(|&class| &model[class].fields);
        let fields = declarations().map(|field| (field.variable, self.allocate(field.variable))).collect();
        let object = self.memory.objects.len();
        self.memory.objects.push(Object { class, fields, is_dying: false, is_dead: false, throws: 0 });
        self.memory.live_cells += OBJECT_OVERHEAD;
        self.memory.unfreed += 1;
        self.trace.note(Event::Diamond, model[class].parents.len() > 1 && model.closes_diamond(class));
        let outcome = self
            .within(self.inside(object), |evaluator| {
                declarations().try_for_each(|field| evaluator.initialise(field))
            })
            .and_then(|()| self.activate(constructor, self.inside(object), arguments));
        if thrown(&outcome).is_some() {
            self.start_dying(object).and_then(|()| self.release(object))?;
        }
        outcome.map(|_| Value::Reference(Some(object)))
    }

    pub(super) fn destroy(&mut self, object: usize) -> Evaluation<'m, ()> {
        self.start_dying(object)?;
        let destructor = self.model.destructor(self.memory.objects[object].class);
        let outcome = match destructor.filter(|&id| !self.omissions.contains(&self.model.part_of(id))) {
            Some(destructor) => self.activate(destructor, self.inside(object), Vec::new()).map(drop),
            None => Ok(()),
        };
        if is_fatal(&outcome) { outcome } else { self.release(object).and(outcome) }
    }

    fn start_dying(&mut self, object: usize) -> Evaluation<'m, ()> {
        if std::mem::replace(&mut self.memory.objects[object].is_dying, true) {
            Err(undefined())
        } else {
            Ok(())
        }
    }

    fn release(&mut self, object: usize) -> Evaluation<'m, ()> {
        self.memory.objects[object].is_dead = true;
        self.memory.live_cells -= OBJECT_OVERHEAD;
        self.memory.unfreed -= 1;
        for (_, block) in self.memory.objects[object].fields.clone() {
            self.memory.release(block);
        }
        self.check_loans()
    }
}
