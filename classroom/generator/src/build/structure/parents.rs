//! Classes with several parents, and their calls of what they inherit.

use crate::build::Builder;
use crate::model::{Class, ClassId, FuncId};

impl Builder {
    pub(in crate::build) fn new_class(&mut self, parents: Vec<ClassId>) -> ClassId {
        for &parent in &parents {
            self.model[parent].is_abstract = self.model.exception() != Some(parent) && self.chance(25);
        }
        self.model.classes.push(Class { parents, ..Class::default() });
        ClassId(self.model.classes.len() - 1)
    }

    /// A diamond, or now and then a class with two unrelated parents, and where there is room more heirs.
    pub(in crate::build) fn lattice(&mut self) {
        let (fits_dos, exception) = (self.model.config.fits_dos, self.model.exception());
        let top = exception.filter(|_| self.chance(if fits_dos { 70 } else { 30 })).unwrap_or_else(|| {
            let parents = Vec::from_iter(exception.filter(|_| self.chance(50)));
            self.new_class(parents)
        });
        let other_top = Vec::from_iter(Some(top).filter(|_| self.chance(80)));
        let mut sides = vec![self.new_class(vec![top]), self.new_class(other_top)];
        self.rng.shuffle(&mut sides);
        self.new_class(sides);
        for _ in 0..if fits_dos { 0 } else { self.rng.u8(..4) } {
            let parents = self.unrelated_classes();
            self.new_class(parents);
        }
    }

    /// Up to three, of which none descends from another.
    fn unrelated_classes(&mut self) -> Vec<ClassId> {
        let mut chosen: Vec<ClassId> = Vec::new();
        for _ in 0..self.rng.u8(..6) {
            let class = ClassId(self.rng.usize(..self.model.classes.len()));
            let is_related =
                |&other: &ClassId| self.model.descends(class, other) || self.model.descends(other, class);
            if chosen.len() < 3 && !chosen.iter().any(is_related) {
                chosen.push(class);
            }
        }
        chosen
    }

    /// The percentage of inherited methods that a class overrides. A method comes from a later parent only
    /// if the heir and its first parent hold back.
    pub(in crate::build) fn zeal_to_override(&self, class: ClassId) -> u8 {
        let is_first_of_several = |heir: &Class| heir.parents.len() > 1 && heir.parents[0] == class;
        let holds_back =
            self.model[class].parents.len() > 1 || self.model.classes.iter().any(is_first_of_several);
        if holds_back { 30 } else { 75 }
    }

    /// The parent to write before `super`: always where the parents offer different methods.
    pub(in crate::build) fn qualifier(&mut self, parent: ClassId, inherited: FuncId) -> Option<ClassId> {
        let (model, family) = (&self.model, self.model[inherited].family);
        let mut offers =
            model[self.context.class?].parents.iter().flat_map(|&other| model.rivals(other, family));
        let is_needed = offers.any(|offer| offer != inherited);
        (is_needed || (self.model.features.several_parents && self.chance(40))).then_some(parent)
    }
}
