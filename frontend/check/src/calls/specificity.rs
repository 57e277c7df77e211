//! Which of the functions that apply to a call is the most specific.

use super::Choice;
use crate::state::{Checker, Leeway};
use crate::typed::{Form, FunctionId, Type};

/// The most candidates that an error lists.
pub(super) const LISTED: usize = 10;

/// The one that beats all the others, or else some of those that none beats.
pub(crate) fn most_specific<T>(all: &[T], beats: impl Fn(&T, &T) -> bool) -> Result<&T, Vec<&T>> {
    let best = all.iter().fold(&all[0], |best, next| if beats(next, best) { next } else { best });
    if all.iter().all(|other| std::ptr::eq(other, best) || beats(best, other)) {
        return Ok(best);
    }
    Err(all.iter().filter(|one| !all.iter().any(|other| beats(other, one))).take(LISTED).collect())
}

impl Checker<'_> {
    pub(crate) fn parameter_types(&self, id: FunctionId) -> impl Iterator<Item = Type> {
        self.program.functions[id].parameters.iter().map(|&parameter| self.program.variables[parameter].ty)
    }

    /// Whether each parameter's type is a subtype of the other function's.
    pub(crate) fn is_as_specific(&self, function: FunctionId, other: FunctionId) -> bool {
        self.parameter_types(function)
            .zip(self.parameter_types(other))
            .all(|(ty, other)| self.program.is_subtype(ty, other))
    }

    pub(crate) fn beats(&self, one: FunctionId, other: FunctionId) -> bool {
        self.is_as_specific(one, other) && !self.is_as_specific(other, one)
    }

    /// The narrower types win. Between equal ones a plain function beats a generic one, `f<T>(T[])` beats
    /// `f<T>(T)`, and one that needs no default beats one that does.
    pub(super) fn is_better(&self, one: &Choice, other: &Choice, leeway: Leeway) -> bool {
        let is_as_narrow = |one: &Choice, other: &Choice| {
            one.types
                .iter()
                .zip(&other.types)
                .all(|(&one, &other)| self.is_as_narrow(one, other, leeway != Leeway::None))
        };
        let uses_default =
            |choice: &Choice| choice.types.len() < self.program.functions[choice.function].parameters.len();
        let ranks = |one: &Choice, other: &Choice| {
            [
                is_as_narrow(one, other),
                self.is_as_special(one, other),
                !uses_default(one) || uses_default(other),
            ]
        };
        let mut pairs = ranks(one, other).into_iter().zip(ranks(other, one));
        pairs.find(|&pair| pair != (true, true)) == Some((true, false))
    }

    fn is_as_narrow(&self, one: Type, other: Type, widens: bool) -> bool {
        let shapes = &self.program.shapes;
        match (shapes.of(one), shapes.of(other)) {
            _ if self.program.is_subtype(one, other) || shapes.is_open(other) => true,
            _ if shapes.is_open(one) => shapes.is_function(one) && shapes.is_function(other),
            // These come from literals, whose parts are converted one by one.
            (Some(one), Some(other))
                if one.form == other.form && matches!(one.form, Form::Array | Form::Tuple) =>
            {
                one.parts.iter().zip(&other.parts).all(|(&one, &other)| self.is_as_narrow(one, other, widens))
            }
            _ => widens && (self.widens(one, other) || other == Type::ANY),
        }
    }

    /// Whether the other's header, as it is declared, could take all that this one's can.
    fn is_as_special(&self, one: &Choice, other: &Choice) -> bool {
        if one.type_arguments.is_empty() || other.type_arguments.is_empty() {
            return one.type_arguments.is_empty();
        }
        let mut known = vec![None; other.type_arguments.len()];
        let declared = |choice: &Choice| {
            self.parameters_at(choice.function, &choice.positions)
                .into_iter()
                .map(|id| self.program.variables[id].ty)
        };
        declared(other).zip(declared(one)).all(|(pattern, ty)| self.unify(pattern, ty, &mut known))
    }
}
