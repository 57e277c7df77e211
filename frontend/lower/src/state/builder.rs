//! One function while it is being lowered: its frame, and the quads so far.

use cranelift_entity::{EntitySet, PrimaryMap};
use oedc_check::typed::{self, VariableId};
use oedc_quads::{Check, Function, FunctionKind, Label, LocalId, Op, Operand, Place, Quad, Type};
use oedc_syntax::Span;
use rustc_hash::FxHashMap;

use super::Unit;
use crate::Checks;

pub(crate) struct Builder<'u, 'a> {
    pub unit: &'u mut Unit<'a>,
    pub source: &'a typed::Program,
    pub function: Function,
    /// Where each variable of this function, and each that it captures, is found.
    pub places: FxHashMap<VariableId, Place>,
    /// The locals that a call may change.
    pub aliased: EntitySet<LocalId>,
    /// The loops and `switch`es around the statement in hand, outermost first.
    pub targets: Vec<Targets>,
}

#[derive(Clone, Copy)]
pub(crate) struct Targets {
    pub on_break: Label,
    pub on_continue: Label,
}

impl<'u, 'a> Builder<'u, 'a> {
    pub(crate) fn new(unit: &'u mut Unit<'a>) -> Builder<'u, 'a> {
        let start = unit.pos(0);
        let function = Function {
            name: String::new(),
            class: None,
            kind: FunctionKind::Static,
            parameters: Vec::new(),
            result: None,
            more_results: Vec::new(),
            locals: PrimaryMap::new(),
            labels: PrimaryMap::new(),
            quads: Vec::new(),
            start,
            end: start,
        };
        let (source, places, aliased) = (unit.source, FxHashMap::default(), EntitySet::new());
        Builder { unit, source, function, places, aliased, targets: Vec::new() }
    }

    pub(crate) fn this(&self) -> LocalId {
        self.function.parameters[0]
    }

    pub(crate) fn type_of(&self, operand: Operand) -> Type {
        self.unit.program.type_of(&self.function, operand)
    }

    pub(crate) fn emit(&mut self, at: Span, op: Op) {
        self.function.quads.push(Quad { op, pos: self.unit.pos(at.start) });
    }

    pub(crate) fn check(&mut self, at: Span, check: Check) {
        if self.unit.checks != Checks::None {
            self.emit(at, Op::Check(check));
        }
    }

    /// Emits an operation that writes a new temporary, and gives that temporary.
    pub(crate) fn compute(&mut self, at: Span, ty: Type, op: impl FnOnce(LocalId) -> Op) -> LocalId {
        let to = self.function.new_temporary(ty);
        self.emit(at, op(to));
        to
    }

    pub(crate) fn copy(&mut self, at: Span, from: Operand) -> LocalId {
        self.compute(at, self.type_of(from), |to| Op::Copy { from, to: Place::Local(to) })
    }

    pub(crate) fn labels<const N: usize>(&mut self) -> [Label; N] {
        std::array::from_fn(|_| self.function.labels.push(None))
    }

    /// Emits a label, or a jump that is no statement of its own, at the place of the last quad.
    pub(crate) fn link(&mut self, op: Op) {
        let pos = self.function.quads.last().map_or(self.function.start, |quad| quad.pos);
        self.function.quads.push(Quad { op, pos });
    }
}
