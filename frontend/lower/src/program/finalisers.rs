//! What `destroy` runs for an object that holds values: its destructor, and then their release.

use oedc_check::typed::VariableKind;
use oedc_quads::{ClassId, FunctionKind, Operand};

use super::tables::Gain;
use crate::state::{Builder, Recipe};

impl Builder<'_, '_> {
    pub(super) fn finaliser(&mut self, id: ClassId) {
        let at = self.unit.library_span();
        self.open("@finalise".into(), Some(id), FunctionKind::Destructor, at);
        // The destructor may destroy other objects, each with a site of its own.
        let site = self.destroy_site().map(|site| Operand::from(self.copy(at, Operand::Read(site))));
        // A destructor that has no body belongs to a class of which no object is made.
        if let Some(destructor) =
            self.source.classes[id].destructor.filter(|&id| self.source.functions[id].body.is_some())
        {
            self.site = site.and_then(|site| site.place()?.local());
            self.call_source(at, destructor, vec![self.this().into()]);
        }
        if let Some(class) = self.unit.releasing[id] {
            self.call_recipe(
                at,
                Recipe::ReleaseFields(class),
                [self.this().into()].into_iter().chain(site).collect(),
                &[],
            );
        }
    }

    /// Releases the fields that a class declares, and then those of its ancestors.
    pub(super) fn release_fields(&mut self, id: ClassId) {
        self.release_declared(id, "@release");
        let class = &self.source.classes[id];
        let gains = self.unit.gains(id).into_iter().rev();
        let recipe = |gain| match gain {
            Gain::Whole(parent) => self.unit.releasing[parent].map(Recipe::ReleaseFields),
            Gain::Own(owner) => self.unit.declares_values(owner).then_some(Recipe::ReleaseOwnFields(owner)),
        };
        let mut rest: Vec<_> = gains.filter_map(recipe).collect();
        rest.extend(class.parent.and_then(|parent| self.unit.releasing[parent]).map(Recipe::ReleaseFields));
        for recipe in rest {
            let arguments = self.function.parameters.iter().map(|&parameter| parameter.into()).collect();
            self.call_recipe(self.unit.library_span(), recipe, arguments, &[]);
        }
    }

    pub(super) fn release_own_fields(&mut self, id: ClassId) {
        self.release_declared(id, "@release_own");
    }

    /// Opens a function that starts by releasing the fields that a class declares.
    fn release_declared(&mut self, id: ClassId, name: &str) {
        let (class, at) = (&self.source.classes[id], self.unit.library_span());
        self.open(name.into(), Some(id), FunctionKind::Method, at);
        if self.destroy_site().is_some() {
            self.receive_site();
        }
        for &field in
            class.variables.iter().filter(|&&field| self.source.variables[field].kind == VariableKind::Field)
        {
            self.release_variable(at, field);
        }
    }
}
