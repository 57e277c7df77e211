//! Looking ahead and behind in the tokens, and the tests that all dialects share: whether a `(` opens a
//! cast, and whether `Name *` starts a declaration.

use super::names::TypeNames;
use crate::TokenKind::{self, *};
use crate::{Sources, Token};

pub(super) struct View<'a> {
    pub sources: &'a Sources,
    pub tokens: &'a mut [Token],
    pub type_names: TypeNames<'a>,
}

impl View<'_> {
    pub(super) fn kind(&self, at: usize) -> TokenKind {
        self.tokens.get(at).map_or(Invalid, |token| token.kind)
    }

    pub(super) fn before(&self, at: usize) -> TokenKind {
        at.checked_sub(1).map_or(Semicolon, |previous| self.kind(previous))
    }

    fn after_stars(&self, at: usize) -> usize {
        (at..).find(|&at| self.kind(at) != Star).unwrap_or(at)
    }

    pub(super) fn tag_stars(&mut self, first: usize) {
        for at in first..self.after_stars(first) {
            self.tokens[at].kind = TypeStar;
        }
    }

    pub(super) fn text(&self, at: usize) -> &str {
        self.sources.text(self.tokens[at].span)
    }

    /// Whether a token is on the line of the one before it.
    pub(super) fn shares_line(&self, at: usize) -> bool {
        let line = |token: &Token| self.sources.line_at(token.span.start);
        self.tokens.get(at).is_some_and(|token| line(token) == line(&self.tokens[at - 1]))
    }

    pub(super) fn names_type(&self, at: usize) -> bool {
        self.kind(at) == Name && self.type_names.is_type(self.text(at))
    }

    /// `(Name*)`, or `(Name)` before something that can only start an operand.
    pub(super) fn opens_cast(&self, at: usize) -> bool {
        if self.kind(at + 1) != Name || matches!(self.before(at), Name | If | While | Switch | For | New) {
            return false;
        }
        let close = self.after_stars(at + 2);
        self.kind(close) == CloseParen && (close > at + 2 || self.kind(close + 1).starts_operand())
    }

    pub(super) fn starts_statement(&self, at: usize) -> bool {
        match self.before(at) {
            Semicolon | OpenBrace | CloseBrace | OperatorDeclaration => true,
            OpenParen => self.before(at - 1) == For,
            _ => false,
        }
    }

    /// Whether `Name * …` has the shape of a declaration. If it has that of a product too, the tree
    /// keeps both readings, since only the checker knows what the name means here.
    pub(super) fn starts_declaration(&self, at: usize) -> bool {
        let mut next = self.after_stars(at + 1);
        if self.kind(next) == Name && self.kind(next + 1) == OpenParen {
            return self.names_type(at) && self.starts_parameters(next + 2);
        }
        loop {
            if self.kind(next) != Name {
                return false;
            }
            next += 1;
            if self.kind(next) == OpenBracket {
                next = self.end_of_expression(next + 1) + 1;
            }
            if self.kind(next) == Assign {
                // A product is never assigned to, so a name that is no type is a misspelt one.
                return true;
            }
            match self.kind(next) {
                Comma => next += 1,
                // In a `for` header the declaration would be a feature, whichever reading wins.
                Semicolon => return self.names_type(at) || self.before(at) != OpenParen,
                _ => return false,
            }
        }
    }

    fn starts_parameters(&self, at: usize) -> bool {
        let kind = self.kind(at);
        let named =
            self.names_type(at) && matches!(self.kind(at + 1), Name | Star | Less | EmptyBrackets | Dot);
        named || kind.is_basic_type() || matches!(kind, CloseParen | ByRef | Final | Fn)
    }

    /// The `]` that ends the expression, or the end of the statement.
    fn end_of_expression(&self, start: usize) -> usize {
        let mut depth = 1;
        let ends = |&at: &usize| {
            depth += i32::from(self.kind(at) == OpenBracket) - i32::from(self.kind(at) == CloseBracket);
            depth == 0 || matches!(self.kind(at), Semicolon | OpenBrace | CloseBrace)
        };
        (start..self.tokens.len()).find(ends).unwrap_or(self.tokens.len())
    }
}
