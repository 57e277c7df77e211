//! The grammar's longer actions: those that build types, declarations of types, literals and patterns.

use super::builder::{Builder, Members};
use crate::ast::{
    Applied, Case, Class, CompoundType, Data, ExprId, ExprKind, Modifier, Name, StmtKind, TypeBase, TypeName,
};
use crate::lex::literal;
use crate::{Code, Diagnostic, Feature, Span, limits};

/// A declared name with its type parameters.
type Heading = (Name, Vec<Name>);
/// What follows `extends` or `implements`.
type Parents = Option<Vec<(Name, Option<Vec<TypeName>>)>>;

impl Builder<'_> {
    pub(crate) fn class(
        &mut self,
        is_interface: bool,
        (name, type_parameters): Heading,
        parents: [Parents; 2],
        Members { declarations: members, aliases }: Members,
        start: u32,
        end: u32,
    ) -> Box<Class> {
        self.uses(Feature::Class, start);
        let mut parent_arguments = Vec::new();
        let mut bare = |(name, arguments): (Name, Option<_>)| {
            parent_arguments.extend(arguments.map(|arguments| (name, arguments)));
            name
        };
        let [extends, implements] = parents.map(|list| list.into_iter().flatten().map(&mut bare).collect());
        let (modifiers, span) = (Vec::new(), self.span(start, end));
        Box::new(Class {
            modifiers,
            is_interface,
            name,
            extends,
            implements,
            members,
            span,
            type_parameters,
            parent_arguments,
            aliases,
        })
    }

    pub(crate) fn data(
        &mut self,
        feature: Feature,
        (name, type_parameters): Heading,
        cases: Vec<Case>,
        Members { declarations: members, aliases }: Members,
        start: u32,
        end: u32,
    ) -> Box<Data> {
        self.uses(feature, start);
        let (is_union, span) = (feature == Feature::Union, self.span(start, end));
        Box::new(Data {
            modifiers: Vec::new(),
            is_union,
            name,
            type_parameters,
            cases,
            members,
            aliases,
            span,
        })
    }

    pub(crate) fn compound(&mut self, ty: CompoundType, span: Span) -> TypeName {
        let (feature, parts): (_, Vec<TypeName>) = match &ty {
            CompoundType::Array(element) => (Feature::GrowingArray, vec![*element]),
            CompoundType::Tuple(parts) => (Feature::Tuple, parts.iter().map(|part| part.0).collect()),
            CompoundType::Function(parameters, result) => (
                Feature::FunctionValue,
                parameters.iter().map(|parameter| parameter.1).chain([*result]).collect(),
            ),
            CompoundType::Applied(_, arguments) => (Feature::Generic, arguments.clone()),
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
