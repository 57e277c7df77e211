//! Gives a string or an array a block of its own, with the room that it needs.
//!
//! A block that is outgrown at least doubles, so adding n elements one by one moves fewer than 2n.

use oedc_check::typed;
use oedc_quads::{BinaryOp, Comparison, Condition, Detail, Fault, LocalKind, Op, Operand, Place, Type};
use oedc_syntax::Span;

use crate::state::{Block, Builder, Helper, Location};

/// A block that is made to be added to has room for at least this many bytes, or this many other elements.
const LEAST_BYTES: i64 = 16;
const LEAST_ELEMENTS: i64 = 4;

impl Builder<'_, '_> {
    /// Takes a sequence, perhaps a number of elements to add, and the site; and gives a block.
    fn sequence_parameters(&mut self, ty: typed::Type, takes_extra: bool) -> [Operand; 3] {
        let [block, length] = self.two_parameters(ty);
        let extra = if takes_extra {
            self.parameter("extra", LocalKind::Parameter, Type::INT).into()
        } else {
            Operand::int(0)
        };
        self.receive_site();
        self.set_results(&[self.type_of(block)]);
        [block, length, extra]
    }

    fn give_grown(&mut self, at: Span, ty: typed::Type, [block, length, extra]: [Operand; 3]) {
        let site = self.site(at);
        let grown =
            self.call_helper(at, Helper::Grow, ty, &[block, length, extra, site], &[self.type_of(block)]);
        self.give(at, &grown);
    }

    fn capacity_of(&mut self, at: Span, block: Operand) -> Operand {
        Operand::Read(Place::Member(self.in_local(at, block), self.unit.header().capacity))
    }

    /// `@reserve<T>(block, length, extra, site)`.
    pub(super) fn reserve_helper(&mut self, at: Span, ty: typed::Type) {
        let parameters @ [block, length, extra] = self.sequence_parameters(ty, true);
        self.with_count(at, block, |builder, _, count| {
            builder.unless_is(at, count, Comparison::NotEqual, 1, |builder| {
                let capacity = builder.capacity_of(at, block);
                let room = builder.binary(at, BinaryOp::Subtract, capacity, length);
                builder.unless(at, Condition::Compare(Comparison::Less, room, extra), |builder| {
                    builder.give(at, &[block])
                });
            });
        });
        self.give_grown(at, ty, parameters);
    }

    /// `@unshare<T>(block, length, site)`. The elements of an array that is in use may be changed where they are.
    pub(super) fn unshare_helper(&mut self, at: Span, ty: typed::Type) {
        let parameters @ [block, ..] = self.sequence_parameters(ty, false);
        self.with_count(at, block, |builder, _, count| {
            builder.unless_is(at, count, Comparison::LessOrEqual, 1, |builder| {
                builder.give_grown(at, ty, parameters)
            });
        });
        self.give(at, &[block]);
    }

    /// `@share<T>(block, length, site)`. An array that is in use can change under a copy, so it is copied at once.
    pub(super) fn share_helper(&mut self, at: Span, ty: typed::Type) {
        let [block, length, _] = self.sequence_parameters(ty, false);
        self.with_count(at, block, |builder, place, count| {
            builder.unless_is(at, count, Comparison::GreaterOrEqual, 0, |builder| {
                let copy = builder.moved_to_new_block(at, ty, [block, length], length, length);
                builder.retain_items(at, ty, copy, length);
                builder.give(at, &[copy]);
            });
            builder.add_owner(at, place, count);
        });
        self.give(at, &[block]);
    }

    /// `@grow<T>(block, length, extra, site)`.
    pub(super) fn grow_helper(&mut self, at: Span, ty: typed::Type) {
        let [block, length, extra] = self.sequence_parameters(ty, true);
        let mut needed = self.binary(at, BinaryOp::Add, length, extra);
        self.unless_is(at, needed, Comparison::GreaterOrEqual, 0, |builder| {
            builder.fail(at, Fault::OutOfMemory, Detail::None)
        });
        self.unless_is(at, needed, Comparison::NotEqual, 0, |builder| builder.give(at, &[block]));
        if self.keeps_spare_byte(ty) {
            needed = self.binary(at, BinaryOp::Add, needed, Operand::int(1));
            self.unless_is(at, needed, Comparison::GreaterOrEqual, 0, |builder| {
                builder.fail(at, Fault::OutOfMemory, Detail::None)
            });
        }
        let count = self.count_of(at, block);
        let (capacity, owners) = (self.copy(at, needed), self.copy(at, self.like(Operand::Read(count), 0)));
        let at_least = |builder: &mut Self, least: Operand| {
            let is_enough = Condition::Compare(Comparison::GreaterOrEqual, capacity.into(), least);
            builder.unless(at, is_enough, |builder| builder.set(at, Place::Local(capacity), least));
        };
        match ty {
            typed::Type::STRING => at_least(self, Operand::int(LEAST_BYTES)),
            _ => self.unless_is(at, extra, Comparison::NotEqual, 1, |builder| {
                at_least(builder, Operand::int(LEAST_ELEMENTS))
            }),
        }
        self.with_count(at, block, |builder, _, count| {
            builder.set(at, Place::Local(owners), count);
            builder.refuse_if_lent(at, ty, count);
            builder.unless_is(at, count, Comparison::NotEqual, 1, |builder| {
                // Past half of the largest `int`, doubling wraps, and the largest serves.
                let old = builder.capacity_of(at, block);
                let doubled = builder.binary(at, BinaryOp::Add, old, old);
                at_least(builder, doubled);
                let largest = Operand::int(builder.source.target.int_bits.max());
                builder.unless_is(at, doubled, Comparison::GreaterOrEqual, 0, |builder| {
                    at_least(builder, largest)
                });
            });
        });
        let grown = self.moved_to_new_block(at, ty, [block, length], capacity.into(), needed);
        self.unless_is(at, owners.into(), Comparison::NotEqual, 1, |builder| {
            builder.emit(at, Op::Delete(block))
        });
        self.unless_is(at, owners.into(), Comparison::LessOrEqual, 1, |builder| {
            builder.retain_items(at, ty, grown, length);
            if builder.unit.has_threads() {
                // By now this may be the old block's last owner.
                return builder.release(at, ty, &[block, length]);
            }
            let place = builder.count_of(at, block);
            builder.change_count(at, place, owners.into(), BinaryOp::Subtract);
        });
        self.give(at, &[grown]);
    }

    fn keeps_spare_byte(&self, ty: typed::Type) -> bool {
        ty == typed::Type::STRING && self.unit.strings_reach_c
    }

    pub(super) fn refuse_if_lent(&mut self, at: Span, ty: typed::Type, count: Operand) {
        if self.unit.may_be_lent(ty) {
            self.unless_is(at, count, Comparison::GreaterOrEqual, 0, |builder| {
                builder.fail(at, Fault::ArrayInUse, Detail::None)
            });
        }
    }

    /// A new block with the same bytes. If memory is too short for `capacity`, then `needed` is tried.
    fn moved_to_new_block(
        &mut self,
        at: Span,
        ty: typed::Type,
        [block, length]: [Operand; 2],
        capacity: Operand,
        needed: Operand,
    ) -> Operand {
        let kind = Block::Items(self.unit.item_type(ty).expect("only a string or an array grows"));
        let pointer = Type::from(self.unit.block(kind)).pointer();
        let fresh = self.compute(at, pointer, |to| Op::New { count: capacity, to });
        if let (Some(place), true) = (capacity.place(), capacity != needed) {
            self.unless_is(at, fresh.into(), Comparison::NotEqual, 0, |builder| {
                builder.set(at, place, needed);
                builder.emit(at, Op::New { count: needed, to: fresh });
            });
        }
        let capacity = match self.keeps_spare_byte(ty) {
            true => self.binary(at, BinaryOp::Subtract, capacity, Operand::int(1)),
            false => capacity,
        };
        let (grown, contents) = self.adopt_block(at, fresh, capacity);
        let (from, to) = (self.items(at, ty, block), Operand::Address(self.member_of(at, contents, 1)));
        self.emit(at, Op::Move { from, to, count: length });
        grown
    }

    fn retain_items(&mut self, at: Span, ty: typed::Type, block: Operand, length: Operand) {
        let Some(item) = self.unit.item_type(ty).filter(|&item| self.unit.is_counted(item)) else { return };
        let first = self.items(at, ty, block);
        self.for_each_cell(at, first, length, |builder, cell| {
            let leaves = builder.load(at, &Location::Place(cell));
            let copy = builder.retain(at, item, &leaves);
            if builder.unit.may_be_lent(item) {
                builder.write(at, &Location::Place(cell), &copy);
            }
        });
    }
}
