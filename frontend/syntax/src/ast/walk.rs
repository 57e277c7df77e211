//! The children of each node, for the walks that treat all kinds alike.

use super::{Declaration, ExprId, ExprKind, Piece, StmtId, StmtKind};

impl ExprKind {
    /// Visits the operands, from left to right, but not the body of a lambda or the arms of a `switch`.
    pub fn for_each_child(&self, mut visit: impl FnMut(ExprId)) {
        match *self {
            ExprKind::Call { receiver, ref arguments, .. } => {
                receiver.iter().chain(arguments).copied().for_each(visit);
            }
            ExprKind::Member { object: operand, .. }
            | ExprKind::Unary(_, operand)
            | ExprKind::Step { operand, .. }
            | ExprKind::Cast(_, operand)
            | ExprKind::InstanceOf(operand, _)
            | ExprKind::As(operand, _)
            | ExprKind::New(_, Some(operand)) => visit(operand),
            ExprKind::Index { base: left, index: right }
            | ExprKind::Binary(_, left, right)
            | ExprKind::Assign(_, left, right) => [left, right].into_iter().for_each(visit),
            ExprKind::Conditional { condition, then, otherwise } => {
                [condition, then, otherwise].into_iter().for_each(visit);
            }
            ExprKind::Part { tuple: operand, .. }
            | ExprKind::TypeTest(operand, _)
            | ExprKind::AsType(operand, _)
            | ExprKind::SuperOf(operand)
            | ExprKind::Throw(operand)
            | ExprKind::Labelled(_, operand)
            | ExprKind::Unpack(operand) => visit(operand),
            ExprKind::Array(ref parts) | ExprKind::Tuple(ref parts) | ExprKind::Operator(_, ref parts) => {
                parts.iter().copied().for_each(visit)
            }
            ExprKind::Apply { callee: first, arguments: ref rest }
            | ExprKind::Destructure { head: first, parts: ref rest } => {
                [&first].into_iter().chain(rest).copied().for_each(visit);
            }
            ExprKind::Slice { base, low, high } => [base].into_iter().chain(low).chain(high).for_each(visit),
            ExprKind::Applied(ref applied) => applied.object.into_iter().for_each(visit),
            ExprKind::Switch { subject, .. } => visit(subject),
            ExprKind::Template(ref pieces) => {
                for piece in pieces {
                    if let Piece::Hole(hole) = piece {
                        [hole.value].into_iter().chain(hole.width).chain(hole.decimals).for_each(&mut visit);
                    }
                }
            }
            _ => {}
        }
    }
}

impl StmtKind {
    /// Visits the statements directly inside.
    pub fn for_each_child(&self, visit: impl FnMut(StmtId)) {
        match self {
            StmtKind::Declaration(Declaration::Function(function)) => {
                function.body.into_iter().for_each(visit)
            }
            StmtKind::Block(statements) => statements.iter().copied().for_each(visit),
            StmtKind::If { arms, otherwise } => {
                arms.iter().map(|arm| arm.1).chain(*otherwise).for_each(visit)
            }
            StmtKind::Loop(parts) => parts.init.into_iter().chain([parts.body]).for_each(visit),
            StmtKind::ForIn(parts) => [parts.body].into_iter().for_each(visit),
            StmtKind::Defer(body) => [*body].into_iter().for_each(visit),
            StmtKind::Try(parts) => {
                let catches = parts.catches.iter().map(|catch| catch.body);
                [parts.body].into_iter().chain(catches).chain(parts.finally).for_each(visit)
            }
            StmtKind::Switch { arms, .. } => arms.iter().map(|arm| arm.body).for_each(visit),
            _ => {}
        }
    }
}
