//! Conditions, as jumps. As in the thesis, each test is a branch followed by a jump.
//!
//! A condition is given the two labels to go to, so `!`, `&&` and `||` only pass labels on, and compute nothing.
//!
//! ```text
//! a < b && c        if a < b goto more;  goto no
//!             more: if c goto yes;       goto no
//! ```

use oedc_check::typed::{ExprId, ExprKind};
use oedc_quads::{Condition, Const, Label, Op, Operand, Place, Type};
use oedc_syntax::{Span, with_stack};

use crate::state::Builder;

impl Builder<'_, '_> {
    pub(crate) fn branch(&mut self, at: Span, condition: Condition, on_true: Label, on_false: Label) {
        self.emit(at, Op::Branch(condition, on_true));
        self.link(Op::Jump(on_false));
    }

    pub(crate) fn condition(&mut self, id: ExprId, on_true: Label, on_false: Label) {
        let expr = &self.source.exprs[id];
        with_stack(|| match expr.kind {
            ExprKind::Const(Const::Bool(holds)) => {
                self.emit(expr.at, Op::Jump(if holds { on_true } else { on_false }))
            }
            ExprKind::Not(operand) => self.condition(operand, on_false, on_true),
            ExprKind::And(left, right) | ExprKind::Or(left, right) => {
                let [undecided] = self.labels();
                match expr.kind {
                    ExprKind::And(..) => self.condition(left, undecided, on_false),
                    _ => self.condition(left, on_true, undecided),
                }
                self.link(Op::Label(undecided));
                self.condition(right, on_true, on_false);
            }
            ExprKind::Compare(comparison, left, right) => {
                let (left, right) = self.pair(expr.at, left, right);
                self.branch(expr.at, Condition::Compare(comparison, left, right), on_true, on_false);
            }
            ExprKind::InstanceOf(object, ty) => {
                let object = self.value(object);
                self.branch(expr.at, Condition::InstanceOf(object, ty), on_true, on_false);
            }
            ExprKind::Holds(any, ty) => {
                let holds = self.holds(expr.at, any, ty);
                self.branch(expr.at, holds, on_true, on_false);
            }
            _ => {
                let value = self.value(id);
                self.branch(expr.at, Condition::True(value), on_true, on_false);
            }
        });
    }

    /// Runs `lower` on the first of two alternatives if the condition holds, and else on the second.
    pub(crate) fn choose<T>(
        &mut self,
        condition: ExprId,
        [first, second]: [T; 2],
        mut lower: impl FnMut(&mut Self, T),
    ) {
        let [on_true, on_false, end] = self.labels();
        self.condition(condition, on_true, on_false);
        self.link(Op::Label(on_true));
        lower(self, first);
        self.link(Op::Jump(end));
        self.link(Op::Label(on_false));
        lower(self, second);
        self.link(Op::Label(end));
    }

    /// A condition's value as a `bool`.
    pub(crate) fn truth(&mut self, id: ExprId) -> Operand {
        let result = self.temporary(Type::BOOL);
        self.choose(id, [true, false], |builder, holds| {
            builder.link(Op::Copy { from: Operand::Const(Const::Bool(holds)), to: Place::Local(result) });
        });
        result.into()
    }
}
