//! Labels and defaults, in declarations and in calls.

use crate::build::Builder;
use crate::model::{FuncId, FunctionKind, Home, Role, Type};
use crate::syntax::{Callee, Expr, Labels};

impl Builder {
    /// Gives defaults to some last parameters. An override has others than what it overrides.
    pub(in crate::build) fn declare_defaults(&mut self) {
        for id in self.model.function_ids() {
            let may_have = match self.model[id].kind {
                FunctionKind::Constructor(class) => self.model.exception() != Some(class),
                FunctionKind::Static | FunctionKind::Selector | FunctionKind::Method(_) => true,
                kind => kind == FunctionKind::Member(Role::Ordinary),
            };
            if !may_have || self.model[id].symbol.is_some() {
                continue;
            }
            for parameter in self.model[id].parameters.clone().into_iter().rev() {
                let variable = self.model[parameter];
                let has_constants = variable.ty.is_simple() || variable.ty == Type::STRING;
                if !has_constants || variable.home != Home::Local || variable.is_fixed || self.chance(20) {
                    break;
                }
                let Expr::Literal(default) = self.stand_in(variable.ty) else { break };
                self.model[parameter].default = Some(default);
            }
        }
    }

    /// Two functions of one name and signature, but for the label that their last parameter must have.
    pub(in crate::build) fn declare_namesakes(&mut self) {
        let first = self.any_function(FunctionKind::Static);
        let signature = self.model.signature_of(first);
        if signature.parameters.is_empty() {
            return;
        }
        let parameters = self.parameters_of(&signature);
        let second = self.function(FunctionKind::Static, parameters, signature.result);
        self.model[second].name = first;
        for function in [first, second] {
            let last = self.model[function].parameters[signature.parameters.len() - 1];
            self.model[last].needs_label = true;
        }
    }

    pub(in crate::build) fn needs_labels(&self, function: FuncId) -> bool {
        self.model[function].parameters.iter().any(|&parameter| self.model[parameter].needs_label)
    }

    /// A call that may label and shuffle its last arguments, and leave out those that have defaults.
    pub(in crate::build) fn labelled(
        &mut self,
        callee: Callee,
        declaration: FuncId,
        arguments: Vec<Expr>,
    ) -> Expr {
        let needs_labels = self.needs_labels(declaration);
        let least = usize::from(matches!(callee, Callee::Dotted(_)));
        if !self.model.features.labels || arguments.len() == least || !(needs_labels || self.chance(70)) {
            return Expr::Call(callee, arguments);
        }
        let positional = self.rng.usize(least..arguments.len());
        let mut labelled: Vec<usize> = (positional..arguments.len()).collect();
        labelled.retain(|&position| {
            let parameter = self.model[self.model[declaration].parameters[position]];
            parameter.needs_label || parameter.default.is_none() || self.rng.u8(..3) == 0
        });
        self.rng.shuffle(&mut labelled);
        Expr::Call(Callee::Labelled(callee.into(), Labels { declaration, positional, labelled }), arguments)
    }
}
