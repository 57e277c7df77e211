//! What may follow a dot: members, the parts of a tuple, and the functions that a dot call reaches.

use rustc_hash::{FxHashMap, FxHashSet};

use super::build::Builder;
use super::{Definition, Kind};
use crate::state::{Checker, Declared, Entity};
use crate::typed::{Base, Form, FunctionId, FunctionKind, Owner, Type, VariableId, VariableKind};

impl<'a> Checker<'a> {
    pub(super) fn inner_types(&self) -> FxHashMap<Owner, Vec<Declared<'a>>> {
        let mut inner: FxHashMap<Owner, Vec<Declared>> = FxHashMap::default();
        for (&(owner, _), &declared) in
            self.tables.types.iter().filter(|((owner, _), _)| !owner.is_top_level())
        {
            inner.entry(owner).or_default().push(declared);
        }
        inner.values_mut().for_each(|types| types.sort_by_key(Declared::span));
        inner
    }

    /// The accessible members of a type, or of a value of it, nearest first.
    pub(crate) fn members(&self, ty: Type, is_value: bool) -> Vec<Entity> {
        let program = &self.program;
        let mut built_in = Vec::new();
        let (variables, functions): (Vec<VariableId>, Vec<FunctionId>) = match ty.base {
            _ if ty.is_pointer() => return Vec::new(),
            Base::Enum(id) => {
                let own = if is_value {
                    vec![
                        if program.enums[id].texts.is_some() { Entity::EnumText } else { Entity::EnumValue },
                        Entity::EnumName,
                    ]
                } else {
                    (0..program.enums[id].members.len()).map(|index| Entity::EnumMember(id, index)).collect()
                };
                built_in.extend(own);
                (program.enums[id].variables.clone(), program.enums[id].functions.clone())
            }
            Base::Class(class) if class == self.system() => (
                Vec::new(),
                program
                    .functions
                    .keys()
                    .take_while(|&id| program.functions[id].owner == Owner::Library)
                    .collect(),
            ),
            Base::Class(class) => {
                let family = || program.ancestry(class).map(|class| &program.classes[class]);
                let functions =
                    family().flat_map(|class| &class.functions).chain(&program.classes[class].open_methods);
                (family().flat_map(|class| &class.variables).copied().collect(), functions.copied().collect())
            }
            Base::Interface(id) => {
                let family = [&id].into_iter().chain(&program.interfaces[id].ancestors);
                (Vec::new(), family.flat_map(|&id| &program.interfaces[id].methods).copied().collect())
            }
            _ if self.item_type(ty).is_some() && is_value => return vec![Entity::Length],
            _ => {
                let Some(data) = program.shapes.data(ty).map(|id| &program.data[id]) else {
                    return Vec::new();
                };
                let cases =
                    data.cases.iter().filter(|_| data.is_union && !is_value).map(|case| case.constructor);
                let fields = data.cases.iter().flat_map(|case| &case.fields);
                (
                    fields.chain(&data.variables).copied().collect(),
                    cases.chain(data.functions.iter().copied()).collect(),
                )
            }
        };
        let (mut names, mut signatures) = (FxHashSet::default(), FxHashSet::default());
        let variables = variables.into_iter().filter(|&id| {
            let variable = &program.variables[id];
            let fits = is_value || variable.kind == VariableKind::Static;
            names.insert(variable.name.symbol) && fits && self.can_use_variable(id)
        });
        let functions = functions.into_iter().filter(|&id| {
            let function = &program.functions[id];
            let fits = match function.kind {
                FunctionKind::Constructor => !is_value && self.container(function.owner) == Some(ty.base),
                kind => is_value || kind != FunctionKind::Method,
            };
            fits && signatures.insert(function.signature) && self.can_use_function(id)
        });
        built_in
            .into_iter()
            .chain(variables.map(Entity::Variable))
            .chain(functions.map(Entity::Function))
            .collect()
    }
}

impl Builder<'_, '_> {
    /// The definitions that may follow a type's name, or a value of it, and a dot.
    pub(super) fn after_dot(&mut self, ty: Type, is_value: bool, package: Option<usize>) -> Vec<usize> {
        let mut found = self.number_all(self.checker.members(ty, is_value));
        if !self.checker.is_2027() || ty.is_error() {
            return found;
        } else if is_value {
            found.extend(self.extras(ty));
            found.retain(|&number| self.packages.sees(package, number));
        } else {
            found.extend(self.checker.owner_of(ty).map(|owner| self.types_in(owner)).unwrap_or_default());
            found.extend(self.number(Entity::EnumMembers).filter(|_| matches!(ty.base, Base::Enum(_))));
        }
        found
    }

    /// The accessible types that a type declares or inherits.
    pub(super) fn types_in(&self, outer: Owner) -> Vec<usize> {
        let (checker, mut found) = (&*self.checker, Vec::new());
        for owner in checker.with_ancestors_of(outer).take_while(|_| !self.inner_types.is_empty()) {
            let types = self.inner_types.get(&checker.as_written(owner)).into_iter().flatten();
            let types = types.filter(|declared| checker.can_use(declared.access, owner, declared.package));
            found.extend(types.filter_map(|declared| self.declared_at(declared.span())));
        }
        found
    }

    /// What a value offers besides its members.
    fn extras(&mut self, ty: Type) -> Vec<usize> {
        let shape = self.checker.program.shapes.of(ty);
        let mut found = match shape.map(|shape| &shape.form) {
            Some(&Form::Generic(generic)) => {
                self.declared_in(self.number(Entity::Generic(generic)), [Kind::Field, Kind::Method])
            }
            _ => Vec::new(),
        };
        for (position, &part) in self.checker.program.shapes.tuple(ty).unwrap_or_default().iter().enumerate()
        {
            let name = shape.and_then(|shape| *shape.names.get(position)?);
            let name =
                name.map_or(position.to_string(), |symbol| self.checker.program.symbols[symbol].into());
            let detail = format!("{} {name}", self.checker.type_name(part));
            found.push(self.index.definitions.len());
            self.index.definitions.push(Definition::built_in(name, Kind::Field, detail));
        }
        found.extend(self.dot_calls.on(self.checker, ty));
        found
    }

    /// A generic type has no members of its own in the checker's tables; only its copies do.
    pub(super) fn declared_in(&self, generic: Option<usize>, kinds: [Kind; 2]) -> Vec<usize> {
        let members = generic.and_then(|generic| self.contents.get(&generic)).into_iter().flatten().copied();
        members.filter(|&member| kinds.contains(&self.index.definitions[member].kind)).collect()
    }
}
