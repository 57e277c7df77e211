//! Builds expressions of a given static type.

use std::ops::Range;

use super::place::Use;
use super::{Builder, SHORT_ARRAY};
use crate::Dialect;
use crate::model::{FaultKind, Type};
use crate::syntax::{Binary, Conversion, Expr, Library, Literal, Reading, Unary};

const ARITHMETIC: [Binary; 4] = [Binary::Add, Binary::Subtract, Binary::Multiply, Binary::Divide];
const BITWISE: [Binary; 6] = [
    Binary::BitAnd,
    Binary::BitOr,
    Binary::BitXor,
    Binary::ShiftLeft,
    Binary::ShiftRight,
    Binary::ShiftUnsigned,
];
pub(super) const COMPARISONS: [Binary; 6] = [
    Binary::Equal,
    Binary::NotEqual,
    Binary::Less,
    Binary::LessOrEqual,
    Binary::Greater,
    Binary::GreaterOrEqual,
];

impl Builder {
    /// An expression of exactly this type, nested at most about `depth` deep.
    pub(super) fn expr(&mut self, ty: Type, depth: u8) -> Expr {
        let expr = if depth == 0 || self.chance(15) { self.leaf(ty) } else { self.compound(ty, depth - 1) };
        let expr = self.perhaps_tripped(expr, ty);
        if ty.is_pointer() || ty.is_reference() || matches!(expr, Expr::Literal(_)) {
            return expr;
        }
        self.optional_operand(expr, ty)
    }

    pub(super) fn optional_operand(&mut self, operand: Expr, ty: Type) -> Expr {
        Expr::Optional(self.part(), self.stand_in(ty).into(), operand.into())
    }

    /// What may be converted implicitly to this type in the modern language, and in 2005 if it is a subtype.
    pub(super) fn passable(&mut self, ty: Type, depth: u8) -> Expr {
        let from = match ty {
            Type::LONG if self.chance(25) => self.one_of([Type::INT, Type::INT, Type::CHAR]),
            Type::DOUBLE if self.chance_of_values(5) => Type::LONG,
            Type::INT if self.is_modern() && self.chance(10) => Type::CHAR,
            Type::DOUBLE if self.is_modern() && self.chance(20) => self.one_of([Type::INT, Type::CHAR]),
            _ => self.reference_type(|model, from| model.is_subtype(from, ty)).unwrap_or(ty),
        };
        if from == ty { self.expr(ty, depth) } else { self.expr(from, depth).implicit(ty) }
    }

    /// The right side of an assignment or an initialisation.
    pub(super) fn assignable(&mut self, ty: Type, depth: u8) -> Expr {
        if ty.is_value() {
            return self.expected(ty, depth);
        }
        let kind = if ty.is_pointer() { FaultKind::NullPointer } else { FaultKind::NilReference };
        if !ty.is_simple() && (self.risks(kind) || self.chance(3)) {
            return Expr::Literal(Literal::zero(ty));
        }
        let from = match ty {
            _ if self.is(Dialect::Edsger) || self.chance(85) => None,
            Type::INT => Some(Type::CHAR),
            Type::DOUBLE => Some(Type::INT),
            _ => self
                .reference_type(|model, from| ty.is_class() && from.is_class() && model.is_subtype(ty, from)),
        };
        match from {
            Some(from) => self.expr(from, depth).implicit(ty),
            None => self.passable(ty, depth),
        }
    }

    /// Favours the edges of each type.
    pub(super) fn literal(&mut self, ty: Type) -> Literal {
        let max = self.model.max_int();
        match ty {
            Type::BOOL => Literal::Bool(self.rng.bool()),
            Type::CHAR => Literal::Char(self.one_of([0, 1, b'\n', b'0', b'a', b'b', b'z', 127, 128, 255])),
            Type::INT => Literal::Int(match self.rng.u8(..12) {
                0 => self.one_of([max, -max - 1, max - 1, -max]),
                1 => self.model.wrap(self.rng.i64(..)),
                2 => (1 << self.rng.u32(..self.model.config.int_bits - 1)) - self.rng.i64(0..2),
                3 => self.one_of([127, 128, 255, 256, -128, 1000, -1]),
                _ => self.rng.i64(-4..13),
            }),
            Type::LONG => Literal::Long(match self.rng.u8(..8) {
                0 => self.one_of([i64::MAX, i64::MIN, max, -max - 1]),
                1 | 2 => self.rng.i64(..) >> self.rng.u32(..48),
                3 => (1 << self.rng.u32(..63)) - self.rng.i64(0..2),
                _ => self.rng.i64(-4..13),
            }),
            Type::DOUBLE => Literal::Double(match self.rng.u8(..8) {
                0 => self.one_of([max as f64, -(max as f64) - 1.5, 1e16, -1e19, 1e-7, -0.0]),
                1 | 2 => self.rng.i32(-9999..9999) as f64 / 100.0,
                _ => self.rng.i32(-12..20) as f64 / 4.0,
            }),
            _ => Literal::Member(self.rng.usize(..self.model.members.len())),
        }
    }

    /// A literal, or something from the input.
    pub(super) fn constant(&mut self, ty: Type) -> Expr {
        match self.literal(ty) {
            number @ (Literal::Int(_) | Literal::Double(_)) if self.chance(15) => {
                Expr::Read(Reading::Number(number))
            }
            Literal::Char(_) if self.chance(15) => self.any_character(),
            literal => Expr::Literal(literal),
        }
    }

    /// An `int` in a range, which the compiler may or may not be able to see.
    pub(super) fn disguised(&mut self, range: Range<i64>) -> Expr {
        let number = self.rng.i64(range);
        self.disguised_as(number)
    }

    pub(super) fn disguised_as(&mut self, number: i64) -> Expr {
        if self.chance(50) { Expr::hidden(number) } else { Expr::int(number) }
    }

    fn leaf(&mut self, ty: Type) -> Expr {
        if ty.is_value() {
            return self.value_leaf(ty);
        }
        if ty.is_simple() {
            return self
                .named(ty, Use::Read)
                .filter(|_| self.chance(70))
                .unwrap_or_else(|| self.constant(ty));
        }
        if ty.is_pointer() {
            return self.named(ty, Use::Read).unwrap_or_else(|| self.new_block(ty, SHORT_ARRAY));
        }
        let mut objects: Vec<(Option<_>, Type)> =
            self.named_variables().into_iter().map(|id| (Some(id), self.model[id].value_type())).collect();
        objects.extend(self.context.class.map(|class| (None, Type::class(class))));
        objects.retain(|&(_, from)| self.model.is_subtype(from, ty));
        match self.pick(&objects).map(|(id, from)| (id.map_or(Expr::This, Expr::Variable), from)) {
            Some((object, from)) if from == ty => object,
            Some((object, _)) => object.cast(ty),
            None => Expr::Literal(Literal::Nil).cast(ty),
        }
    }

    pub(super) fn new_block(&mut self, pointer: Type, length: usize) -> Expr {
        let count =
            if self.risks(FaultKind::NegativeArraySize) { -3..1 } else { length as i64..length as i64 + 3 };
        Expr::New(pointer.pointee(), self.disguised(count).into())
    }

    fn compound(&mut self, ty: Type, depth: u8) -> Expr {
        if !ty.is_pointer()
            && self.chance_of_values(40)
            && let Some(expr) = self.by_way_of_values(ty, depth)
        {
            return expr;
        }
        if self.model.features.operators
            && self.chance(20)
            && let Some(expr) = self.by_way_of_operator(ty, depth)
        {
            return expr;
        }
        self.attempt(&[
            (20, &|this| this.specific(ty, depth)),
            (8, &|this| this.place(ty, Use::Read, depth + 1)),
            (4, &|this| this.mutation(ty, depth)),
            (5, &|this| match this.call(|result| result == Some(ty), depth)? {
                (call, result) if result == Some(ty) => Some(call),
                (call, _) => Some(call.cast(ty)),
            }),
            (3, &|this| {
                this.super_call(depth).filter(|(_, result)| *result == Some(ty)).map(|(call, _)| call)
            }),
            (2, &|this| {
                let mut operands =
                    [this.expr(Type::BOOL, depth), this.expr(ty, depth), this.passable(ty, depth)];
                operands.swap(1, this.rng.usize(1..3));
                Some(Expr::Conditional(operands.into()))
            }),
            (1, &|this| Some(this.effect(depth).binary(Binary::Comma, this.expr(ty, depth)))),
        ])
    }

    /// An assignment or an increment.
    pub(super) fn mutation(&mut self, ty: Type, depth: u8) -> Option<Expr> {
        let target = self.place(ty, Use::Write, depth + 1)?;
        Some(self.mutation_of(target, ty, depth))
    }

    pub(super) fn mutation_of(&mut self, target: Expr, ty: Type, depth: u8) -> Expr {
        if ty.is_value() {
            return self.value_mutation(target, ty, depth);
        }
        let is_number = ty.is_whole_number() || ty == Type::DOUBLE;
        let can_step = is_number || ty.is_pointer() || (ty == Type::CHAR && self.is_modern());
        match self.rng.u8(..10) {
            0..=1 if can_step => target.step(self.one_of([1, 1, -1]), self.rng.bool()),
            2..=5 if is_number => {
                let op = self.operator(ty);
                target.update(op, self.mixed(if op.is_shift() { Type::INT } else { ty }, depth))
            }
            2 if ty.is_pointer() => target.update(Binary::Add, self.small(depth)),
            _ => target.assign(self.assignable(ty, depth)),
        }
    }

    pub(super) fn operator(&mut self, ty: Type) -> Binary {
        match self.rng.u8(..10) {
            0..=2 if ty.is_whole_number() && self.is_modern() => self.one_of(BITWISE),
            3 if ty.is_whole_number() => Binary::Remainder,
            4 | 5 => Binary::Add,
            _ => self.one_of(ARITHMETIC),
        }
    }

    /// An operand beside one of this type.
    fn mixed(&mut self, ty: Type, depth: u8) -> Expr {
        if ty == Type::DOUBLE && !self.is(Dialect::Edsger) && self.chance(20) {
            return self.expr(Type::INT, depth).implicit(ty);
        }
        self.passable(ty, depth)
    }

    fn operation(&mut self, op: Binary, ty: Type, depth: u8) -> Expr {
        if ty == Type::LONG && op.is_shift() {
            return self.expr(ty, depth).binary(op, self.expr(Type::INT, depth));
        }
        let (exact, mixed) = (self.expr(ty, depth), self.mixed(ty, depth));
        if self.rng.bool() { exact.binary(op, mixed) } else { mixed.binary(op, exact) }
    }

    fn specific(&mut self, ty: Type, depth: u8) -> Option<Expr> {
        match ty {
            Type::INT | Type::LONG | Type::DOUBLE => Some(self.number(ty, depth)),
            Type::BOOL => Some(self.condition(depth)),
            Type::CHAR if self.chance(25) => Some(Expr::library(Library::Chr, [self.expr(Type::INT, depth)])),
            Type::CHAR => self.conversion(ty, depth),
            _ if ty.is_pointer() => self.pointer(ty, depth),
            _ if ty.is_value() => self.value_operation(ty, depth),
            _ if ty.is_reference() => self.reference(ty, depth),
            _ => None,
        }
    }

    fn conversion(&mut self, to: Type, depth: u8) -> Option<Expr> {
        let from = if self.chance_of_values(25) {
            Type::LONG
        } else {
            self.one_of([Type::BOOL, Type::CHAR, Type::INT, Type::DOUBLE])
        };
        let is_allowed = from != to && !(self.is(Dialect::Original) && [from, to].contains(&Type::BOOL));
        is_allowed.then(|| self.expr(from, depth).cast(to))
    }

    fn number(&mut self, ty: Type, depth: u8) -> Expr {
        let if_int = (ty == Type::INT).then_some(());
        self.attempt(&[
            (28, &|this| {
                let op = this.operator(ty);
                Some(this.operation(op, ty, depth))
            }),
            (2, &|this| Some(Expr::Unary(Unary::Negate, this.expr(ty, depth).into()))),
            (1, &|this| {
                (ty.is_whole_number() && this.is_modern())
                    .then(|| Expr::Unary(Unary::Complement, this.expr(ty, depth).into()))
            }),
            (6, &|this| this.conversion(ty, depth)),
            (3, &|this| {
                let (function, parameter) = match ty {
                    Type::LONG => return None,
                    Type::DOUBLE => (this.one_of([Library::Fabs, Library::Sqrt]), ty),
                    _ => this.one_of([
                        (Library::Abs, ty),
                        (Library::Trunc, Type::DOUBLE),
                        (Library::Round, Type::DOUBLE),
                        (Library::Ord, Type::CHAR),
                        (Library::Strlen, Type::CHAR.pointer()),
                    ]),
                };
                Some(Expr::library(function, [this.expr(parameter, depth)]))
            }),
            (1, &|this| {
                if_int?;
                let (left, mut right) = (this.text(depth), this.text(depth));
                // Beside a `string`, the left one might be copied before the right one changes it.
                if this.is(Dialect::Values) && matches!(right, Expr::MemberName(_)) {
                    right = right.cast(Type::CHAR.pointer());
                }
                Some(Expr::library(Library::Strcmp, [left, right]))
            }),
            (1, &|this| {
                if_int.and(this.model.members.first()).filter(|_| !this.model.features.string_enum)?;
                Some(Expr::MemberValue(this.expr(Type::ENUM, depth).into()))
            }),
            (1, &|this| {
                if_int.and(this.if_modern())?;
                let [left, right] = this.neighbours(depth)?;
                Some(left.binary(Binary::Subtract, right))
            }),
        ])
    }

    /// A string to read.
    pub(super) fn text(&mut self, depth: u8) -> Expr {
        match self.rng.u8(..4) {
            0 if !self.model.members.is_empty() => Expr::MemberName(self.expr(Type::ENUM, depth).into()),
            1 => self.expr(Type::CHAR.pointer(), depth),
            _ => Expr::Text(self.one_of(["", "a", "ab", "zebra"])),
        }
    }

    /// Two pointers into one block.
    fn neighbours(&mut self, depth: u8) -> Option<[Expr; 2]> {
        let ty = self.element_type().pointer();
        let base = self.named(ty, Use::Read)?;
        Some([base.clone(), base].map(|base| base.binary(Binary::Add, self.small(depth))))
    }

    fn condition(&mut self, depth: u8) -> Expr {
        self.attempt(&[
            (12, &|this| {
                let ty = this.simple_type();
                let op = if ty == Type::ENUM { Binary::Equal } else { this.one_of(COMPARISONS) };
                Some(this.operation(op, ty, depth))
            }),
            (3, &|this| {
                let (ty, op) = (this.any_type(), this.one_of([Binary::Equal, Binary::NotEqual]));
                if ty.is_value() {
                    return this.value_comparison(ty, depth);
                }
                let zero = Expr::Literal(Literal::zero(ty));
                Some(if this.chance(30) {
                    this.expr(ty, depth).binary(op, zero)
                } else {
                    this.operation(op, ty, depth)
                })
            }),
            (1, &|this| {
                this.neighbours(depth).map(|[left, right]| left.binary(this.one_of(COMPARISONS), right))
            }),
            (5, &|this| {
                let op = this.one_of([Binary::And, Binary::Or]);
                Some(this.operation(op, Type::BOOL, depth))
            }),
            (2, &|this| Some(Expr::Unary(Unary::Not, this.expr(Type::BOOL, depth).into()))),
            (1, &|this| this.conversion(Type::BOOL, depth)),
            (4, &|this| {
                let to = this.reference_type(|_, _| true)?;
                if this.model.features.several_parents && to.is_class() && this.chance(30) {
                    let other =
                        this.reference_type(|model, ty| ty.is_class() && model.have_common_heir(ty, to))?;
                    return Some(this.expr(other, depth).binary(Binary::Equal, this.expr(to, depth)));
                }
                Some(Expr::InstanceOf(this.castable(to, depth)?.into(), to))
            }),
        ])
    }

    fn pointer(&mut self, ty: Type, depth: u8) -> Option<Expr> {
        match self.rng.u8(..10) {
            0..=3 => Some(self.expr(ty, depth).binary(Binary::Add, self.small(depth))),
            4..=7 => {
                self.place(ty.pointee(), Use::Address, depth + 1).map(|place| Expr::Address(place.into()))
            }
            8 if !self.is_tidy => Some(self.new_block(ty, SHORT_ARRAY)),
            _ => self.pointer_cast(ty, depth),
        }
    }

    /// The bytes of a number, or a pointer that has been of another type and comes back.
    fn pointer_cast(&mut self, ty: Type, depth: u8) -> Option<Expr> {
        let size = i64::from(self.model.config.int_bits / 8);
        let disguise = self.one_of([Type::CHAR, Type::INT, Type::DOUBLE, Type::BOOL, Type::INT.pointer()]);
        Some(match (ty.pointee(), disguise) {
            _ if !Type::of(ty.base).is_simple() => return None,
            (Type::CHAR, Type::CHAR | Type::INT) => self.bytes_of_number(depth),
            (Type::INT, Type::CHAR) => {
                let bytes = self.small(depth).binary(Binary::Multiply, Expr::int(size));
                self.expr(ty, depth).cast(disguise.pointer()).binary(Binary::Add, bytes).cast(ty)
            }
            _ => self.expr(ty, depth).cast(disguise.pointer()).cast(ty),
        })
    }

    fn reference(&mut self, ty: Type, depth: u8) -> Option<Expr> {
        if !self.is_tidy && self.chance(30) && !self.risks(FaultKind::InvalidDowncast) {
            return self.construction(ty, depth);
        }
        let conversion = if self.is_modern() && self.chance(25) { Conversion::As } else { Conversion::Cast };
        Some(Expr::Convert(conversion, ty, self.castable(ty, depth)?.into()))
    }

    /// A reference that may be tested against a type.
    pub(super) fn castable(&mut self, to: Type, depth: u8) -> Option<Expr> {
        let is_modern = self.is_modern();
        let from = self.reference_type(|model, from| match from.is_class() && to.is_class() {
            true => model.have_common_heir(from, to),
            false => is_modern,
        })?;
        Some(self.expr(from, depth))
    }
}
