//! Gives each member of a struct local a slot of its own, if the struct's address serves only to reach its
//! members. `promote` then puts those in registers.
//!
//! ```text
//! clear p; store &p.x, a; r = load &p.x + load &p.y       →       r = a + 0
//! ```
//!
//! - **Needs** the functions that take its address to have been inlined.
//! - **Keeps** each array of structs, and each struct whose own address is passed on.
//! - **Validity.** A pointer to one member never reaches another. **Wrapping** does not arise.
//! - **Frame.** It only drops the members that are never used.

use std::collections::BTreeMap;

use oedc_quads::{Const, MemberId};

use super::promote::promote;
use crate::analysis::world::World;
use crate::ssa::{Body, Kind, Region, Value};

/// Each round takes off one level of nesting.
const MAX_DEPTH: usize = 16;

/// For the address of each struct that is split, those of its members' slots.
type Parts = BTreeMap<Value, BTreeMap<MemberId, Value>>;

pub(crate) fn split_structs(body: &mut Body, world: &World) -> bool {
    let may_have_structs = !world.program.structs.is_empty();
    may_have_structs && (0..MAX_DEPTH).take_while(|_| split_outermost(body, world)).count() > 0
}

fn split_outermost(body: &mut Body, world: &World) -> bool {
    let mut parts = candidates(body);
    if parts.is_empty() {
        return false;
    }
    for value in body.placed().collect::<Vec<_>>() {
        if let Kind::MemberAddress(member) = body.kind(value)
            && let Kind::SlotAddress(slot) = body.kind(body.arg(value, 0))
            && let Some(members) = parts.get_mut(&body.arg(value, 0))
        {
            let part = *members.entry(member).or_insert_with(|| {
                let name = format!("{}.{}", body.slots[slot].name, world.program.members[member].name);
                body.add_slot(&name, world.program.member_storage(member))
            });
            body.replace(value, part);
        }
    }
    clear_parts(body, world, &parts);
    body.sweep();
    promote(body, world);
    true
}

fn candidates(body: &Body) -> Parts {
    let is_struct = |address: Value| match body.kind(address) {
        Kind::SlotAddress(slot) => {
            !body.slots[slot].storage.is_array() && body.slots[slot].storage.is_aggregate()
        }
        _ => false,
    };
    let stays_inside = |value: &Value| matches!(body.kind(*value), Kind::MemberAddress(_) | Kind::Clear(_));
    let used = body.placed().filter(stays_inside).map(|value| body.arg(value, 0));
    let mut parts: Parts =
        used.filter(|&address| is_struct(address)).map(|address| (address, BTreeMap::new())).collect();
    let passed = body
        .placed()
        .filter(|value| !stays_inside(value))
        .flat_map(|value| body.insts[value].args.iter().copied());
    passed
        .chain(body.blocks.values().flat_map(|data| data.exit.uses()))
        .for_each(|address| _ = parts.remove(&address));
    parts
}

/// Clearing a struct becomes clearing each of its members.
fn clear_parts(body: &mut Body, world: &World, parts: &Parts) {
    for block in body.blocks.keys() {
        for value in std::mem::take(&mut body.blocks[block].insts) {
            let cleared = matches!(body.kind(value), Kind::Clear(_)).then(|| body.arg(value, 0));
            let Some(members) = cleared.and_then(|address| parts.get(&address)) else {
                body.blocks[block].insts.push(value);
                continue;
            };
            for (&member, &part) in members {
                let (ty, pos) = (body.ty(part).pointee(), body.insts[value].pos);
                if ty.as_struct().is_some() {
                    body.append(block, Kind::Clear(Region::ANY), &[part], None, pos);
                } else {
                    let zero = body.constant(Const::zero(ty));
                    body.append(
                        block,
                        Kind::Store(world.regions.of_member(member)),
                        &[part, zero],
                        None,
                        pos,
                    );
                }
            }
        }
    }
}
