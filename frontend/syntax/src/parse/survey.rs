//! How far a syntax error outside any function body reaches.
//!
//! The parser resumes at the next member or declaration, so the rest of the tree is sound, and is
//! checked. But the faulty declaration may be lost or garbled, and a use of what it declared must not
//! become a second error. So its text is marked off, and every name in it is put in doubt.
//!
//! ```text
//! class A { int x y; int z; }     damaged: `int x y;`    in doubt: x, y
//! ```

use rustc_hash::FxHashSet;

use crate::Span;
use crate::TokenKind::{
    Class, CloseBrace, Extends, Implements, Interface, Name, OpenBrace, OpenParen, Semicolon,
};
use crate::ast::{Damage, Item};
use crate::parse::builder::Builder;

impl Damage {
    pub(crate) fn survey(builder: &mut Builder) -> Damage {
        let mut damage = Damage::default();
        let mut errors = std::mem::take(&mut builder.recovery.damage);
        errors.sort_unstable();
        let class_name = |item: &Item| match item {
            Item::Class(class) => Some(class.name.span),
            _ => None,
        };
        let classes =
            builder.ast.items.iter().filter(|_| !errors.is_empty()).filter_map(class_name).collect();
        let mut reached = 0;
        for previous in errors {
            if previous + 1 >= reached {
                let is_boundary =
                    |&at: &u32| matches!(builder.kind(at), Some(Semicolon | OpenBrace | CloseBrace));
                let start = (reached..=previous).rfind(is_boundary).map_or(reached, |boundary| boundary + 1);
                reached = damage.mark(builder, start, previous + 1, &classes);
            }
        }
        damage.stretches.sort_unstable();
        damage
    }

    /// Marks the declaration from the token `start`, which has an error at `error`, and gives its end.
    fn mark(&mut self, builder: &mut Builder, start: u32, error: u32, classes: &FxHashSet<Span>) -> u32 {
        let (mut depth, mut end, mut heads_class, mut is_local) = (0, start, false, false);
        while let Some(kind) = builder.kind(end) {
            self.has_lost_name |= !is_local && builder.recovery.missing_names.contains(&end);
            end += 1;
            match kind {
                Class | Interface | Extends | Implements => self.reaches_hierarchy = true,
                // Parameters and what follows them concern a function alone, unless this is a lost class.
                OpenParen => is_local |= depth == 0,
                Name => {
                    heads_class |= classes.contains(&builder.token(end - 1));
                    if !is_local {
                        self.names.insert(builder.name(end - 1).symbol);
                    }
                }
                // The parser has kept this class, so its members stand on their own.
                OpenBrace if heads_class && depth == 0 && end > error => break,
                OpenBrace => depth += 1,
                CloseBrace => depth -= 1,
                _ => {}
            }
            if depth <= 0 && end > error && matches!(kind, Semicolon | CloseBrace) {
                break;
            }
        }
        self.stretches.push(builder.span(start, end));
        end
    }
}
