//! Calls: where each form looks for its function, and how it binds the receiver.

use std::rc::Rc;

use oedc_quads::{ClassId, InterfaceId, RefType};
use oedc_syntax::ast::{self, ExprKind as Syntax, Name, Symbol};
use oedc_syntax::{Code, Diagnostic, Feature, Span};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::candidates::Candidates;
use crate::checker::Checker;
use crate::declare::Overloads;
use crate::expression::Write;
use crate::index::Entity;
use crate::names::Qualifier;
use crate::overload::{Argument, Tier};
use crate::typed::{Base, Binding, ExprId, ExprKind, FunctionId, FunctionKind, Owner, Type, VariableKind};

/// A scope whose functions are all known before any call is checked.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Lookup {
    Methods(RefType),
    Constructors(ClassId),
    /// With the constructors of all classes.
    TopLevel,
}

#[derive(Default)]
struct Tiers(SmallVec<[Tier; 2]>);

impl Tiers {
    fn add(&mut self, functions: Rc<Candidates>, has_object: bool) {
        if !functions.all.is_empty() {
            self.0.push(Tier { functions, has_object });
        }
    }

    fn add_plain(&mut self, functions: Overloads, has_object: bool) {
        if !functions.is_empty() {
            self.add(Rc::new(Candidates::plain(functions)), has_object);
        }
    }
}

impl Checker<'_> {
    pub(crate) fn call(
        &mut self,
        receiver: Option<ast::ExprId>,
        name: Name,
        arguments: &[ast::ExprId],
        at: Span,
    ) -> ExprId {
        let qualifier = receiver.map(|receiver| self.qualifier(receiver, at));
        let check = |&syntax: &ast::ExprId| {
            let expr = self.expression(syntax);
            Argument { syntax, expr, value: self.as_value(expr) }
        };
        let arguments: SmallVec<[Argument; 4]> = arguments.iter().map(check).collect();
        if self.ast.damage.doubts(name.symbol) {
            return self.invalid();
        }
        let receiver_syntax = receiver.map(|receiver| &self.ast.exprs[receiver].kind);
        let tiers = match qualifier {
            Some(qualifier) => self.member_tiers(qualifier, receiver_syntax, name.symbol),
            None => self.plain_tiers(name.symbol),
        };
        if tiers.0.is_empty() {
            return match qualifier {
                // It may be a constructor whose keyword is misspelt.
                _ if self.is_distrusted(name.symbol) => self.invalid(),
                Some(qualifier) => self.unknown_member(qualifier, name, true),
                None => self.unknown_function(name),
            };
        }
        let Some(function) = self.resolve(name, &tiers.0, &arguments) else { return self.invalid() };
        self.refer(name.span, Entity::Function(function));
        self.require_library_function(function, name.span);
        if !self.program.functions[function].is_defined {
            self.tables.first_calls.entry(function).or_insert(name.span);
        }
        let object = if let Some(Qualifier::Value(object)) = qualifier { Some(object) } else { None };
        let binding =
            self.binding(function, object, matches!(receiver_syntax, Some(Syntax::Super)), name.span);
        let callee = &self.program.functions[function];
        let ty = match (binding, callee.owner) {
            (Binding::New, Owner::Class(class)) => Type::of(Base::Class(class)),
            _ => callee.result,
        };
        if let (Owner::Function(_), Some(caller)) = (callee.owner, self.context.function) {
            self.program.functions[caller].nested_callees.push(function);
        }
        let arguments = arguments
            .iter()
            .enumerate()
            .map(|(index, argument)| self.pass(function, index, argument))
            .collect();
        let place = if let Binding::Virtual(_) | Binding::Exact(_) = binding { at } else { name.span };
        let call = self.push(ExprKind::Call { function, binding, arguments }, ty, place);
        match (object, binding) {
            (Some(object), Binding::Static) => self.push(ExprKind::Comma(object, call), ty, at),
            _ => call,
        }
    }

    fn pass(&mut self, function: FunctionId, index: usize, argument: &Argument) -> ExprId {
        let parameter = &self.program.variables[self.program.functions[function].parameters[index]];
        let (ty, span) = (parameter.ty, self.span_of(argument.syntax));
        if parameter.kind != VariableKind::ByRef {
            return self.convert(argument.value, ty);
        }
        let place = self.writable(argument.expr, span, Write::TakeAddress);
        self.push(ExprKind::Address(place), ty.pointer(), span)
    }

    fn binding(&mut self, id: FunctionId, object: Option<ExprId>, is_super: bool, name: Span) -> Binding {
        let function = &self.program.functions[id];
        match (function.kind, object) {
            (FunctionKind::Static | FunctionKind::Library(_), _) => Binding::Static,
            (FunctionKind::Constructor, None) => Binding::New,
            (FunctionKind::Constructor | FunctionKind::Destructor, Some(this)) => {
                self.require(Feature::Chaining, name);
                Binding::Exact(this)
            }
            (_, Some(this)) if is_super => {
                if !function.is_defined {
                    let message = format!("`{}` has no body for `super` to call", self.describe(id));
                    self.report(
                        Diagnostic::new(Code::AbstractUse, name, message)
                            .related(function.name.span, "declared here"),
                    );
                }
                Binding::Exact(this)
            }
            _ => {
                let bind = if function.is_virtual() { Binding::Virtual } else { Binding::Exact };
                bind(object.unwrap_or_else(|| self.this(name)))
            }
        }
    }

    fn declared_in(&self, owner: Owner, symbol: Symbol) -> impl Iterator<Item = FunctionId> {
        self.tables.functions.get(&(owner, symbol)).into_iter().flatten().copied()
    }

    fn constructors(&self, class: Option<ClassId>, symbol: Symbol) -> Overloads {
        self.tables.constructors.get(&(class, symbol)).cloned().unwrap_or_default()
    }

    fn look_up(&mut self, lookup: Lookup, symbol: Symbol) -> Rc<Candidates> {
        if let Some(known) = self.tables.candidates.get(&(lookup, symbol)) {
            return known.clone();
        }
        let functions = match lookup {
            Lookup::Methods(ty) => self.methods(ty, symbol),
            Lookup::Constructors(class) => self.constructors(Some(class), symbol),
            Lookup::TopLevel => {
                self.declared_in(Owner::Program, symbol).chain(self.constructors(None, symbol)).collect()
            }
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

    /// `f(…)` looks in nested functions, the class, the top level with all constructors, and the headers.
    fn plain_tiers(&mut self, symbol: Symbol) -> Tiers {
        let mut tiers = Tiers::default();
        for (_, nested) in self.scopes.functions.get(&symbol).into_iter().flatten().rev() {
            tiers.add_plain(nested.clone(), false);
        }
        if let Some(class) = self.context.class {
            tiers.add(self.look_up(Lookup::Methods(RefType::Class(class)), symbol), self.context.has_this);
        }
        let top_level = self.look_up(Lookup::TopLevel, symbol);
        if top_level.all.iter().any(|&id| self.is_visible(id)) {
            tiers.add(top_level, false);
        }
        tiers.add_plain(
            self.declared_in(Owner::Library, symbol).filter(|&id| self.is_included(id)).collect(),
            false,
        );
        tiers
    }

    pub(crate) fn is_included(&self, id: FunctionId) -> bool {
        let FunctionKind::Library(function) = self.program.functions[id].kind else { return false };
        self.ast.headers.iter().any(|header| {
            let is_in_time = !self.dialect.declares_before_use() || header.position < self.context.position;
            header.name == function.header().file_name() && is_in_time
        })
    }

    fn member_tiers(&mut self, qualifier: Qualifier, receiver: Option<&Syntax>, symbol: Symbol) -> Tiers {
        let mut tiers = Tiers::default();
        let Some(ty) = self.qualifier_type(qualifier).as_reference() else { return tiers };
        tiers.add(self.look_up(Lookup::Methods(ty), symbol), matches!(qualifier, Qualifier::Value(_)));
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
