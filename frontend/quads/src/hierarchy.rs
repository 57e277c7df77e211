//! Questions about the class tables: who is an instance of what, and which method a call reaches.

use std::iter::successors;

use crate::{Base, Class, ClassId, FuncId, Program, RefType, SelectorId, Type};

impl Class {
    /// Its own entry for a selector, if it has one.
    fn entry(&self, selector: SelectorId) -> Option<Option<FuncId>> {
        let index = self.methods.binary_search_by_key(&selector, |&(selector, _)| selector).ok()?;
        Some(self.methods[index].1)
    }
}

impl Program {
    /// The class, its parent, and so on up.
    pub fn ancestry(&self, class: ClassId) -> impl Iterator<Item = ClassId> {
        successors(Some(class), |&class| self.classes[class].parent)
    }

    /// The class and all its descendants, in order.
    pub fn subtree(&self, class: ClassId) -> impl Iterator<Item = ClassId> + use<> {
        (class.as_u32()..=self.classes[class].last_descendant.as_u32()).map(ClassId::from_u32)
    }

    pub fn is_instance(&self, class: ClassId, of: RefType) -> bool {
        match of {
            RefType::Class(root) => (root..=self.classes[root].last_descendant).contains(&class),
            RefType::Interface(interface) => self
                .ancestry(class)
                .any(|ancestor| self.classes[ancestor].interfaces.binary_search(&interface).is_ok()),
        }
    }

    /// The classes, in order, whose subtrees together hold the instances of a type.
    pub fn roots(&self, of: RefType) -> Vec<ClassId> {
        match of {
            RefType::Class(class) => vec![class],
            RefType::Interface(interface) => self.interfaces[interface].implementors.clone(),
        }
    }

    /// The classes, in order, that an object of this type may have.
    pub fn instances(&self, of: RefType) -> Vec<ClassId> {
        let classes = self.roots(of).into_iter().flat_map(|root| self.subtree(root));
        classes.filter(|&class| self.classes[class].instantiated).collect()
    }

    /// The function that a virtual call runs on an object of exactly this class.
    pub fn resolve(&self, class: ClassId, selector: SelectorId) -> Option<FuncId> {
        self.ancestry(class).find_map(|ancestor| self.classes[ancestor].entry(selector))?
    }

    /// [`Program::resolve`] for each of [`Program::instances`], in time linear in their number.
    pub fn targets(&self, receiver: RefType, selector: SelectorId) -> Vec<(ClassId, FuncId)> {
        let mut targets = Vec::new();
        for root in self.roots(receiver) {
            let mut resolved = vec![self.resolve(root, selector)];
            for id in self.subtree(root) {
                let class = &self.classes[id];
                let slot = |class: ClassId| (class.as_u32() - root.as_u32()) as usize;
                if let Some(parent) = class.parent.filter(|_| id != root) {
                    resolved.push(class.entry(selector).unwrap_or(resolved[slot(parent)]));
                }
                targets.extend(resolved[slot(id)].filter(|_| class.instantiated).map(|target| (id, target)));
            }
        }
        targets
    }

    /// A type as the source spells it.
    pub fn type_name(&self, ty: Type) -> String {
        let base = match ty.base {
            Base::Bool => "bool",
            Base::Char => "char",
            Base::Int => "int",
            Base::Long => "long",
            Base::Double => "double",
            Base::Class(class) => &self.classes[class].name,
            Base::Interface(interface) => &self.interfaces[interface].name,
            Base::Struct(id) => &self.structs[id].name,
            Base::IntVector => "int<>",
            Base::DoubleVector => "double<>",
        };
        format!("{base}{}", "*".repeat(ty.depth.into()))
    }
}
