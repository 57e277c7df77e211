//! Calls whose receiver changes class from one pass of a loop to the next, so that they stay indirect.

use crate::build::Builder;
use crate::model::{Base, FuncId, FunctionKind, InterfaceId, Type};
use crate::syntax::{Binary, Callee, Expr, Stmt};

impl Builder {
    pub(in crate::build) fn parade(&mut self) -> Option<Stmt> {
        let is_callable =
            |&id: &FuncId| self.model[id].kind == FunctionKind::Selector && id.0 < self.context.rank;
        let selectors: Vec<FuncId> = self.model.function_ids().filter(is_callable).collect();
        let selector = self.pick(&selectors)?;
        let view = self.reference_type(|model, ty| model.declaration(ty, selector).is_some())?;
        let declarer =
            self.model.interfaces.iter().position(|interface| interface.methods.contains(&selector));
        let declarer = declarer.filter(|_| self.chance_of_values(60));
        let view = declarer.map_or(view, |index| Type::of(Base::Interface(InterfaceId(index))));
        let mut objects = self.named_variables();
        objects.retain(|&id| {
            self.model[id].is_fixed && self.model.is_subtype(self.model[id].value_type(), view)
        });
        self.rng.shuffle(&mut objects);
        let (&last, others) = objects.split_last().filter(|(_, others)| !others.is_empty())?;
        let result = self.model[self.model.declaration(view, selector)?].result;
        Some(self.count_to(Expr::hidden(objects.len() as i64), |this, counter| {
            let mut chosen = Expr::Variable(last).cast(view);
            for (turn, &object) in (0..).zip(others) {
                let is_its_turn = counter.clone().binary(Binary::Equal, Expr::int(turn));
                chosen = Expr::Conditional([is_its_turn, Expr::Variable(object).cast(view), chosen].into());
            }
            let (declaration, receiver) = this.local(view, Some(chosen));
            let call =
                Expr::Call(Callee::Virtual(Some(receiver.into()), selector), this.arguments(selector, 1));
            vec![declaration, this.show_result(call, result)]
        }))
    }
}
