//! The source formatter. It changes only the white space between tokens, and has one style.
//!
//! `structure` and `spacing` say what belongs in the gap before each token, `lines` fits the comments
//! in, and `wrap` breaks the lines that are too long.

mod lines;
mod spacing;
mod structure;
mod wrap;

use std::io;
use std::path::Path;

use oedc_syntax::ast::Ast;
use oedc_syntax::{
    Diagnostic, Dialect, FileId, Files, Includes, Sources, Token, TokenKind, lex, parse, tokenize,
};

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
    let (ast, dialect) = read(sources, file, includes)?;
    let mut tokens = lex(sources, file, dialect.comments()).tokens;
    for token in tokens.iter_mut().filter(|token| dialect.reads_as_name(token.kind)) {
        token.kind = TokenKind::Name;
    }
    let code: Vec<Token> = tokens.iter().copied().filter(|token| !is_aside(token.kind)).collect();
    let mut gaps = spacing::gaps(sources, &ast, &code);
    structure::mark_lines(&ast, &code, &mut gaps);
    let lines = lines::split(sources, &tokens, &gaps);
    Ok(wrap::render(&lines, line_end(sources.text(sources.file(file).span))))
}

/// Whether the grammar never sees the token.
fn is_aside(kind: TokenKind) -> bool {
    kind.is_comment() || kind == TokenKind::Include
}

/// Prefers an old dialect that allows all of the syntax, as the compiler does.
fn read(sources: &mut Sources, file: FileId, includes: &Includes) -> Result<(Ast, Dialect), Vec<Diagnostic>> {
    let mut readings = Vec::new();
    for dialect in [Dialect::Thesis, Dialect::Edsger, Dialect::Modern] {
        let stream = tokenize(sources, file, includes, dialect.comments());
        let parsed = parse(sources, &stream, dialect);
        let is_allowed = parsed.ast.features.iter().all(|&(feature, _)| dialect.allows(feature));
        if parsed.diagnostics.is_empty() && is_allowed {
            return Ok((parsed.ast, dialect));
        }
        readings.push((!is_allowed, parsed, dialect));
    }
    let best =
        readings.into_iter().rev().min_by_key(|(is_alien, parsed, _)| (parsed.diagnostics.len(), *is_alien));
    let (_, parsed, dialect) = best.expect("there are dialects");
    if parsed.diagnostics.is_empty() { Ok((parsed.ast, dialect)) } else { Err(parsed.diagnostics) }
}

fn line_end(text: &str) -> &'static str {
    match text.find(['\r', '\n']).map(|at| &text.as_bytes()[at..]) {
        Some([b'\r', b'\n', ..]) => "\r\n",
        Some([b'\r', ..]) => "\r",
        _ => "\n",
    }
}
