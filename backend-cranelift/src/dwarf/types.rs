//! Describes types as C++ would have them: a reference is a pointer to a structure.
//!
//! No debugger knows Ooedsger, but all of them can print C++ and evaluate its expressions.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use gimli::write::{AttributeValue as Value, Unit, UnitEntryId};
use gimli::{DwTag, constants as dw};
use oedc_quads::{Base, ClassId, FieldId, InterfaceId, ObjectLayouts, Program, Storage, StructId, Type};
use rustc_hash::FxHashMap;

use super::attributes::{Attribute, at, computed_size, name, of_type, size};
use super::values::{Summary, View, summarise};

/// The tree of entries, with the types that it already has.
pub(super) struct Tree<'a> {
    pub(super) unit: &'a mut Unit,
    pub(super) program: &'a Program,
    pub(super) objects: &'a ObjectLayouts,
    classes: PrimaryMap<ClassId, UnitEntryId>,
    interfaces: PrimaryMap<InterfaceId, UnitEntryId>,
    types: FxHashMap<Type, UnitEntryId>,
    pub(super) summaries: SecondaryMap<StructId, Summary>,
    pub(super) views: FxHashMap<View, UnitEntryId>,
    pub(super) unfilled: Vec<(View, UnitEntryId)>,
}

/// The fields that a class has and its first parent does not. Those of later parents are described as its own,
/// since as base classes they would repeat a shared ancestor once for each path.
fn added_fields(program: &Program, id: ClassId) -> impl Iterator<Item = FieldId> {
    let owners = program.classes[id].gained.iter().copied().chain([id]);
    owners.flat_map(|owner| program.classes[owner].fields.iter().copied())
}

/// How many fields have each name, in a class that gains some from later parents.
fn count_field_names(program: &Program, id: ClassId) -> FxHashMap<&str, usize> {
    let mut counts = FxHashMap::default();
    if !program.classes[id].gained.is_empty() {
        for &field in program.lineage(id).flat_map(|owner| &program.classes[owner].fields) {
            *counts.entry(program.fields[field].name.as_str()).or_default() += 1;
        }
    }
    counts
}

impl<'a> Tree<'a> {
    pub(super) fn new(unit: &'a mut Unit, program: &'a Program, objects: &'a ObjectLayouts) -> Tree<'a> {
        let (classes, interfaces, types, views, unfilled) = Default::default();
        let summaries = summarise(program);
        let mut tree =
            Tree { unit, program, objects, classes, interfaces, types, summaries, views, unfilled };
        // Every structure exists before any has members, since they may refer to one another.
        let mut is_dynamic = SecondaryMap::<ClassId, bool>::new();
        for (id, class) in &program.classes {
            is_dynamic[id] = class.parent.is_some_and(|parent| is_dynamic[parent])
                || added_fields(program, id).any(|field| tree.is_dynamic(program.fields[field].storage.ty));
            let size = if is_dynamic[id] { computed_size } else { size };
            let entry = tree.add_type(dw::DW_TAG_structure_type, [name(&class.name), size(objects.size(id))]);
            tree.classes.push(entry);
        }
        // Through this type a debugger shows the name of an object's class.
        let names = program.classes.values().map(|class| class.name.as_str());
        let numbers = tree.enumeration(Some("class"), program.target.header_size(), names);
        let header = [name("__class"), of_type(numbers), at(0)];
        for interface in program.interfaces.values() {
            let attributes = [name(&interface.name), size(program.target.header_size())];
            let entry = tree.add_type(dw::DW_TAG_structure_type, attributes);
            tree.add(entry, dw::DW_TAG_member, header.clone());
            tree.interfaces.push(entry);
        }
        for (id, class) in &program.classes {
            let entry = tree.classes[id];
            match class.parent {
                Some(parent) => {
                    tree.add(entry, dw::DW_TAG_inheritance, [of_type(tree.classes[parent]), at(0)])
                }
                None => tree.add(entry, dw::DW_TAG_member, header.clone()),
            };
            let namesakes = count_field_names(program, id);
            for member in added_fields(program, id) {
                let field = &program.fields[member];
                let spelling = match field.class == id || namesakes[field.name.as_str()] == 1 {
                    true => field.name.clone(),
                    false => format!("{}_{}", program.classes[field.class].name, field.name),
                };
                let ty = tree.storage(field.storage);
                tree.add(
                    entry,
                    dw::DW_TAG_member,
                    [name(&spelling), of_type(ty), at(objects.offset(member))],
                );
            }
        }
        tree
    }

    /// Describes the structs that have been referred to.
    pub(super) fn finish(mut self) {
        while let Some((view, entry)) = self.unfilled.pop() {
            self.fill(&view, entry);
        }
    }

    pub(super) fn add(
        &mut self,
        parent: UnitEntryId,
        tag: DwTag,
        attributes: impl IntoIterator<Item = Attribute>,
    ) -> UnitEntryId {
        let id = self.unit.add(parent, tag);
        self.set(id, attributes);
        id
    }

    pub(super) fn set(&mut self, id: UnitEntryId, attributes: impl IntoIterator<Item = Attribute>) {
        attributes.into_iter().for_each(|(attribute, value)| self.unit.get_mut(id).set(attribute, value));
    }

    pub(super) fn add_type(
        &mut self,
        tag: DwTag,
        attributes: impl IntoIterator<Item = Attribute>,
    ) -> UnitEntryId {
        self.add(self.unit.root(), tag, attributes)
    }

    /// Its values count from 0.
    pub(super) fn enumeration<'n>(
        &mut self,
        spelling: Option<&str>,
        bytes: u64,
        names: impl Iterator<Item = &'n str>,
    ) -> UnitEntryId {
        let attributes = [size(bytes), (dw::DW_AT_enum_class, Value::FlagPresent)];
        let entry =
            self.add_type(dw::DW_TAG_enumeration_type, spelling.map(name).into_iter().chain(attributes));
        for (number, spelling) in (0..).zip(names) {
            self.add(
                entry,
                dw::DW_TAG_enumerator,
                [name(spelling), (dw::DW_AT_const_value, Value::Udata(number))],
            );
        }
        entry
    }

    pub(super) fn storage(&mut self, storage: Storage) -> UnitEntryId {
        let element = self.ty(storage.ty);
        let Some(length) = storage.length else { return element };
        if self.is_dynamic(storage.ty) {
            return self.listed_storage(storage);
        }
        let array = self.add_type(dw::DW_TAG_array_type, [of_type(element)]);
        self.add(array, dw::DW_TAG_subrange_type, [(dw::DW_AT_count, Value::Udata(length.into()))]);
        array
    }

    pub(super) fn pointer_to(&mut self, target: UnitEntryId) -> UnitEntryId {
        self.add_type(dw::DW_TAG_pointer_type, [of_type(target), size(8)])
    }

    /// The type of a `byref` parameter, which is held as this pointer.
    pub(super) fn by_reference(&mut self, pointer: Type) -> UnitEntryId {
        let referent = self.ty(pointer.pointee());
        self.add_type(dw::DW_TAG_reference_type, [of_type(referent), size(8)])
    }

    pub(super) fn ty(&mut self, ty: Type) -> UnitEntryId {
        if let Some(&entry) = self.types.get(&ty) {
            return entry;
        }
        let pointer = |target| (dw::DW_TAG_pointer_type, vec![of_type(target)]);
        let spelling = self.program.type_name(ty);
        let basic = |encoding| {
            (dw::DW_TAG_base_type, vec![name(&spelling), (dw::DW_AT_encoding, Value::Encoding(encoding))])
        };
        let (tag, attributes) = match ty.base {
            _ if ty.depth > 0 && self.is_dynamic(ty.pointee()) => pointer(self.cell(ty.pointee())),
            _ if ty.depth > 0 => pointer(self.ty(ty.pointee())),
            Base::Class(class) => pointer(self.classes[class]),
            Base::Interface(interface) => pointer(self.interfaces[interface]),
            Base::Struct(id) => return self.structure(id),
            Base::Bool => basic(dw::DW_ATE_boolean),
            Base::Char => basic(dw::DW_ATE_unsigned_char),
            Base::Int | Base::Long | Base::IntVector | Base::Vector(_) => basic(dw::DW_ATE_signed),
            Base::Double | Base::DoubleVector => basic(dw::DW_ATE_float),
        };
        let entry = self.add_type(tag, attributes.into_iter().chain([size(self.program.target.size_of(ty))]));
        self.types.insert(ty, entry);
        entry
    }
}
