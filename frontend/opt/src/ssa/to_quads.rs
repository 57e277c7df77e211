//! SSA form to quads. Each value gets a temporary, and each edge copies its arguments into those of
//! its block's parameters. The address of a field, a slot or a static is spelt out wherever it is used.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use oedc_quads::{
    Call, Check, Comparison, Condition, Function, Label, Local, LocalId, LocalKind, Op, Operand, Place, Pos,
    Program, Quad, Repr,
};

use super::{Block, Body, ENTRY, Edge, Exit, ExitKind, Guard, Kind, Slot, Test, Value};

struct Writer<'a> {
    program: &'a Program,
    body: &'a Body,
    function: Function,
    pos: Pos,
    locals: SecondaryMap<Value, Option<LocalId>>,
    slots: SecondaryMap<Slot, Option<LocalId>>,
    labels: SecondaryMap<Block, Option<Label>>,
}

/// `original` gives the function's name and signature.
pub(crate) fn to_quads(body: &Body, original: &Function, program: &Program) -> Function {
    let mut locals = PrimaryMap::new();
    let parameters =
        original.parameters.iter().map(|&local| locals.push(original.locals[local].clone())).collect();
    let result = original.result.map(|local| locals.push(original.locals[local].clone()));
    let (name, labels, quads) = (original.name.clone(), PrimaryMap::new(), Vec::new());
    let function = Function { name, parameters, result, locals, labels, quads, ..*original };
    let (locals, slots, labels) = Default::default();
    let mut writer = Writer { program, body, function, pos: original.start, locals, slots, labels };
    for (&value, &local) in body.blocks[ENTRY].params.iter().zip(&writer.function.parameters) {
        writer.locals[value] = Some(local);
    }
    let order = body.reverse_postorder();
    for (index, &block) in order.iter().enumerate() {
        let label = writer.label(block);
        writer.emit(Op::Label(label));
        body.blocks[block].insts.iter().for_each(|&value| writer.instruction(value));
        writer.exit(&body.blocks[block].exit, order.get(index + 1).copied());
    }
    let mut function = writer.function;
    let mut is_target: SecondaryMap<Label, bool> = SecondaryMap::new();
    function.quads.iter().flat_map(|quad| quad.op.targets()).for_each(|label| is_target[label] = true);
    function.quads.retain(|quad| !matches!(quad.op, Op::Label(label) if !is_target[label]));
    function.quads.pop_if(|quad| matches!(quad.op, Op::Return));
    function
}

impl Writer<'_> {
    fn emit(&mut self, op: Op) {
        self.function.quads.push(Quad { op, pos: self.pos });
    }

    fn label(&mut self, block: Block) -> Label {
        *self.labels[block].get_or_insert_with(|| self.function.labels.push(None))
    }

    fn temporary(&mut self, value: Value) -> LocalId {
        *self.locals[value].get_or_insert_with(|| self.function.new_temporary(self.body.ty(value)))
    }

    fn copy(&mut self, from: Operand) -> LocalId {
        let to = self.function.new_temporary(self.program.type_of(&self.function, from));
        self.emit(Op::Copy { from, to: Place::Local(to) });
        to
    }

    fn in_local(&mut self, value: Value) -> LocalId {
        match self.operand(value) {
            Operand::Read(Place::Local(local)) => local,
            operand => self.copy(operand),
        }
    }

    fn place(&mut self, address: Value) -> Place {
        match self.body.kind(address) {
            Kind::StaticAddress(variable) => Place::Static(variable),
            Kind::FieldAddress(field) => Place::Field(self.in_local(self.body.arg(address, 0)), field),
            Kind::SlotAddress(slot) => Place::Local(*self.slots[slot].get_or_insert_with(|| {
                let slot = &self.body.slots[slot];
                let name = if slot.name.is_empty() { "@spill".into() } else { slot.name.to_string() };
                self.function.locals.push(Local {
                    name,
                    kind: LocalKind::Variable,
                    storage: slot.storage,
                    scope: None,
                })
            })),
            _ => Place::Deref(self.in_local(address)),
        }
    }

    /// The place of one value. An array's own address leads to its first element only as a pointer.
    fn cell(&mut self, address: Value) -> Place {
        match self.place(address) {
            place if self.program.storage_of(&self.function, place).is_array() => {
                Place::Deref(self.copy(Operand::Address(place)))
            }
            place => place,
        }
    }

    fn operand(&mut self, value: Value) -> Operand {
        match self.body.kind(value) {
            Kind::Const(constant) => Operand::Const(constant),
            Kind::StaticAddress(_) | Kind::SlotAddress(_) | Kind::FieldAddress(_) => {
                Operand::Address(self.place(value))
            }
            _ => self.temporary(value).into(),
        }
    }

    fn operands(&mut self, values: &[Value]) -> smallvec::SmallVec<[Operand; 4]> {
        values.iter().map(|&value| self.operand(value)).collect()
    }

    fn instruction(&mut self, value: Value) {
        let inst = &self.body.insts[value];
        self.pos = inst.pos;
        let op = match inst.kind {
            Kind::FieldAddress(_) => return,
            Kind::Load(_) => Op::Copy {
                from: Operand::Read(self.cell(inst.args[0])),
                to: Place::Local(self.temporary(value)),
            },
            Kind::Store(_) => Op::Copy { from: self.operand(inst.args[1]), to: self.cell(inst.args[0]) },
            Kind::Clear(_) => Op::Clear(self.place(inst.args[0]).local().expect("only a slot is cleared")),
            kind => {
                let args = self.operands(&inst.args);
                match inst.ty.map(|_| self.temporary(value)) {
                    Some(to) => computation(kind, &args, to),
                    None => {
                        action(kind, &args, inst.args.first().is_some_and(|&arg| self.body.ty(arg).depth > 0))
                    }
                }
            }
        };
        self.emit(op);
    }

    fn exit(&mut self, exit: &Exit, next: Option<Block>) {
        self.pos = exit.pos;
        let args = self.operands(&exit.args);
        match exit.kind {
            ExitKind::Jump => self.follow(&exit.edges[0], next),
            ExitKind::Branch(test) => self.branch(exit, condition(test, &args), next),
            ExitKind::Switch => {
                let mut detours = Vec::new();
                let mut targets: Vec<_> =
                    exit.edges.iter().map(|edge| self.entrance(edge, &mut detours)).collect();
                let default = targets.pop().expect("a switch has a default");
                self.emit(Op::Switch { index: args[0], targets, default });
                self.finish_detours(&detours, next);
            }
            ExitKind::Return => {
                if let Some(result) = self.function.result {
                    self.emit(Op::Copy { from: args[0], to: Place::Local(result) });
                }
                self.emit(Op::Return);
            }
            ExitKind::MissingReturn => self.emit(Op::Check(Check::MissingReturn)),
        }
    }

    fn branch(&mut self, exit: &Exit, mut condition: Condition, next: Option<Block>) {
        let (mut taken, mut other) = (&exit.edges[0], &exit.edges[1]);
        // The edge that falls through needs no jump, and can have its copies in line.
        if let Condition::Compare(comparison, left, right) = condition
            && (self.body.ty(exit.args[0]).repr() != Repr::Double
                || matches!(comparison, Comparison::Equal | Comparison::NotEqual))
            && (if taken.args.is_empty() == other.args.is_empty() {
                Some(taken.to) == next
            } else {
                other.args.is_empty()
            })
        {
            (condition, taken, other) = (Condition::Compare(comparison.negated(), left, right), other, taken);
        }
        let mut detours = Vec::new();
        let label = self.entrance(taken, &mut detours);
        self.emit(Op::Branch(condition, label));
        self.follow(other, next.filter(|_| detours.is_empty()));
        self.finish_detours(&detours, next);
    }

    /// The label to jump to for an edge: its block's, or that of a detour through its copies.
    fn entrance<'e>(&mut self, edge: &'e Edge, detours: &mut Vec<(Label, &'e Edge)>) -> Label {
        if edge.args.is_empty() {
            return self.label(edge.to);
        }
        let known = detours.iter().rev().take(8).find(|(_, known)| *known == edge).map(|&(label, _)| label);
        known.unwrap_or_else(|| {
            let label = self.function.labels.push(None);
            detours.push((label, edge));
            label
        })
    }

    fn finish_detours(&mut self, detours: &[(Label, &Edge)], next: Option<Block>) {
        for (index, &(label, edge)) in detours.iter().enumerate() {
            self.emit(Op::Label(label));
            self.follow(edge, next.filter(|_| index + 1 == detours.len()));
        }
    }

    fn follow(&mut self, edge: &Edge, next: Option<Block>) {
        // The copies happen at once, so one that reads what an earlier one writes saves it first.
        let (mut copies, mut written) = (Vec::new(), rustc_hash::FxHashSet::default());
        for (&param, &arg) in
            self.body.blocks[edge.to].params.iter().zip(&edge.args).filter(|(param, arg)| param != arg)
        {
            let (from, to) = (self.operand(arg), self.temporary(param));
            let is_overwritten =
                from.place().and_then(Place::local).is_some_and(|local| written.contains(&local));
            copies.push(Op::Copy {
                from: if is_overwritten { self.copy(from).into() } else { from },
                to: Place::Local(to),
            });
            written.insert(to);
        }
        copies.into_iter().for_each(|copy| self.emit(copy));
        if Some(edge.to) != next {
            let label = self.label(edge.to);
            self.emit(Op::Jump(label));
        }
    }
}

fn condition(test: Test, args: &[Operand]) -> Condition {
    match test {
        Test::Compare(comparison) => Condition::Compare(comparison, args[0], args[1]),
        Test::True => Condition::True(args[0]),
        Test::InstanceOf(ty) => Condition::InstanceOf(args[0], ty),
    }
}

fn computation(kind: Kind, args: &[Operand], to: LocalId) -> Op {
    match kind {
        Kind::Unary(op) => Op::Unary { op, operand: args[0], to },
        Kind::Binary(op) => Op::Binary { op, left: args[0], right: args[1], to },
        Kind::Convert => Op::Convert { from: args[0], to },
        Kind::Select(test) => Op::Select {
            condition: Box::new(condition(test, &args[2..])),
            then: args[0],
            otherwise: args[1],
            to,
        },
        Kind::Index => Op::Index { base: args[0], index: args[1], to },
        Kind::Distance => Op::Distance { left: args[0], right: args[1], to },
        Kind::ClassOf => Op::ClassOf { object: args[0], to },
        Kind::Lookup(table) => Op::Lookup { table, index: args[0], to },
        Kind::New => Op::New { count: args[0], to },
        Kind::Allocate(class) => Op::Allocate { class, to },
        Kind::Call(callee) => Op::Call(Call { callee, arguments: args.into(), result: Some(to) }),
        _ => unreachable!("{kind:?} gives no value in a block"),
    }
}

fn action(kind: Kind, args: &[Operand], is_on_pointer: bool) -> Op {
    match kind {
        Kind::Delete => Op::Delete(args[0]),
        Kind::Free(class) => Op::Free { object: args[0], class },
        Kind::Destroy => Op::Destroy { object: args[0], to: None },
        Kind::Call(callee) => Op::Call(Call { callee, arguments: args.into(), result: None }),
        Kind::Check(Guard::NotEmpty) if is_on_pointer => Op::Check(Check::NotNull(args[0])),
        Kind::Check(Guard::NotEmpty) => Op::Check(Check::NotNil(args[0])),
        Kind::Check(Guard::Divisor) => Op::Check(Check::Divisor(args[0])),
        Kind::Check(Guard::ArraySize) => Op::Check(Check::ArraySize(args[0])),
        Kind::Check(Guard::Downcast(ty)) => Op::Check(Check::Downcast(args[0], ty)),
        _ => unreachable!("{kind:?} gives a value"),
    }
}
