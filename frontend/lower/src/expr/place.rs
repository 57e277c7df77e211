//! L-values: forming them, keeping them, and storing into them.
//!
//! An operand names a variable, and is read only when its quad runs. But a value once read must stay read,
//! so it is copied first if something that is evaluated in between may change it.
//!
//! ```text
//! i + j            $1 := i + j
//! i + i++          $1 := i;  $2 := i;  i := i + 1;  $3 := $1 + $2
//! ```

use oedc_check::typed::{ExprId, ExprKind, VariableId};
use oedc_quads::{Check, Const, LocalId, LocalKind, Op, Operand, Place};
use oedc_syntax::{Span, with_stack};

use crate::Checks;
use crate::analysis::effects::Effects;
use crate::state::{Builder, Location, Outer, address};

impl Builder<'_, '_> {
    /// Forms an l-value that is about to be read or written.
    pub(crate) fn accessed(&mut self, id: ExprId) -> Place {
        let place = self.place(id);
        let is_scalar = !self.source.exprs[id].ty.is_value();
        if self.unit.settings.checks == Checks::Memory
            && is_scalar
            && matches!(place, Place::Field(..) | Place::Deref(_))
        {
            self.emit(self.source.exprs[id].at, Op::Touch(place));
        }
        place
    }

    /// Forms an l-value or an array, with its run-time checks.
    pub(crate) fn place(&mut self, id: ExprId) -> Place {
        let expr = &self.source.exprs[id];
        let (at, pointer_type) = (expr.at, self.unit.ty(expr.ty).pointer());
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
        let Location::Place(place) = self.location(id) else {
            unreachable!("a variable that is split has no one place")
        };
        place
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

    pub(crate) fn in_local(&mut self, at: Span, value: Operand) -> LocalId {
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
        let (value, ty) = (self.unconverted(value), self.unit.ty(self.source.exprs[value].ty));
        let op = match to {
            Place::Local(to) if !matches!(value, Operand::Const(_)) && !self.type_of(value).is_like(ty) => {
                Op::Convert { from: value, to }
            }
            _ => Op::Copy { from: self.convert(at, value, ty), to },
        };
        self.emit(at, op);
    }
}
