//! Binds virtual calls and `destroy`s by the classes that the program really makes.

use oedc_quads::{Base, Callee, Comparison, Const, FuncId, Machine, RefType, SelectorId, Type};

use crate::analysis::Bodies;
use crate::analysis::world::World;
use crate::ssa::{Block, Body, Edge, Exit, ExitKind, Kind, Test, Value};

/// A call with up to this many targets tests the class and calls directly, if each is small enough to inline.
const MAX_GUARDED_TARGETS: usize = 3;
const MAX_GUARDED_SIZE: usize = 40;

pub(crate) fn devirtualise(body: &mut Body, world: &World, bodies: &Bodies) -> bool {
    body.expand(|body, _, value| match body.kind(value) {
        Kind::Call(Callee::Virtual(declared, selector)) => {
            bind_call(body, world, bodies, value, declared, selector)
        }
        Kind::Destroy => bind_destroy(body, world, value),
        _ => None,
    })
}

fn as_class(body: &mut Body, block: Block, reference: Value, class: oedc_quads::ClassId) -> Value {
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
    let is_small = |&target: &FuncId| {
        bodies[target].blocks.len() <= MAX_GUARDED_SIZE && bodies[target].size() <= MAX_GUARDED_SIZE
    };
    let pays = || {
        targets.len() <= MAX_GUARDED_TARGETS
            && world.program.target.machine == Machine::Native
            && targets.iter().all(is_small)
    };
    if targets.len() > 1 && !pays() {
        return None;
    }
    let (&last, _) = targets.split_last()?;
    let (after, mut entrance) = (body.add_sequel(call), None);
    // Subclasses are tested first, so the chain is built from its end.
    for &target in targets.iter().rev() {
        let (class, block) =
            (world.program.functions[target].class.expect("a method has a class"), body.add_block());
        let mut args = inst.args.clone();
        args[0] = as_class(body, block, args[0], class);
        let result = body.append(block, Kind::Call(Callee::Direct(target)), &args, inst.ty, inst.pos);
        body.blocks[block].exit = Exit::jump(Edge::new(after, inst.ty.map(|_| result).as_slice()), inst.pos);
        let rest = entrance.replace(Edge::new(block, &[]));
        if let Some(rest) = rest.filter(|_| target != last) {
            let (test, kind) = (body.add_block(), ExitKind::Branch(Test::InstanceOf(RefType::Class(class))));
            body.blocks[test].exit =
                Exit::new(kind, &inst.args[..1], [Edge::new(block, &[]), rest], inst.pos);
            entrance = Some(Edge::new(test, &[]));
        }
    }
    entrance.zip(Some(after))
}

/// With one class, or with no destructors, `destroy` is a test for `nil`, perhaps a call, and a `Free`.
fn bind_destroy(body: &mut Body, world: &World, destroy: Value) -> Option<(Edge, Block)> {
    let (reference, pos) = (body.arg(destroy, 0), body.insts[destroy].pos);
    let classes = world.classes(body, reference);
    let (&class, destructor) =
        (classes.first()?, |&class: &oedc_quads::ClassId| world.program.classes[class].destructor);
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
