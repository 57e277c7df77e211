//! Expressions that wait to hear which type is expected of them.
//!
//! `[]`, `None` and `x => x + 1` have no type of their own, and as arguments they must be weighed against
//! several overloads. Checking one again for each would take time exponential in the nesting. So it is
//! checked once, as far as is possible without a type, and the rest is kept here until one is chosen.

use std::rc::Rc;

use cranelift_entity::PrimaryMap;
use oedc_syntax::Span;
use oedc_syntax::ast::{self, Name};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Candidates;
use crate::typed::{ExprId, GenericId, Match, Owner, Type, VariableId};

oedc_quads::ids! {
    pub(crate) SketchId;
}

#[derive(Clone, Copy)]
pub(crate) struct Draft {
    /// `None` if the checker has written it.
    pub syntax: Option<ast::ExprId>,
    /// Where it stands, if that is known without its syntax.
    pub span: Option<Span>,
    pub stage: Stage,
}

#[derive(Clone, Copy)]
pub(crate) enum Stage {
    /// As written, so perhaps an l-value.
    Done(ExprId),
    Open(SketchId),
}

#[derive(Clone)]
pub(crate) enum Sketch<'a> {
    Array(Rc<[Draft]>),
    Tuple(Rc<[Draft]>),
    /// `+` on arrays.
    Joined([Draft; 2]),
    /// `*` on an array.
    Repeated(Draft, ExprId),
    Conditional(ExprId, [Draft; 2]),
    Switch(Rc<Match<Draft>>),
    Lambda(&'a ast::Lambda),
    /// A name that is no variable: a function, a case or an enum's member. It is a call without arguments.
    Name(Rc<Call>),
    /// A call of a generic function, or of a case.
    Call(Rc<Call>),
    Settled(ExprId),
}

#[derive(Default)]
pub(crate) struct Sketches<'a> {
    pub all: PrimaryMap<SketchId, Sketch<'a>>,
    /// The type that each has when none is expected, where that has been asked.
    pub natural: FxHashMap<SketchId, Option<Type>>,
    pub leeway: FxHashMap<(SketchId, Type), Option<Leeway>>,
    /// For a lambda that may be finished after its scope has closed, the locals that it can see.
    pub variables: FxHashMap<SketchId, Vec<(ast::Symbol, VariableId)>>,
}

/// How much a value must be bent to have some type. A call takes the least that serves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Leeway {
    /// It has the type, or a subtype.
    None,
    Widening,
    /// A literal is taken for a `char*`.
    Literal,
    LiteralAndWidening,
    Any,
}

/// A call, with all that is needed to choose its function.
#[derive(Clone)]
pub(crate) struct Call {
    pub name: Name,
    /// Its `.`, or its name.
    pub at: Span,
    pub qualifier: Option<Qualifier>,
    pub is_super: bool,
    pub tiers: SmallVec<[Tier; 2]>,
    pub type_arguments: Vec<Type>,
    pub arguments: SmallVec<[Draft; 4]>,
    pub placement: Placement,
}

/// How a call's arguments find their parameters.
#[derive(Clone)]
pub(crate) enum Placement {
    /// In order, but for the last few, which have these labels.
    ByLabels(Vec<Name>),
    /// In order, whatever labels the parameters ask for. A function that is a value is called so.
    InOrder,
    /// Each of two is for the other's parameter, as `a > b` is `b < a`.
    Swapped,
}

/// What stands before a dot.
#[derive(Clone, Copy)]
pub(crate) enum Qualifier {
    Type(Type),
    /// A generic type whose arguments are left to be inferred.
    Generic(GenericId),
    Package(Owner),
    Value(ExprId, Span),
}

/// The functions of one scope.
#[derive(Clone)]
pub(crate) struct Tier {
    pub functions: Rc<Candidates>,
    pub round: Round,
    /// Whether the call has an object to run an instance method, or a chained constructor, on.
    pub has_object: bool,
    /// Whether what stands before the dot is the first argument.
    pub takes_receiver: bool,
}

/// A round is tried only if nothing in an earlier one applies, with any leeway.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Round {
    ExpectedCase,
    Own,
    DotCall,
    /// The packages that declare a generic's type arguments.
    Associated,
    Prelude,
    /// What a type has for the whole program, even if it is private.
    Registry,
}

impl From<ExprId> for Draft {
    fn from(expr: ExprId) -> Draft {
        Draft { syntax: None, span: None, stage: Stage::Done(expr) }
    }
}

impl Leeway {
    pub(crate) const ALL: [Leeway; 5] =
        [Leeway::None, Leeway::Widening, Leeway::Literal, Leeway::LiteralAndWidening, Leeway::Any];

    /// What two values need together.
    pub(crate) fn and(self, other: Leeway) -> Leeway {
        match (self.min(other), self.max(other)) {
            (Leeway::Widening, Leeway::Literal) => Leeway::LiteralAndWidening,
            (_, greater) => greater,
        }
    }
}

impl Call {
    /// Of a function that no object or type stands before, with no labels.
    pub(crate) fn plain(name: Name, tiers: SmallVec<[Tier; 2]>, arguments: SmallVec<[Draft; 4]>) -> Call {
        let (type_arguments, placement) = (Vec::new(), Placement::InOrder);
        Call {
            name,
            at: name.span,
            qualifier: None,
            is_super: false,
            tiers,
            type_arguments,
            arguments,
            placement,
        }
    }

    pub(crate) fn labels(&self) -> &[Name] {
        if let Placement::ByLabels(labels) = &self.placement { labels } else { &[] }
    }

    pub(crate) fn receiver_span(&self) -> Span {
        if let Some(Qualifier::Value(_, span)) = self.qualifier { span } else { self.name.span }
    }

    pub(crate) fn arguments_for(&self, takes_receiver: bool) -> SmallVec<[Draft; 4]> {
        let receiver = match self.qualifier {
            Some(Qualifier::Value(object, span)) if takes_receiver => {
                Some(Draft { span: Some(span), ..object.into() })
            }
            _ => None,
        };
        receiver.into_iter().chain(self.arguments.iter().copied()).collect()
    }
}

impl Match<Draft> {
    pub(crate) fn bodies(&self) -> Vec<Draft> {
        self.arms.iter().map(|arm| arm.body).collect()
    }
}
