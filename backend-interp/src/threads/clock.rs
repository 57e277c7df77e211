//! Vector clocks, which say whether one access happens before another.
//!
//! Each thread counts its own time, and ticks whenever it lets others see its work. Its clock holds the latest time of each
//! thread that it has heard of, through a start, a join, a lock or a value's count.

use cranelift_entity::{SecondaryMap, entity_impl};

/// The number of a thread that has been joined passes to one that starts after that, so clocks stay short.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct ThreadId(u32);
entity_impl!(ThreadId);

impl ThreadId {
    pub(super) const MAIN: ThreadId = ThreadId(0);
}

pub(super) type Time = u32;

#[derive(Clone, Default)]
pub(super) struct Clock(SecondaryMap<ThreadId, Time>);

impl Clock {
    pub(super) fn of(&self, thread: ThreadId) -> Time {
        self.0[thread]
    }

    /// A time that has run out can only hide a race.
    pub(super) fn tick(&mut self, thread: ThreadId) {
        self.0[thread] = self.0[thread].saturating_add(1);
    }

    pub(super) fn learn(&mut self, other: &Clock) {
        other.0.iter().for_each(|(thread, &time)| self.0[thread] = self.0[thread].max(time));
    }
}
