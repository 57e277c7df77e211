//! Short ways to put syntax together.

use super::{Binary, Callee, Conversion, Expr, Library, Literal, Notation, Prelude, Reading, Stmt};
use crate::model::{FuncId, Type};

impl Stmt {
    pub(crate) fn return_if(condition: Expr, result: Expr) -> Stmt {
        Stmt::If(condition, vec![Stmt::Return(Some(result))], Vec::new())
    }
}

impl Expr {
    pub(crate) fn int(value: i64) -> Expr {
        Expr::Literal(Literal::Int(value))
    }

    /// An `int` that comes from the input.
    pub(crate) fn hidden(value: i64) -> Expr {
        Expr::Read(Reading::Number(Literal::Int(value)))
    }

    pub(crate) fn call<const N: usize>(function: FuncId, arguments: [Expr; N]) -> Expr {
        Expr::Call(Callee::Named(function), arguments.into())
    }

    pub(crate) fn string(text: &'static str) -> Expr {
        Expr::Literal(Literal::String(text))
    }

    pub(crate) fn prelude<const N: usize>(function: Prelude, arguments: [Expr; N]) -> Expr {
        Expr::Call(Callee::Prelude(function, Notation::Prefix), arguments.into())
    }

    pub(crate) fn element(self, index: Expr) -> Expr {
        Expr::Element(self.into(), index.into())
    }

    pub(crate) fn component(self, ty: Type, number: usize) -> Expr {
        Expr::Component(self.into(), ty, number)
    }

    pub(crate) fn length(self) -> Expr {
        Expr::Length(self.into())
    }

    /// Adds a constant, unless it is 0.
    pub(crate) fn plus(self, constant: i64) -> Expr {
        if constant == 0 { self } else { self.binary(Binary::Add, Expr::int(constant)) }
    }

    pub(crate) fn double(value: f64) -> Expr {
        Expr::Literal(Literal::Double(value))
    }

    pub(crate) fn library<const N: usize>(function: Library, arguments: [Expr; N]) -> Expr {
        Expr::Call(Callee::Library(function), arguments.into())
    }

    pub(crate) fn binary(self, op: Binary, right: Expr) -> Expr {
        Expr::Binary(op, self.into(), right.into())
    }

    pub(crate) fn index(self, index: Expr) -> Expr {
        Expr::Index(self.into(), index.into())
    }

    pub(crate) fn assign(self, value: Expr) -> Expr {
        Expr::Assign(None, self.into(), value.into())
    }

    pub(crate) fn update(self, op: Binary, value: Expr) -> Expr {
        Expr::Assign(Some(op), self.into(), value.into())
    }

    pub(crate) fn step(self, by: i64, is_prefix: bool) -> Expr {
        Expr::Step { target: self.into(), by, is_prefix }
    }

    pub(crate) fn cast(self, to: Type) -> Expr {
        Expr::Convert(Conversion::Cast, to, self.into())
    }

    pub(crate) fn implicit(self, to: Type) -> Expr {
        Expr::Convert(Conversion::Implicit, to, self.into())
    }
}
