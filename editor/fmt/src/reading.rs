//! Finds the dialect of a file from its syntax alone, and the tokens that it has there.

use oedc_syntax::ast::Ast;
use oedc_syntax::{
    Diagnostic, Feature, FileId, Includes, Parsed, Sources, Standard, Token, TokenKind, lex, parse_as,
    tokenize,
};

/// Prefers the first dialect that allows all of the syntax, as the compiler does.
pub(crate) fn read(
    sources: &mut Sources,
    file: FileId,
    includes: &Includes,
) -> Result<(Ast, Standard), Vec<Diagnostic>> {
    let mut parse = |standard: Standard| {
        let stream = tokenize(sources, file, includes, standard.dialect().comments());
        parse_as(sources, &stream, standard)
    };
    let latest = parse(Standard::Y2027);
    if latest.diagnostics.is_empty() && is_evidently_2027(&latest) {
        return Ok((latest.ast, Standard::Y2027));
    }
    let mut readings = Vec::new();
    for standard in [Standard::Thesis, Standard::Edsger, Standard::Y2026] {
        let parsed = parse(standard);
        let is_allowed = parsed.ast.features.iter().all(|&(feature, _)| standard.allows(feature));
        if parsed.diagnostics.is_empty() && is_allowed {
            return Ok((parsed.ast, standard));
        }
        readings.push((!is_allowed, parsed, standard));
    }
    readings.push((false, latest, Standard::Y2027));
    let best =
        readings.into_iter().rev().min_by_key(|(is_alien, parsed, _)| (parsed.diagnostics.len(), *is_alien));
    let (_, parsed, standard) = best.expect("there are dialects");
    if parsed.diagnostics.is_empty() { Ok((parsed.ast, standard)) } else { Err(parsed.diagnostics) }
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
