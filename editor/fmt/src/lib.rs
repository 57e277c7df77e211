//! The source formatter. It changes only the white space between tokens, and has one style.
//!
//! `reading` finds the dialect, `symbols` joins the operators that a program declares, `structure` and
//! `spacing` say what belongs in the gap before each token, `lines` fits the comments in, and `wrap` breaks
//! the lines that are too long.

mod lines;
mod reading;
mod roles;
mod spacing;
mod structure;
mod symbols;
mod wrap;

use std::io;
use std::path::{Path, PathBuf};

use oedc_syntax::{Diagnostic, FileId, Files, Includes, Sources, Token, TokenKind};

use crate::symbols::Symbols;

/// The formatted text of a file, with the kind of line end that it starts with; or its syntax errors.
///
/// Other files matter only for the types and the operators' symbols that they declare. Imported ones are
/// sought from the file's folder, from those of `includes`, and then from the folders above the file.
/// Included ones are read only where the file alone leaves a doubt.
pub fn format(sources: &mut Sources, file: FileId, includes: &Includes) -> Result<String, Vec<Diagnostic>> {
    let mut own = Sources::default();
    let copy = own.add(PathBuf::new(), sources.text(sources.file(file).span).as_bytes());
    let alone = lay_out(&mut own, copy, None).ok();
    let has_imports = reading::has_imports(&own, copy);
    let layout = match alone {
        Some(alone) if has_imports => match lay_out(sources, file, Some(includes)) {
            // Whatever symbols the missing packages declare, this text means what the file did.
            Err(_) if !alone.regroups_operators => alone,
            informed => informed?,
        },
        Some(alone) if alone.regroups_operators && alone.has_includes => {
            lay_out(sources, file, Some(includes)).ok().filter(|layout| layout.has_symbols).unwrap_or(alone)
        }
        Some(alone) => alone,
        None => lay_out(sources, file, Some(includes))?,
    };
    Ok(layout.text)
}

struct Layout {
    text: String,
    /// Whether operators' characters that touched have been parted, or the reverse.
    regroups_operators: bool,
    has_symbols: bool,
    has_includes: bool,
}

struct EmptyFiles;

impl Files for EmptyFiles {
    fn read(&self, _: &Path) -> io::Result<Vec<u8>> {
        Ok(Vec::new())
    }
}

/// Without `others`, it reads no other file.
fn lay_out(
    sources: &mut Sources,
    file: FileId,
    others: Option<&Includes>,
) -> Result<Layout, Vec<Diagnostic>> {
    let (parsed, standard) = reading::read(sources, file, others)?;
    let symbols = Symbols::of(sources, &parsed);
    let tokens = symbols.join(sources, reading::tokens(sources, file, standard));
    let code: Vec<Token> = tokens.iter().copied().filter(|token| !is_aside(token.kind)).collect();
    let mut gaps = spacing::gaps(sources, &parsed.ast, &symbols, &code, standard);
    structure::mark_lines(sources, &parsed.ast, &code, &mut gaps);
    let lines = lines::split(sources, &tokens, &gaps);
    Ok(Layout {
        text: wrap::render(&lines, line_end(sources.text(sources.file(file).span))),
        regroups_operators: symbols::are_regrouped(sources, &code, &gaps),
        has_symbols: !parsed.symbols.is_empty(),
        has_includes: tokens.iter().any(|token| token.kind == TokenKind::Include),
    })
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
