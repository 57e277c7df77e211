//! Run-time checks.
//!
//! Where the runtime can map a signal back to its instruction, a check is a conditional trap, and a
//! null check often costs nothing: it waits for the access that it guards, and lets that fault.
//! Elsewhere a check branches to a call of the runtime.

use cranelift_codegen::CompiledCode;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, SourceLoc, TrapCode, Value, types};
use oedc_quads::{Check, ClassId, Const, Detail, Failure, Fault, Operand, Pos, RefType};
use oedc_runtime::abi::{NULL_PAGE_SIZE, Routine};

use super::places::Address;
use super::{Notes, Translator, WORD};
use crate::data::SITE_SIZE;
use crate::descriptor::Name;
use crate::image::{Symbol, TrapSite};

const UNREACHABLE: TrapCode = TrapCode::unwrap_user(1);

/// A trap instruction. Its source location tells which check it makes.
const EXPLICIT_CHECK: TrapCode = TrapCode::unwrap_user(2);

/// A load may be merged into another quad's instruction and lose its location, so each access that
/// makes a check has a code of its own, from this one up, for as long as the codes last.
const FIRST_IMPLICIT_CHECK: usize = 3;

/// A null check that has not been made yet. Nothing with an effect may be emitted before it is.
#[derive(Clone, Copy)]
pub(super) struct NullCheck {
    pointer: Value,
    fault: Fault,
    index: usize,
    pos: Pos,
}

impl Translator<'_> {
    pub(super) fn check(&mut self, check: Check) {
        let Some(operand) = check.operand() else { return self.fail(check.fault(), self.pos) };
        if let Check::Downcast(object, to) = check {
            return self.check_downcast(object, to);
        }
        if let Check::Bounds { index, length } = check {
            return self.check_bounds(index, length);
        }
        let (value, fault) = (self.read(operand), check.fault());
        self.settle_check();
        match check {
            Check::NotNil(_) | Check::NotNull(_) if self.unit.platform.checks_trap() => {
                self.deferred_check =
                    Some(NullCheck { pointer: value, fault, index: self.index, pos: self.pos });
            }
            Check::ArraySize(_) => {
                let is_valid = self.builder.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, value, 0);
                self.require(is_valid, fault);
            }
            _ => self.require(value, fault),
        }
    }

    /// Stops the program if `value` is zero.
    pub(super) fn require(&mut self, value: Value, fault: Fault) {
        if self.unit.platform.checks_trap() {
            self.settle_check();
            self.builder.ins().trapz(value, EXPLICIT_CHECK);
            self.notes.explicit_checks.insert(self.builder.srcloc(), (fault, self.pos));
        } else {
            self.or_else(value, |t| t.fail(fault, t.pos));
        }
    }

    /// Runs `fail`, which does not return, if `value` is zero.
    fn or_else(&mut self, value: Value, fail: impl FnOnce(&mut Self)) {
        let (failure, success) = (self.cold_block(), self.builder.create_block());
        self.close();
        self.builder.ins().brif(value, success, &[], failure, &[]);
        self.enter(failure);
        fail(self);
        self.enter(success);
    }

    pub(super) fn awaits_check(&self, pointer: Value) -> bool {
        self.deferred_check.is_some_and(|check| check.pointer == pointer)
    }

    /// Makes the deferred check, if there is one.
    pub(super) fn settle_check(&mut self) {
        if let Some(check) = self.deferred_check.take() {
            let (index, pos) = (self.index, self.pos);
            self.move_to(check.index, check.pos);
            self.require(check.pointer, check.fault);
            self.move_to(index, pos);
        }
    }

    /// Comes before every access. Gives it a trap code if it makes the deferred check by itself.
    pub(super) fn check_by_accessing(&mut self, address: Address) -> Option<TrapCode> {
        let check = self.deferred_check?;
        let faults =
            address.base == check.pointer && (0..NULL_PAGE_SIZE as i64 / 2).contains(&address.offset);
        let code = u8::try_from(FIRST_IMPLICIT_CHECK + self.notes.implicit_checks.len()).ok();
        let code = code.and_then(TrapCode::user).filter(|_| faults);
        if code.is_some() {
            self.notes.implicit_checks.push((check.fault, check.pos));
            self.deferred_check = None;
        }
        self.settle_check();
        code
    }

    fn check_downcast(&mut self, object: Operand, to: RefType) {
        self.unless_nil(object, |t, _, class| {
            let fits = t.is_instance(class, to);
            t.or_else(fits, |t| {
                let first_class = Name::Type(RefType::Class(ClassId::from_u32(0))).number(t.program);
                let (from, to) = (t.offset(class, first_class.into()), t.name(Name::Type(to)));
                let [file, line, column] = t.place(t.pos);
                t.stop(Routine::FailDowncast, &[from, to, file, line, column]);
            });
        });
    }

    /// As an unsigned number, a negative index is too large. A trap would lose the two values.
    fn check_bounds(&mut self, index: Operand, length: Operand) {
        let (index, length) = (self.read(index), self.read(length));
        let (is_inside, still_valid) =
            (self.builder.ins().icmp(IntCC::UnsignedLessThan, index, length), self.recent);
        self.or_else(is_inside, |t| {
            let (kind, [file, line, column]) = (t.name(Name::Fault(Fault::OutOfBounds)), t.place(t.pos));
            let [index, length] = [index, length].map(|value| t.resize_signed(value, WORD));
            t.stop(Routine::FailIndex, &[kind, file, line, column, index, length]);
        });
        self.recent = still_valid;
    }

    pub(super) fn raise(&mut self, failure: &Failure) {
        let block = self.builder.current_block().expect("a quad is in a block");
        if self.builder.func.layout.entry_block().is_some_and(|entry| entry != block) {
            self.builder.set_cold_block(block);
        }
        let mut arguments = vec![self.name(Name::Fault(failure.fault))];
        arguments.extend(match failure.site {
            None => self.place(self.pos),
            Some(Operand::Const(Const::Int(site))) => self.place(self.program.site(site).unwrap_or(self.pos)),
            Some(site) => self.look_up_site(site),
        });
        let (routine, detail) = match failure.detail {
            Detail::None => (Routine::Fail, None),
            Detail::Text { bytes, length } => (Routine::FailText, Some([bytes, length])),
            Detail::Index { index, length } => (Routine::FailIndex, Some([index, length])),
        };
        arguments.extend(detail.into_iter().flatten().map(|operand| self.read_widened(operand)));
        self.stop(routine, &arguments);
    }

    fn look_up_site(&mut self, site: Operand) -> [Value; 3] {
        let site = self.read(site);
        let (constants, site) = (self.symbol(Symbol::Constants), self.resize_unsigned(site, WORD));
        let entry = self.add_scaled(constants, site, SITE_SIZE);
        [0, 4, 8].map(|offset| {
            let number = self.load(types::I32, Address::new(entry, self.data.sites + offset));
            self.resize_unsigned(number, WORD)
        })
    }

    pub(super) fn fail(&mut self, fault: Fault, pos: Pos) {
        let (kind, [file, line, column]) = (self.name(Name::Fault(fault)), self.place(pos));
        self.stop(Routine::Fail, &[kind, file, line, column]);
    }

    fn stop(&mut self, routine: Routine, arguments: &[Value]) {
        self.call_routine(routine, arguments, None);
        self.close();
        self.builder.ins().trap(UNREACHABLE);
    }

    fn name(&mut self, name: Name) -> Value {
        self.word(name.number(self.program).into())
    }

    /// A position, as the runtime takes it.
    pub(super) fn place(&mut self, pos: Pos) -> [Value; 3] {
        [self.name(Name::File(pos.file)), self.word(pos.line.into()), self.word(pos.column.into())]
    }
}

impl Notes {
    /// The instructions of the compiled function that make its checks.
    pub(crate) fn trap_sites(&self, code: &CompiledCode) -> Vec<TrapSite> {
        let ranges = code.buffer.get_srclocs_sorted();
        let location = |offset| {
            let range = ranges.get(ranges.partition_point(|range| range.end <= offset));
            range.map_or(SourceLoc::default(), |range| range.loc)
        };
        let sites = code.buffer.traps().iter().filter_map(|trap| {
            let &(fault, pos) = if trap.code == EXPLICIT_CHECK {
                &self.explicit_checks[&location(trap.offset)]
            } else {
                let number = usize::from(trap.code.as_raw().get()).checked_sub(FIRST_IMPLICIT_CHECK)?;
                self.implicit_checks.get(number)?
            };
            Some(TrapSite { offset: trap.offset, fault, pos })
        });
        sites.collect()
    }
}
