//! The shapes that optimisers look for, which chance alone would seldom produce.

use super::expr::COMPARISONS;
use super::place::Use;
use super::{Builder, LONG_ARRAY, SHORT_ARRAY};
use crate::Dialect;
use crate::model::{FaultKind, FuncId, Type};
use crate::syntax::{Binary, Callee, Expr, Library, Literal, Stmt};

/// How far a pointer may start into its array, and an index may lie past the counter.
const MAX_OFFSET: i64 = 5;
const MAX_SKEW: i64 = 1;

/// What the body of a loop over arrays works with.
struct Kernel {
    ty: Type,
    pointers: Vec<Expr>,
    counter: Expr,
    total: Expr,
    /// A variable that holds 0 or 1.
    stride: Expr,
}

impl Builder {
    /// A counted loop of plain arithmetic over pointers that may overlap.
    pub(super) fn array_loop(&mut self) -> Stmt {
        let array = self.long_arrays[self.rng.usize(..3) % 2];
        let ty = self.model[array].ty;
        let longest = LONG_ARRAY as i64 - MAX_OFFSET - MAX_SKEW - 1;
        Stmt::Block(self.scoped(|this| {
            let (mut block, mut pointers) = (Vec::new(), Vec::new());
            for _ in 0..this.rng.u8(1..3) {
                let start = if this.chance(20) {
                    this.new_block(ty.pointer(), LONG_ARRAY)
                } else {
                    Expr::Variable(array).binary(Binary::Add, this.disguised(0..MAX_OFFSET + 1))
                };
                let (declaration, pointer) = this.local(ty.pointer(), Some(start));
                block.push(declaration);
                pointers.push(pointer);
            }
            pointers.push(Expr::Variable(array));
            let count = this.disguised(0..longest);
            let (count_declaration, count) = this.local(Type::INT, Some(count));
            let (total_declaration, total) = this.local(ty, None);
            let stride = Literal::Int(this.one_of([0, 1, 1, 1]));
            let (stride_declaration, stride) = this.local(Type::INT, Some(Expr::Input(Some(stride))));
            let body = |this: &mut Builder, counter| {
                let kernel = Kernel {
                    ty,
                    pointers: pointers.clone(),
                    counter,
                    total: total.clone(),
                    stride: stride.clone(),
                };
                (0..this.one_of([1, 1, 2])).map(|_| this.kernel_statement(&kernel)).collect()
            };
            let repetition = this.traversal(count, body);
            let sample = pointers[0].clone().index(Expr::int(this.rng.i64(0..longest)));
            block.extend([count_declaration, total_declaration, stride_declaration, repetition]);
            block.push(this.show(total.binary(Binary::Add, sample), ty));
            block
        }))
    }

    fn traversal(&mut self, count: Expr, body: impl FnOnce(&mut Builder, Expr) -> Vec<Stmt>) -> Stmt {
        let (start, test, limit, stride) = match self.rng.u8(..10) {
            0 => (count, Binary::Greater, Expr::int(0), -1),
            1 => (Expr::int(0), Binary::NotEqual, count, 1),
            2 => (Expr::int(1), Binary::LessOrEqual, count, 1),
            3 => (Expr::int(0), Binary::Less, count, self.rng.i64(2..4)),
            4 => (self.disguised(0..9), Binary::Less, count, 1),
            _ => return self.count_to(count, body),
        };
        let control = |_: &mut Builder, counter: Expr| {
            (counter.clone().binary(test, limit), Some(counter.update(Binary::Add, Expr::int(stride))))
        };
        self.counted(start, control, body)
    }

    fn kernel_statement(&mut self, kernel: &Kernel) -> Stmt {
        let (element, value, total) =
            (self.kernel_element(kernel), self.kernel_value(kernel, 2), kernel.total.clone());
        let statement = match self.rng.u8(..10) {
            0..=3 => Stmt::Expr(element.assign(value)),
            4 | 5 => Stmt::Expr(element.update(self.kernel_operator(kernel.ty), value)),
            6 | 7 => {
                Stmt::Expr(total.update(self.one_of([Binary::Add, Binary::Add, Binary::Subtract]), value))
            }
            8 => {
                let test = element.clone().binary(self.one_of(COMPARISONS), total.clone());
                Stmt::If(test, vec![Stmt::Expr(total.assign(element))], Vec::new())
            }
            // Something that may change what the loop takes to be invariant.
            _ => Stmt::Expr(self.effect(0)),
        };
        self.optional(statement)
    }

    fn kernel_element(&mut self, kernel: &Kernel) -> Expr {
        let pointer = kernel.pointers[self.rng.usize(..kernel.pointers.len())].clone();
        let counter = kernel.counter.clone();
        pointer.index(match self.rng.u8(..12) {
            0 => Expr::int(self.rng.i64(0..SHORT_ARRAY as i64)),
            1 | 2 => counter.binary(Binary::Add, Expr::int(MAX_SKEW)),
            3 | 4 => counter.binary(Binary::Multiply, kernel.stride.clone()),
            _ => counter,
        })
    }

    fn kernel_operator(&mut self, ty: Type) -> Binary {
        if self.chance(30) {
            self.operator(ty)
        } else {
            self.one_of([Binary::Add, Binary::Subtract, Binary::Multiply])
        }
    }

    fn kernel_value(&mut self, kernel: &Kernel, depth: u8) -> Expr {
        let ty = kernel.ty;
        let value = match self.rng.u8(..20) {
            0..=9 if depth > 0 => {
                let left = self.kernel_value(kernel, depth - 1);
                left.binary(self.kernel_operator(ty), self.kernel_value(kernel, depth - 1))
            }
            10 => kernel.counter.clone().cast(ty),
            11 | 12 => Expr::Literal(self.literal(ty)),
            13 | 14 => self.place(ty, Use::Read, 1).unwrap_or_else(|| kernel.total.clone()),
            15 => Expr::library(
                if ty == Type::INT { Library::Abs } else { Library::Fabs },
                [self.kernel_element(kernel)],
            ),
            _ => self.kernel_element(kernel),
        };
        Expr::Optional(self.part(), self.literal(ty), value.into())
    }

    /// An object or a block that is made, used and freed within a few lines. It may still escape.
    pub(super) fn short_life(&mut self, depth: u8) -> Option<Stmt> {
        let (ty, value) = match self.reference_type(|_, ty| ty.is_class()).filter(|_| self.chance(80)) {
            Some(class) => {
                let view =
                    self.reference_type(|model, ty| model.is_subtype(class, ty)).filter(|_| self.chance(40));
                (view.unwrap_or(class), self.construction(class, 1)?)
            }
            None => {
                let ty = self.element_type().pointer();
                (ty, self.new_block(ty, SHORT_ARRAY))
            }
        };
        Some(Stmt::Block(self.scoped(|this| {
            let (declaration, name) = this.local(ty, Some(value));
            let mut block = vec![declaration];
            block.extend(this.statements(1..3, depth));
            block.push(this.show_anything());
            let end = if ty.is_pointer() { Expr::Delete(name.into()) } else { Expr::Destroy(name.into()) };
            block.push(this.optional(Stmt::Expr(end)));
            block
        })))
    }

    /// A cast of a new object to a type that it does not have, by way of one that both share.
    fn failing_cast(&mut self) -> Option<(Expr, Type)> {
        let class = self.reference_type(|_, ty| ty.is_class())?;
        let is_modern = self.is(Dialect::Modern);
        let is_allowed = |ty: Type| ty.is_class() || is_modern;
        let to = self.reference_type(|model, ty| is_allowed(ty) && !model.is_subtype(class, ty))?;
        let shared = self.reference_type(|model, ty| {
            is_allowed(ty) && model.is_subtype(class, ty) && (model.is_subtype(to, ty) || !to.is_class())
        })?;
        Some((self.construction(class, 1)?.cast(shared).cast(to), to))
    }

    /// Something that may well end in the error that the program is meant to have.
    pub(super) fn hazard(&mut self) -> Option<Stmt> {
        let (kind, _) = self.model.wanted_fault?;
        let (value, ty) = match kind {
            FaultKind::NullPointer => {
                (self.perhaps_zero(Type::INT.pointer()).index(self.small(1)), Type::INT)
            }
            FaultKind::NilReference => {
                let class = self.rng.choice(self.model.class_ids())?;
                let field = self.pick(&self.visible_fields(class))?;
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
                (self.expr(Type::INT, 2).binary(Binary::Add, Expr::Input(None)), Type::INT)
            }
            FaultKind::MissingReturn => return None,
        };
        // A check must fire even when nothing uses the value.
        Some(if self.chance(30) { Stmt::Expr(value) } else { self.show(value, ty) })
    }

    fn perhaps_zero(&mut self, ty: Type) -> Expr {
        Expr::Conditional(
            [self.expr(Type::BOOL, 1), Expr::Literal(Literal::zero(ty)), self.expr(ty, 1)].into(),
        )
    }

    /// A base case, some work, and then a tail call, an accumulation, or two calls.
    pub(super) fn recursion(&mut self, function: FuncId) -> Vec<Stmt> {
        let remaining = Expr::Variable(self.model[function].parameters[0]);
        let is_done = remaining.clone().binary(Binary::Less, Expr::int(self.rng.i64(1..3)));
        let base = Stmt::If(is_done, vec![self.return_statement()], Vec::new());
        let mut body = vec![self.optional(base)];
        body.extend(self.statements(0..3, 1));
        let again = |this: &mut Builder, less| {
            let mut arguments = this.arguments(function, 1);
            arguments[0] = remaining.clone().binary(Binary::Subtract, Expr::int(less));
            Expr::Call(Callee::Named(function), arguments)
        };
        let call = again(self, 1);
        let last = match (self.model[function].result, self.rng.u8(..4)) {
            (None, 0 | 1) => Stmt::Expr(call),
            (None, _) => {
                Stmt::Block(vec![Stmt::Expr(call), self.show_anything(), Stmt::Expr(again(self, 2))])
            }
            (Some(ty @ (Type::INT | Type::DOUBLE)), shape @ 1..) => {
                let op = self.kernel_operator(ty);
                Stmt::Return(Some(match shape {
                    1 => self.expr(ty, 1).binary(op, call),
                    2 => call.binary(op, self.expr(ty, 1)),
                    _ => call.binary(op, again(self, 2)),
                }))
            }
            (Some(_), _) => Stmt::Return(Some(call)),
        };
        body.push(self.optional(last));
        body
    }
}
