//! Builds calls of every kind.

use super::Builder;
use super::place::Use;
use crate::model::{Base, ClassId, FuncId, FunctionKind, Home, Model, Role, Type};
use crate::syntax::{Callee, Expr};

/// A call, and the static type of its result.
pub(super) type TypedCall = (Expr, Option<Type>);

impl Builder {
    /// Whether random code here may call a function as it is declared, which a generic one never is.
    pub(super) fn is_callable(&self, id: FuncId) -> bool {
        match self.model[id].kind {
            FunctionKind::Nested => self.context.nested_functions.contains(&id),
            FunctionKind::Method(_) | FunctionKind::Constructor(_) | FunctionKind::Destructor(_) => false,
            FunctionKind::Generic | FunctionKind::Lambda => false,
            FunctionKind::Comparison | FunctionKind::Member(Role::Subscript) => false,
            _ => self.model[id].family == id && id.0 < self.context.rank,
        }
    }

    /// A call of something whose declared result suits.
    pub(super) fn call(&mut self, suits: impl Fn(Option<Type>) -> bool, depth: u8) -> Option<TypedCall> {
        let functions = self.model.function_ids().filter(|&id| self.is_callable(id));
        let functions: Vec<FuncId> = functions.filter(|&id| suits(self.model[id].result)).collect();
        let function = self.pick(&functions)?;
        self.call_to(function, depth)
    }

    pub(super) fn call_to(&mut self, function: FuncId, depth: u8) -> Option<TypedCall> {
        let kind = self.model[function].kind;
        match kind {
            FunctionKind::Selector => self.virtual_call(function, depth),
            FunctionKind::Overload | FunctionKind::Multi => self.overloaded_call(function, depth),
            FunctionKind::Generic => {
                let argument = self.closed_value_type();
                self.generic_call(function, argument, depth)
            }
            FunctionKind::Member(_) => Some(self.dot_call(function, depth)),
            _ if self.model[function].symbol.is_some() => {
                Some((self.operator_call(function, depth), self.model[function].result))
            }
            FunctionKind::Static if self.allows_dot(function) && self.chance_of_values(40) => {
                Some(self.dot_call(function, depth))
            }
            _ => {
                Some((self.plain_call(Callee::Named(function), function, depth), self.model[function].result))
            }
        }
    }

    fn plain_call(&mut self, callee: Callee, declaration: FuncId, depth: u8) -> Expr {
        let arguments = self.arguments(declaration, depth);
        self.labelled(callee, declaration, arguments)
    }

    fn allows_dot(&self, function: FuncId) -> bool {
        !self.model.has_main_class
            && !self.model[function].is_recursive
            && self.model[function].parameters.first().is_some_and(|&first| !self.model[first].needs_label)
    }

    pub(super) fn arguments(&mut self, function: FuncId, depth: u8) -> Vec<Expr> {
        let mut arguments = Vec::new();
        for parameter in self.model[function].parameters.clone() {
            let parameter = self.model[parameter];
            arguments.push(match parameter.home {
                Home::ByRef => self.by_reference(parameter.ty, depth),
                _ if parameter.is_fixed && parameter.ty == Type::INT => self.disguised(0..7),
                _ => self.expected(parameter.ty, depth),
            });
        }
        arguments
    }

    /// Falls back on the variable from which the parameter took its type, declared or not as yet.
    fn by_reference(&mut self, ty: Type, depth: u8) -> Expr {
        self.place(ty, Use::Lend, depth).unwrap_or_else(|| {
            let globals = self.model.globals.iter().map(|global| global.variable);
            let mut writable =
                globals.filter(|&id| !self.model[id].is_fixed && self.model[id].length.is_none());
            Expr::Variable(
                writable.find(|&id| self.model[id].ty == ty).expect("a parameter takes its type from one"),
            )
        })
    }

    /// An object of a suitable static type, by preference one that a local names.
    pub(super) fn receiver(
        &mut self,
        suits: impl Fn(&Model, Type) -> bool,
        depth: u8,
    ) -> Option<(Expr, Type)> {
        let mut near = self.named_variables();
        near.retain(|&id| self.model[id].home != Home::Global && self.model[id].value_type().is_reference());
        near.retain(|&id| suits(&self.model, self.model[id].ty));
        if let Some(variable) = self.pick(&near).filter(|_| self.chance(65)) {
            return Some((Expr::Variable(variable), self.model[variable].ty));
        }
        let ty = self.reference_type(suits)?;
        Some((self.expr(ty, depth), ty))
    }

    fn virtual_call(&mut self, selector: FuncId, depth: u8) -> Option<TypedCall> {
        let own = self.context.class.filter(|_| self.chance(50)).map(Type::class);
        let (receiver, ty) = match own.filter(|&ty| self.model.declaration(ty, selector).is_some()) {
            Some(ty) => (None, ty),
            None => {
                let (receiver, ty) =
                    self.receiver(|model, ty| model.declaration(ty, selector).is_some(), depth)?;
                (Some(receiver.into()), ty)
            }
        };
        let (declaration, arguments) =
            (self.model.declaration(ty, selector)?, self.arguments(selector, depth));
        Some((
            self.labelled(Callee::Virtual(receiver, selector), declaration, arguments),
            self.model[declaration].result,
        ))
    }

    /// Chooses the types of the arguments first, and finds the callee as the compiler must.
    fn overloaded_call(&mut self, family: FuncId, depth: u8) -> Option<TypedCall> {
        let (callee, types) = (0..20).find_map(|_| {
            let types: Vec<Type> =
                (0..self.model[family].parameters.len()).map(|_| self.overload_type()).collect();
            Some((self.model.select(family, &types, self.is_modern())?, types))
        })?;
        let pairs = types.into_iter().zip(self.model.parameter_types(callee));
        let arguments = pairs.map(|(given, wanted)| self.expr(given, depth).implicit(wanted)).collect();
        Some((Expr::Call(Callee::Named(callee), arguments), Some(Type::INT)))
    }

    /// The overridden method of the one being built.
    pub(super) fn super_call(&mut self, depth: u8) -> Option<TypedCall> {
        let function = &self.model[self.context.function?];
        let FunctionKind::Method(class) = function.kind else { return None };
        let selector = function.family;
        let parent = match self.model[class].parents.clone()[..] {
            [only] => only,
            ref parents => self.pick(parents)?,
        };
        let inherited = self.model.method(parent, selector)?;
        self.model[inherited].body.as_ref()?;
        Some((self.chained(parent, inherited, depth), self.model[inherited].result))
    }

    /// Runs on `this` what a parent has or inherits.
    pub(super) fn chained(&mut self, parent: ClassId, inherited: FuncId, depth: u8) -> Expr {
        let callee = Callee::Super(self.qualifier(parent, inherited), inherited);
        self.plain_call(callee, inherited, depth)
    }

    /// A new object of exactly this class.
    pub(super) fn construction(&mut self, ty: Type, depth: u8) -> Option<Expr> {
        let Base::Class(class) = ty.base else { return None };
        let is_its_own = |&id: &FuncId| self.model[id].kind == FunctionKind::Constructor(class);
        let constructor = self.model.function_ids().find(is_its_own)?;
        let is_allowed = !self.model[class].is_abstract && constructor.0 < self.context.rank;
        is_allowed.then(|| self.plain_call(Callee::Named(constructor), constructor, depth))
    }
}
