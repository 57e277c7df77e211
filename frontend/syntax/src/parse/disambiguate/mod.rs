//! Retags the few tokens whose role takes more than one token of lookahead to see.
//!
//! Each gets a kind of its own, so the grammar needs no lookahead, and no conflict has to be resolved.
//!
//! ```text
//! Shape * p;      Name TypeStar Name          a * b + c;     Name Star Name Plus Name
//! (Shape) s       OpenCast Name CloseParen    (a) - b        OpenParen Name CloseParen Minus Name
//! ```
//!
//! The older dialects need only the loop below. 2027 needs the brackets matched and the types known.

mod names;
mod scan;
pub(super) mod symbols;
mod types;
mod view;

use self::names::TypeNames;
pub(super) use self::names::declared_types;
pub(super) use self::scan::retag as retag_2027;
use self::view::View;
use crate::TokenKind::*;
use crate::{Sources, Token};

pub(super) fn retag(sources: &Sources, tokens: &mut [Token]) {
    let mut view = View { sources, type_names: TypeNames::declared(sources, tokens, &[]), tokens };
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
