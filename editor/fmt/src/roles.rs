//! Which tokens are operators, and of what kind. Only the tree can tell.

use std::collections::HashSet;

use oedc_syntax::Token;
use oedc_syntax::TokenKind::{self, *};
use oedc_syntax::ast::{Ast, ExprKind, StmtKind};

use crate::spacing::first_token;

/// The part that a token plays, where its kind alone does not tell.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// A `*`, `<` or `>` that is no operator is part of a type.
    Plain,
    Prefix,
    Postfix,
    Infix,
    /// The `[` of an array literal.
    Literal,
}

fn role_of_symbol(kind: TokenKind) -> Role {
    match kind {
        PrefixSymbol => Role::Prefix,
        PostfixSymbol => Role::Postfix,
        InfixSymbol => Role::Infix,
        _ => Role::Plain,
    }
}

pub(crate) fn roles(ast: &Ast, code: &[Token]) -> Vec<Role> {
    let mut roles: Vec<Role> = code.iter().map(|token| role_of_symbol(token.kind)).collect();
    let before = |operand| first_token(code, ast.exprs[operand].span)?.checked_sub(1);
    // The bodies of lambdas and of arms that give a value.
    let mut values = HashSet::new();
    for expr in ast.exprs.values() {
        let operator = first_token(code, expr.at);
        let (tokens, role) = match expr.kind {
            ExprKind::Unary(..) | ExprKind::Step { is_prefix: true, .. } => ([operator, None], Role::Prefix),
            ExprKind::Step { .. } | ExprKind::Apply { .. } => ([operator, None], Role::Postfix),
            ExprKind::Cast(_, operand) => ([before(operand), None], Role::Prefix),
            ExprKind::Binary(..) => ([operator, None], Role::Infix),
            ExprKind::Conditional { otherwise, .. } => ([operator, before(otherwise)], Role::Infix),
            ExprKind::Array(_) => ([operator, None], Role::Literal),
            ExprKind::Lambda(ref lambda) => {
                values.insert(lambda.body);
                continue;
            }
            ExprKind::Switch { ref arms, .. } => {
                values.extend(arms.iter().map(|arm| arm.body));
                continue;
            }
            _ => continue,
        };
        tokens.into_iter().flatten().for_each(|token| roles[token] = role);
    }
    // `T * x;` would be a pointless product, and the type may be declared in another file.
    for (_, stmt) in ast.stmts.iter().filter(|(id, _)| !values.contains(id)) {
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
