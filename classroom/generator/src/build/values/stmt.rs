//! Builds the statements of 2027, and chooses among the shapes that put values to the test.

use crate::build::Builder;
use crate::build::place::Use;
use crate::model::{FuncId, Home, Role, Shape, Type, VarId};
use crate::syntax::{Expr, Prelude, Stmt};

impl Builder {
    pub(in crate::build) fn value_statement(&mut self, depth: u8) -> Stmt {
        let inner = depth.checked_sub(1);
        self.attempt(&[
            (14, &|this| Some(Stmt::Expr(this.disturbance(1)))),
            (8, &|this| {
                let ty = this.value_type();
                let variable = this.variable(ty, Home::Local);
                Some(this.declaration_of(variable))
            }),
            (8, &|this| {
                let (value, _) = this.printable(2);
                Some(Stmt::Expr(Expr::prelude(
                    this.one_of([Prelude::Print, Prelude::Println, Prelude::Println]),
                    [value],
                )))
            }),
            (2, &|this| this.call_of_value(None, 1).map(Stmt::Expr)),
            (2, &|this| this.tuple_assignment()),
            (2, &|this| this.unpack(inner?)),
            (9, &|this| this.copy_and_change(inner?)),
            (9, &|this| this.lend(inner?)),
            (4, &|this| this.early_exit(inner?)),
            (6, &|this| Some(this.each(inner?))),
            (5, &|this| Some(this.pattern_switch(inner?))),
            (2, &|this| this.share_with_nested_function(inner?)),
        ])
    }

    /// Prints variables on one line.
    pub(in crate::build) fn show_all(&mut self, variables: &[VarId]) -> Stmt {
        let mut holes = Vec::new();
        for &variable in variables {
            let (name, ty) = (Expr::Variable(variable), self.model[variable].ty);
            holes.push(self.hole(name, ty));
        }
        let text = if holes.is_empty() { self.string_literal() } else { Expr::Interpolation(holes) };
        self.optional(Stmt::Expr(Expr::prelude(Prelude::Println, [text])))
    }

    /// A jump that may pass a value which was made in its block.
    fn early_exit(&mut self, depth: u8) -> Option<Stmt> {
        self.scoped(|this| {
            let ty = this.value_type();
            let value = this.value_operation(ty, 1)?;
            let (declaration, variable) = this.mutable_local(ty, value);
            let mut block = vec![declaration];
            block.extend(this.statements(0..2, depth));
            let exit = Stmt::If(this.expr(Type::BOOL, 1), vec![this.jump()?], Vec::new());
            block.extend([this.optional(exit), this.show_all(&[variable])]);
            Some(Stmt::Block(block))
        })
    }

    /// `for … in`. If it goes through a variable, its body may well change that.
    fn each(&mut self, depth: u8) -> Stmt {
        let is_iterable = |this: &Builder, ty: Type| {
            ty == Type::STRING || this.model.element(ty).is_some() || this.iterator(ty).is_some()
        };
        let variable = self.changeable(is_iterable).filter(|_| self.chance(50));
        let types: Vec<Type> = self.palette.iter().copied().filter(|&ty| is_iterable(self, ty)).collect();
        let ty = variable
            .map(|variable| self.model[variable].ty)
            .or(self.pick(&types).filter(|_| self.chance(75)));
        let (source, item) = match ty {
            None if !self.model.members.is_empty() && self.chance(50) => (Expr::Members, Type::ENUM),
            None => (self.range(1), Type::INT),
            Some(ty) => (
                variable.map_or_else(|| self.expr(ty, 2), Expr::Variable),
                self.model.parts(ty).last().copied().unwrap_or(Type::CHAR),
            ),
        };
        let iterator = ty.and_then(|ty| self.iterator(ty));
        self.scoped(|this| {
            let (target, known) = (this.target(true), this.context.variables.len());
            let pattern = this.binder(item, true);
            let bound = this.context.variables[known..].to_vec();
            this.context.counters.extend(bound.iter().filter(|_| ty.is_none() && item == Type::INT));
            let mut body: Vec<Stmt> = variable.map(|variable| this.upset(variable)).into_iter().collect();
            body.extend(this.statements(1..3, depth));
            body.push(this.show_all(&bound));
            Stmt::Each { target, pattern, source, iterator, body }
        })
    }

    fn iterator(&self, ty: Type) -> Option<[FuncId; 2]> {
        let data = self.model.data(ty)?;
        Some([self.model.member(data, Role::Iterator)?, self.model.member(data, Role::Next)?])
    }

    /// One of the palette's tuple types, or a new one.
    fn tuple_type(&mut self) -> Type {
        let ty = self.value_type();
        if let Some(Shape::Tuple(_)) = self.model.shape(ty) {
            return ty;
        }
        let other = self.one_of([ty, Type::INT]);
        self.model.intern(Shape::Tuple(vec![other, ty]))
    }

    fn unpack(&mut self, depth: u8) -> Option<Stmt> {
        let ty = self.tuple_type();
        let source = self.expr(ty, 2);
        Some(Stmt::Block(self.scoped(|this| {
            let known = this.context.variables.len();
            let mut block = vec![Stmt::Unpack(this.unpacking(ty, false), source)];
            let bound = this.context.variables[known..].to_vec();
            block.extend(this.statements(0..3, depth));
            block.push(this.show_all(&bound));
            block
        })))
    }

    /// `#(a, b) = e`, which is often an exchange.
    fn tuple_assignment(&mut self) -> Option<Stmt> {
        let ty = self.tuple_type();
        let types = self.model.case_types(ty, 0);
        let is_exchange = matches!(types[..], [first, second] if first == second);
        // The targets of an exchange are written twice, so they must hold no lambda.
        let depth = u8::from(!is_exchange);
        let targets: Vec<Expr> =
            types.iter().map(|&ty| self.place(ty, Use::Write, depth)).collect::<Option<_>>()?;
        let source = if is_exchange {
            Expr::Compose(ty, 0, targets.iter().rev().cloned().collect())
        } else {
            self.expr(ty, 2)
        };
        Some(Stmt::Expr(Expr::Compose(ty, 0, targets).assign(source)))
    }
}
