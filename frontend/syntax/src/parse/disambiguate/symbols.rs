//! Joins the tokens that make up an operator's symbol.
//!
//! The lexer knows only the built-in tokens, so `<+>` comes as three. Wherever such characters touch, they are
//! read again, longest symbol first, with the symbols that are declared by then.
//!
//! ```text
//! operator <+> left 800;       OperatorDeclaration
//! Vec operator <+>(…)          Name OperatorName OpenParen …
//! a <+> ~~b                    Name InfixSymbol PrefixSymbol Name
//! ```

use logos::Logos;
use rustc_hash::FxHashMap;

use super::names::{HEADER_TOKENS, TypeNames};
use super::scan::{join_empty_brackets, pair_brackets};
use super::view::View;
use crate::TokenKind::{self, *};
use crate::ast::{Fixity, Grouping};
use crate::lex::lexer::is_symbolic;
use crate::limits::SYMBOL_LENGTH;
use crate::parse::prepare::Notes;
use crate::{Code, Diagnostic, Sources, Span, Token};

/// Declared symbols, each with the place of its declaration.
#[derive(Default)]
pub(in crate::parse) struct Symbols<'a>(FxHashMap<&'a str, (Fixity, Span)>);

impl<'a> Symbols<'a> {
    pub(in crate::parse) fn import(
        &mut self,
        other: &Symbols<'a>,
        at: Span,
        diagnostics: &mut Vec<Diagnostic>,
    ) {
        for (&symbol, &(fixity, declared)) in &other.0 {
            let (known, first) = *self.0.entry(symbol).or_insert((fixity, declared));
            if known != fixity {
                let error = Diagnostic::new(
                    Code::BadSymbol,
                    at,
                    format!("two imports declare `{symbol}` differently"),
                );
                error
                    .related(first, "one is here")
                    .related(declared, "the other is here")
                    .add_to(diagnostics);
            }
        }
    }
}

struct Joiner<'a, 'v> {
    sources: &'a Sources,
    view: View<'v>,
    partners: Vec<u32>,
    known: Symbols<'a>,
    own: Symbols<'a>,
    joined: Vec<Token>,
    notes: &'v mut Notes,
    diagnostics: &'v mut Vec<Diagnostic>,
}

/// Gives the symbols that the tokens declare.
pub(in crate::parse) fn join<'a>(
    sources: &'a Sources,
    tokens: &mut Vec<Token>,
    known_types: &[&'a str],
    known: Symbols<'a>,
    notes: &mut Notes,
    diagnostics: &mut Vec<Diagnostic>,
) -> Symbols<'a> {
    join_empty_brackets(tokens);
    if known.0.is_empty() && tokens.iter().all(|token| token.kind != Operator) {
        return known;
    }
    let partners = pair_brackets(tokens);
    let mut type_names = TypeNames::declared(sources, tokens, known_types);
    type_names.find_scopes(sources, tokens, &partners);
    let (joined, own) = (Vec::with_capacity(tokens.len()), Symbols::default());
    let view = View { sources, tokens, type_names };
    let mut joiner = Joiner { sources, view, partners, known, own, joined, notes, diagnostics };
    let mut at = 0;
    while at < joiner.view.tokens.len() {
        at = joiner.step(at);
    }
    let Joiner { joined, own, .. } = joiner;
    *tokens = joined;
    own
}

/// The built-in token that a text starts with, and its length.
fn first_token(text: &str) -> (TokenKind, usize) {
    let mut lexer = TokenKind::lexer(text);
    (lexer.next().and_then(Result::ok).unwrap_or(Invalid), lexer.span().end)
}

fn is_built_in(symbol: &str) -> bool {
    matches!(first_token(symbol), (kind, length) if kind != At && length == symbol.len())
}

impl<'a> Joiner<'a, '_> {
    fn span(&self, first: usize, end: usize) -> Span {
        self.view.tokens[first].span.to(self.view.tokens[end - 1].span)
    }

    fn text(&self, at: usize) -> &'a str {
        self.view.tokens.get(at).map_or("", |token| self.sources.text(token.span))
    }

    /// Just past the tokens from `start` that are made of operators' characters, and touch.
    fn end_of_run(&self, start: usize) -> usize {
        let belongs = |at: usize| {
            self.text(at).starts_with(is_symbolic)
                && !matches!(self.view.kind(at), TemplateText | Invalid)
                && (at == start || self.view.tokens[at - 1].span.end == self.view.tokens[at].span.start)
        };
        (start..).find(|&at| !belongs(at)).unwrap_or(start)
    }

    /// Passes on the tokens from `at` that belong together, and gives the next.
    fn step(&mut self, at: usize) -> usize {
        self.view.type_names.advance(at);
        let kind = self.view.kind(at);
        let end = match kind {
            Operator => return self.after_keyword(at),
            _ if self.known.0.is_empty() => None,
            _ if self.end_of_run(at) > at => return self.run(at),
            _ => self.end_of_type(at),
        };
        let end = end.unwrap_or(at + 1);
        self.joined.extend(&self.view.tokens[at..end]);
        end
    }

    /// The `*`s and `>`s of a type are never a symbol.
    fn end_of_type(&self, at: usize) -> Option<usize> {
        let kind = self.view.kind(at);
        let starts_type = kind.is_basic_type() || (self.view.names_type(at) && self.view.before(at) != Dot);
        // `Colour.Red ** 2` starts as a type does, but goes on to a member.
        let whole = starts_type.then(|| self.view.read_type(at)).flatten();
        let reading = whole.filter(|it| !(it.has_dot && it.has_stranger)).or_else(|| {
            let has_arguments = kind == Name && self.view.kind(at + 1) == Less;
            has_arguments.then(|| self.view.read_arguments(at + 1))?.filter(|it| !it.has_stranger)
        });
        let mut end = reading?.end;
        // An operator may follow a tested type, and then stands apart: `x instanceof T ** y`.
        if matches!(self.view.before(at), InstanceOf | As) {
            let stars = (at + 1..end).rev().take_while(|&at| self.view.kind(at) == Star).last();
            end = stars
                .filter(|&first| self.sources.is_space(self.view.tokens[first].span.start - 1))
                .unwrap_or(end);
        }
        (end > at).then_some(end)
    }

    fn push(&mut self, kind: TokenKind, span: Span, fixity: Fixity) {
        self.joined.push(Token { kind, span });
        self.notes.fixities.insert(span.start, fixity);
        self.notes.symbols.push((Token { kind, span }, Some(fixity)));
    }

    fn run(&mut self, first: usize) -> usize {
        let end = self.end_of_run(first);
        let whole = self.span(first, end);
        let is_spaced =
            [whole.start.saturating_sub(1), whole.end].iter().all(|&at| self.sources.is_space(at));
        let mut follows_operand = self.follows_operand(first);
        let mut start = whole.start;
        while start < whole.end {
            let rest = self.sources.text(Span { start, end: whole.end });
            let (mut kind, mut length) = first_token(rest);
            let declared = (length..=rest.len().min(SYMBOL_LENGTH)).rev().find_map(|length| {
                let &(fixity, _) = self.known.0.get(&rest[..length])?;
                let kind = match fixity {
                    Fixity::Infix(..) if is_spaced && length == whole.range().len() => InfixSymbol,
                    Fixity::Postfix if follows_operand => PostfixSymbol,
                    Fixity::Prefix => PrefixSymbol,
                    _ => return None,
                };
                Some((kind, length, fixity))
            });
            if let Some(symbol) = declared {
                (kind, length, _) = symbol;
                self.push(kind, Span { start, end: start + length as u32 }, symbol.2);
            } else if start == whole.start && self.is_cramped(rest, first) {
                // It was evidently meant as the symbol, and is taken for that.
                let error = Diagnostic::new(
                    Code::BadSymbol,
                    whole,
                    format!("`{rest}` needs white space on both sides"),
                );
                error.add_to(self.diagnostics);
                self.push(InfixSymbol, whole, self.known.0[rest].0);
                break;
            } else {
                self.joined.push(Token { kind, span: Span { start, end: start + length as u32 } });
            }
            follows_operand &= matches!(kind, PostfixSymbol | Increment | Decrement);
            start += length as u32;
        }
        end
    }

    /// Whether a run is an infix symbol without its spaces, and could not be built-in operators instead.
    fn is_cramped(&self, run: &str, first: usize) -> bool {
        let is_prefix = |at| {
            matches!(
                self.view.kind(at),
                Plus | Minus | Bang | Tilde | Star | Ampersand | Increment | Decrement
            )
        };
        matches!(self.known.0.get(run), Some((Fixity::Infix(..), _)))
            && self.follows_operand(first)
            && (self.view.kind(first) == At || !(first + 1..self.end_of_run(first)).all(is_prefix))
    }

    fn follows_operand(&self, at: usize) -> bool {
        match self.joined.last().map_or(Invalid, |token| token.kind) {
            CloseParen => {
                let open = self.partners[at - 1] as usize;
                let before = self.view.before(open);
                let is_cast = before != Name
                    && self.end_of_type(open + 1) == Some(at - 1)
                    && self.view.read_type(open + 1).is_some_and(|it| !it.has_stranger);
                !is_cast && !matches!(before, If | While | For)
            }
            Name | IntLiteral | LongLiteral | RealLiteral | CharLiteral | StringLiteral | CloseTemplate => {
                true
            }
            CloseBracket | EmptyBrackets | This | True | False | PostfixSymbol => true,
            _ => false,
        }
    }

    /// What starts with `operator`: the declaration of a symbol, or the name of a function.
    fn after_keyword(&mut self, keyword: usize) -> usize {
        let first = keyword + 1;
        let mut end = if self.view.kind(first) == EmptyBrackets { first + 1 } else { self.end_of_run(first) };
        if end == first {
            self.joined.push(self.view.tokens[keyword]);
            return first;
        }
        let is_generic = end > first + 1
            && self.view.kind(end - 1) == Less
            && matches!(self.view.kind(end + 1), Greater | Comma);
        end -= usize::from(is_generic);
        let (mut span, mut whole) = (self.span(first, end), self.span(keyword, end));
        // In `operator<<T>`, the second `<` opens the type parameters.
        let has_opener = self.view.kind(end - 1) == ShiftLeft
            && self.view.kind(end) == Name
            && matches!(self.view.kind(end + 1), Greater | Comma);
        span.end -= u32::from(has_opener);
        whole.end = span.end;
        let symbol = self.sources.text(span);
        if !has_opener && !matches!(self.view.kind(end), OpenParen | Less) {
            return self.declaration(keyword, span, end);
        }
        let fixity = match self.known.0.get(symbol) {
            _ if self.view.kind(first) == EmptyBrackets => Fixity::Index,
            Some(&(fixity, _)) => fixity,
            None if is_built_in(symbol) => Fixity::BuiltIn,
            None => {
                let error =
                    Diagnostic::new(Code::BadSymbol, span, format!("the symbol `{symbol}` is not declared"));
                error
                    .help(format!("declare it before this, as in `operator {symbol} left 800;`"))
                    .add_to(self.diagnostics);
                self.guess_fixity(symbol, span, end)
            }
        };
        let header = self.joined.iter_mut().rev().take(HEADER_TOKENS);
        let header = header.take_while(|token| !matches!(token.kind, Semicolon | OpenBrace | CloseBrace));
        // A `byref` after a `(` is in a function type.
        let outermost = header.filter(|token| matches!(token.kind, ByRef | OpenParen)).last();
        if let Some(word) = outermost.filter(|token| token.kind == ByRef) {
            word.kind = ResultByRef;
        }
        self.push(OperatorName, whole, fixity);
        if has_opener {
            self.joined.push(Token { kind: Less, span: Span { start: span.end, end: span.end + 1 } });
        }
        end
    }

    /// Declares a symbol by the look of its function, so that its uses bring no more errors.
    fn guess_fixity(&mut self, symbol: &'a str, span: Span, open: usize) -> Fixity {
        let has_two = (open..self.partners[open] as usize).any(|at| self.view.kind(at) == Comma);
        let fixity = if has_two || self.view.kind(open) == Less {
            Fixity::Infix(Grouping::Left, 800)
        } else {
            Fixity::Prefix
        };
        self.known.0.insert(symbol, (fixity, span));
        fixity
    }

    /// `operator symbol …;`, where `rest` is the token after the symbol.
    fn declaration(&mut self, keyword: usize, span: Span, rest: usize) -> usize {
        let end = (rest..)
            .find(|&at| at >= rest + 3 || !matches!(self.view.kind(at), Name | IntLiteral | Minus))
            .unwrap_or(rest);
        let words: Vec<_> = (rest..end).map(|at| self.text(at)).collect();
        let infix = |grouping, level: &str| {
            let level = level.parse().ok().filter(|level| (1..=999).contains(level));
            level.map(|level| Fixity::Infix(grouping, level)).ok_or("an operator's level is from 1 to 999")
        };
        let fixity = match words[..] {
            ["prefix"] => Ok(Fixity::Prefix),
            ["postfix"] => Ok(Fixity::Postfix),
            ["left", level] => infix(Grouping::Left, level),
            ["right", level] => infix(Grouping::Right, level),
            ["none", level] => infix(Grouping::None, level),
            _ => Err("a symbol is `prefix` or `postfix`, or else `left`, `right` or `none` with a level"),
        };
        let has_semicolon = self.view.kind(end) == Semicolon;
        let whole = self.span(keyword, end + usize::from(has_semicolon));
        let error = match fixity {
            Err(message) => Some(
                Diagnostic::new(Code::BadSymbol, whole, message)
                    .help("write, for one, `operator <+> left 800;`"),
            ),
            Ok(_) if !has_semicolon => Some(Diagnostic::new(
                Code::MissingToken,
                Span::empty(whole.end),
                format!("missing `;` after `{}`", self.text(end - 1)),
            )),
            Ok(_) => None,
        };
        let refusal = self.declare(span, fixity.unwrap_or(Fixity::Infix(Grouping::Left, 800)));
        error.or(refusal).into_iter().for_each(|error| error.add_to(self.diagnostics));
        self.joined.push(Token { kind: OperatorDeclaration, span: whole });
        self.notes.symbols.push((Token { kind: OperatorDeclaration, span: self.span(keyword, rest) }, None));
        end + usize::from(has_semicolon)
    }

    /// Gives the error, if the symbol cannot have this fixity.
    fn declare(&mut self, span: Span, fixity: Fixity) -> Option<Diagnostic> {
        let symbol = self.sources.text(span);
        let error = |message: String| Diagnostic::new(Code::BadSymbol, span, message);
        if symbol.len() > SYMBOL_LENGTH {
            let message = format!("this symbol is longer than the limit of {SYMBOL_LENGTH} characters");
            return Some(Diagnostic::new(Code::LimitExceeded, span, message));
        } else if symbol.starts_with('[')
            || is_built_in(symbol) && !(fixity == Fixity::Postfix && ["!", "~"].contains(&symbol))
        {
            let error = error(format!("`{symbol}` is a token of the language, so it cannot be declared"));
            return Some(error.help("a built-in operator is overloaded by a function alone"));
        }
        let (known, first) = *self.known.0.entry(symbol).or_insert((fixity, span));
        let is_again = self.own.0.insert(symbol, (known, first)).is_some();
        (is_again || known != fixity)
            .then(|| error(format!("`{symbol}` is declared twice")).related(first, "first declared here"))
    }
}
