//! Fills the tables of classes, interfaces, selectors, fields and static variables.
//!
//! A class lists only the methods that its first parent does not give it, so the tables grow with the source.
//! Each back end lays them out in its own way.

use oedc_check::typed::{self, FunctionId, Owner, SignatureId, VariableKind};
use oedc_quads::{
    Class, ClassId, Field, FuncId, Interface, Parameter, Place, RefType, Selector, SelectorId, Static,
    Storage,
};
use rustc_hash::FxHashMap;

use crate::state::{Outer, Recipe, Unit};

/// For each signature its selectors, each with the first method that has it.
type Families = FxHashMap<SignatureId, Vec<(SelectorId, FunctionId)>>;

/// Fields that a class has through a later parent.
pub(super) enum Gain {
    /// All those of a parent that shares no ancestor with the parents before it.
    Whole(ClassId),
    /// Just those that one ancestor declares.
    Own(ClassId),
}

impl Unit<'_> {
    pub(crate) fn storage(&mut self, id: typed::VariableId) -> Storage {
        let variable = &self.source.variables[id];
        Storage { ty: self.ty(variable.ty), length: variable.length }
    }

    /// What precedes the name of a function or a static variable. The quads themselves know its class.
    pub(crate) fn prefix(&self, owner: Owner) -> String {
        match owner {
            Owner::Data(id) => self.source.type_name(self.source.data[id].ty) + ".",
            Owner::Enum(id) => format!("{}.", self.source.name(self.source.enums[id].name)),
            Owner::Package(id) => format!("{}.", self.source.packages[id].name),
            _ => String::new(),
        }
    }

    pub(crate) fn fill_tables(&mut self) {
        let source = self.source;
        self.place_variables();
        let families = self.number_selectors();
        for interface in source.interfaces.values() {
            self.program.interfaces.push(Interface {
                name: source.name(interface.name).into(),
                extends: interface.extends.clone(),
                methods: interface.methods.iter().filter_map(|&method| self.selectors[method]).collect(),
                implementors: interface.implementors.clone(),
            });
        }
        for id in source.classes.keys() {
            let class = self.class(id, &families);
            self.program.classes.push(class);
        }
    }

    fn place_variables(&mut self) {
        let source = self.source;
        let is_outer = |variable: &typed::Variable| {
            variable.kind == VariableKind::Static
                || (variable.kind == VariableKind::Field && matches!(variable.owner, Owner::Class(_)))
        };
        for (id, variable) in source.variables.iter().filter(|(_, variable)| is_outer(variable)) {
            let (name, storage) =
                (self.prefix(variable.owner) + source.name(variable.name), self.storage(id));
            let class = if let Owner::Class(class) = variable.owner { Some(class) } else { None };
            self.outer[id] = match (variable.kind, class) {
                (VariableKind::Static, _) => {
                    Some(Outer::Static(Place::Static(self.program.statics.push(Static {
                        name,
                        class,
                        storage,
                    }))))
                }
                (_, Some(class)) => {
                    Some(Outer::Field(self.program.fields.push(Field { name, class, storage })))
                }
                _ => continue,
            };
        }
    }

    /// One for each scalar that a call passes, the receiver aside.
    pub(crate) fn parameters(&mut self, function: FunctionId) -> Vec<Parameter> {
        let mut all = Vec::new();
        for variable in self.source.functions[function]
            .all_parameters()
            .map(|id| &self.source.variables[id])
            .skip(usize::from(self.source.functions[function].receiver.is_some()))
        {
            match variable.kind {
                VariableKind::ByRef => {
                    all.push(Parameter { ty: self.ty(variable.ty).pointer(), by_ref: true })
                }
                _ => all.extend(self.leaves(variable.ty).iter().map(|&ty| Parameter { ty, by_ref: false })),
            }
        }
        all
    }

    /// Methods share a selector when a call cannot tell them apart. All class references are held
    /// alike, so an override that narrows one class to another needs no selector of its own.
    fn number_selectors(&mut self) -> Families {
        let mut families = Families::default();
        for (id, method) in self.source.functions.iter().filter(|(_, function)| function.is_virtual()) {
            let (parameters, mut results) = (self.parameters(id), self.leaves(method.result).to_vec());
            results.extend(self.throws.root().filter(|_| self.throws.function(id)).map(typed::Type::lowered));
            let (result, more_results) =
                (results.first().copied(), results.get(1..).unwrap_or_default().to_vec());
            let family = families.entry(method.signature).or_default();
            let is_same = |&selector: &SelectorId| {
                let known = &self.program.selectors[selector];
                known.parameters == parameters
                    && self.signalling.contains(selector) == self.throws.function(id)
                    && known.more_results == more_results
                    && known.result.zip(result).map_or(known.result == result, |(a, b)| a.is_like(b))
            };
            let selector = family.iter().map(|&(selector, _)| selector).find(is_same).unwrap_or_else(|| {
                let name = self.source.name(method.name).into();
                let selector =
                    self.program.selectors.push(Selector { name, parameters, result, more_results });
                family.push((selector, id));
                selector
            });
            self.selectors[id] = Some(selector);
            if self.throws.function(id) {
                self.signalling.insert(selector);
            }
        }
        families
    }

    fn class(&mut self, id: ClassId, families: &Families) -> Class {
        let source = self.source;
        let class = &source.classes[id];
        let mut methods: Vec<_> = class
            .functions
            .iter()
            .chain(class.adopted.values())
            .flat_map(|&method| self.entries(method, families))
            .collect();
        methods.extend(class.open_methods.iter().filter_map(|&method| Some((self.selectors[method]?, None))));
        methods.sort_by_key(|&(selector, _)| selector);
        methods.dedup_by_key(|&mut (selector, _)| selector);
        let fields = class.variables.iter().filter_map(|&variable| match self.outer[variable] {
            Some(Outer::Field(field)) => Some(field),
            _ => None,
        });
        let fields = fields.collect();
        let added = || class.gained.iter().copied().chain([id]);
        self.initialised[id] = if added().any(|owner| self.declares_initialisers(owner)) {
            Some(id)
        } else {
            class.parent.and_then(|parent| self.initialised[parent])
        };
        let holds_values = added().any(|owner| self.declares_values(owner));
        self.releasing[id] =
            if holds_values { Some(id) } else { class.parent.and_then(|parent| self.releasing[parent]) };
        let destructor =
            match (self.releasing[id], class.destructor.filter(|&id| source.functions[id].body.is_some())) {
                // `Op::Destroy` has no way to report an exception, so `@destroy` calls such a destructor itself.
                _ if self.throws.destructor(id) => Recipe::EmptyDestructor(id),
                (Some(_), _) => Recipe::Finaliser(id),
                (_, Some(destructor)) if source.functions[destructor].is_library => Recipe::Finaliser(id),
                (None, destructor) => destructor.map_or(Recipe::EmptyDestructor(id), Recipe::Source),
            };
        Class {
            name: source.name(class.name).into(),
            parent: class.parent,
            later_parents: class.later_parents.clone(),
            gained: class.gained.clone(),
            heirs: class.heirs.clone(),
            last_descendant: class.last_descendant,
            interfaces: class.interfaces.clone(),
            fields,
            methods,
            destructor: Some(self.function(destructor)),
            instantiated: false,
        }
    }

    /// In the order of their initialisers. The tables must be full.
    pub(super) fn gains(&self, id: ClassId) -> Vec<Gain> {
        let (class, mut gains) = (&self.program.classes[id], Vec::new());
        let mut gained = &class.gained[..];
        for &parent in &class.later_parents {
            // A parent comes last of the ancestors that it brings.
            let count = gained.iter().position(|&ancestor| ancestor == parent).map_or(0, |last| last + 1);
            let (brought, rest) = gained.split_at(count);
            match self.program.lineage(parent).nth(count) {
                None => gains.push(Gain::Whole(parent)),
                Some(_) => gains.extend(brought.iter().copied().map(Gain::Own)),
            }
            gained = rest;
        }
        gains
    }

    pub(crate) fn declares_initialisers(&self, class: ClassId) -> bool {
        self.own_fields(class).any(|field| field.initialiser.is_some())
    }

    pub(crate) fn declares_values(&mut self, class: ClassId) -> bool {
        let types: Vec<_> = self.own_fields(class).map(|field| field.ty).collect();
        types.into_iter().any(|ty| self.is_counted(ty))
    }

    fn own_fields(&self, class: ClassId) -> impl Iterator<Item = &typed::Variable> {
        let variables = self.source.classes[class].variables.iter().map(|&id| &self.source.variables[id]);
        variables.filter(|variable| variable.kind == VariableKind::Field)
    }

    /// A method answers to its own selector and, through bridges, to those with a wider interface as result.
    fn entries(&mut self, id: FunctionId, families: &Families) -> Vec<(SelectorId, Option<FuncId>)> {
        let (source, Some(own)) = (self.source, self.selectors[id]) else { return Vec::new() };
        let method = &source.functions[id];
        let mut entries = Vec::new();
        for &(selector, overridden) in &families[&method.signature] {
            let wider = source.functions[overridden].result;
            let is_bridged = matches!(wider.as_reference(), Some(RefType::Interface(_)))
                && source.is_subtype(method.result, wider)
                && self.program.selectors[selector].parameters == self.program.selectors[own].parameters;
            if selector == own || is_bridged {
                // A virtual call gives no site, so a bridge gives the library's method one.
                let recipe = if selector == own && !method.is_library {
                    Recipe::Source(id)
                } else {
                    Recipe::Bridge { method: id, overridden }
                };
                entries.push((selector, method.body.as_ref().map(|_| self.function(recipe))));
            }
        }
        entries
    }
}
