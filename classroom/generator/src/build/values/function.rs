//! Builds lambdas, other functions as values, their calls, and what generics and values' methods need.

use crate::build::call::TypedCall;
use crate::build::place::Use;
use crate::build::{Builder, Context};
use crate::model::{FuncId, FunctionKind, Home, Role, Signature, Type, VarId};
use crate::syntax::{Binary, Callee, Expr, Stmt};

const MAX_CAPTURES: usize = 4;

impl Builder {
    fn signature_in(&self, ty: Type) -> Signature {
        self.model.signature(ty).expect("it is a function type").clone()
    }

    /// A lambda with these captures. `body` gets its parameters' names.
    pub(in crate::build) fn lambda_with(
        &mut self,
        ty: Type,
        has_types: bool,
        mut captures: Vec<VarId>,
        body: impl FnOnce(&mut Builder, &[Expr]) -> Option<Vec<Stmt>>,
    ) -> Option<Expr> {
        let signature = self.signature_in(ty);
        let parameters = self.parameters_of(&signature);
        let names: Vec<Expr> = parameters.iter().copied().map(Expr::Variable).collect();
        let function = self.function(FunctionKind::Lambda, parameters.clone(), signature.result);
        captures.extend(self.context.witness.filter(|witness| !captures.contains(witness)));
        let body = self.scoped(|this| {
            let Context { class, rank, witness, focus, .. } = this.context;
            let mut variables = std::mem::take(&mut this.context.variables);
            variables
                .retain(|variable| this.model[*variable].home == Home::Global || captures.contains(variable));
            variables.extend(parameters);
            let copies = Some(captures.clone());
            this.context = Context {
                variables,
                class,
                rank,
                witness,
                focus,
                copies,
                function: Some(function),
                ..Context::default()
            };
            body(this, &names)
        });
        (self.model[function].captures, self.model[function].body) = (captures, Some(body?));
        let has_types = has_types || signature.parameters.iter().any(|&(_, home)| home == Home::ByRef);
        Some(Expr::Lambda { function, has_types })
    }

    /// A lambda that captures nothing and is one expression.
    pub(in crate::build) fn formula(
        &mut self,
        ty: Type,
        has_types: bool,
        result: impl FnOnce(&mut Builder, &[Expr]) -> Option<Expr>,
    ) -> Option<Expr> {
        self.lambda_with(ty, has_types, Vec::new(), |this, names| {
            Some(vec![Stmt::Return(Some(result(this, names)?))])
        })
    }

    pub(in crate::build) fn constant_lambda(&mut self, ty: Type) -> Expr {
        let lambda = match self.signature_in(ty).result {
            Some(result) => self.formula(ty, true, |this, _| Some(this.stand_in(result))),
            None => self.lambda_with(ty, true, Vec::new(), |_, _| Some(Vec::new())),
        };
        lambda.expect("its body can always be built")
    }

    pub(in crate::build) fn lambda(&mut self, ty: Type, has_types: bool, depth: u8) -> Expr {
        let mut captures = self.context.variables.clone();
        captures.retain(|&id| self.model[id].home != Home::Global && self.model[id].length.is_none());
        self.rng.shuffle(&mut captures);
        captures.truncate(MAX_CAPTURES);
        let result = self.signature_in(ty).result;
        let lambda = self.lambda_with(ty, has_types, captures, |this, _| {
            let is_long = depth > 0 && (result.is_none() || this.chance(25));
            let mut body = if is_long { this.statements(1..3, 0) } else { Vec::new() };
            body.extend(result.map(|ty| Stmt::Return(Some(this.expr(ty, depth.min(1))))));
            Some(body)
        });
        lambda.expect("its body can always be built")
    }

    /// A static or nested function of this type, or a method with its receiver.
    pub(in crate::build) fn function_name(&mut self, ty: Type) -> Option<Expr> {
        let signature = self.model.signature(ty)?;
        let fits = |&id: &FuncId| {
            let mut own = self.model.signature_of(id);
            let is_eligible = match self.model[id].kind {
                FunctionKind::Member(_) => own.parameters.remove(0).1 == Home::Local,
                kind => matches!(kind, FunctionKind::Static | FunctionKind::Nested | FunctionKind::Selector),
            };
            let has_name = self.model[id].symbol.is_none() && !self.needs_labels(id);
            is_eligible && has_name && own == *signature && self.is_callable(id)
        };
        let function = self.pick(&self.model.function_ids().filter(fits).collect::<Vec<_>>())?;
        let receiver = match self.model[function].kind {
            FunctionKind::Member(_) => self.named(self.model.parameter_types(function)[0], Use::Read)?,
            // A narrower result would make it another type.
            FunctionKind::Selector => {
                let result = self.model[function].result;
                self.receiver(
                    |model, ty| {
                        model.declaration(ty, function).is_some_and(|own| model[own].result == result)
                    },
                    0,
                )?
                .0
            }
            _ => return Some(Expr::Function(function)),
        };
        Some(Expr::Bound(receiver.into(), function))
    }

    /// Calls a function value that gives this result.
    pub(in crate::build) fn call_of_value(&mut self, result: Option<Type>, depth: u8) -> Option<Expr> {
        let mut types: Vec<Type> =
            self.named_variables().iter().map(|&id| self.model[id].value_type()).collect();
        types.retain(|&ty| self.model.signature(ty).is_some_and(|signature| signature.result == result));
        let ty = self.pick(&types)?;
        let callee = if self.chance(60) { self.place(ty, Use::Read, depth)? } else { self.expr(ty, depth) };
        self.application(callee, ty, depth)
    }

    pub(in crate::build) fn application(&mut self, callee: Expr, ty: Type, depth: u8) -> Option<Expr> {
        let parameters = self.signature_in(ty).parameters;
        let argument = |(ty, home)| {
            if home == Home::ByRef {
                self.place(ty, Use::Lend, depth)
            } else {
                Some(self.expected(ty, depth))
            }
        };
        let arguments = parameters.into_iter().map(argument).collect::<Option<_>>()?;
        Some(Expr::Call(Callee::Value(callee.into(), ty), arguments))
    }

    /// `a.f(b)`. The receiver has its exact type, since nothing is expected of it.
    pub(in crate::build) fn dot_call(&mut self, function: FuncId, depth: u8) -> TypedCall {
        let mut arguments = self.arguments(function, depth);
        let first = self.model[self.model[function].parameters[0]];
        if first.home == Home::Local {
            arguments[0] = self.expr(first.ty, depth);
        }
        (self.labelled(Callee::Dotted(function), function, arguments), self.model[function].result)
    }

    /// Calls a generic function so that it gives this type.
    pub(in crate::build) fn generic_call_for(&mut self, ty: Type, depth: u8) -> Option<Expr> {
        let is_generic =
            |&id: &FuncId| self.model[id].kind == FunctionKind::Generic && id.0 < self.context.rank;
        let function = self.pick(&self.model.function_ids().filter(is_generic).collect::<Vec<_>>())?;
        let result = self.model[function].result.filter(|_| !ty.is_pointer() && !self.model.is_open(ty))?;
        let argument = if result == Type::PARAMETER { ty } else { *self.model.parts(ty).first()? };
        let is_affordable = !self.model.config.fits_dos || self.palette.contains(&argument);
        if !is_affordable || self.model.substitute(result, argument) != ty {
            return None;
        }
        self.generic_call(function, argument, depth).map(|(call, _)| call)
    }

    pub(in crate::build) fn generic_call(
        &mut self,
        function: FuncId,
        argument: Type,
        depth: u8,
    ) -> Option<TypedCall> {
        let Signature { parameters, result } = self.model.signature_of(function);
        let is_inferred = self.chance(70);
        let mut arguments = Vec::new();
        for (ty, home) in parameters {
            let ty = self.model.substitute(ty, argument);
            arguments.push(match home {
                Home::ByRef => self.place(ty, Use::Lend, depth)?,
                _ if is_inferred => self.expr(ty, depth),
                _ => self.expected(ty, depth),
            });
        }
        let result = result.map(|ty| self.model.substitute(ty, argument));
        Some((Expr::Call(Callee::Generic { function, argument, is_inferred }, arguments), result))
    }

    /// The body of a value's method.
    pub(in crate::build) fn member_body(&mut self, id: FuncId, role: Role) -> Vec<Stmt> {
        let receiver = self.model[id].parameters[0];
        let (this, ty) = (Expr::Variable(receiver), self.model[receiver].ty);
        self.context.focus = Some(receiver);
        match (role, self.model[id].result) {
            // It has no effects, as the language does not say just when a text is taken.
            (Role::ToString, _) => {
                let parts = self.model.parts(ty).to_vec();
                let holes = parts
                    .into_iter()
                    .enumerate()
                    .map(|(number, part)| self.hole(this.clone().component(ty, number), part));
                vec![Stmt::Return(Some(Expr::Interpolation(holes.collect())))]
            }
            (Role::Iterator, _) => vec![Stmt::Return(Some(this))],
            (Role::Next, Some(option)) => {
                let count = this.component(ty, 0);
                let is_done =
                    count.clone().binary(Binary::Remainder, Expr::int(4)).binary(Binary::Equal, Expr::int(0));
                let item = self.expr(self.model.parts(option)[0], 2);
                vec![
                    Stmt::return_if(is_done, Expr::Compose(option, 0, Vec::new())),
                    Stmt::Expr(count.step(-1, false)),
                    Stmt::Return(Some(Expr::Compose(option, 1, vec![item]))),
                ]
            }
            _ => self.ordinary_body(1..3, 1),
        }
    }
}
