//! Typed tree in, quads out. Evaluation order, run-time checks and every dialect feature end here.

mod analysis;
mod expr;
mod program;
mod state;
mod stmt;

use oedc_check::typed;
use oedc_quads::Program;
use oedc_syntax::Sources;

/// Which faults the quads look for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Checks {
    None,
    /// Those that every back end reports.
    Runtime,
    /// Those, and it marks each access for a back end that checks memory.
    Memory,
}

pub fn lower(program: &typed::Program, sources: &Sources, checks: Checks) -> Program {
    let lowered = program::build(state::Unit::new(program, sources, checks));
    debug_assert_eq!(oedc_quads::verify(&lowered), Ok(()));
    lowered
}
