//! Declarations: entering them in the tables, and checking their headers and initialisers.

mod data;
mod entry;
mod enums;
mod extensions;
mod externs;
mod from_prelude;
mod functions;
mod members;
pub(crate) mod modifiers;
mod packages;
mod prototypes;
mod test_blocks;
pub(crate) mod types;
mod variables;
mod walk;
