//! Assignment, and what may be assigned to, passed `byref` or given to `&`.

use oedc_syntax::ast::{self, ExprKind as Syntax};
use oedc_syntax::{Code, Diagnostic, Span};

use crate::state::Checker;
use crate::typed::{Base, ExprId, ExprKind, FunctionKind, Owner, VariableId, VariableKind};
use crate::types::conversion::Usage;

/// What is about to be done to an l-value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Write {
    Assign,
    Update,
    TakeAddress,
}

impl Checker<'_> {
    pub(super) fn assign(&mut self, target_syntax: ast::ExprId, value: ast::ExprId, at: Span) -> ExprId {
        // Storing into a local does not count as a use of it.
        let named = match self.ast.exprs[target_syntax].kind {
            Syntax::Name(symbol) => self.scopes.variables.get(&symbol).copied(),
            _ => None,
        };
        let unread = named.filter(|&id| !self.program.variables[id].is_read);
        let target = self.expression(target_syntax);
        unread.into_iter().for_each(|id| self.program.variables[id].is_read = false);
        let is_typed = !self.type_of(target).is_error();
        let target = self.writable(target, self.span_of(target_syntax), Write::Assign);
        let ty = self.type_of(target);
        // In `f() = 1 ? a : b` an `==` was meant, and the right side is no expression of its own.
        let was_muted = self.context.is_muted;
        self.context.is_muted |= is_typed && ty.is_error();
        let value = self.expect(value, ty, Usage::Assignment(at));
        self.context.is_muted = was_muted;
        self.push_unless_faulty(ExprKind::Assign { target, value }, ty, at)
    }

    /// Gives the l-value back, or reports why it cannot be written.
    pub(crate) fn writable(&mut self, place: ExprId, span: Span, write: Write) -> ExprId {
        if self.type_of(place).is_error() {
            return place;
        }
        if !self.is_lvalue(place) {
            return self.fail(self.not_an_lvalue(place, span, write));
        }
        let Some(id) = self.variable_in(place) else { return place };
        let is_elsewhere =
            self.context.function.map(Owner::Function) != Some(self.program.variables[id].owner);
        self.program.variables[id].is_aliased |= write == Write::TakeAddress || is_elsewhere;
        let variable = &self.program.variables[id];
        if !variable.is_final || (write == Write::Assign && self.initialises_final(place)) {
            return place;
        }
        let name = self.program.name(variable.name);
        let message = match write {
            Write::TakeAddress => format!("`{name}` is `final`, so it is never passed `byref` or to `&`"),
            _ => format!("`{name}` is `final`, and cannot be assigned here"),
        };
        self.fail(
            Diagnostic::new(Code::FinalAssignment, span, message)
                .related(variable.name.span, "declared here"),
        )
    }

    /// Whether this is a field of `this`, without an initialiser, in a constructor of the field's class.
    fn initialises_final(&self, place: ExprId) -> bool {
        let field = self.own_field(place).map(|field| &self.program.variables[field]);
        let function = self.context.function.map(|function| &self.program.functions[function]);
        field.zip(function).is_some_and(|(field, function)| {
            function.kind == FunctionKind::Constructor
                && function.owner == field.owner
                && field.initialiser.is_none()
        })
    }

    /// The field of `this` that an expression is.
    pub(crate) fn own_field(&self, place: ExprId) -> Option<VariableId> {
        match self.program.exprs[place].kind {
            ExprKind::Variable(id) if self.program.variables[id].kind == VariableKind::Field => Some(id),
            ExprKind::Field { object, field }
                if matches!(self.program.exprs[object].kind, ExprKind::This) =>
            {
                Some(field)
            }
            _ => None,
        }
    }

    fn not_an_lvalue(&self, expr: ExprId, span: Span, write: Write) -> Diagnostic {
        let problem =
            if write == Write::TakeAddress { "has no address to take" } else { "cannot be assigned to" };
        let error = |what: &str| Diagnostic::new(Code::NotAssignable, span, format!("{what} {problem}"));
        match (self.variable_in(expr), &self.program.exprs[expr].kind) {
            (Some(_), _) if write == Write::TakeAddress => {
                error("a whole array").help("its name alone gives a pointer to its first element")
            }
            (Some(_), _) if self.type_of(expr).base == Base::Char => {
                error("an array").help("copy text with `strcpy`")
            }
            (Some(_), _) => error("an array").help("assign its elements one by one"),
            (_, ExprKind::EnumValue(_) | ExprKind::EnumName(_)) => error("an enum's `value` or `name`"),
            _ => error("this expression")
                .note("an l-value is a variable, a field, `*p` or `p[i]`")
                .maybe_help((write == Write::Assign).then(|| "to compare, write `==`".into())),
        }
    }
}
