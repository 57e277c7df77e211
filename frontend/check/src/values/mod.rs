//! What every value can do: give its text, be compared, and be hashed.
//!
//! The prelude has the code for numbers, strings and arrays. For a tuple, a record or a union the checker
//! writes a function that goes through the parts, once for each type that needs one.

mod comparing;
pub(crate) mod synthesis;
mod text;
