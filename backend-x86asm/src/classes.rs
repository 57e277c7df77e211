//! Class descriptors and interface tables: which method stands in which slot.

use std::collections::BTreeSet;

use cranelift_entity::{EntityRef, SecondaryMap};
use oedc_quads::{Call, Callee, Check, ClassId, FuncId, InterfaceId, Op, Program, RefType, SelectorId};

use crate::asm::{Datum, Line, Symbol, Width};
use crate::data::{data_lines, text_lines};
use crate::names::Names;

/// Offsets in a descriptor. `objects.asm` knows those between them.
pub(crate) const NUMBER_OFFSET: i32 = -6;
const METHODS_OFFSET: i64 = 4;

/// A word of a descriptor.
#[derive(Clone, Copy)]
pub(crate) enum Entry {
    Number,
    Interfaces,
    Name,
    Super,
    Destructor,
    Method(SelectorId),
}

pub(crate) struct Dispatch<'a> {
    program: &'a Program,
    /// A class's slots start with those of its parent.
    class_slots: SecondaryMap<ClassId, Vec<SelectorId>>,
    interface_slots: SecondaryMap<InterfaceId, Vec<SelectorId>>,
    /// Only a failed downcast reads the names of classes.
    has_downcasts: bool,
}

impl<'a> Dispatch<'a> {
    pub(crate) fn new(program: &'a Program) -> Dispatch<'a> {
        // An abstract class may be called on for a method that only its interface declares.
        let mut called: SecondaryMap<ClassId, Vec<SelectorId>> = SecondaryMap::new();
        let mut has_downcasts = false;
        for quad in program.functions.values().flat_map(|function| &function.quads) {
            match quad.op {
                Op::Call(Call { callee: Callee::Virtual(RefType::Class(class), selector), .. }) => {
                    called[class].push(selector);
                }
                Op::Check(Check::Downcast(..)) => has_downcasts = true,
                _ => {}
            }
        }
        let mut class_slots: SecondaryMap<ClassId, Vec<SelectorId>> = SecondaryMap::new();
        for (id, class) in &program.classes {
            let mut slots = class.parent.map_or(Vec::new(), |parent| class_slots[parent].clone());
            let own = class.methods.iter().map(|(selector, _)| selector).chain(&called[id]);
            let mut added: BTreeSet<_> = own.copied().collect();
            for inherited in &slots {
                added.remove(inherited);
            }
            slots.extend(added);
            class_slots[id] = slots;
        }
        let mut interface_slots = SecondaryMap::new();
        for id in program.interfaces.keys() {
            interface_slots[id] = interface_methods(program, id);
        }
        Dispatch { program, class_slots, interface_slots, has_downcasts }
    }

    /// The offset of a method in a class's descriptor or an interface's table.
    pub(crate) fn offset(&self, receiver: RefType, selector: SelectorId) -> i64 {
        let (start, slots) = match receiver {
            RefType::Class(class) => (METHODS_OFFSET, &self.class_slots[class]),
            RefType::Interface(interface) => (0, &self.interface_slots[interface]),
        };
        start + 2 * slots.iter().position(|&slot| slot == selector).expect("the type has the method") as i64
    }

    /// The words of a descriptor, from [`NUMBER_OFFSET`] on.
    pub(crate) fn entries(&self, class: ClassId) -> Vec<Entry> {
        let mut entries = vec![Entry::Number, Entry::Interfaces, Entry::Name, Entry::Super];
        if self.has_methods(class) {
            entries.push(Entry::Destructor);
            entries.extend(self.class_slots[class].iter().copied().map(Entry::Method));
        }
        entries
    }

    /// The interfaces that the class has a table for.
    pub(crate) fn interfaces(&self, class: ClassId) -> Vec<InterfaceId> {
        let ancestry = self.program.ancestry(class).filter(|_| self.has_methods(class));
        ancestry.flat_map(|ancestor| &self.program.classes[ancestor].interfaces).copied().collect()
    }

    pub(crate) fn interface_slots(&self, interface: InterfaceId) -> &[SelectorId] {
        &self.interface_slots[interface]
    }

    /// Nothing is called through the descriptor of a class that has no objects.
    fn has_methods(&self, class: ClassId) -> bool {
        self.program.classes[class].instantiated || !self.program.optimised
    }

    /// The descriptor, followed by all that it points to.
    pub(crate) fn class_lines(&self, id: ClassId, names: &Names) -> Vec<Line> {
        let class = &self.program.classes[id];
        let address = |symbol: Option<&Symbol>| symbol.cloned().map_or(Datum::Number(0), Datum::Address);
        let code = |function: Option<FuncId>| address(function.map(|function| &names.functions[function]));
        let interfaces = self.interfaces(id);
        let has_list = !self.program.interfaces.is_empty();
        let list = has_list.then(|| names.pool.member(&class.name, "interfaces"));
        let name = self.has_downcasts.then(|| names.pool.member(&class.name, "name"));

        let mut lines = vec![Line::Comment(format!("class {}", class.name))];
        for entry in self.entries(id) {
            let datum = match entry {
                Entry::Number => Datum::Number(id.index() as i64),
                Entry::Interfaces => address(list.as_ref()),
                Entry::Name => address(name.as_ref()),
                Entry::Super => address(class.parent.map(|parent| &names.descriptors[parent])),
                Entry::Destructor => code(class.destructor),
                Entry::Method(selector) => code(self.program.resolve(id, selector)),
            };
            let label = matches!(entry, Entry::Super).then(|| names.descriptors[id].clone());
            lines.push(Line::Data(label, Width::Word, vec![datum]));
        }
        let mut pairs = Vec::new();
        for interface in interfaces {
            let table = names.pool.member(&class.name, &self.program.interfaces[interface].name);
            pairs.extend([&names.interfaces[interface], &table].map(|symbol| Datum::Address(symbol.clone())));
            match self.interface_slots(interface) {
                [] => lines.push(Line::Mark(table)),
                slots => {
                    let methods = slots.iter().map(|&selector| code(self.program.resolve(id, selector)));
                    lines.extend(data_lines(table, Width::Word, methods));
                }
            }
        }
        pairs.push(Datum::Number(0));
        lines.extend(list.map(|list| data_lines(list, Width::Word, pairs)).unwrap_or_default());
        lines.extend(name.map(|name| text_lines(name, class.name.as_bytes())).unwrap_or_default());
        lines
    }
}

/// Its own methods and those of every interface above it.
fn interface_methods(program: &Program, interface: InterfaceId) -> Vec<SelectorId> {
    let (mut seen, mut pending) = (BTreeSet::from([interface]), vec![interface]);
    let mut methods = BTreeSet::new();
    while let Some(interface) = pending.pop() {
        let interface = &program.interfaces[interface];
        methods.extend(interface.methods.iter().copied());
        pending.extend(interface.extends.iter().filter(|&&parent| seen.insert(parent)));
    }
    methods.into_iter().collect()
}
