//! Strength reduction. An index that moves by a fixed stride in each pass of a counted loop becomes a
//! variable of its own, and an addition does the work of a multiplication.
//!
//! ```text
//! do s += b[k * n + j];              at = k * n + j;
//! while (++k < m);            →      do { s += b[at]; at += n; } while (++k < m);
//! ```
//!
//! - **Needs** counted loops, and the removal of dead code afterwards.
//! - **Keeps** every access, at the same address. **Validity** therefore does not arise.
//! - **Wrapping.** The variable is an `int`, so it wraps exactly as the product does. A pointer would not.
//! - **Frame.** At most two variables and their strides.

use oedc_quads::{BinaryOp, Const, Type};

use crate::analysis::counted::Counted;
use crate::analysis::world::World;
use crate::ssa::{Body, Kind, Value};

/// Each takes two registers, for itself and for its stride.
const MAX_INDICES: usize = 2;
const MAX_DEPTH: usize = 4;

pub(crate) fn reduce_strength(body: &mut Body, _: &World) -> bool {
    let mut changed = false;
    for counted in Counted::all(body) {
        let indices = strided_indices(body, &counted);
        if !(1..=MAX_INDICES).contains(&indices.len()) {
            continue;
        }
        // One index may be part of another, so none is replaced until all have their variables.
        let add = |&(index, factor): &(Value, Value)| (index, add_variable(body, &counted, index, factor));
        let variables: Vec<_> = indices.iter().map(add).collect();
        variables.into_iter().for_each(|(index, variable)| body.replace(index, variable));
        changed = true;
    }
    body.sweep();
    changed
}

/// Each index that has a stride, once, with its factor.
fn strided_indices(body: &Body, counted: &Counted) -> Vec<(Value, Value)> {
    let elements = body.blocks[counted.block].insts.iter().filter(|&&value| body.kind(value) == Kind::Index);
    let mut indices: Vec<_> = elements
        .map(|&element| body.arg(element, 1))
        .filter_map(|index| Some((index, factor(body, counted, index, MAX_DEPTH)?)))
        .collect();
    indices.sort_unstable();
    indices.dedup();
    indices
}

/// If the index is the counter times an invariant variable, give or take other invariants: that variable.
fn factor(body: &Body, counted: &Counted, index: Value, depth: usize) -> Option<Value> {
    let (Kind::Binary(op), &[left, right]) = (body.kind(index), &body.insts[index].args[..]) else {
        return None;
    };
    let (moving, fixed) = if counted.varying.contains(&left) { (left, right) } else { (right, left) };
    match op {
        _ if counted.varying.contains(&fixed) => None,
        BinaryOp::Multiply => {
            (counted.linear.contains_key(&moving) && body.as_int(fixed).is_none()).then_some(fixed)
        }
        BinaryOp::Add => factor(body, counted, moving, depth.checked_sub(1)?),
        BinaryOp::Subtract if moving == left => factor(body, counted, moving, depth.checked_sub(1)?),
        _ => None,
    }
}

/// Gives a new parameter of the loop that equals the index in every pass.
fn add_variable(body: &mut Body, counted: &Counted, index: Value, factor: Value) -> Value {
    let step = body.constant(Const::Int(counted.counter.step));
    let first = body.in_first_pass(counted.preheader, counted.block, index);
    let stride =
        body.compute(counted.preheader, Kind::Binary(BinaryOp::Multiply), &[factor, step], Type::INT);
    let variable = body.add_param(counted.block, Type::INT);
    let next = body.compute(counted.block, Kind::Binary(BinaryOp::Add), &[variable, stride], Type::INT);
    for (from, arg) in [(counted.preheader, first), (counted.block, next)] {
        let entering = body.blocks[from].exit.edges.iter_mut().filter(|edge| edge.to == counted.block);
        entering.for_each(|edge| edge.args.push(arg));
    }
    variable
}
