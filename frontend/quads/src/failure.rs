//! Run-time errors, and the checks that find them.

use crate::{Operand, RefType};

/// What must hold, or else the program stops with a run-time error at the quad's position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Check {
    NotNil(Operand),
    NotNull(Operand),
    Divisor(Operand),
    ArraySize(Operand),
    /// The reference is `nil` or an instance of the type.
    Downcast(Operand, RefType),
    /// Always fails: the end of a function that owes a result has been reached.
    MissingReturn,
    /// `0 <= index < length`, of two `int`s. The length is not negative.
    Bounds {
        index: Operand,
        length: Operand,
    },
}

/// The run-time errors that every back end reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fault {
    NilReference,
    NullPointer,
    DivisionByZero,
    InvalidDowncast,
    MissingReturn,
    NegativeArraySize,
    OutOfMemory,
    StackOverflow,
    InvalidInput,
    OutOfBounds,
    WrongCase,
    ArrayInUse,
    DanglingStackPointer,
    AssertionFailed,
    Panic,
    MissingKey,
    UncaughtException,
}

/// A run-time error that the program raises itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Failure {
    pub fault: Fault,
    /// An `int`, read as unsigned, that indexes [`Program::sites`](crate::Program::sites). Without one, the
    /// place is the quad's own.
    pub site: Option<Operand>,
    pub detail: Detail,
}

/// What follows the kind of an error, after `: `.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    None,
    /// A `char*` and an `int`. An empty text is no detail.
    Text {
        bytes: Operand,
        length: Operand,
    },
    /// Two `int`s: `index 343, length 50`.
    Index {
        index: Operand,
        length: Operand,
    },
}

impl Failure {
    /// Whether its place is known only at run time.
    pub fn looks_up_site(&self) -> bool {
        matches!(self.site, Some(Operand::Read(_)))
    }

    /// The site, and then those of the detail.
    pub fn operands(&self) -> impl Iterator<Item = Operand> + use<> {
        let detail = match self.detail {
            Detail::None => None,
            Detail::Text { bytes: first, length } | Detail::Index { index: first, length } => {
                Some([first, length])
            }
        };
        self.site.into_iter().chain(detail.into_iter().flatten())
    }
}

impl Check {
    pub fn fault(self) -> Fault {
        match self {
            Check::NotNil(_) => Fault::NilReference,
            Check::NotNull(_) => Fault::NullPointer,
            Check::Divisor(_) => Fault::DivisionByZero,
            Check::ArraySize(_) => Fault::NegativeArraySize,
            Check::Downcast(..) => Fault::InvalidDowncast,
            Check::MissingReturn => Fault::MissingReturn,
            Check::Bounds { .. } => Fault::OutOfBounds,
        }
    }

    /// What is checked.
    pub fn operand(self) -> Option<Operand> {
        match self {
            Check::NotNil(operand)
            | Check::NotNull(operand)
            | Check::Divisor(operand)
            | Check::ArraySize(operand)
            | Check::Bounds { index: operand, .. }
            | Check::Downcast(operand, _) => Some(operand),
            Check::MissingReturn => None,
        }
    }
}

impl Fault {
    pub const ALL: &[Fault] = &[
        Fault::NilReference,
        Fault::NullPointer,
        Fault::DivisionByZero,
        Fault::InvalidDowncast,
        Fault::MissingReturn,
        Fault::NegativeArraySize,
        Fault::OutOfMemory,
        Fault::StackOverflow,
        Fault::InvalidInput,
        Fault::OutOfBounds,
        Fault::WrongCase,
        Fault::ArrayInUse,
        Fault::DanglingStackPointer,
        Fault::AssertionFailed,
        Fault::Panic,
        Fault::MissingKey,
        Fault::UncaughtException,
    ];

    /// The exit code of a program that stops with a run-time error.
    pub const EXIT_CODE: u8 = 70;

    /// What follows `runtime error: `.
    pub fn kind(self) -> &'static str {
        match self {
            Fault::NilReference => "nil reference",
            Fault::NullPointer => "null pointer",
            Fault::DivisionByZero => "division by zero",
            Fault::InvalidDowncast => "invalid downcast",
            Fault::MissingReturn => "missing return",
            Fault::NegativeArraySize => "negative array size",
            Fault::OutOfMemory => "out of memory",
            Fault::StackOverflow => "stack overflow",
            Fault::InvalidInput => "invalid input",
            Fault::OutOfBounds => "out of bounds",
            Fault::WrongCase => "wrong case",
            Fault::ArrayInUse => "array in use",
            Fault::DanglingStackPointer => "dangling stack pointer",
            Fault::AssertionFailed => "assertion failed",
            Fault::Panic => "panic",
            Fault::MissingKey => "missing key",
            Fault::UncaughtException => "uncaught exception",
        }
    }
}
