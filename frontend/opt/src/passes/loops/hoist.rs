//! Moves invariant work out of loops, and keeps in a register each cell that a loop loads and stores at a
//! fixed address.
//!
//! ```text
//! do { check c;                      check c; step = k * k; n = c.n;
//!      c.n += k * k;          →      do { n += step; c.n = n;
//! } while (…);                       } while (…);
//! ```
//!
//! - **Needs** rotated loops, so that the body is known to run once the preheader has.
//! - **Keeps** the order of errors. A check or call moves only if the loop is sure to reach it before anything
//!   else that could stop the program or be seen. Stores cannot be seen once the program has stopped, and they
//!   all stay where they were.
//! - **Validity.** A load that the loop may not reach moves only on a proof from `readable`.
//! - **Wrapping.** Operations move whole, and are not regrouped.
//! - **Frame.** What moves lives for the whole loop, across its calls; see `analysis::frame`.

use cranelift_entity::SecondaryMap;

use super::readable::Readable;
use crate::analysis::world::World;
use crate::passes::tidy::{clean_up, promote};
use crate::ssa::{Block, Body, Cfg, Kind, Loop, Loops, Region, Regions, Value};

/// In a loop with more stores than this, only regions tell accesses apart.
const MAX_STORES: usize = 32;
/// Larger loops have too many values for the registers as it is.
const MAX_LOOP_BLOCKS: usize = 200;

struct Hoister<'a> {
    world: &'a World<'a>,
    cfg: &'a Cfg,
    /// The block in which each value now stands.
    home: SecondaryMap<Value, Option<Block>>,
    readable: Readable<'a>,
}

/// What becomes of an instruction.
#[derive(PartialEq)]
enum Fate {
    Stays,
    Moves,
    /// It loads a cell that the loop also stores to, but by no other address.
    Cached,
}

/// What a loop writes.
#[derive(Default)]
struct Writes {
    stores: Vec<(Region, Value)>,
    /// What it writes at addresses that are not listed.
    otherwise: Regions,
    all: Regions,
}

pub(crate) fn hoist(body: &mut Body, world: &World) -> bool {
    let (cfg, loops) = Loops::with_preheaders(body);
    let readable = Readable::new(body, world, &cfg, &loops);
    let mut hoister = Hoister { world, cfg: &cfg, home: body.per_value(), readable };
    for &block in &cfg.order {
        let data = &body.blocks[block];
        data.params.iter().chain(&data.insts).for_each(|&value| hoister.home[value] = Some(block));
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

impl Writes {
    fn of(body: &Body, world: &World, the_loop: &Loop) -> Writes {
        let mut writes = Writes::default();
        for &value in the_loop.blocks.iter().flat_map(|&block| &body.blocks[block].insts) {
            match body.kind(value) {
                // Only the variables of `keep_in_register` have no region.
                Kind::Store(Region::ANY) => {}
                Kind::Store(region) if writes.stores.len() < MAX_STORES => {
                    writes.stores.push((region, body.arg(value, 0)))
                }
                kind => writes.otherwise |= world.effects(kind).writes,
            }
        }
        writes.all = writes.stores.iter().fold(writes.otherwise, |all, (region, _)| all | region.set());
        writes
    }

    /// The fate of a load that is safe to make before the loop.
    fn fate_of_load(&self, body: &Body, region: Region, address: Value) -> Fate {
        let overlaps =
            |&&(other, stored): &&(Region, Value)| other == region && body.may_alias(stored, address);
        let mut rivals = self.stores.iter().filter(overlaps).peekable();
        if region == Region::ANY || region.set() & self.otherwise != 0 {
            Fate::Stays
        } else if rivals.peek().is_none() {
            Fate::Moves
        } else if rivals.all(|&(_, stored)| stored == address) {
            Fate::Cached
        } else {
            Fate::Stays
        }
    }
}

/// Whether an instruction can neither stop the program nor be seen from outside.
fn is_quiet(kind: Kind) -> bool {
    kind.is_pure() || matches!(kind, Kind::Load(_) | Kind::Store(_) | Kind::Clear(_) | Kind::Result(_))
}

impl Hoister<'_> {
    /// Moves what it can to the preheader. Gives how much, and a load of each cell to keep in a register.
    fn empty(&mut self, body: &mut Body, the_loop: &Loop) -> (usize, Vec<Value>) {
        let (cfg, preheader, writes) =
            (self.cfg, the_loop.entries[0], Writes::of(body, self.world, the_loop));
        // `is_sure` holds until the walk has passed a way out, an inner loop, or anything that is not quiet.
        let (mut count, mut cells, mut is_sure) = (0, Vec::<Value>::new(), true);
        for &block in &the_loop.blocks {
            is_sure &= block == the_loop.header || !cfg.is_loop_header(block);
            let always_runs = the_loop.always_runs(cfg, block);
            for value in std::mem::take(&mut body.blocks[block].insts) {
                let fate = self.fate(body, the_loop, &writes, value, is_sure && always_runs);
                if fate == Fate::Moves {
                    body.blocks[preheader].insts.push(value);
                    self.home[value] = Some(preheader);
                    self.readable.note(body, value, preheader);
                    count += 1;
                    continue;
                }
                body.blocks[block].insts.push(value);
                is_sure &= is_quiet(body.kind(value));
                if fate == Fate::Cached && cells.iter().all(|&load| body.arg(load, 0) != body.arg(value, 0)) {
                    cells.push(value);
                }
            }
            is_sure &= !the_loop.can_leave_from(cfg, body, block);
        }
        (count, cells)
    }

    /// `is_reached` says that the first pass is sure to get this far, and quietly.
    fn fate(&self, body: &Body, the_loop: &Loop, writes: &Writes, value: Value, is_reached: bool) -> Fate {
        let varies = |&arg: &Value| self.home[arg].is_some_and(|home| the_loop.contains(self.cfg, home));
        let moves = match body.kind(value) {
            _ if body.insts[value].args.iter().any(varies) => false,
            Kind::Load(region) if is_reached || self.readable.before(body, body.arg(value, 0), the_loop) => {
                return writes.fate_of_load(body, region, body.arg(value, 0));
            }
            Kind::Result(_) => true,
            kind @ (Kind::Check(_) | Kind::Call(_)) => {
                let effects = self.world.effects(kind);
                is_reached && !effects.is_unique && effects.writes == 0 && effects.reads & writes.all == 0
            }
            kind => body.can_speculate(value) || (is_reached && kind.is_pure()),
        };
        if moves { Fate::Moves } else { Fate::Stays }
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
