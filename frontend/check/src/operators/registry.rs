//! Each type's own `==`, `<` and `hash`.
//!
//! A type has at most one of each, and it holds in the whole program, whatever imports what. So one written
//! comparison of `Fraction[]` serves everywhere, and a `Set` that one package fills can be searched by another.

use oedc_quads::RefType;
use oedc_syntax::ast::{Name, Symbol};
use oedc_syntax::{Code, Diagnostic, Span};

use super::{EQUAL, LESS};
use crate::calls::Refusal;
use crate::state::{Call, Checker, Lookup, Round, Tier};
use crate::typed::{Access, ExprId, ExprKind, FunctionId, Type, VariableKind};

const HASH: &str = "hash";

impl Checker<'_> {
    /// Enters a top-level function, if it is the `==`, `<` or `hash` of a type.
    pub(crate) fn register(&mut self, id: FunctionId) {
        let function = &self.program.functions[id];
        let (name, word) = (function.name, self.program.name(function.name));
        let (count, result) = match word {
            EQUAL | LESS => (2, Type::BOOL),
            HASH => (1, Type::INT),
            _ => return,
        };
        let plain = function.parameters.iter().map(|&id| &self.program.variables[id]);
        let types: Vec<_> = plain
            .filter(|it| it.kind == VariableKind::Parameter && it.label.is_none())
            .map(|it| it.ty)
            .collect();
        let has_form = function.result == result
            && [function.parameters.len(), types.len()] == [count; 2]
            && types[0] == types[count - 1];
        let is_entered = self.tables.by_signature.get(&(function.owner, function.signature)) == Some(&id);
        if !has_form || !is_entered || !self.is_2027() || !self.is_declared_type(types[0]) {
            return;
        }
        let key = (name.symbol, self.declaration_of(types[0]).expect("the type is declared"));
        let mut others = self.tables.registry.get(&key).into_iter().flatten().copied();
        match others.find(|&other| self.serves_all_of(id, other) || self.serves_all_of(other, id)) {
            // It was entered with its prototype.
            Some(other) if other == id => {}
            Some(other) => {
                let message = format!("`{}` has its `{word}` already", self.type_name(types[0]));
                self.report(second_operation(message, name.span, self.program.functions[other].name.span));
                self.distrust(name);
            }
            None => {
                self.tables.registry.entry(key).or_default().push(id);
                if count == 2 {
                    self.program.functions[id].access = Access::Public;
                }
            }
        }
    }

    /// Whether the one is for every type that the other is for.
    fn serves_all_of(&self, one: FunctionId, other: FunctionId) -> bool {
        let mut known = vec![None; self.program.functions[one].type_arguments.len()];
        self.parameter_types(one)
            .zip(self.parameter_types(other))
            .all(|(pattern, ty)| self.unify(pattern, ty, &mut known))
    }

    /// The functions of this name, for all types.
    pub(crate) fn registered(&self, symbol: Symbol) -> Vec<FunctionId> {
        let named = self.tables.registry.iter().filter(|((name, _), _)| *name == symbol);
        let mut all: Vec<_> = named.flat_map(|(_, functions)| functions).copied().collect();
        all.sort_unstable();
        all
    }

    /// The call of the function that the operands' type has, or inherits.
    fn registered_call(&mut self, name: &str, operands: &[ExprId], at: Span) -> Option<Call> {
        let has_any = !self.tables.registry.is_empty() && self.is_declared_type(self.type_of(operands[0]));
        let symbol = self.program.symbols.get(name).filter(|_| has_any)?;
        let functions = self.look_up(Lookup::Registered, symbol);
        let tiers = [Tier { functions, round: Round::Registry, has_object: false, takes_receiver: false }];
        let operands = operands.iter().map(|&operand| operand.into()).collect();
        let call = Call::plain(Name { symbol, span: at }, tiers.into_iter().collect(), operands);
        (!matches!(self.choose(&call, None), Err(Refusal::NoMatch))).then_some(call)
    }

    pub(crate) fn own_equality(&mut self, left: ExprId, right: ExprId, at: Span) -> Option<ExprId> {
        self.registered_call(EQUAL, &[left, right], at).map(|call| self.finish_call(&call, None))
    }

    pub(crate) fn has_own_order(&mut self, ty: Type, at: Span) -> bool {
        let stand_in = self.push(ExprKind::Null, ty, at);
        self.registered_call(LESS, &[stand_in; 2], at).is_some()
    }

    /// `None` if the hash is the built-in one.
    pub(crate) fn own_hash(&mut self, value: ExprId, at: Span) -> Option<ExprId> {
        let ty = self.type_of(value);
        let place_of = |checker: &mut Self, call: &Call| {
            checker
                .choose(call, None)
                .map_or(at, |choice| checker.program.functions[choice.function].name.span)
        };
        Some(match (self.registered_call(HASH, &[value], at), self.hash_method(ty)) {
            (Some(call), None) => self.finish_call(&call, None),
            (None, Some(_)) => self.call_method(value, HASH, at),
            (Some(call), Some(method)) => {
                let message = format!("`{}` has both a function and a method `hash`", self.type_name(ty));
                let error = Diagnostic::new(Code::SecondOperation, at, message)
                    .related(place_of(self, &call), "the function is here")
                    .related(self.program.functions[method].name.span, "and the method here");
                self.fail(error.help("keep one; `x.hash()` and `hash(x)` both reach it"))
            }
            (None, None) => {
                let equality = self.registered_call(EQUAL, &[value; 2], at)?;
                if self.program.symbols.get(HASH).is_some_and(|symbol| self.is_distrusted(symbol)) {
                    return Some(self.invalid());
                }
                let name = self.type_name(ty);
                let error = Diagnostic::new(
                    Code::MissingHash,
                    at,
                    format!("`{name}` has its own `==`, but no `hash`"),
                )
                .related(place_of(self, &equality), "what this finds equal must hash alike");
                self.fail(error.help(format!("declare `int hash({name} x)`, or the method `int hash()`")))
            }
        })
    }

    /// The public `int hash()` that a type has or inherits, and that leaves its value as it is.
    fn hash_method(&self, ty: Type) -> Option<FunctionId> {
        let (symbol, owner) = (self.program.symbols.get(HASH)?, self.owner_of(ty)?);
        let inherited = |reference: RefType| self.methods(reference, symbol);
        let all = ty.as_reference().map_or_else(|| self.declared_in(owner, symbol).collect(), inherited);
        all.into_iter().find(|&id| self.is_plain_query(id, Type::INT))
    }
}

fn second_operation(message: String, at: Span, first: Span) -> Diagnostic {
    Diagnostic::new(Code::SecondOperation, at, message)
        .related(first, "declared here")
        .note("a type has one `==`, one `<` and one `hash` in the whole program")
}
