//! Extensions. Their members are entered in the tables of the type that they extend, so nothing later can
//! tell them from its own. Only their environment differs: they see the names of their own package.

use oedc_quads::{ClassId, InterfaceId};
use oedc_syntax::ast::{self, Item};
use oedc_syntax::{Code, Diagnostic};

use super::types::Unlinked;
use crate::state::{Checker, Environment, Qualifier, TypeSyntax};
use crate::typed::{Owner, Type};

impl<'a> Checker<'a> {
    /// Finds the type that each extension adds to, and names the types that it declares.
    pub(super) fn name_extensions(&mut self, unlinked: &mut Unlinked<'a>) {
        for (items, environment) in self.top_levels() {
            for (number, item) in (items.start as u32..).zip(&self.ast.items[items]) {
                let Item::Extension(extension) = item else { continue };
                let Some(target) =
                    self.elsewhere(environment.clone(), |checker| checker.extended_type(extension))
                else {
                    self.distrust_members(&extension.body);
                    continue;
                };
                self.tables.extended.insert(number, target);
                self.tables
                    .extensions
                    .entry(target)
                    .or_default()
                    .push((&extension.body, environment.package));
                self.name_levels(vec![(&extension.body.types[..], environment.at_home(target))], unlinked);
            }
        }
    }

    /// `None` has been reported.
    fn extended_type(&mut self, ast::Extension { outer, body, .. }: &ast::Extension) -> Option<Owner> {
        let scope = outer.map(|outer| self.scope_named(outer));
        let (target, parameters) = match self.meaning_of(scope, body.name, &[]) {
            Qualifier::Generic(id) => {
                (Some(Owner::Generic(id)), self.on_demand.generics[id].syntax.type_parameters().len())
            }
            Qualifier::Type(Type::ERROR) => return None,
            Qualifier::Type(ty) => (self.owner_of(ty), 0),
            _ => (None, 0),
        };
        let is_interface = |owner| match owner {
            Owner::Generic(id) => {
                matches!(self.on_demand.generics[id].syntax, TypeSyntax::Class(class) if class.is_interface)
            }
            _ => matches!(owner, Owner::Interface(_)),
        };
        let is_class = |id| matches!(self.on_demand.generics[id].syntax, TypeSyntax::Class(_));
        let word = self.program.name(body.name);
        let error = |span, message| Diagnostic::new(Code::BadDeclaration, span, message);
        let error = match (target, body.implements.first()) {
            (Some(owner), _) if is_interface(owner) => {
                error(body.name.span, format!("`{word}` is an interface, which cannot have an extension"))
            }
            (Some(owner), _)
                if owner == Owner::Class(self.system()) || self.on_demand.origins.contains_key(&owner) =>
            {
                error(body.name.span, format!("`{word}` cannot have an extension"))
            }
            (None, _) => error(body.name.span, format!("`{word}` is no class, record, union or enum")),
            _ if parameters != body.type_parameters.len() => {
                let names =
                    ["T", "U", "V", "W"].into_iter().cycle().take(parameters).collect::<Vec<_>>().join(", ");
                let heading = if parameters == 0 { word.into() } else { format!("{word}<{names}>") };
                let message = format!("an extension has as many type parameters as `{word}` has");
                self.report(
                    Diagnostic::new(Code::BadTypeArguments, body.name.span, message)
                        .help(format!("write `extension {heading}`")),
                );
                return None;
            }
            (Some(owner), Some(interface))
                if !matches!(owner, Owner::Class(_))
                    && !matches!(owner, Owner::Generic(id) if is_class(id)) =>
            {
                self.error(Code::BadInheritance, interface.span, "only a class implements interfaces");
                return target;
            }
            _ => return target,
        };
        self.report(error.help("a top-level function can be called with a dot on its first argument"));
        None
    }

    /// Each extension of a type, a generic one or a copy of that, with the environment of its members there.
    pub(crate) fn extensions_of(&self, owner: Owner) -> Vec<(&'a ast::Class, Environment<'a>)> {
        let written = self.as_written(owner);
        let (arguments, reason) = (self.type_arguments_of(owner), self.environment.reason.clone());
        let environment = |&(syntax, package): &(&'a ast::Class, Owner)| {
            let inherited = match written {
                Owner::Generic(id) => {
                    &self.on_demand.generics[id].parameters[..self.on_demand.generics[id].inherited()]
                }
                _ => &[],
            };
            let parameters = inherited.iter().chain(&syntax.type_parameters).map(|name| name.symbol);
            let environment = Environment {
                home: owner,
                reason: reason.clone(),
                ..Environment::top_level(self.tree, package)
            };
            (syntax, environment.with_bindings(parameters.zip(arguments.iter().copied())))
        };
        self.tables.extensions.get(&written).into_iter().flatten().map(environment).collect()
    }

    pub(crate) fn interfaces_by_extension(&mut self, class: ClassId) -> Vec<InterfaceId> {
        let mut found = Vec::new();
        for (syntax, environment) in self.extensions_of(Owner::Class(class)) {
            self.elsewhere(environment, |checker| {
                found.extend(
                    syntax.implements.iter().filter_map(|&name| checker.interface_named(syntax, name)),
                );
            });
        }
        found
    }

    /// Declares what an extension adds, in its own environment.
    pub(super) fn declare_extension(&mut self, syntax: &'a ast::Class) {
        let home = self.environment.home;
        for member in &syntax.members {
            match member {
                ast::Declaration::Variables(variables)
                    if !variables
                        .modifiers
                        .iter()
                        .any(|&(modifier, _)| modifier == ast::Modifier::Static) =>
                {
                    let error = Diagnostic::new(
                        Code::BadDeclaration,
                        variables.declarators[0].name.span,
                        "an extension adds no instance field",
                    );
                    self.report(error.help("declare it in the type itself, or make it `static`"));
                    self.tables.has_broken_hierarchy = true;
                }
                _ => self.declare(home, member),
            }
        }
    }
}
