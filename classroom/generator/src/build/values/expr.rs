//! Builds expressions that give values, or that get something out of them.

use crate::build::Builder;
use crate::build::expr::COMPARISONS;
use crate::build::place::Use;
use crate::model::{DataId, FaultKind, Type};
use crate::syntax::{Binary, Expr, Hole, Literal};

impl Builder {
    /// An expression of any type that needs 2027.
    pub(in crate::build) fn by_way_of_values(&mut self, ty: Type, depth: u8) -> Option<Expr> {
        match self.rng.u8(..20) {
            0..=2 => self.extraction(ty, depth),
            3..=5 => self.call_of_value(Some(ty), depth),
            6 | 7 => self.generic_call_for(ty, depth),
            8 | 9 => Some(self.switch_expression(ty, depth)),
            10 => self.unboxed(ty, depth),
            11 | 12 if self.focus().is_some() => {
                Some(self.disturbance(depth).binary(Binary::Comma, self.expr(ty, depth)))
            }
            13 | 14 if ty == Type::INT => Some(self.sequence(depth).length()),
            13..=16 if ty == Type::BOOL => self.value_test(depth),
            _ => self.prelude_result(ty, depth),
        }
    }

    /// What only this value type has.
    pub(in crate::build) fn value_operation(&mut self, ty: Type, depth: u8) -> Option<Expr> {
        let is_array = self.model.element(ty).is_some();
        Some(match self.rng.u8(..10) {
            _ if ty == Type::ANY => self.boxed(depth).cast(ty),
            0..=2 if self.model.signature(ty).is_some() => self.function_name(ty)?,
            _ if self.model.signature(ty).is_some() => self.lambda(ty, true, depth),
            5 | 6 if self.model.element(ty) == Some(Type::ENUM) => Expr::Members,
            5 | 6
                if ty == Type::STRING
                    && self.model.features.string_enum
                    && !self.model.members.is_empty() =>
            {
                Expr::MemberValue(self.expr(Type::ENUM, depth).into())
            }
            0 if is_array || ty == Type::STRING => self.slice(ty, depth),
            1..=4 if ty == Type::STRING => self.interpolation(depth),
            _ if ty == Type::STRING => {
                let (text, (other, _)) = (self.expr(ty, depth), self.printable(depth));
                if self.chance(70) {
                    text.binary(Binary::Add, other)
                } else {
                    other.implicit(Type::STRING).binary(Binary::Add, text)
                }
            }
            1 | 2 if is_array => self.expr(ty, depth).binary(Binary::Add, self.expr(ty, depth)),
            3 if is_array => self.expr(ty, depth).binary(Binary::Multiply, self.count()),
            0..=6 if self.model.data(ty) == Some(DataId::RANGE) => self.range(depth),
            _ => self.composition(ty, depth)?,
        })
    }

    pub(in crate::build) fn range(&mut self, depth: u8) -> Expr {
        self.disguised(-1..2).binary(Binary::Range, self.small(depth))
    }

    /// How often to repeat something.
    pub(in crate::build) fn count(&mut self) -> Expr {
        if self.risks(FaultKind::NegativeArraySize) { self.disguised(-2..0) } else { self.disguised(0..4) }
    }

    /// One of the palette's array types, with its element, which suits.
    pub(in crate::build) fn array_type(&mut self, suits: impl Fn(Type) -> bool) -> Option<(Type, Type)> {
        let arrays = self
            .palette
            .iter()
            .filter_map(|&ty| Some((ty, self.model.element(ty).filter(|&element| suits(element))?)));
        self.pick(&arrays.collect::<Vec<_>>())
    }

    fn sequence(&mut self, depth: u8) -> Expr {
        let ty = self.array_type(|_| true).filter(|_| self.chance(70)).map_or(Type::STRING, |(ty, _)| ty);
        self.expr(ty, depth)
    }

    fn slice(&mut self, ty: Type, depth: u8) -> Expr {
        let subject = self.expr(ty, depth);
        let bounds = match self.rng.u8(..3) {
            0 => [Some(self.quiet_index(&subject)), None],
            1 => [None, Some(self.quiet_index(&subject).plus(1))],
            _ => [Some(self.quiet_index(&subject)), Some(Expr::int(self.rng.i64(1..3)))],
        };
        Expr::Slice(subject.into(), bounds.into())
    }

    /// Something that has a text, and its type.
    pub(in crate::build) fn printable(&mut self, depth: u8) -> (Expr, Type) {
        let ty = self.attempt(&[
            (10, &|this| Some(this.value_type())),
            (9, &|this| Some(this.simple_type())),
            (1, &|this| this.reference_type(|_, _| true)),
        ]);
        (self.expr(ty, depth), ty)
    }

    pub(in crate::build) fn interpolation(&mut self, depth: u8) -> Expr {
        let hole = |this: &mut Builder| {
            let (value, ty) = this.printable(depth);
            this.hole(value, ty)
        };
        Expr::Interpolation((0..self.rng.u8(1..4)).map(|_| hole(self)).collect())
    }

    pub(in crate::build) fn hole(&mut self, value: Expr, ty: Type) -> Hole {
        let width = if self.chance(25) { self.one_of([-7, -2, 1, 4, 12]) } else { 0 };
        Hole {
            before: self.one_of(["", " ", " ", "=", " {", " } "]),
            value,
            width,
            pads_with_zeros: width > 0 && ty.is_whole_number() && self.rng.bool(),
            decimals: (ty == Type::DOUBLE && self.rng.bool()).then(|| self.rng.usize(..5)),
        }
    }

    fn unboxed(&mut self, ty: Type, depth: u8) -> Option<Expr> {
        let can_be_held = ty != Type::ANY
            && !ty.is_pointer()
            && self.model.signature(ty).is_none()
            && !self.model.is_open(ty);
        (can_be_held && self.palette.contains(&Type::ANY))
            .then(|| Expr::Unboxed(ty, self.expr(Type::ANY, depth).into()))
    }

    fn value_test(&mut self, depth: u8) -> Option<Expr> {
        let ty = self.value_type();
        if ty == Type::ANY && self.chance(70) {
            return Some(Expr::InstanceOf(self.expr(ty, depth).into(), self.held_type()));
        }
        self.value_comparison(ty, depth)
    }

    pub(in crate::build) fn value_comparison(&mut self, ty: Type, depth: u8) -> Option<Expr> {
        let op = if self.model.has_order(ty) {
            self.one_of(COMPARISONS)
        } else {
            self.one_of([Binary::Equal, Binary::NotEqual])
        };
        if ty == Type::ANY || self.model.signature(ty).is_some() {
            return Some(self.place(ty, Use::Read, depth)?.binary(op, Expr::Literal(Literal::Nil)));
        }
        self.model.is_comparable(ty).then(|| self.expr(ty, depth).binary(op, self.expr(ty, depth)))
    }
}
