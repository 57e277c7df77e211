//! Declares generic types and functions, and makes their copies.
//!
//! A generic function's header is declared once with open types, as a template for calls to be matched
//! against. A generic type has a template for each of its constructors, so that `Pair(1, "a")` can infer
//! the type's arguments as if they were a function's.

use std::rc::Rc;

use oedc_syntax::ast::{self, Declaration, Name, Symbol, TypeBase};
use oedc_syntax::{Code, Diagnostic, Span, limits};

use crate::declare::modifiers::Modifiers;
use crate::state::{Checker, Definition, Environment, Template, TypeSyntax, Use, Used};
use crate::typed::{Base, Form, FunctionId, FunctionKind, GenericId, Owner, SignatureId, Type, VariableKind};

fn bind(parameters: &[Name], arguments: &[Type]) -> Vec<(Symbol, Type)> {
    parameters.iter().map(|name| name.symbol).zip(arguments.iter().copied()).collect()
}

impl<'a> Checker<'a> {
    pub(crate) fn name_generic(&mut self, syntax: TypeSyntax<'a>) {
        let id = self.on_demand.generics.push((syntax, self.environment.clone()));
        self.program.generics.push(syntax.name());
        self.tables.types.insert((self.environment.package, syntax.name().symbol), Definition::Generic(id));
    }

    pub(crate) fn has_generic_classes(&self) -> bool {
        self.on_demand.generics.values().any(|(syntax, _)| matches!(syntax, TypeSyntax::Class(_)))
    }

    fn open_types(&mut self, parameters: &[Name]) -> Vec<Type> {
        self.check_distinct("the type parameter", parameters.iter().copied());
        let open = |(index, name): (usize, &Name)| {
            self.program.shapes.intern(Form::Parameter(index), &[], &[Some(name.symbol)])
        };
        parameters.iter().enumerate().map(open).collect()
    }

    pub(crate) fn template_header(
        &mut self,
        syntax: &'a ast::Function,
        kind: FunctionKind,
        owner: Owner,
        modifiers: &Modifiers,
    ) -> FunctionId {
        let refused = match kind {
            _ if modifiers.is_multi => Some("a multimethod"),
            FunctionKind::Constructor | FunctionKind::Destructor => Some("a constructor or destructor"),
            _ => None,
        };
        if let Some(what) = refused {
            self.error(
                Code::BadTypeArguments,
                syntax.type_parameters[0].span,
                format!("{what} has no type parameters of its own"),
            );
            self.distrust(syntax.name);
        }
        let (open, environment) = (self.open_types(&syntax.type_parameters), self.environment.clone());
        let inside = environment.clone().with_bindings(bind(&syntax.type_parameters, &open));
        let id = self.elsewhere(inside, |checker| checker.function_header(syntax, kind, owner));
        // No parameter is `void`, so this keeps the signature apart from any with fewer type parameters.
        let function = &mut self.program.functions[id];
        let types = function
            .parameters
            .iter()
            .map(|&id| self.program.variables[id].ty)
            .chain([Type::VOID])
            .chain(open.last().copied());
        let fresh = SignatureId::from_u32(self.tables.signatures.len() as u32);
        function.signature =
            *self.tables.signatures.entry((syntax.name.symbol, types.collect())).or_insert(fresh);
        function.type_arguments = open;
        self.on_demand.templates.insert(id, Template::Function(syntax, environment));
        id
    }

    /// Does nothing unless the name is a generic type's.
    pub(crate) fn declare_constructor_templates(&mut self, name: Name) {
        let Some(&Definition::Generic(id)) = self.tables.types.get(&(self.environment.package, name.symbol))
        else {
            return;
        };
        let (syntax, home) = (self.on_demand.generics[id].0, Owner::Generic(id));
        if syntax.name().span != name.span {
            return;
        }
        let open = self.open_types(syntax.type_parameters());
        let ty = self.program.shapes.intern(Form::Generic(id), &open, &[]);
        self.elsewhere(
            self.environment.at_home(home).with_bindings(bind(syntax.type_parameters(), &open)),
            |checker| {
                checker.name_aliases(home, syntax.aliases());
                for template in checker.constructor_headers(syntax, ty) {
                    let function = &mut checker.program.functions[template];
                    (function.type_arguments, function.result, function.is_defined) =
                        (open.clone(), ty, true);
                    checker.tables.functions.entry((home, function.name.symbol)).or_default().push(template);
                    checker.on_demand.templates.insert(template, Template::Constructor(id));
                    checker.enter_bare_constructor(template);
                }
            },
        );
    }

    fn constructor_headers(&mut self, syntax: TypeSyntax<'a>, ty: Type) -> Vec<FunctionId> {
        match syntax {
            TypeSyntax::Data(data) => {
                data.cases.iter().for_each(|case| self.check_fields(case));
                data.cases
                    .iter()
                    .enumerate()
                    .map(|(index, case)| self.case_constructor(index, case, ty))
                    .collect()
            }
            TypeSyntax::Class(class) => {
                let header = |member: &Declaration| match member {
                    Declaration::Function(function) if function.result.base == TypeBase::Constructor => {
                        Some(self.function_header(function, FunctionKind::Constructor, self.environment.home))
                    }
                    _ => None,
                };
                class.members.iter().filter_map(header).collect()
            }
        }
    }

    /// Whether one more copy may be made here. The first that may not is reported, and no more are made.
    fn may_copy(&mut self, name: Name, at: Span) -> bool {
        let copies = self.on_demand.type_copies.len() + self.on_demand.function_copies.len();
        let message = match () {
            () if self.on_demand.has_passed_limit => return false,
            () if self.environment.depth() >= limits::GENERIC_DEPTH => {
                format!("are nested deeper than the limit of {}", limits::GENERIC_DEPTH)
            }
            () if copies >= limits::GENERIC_COPIES => {
                format!("are more than the limit of {}", limits::GENERIC_COPIES)
            }
            () => return true,
        };
        let message = format!("with `{}`, the copies of generics {message}", self.program.name(name));
        self.report(
            Diagnostic::new(Code::LimitExceeded, at, message)
                .help("a generic that uses itself with ever larger types never ends"),
        );
        self.on_demand.has_passed_limit = true;
        false
    }

    pub(crate) fn use_here(&self, of: Used, at: Span, is_copy: bool) -> Rc<Use> {
        Rc::new(Use {
            at,
            of,
            outer: self.environment.reason.clone(),
            depth: self.environment.depth() + u32::from(is_copy),
        })
    }

    pub(crate) fn copy_type(&mut self, generic: GenericId, arguments: &[Type], at: Span) -> Type {
        let open = self.make_type(Form::Generic(generic), arguments, &[], at);
        if open.is_error() || self.program.shapes.is_open(open) {
            return open;
        }
        let known = self.on_demand.type_copies.get(&(generic, arguments.to_vec())).copied();
        let ty = known.unwrap_or_else(|| self.new_type_copy(generic, arguments, at));
        match self.program.shapes.data(ty) {
            // One copy serves whatever the parts of its tuples are called, but each use keeps its own names.
            Some(id) => self.program.shapes.intern(Form::Data(id), arguments, &[]),
            None => ty,
        }
    }

    fn new_type_copy(&mut self, generic: GenericId, arguments: &[Type], at: Span) -> Type {
        let (syntax, environment) = self.on_demand.generics[generic].clone();
        if !self.may_copy(syntax.name(), at) {
            return Type::ERROR;
        }
        let home = match syntax {
            TypeSyntax::Data(data) => Owner::Data(self.add_data(data, arguments)),
            TypeSyntax::Class(class) if class.is_interface => {
                let id = self.add_interface(class.name);
                self.program.interfaces[id].arguments = arguments.into();
                Owner::Interface(id)
            }
            TypeSyntax::Class(class) => {
                let id = self.add_class(class.name, None);
                self.program.classes[id].arguments = arguments.into();
                Owner::Class(id)
            }
        };
        let ty = Type::of(self.container(home).expect("a copy is a type"));
        self.on_demand.type_copies.insert((generic, arguments.into()), ty);
        self.on_demand.origins.insert(home, generic);
        let reason = Some(self.use_here(Used::Type(ty), at, true));
        let environment = Environment { home, reason, ..environment }
            .with_bindings(bind(syntax.type_parameters(), arguments));
        self.on_demand.incomplete.push((syntax, environment.clone()));
        let could_complete = std::mem::take(&mut self.on_demand.may_complete);
        self.elsewhere(environment, |checker| checker.link_copy(syntax, ty));
        self.on_demand.may_complete = could_complete;
        self.complete_types();
        ty
    }

    fn link_copy(&mut self, syntax: TypeSyntax<'a>, ty: Type) {
        self.name_aliases(self.environment.home, syntax.aliases());
        match (syntax, ty.base) {
            (TypeSyntax::Class(class), Base::Class(id)) => {
                self.class_modifiers(id, class);
                self.link_class(id, class);
            }
            (TypeSyntax::Class(interface), Base::Interface(id)) => {
                self.on_demand.unparented.insert(ty);
                let is_ready = |checker: &mut Self, parent| {
                    !checker.on_demand.unparented.contains(&Type::of(Base::Interface(parent)))
                };
                self.link_interface(id, interface, is_ready);
                self.on_demand.unparented.remove(&ty);
            }
            _ => {}
        }
    }

    /// `None` has been reported.
    pub(crate) fn copy_function(
        &mut self,
        template: FunctionId,
        arguments: &[Type],
        at: Span,
    ) -> Option<FunctionId> {
        let original = &self.program.functions[template];
        let (name, kind, owner, access) = (original.name, original.kind, original.owner, original.access);
        let is_mutating =
            original.receiver.is_some_and(|this| self.program.variables[this].kind == VariableKind::ByRef);
        let (syntax, environment) = match self.on_demand.templates[&template].clone() {
            Template::Function(syntax, environment) => (syntax, environment),
            Template::Constructor(generic) => {
                let ty = self.copy_type(generic, arguments, at);
                return self.twin_constructor(name, ty);
            }
        };
        if let Some(&known) = self.on_demand.function_copies.get(&(template, arguments.to_vec())) {
            return Some(known);
        } else if arguments.iter().any(|ty| ty.is_error()) || !self.may_copy(name, at) {
            return None;
        }
        let plain: Vec<_> = arguments.iter().map(|ty| ty.plain()).collect();
        let reason = Some(self.use_here(Used::Function(template), at, true));
        let environment =
            Environment { reason, ..environment }.with_bindings(bind(&syntax.type_parameters, &plain));
        let id = self.elsewhere(environment.clone(), |checker| checker.function_header(syntax, kind, owner));
        let function = &mut self.program.functions[id];
        (function.access, function.type_arguments, function.is_defined) = (access, plain, true);
        self.add_receiver(id, is_mutating);
        self.on_demand.function_copies.insert((template, arguments.into()), id);
        if syntax.body.is_some() {
            self.on_demand.unused.insert(id, (syntax, environment));
        }
        Some(id)
    }

    /// The constructor or case of a copy that was declared with this very name.
    fn twin_constructor(&self, name: Name, ty: Type) -> Option<FunctionId> {
        let all = match self.owner_of(ty)? {
            Owner::Class(class) => self.tables.constructors.get(&(Some(class), name.symbol)),
            owner => self.tables.functions.get(&(owner, name.symbol)),
        };
        all?.iter().copied().find(|&id| self.program.functions[id].name.span == name.span)
    }
}
