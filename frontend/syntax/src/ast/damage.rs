//! What the syntax errors outside function bodies leave in doubt. The checker keeps quiet about it.

use rustc_hash::FxHashSet;

use super::Symbol;
use crate::Span;

#[derive(Debug, Default)]
pub struct Damage {
    /// The faulty declarations, sorted.
    pub(crate) stretches: Vec<Span>,
    pub(crate) names: FxHashSet<Symbol>,
    /// Whether one of them lacks its name, which may then be any that is not found.
    pub has_lost_name: bool,
    /// Whether a class's header is among them, so that it may have lost a parent or an interface.
    pub reaches_hierarchy: bool,
}

impl Damage {
    /// Whether a place lies in a faulty declaration.
    pub fn covers(&self, span: Span) -> bool {
        let before = self.stretches.partition_point(|stretch| stretch.start <= span.start);
        before > 0 && span.start < self.stretches[before - 1].end
    }

    /// Whether a faulty declaration may have been meant to declare this name.
    pub fn doubts(&self, name: Symbol) -> bool {
        !self.names.is_empty() && self.names.contains(&name)
    }
}
