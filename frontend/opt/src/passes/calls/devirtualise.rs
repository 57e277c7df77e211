//! Binds virtual calls and `destroy`s by the classes that the program really makes. With one target a call
//! becomes direct, and with a few small ones it tests for each, so that they can be inlined.
//!
//! ```text
//! x.area()       →       x instanceof Square ? Square.area(x) : Shape.area(x)
//! ```
//!
//! - **Needs** `prune` to have marked the classes that are made.
//! - **Keeps** the check for `nil`, which is an instruction of its own.
//! - **Validity.** A test reads the object's header, as the call would have, and at the same point.
//! - **Wrapping** does not arise, and the **frame** gains nothing.

use oedc_quads::{Base, Callee, ClassId, Comparison, Const, FuncId, Machine, RefType, SelectorId, Type};

use crate::analysis::world::World;
use crate::ssa::{Block, Bodies, Body, Edge, Exit, ExitKind, Kind, Test, Value};

/// A call may test its receiver's class this many times, to reach targets that are small enough to inline.
const MAX_TESTS: usize = 2;
const MAX_GUARDED_SIZE: usize = 40;
const MAX_LEAF_SIZE: usize = 6;
const MAX_TARGETS: usize = 16;

pub(crate) fn devirtualise(body: &mut Body, world: &World, bodies: &Bodies) -> bool {
    body.expand(|body, _, value| match body.kind(value) {
        Kind::Call(Callee::Virtual(declared, selector)) => {
            bind_call(body, world, bodies, value, declared, selector)
        }
        Kind::Destroy => bind_destroy(body, world, value),
        _ => None,
    })
}

fn as_class(body: &mut Body, block: Block, reference: Value, class: ClassId) -> Value {
    let object = body.origin(reference);
    match body.ty(object).base {
        Base::Class(_) => object,
        _ => body.compute(block, Kind::Convert, &[object], Type::of(Base::Class(class))),
    }
}

fn bind_call(
    body: &mut Body,
    world: &World,
    bodies: &Bodies,
    call: Value,
    declared: RefType,
    selector: SelectorId,
) -> Option<(Edge, Block)> {
    let inst = body.insts[call].clone();
    let targets = world.targets(body, inst.args[0], declared, selector);
    let (guarded, last) = plan(world, bodies, &targets)?;
    if !tests_find_targets(world, world.receiver_type(body, inst.args[0], declared), selector, &guarded) {
        return None;
    }
    let after = body.add_sequel(call);
    let arm = |body: &mut Body, target: Option<FuncId>| {
        let (block, mut args) = (body.add_block(), inst.args.clone());
        if let Some(target) = target {
            args[0] = as_class(body, block, args[0], class_of(world, target));
        }
        let kind = target.map_or(inst.kind, |target| Kind::Call(Callee::Direct(target)));
        let types = inst.ty.into_iter().chain(world.program.selectors[selector].more_results.iter().copied());
        let results = body.append_call(block, kind, &args, types, inst.pos);
        body.blocks[block].exit = Exit::jump(Edge::new(after, &results), inst.pos);
        Edge::new(block, &[])
    };
    // Subclasses are tested first, so the chain is built from its end.
    let mut entrance = arm(body, last);
    for &target in guarded.iter().rev() {
        let kind = ExitKind::Branch(Test::InstanceOf(RefType::Class(class_of(world, target))));
        let (test, edges) = (body.add_block(), [arm(body, Some(target)), entrance]);
        body.blocks[test].exit = Exit::new(kind, &inst.args[..1], edges, inst.pos);
        entrance = Edge::new(test, &[]);
    }
    Some((entrance, after))
}

fn class_of(world: &World, method: FuncId) -> ClassId {
    world.program.functions[method].class.expect("a method has a class")
}

/// Whether every object that passes one of the tests runs the method of the first that it passes. With several
/// parents an object may be an instance of a method's class, and yet get its method from an unrelated one.
fn tests_find_targets(world: &World, receiver: RefType, selector: SelectorId, guarded: &[FuncId]) -> bool {
    let is_found = |(class, target): (ClassId, FuncId)| {
        let passes =
            |&&tested: &&FuncId| world.program.is_instance(class, RefType::Class(class_of(world, tested)));
        guarded.iter().find(passes).is_none_or(|&first| first == target)
    };
    guarded.is_empty()
        || !world.has_several_parents()
        || world.program.targets(receiver, selector).into_iter().all(is_found)
}

/// The targets to test for, and the one to call when no test holds; without one the call stays virtual.
fn plan(world: &World, bodies: &Bodies, targets: &[FuncId]) -> Option<(Vec<FuncId>, Option<FuncId>)> {
    let (&last, others) = targets.split_last()?;
    let fits = |target: FuncId, limit| bodies[target].size_within(limit).is_some();
    if others.is_empty() {
        return Some((Vec::new(), Some(last)));
    } else if world.program.target.machine == Machine::Dos || targets.len() > MAX_TARGETS {
        return None;
    } else if others.len() <= MAX_TESTS && targets.iter().all(|&target| fits(target, MAX_GUARDED_SIZE)) {
        return Some((others.to_vec(), Some(last)));
    }
    // Among many targets the leaves of a tree are often tiny, and half of all calls reach them.
    let is_leaf = |&target: &FuncId| {
        let is_overridden = |&other: &FuncId| {
            other != target
                && world.program.is_instance(class_of(world, other), RefType::Class(class_of(world, target)))
        };
        let calls = |value| matches!(bodies[target].kind(value), Kind::Call(_));
        fits(target, MAX_LEAF_SIZE)
            && !bodies[target].placed().any(calls)
            && !targets.iter().any(is_overridden)
    };
    let leaves: Vec<_> = targets.iter().copied().filter(is_leaf).collect();
    (1..=MAX_TESTS).contains(&leaves.len()).then_some((leaves, None))
}

/// With one class, or with no destructors, `destroy` is a test for `nil`, perhaps a call, and a `Free`.
fn bind_destroy(body: &mut Body, world: &World, destroy: Value) -> Option<(Edge, Block)> {
    let (reference, pos) = (body.arg(destroy, 0), body.insts[destroy].pos);
    let classes = world.classes(body, reference);
    let (&class, destructor) = (classes.first()?, |&class: &ClassId| world.program.classes[class].destructor);
    // On DOS the library's routine is shorter than this.
    let is_wanted =
        world.program.target.machine == Machine::Native || matches!(body.kind(reference), Kind::Allocate(_));
    if !is_wanted || (classes.len() > 1 && classes.iter().any(|class| destructor(class).is_some())) {
        return None;
    }
    let (test, block, after) = (body.add_block(), body.add_block(), body.add_block());
    let operands = [reference, body.constant(Const::Null(body.ty(reference)))];
    let edges = [Edge::new(block, &[]), Edge::new(after, &[])];
    body.blocks[test].exit =
        Exit::new(ExitKind::Branch(Test::Compare(Comparison::NotEqual)), &operands, edges, pos);
    // An interface's objects may have no common class, and then only the general routine can free them.
    let common = world
        .program
        .ancestry(class)
        .find(|&root| world.program.classes[root].last_descendant >= classes[classes.len() - 1])?;
    let object = as_class(body, block, reference, common);
    if let Some(destructor) = destructor(&class) {
        body.append(block, Kind::Call(Callee::Direct(destructor)), &[object], None, pos);
    }
    body.append(block, Kind::Free((classes.len() == 1).then_some(class)), &[object], None, pos);
    body.blocks[block].exit = Exit::jump(Edge::new(after, &[]), pos);
    Some((Edge::new(test, &[]), after))
}
