//! Builds l-values, and finds the variables that are in reach.

use super::Builder;
use crate::model::{Base, Home, Type, VarId};
use crate::syntax::{Binary, Expr, Library};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    Read,
    Write,
    /// For `byref`.
    Lend,
    /// For `&`.
    Address,
}

impl Builder {
    /// All that a bare name can mean here.
    pub(super) fn named_variables(&self) -> Vec<VarId> {
        let fields = self.context.class.map_or(Vec::new(), |class| self.model.visible_fields(class));
        [&self.context.variables[..], &fields].concat()
    }

    pub(super) fn writable_variables(&self) -> Vec<VarId> {
        let is_copy = |id: &VarId| self.context.copies.as_ref().is_some_and(|copies| copies.contains(id));
        let is_writable =
            |id: &VarId| !self.model[*id].is_fixed && self.model[*id].length.is_none() && !is_copy(id);
        self.named_variables().into_iter().filter(is_writable).collect()
    }

    /// The variable in focus, if it can be changed from here.
    pub(super) fn focus(&self) -> Option<VarId> {
        self.context.focus.filter(|focus| self.writable_variables().contains(focus))
    }

    /// Prefers the nearest, since optimisers do most with locals.
    pub(super) fn named(&mut self, ty: Type, usage: Use) -> Option<Expr> {
        let mut variables =
            if usage == Use::Read { self.named_variables() } else { self.writable_variables() };
        variables.retain(|&variable| self.model[variable].value_type() == ty);
        variables.retain(|&variable| usage != Use::Address || !self.model[variable].is_receiver);
        if let Some(focus) = self.context.focus.filter(|focus| variables.contains(focus) && self.chance(60)) {
            return Some(Expr::Variable(focus));
        }
        if variables.iter().any(|&variable| self.model[variable].home != Home::Global) && self.chance(60) {
            variables.retain(|&variable| self.model[variable].home != Home::Global);
        }
        self.pick(&variables).map(Expr::Variable)
    }

    /// To read, it may also be an array.
    pub(super) fn place(&mut self, ty: Type, usage: Use, depth: u8) -> Option<Expr> {
        let path = if usage != Use::Address && self.chance_of_values(40) {
            self.path(ty, usage, depth, 3)
        } else {
            None
        };
        path.or_else(|| self.root(ty, usage, depth))
    }

    /// A place that is no part of a value.
    pub(super) fn root(&mut self, ty: Type, usage: Use, depth: u8) -> Option<Expr> {
        let found = match self.rng.u8(..10) {
            _ if depth == 0 => None,
            6 | 7 if matches!(usage, Use::Write | Use::Lend) => self.subscript_for(ty, usage, depth - 1),
            0..=2 => self.field(ty, usage, depth),
            3 if ty == Type::CHAR && matches!(usage, Use::Read | Use::Write) => {
                let byte = self.rng.i64(0..i64::from(self.model.config.int_bits / 8));
                Some(self.bytes_of_number(depth - 1).index(Expr::int(byte)))
            }
            3..=5 => self.element(ty, depth),
            _ => None,
        };
        found.or_else(|| self.named(ty, usage))
    }

    /// `(char*) p`, of a pointer to numbers.
    pub(super) fn bytes_of_number(&mut self, depth: u8) -> Expr {
        let number = self.one_of([Type::INT, Type::INT, Type::DOUBLE]);
        self.expr(number.pointer(), depth).cast(Type::CHAR.pointer())
    }

    fn field(&mut self, ty: Type, usage: Use, depth: u8) -> Option<Expr> {
        let (object, receiver) = self.receiver(|_, ty| ty.is_class(), depth - 1)?;
        let Base::Class(class) = receiver.base else { return None };
        let mut fields = self.model.visible_fields(class);
        fields.retain(|&field| self.model[field].value_type() == ty);
        fields.retain(|&field| usage == Use::Read || self.model[field].length.is_none());
        Some(Expr::Field(object.into(), self.pick(&fields)?))
    }

    fn element(&mut self, ty: Type, depth: u8) -> Option<Expr> {
        self.named(ty.pointer(), Use::Read)?;
        let pointer = self.expr(ty.pointer(), depth - 1);
        Some(if self.chance(25) { Expr::Deref(pointer.into()) } else { pointer.index(self.small(depth - 1)) })
    }

    /// An `int` that is most likely between 0 and 3.
    pub(super) fn small(&mut self, depth: u8) -> Expr {
        self.attempt(&[
            (4, &|this| Some(Expr::int(this.rng.i64(0..4)))),
            (4, &|this| this.pick(&this.context.counters.clone()).map(Expr::Variable)),
            (1, &|this| {
                this.if_modern().map(|()| this.expr(Type::INT, depth).binary(Binary::BitAnd, Expr::int(3)))
            }),
            (1, &|this| {
                let remainder = this.expr(Type::INT, depth).binary(Binary::Remainder, Expr::int(4));
                Some(Expr::library(Library::Abs, [remainder]))
            }),
        ])
    }
}
