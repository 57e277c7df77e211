//! Expressions.
//!
//! Most are finished at once, from their operands up. Those whose type may depend on where they stand become
//! drafts, which `drafts` finishes when that is known.

mod constants;
mod drafts;
mod literals;
mod operators;
mod parts;
mod pitfalls;
pub(crate) mod places;
mod sequences;

use oedc_quads::{BinaryOp, Const};
use oedc_syntax::ast::{self, ExprKind as Syntax, UnaryOp};
use oedc_syntax::{Code, Diagnostic, Feature, Span, with_stack};

use self::places::Write;
use crate::calls::Callee;
use crate::state::{Checker, Draft, Sketch};
use crate::typed::{ExprId, ExprKind, Type, VariableId};
use crate::types::conversion::Usage;

impl<'a> Checker<'a> {
    pub(crate) fn value(&mut self, syntax: ast::ExprId) -> ExprId {
        let expr = self.expression(syntax);
        self.as_value(expr)
    }

    /// An array gives a pointer to its first element, and a constant `final` its value.
    pub(crate) fn as_value(&mut self, expr: ExprId) -> ExprId {
        let Some(id) = self.variable_in(expr) else { return expr };
        let (ty, at) = (self.type_of(expr), self.program.exprs[expr].at);
        let variable = &self.program.variables[id];
        match (variable.constant, &self.program.exprs[expr].kind) {
            (Some(constant), ExprKind::Variable(_)) => self.push(ExprKind::Const(constant), ty, at),
            _ if variable.length.is_some() => self.push(ExprKind::Address(expr), ty.pointer(), at),
            _ => expr,
        }
    }

    /// The variable or field that an expression is.
    pub(crate) fn variable_in(&self, expr: ExprId) -> Option<VariableId> {
        match self.program.exprs[expr].kind {
            ExprKind::Variable(id) | ExprKind::Field { field: id, .. } => Some(id),
            ExprKind::Through { member, .. } => self.variable_in(member),
            _ => None,
        }
    }

    /// The type of an expression's value, which for an array of fixed size is a pointer.
    pub(crate) fn value_type_of(&self, expr: ExprId) -> Type {
        let is_array = self.variable_in(expr).is_some_and(|id| self.program.variables[id].length.is_some());
        if is_array { self.type_of(expr).pointer() } else { self.type_of(expr) }
    }

    /// Checks an expression that may be an l-value or an array.
    pub(crate) fn expression(&mut self, syntax: ast::ExprId) -> ExprId {
        let draft = self.draft(syntax);
        self.settle(draft, None)
    }

    /// Checks an expression as far as is possible without knowing what type is expected of it.
    pub(crate) fn draft(&mut self, syntax: ast::ExprId) -> Draft {
        Draft { syntax: Some(syntax), ..with_stack(|| self.draft_on_this_stack(syntax)) }
    }

    fn draft_on_this_stack(&mut self, syntax: ast::ExprId) -> Draft {
        let ast::Expr { ref kind, at, .. } = self.ast.exprs[syntax];
        let applied = |applied: &'a ast::Applied, at| Callee {
            receiver: applied.object,
            name: applied.name,
            type_arguments: &applied.arguments,
            at,
        };
        let sketch = match *kind {
            Syntax::Name(symbol) => return self.name(ast::Name { symbol, span: at }, syntax),
            Syntax::Member { object, name } => return self.member(object, name, at, syntax),
            Syntax::Call { receiver, name, ref arguments } => {
                return self.call(Callee { receiver, name, type_arguments: &[], at }, arguments, syntax);
            }
            Syntax::Apply { callee, ref arguments } => match &self.ast.exprs[callee] {
                ast::Expr { kind: Syntax::Applied(name), at, .. } => {
                    return self.call(applied(name, *at), arguments, syntax);
                }
                _ => {
                    let function = self.value(callee);
                    return self.apply(function, arguments, at).into();
                }
            },
            Syntax::Applied(ref name) => {
                let qualifier = name.object.map(|object| self.qualifier(object, at));
                return self.function_or_case(applied(name, at), qualifier, syntax);
            }
            Syntax::Unary(op, operand) if !matches!(op, ast::UnaryOp::Deref | ast::UnaryOp::AddressOf) => {
                return self.unary(op, operand, syntax);
            }
            Syntax::Binary(op, left, right) => return self.binary(op, left, right, syntax),
            Syntax::Operator(name, ref operands) => return self.symbol_use(name, operands, syntax),
            Syntax::Conditional { condition, then, otherwise } => {
                Sketch::Conditional(self.condition(condition), [then, otherwise].map(|arm| self.draft(arm)))
            }
            Syntax::Array(ref parts) => Sketch::Array(parts.iter().map(|&part| self.draft(part)).collect()),
            Syntax::Tuple(ref parts) => Sketch::Tuple(parts.iter().map(|&part| self.draft(part)).collect()),
            Syntax::Lambda(ref lambda) => Sketch::Lambda(lambda),
            Syntax::Switch { subject, ref arms } => self.switch_value(subject, arms, at),
            _ => return self.plain_expression(syntax).into(),
        };
        let draft = self.open(sketch, syntax);
        // Before 2027, no expected type reaches into an expression.
        if self.is_2027() { draft } else { self.settle(draft, None).into() }
    }

    /// An expression whose type never depends on where it stands.
    fn plain_expression(&mut self, syntax: ast::ExprId) -> ExprId {
        let ast::Expr { ref kind, span, at } = self.ast.exprs[syntax];
        let mut literal = |value, ty| self.push(ExprKind::Const(value), ty, at);
        match *kind {
            Syntax::Bool(value) => literal(Const::Bool(value), Type::BOOL),
            Syntax::Char(value) => literal(Const::Char(value), Type::CHAR),
            Syntax::Real(value) if value.is_finite() => literal(Const::double(value), Type::DOUBLE),
            Syntax::Real(_) => {
                self.fail(Diagnostic::new(Code::OutOfRange, at, "this number does not fit in a `double`"))
            }
            Syntax::Int { .. } | Syntax::Long { .. } => self.integer(kind, false, at),
            Syntax::String(ref bytes) if self.is_2027() => self.text(bytes, at),
            Syntax::Template(ref pieces) => self.template(pieces, at),
            Syntax::Part { tuple, index } => self.numbered_part(tuple, index as usize, at),
            Syntax::Slice { base, low, high } => self.open_slice(base, low, high, at),
            Syntax::String(ref bytes) => {
                let id = self.program.strings.push(bytes.to_vec());
                self.push(ExprKind::Const(Const::String(id)), Type::CHARS, at)
            }
            Syntax::Null => self.push(ExprKind::Null, Type::NULL, at),
            Syntax::Nil => self.push(ExprKind::Null, Type::NIL, at),
            Syntax::This => self.this(at),
            Syntax::Super => self.super_value(at),
            Syntax::SuperOf(parent) => self.super_of(parent, at),
            Syntax::Index { base, index } => self.element(base, index, at, false),
            Syntax::Unary(UnaryOp::Deref, pointer) => {
                let pointer = self.pointer_value(pointer);
                self.follow(pointer, ExprKind::Deref(pointer), at)
            }
            Syntax::Unary(UnaryOp::AddressOf, operand) => {
                let place = match self.ast.exprs[operand] {
                    ast::Expr { kind: Syntax::Index { base, index }, at, .. } => {
                        self.element(base, index, at, true)
                    }
                    _ => self.expression(operand),
                };
                let place = self.writable(place, self.span_of(operand), Write::TakeAddress);
                if self.type_of(place).is_reference() {
                    self.require(Feature::ObjectArray, at);
                }
                let ty = self.pointers_to(self.type_of(place), 1, at);
                self.push(ExprKind::Address(place), ty, at)
            }
            Syntax::Step { operand, is_increment, is_prefix } => self.step(
                operand,
                if is_increment { BinaryOp::Add } else { BinaryOp::Subtract },
                !is_prefix,
                at,
            ),

            Syntax::Assign(None, target, value) => self.assign(target, value, at),
            Syntax::Assign(Some(op), target, value) => self.compound_assign(op, target, value, at),
            Syntax::Cast(ty, operand) => self.cast(ty, operand, at),
            Syntax::InstanceOf(object, name) => self.type_test(object, name.into(), at, false),
            Syntax::TypeTest(object, ty) => self.type_test(object, ty, at, false),
            Syntax::As(object, name) => self.type_test(object, name.into(), at, true),
            Syntax::AsType(object, ty) => self.type_test(object, ty, at, true),
            Syntax::New(ty, count) => self.new_block(ty, count, span, at),
            Syntax::NewObject(ty) => {
                let ty = self.value_type(ty);
                self.new_object(ty, span)
            }
            Syntax::Throw(operand) => self.throw(operand, at),
            // The rest are drafts or patterns, or stand only where an error has been reported.
            _ => self.invalid(),
        }
    }

    fn element(&mut self, syntax: ast::ExprId, index: ast::ExprId, at: Span, only_points: bool) -> ExprId {
        let mut base = self.value(syntax);
        if only_points && self.is_string_literal(base) {
            base = self.convert(base, Type::CHARS);
        } else if self.item_type(self.type_of(base)).is_some() {
            return self.item_or_slice(base, index, at);
        } else if let Some(element) = self.subscript(base, syntax, index, at) {
            return element;
        } else if self.is_2027() && self.owner_of(self.type_of(base)).is_some() {
            return self.bad_operands(at, &[base], "a pointer or an array");
        }
        let index = self.expect(index, Type::INT, Usage::Operand);
        let element = self.follow(base, ExprKind::Element { base, index }, at);
        self.check_constant_index(element, only_points);
        element
    }

    /// A value where a pointer is wanted, so that a literal is a `char*`.
    fn pointer_value(&mut self, syntax: ast::ExprId) -> ExprId {
        let value = self.value(syntax);
        if self.is_string_literal(value) { self.convert(value, Type::CHARS) } else { value }
    }

    /// `*p` or `p[i]`.
    fn follow(&mut self, pointer: ExprId, kind: ExprKind, at: Span) -> ExprId {
        match self.type_of(pointer).pointee() {
            Some(ty) => self.push(kind, ty, at),
            None => self.bad_operands(at, &[pointer], "a pointer or an array"),
        }
    }

    fn new_block(&mut self, ty: ast::TypeName, count: Option<ast::ExprId>, span: Span, at: Span) -> ExprId {
        let element = self.value_type(ty);
        if element.is_reference() && count.is_none() && !self.standard.allows(Feature::ObjectArray) {
            return self.new_object(element, span);
        } else if element.is_reference() {
            self.require(Feature::ObjectArray, at);
        }
        let count = match count {
            Some(count) => self.expect(count, Type::INT, Usage::Operand),
            None => self.push(ExprKind::Const(Const::Int(1)), Type::INT, at),
        };
        self.push(ExprKind::New(count), element.pointer(), at)
    }

    fn new_object(&mut self, ty: Type, span: Span) -> ExprId {
        if ty.is_error() {
            return self.invalid();
        }
        let error = Diagnostic::new(Code::ForeignSyntax, span, "objects are not made with `new`");
        self.fail(error.help(self.how_to_construct(ty)))
    }
}
