//! Retags the few tokens whose role takes more than one token of lookahead to see.

use rustc_hash::FxHashSet;

use crate::TokenKind::{self, *};
use crate::{Sources, Token};

pub(crate) fn retag(sources: &Sources, tokens: &mut [Token]) {
    let declared = tokens.windows(2).filter(|pair| matches!(pair[0].kind, Class | Interface | Enum));
    let type_names = declared.map(|pair| sources.text(pair[1].span)).collect();
    let mut view = View { sources, tokens, type_names };
    let mut in_case_label = false;
    for at in 0..view.tokens.len() {
        match view.kind(at) {
            Case | Default => in_case_label = true,
            Semicolon | OpenBrace => in_case_label = false,
            Arrow if std::mem::take(&mut in_case_label) => view.tokens[at].kind = CaseArrow,
            New => view.tag_stars(at + 2),
            OpenParen if view.opens_cast(at) => view.tokens[at].kind = OpenCast,
            Name if view.kind(at + 1) == Star && view.starts_statement(at) && view.starts_declaration(at) => {
                view.tag_stars(at + 1);
            }
            _ => {}
        }
    }
}

struct View<'a> {
    sources: &'a Sources,
    tokens: &'a mut [Token],
    type_names: FxHashSet<&'a str>,
}

impl View<'_> {
    fn kind(&self, at: usize) -> TokenKind {
        self.tokens.get(at).map_or(Invalid, |token| token.kind)
    }

    fn before(&self, at: usize) -> TokenKind {
        at.checked_sub(1).map_or(Semicolon, |previous| self.kind(previous))
    }

    fn after_stars(&self, at: usize) -> usize {
        (at..).find(|&at| self.kind(at) != Star).unwrap_or(at)
    }

    fn tag_stars(&mut self, first: usize) {
        for at in first..self.after_stars(first) {
            self.tokens[at].kind = TypeStar;
        }
    }

    fn names_type(&self, at: usize) -> bool {
        self.kind(at) == Name && self.type_names.contains(self.sources.text(self.tokens[at].span))
    }

    /// `(Name*)`, or `(Name)` before something that can only start an operand.
    fn opens_cast(&self, at: usize) -> bool {
        if self.kind(at + 1) != Name || matches!(self.before(at), Name | If | While | Switch | For | New) {
            return false;
        }
        let close = self.after_stars(at + 2);
        let operand = matches!(
            self.kind(close + 1),
            Name | IntLiteral | RealLiteral | CharLiteral | StringLiteral | OpenParen | Bang | Tilde
        ) || matches!(
            self.kind(close + 1),
            True | False | Null | Nil | This | Super | New | Delete | Destroy
        );
        self.kind(close) == CloseParen && (close > at + 2 || operand)
    }

    fn starts_statement(&self, at: usize) -> bool {
        match self.before(at) {
            Semicolon | OpenBrace | CloseBrace => true,
            OpenParen => self.before(at - 1) == For,
            _ => false,
        }
    }

    /// Whether `Name * …` has the shape of a declaration. If it has that of a product too, the tree
    /// keeps both readings, since only the checker knows what the name means here.
    fn starts_declaration(&self, at: usize) -> bool {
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
        let named = self.names_type(at) && matches!(self.kind(at + 1), Name | Star);
        named || kind.is_basic_type() || matches!(kind, CloseParen | ByRef | Final)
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
