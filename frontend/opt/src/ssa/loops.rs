//! Natural loops. An edge to a block that dominates its source is a back edge; that block is a header, and
//! the loop is all that reaches the back edge without passing the header.
//!
//! ```text
//! entry → header → body → latch → exit
//!            ↑──────────────┘
//! ```
//!
//! - **Needs** a reducible graph, in which every cycle is entered at its header.

use cranelift_entity::SecondaryMap;

use super::body::{Block, Body, Edge, Exit, table};
use super::cfg::Cfg;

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
    /// Inner loops come before those around them.
    pub all: Vec<Loop>,
    innermost: SecondaryMap<Block, Option<u32>>,
}

impl Loops {
    pub(crate) fn new(cfg: &Cfg) -> Loops {
        let mut loops = Loops { all: Vec::new(), innermost: table(cfg.order.len()) };
        let mut last_seen_by: SecondaryMap<Block, Option<Block>> = table(cfg.order.len());
        for &header in cfg.order.iter().rev().filter(|&&block| cfg.is_loop_header(block)) {
            let preds = |block| cfg.preds(block).iter().map(|&(pred, _)| pred);
            let (latches, entries): (Vec<_>, Vec<_>) =
                preds(header).partition(|&pred| cfg.dominates(header, pred));
            let (mut blocks, mut pending) = (vec![header], latches.clone());
            last_seen_by[header] = Some(header);
            while let Some(block) = pending.pop() {
                if last_seen_by[block].replace(header) != Some(header) {
                    blocks.push(block);
                    pending.extend(preds(block));
                }
            }
            blocks.sort_by_key(|&block| cfg.rank(block));
            let is_innermost = blocks.iter().all(|&block| loops.innermost[block].is_none());
            for &block in &blocks {
                loops.innermost[block].get_or_insert(loops.all.len() as u32);
            }
            loops.all.push(Loop { header, blocks, latches, entries, is_innermost });
        }
        loops
    }

    /// Also gives each loop a preheader: a single entry, which goes nowhere else.
    pub(crate) fn with_preheaders(body: &mut Body) -> (Cfg, Loops) {
        let (cfg, before) = (Cfg::new(body), body.blocks.len());
        for &header in cfg.order.iter().filter(|&&block| cfg.is_loop_header(block)) {
            let entries: Vec<_> =
                cfg.preds(header).iter().filter(|&&(pred, _)| !cfg.dominates(header, pred)).collect();
            if !matches!(entries[..], [&(only, _)] if body.blocks[only].exit.edges.len() == 1) {
                let preheader = body.add_block_like(header);
                let edge = Edge::new(header, &body.blocks[preheader].params);
                body.blocks[preheader].exit = Exit::jump(edge, body.blocks[entries[0].0].exit.pos);
                entries
                    .into_iter()
                    .for_each(|&(pred, index)| body.blocks[pred].exit.edges[index].to = preheader);
            }
        }
        let cfg = if body.blocks.len() == before { cfg } else { Cfg::new(body) };
        let loops = Loops::new(&cfg);
        (cfg, loops)
    }

    pub(crate) fn innermost(&self, block: Block) -> Option<&Loop> {
        self.innermost[block].map(|index| &self.all[index as usize])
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
