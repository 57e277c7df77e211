//! Builds the ways to change a value in place.

use crate::build::Builder;
use crate::build::place::Use;
use crate::model::{FuncId, FunctionKind, Home, Type, VarId};
use crate::syntax::{Binary, Expr, Prelude};

impl Builder {
    /// Changes the variable in focus if there is one, and otherwise some value. Within an expression that
    /// uses that variable, this is what tells one order of evaluation from another.
    pub(in crate::build) fn disturbance(&mut self, depth: u8) -> Expr {
        let (root, ty) = match self.focus() {
            Some(variable) => (Some(Expr::Variable(variable)), self.model[variable].ty),
            None => {
                let ty = self.value_type();
                (self.root(ty, Use::Write, depth), ty)
            }
        };
        root.map_or(Expr::int(0), |root| self.change(root, ty, depth))
    }

    /// Changes an l-value, or a part of it.
    pub(in crate::build) fn change(&mut self, root: Expr, ty: Type, depth: u8) -> Expr {
        let (place, ty) = self.wander(root, ty, depth);
        self.attempt(&[
            (5, &|this| Some(this.mutation_of(place.clone(), ty, depth))),
            (12, &|this| this.array_change(place.clone(), ty, depth)),
            (5, &|this| this.loan(place.clone(), ty, depth)),
            (1, &|this| {
                Some(Expr::prelude(Prelude::Swap, [place.clone(), this.place(ty, Use::Lend, depth)?]))
            }),
        ])
    }

    /// `=`, or `+=` where the type has it.
    pub(in crate::build) fn value_mutation(&mut self, target: Expr, ty: Type, depth: u8) -> Expr {
        match ty {
            Type::STRING if self.chance(60) => target.update(Binary::Add, self.printable(depth).0),
            _ if self.model.element(ty).is_some() && self.chance(40) => {
                target.update(Binary::Add, self.expr(ty, depth))
            }
            _ => target.assign(self.expected(ty, depth)),
        }
    }

    fn array_change(&mut self, array: Expr, ty: Type, depth: u8) -> Option<Expr> {
        let element = self.model.element(ty)?;
        let (function, rest) = match self.rng.u8(..20) {
            0..=8 => (Prelude::Push, vec![self.expr(element, depth)]),
            9 | 10 => (Prelude::Insert, vec![self.quiet_index(&array), self.expr(element, depth)]),
            11 | 12 => (Prelude::Pop, Vec::new()),
            13 => (Prelude::RemoveAt, vec![self.quiet_index(&array)]),
            14 => (Prelude::Clear, Vec::new()),
            15 | 16 => (Prelude::Reverse, Vec::new()),
            // Each copy of a sort is much code.
            _ if self.model.config.fits_dos && self.chance(70) => return None,
            17 => (Prelude::SortBy, vec![self.sort_key(element)?]),
            _ => (Prelude::Sort, self.sort_order(element, false)?),
        };
        Some(self.prelude_call(function, array, rest))
    }

    /// Passes it to a `byref` parameter, or to a `mutating` method as its receiver.
    fn loan(&mut self, place: Expr, ty: Type, depth: u8) -> Option<Expr> {
        let position = |id: FuncId| {
            let takes_it = |&parameter: &VarId| {
                self.model[parameter].home == Home::ByRef && self.model[parameter].ty == ty
            };
            let is_plain = !matches!(self.model[id].kind, FunctionKind::Overload | FunctionKind::Multi);
            Some((
                id,
                self.model[id]
                    .parameters
                    .iter()
                    .position(takes_it)
                    .filter(|_| is_plain && self.is_callable(id))?,
            ))
        };
        let borrowers: Vec<(FuncId, usize)> = self.model.function_ids().filter_map(position).collect();
        let (function, position) = self.pick(&borrowers)?;
        let (Expr::Call(callee, mut arguments), _) = self.call_to(function, depth.saturating_sub(1))? else {
            return None;
        };
        arguments[position] = place;
        Some(Expr::Call(callee, arguments))
    }
}
