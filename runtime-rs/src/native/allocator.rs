//! Makes and frees blocks: small ones on free lists, and large ones by `malloc`.

use super::descriptor::{CELL_STEP, LARGEST_CELL};
use super::os;

/// The word before a block holds its size, header included. A large block has two words before it,
/// to keep `calloc`'s alignment.
const SMALL_HEADER: usize = 8;
const LARGE_HEADER: usize = 16;

/// glibc's `malloc` keeps a quick cache of freed blocks up to this size, which its `calloc` ignores.
const LARGEST_RECYCLED: usize = 1024;

/// A free cell's first word.
pub(super) fn link(cell: *mut u8) -> *mut *mut u8 {
    cell.cast()
}

/// The heap itself or, where there are threads, each one's cache.
pub(super) trait Allocator {
    fn free_list(&mut self, size: usize) -> &mut *mut u8;

    /// A list of free cells of a size whose own list is empty, or null if memory is short.
    fn refill(&mut self, size: usize) -> *mut u8;

    /// Comes before a large block is made.
    fn make_room(&mut self, bytes: usize);

    /// Notes that large blocks have been made or, if it is negative, freed.
    fn count_large(&mut self, bytes: isize);

    #[inline]
    fn new_block(&mut self, bytes: usize) -> *mut u8 {
        if bytes > LARGEST_CELL - SMALL_HEADER {
            return self.new_large_block(bytes);
        }
        // Even an empty block has a byte, so that no other block or object shares its address.
        let size = SMALL_HEADER + bytes.max(1).next_multiple_of(CELL_STEP);
        let mut cell = *self.free_list(size);
        if cell.is_null() {
            cell = self.refill(size);
            if cell.is_null() {
                return cell;
            }
        }
        // SAFETY: the cell is free, and has `size` bytes.
        unsafe {
            *self.free_list(size) = *link(cell);
            cell.cast::<usize>().write(size);
            let block = cell.add(SMALL_HEADER);
            block.write_bytes(0, size - SMALL_HEADER);
            block
        }
    }

    #[inline(never)]
    fn new_large_block(&mut self, bytes: usize) -> *mut u8 {
        let size = bytes.saturating_add(LARGE_HEADER);
        self.make_room(size);
        let is_recycled = size <= LARGEST_RECYCLED;
        let start = if is_recycled { os::malloc(size) } else { os::calloc(1, size) };
        if start.is_null() {
            return start;
        }
        self.count_large(size as isize);
        os::prefer_huge_pages(start, size);
        // SAFETY: the header is inside the allocation.
        unsafe {
            let block = start.add(LARGE_HEADER);
            block.cast::<usize>().sub(1).write(size);
            if is_recycled {
                block.write_bytes(0, bytes);
            }
            block
        }
    }

    /// # Safety
    /// `new_block` made the block, and it is live.
    #[inline]
    unsafe fn delete_block(&mut self, block: *mut u8) {
        // SAFETY: by the contract above, there is a header.
        unsafe {
            let size = block.cast::<usize>().sub(1).read();
            if size <= LARGEST_CELL {
                let cell = block.sub(SMALL_HEADER);
                *link(cell) = core::mem::replace(self.free_list(size), cell);
            } else {
                self.count_large(-(size as isize));
                os::free(block.sub(LARGE_HEADER));
            }
        }
    }
}
