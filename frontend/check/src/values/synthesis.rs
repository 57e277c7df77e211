//! Small pieces for the code that the checker writes, and the functions that it derives for a type.
//!
//! Comparing, hashing and printing a value go part by part. The checker writes a function for each type that
//! needs one, as a typed tree, so these are lowered and optimised like any other code.
//!
//! ```text
//! p == q, for record Point(int x, int y)        calls a function that compares p.x with q.x, then p.y with q.y
//! ```

use std::rc::Rc;

use oedc_quads::{Comparison, Const};
use oedc_syntax::Span;
use oedc_syntax::ast::Name;

use crate::state::{Checker, Derived, Environment, Use, Used, Work};
use crate::typed::{
    Binding, ExprId, ExprKind, FunctionId, FunctionKind, Owner, Stmt, StmtKind, Switch, Type, VariableId,
    VariableKind,
};

impl Checker<'_> {
    /// A local that no name reaches.
    pub(crate) fn hidden(&mut self, ty: Type, at: Span) -> VariableId {
        let name = Name { symbol: self.program.symbols.intern("@"), span: at };
        let id = self.new_variable(name, VariableKind::Local, self.local_owner(), ty);
        let variable = &mut self.program.variables[id];
        (variable.is_hidden, variable.is_read, variable.scope_end) = (true, true, at.end);
        id
    }

    /// Changes a copy of `start` by the steps, which are given that copy, and has the result as its value.
    pub(crate) fn build(
        &mut self,
        start: ExprId,
        at: Span,
        steps: impl FnOnce(&mut Self, ExprId) -> Vec<ExprId>,
    ) -> ExprId {
        let ty = self.type_of(start);
        let variable = self.hidden(ty, at);
        let copy = self.local(variable, at);
        let mut steps = steps(self, copy);
        steps.push(copy);
        self.push_unless_faulty(ExprKind::Let { variable, value: start, steps: steps.into() }, ty, at)
    }

    pub(crate) fn int(&mut self, value: i64, at: Span) -> ExprId {
        self.push(ExprKind::Const(Const::Int(value)), Type::INT, at)
    }

    pub(crate) fn tag(&mut self, value: ExprId, at: Span) -> ExprId {
        self.push(ExprKind::Tag(value), Type::INT, at)
    }

    pub(crate) fn compare_with(&mut self, op: Comparison, value: ExprId, number: i64, at: Span) -> ExprId {
        let number = self.int(number, at);
        self.push_unless_faulty(ExprKind::Compare(op, value, number), Type::BOOL, at)
    }

    /// `None` stands for a condition that always holds.
    pub(crate) fn all_of(
        &mut self,
        conditions: impl IntoIterator<Item = ExprId>,
        at: Span,
    ) -> Option<ExprId> {
        conditions.into_iter().reduce(|left, right| self.push(ExprKind::And(left, right), Type::BOOL, at))
    }

    /// Calls the function that does one of these jobs for a type, and has it written if it is new.
    pub(super) fn call_derived(
        &mut self,
        derived: Derived,
        ty: Type,
        mut arguments: Vec<ExprId>,
        at: Span,
    ) -> ExprId {
        let function = self
            .on_demand
            .derived
            .get(&(derived, ty))
            .copied()
            .unwrap_or_else(|| self.declare_derived(derived, ty, at));
        if derived == Derived::Text {
            arguments[0] = self.pass_as(Type::STRING, true, arguments[0].into());
        }
        self.push(
            ExprKind::Call { function, binding: Binding::Static, arguments: arguments.into() },
            self.program.functions[function].result,
            at,
        )
    }

    fn declare_derived(&mut self, derived: Derived, ty: Type, at: Span) -> FunctionId {
        let (name, parameters, result): (_, &[_], _) = match derived {
            Derived::Text => ("@text", &[("out", Type::STRING), ("value", ty)], Type::VOID),
            Derived::Equality => ("@equal", &[("a", ty), ("b", ty)], Type::BOOL),
            Derived::Order => ("@order", &[("a", ty), ("b", ty)], Type::INT),
            Derived::Hash => ("@hash", &[("value", ty)], Type::INT),
        };
        let declare = |&(name, ty): &(&str, Type)| {
            let symbol = self.program.symbols.intern(name);
            self.new_parameter(Name { symbol, span: Span::default() }, ty, name == "out")
        };
        let parameters = parameters.iter().map(declare).collect();
        let name = Name { symbol: self.program.symbols.intern(name), span: at };
        let id = self.new_function(name, FunctionKind::Static, Owner::Prelude, parameters, result);
        (self.program.functions[id].is_library, self.program.functions[id].type_arguments) = (true, vec![ty]);
        self.on_demand.derived.insert((derived, ty), id);
        // Its depth starts again, since it goes no deeper than its type does.
        let reason = Use { at, of: Used::Type(ty), outer: self.environment.reason.clone(), depth: 0 };
        self.on_demand.work.push(Work::Derive(id, derived, ty, Rc::new(reason)));
        id
    }

    pub(crate) fn write_derived(&mut self, id: FunctionId, derived: Derived, ty: Type, reason: Rc<Use>) {
        if derived == Derived::Text && (ty.is_reference() || ty == Type::ANY) {
            return self.on_demand.open_texts.push((id, ty, reason));
        }
        self.write_body(id, reason, |checker, parameters, at| match (derived, parameters) {
            (Derived::Text, &[out, value]) => checker.text_of_parts(out, value, at),
            (Derived::Equality, &[left, right]) => checker.equality_of_parts(left, right, at),
            (Derived::Order, &[left, right]) => checker.order_of_parts(left, right, at),
            _ => checker.hash_of_parts(parameters[0], at),
        });
    }

    /// `write` is given the parameters, and the place of the use that the function serves.
    pub(super) fn write_body(
        &mut self,
        id: FunctionId,
        reason: Rc<Use>,
        write: impl FnOnce(&mut Self, &[ExprId], Span) -> Vec<StmtKind>,
    ) {
        let at = reason.at;
        self.elsewhere(
            Environment { reason: Some(reason), ..Environment::top_level(self.ast, Owner::Prelude) },
            |checker| {
                checker.context.function = Some(id);
                let parameters = checker.program.functions[id].parameters.clone();
                let parameters: Vec<_> =
                    parameters.into_iter().map(|parameter| checker.local(parameter, at)).collect();
                let statements = write(checker, &parameters, at);
                checker.program.functions[id].body = Some(block(statements, at));
            },
        );
    }

    /// The statements for a tuple or a record, or a `switch` with those for each case of a union. `write` is
    /// given the case, and for each field its value in each of `values`.
    pub(super) fn for_each_case(
        &mut self,
        values: &[ExprId],
        at: Span,
        mut write: impl FnMut(&mut Self, usize, Vec<Vec<ExprId>>) -> Vec<StmtKind>,
    ) -> Vec<StmtKind> {
        let ty = self.type_of(values[0]);
        let Some(union) = self.program.union(ty) else {
            let count = self.program.parts(ty).map_or(0, |parts| parts.len());
            let parts = (0..count)
                .map(|index| values.iter().map(|&value| self.part(value, index, at)).collect())
                .collect();
            return write(self, 0, parts);
        };
        let counts: Vec<_> = union.cases.iter().map(|case| case.fields.len()).collect();
        let arm = |(case, &count): (usize, &usize)| {
            let fields = (0..count)
                .map(|index| values.iter().map(|&value| self.payload(value, case, index, at)).collect())
                .collect();
            block(write(self, case, fields), at)
        };
        let arms = counts.iter().enumerate().map(arm).collect();
        let cases = (1..counts.len()).map(|case| (case as i64, case)).collect();
        vec![StmtKind::Switch(Box::new(Switch {
            subject: self.tag(values[0], at),
            arms,
            cases,
            default: Some(0),
        }))]
    }
}

pub(crate) fn block(statements: Vec<StmtKind>, span: Span) -> Stmt {
    Stmt { kind: StmtKind::Block(statements.into_iter().map(|kind| Stmt { kind, span }).collect()), span }
}

pub(crate) fn only_if(condition: ExprId, kind: StmtKind, span: Span) -> StmtKind {
    StmtKind::If { arms: vec![(condition, Stmt { kind, span })], otherwise: None }
}
