//! What the function of an operator may look like.
//!
//! One that breaks a rule gets a single error. Its name is then distrusted, so that its uses bring no more.

use oedc_syntax::ast::{self, Fixity, Modifier, Name};
use oedc_syntax::{Code, Diagnostic, Span};

use super::{CHANGE_ELEMENT, operand_counts, origin_of};
use crate::state::Checker;
use crate::typed::{Form, FunctionId, FunctionKind, Owner, Type, VariableKind};

impl Checker<'_> {
    /// Whether it is a class, interface, record, union or enum that is not the prelude's.
    pub(super) fn is_declared_type(&self, ty: Type) -> bool {
        self.declaration_of(ty)
            .is_some_and(|owner| self.tables.outers.get(&owner).is_some_and(|&outer| outer != Owner::Prelude))
    }

    /// The same for all the copies of a generic type, and for its open form.
    pub(super) fn declaration_of(&self, ty: Type) -> Option<Owner> {
        match self.program.shapes.of(ty).map(|shape| &shape.form) {
            Some(&Form::Generic(id)) => Some(Owner::Generic(id)),
            _ => self.owner_of(ty).map(|owner| self.as_written(owner)),
        }
    }

    /// The name and the result that a function is entered with. A `byref operator []` gives its element's address.
    pub(crate) fn name_and_result(&mut self, syntax: &ast::Function, result: Type) -> (Name, Type) {
        if !gives_place(syntax) {
            return (syntax.name, result);
        }
        let name = Name { symbol: self.program.symbols.intern(CHANGE_ELEMENT), ..syntax.name };
        (name, self.pointers_to(result, 1, syntax.result.span))
    }

    pub(crate) fn add_loans(&mut self, id: FunctionId, syntax: &ast::Function) {
        if gives_place(syntax) {
            let name = Name { symbol: self.program.symbols.intern("@loans"), span: Span::default() };
            let loans =
                self.new_variable(name, VariableKind::Parameter, Owner::Function(id), Type::INT.pointer());
            self.program.variables[loans].is_hidden = true;
            self.program.functions[id].loans = Some(loans);
        }
    }

    /// Checks the header of a function that may be an operator's, and lets the operator's uses find it.
    pub(crate) fn check_operator(&mut self, id: FunctionId, syntax: &ast::Function, has_bad_modifier: bool) {
        let Some(fixity) = syntax.operator else { return };
        let sign = self.program.name(syntax.name).rsplit(' ').next().unwrap_or_default().to_owned();
        let origin = match fixity {
            Fixity::BuiltIn => self.program.symbols.intern(&format!("operator {}", origin_of(&sign))),
            _ => syntax.name.symbol,
        };
        self.tables.operators.insert(origin);
        let error = match fixity {
            _ if has_bad_modifier || self.has_faulty_type(id) => None,
            Fixity::Index => self.subscript_error(id, syntax),
            _ => self.symbol_error(id, syntax, fixity, &sign),
        };
        if let Some(error) = error {
            self.report(error);
            self.distrust(Name { symbol: origin, ..syntax.name });
        }
        if self.is_distrusted(origin) {
            self.distrust(self.program.functions[id].name);
        }
    }

    fn has_faulty_type(&self, id: FunctionId) -> bool {
        self.parameter_types(id).chain([self.program.functions[id].result]).any(Type::is_error)
    }

    fn symbol_error(
        &self,
        id: FunctionId,
        syntax: &ast::Function,
        fixity: Fixity,
        sign: &str,
    ) -> Option<Diagnostic> {
        let function = &self.program.functions[id];
        let error = |message: String| Diagnostic::new(Code::BadOperator, syntax.name.span, message);
        let counts = match fixity {
            Fixity::BuiltIn => operand_counts(sign),
            Fixity::Infix(..) => &[2],
            _ => &[1],
        };
        let is_comparison = ["==", "<"].contains(&sign);
        Some(match () {
            () if counts.is_empty() => {
                let origin = Some(origin_of(sign)).filter(|origin| !operand_counts(origin).is_empty());
                error(format!("`{sign}` cannot be overloaded")).maybe_help(
                    origin.map(|origin| format!("it follows from `operator {origin}`, so declare that")),
                )
            }
            () if !function.owner.is_top_level() => {
                error(format!("`operator {sign}` is declared at the top level"))
                    .help("move it there, with a parameter for each operand; only `operator []` is a method")
            }
            () if !counts.contains(&function.parameters.len()) => {
                let wanted = match counts {
                    [1] => "one operand",
                    [2] => "two operands",
                    _ => "one operand or two",
                };
                error(format!("`{sign}` takes {wanted}, and its function has a parameter for each"))
            }
            () if syntax.parameters.iter().any(|it| it.label.is_some() || it.default.is_some()) => {
                error("an operand has no label and no default".into())
            }
            () if fixity == Fixity::BuiltIn
                && !self.parameter_types(id).any(|ty| self.is_declared_type(ty)) =>
            {
                error(format!("some operand of this `{sign}` must have a type that a program declares"))
                    .note("that is a class, an interface, a record, a union or an enum")
                    .help(
                        "wrap the value in a record, or declare a new symbol, whose functions take any types",
                    )
            }
            () if is_comparison && function.result != Type::BOOL => {
                error(format!("`operator {sign}` gives a `bool`"))
            }
            () if is_comparison && syntax.parameters.iter().any(|it| it.by_ref) => {
                error(format!("`operator {sign}` takes no operand `byref`"))
            }
            () => return None,
        })
    }

    fn subscript_error(&self, id: FunctionId, syntax: &ast::Function) -> Option<Diagnostic> {
        let function = &self.program.functions[id];
        let error = |message: &str| Diagnostic::new(Code::BadOperator, syntax.name.span, message);
        let has_fixed_receiver =
            function.receiver.is_some_and(|this| self.program.variables[this].kind != VariableKind::ByRef);
        Some(match () {
            () if function.kind != FunctionKind::Method => {
                error("`operator []` is a method, and is not `static`")
                    .help("declare it in the type that it indexes, or in an `extension` of that")
            }
            () if function.parameters.is_empty() => error("`operator []` needs a parameter for each index"),
            () if syntax.parameters.iter().any(|it| it.label.is_some() || it.by_ref) => {
                error("an index has no label, and is not `byref`")
            }
            () if function.result == Type::VOID || function.result == Type::VOID.pointer() => {
                error("`operator []` gives an element, so it is not `void`")
            }
            () if function.loans.is_some() && has_fixed_receiver => {
                error("this lets a part of `this` be changed, so it must be `mutating`")
            }
            () => return None,
        })
    }
}

fn gives_place(syntax: &ast::Function) -> bool {
    syntax.operator == Some(Fixity::Index)
        && syntax.modifiers.iter().any(|&(modifier, _)| modifier == Modifier::ByRef)
}
