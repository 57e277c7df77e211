//! Finds the function for a use of an operator.
//!
//! An overload comes before the built-in meaning. It is sought in the package itself, in all that it imports,
//! and last in the packages that declare the operands' types. An operator has no room for a package's name, so
//! an import under another name counts too.
//!
//! ```text
//! a > b        operator <(b, a), with `a` evaluated first
//! a <= b       !(b < a)
//! a += b       a = operator +(a, b), with the path to `a` formed once
//! ```

use oedc_quads::Comparison;
use oedc_syntax::ast::{self, Name, Symbol};
use oedc_syntax::{Code, Diagnostic, Span};
use smallvec::SmallVec;

use super::{EQUAL, LESS, operand_counts, origin_of};
use crate::calls::Refusal;
use crate::state::{Call, Checker, Draft, Lookup, Placement, Round, Sketch, Tier};
use crate::typed::{Access, ExprId, ExprKind, FunctionId, Owner, Type};
use crate::types::conversion::Usage;

/// The most candidates that an error lists.
const LISTED: usize = 6;

impl Checker<'_> {
    fn is_comparison(&self, symbol: Symbol) -> bool {
        [EQUAL, LESS].contains(&&self.program.symbols[symbol])
    }

    /// What [`Lookup::Operators`] finds. A type's own `==` or `<` must compete with every other, so for those
    /// this is the only tier.
    pub(crate) fn operators_for(&self, package: Owner, symbol: Symbol) -> Vec<FunctionId> {
        let functions = &self.program.functions;
        let imports = self.imports_of(package).into_iter().flat_map(|imports| &imports.all);
        let imported = imports.flat_map(|&import| self.declared_in(import, symbol));
        if !self.is_comparison(symbol) {
            return imported.collect();
        }
        let is_hidden =
            |id: FunctionId| self.tables.by_signature.contains_key(&(package, functions[id].signature));
        let imported = imported.filter(|&id| functions[id].access == Access::Public && !is_hidden(id));
        self.declared_in(package, symbol).chain(imported).chain(self.registered(symbol)).collect()
    }

    fn operator_site(&mut self, name: Name, operands: &[Draft], placement: Placement) -> Call {
        let (package, mut tiers) = (self.environment.package, SmallVec::new());
        let mut add = |round, functions| {
            tiers.push(Tier { functions, round, has_object: false, takes_receiver: false })
        };
        if !self.is_comparison(name.symbol) {
            add(Round::Own, self.look_up(Lookup::DeclaredIn(package), name.symbol));
        }
        add(Round::Own, self.look_up(Lookup::Operators(package), name.symbol));
        let mut call = Call { placement, ..Call::plain(name, tiers, operands.into()) };
        // This search is not remembered, so it is made only when it is needed.
        if let Err(Refusal::NoMatch | Refusal::Unusable(_)) = self.choose(&call, None) {
            let mut types: Vec<_> =
                operands.iter().filter_map(|&operand| self.natural_type(operand)).collect();
            types.extend(self.environment.bindings.iter().map(|&(_, ty)| ty));
            let functions = self.associated_functions(&types, name.symbol);
            call.tiers.push(Tier {
                functions,
                round: Round::Associated,
                has_object: false,
                takes_receiver: false,
            });
        }
        call
    }

    /// The name of the functions that overload the built-in operator at `at`, if the program has any.
    fn overloads_name(&self, at: Span) -> Option<Name> {
        if self.tables.operators.is_empty() {
            return None;
        }
        let symbol = self.program.symbols.get(&format!("operator {}", origin_of(self.sources.text(at))))?;
        self.tables.operators.contains(&symbol).then_some(Name { symbol, span: at })
    }

    /// The call that a built-in operator stands for, unless it has its own meaning here.
    fn overload(&mut self, operands: &[Draft], placement: Placement, at: Span) -> Option<Call> {
        let name = self.overloads_name(at)?;
        // One that has no type by itself may be a bare case or member.
        let may_be_declared =
            |&operand: &Draft| self.natural_type(operand).is_none_or(|ty| self.is_declared_type(ty));
        operands.iter().any(may_be_declared).then_some(())?;
        let call = self.operator_site(name, operands, placement);
        (!matches!(self.choose(&call, None), Err(Refusal::NoMatch)) || self.is_distrusted(name.symbol))
            .then_some(call)
    }

    /// The expected type may tell a generic function's type arguments.
    fn operator_draft(&mut self, call: Call, syntax: ast::ExprId) -> Draft {
        match call.tiers.iter().any(|tier| tier.functions.has_generic) {
            true => self.open(Sketch::Call(call.into()), syntax),
            false => self.finish_call(&call, None).into(),
        }
    }

    /// An arithmetic, bit or prefix operator.
    pub(crate) fn overloaded(&mut self, operands: &[Draft], syntax: ast::ExprId) -> Option<Draft> {
        let call = self.overload(operands, Placement::InOrder, self.ast.exprs[syntax].at)?;
        Some(self.operator_draft(call, syntax))
    }

    pub(crate) fn overloaded_comparison(
        &mut self,
        op: Comparison,
        sides: [Draft; 2],
        at: Span,
    ) -> Option<ExprId> {
        use Comparison::*;
        let is_nil = |side: Draft| self.finished(side).is_some_and(|expr| self.type_of(expr) == Type::NIL);
        if matches!(op, Equal | NotEqual) && sides.into_iter().any(is_nil) {
            return None;
        }
        let placement =
            if matches!(op, Greater | LessOrEqual) { Placement::Swapped } else { Placement::InOrder };
        let call = self.overload(&sides, placement, at)?;
        let holds = self.finish_call(&call, None);
        if self.type_of(holds) != Type::BOOL {
            // Its declaration has been reported.
            return Some(self.invalid());
        }
        Some(self.negated_unless(matches!(op, Equal | Less | Greater), holds, at))
    }

    /// `target op= value`, where `target` is known to be writable.
    pub(crate) fn overloaded_update(&mut self, target: ExprId, value: Draft, at: Span) -> Option<ExprId> {
        let mut call = self.overload(&[target.into(), value], Placement::InOrder, at)?;
        let ty = self.type_of(target);
        let old = self.hidden(ty, at);
        call.arguments[0] = self.local(old, at).into();
        let result = self.finish_call(&call, Some(ty));
        let value = self.conform(Draft { span: Some(at), ..result.into() }, ty, Usage::Assignment(at));
        Some(self.push_unless_faulty(ExprKind::Modify { target, old, value }, ty, at))
    }

    /// A use of a declared symbol.
    pub(crate) fn symbol_use(&mut self, name: Name, operands: &[ast::ExprId], syntax: ast::ExprId) -> Draft {
        let operands: SmallVec<[_; 2]> = operands.iter().map(|&operand| self.draft(operand)).collect();
        let call = self.operator_site(name, &operands, Placement::InOrder);
        if call.tiers.iter().any(|tier| !tier.functions.all.is_empty()) || self.is_distrusted(name.symbol) {
            return self.operator_draft(call, syntax);
        }
        let sign = self.sources.text(name.span);
        let error = Diagnostic::new(
            Code::BadOperands,
            name.span,
            format!("the symbol `{sign}` has no function here"),
        );
        self.fail(error.help(format!("declare one, named `operator {sign}`, or import its package"))).into()
    }

    /// Adds to the error of a built-in operator what could have been done for operands of declared types.
    pub(crate) fn advise_overload(
        &mut self,
        mut error: Diagnostic,
        operands: &[ExprId],
        at: Span,
    ) -> Diagnostic {
        let sign = origin_of(self.sources.text(at));
        let types: Vec<_> = operands.iter().map(|&operand| self.type_of(operand)).collect();
        if !self.is_2027() || !types.iter().any(|&ty| self.is_declared_type(ty)) || types.contains(&Type::NIL)
        {
            return error;
        } else if sign == "[" {
            return error
                .help(format!("to index {}, give it the method `operator []`", self.a_type(types[0])));
        } else if self.program.symbols.get(&format!("operator postfix {sign}")).is_some() {
            return error.help(format!("once `{sign}` is declared postfix, its functions serve that form; declare the prefix one before that"));
        } else if !operand_counts(sign).contains(&operands.len()) {
            return error;
        }
        if let Some(name) = self.overloads_name(at) {
            let drafts: Vec<_> = operands.iter().map(|&operand| operand.into()).collect();
            let call = self.operator_site(name, &drafts, Placement::InOrder);
            let declarations: Vec<_> = types.iter().filter_map(|&ty| self.declaration_of(ty)).collect();
            let is_near = |&id: &FunctionId| {
                self.parameter_types(id)
                    .filter_map(|ty| self.declaration_of(ty))
                    .any(|it| declarations.contains(&it))
            };
            let mut near: Vec<_> =
                call.tiers.iter().flat_map(|tier| &tier.functions.all).copied().filter(is_near).collect();
            near.sort_unstable();
            near.dedup();
            error
                .notes
                .extend(near.iter().take(LISTED).map(|&id| format!("candidate: `{}`", self.describe(id))));
        }
        let mut names: Vec<_> = types.iter().map(|&ty| self.type_name(ty)).collect();
        if [">", "<="].contains(&self.sources.text(at)) {
            names.reverse();
        }
        let parameters: Vec<_> =
            names.iter().zip(["a", "b"]).map(|(ty, name)| format!("{ty} {name}")).collect();
        error.help(format!("to give it a meaning, declare `operator {sign}({})`", parameters.join(", ")))
    }
}
