//! The symbol tables for all that is declared outside functions.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use oedc_quads::{ClassId, InterfaceId, RefType};
use oedc_syntax::Span;
use oedc_syntax::ast::{self, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Call, Candidates, Definition, Environment, Overloads};
use crate::typed::{Access, EnumId, ExprId, FunctionId, Owner, SignatureId, Type, VariableId};

/// A scope whose functions are all known before any call is checked.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Lookup {
    Methods(RefType),
    Constructors(ClassId),
    /// A package's functions, with the constructors of its types. For a type, the constructors of those in it.
    Bare(Owner),
    /// The same, as other packages see it.
    Exported(Owner),
    /// What the imports of a package bring it without a prefix.
    Imported(Owner),
    /// What a record, a union or an enum declares, or a package's functions alone.
    DeclaredIn(Owner),
    /// The functions of an operator that come to a package from elsewhere.
    Operators(Owner),
    /// The `==`, `<` or `hash` of every type that has its own.
    Registered,
    /// What a program can use of the prelude, with the functions of the four headers.
    Prelude,
}

/// A name, parameter types, and the required labels with their positions.
type SignatureKey = (Symbol, SmallVec<[Type; 4]>, Vec<(usize, Symbol)>);

/// What a class hands down. Classes that add nothing share their parent's.
#[derive(Clone, Default)]
pub(crate) struct Heritage {
    /// The methods that have no body.
    pub bodyless: Rc<BTreeMap<SignatureId, FunctionId>>,
    /// The interface methods that an `abstract class` has left without one.
    pub owed: Rc<Vec<FunctionId>>,
    pub destructor: Option<FunctionId>,
}

/// A type's name, where it is declared.
#[derive(Clone, Copy)]
pub(crate) struct Declared<'a> {
    pub definition: Definition,
    pub access: Access,
    /// `None` for what is predefined.
    pub item: Option<&'a ast::Item>,
    /// Where that item stands.
    pub package: Owner,
}

/// What is needed to change an element that has been checked as a read.
#[derive(Clone)]
pub(crate) struct Subscript {
    pub whole: ExprId,
    /// Of the `byref` form, if one applies.
    pub changer: Option<Rc<Call>>,
}

/// What a package imports.
#[derive(Default)]
pub(crate) struct Imports {
    /// Those whose names it can use bare.
    pub open: Vec<Owner>,
    /// Those too that it imports under another name.
    pub all: Vec<Owner>,
    /// What each name before a dot stands for, with the places of the `import`s.
    pub prefixes: FxHashMap<Symbol, SmallVec<[(Owner, Span); 1]>>,
}

/// What is known of the classes that have several parents.
#[derive(Default)]
pub(crate) struct Joins {
    pub classes: Vec<ClassId>,
    /// The classes that name each class after `extends`.
    pub children: FxHashMap<ClassId, Vec<ClassId>>,
    /// The expressions that stand for a plain `super` in such classes.
    pub supers: FxHashSet<ExprId>,
    /// How many ancestors and methods they have inherited so far.
    pub parts: usize,
}

/// What is declared outside functions.
#[derive(Default)]
pub(crate) struct Tables<'a> {
    pub imports: FxHashMap<Owner, Imports>,
    pub types: FxHashMap<(Owner, Symbol), Declared<'a>>,
    /// Whether some type is declared in another, so that a name must be sought there too.
    pub has_inner_types: bool,
    /// The package or the type that each type is declared in.
    pub outers: FxHashMap<Owner, Owner>,
    /// The extensions of each plain or generic type, with their packages.
    pub extensions: FxHashMap<Owner, Vec<(&'a ast::Class, Owner)>>,
    /// The type that each extension adds to, by the number of its item.
    pub extended: FxHashMap<u32, Owner>,
    pub system: Option<ClassId>,
    /// The names of the cases of all unions, and of the members of all enums.
    pub cases: FxHashSet<Symbol>,
    pub enums: Vec<(&'a ast::Enum, Environment<'a>)>,
    pub enum_members: FxHashMap<(EnumId, Symbol), usize>,
    pub variables: FxHashMap<(Owner, Symbol), VariableId>,
    /// Methods, top-level functions and the library's.
    pub functions: FxHashMap<(Owner, Symbol), Overloads>,
    pub by_signature: FxHashMap<(Owner, SignatureId), FunctionId>,
    pub constructors: FxHashMap<(ClassId, Symbol), Overloads>,
    /// The constructors and cases that need no type before them, by the package or type in which that holds.
    pub bare_constructors: FxHashMap<(Owner, Symbol), Overloads>,
    pub signatures: FxHashMap<SignatureKey, SignatureId>,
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
    pub joins: Joins,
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
    /// The names of the operators that have functions.
    pub operators: FxHashSet<Symbol>,
    /// The `==`, `<` and `hash` of each type. A generic one may have them for some of its copies only.
    pub registry: FxHashMap<(Symbol, Owner), Overloads>,
    /// The calls that read an element through an `operator []`.
    pub subscripts: FxHashMap<ExprId, Subscript>,
    pub system_is_a_type: bool,
    /// Whether an error has cut a link, so that inherited members may be missed.
    pub has_broken_hierarchy: bool,
}
