//! The ways out of a block or of an unfinished expression, and what must be done on them.

use oedc_check::typed::{self, Stmt, VariableId};
use oedc_quads::{ClassId, Label, LocalId, Operand};
use rustc_hash::FxHashMap;

use super::{Leaves, Loan};

#[derive(Clone)]
pub(crate) enum Cleanup<'a> {
    Release(VariableId),
    /// Tells the values of nested functions that this call is over.
    EndActivation(VariableId),
    /// Frees the arrays on the list that starts at this local.
    EndLoans(LocalId),
    Run(Deferred<'a>),
    /// Only an exception runs it. On the ordinary way, the code that asked for it finishes its own work.
    Undo(Undo),
}

/// A clean-up that runs the program's own code, and so may throw.
#[derive(Clone, Copy)]
pub(crate) enum Deferred<'a> {
    Statement(&'a Stmt),
    /// Destroys the exception that a `catch` has taken, unless this local is `nil` by then.
    Destroy(LocalId),
}

/// Work that an exception interrupts.
#[derive(Clone)]
pub(crate) enum Undo {
    /// Releases a value that nothing holds yet.
    Value(typed::Type, Leaves),
    /// Gives arrays that are in use their counts back.
    Loan(Loan),
    /// Frees an object whose constructor has not ended.
    Object(Operand, ClassId),
    /// Destroys the exception in this local, if any: the one that was under way.
    Exception(LocalId),
    /// Releases the function's result, if this local says that it was on its way out.
    Result(LocalId),
}

/// Where control goes once it has run the clean-ups on its way.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Exit {
    Return,
    /// A label, with the number of clean-ups that lie outside it.
    To(Label, usize),
    /// The same, for an exception.
    Throw(Label, usize),
}

/// What takes the exceptions that are thrown within it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Handler {
    /// It gets one only if something can throw.
    pub label: Option<Label>,
    /// How many clean-ups lie outside it.
    pub depth: usize,
}

#[derive(Default)]
pub(crate) struct Unwinding {
    /// The innermost `try`, or else the function's own way out.
    pub handler: Handler,
    /// Holds the exception that is under way.
    pub thrown: Option<LocalId>,
    /// The function's last result, if it can throw: the exception, or `nil`.
    pub signal: Option<LocalId>,
    /// The type of a source function's own result.
    pub result: Option<typed::Type>,
    /// How many `try`s and deferred clean-ups are open. Their code can see the variables after an early exit.
    pub watchers: usize,
    pub has_deferred: bool,
    /// For the variable of each open `catch` that destroys its exception, the local of its [`Deferred::Destroy`].
    pub caught: FxHashMap<VariableId, LocalId>,
}
