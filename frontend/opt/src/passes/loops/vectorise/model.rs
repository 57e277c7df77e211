//! A pass of a loop, written as one block that nothing leads to. Both sides of each branch run, and selects
//! choose between their results.
//!
//! ```text
//! x = a[i];                              x = a[i];
//! if (x > 9) { b[i] = 9; n++; }    →     b[i] = x > 9 ? 9 : x;
//! else b[i] = x;                         n = x > 9 ? n + 1 : n;
//! ```

use oedc_quads::{Callee, Intrinsic, Library};
use rustc_hash::{FxHashMap, FxHashSet};

use super::carried::{Carried, classify};
use super::idioms;
use crate::analysis::counted::Counted;
use crate::analysis::counter::Counter;
use crate::analysis::world::World;
use crate::passes::loops::fast_path::Copies;
use crate::ssa::{Block, Body, Cfg, Edge, ExitKind, Kind, Loop, Region, Test, Value, Values};

const MAX_LOOP_SIZE: usize = 120;
const MAX_BLOCKS: usize = 20;

pub(super) struct Model {
    pub counted: Counted,
    /// What each parameter does.
    pub carried: Vec<Carried>,
    /// The invariant tests that would leave the loop, each with the outcome that stays.
    pub exits: Vec<(Test, Values, bool)>,
}

/// A block under construction, in which no computation is made twice.
pub(super) struct Pass<'a> {
    pub body: &'a mut Body,
    pub block: Block,
    computed: FxHashMap<(Kind, Values, oedc_quads::Type), Value>,
}

struct Flattener<'a> {
    pass: Pass<'a>,
    cfg: &'a Cfg,
    the_loop: &'a Loop,
    copies: Copies,
    /// What each cell is known to hold.
    contents: Copies,
    /// The blocks that access each cell.
    accesses: FxHashMap<Value, Vec<Block>>,
    /// A store that nothing can have read yet.
    last_store: Option<Value>,
}

impl Model {
    pub(super) fn new(body: &mut Body, world: &World, cfg: &Cfg, the_loop: &Loop) -> Option<Model> {
        let mut counter = Counter::of(body, the_loop).filter(|counter| counter.step.abs() == 1)?;
        let insts = || the_loop.blocks.iter().flat_map(|&block| &body.blocks[block].insts).copied();
        let is_plain = |value| {
            body.can_speculate(value)
                || matches!(
                    plain_kind(body.kind(value)),
                    Kind::Load(_) | Kind::Store(_) | Kind::Check(_) | Kind::Intrinsic(_) | Kind::Convert
                )
        };
        if the_loop.blocks.len() > MAX_BLOCKS || the_loop.size(body) > MAX_LOOP_SIZE || !insts().all(is_plain)
        {
            return None;
        }
        let params = the_loop.blocks.iter().flat_map(|&block| &body.blocks[block].params).copied();
        let own: FxHashSet<_> = insts().chain(params).collect();
        let exits = invariant_exits(body, cfg, the_loop, &own).filter(|_| !own.contains(&counter.bound))?;
        let block = body.add_block_like(the_loop.header);
        let copies = body.blocks[the_loop.header]
            .params
            .iter()
            .copied()
            .zip(body.blocks[block].params.clone())
            .collect();
        let (computed, contents, accesses) = Default::default();
        let mut flattener = Flattener {
            pass: Pass { body, block, computed },
            cfg,
            the_loop,
            copies,
            contents,
            accesses,
            last_store: None,
        };
        for &block in &the_loop.blocks {
            flattener.block(block);
        }
        flattener.is_harmless(world).then_some(())?;
        counter.next = counter.next.iter().map(|&next| flattener.copy_of(next)).collect();
        let carried = classify(&mut flattener.pass, world, the_loop.entries[0], &mut counter)?;
        drop_unused(body, block, &counter.next);
        Some(Model { counted: Counted::new(body, the_loop, block, counter)?, carried, exits })
    }
}

/// Some functions of the library are single operations.
fn plain_kind(kind: Kind) -> Kind {
    match kind {
        Kind::Call(Callee::Library(Library::Abs | Library::Fabs)) => Kind::Intrinsic(Intrinsic::Abs),
        Kind::Call(Callee::Library(Library::Sqrt)) => Kind::Intrinsic(Intrinsic::Sqrt),
        Kind::Call(Callee::Library(Library::Ord | Library::Chr)) => Kind::Convert,
        _ => kind,
    }
}

/// Fails unless the counter's test is the only other way out, and there is no `switch`.
fn invariant_exits(
    body: &Body,
    cfg: &Cfg,
    the_loop: &Loop,
    own: &FxHashSet<Value>,
) -> Option<Vec<(Test, Values, bool)>> {
    let mut exits = Vec::new();
    for &block in the_loop.blocks.iter().filter(|block| !the_loop.latches.contains(block)) {
        let exit = &body.blocks[block].exit;
        match (exit.kind, exit.edges.iter().position(|edge| !the_loop.contains(cfg, edge.to))) {
            (ExitKind::Jump | ExitKind::Branch(Test::Compare(_) | Test::True), None) => {}
            (ExitKind::Branch(test), Some(leaving)) if !exit.args.iter().any(|arg| own.contains(arg)) => {
                exits.push((test, exit.args.clone(), leaving == 1))
            }
            _ => return None,
        }
    }
    Some(exits)
}

fn drop_unused(body: &mut Body, block: Block, next: &[Value]) {
    let (mut used, mut insts) =
        (FxHashSet::from_iter(next.iter().copied()), std::mem::take(&mut body.blocks[block].insts));
    for &value in insts.iter().rev() {
        if used.contains(&value) || matches!(body.kind(value), Kind::Store(_) | Kind::Check(_)) {
            used.extend(body.insts[value].args.iter().chain([&value]));
        }
    }
    insts.retain(|value| used.contains(value));
    body.blocks[block].insts = insts;
}

impl Pass<'_> {
    pub(super) fn compute(&mut self, kind: Kind, args: &[Value], ty: oedc_quads::Type) -> Value {
        let Pass { body, block, computed } = self;
        *computed.entry((kind, args.into(), ty)).or_insert_with(|| body.compute(*block, kind, args, ty))
    }
}

impl Flattener<'_> {
    fn copy_of(&self, value: Value) -> Value {
        self.copies.get(&value).copied().unwrap_or(value)
    }

    fn block(&mut self, block: Block) {
        let data = self.pass.body.blocks[block].clone();
        if let Some(from) = self.cfg.parent(block).filter(|_| block != self.the_loop.header) {
            for (position, &param) in data.params.iter().enumerate() {
                let passed = self.choose(
                    from,
                    block,
                    &mut FxHashMap::default(),
                    &|edge| Some(edge.args[position]),
                    None,
                );
                self.copies.insert(param, passed.expect("a block's dominator leads to it"));
            }
        }
        for value in data.insts {
            let inst = self.pass.body.insts[value].clone();
            let args: Values = inst.args.iter().map(|&arg| self.copy_of(arg)).collect();
            let copy = match (plain_kind(inst.kind), inst.ty) {
                (Kind::Load(region), _) => self.load(block, region, args[0]),
                (Kind::Store(region), _) => self.store(block, region, args[0], args[1]),
                (Kind::Select(test), _) => idioms::select(&mut self.pass, test, &args[2..], args[0], args[1]),
                (kind, Some(ty)) => self.pass.compute(kind, &args, ty),
                (check, None) => self.pass.body.append(self.pass.block, check, &args, None, inst.pos),
            };
            self.copies.insert(value, copy);
        }
    }

    /// Chooses, by the tests from `from` onward, among the edges into `target`. `missed` is for a pass that never
    /// gets there. With `None`, the answer does not matter.
    fn choose(
        &mut self,
        from: Block,
        target: Block,
        known: &mut FxHashMap<Block, Option<Value>>,
        entering: &dyn Fn(&Edge) -> Option<Value>,
        missed: Option<Value>,
    ) -> Option<Value> {
        if let Some(&value) = known.get(&from) {
            return value;
        }
        let exit = self.pass.body.blocks[from].exit.clone();
        let outcomes = exit.edges.iter().map(|edge| match edge.to {
            to if to == target => entering(edge).map(|value| self.copy_of(value)),
            to if !self.the_loop.contains(self.cfg, to) => None,
            to if self.cfg.rank(to) > self.cfg.rank(target) || to == self.the_loop.header => missed,
            to => self.choose(to, target, known, entering, missed),
        });
        let value = match (exit.kind, &outcomes.collect::<Vec<_>>()[..]) {
            (ExitKind::Branch(test), &[Some(then), Some(otherwise)]) => {
                let args: Values = exit.args.iter().map(|&arg| self.copy_of(arg)).collect();
                Some(idioms::select(&mut self.pass, test, &args, then, otherwise))
            }
            (_, outcomes) => outcomes.iter().flatten().next().copied(),
        };
        *known.entry(from).or_insert(value)
    }

    fn load(&mut self, block: Block, region: Region, address: Value) -> Value {
        self.accesses.entry(address).or_default().push(block);
        if !self.contents.contains_key(&address) {
            self.last_store = None;
        }
        self.contents_of(region, address)
    }

    fn contents_of(&mut self, region: Region, address: Value) -> Value {
        let Pass { body, block, .. } = &mut self.pass;
        *self.contents.entry(address).or_insert_with(|| {
            body.compute(*block, Kind::Load(region), &[address], body.ty(address).pointee())
        })
    }

    /// A pass that would not have stored writes back what the cell holds.
    fn store(&mut self, block: Block, region: Region, address: Value, mut stored: Value) -> Value {
        self.accesses.entry(address).or_default().push(block);
        if !self.the_loop.always_runs(self.cfg, block) {
            let old = self.contents_of(region, address);
            let mut dominators = std::iter::successors(Some(block), |&block| self.cfg.parent(block));
            let from = dominators
                .find(|&block| self.the_loop.always_runs(self.cfg, block))
                .expect("the header always runs");
            stored = self
                .choose(from, block, &mut FxHashMap::default(), &|_| Some(stored), Some(old))
                .expect("it leads there");
        }
        let Pass { body, block: model, .. } = &mut self.pass;
        if let Some(overwritten) = self.last_store.filter(|&last| body.arg(last, 0) == address) {
            body.blocks[*model].insts.retain(|&value| value != overwritten);
        }
        self.contents.retain(|&other, _| !body.may_alias(other, address));
        self.contents.insert(address, stored);
        *self.last_store.insert(body.append(
            *model,
            Kind::Store(region),
            &[address, stored],
            None,
            body.start,
        ))
    }

    /// Whether every pass accessed each cell that the model does, and no other thread can see a needless store.
    fn is_harmless(&self, world: &World) -> bool {
        let (body, the_loop) = (&*self.pass.body, self.the_loop);
        let is_always_accessed = |accessors: &Vec<Block>| {
            // The blocks that a pass can get to the end of without an access.
            let mut avoiding = Vec::new();
            for &block in the_loop.blocks.iter().filter(|block| !accessors.contains(block)) {
                if block == the_loop.header
                    || self.cfg.preds(block).iter().any(|(pred, _)| avoiding.contains(pred))
                {
                    avoiding.push(block);
                }
            }
            !avoiding.contains(&the_loop.latches[0])
        };
        let has_store = |&block: &Block| {
            body.blocks[block].insts.iter().any(|&value| matches!(body.kind(value), Kind::Store(_)))
        };
        let mut sometimes = the_loop.blocks.iter().filter(|&&block| !the_loop.always_runs(self.cfg, block));
        self.accesses.values().all(is_always_accessed)
            && !(world.program.threads.is_some() && sometimes.any(has_store))
    }
}
