//! Names every type, and settles who extends whom.
//!
//! Classes are numbered in preorder, so that the descendants of each follow it without a gap, and "is a
//! subclass of" is a test of a range. A circle of parents is reported and cut, so later walks end.
//!
//! ```text
//! class A { }   class D { }   class B extends A { }      A 0 (its subtree is 0..=1), B 1, D 2
//! ```

use oedc_quads::{ClassId, InterfaceId, RefType};
use oedc_syntax::ast::{self, Item, Name};
use oedc_syntax::{Code, Diagnostic, Span, limits};
use rustc_hash::FxHashMap;

use crate::declare::modifiers::Subject;
use crate::state::{Checker, Definition, TypeSyntax};
use crate::typed::{Base, Class, Enum, Interface, Owner, Type};

/// A class or an interface, with the number of its top-level item.
type Numbered<'a> = (usize, &'a ast::Class);

impl<'a> Checker<'a> {
    pub(crate) fn declare_types(&mut self) {
        let system = Name { symbol: self.program.symbols.intern("System"), span: Span::default() };
        let (classes, interfaces) = self.name_types(system);
        let order = self.preorder(&classes);
        for &(index, parent) in &order {
            let (number, syntax) = classes[index];
            let id = self.add_class(syntax.name, parent);
            self.enter_type(number, syntax, Owner::Class(id));
        }
        for id in self.program.classes.keys().rev() {
            let Class { parent: Some(parent), last_descendant, .. } = self.program.classes[id] else {
                continue;
            };
            let parent = &mut self.program.classes[parent];
            parent.last_descendant = parent.last_descendant.max(last_descendant);
        }
        let id = self.add_class(system, None);
        (self.tables.system, self.program.classes[id].is_final) = (Some(id), true);
        self.define(Owner::Program, system, Type::of(Base::Class(id)));
        if self.is_2027() {
            let any = Name { symbol: self.program.symbols.intern("Any"), span: Span::default() };
            self.define(Owner::Prelude, any, Type::ANY);
        }
        for &(number, syntax) in &interfaces {
            let id = self.add_interface(syntax.name);
            self.enter_type(number, syntax, Owner::Interface(id));
        }
        let mut is_done = vec![None; interfaces.len()];
        (0..interfaces.len()).for_each(|index| self.close_interface(index, &interfaces, &mut is_done));
        let numbered = (0..).map(ClassId::from_u32).zip(order.iter().map(|&(index, _)| classes[index].1));
        numbered.clone().for_each(|(id, syntax)| self.class_modifiers(id, syntax));
        numbered.for_each(|(id, syntax)| self.link_class(id, syntax));
    }

    /// Gives the plain classes and interfaces, which must be ordered before they get their numbers.
    fn name_types(&mut self, system: Name) -> (Vec<Numbered<'a>>, Vec<Numbered<'a>>) {
        let mut declared = FxHashMap::default();
        let (mut classes, mut interfaces) = (Vec::new(), Vec::new());
        for (number, item) in self.ast.items.iter().enumerate() {
            let Some(name) = item.type_name() else { continue };
            let first = *declared.entry(name.symbol).or_insert((number, name.span));
            match item {
                _ if name.symbol == system.symbol => {
                    self.error(
                        Code::Duplicate,
                        name.span,
                        "`System` is predefined, and cannot be declared again",
                    );
                }
                _ if first.0 != number => self.duplicate("the type", name, first.1),
                Item::Class(class) if !class.type_parameters.is_empty() => {
                    self.name_generic(TypeSyntax::Class(class))
                }
                Item::Class(class) => {
                    if class.is_interface { &mut interfaces } else { &mut classes }.push((number, &**class))
                }
                Item::Enum(enumeration) => self.declare_enum(enumeration),
                Item::Data(data) => self.name_data(data),
                _ => self.name_aliases(Owner::Program, std::slice::from_ref(item)),
            }
        }
        (classes, interfaces)
    }

    pub(crate) fn define(&mut self, owner: Owner, name: Name, ty: Type) {
        self.tables.types.insert((owner, name.symbol), Definition::Type(ty));
    }

    fn enter_type(&mut self, number: usize, syntax: &'a ast::Class, owner: Owner) {
        let base = self.container(owner).expect("a class or an interface is a type");
        self.define(Owner::Program, syntax.name, Type::of(base));
        self.tables.owners.insert(number, owner);
        self.name_aliases(owner, &syntax.types);
    }

    fn declare_enum(&mut self, enumeration: &'a ast::Enum) {
        let members = enumeration.members.iter().map(|&(name, _)| (name, 0)).collect();
        let id = self.program.enums.push(Enum { name: enumeration.name, members });
        self.define(Owner::Program, enumeration.name, Type::of(Base::Enum(id)));
        self.tables.enums.push(enumeration);
        self.tables.cases.extend(enumeration.members.iter().map(|(name, _)| name.symbol));
        for (ordinal, &(name, _)) in enumeration.members.iter().enumerate() {
            let first = *self.tables.enum_members.entry((id, name.symbol)).or_insert(ordinal);
            if first != ordinal {
                self.duplicate("the member", name, enumeration.members[first].0.span);
            }
        }
    }

    /// The classes' indices in preorder, each with its parent. A cycle is reported and cut.
    fn preorder(&mut self, classes: &[Numbered]) -> Vec<(usize, Option<ClassId>)> {
        let indices: FxHashMap<_, _> =
            classes.iter().map(|(_, class)| class.name.symbol).zip(0usize..).collect();
        let parent_of = |(_, class): &(_, &ast::Class)| indices.get(&class.extends.first()?.symbol).copied();
        let mut parents: Vec<_> = classes.iter().map(parent_of).collect();
        let mut reached_from = vec![None; classes.len()];
        for start in 0..classes.len() {
            let mut current = Some(start);
            while let Some(class) = current.filter(|&class| reached_from[class].is_none()) {
                reached_from[class] = Some(start);
                current = parents[class];
                if current.is_some_and(|parent| reached_from[parent] == Some(start)) {
                    self.cycle(classes[class].1.name, classes[class].1.extends[0]);
                    parents[class] = None;
                }
            }
        }
        let (mut children, mut pending) = (vec![Vec::new(); classes.len()], Vec::new());
        for (class, parent) in parents.into_iter().enumerate().rev() {
            match parent {
                Some(parent) => children[parent].push(class),
                None => pending.push((class, None)),
            }
        }
        let mut order = Vec::new();
        while let Some((class, parent)) = pending.pop() {
            let id = ClassId::from_u32(order.len() as u32);
            order.push((class, parent));
            pending.extend(children[class].iter().map(|&child| (child, Some(id))));
        }
        order
    }

    fn cycle(&mut self, name: Name, parent: Name) {
        let mut message = format!("`{}` inherits from itself", self.program.name(name));
        if parent.symbol != name.symbol {
            message += &format!(", through `{}`", self.program.name(parent));
        }
        self.error(Code::BadInheritance, parent.span, message);
        self.tables.has_broken_hierarchy = true;
    }

    pub(crate) fn add_interface(&mut self, name: Name) -> InterfaceId {
        let (extends, ancestors, methods, implementors, arguments) = Default::default();
        self.program.interfaces.push(Interface { name, extends, ancestors, methods, implementors, arguments })
    }

    /// Links a plain interface, after those that it extends. `is_done` is `Some(false)` while one is under way.
    fn close_interface(&mut self, index: usize, all: &[Numbered], is_done: &mut [Option<bool>]) {
        if is_done[index].is_some() {
            return;
        }
        is_done[index] = Some(false);
        self.link_interface(InterfaceId::from_u32(index as u32), all[index].1, |checker, parent| {
            let parent = parent.as_u32() as usize;
            if parent < all.len() {
                oedc_syntax::with_stack(|| checker.close_interface(parent, all, is_done));
            }
            is_done.get(parent) != Some(&Some(false))
        });
        is_done[index] = Some(true);
    }

    /// Finds an interface's ancestors. `prepare` finds those of a parent, or says that it is on a circle.
    pub(crate) fn link_interface(
        &mut self,
        id: InterfaceId,
        syntax: &ast::Class,
        mut prepare: impl FnMut(&mut Self, InterfaceId) -> bool,
    ) {
        self.modifiers(&syntax.modifiers, Subject::Interface);
        if let Some(name) = syntax.implements.first() {
            let error = Diagnostic::new(Code::BadInheritance, name.span, "an interface implements nothing");
            self.report(error.help("name the interfaces that it builds on after `extends`"));
        }
        let mut extends = Vec::new();
        for &name in syntax.extends.iter().chain(&syntax.implements) {
            match self.interface_named(syntax, name) {
                Some(parent) if prepare(self, parent) => extends.push(parent),
                Some(_) => self.cycle(syntax.name, name),
                None => {}
            }
        }
        let ancestors = self.with_ancestors(&extends);
        if ancestors.len() <= limits::INTERFACE_ANCESTORS {
            let interface = &mut self.program.interfaces[id];
            (interface.extends, interface.ancestors) = (extends, ancestors);
        } else if !std::mem::replace(&mut self.tables.has_broken_hierarchy, true) {
            let limit = limits::INTERFACE_ANCESTORS;
            let message = format!("this interface extends more interfaces than the limit of {limit}");
            self.error(Code::LimitExceeded, syntax.name.span, message);
        }
    }

    fn with_ancestors(&self, interfaces: &[InterfaceId]) -> Vec<InterfaceId> {
        let mut seen = fixedbitset::FixedBitSet::new();
        // A later interface tends to extend the earlier ones, which then need no visit.
        for &interface in interfaces.iter().rev() {
            if !seen.contains(interface.as_u32() as usize) {
                let family = self.program.interfaces[interface].ancestors.iter().chain([&interface]);
                family.for_each(|member| seen.grow_and_insert(member.as_u32() as usize));
            }
        }
        seen.ones().map(|index| InterfaceId::from_u32(index as u32)).collect()
    }

    /// What a name after `extends` or `implements` stands for.
    fn parent_named(&mut self, class: &ast::Class, name: Name) -> Type {
        self.value_type(class.parent_type(name))
    }

    fn interface_named(&mut self, class: &ast::Class, name: Name) -> Option<InterfaceId> {
        let ty = self.parent_named(class, name);
        match ty.base {
            Base::Interface(interface) if !ty.is_pointer() => return Some(interface),
            Base::Error => {}
            _ => {
                let message = format!("`{}` is not an interface", self.program.name(name));
                let error = Diagnostic::new(Code::BadInheritance, name.span, message);
                self.report(error.help("a class `extends` one class and `implements` interfaces"));
            }
        }
        self.tables.has_broken_hierarchy = true;
        None
    }

    pub(crate) fn class_modifiers(&mut self, id: ClassId, syntax: &ast::Class) {
        let modifiers = self.modifiers(&syntax.modifiers, Subject::Class);
        let class = &mut self.program.classes[id];
        (class.is_abstract, class.is_final) = (modifiers.is_abstract, modifiers.is_final);
        if i64::from(id.as_u32()) == self.program.target.int_bits.max() {
            self.error(
                Code::LimitExceeded,
                syntax.name.span,
                "there are more classes than an `int` can count",
            );
        }
    }

    /// Checks a class's parent, and finds the interfaces that it adds to those of the parent.
    pub(crate) fn link_class(&mut self, id: ClassId, syntax: &ast::Class) {
        self.link_parent(id, syntax);
        let named: Vec<_> =
            syntax.implements.iter().filter_map(|&name| self.interface_named(syntax, name)).collect();
        let mut added = self.with_ancestors(&named);
        added.retain(|&interface| !self.program.is_instance(id, RefType::Interface(interface)));
        for &interface in &added {
            let implementors = &mut self.program.interfaces[interface].implementors;
            implementors.insert(implementors.partition_point(|&other| other < id), id);
        }
        self.program.classes[id].interfaces = added;
    }

    pub(crate) fn add_class(&mut self, name: Name, parent: Option<ClassId>) -> ClassId {
        self.program.classes.push(Class {
            name,
            parent,
            last_descendant: self.program.classes.next_key(),
            interfaces: Vec::new(),
            variables: Vec::new(),
            functions: Vec::new(),
            destructor: None,
            open_methods: Vec::new(),
            is_abstract: false,
            arguments: Vec::new(),
            is_final: false,
        })
    }

    fn link_parent(&mut self, id: ClassId, class: &ast::Class) {
        let Some(&name) = class.extends.first() else { return };
        let (ty, spelling) = (self.parent_named(class, name), self.program.name(name));
        let error = |message| Diagnostic::new(Code::BadInheritance, name.span, message);
        let error = match (ty.base, ty.depth) {
            (Base::Error, _) => None,
            (Base::Class(_), 0) if class.extends.len() > 1 => Some(Diagnostic::new(
                Code::BadInheritance,
                class.extends[1].span,
                "a class extends only one class",
            )),
            (Base::Class(parent), 0) if parent == self.system() => {
                Some(error("`System` cannot be extended".into()))
            }
            (Base::Class(parent), 0) if self.program.classes[parent].is_final => Some(
                error(format!("the final class `{spelling}` cannot be extended"))
                    .related(self.program.classes[parent].name.span, "declared here"),
            ),
            (Base::Class(parent), 0) => return self.adopt(id, parent, name),
            (Base::Interface(_), 0) => Some(
                error(format!("a class cannot extend the interface `{spelling}`"))
                    .help(format!("write `implements {spelling}`")),
            ),
            (Base::Enum(_), 0) => Some(error(format!("a class cannot extend the enum `{spelling}`"))),
            _ => Some(error(format!("a class cannot extend `{spelling}`, which is no class"))),
        };
        error.into_iter().for_each(|error| self.report(error));
        self.tables.has_broken_hierarchy = true;
    }

    /// Makes a link that the numbering could not foresee: to or from a copy of a generic, or through an alias.
    fn adopt(&mut self, id: ClassId, parent: ClassId, written: Name) {
        if self.program.classes[id].parent.is_some() {
            return;
        } else if self.program.ancestry(parent).any(|ancestor| ancestor == id) {
            return self.cycle(self.program.classes[id].name, written);
        }
        (self.program.classes[id].parent, self.program.is_in_preorder) = (Some(parent), false);
    }

    /// The library's functions are its members.
    pub(crate) fn system(&self) -> ClassId {
        self.tables.system.expect("the types have been declared")
    }
}
