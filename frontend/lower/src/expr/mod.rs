//! Expressions that give one scalar.
//!
//! Each operator writes a new temporary, as in the thesis. An operand is left as the name of a variable for
//! as long as nothing can change that variable; see `place::keep`.
//!
//! ```text
//! a + b * c        $1 := b * c;  $2 := a + $1
//! ```

pub(crate) mod call;
mod checks;
mod condition;
mod destroy;
mod foreign;
mod place;

use oedc_check::typed::{self, Base, ExprId, ExprKind};
use oedc_quads::{
    BinaryOp, Check, Comparison, Condition, Const, Op, Operand, Place, Repr, Type, UnaryOp, arith,
};
use oedc_syntax::{Span, with_stack};

use crate::analysis::changes::is_step;

use crate::state::{Builder, Location, Recipe, address};
use crate::values::paths::Access;

/// The value of a `void` call, which nothing reads.
pub(crate) const NOTHING: Operand = Operand::Const(Const::Bool(false));

impl Builder<'_, '_> {
    /// Evaluates an expression. The operand may name a variable: see [`Builder::keep`].
    pub(crate) fn value(&mut self, id: ExprId) -> Operand {
        with_stack(|| self.value_on_this_stack(id))
    }

    fn value_on_this_stack(&mut self, id: ExprId) -> Operand {
        let expr = &self.source.exprs[id];
        let (at, ty) = (expr.at, self.unit.ty(expr.ty));
        match expr.kind {
            _ if is_step(self.source, id) => self.read(id).leaves[0],
            ExprKind::Address(part) if is_step(self.source, part) => {
                self.address_of_part(at, part, Access::Change)
            }
            ExprKind::Yield(place) => self.yield_element(at, place),
            ExprKind::Modify { target, old, value } => self.modify(at, target, old, value).leaves[0],
            ExprKind::Assign { target, value } if is_step(self.source, target) => {
                self.assign(at, target, value).leaves[0]
            }
            ExprKind::AssignParts { ref targets, value } => {
                self.assign_parts(at, targets, value);
                NOTHING
            }
            ExprKind::Length(sequence) => self.read_leaf(at, sequence, 1),
            ExprKind::Tag(value) => self.read_leaf(at, value, 0),
            ExprKind::Release { any, is_checked } => self.held_object(at, any, expr.ty, is_checked),
            ExprKind::Invalid => unreachable!("a program with errors is not lowered"),
            ExprKind::Const(constant) => Operand::Const(constant),
            ExprKind::Null => Operand::Const(Const::zero(ty)),
            ExprKind::This => self.this().into(),
            ExprKind::Variable(_)
            | ExprKind::Field { .. }
            | ExprKind::Through { .. }
            | ExprKind::Deref(_)
            | ExprKind::Element { .. } => Operand::Read(self.accessed(id)),
            ExprKind::Address(place) => {
                let pointer = address(self.place(place));
                self.copy(at, pointer).into()
            }
            ExprKind::Unary(op, operand) => {
                let operand = self.value(operand);
                self.compute(at, ty, |to| Op::Unary { op, operand, to }).into()
            }
            ExprKind::Binary(op, left, right) => {
                let (left, right) = self.pair(at, left, right);
                self.arithmetic(at, op, left, right)
            }
            ExprKind::Compare(..)
            | ExprKind::Not(_)
            | ExprKind::And(..)
            | ExprKind::Or(..)
            | ExprKind::InstanceOf(..)
            | ExprKind::Holds(..) => self.truth(id),
            ExprKind::Comma(first, second) => {
                self.discard(first);
                self.value(second)
            }
            ExprKind::Conditional { condition, then, otherwise } => {
                let result = self.temporary(ty);
                self.choose(condition, [then, otherwise], |builder, arm| {
                    builder.store(at, arm, Place::Local(result))
                });
                result.into()
            }
            ExprKind::Assign { target, value } => {
                let place = self.accessed(target);
                let place = self.keep_place(at, place, self.unit.effects[value]);
                self.store(self.source.exprs[target].at, value, place);
                Operand::Read(place)
            }
            ExprKind::Update { op, target, value, yields_old } => {
                self.update(at, op, target, value, yields_old)
            }
            ExprKind::Convert(_) | ExprKind::Downcast(_) => {
                let value = self.unconverted(id);
                self.convert(at, value, ty)
            }
            ExprKind::PointerCast(operand) => self.pointer_cast(at, operand, ty),
            ExprKind::As(object) => self.cast_or_nil(at, object, ty),
            ExprKind::EnumValue(member) => self.enum_value(at, member),
            ExprKind::EnumName(member) => {
                let (recipe, ordinal) = (Recipe::EnumName(self.enum_of(member)), self.value(member));
                self.call_recipe(at, recipe, vec![ordinal], &[ty])[0]
            }
            ExprKind::New(count) => {
                let count = self.value(count);
                if !matches!(count, Operand::Const(Const::Int(0..))) {
                    self.check(at, Check::ArraySize(count));
                }
                self.compute(at, ty, |to| Op::New { count, to }).into()
            }
            ExprKind::Delete(block) => {
                let pointer = self.value(block);
                let pointer = self.release_cells(at, self.source.exprs[block].ty, pointer);
                self.emit(at, Op::Delete(pointer));
                Operand::Const(Const::Null(ty))
            }
            ExprKind::Destroy(reference) => {
                let object = self.value(reference);
                if self.source.exprs[reference].ty != typed::Type::NIL {
                    self.destroy(at, object);
                }
                Operand::Const(Const::Null(ty))
            }
            ExprKind::Throw(operand) => {
                self.throw(at, operand);
                NOTHING
            }
            ExprKind::Call { .. }
            | ExprKind::Apply { .. }
            | ExprKind::Let { .. }
            | ExprKind::Match(_)
            | ExprKind::Primitive(..) => self.results_of(id).first().copied().unwrap_or(NOTHING),
            _ => unreachable!("the other expressions give values"),
        }
    }

    /// Before a block is deleted, releases the values in its cells. Gives the pointer, as it was.
    fn release_cells(&mut self, at: Span, ty: typed::Type, pointer: Operand) -> Operand {
        let Some(cell) = ty.pointee().filter(|&cell| self.unit.is_counted(cell)) else { return pointer };
        let first = self.copy(at, pointer);
        self.unless_is(at, first.into(), Comparison::Equal, 0, |builder| {
            let count = builder.compute(at, Type::INT, |to| Op::Extent { pointer: first.into(), to });
            builder.release_at(at, cell, &Location::Place(Place::Deref(first)), Some(count.into()));
        });
        first.into()
    }

    /// Evaluates an expression for its effects and its checks.
    pub(crate) fn discard(&mut self, id: ExprId) {
        let expr = &self.source.exprs[id];
        with_stack(|| match expr.kind {
            ExprKind::Update { op, target, value, .. } => {
                self.update(expr.at, op, target, value, false);
            }
            ExprKind::Comma(first, second) => [first, second].into_iter().for_each(|part| self.discard(part)),
            ExprKind::Conditional { condition, then, otherwise } => {
                self.choose(condition, [then, otherwise], Self::discard)
            }
            ExprKind::Extend { target, value, function } => _ = self.extend(id, target, value, function),
            _ => {
                let held = self.evaluate(id);
                self.drop_held(expr.at, &held);
            }
        });
    }

    /// Evaluates two operands, from left to right.
    pub(crate) fn pair(&mut self, at: Span, left: ExprId, right: ExprId) -> (Operand, Operand) {
        let left = self.value(left);
        (self.keep(at, left, self.unit.effects[right]), self.value(right))
    }

    pub(crate) fn arithmetic(&mut self, at: Span, op: BinaryOp, left: Operand, right: Operand) -> Operand {
        let ty = self.type_of(left);
        Operand::from(match (ty.repr(), self.type_of(right).repr()) {
            (Repr::Pointer, Repr::Pointer) => {
                self.compute(at, Type::INT, |to| Op::Distance { left, right, to })
            }
            (Repr::Pointer, _) => {
                let index = match op {
                    BinaryOp::Add => right,
                    _ => self
                        .compute(at, Type::INT, |to| Op::Unary { op: UnaryOp::Negate, operand: right, to })
                        .into(),
                };
                self.compute(at, ty, |to| Op::Index { base: left, index, to })
            }
            (Repr::Char, _) => {
                let wide = self.convert(at, left, Type::INT);
                let sum = self.arithmetic(at, op, wide, right);
                return self.convert(at, sum, ty);
            }
            (repr, _) => {
                if matches!(repr, Repr::Int | Repr::Long)
                    && op.divides()
                    && !matches!(right, Operand::Const(Const::Int(divisor) | Const::Long(divisor)) if divisor != 0)
                {
                    self.check(at, Check::Divisor(right));
                }
                self.compute(at, ty, |to| Op::Binary { op, left, right, to })
            }
        })
    }

    fn update(&mut self, at: Span, op: BinaryOp, target: ExprId, value: ExprId, yields_old: bool) -> Operand {
        if is_step(self.source, target) {
            let (old, new) = self.update_part(at, op, target, value);
            return if yields_old { old } else { new };
        }
        let (place, later) = (self.accessed(target), self.unit.effects[value]);
        let place = self.keep_place(at, place, later);
        let old = if yields_old {
            self.copy(at, Operand::Read(place)).into()
        } else {
            self.keep(at, Operand::Read(place), later)
        };
        let value = self.value(value);
        let new = self.arithmetic(at, op, old, value);
        self.emit(self.source.exprs[target].at, Op::Copy { from: new, to: place });
        if yields_old { old } else { new }
    }

    /// Evaluates and checks an expression, but leaves its last conversion, if any, to the caller.
    pub(crate) fn unconverted(&mut self, id: ExprId) -> Operand {
        let expr = &self.source.exprs[id];
        match (&expr.kind, expr.ty.as_reference()) {
            (&ExprKind::Convert(operand), _)
                if matches!(self.source.exprs[operand].ty.base, Base::Nil | Base::Null) =>
            {
                self.discard(operand);
                Operand::Const(Const::Null(self.unit.ty(expr.ty)))
            }
            (&ExprKind::Convert(operand), _) => self.value(operand),
            (&ExprKind::Downcast(operand), Some(to)) => {
                let object = self.value(operand);
                self.check(expr.at, Check::Downcast(object, to));
                object
            }
            _ => self.value(id),
        }
    }

    pub(crate) fn convert(&mut self, at: Span, from: Operand, ty: Type) -> Operand {
        let folded = match from {
            Operand::Const(Const::Null(_)) => Some(Const::Null(ty)),
            Operand::Const(value) => arith::convert(self.source.target.int_bits, value, ty.repr()),
            _ => None,
        };
        match folded {
            Some(constant) => Operand::Const(constant),
            None if self.type_of(from).is_like(ty) => from,
            None => self.compute(at, ty, |to| Op::Convert { from, to }).into(),
        }
    }

    /// Zero and `NULL` correspond. Any other pointer gives 1, and any other number a pointer just past
    /// an empty string, so that the interpreter objects if it is followed.
    fn pointer_cast(&mut self, at: Span, operand: ExprId, ty: Type) -> Operand {
        let (value, [other, end]) = (self.value(operand), self.labels());
        let zero = Operand::Const(Const::zero(self.type_of(value)));
        let result = self.copy(at, Operand::Const(Const::zero(ty)));
        self.branch(at, Condition::Compare(Comparison::Equal, value, zero), end, other);
        self.link(Op::Label(other));
        let mut from = Operand::int(1);
        if ty.repr() == Repr::Pointer {
            let strings = &mut self.unit.program.strings;
            let empty = *self.unit.nowhere.get_or_insert_with(|| strings.push(Vec::new()));
            from = self.arithmetic(at, BinaryOp::Add, Operand::Const(Const::String(empty)), from);
        }
        let from = self.convert(at, from, ty);
        self.emit(at, Op::Copy { from, to: Place::Local(result) });
        self.link(Op::Label(end));
        result.into()
    }

    fn cast_or_nil(&mut self, at: Span, object: ExprId, ty: Type) -> Operand {
        let (object, [fits, end]) = (self.value(object), self.labels());
        let result = self.copy(at, Operand::Const(Const::Null(ty)));
        let tested = ty.as_reference().expect("`as` names a class or an interface");
        self.branch(at, Condition::InstanceOf(object, tested), fits, end);
        self.link(Op::Label(fits));
        let from = self.convert(at, object, ty);
        self.emit(at, Op::Copy { from, to: Place::Local(result) });
        self.link(Op::Label(end));
        result.into()
    }

    pub(crate) fn enum_of(&self, member: ExprId) -> typed::EnumId {
        let Base::Enum(id) = self.source.exprs[member].ty.base else {
            unreachable!("only an enum has a value and a name")
        };
        id
    }

    /// An enum is held as the number of its member, so that zeroed memory holds the first.
    fn enum_value(&mut self, at: Span, member: ExprId) -> Operand {
        let (id, index) = (self.enum_of(member), self.value(member));
        let values = || self.source.enums[id].members.iter().map(|&(_, value)| value);
        let tables = &mut self.unit.program.tables;
        let is_plain = || values().zip(0..).all(|(value, ordinal)| value == ordinal);
        match *self
            .unit
            .enum_tables
            .entry(id)
            .or_insert_with(|| (!is_plain()).then(|| tables.push(values().collect())))
        {
            Some(table) => self.look_up(at, table, index),
            None => index,
        }
    }
}
