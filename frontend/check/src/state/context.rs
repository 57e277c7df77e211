//! Where the code in hand stands, and which local names are visible there.

use oedc_quads::ClassId;
use oedc_syntax::Span;
use oedc_syntax::ast::Symbol;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Draft, Overloads};
use crate::typed::{ExprId, FunctionId, VariableId};

/// Where the code that is being checked stands.
#[derive(Default)]
pub(crate) struct Context {
    pub class: Option<ClassId>,
    pub function: Option<FunctionId>,
    pub has_this: bool,
    /// The number of the top-level item, and of the tokens up to the function's end.
    pub item: u32,
    pub position: u32,
    /// The loops and `switch`es around it, outermost first.
    pub targets: SmallVec<[JumpTarget; 4]>,
    /// The innermost `defer` or `finally` around it, with the number of targets that lie outside that.
    pub deferral: Option<(Deferral, usize)>,
    pub labels: FxHashMap<Symbol, Span>,
    pub frame_bytes: u64,
    /// Set in a function that has a syntax error.
    pub is_muted: bool,
    pub has_faulty_expression: bool,
    /// Set in a lambda whose result type is still to be inferred: the placeholder in each `return`, with its value.
    pub returns: Option<Vec<(ExprId, Draft)>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum JumpTarget {
    Loop(Option<Symbol>),
    Switch,
}

#[derive(Clone, Copy)]
pub(crate) enum Deferral {
    Defer,
    Finally,
}

/// Holds only what is visible now, so a lookup costs the same at any depth.
#[derive(Default)]
pub(crate) struct Scopes {
    pub variables: FxHashMap<Symbol, VariableId>,
    /// For each name, the overloads in each scope that has any, outermost first.
    pub functions: FxHashMap<Symbol, Vec<(usize, Overloads)>>,
    pub has_seen_prototype: bool,
    /// What the open scopes have bound, in order.
    pub log: Vec<Bound>,
    /// Where each open scope ends in the source.
    pub ends: Vec<u32>,
}

pub(crate) enum Bound {
    Variable { id: VariableId, hidden: Option<VariableId> },
    Function(FunctionId),
}
