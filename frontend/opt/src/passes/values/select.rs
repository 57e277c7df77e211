//! If-conversion: a branch around a few cheap instructions becomes a `Select`, which is never mispredicted.

use oedc_quads::Repr;

use crate::analysis::world::World;
use crate::passes::tidy::clean_up;
use crate::ssa::{Block, Body, Cfg, Edge, Exit, ExitKind, Kind, Test, Value, Values};

/// The most instructions, selects included, that may run in place of a branch.
const MAX_COST: usize = 5;

pub(crate) fn convert_branches(body: &mut Body, world: &World) -> bool {
    let mut changed = false;
    // One conversion may leave the branch around it simple enough too.
    for _ in 0..2 {
        let cfg = Cfg::new(body);
        if !cfg.order.iter().fold(false, |any, &block| convert(body, &cfg, block).is_some() | any) {
            break;
        }
        clean_up(body, world);
        changed = true;
    }
    changed
}

/// One side of a branch: its instructions, and the edge on which it then goes.
fn arm(body: &Body, cfg: &Cfg, edge: &Edge, other: &Edge) -> (Vec<Value>, Edge) {
    let data = &body.blocks[edge.to];
    match &data.exit.edges[..] {
        [onward] if edge.to != other.to && cfg.preds(edge.to).len() == 1 && data.params.is_empty() => {
            (data.insts.clone(), onward.clone())
        }
        _ => (Vec::new(), edge.clone()),
    }
}

/// What a cell holds at the end of a block, if the block has just loaded it.
fn loaded(body: &Body, block: Block, address: Value) -> Option<Value> {
    let recent = body.blocks[block].insts.iter().rev().take(16).copied();
    let mut undisturbed = recent.take_while(|&value| {
        body.kind(value).is_pure() || matches!(body.kind(value), Kind::Load(_) | Kind::Check(_))
    });
    undisturbed.find(|&value| matches!(body.kind(value), Kind::Load(_)) && body.arg(value, 0) == address)
}

/// Whether loaded values choose what to load next, as in a heap. A predicted branch starts that load early.
fn chases_memory(body: &Body, tested: &[Value], join: &Edge, other: &Edge) -> bool {
    let data = &body.blocks[join.to];
    let is_load = |value: Value| matches!(body.kind(value), Kind::Load(_));
    let is_chosen = |index: Value| {
        data.params.iter().position(|&param| param == index).is_some_and(|at| join.args[at] != other.args[at])
    };
    let follows = |&value: &Value| {
        is_load(value)
            && body.kind(body.arg(value, 0)) == Kind::Index
            && is_chosen(body.arg(body.arg(value, 0), 1))
    };
    tested.iter().any(|&value| is_load(value)) && data.insts.iter().take(8).any(follows)
}

fn convert(body: &mut Body, cfg: &Cfg, block: Block) -> Option<()> {
    let exit = &body.blocks[block].exit;
    let ExitKind::Branch(test @ (Test::Compare(_) | Test::True)) = exit.kind else { return None };
    let ((then, join), (otherwise, other_join)) =
        (arm(body, cfg, &exit.edges[0], &exit.edges[1]), arm(body, cfg, &exit.edges[1], &exit.edges[0]));
    if join.to != other_join.to || chases_memory(body, &exit.args, &join, &other_join) {
        return None;
    }
    // A `double` has no conditional move.
    let can_select = |value: Value| body.ty(value).repr() != Repr::Double;
    let mut cost = 0;
    for (&first, _) in join.args.iter().zip(&other_join.args).filter(|(first, second)| first != second) {
        cost += can_select(first).then_some(1)?;
    }
    // A store becomes one of the old contents on the other path, which needs that path to store nothing.
    let mut old_contents = Vec::new();
    for &value in then.iter().chain(&otherwise) {
        cost += match body.kind(value) {
            Kind::Store(_) if (then.is_empty() || otherwise.is_empty()) && can_select(body.arg(value, 1)) => {
                old_contents.push(loaded(body, block, body.arg(value, 0))?);
                2
            }
            Kind::Binary(op) if op.divides() => {
                body.as_int(body.arg(value, 1)).filter(|divisor| divisor.count_ones() == 1).map(|_| 2)?
            }
            _ => body.can_speculate(value).then_some(1)?,
        };
    }
    if cost > MAX_COST {
        return None;
    }
    let exit = body.take_exit(block);
    let select = |body: &mut Body, pair: [Value; 2], ty| {
        body.compute(block, Kind::Select(test), &[&pair[..], &exit.args].concat(), ty)
    };
    let mut old_contents = old_contents.into_iter();
    for &value in then.iter().chain(&otherwise) {
        if let Kind::Store(_) = body.kind(value) {
            let (new, old) =
                (body.arg(value, 1), old_contents.next().expect("each store has its old contents"));
            body.insts[value].args[1] =
                select(body, if then.is_empty() { [old, new] } else { [new, old] }, body.ty(old));
        }
        body.blocks[block].insts.push(value);
    }
    let choices = join.args.iter().zip(&other_join.args).zip(body.blocks[join.to].params.clone());
    let args: Values = choices
        .map(
            |((&first, &second), param)| {
                if first == second { first } else { select(body, [first, second], body.ty(param)) }
            },
        )
        .collect();
    body.blocks[block].exit = Exit::jump(Edge { to: join.to, args }, exit.pos);
    Some(())
}
