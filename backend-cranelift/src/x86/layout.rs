//! Gives each item its new offset, and writes the code again.

use super::decode::{Form, Item, Role};
use crate::image::ALIGNMENT;

/// A function starts on a cache line.
const LINE: u32 = ALIGNMENT as u32;

/// One more line matters little to a loop that is longer than this.
const LONGEST_ALIGNED_LOOP: u32 = 3 * LINE;

/// What Cranelift's constants count on.
const POOL_ALIGNMENT: u32 = 16;

/// The encodings that Intel and AMD recommend, by length.
const NOPS: [&[u8]; 9] = [
    &[0x90],
    &[0x66, 0x90],
    &[0x0f, 0x1f, 0],
    &[0x0f, 0x1f, 0x40, 0],
    &[0x0f, 0x1f, 0x44, 0, 0],
    &[0x66, 0x0f, 0x1f, 0x44, 0, 0],
    &[0x0f, 0x1f, 0x80, 0, 0, 0, 0],
    &[0x0f, 0x1f, 0x84, 0, 0, 0, 0, 0],
    &[0x66, 0x0f, 0x1f, 0x84, 0, 0, 0, 0, 0],
];

const SHORT_JUMP: u32 = 2;

pub(super) struct Layout<'a> {
    items: &'a [Item],
    sizes: Vec<u32>,
    starts: Vec<u32>,
}

fn size(item: &Item) -> u32 {
    let old_size = item.bytes.len() as u32;
    match item.form {
        Form::Removed => 0,
        Form::Added(ref bytes) => bytes.len() as u32,
        // The code between them will shrink too, so be hopeful.
        Form::Jump { target, .. } if target.abs_diff(item.bytes.end) < 180 => SHORT_JUMP,
        Form::SmallAddition => old_size - 3,
        Form::MoveStack { amount } if amount.abs() < 128 => 4,
        Form::MoveStack { .. } => 7,
        _ => old_size,
    }
}

impl<'a> Layout<'a> {
    pub(super) fn new(items: &'a [Item]) -> Layout<'a> {
        let mut layout =
            Layout { items, sizes: items.iter().map(size).collect(), starts: vec![0; items.len()] };
        let loops = layout.innermost_loops();
        // A jump only ever grows back, so this ends.
        loop {
            layout.place(&loops);
            let mut has_grown = false;
            for (index, item) in items.iter().enumerate() {
                if let (&Form::Jump { target, .. }, SHORT_JUMP) = (&item.form, layout.sizes[index])
                    && i8::try_from(layout.distance(index, target)).is_err()
                {
                    (layout.sizes[index], has_grown) = (item.bytes.len() as u32, true);
                }
            }
            if !has_grown {
                return layout;
            }
        }
    }

    fn index_at(&self, old: u32) -> usize {
        self.items.partition_point(|item| item.bytes.start <= old) - 1
    }

    /// Where a byte of the old code is now.
    pub(super) fn moved(&self, old: u32) -> u32 {
        let index = self.index_at(old);
        self.starts[index] + (old - self.items[index].bytes.start)
    }

    /// Where the item that ended at an old offset ends now, before any padding.
    pub(super) fn moved_end(&self, old: u32) -> u32 {
        let index = self.index_at(old - 1);
        self.starts[index] + self.sizes[index]
    }

    /// From the end of an item to a byte of the old code.
    fn distance(&self, index: usize, target: u32) -> i32 {
        self.moved(target).wrapping_sub(self.starts[index] + self.sizes[index]) as i32
    }

    /// The first and last item of each, in order. A jump back over a `ret` is only the end of a cold block.
    fn innermost_loops(&self) -> Vec<(usize, usize)> {
        let (mut loops, mut last_return) = (Vec::new(), 0);
        for (last, item) in self.items.iter().enumerate() {
            match item.form {
                _ if item.role == Role::Returns => last_return = item.bytes.end,
                Form::Jump { target, .. } if (last_return..=item.bytes.start).contains(&target) => {
                    let first = self.index_at(target);
                    match loops.last_mut() {
                        Some((same, end)) if *same == first => *end = last,
                        Some((_, end)) if *end >= first => {}
                        _ => loops.push((first, last)),
                    }
                }
                _ => {}
            }
        }
        loops
    }

    fn place(&mut self, loops: &[(usize, usize)]) {
        let (mut loops, mut offset) = (loops.iter().peekable(), 0u32);
        for (index, item) in self.items.iter().enumerate() {
            if let Some(&(first, last)) = loops.next_if(|&&(first, _)| first == index) {
                let length: u32 = self.sizes[first..=last].iter().sum();
                if length <= LONGEST_ALIGNED_LOOP
                    && (offset % LINE + length).div_ceil(LINE) > length.div_ceil(LINE)
                {
                    offset = offset.next_multiple_of(LINE);
                }
            } else if matches!(item.form, Form::Pool) && !item.bytes.is_empty() {
                offset += item.bytes.start.wrapping_sub(offset) % POOL_ALIGNMENT;
            }
            self.starts[index] = offset;
            offset += self.sizes[index];
        }
    }

    pub(super) fn encode(&self, old: &[u8]) -> Vec<u8> {
        let mut code = Vec::with_capacity(old.len());
        for (index, item) in self.items.iter().enumerate() {
            while let padding @ 1.. = self.starts[index] as usize - code.len() {
                code.extend(NOPS[padding.min(NOPS.len()) - 1]);
            }
            self.encode_item(index, &old[item.bytes.start as usize..item.bytes.end as usize], &mut code);
        }
        code
    }

    fn encode_item(&self, index: usize, old: &[u8], code: &mut Vec<u8>) {
        let size = self.sizes[index];
        let mut with_distance = |field: usize, target| {
            code.extend(
                [&old[..field], &self.distance(index, target).to_le_bytes(), &old[field + 4..]]
                    .into_iter()
                    .flatten(),
            );
        };
        match self.items[index].form {
            Form::Fixed | Form::Pool => code.extend(old),
            Form::Removed => {}
            Form::Added(ref bytes) => code.extend(bytes),
            Form::Jump { condition, target } if size == SHORT_JUMP => {
                code.extend([
                    condition.map_or(0xeb, |condition| 0x70 | condition),
                    self.distance(index, target) as u8,
                ]);
            }
            Form::Jump { target, .. } => with_distance(old.len() - 4, target),
            Form::Reference { field, target } => with_distance(field.into(), target),
            Form::SmallAddition => {
                let (prefix, rest) = old.split_at(old.len() - 6);
                code.extend(prefix.iter().chain(&[0x83, rest[1], rest[2]]));
            }
            Form::MoveStack { amount } => {
                code.extend([
                    0x48,
                    if size == 4 { 0x83 } else { 0x81 },
                    if amount < 0 { 0xec } else { 0xc4 },
                ]);
                code.extend(&amount.abs().to_le_bytes()[..size as usize - 3]);
            }
            Form::Case { table, target } => {
                code.extend(self.moved(target).wrapping_sub(self.moved(table)).to_le_bytes())
            }
        }
    }
}
