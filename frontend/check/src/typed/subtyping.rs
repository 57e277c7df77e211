//! The subtype relation. Classes are numbered in preorder, so it is mostly a test of a range.

use std::iter::successors;
use std::ops::RangeInclusive;

use oedc_quads::{ClassId, RefType, parents_first};
use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::{Class, Program, Type};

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
        let is_under_any = |roots: &[ClassId]| {
            roots[..roots.partition_point(|&root| root <= class)].last().is_some_and(|&root| is_under(root))
        };
        match of {
            RefType::Class(root) => is_under(root) || is_under_any(&self.classes[root].heirs),
            RefType::Interface(interface) => is_under_any(&self.interfaces[interface].implementors),
        }
    }

    /// The stretches of classes, in order, whose objects have this type.
    pub fn class_ranges(&self, of: RefType) -> Vec<RangeInclusive<ClassId>> {
        let subtree = |&root: &ClassId| root..=self.classes[root].last_descendant;
        match of {
            RefType::Class(class) => {
                let heirs = &self.classes[class].heirs;
                let (before, after) = heirs.split_at(heirs.partition_point(|&heir| heir < class));
                before.iter().chain([&class]).chain(after).map(subtree).collect()
            }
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

    /// The class and all its ancestors, once each, and each before its own.
    pub fn ancestry(&self, class: ClassId) -> impl Iterator<Item = ClassId> {
        // The line ends at the first class that has several parents. Only from there is a search needed.
        let has_one = |class: ClassId| self.classes[class].later_parents.is_empty();
        successors(Some(class), move |&class| self.classes[class].parent.filter(|_| has_one(class))).flat_map(
            move |class| {
                let above =
                    if has_one(class) { Vec::new() } else { self.lineage(self.classes[class].parents()) };
                [class].into_iter().chain(above.into_iter().rev())
            },
        )
    }

    /// The class, its first parent, and so on up.
    pub(crate) fn first_parents(&self, class: ClassId) -> impl Iterator<Item = ClassId> {
        successors(Some(class), |&class| self.classes[class].parent)
    }

    /// The classes and all their ancestors, in the order of their initialisers.
    pub(crate) fn lineage(&self, classes: impl IntoIterator<Item = ClassId>) -> Vec<ClassId> {
        parents_first(classes, |class| self.classes[class].parents())
    }

    /// What `find` gives for the nearest of the classes and their ancestors for which it gives anything: those
    /// that no other such class descends from. With single inheritance there is at most one.
    pub(crate) fn nearest<T>(
        &self,
        classes: &[ClassId],
        mut find: impl FnMut(ClassId) -> Option<T>,
    ) -> SmallVec<[T; 1]> {
        let mut starts = SmallVec::<[ClassId; 2]>::from_slice(classes);
        while let [only] = starts[..] {
            match find(only) {
                Some(found) => return smallvec![found],
                None => starts = self.classes[only].parents().collect(),
            }
        }
        let (mut nearest, mut hidden) = (SmallVec::new(), FxHashSet::default());
        for class in self.lineage(starts).into_iter().rev() {
            if hidden.contains(&class) || find(class).map(|found| nearest.push(found)).is_some() {
                hidden.extend(self.classes[class].parents());
            }
        }
        nearest.reverse();
        nearest
    }
}

impl Class {
    pub fn parents(&self) -> impl Iterator<Item = ClassId> {
        self.parent.into_iter().chain(self.later_parents.iter().copied())
    }
}
