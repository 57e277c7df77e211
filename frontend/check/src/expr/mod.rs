//! Expressions, l-values and assignment.

mod constants;
mod operators;
mod pitfalls;
pub(crate) mod places;

use oedc_quads::{BinaryOp, Const};
use oedc_syntax::ast::{self, ExprKind as Syntax, UnaryOp};
use oedc_syntax::{Code, Diagnostic, Feature, Span, with_stack};

use self::places::Write;
use crate::state::Checker;
use crate::typed::{ExprId, ExprKind, Type, VariableId};
use crate::types::conversion::Usage;

impl Checker<'_> {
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

    pub(crate) fn is_lvalue(&self, expr: ExprId) -> bool {
        match self.variable_in(expr) {
            Some(variable) => self.program.variables[variable].length.is_none(),
            None => matches!(self.program.exprs[expr].kind, ExprKind::Deref(_) | ExprKind::Element { .. }),
        }
    }

    /// Checks an expression that may be an l-value or an array.
    pub(crate) fn expression(&mut self, syntax: ast::ExprId) -> ExprId {
        with_stack(|| self.expression_on_this_stack(syntax))
    }

    fn expression_on_this_stack(&mut self, syntax: ast::ExprId) -> ExprId {
        let ast::Expr { ref kind, span, at } = self.ast.exprs[syntax];
        let mut literal = |value, ty| self.push(ExprKind::Const(value), ty, at);
        match *kind {
            Syntax::Invalid => self.invalid(),
            Syntax::Bool(value) => literal(Const::Bool(value), Type::BOOL),
            Syntax::Char(value) => literal(Const::Char(value), Type::CHAR),
            Syntax::Real(value) if value.is_finite() => literal(Const::double(value), Type::DOUBLE),
            Syntax::Real(_) => {
                self.fail(Diagnostic::new(Code::OutOfRange, at, "this number does not fit in a `double`"))
            }
            Syntax::Int { value, is_hex } => self.integer(value, is_hex, false, at),
            Syntax::String(ref bytes) => {
                let id = self.program.strings.push(bytes.to_vec());
                self.push(ExprKind::Const(Const::String(id)), Type::STRING, at)
            }
            Syntax::Null => self.push(ExprKind::Null, Type::NULL, at),
            Syntax::Nil => self.push(ExprKind::Null, Type::NIL, at),
            Syntax::This => self.this(at),
            Syntax::Super => self.super_value(at),
            Syntax::Name(symbol) => self.name(ast::Name { symbol, span: at }),
            Syntax::Member { object, name } => self.member(object, name, at),
            Syntax::Call { receiver, name, ref arguments } => self.call(receiver, name, arguments, at),
            Syntax::Index { base, index } => self.element(base, index, at, false),
            Syntax::Unary(UnaryOp::Deref, pointer) => {
                let pointer = self.value(pointer);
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
                if self.type_of(place).depth >= oedc_syntax::limits::POINTER_DEPTH {
                    return self.fail(Diagnostic::new(
                        Code::LimitExceeded,
                        at,
                        "this pointer type has too many `*`s",
                    ));
                }
                self.push(ExprKind::Address(place), self.type_of(place).pointer(), at)
            }
            Syntax::Unary(op, operand) => self.unary(op, operand, at),
            Syntax::Step { operand, is_increment, is_prefix } => self.step(
                operand,
                if is_increment { BinaryOp::Add } else { BinaryOp::Subtract },
                !is_prefix,
                at,
            ),
            Syntax::Binary(op, left, right) => self.binary(op, left, right, at),
            Syntax::Assign(None, target, value) => self.assign(target, value, at),
            Syntax::Assign(Some(op), target, value) => self.compound_assign(op, target, value, at),
            Syntax::Conditional { condition, then, otherwise } => {
                self.conditional(condition, then, otherwise, at)
            }
            Syntax::Cast(ty, operand) => self.cast(ty, operand, at),
            Syntax::InstanceOf(object, ty) => self.type_test(object, ty, at, false),
            Syntax::As(object, ty) => self.type_test(object, ty, at, true),
            Syntax::New(ty, count) => self.new_block(ty, count, span, at),
            Syntax::NewObject(ty) => {
                let ty = self.value_type(ty);
                self.new_object(ty, span)
            }
        }
    }

    fn element(&mut self, base: ast::ExprId, index: ast::ExprId, at: Span, only_points: bool) -> ExprId {
        let (base, index) = (self.value(base), self.expect(index, Type::INT, Usage::Operand));
        let element = self.follow(base, ExprKind::Element { base, index }, at);
        self.check_constant_index(element, only_points);
        element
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
        if element.is_reference() && count.is_none() && !self.dialect.allows(Feature::ObjectArray) {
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
