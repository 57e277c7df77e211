//! What a block remembers of the accesses to it: for each cell, the last write and the reads since then.
//!
//! Two accesses race if one is a write, and neither happens before the other. A read that happens before a later read is
//! forgotten, since whatever races with it races with the later one too. So a cell has at most one read for each thread.

use std::iter::successors;
use std::rc::Rc;

use oedc_quads::Pos;

use super::clock::{Clock, ThreadId, Time};
use crate::memory::POINTER_SIZE;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Use {
    Read,
    Write,
    Free,
}

#[derive(Clone)]
pub(crate) struct Event {
    pub(crate) kind: Use,
    pub(crate) pos: Pos,
    pub(super) thread: ThreadId,
    pub(super) time: Time,
    /// After a read, another thread's read of the same cell.
    pub(super) next: Option<Rc<Event>>,
}

/// The error is the earlier access of a race.
pub(super) type Verdict = Result<(), Rc<Event>>;

#[derive(Clone, Default)]
struct History {
    write: Option<Rc<Event>>,
    reads: Option<Rc<Event>>,
}

/// The histories of a block's bytes, or of its pointers.
pub(super) struct Side {
    /// The bytes that each history covers: the most that divides the start and the size of every access so far.
    grain: usize,
    cells: Vec<History>,
}

#[derive(Default)]
pub(crate) struct Shadow {
    pub(super) bytes: Side,
    pub(super) pointers: Side,
    /// What the owners that have given up a value's block had done by then.
    pub(super) released: Clock,
}

impl Event {
    fn precedes(&self, clock: &Clock) -> bool {
        self.time <= clock.of(self.thread)
    }
}

impl History {
    fn reads(&self) -> impl Iterator<Item = &Rc<Event>> {
        successors(self.reads.as_ref(), |read| read.next.as_ref())
    }

    fn admit(&self, kind: Use, clock: &Clock) -> Verdict {
        let mut rivals = self.write.iter().chain(self.reads().take_while(|_| kind != Use::Read));
        rivals.find(|rival| !rival.precedes(clock)).cloned().map_or(Ok(()), Err)
    }

    fn record(&mut self, event: &Rc<Event>, clock: &Clock) {
        if event.kind != Use::Read {
            *self = History { write: Some(event.clone()), reads: None };
        } else if !self.reads().any(|read| (read.thread, read.time) == (event.thread, event.time)) {
            let link = |next, read: &Rc<Event>| Rc::new(Event { next: Some(next), ..Event::clone(read) });
            self.reads = Some(self.reads().filter(|read| !read.precedes(clock)).fold(event.clone(), link));
        }
    }
}

impl Default for Side {
    fn default() -> Side {
        Side { grain: POINTER_SIZE, cells: Vec::new() }
    }
}

impl Side {
    /// Checks and records an access to `size` bytes, by the thread whose clock this is.
    pub(super) fn access(&mut self, at: usize, size: usize, event: &Rc<Event>, clock: &Clock) -> Verdict {
        let grain = 1 << (at | size | self.grain).trailing_zeros();
        if grain < self.grain {
            let pieces = std::mem::replace(&mut self.grain, grain) / grain;
            self.cells = self.cells.drain(..).flat_map(|cell| std::iter::repeat_n(cell, pieces)).collect();
        }
        let (first, end) = (at / grain, (at + size) / grain);
        if self.cells.len() < end {
            self.cells.resize(end, History::default());
        }
        self.cells[first..end]
            .iter_mut()
            .try_for_each(|cell| cell.admit(event.kind, clock).map(|()| cell.record(event, clock)))
    }
}

impl Shadow {
    pub(super) fn admit_free(&self, clock: &Clock) -> Verdict {
        self.bytes.cells.iter().chain(&self.pointers.cells).try_for_each(|cell| cell.admit(Use::Free, clock))
    }
}
