//! Finds the dialect of a file from its syntax alone, and the tokens that it has there.

use std::path::{Path, PathBuf};

use oedc_syntax::{
    Comments, Diagnostic, Feature, FileId, Includes, Parsed, Sources, Standard, Token, TokenKind, lex,
    parse_as, tokenize, with_packages,
};

use crate::EmptyFiles;

/// How many folders above a file may hold the main file, from whose folder its imports start.
const FOLDERS_ABOVE: usize = 4;

/// Prefers the first dialect that allows all of the syntax, as the compiler does. Without `others`, included
/// files are empty and nothing is imported.
pub(crate) fn read(
    sources: &mut Sources,
    file: FileId,
    others: Option<&Includes>,
) -> Result<(Parsed, Standard), Vec<Diagnostic>> {
    let includes = others.unwrap_or(&Includes { files: &EmptyFiles, folders: &[] });
    if others.is_some() && has_imports(sources, file) {
        let parsed = parse_with_packages(sources, file, includes);
        return if parsed.diagnostics.is_empty() {
            Ok((parsed, Standard::Y2027))
        } else {
            Err(parsed.diagnostics)
        };
    }
    let mut parse = |standard: Standard| {
        let stream = tokenize(sources, file, includes, standard.dialect().comments());
        parse_as(sources, &stream, standard)
    };
    let latest = parse(Standard::Y2027);
    if latest.diagnostics.is_empty() && is_evidently_2027(&latest) {
        return Ok((latest, Standard::Y2027));
    }
    let mut readings = Vec::new();
    for standard in [Standard::Thesis, Standard::Edsger, Standard::Y2026] {
        let parsed = parse(standard);
        let is_allowed = parsed.ast.features.iter().all(|&(feature, _)| standard.allows(feature));
        if parsed.diagnostics.is_empty() && is_allowed {
            return Ok((parsed, standard));
        }
        readings.push((!is_allowed, parsed, standard));
    }
    readings.push((false, latest, Standard::Y2027));
    let best =
        readings.into_iter().rev().min_by_key(|(is_alien, parsed, _)| (parsed.diagnostics.len(), *is_alien));
    let (_, parsed, standard) = best.expect("there are dialects");
    if parsed.diagnostics.is_empty() { Ok((parsed, standard)) } else { Err(parsed.diagnostics) }
}

/// Whether it starts `import a;`, `import a.` or `import a as`. The first could also declare a variable of a
/// class `import`, but that class would then be declared too.
pub(crate) fn has_imports(sources: &Sources, file: FileId) -> bool {
    let mut code = lex(sources, file, Comments::Nested).tokens;
    code.retain(|token| !crate::is_aside(token.kind));
    let is_word = |token: &Token| sources.text(token.span) == "import";
    matches!(&code[..], [first, Token { kind: TokenKind::Name, .. }, ..] if is_word(first))
        && !code
            .windows(2)
            .any(|pair| matches!(pair[0].kind, TokenKind::Class | TokenKind::Interface) && is_word(&pair[1]))
}

fn parse_with_packages(sources: &mut Sources, file: FileId, includes: &Includes) -> Parsed {
    let stream = tokenize(sources, file, includes, Comments::Nested);
    let path = includes.files.identify(&sources.file(file).path);
    let above = path.ancestors().skip(2).take(FOLDERS_ABOVE).map(Path::to_owned);
    let folders: Vec<PathBuf> = includes.folders.iter().cloned().chain(above).collect();
    let whole = with_packages(sources, &stream, &Includes { files: includes.files, folders: &folders });
    parse_as(sources, whole.as_ref().unwrap_or(&stream), Standard::Y2027)
}

/// `record P(int x);` parses in 2026 too, but could be valid there only with a class `record`, which 2027
/// would not parse. `(T)(x)` is no evidence: it is a cast if another file declares `T`.
fn is_evidently_2027(parsed: &Parsed) -> bool {
    let is_evidence = |feature| feature != Feature::FunctionValue && !Standard::Y2026.allows(feature);
    parsed.ast.features.iter().any(|&(feature, _)| is_evidence(feature))
}

/// Comments and `#include`s are among them. A template is one literal, so nothing in it can change.
pub(crate) fn tokens(sources: &Sources, file: FileId, standard: Standard) -> Vec<Token> {
    let (mut tokens, mut open_templates) = (Vec::<Token>::new(), 0);
    for Token { kind, span } in lex(sources, file, standard.dialect().comments()).tokens {
        match tokens.last_mut() {
            Some(template) if open_templates > 0 => template.span.end = span.end,
            _ if kind == TokenKind::OpenTemplate => {
                tokens.push(Token { kind: TokenKind::StringLiteral, span })
            }
            _ => tokens.push(Token { kind: standard.read(kind, sources.text(span)), span }),
        }
        open_templates += i32::from(kind == TokenKind::OpenTemplate);
        open_templates -= i32::from(kind == TokenKind::CloseTemplate);
    }
    tokens
}
