//! Strength reduction. An address like `&b[k * n + j]`, which moves by a fixed stride in each pass of a
//! counted loop, becomes a pointer of its own.

use oedc_quads::{BinaryOp, Const, Type};

use crate::analysis::counted::Counted;
use crate::analysis::world::World;
use crate::ssa::{Body, Kind, Value};

/// Each takes two registers, for itself and for its stride.
const MAX_POINTERS: usize = 2;
const MAX_DEPTH: usize = 4;

pub(crate) fn reduce_strength(body: &mut Body, _: &World) -> bool {
    let mut changed = false;
    for counted in Counted::all(body) {
        let strided = |&address: &Value| {
            let is_element =
                body.kind(address) == Kind::Index && !counted.varying.contains(&body.arg(address, 0));
            Some((address, is_element.then(|| factor(body, &counted, body.arg(address, 1), MAX_DEPTH))??))
        };
        let addresses: Vec<_> = body.blocks[counted.block].insts.iter().filter_map(strided).collect();
        if addresses.len() <= MAX_POINTERS {
            addresses.iter().for_each(|&(address, factor)| add_pointer(body, &counted, address, factor));
            changed |= !addresses.is_empty();
        }
    }
    body.sweep();
    changed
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
            (counted.linear.contains(&moving) && body.as_int(fixed).is_none()).then_some(fixed)
        }
        BinaryOp::Add => factor(body, counted, moving, depth.checked_sub(1)?),
        BinaryOp::Subtract if moving == left => factor(body, counted, moving, depth.checked_sub(1)?),
        _ => None,
    }
}

fn add_pointer(body: &mut Body, counted: &Counted, address: Value, factor: Value) {
    let (ty, step) = (body.ty(address), body.constant(Const::Int(counted.step)));
    let first = in_first_pass(body, counted, address);
    let stride =
        body.compute(counted.preheader, Kind::Binary(BinaryOp::Multiply), &[factor, step], Type::INT);
    let pointer = body.add_param(counted.block, ty);
    let next = body.compute(counted.block, Kind::Index, &[pointer, stride], ty);
    for (from, arg) in [(counted.preheader, first), (counted.block, next)] {
        let entering = body.blocks[from].exit.edges.iter_mut().filter(|edge| edge.to == counted.block);
        entering.for_each(|edge| edge.args.push(arg));
    }
    body.replace(address, pointer);
}

/// Computes, before the loop, something that depends on the counter alone.
fn in_first_pass(body: &mut Body, counted: &Counted, value: Value) -> Value {
    if !counted.varying.contains(&value) {
        return value;
    } else if body.kind(value) == Kind::Parameter {
        return counted.first[counted.counter];
    }
    let mut args = body.insts[value].args.clone();
    args.iter_mut().for_each(|arg| *arg = in_first_pass(body, counted, *arg));
    body.compute(counted.preheader, body.kind(value), &args, body.ty(value))
}
