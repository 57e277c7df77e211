//! Statements that invite the run-time error with which a program is meant to end.

use crate::build::Builder;
use crate::model::{FaultKind, Type};
use crate::syntax::{Binary, Expr, Literal, Reading, Stmt};

impl Builder {
    /// A cast of a new object to a type that it does not have, by way of one that both share.
    fn failing_cast(&mut self) -> Option<(Expr, Type)> {
        let class = self.reference_type(|_, ty| ty.is_class())?;
        let is_modern = self.is_modern();
        let is_allowed = |ty: Type| ty.is_class() || is_modern;
        let to = self.reference_type(|model, ty| is_allowed(ty) && !model.is_subtype(class, ty))?;
        let shared = self.reference_type(|model, ty| {
            is_allowed(ty) && model.is_subtype(class, ty) && (model.is_subtype(to, ty) || !to.is_class())
        })?;
        Some((self.construction(class, 1)?.cast(shared).cast(to), to))
    }

    /// Something that may well end in the error that the program is meant to have.
    pub(in crate::build) fn hazard(&mut self) -> Option<Stmt> {
        let (kind, _) = self.model.wanted_fault?;
        if self.chance_of_values(70)
            && let Some(statement) = self.value_hazard(kind)
        {
            return Some(statement);
        }
        let (value, ty) = match kind {
            FaultKind::NullPointer => {
                (self.perhaps_zero(Type::INT.pointer()).index(self.small(1)), Type::INT)
            }
            FaultKind::NilReference => {
                let class = self.rng.choice(self.model.class_ids())?;
                let field = self.pick(&self.model.visible_fields(class))?;
                (
                    Expr::Field(self.perhaps_zero(Type::class(class)).into(), field),
                    self.model[field].value_type(),
                )
            }
            FaultKind::InvalidDowncast => (0..10).find_map(|_| self.failing_cast())?,
            FaultKind::DivisionByZero => {
                (self.expr(Type::INT, 1).binary(Binary::Divide, self.small(1)), Type::INT)
            }
            FaultKind::NegativeArraySize => {
                (Expr::New(Type::INT, self.expr(Type::INT, 1).into()), Type::INT.pointer())
            }
            FaultKind::InvalidInput => {
                (self.expr(Type::INT, 2).binary(Binary::Add, Expr::Read(Reading::Malformed)), Type::INT)
            }
            _ => return None,
        };
        // A check must fire even when nothing uses the value.
        Some(if self.chance(30) { Stmt::Expr(value) } else { self.show(value, ty) })
    }

    fn perhaps_zero(&mut self, ty: Type) -> Expr {
        Expr::Conditional(
            [self.expr(Type::BOOL, 1), Expr::Literal(Literal::zero(ty)), self.expr(ty, 1)].into(),
        )
    }
}
