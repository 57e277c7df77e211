//! Builds paths into values, such as `a[i].p0.1`.

use crate::build::Builder;
use crate::build::place::Use;
use crate::model::{Base, CompoundId, FaultKind, Type};
use crate::syntax::{Binary, Expr};

impl Builder {
    /// The types that have a part of this type, in random order.
    fn containers(&mut self, part: Type) -> Vec<Type> {
        let all = (0..self.model.compounds.len()).map(|index| Type::of(Base::Compound(CompoundId(index))));
        let mut containers: Vec<Type> = all.filter(|&ty| self.model.parts(ty).contains(&part)).collect();
        self.rng.shuffle(&mut containers);
        containers
    }

    /// An l-value within a value, at most `steps` from its root.
    pub(in crate::build) fn path(&mut self, ty: Type, usage: Use, depth: u8, steps: u8) -> Option<Expr> {
        let steps = steps.checked_sub(1)?;
        self.containers(ty)
            .into_iter()
            .filter(|&outer| self.model.is_aggregate(outer))
            .collect::<Vec<_>>()
            .into_iter()
            .find_map(|outer| {
                let longer = if self.chance(40) { self.path(outer, usage, depth, steps) } else { None };
                let subject = longer.or_else(|| self.root(outer, usage, depth))?;
                self.step_to(subject, outer, ty, Some(depth.saturating_sub(1)))
            })
    }

    /// A part of any expression, or a field that a union's case may lack.
    pub(in crate::build) fn extraction(&mut self, ty: Type, depth: u8) -> Option<Expr> {
        if ty == Type::CHAR && self.chance(70) {
            let subject = self.expr(Type::STRING, depth);
            let index = self.quiet_index(&subject);
            return Some(subject.element(index));
        }
        let outer = self.containers(ty).into_iter().find(|outer| self.palette.contains(outer))?;
        let subject = self.expr(outer, depth);
        self.step_to(subject, outer, ty, None)
    }

    /// Without a depth, an index is quiet.
    pub(in crate::build) fn step_to(
        &mut self,
        subject: Expr,
        outer: Type,
        ty: Type,
        depth: Option<u8>,
    ) -> Option<Expr> {
        if self.model.element(outer).is_none() {
            let parts = self.model.parts(outer);
            let numbers: Vec<usize> = (0..parts.len()).filter(|&number| parts[number] == ty).collect();
            return Some(subject.component(outer, self.pick(&numbers)?));
        }
        let index = match depth {
            Some(depth) if self.chance(20) => self.small(depth),
            Some(depth @ 1..) if self.chance(25) => {
                self.disturbance(depth - 1).binary(Binary::Comma, self.quiet_index(&subject))
            }
            _ => self.quiet_index(&subject),
        };
        Some(subject.element(index))
    }

    /// Most likely within a short array or string.
    pub(in crate::build) fn quiet_index(&mut self, subject: &Expr) -> Expr {
        let counter = self.pick(&self.context.counters.clone());
        match (self.rng.u8(..10), subject, counter) {
            _ if self.risks(FaultKind::OutOfBounds) => {
                Expr::int(self.one_of([-1, 2, 4, self.model.max_int()]))
            }
            (0..=2, Expr::Variable(_), _) => subject.clone().length().binary(Binary::Subtract, Expr::int(1)),
            (3, _, Some(counter)) => Expr::Variable(counter),
            (4 | 5, ..) => Expr::int(1),
            _ => Expr::int(0),
        }
    }

    /// Walks from an l-value to one of its parts, or stays.
    pub(in crate::build) fn wander(&mut self, mut place: Expr, mut ty: Type, depth: u8) -> (Expr, Type) {
        while self.model.is_aggregate(ty) && self.chance(60) {
            let part = self.model.parts(ty)[self.rng.usize(..self.model.parts(ty).len())];
            place = self.step_to(place, ty, part, Some(depth)).expect("it has such a part");
            ty = part;
        }
        (place, ty)
    }
}
