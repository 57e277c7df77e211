//! Gathers tokens, comments and `#include`s into lines of any length.
//!
//! Of the source's layout only three things count: which comments start a line, which end one, and
//! where a line is blank.

use oedc_syntax::{Sources, Span, Token, TokenKind};

use crate::is_aside;
use crate::spacing::{Gap, Indent, Rank};

pub(crate) struct Line<'a> {
    pub follows_blank: bool,
    pub depth: Indent,
    pub words: Vec<Word<'a>>,
}

pub(crate) struct Word<'a> {
    pub text: &'a str,
    pub offset: u32,
    pub is_comment: bool,
    /// Of the gap before it.
    pub is_spaced: bool,
    pub rank: Option<Rank>,
}

/// `gaps` has an entry for each token that is neither a comment nor an `#include`.
pub(crate) fn split<'a>(sources: &'a Sources, tokens: &[Token], gaps: &[Gap]) -> Vec<Line<'a>> {
    let mut splitter = Splitter { sources, lines: Vec::new(), previous: None, depth: Indent::MARGIN };
    let mut gaps = gaps.iter().copied();
    for run in tokens.split_inclusive(|token| !is_aside(token.kind)) {
        match run.split_last() {
            Some((&code, asides)) if !is_aside(code.kind) => {
                splitter.run(asides, Some(code), gaps.next().expect("a gap for each token"));
            }
            _ => splitter.run(run, None, Gap::Line(Indent::MARGIN)),
        }
    }
    splitter.lines
}

struct Splitter<'a> {
    sources: &'a Sources,
    lines: Vec<Line<'a>>,
    previous: Option<Token>,
    /// That of the statement being read.
    depth: Indent,
}

impl Splitter<'_> {
    /// Adds a token, or the end of the file, with the comments and `#include`s in the gap before it.
    fn run(&mut self, asides: &[Token], code: Option<Token>, gap: Gap) {
        let opens_block = code.is_some_and(|code| code.kind == TokenKind::OpenBrace);
        let (aside_depth, depth) = match gap {
            Gap::Line(depth) => (depth, depth),
            Gap::Close(depth) => (depth.deeper(), depth),
            Gap::Inline { .. } if opens_block || self.follows(TokenKind::CloseBrace) => {
                (self.depth, self.depth)
            }
            Gap::Inline { .. } => (self.depth.deeper(), self.depth.deeper()),
        };
        let is_between_statements = !matches!(gap, Gap::Inline { .. });
        let mut has_own_line = false;
        for &aside in asides {
            let is_include = aside.kind == TokenKind::Include;
            if is_include || self.previous.is_none() || self.line_ends_before(aside) > 0 {
                self.start_line(
                    aside,
                    if is_include { Indent::MARGIN } else { aside_depth },
                    is_between_statements,
                );
                has_own_line = true;
            }
            self.add(aside, true, None);
        }
        let Some(code) = code else { return };
        let is_pushed_down =
            !asides.is_empty() && (self.follows(TokenKind::Include) || self.line_ends_before(code) > 0);
        let starts_line = match gap {
            Gap::Inline { .. } => is_pushed_down,
            Gap::Line(_) => {
                is_pushed_down || !has_own_line || asides.iter().any(|it| it.kind == TokenKind::Include)
            }
            Gap::Close(_) => !self.follows(TokenKind::OpenBrace),
        };
        if starts_line {
            self.start_line(code, depth, matches!(gap, Gap::Line(_)));
        }
        match gap {
            Gap::Inline { is_spaced, rank } if asides.is_empty() => self.add(code, is_spaced, rank),
            Gap::Inline { .. } => {
                let is_closing =
                    matches!(code.kind, TokenKind::Comma | TokenKind::Semicolon | TokenKind::CloseParen);
                self.add(code, !is_closing, None);
            }
            Gap::Line(depth) | Gap::Close(depth) => {
                self.depth = depth;
                self.add(code, !asides.is_empty(), None);
            }
        }
    }

    fn follows(&self, kind: TokenKind) -> bool {
        self.previous.is_some_and(|previous| previous.kind == kind)
    }

    fn line_ends_before(&self, token: Token) -> usize {
        let Some(previous) = self.previous else { return 0 };
        let space = self.sources.text(Span { start: previous.span.end, end: token.span.start });
        space.matches(['\r', '\n']).count() - space.matches("\r\n").count()
    }

    fn start_line(&mut self, first: Token, depth: Indent, may_follow_blank: bool) {
        let follows_blank =
            may_follow_blank && !self.follows(TokenKind::OpenBrace) && self.line_ends_before(first) > 1;
        self.lines.push(Line { follows_blank, depth, words: Vec::new() });
    }

    fn add(&mut self, token: Token, is_spaced: bool, rank: Option<Rank>) {
        let word = Word {
            text: self.sources.text(token.span),
            offset: token.span.start,
            is_comment: token.kind.is_comment(),
            is_spaced,
            rank,
        };
        self.lines.last_mut().expect("the first token starts a line").words.push(word);
        self.previous = Some(token);
    }
}
