//! Implicit conversions, casts and type tests.

use oedc_quads::RefType;
use oedc_syntax::ast::{self, ExprKind as Syntax, Name};
use oedc_syntax::{Code, Diagnostic, Feature, Span};

use crate::checker::Checker;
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
            _ if self.cast_feature(from, to).is_ok() && !is_pointer_cast(from, to) => {
                format!("write a cast: `({}) {operand}`", self.type_name(to))
            }
            _ => return None,
        })
    }

    /// Whether a cast is possible, and the feature that it needs if any; otherwise why not.
    fn cast_feature(&self, from: Type, to: Type) -> Result<Option<Feature>, &'static str> {
        let is_basic = |ty: Type| ty == Type::BOOL || ty.rank().is_some();
        match (from.as_reference(), to.as_reference()) {
            (Some(from), Some(to)) => self.test_feature(from, to),
            _ if is_basic(from) && is_basic(to) => {
                Ok([from, to].contains(&Type::BOOL).then_some(Feature::BoolCast))
            }
            _ if [from, to].iter().any(|ty| matches!((ty.base, ty.depth), (Base::Enum(_), 0))) => {
                Err("an enum has no casts")
            }
            _ if [from, to].iter().any(|ty| ty.is_pointer() && ty.holds_references())
                && from != Type::NULL =>
            {
                Err("pointers to references have no casts")
            }
            _ if is_pointer_cast(from, to) => Ok(Some(Feature::PointerCast)),
            _ if (from.is_pointer() && to.is_pointer()) || self.program.is_subtype(from, to) => Ok(None),
            _ => Err(
                "casts go between numbers, between pointers, between references, or between pointers and `int`s",
            ),
        }
    }

    fn test_feature(&self, from: RefType, to: RefType) -> Result<Option<Feature>, &'static str> {
        let is_subtype = |sub: RefType, of: RefType| self.program.is_subtype(sub.into(), of.into());
        match (from, to) {
            _ if is_subtype(from, to) || self.tables.has_broken_hierarchy => Ok(None),
            (RefType::Class(_), RefType::Class(_)) if is_subtype(to, from) => Ok(None),
            (RefType::Class(_), RefType::Class(_)) => Err("neither class extends the other"),
            (RefType::Class(class), other) | (other, RefType::Class(class))
                if self.program.classes[class].is_final && !self.program.is_instance(class, other) =>
            {
                Err("the final class does not implement the interface")
            }
            _ => Ok(Some(Feature::InterfaceTest)),
        }
    }

    pub(crate) fn cast(&mut self, ty: ast::TypeName, operand: ast::ExprId, at: Span) -> ExprId {
        let (to, value) = (self.value_type(ty), self.value(operand));
        let from = self.type_of(value);
        match self.cast_feature(from, to) {
            _ if from.is_error() || to.is_error() => {}
            Ok(feature) => feature.into_iter().for_each(|feature| self.require(feature, at)),
            Err(reason) => {
                let message = format!("cannot cast `{}` to `{}`", self.type_name(from), self.type_name(to));
                return self.fail(
                    Diagnostic::new(Code::BadCast, at.to(self.span_of(operand)), message).note(reason),
                );
            }
        }
        if is_pointer_cast(from, to) {
            return self.push(ExprKind::PointerCast(value), to, at);
        }
        let can_fail = to.is_reference() && !self.program.is_subtype(from, to);
        self.push(if can_fail { ExprKind::Downcast(value) } else { ExprKind::Convert(value) }, to, at)
    }

    /// `e instanceof T`, or `e as T`.
    pub(crate) fn type_test(&mut self, object: ast::ExprId, name: Name, at: Span, converts: bool) -> ExprId {
        let (mut object, ty) = (self.value(object), self.type_named(name));
        if self.type_of(object) == Type::NIL {
            object = self.convert(object, ty);
        }
        let from = self.type_of(object);
        let (Some(source), Some(tested)) = (from.as_reference(), ty.as_reference()) else {
            let wrong = if from.is_reference() { self.push(ExprKind::Invalid, ty, at) } else { object };
            return self.bad_operands(at, &[wrong], "a reference, and a class or an interface");
        };
        if let Err(reason) = self.test_feature(source, tested) {
            let message = format!("a `{}` is never a `{}`", self.type_name(from), self.type_name(ty));
            return self.fail(Diagnostic::new(Code::BadCast, at, message).note(reason));
        }
        if [source, tested].iter().any(|side| matches!(side, RefType::Interface(_))) && !converts {
            self.require(Feature::InterfaceTest, at);
        }
        match converts {
            true => self.push(ExprKind::As(object), ty, at),
            false => self.push(ExprKind::InstanceOf(object, tested), Type::BOOL, at),
        }
    }
}

fn is_pointer_cast(from: Type, to: Type) -> bool {
    let is_test = (from.is_pointer() || from == Type::NULL) && [Type::BOOL, Type::INT].contains(&to);
    is_test || (from == Type::INT && to.is_pointer())
}
