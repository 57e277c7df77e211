//! The subtype relation. Classes are numbered in preorder, so it is mostly a test of a range.

use std::ops::RangeInclusive;

use oedc_quads::{ClassId, RefType};

use super::{Program, Type};

impl Program {
    /// Whether a value of one type serves as the other unchanged: the same type, an upcast, `nil` or `NULL`.
    pub fn is_subtype(&self, sub: Type, of: Type) -> bool {
        match (sub.as_reference(), of.as_reference()) {
            _ if sub == of || sub.is_error() || of.is_error() => true,
            (Some(RefType::Class(class)), Some(of)) => self.is_instance(class, of),
            (Some(RefType::Interface(sub)), Some(RefType::Interface(of))) => {
                self.interfaces[sub].ancestors.binary_search(&of).is_ok()
            }
            (None, Some(_)) => sub == Type::NIL,
            _ => sub == Type::NULL && of.is_pointer(),
        }
    }

    pub(crate) fn is_instance(&self, class: ClassId, of: RefType) -> bool {
        if !self.is_in_preorder {
            return self.ancestry(class).any(|ancestor| match of {
                RefType::Class(root) => ancestor == root,
                RefType::Interface(interface) => self.classes[ancestor].interfaces.contains(&interface),
            });
        }
        let is_under = |root: ClassId| (root..=self.classes[root].last_descendant).contains(&class);
        match of {
            RefType::Class(root) => is_under(root),
            RefType::Interface(interface) => {
                let roots = &self.interfaces[interface].implementors;
                roots[..roots.partition_point(|&root| root <= class)]
                    .last()
                    .is_some_and(|&root| is_under(root))
            }
        }
    }

    /// The stretches of classes, in order, whose objects have this type.
    pub fn class_ranges(&self, of: RefType) -> Vec<RangeInclusive<ClassId>> {
        let subtree = |&root: &ClassId| root..=self.classes[root].last_descendant;
        match of {
            RefType::Class(class) => vec![subtree(&class)],
            RefType::Interface(interface) => {
                self.interfaces[interface].implementors.iter().map(subtree).collect()
            }
        }
    }

    /// The classes, in order, that an object of this type may have.
    pub fn concrete_classes(&self, of: RefType) -> Vec<ClassId> {
        let numbers =
            self.class_ranges(of).into_iter().flat_map(|range| range.start().as_u32()..=range.end().as_u32());
        numbers.map(ClassId::from_u32).filter(|&class| !self.classes[class].is_abstract).collect()
    }

    /// The class, its parent, and so on up.
    pub fn ancestry(&self, class: ClassId) -> impl Iterator<Item = ClassId> {
        std::iter::successors(Some(class), |&class| self.classes[class].parent)
    }
}
