//! Where each form of call looks for its function.
//!
//! The scopes that have a function of the name become tiers, innermost first. A call takes the first
//! tier in which any function applies, so an inner function hides only the outer ones that it can serve for.

use std::rc::Rc;

use oedc_quads::{ClassId, InterfaceId, RefType};
use oedc_syntax::ast::{ExprKind as Syntax, Symbol};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::state::{Candidates, Checker, Lookup, Overloads, Qualifier, Round, Tier};
use crate::typed::{Access, FunctionId, FunctionKind, Owner, Type};

#[derive(Default)]
pub(super) struct Tiers(pub SmallVec<[Tier; 2]>);

impl Tiers {
    fn add(&mut self, functions: Rc<Candidates>, has_object: bool) {
        self.add_to_round(Round::Own, functions, has_object, false);
    }

    fn add_plain(&mut self, functions: Overloads, has_object: bool) {
        if !functions.is_empty() {
            self.add(Rc::new(Candidates::plain(functions)), has_object);
        }
    }

    fn add_to_round(
        &mut self,
        round: Round,
        functions: Rc<Candidates>,
        has_object: bool,
        takes_receiver: bool,
    ) {
        if !functions.all.is_empty() {
            self.0.push(Tier { functions, round, has_object, takes_receiver });
        }
    }
}

impl Checker<'_> {
    pub(crate) fn declared_in(&self, owner: Owner, symbol: Symbol) -> impl Iterator<Item = FunctionId> {
        self.tables.functions.get(&(owner, symbol)).into_iter().flatten().copied()
    }

    pub(crate) fn constructors(&self, class: ClassId, symbol: Symbol) -> Overloads {
        self.tables.constructors.get(&(class, symbol)).cloned().unwrap_or_default()
    }

    /// A package's functions and the constructors of its types, or the constructors of the types in a type.
    fn bare_in(&self, scope: Owner, symbol: Symbol) -> impl Iterator<Item = FunctionId> {
        let constructors = self
            .tables
            .bare_constructors
            .get(&(self.as_written(scope), symbol))
            .into_iter()
            .flatten()
            .copied();
        self.declared_in(scope, symbol).filter(move |_| scope.is_top_level()).chain(constructors)
    }

    /// False for a constructor or case of a type that is private.
    pub(crate) fn is_exported(&self, id: FunctionId) -> bool {
        let owner = self.program.functions[id].owner;
        let name = match owner {
            Owner::Class(id) => self.program.classes[id].name,
            Owner::Data(id) => self.program.data[id].name,
            Owner::Generic(id) => self.program.generics[id],
            _ => return true,
        };
        self.tables
            .types
            .get(&(self.tables.outers[&owner], name.symbol))
            .is_none_or(|it| it.access != Access::Private)
    }

    /// A `multi` function brings all the methods of its generic function, wherever they are declared.
    fn with_families(&self, functions: impl Iterator<Item = FunctionId>) -> Overloads {
        let (mut all, mut families, mut seen) =
            (Overloads::new(), FxHashSet::default(), FxHashSet::default());
        for id in functions {
            match self.program.functions[id].multimethod.filter(|_| !self.program.packages.is_empty()) {
                Some(family) if families.insert(family) => {
                    all.extend(self.program.multimethods[family].methods.iter().copied())
                }
                Some(_) => {}
                None => all.extend(seen.insert(id).then_some(id)),
            }
        }
        all
    }

    pub(crate) fn look_up(&mut self, lookup: Lookup, symbol: Symbol) -> Rc<Candidates> {
        if let Some(known) = self.tables.candidates.get(&(lookup, symbol)) {
            return known.clone();
        }
        let of_system = Lookup::Methods(RefType::Class(self.system()));
        if [of_system, Lookup::Prelude, Lookup::DeclaredIn(Owner::Prelude)].contains(&lookup) {
            self.load(symbol);
        }
        let library = || self.declared_in(Owner::Library, symbol);
        let prelude = || self.declared_in(Owner::Prelude, symbol);
        let public = || prelude().filter(|&id| self.program.functions[id].access == Access::Public);
        let functions = match lookup {
            // `System`'s functions take strings too.
            _ if lookup == of_system => {
                library().chain(public().filter(|_| library().next().is_some())).collect()
            }
            Lookup::Methods(ty) => self.methods(ty, symbol),
            Lookup::Constructors(class) => self.constructors(class, symbol),
            Lookup::Bare(scope) => self.with_families(self.bare_in(scope, symbol)),
            Lookup::Exported(package) => {
                self.with_families(self.bare_in(package, symbol).filter(|&id| self.is_exported(id)))
            }
            Lookup::Imported(package) => {
                let imports = self.imports_of(package).into_iter().flat_map(|imports| &imports.open);
                let all = imports.flat_map(|&package| self.bare_in(package, symbol));
                self.with_families(all.filter(|&id| {
                    self.is_exported(id)
                        && (self.program.functions[id].access == Access::Public
                            || !self.program.functions[id].owner.is_top_level())
                }))
            }
            Lookup::DeclaredIn(Owner::Prelude) => prelude().chain(library()).collect(),
            Lookup::DeclaredIn(owner) => self.with_families(self.declared_in(owner, symbol)),
            Lookup::Operators(package) => self.with_families(self.operators_for(package, symbol).into_iter()),
            Lookup::Registered => self.registered(symbol).into(),
            Lookup::Prelude if self.is_kept_private(symbol) => library().collect(),
            Lookup::Prelude => public().chain(library()).collect(),
        };
        let candidates = Rc::new(Candidates::indexed(&self.program, functions));
        self.tables.candidates.insert((lookup, symbol), candidates.clone());
        candidates
    }

    /// False for a top-level function that the dialect hides until its declaration.
    pub(crate) fn is_visible(&self, id: FunctionId) -> bool {
        let function = &self.program.functions[id];
        function.owner != Owner::Program || self.is_declared_by_now(function.item)
    }

    /// `f(…)` looks in nested functions, the types around it, the top level with its constructors, the imports,
    /// the headers, and last the prelude.
    pub(super) fn plain_tiers(&mut self, symbol: Symbol) -> Tiers {
        let mut tiers = Tiers::default();
        for (_, nested) in self.scopes.functions.get(&symbol).into_iter().flatten().rev() {
            tiers.add_plain(nested.clone(), false);
        }
        for (depth, home) in self.homes().collect::<SmallVec<[_; 2]>>().into_iter().enumerate() {
            // A nested type has no outer object.
            let has_object = self.context.has_this && depth == 0;
            if let Owner::Class(class) = home {
                tiers.add(self.look_up(Lookup::Methods(RefType::Class(class)), symbol), has_object);
            } else if let Owner::Data(_) | Owner::Enum(_) = home {
                // The type's own cases come with the other constructors, where a generic one can infer its arguments.
                let methods = self
                    .declared_in(home, symbol)
                    .filter(|&id| !matches!(self.program.functions[id].kind, FunctionKind::Case(_)));
                tiers.add(Rc::new(Candidates::indexed(&self.program, methods.collect())), has_object);
            }
            for scope in
                self.with_ancestors_of(home).filter(|_| self.tables.has_inner_types).collect::<Vec<_>>()
            {
                let constructors = self.bare_in(scope, symbol).collect::<Vec<_>>();
                let constructors =
                    constructors.into_iter().map(|id| self.constructor_within(id, scope)).collect();
                tiers.add(Rc::new(Candidates::indexed(&self.program, constructors)), false);
            }
        }
        self.add_outer_tiers(&mut tiers, symbol, false);
        tiers
    }

    /// If `a` has no method for it, `a.f(b)` is `f(a, b)`.
    pub(super) fn add_dot_tiers(&mut self, tiers: &mut Tiers, symbol: Symbol) {
        self.add_outer_tiers(tiers, symbol, true);
    }

    fn add_outer_tiers(&mut self, tiers: &mut Tiers, symbol: Symbol, is_dot_call: bool) {
        let package = self.environment.package;
        let mut add = |checker: &mut Self, round, lookup| {
            let mut functions = checker.look_up(lookup, symbol);
            let is_function = |&id: &FunctionId| {
                checker.program.functions[id].owner.is_top_level()
                    || checker.program.functions[id].owner == Owner::Library
            };
            if is_dot_call && round != Round::Prelude && !functions.all.iter().all(is_function) {
                functions = Rc::new(Candidates::indexed(
                    &checker.program,
                    functions.all.iter().copied().filter(is_function).collect(),
                ));
            }
            if functions.all.iter().any(|&id| checker.is_visible(id)) {
                tiers.add_to_round(round, functions, false, is_dot_call);
            }
        };
        let round = if is_dot_call { Round::DotCall } else { Round::Own };
        if package != Owner::Prelude {
            add(self, round, Lookup::Bare(package));
        }
        if !self.open_imports().is_empty() {
            add(self, round, Lookup::Imported(package));
        }
        // The library must not find a program's function in place of the prelude's that it was written for.
        if self.is_in_library_code() {
            add(self, Round::Prelude, Lookup::DeclaredIn(Owner::Prelude));
        }
        let arguments: SmallVec<[_; 2]> = self.environment.bindings.iter().map(|&(_, ty)| ty).collect();
        let associated = self.associated_functions(&arguments, symbol);
        if self.is_in_library_code() {
            return tiers.add_to_round(Round::Associated, associated, false, is_dot_call);
        } else if !is_dot_call {
            tiers.add_plain(
                self.declared_in(Owner::Library, symbol).filter(|&id| self.is_included(id)).collect(),
                false,
            );
        }
        if self.is_2027() {
            tiers.add_to_round(Round::Associated, associated, false, is_dot_call);
            tiers.add_to_round(Round::Prelude, self.look_up(Lookup::Prelude, symbol), false, is_dot_call);
        }
    }

    /// The functions of the packages that declare these types, their parts or their ancestors.
    pub(crate) fn associated_functions(&self, types: &[Type], symbol: Symbol) -> Rc<Candidates> {
        let (mut pending, mut seen, mut packages) = (types.to_vec(), FxHashSet::default(), Vec::new());
        while let Some(ty) = pending.pop().map(|ty| Type::of(ty.base)) {
            if !seen.insert(ty) {
                continue;
            }
            pending.extend(self.program.shapes.of(ty).into_iter().flat_map(|shape| &shape.parts));
            for owner in self.owner_of(ty).into_iter().flat_map(|owner| self.with_ancestors_of(owner)) {
                pending.extend(self.type_arguments_of(owner));
                let package = self
                    .enclosing(owner)
                    .last()
                    .and_then(|outermost| self.tables.outers.get(&outermost))
                    .copied();
                packages.extend(
                    package.filter(|package| *package != Owner::Prelude && !packages.contains(package)),
                );
            }
        }
        let functions = packages.into_iter().flat_map(|package| self.declared_in(package, symbol));
        Rc::new(Candidates::indexed(&self.program, self.with_families(functions)))
    }

    pub(crate) fn is_included(&self, id: FunctionId) -> bool {
        let FunctionKind::Library(function) = self.program.functions[id].kind else { return false };
        self.ast.headers.iter().any(|header| {
            let is_in_time =
                !self.standard.dialect().declares_before_use() || header.position < self.context.position;
            header.name == function.header().file_name() && is_in_time
        })
    }

    pub(super) fn member_tiers(
        &mut self,
        qualifier: Qualifier,
        receiver: Option<&Syntax>,
        symbol: Symbol,
    ) -> Tiers {
        let mut tiers = Tiers::default();
        let (ty, is_value) = (self.qualifier_type(qualifier), matches!(qualifier, Qualifier::Value(..)));
        if let Qualifier::Package(package) = qualifier {
            tiers.add(self.look_up(Lookup::Exported(package), symbol), false);
            return tiers;
        }
        // `Outer.Point(1, 2)` makes a record that is declared in `Outer`.
        let inner = self.tables.has_inner_types.then(|| self.scope_of(qualifier)).flatten();
        if let Some(scope) = inner {
            let constructors: Vec<_> = self
                .bare_in(scope, symbol)
                .filter(|&id| {
                    self.is_exported(id)
                        || self.can_use(Access::Private, scope, self.program.functions[id].package)
                })
                .collect();
            let constructors =
                constructors.into_iter().map(|id| self.constructor_within(id, scope)).collect();
            tiers.add(Rc::new(Candidates::indexed(&self.program, constructors)), false);
        }
        let Some(ty) = ty.as_reference() else {
            let owner = if let Qualifier::Generic(generic) = qualifier {
                Some(Owner::Generic(generic))
            } else {
                self.owner_of(ty)
            };
            owner
                .into_iter()
                .for_each(|owner| tiers.add(self.look_up(Lookup::DeclaredIn(owner), symbol), is_value));
            return tiers;
        };
        let classes = self.searched_classes(qualifier);
        let methods = match classes.len() {
            0 | 1 => self.look_up(Lookup::Methods(ty), symbol),
            _ => Rc::new(Candidates::indexed(&self.program, self.merged_methods(&classes, symbol))),
        };
        tiers.add(methods, is_value);
        let RefType::Class(class) = ty else { return tiers };
        match (qualifier, receiver, self.context.function.map(|id| self.program.functions[id].kind)) {
            (Qualifier::Type(_), ..) => tiers.add(self.look_up(Lookup::Constructors(class), symbol), false),
            (_, Some(Syntax::This), Some(FunctionKind::Constructor)) => {
                tiers.add(self.look_up(Lookup::Constructors(class), symbol), true)
            }
            (_, Some(Syntax::Super | Syntax::SuperOf(_)), Some(FunctionKind::Constructor)) => {
                self.chained_constructors(&classes, symbol)
                    .into_iter()
                    .for_each(|group| tiers.add_plain(group, true));
            }
            (_, Some(Syntax::Super | Syntax::SuperOf(_)), Some(FunctionKind::Destructor)) => {
                tiers.add_plain(self.destructors_named(&classes, symbol), true);
            }
            _ => {}
        }
        tiers
    }

    /// The methods of one name that a type has or inherits, one for each signature.
    pub(crate) fn methods(&self, ty: RefType, symbol: Symbol) -> Overloads {
        let functions = &self.program.functions;
        let mut found: Overloads = match ty {
            RefType::Class(class) if class == self.system() => {
                return self.declared_in(Owner::Library, symbol).collect();
            }
            RefType::Class(class) if self.has_joins() => return self.merged_methods(&[class], symbol),
            RefType::Class(class) => {
                let declared = self
                    .program
                    .ancestry(class)
                    .flat_map(|class| self.declared_in(Owner::Class(class), symbol));
                let open = self.program.classes[class].open_methods.iter().copied();
                declared.chain(open.filter(|&id| functions[id].name.symbol == symbol)).collect()
            }
            RefType::Interface(interface) => {
                let family = [&interface].into_iter().chain(&self.program.interfaces[interface].ancestors);
                family
                    .flat_map(|&member: &InterfaceId| self.declared_in(Owner::Interface(member), symbol))
                    .collect()
            }
        };
        if found.len() > 1 {
            // Of the interface methods with one signature, that with the narrowest result stands for all.
            for index in 1..found.len() {
                let later = &functions[found[index]];
                let is_wider = |&earlier: &FunctionId| {
                    let earlier = &functions[earlier];
                    earlier.signature == later.signature
                        && earlier.result != later.result
                        && self.program.is_subtype(later.result, earlier.result)
                };
                if matches!(later.owner, Owner::Interface(_))
                    && later.result.is_reference()
                    && let Some(wider) = found[..index].iter().position(is_wider)
                {
                    found.swap(wider, index);
                }
            }
            let mut seen = FxHashSet::default();
            found.retain(|&mut id| seen.insert(functions[id].signature));
        }
        found
    }
}
