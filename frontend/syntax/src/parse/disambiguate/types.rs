//! Recognises a type in the tokens, without building anything, and says how to retag it.
//!
//! `>>` is one token, but in `Box<Box<int>>` it closes two lists. So a place is a token with the number
//! of its `>`s that have been read.

use super::view::View;
use crate::TokenKind::{self, *};
use crate::limits;

/// A stretch of tokens that reads as a type, or as type arguments.
#[derive(Default)]
pub(super) struct Reading {
    /// The first token that is not wholly part of it.
    pub end: usize,
    /// How many `>`s of that token are.
    pub angles: usize,
    pub tags: Vec<(usize, TokenKind)>,
    /// Whether some name in it is not a type, or is hidden.
    pub has_stranger: bool,
    /// Whether it has a token that no expression could have there.
    pub is_certain: bool,
    /// Whether a comma stands in a list of type arguments.
    pub has_comma: bool,
    pub has_dot: bool,
    pub is_too_deep: bool,
    depth: u32,
}

impl View<'_> {
    pub(super) fn read_type(&self, at: usize) -> Option<Reading> {
        let mut reading = Reading { end: at, ..Reading::default() };
        (self.whole_type(&mut reading).is_some() || reading.is_too_deep).then_some(reading)
    }

    /// Reads from a `<`.
    pub(super) fn read_arguments(&self, at: usize) -> Option<Reading> {
        let mut reading = Reading { end: at, ..Reading::default() };
        (self.arguments(&mut reading).is_some() || reading.is_too_deep).then_some(reading)
    }

    /// Steps over a token of this kind, if one is next.
    fn accept(&self, reading: &mut Reading, kind: TokenKind) -> Option<()> {
        (reading.angles == 0 && self.kind(reading.end) == kind).then(|| reading.end += 1)
    }

    fn tag(&self, reading: &mut Reading, kind: TokenKind, tagged: TokenKind) -> Option<()> {
        self.accept(reading, kind).map(|()| reading.tags.push((reading.end - 1, tagged)))
    }

    fn whole_type(&self, reading: &mut Reading) -> Option<()> {
        reading.depth += 1;
        reading.is_too_deep |= reading.depth > limits::TYPE_DEPTH + 1;
        if reading.is_too_deep {
            return None;
        }
        self.base(reading)?;
        loop {
            if self.accept(reading, EmptyBrackets).is_some() {
                reading.is_certain = true;
            } else if self.tag(reading, Star, TypeStar).is_none() {
                break;
            }
        }
        reading.depth -= 1;
        Some(())
    }

    fn base(&self, reading: &mut Reading) -> Option<()> {
        let kind = self.kind(reading.end);
        match kind {
            Name => {
                reading.has_stranger |= !self.names_type(reading.end);
                self.name_with_arguments(reading)?;
                while self.kind(reading.end + 1) == Name && self.tag(reading, Dot, TypeDot).is_some() {
                    reading.has_dot = true;
                    reading.has_stranger |= !self.type_names.is_declared(self.text(reading.end));
                    self.name_with_arguments(reading)?;
                }
                Some(())
            }
            OpenTuple => {
                self.tag(reading, OpenTuple, OpenTupleType)?;
                self.list(reading, |reading| {
                    self.whole_type(reading).map(|()| _ = self.accept(reading, Name))
                })?;
                self.accept(reading, CloseParen)
            }
            Fn => {
                reading.is_certain = true;
                self.accept(reading, Fn).and(self.accept(reading, OpenParen))?;
                if self.kind(reading.end) != CloseParen {
                    self.list(reading, |reading| {
                        self.accept(reading, ByRef);
                        self.whole_type(reading)
                    })?;
                }
                self.accept(reading, CloseParen).and(self.accept(reading, Arrow))?;
                self.whole_type(reading)
            }
            _ if kind.is_basic_type() || kind == Void => {
                reading.is_certain = true;
                self.accept(reading, kind)
            }
            _ => None,
        }
    }

    fn name_with_arguments(&self, reading: &mut Reading) -> Option<()> {
        self.accept(reading, Name)?;
        if self.kind(reading.end) == Less { self.arguments(reading) } else { Some(()) }
    }

    fn list(&self, reading: &mut Reading, item: impl std::ops::Fn(&mut Reading) -> Option<()>) -> Option<()> {
        item(reading)?;
        while self.accept(reading, Comma).is_some() {
            reading.has_comma = true;
            item(reading)?;
        }
        Some(())
    }

    fn arguments(&self, reading: &mut Reading) -> Option<()> {
        self.tag(reading, Less, OpenTypes)?;
        self.list(reading, |reading| self.whole_type(reading))?;
        let available = match self.kind(reading.end) {
            Greater => 1,
            ShiftRight => 2,
            ShiftRightUnsigned => 3,
            _ => return None,
        };
        reading.angles += 1;
        if reading.angles == available {
            reading.tags.push((reading.end, CloseTypes));
            (reading.end, reading.angles) = (reading.end + 1, 0);
        }
        Some(())
    }
}
