//! Rapid type analysis: keeps the functions that can run, and marks the classes that they make. A method can
//! run once its selector is called and its class, or a descendant, is made.
//!
//! ```text
//! main() { Shape s = square(); s.area(); }       keeps  main, square, Square.area
//!                                                drops  circle, Circle.area, Square.draw
//! ```
//!
//! - **Needs** the whole program. `prune` works on quads, before the other passes and again after them.
//! - **Keeps** the order of the functions, though not their numbers.
//! - **Validity, wrapping, frame.** It assumes nothing of them: no function is changed.

use cranelift_entity::{EntitySet, SecondaryMap};
use oedc_quads::{Call, Callee, ClassId, FuncId, Op, Program};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::world::{Routine, World};
use crate::ssa::{Bodies, Kind};

#[derive(Default)]
struct Search {
    functions: EntitySet<FuncId>,
    pending: Vec<FuncId>,
    made: EntitySet<ClassId>,
    /// The classes that are made, and those above them in the tree. A class lists what later parents give it.
    inherited: EntitySet<ClassId>,
    called: FxHashSet<Routine>,
    /// The methods that wait for a call of their selector, and the destructors that wait for a `destroy`.
    waiting: FxHashMap<Routine, Vec<FuncId>>,
}

impl Search {
    /// `uses` lists the operations of a function that call or make something.
    fn run<I: Iterator<Item = Kind>>(program: &Program, uses: impl Fn(FuncId) -> I) -> Search {
        let mut search = Search { pending: vec![program.entry], ..Search::default() };
        while let Some(function) = search.pending.pop() {
            if search.functions.insert(function) {
                uses(function).for_each(|kind| search.visit(program, kind));
            }
        }
        search
    }

    fn visit(&mut self, program: &Program, kind: Kind) {
        match (kind, Routine::called_by(kind)) {
            (_, Some(Routine::Function(function))) => self.pending.push(function),
            (_, Some(routine)) if self.called.insert(routine) => {
                self.pending.extend(self.waiting.remove(&routine).unwrap_or_default())
            }
            (Kind::Allocate(class), _) if self.made.insert(class) => {
                self.offer(Routine::AnyDestructor, program.classes[class].destructor);
                for ancestor in program.ancestry(class) {
                    if !self.inherited.insert(ancestor) {
                        break;
                    }
                    program.classes[ancestor]
                        .methods
                        .iter()
                        .for_each(|&(selector, method)| self.offer(Routine::Selector(selector), method));
                }
            }
            _ => {}
        }
    }

    fn offer(&mut self, routine: Routine, function: Option<FuncId>) {
        if self.called.contains(&routine) {
            &mut self.pending
        } else {
            self.waiting.entry(routine).or_default()
        }
        .extend(function);
    }
}

/// The functions that can still run, now that some calls are bound or inlined.
pub(crate) fn still_called(world: &World, bodies: &Bodies) -> EntitySet<FuncId> {
    Search::run(world.program, |id| bodies[id].placed().map(move |value| bodies[id].kind(value))).functions
}

pub(crate) fn prune(program: &mut Program) {
    for class in program.classes.values_mut() {
        class.destructor.take_if(|&mut destructor| program.functions[destructor].quads.is_empty());
    }
    let use_in = |op: &Op| match *op {
        Op::Call(Call { callee, .. }) => Some(Kind::Call(callee)),
        Op::Destroy { .. } => Some(Kind::Destroy),
        Op::Allocate { class, .. } => Some(Kind::Allocate(class)),
        _ => None,
    };
    let search =
        Search::run(program, |id| program.functions[id].quads.iter().filter_map(|quad| use_in(&quad.op)));
    let mut numbers: SecondaryMap<FuncId, Option<FuncId>> = SecondaryMap::new();
    for (id, function) in
        std::mem::take(&mut program.functions).into_iter().filter(|&(id, _)| search.functions.contains(id))
    {
        numbers[id] = Some(program.functions.push(function));
    }
    let renumber = |function: &mut FuncId| *function = numbers[*function].expect("what is called is kept");
    renumber(&mut program.entry);
    for quad in program.functions.values_mut().flat_map(|function| &mut function.quads) {
        if let Op::Call(Call { callee: Callee::Direct(callee) | Callee::Thread(callee), .. }) = &mut quad.op {
            renumber(callee);
        }
    }
    for (id, class) in &mut program.classes {
        class.instantiated = search.made.contains(id);
        let entries =
            class.methods.iter_mut().map(|(selector, method)| (Routine::Selector(*selector), method));
        for (routine, entry) in entries.chain([(Routine::AnyDestructor, &mut class.destructor)]) {
            *entry =
                entry.filter(|_| search.called.contains(&routine)).and_then(|function| numbers[function]);
        }
    }
}
