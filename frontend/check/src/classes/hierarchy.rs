//! Settles who extends whom.
//!
//! Classes are numbered in preorder, so that the descendants of each follow it without a gap, and "is a
//! subclass of" is a test of a range. A circle of parents is reported and cut, so later walks end.
//!
//! ```text
//! class A { }   class D { }   class B extends A { }      A 0 (its subtree is 0..=1), B 1, D 2
//! ```

use oedc_quads::{ClassId, InterfaceId, RefType};
use oedc_syntax::ast::{self, Name};
use oedc_syntax::{Code, Diagnostic, limits};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::declare::modifiers::Subject;
use crate::declare::types::Plain;
use crate::state::Checker;
use crate::typed::{Base, Class, Interface, Type};

impl<'a> Checker<'a> {
    /// The classes' indices in preorder, each with its parent. A cycle is reported and cut.
    pub(crate) fn preorder(&mut self, classes: &[Plain]) -> Vec<(usize, Option<ClassId>)> {
        let indices: FxHashMap<_, _> =
            classes.iter().map(|it| (it.environment.home, it.syntax.name.symbol)).zip(0usize..).collect();
        // A parent that is found in any other way than by its bare name is linked later.
        let parent_of = |Plain { syntax, environment, .. }: &Plain| {
            let name = syntax.parent_type(*syntax.extends.first()?).bare_name()?;
            indices.get(&(environment.home, name.symbol)).copied()
        };
        let mut parents: Vec<_> = classes.iter().map(parent_of).collect();
        let mut reached_from = vec![None; classes.len()];
        for start in 0..classes.len() {
            let mut current = Some(start);
            while let Some(class) = current.filter(|&class| reached_from[class].is_none()) {
                reached_from[class] = Some(start);
                current = parents[class];
                if current.is_some_and(|parent| reached_from[parent] == Some(start)) {
                    self.cycle(classes[class].syntax.name, classes[class].syntax.extends[0]);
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

    pub(super) fn cycle(&mut self, name: Name, parent: Name) {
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
    pub(crate) fn close_interface(&mut self, index: usize, all: &[Plain<'a>], is_done: &mut [Option<bool>]) {
        if is_done[index].is_some() {
            return;
        }
        is_done[index] = Some(false);
        let prepare = |checker: &mut Self, parent: InterfaceId| {
            let parent = parent.as_u32() as usize;
            if parent < all.len() {
                checker.close_interface(parent, all, is_done);
            }
            is_done.get(parent) != Some(&Some(false))
        };
        self.elsewhere(all[index].environment.clone(), |checker| {
            checker.link_interface(InterfaceId::from_u32(index as u32), all[index].syntax, prepare)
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

    pub(crate) fn interface_named(&mut self, class: &ast::Class, name: Name) -> Option<InterfaceId> {
        let ty = self.parent_named(class, name);
        match ty.base {
            Base::Interface(interface) if !ty.is_pointer() => return Some(interface),
            Base::Error => {}
            _ => {
                let message = format!("`{}` is not an interface", self.program.name(name));
                let error = Diagnostic::new(Code::BadInheritance, name.span, message);
                self.report(error.help("a class `extends` classes and `implements` interfaces"));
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

    /// Checks a class's parents, and finds the interfaces that it adds to theirs.
    pub(crate) fn link_class(&mut self, id: ClassId, syntax: &ast::Class) {
        self.link_parents(id, syntax);
        let mut named: Vec<_> =
            syntax.implements.iter().filter_map(|&name| self.interface_named(syntax, name)).collect();
        named.extend(self.interfaces_by_extension(id));
        let mut added = self.with_ancestors(&named);
        added.retain(|&interface| !self.program.is_instance(id, RefType::Interface(interface)));
        for &interface in &added {
            let implementors = &mut self.program.interfaces[interface].implementors;
            implementors.insert(implementors.partition_point(|&other| other < id), id);
        }
        self.program.classes[id].interfaces = added;
    }

    pub(crate) fn add_class(&mut self, name: Name, parent: Option<ClassId>) -> ClassId {
        if let Some(parent) = parent {
            self.tables.joins.children.entry(parent).or_default().push(self.program.classes.next_key());
        }
        self.program.classes.push(Class {
            name,
            parent,
            later_parents: Vec::new(),
            gained: Vec::new(),
            heirs: Vec::new(),
            adopted: Default::default(),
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

    fn link_parents(&mut self, id: ClassId, class: &ast::Class) {
        let mut linked = FxHashSet::default();
        for &name in &class.extends {
            match self.parent_class(class, name) {
                Some(parent) if !linked.insert(parent) => {
                    let message = format!("`{}` is named twice as a parent", self.program.name(name));
                    self.error(Code::BadInheritance, name.span, message);
                }
                Some(parent) if linked.len() == 1 && self.program.classes[id].parent == Some(parent) => {}
                Some(parent) => self.adopt(id, parent, name),
                None => self.tables.has_broken_hierarchy = true,
            }
        }
    }

    /// `None` has been reported.
    fn parent_class(&mut self, class: &ast::Class, name: Name) -> Option<ClassId> {
        let (ty, spelling) = (self.parent_named(class, name), self.program.name(name));
        let error = |message| Diagnostic::new(Code::BadInheritance, name.span, message);
        let error = match (ty.base, ty.depth) {
            (Base::Error, _) => None,
            (Base::Class(parent), 0) if parent == self.system() => {
                Some(error("`System` cannot be extended".into()))
            }
            (Base::Class(parent), 0) if self.program.classes[parent].is_final => Some(
                error(format!("the final class `{spelling}` cannot be extended"))
                    .related(self.program.classes[parent].name.span, "declared here"),
            ),
            (Base::Class(parent), 0) => return Some(parent),
            (Base::Interface(_), 0) => Some(
                error(format!("a class cannot extend the interface `{spelling}`"))
                    .help(format!("write `implements {spelling}`")),
            ),
            (Base::Enum(_), 0) => Some(error(format!("a class cannot extend the enum `{spelling}`"))),
            _ => Some(error(format!("a class cannot extend `{spelling}`, which is no class"))),
        };
        error.into_iter().for_each(|error| self.report(error));
        None
    }

    /// The library's functions are its members.
    pub(crate) fn system(&self) -> ClassId {
        self.tables.system.expect("the types have been declared")
    }
}
