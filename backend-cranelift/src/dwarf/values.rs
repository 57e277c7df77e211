//! Describes structs as what they stand for: a string as text, an array with its elements, a union as its case.
//!
//! It needs no script in the debugger, since DWARF has *dynamic* types, whose size, place and members depend on
//! the value. Three habits of gdb shape how they are used here:
//!
//! - It resolves a dynamic member of a structure, but not a dynamic element of an array that it prints. So an
//!   array of such elements is a structure, with the members `[0]`, `[1]` and so on.
//! - It reads a member from outside its structure only if the member's type states its own place, and it keeps
//!   a structure's size only if that is an expression. So every dynamic type has both.
//! - It resolves the whole value at once. So after a few steps through the heap, a pointer stands for the rest.

use cranelift_entity::SecondaryMap;
use gimli::constants as dw;
use gimli::leb128::write::Leb128;
use gimli::write::{AttributeValue as Value, Expression, UnitEntryId};
use oedc_quads::{Case, Meaning, MemberId, Program, Storage, StructId, Type};

use super::attributes::{Attribute, at, computed_size, expression, name, of_type, size};
use super::types::Tree;

/// How many boxed cases and listed arrays, one inside another, are shown in full.
const STEPS: u8 = 4;

/// How many elements of an array are listed as members.
const LISTED: u64 = 100;

/// What is known of a struct with all that it contains.
#[derive(Clone, Copy, Default)]
pub(super) struct Summary {
    scalars: usize,
    is_dynamic: bool,
}

pub(super) fn summarise(program: &Program) -> SecondaryMap<StructId, Summary> {
    let mut summaries = SecondaryMap::<_, Summary>::new();
    for id in program.structs_inside_out() {
        let declared = &program.structs[id];
        let mut summary = Summary { scalars: 0, is_dynamic: !matches!(declared.meaning, Meaning::Plain) };
        for &member in &declared.members {
            let inner = program.members[member].ty.as_struct().map(|inner| summaries[inner]);
            summary.scalars += inner.map_or(1, |inner| inner.scalars);
            summary.is_dynamic |= inner.is_some_and(|inner| inner.is_dynamic);
        }
        summaries[id] = summary;
    }
    summaries
}

/// One way to see a struct. Each gets an entry of its own.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct View {
    id: StructId,
    /// How many more steps through the heap are shown.
    steps: u8,
    site: Site,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Site {
    Whole,
    /// It is the block of a boxed case, and its header is not shown.
    Boxed,
    /// It is a field of a case. Its scalars are these slots of the union, whose address it takes as its own.
    Scattered(Vec<MemberId>),
}

/// Where a string or an array keeps its elements.
#[derive(Clone, Copy)]
struct Sequence {
    element: Type,
    /// The offsets of the pointer to the block and of the length, and in the block that of the first element.
    block: u64,
    length: u64,
    first: u64,
}

/// Takes the address of a value to one in the block that it points to.
fn follow(path: &mut Expression, pointer: u64, offset: u64) {
    path.op_plus_uconst(pointer);
    path.op_deref();
    path.op_plus_uconst(offset);
}

/// An expression that starts from the address of the value in hand.
fn from_value(attribute: gimli::DwAt, build: impl FnOnce(&mut Expression)) -> Attribute {
    expression(attribute, |path| {
        path.op(dw::DW_OP_push_object_address);
        build(path);
    })
}

fn self_contained(bytes: u64) -> [Attribute; 2] {
    [computed_size(bytes), from_value(dw::DW_AT_data_location, |_| {})]
}

impl Tree<'_> {
    pub(super) fn is_dynamic(&self, ty: Type) -> bool {
        ty.as_struct().is_some_and(|id| self.summaries[id].is_dynamic)
    }

    pub(super) fn structure(&mut self, id: StructId) -> UnitEntryId {
        self.view(View { id, steps: STEPS, site: Site::Whole })
    }

    /// The entry stays empty until [`Tree::fill`], since types may refer to one another.
    fn view(&mut self, mut view: View) -> UnitEntryId {
        let is_array = self.is_true_array(view.id);
        if is_array || !self.is_dynamic(view.id.into()) {
            view.steps = 0;
        }
        if let Some(&entry) = self.views.get(&view) {
            return entry;
        }
        let tag = if is_array { dw::DW_TAG_array_type } else { dw::DW_TAG_structure_type };
        let entry = self.add_type(tag, [name(&self.program.structs[view.id].name)]);
        self.views.insert(view.clone(), entry);
        self.unfilled.push((view, entry));
        entry
    }

    fn is_true_array(&self, id: StructId) -> bool {
        self.tail_of(id).is_some_and(|tail| !self.is_dynamic(self.program.members[tail].ty))
    }

    /// The member that holds the elements of a string or an array.
    fn tail_of(&self, id: StructId) -> Option<MemberId> {
        match self.program.structs[id].meaning {
            Meaning::Text { block } | Meaning::Array { block } => self.program.structs[block].tail(),
            Meaning::Plain | Meaning::Union(_) => None,
        }
    }

    pub(super) fn fill(&mut self, view: &View, entry: UnitEntryId) {
        let declared = &self.program.structs[view.id];
        if let Some(tail) = self.tail_of(view.id) {
            let [block, length] = [0, 1].map(|index| self.offset_in(view, declared.members[index]));
            let (element, first) = (self.program.members[tail].ty, self.objects.member_offset(tail));
            let sequence = Sequence { element, block, length, first };
            if !self.is_dynamic(element) {
                return self.fill_array(entry, sequence);
            }
            self.fill_listed_array(entry, sequence, view.steps);
        } else if let Meaning::Union(cases) = &declared.meaning {
            self.fill_union(entry, view, cases);
        } else {
            self.fill_record(entry, view);
        }
        let owner = match &view.site {
            Site::Scattered(slots) => self.program.members[slots[0]].owner,
            Site::Whole | Site::Boxed => view.id,
        };
        let bytes = self.objects.size_of(owner.into());
        match view.site == Site::Boxed || self.is_dynamic(view.id.into()) {
            true => self.set(entry, self_contained(bytes)),
            false => self.set(entry, [size(bytes)]),
        }
    }

    /// The member that really holds a scalar member of a string, an array or a union.
    fn holder(&self, view: &View, member: MemberId) -> MemberId {
        let Site::Scattered(slots) = &view.site else { return member };
        slots[self.program.structs[view.id].members.iter().take_while(|&&other| other != member).count()]
    }

    fn offset_in(&self, view: &View, member: MemberId) -> u64 {
        self.objects.member_offset(self.holder(view, member))
    }

    fn with_steps(&mut self, ty: Type, steps: u8) -> UnitEntryId {
        match ty.as_struct() {
            Some(id) => self.view(View { id, steps, site: Site::Whole }),
            None => self.ty(ty),
        }
    }

    /// The type and place of a member whose scalars lie in these slots of a union.
    fn scattered(&mut self, ty: Type, slots: Vec<MemberId>, steps: u8) -> [Attribute; 2] {
        match (ty.as_struct(), slots.first()) {
            (_, None) => [of_type(self.with_steps(ty, steps)), at(0)],
            (None, Some(&slot)) => [of_type(self.ty(ty)), at(self.objects.member_offset(slot))],
            (Some(id), _) => [of_type(self.view(View { id, steps, site: Site::Scattered(slots) })), at(0)],
        }
    }

    fn add_member(&mut self, parent: UnitEntryId, spelling: &str, rest: [Attribute; 2]) -> UnitEntryId {
        self.add(parent, dw::DW_TAG_member, [name(spelling)].into_iter().chain(rest))
    }

    fn fill_record(&mut self, entry: UnitEntryId, view: &View) {
        let (program, mut slots_used) = (self.program, 0);
        for &id in &program.structs[view.id].members[usize::from(view.site == Site::Boxed)..] {
            let (member, offset) = (&program.members[id], at(self.objects.member_offset(id)));
            let description = match &view.site {
                Site::Scattered(slots) => {
                    let count = member.ty.as_struct().map_or(1, |inner| self.summaries[inner].scalars);
                    slots_used += count;
                    self.scattered(member.ty, slots[slots_used - count..slots_used].into(), view.steps)
                }
                _ if program.is_tail(id) => [of_type(self.storage(program.member_storage(id))), offset],
                _ => [of_type(self.with_steps(member.ty, view.steps)), offset],
            };
            self.add_member(entry, &member.name, description);
        }
    }

    /// `{case = Circle, radius = 2}`.
    fn fill_union(&mut self, entry: UnitEntryId, view: &View, cases: &[Case]) {
        let (program, members) = (self.program, &self.program.structs[view.id].members);
        let names = cases.iter().map(|case| case.name.as_str());
        let tags = self.enumeration(None, self.objects.size_of(Type::INT), names);
        let tag = self.add_member(entry, "case", [of_type(tags), at(self.offset_in(view, members[0]))]);
        let part = self.add(entry, dw::DW_TAG_variant_part, [(dw::DW_AT_discr, Value::UnitRef(tag))]);
        for (number, case) in (0..).zip(cases) {
            let variant = self.add(part, dw::DW_TAG_variant, [(dw::DW_AT_discr_value, Value::Udata(number))]);
            let Some(block) = case.boxed else {
                for field in &case.fields {
                    let slots = field.slots.iter().map(|&slot| self.holder(view, slot)).collect();
                    let description = self.scattered(field.ty, slots, view.steps);
                    self.add_member(variant, &field.name, description);
                }
                continue;
            };
            let header = program.members[program.structs[block].members[0]].ty;
            let slot = members.iter().find(|&&slot| program.members[slot].ty == header.pointer());
            let pointer = self.offset_in(view, *slot.expect("a boxed case has a slot"));
            let steps = view.steps.checked_sub(1);
            let fields = self.view(View { id: block, steps: steps.unwrap_or(STEPS), site: Site::Boxed });
            let description = match steps {
                Some(_) => {
                    [of_type(fields), expression(dw::DW_AT_data_member_location, |to| follow(to, pointer, 0))]
                }
                None => [of_type(self.pointer_to(fields)), at(pointer)],
            };
            self.add_member(variant, "fields", description);
        }
    }

    fn read_length(&self, path: &mut Expression, sequence: Sequence) {
        path.op_plus_uconst(sequence.length);
        path.op_deref_size(self.objects.size_of(Type::INT) as u8);
    }

    /// gdb shows an array of no elements as an address. So an empty text is one `\0`, a byte of its own length.
    fn fill_array(&mut self, entry: UnitEntryId, sequence: Sequence) {
        let is_text = sequence.element == Type::CHAR;
        let count = from_value(dw::DW_AT_count, |count| {
            self.read_length(count, sequence);
            if is_text {
                [dw::DW_OP_dup, dw::DW_OP_lit0, dw::DW_OP_eq, dw::DW_OP_plus]
                    .into_iter()
                    .for_each(|op| count.op(op));
            }
        });
        let place = from_value(dw::DW_AT_data_location, |place| {
            place.op(dw::DW_OP_dup);
            self.read_length(place, sequence);
            let has_elements = place.op_bra();
            place.op_plus_uconst(sequence.length);
            let end = place.op_skip();
            place.set_target(has_elements, place.next_index());
            follow(place, sequence.block, sequence.first);
            place.set_target(end, place.next_index());
        });
        let is_there =
            (!is_text).then(|| from_value(dw::DW_AT_allocated, |it| self.read_length(it, sequence)));
        let element = of_type(self.ty(sequence.element));
        self.set(entry, [element, place].into_iter().chain(is_there));
        self.add(entry, dw::DW_TAG_subrange_type, [count]);
    }

    /// `{length = 2, [0] = "a", [1] = "b", at = 0x…}`. Each element is a variant, of the lengths that have it.
    fn fill_listed_array(&mut self, entry: UnitEntryId, sequence: Sequence, steps: u8) {
        let Sequence { element, block, length, first } = sequence;
        let int = of_type(self.ty(Type::INT));
        let length = self.add_member(entry, "length", [int, at(length)]);
        for index in 0..if steps > 0 { LISTED } else { 0 } {
            let [least, most] = [index as i64 + 1, i64::MAX].map(Leb128::signed);
            let lengths = [&[dw::DW_DSC_range.0], least.bytes(), most.bytes()].concat();
            let part = self.add(entry, dw::DW_TAG_variant_part, [(dw::DW_AT_discr, Value::UnitRef(length))]);
            let variant = self.add(part, dw::DW_TAG_variant, [(dw::DW_AT_discr_list, Value::Block(lengths))]);
            let offset = first + index * self.objects.size_of(element);
            let place = expression(dw::DW_AT_data_member_location, |place| follow(place, block, offset));
            let element = of_type(self.with_steps(element, steps - 1));
            self.add_member(variant, &format!("[{index}]"), [element, place]);
        }
        self.add_indexer(entry, element, |place| follow(place, block, first));
    }

    /// An array of a fixed length, whose elements are dynamic.
    pub(super) fn listed_storage(&mut self, storage: Storage) -> UnitEntryId {
        let entry =
            self.add_type(dw::DW_TAG_structure_type, self_contained(self.objects.storage_size(storage)));
        for index in 0..LISTED.min(storage.count().into()) {
            let description = [of_type(self.ty(storage.ty)), at(index * self.objects.size_of(storage.ty))];
            self.add_member(entry, &format!("[{index}]"), description);
        }
        self.add_indexer(entry, storage.ty, |_| {});
        entry
    }

    /// Adds `at`, an array of no elements that starts where the real ones do. So `a.at[i]` reaches any of them.
    fn add_indexer(&mut self, entry: UnitEntryId, element: Type, start: impl FnOnce(&mut Expression)) {
        let attributes = [of_type(self.cell(element)), from_value(dw::DW_AT_data_location, start)];
        let array = self.add_type(dw::DW_TAG_array_type, attributes);
        self.add(array, dw::DW_TAG_subrange_type, [(dw::DW_AT_count, Value::Udata(0))]);
        self.add_member(entry, "at", [of_type(array), at(0)]);
    }

    /// A structure with the one member `value`. Arithmetic on pointers needs the constant size that it has.
    pub(super) fn cell(&mut self, ty: Type) -> UnitEntryId {
        let cell = self.add_type(dw::DW_TAG_structure_type, [size(self.objects.size_of(ty))]);
        let value = of_type(self.ty(ty));
        self.add_member(cell, "value", [value, at(0)]);
        cell
    }
}
