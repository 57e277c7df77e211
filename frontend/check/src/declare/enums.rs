//! Enums: their members, and the values of those.

use oedc_quads::Const;
use oedc_syntax::ast::{self, Name};
use oedc_syntax::{Code, Diagnostic};
use rustc_hash::FxHashMap;

use crate::state::{Checker, Definition, Entity};
use crate::typed::{Base, Enum, EnumId, ExprId, ExprKind, Owner, Type};
use crate::types::conversion::Usage;

impl<'a> Checker<'a> {
    pub(super) fn name_enum(&mut self, syntax: &'a ast::Enum) -> (Definition, Owner) {
        let members = syntax.members.iter().map(|&(name, _)| (name, 0)).collect();
        let is_textual = syntax.values.is_some_and(|ty| (ty.base, ty.depth) == (ast::TypeBase::String, 0));
        let texts = is_textual
            .then(|| syntax.members.iter().map(|&(name, _)| self.program.name(name).into()).collect());
        let id = self.program.enums.push(Enum {
            name: syntax.name,
            members,
            texts,
            variables: Vec::new(),
            functions: Vec::new(),
        });
        self.tables.enums.push((syntax, self.environment.clone()));
        self.tables.cases.extend(syntax.members.iter().map(|(name, _)| name.symbol));
        for (ordinal, &(name, _)) in syntax.members.iter().enumerate() {
            let first = *self.tables.enum_members.entry((id, name.symbol)).or_insert(ordinal);
            if first != ordinal {
                self.duplicate("the member", name, syntax.members[first].0.span);
            }
        }
        (Definition::Type(Type::of(Base::Enum(id))), Owner::Enum(id))
    }

    pub(crate) fn check_enums(&mut self) {
        for (id, (syntax, environment)) in self.program.enums.keys().zip(self.tables.enums.clone()) {
            self.elsewhere(environment, |checker| {
                match syntax.values.filter(|ty| (ty.base, ty.depth) != (ast::TypeBase::Int, 0)) {
                    None => checker.check_numbers(id, syntax),
                    Some(_) if checker.program.enums[id].texts.is_some() => checker.check_texts(id, syntax),
                    Some(ty) => checker.error(
                        Code::BadDeclaration,
                        ty.span,
                        "an enum's values are `int`s or `string`s",
                    ),
                }
            });
        }
    }

    fn check_numbers(&mut self, id: EnumId, syntax: &ast::Enum) {
        let (mut next, mut seen) = (Some(0), FxHashMap::default());
        for (ordinal, &(name, written)) in syntax.members.iter().enumerate() {
            if let Some(written) = written {
                next = self.constant_of_type(written, Type::INT, "a member's value").map(i128::from);
            }
            let Some(value) = next.take() else { continue };
            if value.max(ordinal as i128) > self.program.target.int_bits.max().into() {
                let message = format!(
                    "the value of `{}` does not fit in an `int` (see `--int-bits`)",
                    self.program.name(name)
                );
                return self.error(Code::OutOfRange, name.span, message);
            } else if let Some(first) = seen.insert(value, name) {
                self.repeated_value(name, &value.to_string(), first);
            } else {
                self.program.enums[id].members[ordinal].1 = value as i64;
                next = Some(value + 1);
            }
        }
    }

    fn check_texts(&mut self, id: EnumId, syntax: &ast::Enum) {
        let (mut texts, mut seen) =
            (self.program.enums[id].texts.clone().unwrap_or_default(), FxHashMap::default());
        for (text, &(name, written)) in texts.iter_mut().zip(&syntax.members) {
            if let Some(written) = written {
                let Some(bytes) = self.constant_string(written) else { continue };
                *text = bytes;
            }
            if let Some(first) = seen.insert(text.clone(), name).filter(|first| first.symbol != name.symbol) {
                self.repeated_value(
                    name,
                    &format!("\"{}\"", String::from_utf8_lossy(text).escape_debug()),
                    first,
                );
            }
        }
        self.program.enums[id].texts = Some(texts);
    }

    /// `None` has been reported.
    fn constant_string(&mut self, syntax: ast::ExprId) -> Option<Vec<u8>> {
        let mut value = self.expect(syntax, Type::STRING, Usage::Operand);
        if let ExprKind::Variable(id) = self.program.exprs[value].kind {
            value = self.constant_text(id).unwrap_or(value);
        }
        match self.program.exprs[value].kind {
            ExprKind::Text(text) => return Some(self.program.texts[text].clone()),
            _ if self.type_of(value).is_error() => {}
            _ => self.not_constant(self.span_of(syntax), "a member's value"),
        }
        None
    }

    fn repeated_value(&mut self, name: Name, value: &str, first: Name) {
        let message =
            format!("`{}` has the value {value}, as an earlier member has", self.program.name(name));
        self.report(Diagnostic::new(Code::Duplicate, name.span, message).related(first.span, "this one"));
    }

    pub(crate) fn enum_member(&mut self, id: EnumId, name: Name) -> Option<ExprId> {
        let ordinal = *self.tables.enum_members.get(&(id, name.symbol))?;
        self.refer(name.span, Entity::EnumMember(id, ordinal));
        Some(self.push(ExprKind::Const(Const::Int(ordinal as i64)), Type::of(Base::Enum(id)), name.span))
    }

    /// A member, or `values`.
    pub(crate) fn member_of_enum_type(&mut self, id: EnumId, name: Name) -> Option<ExprId> {
        self.enum_member(id, name).or_else(|| {
            (self.is_2027() && self.program.name(name) == "values").then_some(())?;
            let (ty, count) = (Type::of(Base::Enum(id)), self.program.enums[id].members.len() as i64);
            let members = (0..count)
                .map(|ordinal| self.push(ExprKind::Const(Const::Int(ordinal)), ty, name.span))
                .collect();
            let array = self.array_of(ty, name.span);
            Some(self.push(ExprKind::Array(members), array, name.span))
        })
    }

    /// `value` or `name`.
    pub(crate) fn member_of_enum_value(
        &mut self,
        id: EnumId,
        value: ExprId,
        name: Name,
        dot: oedc_syntax::Span,
    ) -> Option<ExprId> {
        let (kind, ty) = match self.program.name(name) {
            "value" if self.program.enums[id].texts.is_some() => (ExprKind::EnumValue(value), Type::STRING),
            "value" => (ExprKind::EnumValue(value), Type::INT),
            "name" => (ExprKind::EnumName(value), if self.is_2027() { Type::STRING } else { Type::CHARS }),
            _ => return None,
        };
        Some(self.push(kind, ty, dot))
    }
}
