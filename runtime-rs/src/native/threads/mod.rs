//! Starts and joins the threads of a program. Only a program that can spawn calls anything in this folder.
//!
//! Each thread has a [`Record`], whose address compiled code keeps in a register and passes to the routines here.
//!
//! ```text
//! │ free lists │ the rest of the record │ the variables that each thread has for itself │
//! 0                                     THREAD_VARIABLES
//! ```

pub(super) mod cache;
pub(super) mod locks;
pub(super) mod streams;

use core::sync::atomic::AtomicUsize;
use core::sync::atomic::Ordering::Relaxed;

use self::cache::Cache;
use super::descriptor::THREAD_VARIABLES;
use super::stack::Stack;
use super::{failure, os};

/// The stack of the nth running thread takes one of n times this many shares of a limited address space. So a few threads
/// can go deep, and hundreds still leave most of it to the heap.
const STACK_SHARES: usize = 16;

/// No two threads' records share a cache line.
const RECORD_ALIGNMENT: usize = 128;

/// Compiled code, which takes the thread's record and the three words that the thread was started with.
type Entry = unsafe extern "C" fn(*mut Record, usize, usize, usize);

type Start = (Entry, [usize; 3], Stack);

#[repr(C)]
pub(crate) struct Record {
    cache: Cache,
    /// The first thread has none of these.
    start: Option<Start>,
    id: os::ThreadId,
}

const _: () = assert!(size_of::<Record>() <= THREAD_VARIABLES);

/// With the program's variables.
static RECORD_SIZE: AtomicUsize = AtomicUsize::new(0);

/// How many threads have been started and have not ended, the first included.
static RUNNING: AtomicUsize = AtomicUsize::new(1);

fn new_record(start: Option<Start>) -> Option<*mut Record> {
    let size = RECORD_SIZE.load(Relaxed);
    let record = Some(os::aligned_alloc(RECORD_ALIGNMENT, size)).filter(|record| !record.is_null())?;
    // SAFETY: it has that size, which is enough for a record.
    unsafe {
        record.write_bytes(0, size);
        record.cast::<Record>().write(Record { cache: Cache::new(), start, id: 0 });
    }
    Some(record.cast())
}

/// Comes before all else, and gives the first thread's record. Each thread's variables take `size` bytes.
#[unsafe(no_mangle)]
pub(crate) unsafe extern "C" fn oed_begin_threads(size: usize) -> *mut Record {
    RECORD_SIZE.store((THREAD_VARIABLES + size).next_multiple_of(RECORD_ALIGNMENT), Relaxed);
    // SAFETY: there is only one thread so far.
    unsafe {
        cache::initialise();
        streams::initialise();
    }
    new_record(None).unwrap_or_else(|| failure::fail_without_place(b"out of memory"))
}

/// Gives what [`oed_join_thread`] takes, or null if there is no room for another thread.
#[unsafe(no_mangle)]
pub(crate) unsafe extern "C" fn oed_start_thread(
    entry: Entry,
    function: usize,
    object: usize,
    site: usize,
) -> *mut Record {
    let Some(stack) = Stack::map(STACK_SHARES * (RUNNING.load(Relaxed) + 1)) else {
        return core::ptr::null_mut();
    };
    let (record, (frames, size)) =
        (new_record(Some((entry, [function, object, site], stack))), stack.frames());
    RUNNING.fetch_add(1, Relaxed);
    // SAFETY: the stack and the record are new, and the thread never reads the record's `id`.
    unsafe {
        if let Some(record) = record
            && let Some(id) = os::start_thread(frames, size, run, record.cast())
        {
            (*record).id = id;
            return record;
        }
        stack.unmap();
        record.into_iter().for_each(|record| os::free(record.cast()));
    }
    RUNNING.fetch_sub(1, Relaxed);
    core::ptr::null_mut()
}

/// # Safety
/// It is a new thread's first function, and is given that thread's record.
unsafe extern "C" fn run(record: *mut u8) -> *mut u8 {
    let record = record.cast::<Record>();
    // SAFETY: by the contract above.
    unsafe {
        if let Some((entry, [function, object, site], stack)) = (*record).start {
            stack.adopt();
            entry(record, function, object, site);
        }
        (*record).cache.give_back();
    }
    RUNNING.fetch_sub(1, Relaxed);
    core::ptr::null_mut()
}

/// Waits for a thread's end, and frees what it ran on.
#[unsafe(no_mangle)]
pub(crate) unsafe extern "C" fn oed_join_thread(cache: &mut Cache, record: *mut Record) {
    cache.give_back_if_wanted();
    // SAFETY: `std.thread` joins each thread once.
    unsafe {
        os::join_thread((*record).id);
        (*record).start.into_iter().for_each(|(.., stack)| stack.unmap());
        os::free(record.cast());
    }
}

#[unsafe(no_mangle)]
pub(crate) extern "C" fn oed_processors() -> usize {
    os::processors().max(1)
}
