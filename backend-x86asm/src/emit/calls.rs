//! The calling convention of the course's library.
//!
//! The caller pushes the arguments from left to right, the result's address, the receiver if there
//! is one, and an unused access link. It removes them too, and the callee keeps no register.
//!
//! Results after the first are not the course's. The caller makes room for them before the arguments, in whole
//! words; they are the callee's own variables, and the caller pops them.

use oedc_quads::{Call, Callee, LocalId, Operand, RefType, Repr, SelectorId};

use super::Emitter;
use crate::asm::Mnemonic::{self, Add, Inc, Lea, Mov, Pop, Push, Sub};
use crate::asm::Reg::{Ah, Al, Ax, Bp, Bx, Dx, Si, Sp};
use crate::asm::{self, Memory, word};
use crate::frame::{result_offset, result_room};
use crate::library::{self, Support, UNCHECKED_BYTES};

/// The result's address and the access link.
const FIXED_BYTES: i64 = 4;

impl Emitter<'_, '_> {
    pub(super) fn call(&mut self, call: &Call) {
        let has_receiver = match call.callee {
            Callee::Direct(callee) => self.program.functions[callee].has_receiver(),
            Callee::Virtual(..) => true,
            Callee::Library(_) | Callee::Extern(_) | Callee::Thread(_) => false,
        };
        let (receiver, arguments) = call.arguments.split_at(has_receiver.into());
        let size = |&argument: &Operand| self.program.target.size_of(self.type_of(argument)).cast_signed();
        let bytes = arguments.iter().map(size).sum::<i64>() + 2 * i64::from(has_receiver) + FIXED_BYTES;
        let room: i64 = call.more_results.iter().map(|&result| result_room(self.function, result)).sum();
        if bytes + room > UNCHECKED_BYTES {
            put!(self, Mov, Ax, word(bytes + room));
            put!(self, Mnemonic::Call, Support::CheckRoom);
        }
        if room > 0 {
            put!(self, Sub, Sp, word(room));
        }
        for &argument in arguments {
            self.show_comments(1);
            self.push(argument);
        }
        if let Some(result) = call.result {
            self.show_comments(1);
            put!(self, Lea, Ax, self.local(result));
            put!(self, Push, Ax);
            self.show_comments(usize::MAX);
        } else {
            self.show_comments(usize::MAX);
            put!(self, Sub, Sp, 2);
        }
        let callee = match call.callee {
            Callee::Virtual(ty, selector) => self.push_and_dispatch(receiver[0], ty, selector).into(),
            Callee::Direct(callee) => {
                receiver.iter().for_each(|&this| self.push(this));
                asm::Operand::Near(self.context.names.functions[callee].clone())
            }
            Callee::Library(function) => asm::Operand::Near(library::symbol(function)),
            Callee::Extern(_) | Callee::Thread(_) => unreachable!("the checker refuses these for DOS"),
        };
        put!(self, Push, Bp);
        match call.callee {
            Callee::Library(function) if function.can_fail() => self.call_fallible(callee),
            _ => put!(self, Mnemonic::Call, callee),
        }
        put!(self, Add, Sp, word(bytes));
        call.more_results.iter().for_each(|&result| self.pop(result));
    }

    fn pop(&mut self, result: LocalId) {
        if self.register_for(result) == Al {
            put!(self, Pop, Ax);
            return self.store(result, Al);
        }
        for offset in (0..result_room(self.function, result)).step_by(2) {
            put!(self, Pop, self.local(result).plus(word(offset)));
        }
    }

    fn push(&mut self, argument: Operand) {
        match self.repr(argument) {
            Repr::Bool | Repr::Char => {
                self.load(Ah, argument);
                put!(self, Push, Ax);
                put!(self, Inc, Sp);
            }
            Repr::Double => {
                self.load_real(argument);
                put!(self, Mnemonic::Call, Support::PushReal);
            }
            Repr::Long => self.on_long(Support::PushLong, argument),
            Repr::Interface => {
                self.interface_words(argument).into_iter().rev().for_each(|word| self.push_word(word))
            }
            _ => {
                let source = self.source(argument, Ax);
                self.push_word(source);
            }
        }
    }

    /// The 8086 cannot push a constant.
    fn push_word(&mut self, mut source: asm::Operand) {
        if source.is_immediate() {
            put!(self, Mov, Ax, std::mem::replace(&mut source, Ax.into()));
        }
        put!(self, Push, source);
    }

    /// Pushes the receiver's object, and gives the slot that holds its method.
    fn push_and_dispatch(&mut self, receiver: Operand, ty: RefType, selector: SelectorId) -> Memory {
        if self.repr(receiver) == Repr::Interface {
            let [object, table] = self.interface_words(receiver);
            self.push_word(object);
            put!(self, Mov, Bx, table);
        } else {
            self.load(Si, receiver);
            put!(self, Push, Si);
            match ty {
                RefType::Class(_) => put!(self, Mov, Bx, Memory::at(Si, 0)),
                RefType::Interface(interface) => {
                    self.find_table(interface);
                    put!(self, Mov, Bx, Dx);
                }
            }
        }
        Memory::at(Bx, word(self.context.dispatch.offset(ty, selector)))
    }

    /// The caller's variable changes only now, since the function may have been able to read it.
    pub(super) fn hand_back_result(&mut self) {
        let Some(result) = self.function.result else { return };
        let address = Memory::at(Bp, word(result_offset(self.function)));
        self.copy_to(result.into(), self.register_beside_si(result.into()), |emitter| {
            put!(emitter, Mov, Si, address);
            Memory::at(Si, 0)
        });
    }
}
