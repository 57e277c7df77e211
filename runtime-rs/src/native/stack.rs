//! The stack that each thread of a program runs on.
//!
//! The system's is a few megabytes, and a million frames must fit. So the runtime maps its own:
//!
//! ```text
//! low │ guard │ ◀── the program's frames │ where the guard is │ ◀── the fault handler's │ high
//! ```
//!
//! No function checks its depth. It touches the guard, and the handler knows that fault by its address.

use super::descriptor::STACK_SIZE;
use super::os;

const SMALLEST: usize = 1 << 20;

/// Compiled code probes a large frame at half this interval; the C library's frames are smaller.
const GUARD_SIZE: usize = 64 << 10;

/// The top of the mapping is kept for the fault handler.
const HANDLER_SIZE: usize = 64 << 10;

/// Room for the guard's address, which keeps the handler's stack aligned.
const NOTE_SIZE: usize = 16;

#[derive(Clone, Copy)]
pub(crate) struct Stack {
    base: *mut u8,
    size: usize,
}

impl Stack {
    /// Takes at most one of so many `shares` of a limited address space, so a higher limit never means less heap.
    pub(crate) fn map(shares: usize) -> Option<Stack> {
        let mut size = (os::address_space_limit() / shares).clamp(SMALLEST, STACK_SIZE);
        while size >= SMALLEST {
            size -= size % GUARD_SIZE;
            if let Some(base) = os::map_stack(size, GUARD_SIZE) {
                return Some(Stack { base, size });
            }
            size /= 2;
        }
        None
    }

    /// The lowest address and the size of the room for the program's frames.
    pub(crate) fn frames(self) -> (*mut u8, usize) {
        (self.base.wrapping_add(GUARD_SIZE), self.size - GUARD_SIZE - HANDLER_SIZE)
    }

    pub(crate) fn top(self) -> *mut u8 {
        self.base.wrapping_add(self.size - HANDLER_SIZE)
    }

    /// Has the calling thread's faults handled at the top of this stack.
    ///
    /// # Safety
    /// No other thread uses it.
    pub(crate) unsafe fn adopt(self) {
        // SAFETY: all of this lies in the mapping, above the program's frames.
        unsafe {
            self.top().cast::<usize>().write(self.base.addr());
            os::set_handler_stack(self.top().add(NOTE_SIZE), HANDLER_SIZE - NOTE_SIZE);
        }
    }

    /// # Safety
    /// Its thread has ended, or never began.
    pub(crate) unsafe fn unmap(self) {
        // SAFETY: by the contract above.
        unsafe { os::unmap(self.base, self.size) }
    }
}

/// Whether an address is in the calling thread's guard.
pub(crate) fn is_guard(address: usize) -> bool {
    os::handler_stack().is_some_and(|handler| {
        // SAFETY: `adopt` has put the note just below the handler's stack.
        let guard = unsafe { handler.sub(NOTE_SIZE).cast::<usize>().read() };
        (guard..guard + GUARD_SIZE).contains(&address)
    })
}
