//! Function values: a tag for the lambda, and a block with what it has captured.
//!
//! The whole program is known, so a call is a `switch` over the lambdas of that type, each called directly.
//! The back ends need no code pointers, and when the optimiser knows the tag it can inline the lambda.
//!
//! ```text
//! f = x => x + n      f := (1, new { n })
//! f(5)                @call<fn(int) -> int>(f.tag, f.block, 5)  { switch (tag) { 1: @lambda(5, block.n) … } }
//! ```

use oedc_check::typed::{self, Capture, ExprId, FunctionId, FunctionKind};
use oedc_quads::{Comparison, Condition, Const, Detail, Fault, LocalKind, Op, Operand, Place};
use oedc_syntax::Span;

use crate::analysis::effects::Effects;
use crate::state::{Block, Builder, Cleanup, Helper, Leaves, Location};

impl Builder<'_, '_> {
    pub(crate) fn closure(&mut self, at: Span, ty: typed::Type, lambda: FunctionId) -> Leaves {
        let tag = self.unit.captures.lambdas[&ty].partition_point(|&other| other <= lambda);
        let mut captured: Leaves =
            self.source.functions[lambda].outer_this.map(|_| self.this().into()).into_iter().collect();
        for (variable, by_address) in self.unit.captures.of(self.source, lambda) {
            let location = self.location(variable);
            if by_address {
                captured.push(self.address_of(&location));
            } else {
                let leaves = self.load(at, &location);
                captured.extend(self.retain(at, self.source.variables[variable].ty, &leaves));
            }
        }
        let mut value = self.zero(ty);
        value[0] = Operand::int(tag as i64);
        if !captured.is_empty() {
            value[1] = self.boxed(at, Block::Captures(lambda), &captured);
        }
        value
    }

    /// The activation that a lambda must find still under way, if it has one.
    fn activation_of(&self, lambda: FunctionId) -> Option<typed::VariableId> {
        let FunctionKind::Lambda(Capture::Shares(owner)) = self.source.functions[lambda].kind else {
            return None;
        };
        self.source.functions[owner]
            .activation
            .filter(|&id| self.unit.captures.of(self.source, lambda).contains(&(id, false)))
    }

    fn may_dangle(&self, ty: typed::Type) -> bool {
        self.unit.captures.has_tested()
            && self
                .unit
                .captures
                .lambdas_of(ty)
                .into_iter()
                .any(|lambda| self.activation_of(lambda).is_some())
    }

    pub(crate) fn apply(&mut self, id: ExprId, callee: ExprId, arguments: &[ExprId]) -> Leaves {
        let (at, ty) = (self.source.exprs[id].at, self.source.exprs[callee].ty);
        let signature = self.source.shapes.signature(ty).expect("only a function is called");
        let (depth, function) = (self.cleanups.len(), self.hold(callee, self.unit.changes.of[id]));
        self.guard_held(&function);
        let modes: Vec<_> = signature.parameters.iter().map(|&(_, by_ref)| by_ref).collect();
        let passed = self.arguments(id, arguments, &modes, Effects::None);
        if self.is_checking() {
            self.unless_is(at, function.leaves[0], Comparison::NotEqual, 0, |builder| {
                builder.fail(at, Fault::NilReference, Detail::None)
            });
        }
        let site = self.may_dangle(ty).then(|| self.site(at));
        let operands: Leaves = function.leaves.iter().chain(&passed.operands).copied().chain(site).collect();
        let types = self.unit.leaves(signature.result);
        let results = self.call_helper(at, Helper::Call, ty, &operands, &types);
        self.end_call(at, passed);
        self.dismiss(depth, at);
        self.drop_held(at, &function);
        results
    }

    /// `@call<F>(tag, block, arguments…)`.
    pub(crate) fn call_function_helper(&mut self, at: Span, ty: typed::Type) {
        let (signature, [tag, block]) =
            (self.source.shapes.signature(ty).expect("it is a function"), self.two_parameters(ty));
        let mut arguments = Vec::new();
        for &(parameter, by_ref) in &signature.parameters {
            let kind = if by_ref { LocalKind::ByRef } else { LocalKind::Parameter };
            let types =
                if by_ref { [self.unit.ty(parameter).pointer()].into() } else { self.unit.leaves(parameter) };
            arguments.extend(types.iter().map(|&ty| Operand::from(self.parameter("argument", kind, ty))));
        }
        if self.may_dangle(ty) {
            self.receive_site();
        }
        let (lambdas, results) = (self.unit.captures.lambdas_of(ty), self.unit.leaves(signature.result));
        self.set_results(&results);
        self.signal_if(self.unit.throws.lambdas(ty));
        let labels = self.label_each(&lambdas);
        match labels[..] {
            [] => self.fail(at, Fault::NilReference, Detail::None),
            [_] => {}
            [first, ..] => self.emit(
                at,
                Op::Switch {
                    index: tag,
                    targets: [first].into_iter().chain(labels.iter().copied()).collect(),
                    default: first,
                },
            ),
        }
        for (lambda, label) in lambdas.into_iter().zip(labels) {
            self.link(Op::Label(label));
            self.call_lambda(at, lambda, block, &arguments);
        }
    }

    fn call_lambda(&mut self, at: Span, lambda: FunctionId, block: Operand, arguments: &[Operand]) {
        let (has_this, captures) =
            (self.source.functions[lambda].outer_this.is_some(), self.unit.captures.of(self.source, lambda));
        let is_empty = !has_this
            && captures
                .iter()
                .all(|&(id, by_address)| !by_address && self.unit.width(self.source.variables[id].ty) == 0);
        let mut captured = Vec::new();
        if !is_empty {
            let block = self.open_block(at, block, Block::Captures(lambda));
            if let Some(activation) = self.activation_of(lambda) {
                let position = captures.iter().position(|&(id, _)| id == activation).unwrap_or(0);
                let flag = Location::Place(self.member_of(at, block, 1 + usize::from(has_this) + position));
                let flag = self.activation_flag(at, activation, &flag);
                self.unless(at, Condition::True(Operand::Read(flag)), |builder| {
                    builder.fail(at, Fault::DanglingStackPointer, Detail::None)
                });
            }
            captured.extend(self.contents(at, block).into_iter().map(Operand::Read));
        }
        let (this, captured) = captured.split_at(usize::from(has_this));
        let results = self.call_source(at, lambda, [this, arguments, captured].concat());
        self.give(at, &results);
    }

    fn activation_flag(&mut self, at: Span, activation: typed::VariableId, location: &Location) -> Place {
        let block = self.leaf(at, location, 0);
        let first = self.items(at, self.source.variables[activation].ty, block);
        Place::Deref(self.copy(at, first))
    }

    /// Makes the flag that the values of nested functions share, and has it cleared when the call ends.
    pub(crate) fn start_activation(&mut self, at: Span, activation: typed::VariableId) {
        let (block, _) = self.new_block(at, Block::Items(typed::Type::BOOL), Operand::int(1));
        let location = self.allot(activation);
        self.write(at, &location, &[block, Operand::int(1)]);
        self.set_activation(at, activation, true);
        self.own_variable(activation);
        self.cleanups.push((Cleanup::EndActivation(activation), Vec::new()));
    }

    pub(crate) fn set_activation(&mut self, at: Span, activation: typed::VariableId, is_under_way: bool) {
        let flag = self.activation_flag(at, activation, &self.location(activation));
        self.set(at, flag, Operand::Const(Const::Bool(is_under_way)));
    }
}
