//! The source formatter. It changes only the white space between tokens, and has one style.
//!
//! `reading` finds the dialect, `structure` and `spacing` say what belongs in the gap before each token,
//! `lines` fits the comments in, and `wrap` breaks the lines that are too long.

mod lines;
mod reading;
mod roles;
mod spacing;
mod structure;
mod wrap;

use std::io;
use std::path::Path;

use oedc_syntax::{Diagnostic, FileId, Files, Includes, Sources, Token, TokenKind};

/// The formatted text of a file, with the kind of line end that it starts with; or its syntax errors.
///
/// Included files are read only if the file does not parse without them.
pub fn format(sources: &mut Sources, file: FileId, includes: &Includes) -> Result<String, Vec<Diagnostic>> {
    let mut alone = Sources::default();
    let copy = alone.add("".into(), sources.text(sources.file(file).span).as_bytes());
    format_with(&mut alone, copy, &Includes { files: &EmptyFiles, folders: &[] })
        .or_else(|_| format_with(sources, file, includes))
}

struct EmptyFiles;

impl Files for EmptyFiles {
    fn read(&self, _: &Path) -> io::Result<Vec<u8>> {
        Ok(Vec::new())
    }
}

fn format_with(sources: &mut Sources, file: FileId, includes: &Includes) -> Result<String, Vec<Diagnostic>> {
    let (ast, standard) = reading::read(sources, file, includes)?;
    let tokens = reading::tokens(sources, file, standard);
    let code: Vec<Token> = tokens.iter().copied().filter(|token| !is_aside(token.kind)).collect();
    let mut gaps = spacing::gaps(sources, &ast, &code, standard);
    structure::mark_lines(sources, &ast, &code, &mut gaps);
    let lines = lines::split(sources, &tokens, &gaps);
    Ok(wrap::render(&lines, line_end(sources.text(sources.file(file).span))))
}

/// Whether the grammar never sees the token.
fn is_aside(kind: TokenKind) -> bool {
    kind.is_comment() || kind == TokenKind::Include
}

fn line_end(text: &str) -> &'static str {
    match text.find(['\r', '\n']).map(|at| &text.as_bytes()[at..]) {
        Some([b'\r', b'\n', ..]) => "\r\n",
        Some([b'\r', ..]) => "\r",
        _ => "\n",
    }
}
