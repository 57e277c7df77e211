//! What a name, or a member after a dot, refers to.
//!
//! A bare name is a local, then a member of the type that the code is in, then a top-level variable. In 2027
//! one that is none of those may be a function or a case, which waits as a draft for the type that is expected.

use std::rc::Rc;

use oedc_quads::{ClassId, Const, RefType};
use oedc_syntax::ast::{self, ExprKind as Syntax, Name, Symbol};
use oedc_syntax::{Code, Diagnostic, Span, with_stack};

use crate::calls::Callee;
use crate::state::{Checker, Definition, Draft, Entity, Qualifier, Receiver, Sketch};
use crate::typed::{Access, Base, EnumId, ExprId, ExprKind, Owner, Type, VariableId, VariableKind};

impl Checker<'_> {
    pub(crate) fn this(&mut self, at: Span) -> ExprId {
        match (self.context.class, self.environment.home) {
            (Some(class), _) if self.context.has_this => {
                self.note_use_of_this();
                self.push(ExprKind::This, Type::of(Base::Class(class)), at)
            }
            (_, Owner::Data(_)) if self.context.has_this => {
                let this = self.scopes.variables[&self.program.symbols.intern("this")];
                self.local(this, at)
            }
            (_, home) => {
                let place = if let Owner::Class(_) | Owner::Data(_) = home {
                    "in a static member"
                } else {
                    "outside a class"
                };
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

    pub(crate) fn can_access(&self, access: Access, owner: Owner) -> bool {
        let home = self.context.class.map_or(self.environment.home, Owner::Class);
        // All the copies of a generic type were written as one.
        let written =
            |owner| self.on_demand.origins.get(&owner).map_or(owner, |&generic| Owner::Generic(generic));
        match (access, owner, home) {
            // What is private to the prelude is never found from outside it.
            (Access::Public, ..) | (_, Owner::Prelude, _) => true,
            (Access::Protected, Owner::Class(owner), Owner::Class(class))
                if self.program.is_instance(class, RefType::Class(owner)) =>
            {
                true
            }
            _ => written(home) == written(owner),
        }
    }

    pub(crate) fn inaccessible(&self, what: &str, access: Access, at: Span, declared: Span) -> Diagnostic {
        let word = if access == Access::Private { "private" } else { "protected" };
        Diagnostic::new(Code::Inaccessible, at, format!("`{what}` is {word}"))
            .related(declared, "declared here")
    }

    pub(crate) fn field_of(&self, class: ClassId, symbol: Symbol) -> Option<VariableId> {
        self.program
            .ancestry(class)
            .find_map(|class| self.tables.variables.get(&(Owner::Class(class), symbol)).copied())
    }

    /// Whether something that this top-level item declares is visible here.
    pub(crate) fn is_declared_by_now(&self, item: u32) -> bool {
        !self.standard.dialect().declares_before_use() || item <= self.context.item
    }

    pub(crate) fn variable_named(&self, symbol: Symbol) -> Option<VariableId> {
        if let Some(&local) = self.scopes.variables.get(&symbol) {
            return Some(local);
        }
        let field = match self.context.class {
            Some(class) => self.field_of(class, symbol),
            None => self.data_variable(self.home_type(), symbol),
        };
        let is_accessible = |&id: &VariableId| {
            self.can_access(self.program.variables[id].access, self.program.variables[id].owner)
        };
        let top_level = || {
            let id = self.tables.variables.get(&(self.environment.package, symbol)).copied();
            id.filter(|&id| self.is_declared_by_now(self.program.variables[id].item))
        };
        field.filter(is_accessible).or_else(top_level).or(field)
    }

    /// The record or union that the code is in, or else a type that has no members.
    fn home_type(&self) -> Type {
        if let Owner::Data(id) = self.environment.home { self.program.data[id].ty } else { Type::VOID }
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
        match self.variable_named(name.symbol) {
            Some(id) => self.bare_variable(id, name).into(),
            None => self.function_or_case(
                Callee { receiver: None, name, type_arguments: &[], at: name.span },
                None,
                syntax,
            ),
        }
    }

    pub(crate) fn bare_variable(&mut self, id: VariableId, name: Name) -> ExprId {
        let variable = &self.program.variables[id];
        match (variable.kind, variable.owner, self.context.has_this) {
            (VariableKind::Field, Owner::Data(_), true) => {
                let this = self.this(name.span);
                return self.data_field(this, id, name, name.span);
            }
            (VariableKind::Field, _, true) => self.note_use_of_this(),
            (VariableKind::Field | VariableKind::Static, ..) => {}
            _ => {
                self.refer(name.span, Entity::Variable(id));
                return self.local(id, name.span);
            }
        }
        self.variable(id, name, self.context.has_this)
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
        if !self.can_access(variable.access, variable.owner) {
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

    pub(crate) fn qualifier(&mut self, syntax: ast::ExprId, dot: Span) -> Qualifier {
        let ast::Expr { ref kind, at, span } = self.ast.exprs[syntax];
        let name = match kind {
            &Syntax::Name(symbol) => Some((Name { symbol, span: at }, &[][..])),
            Syntax::Applied(applied) if applied.object.is_none() => {
                Some((applied.name, &applied.arguments[..]))
            }
            _ => None,
        };
        let name = name.filter(|(name, _)| self.variable_named(name.symbol).is_none());
        let qualifier =
            match name.and_then(|(name, arguments)| Some((self.definition(name.symbol)?, name, arguments))) {
                Some((Definition::Generic(generic), name, [])) => {
                    self.refer(name.span, Entity::Generic(generic));
                    Qualifier::Generic(generic)
                }
                Some((_, name, arguments)) => {
                    let was_a_type = self.tables.system_is_a_type;
                    let ty = self.applied_type(name, arguments);
                    self.tables.system_is_a_type =
                        was_a_type || !arguments.is_empty() && self.tables.system_is_a_type;
                    Qualifier::Type(ty)
                }
                None => Qualifier::Value(self.value(syntax), span),
            };
        let (ty, is_value) = (self.qualifier_type(qualifier), matches!(qualifier, Qualifier::Value(..)));
        if let Some(recorder) = self.recorder.as_mut().filter(|_| self.environment.package == Owner::Program)
        {
            recorder.receivers.push(Receiver { dot: dot.start, ty, is_value, from: self.environment.home });
        }
        qualifier
    }

    /// A generic type without its arguments counts as one that has no members.
    pub(crate) fn qualifier_type(&self, qualifier: Qualifier) -> Type {
        match qualifier {
            Qualifier::Type(ty) => ty,
            Qualifier::Generic(_) => Type::VOID,
            Qualifier::Value(value, _) => self.type_of(value),
        }
    }

    pub(crate) fn member(
        &mut self,
        object: ast::ExprId,
        name: Name,
        dot: Span,
        syntax: ast::ExprId,
    ) -> Draft {
        let qualifier = self.qualifier(object, dot);
        match self.variable_member(qualifier, name, dot) {
            Some(member) => member.into(),
            None => self.function_or_case(
                Callee { receiver: Some(object), name, type_arguments: &[], at: dot },
                Some(qualifier),
                syntax,
            ),
        }
    }

    /// A member that is not a function.
    pub(crate) fn variable_member(&mut self, qualifier: Qualifier, name: Name, dot: Span) -> Option<ExprId> {
        let ty = self.qualifier_type(qualifier);
        let name_type = if self.is_2027() { Type::STRING } else { Type::CHARS };
        match (ty.base, ty.depth, qualifier) {
            _ if self.ast.damage.doubts(name.symbol) => Some(self.invalid()),
            (Base::Class(class), 0, _) => {
                self.field_of(class, name.symbol).map(|id| self.field(qualifier, id, name, dot))
            }
            (Base::Enum(id), 0, Qualifier::Type(_)) => self.enum_member(id, name),
            (Base::Enum(_), 0, Qualifier::Value(value, _)) => match self.program.name(name) {
                "value" => Some(self.push(ExprKind::EnumValue(value), Type::INT, dot)),
                "name" => Some(self.push(ExprKind::EnumName(value), name_type, dot)),
                _ => None,
            },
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

    pub(crate) fn enum_member(&mut self, id: EnumId, name: Name) -> Option<ExprId> {
        let ordinal = *self.tables.enum_members.get(&(id, name.symbol))?;
        self.refer(name.span, Entity::EnumMember(id, ordinal));
        Some(self.push(ExprKind::Const(Const::Int(ordinal as i64)), Type::of(Base::Enum(id)), name.span))
    }
}
