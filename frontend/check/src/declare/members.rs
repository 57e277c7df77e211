//! Enters every member and top-level name in the tables, before any code is checked.
//!
//! Only headers are looked at here. A body is set aside, to be checked later if it is the program's own
//! plain code, and otherwise when it is first used.

use oedc_quads::{ClassId, Library};
use oedc_syntax::ast::{self, Declaration, Name, TypeBase};
use oedc_syntax::{Code, Diagnostic, Span};

use super::from_prelude::primitive;
use super::modifiers::{Modifiers, Subject};
use crate::state::Checker;
use crate::typed::{Access, FunctionId, FunctionKind, Owner, Type, VariableKind};

impl<'a> Checker<'a> {
    pub(super) fn declare_library(&mut self) {
        for &library in Library::ALL {
            let mut name = |text| Name { symbol: self.program.symbols.intern(text), span: Span::default() };
            let parameters =
                library.parameters().iter().map(|&(text, ty)| (name(text), Type::from_library(ty)));
            let parameters: Vec<_> = parameters.collect();
            let (name, owner) = (name(library.name()), Owner::Function(self.program.functions.next_key()));
            let declare = |(name, ty)| self.new_variable(name, VariableKind::Parameter, owner, ty);
            let parameters = parameters.into_iter().map(declare).collect();
            let result = library.result().map_or(Type::VOID, Type::from_library);
            let id =
                self.new_function(name, FunctionKind::Library(library), Owner::Library, parameters, result);
            self.enter_function(id);
        }
    }

    pub(crate) fn declare(&mut self, owner: Owner, declaration: &'a Declaration) {
        match declaration {
            Declaration::Variables(variables) => self.declare_variables(owner, variables),
            Declaration::Function(function) => self.declare_function(owner, function),
        }
    }

    fn declare_variables(&mut self, owner: Owner, variables: &ast::Variables) {
        if let Owner::Interface(_) = owner {
            let span = variables.declarators[0].name.span;
            self.tables.has_broken_hierarchy = true;
            return self.error(Code::BadDeclaration, span, "an interface has only methods, and no fields");
        }
        let subject = match owner {
            _ if owner.is_top_level() => Subject::TopLevelVariable,
            Owner::Data(_) | Owner::Enum(_) => Subject::DataVariable,
            _ => Subject::Field,
        };
        let modifiers = self.modifiers(&variables.modifiers, subject);
        let span = variables.declarators[0].name.span;
        if subject == Subject::DataVariable && !modifiers.is_static {
            let error = Diagnostic::new(
                Code::BadDeclaration,
                span,
                "the fields of a record or union stand in its parentheses",
            );
            self.report(error.help("write `record Point(int x, int y)`, or make this `static`"));
        } else if modifiers.is_static && !modifiers.is_final && !self.environment.bindings.is_empty() {
            self.error(
                Code::BadDeclaration,
                span,
                "a static field of a generic type is a constant, and must be `final`",
            );
        }
        let is_field = subject == Subject::Field && !modifiers.is_static;
        let kind = if is_field { VariableKind::Field } else { VariableKind::Static };
        let ty = self.value_type(variables.ty);
        for declarator in &variables.declarators {
            let id = self.new_variable(declarator.name, kind, owner, ty);
            let variable = &mut self.program.variables[id];
            (variable.access, variable.is_final) = (modifiers.access, modifiers.is_final);
            variable.length = declarator.length.map(|_| 1);
            self.tables.unchecked.insert(id, (*declarator, self.environment.clone()));
            let first = *self.tables.variables.entry((owner, declarator.name.symbol)).or_insert(id);
            if first != id {
                let what = if owner.is_top_level() { "the variable" } else { "the field" };
                self.duplicate(what, declarator.name, self.program.variables[first].name.span);
                self.program.variables[first].ty = Type::ERROR;
            } else if let Owner::Class(class) = owner {
                self.program.classes[class].variables.push(id);
            } else if let Owner::Data(data) = owner {
                self.program.data[data].variables.push(id);
            } else if let Owner::Enum(enumeration) = owner {
                self.program.enums[enumeration].variables.push(id);
            }
        }
    }

    fn declare_function(&mut self, owner: Owner, syntax: &'a ast::Function) {
        let subject = match (owner, syntax.result.base, syntax.result.depth) {
            (Owner::Class(_), TypeBase::Constructor, 0) => Subject::Constructor,
            (Owner::Class(_), TypeBase::Destructor, 0) => Subject::Destructor,
            (Owner::Class(_), ..) => Subject::Method,
            (Owner::Interface(_), ..) => Subject::InterfaceMethod,
            (Owner::Data(_) | Owner::Enum(_), ..) => Subject::DataMethod,
            _ => Subject::TopLevelFunction,
        };
        let modifiers = self.modifiers(&syntax.modifiers, subject);
        let kind = match subject {
            Subject::Constructor => FunctionKind::Constructor,
            Subject::Destructor => FunctionKind::Destructor,
            _ if owner == Owner::Prelude && syntax.body.is_none() => {
                primitive(self.program.name(syntax.name)).expect("a prototype of the prelude is a primitive")
            }
            Subject::TopLevelFunction => FunctionKind::Static,
            _ if modifiers.is_static => FunctionKind::Static,
            _ => FunctionKind::Method,
        };
        if let Some(default) =
            syntax.parameters.iter().find_map(|it| it.default).filter(|_| modifiers.is_multi)
        {
            self.error(
                Code::BadDeclaration,
                self.span_of(default),
                "a multimethod's parameter has no default",
            );
        }
        let is_generic = !syntax.type_parameters.is_empty();
        let mut id = if is_generic {
            self.template_header(syntax, kind, owner, &modifiers)
        } else {
            self.function_header(syntax, kind, owner)
        };
        let function = &mut self.program.functions[id];
        (function.access, function.is_final) = (modifiers.access, modifiers.is_final || is_generic);
        self.add_receiver(id, modifiers.is_mutating);
        match &syntax.external {
            Some(external) => self.declare_extern(id, syntax, external, &modifiers),
            None => self.check_presence_of_body(id, syntax, &modifiers),
        }
        self.check_operator(id, syntax, modifiers.is_faulty);
        match (kind, owner) {
            (FunctionKind::Constructor, Owner::Class(class)) => self.enter_constructor(class, id),
            (FunctionKind::Destructor, Owner::Class(class)) => self.enter_destructor(class, id),
            _ => id = self.enter_function(id),
        }
        if owner.is_top_level() {
            self.register(id);
        }
        if modifiers.is_override {
            self.tables.overrides.insert(id);
        }
        if modifiers.is_multi && !self.environment.bindings.is_empty() {
            self.error(Code::BadMultimethod, syntax.name.span, "a generic class has no multimethods");
        } else if modifiers.is_multi && !is_generic {
            self.tables.multi_methods.insert(id);
        }
        if syntax.body.is_some() && subject != Subject::InterfaceMethod && !is_generic {
            if self.is_in_library_code() || self.environment.reason.is_some() {
                self.on_demand.unused.insert(id, (syntax, self.environment.clone()));
            } else {
                self.tables.bodies.push((id, syntax, self.context.item));
            }
        }
    }

    fn check_presence_of_body(&mut self, id: FunctionId, syntax: &ast::Function, modifiers: &Modifiers) {
        let function = &mut self.program.functions[id];
        let (owner, is_virtual) = (function.owner, function.is_virtual());
        match syntax.body {
            _ if modifiers.is_faulty => {
                (function.is_defined, function.access) =
                    (function.is_defined || !owner.is_top_level(), Access::Public);
                self.distrust(syntax.name);
            }
            Some(_) if modifiers.is_abstract || matches!(owner, Owner::Interface(_)) => {
                let what = if modifiers.is_abstract { "an abstract method" } else { "an interface's method" };
                self.error(Code::BadDeclaration, syntax.name.span, format!("{what} has no body"));
                self.distrust(syntax.name);
            }
            None if owner == Owner::Prelude => function.is_defined = true,
            None if (!owner.is_top_level() && (!is_virtual || modifiers.is_final))
                || !syntax.type_parameters.is_empty() =>
            {
                let reason = if owner.is_top_level() { "it is generic" } else { "it cannot be overridden" };
                self.error(
                    Code::MissingBody,
                    syntax.name.span,
                    format!("`{}` needs a body, since {reason}", self.describe(id)),
                );
                self.program.functions[id].is_defined = true;
            }
            _ => {}
        }
    }

    /// Gives the function that the declaration defines, which is its prototype if it has one.
    fn enter_function(&mut self, id: FunctionId) -> FunctionId {
        let function = &self.program.functions[id];
        let (owner, name) = (function.owner, function.name);
        let first = *self.tables.by_signature.entry((owner, function.signature)).or_insert(id);
        if first != id && owner.is_top_level() {
            return self.redeclare(first, id);
        } else if first != id {
            self.duplicate_function(first, id);
            return id;
        }
        self.tables.functions.entry((owner, name.symbol)).or_default().push(id);
        match owner {
            Owner::Class(class) => self.program.classes[class].functions.push(id),
            Owner::Data(data) => self.program.data[data].functions.push(id),
            Owner::Enum(enumeration) => self.program.enums[enumeration].functions.push(id),
            Owner::Interface(interface) => {
                self.program.interfaces[interface].methods.push(id);
                self.tables
                    .declarers
                    .entry(self.program.functions[id].signature)
                    .or_default()
                    .push(interface);
            }
            _ => {}
        }
        id
    }

    fn enter_constructor(&mut self, class: ClassId, id: FunctionId) {
        let functions = &self.program.functions;
        let symbol = functions[id].name.symbol;
        let overloads = self.tables.constructors.entry((class, symbol)).or_default();
        if let Some(&first) =
            overloads.iter().find(|&&other| functions[other].signature == functions[id].signature)
        {
            return self.duplicate_function(first, id);
        }
        overloads.push(id);
        // A copy of a generic class is made through the constructor's template.
        if self.environment.bindings.is_empty() {
            self.enter_bare_constructor(id);
        }
        self.program.classes[class].functions.push(id);
    }

    fn enter_destructor(&mut self, class: ClassId, id: FunctionId) {
        let function = &self.program.functions[id];
        let first = *self.program.classes[class].destructor.get_or_insert(id);
        if first != id {
            let error =
                Diagnostic::new(Code::BadDestructor, function.name.span, "a class has only one destructor");
            self.report(error.related(self.program.functions[first].name.span, "the first is here"));
        } else if let Some(&parameter) = function.parameters.first() {
            let span = self.program.variables[parameter].name.span;
            self.error(Code::BadDestructor, span, "a destructor has no parameters");
        }
    }

    pub(crate) fn duplicate_function(&mut self, first: FunctionId, second: FunctionId) {
        let (first, name) = (self.program.functions[first].name.span, self.program.functions[second].name);
        let message = format!("`{}` is declared twice", self.describe(second));
        let error =
            Diagnostic::new(Code::Duplicate, name.span, message).related(first, "first declared here");
        self.report(error.note("overloads must differ in their parameter types"));
    }
}
