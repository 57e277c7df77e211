//! Declares generic types and functions, and makes their copies.
//!
//! A generic function's header is declared once with open types, as a template for calls to be matched
//! against. A generic type has a template for each of its constructors, so that `Pair(1, "a")` can infer
//! the type's arguments as if they were a function's.

use std::rc::Rc;

use oedc_syntax::ast::{self, Declaration, Item, Name, Symbol, TypeBase};
use oedc_syntax::{Code, Diagnostic, Feature, Span, limits};

use crate::declare::modifiers::Modifiers;
use crate::state::{Checker, Declared, Definition, Environment, Generic, Template, TypeSyntax, Use, Used};
use crate::typed::{Base, Form, FunctionId, FunctionKind, GenericId, Owner, Type, VariableKind};

fn bind(parameters: &[Name], arguments: &[Type]) -> Vec<(Symbol, Type)> {
    parameters.iter().map(|name| name.symbol).zip(arguments.iter().copied()).collect()
}

impl<'a> Checker<'a> {
    pub(crate) fn name_generic(&mut self, syntax: TypeSyntax<'a>) -> (Definition, Owner) {
        let outer = if let Owner::Generic(id) = self.environment.home {
            &self.on_demand.generics[id].parameters[..]
        } else {
            &[]
        };
        let parameters = [outer, syntax.type_parameters()].concat().into();
        let id = self.on_demand.generics.push(Generic {
            syntax,
            environment: self.environment.clone(),
            parameters,
        });
        self.program.generics.push(syntax.name());
        let open = self.open_types(&self.on_demand.generics[id].parameters.clone());
        self.on_demand.open_arguments.insert(id, open);
        (Definition::Generic(id), Owner::Generic(id))
    }

    /// Whether classes may still be added while code is checked: copies, or the prelude's `Exception`.
    pub(crate) fn may_gain_classes(&self) -> bool {
        let throws = self.ast.features.iter().any(|&(feature, _)| feature == Feature::Exception);
        (self.is_2027() && (throws || self.program.symbols.get("Exception").is_some()))
            || self.on_demand.generics.values().any(|generic| matches!(generic.syntax, TypeSyntax::Class(_)))
    }

    /// The generic that a type is a copy of, or else the type itself.
    pub(crate) fn as_written(&self, owner: Owner) -> Owner {
        self.on_demand.origins.get(&owner).map_or(owner, |&generic| Owner::Generic(generic))
    }

    /// Those of a copy; for a generic type itself, its parameters.
    pub(crate) fn type_arguments_of(&self, owner: Owner) -> &[Type] {
        match owner {
            Owner::Class(id) => &self.program.classes[id].arguments,
            Owner::Interface(id) => &self.program.interfaces[id].arguments,
            Owner::Data(id) => {
                self.program.shapes.of(self.program.data[id].ty).map_or(&[], |shape| &shape.parts)
            }
            Owner::Generic(id) => self.on_demand.open_arguments.get(&id).map_or(&[], Vec::as_slice),
            _ => &[],
        }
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
        let (name, parameters) =
            (self.program.functions[id].name, self.program.functions[id].parameters.clone());
        self.program.functions[id].signature =
            self.signature(name, &parameters, &[Type::VOID, open[open.len() - 1]]);
        self.program.functions[id].type_arguments = open;
        self.on_demand.templates.insert(id, Template::Function(syntax, environment));
        id
    }

    /// Those of a generic type itself, or of one of its extensions.
    pub(crate) fn declare_constructor_templates(&mut self, id: GenericId, extension: Option<&'a ast::Class>) {
        let (home, open) = (Owner::Generic(id), self.on_demand.open_arguments[&id].clone());
        let (syntax, environment) = match extension {
            Some(extension) => {
                let own =
                    self.extensions_of(home).into_iter().find(|(other, _)| std::ptr::eq(*other, extension));
                (TypeSyntax::Class(extension), own.expect("it extends this type").1)
            }
            None => {
                let generic = &self.on_demand.generics[id];
                (
                    generic.syntax,
                    generic.environment.at_home(home).with_bindings(bind(&generic.parameters, &open)),
                )
            }
        };
        let ty = self.program.shapes.intern(Form::Generic(id), &open, &[]);
        self.elsewhere(environment, |checker| {
            checker.name_aliases(syntax.types());
            for template in checker.constructor_headers(syntax, ty) {
                let function = &mut checker.program.functions[template];
                (function.type_arguments, function.result, function.is_defined) = (open.clone(), ty, true);
                checker.tables.functions.entry((home, function.name.symbol)).or_default().push(template);
                checker.on_demand.templates.insert(template, Template::Constructor(id));
                checker.enter_bare_constructor(template);
            }
        });
    }

    /// Gives the environment's home its own meanings for the aliases of a generic type.
    fn name_aliases(&mut self, types: &'a [Item]) {
        let home = self.environment.home;
        for item in types {
            if let Item::Alias(alias) = item
                && let Some(&written) = self.tables.types.get(&(self.as_written(home), alias.name.symbol))
            {
                let definition = self.new_alias(alias, self.environment.clone());
                self.tables.types.insert((home, alias.name.symbol), Declared { definition, ..written });
            }
        }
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
        let Generic { syntax, environment, parameters } = self.on_demand.generics[generic].clone();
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
        let environment =
            Environment { home, reason, ..environment }.with_bindings(bind(&parameters, arguments));
        self.on_demand.incomplete.push((syntax, environment.clone()));
        let could_complete = std::mem::take(&mut self.on_demand.may_complete);
        let outer = match self.tables.outers[&Owner::Generic(generic)] {
            Owner::Generic(outer) => {
                let copy =
                    self.copy_type(outer, &arguments[..self.on_demand.generics[generic].inherited()], at);
                self.owner_of(copy).unwrap_or(environment.package)
            }
            outer => outer,
        };
        self.tables.outers.insert(home, outer);
        self.elsewhere(environment, |checker| checker.link_copy(syntax, ty));
        self.on_demand.may_complete = could_complete;
        self.complete_types();
        ty
    }

    fn link_copy(&mut self, syntax: TypeSyntax<'a>, ty: Type) {
        let home = self.environment.home;
        self.name_aliases(syntax.types());
        for (extension, environment) in self.extensions_of(home) {
            self.elsewhere(environment, |checker| checker.name_aliases(&extension.types));
        }
        // Its modifiers and its parents are those of a member of what it stands in.
        self.environment.home = self.tables.outers[&home];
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

    /// The constructor of a type in `outer` that serves there. For a copy, that of the type's matching copy.
    pub(crate) fn constructor_within(&mut self, id: FunctionId, outer: Owner) -> FunctionId {
        let (name, owner) = (self.program.functions[id].name, self.program.functions[id].owner);
        match owner {
            Owner::Generic(generic)
                if self.on_demand.origins.contains_key(&outer)
                    && self.on_demand.generics[generic].syntax.type_parameters().is_empty() =>
            {
                let arguments = self.type_arguments_of(outer).to_vec();
                let ty = self.copy_type(generic, &arguments, name.span);
                self.twin_constructor(name, ty).unwrap_or(id)
            }
            _ => id,
        }
    }

    /// The constructor or case of a copy that was declared with this very name.
    fn twin_constructor(&self, name: Name, ty: Type) -> Option<FunctionId> {
        let all = match self.owner_of(ty)? {
            Owner::Class(class) => self.tables.constructors.get(&(class, name.symbol)),
            owner => self.tables.functions.get(&(owner, name.symbol)),
        };
        all?.iter().copied().find(|&id| self.program.functions[id].name.span == name.span)
    }
}
