//! What 2027 adds: values, and the code that makes, copies, changes and lends them.
//!
//! A program first chooses a few value types, its *palette*. The rest of the builder then draws on them
//! wherever it needs a type, so values also stand in fields, statics, blocks and signatures.
//!
//! Where the language leaves an order open, the builder keeps it from mattering: an index after a
//! temporary, and the bounds of a slice, are *quiet*, which means that they can neither act nor fail.

mod change;
mod compose;
mod declare;
mod expr;
mod function;
mod hazard;
mod path;
mod pattern;
mod prelude;
mod sharing;
mod stmt;
