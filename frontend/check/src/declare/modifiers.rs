//! Which modifiers each kind of declaration takes.

use oedc_syntax::ast::Modifier;
use oedc_syntax::{Code, Span};

use crate::state::Checker;
use crate::typed::Access;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Subject {
    Class,
    Interface,
    Field,
    Method,
    InterfaceMethod,
    Constructor,
    Destructor,
    TopLevelVariable,
    TopLevelFunction,
    Local,
    NestedFunction,
    Data,
    DataMethod,
    DataVariable,
    Enum,
    Alias,
}

#[derive(Clone, Copy)]
pub(crate) struct Modifiers {
    pub access: Access,
    pub is_static: bool,
    pub is_abstract: bool,
    pub is_final: bool,
    pub is_override: bool,
    pub is_multi: bool,
    pub is_mutating: bool,
    /// Whether one was reported, which leaves in doubt what the author meant.
    pub is_faulty: bool,
}

impl Subject {
    /// What to call it, and the modifiers that it takes.
    fn rule(self) -> (&'static str, &'static [Modifier]) {
        use Modifier::*;
        match self {
            Subject::Class => ("a class", &[Abstract, Final, Public]),
            Subject::Interface => ("an interface", &[Public]),
            Subject::Field => ("a field", &[Static, Final, Public, Protected, Private]),
            Subject::Method => {
                ("a method", &[Static, Abstract, Final, Override, Multi, Public, Protected, Private, ByRef])
            }
            Subject::InterfaceMethod => ("an interface's method", &[Abstract, Override, Public, ByRef]),
            Subject::Constructor => ("a constructor", &[Public, Protected, Private]),
            Subject::Destructor => ("a destructor", &[Public, Protected, Private]),
            Subject::TopLevelVariable => ("a top-level variable", &[Final]),
            Subject::TopLevelFunction => ("a top-level function", &[Multi]),
            Subject::Local => ("a local variable", &[Final]),
            Subject::NestedFunction => ("a nested function", &[]),
            Subject::Data => ("a record or union", &[Public]),
            Subject::DataMethod => {
                ("a method of a record or union", &[Static, Mutating, Public, Private, ByRef])
            }
            Subject::DataVariable => ("a field", &[Static, Final, Public, Private]),
            Subject::Enum => ("an enum", &[Public]),
            Subject::Alias => ("an alias", &[Public]),
        }
    }
}

impl Checker<'_> {
    /// What 2027 adds: `private` keeps a name within its package, and a nested type is a member like any other.
    fn later_modifiers(&self, subject: Subject) -> &'static [Modifier] {
        use Subject::*;
        match subject {
            _ if !self.is_2027() => &[],
            Class | Interface | Data | Enum | Alias if !self.environment.home.is_top_level() => {
                &[Modifier::Private, Modifier::Protected, Modifier::Static]
            }
            Class | Interface | Data | Enum | Alias => &[Modifier::Private],
            TopLevelVariable | TopLevelFunction => &[Modifier::Private, Modifier::Public],
            _ => &[],
        }
    }
}

fn clash(first: Modifier, second: Modifier, subject: Subject) -> bool {
    use Modifier::*;
    let one_way = |pair| {
        matches!(
            pair,
            (Public, Protected | Private)
                | (Protected, Private)
                | (Abstract, Final | Multi)
                | (Override, Static | Multi)
                | (Mutating, Static)
        ) || (subject != Subject::Class && matches!(pair, (Abstract, Static | Private)))
    };
    one_way((first, second)) || one_way((second, first))
}

impl Checker<'_> {
    /// Reports, and leaves out, the modifiers that make no sense.
    pub(crate) fn modifiers(&mut self, written: &[(Modifier, Span)], subject: Subject) -> Modifiers {
        let (what, allowed) = subject.rule();
        let mut kept: Vec<(Modifier, Span)> = Vec::new();
        for &(modifier, span) in written {
            let word = self.sources.text(span);
            let rival = kept.iter().find(|&&(other, _)| other == modifier || clash(other, modifier, subject));
            let message = match rival {
                _ if !allowed.contains(&modifier) && !self.later_modifiers(subject).contains(&modifier) => {
                    format!("{what} cannot be `{word}`")
                }
                Some(&(other, _)) if other == modifier => format!("`{word}` is written twice"),
                Some(&(_, other)) => {
                    format!("{what} cannot be both `{}` and `{word}`", self.sources.text(other))
                }
                None => {
                    kept.push((modifier, span));
                    continue;
                }
            };
            self.error(Code::BadModifier, span, message);
        }
        let has = |wanted| kept.iter().any(|&(modifier, _)| modifier == wanted);
        let multi = kept.iter().find(|(modifier, _)| *modifier == Modifier::Multi);
        if let Some(&(_, span)) = multi.filter(|_| subject == Subject::Method && !has(Modifier::Static)) {
            self.error(Code::BadModifier, span, "a `multi` method of a class must be `static`");
        }
        let restrictions = [(Modifier::Private, Access::Private), (Modifier::Protected, Access::Protected)];
        let is_faulty = kept.len() < written.len();
        Modifiers {
            access: restrictions
                .iter()
                .find(|(word, _)| has(*word))
                .map_or(Access::Public, |&(_, access)| access),
            is_static: has(Modifier::Static) || has(Modifier::Multi),
            is_abstract: has(Modifier::Abstract),
            is_final: has(Modifier::Final) && !is_faulty,
            is_override: has(Modifier::Override),
            is_multi: has(Modifier::Multi),
            is_mutating: has(Modifier::Mutating),
            is_faulty,
        }
    }
}
