//! Runs a program's threads by turns, in the same order every time, and with no thread of the system.
//!
//! Each has a [`Stack`], and the running one's is the machine's. A turn ends when the thread must wait, or has passed so
//! many labels. Only a program that has threads is decoded with the instructions that lead here.

mod clock;
mod locks;
mod races;
mod shadow;

use std::cell::RefCell;
use std::collections::VecDeque;
use std::mem::{replace, swap};
use std::rc::Rc;

use cranelift_entity::{EntityRef, PrimaryMap};
use oedc_quads::{FuncId, Library, Pos, StaticId};
use rustc_hash::FxHashMap;

use self::clock::{Clock, ThreadId};
use self::locks::Locks;
pub(crate) use self::races::Watch;
pub(crate) use self::shadow::{Event, Shadow, Use};
use crate::code::{P, Register, W};
use crate::machine::Machine;
use crate::memory::Pointer;
use crate::stack::Stack;
use crate::trap::{Cause, Outcome, Trap};

/// How many labels a thread passes in one turn.
const TURN: u32 = 500;

/// What `processors()` gives, so that a program runs alike on every host.
const PROCESSORS: i64 = 4;

/// The most that may have been started and not joined. Their clocks take the square of this.
const MAX_THREADS: usize = 10_000;

#[derive(Default)]
struct Thread<'a> {
    /// `None` while it runs, and once it has ended.
    stack: Option<Stack<'a>>,
    /// The blocks of the static variables that it has for itself.
    own_statics: Vec<Pointer>,
    clock: Clock,
    has_ended: bool,
    joiner: Option<ThreadId>,
}

pub(crate) struct Threads<'a> {
    all: PrimaryMap<ThreadId, Thread<'a>>,
    running: ThreadId,
    /// Those that could run, in order. Any other waits for a lock, a waking or a thread's end.
    ready: VecDeque<ThreadId>,
    joined: Vec<ThreadId>,
    locks: Locks,
    rest_of_turn: u32,
    /// Whether `main` has returned.
    is_over: bool,
    latest_events: RefCell<FxHashMap<(Pos, Use), Rc<Event>>>,
}

impl<'a> Threads<'a> {
    pub(crate) fn new() -> Threads<'a> {
        let mut main = Thread::default();
        main.clock.tick(ThreadId::MAIN);
        Threads {
            all: [main].into_iter().collect(),
            running: ThreadId::MAIN,
            ready: VecDeque::new(),
            joined: Vec::new(),
            locks: Locks::default(),
            rest_of_turn: TURN,
            is_over: false,
            latest_events: RefCell::default(),
        }
    }

    /// Whether no access could race, now or with a later one.
    fn is_alone(&self) -> bool {
        self.joined.len() + 1 == self.all.len() || self.is_over
    }

    /// The stacks of the threads that have not ended, the running one aside.
    pub(crate) fn others(&self) -> impl Iterator<Item = &Stack<'a>> {
        self.all.values().filter_map(|thread| thread.stack.as_ref())
    }

    fn clock(&self) -> &Clock {
        &self.all[self.running].clock
    }

    fn learn(&mut self, other: &Clock) {
        self.all[self.running].clock.learn(other);
    }

    /// Lets whoever learns from `other` see all that the running thread has done so far.
    fn tell(&mut self, other: &mut Clock) {
        other.learn(self.clock());
        self.all[self.running].clock.tick(self.running);
    }

    /// A new thread carries on the time of one whose end its parent knows of, if there is one.
    fn vacancy(&mut self) -> Option<ThreadId> {
        let is_past = |&id: &ThreadId| self.clock().of(id) == self.all[id].clock.of(id);
        match self.joined.iter().rposition(is_past) {
            Some(index) => Some(self.joined.remove(index)),
            None if self.all.len() - self.joined.len() > MAX_THREADS => None,
            None => Some(self.all.push(Thread::default())),
        }
    }

    fn complete_join(&mut self, joiner: ThreadId, ended: ThreadId) {
        let clock = self.all[ended].clock.clone();
        self.all[joiner].clock.learn(&clock);
        self.joined.push(ended);
    }
}

impl<'a> Machine<'a> {
    /// Gives its handle, or 0 if there are too many. The parent's turn goes on.
    pub(crate) fn start_thread(&mut self, function: FuncId, object: P, site: W) -> Outcome<i64> {
        let Some(id) = self.threads.vacancy() else { return Ok(0) };
        let mut stack = Stack::new(function, &self.routines[function]);
        stack.push((function, &self.routines[function]), (&[], &[]), None)?;
        (stack[P(0)], stack[W(0)]) = (self.stack[object].clone(), self.stack[site]);
        stack.started_at = Some(self.stack.place(self.program));
        let own_statics = self.own_statics().map(|id| self.make_static(id)).collect::<Outcome<_>>()?;
        let mut clock = Clock::default();
        self.threads.tell(&mut clock);
        clock.tick(id);
        self.threads.all[id] = Thread { stack: Some(stack), own_statics, clock, ..Thread::default() };
        self.threads.ready.push_back(id);
        Ok(id.as_u32().into())
    }

    /// The running thread's first function has returned. Tells whether the program goes on.
    #[cold]
    pub(crate) fn end_thread(&mut self) -> Outcome<bool> {
        let (ended, threads) = (self.threads.running, &mut self.threads);
        if ended == ThreadId::MAIN {
            return Ok(false);
        }
        threads.all[ended].has_ended = true;
        if let Some(joiner) = threads.all[ended].joiner {
            threads.complete_join(joiner, ended);
            threads.ready.push_back(joiner);
        }
        self.give_way().map(|()| true)
    }

    pub(crate) fn pass_label(&mut self) -> Outcome {
        let threads = &mut self.threads;
        threads.rest_of_turn -= 1;
        if threads.rest_of_turn > 0 {
            return Ok(());
        }
        threads.ready.push_back(threads.running);
        self.give_way()
    }

    /// If no thread can run, the error is `main`'s.
    fn give_way(&mut self) -> Outcome {
        let next = self.threads.ready.pop_front();
        self.switch_to(next.unwrap_or(ThreadId::MAIN));
        next.map(|_| ()).ok_or_else(|| Trap::of(Cause::Deadlock))
    }

    fn switch_to(&mut self, next: ThreadId) {
        self.threads.rest_of_turn = TURN;
        let Some(stack) = self.threads.all[next].stack.take() else { return };
        let (last, stack) = (replace(&mut self.threads.running, next), replace(&mut self.stack, stack));
        // The running thread's own variables are among the machine's.
        let mut own_statics = std::mem::take(&mut self.threads.all[next].own_statics);
        for (id, block) in self.own_statics().zip(&mut own_statics) {
            swap(&mut self.globals[id.index()], block);
        }
        let last = &mut self.threads.all[last];
        if !last.has_ended {
            (last.stack, last.own_statics) = (Some(stack), own_statics);
        }
    }

    /// One of [`Library::THREADS`]. Those that may give way have no result, which would go to the wrong stack.
    pub(crate) fn serve_threads(&mut self, function: Library, arguments: &[Register]) -> Outcome<i64> {
        let (stack, threads) = (&self.stack, &mut self.threads);
        let int = |index: usize| stack[arguments[index].word()];
        let mut goes_on = true;
        match function {
            Library::Processors => return Ok(PROCESSORS),
            Library::NewLock => return Ok(threads.locks.make()),
            Library::Release => return Ok(threads.release(int(0)).into()),
            Library::TakeTicket => return Ok(threads.locks.take_ticket(int(0))),
            Library::AddToCount | Library::AddToLongCount => {
                let (count, change) = (stack[arguments[0].pointer()].clone(), int(1));
                return self.add_to_count(&count, self.layouts.access(function.parameters()[1].1), change);
            }
            Library::EndThreads => {
                threads.is_over = true;
                threads.ready.clear();
                return Ok(threads.others().next().is_none().into());
            }
            Library::BeginThreads => {}
            Library::FreeLock => threads.locks.free(int(0)),
            Library::Wake => threads.locks.wake(int(0), int(1) as usize, int(2) != 0),
            Library::Acquire => goes_on = threads.acquire(int(0)),
            Library::Wait => {
                threads.wait(int(0), int(1) as usize);
                goes_on = false;
            }
            Library::JoinThread => {
                let id = ThreadId::new(int(0) as usize);
                (threads.all[id].joiner, goes_on) = (Some(threads.running), threads.all[id].has_ended);
                if goes_on {
                    threads.complete_join(threads.running, id);
                }
            }
            _ => unreachable!("`{}` has nothing to do with threads", function.name()),
        }
        if goes_on { Ok(0) } else { self.give_way().map(|()| 0) }
    }

    fn own_statics(&self) -> impl Iterator<Item = StaticId> + use<'a> {
        self.program.threads.iter().flat_map(|threads| &threads.own_statics).copied()
    }
}
