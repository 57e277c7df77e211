//! The three things that can be done with a draft: ask what type it has by itself, ask what it would take
//! to give it some other type, and finish it.
//!
//! The first two are remembered, so however many overloads are weighed, each part is visited once for
//! each type. Finishing happens once, and makes the typed expression.
//!
//! ```text
//! [1, 2]      by itself int[]      as double[] with widening      as string[] not at all
//! None        by itself nothing    as Option<int> with no leeway
//! ```

use oedc_syntax::{Span, ast, with_stack};

use crate::state::{Call, Checker, Draft, Leeway, Sketch, Stage};
use crate::typed::{Base, ExprId, Form, Type};

impl<'a> Checker<'a> {
    pub(crate) fn open(&mut self, sketch: Sketch<'a>, syntax: ast::ExprId) -> Draft {
        Draft { syntax: Some(syntax), span: None, stage: Stage::Open(self.sketches.all.push(sketch)) }
    }

    pub(crate) fn sketch(&self, draft: Draft) -> Sketch<'a> {
        match draft.stage {
            Stage::Done(expr) => Sketch::Settled(expr),
            Stage::Open(id) => self.sketches.all[id].clone(),
        }
    }

    pub(crate) fn finished(&self, draft: Draft) -> Option<ExprId> {
        match draft.stage {
            Stage::Done(expr) => Some(expr),
            Stage::Open(id) => {
                if let Sketch::Settled(expr) = self.sketches.all[id] {
                    Some(expr)
                } else {
                    None
                }
            }
        }
    }

    pub(crate) fn span_of_draft(&self, draft: Draft) -> Span {
        let written = draft.span.or(draft.syntax.map(|syntax| self.span_of(syntax)));
        written.or(self.finished(draft).map(|expr| self.program.exprs[expr].at)).unwrap_or_default()
    }

    /// The type that it has if none is expected. Asking may finish it: a lambda's result needs its body.
    pub(crate) fn natural_type(&mut self, draft: Draft) -> Option<Type> {
        let (None, Stage::Open(id)) = (self.finished(draft), draft.stage) else {
            return self.finished(draft).map(|expr| self.value_type_of(expr));
        };
        if let Some(&known) = self.sketches.natural.get(&id) {
            return known;
        }
        let natural = with_stack(|| self.find_natural_type(draft));
        self.sketches.natural.insert(id, natural);
        natural
    }

    fn find_natural_type(&mut self, draft: Draft) -> Option<Type> {
        let at = self.span_of_draft(draft);
        let is_storable = |ty: &Type| ![Type::VOID, Type::NIL, Type::NULL].contains(ty);
        match self.sketch(draft) {
            Sketch::Array(parts) => {
                self.common_type(&parts, true).filter(is_storable).map(|element| self.array_of(element, at))
            }
            Sketch::Tuple(parts) => {
                let types: Option<Vec<_>> =
                    parts.iter().map(|&part| self.natural_type(part).filter(is_storable)).collect();
                Some(self.make_type(Form::Tuple, &types?, &[], at))
            }
            Sketch::Joined(sides) | Sketch::Conditional(_, sides) => self.common_type(&sides, false),
            Sketch::Repeated(array, _) => self.natural_type(array),
            Sketch::Switch(parts) => self.common_type(&parts.bodies(), true),
            Sketch::Lambda(lambda) => {
                lambda.parameters.iter().all(|it| it.ty.is_some()).then(|| self.type_when_settled(draft))
            }
            Sketch::Name(call) if !self.is_bare_case(&call, None) => self.own_function_type(&call),
            Sketch::Name(call) | Sketch::Call(call) => self.result_of(draft, &call, None),
            Sketch::Settled(expr) => Some(self.value_type_of(expr)),
        }
    }

    fn type_when_settled(&mut self, draft: Draft) -> Type {
        let expr = self.settle(draft, None);
        self.value_type_of(expr)
    }

    /// The type that a call would have. If only its lambdas can tell, it is finished to find out.
    fn result_of(&mut self, draft: Draft, call: &Call, expected: Option<Type>) -> Option<Type> {
        let choice = match self.choose(call, expected) {
            Ok(choice) => choice,
            Err(refusal) => return refusal.is_reported().then_some(Type::ERROR),
        };
        let result = self.result_of_choice(call, &choice);
        if !self.program.shapes.is_open(result) {
            return Some(result);
        }
        let telling = self.telling_functions(
            &self.parameters_at(choice.function, &choice.positions),
            &call.arguments_for(choice.takes_receiver),
            &choice.type_arguments,
        );
        (!telling.is_empty()).then(|| self.type_when_settled(draft))
    }

    /// What it takes for it to have a type, if anything will do it.
    pub(crate) fn leeway(&mut self, draft: Draft, to: Type) -> Option<Leeway> {
        let (None, Stage::Open(id)) = (self.finished(draft), draft.stage) else {
            return self.leeway_of(self.finished(draft)?, to);
        };
        if let Some(&known) = self.sketches.leeway.get(&(id, to)) {
            return known;
        }
        let leeway = with_stack(|| self.find_leeway(draft, to));
        self.sketches.leeway.insert((id, to), leeway);
        leeway
    }

    fn find_leeway(&mut self, draft: Draft, to: Type) -> Option<Leeway> {
        let (shape, sketch) = (self.program.shapes.of(to).cloned(), self.sketch(draft));
        let form = shape.as_ref().map(|shape| (&shape.form, &*shape.parts));
        let by_parts = match (&sketch, form) {
            _ if to.is_error() => return Some(Leeway::None),
            (Sketch::Lambda(lambda), Some((Form::Function(_), _))) => {
                return self.lambda_fits(lambda, to).then_some(Leeway::None);
            }
            (Sketch::Name(call), Some((Form::Function(_), _))) => {
                return self.function_for(call, to).map(|_| Leeway::None);
            }
            // It says nothing of a type that is still unknown, so a lambda's result or an error must.
            _ if self.program.shapes.is_open(to) => {
                return self.natural_type(draft).is_none().then_some(Leeway::None);
            }
            (Sketch::Conditional(_, arms), _) => {
                return self.leeway_of_all(arms.iter().map(|&arm| (arm, to)));
            }
            (Sketch::Switch(parts), _) => {
                return self.leeway_of_all(parts.bodies().into_iter().map(|arm| (arm, to)));
            }
            (Sketch::Array(parts), Some((Form::Array, &[element]))) => {
                self.leeway_of_all(parts.iter().map(|&part| (part, element)))
            }
            (Sketch::Tuple(parts), Some((Form::Tuple, types))) if parts.len() == types.len() => {
                self.leeway_of_all(parts.iter().copied().zip(types.iter().copied()))
            }
            (Sketch::Joined(sides), Some((Form::Array, _))) => {
                self.leeway_of_all(sides.iter().map(|&side| (side, to)))
            }
            (Sketch::Repeated(array, _), Some((Form::Array, _))) => self.leeway(*array, to),
            (Sketch::Name(call), _) if matches!(to.base, Base::Enum(id) if self.is_member_of(call, id)) => {
                return Some(Leeway::None);
            }
            (Sketch::Name(call), _) if !self.is_bare_case(call, Some(to)) => None,
            (Sketch::Name(call) | Sketch::Call(call), _) => match self.result_of(draft, call, Some(to)) {
                Some(result)
                    if result == to
                        && call.arguments.iter().any(|&it| matches!(self.sketch(it), Sketch::Lambda(_))) =>
                {
                    return Some(Leeway::None);
                }
                result => (result == Some(to)).then_some(Leeway::None),
            },
            _ => None,
        };
        let natural = self.natural_type(draft);
        match (by_parts, natural) {
            // Of two overloads that both fit, the one with its own type comes first.
            (Some(leeway), Some(natural)) if natural != to && !natural.is_error() => {
                Some(leeway.and(Leeway::Widening))
            }
            (Some(leeway), _) => Some(leeway),
            (None, natural) => self.leeway_between(natural?, to),
        }
    }

    fn leeway_of_all(&mut self, mut pairs: impl Iterator<Item = (Draft, Type)>) -> Option<Leeway> {
        pairs.try_fold(Leeway::None, |leeway, (draft, to)| Some(leeway.and(self.leeway(draft, to)?)))
    }

    /// The type of the one to which all the others convert; or, if allowed, their nearest common ancestor class.
    pub(crate) fn common_type(&mut self, drafts: &[Draft], may_be_ancestor: bool) -> Option<Type> {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut types: Vec<_> = drafts
            .iter()
            .filter_map(|&draft| self.natural_type(draft))
            .filter(|&ty| drafts.len() <= 2 || seen.insert(ty))
            .collect();
        if types.contains(&Type::ERROR) {
            return Some(Type::ERROR);
        }
        // Beside a `char*` or `NULL`, a literal is a `char*` too.
        types.extend(types.contains(&Type::NULL).then_some(Type::CHARS));
        types.sort_by_key(|&ty| ty == Type::STRING);
        let class = types.iter().find_map(|ty| {
            if let (Base::Class(class), 0) = (ty.base, ty.depth) { Some(class) } else { None }
        });
        let ancestors =
            class.filter(|_| may_be_ancestor).into_iter().flat_map(|class| self.program.ancestry(class));
        let candidates: Vec<_> =
            types.iter().copied().chain(ancestors.map(|class| Type::of(Base::Class(class)))).collect();
        let found =
            candidates.into_iter().find(|&to| drafts.iter().all(|&draft| self.leeway(draft, to).is_some()));
        let found = found.filter(|&found| self.is_only_common_ancestor(found, &types));
        let is_in_doubt =
            self.tables.has_broken_hierarchy && !types.is_empty() && types.iter().all(|ty| ty.is_reference());
        found.or(is_in_doubt.then_some(Type::ERROR))
    }

    pub(crate) fn settled_value(&mut self, draft: Draft, expected: Option<Type>) -> ExprId {
        let expr = self.settle(draft, expected);
        self.as_value(expr)
    }

    /// Finishes it, guided by the expected type but not yet converted to it. Does nothing the second time.
    pub(crate) fn settle(&mut self, draft: Draft, expected: Option<Type>) -> ExprId {
        let id = match draft.stage {
            Stage::Done(expr) => return expr,
            Stage::Open(id) => id,
        };
        let ast::Expr { span, at, .. } = self.ast.exprs[draft.syntax.expect("only what is written can wait")];
        let expr = self.in_scope_of(draft, |checker| checker.finish_sketch(draft, expected, span, at));
        self.sketches.all[id] = Sketch::Settled(expr);
        expr
    }

    /// Lets a draft be finished after the scopes that are open now have closed.
    pub(crate) fn keep_scope_for(&mut self, draft: Draft) {
        let mut pending = vec![draft];
        while let Some(draft) = pending.pop() {
            match (self.sketch(draft), draft.stage) {
                // Only a lambda still has names to look up.
                (Sketch::Lambda(_), Stage::Open(id)) => {
                    let visible = || self.scopes.variables.iter().map(|(&name, &id)| (name, id)).collect();
                    self.sketches.variables.entry(id).or_insert_with(visible);
                }
                (Sketch::Array(parts) | Sketch::Tuple(parts), _) => pending.extend(&*parts),
                (Sketch::Joined(sides) | Sketch::Conditional(_, sides), _) => pending.extend(sides),
                (Sketch::Repeated(array, _), _) => pending.push(array),
                (Sketch::Call(call), _) => pending.extend(&call.arguments),
                _ => {}
            }
        }
    }

    fn in_scope_of(&mut self, draft: Draft, finish: impl FnOnce(&mut Self) -> ExprId) -> ExprId {
        let Stage::Open(id) = draft.stage else { return finish(self) };
        let Some(variables) = self.sketches.variables.remove(&id) else { return finish(self) };
        let hidden: Vec<_> =
            variables.iter().map(|&(name, id)| self.scopes.variables.insert(name, id)).collect();
        let expr = finish(self);
        for (&(name, _), hidden) in variables.iter().zip(hidden).rev() {
            match hidden {
                Some(hidden) => self.scopes.variables.insert(name, hidden),
                None => self.scopes.variables.remove(&name),
            };
        }
        expr
    }

    fn finish_sketch(&mut self, draft: Draft, expected: Option<Type>, span: Span, at: Span) -> ExprId {
        with_stack(|| match self.sketch(draft) {
            Sketch::Settled(expr) => expr,
            // What is expected has been reported, and this may have needed it.
            _ if expected == Some(Type::ERROR) && self.is_2027() => self.invalid(),
            Sketch::Array(parts) => self.array_literal(draft, &parts, expected),
            Sketch::Tuple(parts) => self.tuple_literal(draft, &parts, expected),
            Sketch::Joined(sides) => self.joined(sides, expected, at),
            Sketch::Repeated(array, count) => self.repeated(array, count, expected, at),
            Sketch::Conditional(condition, arms) => self.conditional(draft, condition, arms, expected, at),
            Sketch::Switch(parts) => self.finish_switch(draft, &parts, expected, at),
            Sketch::Lambda(lambda) => self.lambda(lambda, expected, span, at),
            Sketch::Name(call) => self.named_value(&call, expected, span),
            Sketch::Call(call) => self.finish_call(&call, expected),
        })
    }
}
