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
use rustc_hash::FxHashMap;

use super::readable::Readable;
use crate::analysis::world::World;
use crate::passes::tidy::{clean_up, promote};
use crate::ssa::{Block, Body, Cfg, Kind, Loop, Loops, Region, Regions, Value};

/// In a loop that stores to more addresses of a region than this, all of that region may change.
const MAX_STORES: usize = 32;
/// There are no registers for more.
const MAX_CELLS: usize = 16;
/// Larger loops have too many values for the registers as it is.
const MAX_LOOP_BLOCKS: usize = 600;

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
    stores: FxHashMap<Region, Vec<Value>>,
    /// What only some passes write, by calls that free nothing. A cell can be loaded again after those.
    by_calls: Regions,
    /// What it writes in any other way.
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
        hoister.unite_addresses(body, the_loop);
        let (count, cells) = hoister.empty(body, the_loop);
        cells.iter().for_each(|&load| hoister.keep_in_register(body, the_loop, load));
        (moved, cached) = (moved || count > 0, cached || !cells.is_empty());
    }
    body.sweep();
    if cached {
        promote(body, world);
    }
    clean_up(body, world);
    moved || cached
}

impl Writes {
    fn of(body: &Body, world: &World, cfg: &Cfg, the_loop: &Loop) -> Writes {
        let mut writes = Writes::default();
        for &block in &the_loop.blocks {
            for &value in &body.blocks[block].insts {
                let effects = world.effects(body.kind(value));
                match body.kind(value) {
                    // Only the variables of `keep_in_register` have no region.
                    Kind::Store(Region::ANY) => continue,
                    Kind::Store(region) => {
                        let addresses = writes.stores.entry(region).or_default();
                        if addresses.len() == MAX_STORES {
                            writes.otherwise |= effects.writes;
                        } else if !addresses.contains(&body.arg(value, 0)) {
                            addresses.push(body.arg(value, 0));
                        }
                    }
                    Kind::Call(_) if !effects.frees && !the_loop.always_runs(cfg, block) => {
                        writes.by_calls |= effects.writes
                    }
                    _ => writes.otherwise |= effects.writes,
                }
                writes.all |= effects.writes;
            }
        }
        writes
    }

    /// The fate of a load that is safe to make before the loop.
    fn fate_of_load(&self, body: &Body, region: Region, address: Value) -> Fate {
        let stored = self.stores.get(&region).into_iter().flatten();
        let mut rivals = stored.filter(|&&stored| body.may_alias(stored, address)).peekable();
        if region == Region::ANY || region.set() & self.otherwise != 0 {
            Fate::Stays
        } else if rivals.peek().is_none() && region.set() & self.by_calls == 0 {
            Fate::Moves
        } else if rivals.all(|&stored| stored == address) {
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
    /// Gives each fixed cell one address, though every arm of a `switch` may have worked it out for itself.
    fn unite_addresses(&mut self, body: &mut Body, the_loop: &Loop) {
        let (preheader, mut known) = (the_loop.entries[0], FxHashMap::default());
        for &block in &the_loop.blocks {
            let mut insts = std::mem::take(&mut body.blocks[block].insts);
            insts.retain(|&value| {
                body.resolve_args(value);
                let is_fixed = matches!(body.kind(value), Kind::FieldAddress(_) | Kind::MemberAddress(_))
                    && !self.varies(the_loop, body.arg(value, 0));
                if is_fixed {
                    match *known.entry((body.kind(value), body.arg(value, 0))).or_insert(value) {
                        first if first != value => body.replace(value, first),
                        _ => body.blocks[preheader].insts.push(value),
                    }
                    self.home[value] = Some(preheader);
                }
                !is_fixed
            });
            body.blocks[block].insts = insts;
        }
    }

    fn varies(&self, the_loop: &Loop, value: Value) -> bool {
        self.home[value].is_some_and(|home| the_loop.contains(self.cfg, home))
    }

    /// Moves what it can to the preheader. Gives how much, and a load of each cell to keep in a register.
    fn empty(&mut self, body: &mut Body, the_loop: &Loop) -> (usize, Vec<Value>) {
        let (cfg, preheader, writes) =
            (self.cfg, the_loop.entries[0], Writes::of(body, self.world, self.cfg, the_loop));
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
                if fate == Fate::Cached
                    && cells.len() < MAX_CELLS
                    && cells.iter().all(|&load| body.arg(load, 0) != body.arg(value, 0))
                {
                    cells.push(value);
                }
            }
            is_sure &= !the_loop.can_leave_from(cfg, body, block);
        }
        (count, cells)
    }

    /// `is_reached` says that the first pass is sure to get this far, and quietly.
    fn fate(&self, body: &Body, the_loop: &Loop, writes: &Writes, value: Value, is_reached: bool) -> Fate {
        let moves = match body.kind(value) {
            _ if body.insts[value].args.iter().any(|&arg| self.varies(the_loop, arg)) => false,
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

    /// The loop's loads of a cell read a variable. Its stores keep that up to date, and so does a load after each
    /// call that may write the cell.
    fn keep_in_register(&mut self, body: &mut Body, the_loop: &Loop, load: Value) {
        let (preheader, address, model) = (the_loop.entries[0], body.arg(load, 0), body.insts[load].clone());
        let (variable, region) = (body.add_variable(body.ty(load)), self.world.effects(model.kind).reads);
        let mut fetch = |body: &mut Body, block: Block| {
            let contents = body.append(block, model.kind, &model.args, model.ty, model.pos);
            let write = body.make_write(variable, contents);
            body.blocks[block].insts.push(write);
            self.home[contents] = Some(block);
        };
        fetch(body, preheader);
        for &block in &the_loop.blocks {
            let mut is_stale = false;
            for value in std::mem::take(&mut body.blocks[block].insts) {
                if !matches!(body.kind(value), Kind::Result(_)) && std::mem::take(&mut is_stale) {
                    fetch(body, block);
                }
                body.blocks[block].insts.push(value);
                match (body.kind(value), &body.insts[value].args[..]) {
                    (Kind::Load(_), &[from]) if from == address => {
                        body.rewrite(value, Kind::Load(Region::ANY), &[variable])
                    }
                    (Kind::Store(_), &[to, stored]) if to == address => {
                        let update = body.make_write(variable, stored);
                        body.blocks[block].insts.push(update);
                    }
                    (call @ Kind::Call(_), _) => is_stale = self.world.effects(call).writes & region != 0,
                    _ => {}
                }
            }
            if is_stale {
                fetch(body, block);
            }
        }
    }
}
