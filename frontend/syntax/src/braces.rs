//! Finds a missing or extra brace by the indentation around it, and mends the tokens.
//!
//! A parser notices a missing `}` only at the end of the file. Indentation says where the author
//! thought the block ended.

use crate::{Code, Diagnostic, Sources, Span, Token, TokenKind, limits};

/// Refuses brackets nested past the limit.
pub(crate) fn check_depth(tokens: &[Token]) -> Result<(), Diagnostic> {
    let mut depth = 0usize;
    for token in tokens {
        match token.kind {
            TokenKind::OpenParen | TokenKind::OpenBracket | TokenKind::OpenBrace => depth += 1,
            TokenKind::CloseParen | TokenKind::CloseBracket | TokenKind::CloseBrace => {
                depth = depth.saturating_sub(1);
            }
            _ => {}
        }
        if depth > limits::BRACKET_DEPTH {
            let message = format!("brackets are nested deeper than the limit of {}", limits::BRACKET_DEPTH);
            return Err(Diagnostic::new(Code::LimitExceeded, token.span, message));
        }
    }
    Ok(())
}

/// Makes the braces balance, with an error for each that it adds or drops.
pub(crate) fn balance(sources: &Sources, tokens: &mut Vec<Token>) -> Vec<Diagnostic> {
    let count = |kind| tokens.iter().filter(|token| token.kind == kind).count() as isize;
    let surplus = count(TokenKind::OpenBrace) - count(TokenKind::CloseBrace);
    if surplus == 0 {
        return Vec::new();
    }
    let mut mender = Mender { surplus, mended: Vec::new(), open: Vec::new(), errors: Vec::new() };
    let (mut line, mut indent, mut statement_indent) = (None, 0, 0);
    let mut parentheses = 0usize;
    for &token in tokens.iter() {
        let location = sources.locate(token.span.start);
        let starts_line =
            line.replace((location.file, location.line)) != Some((location.file, location.line));
        if starts_line {
            indent = indentation(sources.text(sources.line_at(token.span.start)));
            // The continuation of a header is indented as its author pleased.
            statement_indent = if parentheses == 0 { indent } else { statement_indent };
        }
        match token.kind {
            TokenKind::OpenParen => parentheses += 1,
            TokenKind::CloseParen => parentheses = parentheses.saturating_sub(1),
            TokenKind::OpenBrace | TokenKind::CloseBrace => parentheses = 0,
            _ => {}
        }
        mender.push(token, starts_line.then_some(indent), statement_indent);
    }
    while !mender.open.is_empty() {
        mender.close_innermost();
    }
    *tokens = mender.mended;
    mender.errors
}

fn indentation(line: &str) -> usize {
    line.chars().take_while(|c| c.is_whitespace()).map(|c| if c == '\t' { 4 } else { 1 }).sum()
}

struct OpenBlock {
    brace: Span,
    indent: usize,
    /// The lines directly inside it: where each starts among the mended tokens, and its indentation.
    lines: Vec<(usize, usize)>,
}

struct Mender {
    /// How many more `{` than `}` remain unexplained.
    surplus: isize,
    mended: Vec<Token>,
    open: Vec<OpenBlock>,
    errors: Vec<Diagnostic>,
}

impl Mender {
    /// `indent` is given for the first token of a line.
    fn push(&mut self, token: Token, indent: Option<usize>, statement_indent: usize) {
        let closes = token.kind == TokenKind::CloseBrace;
        if let Some(indent) = indent {
            while self.surplus > 0 && self.has_left_innermost(indent, closes) {
                self.close_innermost();
            }
            if closes && self.surplus < 0 && self.open.last().is_some_and(|block| indent > block.indent) {
                return self.unopened(token, indent);
            }
            if let Some(block) = self.open.last_mut() {
                block.lines.push((self.mended.len(), indent));
            }
        }
        if closes && self.open.pop().is_none() {
            return self.unopened(token, 0);
        }
        if token.kind == TokenKind::OpenBrace {
            self.open.push(OpenBlock { brace: token.span, indent: statement_indent, lines: Vec::new() });
        }
        self.mended.push(token);
    }

    /// Whether a line with this indentation lies outside the innermost block, whose body is indented.
    fn has_left_innermost(&self, indent: usize, closes: bool) -> bool {
        self.open.last().is_some_and(|block| {
            let is_indented = block.lines.first().is_none_or(|&(_, first)| first > block.indent);
            let is_one_line =
                block.lines.is_empty() && self.mended.last().map(|t| t.span) != Some(block.brace);
            let is_level = indent == block.indent && !closes && (is_one_line || !block.lines.is_empty());
            indent < block.indent || (is_level && is_indented)
        })
    }

    fn close_innermost(&mut self) {
        let (Some(block), Some(last)) = (self.open.pop(), self.mended.last()) else { return };
        let span = Span::empty(last.span.end);
        if self.errors.last().is_none_or(|error| error.span != span) {
            let error = Diagnostic::new(Code::UnbalancedBrace, span, "missing `}`");
            self.errors.push(error.related(block.brace, "to close this block"));
        }
        self.mended.push(Token { kind: TokenKind::CloseBrace, span });
        self.surplus -= 1;
    }

    /// Gives a `}` the `{` that its indentation implies, or else drops it.
    fn unopened(&mut self, brace: Token, indent: usize) {
        self.surplus += 1;
        let Some(position) = self.implied_opening(indent) else {
            self.errors.push(Diagnostic::new(Code::UnbalancedBrace, brace.span, "this `}` closes nothing"));
            return;
        };
        let span = Span::empty(self.mended[position - 1].span.end);
        let error = Diagnostic::new(Code::UnbalancedBrace, span, "missing `{`");
        self.errors.push(error.related(brace.span, "to open the block that ends here"));
        self.mended.insert(position, Token { kind: TokenKind::OpenBrace, span });
        self.mended.push(brace);
    }

    /// The start of the run of deeper lines that ends here, if a header precedes it.
    fn implied_opening(&mut self, indent: usize) -> Option<usize> {
        let lines = &mut self.open.last_mut()?.lines;
        let header = lines.iter().rposition(|&(_, other)| other <= indent)?;
        let position = lines.get(header + 1).map_or(self.mended.len(), |&(start, _)| start);
        lines.truncate(header + 1);
        let ends_statement =
            matches!(self.mended[position - 1].kind, TokenKind::Semicolon | TokenKind::CloseBrace);
        (!ends_statement).then_some(position)
    }
}
