//! Blocks and the jumps between them.

use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::{Block, BlockArg, InstBuilder, InstructionData, JumpTableData, Value, types};
use oedc_quads::{Condition, Label, Operand};

use super::parts::SharedFrame;
use super::recent::Recent;
use super::{Translator, WORD};

/// Cranelift takes time in the square of a jump table's length, when it is asked where the blocks start.
const LONGEST_TABLE: usize = 1 << 10;

/// A label's block. It is sealed as soon as all its predecessors are known, which spares SSA
/// construction from making parameters only to remove them.
#[derive(Clone, Copy)]
pub(super) struct Destination {
    block: Option<Block>,
    /// The jumps to it that are still to come, and the label itself.
    awaited: u32,
    /// What was at hand at the jump, if just one leads here.
    recent: Option<Recent>,
}

impl Translator<'_> {
    fn destination(&mut self, label: Label) -> &mut Destination {
        self.labels.entry(label).or_insert(Destination { block: None, awaited: 1, recent: None })
    }

    pub(super) fn count_jumps(&mut self, targets: impl Iterator<Item = Label>) {
        targets.for_each(|label| self.destination(label).awaited += 1);
    }

    pub(super) fn block_of(&mut self, label: Label) -> Block {
        let block = self.destination(label).block.unwrap_or_else(|| self.builder.create_block());
        *self.destination(label).block.insert(block)
    }

    pub(super) fn note_arrival(&mut self, label: Label) {
        self.destination(label).awaited -= 1;
        if self.destination(label).awaited == 0 {
            let block = self.block_of(label);
            self.builder.seal_block(block);
        }
    }

    /// Goes on in a block whose predecessors are all known.
    pub(super) fn enter(&mut self, block: Block) {
        self.builder.seal_block(block);
        self.open(block);
    }

    pub(super) fn enter_unreachable(&mut self) {
        let block = self.builder.create_block();
        self.enter(block);
    }

    pub(super) fn open(&mut self, block: Block) {
        self.builder.switch_to_block(block);
        self.is_open = true;
        self.recent = Default::default();
    }

    /// Has the block in hand laid out after all the others, unless the function starts with it.
    pub(super) fn mark_cold(&mut self) {
        let entry = self.builder.func.layout.entry_block();
        if let Some(block) = self.builder.current_block().filter(|&block| entry.is_some_and(|it| it != block))
        {
            self.builder.set_cold_block(block);
        }
    }

    pub(super) fn cold_block(&mut self) -> Block {
        let block = self.builder.create_block();
        self.builder.set_cold_block(block);
        block
    }

    /// Comes before the last instruction of every block.
    pub(super) fn close(&mut self) {
        self.settle_check();
        self.is_open = false;
    }

    pub(super) fn jump(&mut self, block: Block, arguments: &[BlockArg]) {
        self.close();
        self.builder.ins().jump(block, arguments);
    }

    /// Goes to `block` if `value` is not zero, and otherwise on. Cranelift lays a branch's second
    /// successor out first, so the code keeps the order of the quads.
    fn exit_if(&mut self, value: Value, block: Block) {
        let next = self.builder.create_block();
        self.close();
        self.builder.ins().brif(value, block, &[], next, &[]);
        let still_valid = self.recent;
        self.enter(next);
        self.recent = still_valid;
    }

    /// Goes to `block` if `value` is zero, and otherwise on.
    fn exit_unless(&mut self, value: Value, block: Block) {
        let is_zero = match self.definition(value) {
            Some(InstructionData::IntCompare { cond, args: [left, right], .. }) => {
                self.builder.ins().icmp(cond.complement(), left, right)
            }
            _ => self.builder.ins().icmp_imm_u(IntCC::Equal, value, 0),
        };
        self.exit_if(is_zero, block);
    }

    /// Runs `then` if `value` is not zero.
    pub(super) fn when(&mut self, value: Value, then: impl FnOnce(&mut Self)) {
        let after = self.builder.create_block();
        self.exit_unless(value, after);
        then(self);
        self.jump(after, &[]);
        self.enter(after);
    }

    /// `holds ? usual : rare`, with the rare case out of line.
    pub(super) fn usually(
        &mut self,
        holds: Value,
        usual: impl FnOnce(&mut Self) -> Value,
        rare: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let (cold, after) = (self.cold_block(), self.builder.create_block());
        self.exit_unless(holds, cold);
        let value = usual(self);
        let result = self.builder.append_block_param(after, self.type_of(value));
        self.jump(after, &[value.into()]);
        self.enter(cold);
        let value = rare(self);
        self.jump(after, &[value.into()]);
        self.enter(after);
        result
    }

    pub(super) fn label(&mut self, label: Label) {
        let Destination { block, awaited, recent } = *self.destination(label);
        if self.is_open && block.is_none() && awaited == 1 {
            return;
        }
        let (block, recent) = (self.block_of(label), recent.filter(|_| !self.is_open));
        if self.is_open {
            self.jump(block, &[]);
        }
        self.note_arrival(label);
        self.open(block);
        self.recent = recent.unwrap_or_default();
    }

    pub(super) fn jump_to(&mut self, label: Label) {
        let block = self.block_of(label);
        self.jump(block, &[]);
        self.note_arrival(label);
    }

    pub(super) fn branch_to(&mut self, condition: Condition, label: Label) {
        let is_only_jump = matches!(self.destination(label), Destination { block: None, awaited: 2, .. });
        let block = self.block_of(label);
        let branch = |t: &mut Self, holds| {
            t.exit_if(holds, block);
            t.destination(label).recent = is_only_jump.then_some(t.recent);
        };
        if let Condition::InstanceOf(object, of) = condition {
            self.unless_nil(object, |t, _, class| {
                let holds = t.is_instance(class, of);
                branch(t, holds);
            });
        } else {
            let holds = self.test(condition);
            branch(self, holds);
        }
        self.note_arrival(label);
    }

    /// Not zero if the condition holds.
    pub(super) fn test(&mut self, condition: Condition) -> Value {
        match condition {
            Condition::Compare(comparison, left, right) => self.compare(comparison, left, right),
            Condition::True(operand) => self.read(operand),
            Condition::InstanceOf(object, of) => self.is_instance_or_nil(object, of),
        }
    }

    pub(super) fn switch(&mut self, index: Operand, targets: &[Label], default: Label) {
        let index = self.read(index);
        if let Some(SharedFrame { split, .. }) = self.shared
            && let Some(&table) = split.tables.get(&self.index)
        {
            return self.switch_by_data(index, table, targets.len(), split.label_indices[default]);
        }
        let otherwise = self.block_of(default);
        if self.int == WORD {
            let fits = self.builder.ins().icmp_imm_u(IntCC::UnsignedLessThan, index, targets.len() as i64);
            self.exit_unless(fits, otherwise);
        }
        let index = self.resize_signed(index, types::I32);
        let blocks: Vec<_> = targets.iter().map(|&label| self.block_of(label)).collect();
        self.jump_by_table(index, &blocks, otherwise);
        targets.iter().chain([&default]).for_each(|&label| self.note_arrival(label));
    }

    /// A long table becomes a table of tables, which the high and the low bits of the index choose from.
    fn jump_by_table(&mut self, index: Value, blocks: &[Block], otherwise: Block) {
        if blocks.len() > LONGEST_TABLE {
            let pages: Vec<_> = blocks.chunks(LONGEST_TABLE).map(|_| self.builder.create_block()).collect();
            let high = self.builder.ins().ushr_imm_u(index, i64::from(LONGEST_TABLE.ilog2()));
            let low = self.builder.ins().band_imm_u(index, LONGEST_TABLE as i64 - 1);
            self.jump_by_table(high, &pages, otherwise);
            for (page, blocks) in pages.into_iter().zip(blocks.chunks(LONGEST_TABLE)) {
                self.enter(page);
                self.jump_by_table(low, blocks, otherwise);
            }
            return;
        }
        let graph = &mut self.builder.func.dfg;
        let calls: Vec<_> =
            [otherwise].iter().chain(blocks).map(|&block| graph.block_call(block, &[])).collect();
        let table = self.builder.create_jump_table(JumpTableData::new(calls[0], &calls[1..]));
        self.close();
        self.builder.ins().br_table(index, table);
    }

    pub(super) fn leave(&mut self) {
        if self.shared.is_some() {
            return self.go_on_at(self.function.quads.len());
        }
        self.return_results();
    }
}
