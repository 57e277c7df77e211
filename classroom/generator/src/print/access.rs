//! Access modifiers. The builder ignores them: each member gets the strictest that all its uses allow, or
//! by chance a looser one. So a program is printed twice, the first time to learn of those uses.

use std::collections::HashMap;

use super::Printer;
use crate::model::{ClassId, FuncId, FunctionKind, Home, Part, VarId};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Access {
    Private,
    Protected,
    Public,
}

/// What each variable, and each family of functions, must allow.
pub(super) type Needs = HashMap<Part, Access>;

impl Printer<'_> {
    fn need(&mut self, member: Part, access: Access) {
        let needed = self.needs.entry(member).or_insert(access);
        *needed = access.max(*needed);
    }

    /// What a use from here needs of a member of this class, or with `None` of `Main`.
    fn access_to(&self, owner: Option<ClassId>) -> Access {
        // An extension sees nothing private from another package.
        let may_be_apart = self.model.features.extensions && self.model.features.packages > 0;
        match (owner, self.class) {
            (None, _) if self.is_in_main(self.item) => Access::Private,
            (Some(owner), Some(class)) if class == owner && !may_be_apart => Access::Private,
            (Some(owner), Some(class)) if self.model.descends(class, owner) => Access::Protected,
            _ => Access::Public,
        }
    }

    pub(super) fn note_variable(&mut self, variable: VarId) {
        let access = match self.model[variable].home {
            Home::Field(class) => self.access_to(Some(class)),
            Home::Global => self.access_to(None),
            Home::Local | Home::ByRef => return,
        };
        self.need(Part::Variable(variable), access);
    }

    /// An override cannot be stricter than what it overrides, so a family has one modifier.
    pub(super) fn note_function(&mut self, function: FuncId, has_receiver: bool) {
        let access = match self.model[function].kind {
            _ if self.model[function].symbol.is_some() => Access::Public,
            FunctionKind::Selector if has_receiver => Access::Public,
            FunctionKind::Selector | FunctionKind::Method(_) => Access::Protected,
            FunctionKind::Constructor(class) => self.access_to(Some(class)),
            FunctionKind::Destructor(class) if self.class == Some(class) => Access::Private,
            FunctionKind::Destructor(_) => Access::Protected,
            _ => self.access_to(None),
        };
        self.need(Part::Function(self.model[function].family), access);
    }

    pub(super) fn variable_access(&self, variable: VarId) -> &'static str {
        self.keyword(Part::Variable(variable), variable.0)
    }

    pub(super) fn function_access(&self, function: FuncId) -> &'static str {
        let family = self.model[function].family;
        let is_promised = self.model.interfaces.iter().any(|interface| interface.methods.contains(&family));
        if is_promised || function == self.model.main {
            ""
        } else {
            self.keyword(Part::Function(family), family.0)
        }
    }

    fn keyword(&self, member: Part, number: usize) -> &'static str {
        let wished = [Access::Private, Access::Protected, Access::Private, Access::Public][number % 4];
        match self.needs.get(&member).map_or(wished, |&needed| needed.max(wished)) {
            _ if !self.is_modern() => "",
            Access::Private => "private ",
            Access::Protected => "protected ",
            Access::Public => ["public ", "", ""][number % 3],
        }
    }
}
