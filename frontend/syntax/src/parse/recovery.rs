//! What the parser remembers of its errors, and what it was expecting at one.

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::{Token, TokenKind};

#[derive(Default)]
pub(crate) struct Recovery {
    /// Where the parser last met an error or resumed after one.
    pub last_error: Option<u32>,
    /// The tokens that the lexer has already reported, in order.
    pub invalid_tokens: Vec<u32>,
    /// For each error that no function has claimed as its own, the index of the token before it.
    pub damage: Vec<u32>,
    /// The tokens that stand where only a name could.
    pub missing_names: FxHashSet<u32>,
    /// How many errors the parser has met, echoes included.
    pub errors: usize,
    /// Shared with the supply of tokens, which runs dry when there are too many errors to go on.
    pub is_flooded: Rc<Cell<bool>>,
    /// Whether the tree is too far from the source to be worth checking.
    pub gave_up: bool,
}

impl Recovery {
    pub(crate) fn new(tokens: &[Token]) -> Recovery {
        let invalid = (0..).zip(tokens).filter(|(_, token)| token.kind == TokenKind::Invalid);
        Recovery { invalid_tokens: invalid.map(|(index, _)| index).collect(), ..Recovery::default() }
    }

    /// Whether the function body that just ended holds damage, which then concerns nothing outside it.
    pub(crate) fn claim_damage(&mut self, body: std::ops::Range<u32>) -> bool {
        let count = self.damage.len();
        while self.damage.pop_if(|token| body.contains(token)).is_some() {}
        self.damage.len() < count
    }

    pub(crate) fn is_damaged_since(&self, token: u32) -> bool {
        self.damage.last().is_some_and(|&last| last >= token)
    }

    pub(crate) fn has_unclaimed_damage(&self) -> bool {
        !self.damage.is_empty()
    }
}

/// The terminals that could have stood where the error is.
pub(crate) struct Expected<'a>(pub &'a [String]);

impl Expected<'_> {
    pub(crate) fn has(&self, terminal: &str) -> bool {
        self.0.iter().any(|expected| expected.trim_matches('"') == terminal)
    }

    pub(crate) fn in_words(&self) -> String {
        let general = [
            ("return", "a statement"),
            ("integer", "an expression"),
            ("void", "a declaration"),
            ("int", "a type"),
            ("case", "`case` or `default`"),
            ("for", "a loop"),
        ];
        if let Some((_, words)) = general.into_iter().find(|(terminal, _)| self.has(terminal)) {
            return words.into();
        }
        let likely = ["name", ";", ")", "]", ":", "case ->", "while", "{", "(", "}", "template }", ","];
        let spell = |terminal: &str| match terminal {
            "name" => "a name".into(),
            _ => format!("`{}`", terminal.trim_start_matches("case ").trim_start_matches("template ")),
        };
        // After an operand `(` would start a call, and in an argument `:` would end a label. Those are seldom missing.
        let is_far_fetched =
            |terminal| (terminal == "(" && self.has("[")) || (terminal == ":" && self.has(")"));
        let wanted = likely.into_iter().filter(|&terminal| self.has(terminal) && !is_far_fetched(terminal));
        wanted.take(2).map(spell).collect::<Vec<_>>().join(" or ")
    }
}
