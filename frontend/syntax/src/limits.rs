//! Bounds on what the compiler accepts. They lie far above real use, and keep its time finite and its memory
//! under 1 GB.

/// Bytes in all the source files together.
pub(crate) const SOURCE_BYTES: usize = 64 << 20;
/// Tokens, once every `#include` is expanded.
pub(crate) const TOKENS: usize = 2_500_000;
/// Quads in the lowered program, with one more for each scalar that a parameter, result or variable has.
pub const QUADS: usize = 2_000_000;
/// Variables, parameters, fields and members of enums.
pub const VARIABLES: usize = 500_000;
/// Functions, and types of every kind. A class counts twice.
pub const DEFINITIONS: usize = 200_000;
pub const INCLUDE_DEPTH: usize = 200;
/// Characters in an operator's symbol.
pub(crate) const SYMBOL_LENGTH: usize = 16;
/// Brackets of any kind that are open at once.
pub const BRACKET_DEPTH: usize = 10_000;
/// Statements within statements. An `else if` chain counts once.
pub const STATEMENT_DEPTH: u32 = 2_000;
/// Operators on a path through one expression: a sum of n terms has n - 1.
pub const EXPRESSION_DEPTH: u32 = 50_000;
pub const POINTER_DEPTH: u8 = 200;
/// Types within types: arrays, tuples, functions and type arguments.
pub const TYPE_DEPTH: u32 = 200;
/// Copies of generics that are made for the sake of other copies.
pub const GENERIC_DEPTH: u32 = 64;
/// Copies of generics in a program.
pub const GENERIC_COPIES: usize = 50_000;
/// Numbers and pointers in one tuple, record or union, with those of its parts.
pub const VALUE_SCALARS: u32 = 1_000;
/// Steps in finding whether the patterns of one `switch` cover every value.
pub const PATTERN_STEPS: usize = 5_000_000;
/// Bytes in the local variables of one function.
pub const FRAME_BYTES: u64 = 128 << 20;
/// Bytes in one object, or in all static variables together.
pub const DATA_BYTES: u64 = 1 << 30;
/// Interfaces that one interface extends, directly or not.
pub const INTERFACE_ANCESTORS: usize = 5_000;
/// Ancestors and methods that classes with several parents inherit, added up over all such classes.
pub const INHERITED_PARTS: usize = 10_000_000;
/// Steps in working out the dispatch of one multimethod: roughly, the distinct tuples of classes.
pub const DISPATCH_ENTRIES: usize = 1 << 24;
/// Tokens with no `;` or brace among them, all of which the parser might have to hold at once.
pub const STATEMENT_TOKENS: usize = 1_000_000;
/// The errors and warnings that one stage reports.
pub(crate) const DIAGNOSTICS: usize = 100_000;
