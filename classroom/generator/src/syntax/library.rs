//! The predefined functions that a generated program calls.

use super::Literal;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Library {
    WriteInteger,
    WriteBoolean,
    WriteChar,
    WriteReal,
    WriteString,
    Abs,
    Fabs,
    Sqrt,
    Trunc,
    Round,
    Ord,
    Chr,
    Strlen,
    Strcmp,
    Strcpy,
    Strcat,
    /// With the line that it is to find in the input.
    ReadString(&'static str),
    Exit,
}

/// A function of 2027's prelude. Its name is the variant's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Prelude {
    Print,
    Println,
    ToString,
    Assert,
    Min,
    Max,
    Swap,
    Abs,
    Floor,
    Ceil,
    IsSome,
    IsNone,
    OrElse,
    IsDigit,
    IsLetter,
    IsSpace,
    Contains,
    IndexOf,
    StartsWith,
    EndsWith,
    Split,
    Words,
    Lines,
    Trim,
    Replace,
    Upper,
    Lower,
    Repeat,
    Bytes,
    Text,
    ParseInt,
    ParseLong,
    Push,
    Pop,
    Insert,
    RemoveAt,
    Clear,
    Reverse,
    Sort,
    SortBy,
    Last,
    Map,
    Filter,
    Fold,
    Any,
    All,
    Sum,
    Sorted,
    Join,
}

impl Prelude {
    /// How many of its first parameters are `byref`.
    pub(crate) fn references(self) -> usize {
        match self {
            Prelude::Swap => 2,
            Prelude::Push | Prelude::Pop | Prelude::Insert | Prelude::RemoveAt | Prelude::Clear => 1,
            Prelude::Reverse | Prelude::Sort | Prelude::SortBy => 1,
            _ => 0,
        }
    }
}

/// How a call is written: `f(a, b)`, or `a.f(b)`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Notation {
    Prefix,
    Dot,
}

/// A call that reads, with what it is to find in the input. The compiler cannot know that.
#[derive(Clone, Copy)]
pub(crate) enum Reading {
    Number(Literal),
    /// Something that is not an `int`.
    Malformed,
    Char(u8),
    /// `readLine()`.
    Line(&'static str),
    /// `eof()`. The first to run ends the input `after` so many more characters or lines.
    IsAtEnd {
        after: u8,
    },
}
