//! Declares the classes, interfaces and enums, and settles who extends whom.

use oedc_quads::{ClassId, InterfaceId, RefType};
use oedc_syntax::ast::{self, Item, Name};
use oedc_syntax::{Code, Diagnostic, Span, limits};
use rustc_hash::FxHashMap;

use crate::state::Checker;

use crate::declare::modifiers::Subject;
use crate::typed::{Base, Class, Enum, Interface, Owner};

impl<'a> Checker<'a> {
    pub(crate) fn declare_types(&mut self) {
        let system = Name { symbol: self.program.symbols.intern("System"), span: Span::default() };
        let mut declared = FxHashMap::default();
        let (mut classes, mut interfaces) = (Vec::new(), Vec::new());
        for (number, item) in self.ast.items.iter().enumerate() {
            let name = match item {
                Item::Class(class) => class.name,
                Item::Enum(enumeration) => enumeration.name,
                Item::Declaration(_) => continue,
            };
            let first = *declared.entry(name.symbol).or_insert((number, name.span));
            if name.symbol == system.symbol {
                self.error(
                    Code::Duplicate,
                    name.span,
                    "`System` is predefined, and cannot be declared again",
                );
            } else if first.0 != number {
                self.duplicate("the type", name, first.1);
            } else if let Item::Class(class) = item {
                if class.is_interface { &mut interfaces } else { &mut classes }.push((number, &**class));
            } else if let Item::Enum(enumeration) = item {
                self.declare_enum(enumeration);
            }
        }
        let order = self.preorder(&classes);
        for (id, &(index, _)) in (0..).map(ClassId::from_u32).zip(&order) {
            self.tables.types.insert(classes[index].1.name.symbol, Base::Class(id));
            self.tables.owners.insert(classes[index].0, Owner::Class(id));
        }
        self.tables.types.insert(system.symbol, Base::Class(ClassId::from_u32(order.len() as u32)));
        self.declare_interfaces(&interfaces);
        self.declare_classes(order.iter().map(|&(index, parent)| (classes[index].1, parent)));
        self.add_class(system, None, true);
    }

    fn declare_enum(&mut self, enumeration: &'a ast::Enum) {
        let members = enumeration.members.iter().map(|&(name, _)| (name, 0)).collect();
        let id = self.program.enums.push(Enum { name: enumeration.name, members });
        self.tables.types.insert(enumeration.name.symbol, Base::Enum(id));
        self.tables.enums.push(enumeration);
        for (ordinal, &(name, _)) in enumeration.members.iter().enumerate() {
            let first = *self.tables.enum_members.entry((id, name.symbol)).or_insert(ordinal);
            if first != ordinal {
                self.duplicate("the member", name, enumeration.members[first].0.span);
            }
        }
    }

    /// The classes' indices in preorder, each with its parent. A cycle is reported and cut.
    fn preorder(&mut self, classes: &[(usize, &ast::Class)]) -> Vec<(usize, Option<ClassId>)> {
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

    fn declare_interfaces(&mut self, interfaces: &[(usize, &ast::Class)]) {
        for &(number, syntax) in interfaces {
            let (extends, ancestors, methods, implementors) = Default::default();
            let interface = Interface { name: syntax.name, extends, ancestors, methods, implementors };
            let id = self.program.interfaces.push(interface);
            self.tables.types.insert(syntax.name.symbol, Base::Interface(id));
            self.tables.owners.insert(number, Owner::Interface(id));
            self.modifiers(&syntax.modifiers, Subject::Interface);
            if let Some(name) = syntax.implements.first() {
                let error =
                    Diagnostic::new(Code::BadInheritance, name.span, "an interface implements nothing");
                self.report(error.help("name the interfaces that it builds on after `extends`"));
            }
        }
        let mut is_done = vec![None; interfaces.len()];
        for id in self.program.interfaces.keys() {
            self.close_interface(id, interfaces, &mut is_done);
        }
    }

    /// Finds an interface's ancestors, after those of its parents.
    fn close_interface(
        &mut self,
        id: InterfaceId,
        all: &[(usize, &ast::Class)],
        is_done: &mut [Option<bool>],
    ) {
        let index = id.as_u32() as usize;
        if is_done[index].is_some() {
            return;
        }
        is_done[index] = Some(false);
        let (syntax, mut extends) = (all[index].1, Vec::new());
        for &name in syntax.extends.iter().chain(&syntax.implements) {
            let Some(parent) = self.interface_named(name) else { continue };
            oedc_syntax::with_stack(|| self.close_interface(parent, all, is_done));
            match is_done[parent.as_u32() as usize] {
                Some(true) => extends.push(parent),
                _ => self.cycle(syntax.name, name),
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
        is_done[index] = Some(true);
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

    fn interface_named(&mut self, name: Name) -> Option<InterfaceId> {
        match self.type_named(name).base {
            Base::Interface(interface) => return Some(interface),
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

    fn declare_classes(&mut self, order: impl Iterator<Item = (&'a ast::Class, Option<ClassId>)> + Clone) {
        for (syntax, parent) in order.clone() {
            let modifiers = self.modifiers(&syntax.modifiers, Subject::Class);
            let id = self.add_class(syntax.name, parent, modifiers.is_final);
            self.program.classes[id].is_abstract = modifiers.is_abstract;
            if i64::from(id.as_u32()) == self.program.target.int_bits.max() {
                self.error(
                    Code::LimitExceeded,
                    syntax.name.span,
                    "there are more classes than an `int` can count",
                );
            }
        }
        for id in self.program.classes.keys().rev() {
            let Class { parent: Some(parent), last_descendant, .. } = self.program.classes[id] else {
                continue;
            };
            let parent = &mut self.program.classes[parent];
            parent.last_descendant = parent.last_descendant.max(last_descendant);
        }
        for (id, (syntax, _)) in self.program.classes.keys().zip(order) {
            self.check_parent(syntax);
            let named: Vec<_> =
                syntax.implements.iter().filter_map(|&name| self.interface_named(name)).collect();
            let mut added = self.with_ancestors(&named);
            added.retain(|&interface| !self.program.is_instance(id, RefType::Interface(interface)));
            added.iter().for_each(|&interface| self.program.interfaces[interface].implementors.push(id));
            self.program.classes[id].interfaces = added;
        }
    }

    fn add_class(&mut self, name: Name, parent: Option<ClassId>, is_final: bool) -> ClassId {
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
            is_final,
        })
    }

    fn check_parent(&mut self, class: &ast::Class) {
        let Some(&name) = class.extends.first() else { return };
        let (base, spelling) = (self.type_named(name).base, self.program.name(name));
        let error = |message| Diagnostic::new(Code::BadInheritance, name.span, message);
        let error = match base {
            Base::Class(_) if class.extends.len() > 1 => Some(Diagnostic::new(
                Code::BadInheritance,
                class.extends[1].span,
                "a class extends only one class",
            )),
            Base::Class(parent) => match self.program.classes.get(parent) {
                Some(parent) if !parent.is_final => return,
                Some(parent) => Some(
                    error(format!("the final class `{spelling}` cannot be extended"))
                        .related(parent.name.span, "declared here"),
                ),
                None => Some(error("`System` cannot be extended".into())),
            },
            Base::Interface(_) => Some(
                error(format!("a class cannot extend the interface `{spelling}`"))
                    .help(format!("write `implements {spelling}`")),
            ),
            Base::Enum(_) => Some(error(format!("a class cannot extend the enum `{spelling}`"))),
            _ => None,
        };
        error.into_iter().for_each(|error| self.report(error));
        self.tables.has_broken_hierarchy = true;
    }

    /// `System` is the last class. The library's functions are its members.
    pub(crate) fn system(&self) -> ClassId {
        ClassId::from_u32(self.program.classes.len() as u32 - 1)
    }

    /// Later stages meet `System` only if the program uses it as a type.
    pub(crate) fn drop_unused_system_class(&mut self) {
        let count = self.program.classes.len() - usize::from(!self.tables.system_is_a_type);
        let classes = std::mem::take(&mut self.program.classes).into_iter().take(count);
        self.program.classes = classes.map(|(_, class)| class).collect();
    }
}
