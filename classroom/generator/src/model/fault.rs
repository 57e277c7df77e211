//! The run-time errors that a generated program may end with.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FaultKind {
    NilReference,
    NullPointer,
    DivisionByZero,
    InvalidDowncast,
    MissingReturn,
    NegativeArraySize,
    InvalidInput,
    OutOfBounds,
    WrongCase,
    ArrayInUse,
    DanglingStackPointer,
    AssertionFailed,
    UncaughtException,
}

impl FaultKind {
    /// Those that every dialect has.
    pub(crate) const COMMON: [FaultKind; 7] = [
        FaultKind::NilReference,
        FaultKind::NullPointer,
        FaultKind::DivisionByZero,
        FaultKind::InvalidDowncast,
        FaultKind::MissingReturn,
        FaultKind::NegativeArraySize,
        FaultKind::InvalidInput,
    ];

    /// Those that values can cause. The one with the most ways to go wrong stands twice.
    pub(crate) const OF_VALUES: [FaultKind; 9] = [
        FaultKind::OutOfBounds,
        FaultKind::WrongCase,
        FaultKind::ArrayInUse,
        FaultKind::ArrayInUse,
        FaultKind::DanglingStackPointer,
        FaultKind::AssertionFailed,
        FaultKind::NilReference,
        FaultKind::InvalidDowncast,
        FaultKind::NegativeArraySize,
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            FaultKind::NilReference => "nil reference",
            FaultKind::NullPointer => "null pointer",
            FaultKind::DivisionByZero => "division by zero",
            FaultKind::InvalidDowncast => "invalid downcast",
            FaultKind::MissingReturn => "missing return",
            FaultKind::NegativeArraySize => "negative array size",
            FaultKind::InvalidInput => "invalid input",
            FaultKind::OutOfBounds => "out of bounds",
            FaultKind::WrongCase => "wrong case",
            FaultKind::ArrayInUse => "array in use",
            FaultKind::DanglingStackPointer => "dangling stack pointer",
            FaultKind::AssertionFailed => "assertion failed",
            FaultKind::UncaughtException => "uncaught exception",
        }
    }
}
