//! Where source files come from. The front end reads only through [`Files`], so a caller can serve
//! them from an editor's buffers or a web page; [`Disk`] is the loader that the command chooses.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::{Encoding, FileId, Sources, limits};

/// Where included files come from.
pub trait Files {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    /// The same for every path to one file. By default, the path with each `.` and `..` worked out.
    fn identify(&self, path: &Path) -> PathBuf {
        let mut plain = PathBuf::new();
        for component in path.components().filter(|&component| component != Component::CurDir) {
            if component != Component::ParentDir || plain.file_name().is_none() || !plain.pop() {
                plain.push(component);
            }
        }
        plain
    }
}

/// The file system.
pub struct Disk;

pub struct Includes<'a> {
    pub files: &'a dyn Files,
    /// The `-I` folders.
    pub folders: &'a [PathBuf],
}

impl Disk {
    /// Reads to the end, unless that is further than any source may be.
    pub fn read_bounded(reader: impl Read) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        reader.take(limits::SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        // A Greek letter of one byte takes two once it is decoded.
        if bytes.len() > limits::SOURCE_BYTES
            || (bytes.len() > limits::SOURCE_BYTES / 3
                && Encoding::decode(&bytes).0.len() > limits::SOURCE_BYTES)
        {
            return Err(too_large());
        }
        Ok(bytes)
    }
}

/// Adds files to the sources, each once however it is reached.
pub(super) struct Shelf<'a> {
    pub sources: &'a mut Sources,
    pub includes: &'a Includes<'a>,
    known: FxHashMap<PathBuf, FileId>,
}

impl<'a> Shelf<'a> {
    pub(super) fn new(sources: &'a mut Sources, includes: &'a Includes<'a>) -> Shelf<'a> {
        let known = sources.files().map(|(id, file)| (includes.files.identify(&file.path), id)).collect();
        Shelf { sources, includes, known }
    }

    pub(super) fn read(&mut self, path: PathBuf) -> io::Result<FileId> {
        let identity = self.includes.files.identify(&path);
        if let Some(&file) = self.known.get(&identity) {
            return Ok(file);
        }
        let bytes = self.includes.files.read(&path)?;
        if self.sources.size() + bytes.len() > limits::SOURCE_BYTES {
            return Err(too_large());
        }
        let file = self.sources.add(path, &bytes);
        self.known.insert(identity, file);
        Ok(file)
    }

    pub(super) fn built_in(&mut self, file: &oedc_std::File) -> FileId {
        *self
            .known
            .entry(file.path.into())
            .or_insert_with(|| self.sources.add(file.path.into(), file.text.as_bytes()))
    }
}

fn too_large() -> io::Error {
    let message = format!("the source is larger than the limit of {} MB", limits::SOURCE_BYTES >> 20);
    io::Error::new(io::ErrorKind::FileTooLarge, message)
}

impl Files for Disk {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        // Opening a pipe or a terminal could wait for ever.
        if !path.metadata()?.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        Disk::read_bounded(File::open(path)?)
    }

    fn identify(&self, path: &Path) -> PathBuf {
        path.canonicalize().unwrap_or_else(|_| path.into())
    }
}
