//! Natural loops. An edge to a block that dominates its source is a back edge; that block is a header, and
//! the loop is all that reaches the back edge without passing the header.
//!
//! ```text
//! entry → header → body → latch → exit
//!            ↑──────────────┘
//! ```
//!
//! - **Needs** a reducible graph, in which every cycle is entered at its header.

use std::ops::BitOrAssign;

use cranelift_entity::SecondaryMap;

use super::body::{Block, Body, Edge, Exit};
use super::cfg::Cfg;

/// A loop lists the blocks of those inside it, which in a deep nest would take quadratic room and time. So only
/// this many levels, from the innermost out, are listed and improved. Nearly all the work is done there.
const MAX_HEIGHT: usize = 12;

pub(crate) struct Loop {
    pub header: Block,
    /// In the order of the [`Cfg`], with the blocks of inner loops.
    pub blocks: Vec<Block>,
    /// The blocks that jump back to the header.
    pub latches: Vec<Block>,
    /// The blocks outside that jump to the header.
    pub entries: Vec<Block>,
    pub is_innermost: bool,
}

pub(crate) struct Loops {
    /// Those that are at most [`MAX_HEIGHT`] high. Inner loops come before those around them.
    pub all: Vec<Loop>,
    /// The header of the innermost loop that each block is in.
    innermost: SecondaryMap<Block, Option<Block>>,
    /// For a header, that of the next loop out.
    parents: SecondaryMap<Block, Option<Block>>,
}

/// Finds loops from the inside out. To the loop around it, a finished loop counts as just its header.
struct Finder<'a> {
    cfg: &'a Cfg,
    loops: Loops,
    /// Leads from a block towards the header of the outermost finished loop that holds it.
    outward: SecondaryMap<Block, Option<Block>>,
    /// For a header: the levels of loops from its own down, and its index in `all`.
    listed: SecondaryMap<Block, Option<(usize, usize)>>,
}

impl Finder<'_> {
    fn outermost(&mut self, mut block: Block) -> Block {
        while let Some(next) = self.outward[block] {
            // Halving the path keeps the searches short.
            self.outward[block] = self.outward[next].or(Some(next));
            block = next;
        }
        block
    }

    /// Walks back from the latches. Gives the loop's own blocks, and the headers of the loops directly inside.
    fn gather(&mut self, header: Block, latches: &[Block]) -> (Vec<Block>, Vec<Block>) {
        let (mut own, mut inner, mut pending) = (vec![header], Vec::new(), latches.to_vec());
        self.loops.innermost[header] = Some(header);
        while let Some(block) = pending.pop() {
            let block = self.outermost(block);
            if block == header {
                continue;
            }
            if self.loops.innermost[block].is_some() {
                self.loops.parents[block] = Some(header);
                inner.push(block);
            } else {
                self.loops.innermost[block] = Some(header);
                own.push(block);
            }
            self.outward[block] = Some(header);
            pending.extend(self.cfg.preds(block).iter().map(|&(pred, _)| pred));
        }
        (own, inner)
    }

    fn add(&mut self, header: Block) {
        let cfg = self.cfg;
        let preds = cfg.preds(header).iter().map(|&(pred, _)| pred);
        let (latches, entries): (Vec<_>, Vec<_>) = preds.partition(|&pred| cfg.dominates(header, pred));
        let (mut blocks, inner) = self.gather(header, &latches);
        let mut height = 1;
        for &inner in &inner {
            let Some((below, index)) = self.listed[inner].filter(|&(below, _)| below < MAX_HEIGHT) else {
                return;
            };
            height = height.max(below + 1);
            blocks.extend(&self.loops.all[index].blocks);
        }
        blocks.sort_by_key(|&block| cfg.rank(block));
        self.listed[header] = Some((height, self.loops.all.len()));
        self.loops.all.push(Loop { header, blocks, latches, entries, is_innermost: inner.is_empty() });
    }
}

impl Loops {
    pub(crate) fn new(cfg: &Cfg) -> Loops {
        let (innermost, parents, outward, listed) = Default::default();
        let mut finder =
            Finder { cfg, loops: Loops { all: Vec::new(), innermost, parents }, outward, listed };
        cfg.order
            .iter()
            .rev()
            .filter(|&&block| cfg.is_loop_header(block))
            .for_each(|&header| finder.add(header));
        finder.loops
    }

    /// Also gives each loop a preheader: a single entry, which goes nowhere else.
    pub(crate) fn with_preheaders(body: &mut Body) -> (Cfg, Loops) {
        let (cfg, before) = (Cfg::new(body), body.blocks.len());
        for &header in cfg.order.iter().filter(|&&block| cfg.is_loop_header(block)) {
            let entries: Vec<_> =
                cfg.preds(header).iter().filter(|&&(pred, _)| !cfg.dominates(header, pred)).collect();
            let (preheader, args) = match entries[..] {
                [&(only, _)] if body.blocks[only].exit.edges.len() == 1 => continue,
                // The first values stay in sight, as a count of the passes needs them to be.
                [&(only, index)] => {
                    (body.add_block(), std::mem::take(&mut body.blocks[only].exit.edges[index].args))
                }
                _ => {
                    let preheader = body.add_block_like(header);
                    (preheader, body.blocks[preheader].params.clone())
                }
            };
            body.blocks[preheader].exit =
                Exit::jump(Edge { to: header, args }, body.blocks[entries[0].0].exit.pos);
            entries.into_iter().for_each(|&(pred, index)| body.blocks[pred].exit.edges[index].to = preheader);
        }
        let cfg = if body.blocks.len() == before { cfg } else { Cfg::new(body) };
        let loops = Loops::new(&cfg);
        (cfg, loops)
    }

    /// The header of the innermost loop that a block is in.
    pub(crate) fn innermost(&self, block: Block) -> Option<Block> {
        self.innermost[block]
    }

    /// For the header of each loop, of any height, the union of something over all its blocks.
    pub(crate) fn unions<T: Copy + Default + BitOrAssign>(
        &self,
        cfg: &Cfg,
        of: impl Fn(Block) -> T,
    ) -> SecondaryMap<Block, T> {
        let mut unions = SecondaryMap::<Block, T>::new();
        // A header comes before all of its loop, so going backwards its union is complete when it is reached.
        for &block in cfg.order.iter().rev() {
            let Some(header) = self.innermost[block] else { continue };
            unions[header] |= of(block);
            if let Some(parent) = self.parents[block] {
                let whole = unions[block];
                unions[parent] |= whole;
            }
        }
        unions
    }
}

impl Loop {
    pub(crate) fn contains(&self, cfg: &Cfg, block: Block) -> bool {
        self.blocks.binary_search_by_key(&cfg.rank(block), |&block| cfg.rank(block)).is_ok()
    }

    pub(crate) fn can_leave_from(&self, cfg: &Cfg, body: &Body, block: Block) -> bool {
        body.blocks[block].exit.edges.iter().any(|edge| !self.contains(cfg, edge.to))
    }

    /// Whether the block runs in every pass that is followed by another.
    pub(crate) fn always_runs(&self, cfg: &Cfg, block: Block) -> bool {
        self.latches.iter().all(|&latch| cfg.dominates(block, latch))
    }

    pub(crate) fn size(&self, body: &Body) -> usize {
        self.blocks.iter().map(|&block| body.block_size(block)).sum()
    }

    /// Points the edges that enter the loop at another block.
    pub(crate) fn redirect_entries(&self, body: &mut Body, to: Block) {
        for &entry in &self.entries {
            body.blocks[entry]
                .exit
                .edges
                .iter_mut()
                .filter(|edge| edge.to == self.header)
                .for_each(|edge| edge.to = to);
        }
    }
}
