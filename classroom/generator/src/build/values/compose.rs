//! Builds values from their parts.

use crate::build::Builder;
use crate::build::place::Use;
use crate::model::{Base, Shape, Type};
use crate::syntax::{Expr, Literal};

/// How a part is built.
type PartBuilder<'a> = &'a dyn Fn(&mut Builder, Type) -> Expr;

impl Builder {
    pub(in crate::build) fn string_literal(&mut self) -> Expr {
        Expr::string(self.one_of([
            "",
            "a",
            "ab",
            "zebra",
            "b a",
            " to and fro ",
            "-12",
            "7",
            "A,b,,c",
            "x\ny\n",
        ]))
    }

    /// The cases that a literal can be of. Without an expected type, its parts must tell what `T` is.
    fn cases(&self, ty: Type, is_expected: bool) -> Vec<usize> {
        let Some(data) = self.model.data(ty).map(|data| &self.model[data]) else { return vec![0] };
        (0..data.cases.len())
            .filter(|&case| is_expected || !data.is_generic || !data.cases[case].is_empty())
            .collect()
    }

    fn assemble(&mut self, ty: Type, case: usize, length: usize, part: PartBuilder) -> Expr {
        let types = self
            .model
            .element(ty)
            .map_or_else(|| self.model.case_types(ty, case), |element| vec![element; length]);
        Expr::Compose(ty, case, types.into_iter().map(|ty| part(self, ty)).collect())
    }

    /// A small value of exactly this type, which depends on nothing. It stands for an operand that is left out.
    pub(in crate::build) fn stand_in(&mut self, ty: Type) -> Expr {
        match (ty.base, self.model.shape(ty)) {
            (Base::String, _) => self.string_literal(),
            (Base::Any, _) => Expr::Boxed(Type::INT, Expr::int(0).into()).cast(ty),
            (Base::Parameter, _) => Expr::Variable(self.context.witness.expect("`T` is in scope")),
            (_, Some(Shape::Function(_))) => self.constant_lambda(ty),
            (_, Some(_)) => {
                let (case, length) = (self.cases(ty, false)[0], self.rng.usize(1..3));
                self.assemble(ty, case, length, &Builder::stand_in)
            }
            _ if ty.is_reference() => Expr::Literal(Literal::Nil).cast(ty),
            _ => Expr::Literal(self.literal(ty)),
        }
    }

    pub(in crate::build) fn value_leaf(&mut self, ty: Type) -> Expr {
        let named = self.named(ty, Use::Read).filter(|_| self.chance(85));
        named.or_else(|| self.function_name(ty)).unwrap_or_else(|| self.stand_in(ty))
    }

    /// A literal array, tuple, record or case that has this type wherever it stands.
    pub(in crate::build) fn composition(&mut self, ty: Type, depth: u8) -> Option<Expr> {
        self.model.parts(ty).first()?;
        let (case, length) = (self.pick(&self.cases(ty, false))?, self.rng.usize(1..5));
        let converts = self.model.data(ty).is_some_and(|data| !self.model[data].is_generic);
        Some(self.assemble(ty, case, length, &|this, ty| {
            if converts { this.expected(ty, depth) } else { this.expr(ty, depth) }
        }))
    }

    /// What may stand where this type is expected, and perhaps nowhere else: `[]`, `None`, `x => x`.
    pub(in crate::build) fn expected(&mut self, ty: Type, depth: u8) -> Expr {
        if !ty.is_value() || depth == 0 || self.chance(55) {
            return self.passable(ty, depth);
        }
        let is_function = self.model.signature(ty).is_some();
        if (is_function || ty == Type::ANY) && self.chance(8) {
            return Expr::Literal(Literal::Nil);
        }
        match self.pick(&self.cases(ty, true)) {
            _ if ty == Type::ANY => self.boxed(depth - 1),
            _ if is_function => self.lambda(ty, false, depth - 1),
            Some(case) if !self.model.parts(ty).is_empty() => {
                let length = self.one_of([0, 2, 3, 3, 4]);
                self.assemble(ty, case, length, &|this, ty| this.expected(ty, depth - 1))
            }
            _ => self.expr(ty, depth),
        }
    }

    /// A type that an `Any` may hold, or be tested for.
    pub(in crate::build) fn held_type(&mut self) -> Type {
        self.attempt(&[
            (2, &|_| Some(Type::INT)),
            (2, &|this| Some(this.simple_type())),
            (1, &|this| this.reference_type(|_, _| true)),
            (5, &|this| {
                Some(this.closed_value_type())
                    .filter(|&ty| ty != Type::ANY && this.model.signature(ty).is_none())
            }),
        ])
    }

    /// It is never a `?:`, into which the expected `Any` would pass.
    pub(in crate::build) fn boxed(&mut self, depth: u8) -> Expr {
        let ty = self.held_type();
        let held =
            self.composition(ty, depth).filter(|_| self.chance(30)).unwrap_or_else(|| self.expr(ty, 0));
        Expr::Boxed(ty, held.into())
    }
}
