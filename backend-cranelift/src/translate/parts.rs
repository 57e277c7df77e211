//! A function that is [split](crate::split): its parts, and the loop that calls them.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Signature, StackSlotData, StackSlotKind, Value, types};
use cranelift_frontend::Switch;
use oedc_quads::{Fault, FuncId, Label};
use oedc_runtime::abi::STACK_SIZE;

use super::calls::signature;
use super::{Translator, WORD};
use crate::image::Symbol;
use crate::split::{PART_SIZE, Split};

/// The memory that the parts of a function share.
#[derive(Clone, Copy)]
pub(super) struct SharedFrame<'a> {
    pub(super) split: &'a Split,
    pub(super) base: Value,
}

impl<'a> Translator<'a> {
    /// A part takes the frame and the index of the quad to start at.
    fn part_signature(&self) -> Signature {
        signature(self.unit, [WORD, WORD], Some(WORD))
    }

    pub(super) fn call_parts(&mut self, id: FuncId, split: &'a Split) {
        let (function, arguments) = (self.function, self.begin(self.signature_of(self.function)));
        if split.frame_size > STACK_SIZE as u64 {
            return self.fail(Fault::StackOverflow, function.start);
        }
        let slot = StackSlotData::new(StackSlotKind::ExplicitSlot, split.frame_size as u32, 4);
        let slot = self.builder.create_sized_stack_slot(slot);
        let base = self.builder.ins().stack_addr(WORD, slot, 0);
        self.shared = Some(SharedFrame { split, base });
        self.receive(arguments);

        let (head, choice, end) =
            (self.builder.create_block(), self.builder.create_block(), self.builder.create_block());
        let (first, next) = (self.word(0), self.builder.append_block_param(head, WORD));
        self.jump(head, &[first.into()]);
        self.open(head);
        let is_over = self.builder.ins().icmp_imm_u(IntCC::Equal, next, function.quads.len() as i64);
        self.builder.ins().brif(is_over, end, &[], choice, &[]);

        self.open(choice);
        let blocks: Vec<_> = split.parts().map(|_| self.builder.create_block()).collect();
        let mut switch = Switch::new();
        blocks.iter().enumerate().for_each(|(part, &block)| switch.set_entry(part as u128, block));
        let part = self.builder.ins().ushr_imm_u(next, i64::from(PART_SIZE.ilog2()));
        switch.emit(&mut self.builder, part, end);
        for (part, block) in split.parts().zip(blocks) {
            self.open(block);
            let callee = self.callee(Symbol::Part(id, part), Self::part_signature);
            let next = self.call_direct(callee, &[base, next]).expect("it has a result");
            self.jump(head, &[next.into()]);
        }

        self.open(end);
        self.return_results();
        self.builder.seal_all_blocks();
    }

    pub(super) fn part(&mut self, split: &'a Split, part: u32) {
        let arguments = self.begin(self.part_signature());
        self.shared = Some(SharedFrame { split, base: arguments[0] });
        let (quads, entries) = (split.quads_of(part), &split.entries[part as usize]);
        let jumps = quads.clone().filter(|index| !split.tables.contains_key(index));
        let mut targets: Vec<Label> =
            jumps.flat_map(|index| self.function.quads[index].op.targets()).collect();
        self.count_jumps(targets.iter().chain(entries).copied());

        let (mut switch, start) = (Switch::new(), self.builder.create_block());
        entries
            .iter()
            .for_each(|&label| switch.set_entry(split.label_indices[label] as u128, self.block_of(label)));
        switch.emit(&mut self.builder, arguments[1], start);
        entries.iter().for_each(|&label| self.note_arrival(label));
        self.enter(start);
        self.quads(quads.clone());
        if self.is_open {
            self.go_on_at(quads.end);
        }

        targets.retain(|&label| !quads.contains(&split.label_indices[label]));
        targets.sort_unstable();
        targets.dedup();
        for label in targets {
            let block = self.block_of(label);
            self.enter(block);
            self.go_on_at(split.label_indices[label]);
        }
    }

    /// A `Switch` whose table is data: leaves the part for the quad that the entry names.
    pub(super) fn switch_by_data(&mut self, index: Value, table: i64, length: usize, default: usize) {
        let index = self.resize_signed(index, WORD);
        let is_outside =
            self.builder.ins().icmp_imm_u(IntCC::UnsignedGreaterThanOrEqual, index, length as i64);
        let (outside, inside) = (self.builder.create_block(), self.builder.create_block());
        self.close();
        self.builder.ins().brif(is_outside, outside, &[], inside, &[]);
        self.enter(outside);
        self.go_on_at(default);
        self.enter(inside);
        let next = self.look_up(types::I32, table, index);
        let next = self.resize_unsigned(next, WORD);
        self.close();
        self.builder.ins().return_(&[next]);
    }

    /// Leaves a part.
    pub(super) fn go_on_at(&mut self, index: usize) {
        let index = self.word(index as i64);
        self.close();
        self.builder.ins().return_(&[index]);
    }
}
