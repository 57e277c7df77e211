//! Plans how to compile a huge function in parts.
//!
//! Cranelift takes kilobytes for each statement of the function in hand, and more than linear time. So a huge
//! function becomes a frame, and a loop that calls one part after another. A part runs a slice of the
//! quads, and returns the index of the quad to go on at.

use std::ops::Range;

use cranelift_entity::SecondaryMap;
use oedc_quads::{Function, Label, LocalId, Op, Operand, Place, Target};

/// A function with more quads than this is split.
const HUGE: usize = 30_000;

pub(crate) const PART_SIZE: usize = 1 << 12;

pub(crate) struct Split {
    length: usize,
    /// The index of each label's quad.
    pub(crate) label_indices: SecondaryMap<Label, usize>,
    /// For each part, the labels that other parts jump to.
    pub(crate) entries: Vec<Vec<Label>>,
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

impl Split {
    pub(crate) fn of(function: &Function, target: Target) -> Option<Split> {
        let length = function.quads.len();
        if length <= HUGE {
            return None;
        }
        let mut label_indices = SecondaryMap::new();
        for (index, quad) in function.quads.iter().enumerate() {
            if let Op::Label(label) = quad.op {
                label_indices[label] = index;
            }
        }
        let mut entries = vec![Vec::new(); length.div_ceil(PART_SIZE)];
        for (index, quad) in function.quads.iter().enumerate() {
            for label in
                quad.op.targets().filter(|&label| label_indices[label] / PART_SIZE != index / PART_SIZE)
            {
                entries[label_indices[label] / PART_SIZE].push(label);
            }
        }
        for labels in &mut entries {
            labels.sort_unstable();
            labels.dedup();
        }

        let (mut offsets, mut frame_size) = (SecondaryMap::new(), 0);
        for (local, _) in reaches(function).iter().filter(|&(_, &reach)| reach == Reach::Wider) {
            offsets[local] = Some(frame_size as u32);
            frame_size += target.storage_size(function.locals[local].storage).next_multiple_of(8);
        }
        Some(Split { length, label_indices, entries, offsets, frame_size })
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
    function.parameters.iter().chain(&function.result).for_each(|&local| reaches[local] = Reach::Wider);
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
        if let Some(Place::Local(local)) = quad.op.destination() {
            let is_new = reaches[local] == Reach::Nowhere && !function.locals[local].storage.is_array();
            reaches[local] = if is_new { Reach::Stretch(stretch) } else { Reach::Wider };
        }
    }
    reaches
}
