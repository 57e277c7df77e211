//! Lays out the frame, if one is needed, and writes the procedure's lines. A register is not loaded from a word of
//! the frame that it already equals.

use cranelift_entity::SecondaryMap;
use oedc_quads::{Function, LocalId};

use super::allocate::Allocation;
use super::convention::Summary;
use super::select::Selection;
use super::spell::{Place, Sink, spell};
use super::steps::{Base, Code, Ending, Registers, Step, Value};
use crate::asm::Mnemonic::{self, *};
use crate::asm::Reg::{self, Ax, Bp, Dx, Sp};
use crate::asm::{Anchor, Instruction, Line, Memory, Operand, instruction, word};
use crate::context::Context;
use crate::frame::{Frame, LINK_BYTES};
use crate::library::{STACK_LIMIT, Support, UNCHECKED_BYTES, UNCHECKED_CALLS};

struct Writer<'a> {
    code: &'a Code,
    allocation: &'a Allocation,
    frame: &'a Frame,
    lines: Vec<Line>,
    opened_at: usize,
    is_in_guard: bool,
    changes: Registers,
    /// The words of the frame that registers are known to equal.
    loaded: Vec<(Reg, u32)>,
}

/// The locals that lie below `bp`.
pub(super) fn locals_in_memory(selection: &mut Selection) -> Vec<LocalId> {
    let mut locals = Vec::new();
    for step in &mut selection.code.steps {
        step.for_each_value(|value, _| {
            if let Value::Memory(address, _) = value
                && let Base::Local(local) = address.base
            {
                locals.push(local);
            }
        });
    }
    locals.sort_unstable();
    locals.dedup();
    locals
}

/// Variables come first and then the smallest locals, where an offset takes one byte.
pub(super) fn frame(
    context: &Context,
    function: &Function,
    selection: &Selection,
    allocation: &Allocation,
    mut locals: Vec<LocalId>,
) -> Frame {
    let words = allocation.slots.values().flatten().max().map_or(0, |&last| i64::from(last) + 1);
    let mut frame = Frame { offsets: SecondaryMap::new(), below: 2 * words, above: selection.above };
    selection.stacked.iter().for_each(|&(parameter, offset)| frame.offsets[parameter] = Some(offset));
    let size = |local: LocalId| context.objects.storage_size(function.locals[local].storage).cast_signed();
    locals.retain(|&local| frame.offsets[local].is_none());
    locals.sort_by_key(|&local| size(local));
    for local in locals {
        frame.below += size(local);
        frame.offsets[local] = Some(-frame.below);
    }
    frame.below += frame.below % 2;
    for local in function.locals.keys() {
        let slot = if let [var] = selection.vars[local][..] { allocation.slots[var] } else { None };
        frame.offsets[local] = frame.offsets[selection.slots.owner(local)].or(slot.map(slot_offset));
    }
    frame
}

fn slot_offset(slot: u32) -> i64 {
    -2 * (i64::from(slot) + 1)
}

pub(super) fn write(
    context: &Context,
    selection: &Selection,
    allocation: &Allocation,
    frame: &Frame,
) -> (Vec<Line>, Summary) {
    let code = &selection.code;
    let mut writer = Writer {
        code,
        allocation,
        frame,
        lines: Vec::new(),
        opened_at: 0,
        is_in_guard: false,
        changes: Registers::default(),
        loaded: Vec::new(),
    };
    let unchecked = writer.prologue(context, selection.call_depth);
    for (step, &live) in code.steps.iter().zip(&allocation.live) {
        let jump = |mnemonic, label| instruction!(mnemonic, Operand::Near(label));
        let mut passed = None;
        match step {
            Step::Comment(text, var) => {
                let reg =
                    var.and_then(|var| allocation.homes[var]).map(|reg| format!("  (in {})", reg.name()));
                let slot = var
                    .and_then(|var| allocation.slots[var])
                    .map(|slot| format!("  (at bp{})", slot_offset(slot)));
                writer.lines.push(Line::Comment(text.clone() + &reg.or(slot).unwrap_or_default()));
            }
            Step::Label(label) => writer.lines.push(Line::Label(code.symbols[*label].clone())),
            Step::Jump(mnemonic, label) => writer.lines.push(jump(*mnemonic, code.symbols[*label].clone())),
            Step::Move(Value::Var(to), Value::Var(from))
                if allocation.slots[*to].is_some_and(|it| Some(it) == allocation.slots[*from]) =>
            {
                continue;
            }
            Step::Open => writer.opened_at = writer.lines.len(),
            Step::Guard(guard) => {
                let label = passed.insert(context.names.pool.numbered("ok"));
                writer.lines.push(jump(guard.passes, label.clone()));
            }
            _ => {}
        }
        if let Step::Label(_) = step {
            writer.loaded.clear();
        }
        writer.is_in_guard = passed.is_some();
        let changes = writer.changes;
        spell(step, &allocation.homes, live, &mut writer);
        writer.lines.extend(passed.map(Line::Label));
        match step {
            Step::Fixed(fixed) if fixed.ending == Some(Ending::Return) => {
                writer.epilogue(selection.argument_bytes)
            }
            Step::Fixed(fixed) if fixed.ending == Some(Ending::Failure) => writer.changes = changes,
            Step::Fixed(fixed) => writer.changes = writer.changes | fixed.changes,
            _ => {}
        }
    }
    (writer.lines, Summary { changes: writer.changes.shared_with(Registers::ALL), unchecked })
}

impl Writer<'_> {
    /// Gives the stack that the procedure takes unchecked. One that cannot recur, and needs little, checks nothing.
    fn prologue(&mut self, context: &Context, call_depth: Option<i64>) -> i64 {
        let (below, is_large) = (self.frame.below, self.frame.below > UNCHECKED_BYTES);
        if !self.frame.is_absent() {
            self.lines.extend([instruction!(Push, Bp), instruction!(Mov, Bp, Sp)]);
        }
        let whole =
            call_depth.map(|depth| LINK_BYTES + below + depth).filter(|&bytes| bytes <= UNCHECKED_CALLS);
        if is_large && whole.is_none() {
            self.lines.extend([instruction!(Push, Ax), instruction!(Mov, Ax, word(below))]);
            self.lines.extend([instruction!(Call, Support::CheckRoom), instruction!(Pop, Ax)]);
        }
        match below {
            0 => {}
            2 => self.lines.push(instruction!(Push, Ax)),
            _ => self.lines.push(instruction!(Sub, Sp, word(below))),
        }
        if !is_large && whole.is_none() {
            let (limit, passed) = (Memory::named(STACK_LIMIT.into()), context.names.pool.numbered("ok"));
            self.lines
                .extend([instruction!(Cmp, Sp, limit), instruction!(Jae, Operand::Near(passed.clone()))]);
            self.lines.extend([instruction!(Call, Support::Overflow), Line::Label(passed)]);
        }
        whole.unwrap_or(LINK_BYTES + if is_large { 0 } else { below })
    }

    fn epilogue(&mut self, argument_bytes: i64) {
        self.lines.extend((self.frame.below > 0).then(|| instruction!(Mov, Sp, Bp)));
        self.lines.extend((!self.frame.is_absent()).then(|| instruction!(Pop, Bp)));
        self.lines.push(if argument_bytes > 0 {
            instruction!(Ret, word(argument_bytes))
        } else {
            instruction!(Ret)
        });
    }

    fn operand(&self, place: Place) -> Operand {
        let (base, offset, mut regs, width) = match place {
            Place::Reg(reg) => return reg.into(),
            Place::Constant(None, number) => return number.into(),
            Place::Constant(Some(name), plus) => {
                return Operand::Offset(self.code.symbols[name].clone(), plus);
            }
            Place::Memory { base, offset, regs, width } => (base, offset, regs, width),
        };
        let (anchor, from_bp) = match base {
            Base::Zero => (Anchor::Zero, None),
            Base::Name(name) => (Anchor::Symbol(self.code.symbols[name].clone()), None),
            Base::Local(local) => (Anchor::Zero, self.frame.offsets[local]),
            Base::Spill(var) => (Anchor::Zero, self.allocation.slots[var].map(slot_offset)),
            Base::Frame => (Anchor::Zero, Some(0)),
        };
        if from_bp.is_some() {
            regs = [Some(Bp), regs[0]];
        } else if regs[1] == Some(Reg::Bx) {
            regs.reverse();
        }
        let displacement = word(i64::from(offset) + from_bp.unwrap_or(0));
        Memory { width, anchor, base: regs[0], index: regs[1], displacement }.into()
    }
}

impl Sink for Writer<'_> {
    fn put(&mut self, mnemonic: Mnemonic, places: &[Place]) {
        let slots = &self.allocation.slots;
        let slot = |place: &Place| {
            if let Place::Memory { base: Base::Spill(var), .. } = *place { slots[var] } else { None }
        };
        let copy = match (mnemonic, places) {
            (Mov, [Place::Reg(reg), other] | [other, Place::Reg(reg)]) if *reg == reg.whole() => {
                Some(*reg).zip(slot(other))
            }
            _ => None,
        };
        if copy.is_some_and(|copy| self.loaded.contains(&copy)) {
            return;
        }
        let written = match mnemonic {
            Imul => &[Place::Reg(Ax), Place::Reg(Dx)],
            Xchg => places,
            Cmp | Test | Push | Jmp => &[],
            _ => &places[..1],
        };
        for place in written {
            if let Place::Reg(reg) = *place {
                self.changes = self.changes.with(reg);
                self.loaded.retain(|&(holder, _)| holder != reg.whole());
            }
            self.loaded.retain(|&(_, word)| Some(word) != slot(place));
        }
        self.loaded.retain(|&(holder, _)| copy.is_none_or(|(reg, _)| reg != holder));
        self.loaded.extend(copy);
        let operands = places.iter().map(|&place| self.operand(place)).collect();
        self.lines.push(Line::Instruction(Instruction { mnemonic, operands }));
    }

    fn lines(&mut self, lines: &[Line]) {
        self.lines.extend_from_slice(lines);
        // A guard's call does not return.
        if !self.is_in_guard {
            self.loaded.clear();
        }
    }

    fn save_early(&mut self, reg: Reg) {
        self.lines.insert(self.opened_at, instruction!(Push, reg));
        self.opened_at += 1;
    }
}
