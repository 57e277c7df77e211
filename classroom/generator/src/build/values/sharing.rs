//! The shapes in which a compiler's sharing of values could show: a copy that is changed later, an element
//! that is lent while its array is copied and changed, and a variable that a nested function also has.

use crate::build::Builder;
use crate::model::{FuncId, FunctionKind, Home, Shape, Signature, Type, VarId};
use crate::syntax::{Expr, Stmt, Style};

/// Whether a path passes through an array.
fn is_in_array(path: &Expr) -> bool {
    match path {
        Expr::Component(subject, ..) => is_in_array(subject),
        _ => matches!(path, Expr::Element(..)),
    }
}

impl Builder {
    /// A variable that holds a value of a suitable type and can be changed.
    pub(super) fn changeable(&mut self, suits: impl Fn(&Builder, Type) -> bool) -> Option<VarId> {
        let mut variables = self.writable_variables();
        variables.retain(|&id| self.model[id].ty.is_value() && suits(self, self.model[id].ty));
        if variables.iter().any(|&id| self.model[id].home != Home::Global) && self.chance(60) {
            variables.retain(|&id| self.model[id].home != Home::Global);
        }
        self.pick(&variables)
    }

    pub(in crate::build) fn mutable_local(&mut self, ty: Type, value: Expr) -> (Stmt, VarId) {
        let variable = self.variable(ty, Home::Local);
        let style = self.one_of([Style::Plain, Style::Var]);
        (self.declare_local(variable, Some(value), style), variable)
    }

    /// A statement that changes a variable, which the rest of the scope then keeps in focus.
    pub(super) fn upset(&mut self, variable: VarId) -> Stmt {
        self.context.focus = Some(variable);
        let change = self.disturbance(1);
        self.optional(Stmt::Expr(change))
    }

    /// Assigns a literal to a variable, so that its arrays have elements to lend or to change.
    fn refill(&mut self, variable: VarId) -> Option<Stmt> {
        let value = self.composition(self.model[variable].ty, 0)?;
        Some(self.optional(Stmt::Expr(Expr::Variable(variable).assign(value))))
    }

    /// Copies a value into a variable, a tuple, an array, a closure or an `Any`. Then it changes the
    /// original, and perhaps the copy, and shows both.
    pub(super) fn copy_and_change(&mut self, depth: u8) -> Option<Stmt> {
        let original = self.changeable(|this, ty| ty == Type::STRING || this.model.is_aggregate(ty))?;
        Some(Stmt::Block(self.scoped(|this| {
            let mut block = Vec::from_iter(this.refill(original).filter(|_| this.chance(40)));
            let (value, ty) = this.carrier(original);
            let (declaration, copy) = this.mutable_local(ty, value);
            block.push(declaration);
            let signature = this.model.signature(ty).cloned();
            if signature.is_none() && this.chance(50) {
                block.push(this.upset(copy));
            }
            block.push(this.upset(original));
            block.extend(this.statements(0..2, depth));
            block.push(this.show_all(&[original, copy]));
            if let Some(signature) = signature {
                let call = this.application(Expr::Variable(copy), ty, 0);
                block.extend(call.map(|call| this.show_result(call, signature.result)));
            }
            block
        })))
    }

    /// Something that holds a copy of a variable, and its type.
    fn carrier(&mut self, variable: VarId) -> (Expr, Type) {
        let (name, ty) = (Expr::Variable(variable), self.model[variable].ty);
        let is_local = matches!(self.model[variable].home, Home::Local | Home::ByRef);
        let shape = match self.rng.u8(..10) {
            0 => Shape::Tuple(vec![ty, ty]),
            1 if !self.model.config.fits_dos => Shape::Array(ty),
            2 if self.palette.contains(&Type::ANY) && !self.model.is_open(ty) => {
                return (Expr::Boxed(ty, name.into()).cast(Type::ANY), Type::ANY);
            }
            3..=5 if is_local && !self.model.is_open(ty) => {
                let closure = self
                    .model
                    .intern(Shape::Function(Signature { parameters: Vec::new(), result: Some(ty) }));
                let lambda = self
                    .lambda_with(closure, true, vec![variable], |_, _| Some(vec![Stmt::Return(Some(name))]));
                return (lambda.expect("its body is given"), closure);
            }
            6 | 7 => return self.wander(name, ty, 0),
            _ => return (name, ty),
        };
        let whole = self.model.intern(shape);
        (Expr::Compose(whole, 0, vec![name.clone(), name]), whole)
    }

    /// Passes an element, or a part of one, to a function that also copies and changes the whole. What
    /// resizes or assigns the array is left out again, unless the program is to end with `array in use`.
    pub(super) fn lend(&mut self, depth: u8) -> Option<Stmt> {
        let whole = self.changeable(|this, ty| {
            this.model.is_aggregate(ty)
                && this.model.within(ty).iter().any(|&part| this.model.element(part).is_some())
        })?;
        let (part, ty) = (0..8)
            .map(|_| self.wander(Expr::Variable(whole), self.model[whole].ty, 0))
            .find(|(part, _)| is_in_array(part))?;
        let borrowed = self.variable(ty, Home::ByRef);
        let body = |this: &mut Builder| {
            let mut body = Vec::new();
            let mut shown = vec![borrowed, whole];
            for _ in 0..this.rng.u8(2..5) {
                match this.rng.u8(..7) {
                    0 | 1 => {
                        let (declaration, snapshot) =
                            this.mutable_local(this.model[whole].ty, Expr::Variable(whole));
                        body.push(declaration);
                        shown.push(snapshot);
                    }
                    2 | 3 => body.push(this.upset(borrowed)),
                    4 | 5 => body.push(this.upset(whole)),
                    _ => body.extend(this.statements(1..2, depth)),
                }
            }
            body.extend([this.upset(borrowed), this.show_all(&shown)]);
            body
        };
        let is_static = self.model[whole].home == Home::Global && self.rng.bool();
        let borrower = if is_static {
            self.static_helper(vec![borrowed], None, |this, _| body(this))
        } else {
            self.nested_helper(vec![borrowed], None, body)?
        };
        let declaration = (!is_static).then_some(Stmt::Function(borrower));
        let refill = self.refill(whole).filter(|_| self.chance(70));
        let call = self.optional(Stmt::Expr(Expr::call(borrower, [part])));
        // The loan is over, so anything may be done to the array again.
        let afterwards = self.scoped(|this| [this.upset(whole), this.show_all(&[whole])]);
        Some(Stmt::Block(refill.into_iter().chain(declaration).chain([call]).chain(afterwards).collect()))
    }

    pub(super) fn nested_helper(
        &mut self,
        parameters: Vec<VarId>,
        result: Option<Type>,
        body: impl FnOnce(&mut Builder) -> Vec<Stmt>,
    ) -> Option<FuncId> {
        self.context.copies.is_none().then_some(())?;
        let function = self.function(FunctionKind::Nested, parameters, result);
        self.model[function].body = Some(self.inside(function, body));
        Some(function)
    }

    /// A nested function as a value sees, and makes, the changes to the variables around it.
    pub(super) fn share_with_nested_function(&mut self, depth: u8) -> Option<Stmt> {
        let shared = self.changeable(|_, _| true)?;
        let types: Vec<Type> =
            self.palette.iter().copied().filter(|&ty| self.model.signature(ty).is_some()).collect();
        let ty = self.pick(&types)?;
        let signature = self.model.signature(ty)?.clone();
        let parameters = self.parameters_of(&signature);
        let function = self.nested_helper(parameters, signature.result, |this| {
            [this.upset(shared)].into_iter().chain(this.ordinary_body(0..2, 0)).collect()
        })?;
        Some(Stmt::Block(self.scoped(|this| {
            this.context.nested_functions.push(function);
            let (declaration, value) = this.mutable_local(ty, Expr::Function(function));
            let mut block = vec![Stmt::Function(function), declaration, this.upset(shared)];
            block.extend(this.statements(0..2, depth));
            let call = this.application(Expr::Variable(value), ty, 1);
            block.extend(call.map(|call| this.show_result(call, signature.result)));
            block.push(this.show_all(&[shared]));
            block
        })))
    }
}
