//! Calls, and the making of objects.

use oedc_check::typed::{self, Binding, ExprId, ExprKind, FunctionId, Owner, VariableKind};
use oedc_quads::{Base, Call, Callee, FunctionKind, Op, Operand, Type};
use oedc_syntax::Span;

use crate::analysis::captures;
use crate::analysis::effects::Effects;
use crate::expr::NOTHING;
use crate::expr::place::address;
use crate::program::tables;
use crate::state::{Builder, Recipe};

impl Builder<'_, '_> {
    pub(crate) fn call(
        &mut self,
        at: Span,
        id: FunctionId,
        binding: Binding,
        arguments: &[ExprId],
    ) -> Operand {
        let function = &self.source.functions[id];
        let result = tables::result(function);
        match (binding, function.kind) {
            (Binding::New, _) => self.construct(at, id, arguments),
            (Binding::Virtual(receiver) | Binding::Exact(receiver), _) => {
                let object = self.value(receiver);
                let later = arguments.iter().map(|&argument| self.unit.effects[argument]).max();
                let object = self.keep(at, object, later.unwrap_or(Effects::None));
                let mut operands = self.arguments(at, id, arguments, Effects::None);
                operands.insert(0, object);
                self.check_not_empty(at, receiver, object);
                let callee =
                    match (binding, self.source.exprs[receiver].ty.as_reference(), self.unit.selectors[id]) {
                        (Binding::Virtual(_), Some(ty), Some(selector)) => Callee::Virtual(ty, selector),
                        _ => Callee::Direct(self.unit.function(Recipe::Source(id))),
                    };
                self.emit_call(at, callee, operands, result)
            }
            (_, typed::FunctionKind::Library(library)) => {
                let operands = self.arguments(at, id, arguments, Effects::None);
                for (&argument, &operand) in arguments.iter().zip(&operands) {
                    if self.source.exprs[argument].ty.is_pointer() {
                        self.check_not_empty(at, argument, operand);
                    }
                }
                self.emit_call(at, Callee::Library(library), operands, result)
            }
            _ => {
                let mut operands = self.arguments(at, id, arguments, Effects::None);
                if function.multimethod.is_some() {
                    return self.dispatch(at, id, arguments, operands);
                }
                self.add_environment(id, &mut operands);
                self.call_recipe(at, Recipe::Source(id), operands, result)
            }
        }
    }

    /// Evaluates arguments from left to right. `last` is what runs between them and the call.
    fn arguments(&mut self, at: Span, id: FunctionId, arguments: &[ExprId], last: Effects) -> Vec<Operand> {
        let mut later = vec![last; arguments.len()];
        for index in (1..arguments.len()).rev() {
            later[index - 1] = later[index].max(self.unit.effects[arguments[index]]);
        }
        let source = self.source;
        let evaluate = |((&argument, &parameter), later): ((&ExprId, &typed::VariableId), Effects)| {
            let operand = match (source.variables[parameter].kind, &source.exprs[argument].kind) {
                (VariableKind::ByRef, &ExprKind::Address(place)) => address(self.accessed(place)),
                _ => self.value(argument),
            };
            self.keep(at, operand, later)
        };
        arguments.iter().zip(&source.functions[id].parameters).zip(later).map(evaluate).collect()
    }

    /// Adds what a nested function needs of the functions around it.
    fn add_environment(&mut self, id: FunctionId, operands: &mut Vec<Operand>) {
        if self.standing(id).1 != FunctionKind::Static {
            operands.insert(0, self.this().into());
        }
        for variable in self.unit.captures.of(id) {
            let pass =
                if captures::is_shared(&self.source.variables[variable]) { address } else { Operand::Read };
            operands.push(pass(self.variable(variable)));
        }
    }

    fn construct(&mut self, at: Span, id: FunctionId, arguments: &[ExprId]) -> Operand {
        let Owner::Class(class) = self.source.functions[id].owner else {
            unreachable!("a constructor is a class's")
        };
        let initialised = self.unit.initialised[class];
        let mut operands =
            self.arguments(at, id, arguments, initialised.map_or(Effects::None, |_| Effects::Memory));
        self.unit.program.classes[class].instantiated = true;
        let object = self.compute(at, Type::of(Base::Class(class)), |to| Op::Allocate { class, to }).into();
        if let Some(class) = initialised {
            self.call_recipe(at, Recipe::Initialiser(class), vec![object], None);
        }
        operands.insert(0, object);
        self.call_recipe(at, Recipe::Source(id), operands, None);
        object
    }

    pub(crate) fn call_recipe(
        &mut self,
        at: Span,
        recipe: Recipe,
        arguments: Vec<Operand>,
        result: Option<Type>,
    ) -> Operand {
        let callee = Callee::Direct(self.unit.function(recipe));
        self.emit_call(at, callee, arguments, result)
    }

    pub(crate) fn emit_call(
        &mut self,
        at: Span,
        callee: Callee,
        arguments: Vec<Operand>,
        result: Option<Type>,
    ) -> Operand {
        let result = result.map(|ty| self.function.new_temporary(ty));
        self.emit(at, Op::Call(Call { callee, arguments, result, more_results: Vec::new() }));
        result.map_or(NOTHING, Operand::from)
    }

    /// Calls a function whose reference parameters and result may be narrower than what is at hand.
    pub(crate) fn call_narrower(
        &mut self,
        at: Span,
        id: FunctionId,
        mut operands: Vec<Operand>,
        result: Option<Type>,
    ) -> Operand {
        let function = &self.source.functions[id];
        for (operand, &parameter) in operands.iter_mut().rev().zip(function.parameters.iter().rev()) {
            let parameter = &self.source.variables[parameter];
            if parameter.kind != VariableKind::ByRef {
                *operand = self.convert(at, *operand, parameter.ty.lowered());
            }
        }
        let value = self.call_recipe(at, Recipe::Source(id), operands, tables::result(function));
        result.map_or(value, |ty| self.convert(at, value, ty))
    }
}
