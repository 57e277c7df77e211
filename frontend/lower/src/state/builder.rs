//! One function while it is being lowered: its frame, and the quads so far.
//!
//! Lowering walks the typed tree once, and appends quads in the order in which they run. A jump names a
//! label, which may be placed later, so nothing is patched afterwards.

use cranelift_entity::{EntitySet, PrimaryMap};
use oedc_check::typed::{self, ExprId, VariableId};
use oedc_quads::{
    BinaryOp, Comparison, Condition, Const, Function, FunctionKind, Label, LocalId, Op, Operand, Place, Quad,
    Storage, Type,
};
use oedc_syntax::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Cleanup, Exit, Location, Unit, Unwinding};

pub(crate) struct Builder<'u, 'a> {
    pub unit: &'u mut Unit<'a>,
    pub source: &'a typed::Program,
    pub function: Function,
    /// Where each variable of this function, and each that it captures, is found.
    pub places: FxHashMap<VariableId, Location>,
    /// The variables that were made when the function started, and are only assigned where they are declared.
    pub lasting: FxHashSet<VariableId>,
    /// The variables that own their values, and do not just borrow them.
    pub owners: FxHashSet<VariableId>,
    /// What must be done on leaving the blocks that are open, outermost first, with the ways out through each.
    pub cleanups: Vec<(Cleanup<'a>, Vec<(Exit, Label)>)>,
    pub unwinding: Unwinding,
    /// In a function of the library, the parameter that tells where the program called it.
    pub site: Option<LocalId>,
    /// In a `byref operator []`, the parameter that leads to its caller's list of loans.
    pub loans: Option<VariableId>,
    /// A use of a variable that may take its value away, since the variable is about to be assigned.
    pub last_use: Option<ExprId>,
    /// The locals that a call may change.
    pub aliased: EntitySet<LocalId>,
    /// The loops and `switch`es around the statement in hand, outermost first.
    pub targets: Vec<Targets>,
    /// Once the program is too large, one local of each type stands for all the new ones.
    pub(super) stand_ins: FxHashMap<Storage, LocalId>,
}

#[derive(Clone, Copy)]
pub(crate) struct Targets {
    pub on_break: Label,
    pub on_continue: Label,
    /// How many clean-ups lie outside it.
    pub depth: usize,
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
            is_rare: false,
            counting: None,
            locals: PrimaryMap::new(),
            labels: PrimaryMap::new(),
            quads: Vec::new(),
            start,
            end: start,
        };
        let (source, places, aliased) = (unit.source, FxHashMap::default(), EntitySet::new());
        Builder {
            unit,
            source,
            function,
            places,
            aliased,
            targets: Vec::new(),
            lasting: FxHashSet::default(),
            owners: FxHashSet::default(),
            cleanups: Vec::new(),
            unwinding: Unwinding::default(),
            site: None,
            loans: None,
            last_use: None,
            stand_ins: FxHashMap::default(),
        }
    }

    pub(crate) fn this(&self) -> LocalId {
        self.function.parameters[0]
    }

    pub(crate) fn type_of(&self, operand: Operand) -> Type {
        self.unit.program.type_of(&self.function, operand)
    }

    pub(crate) fn emit(&mut self, at: Span, op: Op) {
        self.push(Quad { op, pos: self.unit.pos(at.start) });
    }

    /// Emits an operation that writes a new temporary, and gives that temporary.
    pub(crate) fn compute(&mut self, at: Span, ty: Type, op: impl FnOnce(LocalId) -> Op) -> LocalId {
        let to = self.temporary(ty);
        self.emit(at, op(to));
        to
    }

    pub(crate) fn copy(&mut self, at: Span, from: Operand) -> LocalId {
        self.compute(at, self.type_of(from), |to| Op::Copy { from, to: Place::Local(to) })
    }

    pub(crate) fn labels<const N: usize>(&mut self) -> [Label; N] {
        std::array::from_fn(|_| self.function.labels.push(None))
    }

    pub(crate) fn set(&mut self, at: Span, to: Place, from: Operand) {
        self.emit(at, Op::Copy { from, to });
    }

    pub(crate) fn binary(&mut self, at: Span, op: BinaryOp, left: Operand, right: Operand) -> Operand {
        self.compute(at, self.type_of(left), |to| Op::Binary { op, left, right, to }).into()
    }

    /// `&base[index]`.
    pub(crate) fn index(&mut self, at: Span, base: Operand, index: Operand) -> LocalId {
        self.compute(at, self.type_of(base), |to| Op::Index { base, index, to })
    }

    /// A small number, or `NULL` for 0, of the same type as an operand.
    pub(crate) fn like(&self, operand: Operand, number: i64) -> Operand {
        Operand::Const(match self.type_of(operand) {
            Type::INT => Const::Int(number),
            Type::LONG => Const::Long(number),
            ty => Const::zero(ty),
        })
    }

    pub(crate) fn jump_if(
        &mut self,
        at: Span,
        left: Operand,
        comparison: Comparison,
        number: i64,
        to: Label,
    ) {
        self.emit(at, Op::Branch(Condition::Compare(comparison, left, self.like(left, number)), to));
    }

    /// Runs `then` unless the condition holds.
    pub(crate) fn unless(&mut self, at: Span, condition: Condition, then: impl FnOnce(&mut Self)) {
        let [end] = self.labels();
        self.emit(at, Op::Branch(condition, end));
        then(self);
        self.link(Op::Label(end));
    }

    /// Runs `then` unless an operand compares so with a small number, or with `NULL`.
    pub(crate) fn unless_is(
        &mut self,
        at: Span,
        left: Operand,
        comparison: Comparison,
        number: i64,
        then: impl FnOnce(&mut Self),
    ) {
        self.unless(at, Condition::Compare(comparison, left, self.like(left, number)), then);
    }

    /// Runs `body` on each of `count` cells, from `first` on.
    pub(crate) fn for_each_cell(
        &mut self,
        at: Span,
        first: Operand,
        count: Operand,
        body: impl FnOnce(&mut Self, Place),
    ) {
        let (index, [top]) = (self.copy(at, Operand::int(0)), self.labels());
        self.link(Op::Label(top));
        self.unless(at, Condition::Compare(Comparison::GreaterOrEqual, index.into(), count), |builder| {
            let cell = builder.index(at, first, index.into());
            body(builder, Place::Deref(cell));
            builder.emit(
                at,
                Op::Binary { op: BinaryOp::Add, left: index.into(), right: Operand::int(1), to: index },
            );
            builder.link(Op::Jump(top));
        });
    }

    pub(crate) fn falls_through(&self) -> bool {
        self.function.quads.last().is_none_or(|quad| quad.op.falls_through())
    }

    /// Emits a label, or a jump that is no statement of its own, at the place of the last quad.
    pub(crate) fn link(&mut self, op: Op) {
        let pos = self.function.quads.last().map_or(self.function.start, |quad| quad.pos);
        self.push(Quad { op, pos });
    }
}
