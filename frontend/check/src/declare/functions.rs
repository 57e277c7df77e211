//! Functions: their headers and their bodies.
//!
//! A header gives the function its parameters, its result and its signature. The body is checked later, in
//! a scope that holds the parameters, and then `flow` follows control through it.

use oedc_quads::{Library, Machine};
use oedc_syntax::ast::{self, Name, TypeBase};
use oedc_syntax::{Code, Diagnostic, Feature, Span};

use crate::declare::modifiers::Subject;
use crate::state::{Checker, Context};
use crate::typed::{
    Access, Fixity, Function, FunctionId, FunctionKind, Owner, SignatureId, Stmt, Type, VariableId,
    VariableKind,
};

impl<'a> Checker<'a> {
    pub(crate) fn new_function(
        &mut self,
        name: Name,
        kind: FunctionKind,
        owner: Owner,
        parameters: Vec<VariableId>,
        result: Type,
    ) -> FunctionId {
        let signature = self.signature(name, &parameters, &[]);
        self.program.functions.push(Function {
            name,
            kind,
            owner,
            signature,
            parameters,
            result,
            body: None,
            span: name.span,
            captures: Vec::new(),
            nested_callees: Vec::new(),
            multimethod: None,
            receiver: None,
            loans: None,
            outer_this: None,
            activation: None,
            is_library: self.is_in_library_code(),
            package: self.environment.package,
            type_arguments: Vec::new(),
            c_library: None,
            is_defined: true,
            is_final: false,
            access: Access::Public,
            item: self.context.item,
        })
    }

    /// `more` keeps it apart from the others with these parameters.
    pub(crate) fn signature(&mut self, name: Name, parameters: &[VariableId], more: &[Type]) -> SignatureId {
        let types = parameters.iter().map(|&id| self.program.variables[id].ty).chain(more.iter().copied());
        let key = (name.symbol, types.collect(), self.required_labels(parameters));
        let fresh = SignatureId::from_u32(self.tables.signatures.len() as u32);
        *self.tables.signatures.entry(key).or_insert(fresh)
    }

    pub(crate) fn function_header(
        &mut self,
        syntax: &ast::Function,
        kind: FunctionKind,
        owner: Owner,
    ) -> FunctionId {
        let result = match syntax.result.base {
            _ if matches!(kind, FunctionKind::Constructor | FunctionKind::Destructor) => Type::VOID,

            TypeBase::Constructor | TypeBase::Destructor if syntax.result.depth == 0 => {
                let message = format!("only a class has a {}", self.sources.text(syntax.result.span));
                self.error(Code::BadDeclaration, syntax.result.span, message);
                Type::ERROR
            }
            _ => self.result_type(syntax.result),
        };
        let parameters = self.parameters(&syntax.parameters, syntax.span.end);
        if let Some(span) = syntax.parameters.iter().find_map(|parameter| parameter.private) {
            self.error(Code::BadModifier, span, "a parameter cannot be `private`");
        }
        if syntax.body.is_none() {
            // A scope is what finds a repeated name.
            self.in_scope(syntax.span.end, |checker| {
                parameters.iter().for_each(|&id| checker.bind_variable(id))
            });
        }
        if result.is_error() || parameters.iter().any(|&id| self.program.variables[id].ty.is_error()) {
            self.distrust(syntax.name);
        }
        let (name, result) = self.name_and_result(syntax, result);
        let id = self.new_function(name, kind, owner, parameters, result);
        self.add_loans(id, syntax);
        let function = &mut self.program.functions[id];
        (function.span, function.is_defined) = (syntax.span, syntax.body.is_some());
        id
    }

    /// Declares the parameters of the function that will be made next.
    pub(crate) fn parameters(&mut self, syntax: &[ast::Parameter], scope_end: u32) -> Vec<VariableId> {
        // Looking up a type may declare other functions, so that comes first.
        let types: Vec<_> = syntax.iter().map(|parameter| self.value_type(parameter.ty)).collect();
        self.check_labels(syntax);
        let mut follows_default = false;
        let declare = |(parameter, ty): (&ast::Parameter, Type)| {
            let id = self.new_parameter(parameter.name, ty, parameter.by_ref);
            let variable = &mut self.program.variables[id];
            (variable.is_final, variable.scope_end) = (parameter.is_final, scope_end);
            variable.label = parameter.label;
            variable.has_default = parameter.default.is_some() && !parameter.by_ref;
            match parameter.default {
                Some(_) if parameter.by_ref => self.error(
                    Code::BadDeclaration,
                    parameter.name.span,
                    "a `byref` parameter has no default",
                ),
                Some(default) => {
                    follows_default = true;
                    self.on_demand.defaults.insert(id, (default, self.environment.clone()));
                }
                None if std::mem::take(&mut follows_default) => {
                    self.error(
                        Code::BadDeclaration,
                        parameter.name.span,
                        "this needs a default too, since it follows one that has one",
                    );
                }
                None => {}
            }
            id
        };
        syntax.iter().zip(types).map(declare).collect()
    }

    /// Declares a parameter of the function that will be made next.
    pub(crate) fn new_parameter(&mut self, name: Name, ty: Type, by_ref: bool) -> VariableId {
        let kind = if by_ref { VariableKind::ByRef } else { VariableKind::Parameter };
        let id = self.new_variable(name, kind, Owner::Function(self.program.functions.next_key()), ty);
        let shapes = &self.program.shapes;
        let is_record = shapes.data(ty).is_some_and(|data| !self.program.data[data].is_union);
        let has_parts = is_record || shapes.element(ty).is_some() || shapes.tuple(ty).is_some();
        self.program.variables[id].fixity = (has_parts && !by_ref).then_some(Fixity::Parameter);
        id
    }

    /// A method of a record, a union or an enum has `this` as an ordinary parameter, by value unless it is `mutating`.
    pub(crate) fn add_receiver(&mut self, id: FunctionId, is_mutating: bool) {
        let Function { kind: FunctionKind::Method, owner: owner @ (Owner::Data(_) | Owner::Enum(_)), .. } =
            self.program.functions[id]
        else {
            return;
        };
        let ty = Type::of(self.container(owner).expect("it is a type"));
        let name = Name { symbol: self.program.symbols.intern("this"), span: Span::default() };
        let kind = if is_mutating { VariableKind::ByRef } else { VariableKind::Parameter };
        let this = self.new_variable(name, kind, Owner::Function(id), ty);
        self.program.variables[this].fixity = (!is_mutating).then_some(Fixity::Receiver);
        self.program.functions[id].receiver = Some(this);
    }

    /// Whether a function of this one's name has a header that has been reported.
    pub(crate) fn is_faulty(&self, id: FunctionId) -> bool {
        self.is_distrusted(self.program.functions[id].name.symbol)
    }

    pub(crate) fn same_modes(&self, first: FunctionId, second: FunctionId) -> bool {
        let modes = |id: FunctionId| {
            self.program.functions[id].parameters.iter().map(|&p| self.program.variables[p].kind)
        };
        modes(first).eq(modes(second))
    }

    pub(crate) fn require_library_function(&mut self, id: FunctionId, span: Span) {
        if let FunctionKind::Library(Library::Exit | Library::Eof | Library::WriteRealFixed) =
            self.program.functions[id].kind
        {
            self.require(Feature::LibraryAddition, span);
        }
        if let FunctionKind::Library(function) = self.program.functions[id].kind
            && function.is_native_only()
            && self.program.target.machine != Machine::Native
        {
            self.error(Code::NativeOnly, span, format!("a program for DOS has no `{}`", function.name()));
        }
    }

    /// Checks the program's own plain functions, for as long as `goes_on` holds.
    pub(crate) fn check_bodies(&mut self, goes_on: impl Fn(&Self) -> bool) {
        for (id, syntax, item) in std::mem::take(&mut self.tables.bodies) {
            if goes_on(self) {
                (self.environment.home, self.environment.package) =
                    (self.program.functions[id].owner, self.program.functions[id].package);
                self.outer_body(id, syntax, item);
            }
        }
        (self.environment.home, self.environment.package) = (Owner::Program, Owner::Program);
    }

    pub(crate) fn outer_body(&mut self, id: FunctionId, syntax: &'a ast::Function, item: u32) {
        let function = &self.program.functions[id];
        let class = if let Owner::Class(class) = function.owner { Some(class) } else { None };
        let has_this = function.kind != FunctionKind::Static;
        self.body(id, syntax, Context { class, has_this, item, ..Context::default() });
    }

    pub(crate) fn nested_function(&mut self, syntax: &'a ast::Function) {
        self.modifiers(&syntax.modifiers, Subject::NestedFunction);
        if let Some(parameter) = syntax.type_parameters.first() {
            let error = Diagnostic::new(
                Code::BadTypeArguments,
                parameter.span,
                "a nested function cannot be generic",
            );
            self.distrust(syntax.name);
            return self.report(error.help("move it to the top level"));
        }
        let declared = self.function_header(syntax, FunctionKind::Static, self.local_owner());
        self.check_operator(declared, syntax, false);
        let id = self.bind_function(declared);
        self.scopes.has_seen_prototype |= syntax.body.is_none();
        let Context { class, has_this, item, is_muted, .. } = self.context;
        self.program.functions[id].outer_this = class.filter(|_| has_this);
        self.body(id, syntax, Context { class, has_this, item, is_muted, ..Context::default() });
    }

    fn body(&mut self, id: FunctionId, syntax: &'a ast::Function, outer: Context) {
        let Some(block) = syntax.body else { return };
        let is_muted = outer.is_muted || syntax.is_damaged;
        let context = Context { function: Some(id), position: syntax.position, is_muted, ..outer };
        self.within(context, |checker| {
            let known = checker.diagnostics.len();
            let body = checker.with_parameters(id, syntax.span.end, |checker| checker.statement(block));
            checker.finish_body(id, body, known);
        });
    }

    pub(crate) fn with_parameters<T>(
        &mut self,
        id: FunctionId,
        end: u32,
        check: impl FnOnce(&mut Checker<'a>) -> T,
    ) -> T {
        self.in_scope(end, |checker| {
            let parameters: Vec<_> = checker.program.functions[id].all_parameters().collect();
            parameters.into_iter().for_each(|parameter| checker.bind_variable(parameter));
            check(checker)
        })
    }

    /// `known` is the number of diagnostics from before the body.
    pub(crate) fn finish_body(&mut self, id: FunctionId, body: Stmt, known: usize) {
        // A faulty statement may have been meant to assign a final field.
        if !self.context.has_faulty_expression && !self.diagnostics[known..].iter().any(Diagnostic::is_error)
        {
            self.check_flow(id, &body);
        }
        self.program.functions[id].body = Some(body);
    }
}
