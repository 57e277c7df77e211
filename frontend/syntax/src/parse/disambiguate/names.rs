//! Which names are types, as far as the tokens tell.
//!
//! `(T) -x` and `f(a < T, U > (b))` parse one way if the names are types, and another if variables hide
//! them. The names of types follow their keywords. A variable matters only if it has such a name, and
//! its scope is read off the brackets.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::TokenKind::{self, *};
use crate::{Sources, Token};

/// The tokens in which a name is a type parameter, or a variable.
struct Scope<'a> {
    name: &'a str,
    tokens: Range<usize>,
    is_type: bool,
}

/// The token at which it ends, and whether it makes its name a type.
type OpenScope = (usize, bool);

pub(super) struct TypeNames<'a> {
    /// Whether each is a type outside any scope, and the scopes that are open for it.
    names: FxHashMap<&'a str, (bool, Vec<OpenScope>)>,
    /// The scopes that have not opened yet, the last to open first.
    ahead: Vec<Scope<'a>>,
    position: usize,
}

impl<'a> TypeNames<'a> {
    pub(super) fn declared(sources: &'a Sources, tokens: &[Token], known: &[&'a str]) -> TypeNames<'a> {
        let all = declared_types(sources, tokens).chain(known.iter().copied());
        TypeNames {
            names: all.map(|name| (name, (true, Vec::new()))).collect(),
            ahead: Vec::new(),
            position: 0,
        }
    }

    pub(super) fn is_type(&self, name: &str) -> bool {
        self.names.get(name).is_some_and(|(is_global, scopes)| {
            scopes.iter().rfind(|&&(end, _)| end > self.position).map_or(*is_global, |&(_, is_type)| is_type)
        })
    }

    /// Whether some type has the name, whatever hides it.
    pub(super) fn is_declared(&self, name: &str) -> bool {
        self.names.get(name).is_some_and(|&(is_global, _)| is_global)
    }

    /// Answers from now on for the token `at`, which is not before the last one.
    pub(super) fn advance(&mut self, at: usize) {
        self.position = at;
        while let Some(scope) = self.ahead.pop_if(|scope| scope.tokens.start <= at) {
            let (_, open) = self.names.entry(scope.name).or_default();
            while open.pop_if(|(end, _)| *end <= at).is_some() {}
            open.push((scope.tokens.end, scope.is_type));
        }
    }

    /// Finds the type parameters, and the variables that hide types. `partners` pairs the brackets.
    pub(super) fn find_scopes(&mut self, sources: &'a Sources, tokens: &[Token], partners: &[u32]) {
        let outline = Outline { tokens, partners };
        for at in 1..tokens.len() {
            if let Some(close) = outline.type_parameters(at) {
                let scope = outline.declaration_start(at)..outline.declaration_end(close);
                for token in tokens[at + 2..close].iter().step_by(2) {
                    let name = sources.text(token.span);
                    self.names.entry(name).or_default();
                    self.ahead.push(Scope { name, tokens: scope.clone(), is_type: true });
                }
            }
        }
        let mut open = Vec::new();
        for (at, token) in tokens.iter().enumerate() {
            if token.kind.opens_bracket() {
                open.push(at);
            } else if token.kind.closes_bracket() {
                open.pop();
            } else if outline.declares_variable(at) && self.names.contains_key(sources.text(token.span)) {
                let scope = outline.variable_scope(at, open.last().copied());
                self.ahead.push(Scope { name: sources.text(token.span), tokens: scope, is_type: false });
            }
        }
        self.ahead.sort_by_key(|scope| (std::cmp::Reverse(scope.tokens.start), scope.tokens.end));
    }
}

pub(in crate::parse) fn declared_types<'a>(
    sources: &'a Sources,
    tokens: &[Token],
) -> impl Iterator<Item = &'a str> {
    tokens.windows(2).filter(|pair| declares_type(pair[0].kind)).map(|pair| sources.text(pair[1].span))
}

fn declares_type(keyword: TokenKind) -> bool {
    matches!(keyword, Class | Interface | Enum | Record | Union | Alias)
}

/// No header of a declaration is taken to be longer than this, so that looking through one is quick.
pub(super) const HEADER_TOKENS: usize = 500;

struct Outline<'t> {
    tokens: &'t [Token],
    partners: &'t [u32],
}

impl Outline<'_> {
    fn kind(&self, at: usize) -> TokenKind {
        self.tokens.get(at).map_or(Invalid, |token| token.kind)
    }

    /// If the name at `at` is being declared with type parameters, the `>` that ends them.
    fn type_parameters(&self, at: usize) -> Option<usize> {
        if self.kind(at + 1) != Less || !matches!(self.kind(at), Name | OperatorName) {
            return None;
        }
        let mut close = at + 1;
        while (close == at + 1 || self.kind(close) == Comma) && self.kind(close + 1) == Name {
            close += 2;
        }
        // A function's name follows its result type, and its body follows its parameters.
        let after_type = self.kind(at - 1).is_basic_type()
            || matches!(
                self.kind(at - 1),
                Name | Void
                    | Constructor
                    | Star
                    | Greater
                    | ShiftRight
                    | ShiftRightUnsigned
                    | EmptyBrackets
                    | CloseParen
            );
        let is_function = after_type
            && self.kind(close + 1) == OpenParen
            && self.kind(self.partners[close + 1] as usize + 1) == OpenBrace;
        let keyword = (at.saturating_sub(HEADER_TOKENS)..at)
            .rev()
            .step_by(2)
            .map(|at| self.kind(at))
            .find(|&kind| kind != Dot);
        let is_type = keyword.is_some_and(|keyword| declares_type(keyword) || keyword == Extension);
        (self.kind(close) == Greater && (is_type || is_function)).then_some(close)
    }

    fn declaration_start(&self, at: usize) -> usize {
        let earliest = at.saturating_sub(HEADER_TOKENS);
        (earliest..at)
            .rfind(|&at| matches!(self.kind(at), Semicolon | OpenBrace | CloseBrace))
            .map_or(earliest, |end| end + 1)
    }

    /// Just past the `;` or the block that ends what is being declared, or run, at `at`.
    fn declaration_end(&self, mut at: usize) -> usize {
        for _ in 0..HEADER_TOKENS {
            match self.kind(at) {
                OpenBrace => return self.partners[at] as usize + 1,
                kind if kind.opens_bracket() => at = self.partners[at] as usize + 1,
                kind if kind.closes_bracket() || matches!(kind, Semicolon | Invalid) => break,
                _ => at += 1,
            }
        }
        at + 1
    }

    /// Whether the name stands where a variable is declared. A use of one may pass too, which does no harm.
    fn declares_variable(&self, at: usize) -> bool {
        if self.kind(at) != Name || at == 0 {
            return false;
        }
        let (before, after) = (self.kind(at - 1), self.kind(at + 1));
        let follows_type =
            before.is_basic_type() || matches!(before, Name | Var | EmptyBrackets | Star | Greater);
        match after {
            FatArrow | In => true,
            Assign | OpenBracket => !matches!(before, Alias | New | Dot),
            Semicolon => follows_type || matches!(before, Comma | CloseParen),
            Comma | CloseParen | Arrow => follows_type,
            _ => false,
        }
    }

    fn variable_scope(&self, at: usize, bracket: Option<usize>) -> Range<usize> {
        let Some(open) = bracket else { return 0..usize::MAX };
        let close = self.partners[open] as usize;
        match self.kind(open) {
            _ if self.kind(at + 1) == FatArrow => at..self.declaration_end(at),
            // A class's braces follow a name, and its fields are visible all through them.
            OpenBrace if matches!(self.kind(open.wrapping_sub(1)), Name | Greater) => open..close,
            OpenBrace => at..close,
            _ => at..self.declaration_end(close + 1),
        }
    }
}
