//! Builds the initialisers and the body of each function.

use super::{Builder, Context};
use crate::Dialect;
use crate::model::{Base, FaultKind, FuncId, FunctionKind, Home, Role, Symbol, Type, VarId};
use crate::syntax::{Binary, Expr, Library, Stmt};

impl Builder {
    pub(super) fn define(&mut self) {
        // Those that come later, such as lambdas, are made with their bodies.
        let declared = self.model.function_ids();
        if self.model.features.exceptions {
            self.lay_fuse();
        }
        for class in self.own_classes() {
            self.context.class = Some(class);
            for index in 0..self.model[class].fields.len() {
                let field = self.model[class].fields[index].variable;
                // Most fields are still zero here, which would make dull values of most initialisers.
                let value = match self.model[field].value_type() {
                    ty if ty.is_simple() && self.chance(50) => Some(self.constant(ty)),
                    _ => self.initial_value(field).filter(|_| self.chance(80)),
                };
                self.model[class].fields[index].initialiser = value.map(|value| (self.part(), value));
            }
        }
        self.context.class = None;
        for function in declared {
            self.context.rank = self.model[function].family.0;
            self.define_function(function);
        }
    }

    fn initial_value(&mut self, variable: VarId) -> Option<Expr> {
        let variable = self.model[variable];
        variable.length.is_none().then(|| self.assignable(variable.ty, 1 + u8::from(variable.ty.is_value())))
    }

    /// Builds something in the scope of a function's body.
    pub(super) fn inside<T>(&mut self, id: FuncId, build: impl FnOnce(&mut Builder) -> T) -> T {
        self.scoped(|this| {
            match this.model[id].kind {
                FunctionKind::Method(class)
                | FunctionKind::Constructor(class)
                | FunctionKind::Destructor(class) => {
                    this.context.class = Some(class);
                }
                FunctionKind::Generic => this.context.witness = this.model[id].parameters.first().copied(),
                FunctionKind::Nested => {
                    let visible = this.context.variables.iter().copied();
                    this.model[id].captures =
                        visible.filter(|&id| this.model[id].home != Home::Global).collect();
                }
                _ => {}
            }
            this.context.function = Some(id);
            this.context.targets.clear();
            this.context.is_sealed = false;
            this.context.variables.extend(&this.model[id].parameters);
            build(this)
        })
    }

    pub(super) fn define_function(&mut self, id: FuncId) {
        // It is abstract, or was declared with its body.
        if self.model[id].body.as_ref().is_none_or(|body| !body.is_empty()) {
            return;
        }
        let body = self.inside(id, |this| match this.model[id].kind {
            _ if id == this.model.main => this.main(),
            _ if matches!(this.model[id].symbol, Some(Symbol::Subscript { .. })) => this.subscript_body(id),
            _ if this.model[id].is_recursive => this.recursion(id),
            FunctionKind::Overload | FunctionKind::Multi => {
                let value = this.expr(Type::INT, 1).binary(Binary::Add, Expr::int(100 * id.0 as i64));
                this.perhaps_trip().into_iter().chain([this.optional(Stmt::Return(Some(value)))]).collect()
            }
            FunctionKind::Constructor(_) | FunctionKind::Destructor(_) => this.life_event(id),
            FunctionKind::Member(role) => this.member_body(id, role),
            FunctionKind::Static if this.model[id].symbol.is_some() => this.ordinary_body(0..2, 1),
            FunctionKind::Static | FunctionKind::Generic => this.ordinary_body(2..5, 2),
            _ => this.perhaps_trip().into_iter().chain(this.ordinary_body(0..3, 1)).collect(),
        });
        self.model[id].body = Some(body);
    }

    /// A static function that only the shape that is being built will call. `body` gets the function,
    /// and its parameters' names.
    pub(super) fn helper(
        &mut self,
        types: &[Type],
        result: Option<Type>,
        body: impl FnOnce(&mut Builder, FuncId, &[Expr]) -> Vec<Stmt>,
    ) -> FuncId {
        let parameters: Vec<VarId> = types.iter().map(|&ty| self.variable(ty, Home::Local)).collect();
        parameters.iter().for_each(|&parameter| self.model[parameter].is_fixed = true);
        let names: Vec<Expr> = parameters.iter().copied().map(Expr::Variable).collect();
        self.static_helper(parameters, result, |this, id| body(this, id, &names))
    }

    pub(super) fn static_helper(
        &mut self,
        parameters: Vec<VarId>,
        result: Option<Type>,
        body: impl FnOnce(&mut Builder, FuncId) -> Vec<Stmt>,
    ) -> FuncId {
        let id = self.function(FunctionKind::Static, parameters.clone(), result);
        let globals = self.model.globals.iter().map(|global| global.variable);
        let variables = globals.chain(parameters).collect();
        self.model[id].body = Some(self.scoped(|this| {
            this.context =
                Context { variables, function: Some(id), rank: this.context.rank, ..Context::default() };
            body(this, id)
        }));
        id
    }

    pub(super) fn ordinary_body(&mut self, length: std::ops::Range<u8>, depth: u8) -> Vec<Stmt> {
        let mut body = self.statements(length, depth);
        let mut last = self.return_statement();
        if self.risks(FaultKind::MissingReturn) {
            last = Stmt::If(self.expr(Type::BOOL, 1), vec![last], Vec::new());
        }
        body.push(self.optional(last));
        body
    }

    /// A constructor or a destructor: it sets fields or says that it ran, and may run its parent's.
    fn life_event(&mut self, id: FuncId) -> Vec<Stmt> {
        let mut body = Vec::new();
        let class = self.context.class.expect("it is a member");
        let is_constructor = self.model[id].kind == FunctionKind::Constructor(class);
        for field in self.model.visible_fields(class) {
            if let Some(value) = self.initial_value(field).filter(|_| is_constructor && self.chance(40)) {
                body.push(self.optional(Stmt::Expr(Expr::Variable(field).assign(value))));
            }
        }
        if !is_constructor {
            body.push(self.show_anything());
        }
        body.extend(if is_constructor { self.perhaps_trip() } else { self.trip() });
        for parent in self.model[class].parents.clone() {
            let is_alike = |&other: &FuncId| match self.model[other].kind {
                FunctionKind::Constructor(_) => is_constructor,
                FunctionKind::Destructor(_) => !is_constructor,
                _ => false,
            };
            let inherited = self
                .model
                .ancestry(parent)
                .flat_map(|class| &self.model[class].functions)
                .copied()
                .find(is_alike);
            if let Some(inherited) = self.if_modern().and(inherited) {
                let chained = Stmt::Expr(self.chained(parent, inherited, 1));
                let (position, chained) = (self.rng.usize(..=body.len()), self.optional(chained));
                body.insert(position, chained);
            }
        }
        body
    }

    fn main(&mut self) -> Vec<Stmt> {
        let mut body = Vec::new();
        for index in 0..self.model.globals.len() {
            let global = self.model.globals[index].variable;
            let value = self.scoped(|this| {
                this.context.variables.retain(|variable| variable.0 < global.0);
                this.context.function = None;
                match this.model[global] {
                    object if object.is_fixed => this.construction(object.ty, 0),
                    _ => this.initial_value(global),
                }
            });
            let Some(value) = value else { continue };
            if self.is(Dialect::Edsger) {
                body.push(self.optional(Stmt::Expr(Expr::Variable(global).assign(value))));
            } else {
                self.model.globals[index].initialiser = Some((self.part(), value));
            }
        }
        body.push(self.fill_long_arrays());
        for function in
            self.model.function_ids().filter(|function| function.0 < self.context.rank).collect::<Vec<_>>()
        {
            if let FunctionKind::Static
            | FunctionKind::Selector
            | FunctionKind::Generic
            | FunctionKind::Member(Role::Ordinary) = self.model[function].kind
            {
                let least = u8::from(self.model[function].symbol.is_none());
                for _ in 0..self.rng.u8(least..2 * least + 1) {
                    let statement = self.statement(2);
                    body.push(self.guarded(statement));
                }
                body.extend(self.exercise(function).map(|call| self.guarded(call)));
            }
        }
        body.extend(self.parade().map(|parade| self.guarded(parade)));
        body.extend(self.rare_calls());
        body.extend(self.descent());
        body.extend(self.show_state());
        if self.is_modern() && self.chance(30) {
            body.push(self.drain_input());
        }
        if self.is_tidy {
            body.extend(self.destroy_fixed_objects());
        }
        if self.is_modern() && self.chance(10) {
            let status = Expr::int(self.rng.i64(..).rem_euclid(256));
            body.push(self.optional(Stmt::Expr(Expr::library(Library::Exit, [status]))));
        }
        body
    }

    /// Calls a function and shows what it gives, so that little of the program is dead.
    fn exercise(&mut self, function: FuncId) -> Option<Stmt> {
        let (call, result) = self.call_to(function, 2)?;
        Some(self.show_result(call, result))
    }

    /// Calls that the features of 2027 bear on, and that chance would seldom make.
    fn rare_calls(&mut self) -> Vec<Stmt> {
        let (features, mut calls) = (self.model.features, Vec::new());
        if features.several_parents || features.exceptions {
            calls.extend(self.parade().map(|parade| self.optional(parade)));
        }
        if features.exceptions || features.packages > 0 {
            let multimethod =
                self.model.function_ids().find(|&id| self.model[id].kind == FunctionKind::Multi);
            calls.extend(multimethod.and_then(|family| self.exercise(family)));
        }
        if features.exceptions {
            calls.extend(self.destruction());
        }
        calls.into_iter().map(|call| self.guarded(call)).collect()
    }

    fn destroy_fixed_objects(&mut self) -> Vec<Stmt> {
        let mut objects: Vec<VarId> = self.model.globals.iter().map(|global| global.variable).collect();
        objects.retain(|&id| self.model[id].is_fixed && self.model[id].ty.is_class());
        let destroy = |object| self.optional(Stmt::Expr(Expr::Destroy(Expr::Variable(object).into())));
        objects.into_iter().map(destroy).collect()
    }

    fn is_long_array(&self, variable: VarId) -> bool {
        self.model[variable].home == Home::Global && self.model[variable].length == Some(self.long_array)
    }

    fn fill_long_arrays(&mut self) -> Stmt {
        self.count_to(Expr::int(self.long_array as i64), |this, counter| {
            let mut arrays = this.context.variables.clone();
            arrays.retain(|&id| this.is_long_array(id));
            let fill = |array: VarId| {
                let ty = this.model[array].ty;
                let start = if ty == Type::INT { counter.clone() } else { counter.clone().cast(ty) };
                let value =
                    start.binary(Binary::Multiply, this.constant(ty)).binary(Binary::Add, this.constant(ty));
                this.optional(Stmt::Expr(Expr::Variable(array).index(counter.clone()).assign(value)))
            };
            arrays.into_iter().map(fill).collect()
        })
    }

    /// Shows the variables, the fields of the fixed objects, and a digest of each long array.
    fn show_state(&mut self) -> Vec<Stmt> {
        let mut shown = Vec::new();
        for id in self.context.variables.clone() {
            let variable = self.model[id];
            match (variable.length, variable.ty.base) {
                (Some(length), _) if self.is_long_array(id) => {
                    let element = |counter| Expr::Variable(id).index(counter);
                    shown.push(self.digest(variable.ty, Expr::int(length as i64), element));
                }
                (None, Base::Class(class)) if variable.is_fixed && variable.ty.is_class() => {
                    for field in self.model.visible_fields(class) {
                        let ty = self.model[field].value_type();
                        if (ty.is_simple() || ty.is_value()) && self.chance(60) {
                            shown.push(self.show(Expr::Field(Expr::Variable(id).into(), field), ty));
                        }
                    }
                }
                (None, _) if variable.ty.is_simple() || variable.ty.is_value() => {
                    shown.push(self.show(Expr::Variable(id), variable.ty))
                }
                _ => {}
            }
        }
        shown
    }
}
