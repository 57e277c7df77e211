//! Functions: their headers and their bodies.

use oedc_quads::Library;
use oedc_syntax::ast::{self, Name, TypeBase};
use oedc_syntax::{Code, Diagnostic, Feature, Span};

use crate::declare::modifiers::Subject;
use crate::state::{Checker, Context};
use crate::typed::{
    Access, Function, FunctionId, FunctionKind, Owner, SignatureId, Type, VariableId, VariableKind,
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
        let types = parameters.iter().map(|&parameter| self.program.variables[parameter].ty).collect();
        let fresh = SignatureId::from_u32(self.tables.signatures.len() as u32);
        self.program.functions.push(Function {
            name,
            kind,
            owner,
            signature: *self.tables.signatures.entry((name.symbol, types)).or_insert(fresh),
            parameters,
            result,
            body: None,
            span: name.span,
            captures: Vec::new(),
            nested_callees: Vec::new(),
            multimethod: None,
            is_defined: true,
            is_final: false,
            access: Access::Public,
            item: self.context.item,
        })
    }

    pub(crate) fn function_header(
        &mut self,
        syntax: &ast::Function,
        kind: FunctionKind,
        owner: Owner,
    ) -> FunctionId {
        let result = match syntax.result.base {
            _ if matches!(kind, FunctionKind::Constructor | FunctionKind::Destructor) => Type::VOID,
            TypeBase::Void if syntax.result.depth == 0 => Type::VOID,
            TypeBase::Constructor | TypeBase::Destructor if syntax.result.depth == 0 => {
                let message = format!("only a class has a {}", self.sources.text(syntax.result.span));
                self.error(Code::BadDeclaration, syntax.result.span, message);
                Type::ERROR
            }
            _ => self.value_type(syntax.result),
        };
        let home = Owner::Function(self.program.functions.next_key());
        let declare = |parameter: &ast::Parameter| {
            let kind = if parameter.by_ref { VariableKind::ByRef } else { VariableKind::Parameter };
            let ty = self.value_type(parameter.ty);
            let id = self.new_variable(parameter.name, kind, home, ty);
            let variable = &mut self.program.variables[id];
            (variable.is_final, variable.scope_end) = (parameter.is_final, syntax.span.end);
            id
        };
        let parameters: Vec<_> = syntax.parameters.iter().map(declare).collect();
        if syntax.body.is_none() {
            // A scope is what finds a repeated name.
            self.in_scope(syntax.span.end, |checker| {
                parameters.iter().for_each(|&id| checker.bind_variable(id))
            });
        }
        if result.is_error() || parameters.iter().any(|&id| self.program.variables[id].ty.is_error()) {
            self.distrust(syntax.name);
        }
        let id = self.new_function(syntax.name, kind, owner, parameters, result);
        let function = &mut self.program.functions[id];
        (function.span, function.is_defined) = (syntax.span, syntax.body.is_some());
        id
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
    }

    pub(crate) fn check_bodies(&mut self) {
        for (id, syntax, item) in std::mem::take(&mut self.tables.bodies) {
            let function = &self.program.functions[id];
            let class = if let Owner::Class(class) = function.owner { Some(class) } else { None };
            let has_this = function.kind != FunctionKind::Static;
            self.body(id, syntax, Context { class, has_this, item, ..Context::default() });
        }
    }

    pub(crate) fn nested_function(&mut self, syntax: &'a ast::Function) {
        self.modifiers(&syntax.modifiers, Subject::NestedFunction);
        let owner = Owner::Function(self.context.function.expect("a statement is in a function"));
        let declared = self.function_header(syntax, FunctionKind::Static, owner);
        let id = self.bind_function(declared);
        self.scopes.has_seen_prototype |= syntax.body.is_none();
        let Context { class, has_this, item, is_muted, .. } = self.context;
        self.body(id, syntax, Context { class, has_this, item, is_muted, ..Context::default() });
    }

    fn body(&mut self, id: FunctionId, syntax: &'a ast::Function, outer: Context) {
        let Some(block) = syntax.body else { return };
        let is_muted = outer.is_muted || syntax.is_damaged;
        let context = Context { function: Some(id), position: syntax.position, is_muted, ..outer };
        self.within(context, |checker| {
            let known = checker.diagnostics.len();
            let body = checker.in_scope(syntax.span.end, |checker| {
                for parameter in checker.program.functions[id].parameters.clone() {
                    checker.bind_variable(parameter);
                }
                checker.statement(block)
            });
            // A faulty statement may have been meant to assign a final field.
            if !checker.context.has_faulty_expression
                && !checker.diagnostics[known..].iter().any(Diagnostic::is_error)
            {
                checker.check_flow(id, &body);
            }
            checker.program.functions[id].body = Some(body);
        });
    }
}
