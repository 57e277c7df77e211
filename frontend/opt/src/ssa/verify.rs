//! Checks the rules of SSA form. Debug builds do so after every pass.

use cranelift_entity::SecondaryMap;

use super::body::{Block, Body, ENTRY, Value};
use super::cfg::Cfg;

pub(crate) fn verify(body: &Body) -> Result<(), String> {
    let cfg = Cfg::new(body);
    let mut home: SecondaryMap<Value, Option<Block>> = SecondaryMap::new();
    if !cfg.preds(ENTRY).is_empty() {
        return Err("the entry is jumped to".into());
    }
    for &block in &cfg.order {
        let data = &body.blocks[block];
        let check = |home: &SecondaryMap<Value, Option<Block>>, used: Value| {
            let is_available =
                body.kind(used).floats() || home[used].is_some_and(|home| cfg.dominates(home, block));
            if is_available {
                Ok(())
            } else {
                Err(format!("{block:?} uses {used:?}, {:?}, out of its reach", body.kind(used)))
            }
        };
        for &value in data.params.iter().chain(&data.insts) {
            body.insts[value].args.iter().try_for_each(|&arg| check(&home, arg))?;
            if home[value].replace(block).is_some() {
                return Err(format!("{value:?} is defined twice"));
            }
        }
        data.exit.uses().try_for_each(|used| check(&home, used))?;
        for edge in &data.exit.edges {
            let params = &body.blocks[edge.to].params;
            if params.len() != edge.args.len()
                || !params.iter().zip(&edge.args).all(|(&p, &a)| body.ty(p).is_like(body.ty(a)))
            {
                return Err(format!("{block:?} gives {:?} the wrong arguments", edge.to));
            } else if cfg.rank(edge.to) <= cfg.rank(block) && !cfg.dominates(edge.to, block) {
                return Err(format!("{block:?} jumps into the middle of a loop"));
            }
        }
    }
    Ok(())
}
