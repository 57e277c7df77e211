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
use crate::typed::{Access, FunctionId, FunctionKind, Owner};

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
    fn declared_in(&self, owner: Owner, symbol: Symbol) -> impl Iterator<Item = FunctionId> {
        self.tables.functions.get(&(owner, symbol)).into_iter().flatten().copied()
    }

    fn constructors(&self, class: Option<ClassId>, symbol: Symbol) -> Overloads {
        self.tables.constructors.get(&(class, symbol)).cloned().unwrap_or_default()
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
            Lookup::Constructors(class) => self.constructors(Some(class), symbol),
            Lookup::TopLevel => {
                self.declared_in(Owner::Program, symbol).chain(self.constructors(None, symbol)).collect()
            }
            Lookup::DeclaredIn(Owner::Prelude) => prelude().chain(library()).collect(),
            Lookup::DeclaredIn(owner) => self.declared_in(owner, symbol).collect(),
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

    /// `f(…)` looks in nested functions, the class, the top level with all constructors, the headers, and last the prelude.
    pub(super) fn plain_tiers(&mut self, symbol: Symbol) -> Tiers {
        let mut tiers = Tiers::default();
        for (_, nested) in self.scopes.functions.get(&symbol).into_iter().flatten().rev() {
            tiers.add_plain(nested.clone(), false);
        }
        if let Some(class) = self.context.class {
            tiers.add(self.look_up(Lookup::Methods(RefType::Class(class)), symbol), self.context.has_this);
        }
        if let Owner::Data(_) = self.environment.home {
            // The type's own cases come with the other constructors, where a generic one can infer its arguments.
            let methods = self
                .declared_in(self.environment.home, symbol)
                .filter(|&id| !matches!(self.program.functions[id].kind, FunctionKind::Case(_)));
            tiers.add(Rc::new(Candidates::indexed(&self.program, methods.collect())), self.context.has_this);
        }
        self.add_outer_tiers(&mut tiers, symbol, false);
        tiers
    }

    /// If `a` has no method for it, `a.f(b)` is `f(a, b)`.
    pub(super) fn add_dot_tiers(&mut self, tiers: &mut Tiers, symbol: Symbol) {
        self.add_outer_tiers(tiers, symbol, true);
    }

    fn add_outer_tiers(&mut self, tiers: &mut Tiers, symbol: Symbol, is_dot_call: bool) {
        if self.environment.package == Owner::Prelude {
            return tiers.add_to_round(
                Round::Prelude,
                self.look_up(Lookup::DeclaredIn(Owner::Prelude), symbol),
                false,
                is_dot_call,
            );
        }
        let (round, lookup) = if is_dot_call {
            (Round::DotCall, Lookup::DeclaredIn(Owner::Program))
        } else {
            (Round::Own, Lookup::TopLevel)
        };
        let top_level = self.look_up(lookup, symbol);
        if top_level.all.iter().any(|&id| self.is_visible(id)) {
            tiers.add_to_round(round, top_level, false, is_dot_call);
        }
        if !is_dot_call {
            tiers.add_plain(
                self.declared_in(Owner::Library, symbol).filter(|&id| self.is_included(id)).collect(),
                false,
            );
        }
        if self.is_2027() {
            tiers.add_to_round(Round::Prelude, self.look_up(Lookup::Prelude, symbol), false, is_dot_call);
        }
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
        tiers.add(self.look_up(Lookup::Methods(ty), symbol), is_value);
        let RefType::Class(class) = ty else { return tiers };
        match (qualifier, receiver, self.context.function.map(|id| self.program.functions[id].kind)) {
            (Qualifier::Type(_), ..) => tiers.add(self.look_up(Lookup::Constructors(class), symbol), false),
            (_, Some(Syntax::This), Some(FunctionKind::Constructor)) => {
                tiers.add(self.look_up(Lookup::Constructors(class), symbol), true)
            }
            (_, Some(Syntax::Super), Some(FunctionKind::Constructor)) => {
                self.program
                    .ancestry(class)
                    .for_each(|ancestor| tiers.add_plain(self.constructors(Some(ancestor), symbol), true));
            }
            (_, Some(Syntax::Super), Some(FunctionKind::Destructor)) => {
                tiers.add_plain(self.destructor_named(class, symbol).into_iter().collect(), true);
            }
            _ => {}
        }
        tiers
    }

    /// The nearest destructor of this name in a class or its ancestors.
    pub(crate) fn destructor_named(&self, class: ClassId, symbol: Symbol) -> Option<FunctionId> {
        let mut destructors =
            self.program.ancestry(class).filter_map(|class| self.program.classes[class].destructor);
        destructors.find(|&id| self.program.functions[id].name.symbol == symbol)
    }

    /// The methods of one name that a type has or inherits, one for each signature.
    pub(crate) fn methods(&self, ty: RefType, symbol: Symbol) -> Overloads {
        let functions = &self.program.functions;
        let mut found: Overloads = match ty {
            RefType::Class(class) if class == self.system() => {
                return self.declared_in(Owner::Library, symbol).collect();
            }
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
