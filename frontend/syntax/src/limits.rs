//! Bounds on what the compiler accepts. They lie far above real use, and keep its time and memory finite.

/// Bytes in all the source files together.
pub(crate) const SOURCE_BYTES: usize = 64 << 20;
/// Tokens, once every `#include` is expanded.
pub(crate) const TOKENS: usize = 4_000_000;
pub const INCLUDE_DEPTH: usize = 200;
/// Brackets of any kind that are open at once.
pub const BRACKET_DEPTH: usize = 10_000;
/// Statements within statements. An `else if` chain counts once.
pub const STATEMENT_DEPTH: u32 = 2_000;
/// Operators on a path through one expression: a sum of n terms has n - 1.
pub const EXPRESSION_DEPTH: u32 = 50_000;
pub const POINTER_DEPTH: u8 = 200;
/// Bytes in the local variables of one function.
pub const FRAME_BYTES: u64 = 128 << 20;
/// Bytes in one object, or in all static variables together.
pub const DATA_BYTES: u64 = 1 << 30;
/// Interfaces that one interface extends, directly or not.
pub const INTERFACE_ANCESTORS: usize = 5_000;
/// Steps in working out the dispatch of one multimethod: roughly, the distinct tuples of classes.
pub const DISPATCH_ENTRIES: usize = 1 << 24;
/// Tokens with no `;` or brace among them, all of which the parser might have to hold at once.
pub const STATEMENT_TOKENS: usize = 1_000_000;
/// The errors and warnings that one stage reports.
pub(crate) const DIAGNOSTICS: usize = 100_000;
