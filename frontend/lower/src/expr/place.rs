//! L-values: forming them, keeping them, and storing into them.

use oedc_check::typed::{ExprId, ExprKind, VariableId};
use oedc_quads::{Check, Const, LocalId, LocalKind, Op, Operand, Place};
use oedc_syntax::{Span, with_stack};

use crate::Checks;
use crate::analysis::effects::Effects;
use crate::state::{Builder, Outer};

/// A pointer to a place.
pub(crate) fn address(place: Place) -> Operand {
    match place {
        Place::Deref(pointer) => pointer.into(),
        _ => Operand::Address(place),
    }
}

impl Builder<'_, '_> {
    /// Forms an l-value that is about to be read or written.
    pub(crate) fn accessed(&mut self, id: ExprId) -> Place {
        let place = self.place(id);
        if self.unit.checks == Checks::Memory && matches!(place, Place::Field(..) | Place::Deref(_)) {
            self.emit(self.source.exprs[id].at, Op::Touch(place));
        }
        place
    }

    /// Forms an l-value or an array, with its run-time checks.
    pub(crate) fn place(&mut self, id: ExprId) -> Place {
        let expr = &self.source.exprs[id];
        let (at, pointer_type) = (expr.at, expr.ty.lowered().pointer());
        with_stack(|| match expr.kind {
            ExprKind::Variable(variable) => self.variable(variable),
            ExprKind::Through { object, member } => {
                self.discard(object);
                self.place(member)
            }
            ExprKind::Field { object: reference, field } => {
                let Some(Outer::Field(field)) = self.unit.outer[field] else {
                    unreachable!("a field is an object's")
                };
                let object = self.value(reference);
                self.check_not_empty(at, reference, object);
                Place::Deref(self.compute(at, pointer_type, |to| Op::Dot { object, field, to }))
            }
            ExprKind::Deref(pointer) => {
                let value = self.value(pointer);
                self.check_not_empty(at, pointer, value);
                Place::Deref(self.in_local(at, value))
            }
            ExprKind::Element { base: pointer, index } => {
                let base = match self.source.exprs[pointer].kind {
                    ExprKind::Address(array) => address(self.place(array)),
                    _ => self.value(pointer),
                };
                let base = self.keep(at, base, self.unit.effects[index]);
                let index = self.value(index);
                self.check_not_empty(at, pointer, base);
                Place::Deref(self.compute(at, pointer_type, |to| Op::Index { base, index, to }))
            }
            _ => unreachable!("the checker allows no other l-value"),
        })
    }

    pub(crate) fn variable(&self, id: VariableId) -> Place {
        match self.unit.outer[id] {
            Some(Outer::Static(place)) => place,
            Some(Outer::Field(field)) => Place::Field(self.this(), field),
            None => self.places[&id],
        }
    }

    /// Checks that the value of an expression is not `nil` or `NULL`, unless its form shows that.
    pub(crate) fn check_not_empty(&mut self, at: Span, id: ExprId, value: Operand) {
        let expr = &self.source.exprs[id];
        match expr.kind {
            ExprKind::This | ExprKind::Address(_) | ExprKind::Const(Const::String(_)) => {}
            _ if expr.ty.is_pointer() => self.check(at, Check::NotNull(value)),
            _ => self.check(at, Check::NotNil(value)),
        }
    }

    fn in_local(&mut self, at: Span, value: Operand) -> LocalId {
        match value {
            // In a listing `[x]` for a `byref` parameter would read as the parameter itself.
            Operand::Read(Place::Local(local)) if self.function.locals[local].kind != LocalKind::ByRef => {
                local
            }
            _ => self.copy(at, value),
        }
    }

    /// An operand that still has this value after code with the given effects has run.
    pub(crate) fn keep(&mut self, at: Span, operand: Operand, later: Effects) -> Operand {
        match operand {
            Operand::Read(place) if self.may_change(place, later) => self.copy(at, operand).into(),
            Operand::Address(place) => Operand::Address(self.keep_place(at, place, later)),
            _ => operand,
        }
    }

    /// A place that is still the same one after code with the given effects has run.
    pub(crate) fn keep_place(&mut self, at: Span, place: Place, later: Effects) -> Place {
        match place {
            Place::Deref(pointer) if self.may_change(Place::Local(pointer), later) => {
                Place::Deref(self.copy(at, pointer.into()))
            }
            _ => place,
        }
    }

    fn may_change(&self, place: Place, effects: Effects) -> bool {
        match place {
            Place::Local(local) if !self.aliased.contains(local) => {
                effects == Effects::Anything
                    && matches!(self.function.locals[local].kind, LocalKind::Variable | LocalKind::Parameter)
            }
            _ => effects != Effects::None,
        }
    }

    /// Evaluates an expression into a place. As in the thesis, one `:=` both converts and assigns.
    pub(crate) fn store(&mut self, at: Span, value: ExprId, to: Place) {
        let (value, ty) = (self.unconverted(value), self.source.exprs[value].ty.lowered());
        let op = match to {
            Place::Local(to) if !matches!(value, Operand::Const(_)) && !self.type_of(value).is_like(ty) => {
                Op::Convert { from: value, to }
            }
            _ => Op::Copy { from: self.convert(at, value, ty), to },
        };
        self.emit(at, op);
    }
}
