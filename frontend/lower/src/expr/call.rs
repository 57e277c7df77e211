//! Calls, and the making of objects.
//!
//! The arguments are evaluated as they are written. A value is passed as its scalars, which the callee only
//! borrows. The paths of `byref` arguments are followed last, and their arrays are in use until the call ends.
//!
//! ```text
//! f(s + "!", a[i])      $1, $2 := s + "!";  check i;  unshare a;  mark a
//!                       call f($1, $2, &a[i])
//!                       unmark a;  release $1
//! ```

use oedc_check::typed::{self, Binding, ExprId, ExprKind, FunctionId, Owner, VariableKind};
use oedc_quads::{Base, Call, Callee, FunctionKind, Op, Operand, Type};
use oedc_syntax::Span;
use smallvec::SmallVec;

use crate::analysis::changes::{is_step, slots_on};
use crate::analysis::effects::Effects;
use crate::state::{Builder, Held, Leaves, Loan, Recipe, Undo, address};

use crate::values::paths::Access;

/// The operands of a call, with what must be undone after it.
#[derive(Default)]
pub(crate) struct Passed {
    pub operands: Vec<Operand>,
    held: Vec<Held>,
    loans: Vec<Loan>,
    /// How many clean-ups there were before those that guard these.
    depth: usize,
}

impl Builder<'_, '_> {
    pub(crate) fn call(
        &mut self,
        call: ExprId,
        id: FunctionId,
        binding: Binding,
        arguments: &[ExprId],
    ) -> Leaves {
        let (source, at) = (self.source, self.source.exprs[call].at);
        let function = &source.functions[id];
        let modes: SmallVec<[_; 8]> =
            function.all_parameters().map(|id| source.variables[id].kind == VariableKind::ByRef).collect();
        let receiver = if let Binding::Virtual(receiver) | Binding::Exact(receiver) = binding {
            Some(receiver)
        } else {
            None
        };
        let object = receiver.map(|receiver| {
            let (object, later) =
                (self.value(receiver), arguments.iter().map(|&argument| self.unit.effects[argument]).max());
            self.keep(at, object, later.unwrap_or(Effects::None))
        });
        let is_initialised = matches!((binding, function.owner), (Binding::New, Owner::Class(class)) if self.unit.initialised[class].is_some());
        let mut passed = self.arguments(
            call,
            arguments,
            &modes,
            if is_initialised { Effects::Memory } else { Effects::None },
        );
        let mut operands = std::mem::take(&mut passed.operands);
        let results = match (object, function.kind) {
            (Some(object), _) => {
                operands.insert(0, object);
                self.call_method(at, id, binding, operands)
            }
            _ if matches!(binding, Binding::New) => self.construct(at, id, operands),
            (_, typed::FunctionKind::Library(library)) => {
                for (&argument, &operand) in arguments.iter().zip(&operands) {
                    if source.exprs[argument].ty.is_pointer() {
                        self.check_not_empty(at, argument, operand);
                    }
                }
                self.call_with(at, Callee::Library(library), operands, function.result)
            }
            _ if function.c_library.is_some() => self.call_c(at, id, operands),
            _ if function.multimethod.is_some() => self.dispatch(at, id, arguments, operands),
            _ => {
                self.add_environment(at, id, &mut operands);
                self.call_source(at, id, operands)
            }
        };
        self.end_call(at, passed);
        results
    }

    /// The first operand is the object, which has not been checked yet.
    pub(crate) fn call_method(
        &mut self,
        at: Span,
        id: FunctionId,
        binding: Binding,
        operands: Vec<Operand>,
    ) -> Leaves {
        let (Binding::Virtual(receiver) | Binding::Exact(receiver)) = binding else {
            unreachable!("a method has an object")
        };
        self.check_not_empty(at, receiver, operands[0]);
        match (binding, self.source.exprs[receiver].ty.as_reference(), self.unit.selectors[id]) {
            (Binding::Virtual(_), Some(ty), Some(selector)) => {
                self.call_with(at, Callee::Virtual(ty, selector), operands, self.source.functions[id].result)
            }
            _ => self.call_source(at, id, operands),
        }
    }

    /// `modes` says which are `byref`, and `last` is what runs between the arguments and the call.
    pub(crate) fn arguments(
        &mut self,
        call: ExprId,
        arguments: &[ExprId],
        modes: &[bool],
        last: Effects,
    ) -> Passed {
        let (source, at) = (self.source, self.source.exprs[call].at);
        let has_values = arguments.iter().any(|&argument| source.exprs[argument].ty.is_value());
        let order = source.argument_order(call, arguments.len());
        let has_slot = |&argument: &ExprId| matches!(source.exprs[argument].kind, ExprKind::Address(place) if slots_on(source, place).next().is_some());
        let last = if arguments.iter().any(has_slot) { Effects::Anything } else { last };
        let mut later = vec![
            (last, if has_values { self.unit.changes.own(call) } else { Default::default() });
            arguments.len()
        ];
        for index in (1..arguments.len()).rev() {
            let ((effects, changes), argument) = (later[index], arguments[order[index]]);
            later[index - 1] =
                (effects.max(self.unit.effects[argument]), changes.and(self.unit.changes.of[argument]));
        }
        let (mut passed, mut paths) =
            (Passed { depth: self.cleanups.len(), ..Passed::default() }, Vec::new());
        let mut operands = vec![Leaves::new(); arguments.len()];
        for (position, (effects, changes)) in order.into_iter().zip(later) {
            let (argument, by_ref) = (arguments[position], modes[position]);
            let operand = match source.exprs[argument].kind {
                ExprKind::Address(part) if by_ref && is_step(source, part) => {
                    paths.push((position, part, self.form(part, effects)));
                    continue;
                }
                ExprKind::Address(place) if by_ref => address(self.accessed(place)),
                _ if source.exprs[argument].ty.is_value() => {
                    let held = self.hold(argument, changes);
                    operands[position] = held.leaves.clone();
                    self.guard_held(&held);
                    passed.held.push(held);
                    continue;
                }
                _ => self.value(argument),
            };
            operands[position].push(self.keep(at, operand, effects));
        }
        for (position, part, path) in paths {
            let needs_loan = self.unit.changes.needs_loan(call, arguments, part);
            let location =
                self.follow(&path, if needs_loan { Access::Lend(&mut passed.loans) } else { Access::Change });
            operands[position].push(self.address_of(&location));
            passed.held.extend(path.indices);
        }
        passed.operands = operands.into_iter().flatten().collect();
        passed
    }

    pub(crate) fn end_call(&mut self, at: Span, passed: Passed) {
        self.dismiss(passed.depth, at);
        passed.loans.into_iter().rev().for_each(|loan| self.end_loan(at, loan));
        passed.held.iter().for_each(|held| self.drop_held(at, held));
    }

    /// Adds what a nested function needs of the functions around it.
    fn add_environment(&mut self, at: Span, id: FunctionId, operands: &mut Vec<Operand>) {
        if self.standing(id).1 != FunctionKind::Static {
            operands.insert(0, self.this().into());
        }
        for (variable, by_address) in self.unit.captures.of(self.source, id) {
            let location = self.location(variable);
            match by_address {
                true => operands.push(self.address_of(&location)),
                false if self.source.variables[variable].ty.is_value() => {
                    operands.extend(self.load(at, &location))
                }
                false => operands.push(Operand::Read(self.variable(variable))),
            }
        }
    }

    fn construct(&mut self, at: Span, id: FunctionId, mut operands: Vec<Operand>) -> Leaves {
        let Owner::Class(class) = self.source.functions[id].owner else {
            unreachable!("a constructor is a class's")
        };
        self.unit.program.classes[class].instantiated = true;
        let object = self.compute(at, Type::of(Base::Class(class)), |to| Op::Allocate { class, to }).into();
        operands.insert(0, object);
        self.guarded(at, |builder| {
            builder.guard(Undo::Object(object, class));
            if let Some(class) = builder.unit.initialised[class] {
                builder.call_recipe(at, Recipe::Initialiser(class), vec![object], &[]);
            }
            builder.call_source(at, id, operands);
        });
        [object].into_iter().collect()
    }

    /// Calls a function directly, with all its operands but the site.
    pub(crate) fn call_source(&mut self, at: Span, id: FunctionId, mut operands: Vec<Operand>) -> Leaves {
        if self.takes_site(id) {
            operands.push(self.site(at));
        }
        let callee = Callee::Direct(self.unit.function(Recipe::Source(id)));
        self.call_with(at, callee, operands, self.source.functions[id].result)
    }

    pub(crate) fn call_with(
        &mut self,
        at: Span,
        callee: Callee,
        operands: Vec<Operand>,
        result: typed::Type,
    ) -> Leaves {
        let results = self.unit.leaves(result);
        self.emit_call(at, callee, operands, &results)
    }

    pub(crate) fn call_recipe(
        &mut self,
        at: Span,
        recipe: Recipe,
        arguments: Vec<Operand>,
        results: &[Type],
    ) -> Leaves {
        let callee = Callee::Direct(self.unit.function(recipe));
        self.emit_call(at, callee, arguments, results)
    }

    fn emit_call(&mut self, at: Span, callee: Callee, arguments: Vec<Operand>, types: &[Type]) -> Leaves {
        let mut results: SmallVec<[_; 4]> = types.iter().map(|&ty| self.temporary(ty)).collect();
        let (leaves, signals) =
            (results.iter().map(|&result| result.into()).collect(), self.unit.signals(callee));
        results.extend(signals.then(|| self.thrown()));
        let mut results = results.into_iter();
        self.emit(
            at,
            Op::Call(Call { callee, arguments, result: results.next(), more_results: results.collect() }),
        );
        if signals {
            self.leave_if_thrown(at);
        }
        leaves
    }

    /// Calls a function whose reference parameters and result may be narrower than what is at hand.
    pub(crate) fn call_narrower(
        &mut self,
        at: Span,
        id: FunctionId,
        mut operands: Vec<Operand>,
        result: Option<Type>,
    ) -> Leaves {
        let parameters = self.unit.parameters(id);
        for (operand, parameter) in operands.iter_mut().rev().zip(parameters.iter().rev()) {
            if parameter.ty.as_reference().is_some() {
                *operand = self.convert(at, *operand, parameter.ty);
            }
        }
        let mut results = self.call_source(at, id, operands);
        if let (Some(ty), [only]) = (result, &mut results[..]) {
            *only = self.convert(at, *only, ty);
        }
        results
    }
}
