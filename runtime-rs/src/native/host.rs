//! The [`System`] that this process runs on, and the routines through which compiled code reaches it.
//!
//! A path or a name arrives as a C string. Any other pointer may be anything when its count is 0.

use core::ffi::{CStr, c_char};
use core::slice;

use super::failure::bytes;
use super::hooks::{alone, hooks};
use super::os::{self, files};
use super::report::{begin, say};
use super::writers::writers;
use crate::system::{self, Cause, Handle, Kind, Mode, Outcome, System, fill, number, status};

/// The machine that this process runs on.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Host;

/// Those after the program's name, as C strings.
static mut ARGUMENTS: &[*const c_char] = &[];

/// # Safety
/// They are C strings that are never freed, and no program is running.
pub(crate) unsafe fn set_arguments(arguments: &'static [*const c_char]) {
    // SAFETY: by the contract above.
    unsafe { ARGUMENTS = arguments }
}

#[cfg(not(standalone))]
impl Host {
    /// Gives these arguments to the one program that this process is to run, whether compiled or interpreted.
    pub fn with_arguments(arguments: impl IntoIterator<Item = alloc::ffi::CString>) -> Host {
        let pointers: alloc::vec::Vec<_> =
            arguments.into_iter().map(|text| text.into_raw().cast_const()).collect();
        // SAFETY: `into_raw` leaks each, and the program has yet to start.
        unsafe { set_arguments(pointers.leak()) };
        Host
    }
}

impl System for Host {
    fn argument(&mut self, index: usize) -> Option<&[u8]> {
        // SAFETY: they were set for good before the program started.
        unsafe { { ARGUMENTS }.get(index).map(|&argument| CStr::from_ptr(argument).to_bytes()) }
    }

    fn environment(&mut self, name: &CStr) -> Option<&[u8]> {
        os::environment(name)
    }

    fn milliseconds(&mut self) -> i64 {
        os::milliseconds()
    }

    fn kind(&mut self, path: &CStr) -> Kind {
        files::kind(path)
    }

    fn is_link(&mut self, path: &CStr) -> bool {
        files::is_link(path)
    }

    fn open(&mut self, path: &CStr, mode: Mode) -> Outcome<Handle> {
        let file = files::open(path, mode)?;
        if mode != Mode::Read && alone(|| writers().add(file, path)).is_none() {
            return files::close(file).and(Err(files::OUT_OF_MEMORY));
        }
        Ok(file)
    }

    fn size(&mut self, file: Handle) -> i64 {
        files::size(file)
    }

    fn read(&mut self, file: Handle, into: &mut [u8]) -> Outcome<usize> {
        files::read(file, into)
    }

    fn write(&mut self, file: Handle, bytes: &[u8]) -> Outcome {
        alone(|| writers().write(file, bytes))
    }

    fn flush(&mut self, file: Handle) -> Outcome {
        alone(|| writers().flush(file))
    }

    fn close(&mut self, file: Handle) -> Outcome {
        alone(|| writers().close(file))
    }

    fn replace(&mut self, path: &CStr, bytes: &[u8]) -> Outcome {
        os::replace(path, bytes)
    }

    fn rename(&mut self, from: &CStr, to: &CStr) -> Outcome {
        files::rename(from, to)
    }

    fn remove_file(&mut self, path: &CStr) -> Outcome {
        files::remove_file(path)
    }

    fn create_folder(&mut self, path: &CStr) -> Outcome {
        files::create_folder(path)
    }

    fn remove_folder(&mut self, path: &CStr) -> Outcome {
        files::remove_folder(path)
    }

    fn list(&mut self, path: &CStr, wants_more: &mut dyn FnMut(&CStr) -> bool) -> Outcome {
        files::list(path, wants_more)
    }

    fn describe(&mut self, cause: Cause) -> &[u8] {
        files::describe(cause)
    }

    fn finish(&mut self, lost: &mut dyn FnMut(&[&[u8]])) {
        alone(|| writers().finish(lost))
    }
}

/// Tells whether any output was lost.
fn finish_files() -> bool {
    let mut has_lost = false;
    Host.finish(&mut |pieces| {
        has_lost = true;
        begin(None);
        pieces.iter().copied().chain([&b"\n"[..]]).for_each(say);
    });
    has_lost
}

/// # Safety
/// Unless `size` is 0, the pointer has room for that many bytes.
unsafe fn room<'a>(start: *mut u8, size: usize) -> &'a mut [u8] {
    // SAFETY: by the contract above.
    if size == 0 { &mut [] } else { unsafe { slice::from_raw_parts_mut(start, size) } }
}

/// Defines routines whose bodies follow the program's pointers, and give an `int` or a `long`.
macro_rules! routines {
    ($(fn $name:ident($($parameter:ident: $ty:ty),*) $body:block)*) => {$(
        #[unsafe(no_mangle)]
        pub(crate) unsafe extern "C" fn $name($($parameter: $ty),*) -> i64 {
            // SAFETY: `std.os` passes C strings, and runs of the sizes that it says.
            #[allow(unused_unsafe, reason = "some take no pointer")]
            unsafe { $body }
        }
    )*};
}

routines! {
    fn oed_argument(index: usize, into: *mut u8, size: usize) {
        fill(room(into, size), Host.argument(index))
    }
    fn oed_environment(name: *const c_char, into: *mut u8, size: usize) {
        fill(room(into, size), Host.environment(CStr::from_ptr(name)))
    }
    fn oed_milliseconds() {
        Host.milliseconds()
    }
    fn oed_describe_cause(cause: i64, into: *mut u8, size: usize) {
        fill(room(into, size), Some(Host.describe(Cause(cause as i32))))
    }
    fn oed_path_kind(path: *const c_char) {
        Host.kind(CStr::from_ptr(path)) as i64
    }
    fn oed_is_link(path: *const c_char) {
        Host.is_link(CStr::from_ptr(path)).into()
    }
    fn oed_open_file(path: *const c_char, mode: i64) {
        alone(|| {
            hooks().send_files = Some(|| writers().send_all());
            hooks().finish_files = Some(finish_files);
        });
        number(Host.open(CStr::from_ptr(path), Mode::numbered(mode)).map(|file| file.0.into()))
    }
    fn oed_file_size(file: i64) {
        Host.size(Handle(file as i32))
    }
    fn oed_read_file(file: i64, into: *mut u8, size: usize) {
        number(Host.read(Handle(file as i32), room(into, size)).map(|count| count as i64))
    }
    fn oed_write_file(file: i64, start: *const u8, count: usize) {
        status(Host.write(Handle(file as i32), bytes(start, count)))
    }
    fn oed_flush_file(file: i64) {
        status(Host.flush(Handle(file as i32)))
    }
    fn oed_close_file(file: i64) {
        status(Host.close(Handle(file as i32)))
    }
    fn oed_replace_file(path: *const c_char, start: *const u8, count: usize) {
        status(Host.replace(CStr::from_ptr(path), bytes(start, count)))
    }
    fn oed_rename_file(from: *const c_char, to: *const c_char) {
        status(Host.rename(CStr::from_ptr(from), CStr::from_ptr(to)))
    }
    fn oed_remove_file(path: *const c_char) {
        status(Host.remove_file(CStr::from_ptr(path)))
    }
    fn oed_create_folder(path: *const c_char) {
        status(Host.create_folder(CStr::from_ptr(path)))
    }
    fn oed_remove_folder(path: *const c_char) {
        status(Host.remove_folder(CStr::from_ptr(path)))
    }
    fn oed_list_folder(path: *const c_char, into: *mut u8, size: usize) {
        system::fill_with_names(room(into, size), &mut Host, CStr::from_ptr(path))
    }
}
