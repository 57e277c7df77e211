//! Links classes to parents that the numbering did not foresee, and tells which classes meet in a descendant.
//!
//! A *join* is a class with several parents. It is numbered under the first, and the others are links across
//! that tree.
//!
//! ```text
//! class Boat { }   class Car { }   class Amphibian extends Boat, Car { }       so a Boat may be a Car
//! ```

use oedc_quads::{ClassId, RefType, parents_first};
use oedc_syntax::ast::{Name, Symbol};
use oedc_syntax::{Code, Feature, Span, limits};
use rustc_hash::FxHashSet;

use crate::state::{Checker, Generic, TypeSyntax};
use crate::typed::Type;

impl Checker<'_> {
    /// Makes a link to a later parent, to or from a copy of a generic, or through an alias.
    pub(super) fn adopt(&mut self, id: ClassId, parent: ClassId, written: Name) {
        let is_later = self.program.classes[id].parent.is_some();
        if is_later && self.tables.joins.parts > limits::INHERITED_PARTS {
            return;
        }
        // Only a class that has children can be among its parent's ancestors.
        let may_circle = id == parent || self.tables.joins.children.contains_key(&id);
        let above: Vec<_> = self.program.ancestry(parent).take_while(|_| may_circle).collect();
        if above.contains(&id) {
            return self.cycle(self.program.classes[id].name, written);
        }
        self.program.is_in_preorder = false;
        self.tables.joins.children.entry(parent).or_default().push(id);
        let class = &mut self.program.classes[id];
        if !is_later {
            return class.parent = Some(parent);
        }
        class.later_parents.push(parent);
        if class.later_parents.len() == 1 {
            self.tables.joins.classes.push(id);
            self.require(Feature::SeveralParents, written.span);
        }
        self.count_inherited(above.len(), written.span);
    }

    /// Past the limit every later parent is cut off, so that no more time goes into them.
    pub(super) fn count_inherited(&mut self, parts: usize, at: Span) {
        self.tables.joins.parts += parts;
        if self.tables.joins.parts > limits::INHERITED_PARTS && self.has_joins() {
            let message = format!(
                "the classes with several parents inherit more ancestors and methods than the limit of {}",
                limits::INHERITED_PARTS
            );
            self.error(Code::LimitExceeded, at, message);
            self.tables.has_broken_hierarchy = true;
            for join in std::mem::take(&mut self.tables.joins.classes) {
                self.program.classes[join].later_parents.clear();
            }
        }
    }

    pub(crate) fn has_joins(&self) -> bool {
        !self.tables.joins.classes.is_empty()
    }

    /// Whether a join makes some class descend from both.
    pub(crate) fn meet_in_a_join(&self, one: ClassId, other: ClassId) -> bool {
        let children = |class| self.tables.joins.children.get(&class).into_iter().flatten().copied();
        let descendants = |class| parents_first([class], children).into_iter();
        self.has_joins() && {
            let below: FxHashSet<_> = descendants(one).collect();
            descendants(other).any(|class| below.contains(&class))
        }
    }

    /// Whether some class extends both. A generic one counts, whichever copies have been made of it so far.
    pub(crate) fn may_be_both(&self, one: ClassId, other: ClassId) -> bool {
        let names = [one, other].map(|class| self.program.classes[class].name.symbol);
        let extends_both = |generic: &Generic| match generic.syntax {
            TypeSyntax::Class(class) if !class.is_interface && class.extends.len() > 1 => {
                let above = self.names_above(class.name.symbol);
                // A type parameter among the parents may stand for any class.
                let unknown =
                    class.type_parameters.iter().filter(|name| above.contains(&name.symbol)).count();
                names.iter().filter(|name| !above.contains(name)).count() <= unknown
            }
            _ => false,
        };
        self.meet_in_a_join(one, other)
            || (names[0] != names[1] && self.on_demand.generics.values().any(extends_both))
    }

    /// The names of a class and of its ancestors, generic or not.
    fn names_above(&self, name: Symbol) -> FxHashSet<Symbol> {
        let (mut names, mut pending) = (FxHashSet::default(), vec![name]);
        while let Some(name) = pending.pop() {
            if !names.insert(name) {
                continue;
            }
            for class in self.program.classes.values().filter(|class| class.name.symbol == name) {
                pending.extend(class.parents().map(|parent| self.program.classes[parent].name.symbol));
            }
            for Generic { syntax, .. } in
                self.on_demand.generics.values().filter(|generic| generic.syntax.name().symbol == name)
            {
                if let TypeSyntax::Class(class) = syntax {
                    pending.extend(class.extends.iter().map(|parent| parent.symbol));
                }
            }
        }
        names
    }

    /// The type in which `==` compares references of two classes, of which neither extends the other.
    pub(crate) fn type_across_parents(&self, types: [Option<Type>; 2]) -> Option<Type> {
        let [one, other] = types.map(|ty| ty?.as_class());
        types[0].filter(|_| one.zip(other).is_some_and(|(one, other)| self.may_be_both(one, other)))
    }

    /// Whether a class that suits all the types is the only nearest one that does.
    pub(crate) fn is_only_common_ancestor(&self, found: Type, types: &[Type]) -> bool {
        let classes: Vec<_> = types.iter().filter_map(|ty| ty.as_class()).collect();
        let is_common = |ancestor| {
            let ty = Type::from(RefType::Class(ancestor));
            classes
                .iter()
                .all(|&class| self.program.is_instance(class, RefType::Class(ancestor)))
                .then_some(ty)
        };
        !self.has_joins()
            || types.contains(&found)
            || self.program.nearest(&classes[..1], is_common)[..] == [found]
    }
}
