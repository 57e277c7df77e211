//! Addresses, which are left as sums for the 8086's addressing modes to add up.
//!
//! ```text
//! t = j + 1;  p = &a[t];  x = [p]       →       mov ax, a[si+2]       where si is 2 j
//! ```
//!
//! An address has 16 bits as an `int` has, so it wraps just as its index does.

use oedc_quads::{FieldId, LocalId, Op, Operand, Place, Repr};

use super::{Known, Selector};
use crate::asm::Mnemonic::Add;
use crate::optimise::steps::{Address, Base, Step, Value, Var};

/// An address stays a sum of two variables only if all its uses come within so many quads.
const PAIR_REACH: usize = 12;

impl Selector<'_, '_> {
    pub(super) fn address(&mut self, place: Place) -> Address {
        let (base, offset) = match place {
            Place::Local(local) => return Address::of(Base::Local(self.out.slots.owner(local))),
            Place::Static(variable) => return self.named(&self.context.names.statics[variable].clone()),
            Place::Field(object, field) => (object, self.context.objects.offset(field)),
            Place::Deref(pointer) => (pointer, 0),
            Place::Member(base, member) => (base, self.context.objects.member_offset(member)),
        };
        let start = match self.repr(base) {
            Repr::Struct => self.address(Place::Local(base)),
            _ => self.pointee(base.into()),
        };
        start.plus(offset.cast_signed())
    }

    /// Where a pointer or a reference leads.
    pub(super) fn pointee(&mut self, pointer: Operand) -> Address {
        match pointer {
            Operand::Address(place) => self.address(place),
            Operand::Read(Place::Local(local)) if let Some(address) = self.addresses[local] => address,
            _ => match self.value(pointer) {
                Value::Constant(Some(name), offset) => Address::of(Base::Name(name)).plus(offset.into()),
                value => Address::at(self.in_var(value)),
            },
        }
    }

    pub(super) fn address_value(&mut self, address: Address) -> Value {
        let constant = match address.base {
            Base::Zero => Some(Value::Constant(None, address.offset)),
            Base::Name(name) => Some(Value::Constant(Some(name), address.offset)),
            _ => None,
        };
        match (constant, address.vars) {
            (Some(constant), [None, None]) => constant,
            (Some(Value::Constant(None, 0)), [Some(var), None]) => var.into(),
            (Some(constant), [Some(var), None]) => self.compute(Add, var, constant).into(),
            (Some(Value::Constant(None, 0)), [Some(first), Some(second)]) => {
                self.compute(Add, first, second).into()
            }
            _ => {
                let to = self.new_var();
                self.put(Step::Lea(to, address));
                to.into()
            }
        }
    }

    /// A pointer that is written only here is worked out where it is used, unless that would repeat work.
    pub(super) fn define_pointer(&mut self, to: LocalId, mut address: Address) {
        let usage = self.usage[to];
        let is_plain = matches!(address, Address { base: Base::Zero, offset: 0, vars: [Some(_), None] });
        if usage.writes > 1
            || usage.is_addressed
            || is_plain
            || (usage.reads > 1 && address.vars[0].is_some())
        {
            let value = self.address_value(address);
            return self.assign(to, value);
        }
        let span = self.function.quads.get(self.index..usage.last_used_at).unwrap_or_default();
        let is_near = span.len() <= PAIR_REACH && !span.iter().any(|quad| matches!(quad.op, Op::Label(_)));
        // Two variables may need an instruction to bring them together at each use.
        let most = if self.element_size(to) <= 2 { 2 } else { 1 };
        if usage.reads > 0 || !is_near || usage.accesses > most {
            address = self.with_one_var(address);
        }
        address.vars = address.vars.map(|var| var.map(|var| self.snapshot(var.into())));
        self.addresses[to] = Some(address);
    }

    fn with_one_var(&mut self, address: Address) -> Address {
        let [Some(first), Some(second)] = address.vars else { return address };
        Address { vars: [Some(self.compute(Add, first, second)), None], ..address }
    }

    pub(super) fn element_size(&self, pointer: impl Into<Operand>) -> i64 {
        self.context.objects.size_of(self.type_of(pointer).pointee()).cast_signed()
    }

    pub(super) fn index(&mut self, base: Operand, index: Operand, to: LocalId) {
        let start = self.pointee(base);
        let address = self.element(start, index, self.element_size(to));
        self.define_pointer(to, address);
    }

    pub(super) fn element(&mut self, start: Address, index: Operand, size: i64) -> Address {
        let var = match self.value(index) {
            Value::Constant(None, index) => return start.plus(i64::from(index) * size),
            value => self.in_var(value),
        };
        let is_only_use = matches!(index, Operand::Read(Place::Local(local)) if self.usage[local].reads == 1);
        let (var, more) = (self.recall(Known::Origin(var), &[]))
            .filter(|&(origin, _)| {
                is_only_use || self.recall(Known::Scaled(origin, size), &[origin.into()]).is_some()
            })
            .unwrap_or((var, 0));
        let scaled = Some(self.scaled(var, size));
        let mut address = self.with_one_var(start).plus(more * size);
        address.vars = if address.vars[0].is_some() { [address.vars[0], scaled] } else { [scaled, None] };
        // The frame takes `bp`, which leaves room for one more register.
        if address.is_in_frame() { self.with_one_var(address) } else { address }
    }

    fn scaled(&mut self, index: Var, size: i64) -> Var {
        if let Some((scaled, _)) = self.recall(Known::Scaled(index, size), &[index.into()]) {
            return scaled;
        }
        let scaled = self.multiply(index.into(), Value::number(size));
        let scaled = self.in_var(scaled);
        self.remember(Known::Scaled(index, size), scaled, 0);
        scaled
    }

    pub(super) fn dot(&mut self, object: Operand, field: FieldId, to: LocalId) {
        let address = self.pointee(object).plus(self.context.objects.offset(field).cast_signed());
        self.define_pointer(to, address);
    }
}
