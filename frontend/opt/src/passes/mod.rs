//! The passes: a folder for each subject, and a file for each pass.

mod calls;
mod loops;
mod pass;
mod program;
mod tidy;
mod values;

pub(crate) use calls::*;
pub(crate) use loops::*;
#[cfg(test)]
pub(crate) use pass::Pass;
pub(crate) use pass::run;
pub(crate) use program::*;
pub(crate) use tidy::*;
pub(crate) use values::*;
