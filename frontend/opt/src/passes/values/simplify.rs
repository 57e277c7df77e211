//! The round of cheap passes that follows every larger change. Each makes work for the next: numbering
//! decides branches, cleaning up joins the blocks that are left, and threading shows numbering more
//! constants. A fixed number of rounds keeps the time linear.

use super::bounds::remove_bounds_checks;
use super::number::number_values;
use super::thread::thread_jumps;
use crate::analysis::world::World;
use crate::passes::pass::{Pass, run};
use crate::passes::tidy::{clean_up, remove_dead_code};
use crate::ssa::Body;

pub(crate) const ROUND: &[Pass] = &[number_values, clean_up, remove_dead_code];

pub(crate) fn simplify(body: &mut Body, world: &World) {
    run(body, world, ROUND);
    for _ in 0..3 {
        if !run(body, world, &[thread_jumps]) {
            break;
        }
        run(body, world, ROUND);
    }
    if remove_bounds_checks(body, world) {
        run(body, world, &[remove_dead_code]);
    }
}
