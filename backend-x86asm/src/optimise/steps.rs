//! Steps: 8086 instructions with three operands, over as many variables as they like.
//!
//! A variable is one word. Every step can be spelt wherever its variables lie, in registers or in the frame,
//! so allocation decides only how good the code is.

use std::ops::BitOr;

use cranelift_entity::{PrimaryMap, entity_impl};
use oedc_quads::LocalId;
use rustc_hash::FxHashMap;

use crate::asm::{Line, Mnemonic, Reg, Symbol, Width, word};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Var(u32);
entity_impl!(Var);

/// A symbol that is cheap to copy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Name(u32);
entity_impl!(Name);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Base {
    Zero,
    Name(Name),
    /// These three count from `bp`: a local in memory, a variable with no register, and `bp` itself.
    Local(LocalId),
    Spill(Var),
    Frame,
}

/// The sum of its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Address {
    pub base: Base,
    pub offset: i32,
    pub vars: [Option<Var>; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Value {
    Var(Var),
    /// The low byte. Writing it leaves nothing of use in the high one.
    Byte(Var),
    /// A number, plus the address of a symbol.
    Constant(Option<Name>, i32),
    Memory(Address, Width),
    StackPointer,
}

/// Of a step's operands, at most one is memory that variables lead to, though it may stand twice.
#[derive(Clone, Debug)]
pub(super) enum Step {
    /// A quad, and the variable that takes its result.
    Comment(String, Option<Var>),
    /// An instruction that touches no variable, or data.
    Line(Line),
    Label(Name),
    Jump(Mnemonic, Name),
    /// Goes on to one of the labels, through the table that follows it.
    Switch(Value, Vec<Name>),
    /// The destination comes first, here and below.
    Move(Value, Value),
    Lea(Var, Address),
    Compute(Mnemonic, Value, Value, Option<Value>),
    /// An instruction that writes no variable: a comparison, a push, or one of the 8087's.
    Use(Mnemonic, Value, Option<Value>),
    Guard(Box<Guard>),
    /// Where the next [`Fixed::is_opened`] step saves registers, since its arguments follow on the stack.
    Open,
    Fixed(Box<Fixed>),
}

/// Stops the program, unless the comparison before it takes the jump `passes`.
#[derive(Clone, Debug)]
pub(super) struct Guard {
    pub passes: Mnemonic,
    /// What the message shows.
    pub pushed: Vec<Value>,
    pub failure: [Line; 2],
}

/// Code that wants its operands in certain registers: a call, a division, or the procedure's start or end.
/// The live variables in the registers that it changes are pushed around it.
#[derive(Clone, Debug, Default)]
pub(super) struct Fixed {
    /// No variable leads to the memory among them.
    pub inputs: Vec<(Reg, Value)>,
    pub body: Vec<Line>,
    pub changes: Registers,
    pub outputs: Vec<(Reg, Var)>,
    /// The results that it leaves on the stack.
    pub popped: Vec<Value>,
    pub is_opened: bool,
    pub ending: Option<Ending>,
    /// It calls a procedure that is on its way to this one.
    pub recurs: bool,
    /// It calls a slow path.
    pub is_rare: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ending {
    Return,
    Failure,
}

#[derive(Default)]
pub(super) struct Code {
    pub steps: Vec<Step>,
    pub vars: PrimaryMap<Var, ()>,
    pub symbols: PrimaryMap<Name, Symbol>,
    names: FxHashMap<Symbol, Name>,
}

/// A set of word registers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Registers(u8);

impl Registers {
    /// Those that hold variables. The ones that cannot address memory come first.
    pub(super) const GENERAL: [Reg; 6] = [Reg::Ax, Reg::Dx, Reg::Cx, Reg::Bx, Reg::Si, Reg::Di];
    pub(super) const ALL: Registers = Registers::of(&Registers::GENERAL);

    pub(super) const fn of(regs: &[Reg]) -> Registers {
        match regs {
            [] => Registers(0),
            [first, rest @ ..] => Registers(1 << *first as u8 | Registers::of(rest).0),
        }
    }

    pub(super) fn has(self, reg: Reg) -> bool {
        self.0 & 1 << reg as u8 != 0
    }

    pub(super) fn with(self, reg: Reg) -> Registers {
        Registers(self.0 | 1 << reg.whole() as u8)
    }

    pub(super) fn without(self, reg: Reg) -> Registers {
        Registers(self.0 & !(1 << reg as u8))
    }

    pub(super) fn shared_with(self, other: Registers) -> Registers {
        Registers(self.0 & other.0)
    }

    pub(super) fn iter(self) -> impl DoubleEndedIterator<Item = Reg> {
        Registers::GENERAL.into_iter().filter(move |&reg| self.has(reg))
    }
}

impl BitOr for Registers {
    type Output = Registers;

    fn bitor(self, other: Registers) -> Registers {
        Registers(self.0 | other.0)
    }
}

impl Code {
    pub(super) fn new_var(&mut self) -> Var {
        self.vars.push(())
    }

    /// Puts each new step before the one of that index, and in their own order.
    pub(super) fn insert(&mut self, mut added: Vec<(usize, Step)>) {
        added.sort_by_key(|&(index, _)| index);
        let mut added = added.into_iter().peekable();
        for (index, step) in std::mem::take(&mut self.steps).into_iter().enumerate() {
            while let Some((_, new)) = added.next_if(|&(at, _)| at == index) {
                self.steps.push(new);
            }
            self.steps.push(step);
        }
    }

    /// Drops the steps of which `is_gone` says so.
    pub(super) fn remove(&mut self, is_gone: Vec<bool>) {
        let mut is_gone = is_gone.into_iter();
        self.steps.retain(|_| is_gone.next() == Some(false));
    }

    pub(super) fn name(&mut self, symbol: &Symbol) -> Name {
        *self.names.entry(symbol.clone()).or_insert_with(|| self.symbols.push(symbol.clone()))
    }
}

impl Address {
    pub(super) fn of(base: Base) -> Address {
        Address { base, offset: 0, vars: [None; 2] }
    }

    pub(super) fn at(var: Var) -> Address {
        Address { vars: [Some(var), None], ..Address::of(Base::Zero) }
    }

    pub(super) fn plus(self, bytes: i64) -> Address {
        Address { offset: word(i64::from(self.offset) + bytes), ..self }
    }

    pub(super) fn word(self) -> Value {
        Value::Memory(self, Width::Word)
    }

    pub(super) fn is_in_frame(self) -> bool {
        matches!(self.base, Base::Local(_) | Base::Spill(_) | Base::Frame)
    }
}

impl Value {
    pub(super) fn number(number: i64) -> Value {
        Value::Constant(None, word(number))
    }

    /// The variable that it is, or is part of.
    pub(super) fn var(self) -> Option<Var> {
        if let Value::Var(var) | Value::Byte(var) = self { Some(var) } else { None }
    }

    /// Whether it is memory that variables lead to.
    pub(super) fn is_indirect(self) -> bool {
        matches!(self, Value::Memory(address, _) if address.vars != [None; 2])
    }

    /// Visits its variables, each with whether a write to the value is a write to it.
    fn visit(&mut self, is_written: bool, visit: &mut impl FnMut(&mut Var, bool)) {
        match self {
            Value::Var(var) | Value::Byte(var) => visit(var, is_written),
            Value::Memory(address, _) => address.vars.iter_mut().flatten().for_each(|var| visit(var, false)),
            Value::Constant(..) | Value::StackPointer => {}
        }
    }
}

impl From<Var> for Value {
    fn from(var: Var) -> Value {
        Value::Var(var)
    }
}

impl Step {
    /// Visits its operands, each with whether it is written. It reads them all before it writes any.
    pub(super) fn for_each_value(&mut self, mut visit: impl FnMut(&mut Value, bool)) {
        let mut written = |var: &mut Var| {
            let mut value = Value::Var(*var);
            visit(&mut value, true);
            *var = value.var().expect("a variable stays one");
        };
        match self {
            Step::Lea(to, address) => {
                written(to);
                let mut value = address.word();
                visit(&mut value, false);
                let Value::Memory(changed, _) = value else { unreachable!("an address stays one") };
                *address = changed;
            }
            Step::Fixed(fixed) => {
                fixed.outputs.iter_mut().for_each(|(_, var)| written(var));
                fixed.popped.iter_mut().for_each(|value| visit(value, true));
                fixed.inputs.iter_mut().for_each(|(_, value)| visit(value, false));
            }
            Step::Move(to, from) => {
                [(to, true), (from, false)].into_iter().for_each(|(it, is)| visit(it, is))
            }
            Step::Compute(_, to, left, right) => {
                visit(to, true);
                [left].into_iter().chain(right).for_each(|value| visit(value, false));
            }
            Step::Use(_, left, right) => {
                [left].into_iter().chain(right).for_each(|value| visit(value, false))
            }
            Step::Switch(slot, _) => visit(slot, false),
            Step::Guard(guard) => guard.pushed.iter_mut().for_each(|value| visit(value, false)),
            Step::Comment(..) | Step::Line(_) | Step::Label(_) | Step::Jump(..) | Step::Open => {}
        }
    }

    /// Visits its variables, each with whether it is written.
    pub(super) fn for_each_var(&mut self, mut visit: impl FnMut(&mut Var, bool)) {
        self.for_each_value(|value, is_written| value.visit(is_written, &mut visit));
    }

    pub(super) fn targets(&self) -> &[Name] {
        match self {
            Step::Jump(_, label) => std::slice::from_ref(label),
            Step::Switch(_, labels) => labels,
            _ => &[],
        }
    }

    pub(super) fn falls_through(&self) -> bool {
        match self {
            Step::Jump(Mnemonic::Jmp, _) | Step::Switch(..) => false,
            Step::Fixed(fixed) => fixed.ending.is_none(),
            _ => true,
        }
    }

    /// The variable that it writes, if that is all that it does.
    pub(super) fn pure_result(&self) -> Option<Var> {
        match *self {
            Step::Move(to, _) | Step::Compute(_, to, ..) => to.var(),
            Step::Lea(to, _) => Some(to),
            _ => None,
        }
    }
}
