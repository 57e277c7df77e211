//! Chooses the steps for a function's quads. A local of one or two words that no pointer can reach becomes
//! variables; a `double` lives in the 8087 while it can; everything else stays in the frame.
//!
//! It assumes that a local which one quad writes is written before every use, as [`Function::locals`] says.

mod addresses;
mod arithmetic;
mod calls;
mod control;
mod liveness;
mod longs;
mod memory;
mod operands;
mod real_stack;
mod reals;
mod slots;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use oedc_quads::{FuncId, Function, Label, LocalId, Op, Operand, Place, Pos, Program};
use rustc_hash::FxHashMap;

use super::steps::{Address, Code, Fixed, Name, Registers, Step, Value, Var};
use crate::asm::Mnemonic::{self, Call, Jmp};
use crate::asm::{self, Line, Reg, instruction};
use crate::context::Context;
pub(super) use slots::Slots;

/// The most that the saved registers and the arguments take, in a call of the library.
const LIBRARY_CALL_BYTES: i64 = 40;

pub(super) struct Selection {
    pub code: Code,
    pub slots: Slots,
    /// The variables of each local that has any.
    pub vars: SecondaryMap<LocalId, Vec<Var>>,
    /// The parameters that arrive on the stack, with their offsets from `bp`.
    pub stacked: Vec<(LocalId, i64)>,
    /// The bytes of those parameters, and then with the room for results.
    pub argument_bytes: i64,
    pub above: i64,
    /// The most stack that one of its calls takes unchecked, or `None` if it may recur.
    pub call_depth: Option<i64>,
}

/// How the quads use a local.
#[derive(Clone, Copy, Default)]
struct Usage {
    writes: u32,
    /// As an operand, and as the way to a pointee or a member.
    reads: u32,
    accesses: u32,
    written_at: usize,
    last_used_at: usize,
    is_addressed: bool,
}

/// A result that a later quad may take over.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Known {
    Scaled(Var, i64),
    Quotient(Var, Value),
    Remainder(Var, Value),
    /// For a variable that is another plus a constant.
    Origin(Var),
}

struct Selector<'a, 'b> {
    context: &'b mut Context<'a>,
    program: &'a Program,
    function: &'a Function,
    out: Selection,
    usage: SecondaryMap<LocalId, Usage>,
    labels: PrimaryMap<Label, Name>,
    /// The pointers that are worked out by the instructions that use them.
    addresses: SecondaryMap<LocalId, Option<Address>>,
    /// What has been computed since the last label, each with its quad.
    known: FxHashMap<Known, (Var, i64, usize)>,
    written_at: SecondaryMap<Var, usize>,
    reals: real_stack::Stack,
    /// The current quad's index and position.
    index: usize,
    pos: Pos,
}

pub(super) fn select(context: &mut Context, id: FuncId) -> Selection {
    let (program, function) = (context.program, &context.program.functions[id]);
    let (usage, mut code) = (usage(function), Code::default());
    let mut labels: PrimaryMap<_, _> = function.labels.keys().map(|_| Name::from_u32(0)).collect();
    for quad in &function.quads {
        if let Op::Label(label) = quad.op {
            labels[label] = code.name(&context.names.pool.quad(context.listing.label_number(id, label)));
        }
    }
    let slots = Slots::shared(function, |local| usage[local].is_addressed);
    let (vars, stacked) = Default::default();
    let mut selector = Selector {
        reals: real_stack::Stack::new(function),
        out: Selection {
            code,
            slots,
            vars,
            stacked,
            argument_bytes: 0,
            above: 0,
            call_depth: Some(LIBRARY_CALL_BYTES),
        },
        context,
        program,
        function,
        usage,
        labels,
        addresses: SecondaryMap::new(),
        known: FxHashMap::default(),
        written_at: SecondaryMap::new(),
        index: 0,
        pos: function.start,
    };
    selector.create_vars();
    selector.enter(id);
    for (index, quad) in function.quads.iter().enumerate() {
        (selector.index, selector.pos) = (index, quad.pos);
        let result = quad.op.written_locals().next().and_then(|to| selector.out.vars[to].first().copied());
        let lines = selector.context.listing.lines(id, index);
        for (line, left) in lines.iter().zip((0..lines.len()).rev()) {
            selector.put(Step::Comment(line.to_string(), result.filter(|_| left == 0)));
        }
        selector.quad(&quad.op);
    }
    selector.put(Step::Comment(selector.context.listing.closing(id).to_string(), None));
    if function.quads.last().is_none_or(|quad| quad.op.falls_through()) {
        selector.leave();
    }
    selector.out
}

fn usage(function: &Function) -> SecondaryMap<LocalId, Usage> {
    let mut usage = SecondaryMap::<LocalId, Usage>::new();
    function.parameters.iter().for_each(|&parameter| usage[parameter].writes += 1);
    for (index, quad) in function.quads.iter().enumerate() {
        for local in quad.op.written_locals() {
            (usage[local].writes, usage[local].written_at) = (usage[local].writes + 1, index);
        }
        let mut note = |operand: Operand| {
            let Some(local) = operand.place().and_then(Place::local) else { return };
            usage[local].last_used_at = index;
            match operand {
                Operand::Address(Place::Local(_)) => usage[local].is_addressed = true,
                Operand::Read(Place::Local(_)) | Operand::Address(_) => usage[local].reads += 1,
                _ => usage[local].accesses += 1,
            }
        };
        match quad.op {
            Op::Copy { from, to: Place::Local(_) } => note(from),
            Op::Copy { from, to } => [from, Operand::Read(to)].into_iter().for_each(note),
            _ => quad.op.for_each_operand(note),
        }
    }
    function.results().for_each(|result| usage[result].reads += 1);
    usage
}

impl Selector<'_, '_> {
    fn quad(&mut self, op: &Op) {
        match *op {
            Op::Label(label) => {
                self.arrive_at(label);
                self.known = FxHashMap::default();
                self.put(Step::Label(self.labels[label]));
            }
            Op::Jump(label) => self.jump(Jmp, label),
            Op::Branch(condition, label) => self.branch(condition, label),
            Op::Switch { index, ref targets, default } => self.switch(index, targets, default),
            Op::Call(ref call) => self.call(call),
            Op::Return => self.leave(),
            Op::Copy { from, to } => self.copy(from, to),
            Op::Unary { op, operand, to } => self.unary(op, operand, to),
            Op::Binary { op, left, right, to } => self.binary(op, left, right, to),
            Op::Convert { from, to } => self.convert(from, to),
            Op::Select { .. } | Op::Intrinsic { .. } => unreachable!("only native code has these"),
            Op::Index { base, index, to } => self.index(base, index, to),
            Op::Distance { left, right, to } => self.distance(left, right, to),
            Op::Dot { object, field, to } => self.dot(object, field, to),
            Op::ClassOf { object, to } => self.class_of(object, to),
            Op::Identity { of, to } => self.hash_address(of, to),
            Op::Lookup { table, index, to } => self.lookup(table, index, to),
            Op::New { count, to } => self.new_block(count, to),
            Op::Extent { pointer, to } => self.extent(pointer, to),
            Op::Move { from, to, count } => self.move_elements(from, to, count),
            Op::Delete(block) | Op::Free { object: block, .. } => self.release(block),
            Op::Destroy { object, to } => self.destroy(object, to),
            Op::Allocate { class, to } => self.allocate(class, to),
            Op::Clear(local) => self.clear(local),
            Op::Check(check) => self.check(check),
            Op::Fail(ref failure) => self.fail(failure),
            Op::Touch(_) => {}
        }
        for local in op.written_locals() {
            self.out.vars[local].iter().for_each(|&var| self.written_at[var] = self.index + 1);
        }
        self.tidy_reals(op.falls_through());
    }

    fn put(&mut self, step: Step) {
        self.out.code.steps.push(step);
    }

    fn put_line(&mut self, line: Line) {
        self.put(Step::Line(line));
    }

    fn new_var(&mut self) -> Var {
        self.out.code.new_var()
    }

    /// Notes that `key` is a variable plus a constant.
    fn remember(&mut self, key: Known, var: Var, plus: i64) {
        self.known.insert(key, (var, plus, self.index));
    }

    /// What was noted, unless that quad or a later one has written one of the `sources`.
    fn recall(&self, key: Known, sources: &[Value]) -> Option<(Var, i64)> {
        let &(var, plus, index) = self.known.get(&key)?;
        let mut vars = sources.iter().filter_map(|source| source.var()).chain([var]);
        vars.all(|var| self.written_at[var] <= index).then_some((var, plus))
    }

    /// A new variable for `left op right`.
    fn compute(&mut self, op: Mnemonic, left: impl Into<Value>, right: impl Into<Value>) -> Var {
        let to = self.new_var();
        self.put(Step::Compute(op, to.into(), left.into(), Some(right.into())));
        to
    }

    /// Runs instructions on fixed registers, and gives a variable for each of the `outputs`, which change too.
    fn fixed<const N: usize>(
        &mut self,
        inputs: &[(Reg, Value)],
        body: impl Into<Vec<Line>>,
        changes: Registers,
        outputs: [Reg; N],
    ) -> [Var; N] {
        let (vars, changes) =
            (outputs.map(|_| self.new_var()), outputs.into_iter().fold(changes, Registers::with));
        let (inputs, outputs) = (inputs.to_vec(), outputs.into_iter().zip(vars).collect());
        self.put(Step::Fixed(Box::new(Fixed {
            inputs,
            body: body.into(),
            changes,
            outputs,
            ..Fixed::default()
        })));
        vars
    }

    /// The same for a call of the library, which may change every register.
    fn support<const N: usize>(
        &mut self,
        routine: impl Into<asm::Operand>,
        inputs: &[(Reg, Value)],
        outputs: [Reg; N],
    ) -> [Var; N] {
        self.fixed(inputs, [instruction!(Call, routine.into())], Registers::ALL, outputs)
    }

    /// The call of a routine that may stop the program with an error at the current quad.
    fn fallible(&mut self, routine: impl Into<asm::Operand>) -> [Line; 2] {
        self.context.fallible_call(routine.into(), self.pos)
    }
}
