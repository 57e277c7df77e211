//! Takes an owner from a block, and frees it, with what it holds, when that was the last.
//!
//! A chain of a million unions must not take a million frames. So a type that can lead back to itself
//! counts how deep its freeing has gone. Past a limit it puts blocks on a list, and the outermost call
//! frees those in a loop.

use oedc_check::typed;
use oedc_quads::{BinaryOp, Comparison, LocalKind, Machine, Op, Operand, Place, Type};
use oedc_syntax::{Span, with_stack};

use crate::state::{Builder, Helper, Leaves, Location, Unit};

impl Unit<'_> {
    fn may_nest(&mut self, ty: typed::Type) -> bool {
        if !self.is_counted(ty) {
            return false;
        } else if let Some(&known) = self.layouts.may_nest.get(&ty) {
            return known;
        }
        // A type that is met again within itself is on a circle.
        self.layouts.may_nest.insert(ty, true);
        let may_nest = self.held_by(ty).into_iter().any(|inner| with_stack(|| self.may_nest(inner)));
        self.layouts.may_nest.insert(ty, may_nest);
        may_nest
    }
}

impl Builder<'_, '_> {
    /// `@release(block)` for the blocks that hold nothing to release, or `@release<T>(scalars…)`.
    pub(super) fn release_helper(&mut self, at: Span, ty: typed::Type) {
        if ty == typed::Type::STRING {
            let block = self.block_parameter();
            return self.drop_owner(at, ty, block, |builder| builder.emit(at, Op::Delete(block)));
        } else if self.source.union(ty).is_some() {
            return self.release_union(at, ty);
        }
        let [first, second] = self.two_parameters(ty);
        if self.unit.may_be_lent(ty) {
            self.receive_site();
        }
        let (block, extent) =
            if self.unit.item_type(ty).is_some() { (first, second) } else { (second, first) };
        self.release_block(at, ty, block, extent);
    }

    /// `extent` says what the block holds: it is the length, or the tag.
    fn release_block(&mut self, at: Span, ty: typed::Type, block: Operand, extent: Operand) {
        self.drop_owner(at, ty, block, |builder| {
            _ = builder.call_helper(at, Helper::Free, ty, &[block, extent], &[])
        });
    }

    fn drop_owner(&mut self, at: Span, ty: typed::Type, block: Operand, free: impl FnOnce(&mut Self)) {
        self.with_count(at, block, |builder, place, count| {
            builder.unless_is(at, count, Comparison::LessOrEqual, 1, |builder| {
                if !builder.unit.has_threads() {
                    builder.change_count(at, place, count, BinaryOp::Subtract);
                    return builder.link(Op::Return);
                }
                // The other owners may all have gone since the count was read.
                let before = builder.add_to_count(at, place, -1);
                builder.unless_is(at, before, Comparison::Equal, 1, |builder| builder.link(Op::Return));
                builder.set(at, count.place().expect("it is a temporary"), before);
            });
            builder.refuse_if_lent(at, ty, count);
            builder.unless_is(at, count, Comparison::NotEqual, 1, free);
        });
    }

    fn release_union(&mut self, at: Span, ty: typed::Type) {
        let (types, slots) = (self.unit.leaves(ty), self.unit.slots(ty));
        let leaves: Leaves =
            types.iter().map(|&leaf| self.parameter("scalar", LocalKind::Parameter, leaf).into()).collect();
        let (cases, source) = (&self.source.union(ty).expect("it is a union").cases, self.source);
        let holds_blocks = |&(_, index): &(i64, usize)| {
            slots.cases[index].iter().any(|&slot| self.unit.is_block(slots.types[slot]))
        };
        let (boxed, in_place): (Vec<_>, Vec<_>) =
            (0..).zip(0..cases.len()).filter(holds_blocks).partition(|&(_, index)| cases[index].is_boxed);
        self.for_each_tag(at, leaves[0], &in_place, |builder, &index| {
            let fields: Leaves = slots.cases[index].iter().map(|&slot| leaves[1 + slot]).collect();
            builder.release_all(at, &source.field_types(&cases[index]), &fields);
            builder.link(Op::Return);
        });
        // All boxes share one slot, which the remaining cases leave `NULL`.
        if let Some(&(_, index)) = boxed.first() {
            self.release_block(at, ty, leaves[1 + slots.cases[index][0]], leaves[0]);
        }
    }

    /// `@free<T>(block, extent)`.
    pub(super) fn free_helper(&mut self, at: Span, ty: typed::Type) {
        let (block, extent) =
            (self.block_parameter(), self.parameter("extent", LocalKind::Parameter, Type::INT).into());
        if !self.unit.may_nest(ty) {
            return self.free_block(at, ty, block, extent);
        }
        let record = self.postponed_record();
        let [depth, list] = [("depth", Type::INT), ("list", record.pointer())].map(|(name, ty)| {
            let name = format!("{}@{name}", self.function.name);
            Place::Static(self.unit.hidden_static(name, ty))
        });
        let (outer, [again]) = (Operand::from(self.copy(at, Operand::Read(depth))), self.labels());
        let deepest = if self.unit.program.target.machine == Machine::Dos { 8 } else { 64 };
        self.unless_is(at, outer, Comparison::Less, deepest, |builder| {
            // With no memory even for this, recursion is all that is left.
            let entry = builder.compute(at, record.pointer(), |to| Op::New { count: Operand::int(1), to });
            builder.unless_is(at, entry.into(), Comparison::Equal, 0, |builder| {
                builder.write(
                    at,
                    &Location::Place(Place::Deref(entry)),
                    &[block, extent, Operand::Read(list)],
                );
                builder.set(at, list, entry.into());
                builder.link(Op::Return);
            });
        });
        self.change_count(at, depth, outer, BinaryOp::Add);
        self.link(Op::Label(again));
        self.free_block(at, ty, block, extent);
        self.unless_is(at, outer, Comparison::NotEqual, 0, |builder| {
            let entry = builder.copy(at, Operand::Read(list));
            builder.unless_is(at, entry.into(), Comparison::Equal, 0, |builder| {
                let fields = builder.load(at, &Location::Place(Place::Deref(entry)));
                builder.write(
                    at,
                    &Location::Leaves([block, extent, Operand::Read(list)].into_iter().collect()),
                    &fields,
                );
                builder.emit(at, Op::Delete(entry.into()));
                builder.link(Op::Jump(again));
            });
        });
        self.set(at, depth, outer);
    }

    fn postponed_record(&mut self) -> Type {
        let id = self.unit.layouts.postponed.unwrap_or_else(|| {
            let (block, next) = (self.unit.block_pointer(), self.unit.program.structs.next_key());
            self.unit.plain_struct(
                "@Postponed".into(),
                &[("block", block), ("extent", Type::INT), ("next", Type::from(next).pointer())],
            )
        });
        self.unit.layouts.postponed = Some(id);
        id.into()
    }

    fn free_block(&mut self, at: Span, ty: typed::Type, block: Operand, extent: Operand) {
        if let Some(item) = self.unit.item_type(ty) {
            let first = self.items(at, ty, block).place().map(Location::Place);
            first.into_iter().for_each(|first| self.release_at(at, item, &first, Some(extent)));
        } else {
            let mut boxes: Vec<_> =
                self.unit.boxes(ty).into_iter().map(|(tag, kind, types)| (tag, (kind, types))).collect();
            boxes.retain(|(_, (_, types))| types.iter().any(|&ty| self.unit.is_counted(ty)));
            self.for_each_tag(at, extent, &boxes, |builder, (kind, types)| {
                let opened = builder.open_block(at, block, *kind);
                let leaves: Leaves = builder.contents(at, opened).into_iter().map(Operand::Read).collect();
                builder.release_all(at, types, &leaves);
            });
        }
        self.emit(at, Op::Delete(block));
    }
}
