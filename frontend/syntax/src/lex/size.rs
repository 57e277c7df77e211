//! The limits that the tokens alone can pass. They are tested before parsing, whose stack they bound.

use crate::limits::{BRACKET_DEPTH, STATEMENT_TOKENS, TOKENS};
use crate::{Code, Diagnostic, Span, Token, TokenKind};

pub(crate) fn too_many_tokens(at: Span) -> Diagnostic {
    let message = format!("the program grows past the limit of {TOKENS} tokens");
    Diagnostic::new(Code::LimitExceeded, at, message)
}

/// Refuses brackets nested past the limit, and a statement that is longer than its own.
pub(crate) fn check_tokens(tokens: &[Token]) -> Result<(), Diagnostic> {
    let (mut depth, mut start) = (0usize, 0);
    for (index, token) in tokens.iter().enumerate() {
        if matches!(token.kind, TokenKind::Semicolon | TokenKind::OpenBrace | TokenKind::CloseBrace) {
            start = index + 1;
        } else if index - start >= STATEMENT_TOKENS {
            let message = format!("this statement is longer than the limit of {STATEMENT_TOKENS} tokens");
            return Err(Diagnostic::new(Code::LimitExceeded, tokens[start].span, message));
        }
        depth = (depth + usize::from(token.kind.opens_bracket()))
            .saturating_sub(token.kind.closes_bracket().into());
        if depth > BRACKET_DEPTH {
            let message = format!("brackets are nested deeper than the limit of {BRACKET_DEPTH}");
            return Err(Diagnostic::new(Code::LimitExceeded, token.span, message));
        }
    }
    Ok(())
}
