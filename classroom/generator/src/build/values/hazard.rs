//! Statements that invite the run-time errors of values.

use crate::build::Builder;
use crate::model::{FaultKind, Shape, Signature, Type};
use crate::syntax::{Binary, Callee, Expr, Literal, Prelude, Stmt};

impl Builder {
    pub(in crate::build) fn value_hazard(&mut self, kind: FaultKind) -> Option<Stmt> {
        let (value, ty) = match kind {
            FaultKind::OutOfBounds => {
                let (array, element) = self.array_type(|_| true)?;
                (self.expr(array, 1).element(Expr::int(self.rng.i64(-1..5))), element)
            }
            FaultKind::WrongCase => {
                let unions: Vec<Type> =
                    self.palette.iter().copied().filter(|&ty| self.model.is_union(ty)).collect();
                let union = self.pick(&unions)?;
                let field = self.rng.usize(..self.model.parts(union).len());
                (self.expr(union, 1).component(union, field), self.model.parts(union)[field])
            }
            FaultKind::InvalidDowncast => {
                let ty = self.held_type();
                (Expr::Unboxed(ty, self.expr(Type::ANY, 1).into()), ty)
            }
            FaultKind::NegativeArraySize => {
                let (array, _) = self.array_type(|_| true)?;
                (self.expr(array, 1).binary(Binary::Multiply, self.disguised(-2..1)), array)
            }
            FaultKind::AssertionFailed => {
                return Some(Stmt::Expr(Expr::prelude(Prelude::Assert, [self.expr(Type::BOOL, 2)])));
            }
            FaultKind::ArrayInUse => return self.lend(0),
            FaultKind::NilReference | FaultKind::DanglingStackPointer => return self.call_of_nothing(kind),
            _ => return None,
        };
        Some(if self.chance(30) { Stmt::Expr(value) } else { self.show(value, ty) })
    }

    /// Calls `nil`, or a nested function whose activation has returned.
    fn call_of_nothing(&mut self, kind: FaultKind) -> Option<Stmt> {
        let held = self.closed_value_type();
        let ty = self.model.intern(Shape::Function(Signature { parameters: Vec::new(), result: Some(held) }));
        let value = if kind == FaultKind::NilReference {
            Expr::Literal(Literal::Nil)
        } else {
            let maker = self.helper(&[held], Some(ty), |this, _, names| {
                let inner = this
                    .nested_helper(Vec::new(), Some(held), |_| vec![Stmt::Return(Some(names[0].clone()))]);
                let inner = inner.expect("a static function may have nested ones");
                this.model[inner].surely_captures = true;
                vec![Stmt::Function(inner), Stmt::Return(Some(Expr::Function(inner)))]
            });
            Expr::call(maker, [self.expr(held, 1)])
        };
        Some(Stmt::Block(self.scoped(|this| {
            let (declaration, name) = this.local(ty, Some(value));
            vec![declaration, this.show(Expr::Call(Callee::Value(name.into(), ty), Vec::new()), held)]
        })))
    }
}
