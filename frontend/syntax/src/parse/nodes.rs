//! The grammar's longer actions within code: those that build types, literals, patterns and statements.

use super::builder::Builder;
use crate::ast::{Applied, CompoundType, ExprId, ExprKind, Modifier, StmtKind, Try, TypeBase, TypeName};
use crate::lex::literal;
use crate::{Code, Diagnostic, Feature, Span, limits};

impl Builder<'_> {
    pub(crate) fn compound(&mut self, ty: CompoundType, span: Span) -> TypeName {
        let (feature, parts): (_, Vec<TypeName>) = match &ty {
            CompoundType::Array(element) => (Feature::GrowingArray, vec![*element]),
            CompoundType::Tuple(parts) => (Feature::Tuple, parts.iter().map(|part| part.0).collect()),
            CompoundType::Function(parameters, result) => (
                Feature::FunctionValue,
                parameters.iter().map(|parameter| parameter.1).chain([*result]).collect(),
            ),
            CompoundType::Applied(_, arguments) => (Feature::Generic, arguments.clone()),
            CompoundType::Member(outer, _, arguments) => {
                (Feature::NestedType, [&[*outer], &arguments[..]].concat())
            }
        };
        self.uses_if(Some(feature), span);
        let depth_of =
            |part: &TypeName| if let TypeBase::Compound(id) = part.base { self.type_depths[id] } else { 0 };
        let depth = parts.iter().map(depth_of).max().unwrap_or(0) + 1;
        if depth > limits::TYPE_DEPTH {
            self.limit(span, "this type is nested deeper", limits::TYPE_DEPTH);
            return TypeName { base: TypeBase::Int, depth: 0, span };
        } else if feature == Feature::Tuple {
            self.check_tuple(parts.len(), span);
        }
        self.type_depths.push(depth);
        TypeName { base: TypeBase::Compound(self.ast.types.push(ty)), depth: 0, span }
    }

    fn check_tuple(&mut self, parts: usize, span: Span) {
        if parts < 2 {
            let error = Diagnostic::new(Code::UnexpectedToken, span, "a tuple has two or more parts");
            self.report(error.help("write the one part by itself"));
            self.recovery
                .damage
                .push(self.tokens.partition_point(|token| token.span.start < span.start) as u32);
        }
    }

    pub(crate) fn applied(&mut self, applied: Applied, start: u32, at: u32, end: u32) -> ExprId {
        self.uses(Feature::Generic, at);
        self.expr(ExprKind::Applied(Box::new(applied)), start, at, end)
    }

    pub(crate) fn long(&mut self, token: u32) -> ExprKind {
        self.uses(Feature::Long, token);
        let (value, is_hex) = literal::integer(self.text(token));
        ExprKind::Long { value, is_hex }
    }

    pub(crate) fn template_text(&self, token: u32) -> Box<[u8]> {
        literal::unescape(&self.text(token).replace("{{", "{").replace("}}", "}"), |_| {}).into()
    }

    /// An expression that stands in brackets of its own.
    pub(crate) fn literal(&mut self, kind: ExprKind, start: u32, end: u32) -> ExprId {
        let feature = match &kind {
            ExprKind::Array(_) => Feature::GrowingArray,
            ExprKind::Template(_) => Feature::Template,
            ExprKind::Tuple(parts) => {
                self.check_tuple(parts.len(), self.span(start, end));
                Feature::Tuple
            }
            _ => Feature::SwitchValue,
        };
        self.uses(feature, start);
        self.expr(kind, start, start, end)
    }

    pub(crate) fn pattern(&mut self, kind: ExprKind, start: u32, end: u32) -> ExprId {
        self.uses(Feature::Pattern, start);
        self.expr(kind, start, start, end)
    }

    pub(crate) fn attempt(&mut self, parts: Try, keyword: u32) -> StmtKind {
        self.uses(Feature::Exception, keyword);
        if parts.catches.is_empty() && parts.finally.is_none() && !self.recovery.is_damaged_since(keyword) {
            let error = Diagnostic::new(
                Code::MissingToken,
                self.token(keyword),
                "this `try` has no `catch` or `finally`",
            );
            self.report(error.help("add `catch (Exception e) { … }` after its block"));
            self.recovery.damage.push(keyword);
        }
        StmtKind::Try(Box::new(parts))
    }

    pub(crate) fn unpack(
        &mut self,
        modifiers: &[(Modifier, Span)],
        pattern: ExprId,
        value: ExprId,
    ) -> StmtKind {
        if let Some(&(_, span)) = modifiers.iter().find(|(modifier, _)| *modifier != Modifier::Final) {
            let message = format!("a local variable cannot be `{}`", self.sources.text(span));
            self.report(Diagnostic::new(Code::BadModifier, span, message));
        }
        StmtKind::Unpack { is_final: !modifiers.is_empty(), pattern, value }
    }
}
