//! Variables: their sizes, initialisers and defaults.
//!
//! A `final` with a constant initialiser may size an array that is declared before it. So the variables
//! outside functions are checked on demand: each when it is first used, or else in source order.

use cranelift_entity::SecondaryMap;
use oedc_quads::{ClassId, Const};
use oedc_syntax::ast::{self, Declarator, Name, TypeBase};
use oedc_syntax::{Code, Diagnostic, Feature, limits};

use crate::declare::modifiers::Subject;
use crate::state::Checker;
use crate::typed::{Access, Owner, Type, Variable, VariableId, VariableKind};
use crate::types::conversion::Usage;

impl Checker<'_> {
    pub(crate) fn new_variable(
        &mut self,
        name: Name,
        kind: VariableKind,
        owner: Owner,
        ty: Type,
    ) -> VariableId {
        self.program.variables.push(Variable {
            name,
            kind,
            owner,
            ty,
            length: None,
            initialiser: None,
            scope_end: 0,
            is_aliased: false,
            may_be_read_early: false,
            is_changed: false,
            is_lent: false,
            is_hidden: false,
            has_default: false,
            label: None,
            fixity: None,
            is_read: false,
            is_inferred_from_literal: false,
            is_final: false,
            access: Access::Public,
            constant: None,
            item: self.context.item,
            package: self.environment.package,
        })
    }

    /// Checks the fields, static variables and defaults that are still unchecked.
    pub(crate) fn check_outer_variables(&mut self) {
        while let Some((&id, _)) = self.tables.unchecked.first_key_value() {
            self.check_outer_variable(id);
        }
        while let Some((&id, _)) = self.on_demand.defaults.first_key_value() {
            self.check_default(id);
        }
    }

    /// Checks that the static variables, and the fields of each object, fit in memory.
    pub(crate) fn check_room(&mut self) {
        let mut static_bytes = 0;
        for id in self.program.variables.keys() {
            if self.program.variables[id].kind == VariableKind::Static {
                static_bytes = self.take_room(id, static_bytes, limits::DATA_BYTES, "the static variables");
            }
        }
        // Among the ancestors of classes with several parents, a field may lie after those of any other.
        let joins = self.program.classes.iter().filter(|(_, class)| !class.later_parents.is_empty());
        let coloured = self.program.lineage(joins.map(|(id, _)| id));
        let shared = coloured.iter().fold(0, |bytes, &class| self.take_room_for_fields(class, bytes));
        let mut object_bytes: SecondaryMap<ClassId, Option<u64>> =
            coloured.into_iter().map(|class| (class, Some(shared))).collect();
        for class in self.program.classes.keys() {
            let inherited = self.program.classes[class].parent.and_then(|parent| object_bytes[parent]);
            object_bytes[class] = object_bytes[class]
                .or_else(|| Some(self.take_room_for_fields(class, inherited.unwrap_or(0))));
        }
    }

    fn take_room_for_fields(&mut self, class: ClassId, mut bytes: u64) -> u64 {
        for id in self.program.classes[class].variables.clone() {
            if self.program.variables[id].kind == VariableKind::Field {
                bytes = self.take_room(id, bytes, limits::DATA_BYTES, "the fields of an object");
            }
        }
        bytes
    }

    /// Does nothing the second time. A use of a `final` calls this early, to learn its value.
    pub(crate) fn check_outer_variable(&mut self, id: VariableId) {
        let Some((declarator, environment)) = self.tables.unchecked.remove(&id) else { return };
        self.elsewhere(environment, |checker| {
            let variable = &checker.program.variables[id];
            (checker.context.has_this, checker.context.item) =
                (variable.kind == VariableKind::Field, variable.item);
            checker.check_length(id, declarator);
            checker.check_initialiser(id, declarator);
            let variable = &checker.program.variables[id];
            if variable.kind == VariableKind::Static && !checker.environment.bindings.is_empty() {
                variable
                    .initialiser
                    .into_iter()
                    .for_each(|value| checker.require_constant(value, "a static field of a generic type"));
            }
        });
    }

    /// Gives the parameter its default as its initialiser. Does nothing the second time.
    pub(crate) fn check_default(&mut self, id: VariableId) {
        let Some((syntax, environment)) = self.on_demand.defaults.remove(&id) else { return };
        let ty = self.program.variables[id].ty;
        if !self.program.shapes.is_open(ty) {
            self.elsewhere(environment, |checker| {
                let value = checker.expect(syntax, ty, Usage::Operand);
                checker.require_constant(value, "a default");
                checker.program.variables[id].initialiser = Some(value);
            });
        }
    }

    pub(crate) fn locals(&mut self, variables: &ast::Variables) -> Vec<VariableId> {
        let modifiers = self.modifiers(&variables.modifiers, Subject::Local);
        let owner = self.local_owner();
        let is_plain =
            |declarator: &Declarator| declarator.initialiser.is_some() && declarator.length.is_none();
        let is_inferred = variables.ty.base == TypeBase::Var
            && variables.ty.depth == 0
            && variables.declarators.iter().all(is_plain);
        let ty = if is_inferred { Type::ERROR } else { self.value_type(variables.ty) };
        let declare = |&declarator: &Declarator| {
            let id = self.new_variable(declarator.name, VariableKind::Local, owner, ty);
            self.program.variables[id].is_final = modifiers.is_final;
            self.check_length(id, declarator);
            self.bind_variable(id);
            if is_inferred {
                self.infer(id, declarator)
            } else {
                self.check_initialiser(id, declarator)
            }
            let used = self.context.frame_bytes;
            self.context.frame_bytes =
                self.take_room(id, used, limits::FRAME_BYTES, "the locals of a function");
            id
        };
        variables.declarators.iter().map(declare).collect()
    }

    /// Adds a variable's size to `used`, and reports the variable that first passes the limit.
    fn take_room(&mut self, id: VariableId, used: u64, limit: u64, what: &str) -> u64 {
        let room = self.room_for(self.program.variables[id].ty);
        let variable = &self.program.variables[id];
        let total = used.saturating_add(room * u64::from(variable.length.unwrap_or(1)));
        if used <= limit && total > limit {
            let name = self.program.name(variable.name);
            let message = format!("with `{name}`, {what} take more than the limit of {} MB", limit >> 20);
            let error = Diagnostic::new(Code::LimitExceeded, variable.name.span, message);
            self.report(error.help("make a large array with `new`"));
        }
        total
    }

    fn check_length(&mut self, id: VariableId, declarator: Declarator) {
        let Some(size) = declarator.length else { return };
        if self.program.variables[id].ty.is_reference() {
            self.require(Feature::ObjectArray, declarator.name.span);
        }
        let length = match self.constant_of_type(size, Type::INT, "an array's size") {
            Some(length @ ..=0) => {
                self.error(
                    Code::BadConstant,
                    self.span_of(size),
                    format!("an array's size is positive, not {length}"),
                );
                1
            }
            length => length.unwrap_or(1),
        };
        self.program.variables[id].length = Some(length.try_into().unwrap_or(u32::MAX));
    }

    fn check_initialiser(&mut self, id: VariableId, declarator: Declarator) {
        let variable = &self.program.variables[id];
        match declarator.initialiser {
            Some((at, _)) if variable.length.is_some() => {
                let error = Diagnostic::new(Code::BadDeclaration, at, "an array has no initialiser");
                self.report(error.help("assign its elements one by one, or copy text into it with `strcpy`"));
            }
            Some((at, value)) => {
                let value = self.expect(value, variable.ty, Usage::Assignment(at));
                self.set_initialiser(id, value);
            }
            None if variable.is_final
                && (variable.kind != VariableKind::Field || variable.length.is_some()) =>
            {
                let message = format!(
                    "the final variable `{}` is never given a value",
                    self.program.name(variable.name)
                );
                self.error(Code::FinalAssignment, declarator.name.span, message);
                self.program.variables[id].is_final = false;
            }
            None => {}
        }
    }

    fn infer(&mut self, id: VariableId, declarator: Declarator) {
        let Some((_, syntax)) = declarator.initialiser else { return };
        self.tables.being_inferred.insert(id);
        let value = self.value(syntax);
        self.tables.being_inferred.remove(&id);
        let ty = self.type_of(value);
        let problem = if self.program.variables[id].is_read {
            "the variable itself".into()
        } else if [Type::NIL, Type::NULL, Type::VOID].contains(&ty) {
            format!("`{}`", self.type_name(ty))
        } else {
            self.program.variables[id].ty = ty;
            self.program.variables[id].is_inferred_from_literal = self.is_literal(value);
            return self.set_initialiser(id, value);
        };
        let error = Diagnostic::new(
            Code::BadDeclaration,
            self.span_of(syntax),
            format!("`var` cannot take its type from {problem}"),
        );
        self.report(error.help(match ty {
            Type::VOID => "this call gives no value; make it a statement of its own",
            _ => "write the type in place of `var`",
        }));
    }

    pub(crate) fn set_initialiser(&mut self, id: VariableId, value: crate::typed::ExprId) {
        let constant: Option<Const> =
            self.program.variables[id].is_final.then(|| self.constant(value)).flatten();
        let variable = &mut self.program.variables[id];
        variable.may_be_read_early |= variable.is_read;
        (variable.initialiser, variable.constant) = (Some(value), constant);
    }
}
