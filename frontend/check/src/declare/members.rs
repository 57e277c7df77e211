//! Enters every member and top-level name in the tables, before any code is checked.

use oedc_quads::{ClassId, Library};
use oedc_syntax::ast::{self, Declaration, Item, Name, TypeBase};
use oedc_syntax::{Code, Diagnostic, Span};

use super::modifiers::Subject;
use crate::state::Checker;
use crate::typed::{Access, FunctionId, FunctionKind, Owner, Type, VariableKind};

impl<'a> Checker<'a> {
    pub(crate) fn declare_members(&mut self) {
        self.declare_library();
        for (number, item) in self.ast.items.iter().enumerate() {
            self.context.item = number as u32;
            match (item, self.tables.owners.get(&number)) {
                (Item::Declaration(declaration), _) => self.declare(Owner::Program, declaration),
                (Item::Class(class), Some(&owner)) => {
                    class.members.iter().for_each(|member| self.declare(owner, member))
                }
                (Item::Class(duplicate), None) => self.distrust_members(duplicate),
                (Item::Enum(_), _) => {}
            }
        }
        for id in self.program.functions.keys() {
            if self.program.functions[id].owner == Owner::Program {
                self.settle_prototype(id);
            }
        }
    }

    /// A class that is declared twice has lost its members, which the program may still name.
    fn distrust_members(&mut self, class: &ast::Class) {
        self.tables.has_broken_hierarchy = true;
        for member in &class.members {
            if let Declaration::Function(function) = member {
                self.distrust(function.name);
            }
        }
    }

    fn declare_library(&mut self) {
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

    fn declare(&mut self, owner: Owner, declaration: &'a Declaration) {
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
        let subject = if owner == Owner::Program { Subject::TopLevelVariable } else { Subject::Field };
        let modifiers = self.modifiers(&variables.modifiers, subject);
        let is_field = subject == Subject::Field && !modifiers.is_static;
        let kind = if is_field { VariableKind::Field } else { VariableKind::Static };
        let ty = self.value_type(variables.ty);
        for declarator in &variables.declarators {
            let id = self.new_variable(declarator.name, kind, owner, ty);
            let variable = &mut self.program.variables[id];
            (variable.access, variable.is_final) = (modifiers.access, modifiers.is_final);
            variable.length = declarator.length.map(|_| 1);
            self.tables.unchecked.insert(id, *declarator);
            let first = *self.tables.variables.entry((owner, declarator.name.symbol)).or_insert(id);
            if first != id {
                let what = if owner == Owner::Program { "the variable" } else { "the field" };
                self.duplicate(what, declarator.name, self.program.variables[first].name.span);
                self.program.variables[first].ty = Type::ERROR;
            } else if let Owner::Class(class) = owner {
                self.program.classes[class].variables.push(id);
            }
        }
    }

    fn declare_function(&mut self, owner: Owner, syntax: &'a ast::Function) {
        let subject = match (owner, syntax.result.base, syntax.result.depth) {
            (Owner::Class(_), TypeBase::Constructor, 0) => Subject::Constructor,
            (Owner::Class(_), TypeBase::Destructor, 0) => Subject::Destructor,
            (Owner::Class(_), ..) => Subject::Method,
            (Owner::Interface(_), ..) => Subject::InterfaceMethod,
            _ => Subject::TopLevelFunction,
        };
        let modifiers = self.modifiers(&syntax.modifiers, subject);
        let kind = match subject {
            Subject::Constructor => FunctionKind::Constructor,
            Subject::Destructor => FunctionKind::Destructor,
            _ if modifiers.is_static || owner == Owner::Program => FunctionKind::Static,
            _ => FunctionKind::Method,
        };
        let mut id = self.function_header(syntax, kind, owner);
        let function = &mut self.program.functions[id];
        (function.access, function.is_final) = (modifiers.access, modifiers.is_final);
        let is_virtual = function.is_virtual();
        match syntax.body {
            _ if modifiers.is_faulty => {
                (function.is_defined, function.access) =
                    (function.is_defined || owner != Owner::Program, Access::Public);
                self.distrust(syntax.name);
            }
            Some(_) if modifiers.is_abstract || subject == Subject::InterfaceMethod => {
                let what = if modifiers.is_abstract { "an abstract method" } else { "an interface's method" };
                self.error(Code::BadDeclaration, syntax.name.span, format!("{what} has no body"));
                self.distrust(syntax.name);
            }
            None if owner != Owner::Program && (!is_virtual || modifiers.is_final) => {
                let message = format!("`{}` needs a body, since it cannot be overridden", self.describe(id));
                self.error(Code::MissingBody, syntax.name.span, message);
                self.program.functions[id].is_defined = true;
            }
            _ => {}
        }
        match (kind, owner) {
            (FunctionKind::Constructor, Owner::Class(class)) => self.enter_constructor(class, id),
            (FunctionKind::Destructor, Owner::Class(class)) => self.enter_destructor(class, id),
            _ => id = self.enter_function(id),
        }
        if modifiers.is_override {
            self.tables.overrides.insert(id);
        }
        if modifiers.is_multi {
            self.tables.multi_methods.insert(id);
        }
        if syntax.body.is_some() && subject != Subject::InterfaceMethod {
            self.tables.bodies.push((id, syntax, self.context.item));
        }
    }

    /// Gives the function that the declaration defines, which is its prototype if it has one.
    fn enter_function(&mut self, id: FunctionId) -> FunctionId {
        let function = &self.program.functions[id];
        let (owner, name) = (function.owner, function.name);
        let first = *self.tables.by_signature.entry((owner, function.signature)).or_insert(id);
        if first != id && owner == Owner::Program {
            return self.redeclare(first, id);
        } else if first != id {
            self.duplicate_function(first, id);
            return id;
        }
        self.tables.functions.entry((owner, name.symbol)).or_default().push(id);
        match owner {
            Owner::Class(class) => self.program.classes[class].functions.push(id),
            Owner::Interface(interface) => self.program.interfaces[interface].methods.push(id),
            _ => {}
        }
        id
    }

    fn enter_constructor(&mut self, class: ClassId, id: FunctionId) {
        let functions = &self.program.functions;
        let symbol = functions[id].name.symbol;
        let overloads = self.tables.constructors.entry((Some(class), symbol)).or_default();
        if let Some(&first) =
            overloads.iter().find(|&&other| functions[other].signature == functions[id].signature)
        {
            return self.duplicate_function(first, id);
        }
        overloads.push(id);
        self.tables.constructors.entry((None, symbol)).or_default().push(id);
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
