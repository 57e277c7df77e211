//! The whole-program optimiser: quads in, quads out.

use oedc_quads::Program;

/// The operations that a back end has beyond those of lowering.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Repertoire {
    Scalar,
    /// `Select` and vectors too.
    Vector,
}

pub fn optimise(program: &mut Program, _: Repertoire) {
    program.optimised = true;
}
