//! The symbol tables for all that is declared outside functions.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use oedc_quads::{ClassId, InterfaceId, RefType};
use oedc_syntax::Span;
use oedc_syntax::ast::{self, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Candidates, Definition, Environment, Overloads};
use crate::typed::{EnumId, FunctionId, Owner, SignatureId, Type, VariableId};

/// A scope whose functions are all known before any call is checked.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Lookup {
    Methods(RefType),
    Constructors(ClassId),
    /// With the constructors of all classes.
    TopLevel,
    /// What a record or union declares, or with `Owner::Program` and `Owner::Prelude` the functions alone.
    DeclaredIn(Owner),
    /// What a program can use of the prelude, with the functions of the four headers.
    Prelude,
}

/// What a class hands down. Classes that add nothing share their parent's.
#[derive(Clone, Default)]
pub(crate) struct Heritage {
    /// The methods that have no body.
    pub bodyless: Rc<BTreeMap<SignatureId, FunctionId>>,
    /// The interface methods that an `abstract class` has left without one.
    pub owed: Rc<Vec<FunctionId>>,
    pub destructor: Option<FunctionId>,
}

/// What is declared outside functions.
#[derive(Default)]
pub(crate) struct Tables<'a> {
    pub types: FxHashMap<(Owner, Symbol), Definition>,
    pub system: Option<ClassId>,
    /// The names of the cases of all unions, and of the members of all enums.
    pub cases: FxHashSet<Symbol>,
    /// The class, interface, record or union that each top-level item declares.
    pub owners: FxHashMap<usize, Owner>,
    pub enums: Vec<&'a ast::Enum>,
    pub enum_members: FxHashMap<(EnumId, Symbol), usize>,
    pub variables: FxHashMap<(Owner, Symbol), VariableId>,
    /// Methods, top-level functions and the library's.
    pub functions: FxHashMap<(Owner, Symbol), Overloads>,
    pub by_signature: FxHashMap<(Owner, SignatureId), FunctionId>,
    /// Those of one class, and under `None` those of all.
    pub constructors: FxHashMap<(Option<ClassId>, Symbol), Overloads>,
    pub signatures: FxHashMap<(Symbol, SmallVec<[Type; 4]>), SignatureId>,
    pub overrides: FxHashSet<FunctionId>,
    pub multi_methods: BTreeSet<FunctionId>,
    /// The variables whose size and initialiser are still to be checked.
    pub unchecked: BTreeMap<VariableId, (ast::Declarator, Environment<'a>)>,
    /// Each body, with the number of its top-level item.
    pub bodies: Vec<(FunctionId, &'a ast::Function, u32)>,
    /// The names of the functions whose headers have been reported, and which may match nothing.
    pub faulty_functions: FxHashSet<Symbol>,
    /// The `var`s whose initialisers are being checked, and which so have no type yet.
    pub being_inferred: FxHashSet<VariableId>,
    /// What calls have looked up so far.
    pub candidates: FxHashMap<(Lookup, Symbol), Rc<Candidates>>,
    /// For each class that has or inherits a method without a body, one such method.
    pub bodyless: FxHashMap<ClassId, FunctionId>,
    /// The prototypes whose scopes have ended without a definition.
    pub undefined: Vec<FunctionId>,
    /// Where each function that had no body at the time was first called.
    pub first_calls: FxHashMap<FunctionId, Span>,
    /// How many entries the dispatch tables of all multimethods have so far.
    pub dispatch_entries: usize,
    pub heritages: FxHashMap<ClassId, Heritage>,
    /// For each signature, the interfaces that declare it.
    pub declarers: FxHashMap<SignatureId, Vec<InterfaceId>>,
    /// The pairs of interface methods that have been reported as disagreeing.
    pub clashes: FxHashSet<(FunctionId, FunctionId)>,
    /// How many classes and interfaces have had their inheritance checked.
    pub checked_classes: usize,
    pub checked_interfaces: usize,
    /// The bytes of each value, where they have been asked for.
    pub sizes: FxHashMap<Type, u64>,
    pub held_types: FxHashSet<Type>,
    pub system_is_a_type: bool,
    /// Whether an error has cut a link, so that inherited members may be missed.
    pub has_broken_hierarchy: bool,
}
