//! What a name, or a member after a dot, refers to.

use oedc_quads::{ClassId, Const};
use oedc_syntax::ast::{self, ExprKind as Syntax, Name, Symbol};
use oedc_syntax::{Code, Diagnostic, Feature, Span, with_stack};

use crate::state::{Checker, Entity, Receiver};
use crate::typed::{Access, Base, EnumId, ExprId, ExprKind, Owner, Type, VariableId, VariableKind};

/// What stands before a dot.
#[derive(Clone, Copy)]
pub(crate) enum Qualifier {
    Type(Type),
    Value(ExprId),
}

impl Checker<'_> {
    pub(crate) fn this(&mut self, at: Span) -> ExprId {
        match self.context.class {
            Some(class) if self.context.has_this => {
                self.push(ExprKind::This, Type::of(Base::Class(class)), at)
            }
            class => {
                let place = if class.is_some() { "in a static member" } else { "outside a class" };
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
        let Base::Class(class) = self.type_of(this).base else { return this };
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
        match (access, owner, self.context.class) {
            (Access::Public, ..) => true,
            (Access::Protected, Owner::Class(owner), Some(class)) => {
                self.program.is_instance(class, oedc_quads::RefType::Class(owner))
            }
            (_, _, class) => class.map(Owner::Class) == Some(owner),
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
        !self.dialect.declares_before_use() || item <= self.context.item
    }

    pub(crate) fn variable_named(&self, symbol: Symbol) -> Option<VariableId> {
        if let Some(&local) = self.scopes.variables.get(&symbol) {
            return Some(local);
        }
        let field = self.context.class.and_then(|class| self.field_of(class, symbol));
        let is_accessible = |&id: &VariableId| {
            self.can_access(self.program.variables[id].access, self.program.variables[id].owner)
        };
        let top_level = || {
            let id = self.tables.variables.get(&(Owner::Program, symbol)).copied();
            id.filter(|&id| self.is_declared_by_now(self.program.variables[id].item))
        };
        field.filter(is_accessible).or_else(top_level).or(field)
    }

    pub(crate) fn name(&mut self, name: Name) -> ExprId {
        if self.ast.damage.doubts(name.symbol) && !self.scopes.variables.contains_key(&name.symbol) {
            return self.invalid();
        }
        let Some(id) = self.variable_named(name.symbol) else { return self.unknown_name(name) };
        let variable = &mut self.program.variables[id];
        if let (Owner::Function(owner), Some(here)) = (variable.owner, self.context.function)
            && owner != here
        {
            variable.may_be_read_early |= self.scopes.has_seen_prototype;
            self.program.functions[here].captures.push(id);
        }
        self.variable(id, name, self.context.has_this)
    }

    fn variable(&mut self, id: VariableId, name: Name, has_object: bool) -> ExprId {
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
        let ast::Expr { ref kind, at, .. } = self.ast.exprs[syntax];
        let named = match *kind {
            Syntax::Name(symbol) if self.variable_named(symbol).is_none() => {
                self.tables.types.get(&symbol).copied()
            }
            _ => None,
        };
        let qualifier = match named {
            Some(base) => {
                self.refer(at, Entity::Type(base));
                if base == Base::Class(self.system()) {
                    self.require(Feature::System, at);
                }
                Qualifier::Type(Type::of(base))
            }
            None => Qualifier::Value(self.value(syntax)),
        };
        let (ty, is_value) = (self.qualifier_type(qualifier), named.is_none());
        if let Some(recorder) = &mut self.recorder {
            recorder.receivers.push(Receiver { dot: dot.start, ty, is_value, from: self.context.class });
        }
        qualifier
    }

    pub(crate) fn qualifier_type(&self, qualifier: Qualifier) -> Type {
        match qualifier {
            Qualifier::Type(ty) => ty,
            Qualifier::Value(value) => self.type_of(value),
        }
    }

    pub(crate) fn member(&mut self, object: ast::ExprId, name: Name, dot: Span) -> ExprId {
        let qualifier = self.qualifier(object, dot);
        let ty = self.qualifier_type(qualifier);
        let found = match (ty.base, ty.depth, qualifier) {
            _ if self.ast.damage.doubts(name.symbol) => Some(self.invalid()),
            (Base::Class(class), 0, _) => {
                self.field_of(class, name.symbol).map(|id| self.field(qualifier, id, name, dot))
            }
            (Base::Enum(id), 0, Qualifier::Type(_)) => self.enum_member(id, name),
            (Base::Enum(_), 0, Qualifier::Value(value)) => match self.program.name(name) {
                "value" => Some(self.push(ExprKind::EnumValue(value), Type::INT, dot)),
                "name" => Some(self.push(ExprKind::EnumName(value), Type::STRING, dot)),
                _ => None,
            },
            _ => None,
        };
        found.unwrap_or_else(|| self.unknown_member(qualifier, name, false))
    }

    fn field(&mut self, qualifier: Qualifier, id: VariableId, name: Name, dot: Span) -> ExprId {
        let member = self.variable(id, name, matches!(qualifier, Qualifier::Value(_)));
        let ty = self.type_of(member);
        match (qualifier, self.program.variables[id].kind) {
            (Qualifier::Value(object), VariableKind::Field) => {
                self.push(ExprKind::Field { object, field: id }, ty, dot)
            }
            (Qualifier::Value(object), _) => self.push(ExprKind::Through { object, member }, ty, dot),
            (Qualifier::Type(_), _) => member,
        }
    }

    fn enum_member(&mut self, id: EnumId, name: Name) -> Option<ExprId> {
        let ordinal = *self.tables.enum_members.get(&(id, name.symbol))?;
        self.refer(name.span, Entity::EnumMember(id, ordinal));
        Some(self.push(ExprKind::Const(Const::Int(ordinal as i64)), Type::of(Base::Enum(id)), name.span))
    }
}
