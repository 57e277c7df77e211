//! Retaining and releasing a value: each block among its scalars gains or loses an owner.
//!
//! The counting itself is in the small functions of `heap`, which the optimiser inlines where speed matters.

use oedc_check::typed;
use oedc_quads::{Const, Operand, Type};
use oedc_syntax::{Span, with_stack};

use crate::state::{Block, Builder, Held, Helper, Leaves, Location, Recipe, Source, Unit, address};

impl Unit<'_> {
    /// Whether it is, or holds in place, an array that may be in use. Nothing in a union or a block that is
    /// shared can be: lending an element first unshares, and lends, every array on its path.
    pub(crate) fn may_be_lent(&self, ty: typed::Type) -> bool {
        let lent = &self.changes.lent_types;
        !lent.is_empty()
            && (lent.contains(&ty)
                || self
                    .source
                    .parts(ty)
                    .into_iter()
                    .flatten()
                    .any(|part| with_stack(|| self.may_be_lent(part))))
    }

    /// The blocks that a function, an `Any` or a union may have, each with its tag and the types in it.
    pub(crate) fn boxes(&self, ty: typed::Type) -> Vec<(i64, Block, Vec<typed::Type>)> {
        let source = self.source;
        if let Some(union) = source.union(ty) {
            let boxed = union.cases.iter().enumerate().filter(|(_, case)| case.is_boxed);
            return boxed
                .map(|(index, case)| (index as i64, Block::Case(ty, index), source.field_types(case)))
                .collect();
        } else if ty == typed::Type::ANY {
            return source
                .held_types
                .iter()
                .zip(1..)
                .map(|(&held, tag)| (tag, Block::Held(held), vec![held]))
                .collect();
        }
        let captured = |lambda| {
            // `this` and the addresses of shared variables are scalars like any other.
            let this = source.functions[lambda].outer_this.map(|_| typed::Type::INT);
            let variable =
                |(id, by_address)| if by_address { typed::Type::INT } else { source.variables[id].ty };
            this.into_iter().chain(self.captures.of(source, lambda).into_iter().map(variable)).collect()
        };
        self.captures
            .lambdas_of(ty)
            .into_iter()
            .zip(1..)
            .map(|(lambda, tag)| (tag, Block::Captures(lambda), captured(lambda)))
            .collect()
    }

    /// The types that lie directly in a value, or in its block.
    pub(crate) fn held_by(&self, ty: typed::Type) -> Vec<typed::Type> {
        let source = self.source;
        let in_cases =
            || Some(source.union(ty)?.cases.iter().flat_map(|case| source.field_types(case)).collect());
        let direct = source.parts(ty).or_else(|| self.item_type(ty).map(|item| vec![item])).or_else(in_cases);
        direct.unwrap_or_else(|| self.boxes(ty).into_iter().flat_map(|(.., types)| types).collect())
    }

    /// Whether its blocks hold nothing to release, so that they can all be treated as a string's.
    pub(crate) fn is_flat(&mut self, ty: typed::Type) -> bool {
        if let Some(&known) = self.layouts.is_flat.get(&ty) {
            return known;
        }
        let in_place = self.source.parts(ty).is_some()
            || self.source.union(ty).is_some_and(|union| union.cases.iter().all(|case| !case.is_boxed));
        let is_flat = !self.changes.lent_types.contains(&ty)
            && self
                .held_by(ty)
                .into_iter()
                .all(|inner| !self.is_counted(inner) || (in_place && with_stack(|| self.is_flat(inner))));
        self.layouts.is_flat.insert(ty, is_flat);
        is_flat
    }
}

impl Builder<'_, '_> {
    pub(crate) fn call_helper(
        &mut self,
        at: Span,
        helper: Helper,
        ty: typed::Type,
        arguments: &[Operand],
        results: &[Type],
    ) -> Leaves {
        self.call_recipe(at, Recipe::Helper(helper, ty), arguments.into(), results)
    }

    /// Splits the scalars of a tuple or a record among its parts.
    pub(crate) fn split<'l>(
        &mut self,
        types: &[typed::Type],
        mut leaves: &'l [Operand],
    ) -> Vec<(typed::Type, &'l [Operand])> {
        let next = |&ty: &typed::Type| {
            let (part, rest) = leaves.split_at(self.unit.width(ty));
            leaves = rest;
            (ty, part)
        };
        types.iter().map(next).collect()
    }

    /// The blocks among some scalars that may have a count.
    fn blocks(&self, leaves: &[Operand]) -> Vec<Operand> {
        let may_be_counted = |&leaf: &Operand| {
            !matches!(leaf, Operand::Const(Const::Null(_) | Const::Text(..)))
                && self.unit.is_block(self.type_of(leaf))
        };
        leaves.iter().copied().filter(may_be_counted).collect()
    }

    /// An owned copy of a borrowed value.
    pub(crate) fn retain(&mut self, at: Span, ty: typed::Type, leaves: &[Operand]) -> Leaves {
        if !self.unit.may_be_lent(ty) {
            self.blocks(leaves).into_iter().for_each(|block| {
                _ = self.call_helper(at, Helper::Retain, typed::Type::STRING, &[block], &[])
            });
            return self.snapshot(at, leaves);
        } else if let Some(parts) = self.source.parts(ty) {
            return self
                .split(&parts, leaves)
                .into_iter()
                .flat_map(|(ty, part)| with_stack(|| self.retain(at, ty, part)))
                .collect();
        }
        let (mut leaves, site) = (self.snapshot(at, leaves), self.site(at));
        leaves[0] = self.call_helper(
            at,
            Helper::Share,
            ty,
            &[leaves[0], leaves[1], site],
            &[self.type_of(leaves[0])],
        )[0];
        leaves
    }

    pub(crate) fn release(&mut self, at: Span, ty: typed::Type, leaves: &[Operand]) {
        let blocks = self.blocks(leaves);
        if blocks.is_empty() || self.unit.is_flat(ty) {
            blocks.into_iter().for_each(|block| {
                _ = self.call_helper(at, Helper::Release, typed::Type::STRING, &[block], &[])
            });
        } else if let Some(parts) = self.source.parts(ty) {
            self.release_all(at, &parts, leaves);
        } else {
            let site = self.unit.may_be_lent(ty).then(|| self.site(at));
            self.call_helper(
                at,
                Helper::Release,
                ty,
                &leaves.iter().copied().chain(site).collect::<Leaves>(),
                &[],
            );
        }
    }

    pub(crate) fn release_all(&mut self, at: Span, types: &[typed::Type], leaves: &[Operand]) {
        self.split(types, leaves)
            .into_iter()
            .for_each(|(ty, part)| with_stack(|| self.release(at, ty, part)));
    }

    /// Releases the value in a location or, given a count, each of those that lie from there on.
    pub(crate) fn release_at(
        &mut self,
        at: Span,
        ty: typed::Type,
        location: &Location,
        count: Option<Operand>,
    ) {
        match (location, count) {
            _ if !self.unit.is_counted(ty) => {}
            (&Location::Place(first), Some(count)) => {
                self.for_each_cell(at, address(first), count, |builder, cell| {
                    builder.release_at(at, ty, &Location::Place(cell), None);
                })
            }
            _ => {
                let leaves: Leaves = self.leaf_places(at, location).into_iter().map(Operand::Read).collect();
                self.release(at, ty, &leaves);
            }
        }
    }

    /// Takes a value over, retaining it if it is only borrowed.
    pub(crate) fn take(&mut self, at: Span, held: Held) -> Leaves {
        if held.source == Source::Owned { held.leaves } else { self.retain(at, held.ty, &held.leaves) }
    }

    /// Ends the use of a value.
    pub(crate) fn drop_held(&mut self, at: Span, held: &Held) {
        if held.source == Source::Owned {
            self.release(at, held.ty, &held.leaves);
        }
    }

    /// Stores an owned value in place of the one that is there.
    pub(crate) fn replace(&mut self, at: Span, ty: typed::Type, location: &Location, leaves: &[Operand]) {
        self.release_at(at, ty, location, None);
        self.write(at, location, leaves);
    }
}
