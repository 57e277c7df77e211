//! Describes types as C++ would have them: a reference is a pointer to a structure.
//!
//! No debugger knows Ooedsger, but all of them can print C++ and evaluate its expressions.

use cranelift_entity::PrimaryMap;
use gimli::write::{AttributeValue as Value, Unit, UnitEntryId};
use gimli::{DwAt, DwTag, constants as dw};
use oedc_quads::{Base, ClassId, InterfaceId, ObjectLayouts, Program, Storage, StructId, Type};
use rustc_hash::FxHashMap;

/// The tree of entries, with the types that it already has.
pub(super) struct Tree<'a> {
    pub(super) unit: &'a mut Unit,
    program: &'a Program,
    classes: PrimaryMap<ClassId, UnitEntryId>,
    interfaces: PrimaryMap<InterfaceId, UnitEntryId>,
    types: FxHashMap<Type, UnitEntryId>,
}

pub(super) fn name(text: &str) -> (DwAt, Value) {
    (dw::DW_AT_name, Value::String(text.into()))
}

pub(super) fn of_type(ty: UnitEntryId) -> (DwAt, Value) {
    (dw::DW_AT_type, Value::UnitRef(ty))
}

fn size(bytes: u64) -> (DwAt, Value) {
    (dw::DW_AT_byte_size, Value::Udata(bytes))
}

fn at(offset: u64) -> (DwAt, Value) {
    (dw::DW_AT_data_member_location, Value::Udata(offset))
}

impl<'a> Tree<'a> {
    pub(super) fn new(unit: &'a mut Unit, program: &'a Program, objects: &ObjectLayouts) -> Tree<'a> {
        let (classes, interfaces) = (PrimaryMap::new(), PrimaryMap::new());
        let mut tree = Tree { unit, program, classes, interfaces, types: FxHashMap::default() };
        // Every structure exists before any has members, since they may refer to one another.
        for (id, class) in &program.classes {
            let entry = tree.add_type(dw::DW_TAG_structure_type, [name(&class.name), size(objects.size(id))]);
            tree.classes.push(entry);
        }
        // A struct's entry is its type's, so `ty` finds it.
        for (id, declared) in &program.structs {
            let entry = tree.add_type(
                dw::DW_TAG_structure_type,
                [name(&declared.name), size(objects.size_of(id.into()))],
            );
            tree.types.insert(id.into(), entry);
        }
        let header = [name("__class"), of_type(tree.class_enumeration()), at(0)];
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
            for &id in &class.fields {
                let field = &program.fields[id];
                let ty = tree.storage(field.storage);
                tree.add(entry, dw::DW_TAG_member, [name(&field.name), of_type(ty), at(objects.offset(id))]);
            }
        }
        program.structs.keys().for_each(|id| tree.add_members(id, objects));
        tree
    }

    fn add_members(&mut self, id: StructId, objects: &ObjectLayouts) {
        let (program, entry) = (self.program, self.ty(id.into()));
        for &member in &program.structs[id].members {
            let (ty, offset) = (self.storage(program.member_storage(member)), objects.member_offset(member));
            self.add(
                entry,
                dw::DW_TAG_member,
                [name(&program.members[member].name), of_type(ty), at(offset)],
            );
        }
    }

    pub(super) fn add(
        &mut self,
        parent: UnitEntryId,
        tag: DwTag,
        attributes: impl IntoIterator<Item = (DwAt, Value)>,
    ) -> UnitEntryId {
        let id = self.unit.add(parent, tag);
        attributes.into_iter().for_each(|(attribute, value)| self.unit.get_mut(id).set(attribute, value));
        id
    }

    fn add_type(&mut self, tag: DwTag, attributes: impl IntoIterator<Item = (DwAt, Value)>) -> UnitEntryId {
        self.add(self.unit.root(), tag, attributes)
    }

    /// The type of an object's header, through which a debugger shows the name of its class.
    fn class_enumeration(&mut self) -> UnitEntryId {
        let scoped = (dw::DW_AT_enum_class, Value::FlagPresent);
        let attributes = [name("class"), size(self.program.target.header_size()), scoped];
        let entry = self.add_type(dw::DW_TAG_enumeration_type, attributes);
        for (id, class) in &self.program.classes {
            let number = (dw::DW_AT_const_value, Value::Udata(id.as_u32().into()));
            self.add(entry, dw::DW_TAG_enumerator, [name(&class.name), number]);
        }
        entry
    }

    pub(super) fn storage(&mut self, storage: Storage) -> UnitEntryId {
        let element = self.ty(storage.ty);
        let Some(length) = storage.length else { return element };
        let array = self.add_type(dw::DW_TAG_array_type, [of_type(element)]);
        self.add(array, dw::DW_TAG_subrange_type, [(dw::DW_AT_count, Value::Udata(length.into()))]);
        array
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
            _ if ty.depth > 0 => pointer(self.ty(ty.pointee())),
            Base::Class(class) => pointer(self.classes[class]),
            Base::Interface(interface) => pointer(self.interfaces[interface]),
            Base::Struct(_) => unreachable!("every struct has its entry"),
            Base::Bool => basic(dw::DW_ATE_boolean),
            Base::Char => basic(dw::DW_ATE_unsigned_char),
            Base::Int | Base::Long | Base::IntVector => basic(dw::DW_ATE_signed),
            Base::Double | Base::DoubleVector => basic(dw::DW_ATE_float),
        };
        let entry = self.add_type(tag, attributes.into_iter().chain([size(self.program.target.size_of(ty))]));
        self.types.insert(ty, entry);
        entry
    }
}
