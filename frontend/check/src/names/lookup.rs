//! What a name, or a member after a dot, refers to.
//!
//! A bare name is a local, then a member of a type that the code is in, then a top-level variable: the
//! package's own, or an imported one. In 2027 one that is none of those may be a function or a case, which waits as a draft for the type that is expected.

use std::rc::Rc;

use oedc_quads::ClassId;
use oedc_syntax::ast::{self, Name, Symbol};
use oedc_syntax::{Code, Diagnostic, Span, with_stack};

use crate::calls::Callee;
use crate::state::{Checker, Draft, Entity, Qualifier, Sketch};
use crate::typed::{Access, Base, ExprId, ExprKind, Owner, Type, Variable, VariableId, VariableKind};

impl Checker<'_> {
    pub(crate) fn this(&mut self, at: Span) -> ExprId {
        match (self.context.class, self.environment.home) {
            (Some(class), _) if self.context.has_this => {
                self.note_use_of_this();
                self.push(ExprKind::This, Type::of(Base::Class(class)), at)
            }
            (_, Owner::Data(_) | Owner::Enum(_)) if self.context.has_this => {
                let this = self.scopes.variables[&self.program.symbols.intern("this")];
                self.local(this, at)
            }
            (_, home) => {
                let place = if home.is_top_level() { "outside a class" } else { "in a static member" };
                self.fail(Diagnostic::new(
                    Code::NeedsObject,
                    at,
                    format!("there is no `{}` {place}", self.sources.text(at)),
                ))
            }
        }
    }

    pub(crate) fn super_value(&mut self, at: Span) -> ExprId {
        let this = self.this(at);
        let class = match self.type_of(this).base {
            Base::Class(class) => class,
            Base::Error => return this,
            _ => {
                return self.fail(Diagnostic::new(
                    Code::NeedsObject,
                    at,
                    "there is no `super`, since a record or union extends nothing",
                ));
            }
        };
        match self.program.classes[class].parent {
            Some(_) if !self.program.classes[class].later_parents.is_empty() => {
                self.super_of_several(class, at)
            }
            Some(parent) => self.push(ExprKind::This, Type::of(Base::Class(parent)), at),
            None if self.tables.has_broken_hierarchy => self.invalid(),
            None => {
                let name = self.program.name(self.program.classes[class].name);
                self.fail(Diagnostic::new(
                    Code::NeedsObject,
                    at,
                    format!("there is no `super`, since `{name}` extends no class"),
                ))
            }
        }
    }

    pub(crate) fn field_of(&self, class: ClassId, symbol: Symbol) -> Option<VariableId> {
        self.fields_named(&[class], symbol).first().copied()
    }

    /// Whether something that this top-level item declares is visible here.
    pub(crate) fn is_declared_by_now(&self, item: u32) -> bool {
        !self.standard.dialect().declares_before_use() || item <= self.context.item
    }

    pub(crate) fn variable_named(&self, symbol: Symbol) -> Option<VariableId> {
        if let Some(&local) = self.scopes.variables.get(&symbol) {
            return Some(local);
        }
        let field = self.homes().find_map(|home| self.variable_in_scope(home, symbol));
        let top_level = || {
            let id = self.tables.variables.get(&(self.environment.package, symbol)).copied();
            id.filter(|&id| self.is_declared_by_now(self.program.variables[id].item))
        };
        let imported = || self.imported_variables(symbol).next();
        field.filter(|&id| self.can_use_variable(id)).or_else(top_level).or_else(imported).or(field)
    }

    /// A package's variable, or a field or static variable that a type has.
    pub(crate) fn variable_in_scope(&self, scope: Owner, symbol: Symbol) -> Option<VariableId> {
        match scope {
            Owner::Class(class) => self.field_of(class, symbol),
            Owner::Data(id) => self.data_variable(self.program.data[id].ty, symbol),
            _ => self.tables.variables.get(&(scope, symbol)).copied(),
        }
    }

    /// Any name that the package declares itself hides them.
    fn imported_variables(&self, symbol: Symbol) -> impl Iterator<Item = VariableId> {
        let own = (self.environment.package, symbol);
        let is_hidden = move || {
            self.tables.functions.contains_key(&own)
                || self.tables.types.contains_key(&own)
                || self.tables.bare_constructors.contains_key(&own)
        };
        let all = self
            .open_imports()
            .iter()
            .filter_map(move |&package| self.tables.variables.get(&(package, symbol)).copied());
        all.filter(move |&id| self.program.variables[id].access == Access::Public && !is_hidden())
    }

    /// A static variable of a record or union, or a field of any of its cases.
    pub(crate) fn data_variable(&self, ty: Type, symbol: Symbol) -> Option<VariableId> {
        let id = self.program.shapes.data(ty)?;
        let mut fields = self.program.data[id].cases.iter().flat_map(|case| &case.fields).copied();
        let field = fields.find(|&field| self.program.variables[field].name.symbol == symbol);
        field.or_else(|| self.tables.variables.get(&(Owner::Data(id), symbol)).copied())
    }

    pub(crate) fn name(&mut self, name: Name, syntax: ast::ExprId) -> Draft {
        if self.ast.damage.doubts(name.symbol) && !self.scopes.variables.contains_key(&name.symbol) {
            return self.invalid().into();
        }
        if let Some(member) = self.own_enum_member(name) {
            return member.into();
        }
        match self.variable_named(name.symbol) {
            Some(id) => self.bare_variable(id, name).into(),
            None => self.function_or_case(
                Callee { receiver: None, name, type_arguments: &[], at: name.span },
                None,
                syntax,
            ),
        }
    }

    /// In an extension of an enum, its members need nothing before them, nor do `value` and `name`.
    fn own_enum_member(&mut self, name: Name) -> Option<ExprId> {
        let Owner::Enum(id) = self.environment.home else { return None };
        (!self.scopes.variables.contains_key(&name.symbol)).then_some(())?;
        self.member_of_enum_type(id, name).or_else(|| {
            let this = (self.context.has_this && ["value", "name"].contains(&self.program.name(name)))
                .then(|| self.this(name.span))?;
            self.member_of_enum_value(id, this, name, name.span)
        })
    }

    pub(crate) fn bare_variable(&mut self, id: VariableId, name: Name) -> ExprId {
        if let Some(error) = self.ambiguous_bare_field(id, name) {
            return error;
        }
        let Variable { kind, owner, .. } = self.program.variables[id];
        // A nested type has no outer object.
        let is_own = || {
            !self.tables.has_inner_types
                || self.with_ancestors_of(self.environment.home).any(|home| home == owner)
        };
        let has_object = kind == VariableKind::Field && self.context.has_this && is_own();
        match (kind, owner) {
            (VariableKind::Field, Owner::Data(_)) if has_object => {
                let this = self.this(name.span);
                return self.data_field(this, id, name, name.span);
            }
            (VariableKind::Field, _) if has_object => self.note_use_of_this(),
            (VariableKind::Static, Owner::Package(_)) if owner != self.environment.package => {
                let place =
                    |id: VariableId| (self.program.variables[id].owner, self.program.variables[id].name.span);
                if let [first, second] =
                    self.imported_variables(name.symbol).take(2).map(place).collect::<Vec<_>>()[..]
                {
                    self.ambiguous_import(name, [first, second]);
                    return self.invalid();
                }
            }
            (VariableKind::Field | VariableKind::Static, _) => {}
            _ => {
                self.refer(name.span, Entity::Variable(id));
                return self.local(id, name.span);
            }
        }
        self.variable(id, name, has_object)
    }

    /// A name or a member that is no variable.
    pub(crate) fn function_or_case(
        &mut self,
        callee: Callee,
        qualifier: Option<Qualifier>,
        syntax: ast::ExprId,
    ) -> Draft {
        let call = self.is_2027().then(|| self.call_site(callee, qualifier, false));
        let may_be_case = qualifier.is_none() && self.tables.cases.contains(&callee.name.symbol);
        match (call.filter(|call| may_be_case || !call.tiers.is_empty()), qualifier) {
            (Some(call), _) => self.open(Sketch::Name(Rc::new(call)), syntax),
            (None, Some(qualifier)) => self.unknown_member(qualifier, callee.name, false).into(),
            (None, None) => self.unknown_name(callee.name).into(),
        }
    }

    pub(crate) fn variable(&mut self, id: VariableId, name: Name, has_object: bool) -> ExprId {
        self.refer(name.span, Entity::Variable(id));
        self.program.variables[id].is_read = true;
        if self.program.variables[id].is_final {
            with_stack(|| self.check_outer_variable(id));
        }
        let variable = &self.program.variables[id];
        let spelling = self.program.name(name);
        if !self.can_use_variable(id) {
            return self.fail(self.inaccessible(spelling, variable.access, name.span, variable.name.span));
        } else if variable.kind == VariableKind::Field && !has_object {
            let error = Diagnostic::new(
                Code::NeedsObject,
                name.span,
                format!("the field `{spelling}` needs an object"),
            );
            return self.fail(error.related(variable.name.span, "it is not `static`"));
        }
        self.push(ExprKind::Variable(id), variable.ty, name.span)
    }

    pub(crate) fn member(
        &mut self,
        object: ast::ExprId,
        name: Name,
        dot: Span,
        syntax: ast::ExprId,
    ) -> Draft {
        let qualifier = self.qualifier(object, dot);
        self.member_of(qualifier, object, name, &[], syntax)
    }

    /// `syntax` is the whole of `object.name<type_arguments>`, and `qualifier` what the object is.
    pub(super) fn member_of(
        &mut self,
        qualifier: Qualifier,
        object: ast::ExprId,
        name: Name,
        type_arguments: &[ast::TypeName],
        syntax: ast::ExprId,
    ) -> Draft {
        let at = self.ast.exprs[syntax].at;
        match type_arguments.is_empty().then(|| self.variable_member(qualifier, name, at)).flatten() {
            Some(member) => member.into(),
            None => self.function_or_case(
                Callee { receiver: Some(object), name, type_arguments, at },
                Some(qualifier),
                syntax,
            ),
        }
    }

    /// A member that is not a function.
    pub(crate) fn variable_member(&mut self, qualifier: Qualifier, name: Name, dot: Span) -> Option<ExprId> {
        let ty = self.qualifier_type(qualifier);
        match (ty.base, ty.depth, qualifier) {
            _ if self.ast.damage.doubts(name.symbol) => Some(self.invalid()),
            (Base::Class(_), 0, _) => {
                let classes = self.searched_classes(qualifier);
                let id = *self.fields_named(&classes, name.symbol).first()?;
                Some(
                    self.ambiguous_field(&classes, id, name)
                        .unwrap_or_else(|| self.field(qualifier, id, name, dot)),
                )
            }
            (.., Qualifier::Package(package)) => {
                self.variable_in_scope(package, name.symbol).map(|id| self.variable(id, name, false))
            }
            (Base::Enum(id), 0, _) => {
                let built_in = match qualifier {
                    Qualifier::Value(value, _) => self.member_of_enum_value(id, value, name, dot),
                    _ => self.member_of_enum_type(id, name),
                };
                built_in.or_else(|| {
                    self.variable_in_scope(Owner::Enum(id), name.symbol)
                        .map(|id| self.field(qualifier, id, name, dot))
                })
            }
            _ => match (self.data_variable(ty, name.symbol), qualifier) {
                (Some(id), Qualifier::Value(value, _))
                    if self.program.variables[id].kind == VariableKind::Field =>
                {
                    Some(self.data_field(value, id, name, dot))
                }
                (Some(id), _) => Some(self.field(qualifier, id, name, dot)),
                (None, Qualifier::Value(value, _)) => self.built_in_member(value, name, dot),
                (None, _) => None,
            },
        }
    }

    fn field(&mut self, qualifier: Qualifier, id: VariableId, name: Name, dot: Span) -> ExprId {
        let member = self.variable(id, name, matches!(qualifier, Qualifier::Value(..)));
        let ty = self.type_of(member);
        match (qualifier, self.program.variables[id].kind) {
            (Qualifier::Value(object, _), VariableKind::Field) => {
                self.push(ExprKind::Field { object, field: id }, ty, dot)
            }
            (Qualifier::Value(object, _), _) => self.push(ExprKind::Through { object, member }, ty, dot),
            _ => member,
        }
    }
}
