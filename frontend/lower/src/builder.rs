//! One function while it is being lowered: its frame, and the quads so far.

use cranelift_entity::{EntitySet, PrimaryMap};
use oedc_check::typed::{self, FunctionId, Owner, VariableId, VariableKind};
use oedc_quads::{
    Base, Check, ClassId, Function, FunctionKind, Label, Local, LocalId, LocalKind, Op, Operand, Place, Quad,
    Storage, Type,
};
use oedc_syntax::Span;
use rustc_hash::FxHashMap;

use crate::unit::{Recipe, Unit};
use crate::{Checks, captures, tables};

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
    pub(crate) fn build(unit: &'u mut Unit<'a>, recipe: Recipe) -> Function {
        let start = unit.pos(0);
        let function = Function {
            name: String::new(),
            class: None,
            kind: FunctionKind::Static,
            parameters: Vec::new(),
            result: None,
            locals: PrimaryMap::new(),
            labels: PrimaryMap::new(),
            quads: Vec::new(),
            start,
            end: start,
        };
        let (source, places, aliased) = (unit.source, FxHashMap::default(), EntitySet::new());
        let mut builder = Builder { unit, source, function, places, aliased, targets: Vec::new() };
        match recipe {
            Recipe::Source(id) => builder.source_function(id),
            Recipe::EmptyDestructor(class) => builder.empty_destructor(class),
            Recipe::Initialiser(class) => builder.initialiser(class),
            Recipe::Start => builder.start(),
            Recipe::Bridge { method, overridden } => builder.bridge(method, overridden),
            Recipe::EnumName(id) => builder.enum_name(id),
            Recipe::Dispatcher { method, targets } => builder.dispatcher(method, &targets),
        }
        builder.function
    }

    /// Names the function, and gives it `this` unless it is static.
    pub(crate) fn open(&mut self, name: String, class: Option<ClassId>, kind: FunctionKind, at: Span) {
        let function = &mut self.function;
        (function.name, function.class, function.kind) = (name, class, kind);
        (function.start, function.end) = (self.unit.pos(at.start), self.unit.pos(at.start));
        if let Some(class) = class.filter(|_| kind != FunctionKind::Static) {
            self.parameter("this", LocalKind::This, Type::of(Base::Class(class)));
        }
    }

    /// The class and kind of a function. One that is nested in an instance method takes its `this`.
    pub(crate) fn standing(&self, id: FunctionId) -> (Option<ClassId>, FunctionKind) {
        let mut outermost = &self.source.functions[id];
        let is_nested = matches!(outermost.owner, Owner::Function(_));
        while let Owner::Function(outer) = outermost.owner {
            outermost = &self.source.functions[outer];
        }
        let kind = match outermost.kind {
            typed::FunctionKind::Static | typed::FunctionKind::Library(_) => FunctionKind::Static,
            typed::FunctionKind::Constructor if !is_nested => FunctionKind::Constructor,
            typed::FunctionKind::Destructor if !is_nested => FunctionKind::Destructor,
            _ => FunctionKind::Method,
        };
        (if let Owner::Class(class) = outermost.owner { Some(class) } else { None }, kind)
    }

    /// Opens a function with the place, receiver and parameters of a source function.
    pub(crate) fn open_like(&mut self, id: FunctionId, suffix: &str, result: Option<Type>) {
        let (function, (class, kind)) = (&self.source.functions[id], self.standing(id));
        self.open(format!("{}{suffix}", self.source.name(function.name)), class, kind, function.name.span);
        for &parameter in &function.parameters {
            self.receive(parameter, self.source.variables[parameter].kind == VariableKind::ByRef);
        }
        self.set_result(result);
    }

    pub(crate) fn set_result(&mut self, ty: Option<Type>) {
        self.function.result = ty.map(|ty| self.local("", LocalKind::Result, Storage::scalar(ty)));
    }

    fn source_function(&mut self, id: FunctionId) {
        let function = &self.source.functions[id];
        let body = function.body.as_ref().expect("only a function with a body is lowered");
        let (name, brace) = (function.name.span, Span::empty(body.span.end - 1));
        self.open_like(id, "", tables::result(function));
        self.function.end = self.unit.pos(brace.start);
        for variable in self.unit.captures.of(id) {
            self.receive(variable, captures::is_shared(&self.source.variables[variable]));
        }
        for variable in self.unit.captures.read_early(id) {
            let local = self.declare(variable);
            self.emit(name, Op::Clear(local));
        }
        if let (Some(result), Checks::None) = (self.function.result, self.unit.checks) {
            self.emit(name, Op::Clear(result));
        }
        self.statement(body);
        if self.function.result.is_some()
            && self.function.quads.last().is_none_or(|quad| quad.op.falls_through())
        {
            self.check(brace, Check::MissingReturn);
        }
    }

    fn local(&mut self, name: &str, kind: LocalKind, storage: Storage) -> LocalId {
        self.function.locals.push(Local { name: name.into(), kind, storage, scope: None })
    }

    pub(crate) fn parameter(&mut self, name: &str, kind: LocalKind, ty: Type) -> LocalId {
        let local = self.local(name, kind, Storage::scalar(ty));
        self.function.parameters.push(local);
        local
    }

    /// Makes a variable a parameter, which holds its value or its address.
    fn receive(&mut self, id: VariableId, by_address: bool) {
        let variable = &self.source.variables[id];
        let (name, ty) = (self.source.name(variable.name), variable.ty.lowered());
        let kind =
            if by_address && variable.length.is_none() { LocalKind::ByRef } else { LocalKind::Parameter };
        let local = self.parameter(name, kind, if by_address { ty.pointer() } else { ty });
        if variable.is_aliased && !by_address {
            self.aliased.insert(local);
        }
        self.places.insert(id, if by_address { Place::Deref(local) } else { Place::Local(local) });
    }

    /// The local for one of this function's variables.
    pub(crate) fn declare(&mut self, id: VariableId) -> LocalId {
        if let Some(&Place::Local(local)) = self.places.get(&id) {
            return local;
        }
        let variable = &self.source.variables[id];
        let local =
            self.local(self.source.name(variable.name), LocalKind::Variable, tables::storage(variable));
        self.function.locals[local].scope =
            Some((self.unit.pos(variable.name.span.start), self.unit.pos(variable.scope_end)));
        if variable.is_aliased {
            self.aliased.insert(local);
        }
        self.places.insert(id, Place::Local(local));
        local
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
