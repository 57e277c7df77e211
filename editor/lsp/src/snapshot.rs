//! One analysed program, and the protocol's way of counting within its files: lines from 0, and
//! columns in UTF-16 code units.

use std::path::{Path, PathBuf};

use lsp_types::{Position, Range};
use oedc_check::Analysis;
use oedc_check::index::Index;
use oedc_syntax::{Diagnostic, Dialect, FileId, Sources, Span};

pub(crate) struct Snapshot {
    pub sources: Sources,
    pub dialect: Dialect,
    pub diagnostics: Vec<Diagnostic>,
    pub index: Index,
    /// The [`identity`] of each file, the root first.
    paths: Vec<PathBuf>,
}

/// One file of a program.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    program: &'a Snapshot,
    pub file: FileId,
}

/// The same for every path to one file.
pub(crate) fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}

pub(crate) fn position(sources: &Sources, offset: u32) -> Position {
    let before = sources.text(Span { start: sources.line_at(offset).start, end: offset });
    Position::new(sources.locate(offset).line - 1, before.encode_utf16().count() as u32)
}

pub(crate) fn range(sources: &Sources, span: Span) -> Range {
    // A declaration may start in one file and end in another.
    let end = span.end.clamp(span.start, sources.file(sources.file_at(span.start)).span.end.max(span.start));
    Range::new(position(sources, span.start), position(sources, end))
}

impl Snapshot {
    pub(crate) fn new(sources: Sources, analysis: Analysis) -> Snapshot {
        let paths = sources.files().map(|(_, file)| identity(&file.path)).collect();
        let Analysis { dialect, diagnostics, index, .. } = analysis;
        Snapshot { sources, dialect, diagnostics, index: index.unwrap_or_default(), paths }
    }

    pub(crate) fn root(&self) -> &Path {
        &self.paths[0]
    }

    pub(crate) fn path(&self, file: FileId) -> &Path {
        &self.paths[file.as_u32() as usize]
    }

    pub(crate) fn file(&self, path: &Path) -> Option<FileId> {
        self.paths.iter().position(|known| known == path).map(|number| FileId::from_u32(number as u32))
    }

    pub(crate) fn view(&self, path: &Path) -> Option<View<'_>> {
        Some(View { program: self, file: self.file(path)? })
    }
}

impl std::ops::Deref for View<'_> {
    type Target = Snapshot;

    fn deref(&self) -> &Snapshot {
        self.program
    }
}

impl View<'_> {
    pub(crate) fn span(&self) -> Span {
        self.sources.file(self.file).span
    }

    pub(crate) fn range(&self, span: Span) -> Range {
        range(&self.sources, span)
    }

    /// A position past the end of its line, or of the file, means that end.
    pub(crate) fn offset(&self, position: Position) -> u32 {
        let Some(line) = self.sources.line(self.file, position.line.saturating_add(1)) else {
            return self.span().end;
        };
        let mut units = 0;
        let mut characters = self.sources.text(line).char_indices();
        let found = characters.find(|(_, character)| {
            units += character.len_utf16() as u32;
            units > position.character
        });
        found.map_or(line.end, |(at, _)| line.start + at as u32)
    }

    /// The name at or just before a position, and the number of its definition.
    pub(crate) fn occurrence(&self, position: Position) -> Option<(Span, usize)> {
        let (offset, occurrences) = (self.offset(position), &self.index.occurrences);
        let started = occurrences.partition_point(|(span, _)| span.start <= offset);
        occurrences[..started].last().copied().filter(|(span, _)| span.contains(offset))
    }
}
