//! Escape analysis and scalar replacement: an object that is only made, accessed and freed in one
//! function is never made, and its fields become variables.
//!
//! Such an object may also flow through block parameters, as a value would, provided that it is not
//! changed once it may have two names.

use std::collections::BTreeSet;

use oedc_quads::{Const, FieldId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::world::World;
use crate::passes::tidy::promote;
use crate::passes::values::simplify;
use crate::ssa::{Block, Body, ENTRY, Kind, Value};

const MAX_FIELDS: usize = 16;

/// Allocations and the block parameters that they flow through. All of them are replaced, or none.
#[derive(Default)]
struct Web {
    members: Vec<Value>,
    fields: BTreeSet<FieldId>,
}

pub(crate) fn replace_objects(body: &mut Body, world: &World) -> bool {
    let mut changed = false;
    // An object that only a replaced one held is found in the next round.
    for _ in 0..3 {
        let webs = find_webs(body, world);
        if webs.is_empty() {
            break;
        }
        rewrite(body, world, &webs);
        promote(body, world);
        simplify(body, world);
        changed = true;
    }
    changed
}

fn find_webs(body: &Body, world: &World) -> Vec<Web> {
    let is_allocation = |value: Value| matches!(body.kind(value), Kind::Allocate(_));
    let allocations: Vec<_> = body.placed().filter(|&value| is_allocation(value)).collect();
    if allocations.is_empty() {
        return Vec::new();
    }
    let mut links: FxHashMap<Value, Vec<Value>> = FxHashMap::default();
    let mut fields: FxHashMap<Value, Vec<FieldId>> = FxHashMap::default();
    let (mut escaped, mut changed_later) =
        (FxHashSet::from_iter(body.blocks[ENTRY].params.iter().copied()), FxHashSet::default());
    let object_of =
        |value: Value| if let Kind::FieldAddress(_) = body.kind(value) { body.arg(value, 0) } else { value };
    for data in body.blocks.values() {
        let mut made_here = FxHashSet::default();
        for &value in &data.insts {
            let args = &body.insts[value].args[..];
            let mut harmless = 0;
            match body.kind(value) {
                Kind::Allocate(_) => made_here.extend([value]),
                Kind::FieldAddress(field) if !world.program.fields[field].storage.is_array() => {
                    fields.entry(args[0]).or_default().push(field);
                    harmless = 1;
                }
                Kind::Store(_) => {
                    changed_later
                        .extend(Some(object_of(args[0])).filter(|object| !made_here.contains(object)));
                    harmless = 1;
                }
                Kind::Load(_) | Kind::Free(_) => harmless = 1,
                _ => {}
            }
            escaped.extend(args[harmless..].iter().map(|&arg| object_of(arg)));
        }
        escaped.extend(data.exit.args.iter().map(|&arg| object_of(arg)));
        for (&param, &arg) in
            data.exit.edges.iter().flat_map(|edge| body.blocks[edge.to].params.iter().zip(&edge.args))
        {
            escaped.extend(Some(object_of(arg)).filter(|&object| object != arg));
            if body.ty(param).as_reference().is_some() {
                links.entry(param).or_default().push(arg);
                links.entry(arg).or_default().push(param);
            }
        }
    }
    let (mut webs, mut seen) = (Vec::new(), FxHashSet::default());
    for start in allocations {
        let (mut web, mut pending) = (Web::default(), vec![start]);
        while let Some(member) = pending.pop() {
            if seen.insert(member) {
                web.members.push(member);
                web.fields.extend(fields.get(&member).into_iter().flatten());
                pending.extend(links.get(&member).into_iter().flatten());
            }
        }
        let is_contained = |member: &Value| {
            (is_allocation(*member) || body.kind(*member) == Kind::Parameter)
                && !escaped.contains(member)
                && (web.members.len() == 1 || !changed_later.contains(member))
        };
        if !web.members.is_empty() && web.fields.len() <= MAX_FIELDS && web.members.iter().all(is_contained) {
            webs.push(web);
        }
    }
    webs
}

fn rewrite(body: &mut Body, world: &World, webs: &[Web]) {
    // For each name of an object, a variable for each field.
    let mut variables: FxHashMap<Value, Vec<(FieldId, Value)>> = FxHashMap::default();
    for (web, &member) in webs.iter().flat_map(|web| web.members.iter().map(move |member| (web, member))) {
        let declare = |&field: &FieldId| (field, body.add_variable(world.program.fields[field].storage.ty));
        variables.insert(member, web.fields.iter().map(declare).collect());
    }
    let old_params: Vec<_> = body.blocks.values().map(|data| data.params.clone()).collect();
    for block in body.blocks.keys() {
        let old = std::mem::take(&mut body.blocks[block].insts);
        for &param in &old_params[block.as_u32() as usize] {
            set_fields(body, block, param, &variables, |body, ty| body.add_param(block, ty));
        }
        for value in old {
            body.blocks[block].insts.push(value);
            set_fields(body, block, value, &variables, |body, ty| body.constant(Const::zero(ty)));
            let Some(fields) = body.insts[value].args.first().and_then(|object| variables.get(object)) else {
                continue;
            };
            match fields.iter().find(|&&(field, _)| body.kind(value) == Kind::FieldAddress(field)) {
                Some(&(_, variable)) => body.replace(value, variable),
                None => body.remove(value),
            }
        }
        let mut exit = body.take_exit(block);
        for edge in &mut exit.edges {
            for &(_, variable) in edge.args.clone().iter().filter_map(|arg| variables.get(arg)).flatten() {
                let read = body.make_read(variable);
                body.blocks[block].insts.push(read);
                edge.args.push(read);
            }
        }
        body.blocks[block].exit = exit;
    }
    body.sweep();
}

/// If the value names a replaced object, removes it and gives each field's variable its first value.
fn set_fields(
    body: &mut Body,
    block: Block,
    object: Value,
    variables: &FxHashMap<Value, Vec<(FieldId, Value)>>,
    mut first: impl FnMut(&mut Body, oedc_quads::Type) -> Value,
) {
    let Some(fields) = variables.get(&object) else { return };
    body.remove(object);
    for &(_, variable) in fields {
        let value = first(body, body.ty(variable).pointee());
        let write = body.make_write(variable, value);
        body.blocks[block].insts.push(write);
    }
}
