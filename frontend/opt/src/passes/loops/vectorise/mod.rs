//! Runs simple counted loops on vectors: arithmetic on `int`s or `double`s, and fills and copies of bytes.
//!
//! ```text
//! a[i] = b[i] * x; i += 1       →       a[i..i+2] = b[i..i+2] * (x, x);
//!                                       a[i+2..i+4] = b[i+2..i+4] * (x, x); i += 4
//! ```
//!
//! - **Needs** counted loops from which the checks have been hoisted, and a back end with vectors.
//! - **Keeps** each result exact. A lane does just what one pass did, and only `int` sums are regrouped. Arrays
//!   that may overlap are compared before the loop, and the original runs if they do.
//! - **Validity.** It touches only elements that the loop was sure to touch.
//! - **Wrapping.** `fast_path` rules out an index that wraps. A distance between arrays is cut to an `int`, which
//!   can make far ones look near, but never near ones far.
//! - **Frame.** The new loop has no calls, and its few vectors die with it.

mod emit;
mod plan;

use self::plan::Plan;
use super::unroll::unroll_loop;
use crate::analysis::counted::Counted;
use crate::analysis::world::World;
use crate::ssa::Body;

/// Unrolls the loops that it cannot run on vectors.
pub(crate) fn vectorise(body: &mut Body, world: &World) -> bool {
    let mut changed = false;
    for counted in Counted::all(body) {
        let plan = Plan::new(body, world, &counted);
        plan.iter().for_each(|plan| plan.apply(body));
        changed |= plan.is_some() || unroll_loop(body, &counted);
    }
    changed
}
