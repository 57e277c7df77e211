//! The ways in which passes change a function. A value has no list of its uses: `replace` only leaves a note
//! in the old instruction, and one `sweep` at the end of a pass follows all the notes.

use oedc_quads::{BinaryOp, Const, Pos, Storage, Type};
use rustc_hash::FxHashMap;

use super::body::{Block, BlockData, Body, Edge, Exit, ExitKind, Inst, Kind, SlotData, Value, Values};
use super::region::Region;

impl Body {
    /// A new block, which returns until it is given another exit.
    pub(crate) fn add_block(&mut self) -> Block {
        let exit = Exit::new(ExitKind::Return, &[], [], self.start);
        self.blocks.push(BlockData { params: Values::new(), insts: Vec::new(), exit })
    }

    pub(crate) fn add_param(&mut self, block: Block, ty: Type) -> Value {
        let value = self.make(Kind::Parameter, &[], Some(ty), self.start);
        self.blocks[block].params.push(value);
        value
    }

    /// A new block with parameters like those of another.
    pub(crate) fn add_block_like(&mut self, model: Block) -> Block {
        let block = self.add_block();
        for param in self.blocks[model].params.clone() {
            self.add_param(block, self.ty(param));
        }
        block
    }

    /// An instruction that is in no block yet.
    pub(crate) fn make(&mut self, kind: Kind, args: &[Value], ty: Option<Type>, pos: Pos) -> Value {
        self.insts.push(Inst { kind, args: Values::from_slice(args), ty, pos })
    }

    pub(crate) fn append(
        &mut self,
        block: Block,
        kind: Kind,
        args: &[Value],
        ty: Option<Type>,
        pos: Pos,
    ) -> Value {
        let value = self.make(kind, args, ty, pos);
        self.blocks[block].insts.push(value);
        value
    }

    /// Appends a call, and gives all its results.
    pub(crate) fn append_call(
        &mut self,
        block: Block,
        kind: Kind,
        args: &[Value],
        results: impl IntoIterator<Item = Type>,
        pos: Pos,
    ) -> Values {
        let mut results = results.into_iter();
        let first = results.next();
        let call = self.append(block, kind, args, first, pos);
        let more = (1..)
            .zip(results)
            .map(|(number, ty)| self.append(block, Kind::Result(number), &[call], Some(ty), pos));
        first.map(|_| call).into_iter().chain(more).collect()
    }

    /// Appends an instruction that cannot fail, and so needs no place of its own.
    pub(crate) fn compute(&mut self, block: Block, kind: Kind, args: &[Value], ty: Type) -> Value {
        self.append(block, kind, args, Some(ty), self.blocks[block].exit.pos)
    }

    pub(crate) fn add_int(&mut self, block: Block, value: Value, amount: i64) -> Value {
        let amount = self.constant(Const::Int(amount));
        self.compute(block, Kind::Binary(BinaryOp::Add), &[value, amount], Type::INT)
    }

    pub(crate) fn binary(&mut self, block: Block, op: BinaryOp, left: Value, right: Value) -> Value {
        self.compute(block, Kind::Binary(op), &[left, right], self.ty(left))
    }

    pub(crate) fn binary_with(&mut self, block: Block, op: BinaryOp, left: Value, number: i64) -> Value {
        let right = self.whole(self.ty(left), number);
        self.binary(block, op, left, right)
    }

    pub(crate) fn convert(&mut self, block: Block, value: Value, to: Type) -> Value {
        if self.ty(value) == to { value } else { self.compute(block, Kind::Convert, &[value], to) }
    }

    /// Makes an instruction another one, in the same place and for the same users.
    pub(crate) fn rewrite(&mut self, value: Value, kind: Kind, args: &[Value]) {
        (self.insts[value].kind, self.insts[value].args) = (kind, Values::from_slice(args));
    }

    /// A constant of a whole type, which must hold the number.
    pub(crate) fn whole(&mut self, ty: Type, number: i64) -> Value {
        self.constant(match ty {
            Type::BOOL => Const::Bool(number != 0),
            Type::CHAR => Const::Char(number as u8),
            Type::INT => Const::Int(number),
            _ => Const::Long(number),
        })
    }

    pub(crate) fn floating(&mut self, kind: Kind, ty: Type) -> Value {
        let (insts, pos) = (&mut self.insts, self.start);
        *self
            .floating
            .entry(kind)
            .or_insert_with(|| insts.push(Inst { kind, args: Values::new(), ty: Some(ty), pos }))
    }

    pub(crate) fn constant(&mut self, constant: Const) -> Value {
        self.floating(Kind::Const(constant), constant.ty())
    }

    /// Gives the new slot's address.
    pub(crate) fn add_slot(&mut self, name: &str, storage: Storage) -> Value {
        let slot = self.slots.push(SlotData { name: name.into(), storage });
        self.floating(Kind::SlotAddress(slot), storage.ty.pointer())
    }

    /// A slot that `promote` will turn into values: a pass's way to assign something more than once.
    pub(crate) fn add_variable(&mut self, ty: Type) -> Value {
        self.add_slot("", Storage::scalar(ty))
    }

    pub(crate) fn make_read(&mut self, variable: Value) -> Value {
        self.make(Kind::Load(Region::ANY), &[variable], Some(self.ty(variable).pointee()), self.start)
    }

    pub(crate) fn make_write(&mut self, variable: Value, value: Value) -> Value {
        self.make(Kind::Store(Region::ANY), &[variable, value], None, self.start)
    }

    pub(crate) fn remove(&mut self, value: Value) {
        (self.insts[value].kind, self.insts[value].args) = (Kind::Removed, Values::new());
        self.needs_sweep = true;
    }

    pub(crate) fn replace(&mut self, old: Value, new: Value) {
        self.remove(old);
        self.insts[old].args.push(new);
    }

    /// What a value stands for now.
    pub(crate) fn resolve(&mut self, value: Value) -> Value {
        let mut found = value;
        while self.is_removed(found) {
            found = self.arg(found, 0);
        }
        let mut link = value;
        while link != found {
            link = std::mem::replace(&mut self.insts[link].args[0], found);
        }
        found
    }

    pub(crate) fn resolve_args(&mut self, value: Value) {
        let args = &self.insts[value].args;
        let Some(first) = args.iter().position(|&arg| self.is_removed(arg)) else { return };
        for index in first..args.len() {
            self.insts[value].args[index] = self.resolve(self.arg(value, index));
        }
    }

    pub(crate) fn take_exit(&mut self, block: Block) -> Exit {
        let pos = self.blocks[block].exit.pos;
        std::mem::replace(&mut self.blocks[block].exit, Exit::new(ExitKind::Return, &[], [], pos))
    }

    pub(crate) fn resolve_exit(&mut self, block: Block) {
        let Exit { args, edges, .. } = &self.blocks[block].exit;
        let is_stale = |values: &Values| values.iter().any(|&value| self.is_removed(value));
        if is_stale(args) || edges.iter().any(|edge| is_stale(&edge.args)) {
            let mut exit = self.take_exit(block);
            exit.uses_mut().for_each(|value| *value = self.resolve(*value));
            self.blocks[block].exit = exit;
        }
    }

    /// Takes away what has been removed or replaced. A removed block parameter takes its arguments with it.
    pub(crate) fn sweep(&mut self) {
        if !std::mem::take(&mut self.needs_sweep) {
            return;
        }
        let mut kept: FxHashMap<Block, Vec<bool>> = FxHashMap::default();
        for (id, block) in &mut self.blocks {
            let is_kept = |value: &Value| !matches!(self.insts[*value].kind, Kind::Removed);
            block.insts.retain(is_kept);
            if !block.params.iter().all(is_kept) {
                kept.insert(id, block.params.iter().map(is_kept).collect());
                block.params.retain(|param| is_kept(param));
            }
        }
        for block in self.blocks.keys() {
            for edge in &mut self.blocks[block].exit.edges {
                if let Some(mut kept) = kept.get(&edge.to).map(|kept| kept.iter()) {
                    edge.args.retain(|_| kept.next() == Some(&true));
                }
            }
            (0..self.blocks[block].insts.len())
                .for_each(|index| self.resolve_args(self.blocks[block].insts[index]));
            self.resolve_exit(block);
        }
    }

    /// Offers each instruction, with its block, for replacement by new blocks. An answer is the edge into
    /// them, and the empty block in which they meet; that block's parameter, if any, is the result. It gets
    /// one more for each further result of a call.
    pub(crate) fn expand(
        &mut self,
        mut expansion: impl FnMut(&mut Body, Block, Value) -> Option<(Edge, Block)>,
    ) -> bool {
        let mut changed = false;
        for block in self.blocks.keys() {
            let (mut current, room) = (block, Vec::with_capacity(self.blocks[block].insts.len()));
            let mut expanded = None;
            for value in std::mem::replace(&mut self.blocks[block].insts, room) {
                if matches!(self.kind(value), Kind::Result(_)) && Some(self.arg(value, 0)) == expanded {
                    let result = self.add_param(current, self.ty(value));
                    self.replace(value, result);
                    continue;
                }
                self.resolve_args(value);
                let Some((edge, after)) = expansion(self, block, value) else {
                    self.blocks[current].insts.push(value);
                    continue;
                };
                self.blocks[after].exit = self.take_exit(current);
                self.blocks[current].exit = Exit::jump(edge, self.insts[value].pos);
                if let Some(&result) = self.blocks[after].params.first() {
                    self.replace(value, result);
                }
                (current, expanded, changed) = (after, Some(value), true);
            }
        }
        self.sweep();
        changed
    }

    /// The block in which the replacement of an instruction ends.
    pub(crate) fn add_sequel(&mut self, replaced: Value) -> Block {
        let block = self.add_block();
        if let Some(ty) = self.insts[replaced].ty {
            self.add_param(block, ty);
        }
        block
    }
}
