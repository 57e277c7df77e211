//! Class descriptors and interface tables: which method stands in which slot.

use std::collections::{BTreeMap, BTreeSet};

use cranelift_entity::{EntityRef, SecondaryMap};
use oedc_quads::{
    Call, Callee, Check, ClassId, Colouring, Condition, FuncId, InterfaceId, Op, Program, RefType, SelectorId,
};

use crate::asm::{Datum, Line, Symbol, Width};
use crate::data::{data_lines, text_lines};
use crate::names::Names;

/// Offsets in a descriptor. `objects.asm` knows those between them.
pub(crate) const NUMBER_OFFSET: i32 = -6;
const METHODS_OFFSET: i64 = 4;

/// A virtual method, and the function that a class runs for it.
pub(crate) type Slot = (SelectorId, Option<FuncId>);

/// A word of a descriptor.
#[derive(Clone, Copy)]
pub(crate) enum Entry {
    Number,
    Interfaces,
    Name,
    Super,
    Destructor,
    Method(Slot),
    /// A slot that is kept free for another parent of some descendant.
    Gap,
}

pub(crate) struct Dispatch<'a> {
    program: &'a Program,
    /// A class keeps the slots of each parent where that parent has them.
    class_slots: SecondaryMap<ClassId, Vec<Option<Slot>>>,
    /// The tested classes that a walk up the first parents would miss. They stand in the lists of interfaces.
    listed: BTreeSet<ClassId>,
    interface_slots: SecondaryMap<InterfaceId, Vec<SelectorId>>,
    /// Only a failed downcast reads the names of classes.
    has_downcasts: bool,
}

impl<'a> Dispatch<'a> {
    pub(crate) fn new(program: &'a Program) -> Dispatch<'a> {
        // An abstract class may be called on for a method that only its interface declares.
        let mut called: SecondaryMap<ClassId, Vec<SelectorId>> = SecondaryMap::new();
        let (mut has_downcasts, mut listed) = (false, BTreeSet::new());
        for quad in program.functions.values().flat_map(|function| &function.quads) {
            match quad.op {
                Op::Call(Call { callee: Callee::Virtual(RefType::Class(class), selector), .. }) => {
                    called[class].push(selector);
                }
                Op::Check(Check::Downcast(..)) => has_downcasts = true,
                _ => {}
            }
            if let Some(RefType::Class(class)) = tested_type(&quad.op) {
                listed.extend((!program.classes[class].heirs.is_empty()).then_some(class));
            }
        }
        let class_slots = place_methods(program, &called);
        let mut interface_slots = SecondaryMap::new();
        for id in program.interfaces.keys() {
            interface_slots[id] = interface_methods(program, id);
        }
        Dispatch { program, class_slots, listed, interface_slots, has_downcasts }
    }

    /// Whether a test for the class searches the object's list of interfaces.
    pub(crate) fn is_listed(&self, class: ClassId) -> bool {
        self.listed.contains(&class)
    }

    /// The classes in a class's list.
    pub(crate) fn listed_ancestors(&self, class: ClassId) -> Vec<ClassId> {
        let lineage =
            self.program.lineage(class).take_while(|_| !self.listed.is_empty() && self.has_methods(class));
        lineage.filter(|&ancestor| self.is_listed(ancestor)).collect()
    }

    /// The offset of a method in a class's descriptor or an interface's table.
    pub(crate) fn offset(&self, receiver: RefType, selector: SelectorId) -> i64 {
        let (start, position) = match receiver {
            RefType::Class(id) => (
                METHODS_OFFSET,
                self.class_slots[id].iter().position(|slot| slot.is_some_and(|slot| slot.0 == selector)),
            ),
            RefType::Interface(id) => (0, self.interface_slots[id].binary_search(&selector).ok()),
        };
        start + 2 * position.expect("the type has the method") as i64
    }

    /// The words of a descriptor, from [`NUMBER_OFFSET`] on.
    pub(crate) fn entries(&self, class: ClassId) -> Vec<Entry> {
        let mut entries = vec![Entry::Number, Entry::Interfaces, Entry::Name, Entry::Super];
        if self.has_methods(class) {
            entries.push(Entry::Destructor);
            entries.extend(self.class_slots[class].iter().map(|slot| slot.map_or(Entry::Gap, Entry::Method)));
        }
        entries
    }

    /// The interfaces that the class has a table for.
    pub(crate) fn interfaces(&self, class: ClassId) -> Vec<InterfaceId> {
        let ancestry = self.program.ancestry(class).filter(|_| self.has_methods(class));
        ancestry.flat_map(|ancestor| &self.program.classes[ancestor].interfaces).copied().collect()
    }

    /// The class's table for one of its interfaces.
    pub(crate) fn table(&self, class: ClassId, interface: InterfaceId) -> Vec<Slot> {
        self.interface_slots[interface]
            .iter()
            .map(|&selector| (selector, self.program.resolve(class, selector)))
            .collect()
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
        let has_list = !self.program.interfaces.is_empty() || !self.listed.is_empty();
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
                Entry::Method((_, function)) => code(function),
                Entry::Gap => code(None),
            };
            let label = matches!(entry, Entry::Super).then(|| names.descriptors[id].clone());
            lines.push(Line::Data(label, Width::Word, vec![datum]));
        }
        let mut pairs = Vec::new();
        for interface in interfaces {
            let table = names.pool.member(&class.name, &self.program.interfaces[interface].name);
            pairs.extend([&names.interfaces[interface], &table].map(|symbol| Datum::Address(symbol.clone())));
            match &self.table(id, interface)[..] {
                [] => lines.push(Line::Mark(table)),
                slots => lines.extend(data_lines(table, Width::Word, slots.iter().map(|slot| code(slot.1)))),
            }
        }
        for ancestor in self.listed_ancestors(id) {
            // It needs no table, but 0 would mean that it is absent.
            pairs.extend([address(Some(&names.descriptors[ancestor])), Datum::Number(1)]);
        }
        pairs.push(Datum::Number(0));
        lines.extend(list.map(|list| data_lines(list, Width::Word, pairs)).unwrap_or_default());
        lines.extend(name.map(|name| text_lines(name, class.name.as_bytes())).unwrap_or_default());
        lines
    }
}

fn tested_type(op: &Op) -> Option<RefType> {
    let tested = |condition| if let Condition::InstanceOf(_, ty) = condition { Some(ty) } else { None };
    match *op {
        Op::Check(Check::Downcast(_, ty)) => Some(ty),
        Op::Branch(condition, _) => tested(condition),
        Op::Select { ref condition, .. } => tested(**condition),
        _ => None,
    }
}

/// `called` has the selectors that are called on each class, and so need slots in it.
fn place_methods(
    program: &Program,
    called: &SecondaryMap<ClassId, Vec<SelectorId>>,
) -> SecondaryMap<ClassId, Vec<Option<Slot>>> {
    let mut colouring = Colouring::new(program);
    let mut class_slots: SecondaryMap<ClassId, Vec<Option<Slot>>> = SecondaryMap::new();
    for id in program.classes_downwards() {
        let class = &program.classes[id];
        let mut slots = class.parent.map_or(Vec::new(), |parent| class_slots[parent].clone());
        for &parent in &class.later_parents {
            slots.resize(slots.len().max(class_slots[parent].len()), None);
            for (slot, theirs) in slots.iter_mut().zip(&class_slots[parent]) {
                *slot =
                    slot.or_else(|| theirs.map(|(selector, _)| (selector, program.resolve(id, selector))));
            }
        }
        // Two parents may each have a slot for one method.
        let own: BTreeMap<_, _> = class.methods.iter().copied().collect();
        let mut added = own.clone();
        let mut open: BTreeSet<_> = called[id].iter().filter(|it| !own.contains_key(it)).collect();
        for (selector, function) in slots.iter_mut().flatten() {
            *function = own.get(selector).copied().unwrap_or(*function);
            added.remove(selector);
            open.remove(&*selector);
        }
        let added: Vec<_> =
            added.into_iter().chain(open.into_iter().map(|&selector| (selector, None))).collect();
        let positions = match colouring.colours(id) {
            true => colouring.place(id, 0, &vec![(1, 1); added.len()]),
            false => (slots.len() as u64..).take(added.len()).collect(),
        };
        for (slot, position) in added.into_iter().zip(positions) {
            slots.resize(slots.len().max(position as usize + 1), None);
            slots[position as usize] = Some(slot);
        }
        class_slots[id] = slots;
    }
    class_slots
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
