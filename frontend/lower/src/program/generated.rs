//! The functions that have no body in the source.

use oedc_check::typed::{EnumId, FunctionId, VariableId, VariableKind};
use oedc_quads::{ClassId, Const, FunctionKind, LocalKind, Op, Operand, Place, Type};
use oedc_syntax::Span;

use super::tables;
use crate::state::{Builder, Recipe};

impl Builder<'_, '_> {
    pub(crate) fn empty_destructor(&mut self, class: ClassId) {
        self.open(
            "@class_destruc".into(),
            Some(class),
            FunctionKind::Destructor,
            self.source.classes[class].name.span,
        );
    }

    pub(crate) fn initialiser(&mut self, id: ClassId) {
        let class = &self.source.classes[id];
        self.open("@init".into(), Some(id), FunctionKind::Method, class.name.span);
        if let Some(ancestor) = class.parent.and_then(|parent| self.unit.initialised[parent]) {
            self.call_recipe(class.name.span, Recipe::Initialiser(ancestor), vec![self.this().into()], None);
        }
        class.variables.iter().for_each(|&field| self.initialise(field, VariableKind::Field));
    }

    pub(crate) fn start(&mut self) {
        let at = self.source.functions[self.source.main].name.span;
        self.open("@start".into(), None, FunctionKind::Static, at);
        self.source.variables.keys().for_each(|variable| self.initialise(variable, VariableKind::Static));
        self.call_recipe(at, Recipe::Source(self.source.main), Vec::new(), None);
    }

    fn initialise(&mut self, id: VariableId, kind: VariableKind) {
        let variable = &self.source.variables[id];
        if let Some(value) = variable.initialiser.filter(|_| variable.kind == kind) {
            self.store(variable.name.span, value, self.variable(id));
        }
    }

    pub(crate) fn bridge(&mut self, method: FunctionId, overridden: FunctionId) {
        self.open_like(method, "@bridge", tables::result(&self.source.functions[overridden]));
        self.forward(self.source.functions[method].name.span, method);
    }

    /// Passes this function's parameters on to another, and returns what that returns.
    pub(crate) fn forward(&mut self, at: Span, target: FunctionId) {
        let operands = self.function.parameters.iter().map(|&parameter| parameter.into()).collect();
        let value = self.call_narrower(at, target, operands, self.function.result_type());
        self.give(at, value);
    }

    fn give(&mut self, at: Span, from: Operand) {
        if let Some(result) = self.function.result {
            self.emit(at, Op::Copy { from, to: Place::Local(result) });
        }
        self.emit(at, Op::Return);
    }

    pub(crate) fn enum_name(&mut self, id: EnumId) {
        let enumeration = &self.source.enums[id];
        let at = enumeration.name.span;
        self.open(format!("{}@name", self.source.name(enumeration.name)), None, FunctionKind::Static, at);
        let member = self.parameter("member", LocalKind::Parameter, Type::INT);
        self.set_result(Some(Type::STRING));
        let labels = self.label_each(&enumeration.members);
        let cases: Vec<_> = (0..).zip(labels.iter().copied()).collect();
        self.select(at, member.into(), &cases[1..], labels[0]);
        for (&(name, _), label) in enumeration.members.iter().zip(labels) {
            self.link(Op::Label(label));
            let text = self.unit.program.strings.push(self.source.name(name).into());
            self.give(at, Operand::Const(Const::String(text)));
        }
    }
}
