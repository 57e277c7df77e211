//! If-conversion: a branch around a few cheap instructions becomes a `Select`, which is never mispredicted.
//!
//! ```text
//! x = *p; if (x > y) *p = y;       →       x = *p; *p = x > y ? y : x;
//! ```
//!
//! - **Needs** a back end with `Select`.
//! - **Keeps** behind its branch whatever can fail: loads, checks, calls, and a division by a variable.
//! - **Validity.** A store that now always runs writes back what was just loaded from the same address, so
//!   the cell exists. Another thread could see that store, so a program with threads gets none.
//! - **Wrapping.** A result that is not chosen may wrap, to no effect.
//! - **Frame.** It adds a few values, which die in the same block.

use oedc_quads::{Comparison, Repr};

use crate::analysis::world::World;
use crate::passes::tidy::{clean_up, sole};
use crate::ssa::{Block, Body, Cfg, Edge, Exit, ExitKind, Kind, Test, Value, Values};

/// The most instructions, selects included, that may run in place of a branch.
const MAX_COST: usize = 5;

pub(crate) fn convert_branches(body: &mut Body, world: &World) -> bool {
    let mut changed = false;
    // One conversion may leave the branch around it simple enough too.
    for _ in 0..2 {
        let cfg = Cfg::new(body);
        let has_converted =
            cfg.order.iter().fold(false, |any, &block| convert(body, world, &cfg, block) | any);
        body.sweep();
        if !has_converted {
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

/// A branch whose two sides meet again at once.
struct Diamond {
    block: Block,
    test: Test,
    /// The instructions of each side, and the edges on which they go to where they meet.
    arms: [Vec<Value>; 2],
    joins: [Edge; 2],
}

/// What both sides of a branch compute moves before it.
fn unite_arms(body: &mut Body, cfg: &Cfg, block: Block) -> Option<()> {
    let [first, second] = Diamond::at(body, cfg, block)?
        .arms
        .map(|arm| Some(arm).filter(|arm| (1..=2 * MAX_COST).contains(&arm.len())));
    let (first, second, sides) = (first?, second?, [0, 1].map(|side| body.blocks[block].exit.edges[side].to));
    let mut own = first.clone();
    for value in first {
        let is_twin = |&other: &Value| {
            (body.kind(other), &body.insts[other].args, body.insts[other].ty)
                == (body.kind(value), &body.insts[value].args, body.insts[value].ty)
        };
        let is_free =
            body.can_speculate(value) && !body.insts[value].args.iter().any(|arg| own.contains(arg));
        if let Some(twin) = second.iter().copied().find(is_twin).filter(|_| is_free) {
            own.retain(|&other| other != value);
            body.blocks[block].insts.push(value);
            body.replace(twin, value);
            second.iter().for_each(|&later| body.resolve_args(later));
        }
    }
    body.blocks[sides[0]].insts = own;
    body.blocks[sides[1]].insts = second.into_iter().filter(|&value| !body.is_removed(value)).collect();
    body.resolve_exit(sides[1]);
    Some(())
}

fn convert(body: &mut Body, world: &World, cfg: &Cfg, block: Block) -> bool {
    unite_arms(body, cfg, block);
    let is_cheap = |diamond: &Diamond| diamond.cost(body, world).is_some_and(|cost| cost <= MAX_COST);
    Diamond::at(body, cfg, block).filter(is_cheap).map(|diamond| diamond.flatten(body)).is_some()
}

impl Diamond {
    fn at(body: &Body, cfg: &Cfg, block: Block) -> Option<Diamond> {
        let exit = &body.blocks[block].exit;
        let ExitKind::Branch(test @ (Test::Compare(_) | Test::True)) = exit.kind else { return None };
        let (then, join) = arm(body, cfg, &exit.edges[0], &exit.edges[1]);
        let (otherwise, other_join) = arm(body, cfg, &exit.edges[1], &exit.edges[0]);
        let is_diamond = join.to == other_join.to && !chases_memory(body, &exit.args, &join, &other_join);
        is_diamond.then_some(Diamond { block, test, arms: [then, otherwise], joins: [join, other_join] })
    }

    fn instructions(&self) -> impl Iterator<Item = Value> {
        self.arms.iter().flatten().copied()
    }

    /// What the two sides pass for each parameter.
    fn choices(&self) -> impl Iterator<Item = [Value; 2]> {
        self.joins[0].args.iter().zip(&self.joins[1].args).map(|(&first, &second)| [first, second])
    }

    /// The store of each side, if they have one each and to one address, as in a merge.
    fn twin_stores(&self, body: &Body) -> Option<[Value; 2]> {
        let stores = |arm: &Vec<Value>| {
            sole(arm.iter().copied().filter(|&value| matches!(body.kind(value), Kind::Store(_))))
        };
        let pair = [stores(&self.arms[0])?, stores(&self.arms[1])?];
        (body.arg(pair[0], 0) == body.arg(pair[1], 0) && body.ty(body.arg(pair[0], 1)).repr() != Repr::Double)
            .then_some(pair)
    }

    /// Whether it takes the lesser or the greater of two, for which even `double`s have an instruction.
    fn is_extreme(&self, body: &Body, [first, second]: [Value; 2]) -> bool {
        let tested = &body.blocks[self.block].exit.args[..];
        matches!(self.test, Test::Compare(Comparison::Less | Comparison::Greater))
            && (tested == [first, second] || tested == [second, first])
    }

    /// The instructions that would run in place of the branch, or `None` if something must stay behind it.
    fn cost(&self, body: &Body, world: &World) -> Option<usize> {
        // A `double` has no conditional move.
        let can_select = |value: Value| body.ty(value).repr() != Repr::Double;
        let differing = self.choices().filter(|[first, second]| first != second);
        let selects = differing.map(|pair| (can_select(pair[0]) || self.is_extreme(body, pair)).then_some(1));
        let work = self.instructions().map(|value| match body.kind(value) {
            Kind::Store(_) if let Some(pair) = self.twin_stores(body) => Some((value == pair[0]).into()),
            Kind::Store(_) if world.program.threads.is_some() => None,
            // A member may be the count of a text, which is never written.
            Kind::Store(_) if matches!(body.kind(body.arg(value, 0)), Kind::MemberAddress(_)) => None,
            // On the other path it stores the old contents, which needs that path to store nothing.
            Kind::Store(_) if self.arms.iter().any(Vec::is_empty) && can_select(body.arg(value, 1)) => {
                loaded(body, self.block, body.arg(value, 0)).map(|_| 2)
            }
            Kind::Binary(op) if op.divides() => {
                body.as_int(body.arg(value, 1)).filter(|divisor| divisor.count_ones() == 1).map(|_| 2)
            }
            _ => body.can_speculate(value).then_some(1),
        });
        selects.chain(work).sum()
    }

    /// Runs both sides in the branch's own block, and chooses between their results.
    fn flatten(self, body: &mut Body) {
        let old_contents = |value| match body.kind(value) {
            Kind::Store(_) => loaded(body, self.block, body.arg(value, 0)),
            _ => None,
        };
        let twins = self.twin_stores(body);
        let work = self.instructions().filter(|value| twins.is_none_or(|pair| !pair.contains(value)));
        let work: Vec<_> = work.map(|value| (value, old_contents(value))).collect();
        let exit = body.take_exit(self.block);
        let select = |body: &mut Body, pair: [Value; 2], model: Value| {
            body.compute(
                self.block,
                Kind::Select(self.test),
                &[&pair[..], &exit.args].concat(),
                body.ty(model),
            )
        };
        for (value, old) in work {
            if let Some(old) = old {
                let new = body.arg(value, 1);
                body.insts[value].args[1] =
                    select(body, if self.arms[0].is_empty() { [old, new] } else { [new, old] }, old);
            }
            body.blocks[self.block].insts.push(value);
        }
        if let Some(pair @ [store, _]) = twins {
            let stored = pair.map(|store| body.arg(store, 1));
            body.insts[store].args[1] = select(body, stored, stored[0]);
            body.blocks[self.block].insts.push(store);
        }
        let (to, mut args) = (self.joins[0].to, Values::new());
        for (pair, param) in self.choices().zip(body.blocks[to].params.clone()) {
            args.push(if pair[0] == pair[1] { pair[0] } else { select(body, pair, param) });
        }
        body.blocks[self.block].exit = Exit::jump(Edge { to, args }, exit.pos);
    }
}
