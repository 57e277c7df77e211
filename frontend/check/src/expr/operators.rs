//! The types that each operator takes and gives.

use oedc_quads::{BinaryOp, Comparison, Const, UnaryOp};
use oedc_syntax::ast::{self, ExprKind as Syntax};
use oedc_syntax::{Code, Diagnostic, Feature, Span};

use crate::expr::places::Write;
use crate::state::Checker;
use crate::typed::{Base, ExprId, ExprKind, Type};

enum Operator {
    Arithmetic(BinaryOp),
    Comparison(Comparison),
    And,
    Or,
    Comma,
}

impl From<ast::BinaryOp> for Operator {
    fn from(op: ast::BinaryOp) -> Operator {
        use ast::BinaryOp::*;
        match op {
            Multiply => Operator::Arithmetic(BinaryOp::Multiply),
            Divide => Operator::Arithmetic(BinaryOp::Divide),
            Remainder => Operator::Arithmetic(BinaryOp::Remainder),
            Add => Operator::Arithmetic(BinaryOp::Add),
            Subtract => Operator::Arithmetic(BinaryOp::Subtract),
            ShiftLeft => Operator::Arithmetic(BinaryOp::ShiftLeft),
            ShiftRight => Operator::Arithmetic(BinaryOp::ShiftRight),
            ShiftRightUnsigned => Operator::Arithmetic(BinaryOp::ShiftRightUnsigned),
            BitAnd => Operator::Arithmetic(BinaryOp::And),
            BitXor => Operator::Arithmetic(BinaryOp::Xor),
            BitOr => Operator::Arithmetic(BinaryOp::Or),
            Equal => Operator::Comparison(Comparison::Equal),
            NotEqual => Operator::Comparison(Comparison::NotEqual),
            Less => Operator::Comparison(Comparison::Less),
            LessOrEqual => Operator::Comparison(Comparison::LessOrEqual),
            Greater => Operator::Comparison(Comparison::Greater),
            GreaterOrEqual => Operator::Comparison(Comparison::GreaterOrEqual),
            And => Operator::And,
            Or => Operator::Or,
            Comma => Operator::Comma,
        }
    }
}

impl Checker<'_> {
    pub(crate) fn bad_operands(&mut self, at: Span, operands: &[ExprId], wanted: &str) -> ExprId {
        let types: Vec<_> = operands.iter().map(|&operand| self.type_of(operand)).collect();
        if types.iter().any(|ty| ty.is_error()) {
            return self.invalid();
        }
        let names: Vec<_> = types.iter().map(|&ty| format!("`{}`", self.type_name(ty))).collect();
        let operator = self.sources.text(at);
        let message = format!("`{operator}` does not apply to {}", names.join(" and "));
        let mixes =
            |one: Type, other: fn(Type) -> bool| types.contains(&one) && types.iter().copied().any(other);
        let help = match operator {
            "delete" if types[0].is_reference() => Some("an object is freed with `destroy`"),
            "destroy" if types[0].is_pointer() => Some("a block is freed with `delete`"),
            "+" | "+=" if types.contains(&Type::STRING) => Some("strings are joined with `strcat`"),
            "&" | "|" | "^" if types.contains(&Type::BOOL) && types.contains(&Type::INT) => {
                Some("a comparison binds tighter than a bit operator; write `(a & b) == c`")
            }
            "&" | "|" if types.contains(&Type::BOOL) => Some("conditions are joined with `&&` and `||`"),
            _ if mixes(Type::NULL, Type::is_reference) => Some("the empty reference is `nil`"),
            _ if mixes(Type::NIL, Type::is_pointer)
                || mixes(Type::INT, Type::is_pointer) && operator.ends_with('=') =>
            {
                Some("the empty pointer is `NULL`")
            }
            _ => None,
        };
        let error = Diagnostic::new(Code::BadOperands, at, message).note(format!("it takes {wanted}"));
        self.fail(error.maybe_help(help.map(String::from)))
    }

    pub(crate) fn unary(&mut self, op: ast::UnaryOp, syntax: ast::ExprId, at: Span) -> ExprId {
        use ast::UnaryOp::*;
        let operand = &self.ast.exprs[syntax];
        if let (Negate, &Syntax::Int { value, is_hex }, true) =
            (op, &operand.kind, operand.span == operand.at)
        {
            return self.integer(value, is_hex, true, at.to(operand.span));
        }
        let mut operand = self.value(syntax);
        if self.type_of(operand) == Type::CHAR && matches!(op, Plus | Negate | Complement) {
            self.require(Feature::Widening, at);
            operand = self.convert(operand, Type::INT);
        }
        let ty = self.type_of(operand);
        let (kind, fits, wanted) = match op {
            Plus => (ExprKind::Convert(operand), ty.rank().is_some(), "a number"),
            Negate => (ExprKind::Unary(UnaryOp::Negate, operand), ty.rank().is_some(), "a number"),
            Complement => (ExprKind::Unary(UnaryOp::Complement, operand), ty == Type::INT, "an `int`"),
            Not => (ExprKind::Not(operand), ty == Type::BOOL, "a `bool`"),
            Delete => (ExprKind::Delete(operand), ty.is_pointer() || ty == Type::NULL, "a pointer"),
            Destroy => (ExprKind::Destroy(operand), ty.is_reference() || ty == Type::NIL, "a reference"),
            AddressOf | Deref => unreachable!("these form or take l-values"),
        };
        match fits {
            true => self.push(kind, if op == Destroy { Type::NIL } else { ty }, at),
            false => self.bad_operands(at, &[operand], wanted),
        }
    }

    pub(crate) fn binary(
        &mut self,
        op: ast::BinaryOp,
        left: ast::ExprId,
        right: ast::ExprId,
        at: Span,
    ) -> ExprId {
        let op = Operator::from(op);
        let check = if matches!(op, Operator::And | Operator::Or) { Self::condition } else { Self::value };
        let (left, right) = (check(self, left), check(self, right));
        match op {
            Operator::Arithmetic(op) => self.arithmetic(op, left, right, at),
            Operator::Comparison(op) => self.comparison(op, left, right, at),
            Operator::And => self.push_unless_faulty(ExprKind::And(left, right), Type::BOOL, at),
            Operator::Or => self.push_unless_faulty(ExprKind::Or(left, right), Type::BOOL, at),
            Operator::Comma => self.push(ExprKind::Comma(left, right), self.type_of(right), at),
        }
    }

    fn arithmetic(&mut self, op: BinaryOp, left: ExprId, right: ExprId, at: Span) -> ExprId {
        let (first, second) = (self.type_of(left), self.type_of(right));
        let is_additive = matches!(op, BinaryOp::Add | BinaryOp::Subtract);
        let takes_doubles = op.on_doubles(1.0, 1.0).is_some();
        let is_number =
            |ty: Type| ty == Type::CHAR || ty == Type::INT || (ty == Type::DOUBLE && takes_doubles);
        let (operands, result) = if is_number(first) && is_number(second) {
            let ty = if [first, second].contains(&Type::DOUBLE) { Type::DOUBLE } else { Type::INT };
            ([ty, ty], ty)
        } else if is_additive && first.is_pointer() && [Type::CHAR, Type::INT].contains(&second) {
            if op == BinaryOp::Add {
                self.check_literal_sum(left, at);
            }
            ([first, Type::INT], first)
        } else if op == BinaryOp::Subtract && first.is_pointer() && first == second {
            self.require(Feature::PointerDifference, at);
            ([first, first], Type::INT)
        } else {
            let wanted = match (is_additive, takes_doubles) {
                (true, _) => "two numbers, or a pointer and then an `int`",
                (_, true) => "two numbers",
                _ => "two `int`s",
            };
            return self.bad_operands(at, &[left, right], wanted);
        };
        let kind =
            ExprKind::Binary(op, self.promote(left, operands[0], at), self.promote(right, operands[1], at));
        self.push(kind, result, at)
    }

    /// Converts an operand of arithmetic or of a comparison.
    fn promote(&mut self, operand: ExprId, to: Type, at: Span) -> ExprId {
        match self.type_of(operand) {
            Type::CHAR if to != Type::CHAR => self.require(Feature::Widening, at),
            Type::INT if to != Type::INT => self.require(Feature::MixedArithmetic, at),
            _ => {}
        }
        self.convert(operand, to)
    }

    /// The one of two types to which the other converts.
    fn common_type(&self, left: ExprId, right: ExprId) -> Option<Type> {
        let (first, second) = (self.type_of(left), self.type_of(right));
        let converts = |from: Type, to| self.program.is_subtype(from, to) || from.widens_to(to);
        match () {
            () if first.is_error() || second.is_error() => Some(Type::ERROR),
            () if converts(first, second) => Some(second),
            () if converts(second, first) => Some(first),
            () => (self.tables.has_broken_hierarchy && first.is_reference() && second.is_reference())
                .then_some(Type::ERROR),
        }
    }

    fn comparison(&mut self, op: Comparison, left: ExprId, right: ExprId, at: Span) -> ExprId {
        let is_equality = matches!(op, Comparison::Equal | Comparison::NotEqual);
        let has_order =
            |ty: Type| ty.is_pointer() || ty.rank().is_some() || [Type::BOOL, Type::NULL].contains(&ty);
        let common = self
            .common_type(left, right)
            .filter(|&ty| ty != Type::VOID && (is_equality || has_order(ty) || ty.is_error()));
        if common == Some(Type::ERROR) {
            return self.invalid();
        }
        let Some(ty) = common else {
            let wanted = match is_equality {
                true => "two numbers, or two values of which one has the other's type",
                false => "two numbers, two `bool`s or two pointers of one type",
            };
            return self.bad_operands(at, &[left, right], wanted);
        };
        self.check_literal_comparison([left, right], at);
        let kind = ExprKind::Compare(op, self.promote(left, ty, at), self.promote(right, ty, at));
        self.push(kind, Type::BOOL, at)
    }

    pub(crate) fn conditional(
        &mut self,
        condition: ast::ExprId,
        then: ast::ExprId,
        otherwise: ast::ExprId,
        at: Span,
    ) -> ExprId {
        let (condition, then, otherwise) =
            (self.condition(condition), self.value(then), self.value(otherwise));
        let arms = [then, otherwise].map(|arm| self.type_of(arm));
        let Some(ty) = self.common_type(then, otherwise) else {
            let [first, second] = arms.map(|ty| self.type_name(ty));
            let message = format!("the arms of `?:` have the different types `{first}` and `{second}`");
            let help =
                arms.iter().all(|ty| ty.is_reference()).then(|| "cast one to a type that both have".into());
            return self.fail(Diagnostic::new(Code::TypeMismatch, at, message).maybe_help(help));
        };
        if arms.iter().any(|arm| arm.widens_to(ty)) {
            self.require(Feature::Widening, at);
        }
        let (then, otherwise) = (self.convert(then, ty), self.convert(otherwise, ty));
        self.push_unless_faulty(ExprKind::Conditional { condition, then, otherwise }, ty, at)
    }

    fn updated(&mut self, syntax: ast::ExprId) -> ExprId {
        let target = self.expression(syntax);
        self.writable(target, self.span_of(syntax), Write::Update)
    }

    /// `l op= e` is typed as `l = l op e`.
    pub(crate) fn compound_assign(
        &mut self,
        op: ast::BinaryOp,
        target: ast::ExprId,
        value: ast::ExprId,
        at: Span,
    ) -> ExprId {
        let Operator::Arithmetic(op) = op.into() else { unreachable!("only arithmetic has an `op=` form") };
        let (target, value) = (self.updated(target), self.value(value));
        let ty = self.type_of(target);
        let is_char = ty == Type::CHAR && self.type_of(value).rank().is_some();
        let computed = if is_char { None } else { Some(self.arithmetic(op, target, value, at)) };
        let result = match computed.map(|computed| &self.program.exprs[computed]) {
            Some(expr) => match expr.kind {
                ExprKind::Binary(_, _, value) if expr.ty == ty => {
                    return self.push(ExprKind::Update { op, target, value, yields_old: false }, ty, at);
                }
                ExprKind::Binary(..) => expr.ty,
                _ => return self.invalid(),
            },
            None => Type::INT,
        };
        let (wanted, found) = (self.type_name(ty), self.type_name(result));
        let message =
            format!("`{}` gives `{found}`, which cannot be assigned to `{wanted}`", self.sources.text(at));
        let help = ty.rank().map(|_| format!("write the cast: `x = ({wanted}) (x {} …)`", op.symbol()));
        self.fail(Diagnostic::new(Code::TypeMismatch, at, message).maybe_help(help))
    }

    pub(crate) fn step(&mut self, operand: ast::ExprId, op: BinaryOp, yields_old: bool, at: Span) -> ExprId {
        let target = self.updated(operand);
        let ty = self.type_of(target);
        let value = match ty.base {
            Base::Double if ty.depth == 0 => self.push(ExprKind::Const(Const::double(1.0)), ty, at),
            _ if ty.is_pointer() || ty.rank().is_some() => {
                self.push(ExprKind::Const(Const::Int(1)), Type::INT, at)
            }
            _ => return self.bad_operands(at, &[target], "a number or a pointer"),
        };
        if ty == Type::CHAR {
            self.require(Feature::CharIncrement, at);
        }
        self.push(ExprKind::Update { op, target, value, yields_old }, ty, at)
    }
}
