//! What the name of a type or a package refers to.
//!
//! A bare name is sought among the type parameters, in the types around the code from the inside out, at the
//! top level of its package, in what that imports, among the prefixes of those imports, and last in the prelude.

use oedc_syntax::ast::{CompoundType, Name, Symbol, TypeBase, TypeName};
use oedc_syntax::{Code, Diagnostic, Feature, Span};

use crate::state::{Checker, Declared, Definition, Entity, Qualifier};
use crate::typed::{Access, Base, Form, Owner, Type};

#[derive(Clone, Copy)]
pub(crate) enum Found<'a> {
    Parameter(Type),
    /// With the package or type in which it was found, which for a generic type is a copy.
    Type(Declared<'a>, Owner),
    Package(Owner),
    /// Two imports or two ancestors bring the name, each with the place that gives it.
    Ambiguous([(Owner, Span); 2]),
}

impl Declared<'_> {
    pub(crate) fn span(&self) -> Span {
        self.item.and_then(|item| item.type_name()).map_or(Span::default(), |name| name.span)
    }
}

impl<'a> Checker<'a> {
    /// The type that the code is in, the one that that is declared in, and so on out.
    pub(crate) fn homes(&self) -> impl Iterator<Item = Owner> {
        self.enclosing(self.environment.home)
    }

    pub(crate) fn enclosing(&self, innermost: Owner) -> impl Iterator<Item = Owner> {
        std::iter::successors(Some(innermost), |inner| self.tables.outers.get(inner).copied())
            .take_while(|owner| !owner.is_top_level())
    }

    /// A type itself and, for a class, those that it inherits from.
    pub(crate) fn with_ancestors_of(&self, owner: Owner) -> impl Iterator<Item = Owner> {
        let class = if let Owner::Class(class) = owner { Some(class) } else { None };
        let ancestors = class.into_iter().flat_map(|class| self.program.ancestry(class).skip(1));
        [owner].into_iter().chain(ancestors.map(Owner::Class))
    }

    /// The type of this name that a package declares, or that a type declares or inherits.
    pub(crate) fn type_in(&self, scope: Owner, symbol: Symbol) -> Option<Found<'a>> {
        let declared_in = |owner| {
            let types = &self.tables.types;
            Some((
                *types.get(&(owner, symbol)).or_else(|| types.get(&(self.as_written(owner), symbol)))?,
                owner,
            ))
        };
        let mut nearest = match scope {
            Owner::Class(class) => self.program.nearest(&[class], |class| declared_in(Owner::Class(class))),
            _ => declared_in(scope).into_iter().collect(),
        };
        let is_usable =
            |&(declared, owner): &(Declared, Owner)| self.can_use(declared.access, owner, declared.package);
        if nearest.len() > 1 && nearest.iter().any(is_usable) {
            nearest.retain(|found| is_usable(found));
        }
        match nearest[..] {
            [] => None,
            [(declared, owner)] => Some(Found::Type(declared, owner)),
            [one, other, ..] => {
                Some(Found::Ambiguous([one, other].map(|(declared, owner)| (owner, declared.span()))))
            }
        }
    }

    pub(crate) fn find_type(&mut self, symbol: Symbol) -> Option<Found<'a>> {
        if let Some(&(_, ty)) = self.environment.bindings.iter().rfind(|&&(parameter, _)| parameter == symbol)
        {
            return Some(Found::Parameter(ty));
        }
        let homes = self.homes().filter(|_| self.tables.has_inner_types);
        let near = homes.chain([self.environment.package]).find_map(|scope| self.type_in(scope, symbol));
        near.or_else(|| self.imported_type(symbol)).or_else(|| {
            self.load(symbol);
            self.type_in(Owner::Prelude, symbol).filter(|_| !self.is_kept_private(symbol))
        })
    }

    fn imported_type(&self, symbol: Symbol) -> Option<Found<'a>> {
        let imports = self.imports_of(self.environment.package)?;
        let exported = |&package: &Owner| {
            self.tables
                .types
                .get(&(package, symbol))
                .filter(|declared| declared.access == Access::Public)
                .map(|&declared| (declared, package))
        };
        let mut types = imports.open.iter().filter_map(exported);
        match (types.next(), types.next()) {
            (Some(first), Some(second)) => {
                Some(Found::Ambiguous([first, second].map(|(declared, package)| (package, declared.span()))))
            }
            (Some((declared, package)), None) => Some(Found::Type(declared, package)),
            (None, _) => match imports.prefixes.get(&symbol)?[..] {
                [first, second, ..] => Some(Found::Ambiguous([first, second])),
                [(package, _)] => Some(Found::Package(package)),
                [] => None,
            },
        }
    }

    /// The package or type whose members a qualifier leads to.
    pub(crate) fn scope_of(&self, qualifier: Qualifier) -> Option<Owner> {
        match qualifier {
            Qualifier::Package(package) => Some(package),
            Qualifier::Generic(id) => Some(Owner::Generic(id)),
            Qualifier::Type(ty) => self.owner_of(ty).or_else(|| match self.program.shapes.of(ty)?.form {
                Form::Generic(id) => Some(Owner::Generic(id)),
                _ => None,
            }),
            Qualifier::Value(..) => None,
        }
    }

    /// What stands before the last dot of a type.
    pub(crate) fn scope_named(&mut self, syntax: TypeName) -> Qualifier {
        let compound =
            if let TypeBase::Compound(id) = syntax.base { Some(&self.ast.types[id]) } else { None };
        match (syntax.bare_name(), compound) {
            (Some(name), _) => self.meaning_of(None, name, &[]),
            (_, Some(CompoundType::Member(outer, name, arguments))) => {
                let scope = self.scope_named(*outer);
                self.meaning_of(Some(scope), *name, arguments)
            }
            _ => Qualifier::Type(self.value_type(syntax)),
        }
    }

    /// What `scope.name<arguments>` stands for. A faulty one is reported, and is the type of errors.
    pub(crate) fn meaning_of(
        &mut self,
        scope: Option<Qualifier>,
        name: Name,
        arguments: &[TypeName],
    ) -> Qualifier {
        let found = match scope {
            None => self.find_type(name.symbol),
            Some(scope) => self.scope_of(scope).and_then(|owner| self.type_in(owner, name.symbol)),
        };
        match (found, scope) {
            (Some(found), _) => return self.meaning(found, scope, name, arguments),
            (None, None) => self.unknown_type(name),
            (None, Some(scope)) => self.unknown_inner_type(scope, name),
        }
        Qualifier::Type(Type::ERROR)
    }

    pub(super) fn meaning(
        &mut self,
        found: Found,
        scope: Option<Qualifier>,
        name: Name,
        arguments: &[TypeName],
    ) -> Qualifier {
        let definition = match found {
            Found::Parameter(ty) => Definition::Type(ty),
            Found::Package(package) if arguments.is_empty() => return Qualifier::Package(package),
            Found::Package(_) => Definition::Type(Type::ERROR),
            Found::Ambiguous(rivals) => {
                match rivals[0].0 {
                    Owner::Class(_) => self.ambiguous_inner_type(name, rivals),
                    _ => self.ambiguous_import(name, rivals),
                }
                return Qualifier::Type(Type::ERROR);
            }
            Found::Type(declared, owner) => {
                if !self.can_use(declared.access, owner, declared.package) {
                    self.report(self.inaccessible(
                        self.program.name(name),
                        declared.access,
                        name.span,
                        declared.span(),
                    ));
                }
                declared.definition
            }
        };
        let arguments: Vec<_> = arguments.iter().map(|&argument| self.value_type(argument)).collect();
        let ty = match (definition, found) {
            (Definition::Generic(id), Found::Type(_, owner)) => {
                let wanted = self.on_demand.generics[id].syntax.type_parameters().len();
                let Some(outer) = self.outer_arguments(scope, owner, name) else {
                    return Qualifier::Type(Type::ERROR);
                };
                if wanted > 0 && arguments.is_empty() {
                    self.refer(name.span, Entity::Generic(id));
                    return Qualifier::Generic(id);
                }
                self.has_type_arguments(name, wanted, arguments.len())
                    .then(|| self.copy_type(id, &[outer, arguments].concat(), name.span))
            }
            _ if !self.has_type_arguments(name, 0, arguments.len()) => None,
            (Definition::Type(ty), _) => Some(ty),
            (alias, Found::Type(_, owner)) if scope.is_some() && matches!(owner, Owner::Generic(_)) => {
                let (outer, ty) = (self.outer_arguments(scope, owner, name), self.resolve_alias(alias, name));
                outer.map(|outer| {
                    self.substitute(ty, &outer.into_iter().map(Some).collect::<Vec<_>>(), name.span)
                })
            }
            (alias, _) => Some(self.resolve_alias(alias, name)),
        };
        let ty = ty.unwrap_or(Type::ERROR);
        self.refer(name.span, Entity::Type(ty.base));
        if self.tables.system.map(Base::Class) == Some(ty.base) {
            self.require(Feature::System, name.span);
        }
        Qualifier::Type(ty)
    }

    /// The type arguments that a type takes from `owner`, in which it was found. `None` has been reported.
    fn outer_arguments(&mut self, scope: Option<Qualifier>, owner: Owner, name: Name) -> Option<Vec<Type>> {
        match (scope, owner) {
            (Some(Qualifier::Type(open)), Owner::Generic(_)) => {
                self.program.shapes.of(open).map(|shape| shape.parts.to_vec())
            }
            (Some(Qualifier::Generic(id)), _) => {
                let (outer, inner) = (self.program.name(self.program.generics[id]), self.program.name(name));
                let message = format!("each copy of `{outer}` has its own `{inner}`");
                self.report(
                    Diagnostic::new(Code::BadTypeArguments, name.span, message)
                        .help(format!("write `{outer}<int>.{inner}`")),
                );
                None
            }
            _ => Some(self.type_arguments_of(owner).to_vec()),
        }
    }

    pub(super) fn ambiguous_import(&mut self, name: Name, rivals: [(Owner, Span); 2]) {
        if !self.unknown.insert((None, name.symbol)) {
            return;
        }
        let (word, [first, second]) =
            (self.program.name(name), rivals.map(|(package, _)| self.package_name(package)));
        let message = format!("both `{first}` and `{second}` bring the name `{word}`");
        let prefix = first.rsplit('.').next().unwrap_or(first);
        let help = if prefix == word {
            format!("rename one: `import {first} as other;`")
        } else {
            format!("say which is meant, as in `{prefix}.{word}`")
        };
        let error = Diagnostic::new(Code::AmbiguousName, name.span, message)
            .related(rivals[0].1, "one is here")
            .related(rivals[1].1, "the other is here");
        self.report(error.help(help));
    }
}
