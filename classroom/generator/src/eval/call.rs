//! Calls, dispatch, and the lives of objects.

use super::memory::{Object, Value};
use super::{Evaluation, Evaluator, Fault, Flow, Reason, Site, fault, stop, undefined};
use crate::model::{ClassId, Descent, FaultKind, FuncId, FunctionKind, Home, Type};
use crate::syntax::{Callee, Expr};

/// What an object's header and interface slots may take, in cells.
const OBJECT_OVERHEAD: usize = 2;

impl<'m> Evaluator<'m> {
    pub(super) fn call(
        &mut self,
        callee: &'m Callee,
        arguments: &'m [Expr],
        at: &'m Expr,
    ) -> Evaluation<'m, Value> {
        match *callee {
            Callee::Library(function) => {
                let values =
                    arguments.iter().map(|argument| self.value(argument)).collect::<Result<Vec<_>, _>>()?;
                self.library(function, &values, at)
            }
            Callee::Super(function) => {
                let arguments = self.arguments(function, arguments)?;
                self.activate(function, self.this, arguments)
            }
            Callee::Virtual(ref receiver, selector) => {
                let receiver =
                    receiver.as_ref().map_or(Ok(Value::Reference(self.this)), |expr| self.value(expr))?;
                let arguments = self.arguments(selector, arguments)?;
                let object = self.object(receiver, at)?;
                let method = self.model.method(self.memory.objects[object].class, selector);
                let method = method.expect("an object's class has all its methods");
                // A covariant result is converted on its way out.
                self.activate(method, Some(object), arguments).and_then(|result| self.memory.alive(result))
            }
            Callee::Named(function) => {
                let arguments = self.arguments(function, arguments)?;
                match self.model[function].kind {
                    FunctionKind::Constructor(class) => self.construct(class, function, arguments),
                    FunctionKind::Multi => self.dispatch(self.model[function].family, arguments, at),
                    _ => match self.model[function].descent {
                        Some(descent) => self.descend(function, descent, arguments[0].int(), at),
                        None => self.activate(function, self.this, arguments),
                    },
                }
            }
        }
    }

    /// Runs the busy levels of a recursion, and works out those above them without frames.
    fn descend(
        &mut self,
        function: FuncId,
        descent: Descent,
        top: i64,
        at: &'m Expr,
    ) -> Evaluation<'m, Value> {
        let below = self.activate(function, None, vec![Value::Int(top.min(descent.busy))])?;
        (descent.busy + 1..=top)
            .try_fold(below, |below, level| self.binary(descent.op, below, Value::Int(level), at))
    }

    fn object(&self, reference: Value, at: &'m Expr) -> Evaluation<'m, usize> {
        match self.memory.alive(reference)? {
            Value::Reference(Some(object)) => Ok(object),
            _ => Err(fault(FaultKind::NilReference, at)),
        }
    }

    /// A `byref` argument gives a pointer.
    fn arguments(&mut self, function: FuncId, arguments: &'m [Expr]) -> Evaluation<'m, Vec<Value>> {
        let model = self.model;
        let mut values = Vec::new();
        for (&parameter, argument) in model[function].parameters.iter().zip(arguments) {
            values.push(match model[parameter].home {
                Home::ByRef => Value::Pointer(Some(self.place(argument)?)),
                _ => self.value(argument)?,
            });
        }
        Ok(values)
    }

    /// All the parameters of a generated multimethod are dispatched on.
    fn dispatch(&mut self, family: FuncId, arguments: Vec<Value>, at: &'m Expr) -> Evaluation<'m, Value> {
        let class = |&argument| Ok(Type::class(self.memory.objects[self.object(argument, at)?].class));
        let classes = arguments.iter().map(class).collect::<Evaluation<Vec<Type>>>()?;
        let method = self.model.select(family, &classes, false).expect("the builder leaves no ambiguity");
        self.activate(method, None, arguments)
    }

    pub(super) fn activate(
        &mut self,
        id: FuncId,
        this: Option<usize>,
        arguments: Vec<Value>,
    ) -> Evaluation<'m, Value> {
        let model = self.model;
        let function = &model[id];
        let outer = self.locals.len();
        for (&parameter, argument) in function.parameters.iter().zip(arguments) {
            if let (Home::ByRef, Value::Pointer(Some(cell))) = (model[parameter].home, argument) {
                self.bindings[parameter.0].push(cell);
            } else {
                self.create(parameter);
                self.memory.store(self.variable(parameter), argument)?;
            }
        }
        let body = function.body.as_deref().expect("nothing calls an abstract method");
        let flow = self.within(this, |evaluator| evaluator.block(body))?;
        self.end_scope(outer);
        for parameter in function.parameters.iter().filter(|&&parameter| model[parameter].home == Home::ByRef)
        {
            self.bindings[parameter.0].pop();
        }
        match flow {
            Flow::Return(value) => Ok(value),
            _ if function.result.is_none() => Ok(Value::Void),
            _ => {
                let kind = FaultKind::MissingReturn;
                Err(stop(Reason::Fault(Fault { kind, detail: String::new(), site: Site::End(id) })))
            }
        }
    }

    /// Runs something one frame deeper.
    fn within<T>(&mut self, this: Option<usize>, run: impl FnOnce(&mut Self) -> T) -> T {
        let caller = std::mem::replace(&mut self.this, this);
        self.depth += 1;
        let result = run(self);
        self.depth -= 1;
        self.this = caller;
        result
    }

    fn construct(
        &mut self,
        class: ClassId,
        constructor: FuncId,
        arguments: Vec<Value>,
    ) -> Evaluation<'m, Value> {
        let model = self.model;
        let ancestry: Vec<ClassId> = model.ancestry(class).collect();
        let declarations = || ancestry.iter().rev().flat_map(|&class| &model[class].fields);
        let fields = declarations().map(|field| (field.variable, self.allocate(field.variable))).collect();
        let object = Some(self.memory.objects.len());
        self.memory.objects.push(Object { class, fields, is_dying: false, is_dead: false });
        self.memory.live_cells += OBJECT_OVERHEAD;
        self.memory.unfreed += 1;
        self.within(object, |evaluator| declarations().try_for_each(|field| evaluator.initialise(field)))?;
        self.activate(constructor, object, arguments).map(|_| Value::Reference(object))
    }

    pub(super) fn destroy(&mut self, object: usize) -> Evaluation<'m, ()> {
        if std::mem::replace(&mut self.memory.objects[object].is_dying, true) {
            return Err(undefined());
        }
        let destructor = self.model.destructor(self.memory.objects[object].class);
        if let Some(destructor) = destructor.filter(|&id| !self.omissions.contains(&self.model.part_of(id))) {
            self.activate(destructor, Some(object), Vec::new())?;
        }
        self.memory.objects[object].is_dead = true;
        self.memory.live_cells -= OBJECT_OVERHEAD;
        self.memory.unfreed -= 1;
        for (_, block) in self.memory.objects[object].fields.clone() {
            self.memory.release(block);
        }
        Ok(())
    }
}
