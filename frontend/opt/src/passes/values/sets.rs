//! Joins a chain of tests of one number against constants into a single test, so that there is one branch to
//! predict, or none once it has become a select.
//!
//! ```text
//! c >= '0' && c <= '9'                     →    c - '0' <= 9, as if they had no sign
//! c == 'a' || c == 'e' || c == 'i'         →    (0b100010001 >>> min(c - 'a', 63) & 1) != 0
//! ```
//!
//! - **Needs** a back end with selects, and to come after the passes that learn from the separate tests.
//! - **Wrapping.** The quads compare only with a sign. Adding the least `int` to both sides gives the other order.
//! - **Validity** does not arise: the blocks that it skips are empty. **Frame.** A few values, which die at once.

use oedc_quads::{BinaryOp, Comparison, Const, Intrinsic, Type};

use crate::analysis::range::Range;
use crate::analysis::world::World;
use crate::passes::tidy::clean_up;
use crate::ssa::{Block, BlockData, Body, Cfg, Edge, Exit, ExitKind, Kind, Test, Value};

const MAX_TESTS: usize = 12;
/// The bits of a `long`, but for one that answers for every number outside.
const MAX_SPAN: i64 = 63;

/// Where the tests from one block on send each number.
struct Chain {
    blocks: Vec<Block>,
    outcomes: Vec<(Range, Edge)>,
}

pub(crate) fn join_tests(body: &mut Body, world: &World) -> bool {
    let continues = |data: &BlockData| {
        data.insts.is_empty() && data.params.is_empty() && tested(body, &data.exit).is_some()
    };
    if !body.blocks.values().any(continues) {
        return false;
    }
    let (cfg, mut is_joined, mut changed) = (Cfg::new(body), body.per_block::<bool>(), false);
    for &block in &cfg.order {
        let Some(number) = tested(body, &body.blocks[block].exit).filter(|_| !is_joined[block]) else {
            continue;
        };
        // A longer chain may lead to a third place, where a shorter one does not.
        let mut chains: Vec<_> = (2..=MAX_TESTS)
            .map_while(|length| Chain::new(body, world, &cfg, block, number, length))
            .collect();
        while let Some(chain) = chains.pop() {
            if chain.join(body, world, number).is_some() {
                chain.blocks.iter().for_each(|&block| is_joined[block] = true);
                changed = true;
                break;
            }
        }
    }
    if changed {
        clean_up(body, world);
    }
    changed
}

/// The `int` or `char` that an exit compares with a constant.
fn tested(body: &Body, exit: &Exit) -> Option<Value> {
    let ExitKind::Branch(Test::Compare(_)) = exit.kind else { return None };
    body.as_whole(exit.args[1])
        .map(|_| exit.args[0])
        .filter(|&number| [Type::INT, Type::CHAR].contains(&body.ty(number)))
}

impl Chain {
    /// Takes in blocks that do nothing but test the number, and that only the chain leads to.
    fn new(
        body: &Body,
        world: &World,
        cfg: &Cfg,
        first: Block,
        number: Value,
        length: usize,
    ) -> Option<Chain> {
        let mut chain = Chain {
            blocks: Vec::new(),
            outcomes: vec![(Range::of_type(body.ty(number), world.bits()), Edge::new(first, &[]))],
        };
        chain.pass_through(body, first);
        while chain.blocks.len() < length {
            let next = chain.outcomes.iter().map(|(_, edge)| edge.to).find(|&block| {
                let data = &body.blocks[block];
                data.insts.is_empty()
                    && data.params.is_empty()
                    && tested(body, &data.exit) == Some(number)
                    && !chain.blocks.contains(&block)
                    && cfg.preds(block).iter().all(|(pred, _)| chain.blocks.contains(pred))
            })?;
            chain.pass_through(body, next);
        }
        Some(chain)
    }

    fn pass_through(&mut self, body: &Body, block: Block) {
        let exit = &body.blocks[block].exit;
        let (ExitKind::Branch(Test::Compare(comparison)), Some(constant)) =
            (exit.kind, body.as_whole(exit.args[1]))
        else {
            unreachable!("a chain has only tests against constants")
        };
        for (range, _) in self.outcomes.extract_if(.., |(_, edge)| edge.to == block).collect::<Vec<_>>() {
            for side in [Comparison::Less, Comparison::Equal, Comparison::Greater] {
                let part = range.given(side, Range::new(constant, constant));
                let edge = &exit.edges[usize::from(!comparison.holds(Some(part.low.cmp(&constant))))];
                self.outcomes.extend((!part.is_empty()).then(|| (part, edge.clone())));
            }
        }
        self.blocks.push(block);
    }

    /// Fails unless there are just two ways on, and few numbers or one run of them take the one.
    fn join(&self, body: &mut Body, world: &World, number: Value) -> Option<()> {
        let (_, outer) = self.outcomes.iter().min_by_key(|(range, _)| range.low)?;
        let inside: Vec<_> = self.outcomes.iter().filter(|(_, edge)| edge != outer).collect();
        let inner = inside
            .first()
            .map(|(_, edge)| edge)
            .filter(|&inner| inside.iter().all(|(_, edge)| edge == inner))?;
        let span = inside.iter().fold(Range::EMPTY, |span, &&(range, _)| span.join(range));
        let is_run = self.outcomes.iter().all(|(range, edge)| edge == inner || range.meet(span).is_empty());
        let (block, bits, width) = (self.blocks[0], world.bits(), span.high.checked_sub(span.low)?);
        if !(is_run || self.blocks.len() > 2 && width < MAX_SPAN) {
            return None;
        }
        let number = body.convert(block, number, Type::INT);
        let shifted = body.add_int(block, number, bits.wrap(bits.min().wrapping_sub(span.low)));
        let (comparison, args) = if is_run {
            (Comparison::LessOrEqual, [shifted, body.constant(Const::Int(bits.min() + width))])
        } else {
            let members = inside
                .iter()
                .flat_map(|(range, _)| range.low..=range.high)
                .fold(0, |set, member| set | 1 << (member - span.low));
            let [most, members, zero] =
                [Const::Int(bits.min() + MAX_SPAN), Const::Long(members), Const::Long(0)]
                    .map(|it| body.constant(it));
            // The shift takes its count modulo 64, which drops the least `int` again.
            let position = body.compute(block, Kind::Intrinsic(Intrinsic::Min), &[shifted, most], Type::INT);
            let position = body.compute(block, Kind::Convert, &[position], Type::LONG);
            let bits = body.binary(block, BinaryOp::ShiftRightUnsigned, members, position);
            (Comparison::NotEqual, [body.binary_with(block, BinaryOp::And, bits, 1), zero])
        };
        let pos = body.blocks[block].exit.pos;
        body.blocks[block].exit = Exit::new(
            ExitKind::Branch(Test::Compare(comparison)),
            &args,
            [inner.clone(), outer.clone()],
            pos,
        );
        Some(())
    }
}
