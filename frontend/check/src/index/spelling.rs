//! Types and headers in their author's own words, with aliases and type parameters left as they are.

use oedc_syntax::ast::{Ast, Class, CompoundType, Function, Modifier, Name, Parameter, TypeBase, TypeName};
use oedc_syntax::{Sources, Span, with_stack};

#[derive(Clone, Copy)]
pub(super) struct Speller<'a> {
    pub ast: &'a Ast,
    pub sources: &'a Sources,
}

fn list(parts: impl Iterator<Item = String>) -> String {
    parts.collect::<Vec<_>>().join(", ")
}

impl<'a> Speller<'a> {
    pub(super) fn name(self, name: Name) -> &'a str {
        self.sources.text(name.span)
    }

    /// Such as `Pair<A, B>`.
    pub(super) fn generic(self, name: Name, parameters: &[Name]) -> String {
        match parameters {
            [] => self.name(name).into(),
            _ => format!("{}<{}>", self.name(name), list(parameters.iter().map(|&it| self.name(it).into()))),
        }
    }

    pub(super) fn ty(self, ty: TypeName) -> String {
        let base = match ty.base {
            TypeBase::Compound(id) => with_stack(|| self.compound(&self.ast.types[id])),
            _ => self.sources.text(ty.span).into(),
        };
        base + &"*".repeat(ty.depth.into())
    }

    fn passed(self, by_ref: bool, ty: TypeName) -> String {
        format!("{}{}", if by_ref { "byref " } else { "" }, self.ty(ty))
    }

    fn compound(self, ty: &CompoundType) -> String {
        match ty {
            CompoundType::Array(element) => self.ty(*element) + "[]",
            CompoundType::Tuple(parts) => {
                let part = |&(ty, name): &(TypeName, Option<Name>)| match name {
                    Some(name) => format!("{} {}", self.ty(ty), self.name(name)),
                    None => self.ty(ty),
                };
                format!("#({})", list(parts.iter().map(part)))
            }
            CompoundType::Function(parameters, result) => {
                let parameters = list(parameters.iter().map(|&(by_ref, ty)| self.passed(by_ref, ty)));
                format!("fn({parameters}) -> {}", self.ty(*result))
            }
            CompoundType::Applied(name, arguments) => {
                format!("{}<{}>", self.name(*name), list(arguments.iter().map(|&it| self.ty(it))))
            }
            CompoundType::Member(outer, name, arguments) if arguments.is_empty() => {
                format!("{}.{}", self.ty(*outer), self.name(*name))
            }
            CompoundType::Member(outer, name, arguments) => {
                let arguments = list(arguments.iter().map(|&it| self.ty(it)));
                format!("{}.{}<{arguments}>", self.ty(*outer), self.name(*name))
            }
            _ => unreachable!("the parser makes no other type"),
        }
    }

    /// With their parentheses and defaults.
    pub(super) fn parameters(self, parameters: &[Parameter]) -> String {
        format!("({})", list(parameters.iter().map(|parameter| self.parameter(parameter))))
    }

    pub(super) fn parameter(self, parameter: &Parameter) -> String {
        let label = parameter.label.map_or(String::new(), |label| format!("{}: ", self.name(label)));
        let declared =
            format!("{label}{} {}", self.passed(parameter.by_ref, parameter.ty), self.name(parameter.name));
        let file = |offset| self.sources.file_at(offset);
        match parameter.default.map(|default| self.ast.exprs[default].span) {
            Some(span) if span.start < span.end && file(span.start) == file(span.end) => {
                format!("{declared} = {}", self.sources.text(span))
            }
            _ => declared,
        }
    }

    /// What follows a class's name, such as ` extends A, B implements I`.
    pub(super) fn parents(self, class: &Class) -> String {
        let clause = |(keyword, names): (&str, &Vec<Name>)| match names[..] {
            [] => String::new(),
            _ => format!(" {keyword} {}", list(names.iter().map(|&name| self.ty(class.parent_type(name))))),
        };
        [("extends", &class.extends), ("implements", &class.implements)].map(clause).concat()
    }

    /// `prefix` names the type that the function is a member of.
    pub(super) fn header(self, function: &Function, prefix: &str) -> String {
        let is_shown =
            |&&(modifier, _): &&(Modifier, Span)| matches!(modifier, Modifier::Mutating | Modifier::ByRef);
        let words = function.modifiers.iter().filter(is_shown).map(|&(_, span)| span);
        let words = function.external.iter().map(|external| external.span).chain(words);
        let mut name = self.generic(function.name, &function.type_parameters);
        if function.operator.is_some() && !function.type_parameters.is_empty() {
            name.insert(self.name(function.name).len(), ' ');
        }
        format!(
            "{}{} {prefix}{}{}",
            words.map(|span| format!("{} ", self.sources.text(span))).collect::<String>(),
            self.ty(function.result),
            name,
            self.parameters(&function.parameters)
        )
    }
}
