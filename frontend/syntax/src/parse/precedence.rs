//! The binary operators, and the grouping of a run of them.
//!
//! The grammar reads `a + b * c` as a flat run. With a rule for each level, every operand would
//! climb through all of them, which doubles the time that parsing takes.

use crate::ast::{BinaryOp, ExprId, ExprKind, Fixity, Grouping, Name};
use crate::parse::builder::{Builder, Pending};
use crate::{Code, Comments, Diagnostic, Feature, Span, TokenKind, lex_span};

impl BinaryOp {
    /// A higher level binds tighter.
    fn binding(self) -> (Grouping, u16) {
        use BinaryOp::*;
        let level = match self {
            Multiply | Divide | Remainder => 900,
            Add | Subtract => 800,
            ShiftLeft | ShiftRight | ShiftRightUnsigned => 700,
            Range => 650,
            Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual => return (Grouping::None, 600),
            BitAnd => 500,
            BitXor => 400,
            BitOr => 300,
            And => 200,
            Or => 100,
            Comma => 0,
        };
        (Grouping::Left, level)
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
    pending: u32,
    last: ExprId,
}

impl From<ExprId> for Run {
    fn from(last: ExprId) -> Run {
        Run { pending: 0, last }
    }
}

impl Builder<'_> {
    fn binding(&self, op: Option<BinaryOp>, at: Span) -> (Grouping, u16) {
        match (op, op.is_none().then(|| self.notes.fixities[&at.start])) {
            (Some(op), _) => op.binding(),
            (_, Some(Fixity::Infix(grouping, level))) => (grouping, level),
            _ => unreachable!("only an infix symbol stands between operands"),
        }
    }

    pub(crate) fn extend_run(
        &mut self,
        mut run: Run,
        op: Option<BinaryOp>,
        token: u32,
        operand: ExprId,
    ) -> Run {
        let at = self.token(token);
        self.uses_if(op.and_then(BinaryOp::feature), at);
        let (grouping, level) = self.binding(op, at);
        while let Some(top) = self.pending.last().filter(|_| run.pending > 0) {
            let (earlier, earlier_level) = self.binding(top.op, top.at);
            let is_level = earlier_level == level;
            if earlier_level < level || (is_level && [earlier, grouping] == [Grouping::Right; 2]) {
                break;
            }
            let top = self.pending.pop().expect("it has just been seen");
            run = if is_level && [earlier, grouping] != [Grouping::Left; 2] {
                self.report(self.ungrouped(&top, op, at));
                Run { pending: run.pending - 1, last: self.expr_at(ExprKind::Invalid, at, at) }
            } else {
                self.apply(top, run)
            };
        }
        self.pending.push(Pending { left: run.last, op, at });
        Run { pending: run.pending + 1, last: operand }
    }

    /// The error for two operators of one level, of which neither is to be applied first.
    fn ungrouped(&self, earlier: &Pending, op: Option<BinaryOp>, at: Span) -> Diagnostic {
        if earlier.op.is_some() && op.is_some() {
            let error = Diagnostic::new(Code::ChainedComparison, at, "comparisons do not chain");
            return error.help("join two comparisons with `&&`, or put one in parentheses");
        }
        let message = match [earlier.at, at].map(|span| self.sources.text(span)) {
            [first, second] if first == second => {
                format!("`{first}` is declared `none`, so it does not chain")
            }
            [first, second] => {
                format!("`{first}` and `{second}` have one level, but do not group the same way")
            }
        };
        Diagnostic::new(Code::BadSymbol, at, message).help("put one of them in parentheses")
    }

    pub(crate) fn finish_run(&mut self, mut run: Run) -> ExprId {
        while let Some(top) = self.pending.pop_if(|_| run.pending > 0) {
            run = self.apply(top, run);
        }
        run.last
    }

    fn apply(&mut self, Pending { left, op, at }: Pending, run: Run) -> Run {
        let span = self.ast.exprs[left].span.to(self.ast.exprs[run.last].span);
        let kind = match op {
            Some(op) => ExprKind::Binary(op, left, run.last),
            None => self.declared_operator(at, &[left, run.last]),
        };
        Run { pending: run.pending - 1, last: self.expr_at(kind, span, at) }
    }

    pub(crate) fn declared_operator(&mut self, at: Span, operands: &[ExprId]) -> ExprKind {
        ExprKind::Operator(self.function_of(at), operands.into())
    }

    pub(crate) fn operator_name(&mut self, token: u32) -> (Name, Option<Fixity>) {
        self.uses(Feature::Operator, token);
        let at = self.token(token);
        (self.function_of(at), Some(self.notes.fixities[&at.start]))
    }

    /// The name of the functions for a symbol, which may follow the word `operator`. No other name has a space.
    fn function_of(&mut self, span: Span) -> Name {
        let pieces = lex_span(self.sources, span, Comments::Nested).tokens.into_iter();
        let pieces = pieces.filter(|piece| piece.kind != TokenKind::Name && !piece.kind.is_comment());
        let symbol: String = pieces.map(|piece| self.sources.text(piece.span)).collect();
        let is_also_prefix =
            self.notes.fixities[&span.start] == Fixity::Postfix && ["!", "~"].contains(&&*symbol);
        let name = format!("operator {}{symbol}", if is_also_prefix { "postfix " } else { "" });
        Name { symbol: self.ast.symbols.intern(&name), span }
    }
}
