//! Checks each access of a program that has threads against the block's [`Shadow`](super::Shadow).
//!
//! A value's count is no plain memory. An owner that leaves tells the block its clock, and one that finds itself the
//! last learns that, so it may then change or free what the others have read.

use std::rc::Rc;

use super::shadow::{Event, Use};
use crate::access::{Access, Cell};
use crate::code::{Address, P, W};
use crate::machine::Machine;
use crate::memory::{Extent, Origin, Pointer};
use crate::trap::{Cause, Outcome, Trap};

/// The access that the next instruction makes.
#[derive(Clone, Copy)]
pub(crate) enum Watch {
    Cell(Address, Access, Use),
    Move { from: P, to: P, count: W, element: Access },
    Free(P),
}

impl Machine<'_> {
    #[inline(never)]
    pub(crate) fn watch(&mut self, watch: Watch) -> Outcome {
        if self.threads.is_alone() {
            return Ok(());
        }
        match watch {
            Watch::Cell(address, access, kind) => {
                let (cell, extent) =
                    (self.cell(address, access)?, Extent::of(access.ty, access.size as usize));
                if !self.is_count(cell) {
                    return self.check_cells(cell, extent, kind, || self.address(address));
                } else if cell.word(access) <= 1 {
                    let block = self.address(address);
                    self.learn_from_owners(&block);
                }
                Ok(())
            }
            Watch::Move { from, to, count, element } => {
                self.watch_run(&self.stack[from], self.stack[count], element, Use::Read)?;
                self.watch_run(&self.stack[to], self.stack[count], element, Use::Write)
            }
            Watch::Free(pointer) => {
                let pointer = &self.stack[pointer];
                let contents = pointer.block.as_ref().map(|block| block.contents.borrow());
                let Some(shadow) = contents.as_ref().and_then(|contents| contents.shadow.as_ref()) else {
                    return Ok(());
                };
                let verdict = shadow.admit_free(self.threads.clock());
                verdict.map_err(|earlier| Trap::through(Cause::DataRace(Use::Free, earlier), pointer))
            }
        }
    }

    pub(crate) fn watch_run(&self, first: &Pointer, count: i64, element: Access, kind: Use) -> Outcome {
        if count == 0 || self.threads.is_alone() {
            return Ok(());
        }
        let cell = self.layouts.run(first, count, element)?;
        let extent = self.layouts.extent(element.ty, count as usize * element.size as usize);
        self.check_cells(cell, extent, kind, || first.clone())
    }

    fn check_cells(
        &self,
        cell: Cell,
        extent: Extent,
        kind: Use,
        pointer: impl FnOnce() -> Pointer,
    ) -> Outcome {
        let (event, clock) = (self.event(kind), self.threads.clock());
        let contents = &mut *cell.block.contents.borrow_mut();
        let shadow = &mut **contents.shadow.get_or_insert_default();
        [(&mut shadow.bytes, extent.bytes), (&mut shadow.pointers, extent.pointer_bytes())]
            .into_iter()
            .filter(|&(_, size)| size > 0)
            .try_for_each(|(side, size)| side.access(cell.at, size, &event, clock))
            .map_err(|earlier| Trap::through(Cause::DataRace(kind, earlier), &pointer()))
    }

    /// The cells that one place accesses at one time share a record.
    fn event(&self, kind: Use) -> Rc<Event> {
        let (pos, thread) = (self.stack.place(self.program), self.threads.running);
        let time = self.threads.clock().of(thread);
        let new = || Rc::new(Event { kind, pos, thread, time, next: None });
        let mut events = self.threads.latest_events.borrow_mut();
        let event = events.entry((pos, kind)).or_insert_with(new);
        if (event.thread, event.time) != (thread, time) {
            *event = new();
        }
        event.clone()
    }

    fn is_count(&self, cell: Cell) -> bool {
        cell.at == 0 && matches!(cell.block.origin, Origin::Values { ty, .. } if self.program.is_counted(ty))
    }

    fn learn_from_owners(&mut self, count: &Pointer) {
        if let Some(block) = &count.block
            && let Some(shadow) = &block.contents.borrow().shadow
        {
            self.threads.learn(&shadow.released);
        }
    }

    /// Gives what the count was.
    pub(super) fn add_to_count(&mut self, count: &Pointer, access: Access, change: i64) -> Outcome<i64> {
        let cell = self.layouts.pointee(count, access)?;
        let before = cell.word(access);
        cell.set_word(access, before + change);
        match (change, before) {
            _ if self.threads.is_alone() => {}
            (-1, 1) => self.learn_from_owners(count),
            (-1, _) => self
                .threads
                .tell(&mut cell.block.contents.borrow_mut().shadow.get_or_insert_default().released),
            _ => {}
        }
        Ok(before)
    }
}
