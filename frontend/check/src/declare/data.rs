//! Records, unions and aliases.
//!
//! A record is a union of one case. Each case gets a function that stands for its construction, with the
//! fields as its parameters, so `Point(1, 2)` is resolved as any other call is.
//!
//! Types may name each other in any order. So each first gets only its number, and its members are
//! declared once every name is known.

use oedc_syntax::{Code, ast};

use crate::state::{Alias, Checker, Definition, Environment, TypeSyntax};
use crate::typed::{Access, Case, Data, DataId, Form, FunctionId, FunctionKind, Owner, Type, VariableKind};

impl<'a> Checker<'a> {
    pub(super) fn name_data(&mut self, syntax: &'a ast::Data, is_in_generic: bool) -> (Definition, Owner) {
        self.check_distinct("the case", syntax.cases.iter().map(|case| case.name));
        self.tables
            .cases
            .extend(syntax.cases.iter().filter(|_| syntax.is_union).map(|case| case.name.symbol));
        if is_in_generic || !syntax.type_parameters.is_empty() {
            return self.name_generic(TypeSyntax::Data(syntax));
        }
        let id = self.add_data(syntax, &[]);
        (Definition::Type(self.program.data[id].ty), Owner::Data(id))
    }

    pub(crate) fn add_data(&mut self, syntax: &ast::Data, arguments: &[Type]) -> DataId {
        let ty = self.program.shapes.intern(Form::Data(self.program.data.next_key()), arguments, &[]);
        let (cases, variables, functions) = Default::default();
        self.program.data.push(Data {
            name: syntax.name,
            ty,
            is_union: syntax.is_union,
            cases,
            variables,
            functions,
        })
    }

    /// Declares the members of the types that have been named since the last time, if they can be yet.
    pub(crate) fn complete_types(&mut self) {
        if self.on_demand.incomplete.is_empty() || !std::mem::take(&mut self.on_demand.may_complete) {
            return;
        }
        let reason = self.on_demand.incomplete[0].1.reason.clone();
        while let Some((syntax, environment)) = self.on_demand.incomplete.pop() {
            self.elsewhere(environment, |checker| checker.complete_type(syntax));
        }
        if self.tables.checked_classes > 0 {
            self.elsewhere(Environment { reason, ..self.environment.clone() }, Self::check_inheritance);
        }
        self.on_demand.may_complete = true;
    }

    /// Its plain types, if it has any, have been declared already.
    fn complete_type(&mut self, syntax: TypeSyntax<'a>) {
        let home = self.environment.home;
        let members = match syntax {
            TypeSyntax::Class(class) => &class.members,
            TypeSyntax::Data(data) => {
                self.declare_cases(data);
                &data.members
            }
        };
        members.iter().for_each(|member| self.declare(home, member));
        for (extension, environment) in self
            .extensions_of(home)
            .into_iter()
            .filter(|_| self.on_demand.origins.contains_key(&home))
            .collect::<Vec<_>>()
        {
            self.elsewhere(environment, |checker| checker.declare_extension(extension));
        }
    }

    pub(super) fn declare_cases(&mut self, syntax: &'a ast::Data) {
        let home @ Owner::Data(id) = self.environment.home else {
            unreachable!("it is declared in its own environment")
        };
        for (index, case) in syntax.cases.iter().enumerate() {
            let constructor = self.case_constructor(index, case, self.program.data[id].ty);
            let fields = self.program.functions[constructor].parameters.clone();
            for (&field, written) in fields.iter().zip(&case.fields) {
                let field = &mut self.program.variables[field];
                (field.kind, field.owner, field.fixity, field.scope_end) =
                    (VariableKind::Field, home, None, 0);
                field.access = if written.private.is_some() { Access::Private } else { Access::Public };
            }
            if self.environment.bindings.is_empty() {
                self.check_fields(case);
                self.enter_bare_constructor(constructor);
            }
            self.tables.functions.entry((home, case.name.symbol)).or_default().push(constructor);
            self.program.data[id].cases.push(Case { name: case.name, fields, is_boxed: false, constructor });
        }
    }

    pub(crate) fn check_fields(&mut self, case: &ast::Case) {
        self.check_distinct("the field", case.fields.iter().map(|field| field.name));
        if let Some(field) = case.fields.iter().find(|field| field.by_ref) {
            self.error(Code::BadModifier, field.name.span, "a field cannot be `byref`");
        }
    }

    pub(crate) fn case_constructor(&mut self, index: usize, case: &ast::Case, ty: Type) -> FunctionId {
        let fields = self.parameters(&case.fields, 0);
        if fields.iter().any(|&field| self.program.variables[field].ty.is_error()) {
            self.distrust(case.name);
        }
        let id = self.new_function(case.name, FunctionKind::Case(index), self.environment.home, fields, ty);
        if case.fields.iter().any(|field| field.private.is_some()) {
            self.program.functions[id].access = Access::Private;
        }
        id
    }

    /// Lets a constructor or a case be called without the name of its type.
    pub(crate) fn enter_bare_constructor(&mut self, id: FunctionId) {
        let function = &self.program.functions[id];
        match self.tables.outers[&function.owner] {
            Owner::Prelude => self.tables.functions.entry((Owner::Prelude, function.name.symbol)),
            outer => self.tables.bare_constructors.entry((outer, function.name.symbol)),
        }
        .or_default()
        .push(id);
    }

    /// Finds the errors in the aliases that nothing has used.
    pub(crate) fn resolve_aliases(&mut self) {
        for id in self.on_demand.aliases.keys() {
            if let Alias::Unresolved(syntax, ref environment) = self.on_demand.aliases[id]
                && !matches!(environment.home, Owner::Generic(_))
            {
                self.resolve_alias(Definition::Alias(id), syntax.name);
            }
        }
    }
}
