//! Goes through the program's items, and has the members of each declared.
//!
//! Static variables are initialised in the order in which they are declared here. So it is the order of the
//! text, through nested types and extensions too.

use oedc_syntax::ast::{self, Declaration, Item};

use crate::state::{Checker, Definition};
use crate::typed::Owner;

impl<'a> Checker<'a> {
    pub(crate) fn declare_members(&mut self) {
        self.declare_library();
        for (items, environment) in self.top_levels() {
            self.environment = environment;
            for number in items {
                self.context.item = number as u32;
                self.declare_item(&self.ast.items[number]);
            }
        }
        for id in self.program.functions.keys() {
            if self.program.functions[id].owner.is_top_level() {
                self.settle_prototype(id);
            }
        }
        self.resolve_aliases();
        self.on_demand.may_complete = true;
        self.complete_types();
        self.check_inheritance();
    }

    pub(super) fn declare_item(&mut self, item: &'a Item) {
        let outer = self.environment.home;
        let inside = match (item, self.declared_by(item)) {
            (Item::Declaration(declaration), _) => return self.declare(outer, declaration),
            (Item::Extension(_), _) => self.tables.extended.get(&self.context.item).copied(),
            (Item::Class(duplicate), None) => return self.distrust_members(duplicate),
            (Item::Class(_) | Item::Data(_), Some(Definition::Type(ty))) => self.owner_of(ty),
            (_, Some(Definition::Generic(id))) => Some(Owner::Generic(id)),
            _ => None,
        };
        let Some(inside) = inside else { return };
        self.environment.home = inside;
        let (members, mut types) = (item.members().0, item.members().1.iter().peekable());
        match (item, inside) {
            (Item::Extension(extension), Owner::Generic(id)) => {
                self.declare_constructor_templates(id, Some(&extension.body))
            }
            (_, Owner::Generic(id)) => self.declare_constructor_templates(id, None),
            (Item::Extension(extension), _) => self.declare_extension(&extension.body),
            _ => {
                if let Item::Data(data) = item {
                    self.declare_cases(data);
                }
                for member in members {
                    while let Some(inner) = types.next_if(|inner| {
                        inner.type_name().is_some_and(|name| name.span < name_of(member).span)
                    }) {
                        self.declare_item(inner);
                    }
                    self.declare(inside, member);
                }
            }
        }
        types.for_each(|inner| self.declare_item(inner));
        self.environment.home = outer;
    }

    /// A class that is declared twice has lost its members, which the program may still name.
    pub(super) fn distrust_members(&mut self, class: &ast::Class) {
        self.tables.has_broken_hierarchy = true;
        for member in &class.members {
            if let Declaration::Function(function) = member {
                self.distrust(function.name);
            }
        }
    }
}

fn name_of(member: &Declaration) -> ast::Name {
    match member {
        Declaration::Variables(variables) => variables.declarators[0].name,
        Declaration::Function(function) => function.name,
    }
}
