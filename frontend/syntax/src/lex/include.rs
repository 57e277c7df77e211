//! Expands `#include`s into one stream of tokens.
//!
//! Each file is read and lexed once, and the size of its expansion is known before any is made, so
//! includes that double at each level are refused at once.

use std::io;
use std::path::Path;

use rustc_hash::FxHashMap;

use super::files::Shelf;
use super::packages::PackageFile;
use super::{lookalike, size};
use crate::{Code, Comments, Diagnostic, FileId, Includes, Sources, Span, Token, TokenKind, lex, limits};

const BUILTIN_HEADERS: [&str; 4] = ["stdio.h", "math.h", "stdlib.h", "string.h"];

/// An `#include` of a header that needs no file.
#[derive(Clone, Copy, Debug)]
pub struct BuiltinHeader {
    pub name: &'static str,
    pub span: Span,
    /// How many tokens precede it.
    pub position: u32,
}

/// Two `#include`s that bring in the same text.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Repeat {
    pub first: Span,
    pub again: Span,
}

#[derive(Debug, Default)]
#[non_exhaustive]
pub struct TokenStream {
    /// Without comments and `#include`s.
    pub tokens: Vec<Token>,
    /// The first inclusion of each.
    pub headers: Vec<BuiltinHeader>,
    /// For each file that is included more than once, the directives to blame if that does harm.
    pub(crate) repeats: FxHashMap<FileId, Repeat>,
    pub diagnostics: Vec<Diagnostic>,
    pub has_nested_comment: bool,
    /// Whether an error has left out a part of the program.
    pub is_truncated: bool,
    /// The end of the root file.
    pub end: u32,
    /// Those whose tokens it holds, in order. Empty if nothing is imported.
    pub(crate) packages: Vec<PackageFile>,
}

pub fn tokenize(sources: &mut Sources, root: FileId, includes: &Includes, comments: Comments) -> TokenStream {
    tokenize_with(&mut Shelf::new(sources, includes), root, comments)
}

pub(super) fn tokenize_with(shelf: &mut Shelf, root: FileId, comments: Comments) -> TokenStream {
    let stream = TokenStream { end: shelf.sources.file(root).span.end, ..TokenStream::default() };
    let mut expander = Expander { shelf, comments, units: FxHashMap::default(), open: Vec::new(), stream };
    expander.load(root);
    if expander.stream.is_truncated && expander.units[&root].size > limits::TOKENS {
        return expander.stream;
    }
    let Expander { mut units, stream, .. } = expander;
    let mut unit = units.remove(&root).expect("the root was loaded");
    let mut splicer = Splicer { units: &units, stream, first_directives: FxHashMap::default() };
    if unit.includes.iter().all(|(_, included)| matches!(included, Included::Header(..))) {
        // The usual program is one file, whose tokens need no copy.
        splicer.stream.tokens = std::mem::take(&mut unit.tokens);
        for &(position, included) in &unit.includes {
            splicer.include(included, position, None);
        }
    } else {
        splicer.append(&unit, None);
    }
    splicer.stream
}

#[derive(Clone, Copy)]
enum Included {
    File(FileId, Span),
    Header(&'static str, Span),
}

/// A lexed file.
#[derive(Default)]
struct Unit {
    tokens: Vec<Token>,
    /// What it includes, after how many of its tokens.
    includes: Vec<(usize, Included)>,
    /// Tokens and `#include`s in its expansion.
    size: usize,
    /// The longest chain of includes that starts in it.
    depth: usize,
}

impl TokenStream {
    /// Whether some token shows that the program can be in no dialect but 2027.
    pub fn is_only_2027(&self) -> bool {
        let is_empty_brackets = |pair: &[Token]| {
            (pair[0].kind, pair[1].kind) == (TokenKind::OpenBracket, TokenKind::CloseBracket)
        };
        self.tokens.windows(2).any(|pair| pair[0].kind.is_of_2027() || is_empty_brackets(pair))
    }
}

/// Copies the units' tokens into the stream, in the order of the text.
struct Splicer<'a> {
    units: &'a FxHashMap<FileId, Unit>,
    stream: TokenStream,
    first_directives: FxHashMap<FileId, Span>,
}

impl Splicer<'_> {
    /// `within` is the outermost repeated `#include` that is being expanded.
    fn append(&mut self, unit: &Unit, within: Option<Repeat>) {
        let mut copied = 0;
        for &(position, included) in &unit.includes {
            self.stream.tokens.extend(&unit.tokens[copied..position]);
            copied = position;
            self.include(included, self.stream.tokens.len(), within);
        }
        self.stream.tokens.extend(&unit.tokens[copied..]);
    }

    fn include(&mut self, included: Included, position: usize, within: Option<Repeat>) {
        match included {
            Included::File(file, again) => {
                let first = *self.first_directives.entry(file).or_insert(again);
                let repeat = within.or((first != again).then_some(Repeat { first, again }));
                if let Some(repeat) = repeat {
                    self.stream.repeats.entry(file).or_insert(repeat);
                }
                self.append(&self.units[&file], repeat);
            }
            Included::Header(name, _) if self.stream.headers.iter().any(|header| header.name == name) => {}
            Included::Header(name, span) => {
                self.stream.headers.push(BuiltinHeader { name, span, position: position as u32 });
            }
        }
    }
}

struct Expander<'a, 's> {
    shelf: &'a mut Shelf<'s>,
    comments: Comments,
    units: FxHashMap<FileId, Unit>,
    /// The files being loaded, outermost first.
    open: Vec<FileId>,
    stream: TokenStream,
}

impl Expander<'_, '_> {
    fn fail(&mut self, error: Diagnostic) {
        let diagnostics = &mut self.stream.diagnostics;
        // A limit that one file passes is passed by all those that include it.
        if error.code != Code::LimitExceeded || diagnostics.iter().all(|other| other.code != error.code) {
            diagnostics.push(error);
        }
        self.stream.is_truncated = true;
    }

    fn load(&mut self, file: FileId) {
        let mut lexed = lex(self.shelf.sources, file, self.comments);
        self.stream.diagnostics.append(&mut lexed.diagnostics);
        self.stream.has_nested_comment |= lexed.has_nested_comment;
        self.stream.is_truncated |= lexed.is_truncated;
        let (mut directives, mut kept) = (Vec::new(), 0);
        lexed.tokens.retain(|token| {
            if token.kind == TokenKind::Include {
                directives.push((kept, token.span));
            }
            let keep = token.kind != TokenKind::Include && !token.kind.is_comment();
            kept += usize::from(keep);
            keep
        });
        let mut unit = Unit { size: kept + directives.len(), tokens: lexed.tokens, ..Unit::default() };
        let mut blame = Span::empty(self.shelf.sources.file(file).span.start);
        self.open.push(file);
        for (position, directive) in directives {
            let Some(included) = self.resolve(file, directive) else { continue };
            if let Included::File(included, _) = included {
                blame = if unit.size > limits::TOKENS { blame } else { directive };
                unit.size = unit.size.saturating_add(self.units[&included].size);
                unit.depth = unit.depth.max(self.units[&included].depth + 1);
            }
            unit.includes.push((position, included));
        }
        self.open.pop();
        if unit.size > limits::TOKENS {
            self.fail(size::too_many_tokens(blame));
        }
        self.units.insert(file, unit);
    }

    /// Finds and loads what a directive names.
    fn resolve(&mut self, includer: FileId, directive: Span) -> Option<Included> {
        let name = self.shelf.sources.text(directive).split('"').nth(1)?.to_owned();
        let beside = self.shelf.sources.file(includer).path.parent().unwrap_or(Path::new("")).to_owned();
        if let Some(part) = oedc_std::PARTS.iter().find(|part| beside.join(&name) == Path::new(part.path)) {
            let file = self.shelf.built_in(part);
            return self.enter(file, directive);
        }
        let folders: Vec<_> =
            [beside].into_iter().chain(self.shelf.includes.folders.iter().cloned()).collect();
        for folder in &folders {
            match self.shelf.read(folder.join(&name)) {
                Ok(file) => return self.enter(file, directive),
                Err(error) if error.kind() == io::ErrorKind::NotFound => {}
                Err(error) => {
                    let message = format!("cannot read `{name}`: {error}");
                    let is_limit = error.kind() == io::ErrorKind::FileTooLarge;
                    let code = if is_limit { Code::LimitExceeded } else { Code::BadInclude };
                    self.fail(Diagnostic::new(code, directive, message));
                    return None;
                }
            }
        }
        if let Some(header) = BUILTIN_HEADERS.into_iter().find(|&header| header == name) {
            return Some(Included::Header(header, directive));
        }
        // A name that is wholly in another alphabet is meant so.
        let is_mixed =
            name.split(['/', '.']).any(|part| !part.is_ascii() && lookalike::is_ascii_in_disguise(part));
        if let Some((at, typed)) =
            lookalike::first_in(self.shelf.sources.text(directive)).filter(|_| is_mixed)
        {
            self.fail(lookalike::error(typed, directive.start + at as u32));
            return None;
        }
        let error = Diagnostic::new(Code::BadInclude, directive, format!("cannot find the file `{name}`"));
        self.fail(error.help("it must lie beside this file, or in a folder given with `-I`"));
        None
    }

    fn enter(&mut self, file: FileId, directive: Span) -> Option<Included> {
        if let Some(start) = self.open.iter().position(|&open| open == file) {
            let path = |&file: &FileId| self.shelf.sources.file(file).path.display().to_string();
            let chain: Vec<_> = self.open[start..].iter().chain([&file]).map(path).collect();
            let message = format!("the includes form a cycle: {}", chain.join(" -> "));
            self.fail(Diagnostic::new(Code::IncludeCycle, directive, message));
            return None;
        }
        if self.open.len() + self.units.get(&file).map_or(0, |unit| unit.depth) > limits::INCLUDE_DEPTH {
            let message = format!("includes are nested deeper than the limit of {}", limits::INCLUDE_DEPTH);
            self.fail(Diagnostic::new(Code::LimitExceeded, directive, message));
            return None;
        }
        if !self.units.contains_key(&file) {
            self.load(file);
        }
        Some(Included::File(file, directive))
    }
}
