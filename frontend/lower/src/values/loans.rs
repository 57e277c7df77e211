//! Marks arrays as in use, and frees them again.
//!
//! A caller knows the arrays on a plain path, and keeps their old counts in its own temporaries. Those that a
//! `byref operator []` goes through are known only as it runs, so they are put on a list in the heap.

use oedc_quads::{Comparison, Const, Detail, Fault, LocalId, LocalKind, Op, Operand, Place, Storage, Type};
use oedc_syntax::Span;

use crate::state::{Builder, Loan, Location, Undo};

/// The count of an array that is in use.
const LENT: i64 = -1;

/// The loans of several threads end in any order. So there each takes this much from the count, and gives it back.
const LOAN: i64 = 1 - LENT;

impl Builder<'_, '_> {
    /// The block has one owner.
    pub(super) fn lend(&mut self, at: Span, block: Operand) -> Loan {
        let block = self.copy(at, block).into();
        let count = self.count_of(at, block);
        let before = self.copy(at, Operand::Read(count));
        self.mark_lent(at, count);
        let loan = Loan::Array(count, before.into());
        self.guard(Undo::Loan(loan));
        loan
    }

    fn mark_lent(&mut self, at: Span, count: Place) {
        match self.unit.has_threads() {
            true => _ = self.add_to_count(at, count, -LOAN),
            false => self.set_count(at, count, LENT),
        }
    }

    fn unmark(&mut self, at: Span, count: Place, before: Operand) {
        match self.unit.has_threads() {
            true => _ = self.add_to_count(at, count, LOAN),
            false => self.set(at, count, before),
        }
    }

    /// An entry of a list.
    pub(super) fn loan_type(&mut self) -> Type {
        let id = self.unit.layouts.loan.unwrap_or_else(|| {
            let (block, own) = (self.unit.block_pointer(), self.unit.program.structs.next_key());
            self.unit.plain_struct("@Loan".into(), &[("block", block), ("next", Type::from(own).pointer())])
        });
        self.unit.layouts.loan = Some(id);
        id.into()
    }

    pub(super) fn new_loan_list(&mut self, at: Span) -> LocalId {
        let ty = self.loan_type().pointer();
        let list = self.local("@loans", LocalKind::Variable, Storage::scalar(ty));
        self.aliased.insert(list);
        self.set(at, Place::Local(list), Operand::Const(Const::Null(ty)));
        list
    }

    /// Without threads, an array that is in use already stays so for longer than this loan, and is left off the list.
    pub(super) fn lend_on_list(&mut self, at: Span, block: Operand, list: Operand) {
        let (ty, [end]) = (self.loan_type().pointer(), self.labels());
        let (list, block) = (self.copy(at, list), self.copy(at, block).into());
        self.jump_if(at, list.into(), Comparison::Equal, 0, end);
        let count = self.count_of(at, block);
        if !self.unit.has_threads() {
            self.jump_if(at, Operand::Read(count), Comparison::Equal, LENT, end);
        }
        let entry = self.compute(at, ty, |to| Op::New { count: Operand::int(1), to });
        self.unless_is(at, entry.into(), Comparison::NotEqual, 0, |builder| {
            builder.fail(at, Fault::OutOfMemory, Detail::None)
        });
        self.write(at, &Location::Place(Place::Deref(entry)), &[block, Operand::Read(Place::Deref(list))]);
        self.set(at, Place::Deref(list), entry.into());
        self.mark_lent(at, count);
        self.link(Op::Label(end));
    }

    pub(crate) fn end_loan(&mut self, at: Span, loan: Loan) {
        let list = match loan {
            Loan::Array(count, before) => return self.unmark(at, count, before),
            Loan::List(list) => list,
        };
        let [top] = self.labels();
        self.link(Op::Label(top));
        self.unless_is(at, list.into(), Comparison::Equal, 0, |builder| {
            let entry = builder.copy(at, list.into());
            let fields = builder.load(at, &Location::Place(Place::Deref(entry)));
            let count = builder.count_of(at, fields[0]);
            builder.unmark(at, count, builder.like(Operand::Read(count), 1));
            builder.set(at, Place::Local(list), fields[1]);
            builder.emit(at, Op::Delete(entry.into()));
            builder.link(Op::Jump(top));
        });
    }
}
