//! L-values, with the language's rules of order and of lending.
//!
//! `o.items[f()].x = g()` takes three steps. Its *route* is formed: the root `o.items`, and the index.
//! Then `g` runs, which may change the array. Only then is the route *followed*, and checked, to a *place*.

use super::call::Argument;
use super::pointer::Cell;
use super::value::Value;
use super::{Evaluation, Evaluator, fault, undefined};
use crate::model::{FaultKind, FuncId, FunctionKind, Home, VarId};
use crate::syntax::{Binary, Expr};

/// A cell, or a part of the value in it.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Place {
    pub(super) cell: Cell,
    steps: Vec<Step>,
    /// The records whose `operator []` has led here. They are lent with it, even if it lies outside them.
    pub(super) way: Vec<Place>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Step {
    Element(i64),
    Component(usize),
}

pub(super) struct Route<'m> {
    root: Root<'m>,
    /// With the place to report each one's error at.
    steps: Vec<(Step, &'m Expr)>,
}

enum Root<'m> {
    Place(Place),
    /// A changing `operator []` with its indices. It runs each time that the route is followed.
    OfObject(Value, FuncId, Vec<Value>),
    OfRecord(Box<Route<'m>>, FuncId, Vec<Value>),
}

impl From<Cell> for Place {
    fn from(cell: Cell) -> Place {
        Place { cell, steps: Vec::new(), way: Vec::new() }
    }
}

impl Step {
    /// Its position among the parts, for a step that has been followed.
    fn position(self) -> usize {
        match self {
            Step::Element(index) => index as usize,
            Step::Component(number) => number,
        }
    }
}

fn is_path(expr: &Expr) -> bool {
    match expr {
        Expr::Element(subject, _) | Expr::Component(subject, ..) => is_path(subject),
        _ => matches!(expr, Expr::Variable(_) | Expr::Field(..) | Expr::Index(..) | Expr::Deref(_)),
    }
}

impl<'m> Evaluator<'m> {
    pub(super) fn variable(&self, variable: VarId) -> Place {
        match self.model[variable].home {
            Home::Field(_) => {
                self.field(self.surroundings.this.expect("only instance code names a field"), variable).into()
            }
            _ => self.bindings[variable.0].last().expect("it is in scope").clone(),
        }
    }

    pub(super) fn field(&self, object: usize, field: VarId) -> Cell {
        let found = self.memory.objects[object].fields.iter().find(|(variable, _)| *variable == field);
        Cell::first(found.expect("the program is well typed").1)
    }

    /// Only forms the address, which even the field of a destroyed object has.
    fn root(&mut self, expr: &'m Expr) -> Evaluation<'m, Place> {
        let pointee = |pointer| match pointer {
            Value::Pointer(Some(cell)) => Ok(cell),
            _ => Err(fault(FaultKind::NullPointer, expr)),
        };
        let cell = match *expr {
            Expr::Variable(variable) => return Ok(self.variable(variable)),
            Expr::Field(ref object, field) => match self.value(object)? {
                Value::Reference(Some(object)) => self.field(object, field),
                _ => return Err(fault(FaultKind::NilReference, expr)),
            },
            Expr::Deref(ref pointer) => pointee(self.value(pointer)?)?,
            Expr::Index(ref pointer, ref index) => {
                let (pointer, index) = (self.value(pointer)?, self.value(index)?.int());
                pointee(pointer)?.advance(index)?
            }
            _ => unreachable!("the builder gives an l-value here"),
        };
        Ok(cell.into())
    }

    /// A pointer into a value, such as that to a `byref` parameter, is not kept track of.
    pub(super) fn address(&mut self, expr: &'m Expr) -> Evaluation<'m, Value> {
        let place = self.root(expr)?;
        if place.steps.is_empty() { Ok(Value::Pointer(Some(place.cell))) } else { Err(undefined()) }
    }

    pub(super) fn route(&mut self, expr: &'m Expr) -> Evaluation<'m, Route<'m>> {
        let (Expr::Element(subject, _) | Expr::Component(subject, ..)) = expr else {
            return self.start_of_route(expr).map(|root| Route { root, steps: Vec::new() });
        };
        let mut route = self.route(subject)?;
        route.steps.push((self.last_step(expr)?, expr));
        Ok(route)
    }

    fn start_of_route(&mut self, expr: &'m Expr) -> Evaluation<'m, Root<'m>> {
        Ok(match expr {
            Expr::Subscript(subject, subscript, indices) if subscript.owner.is_class() => {
                // The language does not say whether `nil` fails now or when the operator runs.
                let object = Some(self.value(subject)?).filter(|object| *object != Value::NIL);
                Root::OfObject(object.ok_or_else(undefined)?, subscript.changing, self.indices(indices)?)
            }
            Expr::Subscript(subject, subscript, indices) => {
                Root::OfRecord(self.route(subject)?.into(), subscript.changing, self.indices(indices)?)
            }
            _ => {
                let place = self.root(expr)?;
                self.memory.check(place.cell).map(|()| Root::Place(place))?
            }
        })
    }

    pub(super) fn indices(&mut self, indices: &'m [Expr]) -> Evaluation<'m, Vec<Value>> {
        indices.iter().map(|index| self.value(index)).collect()
    }

    pub(super) fn run_subscript(
        &mut self,
        function: FuncId,
        subject: Argument,
        indices: &[Value],
    ) -> Evaluation<'m, Value> {
        let indices = indices.iter().cloned().map(Argument::Copied);
        match (self.model[function].kind, subject) {
            (FunctionKind::Method(_), Argument::Copied(reference @ Value::Reference(Some(object)))) => {
                self.memory.check_alive(&reference)?;
                self.activate(function, self.inside(object), indices.collect())
            }
            (FunctionKind::Method(_), _) => Err(undefined()),
            (_, record) => {
                let arguments = [record].into_iter().chain(indices).collect();
                self.lending(arguments, |evaluator, arguments| evaluator.invoke(function, arguments))
            }
        }
    }

    fn find_root(&mut self, root: &Root<'m>) -> Evaluation<'m, Place> {
        let (subject, function, indices) = match root {
            Root::Place(place) => return Ok(place.clone()),
            Root::OfObject(object, function, indices) => {
                (Argument::Copied(object.clone()), function, indices)
            }
            Root::OfRecord(route, function, indices) => {
                (Argument::Lent(self.follow(route)?.0), function, indices)
            }
        };
        let mut way = Vec::new();
        if let Argument::Lent(record) = &subject {
            way.extend(record.way.iter().cloned().chain([Place { way: Vec::new(), ..record.clone() }]));
        }
        match self.run_subscript(*function, subject, indices)? {
            Value::Place(place) => Ok(Place { way, ..*place }),
            _ => unreachable!("the changing form returns a path"),
        }
    }

    fn last_step(&mut self, expr: &'m Expr) -> Evaluation<'m, Step> {
        match *expr {
            Expr::Element(_, ref index) => Ok(Step::Element(self.value(index)?.int())),
            Expr::Component(_, _, number) => Ok(Step::Component(number)),
            _ => unreachable!("a route has no other steps"),
        }
    }

    /// The place at the route's end, and what is there now.
    pub(super) fn follow(&mut self, route: &Route<'m>) -> Evaluation<'m, (Place, Value)> {
        let mut place = self.find_root(&route.root)?;
        let mut value = self.load(&place)?;
        for &(step, at) in &route.steps {
            value = self.take_step(value, step, at)?;
            place.steps.push(step);
        }
        Ok((place, value))
    }

    fn take_step(&self, mut whole: Value, step: Step, at: &'m Expr) -> Evaluation<'m, Value> {
        let position = match (step, &whole) {
            (Step::Element(index), _) if !(0..whole.length() as i64).contains(&index) => {
                return Err(fault(FaultKind::OutOfBounds, at));
            }
            (Step::Element(index), Value::String(bytes)) => return Ok(Value::Char(bytes[index as usize])),
            (Step::Component(field), &Value::Data(data, case, _)) => {
                let position = self.model[data].cases[case].iter().position(|&other| other == field);
                position.ok_or_else(|| fault(FaultKind::WrongCase, at))?
            }
            _ => step.position(),
        };
        Ok(whole.parts_mut().swap_remove(position))
    }

    /// Reads an l-value, or a part of a temporary.
    pub(super) fn fetch(&mut self, expr: &'m Expr) -> Evaluation<'m, Value> {
        match expr {
            Expr::Element(subject, _) | Expr::Component(subject, ..) if !is_path(subject) => {
                let (whole, step) = (self.value(subject)?, self.last_step(expr)?);
                self.take_step(whole, step, expr)
            }
            _ => self.route(expr).and_then(|route| self.follow(&route)).map(|(_, value)| value),
        }
    }

    pub(super) fn load(&self, place: &Place) -> Evaluation<'m, Value> {
        let whole = self.memory.load(place.cell)?;
        Ok(place.steps.iter().fold(whole, |mut whole, step| whole.parts_mut().swap_remove(step.position())))
    }

    /// Whether something that is now passed `byref` lies in an array that is, or lies, at this place.
    pub(super) fn is_in_use(&self, place: &Place) -> bool {
        let mut loans = self.loans.iter().filter(|loan| loan.cell == place.cell);
        loans.any(|loan| {
            let rest = loan.steps.strip_prefix(&place.steps[..]).unwrap_or_default();
            rest.iter().any(|step| matches!(step, Step::Element(_)))
        })
    }

    /// The language does not say where it is reported that `destroy` or `delete` frees an array in use.
    pub(super) fn check_loans(&self) -> Evaluation<'m, ()> {
        let mut loans = self.loans.iter().filter(|loan| !loan.steps.is_empty());
        loans.try_for_each(|loan| self.memory.check(loan.cell))
    }

    pub(super) fn store(&mut self, place: &Place, value: Value, at: &'m Expr) -> Evaluation<'m, ()> {
        if self.is_in_use(place) {
            return Err(fault(FaultKind::ArrayInUse, at));
        }
        if place.steps.is_empty() {
            return self.memory.store(place.cell, self.portable(value)?);
        }
        let mut whole = self.memory.load(place.cell)?;
        *place.steps.iter().fold(&mut whole, |whole, step| &mut whole.parts_mut()[step.position()]) = value;
        self.memory.store(place.cell, self.portable(whole)?)
    }

    pub(super) fn assign(
        &mut self,
        op: Option<Binary>,
        target: &'m Expr,
        source: &'m Expr,
        at: &'m Expr,
    ) -> Evaluation<'m, Value> {
        if let Expr::Compose(_, _, targets) = target {
            return self.assign_each(targets, source, at);
        }
        let route = self.route(target)?;
        let update = op.map(|op| self.follow(&route).map(|(_, old)| (op, old))).transpose()?;
        let mut value = self.value(source)?;
        if let Some((op, old)) = update {
            value = self.binary(op, old, value, at)?;
        }
        let (place, _) = self.follow(&route)?;
        self.store(&place, value.clone(), at).map(|()| value)
    }

    /// `#(a, b) = source`.
    fn assign_each(&mut self, targets: &'m [Expr], source: &'m Expr, at: &'m Expr) -> Evaluation<'m, Value> {
        let routes = targets.iter().map(|target| self.route(target)).collect::<Evaluation<Vec<_>>>()?;
        let tuple = self.value(source)?;
        for (route, value) in routes.iter().zip(tuple.parts()) {
            let (place, _) = self.follow(route)?;
            self.store(&place, value.clone(), at)?;
        }
        Ok(tuple)
    }
}
