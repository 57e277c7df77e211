//! Tokens to a syntax tree.
//!
//! The grammar is LALR(1), which the language is not quite. So the tokens are prepared first: `prepare`
//! mends a missing or extra brace, and retags the tokens whose role needs a longer look.
//! The grammar's actions call `builder`. After an error the parser resumes at the next statement or
//! member; `errors` words the error, and `survey` marks what it leaves in doubt.

pub(crate) mod advice;
mod braces;
mod builder;
mod census;
mod disambiguate;
mod errors;
mod items;
mod nodes;
mod placement;
mod precedence;
mod prepare;
mod recovery;
mod survey;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unreachable_pub)]
    grammar,
    "/parse/grammar.rs"
);

use rustc_hash::{FxHashMap, FxHashSet};

use self::builder::Builder;
use self::prepare::{Prepared, prepare};
use crate::ast::{Ast, Damage, Fixity, Symbols};
use crate::lex::include::Repeat;
use crate::lex::lexer::lex_span;
use crate::lex::size;
use crate::{
    Code, Comments, Diagnostic, Dialect, FileId, Sources, Span, Standard, Token, TokenKind, TokenStream,
};

#[derive(Debug)]
#[non_exhaustive]
pub struct Parsed {
    pub ast: Ast,
    /// The lexer's are among them.
    pub diagnostics: Vec<Diagnostic>,
    /// Whether errors have left so little of the program that it should not be checked.
    pub is_hopeless: bool,
    /// The tokens that hold an operator's symbol, which the lexer gives in pieces. A declaration has no fixity here.
    pub symbols: Vec<(Token, Option<Fixity>)>,
    repeats: FxHashMap<FileId, Repeat>,
}

/// Parses with the keywords of `dialect`, but accepts the syntax of every older dialect too.
pub fn parse(sources: &Sources, stream: &TokenStream, dialect: Dialect) -> Parsed {
    parse_as(sources, stream, dialect.into())
}

/// Parses with the keywords of one dialect exactly.
pub fn parse_as(sources: &Sources, stream: &TokenStream, standard: Standard) -> Parsed {
    parse_into(sources, stream, standard, Symbols::default())
}

/// Parses some declarations of the library, which are in 2027 and have no errors. Their names are added
/// to `symbols`, and the tree's own table is left empty.
pub fn parse_fragment(sources: &Sources, span: Span, symbols: &mut Symbols) -> Ast {
    let mut tokens = lex_span(sources, span, Comments::Nested).tokens;
    tokens.retain(|token| !token.kind.is_comment());
    let stream = TokenStream { tokens, end: span.end, ..TokenStream::default() };
    let mut parsed = parse_into(sources, &stream, Standard::Y2027, std::mem::take(symbols));
    debug_assert!(parsed.diagnostics.is_empty(), "{}: {:?}", sources.text(span), parsed.diagnostics);
    *symbols = std::mem::take(&mut parsed.ast.symbols);
    parsed.ast
}

fn parse_into(sources: &Sources, stream: &TokenStream, standard: Standard, symbols: Symbols) -> Parsed {
    let mut ast = Ast { headers: stream.headers.clone(), end: stream.end, symbols, ..Ast::default() };
    let mut diagnostics = stream.diagnostics.clone();
    let repeats = stream.repeats.clone();
    let excess = size::check_tokens(&stream.tokens).err();
    if stream.is_truncated || excess.is_some() {
        diagnostics.extend(excess);
        return Parsed::hopeless(ast, diagnostics, repeats);
    }

    let Some(Prepared { tokens, notes, mut brace_errors, has_dropped_brace }) =
        prepare(sources, stream, standard, &mut diagnostics)
    else {
        return Parsed::hopeless(ast, diagnostics, repeats);
    };
    ast.exprs.reserve(tokens.len() / 2);
    let mut builder = Builder::new(sources, &tokens, &notes, ast, standard);
    let is_flooded = builder.recovery.is_flooded.clone();
    let numbered = (0..).zip(&tokens).map(|(index, token)| Ok((index, token.kind, index + 1)));
    if let Err(error) =
        grammar::ProgramParser::new().parse(&mut builder, numbered.take_while(|_| !is_flooded.get()))
    {
        builder.syntax_error(error, 0, false);
        builder.recovery.gave_up = true;
    }
    builder.finish();
    if let Some(excess) = census::excess(&builder.ast) {
        let ast = Ast { end: stream.end, symbols: builder.ast.symbols, ..Ast::default() };
        return Parsed::hopeless(ast, vec![excess], repeats);
    }
    builder.divide(&stream.packages);
    placement::note(&mut builder);

    // The mended braces are a guess, and a wrong guess would bring errors of its own.
    let is_hopeless = builder.recovery.gave_up || is_flooded.get() || !brace_errors.is_empty();
    let first_guess = brace_errors.first().map(|error| error.span.start);
    builder.diagnostics.retain(|error| first_guess.is_none_or(|guess| error.span.start < guess));
    if has_dropped_brace && !builder.diagnostics.is_empty() {
        // The parser first stumbled where the `{` is missing, which says more than the `}` does.
        builder.diagnostics.truncate(1);
        brace_errors.clear();
    }
    if tokens.iter().all(|token| token.kind != TokenKind::Invalid) {
        diagnostics.extend(brace_errors);
    }
    diagnostics.append(&mut builder.diagnostics);
    blame_missing_quotes(sources, &mut diagnostics);
    builder.ast.has_damaged_declarations = builder.recovery.has_unclaimed_damage();
    builder.ast.damage = Damage::survey(&mut builder);
    Parsed { ast: builder.ast, diagnostics, is_hopeless, symbols: notes.symbols, repeats }
}

impl Parsed {
    fn hopeless(ast: Ast, diagnostics: Vec<Diagnostic>, repeats: FxHashMap<FileId, Repeat>) -> Parsed {
        Parsed { ast, diagnostics, is_hopeless: true, symbols: Vec::new(), repeats }
    }

    /// When something clashes with its own text, a file has been included twice. Gives the error for that.
    pub fn blame_include(&self, sources: &Sources, clash: &Diagnostic) -> Option<Diagnostic> {
        let is_own_twin = clash.is_error() && clash.related.iter().any(|&(other, _)| other == clash.span);
        let file = sources.file_at(clash.span.start);
        let repeat = self.repeats.get(&file).filter(|_| is_own_twin)?;
        let message = format!("`{}` is included twice", sources.file(file).path.display());
        let error = Diagnostic::new(Code::Duplicate, repeat.again, message)
            .related(repeat.first, "first included here")
            .note(format!("an `#include` stands for the file's text, so {}", clash.message));
        Some(error.help("keep only one `#include` of it"))
    }
}

/// A missing quote turns its line inside out, so the line's other errors mean nothing.
fn blame_missing_quotes(sources: &Sources, diagnostics: &mut Vec<Diagnostic>) {
    let line = |error: &Diagnostic| sources.line_at(error.span.start);
    let is_cause = |error: &Diagnostic| error.code == Code::Unterminated;
    let lines: FxHashSet<_> = diagnostics.iter().filter(|error| is_cause(error)).map(line).collect();
    diagnostics.retain(|error| is_cause(error) || !lines.contains(&line(error)));
}
