//! The typed tree. Every name is resolved, every overload chosen and every conversion written out.

mod code;
mod subtyping;
mod types;

use std::ops::RangeInclusive;

use cranelift_entity::PrimaryMap;
use oedc_quads::{ClassId, Const, InterfaceId, Library, StringId, Target};
use oedc_syntax::Span;
use oedc_syntax::ast::{Name, Symbols};

pub use self::code::{Binding, Expr, ExprKind, Loop, Stmt, StmtKind, Switch};
pub use self::types::{Base, Type};

oedc_quads::ids! {
    pub EnumId;
    pub VariableId;
    pub FunctionId;
    /// A name with parameter types.
    pub SignatureId;
    pub MultimethodId;
    /// An expression's operands have lower numbers than it has.
    pub ExprId;
}

#[derive(Debug)]
#[non_exhaustive]
pub struct Program {
    pub target: Target,
    pub symbols: Symbols,
    pub classes: PrimaryMap<ClassId, Class>,
    pub interfaces: PrimaryMap<InterfaceId, Interface>,
    pub enums: PrimaryMap<EnumId, Enum>,
    /// Those outside functions come first, in source order.
    pub variables: PrimaryMap<VariableId, Variable>,
    /// The library's, then the others outside functions in source order, then nested ones.
    pub functions: PrimaryMap<FunctionId, Function>,
    pub multimethods: PrimaryMap<MultimethodId, Multimethod>,
    pub exprs: PrimaryMap<ExprId, Expr>,
    pub strings: PrimaryMap<StringId, Vec<u8>>,
    pub main: FunctionId,
}

#[derive(Debug)]
#[non_exhaustive]
pub struct Class {
    pub name: Name,
    pub parent: Option<ClassId>,
    /// Classes are numbered in preorder, so those up to this one are its descendants.
    pub last_descendant: ClassId,
    /// The interfaces that it implements, directly or not, and its parent does not. Sorted.
    pub interfaces: Vec<InterfaceId>,
    /// Its own, static ones too.
    pub variables: Vec<VariableId>,
    pub functions: Vec<FunctionId>,
    pub destructor: Option<FunctionId>,
    /// The interface methods for which this abstract class has no method.
    pub open_methods: Vec<FunctionId>,
    pub is_abstract: bool,
    pub(crate) is_final: bool,
}

#[derive(Debug)]
#[non_exhaustive]
pub struct Interface {
    pub name: Name,
    pub extends: Vec<InterfaceId>,
    /// All that it extends, directly or not. Sorted.
    pub(crate) ancestors: Vec<InterfaceId>,
    pub methods: Vec<FunctionId>,
    /// The classes that list it in [`Class::interfaces`], in order.
    pub implementors: Vec<ClassId>,
}

#[derive(Debug)]
#[non_exhaustive]
pub struct Enum {
    pub name: Name,
    pub members: Vec<(Name, i64)>,
}

/// What something is declared in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Owner {
    Program,
    Library,
    Class(ClassId),
    Interface(InterfaceId),
    Function(FunctionId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Access {
    Private,
    Protected,
    Public,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VariableKind {
    /// A static field or a top-level variable.
    Static,
    Field,
    Local,
    Parameter,
    ByRef,
}

#[derive(Debug)]
#[non_exhaustive]
pub struct Variable {
    pub name: Name,
    pub kind: VariableKind,
    pub owner: Owner,
    /// Of an element, if it is an array.
    pub ty: Type,
    pub length: Option<u32>,
    pub initialiser: Option<ExprId>,
    /// Where a local's scope ends.
    pub scope_end: u32,
    /// Whether a local can change other than by an assignment in its own function: its address is
    /// taken, or a nested function assigns to it.
    pub is_aliased: bool,
    /// Whether a local may be read before its declaration has given it a value: by its own
    /// initialiser, or by a nested function that a prototype makes callable early.
    pub may_be_read_early: bool,
    pub(crate) is_read: bool,
    pub(crate) is_inferred_from_literal: bool,
    pub(crate) is_final: bool,
    pub(crate) access: Access,
    /// The value of a `final` with a constant initialiser.
    pub(crate) constant: Option<Const>,
    /// The number of the top-level item that declares it.
    pub(crate) item: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FunctionKind {
    /// A static method, or a top-level or nested function.
    Static,
    Method,
    Constructor,
    Destructor,
    Library(Library),
}

#[derive(Debug)]
#[non_exhaustive]
pub struct Function {
    pub name: Name,
    pub kind: FunctionKind,
    pub owner: Owner,
    pub signature: SignatureId,
    pub parameters: Vec<VariableId>,
    pub result: Type,
    pub body: Option<Stmt>,
    /// The whole declaration.
    pub span: Span,
    /// The variables of enclosing functions that it names itself, with repeats.
    pub captures: Vec<VariableId>,
    /// The nested functions that it calls, with repeats.
    pub nested_callees: Vec<FunctionId>,
    pub multimethod: Option<MultimethodId>,
    pub(crate) is_defined: bool,
    pub(crate) is_final: bool,
    pub(crate) access: Access,
    /// The number of the top-level item that first declares it.
    pub(crate) item: u32,
}

/// A generic function, as an automaton that reads the class of each dispatched argument in turn.
#[derive(Debug)]
#[non_exhaustive]
pub struct Multimethod {
    pub methods: Vec<FunctionId>,
    /// It starts in state 0, and its last step gives an index into `methods`.
    pub steps: Vec<DispatchStep>,
}

#[derive(Debug)]
#[non_exhaustive]
pub struct DispatchStep {
    pub parameter: usize,
    /// For each state, the runs of classes that lead to one next state: each run's first class, with that state.
    pub runs: Vec<Vec<(ClassId, u32)>>,
    /// For each class, the group of those that behave alike in this position. This and `next` are the runs
    /// as a table, and are empty where that would be huge and sparse.
    pub groups: Vec<u32>,
    /// The next state, by state and then by group.
    pub next: Vec<Vec<u32>>,
}

impl DispatchStep {
    /// The runs of a state that hold any of these classes.
    pub fn runs_within(&self, state: u32, classes: RangeInclusive<ClassId>) -> &[(ClassId, u32)] {
        let runs = &self.runs[state as usize];
        let run_of = |class: ClassId| runs.partition_point(|&(first, _)| first <= class).saturating_sub(1);
        runs.get(run_of(*classes.start())..=run_of(*classes.end())).unwrap_or_default()
    }
}

impl Function {
    /// Whether calls to it dispatch on the receiver's class.
    pub fn is_virtual(&self) -> bool {
        self.kind == FunctionKind::Method && self.access != Access::Private
    }
}

impl Program {
    pub fn name(&self, name: Name) -> &str {
        &self.symbols[name.symbol]
    }
}
