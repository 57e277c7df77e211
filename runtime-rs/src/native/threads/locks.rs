//! The lock on which `std.thread` builds its classes: a mutex, two queues to wait in, and a dispenser of tickets.
//!
//! The library passes only locks that it has made and not freed, and waits and wakes only while it holds them.

use core::sync::atomic::Ordering::Relaxed;
use core::sync::atomic::{AtomicI64, AtomicUsize};

use super::cache::Cache;
use crate::native::os::{self, Condition, Mutex};

/// All zeros is one that is ready to be initialised.
pub(crate) struct Lock {
    mutex: Mutex,
    queues: [Condition; 2],
    /// The thread that holds it, or 0.
    holder: AtomicUsize,
    waiters: AtomicUsize,
    tickets: AtomicI64,
}

/// Null if memory is short.
#[unsafe(no_mangle)]
pub(crate) extern "C" fn oed_new_lock() -> *mut Lock {
    let lock = os::calloc(1, size_of::<Lock>()).cast::<Lock>();
    // SAFETY: it is new, and never moves.
    unsafe {
        if let Some(lock) = lock.as_ref() {
            lock.mutex.initialise();
            lock.queues.iter().for_each(|queue| queue.initialise());
        }
    }
    lock
}

#[unsafe(no_mangle)]
pub(crate) unsafe extern "C" fn oed_free_lock(lock: *mut Lock) {
    // SAFETY: it is destroyed only if no thread holds it or waits in it. Otherwise POSIX would let that hang.
    unsafe {
        if (*lock).holder.load(Relaxed) == 0 && (*lock).waiters.load(Relaxed) == 0 {
            (*lock).queues.iter().for_each(|queue| queue.destroy());
            (*lock).mutex.destroy();
            os::free(lock.cast());
        }
    }
}

#[unsafe(no_mangle)]
pub(crate) unsafe extern "C" fn oed_acquire(cache: &mut Cache, lock: &Lock) {
    cache.give_back_if_wanted();
    // SAFETY: it has been initialised.
    unsafe { lock.mutex.lock() };
    lock.holder.store(os::current_thread(), Relaxed);
}

/// Gives 0, and does nothing, unless this thread holds it.
#[unsafe(no_mangle)]
pub(crate) unsafe extern "C" fn oed_release(lock: *const Lock) -> usize {
    // SAFETY: this thread holds it. Once it is unlocked another may free it, so that comes last.
    unsafe {
        if (*lock).holder.load(Relaxed) != os::current_thread() {
            return 0;
        }
        (*lock).holder.store(0, Relaxed);
        (*lock).mutex.unlock();
    }
    1
}

/// It may return without having been woken.
#[unsafe(no_mangle)]
pub(crate) unsafe extern "C" fn oed_wait(lock: &Lock, queue: usize) {
    lock.waiters.fetch_add(1, Relaxed);
    lock.holder.store(0, Relaxed);
    // SAFETY: this thread holds the mutex.
    unsafe { lock.queues[queue].wait(&lock.mutex) };
    lock.holder.store(os::current_thread(), Relaxed);
    lock.waiters.fetch_sub(1, Relaxed);
}

#[unsafe(no_mangle)]
pub(crate) unsafe extern "C" fn oed_wake(lock: &Lock, queue: usize, wakes_all: usize) {
    let queue = &lock.queues[queue];
    // SAFETY: it has been initialised.
    unsafe { if wakes_all == 0 { queue.wake_one() } else { queue.wake_all() } }
}

#[unsafe(no_mangle)]
pub(crate) extern "C" fn oed_take_ticket(lock: &Lock) -> i64 {
    lock.tickets.fetch_add(1, Relaxed)
}
