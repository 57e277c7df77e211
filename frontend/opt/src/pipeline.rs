//! The order of the passes.
//!
//! 1. Every function is put in SSA form, and the whole program is studied: regions, calls and their effects.
//! 2. From callees up to callers, calls are bound and inlined, and objects that do not escape are replaced.
//!    The counting of blocks is inlined last, once the pairs that cancel have gone.
//! 3. Each function's loops are improved, and it becomes quads again.
//!
//! A function is improved from a copy, while the others are only read, so threads cannot change the result.

use oedc_quads::{FuncId, Function, Machine, Program};
use rayon::prelude::*;

use crate::analysis::calls::CallGraph;
use crate::analysis::world::{World, dispatchers, mortal_classes};
use crate::analysis::{alias, frame};
use crate::budget::{self, Growth};
use crate::passes::{self, ROUND, Turn, run, simplify};
use crate::ssa::{self, Bodies, Body};

/// Below this many quads, starting threads takes longer than the work.
const PARALLEL_QUADS: usize = 2_000;

/// The operations that a back end has beyond those of lowering.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Repertoire {
    Scalar,
    /// `Select`, vectors and the other intrinsics too.
    Vector,
}

/// Improves a function, and may read the others.
type Stage = fn(&mut Body, FuncId, &Bodies, &CallGraph, &World);

/// A program too large to optimise within the compiler's memory only loses what cannot run.
pub fn optimise(program: &mut Program, repertoire: Repertoire) {
    passes::prune(program);
    if !budget::can_afford(program) {
        return;
    }
    let is_large =
        program.functions.values().map(|function| function.quads.len()).sum::<usize>() >= PARALLEL_QUADS;
    // Only the signatures stay, so that each function's quads are freed as soon as it is in SSA form.
    let signatures = program.functions.values().map(ssa::signature).collect();
    let functions = std::mem::replace(&mut program.functions, signatures);
    let (mut world, mut bodies, graph) = prepare(program, functions.into(), is_large);
    world.has_intrinsics = repertoire == Repertoire::Vector;

    // Callees come first, so that what is inlined is already simple.
    let mut growth = Growth::default();
    let mut improve = |bodies: &mut Bodies, ids: Vec<FuncId>, stage: Stage| {
        for mut batch in budget::batches(ids, bodies) {
            batch.retain(|&id| growth.allows(&bodies[id]));
            let improved = map(is_large, batch.clone(), |id| {
                let mut body = bodies[id].clone();
                within_frame(&mut body, graph.is_recursive(id), &world, |body| {
                    stage(body, id, bodies, &graph, &world)
                });
                body.compact();
                body
            });
            for (id, body) in batch.into_iter().zip(improved) {
                growth.record(bodies[id].size(), body.size());
                bodies[id] = body;
            }
        }
    };
    graph.levels().into_iter().for_each(|level| improve(&mut bodies, level, interprocedural));
    if program.functions.values().any(|function| function.counting.is_some()) {
        let counts = |body: &Body| body.placed().any(|value| world.counting(body.kind(value)).is_some());
        let counting =
            passes::still_called(&world, &bodies).iter().filter(|&id| counts(&bodies[id])).collect();
        improve(&mut bodies, counting, inline_counting);
    }

    let needed = passes::still_called(&world, &bodies);
    let batches = budget::batches(bodies.keys().filter(|&id| needed.contains(id)), &bodies);
    let mut bodies = bodies.into_iter().filter(|&(id, _)| needed.contains(id));
    let mut functions = Vec::new();
    for batch in batches {
        let batch: Vec<_> = bodies.by_ref().take(batch.len()).collect();
        let before = batch.iter().map(|(_, body)| body.size()).sum();
        let finished = map(is_large, batch, |(id, mut body): (FuncId, Body)| {
            within_frame(&mut body, graph.is_recursive(id), &world, |body| match growth.allows(body) {
                true => loops(body, &world),
                false => simplify(body, &world),
            });
            (id, ssa::to_quads(body, &world.program.functions[id], world.program))
        });
        growth.record(before, finished.iter().map(|(_, function)| function.quads.len()).sum());
        functions.extend(finished);
    }
    functions.into_iter().for_each(|(id, function)| program.functions[id] = function);
    program.optimised = true;
    passes::prune(program);
    debug_assert_eq!(oedc_quads::verify(program), Ok(()));
}

/// Puts every function in SSA form, and learns what holds of the whole program.
pub(crate) fn prepare(
    program: &Program,
    functions: Vec<Function>,
    is_large: bool,
) -> (World<'_>, Bodies, CallGraph) {
    let mut world = World::new(program);
    let enter = |function: Function| {
        let mut body = ssa::from_quads(&function, program);
        drop(function);
        run(&mut body, &world, &[passes::promote, passes::clean_up, passes::split_structs]);
        body.compact();
        body
    };
    let mut bodies: Bodies = map(is_large, functions, enter).into_iter().collect();
    world.regions = alias::assign_regions(&mut bodies, program);
    world.dispatchers = dispatchers(program, &bodies);
    world.is_mortal = mortal_classes(program, &bodies);
    let graph = CallGraph::new(&world, &bodies);
    world.summaries = graph.summarise(&world, &bodies);
    passes::fold_constant_statics(&mut bodies, &world);
    (world, bodies, graph)
}

/// Improves a function, but takes that back if it is recursive and its frame has swollen.
fn within_frame(body: &mut Body, is_recursive: bool, world: &World, improve: impl FnOnce(&mut Body)) {
    let before = is_recursive.then(|| body.clone());
    improve(body);
    if let Some(mut before) = before {
        run(&mut before, world, &[passes::remove_dead_code]);
        if frame::has_swollen(&before, body, world) {
            *body = before;
        }
    }
}

fn interprocedural(body: &mut Body, id: FuncId, bodies: &Bodies, graph: &CallGraph, world: &World) {
    simplify(body, world);
    // Inlining shows the classes of objects, and so more calls to bind and inline. A function value
    // takes two more rounds: one for its dispatcher, and one for its target.
    for _ in 0..if world.program.structs.is_empty() { 2 } else { 4 } {
        let bound = passes::devirtualise(body, world, bodies);
        if !(passes::inline_calls(body, id, bodies, graph, world, Turn::Functions) | bound) {
            break;
        }
        run(body, world, &[passes::promote]);
        simplify(body, world);
        if run(body, world, &[passes::split_structs]) {
            simplify(body, world);
        }
    }
    if run(body, world, &[passes::borrow, passes::replace_objects])
        | passes::unwind_recursion(body, id, world)
    {
        simplify(body, world);
    }
}

fn inline_counting(body: &mut Body, id: FuncId, bodies: &Bodies, graph: &CallGraph, world: &World) {
    if passes::inline_calls(body, id, bodies, graph, world, Turn::Counting) {
        simplify(body, world);
    }
}

fn loops(body: &mut Body, world: &World) {
    let has_loops = ssa::Cfg::new(body).has_loops();
    if has_loops && run(body, world, &[passes::fold_failures, passes::rotate, passes::hoist]) {
        simplify(body, world);
    }
    // The rest trades size for speed, which 64 KB cannot afford.
    if world.program.target.machine == Machine::Dos {
        return;
    }
    if has_loops {
        reshape_loops(body, world);
    }
    if run(body, world, &[passes::apply_ranges]) {
        run(body, world, ROUND);
        if has_loops {
            run(body, world, &[passes::hoist]);
        }
    }
    if world.has_intrinsics {
        use_the_processor(body, world, has_loops);
    }
}

/// Copies parts of loops, so that more can be hoisted from them.
fn reshape_loops(body: &mut Body, world: &World) {
    if run(body, world, &[passes::add_detours]) {
        simplify(body, world);
        run(body, world, &[passes::hoist]);
    }
    // Writing out an inner loop makes the one around it innermost.
    for _ in 0..2 {
        if !run(body, world, &[passes::peel]) {
            break;
        }
        simplify(body, world);
        run(body, world, &[passes::hoist]);
    }
}

/// Brings in selects, vectors and the other things that only native code has.
fn use_the_processor(body: &mut Body, world: &World, has_loops: bool) {
    run(body, world, &[passes::find_scans, passes::convert_branches]);
    if has_loops && run(body, world, &[passes::reduce_strength]) {
        run(body, world, ROUND);
    }
    if (has_loops && run(body, world, &[passes::vectorise])) | run(body, world, &[passes::find_idioms]) {
        run(body, world, ROUND);
    }
    if run(body, world, &[passes::join_tests]) {
        run(body, world, &[passes::convert_branches]);
    }
    if has_loops {
        run(body, world, &[passes::widen_indices, passes::remove_dead_code, passes::sink_steps]);
    }
}

fn map<T: Send, U: Send>(in_parallel: bool, items: Vec<T>, work: impl Fn(T) -> U + Send + Sync) -> Vec<U> {
    if in_parallel {
        items.into_par_iter().map(work).collect()
    } else {
        items.into_iter().map(work).collect()
    }
}
