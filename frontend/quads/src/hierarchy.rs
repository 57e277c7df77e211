//! Questions about the class tables: who is an instance of what, and which method a call reaches.
//!
//! First parents make a tree, and a class with several parents lists all that the others add: ancestors,
//! interfaces and methods. So every walk follows the tree, and a type's instances are a few of its subtrees.
//!
//! ```text
//! class A { }   class C extends A, B { }   class B { }       A 0..=1, C 1, B 2
//!                                                            C has gained B, whose instances are 1 and 2
//! ```

use std::iter::successors;

use rustc_hash::FxHashSet;

use crate::{Base, Class, ClassId, FuncId, Program, RefType, SelectorId, Type};

/// The given classes and all above them, once each: parents first, left to right, depth first.
pub fn parents_first<Parents: Iterator<Item = ClassId>>(
    classes: impl IntoIterator<Item = ClassId>,
    parents: impl Fn(ClassId) -> Parents,
) -> Vec<ClassId> {
    let (mut order, mut seen, mut path) = (Vec::new(), FxHashSet::default(), Vec::new());
    for start in classes {
        path.extend(seen.insert(start).then(|| (start, parents(start))));
        while let Some((class, unvisited)) = path.last_mut() {
            match unvisited.find(|&parent| seen.insert(parent)) {
                Some(parent) => path.push((parent, parents(parent))),
                None => {
                    order.push(*class);
                    path.pop();
                }
            }
        }
    }
    order
}

impl Class {
    pub fn parents(&self) -> impl Iterator<Item = ClassId> {
        self.parent.into_iter().chain(self.later_parents.iter().copied())
    }

    /// Its own entry for a selector, if it has one.
    fn entry(&self, selector: SelectorId) -> Option<Option<FuncId>> {
        let index = self.methods.binary_search_by_key(&selector, |&(selector, _)| selector).ok()?;
        Some(self.methods[index].1)
    }
}

impl Program {
    pub fn has_several_parents(&self) -> bool {
        self.classes.values().any(|class| !class.later_parents.is_empty())
    }

    /// Every class, each after all its parents. With single inheritance that is the order of their numbers.
    pub fn classes_downwards(&self) -> Vec<ClassId> {
        parents_first(self.classes.keys(), |class| self.classes[class].parents())
    }

    /// The class and all its ancestors.
    pub fn lineage(&self, class: ClassId) -> impl Iterator<Item = ClassId> {
        self.ancestry(class)
            .flat_map(|class| [class].into_iter().chain(self.classes[class].gained.iter().copied()))
    }

    /// The class, its first parent, and so on up.
    pub fn ancestry(&self, class: ClassId) -> impl Iterator<Item = ClassId> {
        successors(Some(class), |&class| self.classes[class].parent)
    }

    /// The class and those that descend from it through first parents, in order.
    pub fn subtree(&self, class: ClassId) -> impl Iterator<Item = ClassId> + use<> {
        (class.as_u32()..=self.classes[class].last_descendant.as_u32()).map(ClassId::from_u32)
    }

    pub fn is_instance(&self, class: ClassId, of: RefType) -> bool {
        let is_under = |root: ClassId| (root..=self.classes[root].last_descendant).contains(&class);
        match of {
            RefType::Class(root) => {
                let heirs = &self.classes[root].heirs;
                let nearest = heirs[..heirs.partition_point(|&heir| heir <= class)].last();
                is_under(root) || nearest.is_some_and(|&heir| is_under(heir))
            }
            RefType::Interface(interface) => self
                .ancestry(class)
                .any(|ancestor| self.classes[ancestor].interfaces.binary_search(&interface).is_ok()),
        }
    }

    /// The classes, in order, whose subtrees together hold the instances of a type.
    pub fn roots(&self, of: RefType) -> Vec<ClassId> {
        match of {
            RefType::Class(class) => {
                let mut roots = self.classes[class].heirs.clone();
                roots.insert(roots.partition_point(|&heir| heir < class), class);
                roots
            }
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
        self.roots(receiver).into_iter().flat_map(|root| self.targets_under(root, selector)).collect()
    }

    /// The same for one subtree.
    pub fn targets_under(&self, root: ClassId, selector: SelectorId) -> Vec<(ClassId, FuncId)> {
        let (mut targets, mut resolved) = (Vec::new(), vec![self.resolve(root, selector)]);
        for id in self.subtree(root) {
            let class = &self.classes[id];
            let slot = |class: ClassId| (class.as_u32() - root.as_u32()) as usize;
            if let Some(parent) = class.parent.filter(|_| id != root) {
                resolved.push(class.entry(selector).unwrap_or(resolved[slot(parent)]));
            }
            targets.extend(resolved[slot(id)].filter(|_| class.instantiated).map(|target| (id, target)));
        }
        targets
    }

    /// What follows `extends`.
    pub fn parent_names(&self, class: ClassId) -> String {
        let names = self.classes[class].parents().map(|parent| self.classes[parent].name.as_str());
        names.collect::<Vec<_>>().join(", ")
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
            Base::Vector(lane) => &format!("int{}<>", lane.bits()),
        };
        format!("{base}{}", "*".repeat(ty.depth.into()))
    }
}
