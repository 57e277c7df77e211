//! A `byref operator []` as a step of a path.
//!
//! Its indices are evaluated with the others. It is called each time that the path is followed, and gives a
//! pointer. Its own `return` follows a path too, and lends the arrays there if the caller has asked for that.
//!
//! ```text
//! m[k].x = f();      $1 := f();  $2 := call operator [](&m, k, NULL);  [$2].x := $1
//! ```

use oedc_check::typed::{self, Binding, ExprId, ExprKind, Owner, VariableId};
use oedc_quads::{Comparison, Const, Operand, Place, Type};
use oedc_syntax::Span;

use super::paths::Access;
use crate::analysis::changes::{Changes, is_step, slots_on};
use crate::state::{Builder, Cleanup, Held, Leaves, Loan, Location, Path, Undo, address};

impl Builder<'_, '_> {
    /// Evaluates the indices of a call, to copies that no later change affects.
    pub(super) fn slot_indices(&mut self, call: ExprId, held: &mut Vec<Held>) -> Leaves {
        let ExprKind::Call { binding, ref arguments, .. } = self.source.exprs[call].kind else {
            unreachable!("a slot is a call")
        };
        // A record comes before them, and the list of loans after.
        let indices = &arguments[usize::from(matches!(binding, Binding::Static))..arguments.len() - 1];
        let mut leaves = Leaves::new();
        for &index in indices {
            let later = if self.unit.changes.is_fixed(index) { Changes::default() } else { Changes::ALL };
            let index = self.hold(index, later);
            leaves.extend(index.leaves.iter().copied());
            self.guard_held(&index);
            held.push(index);
        }
        leaves
    }

    /// Follows a path that ends at `last` and has an `operator []` on it. That may change its record, so even a
    /// read unshares all on the way.
    pub(super) fn follow_slots(&mut self, path: &Path, last: ExprId, access: Access) -> Location {
        let at = self.source.exprs[last].at;
        if let Access::Lend(loans) = access {
            let list = self.new_loan_list(at);
            loans.push(Loan::List(list));
            self.guard(Undo::Loan(Loan::List(list)));
            return self.take_steps(path, Access::List(Operand::Address(Place::Local(list))));
        } else if !slots_on(self.source, last).any(|call| self.borrows_its_record(call)) {
            return self.take_steps(path, if let Access::List(_) = access { access } else { Access::Change });
        }
        let own = self.new_loan_list(at);
        let list = self.copy(at, Operand::Address(Place::Local(own)));
        // The caller's list keeps the loans for longer, and so serves too.
        if let Access::List(outer) = access {
            self.unless_is(at, outer, Comparison::Equal, 0, |builder| {
                builder.set(at, Place::Local(list), outer)
            });
        }
        let location = self.guarded(at, |builder| {
            builder.guard(Undo::Loan(Loan::List(own)));
            builder.take_steps(path, Access::List(list.into()))
        });
        self.end_loan(at, Loan::List(own));
        location
    }

    /// Whether the record lies in an array that the operator could move while it runs.
    fn borrows_its_record(&self, call: ExprId) -> bool {
        let ExprKind::Call { ref arguments, .. } = self.source.exprs[call].kind else { return false };
        let is_at_risk =
            |record| is_step(self.source, record) && self.unit.changes.needs_loan(call, arguments, record);
        self.source.indexed_by(call).is_some_and(is_at_risk)
    }

    pub(super) fn call_slot(
        &mut self,
        call: ExprId,
        whole: &Location,
        indices: &[Operand],
        access: &Access,
    ) -> Location {
        let typed::Expr { kind: ExprKind::Call { function, binding, .. }, at, .. } = self.source.exprs[call]
        else {
            unreachable!("a slot is a call")
        };
        let untyped = Type::INT.pointer();
        let list = match *access {
            Access::List(list) => self.convert(at, list, untyped),
            _ => Operand::Const(Const::Null(untyped)),
        };
        let operands = |first| [&[first], indices, &[list]].concat();
        let results = match self.source.functions[function].owner {
            Owner::Data(_) | Owner::Enum(_) => {
                self.call_source(at, function, operands(self.address_of(whole)))
            }
            _ => {
                let object = self.leaf(at, whole, 0);
                self.call_method(at, function, binding, operands(object))
            }
        };
        Location::Place(Place::Deref(self.in_local(at, results[0])))
    }

    /// Has the element lent until this `byref operator []` ends, so that its own `defer`s cannot move that.
    pub(crate) fn lend_until_return(&mut self, at: Span, loans: VariableId) {
        let (own, parameter) = (self.new_loan_list(at), self.variable(loans));
        self.cleanups.push((Cleanup::EndLoans(own), Vec::new()));
        self.unless_is(at, Operand::Read(parameter), Comparison::NotEqual, 0, |builder| {
            let list = builder.convert(at, Operand::Address(Place::Local(own)), Type::INT.pointer());
            builder.set(at, parameter, list);
        });
    }

    /// What the `return` of a `byref operator []` gives.
    pub(crate) fn yield_element(&mut self, at: Span, place: ExprId) -> Operand {
        if !is_step(self.source, place) {
            let pointer = address(self.place(place));
            return self.copy(at, pointer).into();
        }
        let Some(loans) = self.loans.filter(|_| self.unit.changes.lends_slots) else {
            return self.address_of_part(at, place, Access::Change);
        };
        let (list, ty) = (Operand::Read(self.variable(loans)), self.loan_type().pointer().pointer());
        let list = self.convert(at, list, ty);
        self.address_of_part(at, place, Access::List(list))
    }
}
