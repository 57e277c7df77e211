//! What an object's class is, and whether that makes it an instance of a type.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value, types};
use oedc_quads::{Operand, RefType};

use super::Translator;
use super::places::Address;
use super::recent::Cheap;
use crate::dispatch::Membership;
use crate::image::Symbol;

impl Translator<'_> {
    /// The number of the class of an object that is not `nil`, as a word.
    pub(super) fn class_of(&mut self, object: Value) -> Value {
        self.share(Cheap::ClassOf(object), |t| {
            let (flags, base, offset) = t.access(Address::new(object, 0));
            t.builder.ins().uload32(flags, base, offset)
        })
    }

    /// Runs `then` with an object and its class. The test is left out if the object has just been checked.
    pub(super) fn unless_nil(&mut self, object: Operand, then: impl FnOnce(&mut Self, Value, Value)) {
        let object = self.read(object);
        let then = |t: &mut Self| {
            let class = t.class_of(object);
            then(t, object, class);
        };
        if self.awaits_check(object) || self.recent.get(Cheap::ClassOf(object)).is_some() {
            then(self);
        } else {
            self.when(object, then);
        }
    }

    /// Not zero if objects of the class are instances of the type.
    pub(super) fn is_instance(&mut self, class: Value, of: RefType) -> Value {
        match self.data.dispatch.membership(self.program, of) {
            Membership::Range { first, last } if first == last => {
                self.builder.ins().icmp_imm_u(IntCC::Equal, class, i64::from(first.as_u32()))
            }
            Membership::Range { first, last } => {
                let [first, last] = [first, last].map(|class| i64::from(class.as_u32()));
                let rank = self.offset(class, -first);
                self.builder.ins().icmp_imm_u(IntCC::UnsignedLessThanOrEqual, rank, last - first)
            }
            Membership::Bit { table, mask } => {
                let bits = self.look_up(types::I8, table, class);
                self.builder.ins().band_imm_u(bits, i64::from(mask))
            }
            Membership::Marked { row, mark } => {
                let found = self.look_up(types::I32, row, class);
                self.builder.ins().icmp_imm_u(IntCC::Equal, found, i64::from(mark))
            }
        }
    }

    /// `instanceof` without a branch, of a reference that may be `nil`.
    pub(super) fn is_instance_or_nil(&mut self, object: Operand, of: RefType) -> Value {
        let (object, constants) = (self.read(object), self.symbol(Symbol::Constants));
        let nil_header = self.offset(constants, self.data.dispatch.nil_header);
        let header = self.builder.ins().select(object, object, nil_header);
        let class = self.class_of(header);
        self.is_instance(class, of)
    }
}
