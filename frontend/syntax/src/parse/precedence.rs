//! The binary operators, and the grouping of a run of them.
//!
//! The grammar reads `a + b * c` as a flat run. With a rule for each level, every operand would
//! climb through all of them, which doubles the time that parsing takes.

use crate::ast::{BinaryOp, ExprId, ExprKind};
use crate::parse::builder::{Builder, Pending};
use crate::{Code, Diagnostic, Feature};

const COMPARISON: u8 = 6;

impl BinaryOp {
    /// A higher level binds tighter. Every level groups to the left, but comparisons do not chain.
    fn level(self) -> u8 {
        use BinaryOp::*;
        match self {
            Multiply | Divide | Remainder => 10,
            Add | Subtract => 9,
            ShiftLeft | ShiftRight | ShiftRightUnsigned => 8,
            Range => 7,
            Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual => COMPARISON,
            BitAnd => 5,
            BitXor => 4,
            BitOr => 3,
            And => 2,
            Or => 1,
            Comma => 0,
        }
    }

    pub(crate) fn feature(self) -> Option<Feature> {
        use BinaryOp::*;
        match self {
            ShiftLeft | ShiftRight | ShiftRightUnsigned | BitAnd | BitXor | BitOr => {
                Some(Feature::BitOperator)
            }
            Range => Some(Feature::Range),
            _ => None,
        }
    }

    /// The operator of an `op=`.
    pub(crate) fn of_assignment(spelling: &str) -> BinaryOp {
        match spelling {
            "*=" => BinaryOp::Multiply,
            "/=" => BinaryOp::Divide,
            "%=" => BinaryOp::Remainder,
            "+=" => BinaryOp::Add,
            "-=" => BinaryOp::Subtract,
            "<<=" => BinaryOp::ShiftLeft,
            ">>=" => BinaryOp::ShiftRight,
            ">>>=" => BinaryOp::ShiftRightUnsigned,
            "&=" => BinaryOp::BitAnd,
            "^=" => BinaryOp::BitXor,
            _ => BinaryOp::BitOr,
        }
    }
}

/// A run of operators read so far.
#[derive(Clone, Copy)]
pub(crate) struct Run {
    /// How many of the builder's pending operators are this run's.
    pending: u8,
    last: ExprId,
}

impl From<ExprId> for Run {
    fn from(last: ExprId) -> Run {
        Run { pending: 0, last }
    }
}

impl Builder<'_> {
    pub(crate) fn extend_run(&mut self, mut run: Run, op: BinaryOp, token: u32, operand: ExprId) -> Run {
        let at = self.token(token);
        self.uses_if(op.feature(), at);
        while let Some(top) = self.pending.pop_if(|top| run.pending > 0 && top.op.level() >= op.level()) {
            run = if op.level() == COMPARISON && top.op.level() == COMPARISON {
                let error = Diagnostic::new(Code::ChainedComparison, at, "comparisons do not chain");
                self.report(error.help("join two comparisons with `&&`, or put one in parentheses"));
                Run { pending: run.pending - 1, last: self.expr_at(ExprKind::Invalid, at, at) }
            } else {
                self.apply(top, run)
            };
        }
        self.pending.push(Pending { left: run.last, op, at });
        Run { pending: run.pending + 1, last: operand }
    }

    pub(crate) fn finish_run(&mut self, mut run: Run) -> ExprId {
        while let Some(top) = self.pending.pop_if(|_| run.pending > 0) {
            run = self.apply(top, run);
        }
        run.last
    }

    fn apply(&mut self, Pending { left, op, at }: Pending, run: Run) -> Run {
        let span = self.ast.exprs[left].span.to(self.ast.exprs[run.last].span);
        Run { pending: run.pending - 1, last: self.expr_at(ExprKind::Binary(op, left, run.last), span, at) }
    }
}
