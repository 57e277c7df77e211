//! Declarations: entering them in the tables, and checking their headers and initialisers.

mod entry;
mod functions;
mod members;
pub(crate) mod modifiers;
mod prototypes;
mod variables;
