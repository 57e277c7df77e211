//! Checks multimethods, and builds their dispatch tables.
//!
//! Classes to which the same methods apply in a position form a group. A state of the dispatch
//! automaton is the set of methods that still apply after some arguments, and equal sets are one
//! state, so the tables grow with the methods and not with the tuples of classes.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;
use oedc_quads::ClassId;
use oedc_syntax::{Code, Diagnostic, limits, with_stack};
use rustc_hash::FxHashMap;

use crate::checker::Checker;
use crate::typed::{Base, DispatchStep, FunctionId, Multimethod, Program, Type, VariableKind};

/// Indices into the methods of one generic function.
type MethodSet = FixedBitSet;

impl Checker<'_> {
    pub(crate) fn check_multimethods(&mut self) {
        let mut families: BTreeMap<FunctionId, Vec<FunctionId>> = BTreeMap::new();
        let mut firsts = FxHashMap::default();
        for &id in &self.tables.multi_methods {
            let function = &self.program.functions[id];
            if self.tables.by_signature.get(&(function.owner, function.signature)) == Some(&id) {
                let first = *firsts
                    .entry((function.owner, function.name.symbol, function.parameters.len()))
                    .or_insert(id);
                families.entry(first).or_default().push(id);
            }
        }
        families.retain(|&first, _| !self.is_faulty(first));
        for methods in families.into_values() {
            match self.check_family(&methods).and_then(|()| self.dispatch_steps(&methods)) {
                Ok(steps) => {
                    let id = self.program.multimethods.next_key();
                    methods.iter().for_each(|&method| self.program.functions[method].multimethod = Some(id));
                    self.program.multimethods.push(Multimethod { methods, steps });
                }
                Err(error) => {
                    self.report(*error);
                    self.distrust(self.program.functions[methods[0]].name);
                }
            }
        }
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
        for &other in &self.tables.functions[&(first.owner, first.name.symbol)] {
            if program.functions[other].parameters.len() == first.parameters.len()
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
        for &method in methods {
            let result = program.functions[method].result;
            if !shape(method).eq(shape(methods[0])) {
                return clash(methods[0], method, "parameters that are not dispatched must agree exactly");
            } else if result != first.result && !(result.is_reference() && first.result.is_reference()) {
                return clash(methods[0], method, "results that are not references must agree exactly");
            }
            let is_widened = |&&general: &&FunctionId| {
                !program.is_subtype(result, program.functions[general].result)
                    && self.is_as_specific(method, general, false)
            };
            if let Some(&general) = methods.iter().find(is_widened) {
                return clash(
                    general,
                    method,
                    "the more specific method's result must be a subtype of the other's",
                );
            }
        }
        Ok(())
    }

    fn dispatch_steps(&self, methods: &[FunctionId]) -> Result<Vec<DispatchStep>, Box<Diagnostic>> {
        let first = &self.program.functions[methods[0]];
        let is_dispatched = |&position: &usize| {
            let parameter = &self.program.variables[first.parameters[position]];
            parameter.ty.is_reference() && parameter.kind == VariableKind::Parameter
        };
        let positions = (0..first.parameters.len()).filter(is_dispatched);
        let levels = positions.map(|position| Level::new(&self.program, methods, position)).collect();
        let mut builder = Builder { checker: self, methods, levels, tuple: Vec::new(), entries: 0 };
        builder.state((0..methods.len()).collect())?;
        Ok(builder.levels.into_iter().map(|level| level.step).collect())
    }
}

/// One dispatched parameter.
struct Level {
    step: DispatchStep,
    /// For each group, its first class and the methods that apply to it. None applies to group 0.
    groups: Vec<(ClassId, MethodSet)>,
    states: FxHashMap<MethodSet, u32>,
}

impl Level {
    fn new(program: &Program, methods: &[FunctionId], parameter: usize) -> Level {
        let none = MethodSet::with_capacity(methods.len());
        let mut applicable: BTreeMap<ClassId, MethodSet> = BTreeMap::new();
        for (index, &method) in methods.iter().enumerate() {
            let ty = program.variables[program.functions[method].parameters[parameter]].ty;
            for class in ty.as_reference().map(|ty| program.concrete_classes(ty)).unwrap_or_default() {
                applicable.entry(class).or_insert_with(|| none.clone()).insert(index);
            }
        }
        let mut step = DispatchStep { parameter, groups: vec![0; program.classes.len()], next: Vec::new() };
        let (mut groups, mut numbers) = (vec![(ClassId::from_u32(0), none)], FxHashMap::default());
        for (class, set) in applicable {
            step.groups[class.as_u32() as usize] = *numbers.entry(set).or_insert_with_key(|set| {
                groups.push((class, set.clone()));
                groups.len() as u32 - 1
            });
        }
        Level { step, groups, states: FxHashMap::default() }
    }
}

struct Builder<'a> {
    checker: &'a Checker<'a>,
    methods: &'a [FunctionId],
    levels: Vec<Level>,
    /// Classes, one for each level so far, that lead to the state in hand.
    tuple: Vec<ClassId>,
    entries: usize,
}

impl Builder<'_> {
    /// The number of the state, or after the last level of the method, that these methods stand for.
    fn state(&mut self, applicable: MethodSet) -> Result<u32, Box<Diagnostic>> {
        let depth = self.tuple.len();
        if applicable.is_clear() {
            // The type checker lets no call get here.
            return Ok(0);
        }
        let Some(level) = self.levels.get_mut(depth) else { return self.most_specific(&applicable) };
        if let Some(&state) = level.states.get(&applicable) {
            return Ok(state);
        }
        let (state, group_count) = (level.step.next.len(), level.groups.len());
        level.states.insert(applicable.clone(), state as u32);
        level.step.next.push(Vec::with_capacity(group_count));
        self.entries += group_count;
        let program = &self.checker.program;
        let limit = limits::DISPATCH_ENTRIES.min(program.target.int_bits.max() as usize);
        if self.entries > limit {
            let message = format!("this multimethod's table has more entries than the limit of {limit}");
            return Err(Box::new(Diagnostic::new(
                Code::LimitExceeded,
                program.functions[self.methods[0]].name.span,
                message,
            )));
        }
        for group in 0..group_count {
            let (class, set) = &self.levels[depth].groups[group];
            let remaining = &applicable & set;
            self.tuple.push(*class);
            let next = with_stack(|| self.state(remaining))?;
            self.tuple.pop();
            self.levels[depth].step.next[state].push(next);
        }
        Ok(state as u32)
    }

    fn most_specific(&self, applicable: &MethodSet) -> Result<u32, Box<Diagnostic>> {
        let candidates: Vec<_> = applicable.ones().map(|index| self.methods[index]).collect();
        match self.checker.most_specific(&candidates, false) {
            Ok(best) => Ok(self.methods.partition_point(|&method| method < best) as u32),
            Err(rivals) => Err(Box::new(self.ambiguity(&rivals))),
        }
    }

    fn ambiguity(&self, rivals: &[FunctionId]) -> Diagnostic {
        let (checker, program) = (self.checker, &self.checker.program);
        let (earlier, later) = (rivals[0], rivals[rivals.len() - 1]);
        let narrowest = |types: &[Type]| {
            types.iter().copied().find(|&ty| types.iter().all(|&other| program.is_subtype(ty, other)))
        };
        let function = &program.functions[later];
        let mut parameters: Vec<_> =
            function.parameters.iter().map(|&id| (program.variables[id].ty, id)).collect();
        for (level, &class) in self.levels.iter().zip(&self.tuple) {
            let type_in = |&rival: &FunctionId| {
                program.variables[program.functions[rival].parameters[level.step.parameter]].ty
            };
            let types: Vec<_> = rivals.iter().map(type_in).collect();
            parameters[level.step.parameter].0 = narrowest(&types).unwrap_or(Type::of(Base::Class(class)));
        }
        let results: Vec<_> = rivals.iter().map(|&rival| program.functions[rival].result).collect();
        let parameters: Vec<_> =
            parameters.into_iter().map(|(ty, id)| checker.describe_parameter(id, ty)).collect();
        let classes: Vec<_> =
            self.tuple.iter().map(|&class| program.name(program.classes[class].name)).collect();
        let name = program.name(function.name);
        let message = format!(
            "`{name}` is ambiguous for ({}); add `multi {} {name}({})`",
            classes.join(", "),
            checker.type_name(narrowest(&results).unwrap_or(function.result)),
            parameters.join(", ")
        );
        Diagnostic::new(Code::AmbiguousMultimethod, function.name.span, message).related(
            program.functions[earlier].name.span,
            "this method applies too, and neither is more specific",
        )
    }
}
