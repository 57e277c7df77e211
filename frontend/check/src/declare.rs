//! Enters every member and top-level name in the tables, before any code is checked.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use oedc_quads::{ClassId, Library};
use oedc_syntax::ast::{self, Declaration, Item, Name, Symbol, TypeBase};
use oedc_syntax::{Code, Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::call::Lookup;
use crate::candidates::Candidates;
use crate::checker::Checker;
use crate::index::Entity;
use crate::modifiers::Subject;
use crate::typed::{
    Access, Base, EnumId, FunctionId, FunctionKind, Owner, SignatureId, Type, VariableId, VariableKind,
};

pub(crate) type Overloads = SmallVec<[FunctionId; 2]>;

/// What is declared outside functions.
#[derive(Default)]
pub(crate) struct Tables<'a> {
    pub types: FxHashMap<Symbol, Base>,
    /// The class or interface that each top-level item declares.
    pub owners: FxHashMap<usize, Owner>,
    pub enums: Vec<&'a ast::Enum>,
    pub enum_members: FxHashMap<(EnumId, Symbol), usize>,
    pub variables: FxHashMap<(Owner, Symbol), VariableId>,
    /// Methods, top-level functions and the library's.
    pub functions: FxHashMap<(Owner, Symbol), Overloads>,
    pub by_signature: FxHashMap<(Owner, SignatureId), FunctionId>,
    /// Those of one class, and under `None` those of all.
    pub constructors: FxHashMap<(Option<ClassId>, Symbol), Overloads>,
    pub signatures: FxHashMap<(Symbol, SmallVec<[Type; 4]>), SignatureId>,
    pub overrides: FxHashSet<FunctionId>,
    pub multi_methods: BTreeSet<FunctionId>,
    /// The variables whose size and initialiser are still to be checked.
    pub unchecked: BTreeMap<VariableId, ast::Declarator>,
    /// Each body, with the number of its top-level item.
    pub bodies: Vec<(FunctionId, &'a ast::Function, u32)>,
    /// The names of the functions whose headers have been reported, and which may match nothing.
    pub faulty_functions: FxHashSet<Symbol>,
    /// What calls have looked up so far.
    pub candidates: FxHashMap<(Lookup, Symbol), Rc<Candidates>>,
    /// For each class that has or inherits a method without a body, one such method.
    pub bodyless: FxHashMap<ClassId, FunctionId>,
    /// The prototypes whose scopes have ended without a definition.
    pub undefined: Vec<FunctionId>,
    /// Where each function that had no body at the time was first called.
    pub first_calls: FxHashMap<FunctionId, Span>,
    /// How many entries the dispatch tables of all multimethods have so far.
    pub dispatch_entries: usize,
    pub system_is_a_type: bool,
    /// Whether an error has cut a link, so that inherited members may be missed.
    pub has_broken_hierarchy: bool,
}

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

    fn duplicate_function(&mut self, first: FunctionId, second: FunctionId) {
        let (first, name) = (self.program.functions[first].name.span, self.program.functions[second].name);
        let message = format!("`{}` is declared twice", self.describe(second));
        let error =
            Diagnostic::new(Code::Duplicate, name.span, message).related(first, "first declared here");
        self.report(error.note("overloads must differ in their parameter types"));
    }

    /// Joins a second declaration of a function to the first, which then stands for both.
    pub(crate) fn redeclare(&mut self, first: FunctionId, second: FunctionId) -> FunctionId {
        let (earlier, later) = (&self.program.functions[first], &self.program.functions[second]);
        let (name, prototype) = (later.name, earlier.name.span);
        if earlier.is_defined && later.is_defined {
            self.duplicate_function(first, second);
            return second;
        }
        let agrees = earlier.result == later.result || earlier.result.is_error() || later.result.is_error();
        if !agrees || !self.same_modes(first, second) {
            let message = format!("`{}` differs from its earlier declaration", self.describe(second));
            let error = Diagnostic::new(Code::Duplicate, name.span, message);
            self.report(error.related(prototype, format!("declared as `{}`", self.describe(first))));
        }
        let later = &mut self.program.functions[second];
        let (parameters, result, span) = (std::mem::take(&mut later.parameters), later.result, later.span);
        let defines = std::mem::replace(&mut later.is_defined, true);
        later.name.span = Span::default();
        if defines {
            parameters
                .iter()
                .for_each(|&parameter| self.program.variables[parameter].owner = Owner::Function(first));
            let function = &mut self.program.functions[first];
            (function.name, function.parameters, function.result) = (name, parameters, result);
            (function.span, function.is_defined) = (span, true);
        }
        self.refer(if defines { prototype } else { name.span }, Entity::Function(first));
        first
    }

    /// At the end of its scope, a prototype that has no definition must name a library function.
    pub(crate) fn settle_prototype(&mut self, id: FunctionId) {
        let function = &self.program.functions[id];
        if function.is_defined || self.is_faulty(id) {
            return;
        }
        let span = function.name.span;
        match self.tables.by_signature.get(&(Owner::Library, function.signature)) {
            Some(&known)
                if self.program.functions[known].result == function.result && self.same_modes(id, known) =>
            {
                self.program.functions[id].kind = self.program.functions[known].kind;
                self.require_library_function(id, span);
            }
            _ => self.tables.undefined.push(id),
        }
    }

    /// As in C, a prototype that has no definition does harm only if it is called.
    pub(crate) fn report_prototypes(&mut self) {
        for id in std::mem::take(&mut self.tables.undefined) {
            let function = &self.program.functions[id];
            let known = self.tables.by_signature.get(&(Owner::Library, function.signature));
            let help = known.map(|&known| format!("the library has `{}`", self.describe(known)));
            let message = format!("`{}` is declared, but never defined in its scope", self.describe(id));
            let found = |code| Diagnostic::new(code, function.name.span, &message);
            let found = match self.tables.first_calls.get(&id) {
                Some(&call) => found(Code::MissingBody).related(call, "it is called here"),
                // A call of another of its methods may be dispatched to it.
                None if self.tables.multi_methods.contains(&id) => found(Code::MissingBody),
                None => found(Code::UnusedPrototype),
            };
            self.report(found.maybe_help(help));
        }
    }

    pub(crate) fn find_main(&mut self) {
        let is_named_main = |&id: &FunctionId| {
            let name = self.program.functions[id].name;
            self.program.name(name) == "main" && name.span != Span::default()
        };
        let (mains, lookalikes): (Vec<_>, Vec<_>) =
            self.program.functions.keys().filter(is_named_main).partition(|&id| {
                let function = &self.program.functions[id];
                function.kind == FunctionKind::Static
                    && function.parameters.is_empty()
                    && function.result == Type::VOID
            });
        let span = |id: FunctionId| self.program.functions[id].name.span;
        let has_classes = self.program.classes.len() > 1;
        let wanted = if has_classes { "static void main()" } else { "void main()" };
        let error = match (&mains[..], lookalikes.first()) {
            (&[main], _) => return self.program.main = main,
            // Two in one place have been reported as duplicates.
            (&[first, second, ..], _)
                if self.program.functions[first].owner == self.program.functions[second].owner =>
            {
                return;
            }
            (&[first, second, ..], _) => {
                Diagnostic::new(Code::BadMain, span(second), "the program has a second `main`")
                    .related(span(first), "the first is here")
            }
            (_, Some(&other)) if self.program.functions[other].result.is_error() => return,
            (_, Some(&other)) => {
                let is_member = self.program.functions[other].owner != Owner::Program;
                let wanted = if is_member { "static void main()" } else { "void main()" };
                Diagnostic::new(Code::BadMain, span(other), format!("`main` must be declared `{wanted}`"))
                    .note("it takes no arguments and returns nothing; `exit` sets the exit code")
            }
            (_, None) if self.program.symbols.get("main").is_some_and(|main| self.is_distrusted(main)) => {
                return;
            }
            (_, None) => {
                let start = self.sources.file(self.sources.file_at(self.ast.end)).span.start;
                let mut names = self.program.functions.values().map(|function| function.name);
                let slip =
                    names.find(|&name| self.nearest(self.program.name(name), ["main"].into_iter()).is_some());
                let error = |span| Diagnostic::new(Code::BadMain, span, "the program has no `main`");
                match slip {
                    Some(name) => error(name.span).help("did you mean `main`?"),
                    None => error(Span::empty(start)).help(format!(
                        "add `{wanted} {{ … }}`{}",
                        if has_classes { " to a class" } else { "" }
                    )),
                }
            }
        };
        self.report(error);
    }
}
