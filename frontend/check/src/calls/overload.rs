//! Chooses among the functions that a call might mean. Nothing here reports an error or finishes an argument.
//!
//! The rounds are tried in order. Within one, the least leeway wins, then the innermost tier, and within
//! that the most specific function. So with `f(double)` in the class and `f(int)` at the top level, `f(1)`
//! means the second: it needs no widening.

use std::rc::Rc;

use oedc_syntax::Feature;
use smallvec::SmallVec;

use super::labels::Positions;
use super::specificity::most_specific;
use crate::generics::inference::TypeArguments;
use crate::state::{Call, Candidates, Checker, Draft, Leeway, Placement, Qualifier, Round, Sketch, Tier};
use crate::typed::{Base, Form, FunctionId, FunctionKind, Owner, Type, VariableKind};

/// A function that applies to a call.
#[derive(Clone)]
pub(crate) struct Choice {
    pub function: FunctionId,
    /// Empty unless it is generic. Those that depend on a lambda's result are still unknown.
    pub type_arguments: TypeArguments,
    pub positions: Positions,
    /// Of the parameters at those positions.
    pub types: SmallVec<[Type; 4]>,
    pub leeway: Leeway,
    pub takes_receiver: bool,
}

pub(crate) enum Refusal {
    /// An argument or the name has been reported.
    Faulty,
    NoMatch,
    Ambiguous(Vec<FunctionId>),
    /// This one applies, but cannot be used here.
    Unusable(FunctionId),
}

impl Refusal {
    pub(crate) fn is_reported(&self) -> bool {
        matches!(self, Refusal::Faulty)
    }
}

impl Checker<'_> {
    /// It is open if some type argument is still unknown.
    pub(crate) fn result_of_choice(&mut self, call: &Call, choice: &Choice) -> Type {
        let function = &self.program.functions[choice.function];
        match (function.kind, function.owner) {
            (FunctionKind::Constructor, Owner::Class(class))
                if !matches!(call.qualifier, Some(Qualifier::Value(..))) =>
            {
                Type::of(Base::Class(class))
            }
            _ => {
                let result = self.substitute(function.result, &choice.type_arguments, call.name.span);
                call.qualifier
                    .map_or(result, |qualifier| self.as_member_of(result, self.qualifier_type(qualifier)))
            }
        }
    }

    pub(crate) fn choose(&mut self, call: &Call, expected: Option<Type>) -> Result<Choice, Refusal> {
        let is_faulty =
            |&draft: &Draft| self.finished(draft).is_some_and(|expr| self.type_of(expr).is_error());
        if call.arguments_for(true).iter().any(is_faulty)
            || call.type_arguments.contains(&Type::ERROR)
            || self.ast.damage.doubts(call.name.symbol)
        {
            return Err(Refusal::Faulty);
        }
        let case = expected.filter(|_| call.qualifier.is_none()).and_then(|ty| self.case_tier(ty, call));
        let mut refusal = Refusal::NoMatch;
        for round in
            case.as_slice().chunks(1).chain(call.tiers.chunk_by(|one, other| one.round == other.round))
        {
            let mut weighed = SmallVec::<[SmallVec<[Choice; 1]>; 2]>::new();
            for (leeway, (index, tier)) in Leeway::ALL
                .into_iter()
                .flat_map(|leeway| round.iter().enumerate().map(move |tier| (leeway, tier)))
            {
                if index == weighed.len() {
                    weighed.push(self.applicable(call, tier, expected, &mut refusal));
                }
                let usable: SmallVec<[_; 2]> =
                    weighed[index].iter().filter(|choice| choice.leeway == leeway).collect();
                if usable.is_empty() {
                    continue;
                }
                match most_specific(&usable, |one, other| self.is_better(one, other, leeway)) {
                    Ok(best)
                        if self.program.functions[best.function].kind == FunctionKind::Method
                            && !tier.has_object =>
                    {
                        refusal = Refusal::Unusable(best.function);
                    }
                    Ok(&best) => {
                        if leeway != Leeway::None {
                            self.require(Feature::Widening, call.name.span);
                        }
                        return Ok(best.clone());
                    }
                    Err(rivals) => {
                        return Err(Refusal::Ambiguous(rivals.iter().map(|rival| rival.function).collect()));
                    }
                }
            }
        }
        Err(refusal)
    }

    /// The case of the expected union that has the call's name.
    fn case_tier(&self, expected: Type, call: &Call) -> Option<Tier> {
        let case = self.case_named(expected, call.name.symbol)?;
        let constructor = self.program.union(expected)?.cases[case].constructor;
        let functions = Rc::new(Candidates::plain([constructor].into_iter().collect()));
        Some(Tier { functions, round: Round::ExpectedCase, has_object: false, takes_receiver: false })
    }

    /// A function that applies but is barred becomes the refusal, in case no other serves.
    fn applicable(
        &mut self,
        call: &Call,
        tier: &Tier,
        expected: Option<Type>,
        refusal: &mut Refusal,
    ) -> SmallVec<[Choice; 1]> {
        let arguments = call.arguments_for(tier.takes_receiver);
        if tier.functions.all.len() > 1 {
            // The result of a call with a lambda is known only once it is finished, and may tell overloads apart.
            for &argument in &arguments {
                if let Sketch::Call(_) = self.sketch(argument) {
                    self.natural_type(argument);
                }
            }
        }
        // To the index, what is unfinished may be anything, as `nil` may.
        let mut types: SmallVec<[_; 4]> = arguments[..arguments.len() - call.labels().len()]
            .iter()
            .map(|&argument| self.finished(argument).map_or(Type::NIL, |expr| self.value_type_of(expr)))
            .collect();
        if let Placement::Swapped = call.placement {
            types.reverse();
        }
        let mut found = SmallVec::new();
        for function in tier.functions.shortlist(&self.program, types.into_iter()) {
            let Some(choice) = self.weigh(function, call, &arguments, expected) else { continue };
            if tier.round == Round::Registry || !self.is_barred(function, tier.has_object) {
                found.push(Choice { takes_receiver: tier.takes_receiver, ..choice });
            } else if let Refusal::NoMatch = refusal {
                *refusal = Refusal::Unusable(function);
            }
        }
        found
    }

    fn weigh(
        &mut self,
        id: FunctionId,
        call: &Call,
        arguments: &[Draft],
        expected: Option<Type>,
    ) -> Option<Choice> {
        let (count, result) =
            (self.program.functions[id].type_arguments.len(), self.program.functions[id].result);
        let positions =
            self.place_arguments(id, call, arguments.len()).ok().filter(|_| self.is_visible(id))?;
        let parameters = self.parameters_at(id, &positions);
        if count == 0 || !call.type_arguments.is_empty() {
            let written = call.type_arguments.iter().copied().map(Some).collect();
            return (count == call.type_arguments.len())
                .then(|| self.fit(id, &positions, call, arguments, written))?;
        }
        let mut from_result = vec![None; count];
        let is_bare =
            self.program.shapes.of(result).is_some_and(|shape| matches!(shape.form, Form::Parameter(_)));
        let is_telling =
            |&ty: &Type| !is_bare && self.program.shapes.is_open(result) && !self.program.shapes.is_open(ty);
        if expected.filter(is_telling).is_some_and(|expected| self.unify(result, expected, &mut from_result))
        {
            let known = self.infer_arguments(&parameters, arguments, from_result);
            if let Some(choice) = self.fit(id, &positions, call, arguments, known) {
                return Some(choice);
            }
        }
        let known = self.infer_arguments(&parameters, arguments, vec![None; count]);
        self.fit(id, &positions, call, arguments, known)
    }

    fn fit(
        &mut self,
        function: FunctionId,
        positions: &[usize],
        call: &Call,
        arguments: &[Draft],
        type_arguments: TypeArguments,
    ) -> Option<Choice> {
        let mut choice = Choice {
            function,
            type_arguments,
            positions: positions.into(),
            types: SmallVec::new(),
            leeway: Leeway::None,
            takes_receiver: false,
        };
        for (&position, &argument) in positions.iter().zip(arguments) {
            let parameter = &self.program.variables[self.program.functions[function].parameters[position]];
            let by_ref = parameter.kind == VariableKind::ByRef;
            let ty = self.substitute(parameter.ty, &choice.type_arguments, call.name.span);
            choice.leeway = choice.leeway.and(self.leeway_as(ty, by_ref, argument)?);
            choice.types.push(ty);
        }
        Some(choice)
    }

    /// What it takes to pass an argument for a parameter, if anything will do it.
    pub(crate) fn leeway_as(&mut self, ty: Type, by_ref: bool, argument: Draft) -> Option<Leeway> {
        if !by_ref || ty.is_error() {
            return self.leeway(argument, ty);
        }
        self.finished(argument)
            .filter(|&place| self.value_type_of(place) == ty && self.is_lvalue(place))
            .map(|_| Leeway::None)
    }

    pub(super) fn is_barred(&self, id: FunctionId, has_object: bool) -> bool {
        !self.can_use_function(id) || (!has_object && self.makes_abstract_object(id))
    }

    pub(super) fn makes_abstract_object(&self, id: FunctionId) -> bool {
        let function = &self.program.functions[id];
        let is_abstract =
            matches!(function.owner, Owner::Class(class) if self.program.classes[class].is_abstract);
        // Where such a constructor is not allowed at all, its declaration is the error.
        function.kind == FunctionKind::Constructor
            && is_abstract
            && self.standard.allows(Feature::AbstractConstructor)
    }
}
