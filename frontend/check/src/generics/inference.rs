//! Infers the type arguments of a call.
//!
//! They come from five places, in this order. A later one fills in only what is still unknown.
//!
//! ```text
//! Option<Shape> o = Some(circle);     the expected type                        T = Shape
//! push(reals, 1)                      an argument that cannot be converted     T = double
//! contains(reals + reals, 1)          an unfinished one, if the rest fit it    T = double
//! max(1, 2.5)                         the common type of the rest              T = double
//! map(words, w => w.length)           a lambda's result, once it is checked    R = int
//! ```
//!
//! The first four have no effects, so they serve to weigh overloads. The last waits until one is chosen.

use oedc_syntax::Span;

use crate::state::{Checker, Draft, Sketch};
use crate::typed::{Form, Type, VariableId, VariableKind};

pub(crate) type TypeArguments = Vec<Option<Type>>;

/// What the arguments have said so far.
struct Evidence {
    known: TypeArguments,
    /// For each type parameter, the arguments that have it as their whole type and may be converted.
    loose: Vec<Vec<Draft>>,
    /// The unfinished arguments that have a type parameter within their type.
    later: Vec<(Type, Draft)>,
}

impl Checker<'_> {
    /// Here and below, `parameters` has the parameter for each argument.
    pub(crate) fn infer_arguments(
        &mut self,
        parameters: &[VariableId],
        arguments: &[Draft],
        known: TypeArguments,
    ) -> TypeArguments {
        let mut evidence = Evidence { loose: vec![Vec::new(); known.len()], known, later: Vec::new() };
        for (index, &argument) in arguments.iter().enumerate() {
            let parameter = &self.program.variables[parameters[index]];
            match (parameter.kind, self.finished(argument)) {
                (VariableKind::ByRef, Some(place)) => {
                    _ = self.unify(parameter.ty, self.type_of(place), &mut evidence.known)
                }
                _ => self.gather(parameter.ty, argument, &mut evidence),
            }
        }
        let mut offered = evidence.known.clone();
        for (pattern, draft) in evidence.later {
            if self.has_unknown(pattern, &offered)
                && let Some(ty) = self.natural_type(draft)
            {
                self.unify(pattern, ty, &mut offered);
            }
        }
        for ((known, offer), drafts) in evidence.known.iter_mut().zip(offered).zip(&evidence.loose) {
            if known.is_none() {
                *known = self.agreed_type(drafts, offer);
            }
        }
        evidence.known
    }

    /// An unfinished argument's offer stands if all the others convert to it. Otherwise it must adapt to them.
    fn agreed_type(&mut self, drafts: &[Draft], offer: Option<Type>) -> Option<Type> {
        if offer.is_some_and(|ty| drafts.iter().all(|&draft| self.leeway(draft, ty).is_some())) {
            return offer;
        }
        match self.common_type(drafts, true) {
            None | Some(Type::VOID) => offer,
            Some(Type::NIL) => Some(Type::ANY),
            Some(Type::NULL) => Some(Type::INT.pointer()),
            common => common,
        }
    }

    fn gather(&mut self, pattern: Type, draft: Draft, evidence: &mut Evidence) {
        let Some(shape) = self.program.shapes.beneath(pattern).filter(|shape| shape.is_open).cloned() else {
            return;
        };
        match (&shape.form, self.sketch(draft)) {
            (&Form::Parameter(index), _) if !pattern.is_pointer() => evidence.loose[index].push(draft),
            (_, Sketch::Settled(expr)) => {
                let ty = if pattern.is_pointer() && self.is_string_literal(expr) {
                    Type::CHARS
                } else {
                    self.value_type_of(expr)
                };
                self.unify(pattern, ty, &mut evidence.known);
            }
            (Form::Array, Sketch::Array(parts)) => {
                parts.iter().for_each(|&part| self.gather(shape.parts[0], part, evidence))
            }
            (Form::Tuple, Sketch::Tuple(parts)) => {
                shape
                    .parts
                    .iter()
                    .zip(&*parts)
                    .for_each(|(&pattern, &part)| self.gather(pattern, part, evidence));
            }
            (Form::Function(_), Sketch::Lambda(lambda)) => {
                for (parameter, &pattern) in lambda.parameters.iter().zip(&shape.parts) {
                    if let Some(written) = parameter.ty.map(|ty| self.value_type(ty)) {
                        self.unify(pattern, written, &mut evidence.known);
                    }
                }
            }
            _ => evidence.later.push((pattern, draft)),
        }
    }

    pub(crate) fn has_unknown(&self, pattern: Type, known: &[Option<Type>]) -> bool {
        self.program.shapes.beneath(pattern).filter(|shape| shape.is_open).is_some_and(|shape| {
            match shape.form {
                Form::Parameter(index) => known[index].is_none(),
                _ => shape.parts.iter().any(|&part| self.has_unknown(part, known)),
            }
        })
    }

    /// The arguments, by position, that are functions whose results have something to tell.
    pub(crate) fn telling_functions(
        &self,
        parameters: &[VariableId],
        arguments: &[Draft],
        known: &[Option<Type>],
    ) -> Vec<usize> {
        let tells = |&index: &usize| {
            let pattern = self.program.variables[parameters[index]].ty;
            matches!(self.sketch(arguments[index]), Sketch::Lambda(_) | Sketch::Name(_))
                && self
                    .program
                    .shapes
                    .signature(pattern)
                    .is_some_and(|signature| self.has_unknown(signature.result, known))
        };
        (0..arguments.len()).filter(tells).collect()
    }

    /// Checks those functions from left to right, and learns from each. False if one is faulty.
    pub(crate) fn infer_from_functions(
        &mut self,
        parameters: &[VariableId],
        arguments: &[Draft],
        known: &mut [Option<Type>],
        at: Span,
    ) -> bool {
        for index in self.telling_functions(parameters, arguments, known) {
            let pattern = self.program.variables[parameters[index]].ty;
            let expected = self.substitute(pattern, known, at);
            let function = self.settle(arguments[index], Some(expected));
            if self.type_of(function).is_error() {
                return false;
            }
            self.unify(pattern, self.type_of(function), known);
        }
        true
    }
}
