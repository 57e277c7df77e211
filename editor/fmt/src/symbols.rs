//! The operators' symbols that a program declares.
//!
//! The lexer gives `<+>` as three tokens, which must stay together. And two operators that are written apart
//! must not come to touch, if they could then be read as one symbol.

use std::collections::{BTreeMap, HashSet};

use oedc_syntax::ast::Fixity;
use oedc_syntax::{Comments, Parsed, Sources, Span, Token, TokenKind, lex_span};

use crate::spacing::Gap;

/// The ends of built-in operators that would fuse, where one is a prefix or a postfix.
const BUILT_IN_PAIRS: [[u8; 2]; 3] = [*b"++", *b"--", *b"&&"];
/// The same, with what only a declared symbol can put there.
const MORE_PAIRS: [[u8; 2]; 8] = [*b"||", *b"<<", *b">>", *b"->", *b"=>", *b"//", *b"/*", *b"*/"];

pub(crate) struct Symbols {
    /// Each use and declaration, by where its symbol starts.
    tokens: BTreeMap<u32, (Token, Option<Fixity>)>,
    /// The characters that follow each other in some operator.
    pairs: HashSet<[u8; 2]>,
}

fn is_operator(sources: &Sources, token: Token) -> bool {
    !token.kind.is_comment() && sources.text(token.span).starts_with(|first| "+-*/%<>=!&|^~@".contains(first))
}

impl Symbols {
    pub(crate) fn of(sources: &Sources, parsed: &Parsed) -> Symbols {
        let mut symbols = Symbols { tokens: BTreeMap::new(), pairs: BUILT_IN_PAIRS.into() };
        for &(Token { kind, span }, fixity) in &parsed.symbols {
            // It may start with the word `operator`. A `[]` is left as it is.
            let pieces = lex_span(sources, span, Comments::Nested).tokens;
            let Some(first) = pieces.into_iter().find(|&piece| is_operator(sources, piece)) else { continue };
            let span = Span { start: first.span.start, end: span.end };
            if kind == TokenKind::OperatorDeclaration {
                let pairs = sources.text(span).as_bytes().windows(2).map(|pair| [pair[0], pair[1]]);
                symbols.pairs.extend(pairs.chain(MORE_PAIRS));
            }
            symbols.tokens.insert(span.start, (Token { kind, span }, fixity));
        }
        symbols
    }

    pub(crate) fn fixity(&self, token: Token) -> Option<Fixity> {
        self.tokens.get(&token.span.start)?.1
    }

    /// Whether two operators would be read otherwise with nothing between them.
    pub(crate) fn would_fuse(&self, left: &str, right: &str) -> bool {
        let pair = [left.as_bytes()[left.len() - 1], right.as_bytes()[0]];
        self.pairs.contains(&pair) || pair[1] == b'='
    }

    /// Cuts each run of touching operators as the parser did. With a postfix `!`, `n!==1` is not `!=` and `=`.
    pub(crate) fn join(&self, sources: &Sources, lexed: Vec<Token>) -> Vec<Token> {
        if self.tokens.is_empty() {
            return lexed;
        }
        let touch = |left: &Token, right: &Token| {
            left.span.end == right.span.start && is_operator(sources, *left) && is_operator(sources, *right)
        };
        let mut joined = Vec::with_capacity(lexed.len());
        for run in lexed.chunk_by(touch) {
            let Span { mut start, end } = run[0].span.to(run[run.len() - 1].span);
            if !is_operator(sources, run[0]) {
                joined.extend(run);
                continue;
            }
            for (_, &(symbol, _)) in self.tokens.range(start..end) {
                joined.extend(
                    lex_span(sources, Span { start, end: symbol.span.start }, Comments::Nested).tokens,
                );
                joined.push(symbol);
                start = symbol.span.end;
            }
            joined.extend(lex_span(sources, Span { start, end }, Comments::Nested).tokens);
        }
        joined
    }
}

/// Whether the gaps part two operators that touch, or join two that do not.
pub(crate) fn are_regrouped(sources: &Sources, code: &[Token], gaps: &[Gap]) -> bool {
    code.windows(2).zip(gaps.iter().skip(1)).any(|(pair, gap)| {
        let will_touch = matches!(gap, Gap::Inline { is_spaced: false, .. });
        pair.iter().all(|&token| is_operator(sources, token))
            && will_touch != (pair[0].span.end == pair[1].span.start)
    })
}
