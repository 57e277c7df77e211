//! What a pass is, and how it is run.

use crate::analysis::world::World;
use crate::ssa::{self, Body};

/// Gives whether it changed the function.
pub(crate) type Pass = fn(&mut Body, &World) -> bool;

/// Gives whether any of the passes changed the function.
pub(crate) fn run(body: &mut Body, world: &World, passes: &[Pass]) -> bool {
    passes.iter().fold(false, |changed, pass| {
        let changed = pass(body, world) | changed;
        debug_assert_eq!(ssa::verify(body), Ok(()));
        changed
    })
}
