//! The body of a loop over arrays: plain arithmetic, of the kind that runs on vectors.

use crate::build::expr::COMPARISONS;
use crate::build::place::Use;
use crate::build::{Builder, SHORT_ARRAY};
use crate::model::Type;
use crate::syntax::{Binary, Expr, Library, Stmt};

/// How far an index may lie past the position.
pub(super) const MAX_SKEW: i64 = 1;

/// What the body works with.
pub(super) struct Kernel {
    pub(super) element: Type,
    pub(super) pointers: Vec<Expr>,
    /// The index of this pass: the counter, or the counter and a bias.
    pub(super) position: Expr,
    pub(super) total: Expr,
    /// A variable that leaves the position as it is, or makes it 0, when they are multiplied.
    pub(super) stride: Expr,
}

/// The type in which elements are added up.
pub(super) fn arithmetic_type(element: Type) -> Type {
    if element == Type::CHAR { Type::INT } else { element }
}

impl Kernel {
    pub(super) fn load(&self, element: Expr) -> Expr {
        if self.element == Type::CHAR { element.cast(Type::INT) } else { element }
    }
}

impl Builder {
    pub(super) fn kernel_statement(&mut self, kernel: &Kernel) -> Stmt {
        let (element, value, total) =
            (self.kernel_element(kernel), self.kernel_value(kernel, 2), kernel.total.clone());
        let is_byte = kernel.element == Type::CHAR;
        let statement = match self.rng.u8(..12) {
            0..=3 if is_byte => Stmt::Expr(element.assign(Expr::Literal(self.literal(Type::CHAR)))),
            0 | 4 | 5 if is_byte || self.chance(30) => {
                Stmt::Expr(element.assign(self.kernel_element(kernel)))
            }
            6 | 7 if is_byte => Stmt::Expr(element.assign(value.cast(Type::CHAR))),
            0..=4 => Stmt::Expr(element.assign(value)),
            5..=7 => Stmt::Expr(element.update(self.kernel_operator(kernel.element), value)),
            8 | 9 => {
                Stmt::Expr(total.update(self.one_of([Binary::Add, Binary::Add, Binary::Subtract]), value))
            }
            10 => {
                let element = kernel.load(element);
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
        let position = kernel.position.clone();
        pointer.index(match self.rng.u8(..12) {
            0 => Expr::int(self.rng.i64(0..SHORT_ARRAY as i64)),
            1 | 2 => position.binary(Binary::Add, Expr::int(MAX_SKEW)),
            3 | 4 => position.binary(Binary::Multiply, kernel.stride.clone()),
            _ => position,
        })
    }

    pub(super) fn kernel_operator(&mut self, ty: Type) -> Binary {
        if self.chance(30) {
            self.operator(ty)
        } else {
            self.one_of([Binary::Add, Binary::Subtract, Binary::Multiply])
        }
    }

    fn kernel_value(&mut self, kernel: &Kernel, depth: u8) -> Expr {
        let ty = arithmetic_type(kernel.element);
        let element = kernel.load(self.kernel_element(kernel));
        let value = match self.rng.u8(..21) {
            0..=9 if depth > 0 => {
                let left = self.kernel_value(kernel, depth - 1);
                left.binary(self.kernel_operator(ty), self.kernel_value(kernel, depth - 1))
            }
            10 => kernel.position.clone().cast(ty),
            11 | 12 => Expr::Literal(self.literal(ty)),
            13 | 14 => self.place(ty, Use::Read, 1).unwrap_or_else(|| kernel.total.clone()),
            15 => Expr::library(if ty == Type::INT { Library::Abs } else { Library::Fabs }, [element]),
            // The least or the greatest of two.
            16 => {
                let other = kernel.load(self.kernel_element(kernel));
                let test = element.clone().binary(self.one_of(COMPARISONS), other.clone());
                Expr::Conditional([test, element, other].into())
            }
            _ => element,
        };
        self.optional_operand(value, ty)
    }
}
