//! The locks on which `std.thread` builds its classes.
//!
//! A lock that is given up passes straight to the thread that has waited longest, so one that polls starves no other.

use std::collections::VecDeque;

use super::Threads;
use super::clock::{Clock, ThreadId};

#[derive(Default)]
pub(super) struct Lock {
    holder: Option<ThreadId>,
    contenders: VecDeque<ThreadId>,
    /// Those that wait to be woken.
    queues: [VecDeque<ThreadId>; 2],
    /// What all its holders had done when they gave it up.
    clock: Clock,
    tickets: i64,
}

/// A handle is one more than the lock's index.
#[derive(Default)]
pub(super) struct Locks {
    all: Vec<Lock>,
    vacant: Vec<i64>,
}

impl Locks {
    fn get(&mut self, handle: i64) -> &mut Lock {
        &mut self.all[handle as usize - 1]
    }

    pub(super) fn make(&mut self) -> i64 {
        self.vacant.pop().unwrap_or_else(|| {
            self.all.push(Lock::default());
            self.all.len() as i64
        })
    }

    /// One that is still in use stays as it is, as in native code.
    pub(super) fn free(&mut self, handle: i64) {
        let lock = self.get(handle);
        if lock.holder.is_none() && lock.queues.iter().all(VecDeque::is_empty) {
            *lock = Lock::default();
            self.vacant.push(handle);
        }
    }

    /// The caller holds the lock, so those that it wakes must now wait for that.
    pub(super) fn wake(&mut self, handle: i64, queue: usize, wakes_all: bool) {
        let Lock { contenders, queues, .. } = self.get(handle);
        let count = queues[queue].len().min(if wakes_all { usize::MAX } else { 1 });
        contenders.extend(queues[queue].drain(..count));
    }

    pub(super) fn take_ticket(&mut self, handle: i64) -> i64 {
        let lock = self.get(handle);
        lock.tickets += 1;
        lock.tickets - 1
    }
}

impl Threads<'_> {
    /// False if the running thread must wait. It holds the lock when it next runs.
    pub(super) fn acquire(&mut self, handle: i64) -> bool {
        let lock = self.locks.get(handle);
        if lock.holder.is_some() {
            lock.contenders.push_back(self.running);
            return false;
        }
        lock.holder = Some(self.running);
        self.all[self.running].clock.learn(&lock.clock);
        true
    }

    /// False unless the running thread holds it.
    pub(super) fn release(&mut self, handle: i64) -> bool {
        let lock = self.locks.get(handle);
        if lock.holder != Some(self.running) {
            return false;
        }
        lock.clock.learn(&self.all[self.running].clock);
        self.all[self.running].clock.tick(self.running);
        lock.holder = lock.contenders.pop_front();
        if let Some(next) = lock.holder {
            self.all[next].clock.learn(&lock.clock);
            self.ready.push_back(next);
        }
        true
    }

    /// The running thread must then give way.
    pub(super) fn wait(&mut self, handle: i64, queue: usize) {
        self.release(handle);
        self.locks.get(handle).queues[queue].push_back(self.running);
    }
}
