//! Gives every type its name and its number, before any member is looked at.
//!
//! The types at the top levels come first, and then those inside them, a level at a time. A plain class
//! waits for the rest of its level, since its number depends on who extends whom.

use oedc_quads::ClassId;
use oedc_syntax::ast::{self, Item, Name};
use oedc_syntax::{Code, Span};

use super::modifiers::Subject;
use crate::state::{Alias, Checker, Declared, Definition, Environment, TypeSyntax};
use crate::typed::{Access, Base, Class, Owner, Type};

/// A class or an interface that is not generic, in the environment around it.
pub(crate) struct Plain<'a> {
    item: &'a Item,
    pub syntax: &'a ast::Class,
    pub environment: Environment<'a>,
}

/// Some items, with the package or type that they stand in as the environment's home.
pub(super) type Level<'a> = Vec<(&'a [Item], Environment<'a>)>;

/// The classes and interfaces that have numbers, in the order of those, but no parents yet.
#[derive(Default)]
pub(super) struct Unlinked<'a> {
    classes: Vec<(ClassId, Plain<'a>)>,
    interfaces: Vec<Plain<'a>>,
}

impl<'a> Checker<'a> {
    pub(crate) fn declare_types(&mut self) {
        let mut unlinked = Unlinked::default();
        let top_levels =
            self.top_levels().into_iter().map(|(items, environment)| (&self.ast.items[items], environment));
        self.name_levels(top_levels.collect(), &mut unlinked);
        let system = Name { symbol: self.program.symbols.intern("System"), span: Span::default() };
        let id = self.add_class(system, None);
        (self.tables.system, self.program.classes[id].is_final) = (Some(id), true);
        self.predefine(system.symbol, Type::of(Base::Class(id)));
        if self.is_2027() {
            let any = self.program.symbols.intern("Any");
            self.predefine(any, Type::ANY);
        }
        self.tell_namesakes_apart();
        self.name_extensions(&mut unlinked);
        self.link_types(unlinked);
    }

    /// Names the types of a level, and of all those within them.
    pub(super) fn name_levels(&mut self, mut level: Level<'a>, unlinked: &mut Unlinked<'a>) {
        while !level.is_empty() {
            let (mut plain, mut next) = (Vec::new(), Level::new());
            for (items, environment) in level {
                self.elsewhere(environment, |checker| {
                    items.iter().for_each(|item| plain.extend(checker.name_type(item, &mut next)));
                });
            }
            self.number_classes(plain, unlinked, &mut next);
            level = next;
        }
    }

    pub(super) fn link_types(&mut self, Unlinked { classes, interfaces }: Unlinked<'a>) {
        let mut is_done = vec![None; interfaces.len()];
        (0..interfaces.len()).for_each(|index| self.close_interface(index, &interfaces, &mut is_done));
        for (id, Plain { syntax, environment, .. }) in classes {
            self.elsewhere(environment, |checker| checker.link_class(id, syntax));
        }
    }

    /// Gives a plain class or interface back, to be numbered with the others.
    fn name_type(&mut self, item: &'a Item, next: &mut Level<'a>) -> Option<Plain<'a>> {
        let is_in_generic = matches!(self.environment.home, Owner::Generic(_));
        let (definition, inside) = match item {
            _ if !self.reserve_name(item) => return None,
            Item::Class(class) if is_in_generic || !class.type_parameters.is_empty() => {
                self.name_generic(TypeSyntax::Class(class))
            }
            Item::Class(syntax) => {
                return Some(Plain { item, syntax, environment: self.environment.clone() });
            }
            Item::Data(data) => self.name_data(data, is_in_generic),
            Item::Enum(enumeration) => self.name_enum(enumeration),
            // What it stands for depends on the type arguments, so each copy names it again.
            Item::Alias(alias) => (self.new_alias(alias, self.environment.clone()), self.environment.home),
            _ => return None,
        };
        self.enter_type(item, definition, inside, next);
        None
    }

    /// Whether the item declares a type whose name is free. Otherwise that has been reported.
    fn reserve_name(&mut self, item: &'a Item) -> bool {
        let Some(name) = item.type_name() else { return false };
        let (home, package) = (self.environment.home, self.environment.package);
        if self.program.name(name) == "System" {
            self.error(Code::Duplicate, name.span, "`System` is predefined, and cannot be declared again");
            return false;
        } else if let Some(first) =
            self.tables.types.get(&(home, name.symbol)).and_then(|it| it.item?.type_name())
        {
            self.duplicate("the type", name, first.span);
            return false;
        }
        let (modifiers, subject) = match item {
            Item::Class(class) => {
                (&class.modifiers, if class.is_interface { Subject::Interface } else { Subject::Class })
            }
            Item::Data(data) => (&data.modifiers, Subject::Data),
            Item::Enum(enumeration) => (&enumeration.modifiers, Subject::Enum),
            Item::Alias(alias) => (&alias.modifiers, Subject::Alias),
            _ => unreachable!("the others have no name"),
        };
        let access = self.modifiers(modifiers, subject).access;
        let declared =
            Declared { definition: Definition::Type(Type::ERROR), access, item: Some(item), package };
        self.tables.types.insert((home, name.symbol), declared);
        self.tables.has_inner_types |= !home.is_top_level();
        true
    }

    /// `inside` owns the type's members.
    fn enter_type(&mut self, item: &'a Item, definition: Definition, inside: Owner, next: &mut Level<'a>) {
        let (home, name) = (self.environment.home, item.type_name().expect("it is a type"));
        self.tables.types.entry((home, name.symbol)).and_modify(|declared| declared.definition = definition);
        if inside != home {
            self.tables.outers.insert(inside, home);
        }
        if let types @ [_, ..] = item.members().1 {
            next.push((types, self.environment.at_home(inside)));
            for inner in types.iter().filter_map(Item::type_name) {
                self.program.prefixes.insert(inner.span, self.program.name(name).into());
            }
        }
    }

    fn number_classes(&mut self, plain: Vec<Plain<'a>>, unlinked: &mut Unlinked<'a>, next: &mut Level<'a>) {
        let (interfaces, classes): (Vec<_>, Vec<_>) =
            plain.into_iter().partition(|it| it.syntax.is_interface);
        let (order, first) = (self.preorder(&classes), self.program.classes.next_key().as_u32());
        let mut classes: Vec<_> = classes.into_iter().map(Some).collect();
        for (index, parent) in order {
            let class = classes[index].take().expect("each class is in the order once");
            let id = self.add_class(
                class.syntax.name,
                parent.map(|parent| ClassId::from_u32(first + parent.as_u32())),
            );
            self.enter_plain(&class, Owner::Class(id), next);
            unlinked.classes.push((id, class));
        }
        for id in self.program.classes.keys().skip(first as usize).rev() {
            if let Class { parent: Some(parent), last_descendant, .. } = self.program.classes[id] {
                let parent = &mut self.program.classes[parent];
                parent.last_descendant = parent.last_descendant.max(last_descendant);
            }
        }
        for interface in interfaces {
            let id = self.add_interface(interface.syntax.name);
            self.enter_plain(&interface, Owner::Interface(id), next);
            unlinked.interfaces.push(interface);
        }
    }

    fn enter_plain(&mut self, plain: &Plain<'a>, owner: Owner, next: &mut Level<'a>) {
        let ty = Type::of(self.container(owner).expect("a class or an interface is a type"));
        self.elsewhere(plain.environment.clone(), |checker| {
            if let Owner::Class(id) = owner {
                checker.class_modifiers(id, plain.syntax);
            }
            checker.enter_type(plain.item, Definition::Type(ty), owner, next);
        });
    }

    fn predefine(&mut self, symbol: ast::Symbol, ty: Type) {
        let declared = Declared {
            definition: Definition::Type(ty),
            access: Access::Public,
            item: None,
            package: Owner::Prelude,
        };
        self.tables.types.insert((Owner::Prelude, symbol), declared);
    }

    pub(crate) fn new_alias(&mut self, alias: &'a ast::Alias, environment: Environment<'a>) -> Definition {
        Definition::Alias(self.on_demand.aliases.push(Alias::Unresolved(alias, environment)))
    }

    /// What an item in the environment's home declares. `None` if it was refused, or is no type.
    pub(super) fn declared_by(&self, item: &Item) -> Option<Definition> {
        let declared = self.tables.types.get(&(self.environment.home, item.type_name()?.symbol))?;
        declared.item.is_some_and(|first| std::ptr::eq(first, item)).then_some(declared.definition)
    }
}
