//! Which values an expression may change, and so when one can be used without counting a copy of it.
//!
//! An argument is a copy that no later change affects. Counting each would cost two writes, so the callee
//! borrows the caller's own value instead, whenever nothing can change that value before the call ends.
//!
//! ```text
//! show(names)                a local: borrowed, since no callee can reach it
//! show(names, grow(names))   counted: `grow` takes it `byref`
//! show(this.names)           borrowed only if `show`, and all that it calls, changes no value in memory
//! ```
//!
//! The same facts say when an array must be marked as in use while one of its elements is passed `byref`.

use cranelift_entity::SecondaryMap;
use oedc_check::typed::{
    Binding, ExprId, ExprKind, Function, FunctionId, FunctionKind, Program, Stmt, StmtKind, Type, VariableId,
    VariableKind,
};
use rustc_hash::FxHashSet;

use super::captures::Captures;
use super::throws::Throws;
use super::traces::Trace;

#[derive(Clone, Copy, Default)]
pub(crate) struct Changes {
    /// A bit for each local, by its number modulo 64. Two that share a bit only cost a needless count.
    locals: u64,
    /// Whether it may change a value in a field, a static variable or behind a pointer.
    pub memory: bool,
}

/// What a function, with all that it calls, may do to values other than its own and its parameters'.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reach {
    #[default]
    None,
    Copies,
    Changes,
}

/// Where an l-value starts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Root {
    /// A local that only its own function can change.
    Own(VariableId),
    Parameter,
    Pointer,
    Other,
}

pub(crate) struct Analysis<'a> {
    pub(super) program: &'a Program,
    reach: SecondaryMap<FunctionId, Reach>,
    shared: FxHashSet<VariableId>,
    pub of: SecondaryMap<ExprId, Changes>,
    /// The types of the arrays that are ever in use.
    pub lent_types: FxHashSet<Type>,
    /// Whether an element that an `operator []` gives is ever lent.
    pub lends_slots: bool,
    pub(super) traces: SecondaryMap<FunctionId, Trace>,
    pub(super) leaves_trace: SecondaryMap<ExprId, bool>,
}

impl Changes {
    pub(crate) const ALL: Changes = Changes { locals: u64::MAX, memory: true };

    pub(crate) fn and(self, other: Changes) -> Changes {
        Changes { locals: self.locals | other.locals, memory: self.memory || other.memory }
    }

    pub(crate) fn reaches(self, local: VariableId) -> bool {
        self.locals >> (local.as_u32() % 64) & 1 == 1
    }
}

/// What an expression is a part, an element or the contents of.
pub(crate) fn whole_of(program: &Program, expr: ExprId) -> Option<ExprId> {
    match program.exprs[expr].kind {
        ExprKind::Part(whole, _)
        | ExprKind::Item { sequence: whole, .. }
        | ExprKind::Payload { union: whole, .. } => Some(whole),
        ExprKind::Release { any, .. } if program.exprs[expr].ty.as_reference().is_none() => Some(any),
        ExprKind::Slot(call) => program.indexed_by(call),
        _ => None,
    }
}

pub(crate) fn is_step(program: &Program, expr: ExprId) -> bool {
    whole_of(program, expr).is_some()
}

/// The expression, what it is a part of, and so on to the root.
pub(crate) fn path_of(program: &Program, expr: ExprId) -> impl Iterator<Item = ExprId> + Clone {
    std::iter::successors(Some(expr), |&step| whole_of(program, step))
}

/// The calls of `byref operator []` on the path to an l-value.
pub(crate) fn slots_on(program: &Program, place: ExprId) -> impl Iterator<Item = ExprId> {
    path_of(program, place).filter_map(|step| {
        if let ExprKind::Slot(call) = program.exprs[step].kind { Some(call) } else { None }
    })
}

/// Whether it is a `byref operator []` that may run more of the program's code once it has found its element.
pub(crate) fn runs_after_yield(function: &Function) -> bool {
    let mut pending: Vec<_> = function.body.iter().filter(|_| function.loans.is_some()).collect();
    while let Some(stmt) = pending.pop() {
        if let StmtKind::Defer(_) | StmtKind::Try(_) = stmt.kind {
            return true;
        }
        pending.extend(stmt.inner());
    }
    false
}

impl<'a> Analysis<'a> {
    pub(crate) fn new(program: &'a Program, captures: &Captures, throws: &Throws) -> Analysis<'a> {
        let (reach, shared, of, lent_types, traces, leaves_trace) = Default::default();
        let mut analysis =
            Analysis { program, reach, shared, of, lent_types, lends_slots: false, traces, leaves_trace };
        let has_slots = program.functions.values().any(|function| function.loans.is_some());
        if has_slots || program.exprs.values().any(|expr| expr.ty.is_value()) {
            analysis.shared = program.variables.keys().filter(|&id| captures.is_shared(id)).collect();
            throws.disposing.iter().for_each(|id| analysis.reach[id] = Reach::Changes);
            analysis.find_reach();
            if has_slots {
                analysis.find_traces(throws);
                analysis.lends_slots = program.functions.values().any(runs_after_yield);
            }
            program.exprs.keys().for_each(|id| analysis.summarise(id));
        }
        // Which operator a virtual call reaches is not known, so the arrays of all may be lent.
        for expr in program.exprs.values() {
            if let (ExprKind::Yield(place), true) = (&expr.kind, analysis.lends_slots) {
                analysis.lent_types.extend(analysis.arrays_on(*place).collect::<Vec<_>>());
            }
        }
        analysis
    }

    pub(super) fn root(&self, place: ExprId) -> Root {
        match self.program.exprs[path_of(self.program, place).last().unwrap_or(place)].kind {
            ExprKind::Variable(id) => match self.program.variables[id].kind {
                VariableKind::Local | VariableKind::Parameter if !self.shared.contains(&id) => Root::Own(id),
                VariableKind::ByRef if !self.shared.contains(&id) => Root::Parameter,
                VariableKind::ByRef => Root::Pointer,
                _ => Root::Other,
            },
            ExprKind::Deref(_) | ExprKind::Element { .. } => Root::Pointer,
            _ => Root::Other,
        }
    }

    fn arrays_on(&self, place: ExprId) -> impl Iterator<Item = Type> {
        path_of(self.program, place).filter_map(|step| match self.program.exprs[step].kind {
            ExprKind::Item { sequence, .. } => Some(self.program.exprs[sequence].ty),
            _ => None,
        })
    }

    /// Whether an `operator []` on the path may change, or lead to, a value that is no part of the root.
    pub(crate) fn may_leave_root(&self, place: ExprId) -> bool {
        slots_on(self.program, place)
            .any(|call| self.reach_of(&self.program.exprs[call].kind) == Reach::Changes)
    }

    /// Whether it is a local that never changes, or a part of one.
    pub(crate) fn is_fixed(&self, expr: ExprId) -> bool {
        matches!(self.root(expr), Root::Own(id) if !self.program.variables[id].is_changed && !self.program.variables[id].may_be_read_early)
    }

    /// What a write to an l-value changes. Even a number behind a pointer may be an array's element.
    pub(crate) fn of_write(&self, place: ExprId) -> Changes {
        let memory = match self.root(place) {
            Root::Own(id) => {
                return Changes { locals: 1 << (id.as_u32() % 64), memory: self.may_leave_root(place) };
            }
            Root::Parameter | Root::Pointer => true,
            Root::Other => {
                self.program.exprs[place].ty.is_value()
                    || self.arrays_on(place).next().is_some()
                    || slots_on(self.program, place).next().is_some()
            }
        };
        Changes { locals: 0, memory }
    }

    /// The l-values that are passed by address among these arguments.
    fn lent<'e>(&'e self, arguments: &'e [ExprId]) -> impl Iterator<Item = ExprId> + Clone {
        arguments.iter().filter_map(|&argument| {
            if let ExprKind::Address(place) = self.program.exprs[argument].kind { Some(place) } else { None }
        })
    }

    /// The l-values that an expression writes itself, or lets a callee write.
    pub(super) fn written(&self, kind: &ExprKind) -> Vec<ExprId> {
        match kind {
            ExprKind::Assign { target, .. }
            | ExprKind::Update { target, .. }
            | ExprKind::Modify { target, .. }
            | ExprKind::Yield(target)
            | ExprKind::Extend { target, .. } => vec![*target],
            ExprKind::AssignParts { targets, .. } => targets.iter().filter_map(|target| target.0).collect(),
            ExprKind::Call { arguments, .. }
            | ExprKind::Apply { arguments, .. }
            | ExprKind::Primitive(_, arguments) => self.lent(arguments).collect(),
            _ => Vec::new(),
        }
    }

    /// The one function that an expression calls; or, if that is not known, the worst that it may do.
    pub(super) fn callee(&self, kind: &ExprKind) -> Result<FunctionId, Reach> {
        match *kind {
            ExprKind::Call { function, binding: Binding::Static | Binding::Exact(_), .. }
            | ExprKind::Extend { function, .. } => match &self.program.functions[function] {
                callee if callee.multimethod.is_some() || callee.c_library.is_some() => Err(Reach::Changes),
                callee if matches!(callee.kind, FunctionKind::Library(library) if library.writes_memory() && !callee.is_library) => {
                    Err(Reach::Changes)
                }
                // Other threads may change any value meanwhile.
                callee if matches!(callee.kind, FunctionKind::Library(library) if library.synchronises()) => {
                    Err(Reach::Changes)
                }
                _ => Ok(function),
            },
            ExprKind::Call { .. } | ExprKind::Apply { .. } | ExprKind::Delete(_) | ExprKind::Destroy(_) => {
                Err(Reach::Changes)
            }
            _ => Err(Reach::None),
        }
    }

    fn reach_of(&self, kind: &ExprKind) -> Reach {
        self.callee(kind).map_or_else(|reach| reach, |callee| self.reach[callee])
    }

    /// What an expression does once its operands have been evaluated.
    pub(crate) fn own(&self, expr: ExprId) -> Changes {
        let kind = &self.program.exprs[expr].kind;
        let by_callee = Changes { locals: 0, memory: self.reach_of(kind) == Reach::Changes };
        self.written(kind).into_iter().fold(by_callee, |changes, place| changes.and(self.of_write(place)))
    }

    fn summarise(&mut self, id: ExprId) {
        let (mut changes, kind) = (self.own(id), &self.program.exprs[id].kind);
        kind.for_each_child(|child| changes = changes.and(self.of[child]));
        self.of[id] = changes;
        if let ExprKind::Call { arguments, .. } | ExprKind::Apply { arguments, .. } = kind {
            let places: Vec<_> =
                self.lent(arguments).filter(|&place| self.needs_loan(id, arguments, place)).collect();
            self.lends_slots |= places.iter().any(|&place| slots_on(self.program, place).next().is_some());
            let arrays: Vec<_> = places.into_iter().flat_map(|place| self.arrays_on(place)).collect();
            self.lent_types.extend(arrays);
        }
    }

    /// Whether the callee could reach an array by some other way, while it has one of its elements `byref`.
    pub(crate) fn needs_loan(&self, call: ExprId, arguments: &[ExprId], place: ExprId) -> bool {
        let is_hidden = (matches!(self.root(place), Root::Own(_)) && !self.may_leave_root(place))
            || self.reach_of(&self.program.exprs[call].kind) == Reach::None;
        let may_hold_it = |other: ExprId| {
            other != place
                && self.program.exprs[other].ty.is_value()
                && self.program.exprs[other].ty != Type::STRING
        };
        // The `operator []` of another argument may run after this path has been followed.
        let may_move_it = |other: ExprId| other != place && self.trace_of_path(other) != Trace::None;
        !is_hidden || self.lent(arguments).any(|other| may_hold_it(other) || may_move_it(other))
    }

    fn find_reach(&mut self) {
        let (mut callers, mut pending) = (SecondaryMap::<FunctionId, Vec<FunctionId>>::new(), Vec::new());
        for (id, function) in &self.program.functions {
            let outermost =
                function.body.iter().flat_map(Stmt::all).flat_map(|stmt| stmt.exprs(self.program));
            for expr in self.program.within(outermost.collect()) {
                let kind = &self.program.exprs[expr].kind;
                let by_callee = self.callee(kind).map_or_else(
                    |reach| reach,
                    |callee| {
                        callers[callee].push(id);
                        Reach::None
                    },
                );
                self.reach[id] = self.reach[id].max(by_callee).max(self.own_reach(expr, function.is_library));
            }
            pending.push(id);
        }
        while let Some(callee) = pending.pop() {
            for &caller in &callers[callee] {
                if self.reach[caller] < self.reach[callee] {
                    self.reach[caller] = self.reach[callee];
                    pending.push(caller);
                }
            }
        }
    }

    /// The library's pointers lead only into the values that it is given.
    fn own_reach(&self, id: ExprId, is_library: bool) -> Reach {
        let expr = &self.program.exprs[id];
        let is_outside =
            |place| matches!((self.root(place), is_library), (Root::Other, _) | (Root::Pointer, false));
        let is_place = matches!(
            expr.kind,
            ExprKind::Variable(_) | ExprKind::Field { .. } | ExprKind::Deref(_) | ExprKind::Element { .. }
        );
        match () {
            () if self
                .written(&expr.kind)
                .into_iter()
                .any(|place| is_outside(place) && self.of_write(place).memory) =>
            {
                Reach::Changes
            }
            () if is_place && expr.ty.is_value() && is_outside(id) => Reach::Copies,
            () => Reach::None,
        }
    }
}
