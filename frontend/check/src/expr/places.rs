//! Assignment, and what may be assigned to, passed `byref` or given to `&`.
//!
//! An l-value is a root, which is a variable, a field or what a pointer leads to, and then a path of parts
//! and elements. A change at the end of the path is a change of the root, so it is the root that must allow it.
//!
//! ```text
//! shelf.books[i].title      root: the field `shelf.books`      path: [i], .title
//! ```

use oedc_syntax::ast::{self, ExprKind as Syntax};
use oedc_syntax::{Code, Diagnostic, Span, with_stack};

use crate::state::Checker;
use crate::typed::{Base, ExprId, ExprKind, Fixity, Form, FunctionKind, Type, VariableId, VariableKind};
use crate::types::conversion::Usage;

/// What is about to be done to an l-value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Write {
    Assign,
    Update,
    /// It is passed `byref`.
    Lend,
    TakeAddress,
}

impl Checker<'_> {
    pub(crate) fn is_lvalue(&self, expr: ExprId) -> bool {
        let root = self.root_of(expr);
        match self.variable_in(root) {
            Some(variable) => self.program.variables[variable].length.is_none(),
            None => {
                matches!(
                    self.program.exprs[root].kind,
                    ExprKind::Deref(_) | ExprKind::Element { .. } | ExprKind::Slot(_)
                ) || self.can_change_element(root)
            }
        }
    }

    /// An l-value, what it is a part or an element of, and so on to its root. A string's bytes are no l-values.
    /// It stops at an `operator []`, whose call has asked to change all that comes before.
    pub(crate) fn path_of(&self, expr: ExprId) -> impl Iterator<Item = ExprId> {
        std::iter::successors(Some(expr), |&step| match self.program.exprs[step].kind {
            ExprKind::Part(whole, _) => Some(whole),
            ExprKind::Item { sequence, .. } => {
                Some(sequence).filter(|&sequence| self.type_of(sequence) != Type::STRING)
            }
            _ => None,
        })
    }

    pub(crate) fn root_of(&self, expr: ExprId) -> ExprId {
        self.path_of(expr).last().unwrap_or(expr)
    }

    pub(super) fn assign(&mut self, target_syntax: ast::ExprId, value: ast::ExprId, at: Span) -> ExprId {
        if let Syntax::Tuple(_) = self.ast.exprs[target_syntax].kind {
            return self.assign_parts(target_syntax, value, at);
        }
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
        let place = self.for_change(place, span);
        if self.type_of(place).is_error() {
            return place;
        }
        if !self.is_lvalue(place) {
            return self.fail(self.not_an_lvalue(place, span, write));
        }
        let root = self.root_of(place);
        let fixed_field = self
            .path_of(place)
            .find_map(|step| self.record_field(step).filter(|&field| self.program.variables[field].is_final));
        if write == Write::TakeAddress {
            self.note_pointer_through_slots(root);
        }
        let Some(id) = fixed_field.or(self.variable_in(root)) else { return place };
        if let Some(error) = self.change_of_copy(id, span) {
            return self.fail(error);
        }
        self.note_change(id, place, write);
        let variable = &self.program.variables[id];
        let is_first_value = write == Write::Assign && fixed_field.is_none() && self.initialises_final(place);
        if !(variable.is_final || variable.fixity.is_some()) || is_first_value {
            return place;
        }
        self.fail(self.change_of_final(id, span, write, root == place))
    }

    /// A pointer to an element that an `operator []` gives may lead into the variable that is indexed.
    fn note_pointer_through_slots(&mut self, mut root: ExprId) {
        while let ExprKind::Slot(call) = self.program.exprs[root].kind
            && let Some(whole) = self.program.indexed_by(call)
        {
            root = self.root_of(whole);
            self.variable_in(root).into_iter().for_each(|id| self.note_change(id, whole, Write::TakeAddress));
        }
    }

    fn record_field(&self, step: ExprId) -> Option<VariableId> {
        let ExprKind::Part(whole, index) = self.program.exprs[step].kind else { return None };
        Some(self.program.data[self.program.shapes.data(self.type_of(whole))?].cases[0].fields[index])
    }

    /// Lowering keeps a local in registers, and borrows from it, as far as these notes allow.
    fn note_change(&mut self, id: VariableId, place: ExprId, write: Write) {
        let is_in_array =
            self.path_of(place).any(|step| matches!(self.program.exprs[step].kind, ExprKind::Item { .. }));
        let is_elsewhere = self.local_owner() != self.program.variables[id].owner;
        let variable = &mut self.program.variables[id];
        let is_lent_value = write == Write::Lend && variable.ty.is_value();
        variable.is_changed = true;
        variable.is_lent |= is_lent_value && !is_in_array;
        variable.is_aliased |=
            is_elsewhere || write == Write::TakeAddress || (write == Write::Lend && !is_lent_value);
        self.program.keeps_references |= write == Write::TakeAddress && variable.kind == VariableKind::ByRef;
    }

    fn change_of_final(&self, id: VariableId, span: Span, write: Write, is_whole: bool) -> Diagnostic {
        let variable = &self.program.variables[id];
        let (name, ty) = (self.program.name(variable.name), self.type_name(variable.ty));
        let (message, help) = match (variable.fixity, write) {
            (Some(Fixity::Parameter), _) => (
                format!("`{name}` is passed by value, so it cannot be changed"),
                Some(format!(
                    "declare it `byref {ty} {name}` to change the caller's, or change a copy: `var mine = {name};`"
                )),
            ),
            (Some(Fixity::Receiver), _) => {
                ("this method cannot change `this`".into(), Some("declare the method `mutating`".into()))
            }
            (Some(Fixity::Bound), _) => (
                format!("`{name}` is the variable of a loop or a pattern, so it cannot be changed"),
                Some("to change an element, index what holds it".into()),
            ),
            (None, _) if !is_whole || (write == Write::Lend && variable.ty.is_value()) => {
                (format!("`{name}` is `final`, and no part of it can be changed"), None)
            }
            (None, Write::TakeAddress | Write::Lend) => {
                (format!("`{name}` is `final`, so it is never passed `byref` or to `&`"), None)
            }
            (None, _) => (format!("`{name}` is `final`, and cannot be assigned here"), None),
        };
        let error = Diagnostic::new(Code::FinalAssignment, span, message).maybe_help(help);
        if variable.fixity == Some(Fixity::Receiver) {
            error
        } else {
            error.related(variable.name.span, "declared here")
        }
    }

    /// `#(a, b) = value`.
    fn assign_parts(&mut self, syntax: ast::ExprId, value: ast::ExprId, at: Span) -> ExprId {
        let mut places = Vec::new();
        self.check_targets(syntax, &mut places);
        let value = self.draft(value);
        let natural = if places.contains(&None) { self.natural_type(value) } else { None };
        let mut targets = Vec::new();
        let ty = self.type_of_targets(syntax, natural, &mut places.into_iter(), &mut targets);
        let value = self.conform(value, ty, Usage::Assignment(at));
        self.push_unless_faulty(ExprKind::AssignParts { targets: targets.into(), value }, Type::VOID, at)
    }

    fn check_targets(&mut self, syntax: ast::ExprId, places: &mut Vec<Option<ExprId>>) {
        match self.ast.exprs[syntax].kind {
            Syntax::Tuple(ref parts) => {
                parts.iter().for_each(|&part| with_stack(|| self.check_targets(part, places)))
            }
            _ if self.is_wildcard(syntax) => places.push(None),
            _ => {
                let place = self.expression(syntax);
                places.push(Some(self.writable(place, self.span_of(syntax), Write::Assign)));
            }
        }
    }

    /// The tuple that the targets make. A `_` takes its type from the value's own.
    fn type_of_targets(
        &mut self,
        syntax: ast::ExprId,
        natural: Option<Type>,
        places: &mut impl Iterator<Item = Option<ExprId>>,
        targets: &mut Vec<(Option<ExprId>, Type)>,
    ) -> Type {
        let Syntax::Tuple(ref parts) = self.ast.exprs[syntax].kind else {
            let place = places.next().flatten();
            targets.push((place, place.map(|place| self.type_of(place)).or(natural).unwrap_or(Type::ANY)));
            return targets[targets.len() - 1].1;
        };
        let naturals =
            natural.and_then(|ty| self.program.shapes.tuple(ty)).map(<[Type]>::to_vec).unwrap_or_default();
        let part_type = |(index, &part): (usize, &ast::ExprId)| {
            with_stack(|| self.type_of_targets(part, naturals.get(index).copied(), places, targets))
        };
        let types: Vec<_> = parts.iter().enumerate().map(part_type).collect();
        self.make_type(Form::Tuple, &types, &[], self.span_of(syntax))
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
        let problem = match write {
            Write::TakeAddress => "has no address to take",
            Write::Lend => "cannot be changed",
            _ => "cannot be assigned to",
        };
        let root = self.root_of(expr);
        let error = |what: &str| Diagnostic::new(Code::NotAssignable, span, format!("{what} {problem}"));
        match (self.variable_in(root), &self.program.exprs[root].kind) {
            (Some(_), _) if write == Write::TakeAddress => {
                error("a whole array").help("its name alone gives a pointer to its first element")
            }
            (Some(_), _) if self.type_of(expr).base == Base::Char => {
                error("an array").help("copy text with `strcpy`")
            }
            (Some(_), _) => error("an array").help("assign its elements one by one"),
            (_, ExprKind::EnumValue(_) | ExprKind::EnumName(_)) => error("an enum's `value` or `name`"),
            (_, ExprKind::Item { .. }) => error("a byte of a string")
                .help("change `s.bytes()`, and make a string of it again with `text(…)`"),
            (_, ExprKind::Payload { .. }) => {
                error("a field of a union").help("assign the whole union a new case")
            }
            (_, ExprKind::Length(_)) => error("a length").help("use `push`, `pop`, `resize` or a slice"),
            _ if root != expr || write == Write::Lend => {
                error("a temporary value").help("put it in a variable first")
            }
            _ => error("this expression")
                .note("an l-value is a variable, a field, `*p` or `p[i]`")
                .maybe_help((write == Write::Assign).then(|| "to compare, write `==`".into())),
        }
    }
}
