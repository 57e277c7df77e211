//! How values contain one another, which decides what must lie on the heap.
//!
//! Tuples, records and unions hold their parts in place, so none may hold itself that way. Where types
//! form such a circle, each case of a union on it is boxed, except a first case: that is what a variable
//! starts as, and zeroed memory has no box. A circle that this leaves whole is an error.
//!
//! ```text
//! union List { End, Link(int head, List tail) }     Link is boxed
//! record Node(int n, Option<Node> next);            Some is boxed, in Option<Node> alone
//! record Loop(Loop inner);                          an error
//! ```

use oedc_syntax::{Code, Diagnostic, limits, with_stack};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use crate::state::Checker;
use crate::typed::{Program, Type};

/// The room of the widest scalar on any target.
const SCALAR_BYTES: u64 = 10;

/// The types that lie in place in each case of a type. A tuple has one case.
fn cases(program: &Program, ty: Type) -> Vec<Vec<Type>> {
    match program.union(ty) {
        Some(union) => union
            .cases
            .iter()
            .map(|case| if case.is_boxed { Vec::new() } else { program.field_types(case) })
            .collect(),
        None => program.parts(ty).into_iter().collect(),
    }
}

/// For each type that is on a circle, a number that it shares with the others on it.
fn circles(program: &Program, types: &[Type]) -> FxHashMap<Type, usize> {
    let mut graph = DiGraph::<Type, ()>::new();
    let nodes: FxHashMap<Type, NodeIndex> = types.iter().map(|&ty| (ty, graph.add_node(ty))).collect();
    for &ty in types {
        for &part in cases(program, ty).concat().iter().filter_map(|part| nodes.get(part)) {
            graph.add_edge(nodes[&ty], part, ());
        }
    }
    let components =
        kosaraju_scc(&graph).into_iter().filter(|all| all.len() > 1 || graph.contains_edge(all[0], all[0]));
    components
        .enumerate()
        .flat_map(|(number, all)| all.into_iter().map(move |node| (node, number)))
        .map(|(node, number)| (graph[node], number))
        .collect()
}

impl Checker<'_> {
    pub(crate) fn check_containment(&mut self) {
        let types = self.program.shapes.closed();
        let before = circles(&self.program, &types);
        for id in self.program.data.keys() {
            let Some(circle) = before.get(&self.program.data[id].ty) else { continue };
            for index in 1..self.program.data[id].cases.len() {
                let fields = self.program.field_types(&self.program.data[id].cases[index]);
                self.program.data[id].cases[index].is_boxed =
                    fields.iter().any(|field| before.get(field) == Some(circle));
            }
        }
        let mut endless = circles(&self.program, &types);
        let is_sound = endless.is_empty();
        for id in self.program.data.keys() {
            let data = &self.program.data[id];
            let Some(&circle) = endless.get(&data.ty) else { continue };
            endless.retain(|_, other| *other != circle);
            let name = self.program.type_name(data.ty);
            let error = match data.is_union {
                true => Diagnostic::new(
                    Code::RecursiveType,
                    data.cases[0].name.span,
                    format!("the first case of `{name}` contains `{name}` itself"),
                )
                .help("a union starts as its first case, so put a case first that does not contain it"),
                false => Diagnostic::new(
                    Code::RecursiveType,
                    data.name.span,
                    format!("`{name}` contains itself, and so would never end"),
                )
                .help(format!("let it hold an `Option<{name}>` or a `{name}[]`")),
            };
            self.report(error);
        }
        if is_sound {
            self.check_sizes(&types);
        }
    }

    fn check_sizes(&mut self, types: &[Type]) {
        self.tables.sizes.clear();
        let is_too_large = |&ty: &Type| self.room_for(ty) > u64::from(limits::VALUE_SCALARS) * SCALAR_BYTES;
        let Some(ty) = types.iter().copied().find(is_too_large) else { return };
        let at = match self.program.shapes.data(ty) {
            Some(id) => self.program.data[id].name.span,
            None => self.on_demand.tuples[&ty],
        };
        let message = format!(
            "`{}` holds more numbers and pointers than the limit of {}",
            self.type_name(ty),
            limits::VALUE_SCALARS
        );
        self.report(Diagnostic::new(Code::LimitExceeded, at, message).help("keep the parts in an array"));
    }

    /// The bytes that a variable takes; for a value, at most.
    pub(crate) fn room_for(&mut self, ty: Type) -> u64 {
        if !ty.is_value() {
            return self.program.target.size_of(ty.lowered());
        } else if let Some(&known) = self.tables.sizes.get(&ty) {
            return known;
        }
        // This serves for a string, an array, a function and an `Any`, and for a type met again within itself.
        self.tables.sizes.insert(ty, 2 * SCALAR_BYTES);
        let all = cases(&self.program, ty);
        let mut room = |parts: Vec<Type>| {
            parts.into_iter().fold(0, |sum: u64, part| {
                sum.saturating_add(with_stack(|| self.room_for(part)).max(SCALAR_BYTES))
            })
        };
        let largest = all.into_iter().map(&mut room).max();
        let tag = if self.program.union(ty).is_some() { SCALAR_BYTES } else { 0 };
        let size =
            largest.map_or(2 * SCALAR_BYTES, |largest| largest.saturating_add(tag)).min(u32::MAX.into());
        self.tables.sizes.insert(ty, size);
        size
    }
}
