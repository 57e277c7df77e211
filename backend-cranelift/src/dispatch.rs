//! The tables, indexed by class, that make virtual calls and type tests take constant time.

use std::collections::{BTreeMap, BTreeSet};

use cranelift_entity::EntityRef;
use oedc_quads::{
    Call, Callee, Check, ClassId, Condition, FuncId, InterfaceId, Op, Program, RefType, SelectorId,
};
use rustc_hash::FxHashMap;

use crate::image::{Piece, Symbol};

/// Where the tables lie in [`Symbol::Constants`].
pub(crate) struct Dispatch {
    /// Where a selector's row would hold the method of class 0.
    rows: FxHashMap<SelectorId, i64>,
    memberships: FxHashMap<InterfaceId, Membership>,
    /// Each class's destructor, or null. It is absent when no object has one.
    pub(crate) destructors: Option<i64>,
    /// Stands in for the header of `nil`, which belongs to no class and to no interface.
    pub(crate) nil_header: i64,
}

/// How to tell from an object's class whether it is an instance of a type.
#[derive(Clone, Copy)]
pub(crate) enum Membership {
    Range {
        first: ClassId,
        last: ClassId,
    },
    /// The table has a byte for each class, and serves eight interfaces.
    Bit {
        table: i64,
        mask: u8,
    },
}

/// What a program's quads ask of the tables. Nothing else is tabulated.
#[derive(Default)]
struct Demand {
    receivers: BTreeMap<SelectorId, BTreeSet<RefType>>,
    tested: BTreeSet<InterfaceId>,
}

impl Demand {
    fn note(&mut self, op: &Op) {
        match *op {
            Op::Call(Call { callee: Callee::Virtual(receiver, selector), .. }) => {
                self.receivers.entry(selector).or_default().insert(receiver);
            }
            Op::Select { ref condition, .. } => self.note_condition(**condition),
            Op::Branch(condition, _) => self.note_condition(condition),
            Op::Check(Check::Downcast(object, to)) => self.note_condition(Condition::InstanceOf(object, to)),
            _ => {}
        }
    }

    fn note_condition(&mut self, condition: Condition) {
        if let Condition::InstanceOf(_, RefType::Interface(interface)) = condition {
            self.tested.insert(interface);
        }
    }
}

impl Dispatch {
    pub(crate) fn new(program: &Program, constants: &mut Piece) -> Dispatch {
        let mut demand = Demand::default();
        program
            .functions
            .values()
            .flat_map(|function| &function.quads)
            .for_each(|quad| demand.note(&quad.op));

        let start = constants.align();
        let mut methods = PackedRows::default();
        let mut rows = FxHashMap::default();
        for (&selector, receivers) in &demand.receivers {
            rows.insert(selector, start + 8 * methods.insert(&row(program, selector, receivers)));
        }
        push_functions(constants, methods.slots);

        let destructors =
            program.classes.values().map(|class| class.destructor.filter(|_| class.instantiated));
        let has_destructors = destructors.clone().any(|destructor| destructor.is_some());
        let destructors = has_destructors.then(|| push_functions(constants, destructors));

        let nil_header = constants.align();
        constants.push_word(program.classes.len() as u64);
        let memberships = tabulate_memberships(program, &demand.tested, constants);
        Dispatch { rows, memberships, destructors, nil_header }
    }

    pub(crate) fn row(&self, selector: SelectorId) -> i64 {
        self.rows[&selector]
    }

    pub(crate) fn membership(&self, program: &Program, of: RefType) -> Membership {
        match of {
            RefType::Class(class) => subtree(program, class),
            RefType::Interface(interface) => self.memberships[&interface],
        }
    }
}

fn subtree(program: &Program, first: ClassId) -> Membership {
    Membership::Range { first, last: program.classes[first].last_descendant }
}

fn push_functions(constants: &mut Piece, functions: impl IntoIterator<Item = Option<FuncId>>) -> i64 {
    let start = constants.align();
    for function in functions {
        match function {
            Some(function) => constants.push_address(Symbol::Function(function), 0),
            None => constants.push_word(0),
        }
    }
    start
}

/// The method that each possible receiver has for a selector, in order of class.
fn row(program: &Program, selector: SelectorId, receivers: &BTreeSet<RefType>) -> Vec<(ClassId, FuncId)> {
    let roots: BTreeSet<_> = receivers.iter().flat_map(|&receiver| program.roots(receiver)).collect();
    let (mut row, mut covered) = (Vec::new(), None);
    for root in roots {
        if Some(root) > covered {
            row.extend(program.targets(RefType::Class(root), selector));
            covered = Some(program.classes[root].last_descendant);
        }
    }
    row
}

fn tabulate_memberships(
    program: &Program,
    tested: &BTreeSet<InterfaceId>,
    constants: &mut Piece,
) -> FxHashMap<InterfaceId, Membership> {
    let mut memberships = FxHashMap::default();
    let (mut table, mut mask) = (0, 0u8);
    for &interface in tested {
        let roots = &program.interfaces[interface].implementors;
        if let [root] = roots[..] {
            memberships.insert(interface, subtree(program, root));
            continue;
        }
        mask <<= 1;
        if mask == 0 {
            (table, mask) = (constants.bytes.len(), 1);
            // The last byte is for the header of `nil`.
            constants.bytes.resize(table + program.classes.len() + 1, 0);
        }
        for class in roots.iter().flat_map(|&root| program.subtree(root)) {
            constants.bytes[table + class.index()] |= mask;
        }
        memberships.insert(interface, Membership::Bit { table: table as i64, mask });
    }
    memberships
}

/// The rows of all selectors, each shifted until its entries fall into the gaps of the others. A call
/// never asks for an entry that its row lacks, so the slots need not say whose they are.
#[derive(Default)]
struct PackedRows {
    slots: Vec<Option<FuncId>>,
    /// The search for room never goes back, which keeps it linear.
    cursor: usize,
}

impl PackedRows {
    /// Tells what to add to a class's number to find its slot.
    fn insert(&mut self, row: &[(ClassId, FuncId)]) -> i64 {
        let (Some(&(first, _)), Some(&(last, _))) = (row.first(), row.last()) else { return 0 };
        let slot = |cursor: usize, class: ClassId| cursor + class.index() - first.index();
        while row.iter().any(|&(class, _)| matches!(self.slots.get(slot(self.cursor, class)), Some(Some(_))))
        {
            self.cursor += 1;
        }
        self.slots.resize(self.slots.len().max(slot(self.cursor, last) + 1), None);
        for &(class, method) in row {
            self.slots[slot(self.cursor, class)] = Some(method);
        }
        self.cursor as i64 - first.index() as i64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sparse_rows_share_their_gaps_and_keep_their_entries() {
        let rows: Vec<Vec<_>> = (0..500)
            .map(|n| {
                [n % 7, 300 + n % 11, 999].map(|class| (ClassId::new(class), FuncId::new(n + class))).into()
            })
            .collect();
        let mut packed = PackedRows::default();
        let shifts: Vec<_> = rows.iter().map(|row| packed.insert(row)).collect();
        for (row, shift) in rows.iter().zip(shifts) {
            for &(class, method) in row {
                assert_eq!(packed.slots[(shift + class.index() as i64) as usize], Some(method));
            }
        }
        assert!(packed.slots.len() < 10_000, "{} slots for 1,500 entries", packed.slots.len());
    }
}
