//! Finds fields and methods by name in a class that may inherit them from several parents.
//!
//! A member hides those of its class's ancestors, on every path. Members of unrelated classes hide nothing of
//! each other, and a use that could mean either is an error.
//!
//! ```text
//! class Clock { int id; }   class Radio { int id; }   class Alarm extends Clock, Radio { }
//!
//! alarm.id       is ambiguous            ((Radio) alarm).id       is not
//! ```

use oedc_quads::{ClassId, RefType};
use oedc_syntax::ast::{Name, Symbol};
use oedc_syntax::{Code, Diagnostic, Span};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::state::{Checker, Overloads};
use crate::typed::{ExprId, Owner, Type, VariableId, VariableKind};

impl Checker<'_> {
    /// The fields that a name may mean in the classes. One that cannot be reached from here yields to any that can.
    pub(crate) fn fields_named(&self, classes: &[ClassId], symbol: Symbol) -> SmallVec<[VariableId; 1]> {
        let mut fields = self
            .program
            .nearest(classes, |class| self.tables.variables.get(&(Owner::Class(class), symbol)).copied());
        if fields.len() > 1 && fields.iter().any(|&id| self.can_use_variable(id)) {
            fields.retain(|&mut id| self.can_use_variable(id));
        } else {
            fields.truncate(1);
        }
        fields
    }

    /// The same as [`Self::ambiguous_field`], for a name with no dot before it.
    pub(crate) fn ambiguous_bare_field(&mut self, field: VariableId, name: Name) -> Option<ExprId> {
        let has_it = |&home: &Owner| self.variable_in_scope(home, name.symbol) == Some(field);
        let Owner::Class(class) = self.homes().filter(|_| self.has_joins()).find(has_it)? else {
            return None;
        };
        self.ambiguous_field(&[class], field, name)
    }

    /// Reports the name of a type that a class inherits from two unrelated ancestors.
    pub(crate) fn ambiguous_inner_type(&mut self, name: Name, rivals: [(Owner, Span); 2]) {
        let word = self.program.name(name);
        let [one, other] = rivals.map(|(owner, _)| self.owner_name(owner));
        let message = format!("`{word}` may mean `{one}.{word}` or `{other}.{word}`");
        let error = Diagnostic::new(Code::AmbiguousMember, name.span, message)
            .related(rivals[0].1, format!("`{one}` declares it here"))
            .related(rivals[1].1, format!("`{other}` declares it here"));
        self.report(error.help(format!("name the class, as in `{one}.{word}`")));
    }

    /// Reports a use of the field, if its name could as well mean another.
    pub(crate) fn ambiguous_field(
        &mut self,
        classes: &[ClassId],
        field: VariableId,
        name: Name,
    ) -> Option<ExprId> {
        let rivals = self.has_joins().then(|| self.fields_named(classes, name.symbol))?;
        if rivals.len() < 2 || !rivals.contains(&field) {
            return None;
        }
        let (variables, word) = (&self.program.variables, self.program.name(name));
        let owner = |id: VariableId| self.owner_name(variables[id].owner);
        let message =
            format!("`{word}` may mean `{}.{word}` or `{}.{word}`", owner(rivals[0]), owner(rivals[1]));
        let error = rivals.iter().fold(
            Diagnostic::new(Code::AmbiguousMember, name.span, message),
            |error, &rival| {
                error.related(variables[rival].name.span, format!("`{}` declares it here", owner(rival)))
            },
        );
        let help = match variables[field].kind {
            VariableKind::Static => format!("name the class, as in `{}.{word}`", owner(field)),
            _ => format!("cast the object to the class that you mean, as in `(({}) …).{word}`", owner(field)),
        };
        Some(self.fail(error.help(help)))
    }

    /// The methods of one name that the classes have or inherit. Where rivals with one signature remain, a
    /// call is ambiguous: they are static, or come from several of the classes.
    pub(crate) fn merged_methods(&self, classes: &[ClassId], symbol: Symbol) -> Overloads {
        let (functions, mut seen) = (&self.program.functions, FxHashSet::default());
        let lineage = self.program.lineage(classes.iter().copied());
        let declared: Overloads = lineage
            .into_iter()
            .rev()
            .flat_map(|class| self.declared_in(Owner::Class(class), symbol))
            .collect();
        let mut found = Overloads::new();
        for signature in
            declared.iter().map(|&id| functions[id].signature).filter(|&signature| seen.insert(signature))
        {
            let rivals = self.unoverridden(classes, signature);
            let virtuals: Overloads =
                rivals.iter().copied().filter(|&id| functions[id].is_virtual()).collect();
            match (&rivals[..], &virtuals[..]) {
                // They are all private, and access decides.
                ([], _) => {
                    found.extend(declared.iter().copied().filter(|&id| functions[id].signature == signature))
                }
                (_, []) => found.extend(rivals),
                // A conflict within one class has been reported there.
                _ => found.extend(self.strongest(&virtuals).into_iter().take(classes.len())),
            }
        }
        let open = classes.iter().flat_map(|&class| &self.program.classes[class].open_methods).copied();
        let open: Overloads = open
            .filter(|&id| functions[id].name.symbol == symbol && !seen.contains(&functions[id].signature))
            .collect();
        for signature in
            open.iter().map(|&id| functions[id].signature).filter(|&signature| seen.insert(signature))
        {
            let rivals: Overloads =
                open.iter().copied().filter(|&id| functions[id].signature == signature).collect();
            found.extend(self.strongest(&rivals));
        }
        found
    }

    pub(super) fn owner_name(&self, owner: Owner) -> String {
        self.container(owner).map(|base| self.type_name(Type::of(base))).unwrap_or_default()
    }

    /// The name of the first of a class's parents that has the members of `owner`.
    pub(super) fn parent_with(&self, class: ClassId, owner: Owner) -> String {
        let has_them = |&parent: &ClassId| matches!(owner, Owner::Class(owner) if self.program.is_instance(parent, RefType::Class(owner)));
        self.owner_name(self.program.classes[class].parents().find(has_them).map_or(owner, Owner::Class))
    }
}
