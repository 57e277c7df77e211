//! What stands between two tokens of one statement, and how willingly a long line breaks there.

use oedc_syntax::TokenKind::{self, *};
use oedc_syntax::ast::{Ast, Fixity};
use oedc_syntax::{Sources, Span, Standard, Token};

use crate::roles::{Role, roles};
use crate::symbols::Symbols;

/// Brackets deeper than this rank alike, which bounds the work of wrapping a line.
const DEEPEST: u8 = 16;

/// What comes before a token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Gap {
    Inline {
        is_spaced: bool,
        rank: Option<Rank>,
    },
    /// A new line.
    Line(Indent),
    /// The same, before a closing brace.
    Close(Indent),
}

/// How deep a line starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Indent {
    /// The offset of a `{` within an expression, from whose line the levels count. Only wrapping tells
    /// how deep that is.
    pub anchor: Option<u32>,
    pub levels: usize,
}

impl Indent {
    pub(crate) const MARGIN: Indent = Indent { anchor: None, levels: 0 };

    pub(crate) fn deeper(self) -> Indent {
        Indent { levels: self.levels + 1, ..self }
    }
}

/// A line breaks at its lowest ranks first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Rank {
    pub brackets: u8,
    pub joint: Joint,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Joint {
    /// Before the body of an `if`, a loop or an arm.
    Body,
    Clause,
    List,
    Assignment,
    Choice,
    Or,
    And,
    Bits,
    Comparison,
    Sum,
    Product,
    /// Before a call on the result of another.
    Chain,
    /// After a bracket.
    Opening,
}

/// The position of the token that starts a span, if it is in this file.
pub(crate) fn first_token(code: &[Token], span: Span) -> Option<usize> {
    code.binary_search_by_key(&span.start, |token| token.span.start).ok()
}

pub(crate) fn last_token(code: &[Token], span: Span) -> Option<usize> {
    code.binary_search_by_key(&span.end, |token| token.span.end).ok()
}

/// Whether only white space stands between these tokens.
pub(crate) fn has_no_aside(sources: &Sources, tokens: &[Token]) -> bool {
    let between = |pair: &[Token]| sources.text(Span { start: pair[0].span.end, end: pair[1].span.start });
    tokens.windows(2).all(|pair| between(pair).trim().is_empty())
}

/// The gap before each token, as if all were on one line.
pub(crate) fn gaps(
    sources: &Sources,
    ast: &Ast,
    symbols: &Symbols,
    code: &[Token],
    standard: Standard,
) -> Vec<Gap> {
    let roles = roles(ast, code);
    let mut gaps = vec![Gap::Line(Indent::MARGIN)];
    let (mut brackets, mut angles) = (0_usize, 0_usize);
    for at in 1..code.len() {
        let (left, right) = ((code[at - 1].kind, roles[at - 1]), (code[at].kind, roles[at]));
        match left {
            (OpenParen | OpenBracket | OpenTuple, _) => brackets += 1,
            (CloseParen | CloseBracket, _) => brackets = brackets.saturating_sub(1),
            (Less, Role::Plain) => angles += 1,
            _ if closes_types(left) => angles = angles.saturating_sub(code[at - 1].span.range().len()),
            _ => {}
        }
        let are_operators = left.1 == Role::Prefix || right.1 == Role::Postfix;
        let is_spaced = is_spaced(left, right)
            || are_operators
                && symbols.would_fuse(sources.text(code[at - 1].span), sources.text(code[at].span))
            || at > 1 && right.0 == Colon && code[at - 2].kind == Enum
            || would_be_real(sources, code, &gaps);
        let is_chained = standard == Standard::Y2027
            && matches!(code[at - 1..], [Token { kind: CloseParen, .. }, Token { kind: Dot, .. }, ..])
            && starts_call(&code[at + 1..]);
        let joint = match symbols.fixity(code[at]) {
            _ if is_chained => Some(Joint::Chain),
            Some(Fixity::Infix(_, level)) if right.1 == Role::Infix => Some(joint_of_level(level)),
            _ => joint(left, right),
        };
        // Type arguments are the last thing to break.
        let brackets = if angles > 0 { DEEPEST } else { brackets.min(DEEPEST.into()) as u8 };
        gaps.push(Gap::Inline { is_spaced, rank: joint.map(|joint| Rank { brackets, joint }) });
    }
    gaps
}

fn closes_types(token: (TokenKind, Role)) -> bool {
    matches!(token, (Greater | ShiftRight | ShiftRightUnsigned, Role::Plain))
}

fn starts_call(code: &[Token]) -> bool {
    matches!(code, [Token { kind: Name, .. }, Token { kind: OpenParen, .. }, ..])
}

fn is_spaced(left: (TokenKind, Role), right: (TokenKind, Role)) -> bool {
    match (left, right) {
        ((Operator, _), _) | ((OperatorName, _), (Less, _)) => true,
        // After `operator []`.
        ((OperatorName | CloseBracket, _), (OpenParen, _)) => false,
        (_, (Comma | Semicolon | CloseParen | CloseBracket | Dot | DotDot, _)) => false,
        (_, (_, Role::Postfix) | (Star | Colon | OpenBracket | Less, Role::Plain)) => false,
        _ if closes_types(right) || closes_types(left) && right.0 == OpenParen => false,
        ((Delete | Destroy, _), _) => true,
        ((OpenParen | OpenBracket | OpenTuple | Dot | DotDot, _), _) => false,
        ((_, Role::Prefix) | (Less, Role::Plain), _) => false,
        ((Name | TokenKind::Fn, _), (OpenParen, _)) | ((OpenBrace, _), (CloseBrace, _)) => false,
        _ => true,
    }
}

/// Whether closing the next gap would make a malformed real of a number and a dot. The lexer takes them
/// apart only in `t.0.1` and `5.f()`, written just so.
fn would_be_real(sources: &Sources, code: &[Token], gaps: &[Gap]) -> bool {
    let at = gaps.len();
    // Whether the number at `digits` can stand right after a value and its dot.
    let is_part = |digits: usize| {
        let Some(start) = digits.checked_sub(2) else { return false };
        matches!(code[start].kind, Name | This | CloseParen | CloseBracket | IntLiteral)
            && code[start + 1].kind == Dot
            && matches!(gaps[start + 1], Gap::Inline { is_spaced: false, .. })
            && has_no_aside(sources, &code[start..=digits])
    };
    match (code[at - 1].kind, code[at].kind) {
        (Dot, IntLiteral) => !is_part(at),
        (IntLiteral, Dot) if is_part(at - 1) => false,
        (IntLiteral | RealLiteral, Dot) => {
            !(starts_call(&code[at + 1..]) && has_no_aside(sources, &code[at..at + 3]))
        }
        _ => false,
    }
}

fn joint(left: (TokenKind, Role), right: (TokenKind, Role)) -> Option<Joint> {
    Some(match (left.0, right) {
        (_, (CloseParen | CloseBracket | Semicolon, _)) | (FatArrow, (OpenBrace, _)) => return None,
        (Semicolon, _) | (_, (Extends | Implements, _)) => Joint::Clause,
        // A guard.
        (previous, (If, _)) if previous != Else => Joint::Clause,
        (Comma, _) => Joint::List,
        (Assign | CompoundAssign | FatArrow, _) => Joint::Assignment,
        (OpenParen | OpenTuple, _) => Joint::Opening,
        _ if left.1 == Role::Literal => Joint::Opening,
        (_, (operator, Role::Infix)) => match operator {
            Comma | DotDot => return None,
            Question | Colon => Joint::Choice,
            OrOr => Joint::Or,
            AndAnd => Joint::And,
            Bar | Caret | Ampersand => Joint::Bits,
            Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual => Joint::Comparison,
            Star | Slash | Percent => Joint::Product,
            _ => Joint::Sum,
        },
        _ => return None,
    })
}

/// A declared symbol breaks as the built-in operators nearest to its level do.
fn joint_of_level(level: u16) -> Joint {
    match level {
        ..200 => Joint::Or,
        200..300 => Joint::And,
        300..600 => Joint::Bits,
        600..700 => Joint::Comparison,
        700..900 => Joint::Sum,
        _ => Joint::Product,
    }
}
