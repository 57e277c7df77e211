//! Declarations: entering them in the tables, and checking their headers and initialisers.

mod data;
mod entry;
mod externs;
mod from_prelude;
mod functions;
mod members;
pub(crate) mod modifiers;
mod prototypes;
mod variables;
