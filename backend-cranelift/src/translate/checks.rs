//! Run-time checks.
//!
//! Where the runtime can map a signal back to its instruction, a check is a conditional trap, and a
//! null check often costs nothing: it waits for the access that it guards, and lets that fault.
//! Elsewhere a check branches to a call of the runtime.

use cranelift_codegen::CompiledCode;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, SourceLoc, TrapCode, Value};
use oedc_quads::{Check, ClassId, Fault, Operand, Pos, RefType};
use oedc_runtime::abi::{NULL_PAGE_SIZE, Routine};

use super::places::Address;
use super::{Notes, Translator};
use crate::descriptor::Name;
use crate::image::TrapSite;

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
