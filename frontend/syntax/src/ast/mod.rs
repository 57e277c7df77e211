//! The syntax tree. Expressions and statements live in arenas, so no depth of nesting makes it
//! recursive to drop.

mod code;
mod damage;
mod declarations;
mod dump;
mod types;
mod walk;

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

pub use self::code::*;
pub use self::damage::Damage;
pub use self::declarations::*;
pub use self::types::*;
use crate::{BuiltinHeader, Feature, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(u32);
entity_impl!(Symbol);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ExprId(u32);
entity_impl!(ExprId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StmtId(u32);
entity_impl!(StmtId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypeId(u32);
entity_impl!(TypeId);

/// The spelling of every name, stored once.
#[derive(Clone, Debug, Default)]
pub struct Symbols {
    spellings: PrimaryMap<Symbol, Box<str>>,
    symbols: FxHashMap<Box<str>, Symbol>,
}

impl Symbols {
    pub fn intern(&mut self, spelling: &str) -> Symbol {
        self.get(spelling).unwrap_or_else(|| {
            let symbol = self.spellings.push(spelling.into());
            self.symbols.insert(spelling.into(), symbol);
            symbol
        })
    }

    pub fn get(&self, spelling: &str) -> Option<Symbol> {
        self.symbols.get(spelling).copied()
    }
}

impl std::ops::Index<Symbol> for Symbols {
    type Output = str;

    fn index(&self, symbol: Symbol) -> &str {
        &self.spellings[symbol]
    }
}

#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Ast {
    pub items: Vec<Item>,
    /// Each comes after those that it imports, so the main file is last. Empty if nothing is imported.
    pub packages: Vec<Package>,
    pub exprs: PrimaryMap<ExprId, Expr>,
    pub stmts: PrimaryMap<StmtId, Stmt>,
    pub types: PrimaryMap<TypeId, CompoundType>,
    pub symbols: Symbols,
    pub headers: Vec<BuiltinHeader>,
    /// The first use of each feature that shows in the syntax.
    pub features: Vec<(Feature, Span)>,
    /// Whether a syntax error may have lost or garbled a declaration outside function bodies.
    pub has_damaged_declarations: bool,
    /// Where those errors are, and what they cast doubt on.
    pub damage: Damage,
    /// The end of the root file.
    pub end: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct Name {
    pub symbol: Symbol,
    pub span: Span,
}
