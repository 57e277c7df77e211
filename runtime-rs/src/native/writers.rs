//! The buffers of the files that are open for writing.
//!
//! They are the runtime's and not the program's, so that they can be sent however the program ends. They are also
//! sent before standard output is, because that write may be the last thing that the process does: a reader that has
//! gone away ends it with a signal. A failure at such a moment is kept for the program's next use of the file.

use core::ffi::CStr;
use core::{mem, slice};

use super::os;
use crate::system::{Cause, Handle, Outcome};

const CAPACITY: usize = 1 << 15;

/// The file's path follows it in memory, as a C string. All zeros is an empty one.
#[repr(C)]
struct Writer {
    length: usize,
    /// The cause of a failure that the program has not been told of, or 0.
    untold: i32,
    buffer: [u8; CAPACITY],
}

/// By the number of the handle. A file that is open for reading has none.
pub(crate) struct Writers {
    table: *mut *mut Writer,
    count: usize,
}

static mut WRITERS: Writers = Writers { table: core::ptr::null_mut(), count: 0 };

pub(crate) fn writers() -> &'static mut Writers {
    // SAFETY: one thread at a time comes here, and no caller uses the reference after another is made.
    unsafe { (&raw mut WRITERS).as_mut_unchecked() }
}

impl Writer {
    fn send(&mut self, file: Handle) {
        if let Err(cause) = os::files::write(file, &self.buffer[..mem::take(&mut self.length)]) {
            self.untold = cause.0;
        }
    }

    fn tell(&mut self) -> Outcome {
        match mem::take(&mut self.untold) {
            0 => Ok(()),
            code => Err(Cause(code)),
        }
    }
}

impl Writers {
    fn slots(&mut self) -> &mut [*mut Writer] {
        // SAFETY: `add` has made that many.
        if self.count == 0 { &mut [] } else { unsafe { slice::from_raw_parts_mut(self.table, self.count) } }
    }

    fn of(&mut self, file: Handle) -> Option<&mut Writer> {
        // SAFETY: a slot is null, or has a writer from `add`.
        unsafe { self.slots().get(file.0 as usize)?.as_mut() }
    }

    /// Gives a file a buffer. `None` if there is no memory.
    pub(crate) fn add(&mut self, file: Handle, path: &CStr) -> Option<()> {
        let (index, path) = (file.0 as usize, path.to_bytes());
        // SAFETY: the table and the writer are written only within the sizes that they are made with.
        unsafe {
            if index >= self.count {
                let count = 2 * index + 1;
                let table = os::realloc(self.table.cast(), count * size_of::<*mut Writer>());
                self.table = (!table.is_null()).then_some(table.cast())?;
                self.table.add(self.count).write_bytes(0, count - self.count);
                self.count = count;
            }
            let writer = os::calloc(1, size_of::<Writer>() + path.len() + 1).cast::<Writer>();
            (!writer.is_null()).then(|| {
                writer.add(1).cast::<u8>().copy_from(path.as_ptr(), path.len());
                self.slots()[index] = writer;
            })
        }
    }

    pub(crate) fn write(&mut self, file: Handle, bytes: &[u8]) -> Outcome {
        let Some(writer) = self.of(file) else { return os::files::write(file, bytes) };
        if bytes.len() > CAPACITY - writer.length {
            writer.send(file);
        }
        writer.tell()?;
        match writer.buffer.get_mut(writer.length..writer.length + bytes.len()) {
            Some(room) => room.copy_from_slice(bytes),
            None => return os::files::write(file, bytes),
        }
        writer.length += bytes.len();
        Ok(())
    }

    pub(crate) fn flush(&mut self, file: Handle) -> Outcome {
        let Some(writer) = self.of(file) else { return Ok(()) };
        writer.send(file);
        writer.tell()
    }

    pub(crate) fn close(&mut self, file: Handle) -> Outcome {
        let flushed = self.flush(file);
        if let Some(slot) = self.slots().get_mut(file.0 as usize) {
            // SAFETY: it is null, or came from `calloc` and is in no other slot.
            unsafe { os::free(mem::take(slot).cast()) }
        }
        flushed.and(os::files::close(file))
    }

    pub(crate) fn send_all(&mut self) {
        for file in (0..self.count as i32).map(Handle) {
            self.of(file).into_iter().for_each(|writer| writer.send(file));
        }
    }

    /// Sends every buffer, and words each failure that the program has not been told of.
    pub(crate) fn finish(&mut self, lost: &mut dyn FnMut(&[&[u8]])) {
        for file in (0..self.count as i32).map(Handle) {
            if let Err(cause) = self.flush(file) {
                // SAFETY: only a writer can fail, and its path follows it.
                let path = unsafe { CStr::from_ptr(self.slots()[file.0 as usize].add(1).cast()) };
                lost(&[b"cannot write `", path.to_bytes(), b"`: ", os::files::describe(cause)]);
            }
        }
    }
}
