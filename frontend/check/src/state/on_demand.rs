//! What is declared, copied or checked only when it is needed: aliases, generics, the prelude, and the
//! functions that the checker writes.

use std::collections::BTreeMap;
use std::rc::Rc;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use oedc_syntax::Span;
use oedc_syntax::ast;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Environment, Use};
use crate::typed::{FunctionId, GenericId, Owner, SignatureId, Type, VariableId};

oedc_quads::ids! {
    pub(crate) AliasId;
}

/// What the name of a type stands for.
#[derive(Clone, Copy)]
pub(crate) enum Definition {
    Type(Type),
    Generic(GenericId),
    Alias(AliasId),
}

/// A generic type, or a type that is declared in one and so has a copy for each of that one's.
#[derive(Clone)]
pub(crate) struct Generic<'a> {
    pub syntax: TypeSyntax<'a>,
    pub environment: Environment<'a>,
    /// Those of the generics around it, and then its own.
    pub parameters: Rc<[ast::Name]>,
}

impl Generic<'_> {
    /// How many of its parameters are those of the generics around it.
    pub(crate) fn inherited(&self) -> usize {
        self.parameters.len() - self.syntax.type_parameters().len()
    }
}

pub(crate) enum Alias<'a> {
    Unresolved(&'a ast::Alias, Environment<'a>),
    /// Meeting it in this state means that it contains itself.
    Resolving,
    Resolved(Type),
}

#[derive(Clone, Copy)]
pub(crate) enum TypeSyntax<'a> {
    Class(&'a ast::Class),
    Data(&'a ast::Data),
}

/// A generic function, from which copies are made.
#[derive(Clone)]
pub(crate) enum Template<'a> {
    Function(&'a ast::Function, Environment<'a>),
    /// A constructor or case of a generic type, known in each copy by the place of its name.
    Constructor(GenericId),
}

/// A function that the checker writes for a type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Derived {
    Text,
    Equality,
    Order,
    Hash,
}

pub(crate) enum Work<'a> {
    Body(FunctionId, &'a ast::Function, Environment<'a>),
    Derive(FunctionId, Derived, Type, Rc<Use>),
}

#[derive(Default)]
pub(crate) struct OnDemand<'a> {
    pub aliases: PrimaryMap<AliasId, Alias<'a>>,
    pub generics: PrimaryMap<GenericId, Generic<'a>>,
    pub type_copies: FxHashMap<(GenericId, Vec<Type>), Type>,
    /// The parameters of each generic type, as open types.
    pub open_arguments: FxHashMap<GenericId, Vec<Type>>,
    /// The generic that each copy of a type was made from.
    pub origins: FxHashMap<Owner, GenericId>,
    /// The types that have their numbers, but whose members have not been declared.
    pub incomplete: Vec<(TypeSyntax<'a>, Environment<'a>)>,
    /// Whether the members of a new type can be declared now.
    pub may_complete: bool,
    /// The copies of classes and interfaces whose parents are being looked up.
    pub unparented: FxHashSet<Type>,
    pub templates: FxHashMap<FunctionId, Template<'a>>,
    pub function_copies: FxHashMap<(FunctionId, Vec<Type>), FunctionId>,
    pub has_passed_limit: bool,
    /// The bodies that nothing has used yet.
    pub unused: BTreeMap<FunctionId, (&'a ast::Function, Environment<'a>)>,
    /// For each signature, the types through which it is called virtually, with such a call.
    pub virtual_calls: FxHashMap<SignatureId, FxHashMap<Owner, Rc<Use>>>,
    pub work: Vec<Work<'a>>,
    pub derived: FxHashMap<(Derived, Type), FunctionId>,
    /// The texts of `Any` and of references, which depend on the whole program.
    pub open_texts: Vec<(FunctionId, Type, Rc<Use>)>,
    /// How many of those, of held types and of classes there were when they were last written.
    pub open_texts_written_for: [usize; 3],
    /// The parameters whose defaults are still to be checked.
    pub defaults: BTreeMap<VariableId, (ast::ExprId, Environment<'a>)>,
    pub is_loaded: SecondaryMap<ast::Symbol, bool>,
    pub loaded_declarations: FxHashSet<usize>,
    /// Where each tuple type was first made.
    pub tuples: FxHashMap<Type, Span>,
    /// Each call of a nested function from within a lambda.
    pub calls_in_lambdas: Vec<(FunctionId, Span)>,
    /// The uses that an error has been blamed on.
    pub blamed: FxHashSet<Span>,
}

impl<'a> TypeSyntax<'a> {
    pub(crate) fn name(self) -> ast::Name {
        match self {
            TypeSyntax::Class(class) => class.name,
            TypeSyntax::Data(data) => data.name,
        }
    }

    pub(crate) fn type_parameters(self) -> &'a [ast::Name] {
        match self {
            TypeSyntax::Class(class) => &class.type_parameters,
            TypeSyntax::Data(data) => &data.type_parameters,
        }
    }

    pub(crate) fn types(self) -> &'a [ast::Item] {
        match self {
            TypeSyntax::Class(class) => &class.types,
            TypeSyntax::Data(data) => &data.types,
        }
    }
}
