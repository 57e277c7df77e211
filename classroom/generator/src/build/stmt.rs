//! Builds statements.

use std::ops::Range;

use super::Builder;
use crate::Dialect;
use crate::model::{FunctionKind, Home, Type, VarId};
use crate::syntax::{
    Arm, Binary, Declaration, Expr, Library, Literal, LoopForm, Pattern, Prelude, Stmt, Style, Target,
};

/// An exact factor that brings the last bits of a `double` before the point, where they are printed.
const MAGNIFIER: f64 = (1u64 << 60) as f64;

impl Builder {
    pub(super) fn optional(&mut self, statement: Stmt) -> Stmt {
        Stmt::Optional(self.part(), statement.into())
    }

    /// What they declare stays in scope.
    pub(super) fn statements(&mut self, count: Range<u8>, depth: u8) -> Vec<Stmt> {
        (0..self.rng.u8(count)).map(|_| self.statement(depth)).collect()
    }

    pub(super) fn block(&mut self, depth: u8) -> Vec<Stmt> {
        self.scoped(|this| this.statements(1..4, depth))
    }

    pub(super) fn statement(&mut self, depth: u8) -> Stmt {
        let statement = if self.model.features.exceptions && self.chance(18) {
            self.exception_statement(depth)
        } else if self.model.features.operators
            && self.chance(12)
            && let Some(statement) = self.operator_statement()
        {
            statement
        } else if self.chance_of_values(62) {
            self.value_statement(depth)
        } else {
            self.common_statement(depth)
        };
        match statement {
            Stmt::Declare(_) | Stmt::Function(_) | Stmt::Optional(..) => statement,
            _ => self.optional(statement),
        }
    }

    fn common_statement(&mut self, depth: u8) -> Stmt {
        let inner = depth.checked_sub(1);
        self.attempt(&[
            (14, &|this| Some(Stmt::Expr(this.effect(2)))),
            (10, &|this| Some(this.declaration())),
            (7, &|this| Some(this.show_anything())),
            (4, &|this| Some(Stmt::If(this.expr(Type::BOOL, 2), vec![this.jump()?], Vec::new()))),
            (6, &|this| {
                let (depth, condition) = (inner?, this.expr(Type::BOOL, 2));
                Some(Stmt::If(
                    condition,
                    this.block(depth),
                    if this.chance(50) { this.block(depth) } else { Vec::new() },
                ))
            }),
            (6, &|this| inner.map(|depth| this.repetition(depth))),
            (4, &|this| this.if_modern().and(inner).map(|depth| this.switch(depth))),
            (2, &|this| {
                inner
                    .filter(|_| !this.is(Dialect::Original) && this.context.copies.is_none())
                    .map(|_| this.nested_function())
            }),
            (5, &|this| inner.map(|_| this.array_loop())),
            (1, &|this| inner.and_then(|_| this.stray_pointer())),
            (5, &|this| this.short_life(inner?)),
            (1, &|this| inner.and_then(|_| this.afterlife())),
            (2, &|this| inner.and_then(|_| this.parade())),
            (1, &|this| this.may_declare_array().then(|| this.read_line())),
            (6, &|this| this.hazard()),
        ])
    }

    /// An expression that is evaluated for what it does.
    pub(super) fn effect(&mut self, depth: u8) -> Expr {
        self.attempt(&[
            (20, &|this| {
                let ty = this.any_type();
                this.mutation(ty, depth)
            }),
            (6, &|this| this.call(|_| true, depth.min(1)).map(|(call, _)| call)),
            (4, &|this| this.super_call(depth.min(1)).map(|(call, _)| call)),
            (1, &|this| {
                let function = this.one_of([Library::Strcpy, Library::Strcat]);
                Some(Expr::library(function, [this.expr(Type::CHAR.pointer(), 0), this.text(0)]))
            }),
        ])
    }

    pub(super) fn show_anything(&mut self) -> Stmt {
        if self.chance(4) {
            let text = self.text(1);
            return self.optional(Stmt::Expr(Expr::library(Library::WriteString, [text])));
        }
        let ty = self.simple_type();
        let value = self.expr(ty, 3);
        self.show(value, ty)
    }

    /// Prints a value or, for a pointer or a reference, whether there is one.
    pub(super) fn show(&mut self, value: Expr, ty: Type) -> Stmt {
        if ty.is_value() || ty == Type::LONG || (ty.is_simple() && self.chance_of_values(50)) {
            return self.optional(Stmt::Expr(Expr::prelude(Prelude::Println, [value])));
        }
        let is_magnified = ty == Type::DOUBLE && self.chance(50);
        let value =
            if is_magnified { value.binary(Binary::Multiply, Expr::double(MAGNIFIER)) } else { value };
        let write = match ty {
            Type::INT => Expr::library(Library::WriteInteger, [value]),
            Type::CHAR => Expr::library(Library::WriteInteger, [value.cast(Type::INT)]),
            Type::BOOL => Expr::library(Library::WriteBoolean, [value]),
            Type::ENUM => Expr::library(Library::WriteString, [Expr::MemberName(value.into())]),
            Type::DOUBLE if self.is_modern() => {
                Expr::library(Library::WriteReal, [value, self.disguised(0..19)])
            }
            Type::DOUBLE => Expr::library(Library::WriteReal, [value]),
            _ if ty.is_pointer()
                && Type::of(ty.base).is_simple()
                && !self.is(Dialect::Original)
                && self.chance(20) =>
            {
                Expr::library(Library::WriteBoolean, [value.cast(Type::BOOL)])
            }
            _ => Expr::library(
                Library::WriteBoolean,
                [value.binary(Binary::Equal, Expr::Literal(Literal::zero(ty)))],
            ),
        };
        self.optional(Stmt::Line(vec![
            write,
            Expr::library(Library::WriteChar, [Expr::Literal(Literal::Char(b'\n'))]),
        ]))
    }

    pub(super) fn show_result(&mut self, call: Expr, result: Option<Type>) -> Stmt {
        match result {
            Some(ty) => self.show(call, ty),
            None => self.optional(Stmt::Expr(call)),
        }
    }

    pub(super) fn declare_plainly(&mut self, variable: VarId) -> Stmt {
        self.declare_local(variable, None, Style::Plain)
    }

    pub(super) fn declare_local(&mut self, variable: VarId, value: Option<Expr>, style: Style) -> Stmt {
        self.context.variables.push(variable);
        Stmt::Declare(Declaration { variable, initialiser: value.map(|value| (self.part(), value)), style })
    }

    /// Declares a fixed local, and gives its name too.
    pub(super) fn local(&mut self, ty: Type, value: Option<Expr>) -> (Stmt, Expr) {
        let variable = self.variable(ty, Home::Local);
        self.model[variable].is_fixed = true;
        (self.declare_local(variable, value, Style::Plain), Expr::Variable(variable))
    }

    /// Edsger declares at the start of the function, so an array would not be cleared on each pass of a loop.
    pub(super) fn may_declare_array(&self) -> bool {
        !self.is(Dialect::Edsger) || self.context.targets.is_empty()
    }

    fn declaration(&mut self) -> Stmt {
        let variable = self.any_variable(Home::Local, self.may_declare_array());
        self.declaration_of(variable)
    }

    pub(super) fn declaration_of(&mut self, variable: VarId) -> Stmt {
        let ty = self.model[variable].ty;
        let style = match self.rng.u8(..8) {
            0 | 1 if self.is_modern() => Style::Var,
            2 if self.is_modern() => Style::Final,
            _ => Style::Plain,
        };
        self.model[variable].is_fixed = style == Style::Final;
        let has_value = self.model[variable].length.is_none() && self.chance(90);
        let value =
            has_value.then(|| if style == Style::Var { self.expr(ty, 2) } else { self.assignable(ty, 2) });
        self.declare_local(variable, value, style)
    }

    fn nested_function(&mut self) -> Stmt {
        // A `byref` parameter takes its type from a global, which every caller can pass.
        let function = self.scoped(|this| {
            this.context.class = None;
            this.context.variables.retain(|&variable| this.model[variable].home == Home::Global);
            this.any_function(FunctionKind::Nested)
        });
        self.define_function(function);
        self.context.nested_functions.push(function);
        Stmt::Function(function)
    }

    pub(super) fn return_statement(&mut self) -> Stmt {
        let result = self.context.function.and_then(|function| self.model[function].result);
        // What a lambda returns may be all that tells its type.
        let is_exact = self.context.copies.is_some();
        Stmt::Return(result.map(|ty| if is_exact { self.expr(ty, 2) } else { self.expected(ty, 2) }))
    }

    pub(super) fn jump(&mut self) -> Option<Stmt> {
        let targets = self.context.targets.clone();
        let Some(target) = self.pick(&targets).filter(|_| self.chance(85)) else {
            return (self.context.function != Some(self.model.main)
                && !self.context.is_sealed
                && self.chance(50))
            .then(|| self.return_statement());
        };
        let continues = target.is_loop && self.rng.bool();
        let is_nearest = targets.iter().rfind(|other| other.is_loop || !continues) == Some(&target);
        (is_nearest || target.has_label).then_some(Stmt::Jump {
            target,
            continues,
            names_label: target.has_label,
        })
    }

    pub(super) fn target(&mut self, is_loop: bool) -> Target {
        let target = Target { number: self.next_serial(), is_loop, has_label: is_loop && self.chance(40) };
        self.context.targets.push(target);
        target
    }

    /// A loop with a counter. `control` gives its condition and, for a `for`, its step.
    pub(super) fn counted(
        &mut self,
        start: Expr,
        control: impl FnOnce(&mut Builder, Expr) -> (Expr, Option<Expr>),
        body: impl FnOnce(&mut Builder, Expr) -> Vec<Stmt>,
    ) -> Stmt {
        let block = self.scoped(|this| {
            let (mut declaration, counter) = this.local(Type::INT, Some(start));
            let (condition, step) = control(this, counter.clone());
            this.context.counters.extend(this.context.variables.last());
            let target = this.target(true);
            let body = body(this, counter.clone());
            let form = match (step, &mut declaration) {
                (Some(step), _) if this.is_modern() => {
                    return Stmt::Loop {
                        target,
                        form: LoopForm::For(declaration.into(), step),
                        condition,
                        body,
                    };
                }
                (Some(step), Stmt::Declare(Declaration { initialiser, .. })) => {
                    let (_, start) = initialiser.take().expect("it was given one");
                    LoopForm::For(Stmt::Expr(counter.assign(start)).into(), step)
                }
                _ => this.one_of([LoopForm::While, LoopForm::Do]),
            };
            Stmt::Block(vec![declaration, Stmt::Loop { target, form, condition, body }])
        });
        self.optional(block)
    }

    pub(super) fn count_to(
        &mut self,
        limit: Expr,
        body: impl FnOnce(&mut Builder, Expr) -> Vec<Stmt>,
    ) -> Stmt {
        let control = |_: &mut Builder, counter: Expr| {
            (counter.clone().binary(Binary::Less, limit), Some(counter.step(1, false)))
        };
        self.counted(Expr::int(0), control, body)
    }

    fn repetition(&mut self, depth: u8) -> Stmt {
        let (passes, max) = (self.disguised(0..5), self.model.max_int());
        let body = |this: &mut Builder, _| this.block(depth);
        match self.rng.u8(..10) {
            0..=2 if self.is_modern() => {
                let control = |this: &mut Builder, counter: Expr| {
                    (counter.step(1, this.rng.bool()).binary(Binary::Less, passes), None)
                };
                self.counted(Expr::int(0), control, body)
            }
            3 | 4 => {
                let control = |_: &mut Builder, counter: Expr| {
                    (
                        counter.clone().binary(Binary::GreaterOrEqual, Expr::int(0)),
                        Some(counter.step(-1, true)),
                    )
                };
                self.counted(passes, control, body)
            }
            // It ends only because the counter wraps.
            5 => {
                let start = self.disguised(max - 6..max);
                let control = |this: &mut Builder, counter: Expr| {
                    (
                        counter.clone().binary(Binary::Greater, Expr::int(0)),
                        Some(counter.update(Binary::Add, this.disguised(1..4))),
                    )
                };
                self.counted(start, control, body)
            }
            _ => self.count_to(passes, body),
        }
    }

    fn switch(&mut self, depth: u8) -> Stmt {
        let (subject, mut labels): (Expr, Vec<Literal>) = match self.simple_type() {
            Type::ENUM => {
                (self.expr(Type::ENUM, 1), (0..self.model.members.len()).map(Literal::Member).collect())
            }
            Type::CHAR => (self.expr(Type::CHAR, 1), [0, 1, b'a', b'b', 128, 255].map(Literal::Char).into()),
            Type::DOUBLE => (
                self.expr(Type::INT, 1),
                [-self.model.max_int() - 1, -1, 0, 7, 1000].map(Literal::Int).into(),
            ),
            _ => (
                self.expr(Type::INT, 2).binary(Binary::Remainder, Expr::int(7)),
                (-3..6).map(Literal::Int).collect(),
            ),
        };
        self.rng.shuffle(&mut labels);
        let has_default = self.chance(60);
        labels.truncate(labels.len() - usize::from(has_default));
        let constants = |labels: &[Literal]| labels.iter().copied().map(Pattern::Constant).collect();
        let mut groups: Vec<Vec<Pattern>> = labels.chunks(self.rng.usize(2..5)).map(constants).collect();
        groups.extend(has_default.then(|| vec![Pattern::Wildcard]));
        self.scoped(|this| {
            let target = this.target(false);
            let arms = groups
                .into_iter()
                .map(|labels| Arm {
                    labels,
                    guard: None,
                    body: this.scoped(|this| this.statements(1..2, depth)),
                })
                .collect();
            Stmt::Switch { target, subject, arms }
        })
    }
}
