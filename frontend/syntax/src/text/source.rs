//! The text of every source file, and places in it.

use std::ops::Range;
use std::path::PathBuf;

use cranelift_entity::{PrimaryMap, entity_impl};

use crate::Encoding;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FileId(u32);
entity_impl!(FileId);

/// Byte offsets into the text of all files, laid end to end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

/// Lines and columns count from 1, and columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location {
    pub file: FileId,
    pub line: u32,
    pub column: u32,
}

#[derive(Debug)]
pub struct SourceFile {
    pub path: PathBuf,
    pub encoding: Encoding,
    /// Its whole text, but for a byte-order mark and a final Ctrl-Z.
    pub span: Span,
    line_starts: Vec<u32>,
    /// The offsets of the bytes that continue a character, and so take no column.
    continuations: Vec<u32>,
}

#[derive(Debug, Default)]
pub struct Sources {
    text: String,
    files: PrimaryMap<FileId, SourceFile>,
}

impl Span {
    pub fn empty(at: u32) -> Span {
        Span { start: at, end: at }
    }

    /// From the start of this span to the end of a later one.
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end.max(self.end) }
    }

    pub fn contains(self, offset: u32) -> bool {
        (self.start..=self.end).contains(&offset)
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

impl Sources {
    /// Decodes a file of at most the size that [`Disk`](crate::Disk) reads.
    pub fn add(&mut self, path: PathBuf, bytes: &[u8]) -> FileId {
        let (text, encoding) = Encoding::decode(bytes);
        let text = text.trim_end_matches(['\r', '\n']).strip_suffix('\x1A').unwrap_or(&text);
        let start = self.text.len() as u32;
        let (bytes, offset) = (text.as_bytes(), |index: usize| start + index as u32);
        let line_ends =
            memchr::memchr2_iter(b'\n', b'\r', bytes).filter(|&at| !bytes[at..].starts_with(b"\r\n"));
        // Growing by doubling could take a gigabyte for a file of empty lines.
        let mut line_starts = Vec::with_capacity(1 + memchr::memchr_iter(b'\n', bytes).count());
        line_starts.extend(std::iter::once(0).chain(line_ends.map(|end| end + 1)).map(offset));
        let continuations = match text.is_ascii() {
            true => Vec::new(),
            false => (0..text.len()).filter(|&at| !text.is_char_boundary(at)).map(offset).collect(),
        };
        // The separator gives the end of each file an offset of its own.
        self.text.extend([text, "\n"]);
        let span = Span { start, end: start + text.len() as u32 };
        self.files.push(SourceFile { path, encoding, span, line_starts, continuations })
    }

    pub fn files(&self) -> impl Iterator<Item = (FileId, &SourceFile)> {
        self.files.iter()
    }

    pub fn file(&self, file: FileId) -> &SourceFile {
        &self.files[file]
    }

    pub fn text(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    pub(crate) fn is_space(&self, offset: u32) -> bool {
        self.text.as_bytes().get(offset as usize).is_some_and(u8::is_ascii_whitespace)
    }

    pub(crate) fn size(&self) -> usize {
        self.text.len()
    }

    pub fn file_at(&self, offset: u32) -> FileId {
        let after = self.files.as_values_slice().partition_point(|file| file.span.start <= offset);
        FileId(after as u32 - 1)
    }

    pub fn locate(&self, offset: u32) -> Location {
        let id = self.file_at(offset);
        let file = &self.files[id];
        let line = file.line_starts.partition_point(|&start| start <= offset);
        let characters = |end: u32| end - file.continuations.partition_point(|&byte| byte < end) as u32;
        let column = characters(offset) - characters(file.line_starts[line - 1]) + 1;
        Location { file: id, line: line as u32, column }
    }

    /// A line without its end, or `None` past the last.
    pub fn line(&self, file: FileId, line: u32) -> Option<Span> {
        let file = &self.files[file];
        let start = *file.line_starts.get((line as usize).checked_sub(1)?)?;
        let end = file.line_starts.get(line as usize).copied().unwrap_or(file.span.end);
        let text = self.text(Span { start, end }).trim_end_matches(['\r', '\n']);
        Some(Span { start, end: start + text.len() as u32 })
    }

    /// The line that holds an offset.
    pub fn line_at(&self, offset: u32) -> Span {
        let location = self.locate(offset);
        self.line(location.file, location.line).expect("a located line exists")
    }
}
