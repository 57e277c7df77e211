//! A loader for a program that is one text in memory.

use std::io;
use std::path::Path;

use oedc_syntax::Files;

/// Has the one file, and no other.
pub struct SingleFile<'a> {
    path: &'a Path,
    bytes: &'a [u8],
}

impl<'a> SingleFile<'a> {
    pub fn new(path: &'a (impl AsRef<Path> + ?Sized), bytes: &'a [u8]) -> SingleFile<'a> {
        SingleFile { path: path.as_ref(), bytes }
    }

    pub fn path(&self) -> &'a Path {
        self.path
    }
}

impl Files for SingleFile<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        if path == self.path { Ok(self.bytes.to_vec()) } else { Err(io::ErrorKind::NotFound.into()) }
    }
}
