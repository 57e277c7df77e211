//! Gets the tokens ready for the grammar, one package at a time.
//!
//! How a file parses depends on the types and the operators' symbols that it imports. A package comes after
//! those that it imports, so what they declare is known by the time that it is reached.

use rustc_hash::FxHashMap;

use super::disambiguate::symbols::{self, Symbols};
use super::{advice, braces, disambiguate};
use crate::ast::Fixity;
use crate::lex::lexer::{is_symbolic, not_a_number};
use crate::lex::packages::Dependency;
use crate::{Code, Diagnostic, Sources, Standard, Token, TokenKind, TokenStream};

/// The types that the 2027 prelude declares, which decide some parses.
const PRELUDE_TYPES: [&str; 4] = ["Any", "Exception", "Option", "Range"];

/// What is known of some tokens beyond their kinds, by where they start.
#[derive(Default)]
pub(crate) struct Notes {
    pub fixities: FxHashMap<u32, Fixity>,
    /// The package that each `import` means.
    pub imports: FxHashMap<u32, usize>,
    /// For [`Parsed::symbols`](super::Parsed::symbols).
    pub symbols: Vec<(Token, Option<Fixity>)>,
}

#[derive(Default)]
pub(super) struct Prepared {
    pub tokens: Vec<Token>,
    pub notes: Notes,
    pub brace_errors: Vec<Diagnostic>,
    pub has_dropped_brace: bool,
}

/// What a package declares that bears on how its importers parse.
struct Exports<'a> {
    types: Vec<&'a str>,
    symbols: Symbols<'a>,
}

/// `None` if a limit is passed, which has been reported.
pub(super) fn prepare(
    sources: &Sources,
    stream: &TokenStream,
    standard: Standard,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Prepared> {
    let (mut prepared, mut exports) = (Prepared::default(), Vec::new());
    for (number, run) in
        stream.tokens.split_inclusive(|token| token.kind == TokenKind::PackageEnd).enumerate()
    {
        let end = run.last().filter(|token| token.kind == TokenKind::PackageEnd);
        let mut tokens = prepared.mend(sources, &run[..run.len() - end.iter().len()], standard, diagnostics);
        if standard == Standard::Y2027 {
            let imports = stream.packages.get(number).map_or(&[][..], |package| &package.imports);
            let own = prepared.retag(sources, &mut tokens, imports, &exports, diagnostics);
            exports.push(own.map_err(|excess| diagnostics.push(*excess)).ok()?);
        } else {
            disambiguate::retag(sources, &mut tokens);
        }
        refuse_at_signs(&mut tokens, diagnostics);
        refuse_bare_fractions(sources, &mut tokens, diagnostics);
        tokens.extend(end);
        match number {
            0 => prepared.tokens = tokens,
            _ => prepared.tokens.append(&mut tokens),
        }
    }
    Some(prepared)
}

impl Prepared {
    /// Reads the dialect's keywords, and mends the slips that would derail the parser.
    fn mend(
        &mut self,
        sources: &Sources,
        lexed: &[Token],
        standard: Standard,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Vec<Token> {
        // Only 2027 looks at a name's text.
        let text = |token: &Token| if standard == Standard::Y2027 { sources.text(token.span) } else { "" };
        let mut tokens = lexed
            .iter()
            .map(|token| Token { kind: standard.read(token.kind, text(token)), ..*token })
            .collect();
        self.brace_errors.extend(braces::balance(sources, &mut tokens));
        self.has_dropped_brace |= tokens.len() < lexed.len();
        advice::mend_pascal_assignments(&mut tokens, diagnostics);
        tokens
    }

    fn retag<'a>(
        &mut self,
        sources: &'a Sources,
        tokens: &mut Vec<Token>,
        imports: &[Dependency],
        earlier: &[Exports<'a>],
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Exports<'a>, Box<Diagnostic>> {
        let (mut known_types, mut known_symbols) = (PRELUDE_TYPES.to_vec(), Symbols::default());
        for import in imports {
            self.notes.imports.insert(import.span.start, import.package);
            let Exports { types, symbols } = &earlier[import.package];
            // A package's name stands before a dot as a type's does.
            known_types.extend(types.iter().copied().chain([sources.text(import.prefix)]));
            known_symbols.import(symbols, import.span, diagnostics);
        }
        let symbols =
            symbols::join(sources, tokens, &known_types, known_symbols, &mut self.notes, diagnostics);
        disambiguate::retag_2027(sources, tokens, &known_types, diagnostics)?;
        Ok(Exports { types: disambiguate::declared_types(sources, tokens).collect(), symbols })
    }
}

/// `n!.1` is a part of a tuple, and `n*.1` a mistake. The lexer has cut both as the former.
fn refuse_bare_fractions(sources: &Sources, tokens: &mut Vec<Token>, diagnostics: &mut Vec<Diagnostic>) {
    let mut follows_operator = false;
    tokens.dedup_by(|next, last| {
        let touches = last.span.end == next.span.start;
        let is_fraction = follows_operator && touches && next.kind == TokenKind::IntLiteral;
        follows_operator = next.kind == TokenKind::Dot
            && touches
            && last.kind != TokenKind::PostfixSymbol
            && sources.text(last.span).ends_with(is_symbolic);
        if is_fraction {
            *last = Token { kind: TokenKind::Invalid, span: last.span.to(next.span) };
            not_a_number(sources.text(last.span), last.span).add_to(diagnostics);
        }
        is_fraction
    });
}

/// An `@` that is still by itself is part of no declared symbol.
fn refuse_at_signs(tokens: &mut [Token], diagnostics: &mut Vec<Diagnostic>) {
    let mut previous_end = None;
    for token in tokens.iter_mut().filter(|token| token.kind == TokenKind::At) {
        token.kind = TokenKind::Invalid;
        if previous_end.replace(token.span.end) != Some(token.span.start) {
            let error =
                Diagnostic::new(Code::StrayCharacter, token.span, "unexpected character `@` (U+0040)");
            error.help("there are no annotations; `override` is a modifier").add_to(diagnostics);
        }
    }
}
