//! A name that is no variable, used as a value: a member of an enum, a case without fields, or a function.
//!
//! A function's name becomes a lambda that calls it. Overloads, generics and virtual methods are then
//! resolved by the ordinary rules for calls, and lowering knows only one kind of function value.
//!
//! ```text
//! fn(int) -> int f = counter.add;        →        (int n) => object.add(n), with object = counter
//! ```

use oedc_syntax::ast::Name;
use oedc_syntax::{Code, Diagnostic, Span};

use crate::calls::Choice;
use crate::state::{Call, Checker, Leeway, Qualifier};
use crate::typed::{
    Base, Capture, EnumId, ExprId, ExprKind, FunctionId, FunctionKind, Owner, Primitive, Signature, Type,
    VariableId, VariableKind,
};

impl Checker<'_> {
    pub(crate) fn is_member_of(&self, call: &Call, id: EnumId) -> bool {
        call.qualifier.is_none() && self.tables.enum_members.contains_key(&(id, call.name.symbol))
    }

    /// Whether the name stands for a case that has no fields, which is then made as if it were called.
    pub(crate) fn is_bare_case(&self, call: &Call, expected: Option<Type>) -> bool {
        let is_bare = |&id: &FunctionId| {
            let function = &self.program.functions[id];
            matches!(function.kind, FunctionKind::Case(_))
                && function.parameters.is_empty()
                && self.tables.cases.contains(&function.name.symbol)
        };
        let of_expected = expected.filter(|_| call.qualifier.is_none()).and_then(|ty| {
            Some(self.program.union(ty)?.cases[self.case_named(ty, call.name.symbol)?].constructor)
        });
        of_expected.map_or_else(
            || call.tiers.first().is_some_and(|tier| tier.functions.all.iter().all(is_bare)),
            |case| is_bare(&case),
        )
    }

    /// The type of the function that the name stands for, if the innermost scope that has the name has only one.
    pub(crate) fn own_function_type(&mut self, call: &Call) -> Option<Type> {
        let &[id] = &call.tiers.first()?.functions.all[..] else { return None };
        let type_arguments: Vec<_> = call.type_arguments.iter().copied().map(Some).collect();
        if type_arguments.len() != self.program.functions[id].type_arguments.len() {
            return None;
        }
        let parameters = self.program.functions[id].parameters.clone();
        let parameter = |id: VariableId| {
            let by_ref = self.program.variables[id].kind == VariableKind::ByRef;
            (self.substitute(self.program.variables[id].ty, &type_arguments, call.at), by_ref)
        };
        let parameters = parameters.into_iter().map(parameter).collect();
        let choice = Choice {
            function: id,
            type_arguments,
            positions: Default::default(),
            types: Default::default(),
            leeway: Leeway::None,
            takes_receiver: false,
        };
        let result = self.result_of_choice(call, &choice);
        Some(self.function_type(&Signature { parameters, result }, call.at))
    }

    /// The function of this name that has the expected type, with the type that it then has.
    pub(crate) fn function_for(&mut self, call: &Call, expected: Type) -> Option<(FunctionId, Signature)> {
        let mut wanted = self.program.shapes.signature(expected)?;
        if wanted.parameters.iter().any(|&(ty, _)| self.program.shapes.is_open(ty)) {
            let own = self.own_function_type(call)?;
            wanted.parameters = self.program.shapes.signature(own)?.parameters;
        }
        // Stand-ins for the arguments, which are l-values of the parameters' types.
        let stand_in = |&(ty, _): &(Type, bool)| {
            let pointer = self.push(ExprKind::Null, ty.pointer(), call.at);
            self.push(ExprKind::Deref(pointer), ty, call.at).into()
        };
        let trial = Call { arguments: wanted.parameters.iter().map(stand_in).collect(), ..call.clone() };
        let choice =
            self.choose(&trial, Some(wanted.result)).ok().filter(|choice| choice.leeway == Leeway::None)?;
        let modes = self.program.functions[choice.function]
            .parameters
            .iter()
            .map(|&id| self.program.variables[id].kind == VariableKind::ByRef);
        let has_same_modes = modes.zip(&wanted.parameters).all(|(by_ref, wanted)| by_ref == wanted.1);
        let result = self.result_of_choice(&trial, &choice);
        if self.program.shapes.is_open(wanted.result) {
            wanted.result = result;
        }
        let fits = self.program.is_subtype(result, wanted.result) && !self.program.shapes.is_open(result);
        (has_same_modes && fits).then_some((choice.function, wanted))
    }

    pub(crate) fn named_value(&mut self, call: &Call, expected: Option<Type>, span: Span) -> ExprId {
        if let Some(Type { base: Base::Enum(id), depth: 0 }) = expected
            && self.is_member_of(call, id)
            && let Some(member) = self.enum_member(id, call.name)
        {
            return member;
        } else if self.is_bare_case(call, expected) {
            return self.finish_call(call, expected);
        } else if call.tiers.is_empty() {
            return self.unknown_name(call.name);
        }
        // The prelude has many everyday names. Where no function fits, `count` is a variable that is missing.
        let mut functions = call.tiers.iter().flat_map(|tier| &tier.functions.all);
        let is_prelude = call.qualifier.is_none()
            && functions.all(|&id| self.program.functions[id].owner == Owner::Prelude);
        if is_prelude && expected.is_some_and(|ty| ty != Type::ANY && !self.program.shapes.is_function(ty)) {
            return self.unknown_name(call.name);
        }
        let expected = expected.filter(|&ty| self.program.shapes.is_function(ty));
        let found = expected.and_then(|ty| self.function_for(call, ty)).or_else(|| {
            let own = self.own_function_type(call)?;
            self.function_for(call, own)
        });
        match found {
            Some((function, signature)) => self.wrap(call, function, signature, span),
            None if is_prelude && expected.is_none() => self.unknown_name(call.name),
            None => self.no_function_value(call, expected),
        }
    }

    fn no_function_value(&mut self, call: &Call, expected: Option<Type>) -> ExprId {
        let word = self.program.name(call.name);
        let (code, message) = match (expected, &call.tiers[0].functions.all[..]) {
            _ if self.is_distrusted(call.name.symbol) => return self.invalid(),
            (_, &[only]) if self.program.functions[only].type_arguments.is_empty() => {
                self.unusable(call.name, only);
                return self.invalid();
            }
            (Some(ty), _) => {
                (Code::NoMatchingCall, format!("no function `{word}` has the type `{}`", self.type_name(ty)))
            }
            (None, _) => (Code::CannotInfer, format!("nothing here tells which `{word}` is meant")),
        };
        let help = format!(
            "to call it, write `{word}(…)`; to pass it, give what receives it a type such as `fn(int) -> int`"
        );
        self.fail(Diagnostic::new(code, call.name.span, message).help(help))
    }

    /// Makes the lambda that calls a function.
    fn wrap(&mut self, call: &Call, function: FunctionId, signature: Signature, span: Span) -> ExprId {
        let Some(Qualifier::Value(mut object, object_span)) = call.qualifier else {
            return self.forwarder(call, None, function, signature, span);
        };
        if self.type_of(object).is_reference()
            && self.program.functions[function].kind == FunctionKind::Method
        {
            object = self.push(
                ExprKind::Primitive(Primitive::NotNil, [object].into()),
                self.type_of(object),
                call.at,
            );
        }
        let variable = self.hidden(self.type_of(object), object_span);
        let closure = self.forwarder(call, Some(variable), function, signature, span);
        self.push(
            ExprKind::Let { variable, value: object, steps: [closure].into() },
            self.type_of(closure),
            span,
        )
    }

    fn forwarder(
        &mut self,
        call: &Call,
        object: Option<VariableId>,
        function: FunctionId,
        signature: Signature,
        span: Span,
    ) -> ExprId {
        let capture = match self.program.functions[function].owner {
            Owner::Function(owner) => {
                self.give_activation(owner);
                Capture::Shares(owner)
            }
            _ => Capture::Copies,
        };
        let nameless = Name { symbol: self.program.symbols.intern("_"), span: Span::default() };
        let parameters: Vec<_> = signature
            .parameters
            .iter()
            .map(|&(ty, by_ref)| self.new_parameter(nameless, ty, by_ref))
            .collect();
        self.closure(capture, parameters.clone(), Some(signature.result), span, call.name.span, |checker| {
            let mut call = call.clone();
            call.arguments =
                parameters.iter().map(|&parameter| checker.local(parameter, span).into()).collect();
            call.qualifier =
                object.map(|object| Qualifier::Value(checker.local(object, span), span)).or(call.qualifier);
            let value = checker.finish_call(&call, Some(signature.result));
            checker.expression_body(value.into(), span)
        })
    }

    /// It is an array of one `bool`, which the values of nested functions share, and which its owner clears.
    fn give_activation(&mut self, owner: FunctionId) {
        if self.program.functions[owner].activation.is_none() {
            let at = self.program.functions[owner].name.span;
            let ty = self.array_of(Type::BOOL, at);
            let variable = self.hidden(ty, at);
            self.program.variables[variable].owner = Owner::Function(owner);
            self.program.functions[owner].activation = Some(variable);
        }
    }
}
