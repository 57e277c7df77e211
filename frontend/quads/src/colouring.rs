//! Gives each field, or method slot, one offset in every class that has it, whatever the class's parents.
//!
//! A reference is then one pointer, which no cast adjusts. Two classes conflict when some class inherits from
//! both, and each part takes the lowest room that no conflicting class has taken, as in colouring a graph.
//! The price is a gap in some objects.
//!
//! ```text
//! class A { int a; }               A:  class  a
//! class B { int b; }               B:  class  .  b
//! class C extends A, B { }         C:  class  a  b
//! ```
//!
//! Only the classes that have several parents, and their ancestors, are coloured. Any other adds its
//! parts after its parent's.

use std::ops::Range;

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::{ClassId, Program};

/// Sorted, and with a gap between each range and the next.
type Taken = Vec<Range<u64>>;

pub struct Colouring {
    /// For each class, the lowest classes with several parents that have its parts. All conflicts show in those.
    lowest: SecondaryMap<ClassId, Vec<ClassId>>,
    taken: SecondaryMap<ClassId, Taken>,
}

impl Colouring {
    pub fn new(program: &Program) -> Colouring {
        let (mut lowest, mut covered) = (SecondaryMap::<_, Vec<_>>::new(), EntitySet::new());
        let upwards =
            program.has_several_parents().then(|| program.classes_downwards()).into_iter().flatten().rev();
        for class in upwards.filter(|&class| !program.classes[class].later_parents.is_empty()) {
            if !covered.contains(class) {
                for ancestor in program.lineage(class) {
                    covered.insert(ancestor);
                    lowest[ancestor].push(class);
                }
            }
        }
        Colouring { lowest, taken: SecondaryMap::new() }
    }

    pub fn colours(&self, class: ClassId) -> bool {
        !self.lowest[class].is_empty()
    }

    /// The offsets, from `start` on, of a coloured class's own parts. Each is given as a size and an alignment.
    pub fn place(&mut self, class: ClassId, start: u64, parts: &[(u64, u64)]) -> Vec<u64> {
        if parts.is_empty() {
            return Vec::new();
        }
        let mut taken =
            merged(self.lowest[class].iter().flat_map(|&below| &self.taken[below]).cloned().collect());
        let mut own = Taken::new();
        for &(size, alignment) in parts {
            let mut offset = start.next_multiple_of(alignment);
            let mut later = 0;
            while let Some(range) = taken.get(later).filter(|range| range.start < offset + size) {
                offset = offset.max(range.end.next_multiple_of(alignment));
                later += 1;
            }
            own.push(offset..offset + size);
            match later.checked_sub(1).map(|before| &mut taken[before]) {
                Some(before) if before.end == offset => before.end += size,
                _ => taken.insert(later, offset..offset + size),
            }
        }
        let offsets = own.iter().map(|range| range.start).collect();
        let own = merged(own);
        for &below in &self.lowest[class] {
            self.taken[below] = merged([&self.taken[below][..], &own].concat());
        }
        offsets
    }
}

fn merged(mut ranges: Vec<Range<u64>>) -> Taken {
    ranges.sort_by_key(|range| range.start);
    ranges.dedup_by(|later, earlier| {
        let touches = later.start <= earlier.end;
        if touches {
            earlier.end = earlier.end.max(later.end);
        }
        touches
    });
    ranges
}
