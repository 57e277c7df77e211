//! A function's frame: its name, parameters, result and variables.

use oedc_check::typed::{self, FunctionId, Owner, VariableId, VariableKind};
use oedc_quads::{Base, Check, ClassId, FunctionKind, Local, LocalId, LocalKind, Op, Place, Storage, Type};
use oedc_syntax::Span;

use super::tables;
use crate::Checks;
use crate::analysis::captures;
use crate::state::Builder;

impl Builder<'_, '_> {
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

    pub(super) fn source_function(&mut self, id: FunctionId) {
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
}
