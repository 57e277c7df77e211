//! A whole program: its functions, classes and data.

use cranelift_entity::PrimaryMap;

use crate::{Const, Member, Op, Operand, Place, Quad, Storage, Struct, Target, Type};

crate::ids! {
    /// Classes are numbered in preorder, each under its first parent. So a class's *subtree* follows it without a gap.
    pub ClassId;
    pub InterfaceId;
    pub SelectorId;
    pub FuncId;
    pub ExternId;
    pub FieldId;
    pub StaticId;
    pub StringId;
    pub TextId;
    pub StructId;
    pub MemberId;
    pub TableId;
    pub FileId;
    pub LocalId;
    pub Label;
}

/// A place in the source. Lines and columns count from 1, and columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Pos {
    pub file: FileId,
    pub line: u32,
    pub column: u32,
}

#[derive(Clone, Debug)]
pub struct Program {
    pub target: Target,
    /// The source files' paths, as run-time errors spell them.
    pub files: PrimaryMap<FileId, String>,
    pub classes: PrimaryMap<ClassId, Class>,
    pub interfaces: PrimaryMap<InterfaceId, Interface>,
    pub selectors: PrimaryMap<SelectorId, Selector>,
    pub fields: PrimaryMap<FieldId, Field>,
    pub structs: PrimaryMap<StructId, Struct>,
    pub members: PrimaryMap<MemberId, Member>,
    /// Static fields and top-level variables. Each starts as zero.
    pub statics: PrimaryMap<StaticId, Static>,
    /// String literals, without their final `\0`. Each has writable storage of its own.
    pub strings: PrimaryMap<StringId, Vec<u8>>,
    /// The bytes of each [`Const::Text`], without their final `\0`.
    pub texts: PrimaryMap<TextId, Vec<u8>>,
    /// How a text is laid out: a header, and a tail of `char`s.
    pub text_block: Option<StructId>,
    /// The places that a [`Failure`](crate::Failure) can name by number.
    pub sites: Vec<Pos>,
    /// Constant tables of `int`s, read by [`Op::Lookup`](crate::Op::Lookup).
    pub tables: PrimaryMap<TableId, Vec<i64>>,
    pub functions: PrimaryMap<FuncId, Function>,
    /// The C functions that it declares. Only native code can have any.
    pub externs: PrimaryMap<ExternId, Extern>,
    /// Present if it can start a thread or make a lock. A program for DOS cannot.
    pub threads: Option<Threads>,
    /// Takes and returns nothing: `main`, or a function that runs the static initialisers first.
    pub entry: FuncId,
    /// Whether the optimiser has run. A back end then does its own best too.
    pub optimised: bool,
}

#[derive(Clone, Debug)]
pub struct Class {
    pub name: String,
    /// The first, if it has several.
    pub parent: Option<ClassId>,
    pub later_parents: Vec<ClassId>,
    /// The last class of its subtree, which may be the class itself.
    pub last_descendant: ClassId,
    /// The ancestors that it has and its first parent does not, each after its own.
    pub gained: Vec<ClassId>,
    /// The classes that have gained it, in order. Their subtrees hold its other descendants.
    pub heirs: Vec<ClassId>,
    /// The interfaces that it implements, directly or not, and its first parent does not. Sorted.
    pub interfaces: Vec<InterfaceId>,
    /// The fields that it declares, in source order.
    pub fields: Vec<FieldId>,
    /// The virtual methods that it introduces, overrides or takes from a later parent, sorted by selector.
    /// One has no function when it is abstract or can never be called.
    pub methods: Vec<(SelectorId, Option<FuncId>)>,
    /// Takes `this` alone, and does not free it. It is never inherited; `None` does nothing.
    pub destructor: Option<FuncId>,
    /// False when no object has exactly this class.
    pub instantiated: bool,
}

#[derive(Clone, Debug)]
pub struct Interface {
    pub name: String,
    /// The interfaces that it names after `extends`.
    pub extends: Vec<InterfaceId>,
    /// The methods that it declares itself.
    pub methods: Vec<SelectorId>,
    /// The classes that list it in [`Class::interfaces`], in order.
    pub implementors: Vec<ClassId>,
}

/// The name and signature of a virtual method, shared by every class and interface that has it.
#[derive(Clone, Debug)]
pub struct Selector {
    pub name: String,
    /// Without the receiver.
    pub parameters: Vec<Parameter>,
    pub result: Option<Type>,
    pub more_results: Vec<Type>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Parameter {
    /// The type of what is passed: a pointer, when `by_ref` is set.
    pub ty: Type,
    pub by_ref: bool,
}

/// The memory that threads treat in special ways.
#[derive(Clone, Debug)]
pub struct Threads {
    /// The count of a value's block. Any thread may read it, or [add to it](crate::Library::AddToCount), at any time.
    pub count: MemberId,
    /// The static variables of which each thread has its own.
    pub own_statics: Vec<StaticId>,
    /// Whether each access will be checked for a data race, so that even a needless load would show.
    pub are_watched: bool,
}

/// A function of a C library. An `int` that it takes or gives, or takes `byref`, is converted to or from C's.
#[derive(Clone, Debug)]
pub struct Extern {
    pub name: String,
    /// Empty for the C and maths libraries.
    pub library: String,
    pub parameters: Vec<Parameter>,
    pub result: Option<Type>,
}

#[derive(Clone, Debug)]
pub struct Field {
    pub name: String,
    pub class: ClassId,
    pub storage: Storage,
}

#[derive(Clone, Debug)]
pub struct Static {
    pub name: String,
    pub class: Option<ClassId>,
    pub storage: Storage,
}

/// Every kind but `Static` takes `this` as its first parameter; they differ in nothing else that
/// a back end must heed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FunctionKind {
    Static,
    Method,
    /// Its caller has allocated `this`.
    Constructor,
    Destructor,
}

/// To retain a block and then release it does nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Counting {
    Retain,
    Release,
}

#[derive(Clone, Debug)]
pub struct Function {
    /// Not unique. The names that the compiler makes up contain `@`.
    pub name: String,
    pub class: Option<ClassId>,
    pub kind: FunctionKind,
    /// It is a slow path, such as the copying of a shared array: a call is best kept out of the way.
    pub is_rare: bool,
    /// What it does to the count of the one block that it takes, if that is all that it is for.
    pub counting: Option<Counting>,
    pub parameters: Vec<LocalId>,
    /// `$$`: the local whose value the caller receives.
    pub result: Option<LocalId>,
    /// `$$1`, `$$2` and so on: the results after the first.
    pub more_results: Vec<LocalId>,
    /// No local is read before a quad has assigned or cleared it, so frames need no zeroing. When
    /// only one quad writes a local, that quad stands before every use, and dominates it. A struct
    /// may instead be written member by member.
    pub locals: PrimaryMap<LocalId, Local>,
    /// Each label, with its name if the source gave it one.
    pub labels: PrimaryMap<Label, Option<String>>,
    /// Running past the last quad returns.
    pub quads: Vec<Quad>,
    /// The function's name and its closing brace.
    pub start: Pos,
    pub end: Pos,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LocalKind {
    This,
    Parameter,
    /// A `byref` parameter: a pointer, through which the quads reach the argument.
    ByRef,
    Variable,
    /// It is never an array, and its address is never taken unless it is a struct.
    Temporary,
    Result,
}

#[derive(Clone, Debug)]
pub struct Local {
    /// Empty for a temporary. Variables of different blocks may share a name.
    pub name: String,
    pub kind: LocalKind,
    pub storage: Storage,
    /// For a debugger: from a variable's declaration to the end of its block.
    pub scope: Option<(Pos, Pos)>,
}

impl Selector {
    pub fn results(&self) -> impl Iterator<Item = Type> + Clone {
        self.result.iter().chain(&self.more_results).copied()
    }
}

impl Function {
    pub fn has_receiver(&self) -> bool {
        self.kind != FunctionKind::Static
    }

    pub fn local_type(&self, local: LocalId) -> Type {
        self.locals[local].storage.ty
    }

    pub fn result_type(&self) -> Option<Type> {
        self.result.map(|result| self.local_type(result))
    }

    pub fn results(&self) -> impl Iterator<Item = LocalId> + Clone {
        self.result.iter().chain(&self.more_results).copied()
    }

    pub fn new_temporary(&mut self, ty: Type) -> LocalId {
        let storage = Storage::scalar(ty);
        self.locals.push(Local { name: String::new(), kind: LocalKind::Temporary, storage, scope: None })
    }
}

impl Program {
    /// A program with nothing in it. Its entry is the first function that it gets.
    pub fn new(target: Target) -> Program {
        Program {
            target,
            files: PrimaryMap::new(),
            classes: PrimaryMap::new(),
            interfaces: PrimaryMap::new(),
            selectors: PrimaryMap::new(),
            fields: PrimaryMap::new(),
            structs: PrimaryMap::new(),
            members: PrimaryMap::new(),
            statics: PrimaryMap::new(),
            strings: PrimaryMap::new(),
            texts: PrimaryMap::new(),
            text_block: None,
            sites: Vec::new(),
            tables: PrimaryMap::new(),
            functions: PrimaryMap::new(),
            externs: PrimaryMap::new(),
            threads: None,
            entry: FuncId::from_u32(0),
            optimised: false,
        }
    }

    /// The operations of all its functions.
    pub fn ops(&self) -> impl Iterator<Item = &Op> {
        self.functions.values().flat_map(|function| &function.quads).map(|quad| &quad.op)
    }

    pub fn storage_of(&self, function: &Function, place: Place) -> Storage {
        match place {
            Place::Local(local) => function.locals[local].storage,
            Place::Static(variable) => self.statics[variable].storage,
            Place::Field(_, field) => self.fields[field].storage,
            Place::Member(_, member) => self.member_storage(member),
            Place::Deref(pointer) => Storage::scalar(function.local_type(pointer).pointee()),
        }
    }

    pub fn type_of(&self, function: &Function, operand: Operand) -> Type {
        match operand {
            Operand::Const(constant) => Const::ty(constant),
            Operand::Read(place) => self.storage_of(function, place).ty,
            Operand::Address(place) => self.storage_of(function, place).ty.pointer(),
        }
    }

    /// `Class.method`, or the bare name of a function that is in no class.
    pub fn qualified_name(&self, function: FuncId) -> String {
        let function = &self.functions[function];
        match function.class {
            Some(class) => format!("{}.{}", self.classes[class].name, function.name),
            None => function.name.clone(),
        }
    }

    /// The place that an `int` stands for in a [`Failure`](crate::Failure).
    pub fn site(&self, number: i64) -> Option<Pos> {
        let unsigned = number as u64 & u64::MAX >> (64 - self.target.int_bits.count());
        self.sites.get(unsigned as usize).copied()
    }

    /// Whether a file is part of the library that is written in Ooedsger.
    pub fn is_library(&self, file: FileId) -> bool {
        self.files[file].starts_with("<std>/")
    }

    /// `FILE:LINE:COL`.
    pub fn locate(&self, pos: Pos) -> String {
        format!("{}:{}:{}", self.files[pos.file], pos.line, pos.column)
    }
}
