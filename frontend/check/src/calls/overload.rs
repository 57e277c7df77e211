//! Chooses among the functions that a call might mean.

use std::rc::Rc;

use oedc_syntax::ast::{self, Name};
use oedc_syntax::{Code, Diagnostic, Feature};
use smallvec::SmallVec;

use crate::state::{Candidates, Checker};
use crate::typed::{ExprId, FunctionId, FunctionKind, Owner, Type, VariableId, VariableKind};

/// The most candidates that an error lists.
const LISTED: usize = 10;

#[derive(Clone, Copy)]
pub(crate) struct Argument {
    pub syntax: ast::ExprId,
    /// As written, so perhaps an l-value.
    pub expr: ExprId,
    pub value: ExprId,
}

/// The functions of one scope. A call takes the first scope in which any applies.
pub(crate) struct Tier {
    pub functions: Rc<Candidates>,
    /// Whether the call has an object to run an instance method, or a chained constructor, on.
    pub has_object: bool,
}

impl Checker<'_> {
    fn accepts(&self, parameter: VariableId, argument: &Argument, widens: bool) -> bool {
        let (parameter, ty) = (&self.program.variables[parameter], self.type_of(argument.value));
        match parameter.kind {
            _ if parameter.ty.is_error() => true,
            VariableKind::ByRef => ty == parameter.ty && self.is_lvalue(argument.expr),
            _ => self.program.is_subtype(ty, parameter.ty) || (widens && ty.widens_to(parameter.ty)),
        }
    }

    fn applies(&self, function: FunctionId, arguments: &[Argument], widens: bool) -> bool {
        let parameters = &self.program.functions[function].parameters;
        parameters.len() == arguments.len()
            && parameters
                .iter()
                .zip(arguments)
                .all(|(&parameter, argument)| self.accepts(parameter, argument, widens))
    }

    pub(crate) fn is_as_specific(&self, function: FunctionId, other: FunctionId, widens: bool) -> bool {
        let types = |id: FunctionId| {
            self.program.functions[id].parameters.iter().map(|&p| self.program.variables[p].ty)
        };
        let fits =
            |(ty, other): (Type, Type)| self.program.is_subtype(ty, other) || (widens && ty.widens_to(other));
        types(function).zip(types(other)).all(fits)
    }

    pub(crate) fn beats(&self, one: FunctionId, other: FunctionId, widens: bool) -> bool {
        self.is_as_specific(one, other, widens) && !self.is_as_specific(other, one, widens)
    }

    /// The one function that is more specific than all the others, or else those that none beats.
    pub(crate) fn most_specific(
        &self,
        functions: &[FunctionId],
        widens: bool,
    ) -> Result<FunctionId, Vec<FunctionId>> {
        let beats = |one, other| self.beats(one, other, widens);
        let best =
            functions.iter().fold(functions[0], |best, &next| if beats(next, best) { next } else { best });
        if functions.iter().all(|&other| other == best || beats(best, other)) {
            return Ok(best);
        }
        let is_unbeaten = |&function: &FunctionId| !functions.iter().any(|&other| beats(other, function));
        Err(functions.iter().copied().filter(is_unbeaten).take(LISTED).collect())
    }

    /// `None` has been reported.
    pub(crate) fn resolve(
        &mut self,
        name: Name,
        tiers: &[Tier],
        arguments: &[Argument],
    ) -> Option<FunctionId> {
        if arguments.iter().any(|argument| self.type_of(argument.value).is_error()) {
            return None;
        }
        // A candidate that applies but cannot be used is the error, unless a later one serves.
        let mut obstacle = None;
        for (widens, tier) in
            [false, true].into_iter().flat_map(|widens| tiers.iter().map(move |tier| (widens, tier)))
        {
            let types = arguments.iter().map(|argument| self.type_of(argument.value));
            let shortlist = tier.functions.shortlist(&self.program, types).into_iter();
            let applicable =
                shortlist.filter(|&id| self.is_visible(id) && self.applies(id, arguments, widens));
            let (usable, barred): (SmallVec<[_; 4]>, SmallVec<[_; 4]>) =
                applicable.partition(|&function| !self.is_barred(function, tier));
            obstacle = obstacle.or(barred.first().copied());
            if usable.is_empty() {
                continue;
            }
            match self.most_specific(&usable, widens) {
                Ok(best) if self.program.functions[best].kind == FunctionKind::Method && !tier.has_object => {
                    obstacle = Some(best);
                }
                Ok(best) => {
                    if widens {
                        self.require(Feature::Widening, name.span);
                    }
                    return Some(best);
                }
                Err(rivals) => {
                    self.ambiguous(name, &rivals, arguments);
                    return None;
                }
            }
        }
        match obstacle {
            Some(function) if self.is_faulty(function) => {}
            Some(function) => self.unusable(name, function),
            None => self.no_match(name, tiers, arguments),
        }
        None
    }

    fn is_barred(&self, id: FunctionId, tier: &Tier) -> bool {
        let function = &self.program.functions[id];
        !self.can_access(function.access, function.owner)
            || (!tier.has_object && self.makes_abstract_object(id))
    }

    fn makes_abstract_object(&self, id: FunctionId) -> bool {
        let function = &self.program.functions[id];
        let is_abstract =
            matches!(function.owner, Owner::Class(class) if self.program.classes[class].is_abstract);
        // Where such a constructor is not allowed at all, its declaration is the error.
        function.kind == FunctionKind::Constructor
            && is_abstract
            && self.dialect.allows(Feature::AbstractConstructor)
    }

    fn unusable(&mut self, name: Name, id: FunctionId) {
        let (function, description) = (&self.program.functions[id], self.describe(id));
        let error = if !self.can_access(function.access, function.owner) {
            self.inaccessible(&description, function.access, name.span, function.name.span)
        } else if let (true, Owner::Class(class)) = (self.makes_abstract_object(id), function.owner) {
            let message = format!("`{description}` would make an object of an abstract class");
            self.explain_abstract(Diagnostic::new(Code::AbstractUse, name.span, message), class)
        } else {
            Diagnostic::new(
                Code::NeedsObject,
                name.span,
                format!("the method `{description}` needs an object"),
            )
            .related(function.name.span, "it is not `static`")
        };
        self.report(error);
    }

    fn spell_call(&self, name: Name, arguments: &[Argument]) -> String {
        let types: Vec<_> =
            arguments.iter().map(|argument| self.type_name(self.type_of(argument.value))).collect();
        format!("{}({})", self.program.name(name), types.join(", "))
    }

    fn ambiguous(&mut self, name: Name, rivals: &[FunctionId], arguments: &[Argument]) {
        if rivals.iter().any(|&rival| self.is_faulty(rival)) {
            return;
        }
        let message = format!("the call `{}` is ambiguous", self.spell_call(name, arguments));
        let mut error = Diagnostic::new(Code::AmbiguousCall, name.span, message);
        error.notes.extend(rivals.iter().map(|&rival| format!("candidate: `{}`", self.describe(rival))));
        self.report(error.help(match self.program.functions[rivals[0]].kind {
            FunctionKind::Constructor => {
                format!("name the class, as in `Class.{}(…)`", self.program.name(name))
            }
            _ => "cast an argument to the type that the intended one takes".into(),
        }));
    }

    fn no_match(&mut self, name: Name, tiers: &[Tier], arguments: &[Argument]) {
        let has_reference = arguments.iter().any(|argument| self.type_of(argument.value).is_reference());
        if (self.tables.has_broken_hierarchy && has_reference) || self.is_distrusted(name.symbol) {
            return;
        }
        let candidates = tiers.iter().flat_map(|tier| &tier.functions.all).copied();
        let candidates: Vec<_> = candidates.filter(|&id| self.is_visible(id)).collect();
        let message = format!("nothing matches the call `{}`", self.spell_call(name, arguments));
        let mut error = Diagnostic::new(Code::NoMatchingCall, name.span, message);
        error
            .notes
            .extend(candidates.iter().take(LISTED).map(|&id| format!("candidate: `{}`", self.describe(id))));
        if candidates.len() > LISTED {
            error.notes.push(format!("and {} more", candidates.len() - LISTED));
        }
        let mut same_arity = candidates.iter().map(|&id| &self.program.functions[id].parameters);
        let same_arity: Vec<_> =
            same_arity.by_ref().filter(|parameters| parameters.len() == arguments.len()).take(2).collect();
        if let [parameters] = same_arity[..]
            && let Some((&id, argument)) =
                parameters.iter().zip(arguments).find(|&(&id, argument)| !self.accepts(id, argument, true))
        {
            let (parameter, span) = (&self.program.variables[id], self.span_of(argument.syntax));
            let wanted = self.type_name(parameter.ty);
            error =
                match parameter.kind {
                    VariableKind::ByRef => error.related(
                        span,
                        format!("a `byref` argument is an l-value of exactly the type `{wanted}`"),
                    ),
                    _ => error.related(span, format!("expected `{wanted}`")).maybe_help(
                        self.conversion_advice(argument.syntax, self.type_of(argument.value), parameter.ty),
                    ),
                };
        }
        self.report(error);
    }
}
