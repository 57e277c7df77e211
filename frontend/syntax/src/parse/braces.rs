//! Finds a missing or extra brace by the indentation around it, and mends the tokens.
//!
//! A parser notices a missing `}` only at the end of the file. Indentation says where the author
//! thought the block ended.

use crate::{Code, Diagnostic, Sources, Span, Token, TokenKind};

/// Makes the braces balance, with an error for each that it adds or drops.
pub(crate) fn balance(sources: &Sources, tokens: &mut Vec<Token>) -> Vec<Diagnostic> {
    let count = |kind| tokens.iter().filter(|token| token.kind == kind).count() as isize;
    let surplus = count(TokenKind::OpenBrace) - count(TokenKind::CloseBrace);
    if surplus == 0 {
        return Vec::new();
    }
    let mut mender = Mender { surplus, ..Mender::default() };
    let (mut indent, mut statement_indent, mut parentheses) = (0, 0, 0usize);
    let indents = line_indents(sources, tokens);
    for (index, &token) in tokens.iter().enumerate() {
        if let Some(new) = indents[index] {
            indent = new;
            // The continuation of a header is indented as its author pleased.
            statement_indent = if parentheses == 0 { indent } else { statement_indent };
        }
        match token.kind {
            TokenKind::OpenParen => parentheses += 1,
            TokenKind::CloseParen => parentheses = parentheses.saturating_sub(1),
            TokenKind::OpenBrace | TokenKind::CloseBrace => parentheses = 0,
            _ => {}
        }
        // A line that starts with `}` stands for one inside the block that it closes.
        let next = indents.get(index + 1).copied().flatten();
        let next = next.map(|next| next + usize::from(tokens[index + 1].kind == TokenKind::CloseBrace));
        mender.push(token, Layout { starts_line: indents[index].is_some(), indent, statement_indent, next });
    }
    while !mender.open.is_empty() {
        mender.close_innermost();
    }
    *tokens = mender.mended;
    mender.errors
}

/// For each token that starts a line, the line's indentation.
fn line_indents(sources: &Sources, tokens: &[Token]) -> Vec<Option<usize>> {
    let mut previous = None;
    let indent = |token: &Token| {
        let line = sources.line_at(token.span.start);
        (previous.replace(line) != Some(line)).then(|| indentation(sources.text(line)))
    };
    tokens.iter().map(indent).collect()
}

fn indentation(line: &str) -> usize {
    line.chars().take_while(|c| c.is_whitespace()).map(|c| if c == '\t' { 4 } else { 1 }).sum()
}

/// How a token and its surroundings are indented.
struct Layout {
    starts_line: bool,
    indent: usize,
    statement_indent: usize,
    /// Of the next line, if the token ends its own.
    next: Option<usize>,
}

/// The lines directly inside a block: where each starts among the mended tokens, and its indentation.
type Lines = Vec<(usize, usize)>;

struct OpenBlock {
    brace: Span,
    indent: usize,
    /// Whether its header is indented, and ends in the brace: its author would indent the body too.
    expects_indent: bool,
    lines: Lines,
}

impl OpenBlock {
    /// Whether the indentation says that a `}` lies inside this block, and does not end it.
    fn goes_on_past(&self, brace: &Layout) -> bool {
        let is_followed = !self.lines.is_empty() && brace.next.is_some_and(|next| next > self.indent);
        brace.indent > self.indent && (brace.starts_line || is_followed)
    }
}

#[derive(Default)]
struct Mender {
    /// How many more `{` than `}` remain unexplained.
    surplus: isize,
    mended: Vec<Token>,
    open: Vec<OpenBlock>,
    top_level: Lines,
    errors: Vec<Diagnostic>,
}

impl Mender {
    fn push(&mut self, token: Token, layout: Layout) {
        let closes = token.kind == TokenKind::CloseBrace;
        while layout.starts_line && self.surplus > 0 && self.has_left_innermost(layout.indent, closes) {
            self.close_innermost();
        }
        if closes && self.open.last().is_none_or(|block| self.surplus < 0 && block.goes_on_past(&layout)) {
            return self.unopened(token, layout.indent);
        }
        if layout.starts_line {
            let start = self.mended.len();
            self.lines().push((start, layout.indent));
        }
        if closes {
            self.open.pop();
        } else if token.kind == TokenKind::OpenBrace {
            let (indent, lines) = (layout.statement_indent, Lines::new());
            let expects_indent = indent > 0 && !layout.starts_line;
            self.open.push(OpenBlock { brace: token.span, indent, expects_indent, lines });
        }
        self.mended.push(token);
    }

    fn lines(&mut self) -> &mut Lines {
        self.open.last_mut().map_or(&mut self.top_level, |block| &mut block.lines)
    }

    /// Whether a line with this indentation lies outside the innermost block, whose body is indented.
    fn has_left_innermost(&self, indent: usize, closes: bool) -> bool {
        self.open.last().is_some_and(|block| {
            let is_indented = block.lines.first().is_none_or(|&(_, first)| first > block.indent);
            let is_one_line =
                block.lines.is_empty() && self.mended.last().map(|t| t.span) != Some(block.brace);
            let is_level = indent == block.indent
                && !closes
                && (is_one_line || block.expects_indent || !block.lines.is_empty());
            indent < block.indent || (is_level && is_indented)
        })
    }

    fn close_innermost(&mut self) {
        let (Some(block), Some(last)) = (self.open.pop(), self.mended.last()) else { return };
        let span = Span::empty(last.span.end);
        if self.errors.last().is_none_or(|error| error.span != span) {
            let error = Diagnostic::new(Code::UnbalancedBrace, span, "missing `}`");
            error.related(block.brace, "to close this block").add_to(&mut self.errors);
        }
        self.mended.push(Token { kind: TokenKind::CloseBrace, span });
        self.surplus -= 1;
    }

    /// Gives a `}` the `{` that its indentation implies, or else drops it.
    fn unopened(&mut self, brace: Token, indent: usize) {
        self.surplus += 1;
        let Some(position) = self.implied_opening(indent) else {
            Diagnostic::new(Code::UnbalancedBrace, brace.span, "this `}` closes nothing")
                .add_to(&mut self.errors);
            return;
        };
        let span = Span::empty(self.mended[position - 1].span.end);
        let error = Diagnostic::new(Code::UnbalancedBrace, span, "missing `{`");
        error.related(brace.span, "to open the block that ends here").add_to(&mut self.errors);
        self.mended.insert(position, Token { kind: TokenKind::OpenBrace, span });
        self.mended.push(brace);
    }

    /// The start of the run of deeper lines that ends here, if a header precedes it.
    fn implied_opening(&mut self, indent: usize) -> Option<usize> {
        let end = self.mended.len();
        let lines = self.lines();
        let header = lines.iter().rposition(|&(_, other)| other <= indent)?;
        let position = lines.get(header + 1).map_or(end, |&(start, _)| start);
        lines.truncate(header + 1);
        let ends_statement =
            matches!(self.mended[position - 1].kind, TokenKind::Semicolon | TokenKind::CloseBrace);
        (!ends_statement).then_some(position)
    }
}
