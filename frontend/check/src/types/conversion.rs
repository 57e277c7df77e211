//! Implicit conversions, casts and type tests.

use oedc_quads::RefType;
use oedc_syntax::ast::{self, ExprKind as Syntax};
use oedc_syntax::{Code, Diagnostic, Feature, Span};

use crate::state::Checker;
use crate::typed::{Base, ExprId, ExprKind, Type};

/// Where a value goes, which decides the conversions that it may undergo.
#[derive(Clone, Copy)]
pub(crate) enum Usage {
    /// With the span of the `=`, where a failed downcast is reported.
    Assignment(Span),
    /// An index, a count or a returned value.
    Operand,
    Condition,
    /// An array's size, a `case` label or an enum member's value.
    Constant,
}

impl Checker<'_> {
    pub(crate) fn condition(&mut self, syntax: ast::ExprId) -> ExprId {
        self.expect(syntax, Type::BOOL, Usage::Condition)
    }

    /// Checks an expression, and converts its value to a type.
    pub(crate) fn expect(&mut self, syntax: ast::ExprId, to: Type, usage: Usage) -> ExprId {
        let value = self.value(syntax);
        let (from, span) = (self.type_of(value), self.span_of(syntax));
        match usage {
            _ if self.program.is_subtype(from, to) => {}
            Usage::Assignment(_) if from.widens_to(to) => self.require(Feature::ImplicitConversion, span),
            Usage::Operand if from.widens_to(to) => self.require(Feature::Widening, span),
            Usage::Assignment(at) if self.is_class_downcast(from, to) => {
                return self.push(ExprKind::Downcast(value), to, at);
            }
            _ if self.tables.has_broken_hierarchy && from.is_reference() && to.is_reference() => {
                return self.invalid();
            }
            _ => {
                let role = if let Usage::Condition = usage { "a condition must be" } else { "expected" };
                let message = format!("{role} `{}`, found `{}`", self.type_name(to), self.type_name(from));
                let help = self.conversion_advice(syntax, from, to);
                return self.fail(Diagnostic::new(Code::TypeMismatch, span, message).maybe_help(help));
            }
        }
        self.convert(value, to)
    }

    /// Applies a conversion that is known to be allowed and cannot fail.
    pub(crate) fn convert(&mut self, value: ExprId, to: Type) -> ExprId {
        let from = &self.program.exprs[value];
        match from.kind {
            _ if from.ty == to || from.ty.is_error() || to.is_error() => value,
            ExprKind::Null => self.push(ExprKind::Null, to, from.at),
            _ => self.push(ExprKind::Convert(value), to, from.at),
        }
    }

    fn is_class_downcast(&self, from: Type, to: Type) -> bool {
        matches!(from.as_reference(), Some(RefType::Class(_)))
            && self.program.is_subtype(to, from)
            && to.is_reference()
    }

    pub(crate) fn conversion_advice(&self, syntax: ast::ExprId, from: Type, to: Type) -> Option<String> {
        let expr = &self.ast.exprs[syntax];
        let text = Some(self.sources.text(expr.span))
            .filter(|text| text.len() <= 40 && !text.contains(['\n', '\r']));
        let is_loose =
            matches!(expr.kind, Syntax::Binary(..) | Syntax::Assign(..) | Syntax::Conditional { .. });
        let operand =
            text.map_or("(…)".into(), |text| if is_loose { format!("({text})") } else { text.to_owned() });
        Some(match (&expr.kind, to.base) {
            (Syntax::Assign(None, ..), Base::Bool) => "`=` assigns; to compare, write `==`".into(),
            (Syntax::String(_), Base::Char) if !to.is_pointer() => {
                "a character is written in single quotes".into()
            }
            (Syntax::Char(_), Base::Char) if to == Type::STRING => {
                "a string is written in double quotes".into()
            }
            (Syntax::New(_, None), _) if to.is_reference() => self.how_to_construct(to),
            (Syntax::Int { value: Some(0), .. } | Syntax::Nil, _) if to.is_pointer() => {
                "the empty pointer is `NULL`".into()
            }
            (Syntax::Int { value: Some(0), .. } | Syntax::Null, _) if to.is_reference() => {
                "the empty reference is `nil`".into()
            }
            _ if to == Type::BOOL && from.rank().is_some() => format!("compare it: `{operand} != 0`"),
            _ if to == Type::BOOL && from.is_pointer() => format!("compare it: `{operand} != NULL`"),
            _ if to == Type::BOOL && from.is_reference() => format!("compare it: `{operand} != nil`"),
            _ if from == Type::BOOL && to.rank().is_some() => format!("choose a number: `{operand} ? 1 : 0`"),
            _ if from.pointee() == Some(to) => format!("follow the pointer: `*{operand}`"),
            _ if to.pointee() == Some(from) => format!("take the address: `&{operand}`"),
            _ if matches!(from.base, Base::Enum(_)) && to == Type::INT => format!("write `{operand}.value`"),
            _ if self.cast_feature(from, to).is_ok_and(|feature| feature != Some(Feature::PointerCast)) => {
                format!("write a cast: `({}) {operand}`", self.type_name(to))
            }
            _ => return None,
        })
    }
}
