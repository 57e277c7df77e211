//! Vector clocks, which say whether one access happens before another.
//!
//! Each thread counts its own time, and ticks whenever it lets others see its work. Its clock holds the latest time of each
//! thread that it has heard of, through a start, a join, a lock or a value's count.

use cranelift_entity::{EntityRef, entity_impl};

/// The number of a thread that has been joined passes to one that starts after that, so clocks stay short.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct ThreadId(u32);
entity_impl!(ThreadId);

impl ThreadId {
    pub(super) const MAIN: ThreadId = ThreadId(0);
}

pub(super) type Time = u32;

/// By the threads' numbers. Any time beyond its end is 0.
#[derive(Clone, Default)]
pub(super) struct Clock(Vec<Time>);

impl Clock {
    pub(super) fn of(&self, thread: ThreadId) -> Time {
        self.0.get(thread.index()).copied().unwrap_or(0)
    }

    /// A time that has run out can only hide a race.
    pub(super) fn tick(&mut self, thread: ThreadId) {
        self.0.resize(self.0.len().max(thread.index() + 1), 0);
        self.0[thread.index()] = self.of(thread).saturating_add(1);
    }

    pub(super) fn learn(&mut self, other: &Clock) {
        self.0.iter_mut().zip(&other.0).for_each(|(own, &time)| *own = time.max(*own));
        self.0.extend_from_slice(other.0.get(self.0.len()..).unwrap_or_default());
    }
}
