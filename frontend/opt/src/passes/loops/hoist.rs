//! Moves invariant work out of loops, and keeps in a register each cell that a loop loads and stores
//! at a fixed address.
//!
//! No error may fire early, so a check moves only if the loop is sure to reach it before anything else
//! that could stop the program or be seen. Stores cannot be seen once the program has stopped.

use std::collections::BTreeMap;

use cranelift_entity::SecondaryMap;
use oedc_quads::RefType;

use crate::analysis::world::World;
use crate::passes::tidy::{clean_up, promote};
use crate::ssa::{Block, Body, Cfg, Guard, Kind, Loop, Loops, Region, Regions, Value};

/// In a loop with more stores than this, only regions tell accesses apart.
const MAX_STORES: usize = 32;
/// Larger loops have too many values for the registers as it is.
const MAX_LOOP_BLOCKS: usize = 200;
/// How many instructions before a loop are searched for an access.
const LOOK_BACK: usize = 32;

struct Hoister<'a> {
    world: &'a World<'a>,
    cfg: &'a Cfg,
    home: SecondaryMap<Value, Option<Block>>,
    /// Where each reference is checked against `nil`, and where a field is accessed through it.
    checked: Sightings,
    accessed: Sightings,
    /// No block of a lower rank runs after something has been freed.
    first_free: u32,
}

/// The blocks in which something has been seen of each reference, by their ranks.
#[derive(Default)]
struct Sightings(BTreeMap<(Value, u32), Block>);

impl Sightings {
    fn add(&mut self, cfg: &Cfg, reference: Value, block: Block) {
        if !self.precedes(cfg, reference, block) {
            self.0.insert((reference, cfg.rank(block)), block);
        }
    }

    /// Whether every path to the end of the block passes a sighting. A block's subtree follows it in rank,
    /// and `add` leaves that out, so the nearest one before is the one to ask.
    fn precedes(&self, cfg: &Cfg, reference: Value, block: Block) -> bool {
        let nearest = self.0.range((reference, 0)..=(reference, cfg.rank(block))).next_back();
        nearest.is_some_and(|(_, &seen)| cfg.dominates(seen, block))
    }
}

/// What a loop writes.
#[derive(Default)]
struct Writes {
    stores: Vec<(Region, Value)>,
    otherwise: Regions,
}

pub(crate) fn hoist(body: &mut Body, world: &World) -> bool {
    let (cfg, loops) = Loops::with_preheaders(body);
    let mut hoister = Hoister {
        world,
        cfg: &cfg,
        home: body.per_value(),
        checked: Sightings::default(),
        accessed: Sightings::default(),
        first_free: u32::MAX,
    };
    let mut earliest = body.per_block::<Option<u32>>();
    for the_loop in &loops.all {
        the_loop.blocks.iter().for_each(|&block| earliest[block] = Some(cfg.rank(the_loop.header)));
    }
    for &block in &cfg.order {
        for &value in body.blocks[block].params.iter().chain(&body.blocks[block].insts) {
            hoister.settle(body, value, block);
            if world.effects(body.kind(value)).frees {
                hoister.first_free = hoister.first_free.min(earliest[block].unwrap_or(cfg.rank(block)));
            }
        }
    }
    let (mut moved, mut cached) = (false, false);
    for the_loop in loops.all.iter().filter(|the_loop| the_loop.blocks.len() <= MAX_LOOP_BLOCKS) {
        let (count, cells) = hoister.empty(body, the_loop);
        cells.iter().for_each(|&load| hoister.keep_in_register(body, the_loop, load));
        (moved, cached) = (moved || count > 0, cached || !cells.is_empty());
    }
    if cached {
        promote(body, world);
    }
    clean_up(body, world);
    moved || cached
}

impl Hoister<'_> {
    fn settle(&mut self, body: &Body, value: Value, block: Block) {
        self.home[value] = Some(block);
        match body.kind(value) {
            Kind::Check(Guard::NotEmpty) => self.checked.add(self.cfg, body.arg(value, 0), block),
            Kind::Load(_) | Kind::Store(_) => {
                let root = body.root(body.arg(value, 0));
                if let Kind::FieldAddress(_) = body.kind(root) {
                    self.accessed.add(self.cfg, body.arg(root, 0), block);
                }
            }
            _ => {}
        }
    }

    fn writes(&self, body: &Body, the_loop: &Loop) -> Writes {
        let mut writes = Writes::default();
        for &value in the_loop.blocks.iter().flat_map(|&block| &body.blocks[block].insts) {
            match body.kind(value) {
                Kind::Store(Region::ANY) => {}
                Kind::Store(region) if writes.stores.len() < MAX_STORES => {
                    writes.stores.push((region, body.arg(value, 0)))
                }
                kind => writes.otherwise |= self.world.effects(kind).writes,
            }
        }
        writes
    }

    /// Moves what it can to the preheader. Gives how much, and a load of each cell to keep in a register.
    fn empty(&mut self, body: &mut Body, the_loop: &Loop) -> (usize, Vec<Value>) {
        let (cfg, preheader, writes) = (self.cfg, the_loop.entries[0], self.writes(body, the_loop));
        let all_writes = writes.stores.iter().fold(writes.otherwise, |all, (region, _)| all | region.set());
        let (mut count, mut cells, mut is_sure) = (0, Vec::<Value>::new(), true);
        for &block in &the_loop.blocks {
            is_sure &= block == the_loop.header || !cfg.is_loop_header(block);
            let always_runs = the_loop.always_runs(cfg, block);
            for value in std::mem::take(&mut body.blocks[block].insts) {
                let (kind, is_reached) = (body.kind(value), is_sure && always_runs);
                let is_outside =
                    |&arg: &Value| self.home[arg].is_none_or(|home| !the_loop.contains(cfg, home));
                let moves = body.insts[value].args.iter().all(is_outside)
                    && match kind {
                        Kind::Load(region)
                            if region.set() & writes.otherwise == 0 && region != Region::ANY =>
                        {
                            let address = body.arg(value, 0);
                            let overlaps = |&&(other, stored): &&(Region, Value)| {
                                other == region && body.may_alias(stored, address)
                            };
                            let mut rivals = writes.stores.iter().filter(overlaps).peekable();
                            let (is_safe, is_written) = (
                                is_reached
                                    || self.is_readable(body, address, the_loop)
                                    || self.was_just_used(body, address, preheader),
                                rivals.peek().is_some(),
                            );
                            let is_new = cells.iter().all(|&load| body.arg(load, 0) != address);
                            if is_safe && is_written && is_new && rivals.all(|&(_, stored)| stored == address)
                            {
                                cells.push(value);
                            }
                            is_safe && !is_written
                        }
                        Kind::Check(_) => is_reached,
                        Kind::Call(_) => {
                            let effects = self.world.effects(kind);
                            is_reached
                                && !effects.is_unique
                                && effects.writes == 0
                                && effects.reads & all_writes == 0
                        }
                        _ => body.can_speculate(value) || (is_reached && kind.is_pure()),
                    };
                let destination = if moves { preheader } else { block };
                body.blocks[destination].insts.push(value);
                if moves {
                    self.settle(body, value, preheader);
                    count += 1;
                } else {
                    is_sure &=
                        kind.is_pure() || matches!(kind, Kind::Load(_) | Kind::Store(_) | Kind::Clear(_));
                }
            }
            is_sure &= !the_loop.can_leave_from(cfg, body, block);
        }
        (count, cells)
    }

    /// Whether the address can be read before the loop, even if the loop would not have read it.
    fn is_readable(&self, body: &Body, address: Value, the_loop: &Loop) -> bool {
        let Kind::FieldAddress(field) = body.kind(address) else {
            return matches!(body.kind(address), Kind::StaticAddress(_));
        };
        let (program, object) = (self.world.program, body.arg(address, 0));
        let Some(RefType::Class(class)) = body.ty(object).as_reference() else { return false };
        let has_field = program.is_instance(class, RefType::Class(program.fields[field].class));
        let is_seen = |sightings: &Sightings| sightings.precedes(self.cfg, object, the_loop.entries[0]);
        // To call a method is to access its object.
        let was_alive = body.solid_parameters.contains(&object)
            || matches!(body.kind(object), Kind::Allocate(_))
            || is_seen(&self.accessed);
        // Not being `nil` says nothing of being alive: a program may pass a dead reference around.
        if self.world.may_dangle(class) {
            has_field && was_alive && self.cfg.rank(the_loop.header) < self.first_free
        } else {
            has_field && (was_alive || is_seen(&self.checked))
        }
    }

    /// Whether the only way into the loop has just accessed the address, as a peeled pass does.
    fn was_just_used(&self, body: &Body, address: Value, preheader: Block) -> bool {
        let only_pred =
            |&block: &Block| if let [(pred, _)] = *self.cfg.preds(block) { Some(pred) } else { None };
        std::iter::successors(Some(preheader), only_pred)
            .take(LOOK_BACK)
            .flat_map(|block| body.blocks[block].insts.iter().rev())
            .take(LOOK_BACK)
            .take_while(|&&value| !self.world.effects(body.kind(value)).frees)
            .any(|&value| {
                matches!(body.kind(value), Kind::Load(_) | Kind::Store(_)) && body.arg(value, 0) == address
            })
    }

    /// The loop's loads of a cell read a variable, which its stores keep up to date.
    fn keep_in_register(&mut self, body: &mut Body, the_loop: &Loop, load: Value) {
        let (preheader, address) = (the_loop.entries[0], body.arg(load, 0));
        let variable = body.add_variable(body.ty(load));
        let first = body.insts.push(body.insts[load].clone());
        let start = body.make_write(variable, first);
        body.blocks[preheader].insts.extend([first, start]);
        self.home[first] = Some(preheader);
        for &block in &the_loop.blocks {
            for value in std::mem::take(&mut body.blocks[block].insts) {
                body.blocks[block].insts.push(value);
                match (body.kind(value), &body.insts[value].args[..]) {
                    (Kind::Load(_), &[from]) if from == address => {
                        (body.insts[value].kind, body.insts[value].args[0]) =
                            (Kind::Load(Region::ANY), variable);
                    }
                    (Kind::Store(_), &[to, stored]) if to == address => {
                        let update = body.make_write(variable, stored);
                        body.blocks[block].insts.push(update);
                    }
                    _ => {}
                }
            }
        }
    }
}
