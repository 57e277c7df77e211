//! The few cheap values that the quads cannot name, and so the optimiser cannot share.

use cranelift_codegen::ir::Value;

use super::Translator;
use crate::image::Symbol;

/// A value that takes one instruction to make.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cheap {
    Symbol(Symbol),
    WideIndex(Value),
    Unsigned(Value),
    ClassOf(Value),
}

/// The newest of them since the last call or merge. Any other costs less to make again than to keep.
#[derive(Clone, Copy, Default)]
pub(super) struct Recent([Option<(Cheap, Value)>; 6]);

impl Recent {
    pub(super) fn get(&self, what: Cheap) -> Option<Value> {
        self.0.iter().flatten().find(|&&(cheap, _)| cheap == what).map(|&(_, value)| value)
    }
}

impl Translator<'_> {
    pub(super) fn share(&mut self, what: Cheap, compute: impl FnOnce(&mut Self) -> Value) -> Value {
        self.recent.get(what).unwrap_or_else(|| {
            let value = compute(self);
            self.recent.0.rotate_right(1);
            self.recent.0[0] = Some((what, value));
            value
        })
    }
}
