//! What was released keeps working: the crates' entry points, and the command.
//!
//! These tests stand for other people's programs and scripts. Add to them with each release, and when
//! one fails, mend the compiler and not the test.

mod command;
#[path = "../common/mod.rs"]
mod common;
mod crates;

/// It is valid in every dialect that has classes, at every width of `int`.
const SQUARE: &str =
    "class Main { static void main() { int n; n = System.readInteger(); System.writeInteger(n * n); } }\n";
