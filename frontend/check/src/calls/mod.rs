//! Calls: where each form looks for its function, and how it binds the receiver.

mod overload;
mod tiers;

use oedc_syntax::ast::{self, ExprKind as Syntax, Name};
use oedc_syntax::{Code, Diagnostic, Feature, Span};
use smallvec::SmallVec;

use self::overload::Argument;
use crate::expr::places::Write;
use crate::names::lookup::Qualifier;
use crate::state::{Checker, Entity};
use crate::typed::{Base, Binding, ExprId, ExprKind, FunctionId, FunctionKind, Owner, Type, VariableKind};

impl Checker<'_> {
    pub(crate) fn call(
        &mut self,
        receiver: Option<ast::ExprId>,
        name: Name,
        arguments: &[ast::ExprId],
        at: Span,
    ) -> ExprId {
        let qualifier = receiver.map(|receiver| self.qualifier(receiver, at));
        let check = |&syntax: &ast::ExprId| {
            let expr = self.expression(syntax);
            Argument { syntax, expr, value: self.as_value(expr) }
        };
        let arguments: SmallVec<[Argument; 4]> = arguments.iter().map(check).collect();
        if self.ast.damage.doubts(name.symbol) {
            return self.invalid();
        }
        let receiver_syntax = receiver.map(|receiver| &self.ast.exprs[receiver].kind);
        let tiers = match qualifier {
            Some(qualifier) => self.member_tiers(qualifier, receiver_syntax, name.symbol),
            None => self.plain_tiers(name.symbol),
        };
        if tiers.0.is_empty() {
            return match qualifier {
                // It may be a constructor whose keyword is misspelt.
                _ if self.is_distrusted(name.symbol) => self.invalid(),
                Some(qualifier) => self.unknown_member(qualifier, name, true),
                None => self.unknown_function(name),
            };
        }
        let Some(function) = self.resolve(name, &tiers.0, &arguments) else { return self.invalid() };
        self.refer(name.span, Entity::Function(function));
        self.require_library_function(function, name.span);
        if !self.program.functions[function].is_defined {
            self.tables.first_calls.entry(function).or_insert(name.span);
        }
        let object = if let Some(Qualifier::Value(object)) = qualifier { Some(object) } else { None };
        let binding =
            self.binding(function, object, matches!(receiver_syntax, Some(Syntax::Super)), name.span);
        let callee = &self.program.functions[function];
        let ty = match (binding, callee.owner) {
            (Binding::New, Owner::Class(class)) => Type::of(Base::Class(class)),
            _ => callee.result,
        };
        if let (Owner::Function(_), Some(caller)) = (callee.owner, self.context.function) {
            self.program.functions[caller].nested_callees.push(function);
        }
        let arguments = arguments
            .iter()
            .enumerate()
            .map(|(index, argument)| self.pass(function, index, argument))
            .collect();
        let place = if let Binding::Virtual(_) | Binding::Exact(_) = binding { at } else { name.span };
        let call = self.push(ExprKind::Call { function, binding, arguments }, ty, place);
        match (object, binding) {
            (Some(object), Binding::Static) => self.push(ExprKind::Comma(object, call), ty, at),
            _ => call,
        }
    }

    fn pass(&mut self, function: FunctionId, index: usize, argument: &Argument) -> ExprId {
        let parameter = &self.program.variables[self.program.functions[function].parameters[index]];
        let (ty, span) = (parameter.ty, self.span_of(argument.syntax));
        if parameter.kind != VariableKind::ByRef {
            return self.convert(argument.value, ty);
        }
        let place = self.writable(argument.expr, span, Write::TakeAddress);
        self.push(ExprKind::Address(place), ty.pointer(), span)
    }

    fn binding(&mut self, id: FunctionId, object: Option<ExprId>, is_super: bool, name: Span) -> Binding {
        let function = &self.program.functions[id];
        match (function.kind, object) {
            (FunctionKind::Static | FunctionKind::Library(_), _) => Binding::Static,
            (FunctionKind::Constructor, None) => Binding::New,
            (FunctionKind::Constructor | FunctionKind::Destructor, Some(this)) => {
                self.require(Feature::Chaining, name);
                Binding::Exact(this)
            }
            (_, Some(this)) if is_super => {
                if !function.is_defined {
                    let message = format!("`{}` has no body for `super` to call", self.describe(id));
                    self.report(
                        Diagnostic::new(Code::AbstractUse, name, message)
                            .related(function.name.span, "declared here"),
                    );
                }
                Binding::Exact(this)
            }
            _ => {
                let bind = if function.is_virtual() { Binding::Virtual } else { Binding::Exact };
                bind(object.unwrap_or_else(|| self.this(name)))
            }
        }
    }
}
