//! Makes the index from the finished tables, and from the uses that the checker has recorded.

use std::rc::Rc;

use oedc_syntax::Span;
use oedc_syntax::ast::Item;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Definition, Index, Kind};
use crate::state::{Checker, Context, Entity, Receiver, Recorder};
use crate::typed::{Base, FunctionId, FunctionKind, Owner, Type, VariableId, VariableKind};

impl Checker<'_> {
    /// The accessible members of a type, or of a value of it, nearest first.
    pub(crate) fn members(&self, ty: Type, is_value: bool) -> Vec<Entity> {
        let program = &self.program;
        let (variables, functions): (Vec<VariableId>, Vec<FunctionId>) = match ty.base {
            _ if ty.is_pointer() => return Vec::new(),
            Base::Enum(_) if is_value => return vec![Entity::EnumValue, Entity::EnumName],
            Base::Enum(id) => {
                return (0..program.enums[id].members.len())
                    .map(|index| Entity::EnumMember(id, index))
                    .collect();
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
            names.insert(variable.name.symbol) && fits && self.can_access(variable.access, variable.owner)
        });
        let functions = functions.into_iter().filter(|&id| {
            let function = &program.functions[id];
            let fits = match function.kind {
                FunctionKind::Constructor => !is_value && self.container(function.owner) == Some(ty.base),
                kind => is_value || kind != FunctionKind::Method,
            };
            fits && signatures.insert(function.signature) && self.can_access(function.access, function.owner)
        });
        variables.map(Entity::Variable).chain(functions.map(Entity::Function)).collect()
    }

    fn declared_name(&self, entity: Entity) -> Option<oedc_syntax::ast::Name> {
        let program = &self.program;
        Some(match entity {
            Entity::Type(Base::Class(id)) => program.classes[id].name,
            Entity::Type(Base::Interface(id)) => program.interfaces[id].name,
            Entity::Type(Base::Enum(id)) => program.enums[id].name,
            Entity::EnumMember(id, index) => program.enums[id].members[index].0,
            Entity::Variable(id) => program.variables[id].name,
            Entity::Function(id) => program.functions[id].name,
            Entity::Generic(id) => program.generics[id],
            Entity::Type(base) => program.data[program.shapes.data(Type::of(base))?].name,
            Entity::EnumValue | Entity::EnumName | Entity::Length => return None,
        })
    }

    pub(crate) fn entity_name(&self, entity: Entity) -> &str {
        let built_in = match entity {
            Entity::EnumValue => "value",
            Entity::Length => "length",
            _ => "name",
        };
        self.declared_name(entity).map_or(built_in, |name| self.program.name(name))
    }

    fn entities(&self) -> Vec<Entity> {
        let program = &self.program;
        let types =
            program.classes.keys().map(Base::Class).chain(program.interfaces.keys().map(Base::Interface));
        let types = types.chain(program.enums.keys().map(Base::Enum)).map(Entity::Type);
        let members = program.enums.keys().flat_map(|id| self.members(Type::of(Base::Enum(id)), false));
        // A second declaration of a function has been joined to the first, and has lost its place.
        let is_whole = |id: FunctionId| {
            program.functions[id].owner == Owner::Library
                || program.functions[id].name.span != Span::default()
        };
        let functions = program.functions.keys().filter(|&id| is_whole(id)).map(Entity::Function);
        let variables =
            program.variables.keys().filter(|&id| program.variables[id].name.span != Span::default());
        types
            .chain(members)
            .chain([Entity::EnumValue, Entity::EnumName])
            .chain(functions)
            .chain(variables.map(Entity::Variable))
            .collect()
    }

    /// An entity's kind and declaration, and what it is declared in.
    fn outline(&self, entity: Entity) -> (Kind, String, Option<Entity>) {
        let (program, name) = (&self.program, self.entity_name(entity));
        let container = |owner| match owner {
            Owner::Function(function) => Some(Entity::Function(function)),
            _ => self.container(owner).map(Entity::Type),
        };
        match entity {
            Entity::Type(Base::Class(_)) => (Kind::Class, format!("class {name}"), None),
            Entity::Type(Base::Interface(_)) => (Kind::Interface, format!("interface {name}"), None),
            Entity::Generic(_) | Entity::Type(Base::Compound(_)) => (Kind::Class, name.into(), None),
            Entity::Length => (Kind::Field, "int length".into(), None),
            Entity::Type(_) => (Kind::Enum, format!("enum {name}"), None),
            Entity::EnumValue => (Kind::Field, "int value".into(), None),
            Entity::EnumName => (Kind::Field, "char* name".into(), None),
            Entity::EnumMember(id, index) => {
                let detail = format!(
                    "{}.{name} = {}",
                    program.name(program.enums[id].name),
                    program.enums[id].members[index].1
                );
                (Kind::EnumMember, detail, Some(Entity::Type(Base::Enum(id))))
            }
            Entity::Variable(id) => {
                let variable = &program.variables[id];
                let (kind, mode) = match (variable.kind, variable.owner) {
                    (VariableKind::Field, _) => (Kind::Field, ""),
                    (VariableKind::Static, Owner::Class(_)) => (Kind::Field, "static "),
                    (VariableKind::Parameter, _) => (Kind::Parameter, ""),
                    (VariableKind::ByRef, _) => (Kind::Parameter, "byref "),
                    _ => (Kind::Variable, ""),
                };
                let length = variable.length.map(|length| format!("[{length}]")).unwrap_or_default();
                let (ty, prefix) = (self.type_name(variable.ty), self.prefix(variable.owner));
                let fixed = if variable.is_final { "final " } else { "" };
                (kind, format!("{mode}{fixed}{ty} {prefix}{name}{length}"), container(variable.owner))
            }
            Entity::Function(id) => {
                let function = &program.functions[id];
                let kind = match (function.kind, function.owner) {
                    (FunctionKind::Constructor, _) => Kind::Constructor,
                    (FunctionKind::Destructor, _) => Kind::Destructor,
                    (_, Owner::Program | Owner::Function(_)) => Kind::Function,
                    _ => Kind::Method,
                };
                (kind, self.describe(id), container(function.owner))
            }
        }
    }

    /// Where a bare name can mean the entity, unless it is a member.
    fn reach(&self, entity: Entity, recorder: &Recorder) -> Option<Span> {
        let everywhere = Some(Span { start: 0, end: u32::MAX });
        match entity {
            Entity::Type(_) | Entity::Generic(_) => everywhere,
            Entity::Variable(id) => match &self.program.variables[id] {
                variable if variable.owner == Owner::Program => everywhere,
                variable => Some(Span { start: variable.name.span.end, end: variable.scope_end })
                    .filter(|span| span.start < span.end),
            },
            Entity::Function(id) => match &self.program.functions[id] {
                function
                    if function.owner == Owner::Program || function.kind == FunctionKind::Constructor =>
                {
                    everywhere
                }
                function if function.owner == Owner::Library => everywhere.filter(|_| self.is_included(id)),
                function => recorder.scope_ends.get(&id).map(|&end| Span { start: function.span.start, end }),
            },
            Entity::EnumMember(..) | Entity::EnumValue | Entity::EnumName | Entity::Length => None,
        }
    }

    pub(crate) fn build_index(&mut self, recorder: Recorder) -> Index {
        self.context = Context { position: u32::MAX, ..Context::default() };
        let entities = self.entities();
        let numbers: FxHashMap<Entity, usize> = entities.iter().copied().zip(0..).collect();
        let number_all = |all: Vec<Entity>| -> Vec<usize> {
            all.iter().filter_map(|entity| numbers.get(entity).copied()).collect()
        };
        let type_extent = |item: &Item| match item {
            Item::Class(class) => Some((class.name.span, class.span)),
            Item::Enum(enumeration) => Some((enumeration.name.span, enumeration.span)),
            Item::Data(data) => Some((data.name.span, data.span)),
            Item::Declaration(_) | Item::Alias(_) => None,
        };
        let extents: FxHashMap<Span, Span> = self.ast.items.iter().filter_map(type_extent).collect();
        let mut index = Index::default();
        for (number, &entity) in entities.iter().enumerate() {
            let (kind, detail, container) = self.outline(entity);
            let span =
                self.declared_name(entity).map(|name| name.span).filter(|&span| span != Span::default());
            let extent = match entity {
                Entity::Function(id) => self.program.functions[id].span,
                _ => span.map(|span| *extents.get(&span).unwrap_or(&span)).unwrap_or_default(),
            };
            let (name, container) =
                (self.entity_name(entity).into(), container.and_then(|entity| numbers.get(&entity).copied()));
            index.definitions.push(Definition { name, kind, detail, span, extent, container });
            index.occurrences.extend(span.map(|span| (span, number)));
            index.scopes.extend(self.reach(entity, &recorder).map(|reach| (reach, vec![number])));
            if let Entity::Type(base @ Base::Class(class)) = entity
                && span.is_some()
            {
                self.context.class = Some(class);
                index.scopes.push((extent, number_all(self.members(Type::of(base), true))));
            }
        }
        index
            .occurrences
            .extend(recorder.uses.iter().filter_map(|(span, entity)| Some((*span, *numbers.get(entity)?))));
        index.occurrences.sort_unstable();
        index.occurrences.dedup_by_key(|&mut (span, _)| span);
        let mut lists: FxHashMap<_, Rc<[usize]>> = FxHashMap::default();
        for Receiver { dot, ty, is_value, from } in recorder.receivers {
            (self.context.class, self.environment.home) = (None, from);
            let list = lists
                .entry((ty, is_value, from))
                .or_insert_with(|| number_all(self.members(ty, is_value)).into());
            index.members.push((dot, list.clone()));
        }
        index
    }
}
