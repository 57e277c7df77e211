//! Gathers the functions marked `multi` into generic functions, and checks that each one's methods fit
//! together. The module `dispatch` then works out which method each tuple of classes gets.

use std::collections::BTreeMap;

use oedc_syntax::{Code, Diagnostic};
use rustc_hash::FxHashMap;

use crate::state::{Candidates, Checker};
use crate::typed::{Access, FunctionId, Multimethod, Type, VariableKind};

impl Checker<'_> {
    pub(crate) fn check_multimethods(&mut self) {
        let mut families: BTreeMap<FunctionId, Vec<FunctionId>> = BTreeMap::new();
        let (mut firsts, mut joined) = (FxHashMap::default(), FxHashMap::default());
        for &id in &self.tables.multi_methods {
            let function = &self.program.functions[id];
            if self.tables.by_signature.get(&(function.owner, function.signature)) != Some(&id) {
                continue;
            }
            let key = |owner| {
                (
                    owner,
                    function.name.symbol,
                    function.parameters.len(),
                    self.required_labels(&function.parameters),
                )
            };
            let root = |joined: &FxHashMap<_, _>, first| {
                std::iter::successors(Some(first), |it| joined.get(it).copied()).last().unwrap_or(first)
            };
            let mut family = root(&joined, *firsts.entry(key(function.owner)).or_insert(id));
            families.entry(family).or_default().push(id);
            // It joins the generic functions of its name and arity that its package imports, and so they become one.
            for &package in self.imports_of(function.owner).into_iter().flat_map(|imports| &imports.all) {
                let first = firsts
                    .get(&key(package))
                    .filter(|&&first| self.program.functions[first].access == Access::Public);
                if let Some(other) = first.map(|&first| root(&joined, first)).filter(|&other| other != family)
                {
                    let (earlier, later) = (other.min(family), other.max(family));
                    let methods = families.remove(&later).unwrap_or_default();
                    families.entry(earlier).or_default().extend(methods);
                    joined.insert(later, earlier);
                    family = earlier;
                }
            }
        }
        families.values_mut().for_each(|methods| methods.sort_unstable());
        families.retain(|&first, _| !self.is_faulty(first));
        for methods in families.into_values() {
            match self.check_family(&methods) {
                Ok(()) => {
                    let id = self.program.multimethods.next_key();
                    methods.iter().for_each(|&method| self.program.functions[method].multimethod = Some(id));
                    self.program.multimethods.push(Multimethod { methods, steps: Vec::new() });
                }
                Err(error) => self.reject_family(methods[0], *error),
            }
        }
    }

    /// Needs every class, in preorder.
    pub(crate) fn build_dispatch(&mut self) {
        let concrete: Vec<_> =
            self.program.classes.keys().filter(|&id| !self.program.classes[id].is_abstract).collect();
        for id in self.program.multimethods.keys() {
            let methods = self.program.multimethods[id].methods.clone();
            match self.dispatch_steps(&methods, &concrete) {
                Ok(steps) => self.program.multimethods[id].steps = steps,
                Err(error) => self.reject_family(methods[0], *error),
            }
        }
    }

    fn reject_family(&mut self, method: FunctionId, error: Diagnostic) {
        self.report(error);
        self.distrust(self.program.functions[method].name);
    }

    fn check_family(&self, methods: &[FunctionId]) -> Result<(), Box<Diagnostic>> {
        let program = &self.program;
        let clash = |one: FunctionId, other: FunctionId, rule: &str| {
            let (earlier, later) = (one.min(other), one.max(other));
            let message =
                format!("`{}` does not fit with `{}`: {rule}", self.describe(later), self.describe(earlier));
            let error = Diagnostic::new(Code::BadMultimethod, program.functions[later].name.span, message);
            Err(Box::new(error.related(program.functions[earlier].name.span, "declared here")))
        };
        let first = &program.functions[methods[0]];
        let mut owners: Vec<_> = methods.iter().map(|&method| program.functions[method].owner).collect();
        owners.dedup();
        let mut signatures = FxHashMap::default();
        if let Some((earlier, later)) =
            methods.iter().find_map(|&id| Some((signatures.insert(program.functions[id].signature, id)?, id)))
        {
            return clash(earlier, later, "two methods of one generic function cannot take the same types");
        }
        for &other in owners.into_iter().flat_map(|owner| &self.tables.functions[&(owner, first.name.symbol)])
        {
            if program.functions[other].parameters.len() == first.parameters.len()
                && self.required_labels(&program.functions[other].parameters)
                    == self.required_labels(&first.parameters)
                && !self.tables.multi_methods.contains(&other)
            {
                return clash(
                    methods[0],
                    other,
                    "functions with one name and arity are all `multi`, or none is",
                );
            }
        }
        // What must agree exactly. Dispatched parameters and reference results may differ.
        let fixed =
            |ty: Type, kind| (!ty.is_reference() || kind == VariableKind::ByRef).then_some((ty, kind));
        let shape = |id: FunctionId| {
            let parameters =
                program.functions[id].parameters.iter().map(|&parameter| &program.variables[parameter]);
            parameters.map(|parameter| fixed(parameter.ty, parameter.kind))
        };
        let family = Candidates::indexed(program, methods.into());
        for &method in methods {
            let result = program.functions[method].result;
            if !shape(method).eq(shape(methods[0])) {
                return clash(methods[0], method, "parameters that are not dispatched must agree exactly");
            } else if result != first.result && !(result.is_reference() && first.result.is_reference()) {
                return clash(methods[0], method, "results that are not references must agree exactly");
            }
            let is_widened = |&&general: &&FunctionId| {
                !program.is_subtype(result, program.functions[general].result)
                    && self.is_as_specific(method, general)
            };
            let types = program.functions[method].parameters.iter().map(|&id| program.variables[id].ty);
            if result.is_reference()
                && let Some(&general) = family.shortlist(program, types).iter().filter(is_widened).min()
            {
                return clash(
                    general,
                    method,
                    "the more specific method's result must be a subtype of the other's",
                );
            }
        }
        Ok(())
    }
}
