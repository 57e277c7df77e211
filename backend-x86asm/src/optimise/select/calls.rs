//! Calls, and the start and end of a procedure.
//!
//! A caller makes room for the results that travel on the stack, and then pushes such arguments. The callee
//! removes the arguments. Most of the library is called as the course's is, which `emit/calls.rs` describes.

use oedc_quads::{Call, Callee, FuncId, Library, LocalId, Operand, Place, RefType, Repr};

use super::Selector;
use crate::LibraryMode;
use crate::asm::Mnemonic::{self, Add, Fabs, Fsqrt, Inc, Mov, Push, Sub};
use crate::asm::Reg::{self, Ax, Bp, Bx, Cx, Di, Dx, Si, Sp};
use crate::asm::{self, Line, Memory, instruction, word};
use crate::frame::LINK_BYTES;
use crate::library::{self, Support, UNCHECKED_BYTES};
use crate::optimise::convention::{Carrier, Summary, carriers, stack_bytes};
use crate::optimise::steps::{Address, Base, Ending, Fixed, Registers, Step, Value};

/// The most that the registers saved around a call take.
const SAVED_BYTES: i64 = 12;

/// Whether a call of it may leave values in the 8087.
pub(super) fn spares_reals(function: Library) -> bool {
    use Library::*;
    matches!(function, Fabs | Sqrt | Abs | WriteChar | WriteString | WriteInteger)
}

/// The included library's routine that takes the function's arguments in registers, and the registers that
/// it changes. A result is in `ax`.
fn in_registers(function: Library) -> Option<(Support, &'static [Reg], &'static [Reg])> {
    Some(match function {
        Library::WriteChar => (Support::Put, &[Ax], &[]),
        Library::WriteString => (Support::PutText, &[Si], &[Ax, Si]),
        Library::WriteInteger => (Support::PutInteger, &[Ax], &[Ax, Cx, Dx]),
        Library::WriteBytes => (Support::PutBytes, &[Si, Cx], &[Ax, Cx, Si]),
        Library::Strlen => (Support::Length, &[Di], &[Ax, Cx, Di]),
        Library::Strcmp => (Support::CompareStrings, &[Si, Di], &[Ax, Si, Di]),
        _ => return None,
    })
}

impl Selector<'_, '_> {
    fn carriers_of(
        &self,
        operands: impl IntoIterator<Item = impl Into<Operand>>,
        has_receiver: bool,
    ) -> Vec<Carrier> {
        carriers(operands.into_iter().map(|operand| self.type_of(operand)), has_receiver)
    }

    /// Makes the step's outputs the locals that travel in registers. Gives what is to be stored afterwards.
    fn receive(
        &mut self,
        fixed: &mut Fixed,
        locals: &[LocalId],
        carriers: &[Carrier],
    ) -> Vec<(LocalId, Vec<Value>)> {
        let mut received = Vec::new();
        for (&local, carrier) in locals.iter().zip(carriers) {
            if let Carrier::Registers(regs) = carrier {
                let outputs: Vec<_> = regs.iter().map(|&reg| (reg, self.new_var())).collect();
                received.push((local, outputs.iter().map(|output| output.1.into()).collect()));
                fixed.outputs.extend(outputs);
            }
        }
        received
    }

    pub(super) fn enter(&mut self, id: FuncId) {
        let parameters = &self.function.parameters;
        let (carriers, mut fixed) =
            (self.carriers_of(parameters.clone(), self.function.has_receiver()), Fixed::default());
        let received = self.receive(&mut fixed, parameters, &carriers);
        self.put(Step::Fixed(Box::new(fixed)));
        received.into_iter().for_each(|(local, words)| self.store(Place::Local(local), &words));
        self.receive_reals(&in_coprocessor(parameters, &carriers));
        for (&parameter, carrier) in parameters.iter().zip(&carriers) {
            if let Carrier::Stack(bytes) = carrier {
                self.out.stacked.push((parameter, LINK_BYTES + self.out.argument_bytes));
                self.out.argument_bytes += bytes;
                for (offset, var) in (0..).step_by(2).zip(self.out.vars[parameter].clone()) {
                    self.put(Step::Move(var.into(), Address::of(Base::Local(parameter)).plus(offset).word()));
                }
            }
            if let [var, ..] = self.out.vars[parameter][..] {
                self.put(Step::Comment(self.context.listing.operand(id, parameter.into()), Some(var)));
            }
        }
        let room = stack_bytes(&self.carriers_of(self.function.results(), false));
        self.out.above = LINK_BYTES + self.out.argument_bytes + room;
    }

    pub(super) fn leave(&mut self) {
        let results: Vec<Operand> = self.function.results().map(Operand::from).collect();
        let carriers = self.carriers_of(results.clone(), false);
        let mut room = Address::of(Base::Frame).plus(LINK_BYTES + self.out.argument_bytes);
        for (&result, carrier) in results.iter().zip(&carriers) {
            let Carrier::Stack(bytes) = *carrier else { continue };
            match self.repr(result) {
                Repr::Double => {
                    self.load_real(result);
                    self.pop_real_to(room);
                }
                Repr::Long => {
                    let to = self.address_value(room);
                    self.copy_long_to(result, to);
                }
                _ => {
                    let words = self.words(result);
                    self.store_words(room, &words);
                }
            }
            room = room.plus(bytes);
        }
        self.hand_over_reals(&in_coprocessor(&results, &carriers), true);
        let inputs = self.in_registers(&results, &carriers);
        self.put(Step::Fixed(Box::new(Fixed { inputs, ending: Some(Ending::Return), ..Fixed::default() })));
    }

    fn in_registers(&mut self, operands: &[Operand], carriers: &[Carrier]) -> Vec<(Reg, Value)> {
        let mut inputs = Vec::new();
        for (&operand, carrier) in operands.iter().zip(carriers) {
            if let Carrier::Registers(regs) = carrier {
                inputs.extend(regs.iter().copied().zip(self.words(operand)));
            }
        }
        inputs
    }

    /// Starts a call that takes so many bytes of stack, and gives how many of them are not checked.
    fn open(&mut self, bytes: i64) -> i64 {
        let is_large = bytes + SAVED_BYTES > UNCHECKED_BYTES;
        if is_large {
            let inputs = [(Ax, Value::number(bytes + SAVED_BYTES))];
            self.fixed(&inputs, [instruction!(Mnemonic::Call, Support::CheckRoom)], Registers::of(&[Ax]), []);
        }
        self.put(Step::Open);
        if is_large { 0 } else { bytes + SAVED_BYTES }
    }

    fn push(&mut self, argument: Operand) {
        if self.repr(argument) == Repr::Double {
            self.load_real(argument);
            self.put_line(instruction!(Sub, Sp, 10));
            let top = self.snapshot(Value::StackPointer);
            return self.pop_real_to(Address::at(top));
        }
        for word in self.words(argument).into_iter().rev() {
            let word = self.in_var(word);
            self.put(Step::Use(Push, word.into(), None));
        }
    }

    pub(super) fn call(&mut self, call: &Call) {
        let (summary, has_receiver) = match call.callee {
            Callee::Direct(id) => (self.context.summaries[id], self.program.functions[id].has_receiver()),
            Callee::Virtual(..) => (None, true),
            Callee::Library(function) => return self.call_library(function, call),
            Callee::Extern(_) | Callee::Thread(_) => unreachable!("the checker refuses these for DOS"),
        };
        // Of an interface reference, only the object is the receiver.
        let receiver =
            has_receiver.then_some(Operand::Const(oedc_quads::Const::Null(oedc_quads::Type::STRING)));
        let typical = receiver.into_iter().chain(call.arguments[has_receiver.into()..].iter().copied());
        let (results, passed) = (call.results().collect::<Vec<_>>(), self.carriers_of(typical, has_receiver));
        let returned = self.carriers_of(results.clone(), false);
        let mut fixed =
            Fixed { changes: summary.map_or(Registers::ALL, |it| it.changes), ..Fixed::default() };
        fixed.recurs = summary.is_none() && matches!(call.callee, Callee::Direct(_));
        fixed.is_rare = matches!(call.callee, Callee::Direct(id) if self.program.functions[id].is_rare);
        let table = self.callee(call, &mut fixed.body);

        let (room, bytes) = (stack_bytes(&returned), stack_bytes(&returned) + stack_bytes(&passed));
        fixed.is_opened = bytes > 0;
        let unchecked = if fixed.is_opened { self.open(bytes) } else { SAVED_BYTES };
        let depth = |(depth, callee): (i64, Summary)| depth.max(unchecked + callee.unchecked);
        self.out.call_depth = self.out.call_depth.zip(summary).map(depth);
        if room > 0 {
            self.put_line(instruction!(Sub, Sp, word(room)));
        }
        for (&argument, carrier) in call.arguments.iter().zip(&passed).rev() {
            if let Carrier::Stack(_) = carrier {
                self.push(argument);
            }
        }
        self.hand_over_reals(&in_coprocessor(&call.arguments, &passed), false);
        fixed.inputs = self.in_registers(&call.arguments, &passed);
        fixed.inputs.extend(table.map(|table| (Bx, table)));

        let mut received = self.receive(&mut fixed, &results, &returned);
        for (&result, carrier) in results.iter().zip(&returned) {
            let Carrier::Stack(bytes) = *carrier else { continue };
            if let Repr::Double | Repr::Long = self.repr(result) {
                let slot = self.address(Place::Local(result));
                fixed.popped.extend((0..bytes).step_by(2).map(|offset| slot.plus(offset).word()));
            } else {
                let words: Vec<Value> = (0..bytes / 2).map(|_| self.new_var().into()).collect();
                fixed.popped.extend(&words);
                received.push((result, words));
            }
        }
        self.put(Step::Fixed(Box::new(fixed)));
        received.into_iter().for_each(|(local, words)| self.store(Place::Local(local), &words));
        self.receive_reals(&in_coprocessor(&results, &returned));
    }

    /// Adds the call itself to `body`, and gives the table of methods that it wants in `bx`.
    fn callee(&mut self, call: &Call, body: &mut Vec<Line>) -> Option<Value> {
        let (ty, selector) = match call.callee {
            Callee::Virtual(ty, selector) => (ty, selector),
            Callee::Direct(id) => {
                body.push(instruction!(
                    Mnemonic::Call,
                    asm::Operand::Near(self.context.names.functions[id].clone())
                ));
                return None;
            }
            _ => unreachable!("not a function of the program"),
        };
        let table = match (&self.words(call.arguments[0])[..], ty) {
            (&[_, table], _) => Some(table),
            (&[object], RefType::Interface(_)) => Some(self.search(Support::FindTable, object, ty).into()),
            _ => None,
        };
        body.extend(table.is_none().then(|| instruction!(Mov, Bx, Memory::at(Si, 0))));
        body.push(instruction!(
            Mnemonic::Call,
            Memory::at(Bx, word(self.context.dispatch.offset(ty, selector)))
        ));
        table
    }

    fn call_library(&mut self, function: Library, call: &Call) {
        let is_included = self.context.mode == LibraryMode::Included;
        match (function, &call.arguments[..], call.result) {
            (Library::Abs, &[operand], Some(to)) => self.absolute(operand, to),
            (Library::Fabs, &[operand], Some(to)) => self.real_unary(Fabs, operand, to),
            (Library::Sqrt, &[operand], Some(to)) => self.real_unary(Fsqrt, operand, to),
            _ if let Some((routine, regs, changes)) = in_registers(function).filter(|_| is_included) => {
                let inputs: Vec<_> =
                    regs.iter().zip(&call.arguments).map(|(&reg, &it)| (reg, self.value(it))).collect();
                let (body, changes) = ([instruction!(Mnemonic::Call, routine)], Registers::of(changes));
                match call.result {
                    Some(to) => {
                        let [result] = self.fixed(&inputs, body, changes, [Ax]);
                        self.assign(to, result);
                    }
                    None => [] = self.fixed(&inputs, body, changes, []),
                }
            }
            _ => self.call_as_the_course(function, call),
        }
    }

    fn call_as_the_course(&mut self, function: Library, call: &Call) {
        let size = |operand| self.program.target.size_of(self.type_of(operand)).cast_signed();
        let bytes: i64 = call.arguments.iter().map(|&argument| size(argument)).sum();
        let room = call.result.map_or(0, |result| (size(result.into()) + 1) & !1);
        let is_wide =
            call.result.is_some_and(|result| matches!(self.repr(result), Repr::Double | Repr::Long));
        let mut fixed = Fixed { changes: Registers::ALL, is_opened: true, ..Fixed::default() };
        self.put(Step::Open);
        // A word or a byte comes back on the stack, so that it needs no slot.
        if room > 0 && !is_wide {
            self.put_line(instruction!(Push, Ax));
        }
        for &argument in &call.arguments {
            if self.is_byte(argument) {
                let (byte, body) = (self.value(argument), [instruction!(Mov, Reg::Ah, Reg::Al)]);
                let [high] = self.fixed(&[(Ax, byte)], body, Registers::of(&[Ax]), [Ax]);
                self.put(Step::Use(Push, high.into(), None));
                self.put_line(instruction!(Inc, Sp));
            } else {
                self.push(argument);
            }
        }
        self.flush_reals();
        match call.result {
            Some(result) if is_wide => {
                fixed.inputs.push((Ax, self.value(Operand::Address(Place::Local(result)))))
            }
            Some(_) => fixed.body.extend([instruction!(Mov, Ax, Sp), instruction!(Add, Ax, word(bytes))]),
            None => {}
        }
        fixed.body.extend([instruction!(Push, Ax), instruction!(Push, Bp)]);
        let routine = asm::Operand::Near(library::symbol(function));
        match function.can_fail() {
            true => fixed.body.extend(self.fallible(routine)),
            false => fixed.body.push(instruction!(Mnemonic::Call, routine)),
        }
        fixed.body.push(instruction!(Add, Sp, word(bytes + 4)));
        let result = call.result.filter(|_| !is_wide).map(|to| (to, self.new_var()));
        fixed.popped.extend(result.map(|(_, var)| Value::Var(var)));
        self.put(Step::Fixed(Box::new(fixed)));
        result.into_iter().for_each(|(to, var)| self.assign(to, var));
    }
}

fn in_coprocessor<T: Copy>(items: &[T], carriers: &[Carrier]) -> Vec<T> {
    items
        .iter()
        .zip(carriers)
        .filter(|(_, carrier)| matches!(carrier, Carrier::Coprocessor))
        .map(|it| *it.0)
        .collect()
}
