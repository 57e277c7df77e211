//! Makes the index from the finished tables, and from the uses that the checker has recorded.
//!
//! A definition is identified by the place of its name, which the copies of a generic share. In 2027 the
//! tree describes it, and adds those that the tables lack.

use std::rc::Rc;

use oedc_quads::RefType;
use oedc_syntax::Span;
use oedc_syntax::ast::{Ast, Item};
use rustc_hash::{FxHashMap, FxHashSet};

use super::dot_calls::DotCalls;
use super::spelling::Speller;
use super::written::{Survey, Written};
use super::{Definition, EVERYWHERE, Index, Kind};
use crate::state::{Checker, Context, Entity, Receiver, Recorder};
use crate::typed::{Base, Owner, Type};

pub(super) struct Builder<'c, 'a> {
    pub checker: &'c mut Checker<'a>,
    pub index: Index,
    by_place: FxHashMap<Span, usize>,
    /// Those that have no place.
    built_in: FxHashMap<Entity, usize>,
    /// The name of what each definition is declared in.
    containers: Vec<(usize, Span)>,
    /// The first entity of each definition that has any.
    pub entities: Vec<Entity>,
    /// What is declared in each definition.
    pub contents: FxHashMap<usize, Vec<usize>>,
    pub dot_calls: DotCalls,
}

impl<'a> Checker<'a> {
    pub(crate) fn build_index(&mut self, recorder: Recorder) -> Index {
        self.context = Context { position: u32::MAX, ..Context::default() };
        let (sources, library) = (self.sources, self.load_whole_prelude());
        let survey = |ast| Survey::of(Speller { ast, sources });
        let (own, generics) = match self.is_2027().then(|| survey(self.ast)) {
            Some(survey) => (survey.found, survey.generics),
            None => Default::default(),
        };
        let library: Vec<_> = library.into_iter().flat_map(|ast| survey(ast).found).collect();
        let (index, by_place, built_in, containers, entities, contents, dot_calls) = Default::default();
        let mut builder =
            Builder { checker: self, index, by_place, built_in, containers, entities, contents, dot_calls };
        builder
            .define_entities(&recorder, &own.iter().chain(&library).map(|it| (it.name.span, it)).collect());
        builder.add_uses(&recorder.uses);
        builder.define_rest(&own);
        builder.add_class_scopes();
        builder.add_ties();
        builder.add_members(recorder.receivers);
        if builder.checker.is_2027() {
            builder.resolve_unchecked(generics);
        }
        builder.index
    }

    /// Declares all that the prelude offers, since any of it may be typed next, and gives the trees.
    fn load_whole_prelude(&mut self) -> Vec<&'a Ast> {
        let Some(prelude) = self.prelude else { return Vec::new() };
        let mut numbers = Vec::new();
        for name in prelude.public_names(self.sources) {
            let symbol = self.program.symbols.intern(name);
            self.load(symbol);
            numbers.extend(prelude.find(name).iter().map(|&(_, number)| number));
        }
        numbers.sort_unstable();
        numbers.dedup();
        numbers
            .into_iter()
            .map(|number| prelude.parse(number, self.sources, &mut self.program.symbols))
            .collect()
    }
}

impl Builder<'_, '_> {
    fn place(&self, entity: Entity) -> Option<Span> {
        self.checker.declared_name(entity).map(|name| name.span).filter(|&span| span != Span::default())
    }

    pub(super) fn number(&self, entity: Entity) -> Option<usize> {
        self.place(entity)
            .map_or_else(|| self.built_in.get(&entity), |place| self.by_place.get(&place))
            .copied()
    }

    pub(super) fn number_all(&self, entities: Vec<Entity>) -> Vec<usize> {
        entities.into_iter().filter_map(|entity| self.number(entity)).collect()
    }

    fn define(&mut self, mut definition: Definition, container: Option<Span>, reach: Option<Span>) -> usize {
        let number = self.index.definitions.len();
        self.by_place.extend(definition.span.map(|place| (place, number)));
        definition.span.take_if(|&mut place| self.checker.is_in_library(place));
        self.index.occurrences.extend(definition.span.map(|place| (place, number)));
        let is_visible = |&reach: &Span| definition.span.is_some() || reach == EVERYWHERE;
        self.index.scopes.extend(reach.filter(is_visible).map(|reach| (reach, vec![number])));
        self.containers.extend(container.map(|container| (number, container)));
        self.index.definitions.push(definition);
        number
    }

    fn as_written(&self, written: &Written) -> Definition {
        let &Written { name, kind, form, ref detail, extent, is_local, .. } = written;
        let (name, span) = (self.checker.program.name(name).into(), Some(name.span));
        Definition { name, kind, form, detail: detail.clone(), span, extent, container: None, is_local }
    }

    fn define_entities(&mut self, recorder: &Recorder, written: &FxHashMap<Span, &Written>) {
        let type_extent = |item: &Item| match item {
            Item::Class(class) => Some((class.name.span, class.span)),
            Item::Enum(enumeration) => Some((enumeration.name.span, enumeration.span)),
            _ => None,
        };
        let extents: FxHashMap<Span, Span> = self.checker.ast.items.iter().filter_map(type_extent).collect();
        for entity in self.checker.entities() {
            let (span, (kind, detail, container)) = (self.place(entity), self.checker.outline(entity));
            let written = span.and_then(|span| written.get(&span).copied());
            if let Some(number) = self.number(entity) {
                // No one type is right for a `var` whose copies differ.
                let first = &mut self.index.definitions[number].detail;
                if let Some(written) = written.filter(|written| written.is_vague && *first != detail) {
                    first.clone_from(&written.detail);
                }
                continue;
            } else if written.is_none() && span.is_some_and(|span| self.checker.is_in_library(span)) {
                // It is private.
                continue;
            }
            let container = container.and_then(|container| self.place(container));
            let number = if let Some(written) = written {
                let mut definition = self.as_written(written);
                definition.is_local &= kind != Kind::Function;
                if written.is_vague {
                    definition.detail = detail;
                }
                let container = if written.is_local { container } else { written.container };
                self.define(definition, container, written.reach)
            } else {
                let (extent, is_local) = match entity {
                    Entity::Function(id) => (Some(self.checker.program.functions[id].span), false),
                    Entity::Variable(id) => (
                        span,
                        matches!(
                            self.checker.program.variables[id].owner,
                            Owner::Function(_) | Owner::Initialiser
                        ),
                    ),
                    _ => (span.map(|span| *extents.get(&span).unwrap_or(&span)), false),
                };
                let plain = Definition::built_in(self.checker.entity_name(entity).into(), kind, detail);
                let definition = Definition { span, extent: extent.unwrap_or_default(), is_local, ..plain };
                self.define(definition, container, self.checker.reach(entity, recorder))
            };
            self.built_in.extend(span.is_none().then_some((entity, number)));
            self.entities.push(entity);
            if let (Entity::Function(id), Kind::Function) = (entity, self.index.definitions[number].kind)
                && matches!(self.checker.program.functions[id].owner, Owner::Program | Owner::Prelude)
            {
                self.dot_calls.add(self.checker, id, number);
            }
        }
    }

    fn add_uses(&mut self, uses: &[(Span, Entity)]) {
        for &(span, entity) in uses {
            // The use of an alias or a type parameter is recorded as one of the type that it stands for.
            let is_named =
                |&number: &usize| self.index.definitions[number].name == self.checker.sources.text(span);
            let number = self.number(entity).filter(is_named).filter(|_| !self.checker.is_in_library(span));
            self.index.occurrences.extend(number.map(|number| (span, number)));
        }
    }

    /// Defines what only the tree has, and then puts everything in its container and in order.
    fn define_rest(&mut self, own: &[Written]) {
        let known: FxHashSet<Span> = self.index.occurrences.iter().map(|&(span, _)| span).collect();
        for written in own.iter().filter(|written| !known.contains(&written.name.span)) {
            if self.checker.program.name(written.name) != "_"
                && !self.by_place.contains_key(&written.name.span)
            {
                self.define(self.as_written(written), written.container, written.reach);
            }
        }
        for &(number, container) in &self.containers {
            let Some(&container) = self.by_place.get(&container) else { continue };
            self.index.definitions[number].container = Some(container);
            self.contents.entry(container).or_default().push(number);
        }
        self.index.occurrences.sort_unstable();
        self.index.occurrences.dedup_by_key(|&mut (span, _)| span);
    }

    fn add_class_scopes(&mut self) {
        for (number, &entity) in self.entities.iter().enumerate() {
            let Definition { span, extent, .. } = self.index.definitions[number];
            if let (Entity::Type(base @ Base::Class(class)), Some(_)) = (entity, span) {
                self.checker.context.class = Some(class);
                let members = self.number_all(self.checker.members(Type::of(base), true));
                self.index.scopes.push((extent, members));
            }
        }
    }

    fn add_ties(&mut self) {
        let Checker { program, tables, .. } = &*self.checker;
        let mut pairs = Vec::new();
        for (id, function) in program.functions.iter() {
            let declared_in = |owner| tables.by_signature.get(&(owner, function.signature)).copied();
            let mut kin: Vec<_> =
                function.multimethod.map(|it| program.multimethods[it].methods[0]).into_iter().collect();
            let interfaces = tables.declarers.get(&function.signature).into_iter().flatten().copied();
            let is_below = |&interface: &_| match function.owner {
                Owner::Class(class) => program.is_instance(class, RefType::Interface(interface)),
                Owner::Interface(own) => program.interfaces[own].ancestors.contains(&interface),
                _ => false,
            };
            kin.extend(interfaces.filter(is_below).map(Owner::Interface).filter_map(declared_in));
            if let (Owner::Class(class), true) = (function.owner, function.is_virtual()) {
                let parents: Vec<_> = program.classes[class].parents().collect();
                kin.extend(program.nearest(&parents, |ancestor| declared_in(Owner::Class(ancestor))));
            }
            pairs.extend(kin.into_iter().map(|other| [id, other].map(Entity::Function)));
        }
        for &join in &tables.joins.classes {
            pairs.extend(
                self.checker.methods_made_one(join).into_iter().map(|pair| pair.map(Entity::Function)),
            );
        }
        for data in program.data.values() {
            let mut first = FxHashMap::default();
            for &field in data.cases.iter().flat_map(|case| &case.fields) {
                let namesake = *first.entry(program.variables[field].name.symbol).or_insert(field);
                pairs.push([field, namesake].map(Entity::Variable));
            }
        }
        let numbered = pairs.into_iter().filter_map(|[one, other]| self.number(one).zip(self.number(other)));
        self.index.ties = numbered.filter(|(one, other)| one != other).collect();
    }

    fn add_members(&mut self, receivers: Vec<Receiver>) {
        let mut lists: FxHashMap<_, Rc<[usize]>> = FxHashMap::default();
        for Receiver { dot, ty, is_value, from } in receivers {
            (self.checker.context.class, self.checker.environment.home) = (None, from);
            // Types are equal whatever the parts of their tuples are called.
            let names = self.checker.program.shapes.of(ty).map(|shape| shape.names.clone());
            let list = lists
                .entry((ty, names, is_value, from))
                .or_insert_with(|| self.after_dot(ty, is_value).into());
            self.index.members.push((dot, list.clone()));
        }
        self.checker.environment.home = Owner::Program;
    }
}
