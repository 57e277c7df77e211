//! Settles which method a class with several parents gets, where they offer several of one signature.
//!
//! It starts from what the first parent has, and looks only at the signatures that the other ancestors declare.
//!
//! ```text
//! class A { m() }    class B extends A { m() }    class C extends A { }    class D extends A { m() }
//!
//! extends C, B       gets B.m, which overrides A.m
//! extends B, D       must override both
//! ```

use std::collections::BTreeSet;
use std::rc::Rc;

use oedc_quads::ClassId;
use oedc_syntax::{Code, Diagnostic};
use rustc_hash::FxHashSet;

use crate::state::{Checker, Heritage, Overloads};
use crate::typed::{Access, FunctionId, FunctionKind, Owner, Program, SignatureId};

/// The ancestors that a class has and its first parent does not, in the order of their initialisers, and
/// the number of all its ancestors.
pub(super) fn gained_ancestors(program: &Program, id: ClassId) -> (Vec<ClassId>, usize) {
    let mut ancestors = program.lineage(program.classes[id].parents());
    let count = ancestors.len();
    // A parent comes last of its own ancestors.
    let first = ancestors.iter().position(|&ancestor| Some(ancestor) == program.classes[id].parent);
    (ancestors.split_off(first.map_or(0, |position| position + 1)), count)
}

impl Checker<'_> {
    /// Adds what the later parents hand down to what the first one does.
    pub(super) fn merge_parents(&mut self, id: ClassId, heritage: &mut Heritage) {
        let (gained, ancestors) = gained_ancestors(&self.program, id);
        let class = &self.program.classes[id];
        let mut seen: FxHashSet<_> = heritage.owed.iter().copied().collect();
        for theirs in class.later_parents.iter().map(|parent| &self.tables.heritages[parent]) {
            Rc::make_mut(&mut heritage.owed).extend(theirs.owed.iter().filter(|&&duty| seen.insert(duty)));
            heritage.destructor = heritage.destructor.or(theirs.destructor);
        }
        let signatures = self.signatures_in(&gained);
        self.count_inherited(ancestors + signatures.len(), class.name.span);
        for signature in signatures {
            if !self.tables.by_signature.contains_key(&(Owner::Class(id), signature)) {
                self.inherit(id, signature, heritage);
            }
        }
    }

    /// For an editor: the pairs of unrelated virtual methods that are one method in the class.
    pub(crate) fn methods_made_one(&self, id: ClassId) -> Vec<[FunctionId; 2]> {
        let signatures = self.signatures_in(&gained_ancestors(&self.program, id).0).into_iter();
        let rivals = signatures.map(|signature| self.offered_by_parents(id, signature));
        let pairs = rivals.flat_map(|rivals| (1..rivals.len()).map(move |other| [rivals[0], rivals[other]]));
        pairs.filter(|pair| pair.iter().all(|&method| self.program.functions[method].is_virtual())).collect()
    }

    /// Of the methods that the classes declare and hand down.
    fn signatures_in(&self, classes: &[ClassId]) -> BTreeSet<SignatureId> {
        let functions = classes.iter().flat_map(|&class| &self.program.classes[class].functions);
        functions
            .filter(|&&id| self.is_inherited(id))
            .map(|&id| self.program.functions[id].signature)
            .collect()
    }

    fn is_inherited(&self, id: FunctionId) -> bool {
        let function = &self.program.functions[id];
        function.access != Access::Private
            && matches!(function.kind, FunctionKind::Method | FunctionKind::Static)
    }

    /// The methods with a signature that the classes have or inherit, less those that others of them override.
    pub(super) fn unoverridden(&self, classes: &[ClassId], signature: SignatureId) -> Overloads {
        let declared = |class| self.tables.by_signature.get(&(Owner::Class(class), signature)).copied();
        self.program
            .nearest(classes, |class| declared(class).filter(|&id| self.is_inherited(id)))
            .into_iter()
            .collect()
    }

    /// The methods with a signature that a class's parents have. If they agree, it has been settled in them.
    pub(super) fn offered_by_parents(&self, id: ClassId, signature: SignatureId) -> Overloads {
        let parents = || self.program.classes[id].parents();
        let mut offered: Overloads = parents()
            .filter_map(|parent| {
                self.method_of(parent, signature).filter(|&method| self.is_inherited(method))
            })
            .collect();
        offered.dedup();
        if offered.len() > 1 { self.unoverridden(&parents().collect::<Vec<_>>(), signature) } else { offered }
    }

    /// Of unrelated virtual methods with one signature: those with bodies, or else the one that asks the most.
    pub(super) fn strongest(&self, rivals: &[FunctionId]) -> Overloads {
        let functions = &self.program.functions;
        let bodies: Overloads = rivals.iter().copied().filter(|&id| functions[id].is_defined).collect();
        let asks_more = |one: FunctionId, other: FunctionId| {
            let (one, other) = (&functions[one], &functions[other]);
            match one.result == other.result {
                true => one.access > other.access,
                false => self.program.is_subtype(one.result, other.result),
            }
        };
        let strictest =
            rivals.iter().copied().reduce(|best, next| if asks_more(next, best) { next } else { best });
        if bodies.is_empty() { strictest.into_iter().collect() } else { bodies }
    }

    fn inherit(&mut self, id: ClassId, signature: SignatureId, heritage: &mut Heritage) {
        let (rivals, name) = (self.offered_by_parents(id, signature), self.program.classes[id].name);
        let (virtuals, others): (Overloads, Overloads) =
            rivals.iter().copied().partition(|&method| self.program.functions[method].is_virtual());
        // The others are bound where they are called, so a call that cannot choose is the error.
        let strongest = if virtuals.is_empty() {
            others.iter().take(1).copied().collect()
        } else {
            self.strongest(&virtuals)
        };
        let Some(&winner) = strongest.first() else { return };
        match (&strongest[1..], others.first().filter(|_| !virtuals.is_empty())) {
            _ if self.is_faulty(winner) || virtuals.is_empty() => {}
            (_, Some(&other)) => self.report_conflict(id, &[winner, other]),
            ([], _) if self.program.functions[winner].is_defined => {
                virtuals
                    .iter()
                    .all(|&other| other == winner || self.check_override(winner, other, Some(name.span)));
            }
            ([], _) => _ = self.check_agreement(&virtuals, name.span),
            _ => self.report_conflict(id, &strongest),
        }
        if self.method_of(id, signature) != Some(winner) {
            self.program.classes[id].adopted.insert(signature, winner);
            self.note_body(winner, heritage);
        }
    }

    fn report_conflict(&mut self, id: ClassId, rivals: &[FunctionId]) {
        let (class, functions) = (self.program.classes[id].name, &self.program.functions);
        let message = format!(
            "`{}` inherits both `{}` and `{}`, and neither overrides the other",
            self.program.name(class),
            self.describe(rivals[0]),
            self.describe(rivals[1])
        );
        let error = rivals.iter().fold(
            Diagnostic::new(Code::InheritedConflict, class.span, message),
            |error, &rival| {
                error.related(
                    functions[rival].name.span,
                    format!("`{}` is declared here", self.describe(rival)),
                )
            },
        );
        let method = self.program.name(functions[rivals[0]].name);
        let is_fixed = |&&rival: &&FunctionId| functions[rival].is_final || !functions[rival].is_virtual();
        let help = match rivals.iter().find(is_fixed) {
            Some(&fixed) => format!("`{}` cannot be overridden, so rename one of them", self.describe(fixed)),
            None => format!(
                "`{}` must override `{method}`; its body can call `{}.super.{method}(…)`",
                self.program.name(class),
                self.parent_with(id, functions[rivals[0]].owner)
            ),
        };
        self.report(error.help(help));
    }
}
