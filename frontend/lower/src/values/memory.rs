//! Reading and writing values scalar by scalar, and reaching into their blocks.
//!
//! A location is either a struct in memory or a list of scalars in locals. The rest of lowering treats the
//! two alike, through this file.
//!
//! ```text
//! #(int, string) t        in locals: three scalars        in memory: t.0, t.1.block, t.1.length
//! ```

use oedc_check::typed;
use oedc_quads::{Comparison, Const, Detail, Fault, LocalId, LocalKind, Op, Operand, Place, Type};
use oedc_syntax::{Span, with_stack};

use crate::state::{Block, Builder, Leaves, Location};

impl Builder<'_, '_> {
    /// A member of the struct in a place.
    pub(crate) fn member_of(&mut self, at: Span, place: Place, index: usize) -> Place {
        let owner = self
            .unit
            .program
            .storage_of(&self.function, place)
            .ty
            .as_struct()
            .expect("the place holds a struct");
        let base = match place {
            Place::Local(base) | Place::Deref(base) => base,
            _ => self.copy(at, Operand::Address(place)),
        };
        Place::Member(base, self.unit.member(owner, index))
    }

    fn add_leaf_places(&mut self, at: Span, place: Place, places: &mut Vec<Place>) {
        let Some(id) = self.unit.program.storage_of(&self.function, place).ty.as_struct() else {
            return places.push(place);
        };
        let whole = match place {
            Place::Local(_) | Place::Deref(_) => place,
            _ => Place::Deref(self.copy(at, Operand::Address(place))),
        };
        for index in 0..self.unit.program.structs[id].members.len() {
            let member = self.member_of(at, whole, index);
            with_stack(|| self.add_leaf_places(at, member, places));
        }
    }

    /// Where each scalar of a variable, or of a part of one, lies.
    pub(crate) fn leaf_places(&mut self, at: Span, location: &Location) -> Vec<Place> {
        let mut places = Vec::new();
        match location {
            Location::Place(place) => self.add_leaf_places(at, *place, &mut places),
            Location::Leaves(leaves) => places.extend(leaves.iter().filter_map(|leaf| leaf.place())),
        }
        places
    }

    /// What is in memory is read now, since the block that it lies in may not last.
    pub(crate) fn load(&mut self, at: Span, location: &Location) -> Leaves {
        match location {
            Location::Leaves(leaves) => leaves.clone(),
            _ => self
                .leaf_places(at, location)
                .into_iter()
                .map(|place| self.copy(at, Operand::Read(place)).into())
                .collect(),
        }
    }

    /// One scalar of a string, an array, a function, a union or an `Any`, which is not read yet.
    pub(crate) fn leaf(&mut self, at: Span, location: &Location, index: usize) -> Operand {
        match location {
            Location::Leaves(leaves) => leaves[index],
            Location::Place(place) => Operand::Read(self.member_of(at, *place, index)),
        }
    }

    /// Overwrites what is there, without releasing it.
    pub(crate) fn write(&mut self, at: Span, location: &Location, leaves: &[Operand]) {
        self.leaf_places(at, location).into_iter().zip(leaves).for_each(|(to, &from)| self.set(at, to, from));
    }

    /// The same scalars, in operands that no assignment can change.
    pub(crate) fn snapshot(&mut self, at: Span, leaves: &[Operand]) -> Leaves {
        let fix = |&leaf: &Operand| match leaf {
            Operand::Read(Place::Local(local))
                if self.function.locals[local].kind == LocalKind::Temporary =>
            {
                leaf
            }
            Operand::Read(_) => self.copy(at, leaf).into(),
            _ => leaf,
        };
        leaves.iter().map(fix).collect()
    }

    pub(crate) fn zero(&mut self, ty: typed::Type) -> Leaves {
        self.unit.leaves(ty).iter().map(|&leaf| Operand::Const(Const::zero(leaf))).collect()
    }

    pub(crate) fn temporaries(&mut self, ty: typed::Type) -> Leaves {
        self.unit.leaves(ty).iter().map(|&leaf| self.temporary(leaf).into()).collect()
    }

    /// The scalars of a string literal.
    pub(crate) fn text(&mut self, bytes: &[u8]) -> Leaves {
        if bytes.is_empty() {
            return self.zero(typed::Type::STRING);
        }
        let (header, texts) = (self.unit.header().id, &mut self.unit.program.texts);
        let id = *self.unit.texts.entry(bytes.into()).or_insert_with(|| texts.push(bytes.into()));
        [Operand::Const(Const::Text(id, header)), Operand::int(bytes.len() as i64)].into()
    }

    /// What a block's pointer leads to, as the kind of block that it is.
    pub(crate) fn open_block(&mut self, at: Span, block: Operand, kind: Block) -> Place {
        let ty = Type::from(self.unit.block(kind)).pointer();
        Place::Deref(self.compute(at, ty, |to| Op::Convert { from: block, to }))
    }

    /// A pointer to the first element of a string or an array.
    pub(crate) fn items(&mut self, at: Span, ty: typed::Type, block: Operand) -> Operand {
        let item = self.unit.item_type(ty).expect("only a string or an array has elements");
        let block = self.open_block(at, block, Block::Items(item));
        Operand::Address(self.member_of(at, block, 1))
    }

    pub(crate) fn count_of(&mut self, at: Span, block: Operand) -> Place {
        Place::Member(self.in_local(at, block), self.unit.header().count)
    }

    pub(crate) fn set_count(&mut self, at: Span, count: Place, number: i64) {
        self.set(at, count, self.like(Operand::Read(count), number));
    }

    /// Makes a block that has one owner, and gives a value's pointer to it and the block itself.
    pub(crate) fn new_block(&mut self, at: Span, kind: Block, capacity: Operand) -> (Operand, Place) {
        let ty = Type::from(self.unit.block(kind)).pointer();
        let block = self.compute(at, ty, |to| Op::New { count: capacity, to });
        self.adopt_block(at, block, capacity)
    }

    pub(crate) fn adopt_block(&mut self, at: Span, block: LocalId, capacity: Operand) -> (Operand, Place) {
        self.unless_is(at, block.into(), Comparison::NotEqual, 0, |builder| {
            builder.fail(at, Fault::OutOfMemory, Detail::None)
        });
        let (header, ty) = (self.unit.header(), self.unit.block_pointer());
        let pointer = self.compute(at, ty, |to| Op::Convert { from: block.into(), to });
        self.set_count(at, Place::Member(pointer, header.count), 1);
        self.set(at, Place::Member(pointer, header.capacity), capacity);
        (pointer.into(), Place::Deref(block))
    }

    /// A new block whose members, after its header, are these scalars.
    pub(crate) fn boxed(&mut self, at: Span, kind: Block, leaves: &[Operand]) -> Operand {
        let (pointer, block) = self.new_block(at, kind, Operand::int(1));
        self.contents(at, block).into_iter().zip(leaves).for_each(|(to, &from)| self.set(at, to, from));
        pointer
    }

    /// Where the scalars after a block's header lie.
    pub(crate) fn contents(&mut self, at: Span, block: Place) -> Vec<Place> {
        let owner =
            self.unit.program.storage_of(&self.function, block).ty.as_struct().expect("a block is a struct");
        let mut places = Vec::new();
        for index in 1..self.unit.program.structs[owner].members.len() {
            let member = self.member_of(at, block, index);
            self.add_leaf_places(at, member, &mut places);
        }
        places
    }
}
