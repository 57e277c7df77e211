//! The declarations that must keep one name, so that a rename takes them all.

use oedc_quads::RefType;
use rustc_hash::FxHashMap;

use super::build::Builder;
use crate::state::{Checker, Entity};
use crate::typed::Owner;

impl Builder<'_, '_> {
    pub(super) fn add_ties(&mut self) {
        let Checker { program, tables, .. } = &*self.checker;
        let mut pairs = Vec::new();
        for (id, function) in program.functions.iter() {
            let declared_in = |owner| tables.by_signature.get(&(owner, function.signature)).copied();
            let mut kin: Vec<_> =
                function.multimethod.map(|it| program.multimethods[it].methods[0]).into_iter().collect();
            let interfaces = tables.declarers.get(&function.signature).into_iter().flatten().copied();
            let is_below = |&interface: &_| match function.owner {
                Owner::Class(class) => program.is_instance(class, RefType::Interface(interface)),
                Owner::Interface(own) => program.interfaces[own].ancestors.contains(&interface),
                _ => false,
            };
            kin.extend(interfaces.filter(is_below).map(Owner::Interface).filter_map(declared_in));
            if let (Owner::Class(class), true) = (function.owner, function.is_virtual()) {
                let parents: Vec<_> = program.classes[class].parents().collect();
                kin.extend(program.nearest(&parents, |ancestor| declared_in(Owner::Class(ancestor))));
            }
            pairs.extend(kin.into_iter().map(|other| [id, other].map(Entity::Function)));
        }
        for &join in &tables.joins.classes {
            pairs.extend(
                self.checker.methods_made_one(join).into_iter().map(|pair| pair.map(Entity::Function)),
            );
        }
        for data in program.data.values() {
            let mut first = FxHashMap::default();
            for &field in data.cases.iter().flat_map(|case| &case.fields) {
                let namesake = *first.entry(program.variables[field].name.symbol).or_insert(field);
                pairs.push([field, namesake].map(Entity::Variable));
            }
        }
        let numbered = pairs.into_iter().filter_map(|[one, other]| self.number(one).zip(self.number(other)));
        self.index.ties = numbered.filter(|(one, other)| one != other).collect();
    }
}
