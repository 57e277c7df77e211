//! The heap. Objects and small blocks are cells, cut from pages that hold one size each; large blocks
//! come from `calloc`.
//!
//! Compiled code pops and pushes the [`FreeLists`] itself and counts nothing, so the runtime cannot
//! see a page become empty. Instead, whenever the heap is about to grow past its previous peak, a
//! *sweep* hands each listed cell back to its page, and pages that turn out empty can serve any
//! size, or go back to the system. A swept cell stays with its page until the page is used again, so
//! sweeping costs a constant for each cell freed.

use core::mem::take;
use core::ptr::null_mut;

use super::allocator::{Allocator, link};
use super::descriptor::{CELL_STEP, FreeLists, LARGEST_CELL};
use super::os;

const PAGE_SIZE: usize = 16 << 10;

/// How far the heap may grow between sweeps.
pub(super) const SWEEP_INTERVAL: usize = 256 << 10;

/// Pages are cut from chunks, which grow with the heap from this size.
const SMALLEST_CHUNK: usize = 256 << 10;

/// glibc gives freed memory back to the system once it has twice as much as the largest block that it has mapped and
/// freed. One untouched block so lets a program make and drop this much again and again without faults.
const KEPT_BY_MALLOC: usize = 8 << 20;

/// The start of a page. The cells follow it.
#[repr(C, align(16))]
pub(super) struct Page {
    /// The cells that sweeps have handed back.
    swept: *mut u8,
    swept_count: usize,
    /// Neighbours in a list of [`Heap::partly_free`]; `next` also links [`Heap::empty`].
    previous: *mut Page,
    next: *mut Page,
}

pub(super) struct Heap {
    pub(super) free_lists: *mut FreeLists,
    /// For each size, the pages that have swept cells.
    partly_free: [*mut Page; LARGEST_CELL / CELL_STEP + 1],
    empty: *mut Page,
    /// Empty pages whose memory the system has taken back, and which so cannot hold a link.
    discarded: *mut *mut Page,
    discarded_count: usize,
    /// What is left of the newest chunk.
    unused: *mut u8,
    unused_pages: usize,
    /// How many pages have been cut from chunks.
    page_count: usize,
    /// The bytes of all pages that are not discarded, and of live large blocks.
    footprint: usize,
    /// The footprint at which to sweep.
    limit: usize,
    /// Whether a large block has been freed.
    has_freed: bool,
}

static mut HEAP: Heap = Heap::new();

pub(super) fn heap() -> &'static mut Heap {
    // SAFETY: one thread at a time comes here, and no caller uses the reference after another is made.
    unsafe { (&raw mut HEAP).as_mut_unchecked() }
}

pub(crate) fn initialise(free_lists: *mut FreeLists) {
    heap().free_lists = free_lists;
}

/// A list of free cells of a size whose own list is empty, or null if memory is short.
#[unsafe(no_mangle)]
pub(crate) extern "C" fn oed_refill(size: usize) -> *mut u8 {
    heap().refill(size)
}

/// A zeroed block, or null if memory is short.
#[unsafe(no_mangle)]
pub(crate) extern "C" fn oed_new(count: usize, element_size: usize) -> *mut u8 {
    heap().new_block(count.saturating_mul(element_size))
}

/// [`oed_new`], with `head` more bytes.
#[unsafe(no_mangle)]
pub(crate) extern "C" fn oed_new_with_head(count: usize, element_size: usize, head: usize) -> *mut u8 {
    heap().new_block(count.saturating_mul(element_size).saturating_add(head))
}

#[unsafe(no_mangle)]
pub(crate) unsafe extern "C" fn oed_delete(block: *mut u8) {
    if !block.is_null() {
        // SAFETY: the program passes a live block.
        unsafe { heap().delete_block(block) }
    }
}

fn cells_per_page(size: usize) -> usize {
    (PAGE_SIZE - size_of::<Page>()) / size
}

/// Free cells of one size, which the heap has given up.
pub(super) enum Supply {
    /// A list, and its length.
    Swept(*mut u8, usize),
    Empty(*mut Page),
}

impl Supply {
    pub(super) fn count(&self, size: usize) -> usize {
        if let Supply::Swept(_, count) = *self { count } else { cells_per_page(size) }
    }

    #[inline]
    pub(super) fn into_list(self, size: usize) -> *mut u8 {
        let page = match self {
            Supply::Swept(list, _) => return list,
            Supply::Empty(page) => page,
        };
        // SAFETY: the page holds nothing live, and is in no list.
        unsafe {
            page.write(Page { swept: null_mut(), swept_count: 0, previous: null_mut(), next: null_mut() });
            let first = page.add(1).cast::<u8>();
            let mut cell = first;
            for _ in 1..cells_per_page(size) {
                *link(cell) = cell.add(size);
                cell = cell.add(size);
            }
            *link(cell) = null_mut();
            first
        }
    }
}

impl Allocator for Heap {
    fn free_list(&mut self, size: usize) -> &mut *mut u8 {
        // SAFETY: the lists are the descriptor's, and compiled code is not running.
        unsafe { &mut (*self.free_lists)[size / CELL_STEP] }
    }

    #[inline(never)]
    fn refill(&mut self, size: usize) -> *mut u8 {
        self.supply(size).map_or(null_mut(), |supply| supply.into_list(size))
    }

    fn make_room(&mut self, bytes: usize) {
        if self.footprint.saturating_add(bytes) > self.limit {
            self.sweep();
            self.discard_empty_pages(bytes);
        }
    }

    fn count_large(&mut self, bytes: isize) {
        // One thread may tell of freeing a block before another has told of making it.
        self.footprint = self.footprint.saturating_add_signed(bytes);
        self.grow(0);
        if bytes < 0 && !core::mem::replace(&mut self.has_freed, true) {
            // SAFETY: the block is new, or null.
            unsafe { os::free(core::hint::black_box(os::malloc(KEPT_BY_MALLOC / 2))) };
        }
    }
}

impl Heap {
    const fn new() -> Heap {
        // SAFETY: every field is a count, a flag or a raw pointer.
        unsafe { core::mem::zeroed() }
    }

    fn grow(&mut self, bytes: usize) {
        self.footprint += bytes;
        if self.footprint > self.limit {
            self.limit = self.footprint + SWEEP_INTERVAL;
        }
    }

    /// `None` if memory is short.
    #[inline]
    pub(super) fn supply(&mut self, size: usize) -> Option<Supply> {
        let page = self.partly_free[size / CELL_STEP];
        if page.is_null() {
            return self.empty_page().map(Supply::Empty);
        }
        // SAFETY: listed pages belong to the heap.
        unsafe {
            self.unlist(page, size);
            Some(Supply::Swept(take(&mut (*page).swept), take(&mut (*page).swept_count)))
        }
    }

    fn empty_page(&mut self) -> Option<*mut Page> {
        if self.empty.is_null() && self.footprint + PAGE_SIZE > self.limit {
            self.sweep();
        }
        self.pop_empty().or_else(|| self.untouched_page()).or_else(|| {
            self.sweep();
            self.pop_empty()
        })
    }

    fn pop_empty(&mut self) -> Option<*mut Page> {
        // SAFETY: listed pages belong to the heap.
        let next = unsafe { self.empty.as_ref() }?.next;
        Some(core::mem::replace(&mut self.empty, next))
    }

    fn untouched_page(&mut self) -> Option<*mut Page> {
        let page = if self.discarded_count > 0 {
            self.discarded_count -= 1;
            // SAFETY: the array has that many entries.
            unsafe { self.discarded.add(self.discarded_count).read() }
        } else {
            if self.unused_pages == 0 {
                let generous = (self.page_count * PAGE_SIZE / 2).max(SMALLEST_CHUNK);
                self.add_chunk(generous).or_else(|| self.add_chunk(SMALLEST_CHUNK))?;
            }
            self.unused_pages -= 1;
            self.page_count += 1;
            let next = self.unused.wrapping_add(PAGE_SIZE);
            core::mem::replace(&mut self.unused, next).cast()
        };
        self.grow(PAGE_SIZE);
        Some(page)
    }

    /// Chunks come from `malloc` so that they can reuse the room of deleted large blocks.
    fn add_chunk(&mut self, size: usize) -> Option<()> {
        let pages = size / PAGE_SIZE;
        // SAFETY: the array is null or came from `realloc`.
        let discarded =
            unsafe { os::realloc(self.discarded.cast(), (self.page_count + pages) * size_of::<usize>()) };
        self.discarded = (!discarded.is_null()).then_some(discarded.cast())?;
        let chunk = Some(os::malloc(size + PAGE_SIZE)).filter(|chunk| !chunk.is_null())?;
        os::prefer_huge_pages(chunk, size);
        self.unused = chunk.wrapping_add(chunk.align_offset(PAGE_SIZE));
        self.unused_pages = pages;
        Some(())
    }

    pub(super) fn sweep(&mut self) {
        for size in (CELL_STEP..=LARGEST_CELL).step_by(CELL_STEP) {
            let capacity = cells_per_page(size);
            let mut next = take(self.free_list(size));
            while !next.is_null() {
                let cell = next;
                let page = cell.map_addr(|address| address & !(PAGE_SIZE - 1)).cast::<Page>();
                // SAFETY: the cell is free, and lies in a page of cells of this size.
                unsafe {
                    next = link(cell).replace((*page).swept);
                    (*page).swept = cell;
                    (*page).swept_count += 1;
                    if (*page).swept_count == 1 {
                        self.list(page, size);
                    } else if (*page).swept_count == capacity {
                        self.unlist(page, size);
                        (*page).next = core::mem::replace(&mut self.empty, page);
                    }
                }
            }
        }
    }

    /// Makes room for a large block.
    fn discard_empty_pages(&mut self, bytes: usize) {
        for _ in 0..bytes.saturating_add(SWEEP_INTERVAL) / PAGE_SIZE {
            let Some(page) = self.pop_empty() else { return };
            // SAFETY: the page is empty, and `add_chunk` has made room in the array for every page.
            unsafe {
                os::discard(page.cast(), PAGE_SIZE);
                self.discarded.add(self.discarded_count).write(page);
            }
            self.discarded_count += 1;
            self.footprint = self.footprint.saturating_sub(PAGE_SIZE);
        }
    }

    /// # Safety
    /// The page holds cells of this size, and is in no list.
    unsafe fn list(&mut self, page: *mut Page, size: usize) {
        let next = core::mem::replace(&mut self.partly_free[size / CELL_STEP], page);
        // SAFETY: both are pages of the heap.
        unsafe {
            ((*page).previous, (*page).next) = (null_mut(), next);
            if let Some(next) = next.as_mut() {
                next.previous = page;
            }
        }
    }

    /// # Safety
    /// The page is in this size's list.
    unsafe fn unlist(&mut self, page: *mut Page, size: usize) {
        // SAFETY: it and its neighbours are pages of the heap.
        unsafe {
            let Page { previous, next, .. } = *page;
            match previous.as_mut() {
                Some(previous) => previous.next = next,
                None => self.partly_free[size / CELL_STEP] = next,
            }
            if let Some(next) = next.as_mut() {
                next.previous = previous;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn new_heap() -> Heap {
        Heap { free_lists: Box::into_raw(Box::new([null_mut(); _])), ..Heap::new() }
    }

    #[test]
    fn phases_of_different_sizes_share_their_memory() {
        const PHASE: usize = 8 << 20;
        let mut heap = new_heap();
        for bytes in [56, 120, 248, PHASE, 56, 4000, 120] {
            let blocks: Vec<_> = (0..PHASE / bytes).map(|_| heap.new_block(bytes)).collect();
            assert!(heap.footprint < PHASE * 5 / 4, "{} bytes for blocks of {bytes}", heap.footprint);
            // SAFETY: each block is deleted once.
            blocks.into_iter().for_each(|block| unsafe { heap.delete_block(block) });
        }
    }

    #[test]
    fn blocks_start_as_zero_and_never_overlap() {
        let (mut heap, mut random) = (new_heap(), fastrand::Rng::with_seed(1));
        let mut live: Vec<(&mut [u8], u8)> = Vec::new();
        for phase in 1..=12 {
            let usual_size = random.usize(..300);
            for _ in 0..3000 * phase {
                let bytes = if random.u8(..) == 0 { random.usize(..50_000) } else { usual_size };
                // SAFETY: the block has that many bytes.
                let block = unsafe { core::slice::from_raw_parts_mut(heap.new_block(bytes), bytes) };
                assert!(*block == vec![0; bytes]);
                let mark = random.u8(1..);
                block.fill(mark);
                live.push((block, mark));
            }
            random.shuffle(&mut live);
            for (block, mark) in live.drain(live.len() / 100..) {
                assert!(*block == vec![mark; block.len()]);
                // SAFETY: it has just left the list of live blocks.
                unsafe { heap.delete_block(block.as_mut_ptr()) };
            }
        }
    }

    #[test]
    fn an_impossible_block_is_null() {
        assert!(new_heap().new_block(usize::MAX).is_null());
    }
}
