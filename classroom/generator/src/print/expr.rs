//! Writes expressions with few parentheses, so that precedence is tested too.

use super::Printer;
use super::layout::Item;
use super::operator::spelling;
use crate::Dialect;
use crate::eval::Site;
use crate::model::{Home, Model, Type, VarId};
use crate::syntax::{Binary, Callee, Conversion, Expr, Literal, Unary};

/// From the loosest binding to the tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Comma,
    Assignment,
    Conditional,
    Pipe,
    Or,
    And,
    BitOr,
    BitXor,
    BitAnd,
    Comparison,
    Range,
    Spaceship,
    Shift,
    Sum,
    Product,
    Power,
    TypeTest,
    Prefix,
    Postfix,
    /// Nothing binds so tightly, so whatever stands here gets parentheses.
    Enclosed,
}

/// An operator's symbol, its level, and the next tighter one.
pub(super) fn describe(op: Binary) -> (&'static str, Level, Level) {
    match op {
        Binary::Add => ("+", Level::Sum, Level::Product),
        Binary::Subtract => ("-", Level::Sum, Level::Product),
        Binary::Multiply => ("*", Level::Product, Level::Power),
        Binary::Divide => ("/", Level::Product, Level::Power),
        Binary::Remainder => ("%", Level::Product, Level::TypeTest),
        Binary::BitAnd => ("&", Level::BitAnd, Level::Comparison),
        Binary::BitOr => ("|", Level::BitOr, Level::BitXor),
        Binary::BitXor => ("^", Level::BitXor, Level::BitAnd),
        Binary::ShiftLeft => ("<<", Level::Shift, Level::Sum),
        Binary::ShiftRight => (">>", Level::Shift, Level::Sum),
        Binary::ShiftUnsigned => (">>>", Level::Shift, Level::Sum),
        Binary::Equal => ("==", Level::Comparison, Level::Shift),
        Binary::NotEqual => ("!=", Level::Comparison, Level::Shift),
        Binary::Less => ("<", Level::Comparison, Level::Shift),
        Binary::LessOrEqual => ("<=", Level::Comparison, Level::Shift),
        Binary::Greater => (">", Level::Comparison, Level::Shift),
        Binary::GreaterOrEqual => (">=", Level::Comparison, Level::Shift),
        Binary::Range => ("..", Level::Range, Level::Shift),
        Binary::And => ("&&", Level::And, Level::BitOr),
        Binary::Or => ("||", Level::Or, Level::And),
        Binary::Comma => (",", Level::Comma, Level::Assignment),
        Binary::Own(_) => unreachable!("its function has the symbol"),
    }
}

fn literal(literal: Literal) -> String {
    match literal {
        Literal::Bool(value) => value.to_string(),
        Literal::Char(code) => format!("'{}'", code.escape_ascii()),
        Literal::Int(value) => value.to_string(),
        Literal::Long(value) => format!("{value}L"),
        Literal::String(text) => format!("\"{}\"", text.as_bytes().escape_ascii()),
        Literal::Double(value) => match format!("{value:?}") {
            text if text.contains('.') => text,
            text => text.replace('e', ".0e"),
        },
        Literal::Member(index) => format!("M{index}"),
        Literal::Null => "NULL".to_string(),
        Literal::Nil => "nil".to_string(),
    }
}

fn level(model: &Model, expr: &Expr) -> Level {
    match *expr {
        Expr::Call(Callee::Named(function), _) => {
            model[function].symbol.map_or(Level::Postfix, |symbol| spelling(symbol).level)
        }
        Expr::Literal(value) if literal(value).starts_with('-') => Level::Prefix,
        Expr::Binary(op, ..) => describe(op).1,
        Expr::Conditional(_) => Level::Conditional,
        Expr::Assign(..) | Expr::Switch(..) | Expr::Lambda { .. } | Expr::Throw(_) => Level::Assignment,
        Expr::InstanceOf(..) | Expr::Convert(Conversion::As, ..) => Level::TypeTest,
        Expr::Deref(_)
        | Expr::Address(_)
        | Expr::Unary(..)
        | Expr::Step { is_prefix: true, .. }
        | Expr::Convert(Conversion::Cast, ..)
        | Expr::Unboxed(..)
        | Expr::New(..)
        | Expr::Delete(_)
        | Expr::Destroy(_) => Level::Prefix,
        _ => Level::Postfix,
    }
}

impl Printer<'_> {
    pub(super) fn expression(&mut self, expr: &Expr) {
        self.operand(expr, Level::Comma);
    }

    pub(super) fn literal(&mut self, value: Literal) -> String {
        if let Literal::Member(_) = value {
            format!("{}.{}", self.one_word(Type::ENUM), literal(value))
        } else {
            literal(value)
        }
    }

    /// ` = value`. An implicit downcast fails at the sign, as does the assignment itself.
    pub(super) fn assigned(&mut self, value: &Expr, assignment: Option<&Expr>) {
        self.write(" ");
        self.token("=", value);
        assignment.into_iter().for_each(|assignment| self.mark_if_site(1, assignment));
        self.write(" ");
        self.operand(value, Level::Assignment);
    }

    /// Writes the token at which an expression's errors are reported.
    pub(super) fn token(&mut self, token: &str, of: &Expr) {
        self.write(token);
        self.mark_if_site(token.len(), of);
    }

    fn mark_if_site(&mut self, back: usize, of: &Expr) {
        if matches!(self.site, Some(Site::Expr(site)) if std::ptr::eq(site, of)) {
            self.mark(back);
        }
    }

    /// What is written for an expression, which may be within it.
    pub(super) fn written<'e>(&self, expr: &'e Expr) -> &'e Expr {
        match expr {
            Expr::Optional(part, constant, _) if self.omissions.contains(part) => self.written(constant),
            Expr::Optional(_, _, inner) | Expr::Convert(Conversion::Implicit, _, inner) => {
                self.written(inner)
            }
            _ => expr,
        }
    }

    pub(super) fn variable(&mut self, variable: VarId, of: &Expr) {
        if self.model[variable].home == Home::Global {
            let qualifier = self.qualifier(Item::Global(variable));
            self.write(&qualifier);
        }
        let name = self.variable_name(variable);
        self.token(&name, of);
    }

    pub(super) fn operand(&mut self, expr: &Expr, loosest: Level) {
        match *expr {
            Expr::Optional(part, _, ref inner) if self.keeps(part) => self.operand(inner, loosest),
            Expr::Optional(_, ref inner, _)
            | Expr::Convert(Conversion::Implicit, _, ref inner)
            | Expr::Boxed(_, ref inner) => self.operand(inner, loosest),
            _ if level(self.model, expr) >= loosest => self.bare(expr),
            _ => {
                self.write("(");
                self.bare(expr);
                self.write(")");
            }
        }
    }

    pub(super) fn prefixed(&mut self, token: &str, of: &Expr, operand: &Expr, loosest: Level) {
        self.token(token, of);
        self.operand(operand, loosest);
    }

    pub(super) fn suffixed(&mut self, operand: &Expr, loosest: Level, token: &str, of: &Expr) {
        self.operand(operand, loosest);
        self.token(token, of);
    }

    pub(super) fn infix(&mut self, symbol: &str, of: &Expr, operands: [(&Expr, Level); 2]) {
        self.operand(operands[0].0, operands[0].1);
        self.write(if symbol == "," { "" } else { " " });
        self.prefixed(&format!("{symbol} "), of, operands[1].0, operands[1].1);
    }

    fn bare(&mut self, expr: &Expr) {
        match *expr {
            Expr::Literal(value) => {
                let text = self.literal(value);
                self.write(&text);
            }
            Expr::Read(reading) => self.reading(reading, expr),
            Expr::Text(text) => self.write(&format!("\"{text}\"")),
            Expr::Variable(variable) => self.variable(variable, expr),
            Expr::This => self.write("this"),
            Expr::Field(ref object, field) => {
                let name = self.variable_name(field);
                self.suffixed(object, Level::Postfix, &format!(".{name}"), expr);
            }
            Expr::Index(ref pointer, ref index) | Expr::Element(ref pointer, ref index) => {
                self.suffixed(pointer, Level::Postfix, "[", expr);
                self.operand(index, Level::Assignment);
                self.write("]");
            }
            Expr::Deref(ref pointer) => self.prefixed("*", expr, pointer, Level::Prefix),
            Expr::Address(ref target) => self.prefixed("&", expr, target, Level::Prefix),
            Expr::Unary(Unary::Negate, ref operand) => self.prefixed("-", expr, operand, Level::Postfix),
            Expr::Unary(Unary::Not, ref operand) => self.prefixed("!", expr, operand, Level::Prefix),
            Expr::Unary(Unary::Complement, ref operand) => self.prefixed("~", expr, operand, Level::Prefix),
            Expr::Binary(op, ref left, ref right) => {
                let (symbol, own, tighter) = describe(op);
                self.infix(
                    symbol,
                    expr,
                    [
                        (left, if matches!(own, Level::Comparison | Level::Range) { tighter } else { own }),
                        (right, tighter),
                    ],
                );
            }
            Expr::Conditional(ref operands) => {
                self.suffixed(&operands[0], Level::Or, " ? ", expr);
                self.suffixed(&operands[1], Level::Conditional, " : ", expr);
                self.operand(&operands[2], Level::Conditional);
            }
            Expr::Assign(None, ref target, ref value) => {
                self.operand(target, Level::Prefix);
                self.assigned(value, Some(expr));
            }
            Expr::Assign(Some(op), ref target, ref value) => {
                let symbol = if let Binary::Own(function) = op {
                    self.symbol_of(function).text
                } else {
                    describe(op).0
                };
                self.infix(
                    &format!("{symbol}="),
                    expr,
                    [(target, Level::Prefix), (value, Level::Assignment)],
                );
            }
            Expr::Step { ref target, by, is_prefix } => match (if by > 0 { "++" } else { "--" }, is_prefix) {
                (symbol, true) => self.prefixed(symbol, expr, target, Level::Prefix),
                (symbol, false) => self.suffixed(target, Level::Postfix, symbol, expr),
            },
            Expr::Convert(Conversion::As, to, ref operand) => {
                let conversion = format!(" as {}", self.one_word(to));
                self.suffixed(operand, Level::TypeTest, &conversion, expr);
            }
            // `(C) *p` would be a product.
            Expr::Convert(_, to, ref operand) | Expr::Unboxed(to, ref operand) => {
                let loosest = if to.is_reference() { Level::Postfix } else { Level::Prefix };
                let cast = format!("({})", self.type_name(to));
                self.prefixed(&cast, expr, operand, loosest);
            }
            Expr::InstanceOf(ref operand, ty) => {
                let test = format!(" instanceof {}", self.type_name(ty));
                self.suffixed(operand, Level::TypeTest, &test, expr);
            }
            Expr::MemberValue(ref operand) => self.suffixed(operand, Level::Postfix, ".value", expr),
            Expr::MemberName(ref operand) => self.suffixed(operand, Level::Postfix, ".name", expr),
            Expr::Call(ref callee, ref arguments) => self.call(callee, arguments, expr),
            Expr::New(element, ref count) => {
                let needs_parentheses = element.is_pointer() && self.is(Dialect::Original);
                let element = self.one_word(element);
                let element = if needs_parentheses { format!("({element})") } else { element };
                self.prefixed(&format!("new {element}["), expr, count, Level::Assignment);
                self.write("]");
            }
            Expr::Delete(ref pointer) => self.prefixed("delete ", expr, pointer, Level::Prefix),
            Expr::Destroy(ref object) => self.prefixed("destroy ", expr, object, Level::Prefix),
            Expr::Optional(..) | Expr::Boxed(..) => self.expression(expr),
            Expr::Compose(ty, case, ref parts) => self.composition(ty, case, parts),
            Expr::Component(ref subject, ty, number) => self.component(subject, ty, number, expr),
            Expr::Slice(ref subject, ref bounds) => self.slice(subject, bounds, expr),
            Expr::Length(ref subject) => self.suffixed(subject, Level::Postfix, ".length", expr),
            Expr::Interpolation(ref holes) => self.interpolation(holes),
            Expr::Switch(ref subject, ref arms) => self.switch(subject, arms, |printer, result| {
                printer.operand(result, Level::Assignment);
                printer.write(";");
            }),
            Expr::Lambda { function, has_types } => self.lambda(function, has_types),
            Expr::Function(function) => self.named_function(function, expr),
            Expr::Bound(ref receiver, method) => self.method(receiver, method, expr),
            Expr::Members => {
                let text = self.one_word(Type::ENUM) + ".values";
                self.write(&text);
            }
            Expr::Subscript(ref subject, subscript, ref indices) => {
                self.subscript(subject, subscript, indices, expr)
            }
            Expr::Throw(ref exception) => self.prefixed("throw ", expr, exception, Level::Assignment),
        }
    }
}
