//! What stands between two tokens of one statement, and how willingly a long line breaks there.

use oedc_syntax::TokenKind::{self, *};
use oedc_syntax::ast::{Ast, ExprKind, StmtKind};
use oedc_syntax::{Sources, Span, Token};

/// Brackets deeper than this rank alike, which bounds the work of wrapping a line.
const DEEPEST: u8 = 16;

/// What comes before a token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Gap {
    Inline {
        is_spaced: bool,
        rank: Option<Rank>,
    },
    /// A new line at this depth.
    Line(usize),
    /// The same, before a closing brace.
    Close(usize),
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
    /// After a bracket.
    Opening,
}

/// The part that a token plays, where its kind alone does not tell.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Plain,
    Prefix,
    Postfix,
    Infix,
}

/// The position of the token that starts a span, if it is in this file.
pub(crate) fn first_token(code: &[Token], span: Span) -> Option<usize> {
    code.binary_search_by_key(&span.start, |token| token.span.start).ok()
}

pub(crate) fn last_token(code: &[Token], span: Span) -> Option<usize> {
    code.binary_search_by_key(&span.end, |token| token.span.end).ok()
}

/// The gap before each token, as if all were on one line.
pub(crate) fn gaps(sources: &Sources, ast: &Ast, code: &[Token]) -> Vec<Gap> {
    let roles = roles(ast, code);
    let mut gaps = vec![Gap::Line(0)];
    let mut brackets = 0_usize;
    for (pair, roles) in code.windows(2).zip(roles.windows(2)) {
        let (left, right) = ((pair[0].kind, roles[0]), (pair[1].kind, roles[1]));
        match left.0 {
            OpenParen | OpenBracket => brackets += 1,
            CloseParen | CloseBracket => brackets = brackets.saturating_sub(1),
            _ => {}
        }
        let is_spaced = is_spaced(left, right) || would_fuse(left.0, sources.text(pair[1].span));
        let brackets = brackets.min(DEEPEST.into()) as u8;
        gaps.push(Gap::Inline {
            is_spaced,
            rank: joint(left.0, right).map(|joint| Rank { brackets, joint }),
        });
    }
    gaps
}

fn roles(ast: &Ast, code: &[Token]) -> Vec<Role> {
    let mut roles = vec![Role::Plain; code.len()];
    let before = |operand| first_token(code, ast.exprs[operand].span)?.checked_sub(1);
    for expr in ast.exprs.values() {
        let operator = first_token(code, expr.at);
        let (tokens, role) = match expr.kind {
            ExprKind::Unary(..) | ExprKind::Step { is_prefix: true, .. } => ([operator, None], Role::Prefix),
            ExprKind::Step { .. } => ([operator, None], Role::Postfix),
            ExprKind::Cast(_, operand) => ([before(operand), None], Role::Prefix),
            ExprKind::Binary(..) => ([operator, None], Role::Infix),
            ExprKind::Conditional { otherwise, .. } => ([operator, before(otherwise)], Role::Infix),
            _ => continue,
        };
        tokens.into_iter().flatten().for_each(|token| roles[token] = role);
    }
    // `T * x;` would be a pointless product, and the type may be declared in another file.
    for stmt in ast.stmts.values() {
        if let StmtKind::Expr(_) | StmtKind::DeclarationOrProduct(..) = stmt.kind
            && let Some(first) = first_token(code, stmt.span).filter(|&first| code[first].kind == Name)
        {
            let stars = code[first + 1..].iter().take_while(|token| token.kind == Star).count();
            if let [name, next, ..] = code[first + 1 + stars..]
                && matches!((name.kind, next.kind), (Name, Semicolon | Comma | OpenBracket))
            {
                roles[first + 1..][..stars].fill(Role::Plain);
            }
        }
    }
    roles
}

fn is_spaced(left: (TokenKind, Role), right: (TokenKind, Role)) -> bool {
    match (left, right) {
        (_, (Comma | Semicolon | CloseParen | CloseBracket | OpenBracket | Dot, _)) => false,
        (_, (_, Role::Postfix) | (Star | Colon, Role::Plain)) => false,
        ((Delete | Destroy, _), _) => true,
        ((OpenParen | OpenBracket | Dot, _) | (_, Role::Prefix), _) => false,
        ((Name, _), (OpenParen, _)) | ((OpenBrace, _), (CloseBrace, _)) => false,
        _ => true,
    }
}

/// Whether the two would read as other tokens with nothing between them.
fn would_fuse(left: TokenKind, right: &str) -> bool {
    matches!(
        (left, right.as_bytes()[0]),
        (Plus, b'+') | (Minus, b'-') | (Ampersand, b'&') | (IntLiteral | RealLiteral, b'.')
    )
}

fn joint(left: TokenKind, right: (TokenKind, Role)) -> Option<Joint> {
    Some(match (left, right) {
        (_, (CloseParen | Semicolon, _)) => return None,
        (Semicolon, _) | (_, (Extends | Implements, _)) => Joint::Clause,
        (Comma, _) => Joint::List,
        (Assign | CompoundAssign, _) => Joint::Assignment,
        (OpenParen, _) => Joint::Opening,
        (_, (operator, Role::Infix)) => match operator {
            Comma => return None,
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
