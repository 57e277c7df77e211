//! Each thread's own front to the one heap.
//!
//! A thread makes and frees cells on free lists of its own, with no lock, wherever the cells came from. It locks
//! the heap only to get a page's worth more. Large blocks come straight from `malloc`, which keeps threads apart too.
//!
//! A thread that frees what another makes would hoard cells for ever. But it can get those only through a lock or a
//! join, so at each it looks whether the heap has given out much since it last gave its own cells back.

use core::ptr::null_mut;
use core::sync::atomic::AtomicUsize;
use core::sync::atomic::Ordering::Relaxed;

use super::RUNNING;
use crate::native::allocator::Allocator;
use crate::native::descriptor::{CELL_STEP, FreeLists};
use crate::native::heap::{Heap, SWEEP_INTERVAL, heap};
use crate::native::os::Mutex;

/// How much the heap may give out, for each thread, before all give their cells back. It is more than a thread
/// needs to fill its lists again, or each round would set off the next.
const HOARD: usize = 1 << 20;

static HEAP_LOCK: Mutex = Mutex::uninitialised();

/// The bytes of all the cells that the heap has given out. It may wrap.
static GIVEN_OUT: AtomicUsize = AtomicUsize::new(0);

#[repr(C)]
pub(crate) struct Cache {
    /// Compiled code pops and pushes these itself.
    lists: FreeLists,
    /// The bytes of the large blocks that it has made, less those freed, which the heap has not been told of.
    untold: isize,
    /// What [`GIVEN_OUT`] was when it last gave its cells back, plus what it has been given itself since.
    accounted: usize,
}

/// # Safety
/// It is called once, before any other thread starts.
pub(super) unsafe fn initialise() {
    // SAFETY: by the contract above.
    unsafe { HEAP_LOCK.initialise() }
}

impl Cache {
    pub(super) fn new() -> Cache {
        Cache { lists: [null_mut(); _], untold: 0, accounted: GIVEN_OUT.load(Relaxed) }
    }

    /// The heap takes this thread's free lists for its own meanwhile, so a sweep reaches no other's.
    fn with_heap<T>(&mut self, work: impl FnOnce(&mut Heap) -> T) -> T {
        // SAFETY: `initialise` has run, and this thread does not hold the lock.
        unsafe {
            HEAP_LOCK.lock();
            let heap = heap();
            heap.free_lists = &raw mut self.lists;
            let result = work(heap);
            HEAP_LOCK.unlock();
            result
        }
    }

    pub(super) fn give_back(&mut self) {
        self.tell();
        self.with_heap(Heap::sweep);
        self.accounted = GIVEN_OUT.load(Relaxed);
    }

    #[inline]
    pub(super) fn give_back_if_wanted(&mut self) {
        if GIVEN_OUT.load(Relaxed).wrapping_sub(self.accounted) > HOARD * RUNNING.load(Relaxed) {
            self.give_back();
        }
    }

    #[cold]
    fn tell(&mut self) {
        let bytes = core::mem::take(&mut self.untold);
        self.with_heap(|heap| heap.count_large(bytes));
    }
}

impl Allocator for Cache {
    fn free_list(&mut self, size: usize) -> &mut *mut u8 {
        &mut self.lists[size / CELL_STEP]
    }

    #[inline(never)]
    fn refill(&mut self, size: usize) -> *mut u8 {
        let Some(supply) = self.with_heap(|heap| heap.supply(size)) else { return null_mut() };
        let bytes = supply.count(size) * size;
        GIVEN_OUT.fetch_add(bytes, Relaxed);
        self.accounted = self.accounted.wrapping_add(bytes);
        // Touching a new page is the slow part, and needs no lock.
        supply.into_list(size)
    }

    fn make_room(&mut self, bytes: usize) {
        let expected = bytes.saturating_add_signed(self.untold);
        if expected > SWEEP_INTERVAL {
            self.with_heap(|heap| heap.make_room(expected));
        }
    }

    fn count_large(&mut self, bytes: isize) {
        self.untold += bytes;
        if self.untold.unsigned_abs() > SWEEP_INTERVAL {
            self.tell();
        }
    }
}

// These are the heap's routines, each with the calling thread's record, which starts with its cache, first.

#[unsafe(no_mangle)]
pub(crate) extern "C" fn oed_thread_refill(cache: &mut Cache, size: usize) -> *mut u8 {
    cache.refill(size)
}

#[unsafe(no_mangle)]
pub(crate) extern "C" fn oed_thread_new(cache: &mut Cache, count: usize, element_size: usize) -> *mut u8 {
    cache.new_block(count.saturating_mul(element_size))
}

#[unsafe(no_mangle)]
pub(crate) extern "C" fn oed_thread_new_with_head(
    cache: &mut Cache,
    count: usize,
    element_size: usize,
    head: usize,
) -> *mut u8 {
    cache.new_block(count.saturating_mul(element_size).saturating_add(head))
}

#[unsafe(no_mangle)]
pub(crate) unsafe extern "C" fn oed_thread_delete(cache: &mut Cache, block: *mut u8) {
    if !block.is_null() {
        // SAFETY: the program passes a live block.
        unsafe { cache.delete_block(block) }
    }
}
