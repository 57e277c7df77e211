//! Plans how to compile a huge function in parts.
//!
//! Cranelift takes kilobytes for each statement of the function in hand, and more than linear time. So a huge
//! function becomes a frame, and a loop that calls one part after another. A part runs a slice of the
//! quads, and returns the index of the quad to go on at.

use std::collections::BTreeMap;
use std::ops::Range;

use cranelift_entity::SecondaryMap;
use oedc_quads::{Function, Label, LocalId, ObjectLayouts, Op, Operand, Place, Quad};

use crate::image::Piece;

/// A function of more [`weight`] than this is split.
pub(crate) const HUGE: usize = 30_000;

/// A debugger cannot see the variables of a function that is split, so for its sake more is kept whole.
pub(crate) const HUGE_FOR_DEBUGGING: usize = 50_000;

pub(crate) const PART_SIZE: usize = 1 << 12;

/// Cranelift makes a block of each entry of a jump table. A part may have this many, and its other tables become
/// data: the indices of the quads to go on at.
const ENTRIES_PER_PART: usize = 1 << 12;

pub(crate) struct Split {
    length: usize,
    /// The index of each label's quad.
    pub(crate) label_indices: SecondaryMap<Label, usize>,
    /// For each part, the labels that it can be entered at.
    pub(crate) entries: Vec<Vec<Label>>,
    /// For the index of each `Switch` whose table is data, where that lies among the constants.
    pub(crate) tables: BTreeMap<usize, i64>,
    /// Where the frame holds each local, but for those that no part needs to keep.
    pub(crate) offsets: SecondaryMap<LocalId, Option<u32>>,
    pub(crate) frame_size: u64,
}

/// Where a local is mentioned. A stretch of quads ends at each label, and with each part.
#[derive(Clone, Copy, Default, PartialEq)]
enum Reach {
    #[default]
    Nowhere,
    Stretch(usize),
    Wider,
}

/// The labels in an operation's jump table.
fn table_of(op: &Op) -> &[Label] {
    if let Op::Switch { targets, .. } = op { targets } else { &[] }
}

/// What quads cost to compile, in ordinary ones. Those that work on the free lists become several blocks.
pub(crate) fn weight(quads: &[Quad]) -> usize {
    let of_quad = |op: &Op| match op {
        Op::Allocate { .. } | Op::Free { .. } | Op::Destroy { .. } => 4,
        _ => 1 + table_of(op).len(),
    };
    quads.iter().map(|quad| of_quad(&quad.op)).sum()
}

impl Split {
    pub(crate) fn new(function: &Function, objects: &ObjectLayouts, constants: &mut Piece) -> Split {
        let length = function.quads.len();
        let (label_indices, entries, tables, offsets) = Default::default();
        let mut split = Split { length, label_indices, entries, tables, offsets, frame_size: 0 };
        for (index, quad) in function.quads.iter().enumerate() {
            if let Op::Label(label) = quad.op {
                split.label_indices[label] = index;
            }
        }
        split.write_tables(function, constants);
        split.find_entries(function);
        for (local, _) in reaches(function).iter().filter(|&(_, &reach)| reach == Reach::Wider) {
            split.offsets[local] = Some(split.frame_size as u32);
            split.frame_size += objects.storage_size(function.locals[local].storage).next_multiple_of(8);
        }
        split
    }

    fn write_tables(&mut self, function: &Function, constants: &mut Piece) {
        let mut room = 0;
        for (index, quad) in function.quads.iter().enumerate() {
            if index % PART_SIZE == 0 {
                room = ENTRIES_PER_PART;
            }
            let table = table_of(&quad.op);
            if table.len() <= room {
                room -= table.len();
                continue;
            }
            self.tables.insert(index, constants.align());
            constants
                .bytes
                .extend(table.iter().flat_map(|&label| (self.label_indices[label] as u32).to_le_bytes()));
        }
    }

    /// A jump through data leaves its part, even if it leads back into it.
    fn find_entries(&mut self, function: &Function) {
        self.entries = vec![Vec::new(); self.length.div_ceil(PART_SIZE)];
        for (index, quad) in function.quads.iter().enumerate() {
            let is_data = self.tables.contains_key(&index);
            for label in quad.op.targets() {
                let part = self.label_indices[label] / PART_SIZE;
                if is_data || part != index / PART_SIZE {
                    self.entries[part].push(label);
                }
            }
        }
        for labels in &mut self.entries {
            labels.sort_unstable();
            labels.dedup();
        }
    }

    pub(crate) fn parts(&self) -> Range<u32> {
        0..self.entries.len() as u32
    }

    pub(crate) fn quads_of(&self, part: u32) -> Range<usize> {
        let start = part as usize * PART_SIZE;
        start..self.length.min(start + PART_SIZE)
    }
}

/// A local keeps to a stretch if it is a plain value there, written before it is read.
fn reaches(function: &Function) -> SecondaryMap<LocalId, Reach> {
    let mut reaches = SecondaryMap::new();
    function
        .parameters
        .iter()
        .copied()
        .chain(function.results())
        .for_each(|local| reaches[local] = Reach::Wider);
    let mut stretch = 0;
    for (index, quad) in function.quads.iter().enumerate() {
        if index % PART_SIZE == 0 || matches!(quad.op, Op::Label(_)) {
            stretch = index;
        }
        quad.op.for_each_operand(|operand| {
            if let Some(local) = operand.place().and_then(Place::local)
                && (reaches[local] != Reach::Stretch(stretch)
                    || operand == Operand::Address(Place::Local(local)))
            {
                reaches[local] = Reach::Wider;
            }
        });
        for local in quad.op.written_locals() {
            let is_new = reaches[local] == Reach::Nowhere && !function.locals[local].storage.is_aggregate();
            reaches[local] = if is_new { Reach::Stretch(stretch) } else { Reach::Wider };
        }
    }
    reaches
}
