//! Copying blocks, for inlining, threading, rotation and peeling. A copy defines values of its own, so a use
//! beyond it has two definitions to choose from. `isolate` sends such uses through a variable beforehand, and
//! `promote` makes that a parameter afterwards.
//!
//! ```text
//! a: x = …  →  b: use x        isolate:  a: x = …; store v, x  →  b: use (load v)
//! ```

use rustc_hash::FxHashMap;

use super::body::{Block, Body, Kind, Value};

impl Body {
    /// Copies blocks of this function, or all that matter of another, and gives the copies in order.
    pub(crate) fn copy_blocks(&mut self, source: Option<&Body>, blocks: &[Block]) -> Vec<Block> {
        let (mut values, mut targets) = (FxHashMap::default(), FxHashMap::default());
        values
            .reserve(blocks.iter().map(|&block| 2 + source.unwrap_or(self).blocks[block].insts.len()).sum());
        targets.reserve(blocks.len());
        let mut copies = Vec::with_capacity(blocks.len());
        for &block in blocks {
            let mut data = source.unwrap_or(self).blocks[block].clone();
            for value in data.params.iter_mut().chain(&mut data.insts) {
                let copy = self.insts.push(source.unwrap_or(self).insts[*value].clone());
                values.insert(std::mem::replace(value, copy), copy);
            }
            copies.push(*targets.entry(block).or_insert(self.blocks.push(data)));
        }
        let mut translate = |body: &mut Body, value: Value| match source {
            None => values.get(&value).copied().unwrap_or(value),
            Some(source) => *values.entry(value).or_insert_with(|| match source.kind(value) {
                Kind::SlotAddress(slot) => {
                    body.add_slot(&source.slots[slot].name, source.slots[slot].storage)
                }
                kind => body.floating(kind, source.ty(value)),
            }),
        };
        for &copy in &copies {
            for index in 0..self.blocks[copy].insts.len() {
                let value = self.blocks[copy].insts[index];
                let mut args = std::mem::take(&mut self.insts[value].args);
                args.iter_mut().for_each(|arg| *arg = translate(self, *arg));
                self.insts[value].args = args;
            }
            let mut exit = self.take_exit(copy);
            exit.uses_mut().for_each(|value| *value = translate(self, *value));
            exit.edges
                .iter_mut()
                .for_each(|edge| edge.to = targets.get(&edge.to).copied().unwrap_or(edge.to));
            self.blocks[copy].exit = exit;
        }
        copies
    }

    /// Computes in its preheader what a pure value is in the first pass of a loop of one block.
    pub(crate) fn in_first_pass(&mut self, preheader: Block, block: Block, value: Value) -> Value {
        if let Some(position) = self.blocks[block].params.iter().position(|&param| param == value) {
            return self.blocks[preheader].exit.edges[0].args[position];
        } else if !self.blocks[block].insts.contains(&value) {
            return value;
        }
        let mut args = self.insts[value].args.clone();
        args.iter_mut().for_each(|arg| *arg = self.in_first_pass(preheader, block, *arg));
        self.compute(preheader, self.kind(value), &args, self.ty(value))
    }

    /// Prepares disjoint groups of blocks for copying: what a group defines and others use now goes
    /// through a variable, so that a use finds whichever copy ran. `promote` must follow.
    pub(crate) fn isolate<'a>(&mut self, groups: impl Iterator<Item = &'a [Block]>) {
        let (mut group_of, mut home) = (self.per_block::<u32>(), self.per_value::<u32>());
        for (group, blocks) in (1..).zip(groups) {
            for &block in blocks {
                group_of[block] = group;
                self.blocks[block]
                    .params
                    .iter()
                    .chain(&self.blocks[block].insts)
                    .for_each(|&value| home[value] = group);
            }
        }
        // These are noted first, since the walk below sends a field's own argument through a variable too.
        let fields = self.placed().filter(|&value| matches!(self.kind(value), Kind::FieldAddress(_)));
        let objects: FxHashMap<Value, Value> =
            fields.filter(|&field| home[field] != 0).map(|field| (field, self.arg(field, 0))).collect();
        let mut variables: FxHashMap<Value, Value> = FxHashMap::default();
        for block in self.blocks.keys() {
            let mut insts = Vec::new();
            let mut route = |body: &mut Body, value: Value, insts: &mut Vec<Value>| {
                // The address of a field is made afresh, so that it never hides in a block parameter.
                let is_foreign = |value: Value| home[value] != 0 && home[value] != group_of[block];
                let is_field = is_foreign(value) && matches!(body.kind(value), Kind::FieldAddress(_));
                let mut routed = if is_field { objects[&value] } else { value };
                if is_foreign(routed) {
                    let variable =
                        *variables.entry(routed).or_insert_with(|| body.add_variable(body.ty(routed)));
                    routed = body.make_read(variable);
                    insts.push(routed);
                }
                if is_field {
                    routed = body.make(body.kind(value), &[routed], Some(body.ty(value)), body.start);
                    insts.push(routed);
                }
                routed
            };
            for value in std::mem::take(&mut self.blocks[block].insts) {
                for index in 0..self.insts[value].args.len() {
                    self.insts[value].args[index] = route(self, self.arg(value, index), &mut insts);
                }
                insts.push(value);
            }
            let mut exit = self.take_exit(block);
            exit.uses_mut().for_each(|value| *value = route(self, *value, &mut insts));
            (self.blocks[block].insts, self.blocks[block].exit) = (insts, exit);
        }
        for block in self.blocks.keys().filter(|&block| group_of[block] != 0) {
            let data = &self.blocks[block];
            let shared: Vec<_> = data
                .params
                .iter()
                .chain(&data.insts)
                .filter_map(|value| Some((*variables.get(value)?, *value)))
                .collect();
            for (variable, value) in shared {
                let write = self.make_write(variable, value);
                self.blocks[block].insts.push(write);
            }
        }
    }
}
