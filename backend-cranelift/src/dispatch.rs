//! The tables, indexed by class, that make virtual calls and type tests take constant time.

use std::collections::{BTreeMap, BTreeSet};

use cranelift_entity::EntityRef;
use oedc_quads::{Call, Callee, Check, ClassId, Condition, FuncId, Op, Program, RefType, SelectorId};
use rustc_hash::FxHashMap;

use crate::image::{Piece, Symbol};

/// A mark takes as much room as the bits of this many classes.
const CLASSES_PER_MARK: usize = 32;

/// Where the tables lie in [`Symbol::Constants`].
pub(crate) struct Dispatch {
    /// Where a selector's row would hold the method of class 0.
    rows: FxHashMap<SelectorId, i64>,
    /// Of the tested types whose instances are not one subtree.
    memberships: FxHashMap<RefType, Membership>,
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
    /// The table has a byte for each class, and serves eight types.
    Bit {
        table: i64,
        mask: u8,
    },
    /// The row has four bytes for each class, and those of the instances hold the mark. It overlaps other rows.
    Marked {
        row: i64,
        mark: u32,
    },
}

/// What a program's quads ask of the tables. Nothing else is tabulated.
#[derive(Default)]
struct Demand {
    receivers: BTreeMap<SelectorId, BTreeSet<RefType>>,
    tested: BTreeSet<RefType>,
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
        if let Condition::InstanceOf(_, ty) = condition {
            self.tested.insert(ty);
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
        self.memberships.get(&of).copied().unwrap_or_else(|| {
            let first = program.roots(of)[0];
            Membership::Range { first, last: program.classes[first].last_descendant }
        })
    }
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
            row.extend(program.targets_under(root, selector));
            covered = Some(program.classes[root].last_descendant);
        }
    }
    row
}

fn tabulate_memberships(
    program: &Program,
    tested: &BTreeSet<RefType>,
    constants: &mut Piece,
) -> FxHashMap<RefType, Membership> {
    let mut memberships = FxHashMap::default();
    let (mut table, mut mask) = (0, 0u8);
    let mut sparse = Vec::new();
    for &ty in tested {
        let roots = program.roots(ty);
        if roots.len() == 1 {
            continue;
        }
        let instances: Vec<_> = roots.into_iter().flat_map(|root| program.subtree(root)).collect();
        if matches!(ty, RefType::Class(_)) && instances.len() * CLASSES_PER_MARK < program.classes.len() {
            sparse.push((ty, instances));
            continue;
        }
        mask <<= 1;
        if mask == 0 {
            (table, mask) = (constants.bytes.len(), 1);
            // The last byte is for the header of `nil`.
            constants.bytes.resize(table + program.classes.len() + 1, 0);
        }
        for class in instances {
            constants.bytes[table + class.index()] |= mask;
        }
        memberships.insert(ty, Membership::Bit { table: table as i64, mask });
    }
    memberships.extend(mark_instances(program, sparse, constants));
    memberships
}

/// A bit for every class and every type would grow with the square of the classes.
fn mark_instances(
    program: &Program,
    types: Vec<(RefType, Vec<ClassId>)>,
    constants: &mut Piece,
) -> Vec<(RefType, Membership)> {
    if types.is_empty() {
        return Vec::new();
    }
    // Any class may be tested, and so may `nil`, so each row needs room for all of them.
    let (start, margin) = (constants.align(), program.classes.len());
    let mut packed = PackedRows::default();
    let pack = |((ty, instances), mark): ((RefType, Vec<ClassId>), u32)| {
        let shift = packed.insert(&instances.into_iter().map(|class| (class, mark)).collect::<Vec<_>>());
        (ty, Membership::Marked { row: start + 4 * (margin as i64 + shift), mark })
    };
    let memberships = types.into_iter().zip(1..).map(pack).collect();
    let empty = || std::iter::repeat_n(None, margin);
    let marks = empty().chain(packed.slots).chain(empty());
    constants.bytes.extend(marks.flat_map(|mark| mark.unwrap_or(0).to_le_bytes()));
    memberships
}

/// The rows of all selectors, each shifted until its entries fall into the gaps of the others. A call
/// never asks for an entry that its row lacks, so the slots need not say whose they are.
struct PackedRows<T> {
    slots: Vec<Option<T>>,
    /// The search for room never goes back, which keeps it linear.
    cursor: usize,
}

impl<T> Default for PackedRows<T> {
    fn default() -> Self {
        PackedRows { slots: Vec::new(), cursor: 0 }
    }
}

impl<T: Copy> PackedRows<T> {
    /// Tells what to add to a class's number to find its slot.
    fn insert(&mut self, row: &[(ClassId, T)]) -> i64 {
        let (Some(&(first, _)), Some(&(last, _))) = (row.first(), row.last()) else { return 0 };
        let slot = |cursor: usize, class: ClassId| cursor + class.index() - first.index();
        while row.iter().any(|&(class, _)| matches!(self.slots.get(slot(self.cursor, class)), Some(Some(_))))
        {
            self.cursor += 1;
        }
        self.slots.resize(self.slots.len().max(slot(self.cursor, last) + 1), None);
        for &(class, entry) in row {
            self.slots[slot(self.cursor, class)] = Some(entry);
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
