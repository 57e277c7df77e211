//! What stands before a dot: a package, a type or a value. A variable hides a type or a package of its name.

use oedc_syntax::ast::{self, ExprKind as Syntax, Name, TypeName};
use oedc_syntax::{Span, with_stack};

use crate::state::{Checker, Draft, Qualifier, Receiver};
use crate::typed::Type;

impl Checker<'_> {
    pub(crate) fn qualifier(&mut self, syntax: ast::ExprId, dot: Span) -> Qualifier {
        let ast::Expr { ref kind, at, span } = self.ast.exprs[syntax];
        let (object, name, arguments) = match kind {
            &Syntax::Name(symbol) => (None, Some(Name { symbol, span: at }), &[][..]),
            &Syntax::Member { object, name } => (Some(object), Some(name), &[][..]),
            Syntax::Applied(applied) => (applied.object, Some(applied.name), &applied.arguments[..]),
            _ => (None, None, &[][..]),
        };
        let scope = object.map(|object| with_stack(|| self.qualifier(object, at)));
        let qualifier =
            name.and_then(|name| self.static_qualifier(scope, name, arguments)).unwrap_or_else(|| {
                let draft = match (object.zip(scope), name) {
                    (Some((object, scope)), Some(name)) => Draft {
                        syntax: Some(syntax),
                        ..self.member_of(scope, object, name, arguments, syntax)
                    },
                    _ if matches!(kind, Syntax::Super) => self.super_qualifier(at).into(),
                    _ => self.draft(syntax),
                };
                Qualifier::Value(self.settled_value(draft, None), span)
            });
        let (ty, is_value) = (self.qualifier_type(qualifier), matches!(qualifier, Qualifier::Value(..)));
        let (is_own, from) = (!self.is_in_library_code(), self.environment.home);
        if let Some(recorder) = self.recorder.as_mut().filter(|_| is_own) {
            recorder.receivers.push(Receiver { dot: dot.start, ty, is_value, from });
        }
        qualifier
    }

    /// The type or package that `scope.name<arguments>` names, if it names one.
    pub(crate) fn static_qualifier(
        &mut self,
        scope: Option<Qualifier>,
        name: Name,
        arguments: &[TypeName],
    ) -> Option<Qualifier> {
        let found = match scope {
            None if self.variable_named(name.symbol).is_some() => None,
            None => self.find_type(name.symbol),
            Some(scope) => {
                let owner = self
                    .scope_of(scope)
                    .filter(|&owner| self.variable_in_scope(owner, name.symbol).is_none())?;
                self.type_in(owner, name.symbol)
            }
        };
        Some(self.meaning(found?, scope, name, arguments))
    }

    /// A package, or a generic type without its arguments, counts as a type that has no members.
    pub(crate) fn qualifier_type(&self, qualifier: Qualifier) -> Type {
        match qualifier {
            Qualifier::Type(ty) => ty,
            Qualifier::Generic(_) | Qualifier::Package(_) => Type::VOID,
            Qualifier::Value(value, _) => self.type_of(value),
        }
    }
}
