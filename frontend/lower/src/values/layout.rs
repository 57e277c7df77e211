//! The scalars that each type is made of, and the structs that hold them in memory.
//!
//! ```text
//! string, T[]       block, length       the block is a header and the elements; NULL if there are none
//! fn, Any           tag, block          the tag is 0 for nil, and tells what the block holds
//! tuple, record     those of the parts
//! union             tag, slots          each case puts its scalars in the first free slots of their types
//! ```
//!
//! So memory that is all zeros holds the value that every variable starts as.

use std::rc::Rc;

use oedc_check::typed::{self, Base};
use oedc_quads::{Case, CaseField, IntBits, Machine, Meaning, Member, MemberId, Struct, StructId, Type};
use oedc_syntax::with_stack;

use crate::state::{Block, Header, Slots, Unit};

impl Unit<'_> {
    /// How quads hold it in memory.
    pub(crate) fn ty(&mut self, ty: typed::Type) -> Type {
        let beneath = typed::Type::of(ty.base);
        if beneath.is_value() {
            Type { depth: ty.depth, ..self.struct_of(beneath).into() }
        } else {
            ty.lowered()
        }
    }

    pub(crate) fn header(&mut self) -> Header {
        self.layouts.header.unwrap_or_else(|| {
            // A count must not wrap, however many copies fit in memory.
            let is_narrow = self.program.target.int_bits == IntBits::B16
                && self.program.target.machine == Machine::Native;
            let id = self.plain_struct(
                "@Header".into(),
                &[("count", if is_narrow { Type::LONG } else { Type::INT }), ("capacity", Type::INT)],
            );
            let header = Header { id, count: self.member(id, 0), capacity: self.member(id, 1) };
            self.layouts.header = Some(header);
            self.program.text_block = Some(self.block(Block::Items(typed::Type::CHAR)));
            header
        })
    }

    /// The type of the pointer that a value has to its block.
    pub(crate) fn block_pointer(&mut self) -> Type {
        Type::from(self.header().id).pointer()
    }

    pub(crate) fn member(&self, owner: StructId, index: usize) -> MemberId {
        self.program.structs[owner].members[index]
    }

    fn empty_struct(&mut self, name: String) -> StructId {
        self.program.structs.push(Struct {
            name,
            members: Vec::new(),
            has_tail: false,
            keeps_count: false,
            meaning: Meaning::Plain,
        })
    }

    fn add_member(&mut self, owner: StructId, name: impl Into<String>, ty: Type) -> MemberId {
        let id = self.program.members.push(Member { name: name.into(), owner, ty });
        self.program.structs[owner].members.push(id);
        id
    }

    pub(crate) fn plain_struct(&mut self, name: String, members: &[(&str, Type)]) -> StructId {
        let id = self.empty_struct(name);
        members.iter().for_each(|&(name, ty)| _ = self.add_member(id, name, ty));
        id
    }

    /// Types may lead back to themselves, so a struct gets its number first, and its members from a queue.
    pub(crate) fn struct_of(&mut self, ty: typed::Type) -> StructId {
        if let Some(&known) = self.layouts.structs.get(&ty) {
            return known;
        }
        let id = self.empty_struct(self.source.type_name(ty));
        self.layouts.structs.insert(ty, id);
        self.layouts.undefined.push(ty);
        if !std::mem::replace(&mut self.layouts.is_defining, true) {
            while let Some(ty) = self.layouts.undefined.pop() {
                self.define(self.layouts.structs[&ty], ty);
            }
            self.layouts.is_defining = false;
        }
        id
    }

    fn define(&mut self, id: StructId, ty: typed::Type) {
        let source = self.source;
        if let Some(parts) = source.parts(ty) {
            for (index, part) in parts.into_iter().enumerate() {
                let (name, part) = (self.part_name(ty, index), self.ty(part));
                self.add_member(id, name, part);
            }
        } else if source.union(ty).is_some() {
            self.define_union(id, ty);
        } else {
            let names = if self.item_type(ty).is_some() { ["block", "length"] } else { ["tag", "block"] };
            names
                .into_iter()
                .zip(&*self.leaves(ty))
                .for_each(|(name, &leaf)| _ = self.add_member(id, name, leaf));
            if let Some(block) = self.item_type(ty).map(|item| self.block(Block::Items(item))) {
                self.program.structs[id].meaning = if ty == typed::Type::STRING {
                    Meaning::Text { block }
                } else {
                    Meaning::Array { block }
                };
            }
        }
        self.program.structs[id].keeps_count = self.is_counted(ty);
    }

    fn part_name(&self, ty: typed::Type, index: usize) -> String {
        let source = self.source;
        let field = source
            .shapes
            .data(ty)
            .map(|id| source.variables[source.data[id].cases[0].fields[index]].name.symbol);
        let label = source.shapes.of(ty).and_then(|shape| *shape.names.get(index)?);
        field.or(label).map_or_else(|| format!("_{index}"), |symbol| source.symbols[symbol].into())
    }

    fn define_union(&mut self, id: StructId, ty: typed::Type) {
        let (source, slots) = (self.source, self.slots(ty));
        self.add_member(id, "tag", Type::INT);
        let members: Vec<_> = slots
            .types
            .iter()
            .enumerate()
            .map(|(index, &slot)| self.add_member(id, format!("slot{index}"), slot))
            .collect();
        let mut cases = Vec::new();
        for (index, case) in source.union(ty).into_iter().flat_map(|union| &union.cases).enumerate() {
            let mut used = slots.cases[index].iter().filter(|_| !case.is_boxed).map(|&slot| members[slot]);
            let describe = |&field: &typed::VariableId| {
                let field = &source.variables[field];
                let slots = used.by_ref().take(self.width(field.ty)).collect();
                CaseField { name: source.name(field.name).into(), ty: self.ty(field.ty), slots }
            };
            let fields = case.fields.iter().map(describe).collect();
            cases.push(Case {
                name: source.name(case.name).into(),
                fields,
                boxed: case.is_boxed.then(|| self.block(Block::Case(ty, index))),
            });
        }
        self.program.structs[id].meaning = Meaning::Union(cases);
    }

    /// The struct of a counted block. Its first member is the header.
    pub(crate) fn block(&mut self, block: Block) -> StructId {
        let (source, header) = (self.source, self.header().id);
        if let Some(&known) = self.layouts.blocks.get(&block) {
            return known;
        }
        let variable =
            |id: typed::VariableId| (source.name(source.variables[id].name), source.variables[id].ty);
        let (name, members): (String, Vec<(&str, typed::Type)>) = match block {
            Block::Items(item) => (format!("@items<{}>", source.type_name(item)), vec![("items", item)]),
            Block::Held(ty) => (format!("@any<{}>", source.type_name(ty)), vec![("value", ty)]),
            Block::Case(ty, index) => {
                let case = &source.union(ty).expect("only a union has boxes").cases[index];
                (
                    format!("{}.{}", source.type_name(ty), source.name(case.name)),
                    case.fields.iter().copied().map(variable).collect(),
                )
            }
            Block::Captures(lambda) => {
                let this = source.functions[lambda]
                    .outer_this
                    .map(|class| ("this", typed::Type::of(Base::Class(class))));
                let captured = |(id, by_address)| {
                    let (name, ty) = variable(id);
                    (name, typed::Type { depth: ty.depth + u8::from(by_address), ..ty })
                };
                (
                    "@captures".into(),
                    this.into_iter()
                        .chain(self.captures.of(source, lambda).into_iter().map(captured))
                        .collect(),
                )
            }
        };
        let id = self.plain_struct(name, &[("header", header.into())]);
        self.layouts.blocks.insert(block, id);
        self.program.structs[id].has_tail = matches!(block, Block::Items(_));
        for (name, ty) in members {
            let ty = self.ty(ty);
            self.add_member(id, name, ty);
        }
        id
    }

    pub(crate) fn item_type(&self, ty: typed::Type) -> Option<typed::Type> {
        if ty == typed::Type::STRING { Some(typed::Type::CHAR) } else { self.source.shapes.element(ty) }
    }

    /// The types of its scalars. `void` has none.
    pub(crate) fn leaves(&mut self, ty: typed::Type) -> Rc<[Type]> {
        if let Some(known) = self.layouts.leaves.get(&ty) {
            return known.clone();
        }
        let leaves: Rc<[Type]> = with_stack(|| match self.source.parts(ty) {
            _ if ty == typed::Type::VOID => [].into(),
            _ if !ty.is_value() => [self.ty(ty)].into(),
            Some(parts) => parts.into_iter().flat_map(|part| self.leaves(part).to_vec()).collect(),
            None if self.source.union(ty).is_some() => {
                [Type::INT].iter().chain(&self.slots(ty).types).copied().collect()
            }
            None if self.item_type(ty).is_some() => [self.block_pointer(), Type::INT].into(),
            None => [Type::INT, self.block_pointer()].into(),
        });
        self.layouts.leaves.insert(ty, leaves.clone());
        leaves
    }

    pub(crate) fn width(&mut self, ty: typed::Type) -> usize {
        if ty.is_value() { self.leaves(ty).len() } else { 1 }
    }

    pub(crate) fn slots(&mut self, ty: typed::Type) -> Rc<Slots> {
        if let Some(known) = self.layouts.slots.get(&ty) {
            return known.clone();
        }
        let (source, mut slots) = (self.source, Slots { types: Vec::new(), cases: Vec::new() });
        for case in source.union(ty).into_iter().flat_map(|union| &union.cases) {
            let needed = match case.is_boxed {
                true => vec![self.block_pointer()],
                false => source
                    .field_types(case)
                    .into_iter()
                    .flat_map(|field| self.leaves(field).to_vec())
                    .collect(),
            };
            let mut is_taken = vec![false; slots.types.len()];
            let mut take = |leaf: Type| {
                let free = (0..is_taken.len()).find(|&slot| !is_taken[slot] && slots.types[slot] == leaf);
                free.inspect(|&slot| is_taken[slot] = true).unwrap_or_else(|| {
                    slots.types.push(leaf);
                    slots.types.len() - 1
                })
            };
            let taken = needed.into_iter().map(&mut take).collect();
            slots.cases.push(taken);
        }
        self.layouts.slots.entry(ty).or_insert(Rc::new(slots)).clone()
    }

    /// Whether it has a block, and so must be retained and released.
    pub(crate) fn is_counted(&mut self, ty: typed::Type) -> bool {
        ty.is_value() && self.leaves(ty).iter().any(|&leaf| self.is_block(leaf))
    }

    pub(crate) fn is_block(&self, leaf: Type) -> bool {
        self.layouts.header.is_some_and(|header| leaf == Type::from(header.id).pointer())
    }
}
