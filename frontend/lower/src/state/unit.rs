//! The whole program while it is being lowered.
//!
//! A function gets its number when something first asks for it, and waits in a queue for its body. So helpers
//! are made only for the types that need them.

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};
use oedc_check::typed::{self, EnumId, ExprId, FunctionId, MultimethodId, VariableId};
use oedc_quads::{
    Callee, ClassId, ExternId, FileId, FuncId, Place, Pos, Program, RefType, SelectorId, StaticId, StringId,
    TableId, TextId,
};
use oedc_syntax::{Sources, Span};
use rustc_hash::FxHashMap;

use super::Layouts;
use crate::Settings;
use crate::analysis::captures::Captures;
use crate::analysis::changes;
use crate::analysis::effects::{self, Effects};
use crate::analysis::throws::Throws;

/// Where a function of the lowered program comes from.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Recipe {
    Source(FunctionId),
    /// For a class that declares none.
    EmptyDestructor(ClassId),
    /// Runs the field initialisers of a class, those of its ancestors first.
    Initialiser(ClassId),
    /// Runs just its own, for a class that others gain through a later parent.
    OwnInitialiser(ClassId),
    /// Runs the static initialisers, and then `main`.
    Start,
    /// The first function of a thread, which calls this one.
    Thread(FunctionId),
    /// Lets a method with a covariant result answer to the selector of the method that it overrides.
    Bridge {
        method: FunctionId,
        overridden: FunctionId,
    },
    EnumName(EnumId),
    /// Takes the parameters of `method`, and calls one of `targets`.
    Dispatcher {
        method: FunctionId,
        targets: Vec<u32>,
    },
    /// The name of an enum's member, as a `string`.
    EnumText(EnumId),
    /// The value of a member, in an enum whose values are strings.
    EnumValue(EnumId),
    ClassName,
    /// Runs the destructor of a class whose objects hold values, and releases those.
    Finaliser(ClassId),
    ReleaseFields(ClassId),
    ReleaseOwnFields(ClassId),
    /// Does what `destroy` does, where a destructor may throw.
    Destroy(RefType),
    Helper(Helper, typed::Type),
}

/// A function that serves the values of one type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Helper {
    Retain,
    /// Retains an array that may be in use, which must then be copied.
    Share,
    Release,
    Free,
    Unshare,
    Reserve,
    Grow,
    /// Calls a function value.
    Call,
    /// Gives the object in an `Any` as this type of reference, or `nil`.
    Cast,
    /// Stops the program, since an `Any` does not hold this type.
    FailCast,
}

/// Where a variable that is not a local is kept.
#[derive(Clone, Copy)]
pub(crate) enum Outer {
    Static(Place),
    Field(oedc_quads::FieldId),
}

/// How a call of a multimethod finds its method.
#[derive(Clone, Copy)]
pub(crate) enum Dispatch {
    /// The static types leave one method.
    Settled(FunctionId),
    Through(FuncId),
}

#[derive(Clone, Copy)]
pub(crate) struct StepTables {
    /// From a class to its column in `next`. Without it, the class is the column.
    pub columns: Option<TableId>,
    /// From the start of a state's row plus a column to the start of the next state's row.
    pub next: TableId,
}

pub(crate) struct Unit<'a> {
    pub source: &'a typed::Program,
    sources: &'a Sources,
    pub settings: Settings,
    pub changes: changes::Analysis<'a>,
    pub throws: Throws<'a>,
    pub layouts: Layouts,
    /// The tag of each type in an `Any`.
    pub tags: FxHashMap<typed::Type, i64>,
    pub texts: FxHashMap<Vec<u8>, TextId>,
    pub sites: FxHashMap<Pos, usize>,
    /// Tells a finaliser where its object is being destroyed.
    pub destroy_site: Option<StaticId>,
    pub has_library_destructor: bool,
    /// For each class, the nearest of itself and its first parents that adds fields to release.
    pub releasing: SecondaryMap<ClassId, Option<ClassId>>,
    pub program: Program,
    pub effects: PrimaryMap<ExprId, Effects>,
    pub captures: Captures,
    pub outer: SecondaryMap<VariableId, Option<Outer>>,
    pub selectors: SecondaryMap<FunctionId, Option<SelectorId>>,
    /// The selectors whose last result is an exception.
    pub signalling: EntitySet<SelectorId>,
    /// For each class, the nearest of itself and its first parents that adds field initialisers.
    pub initialised: SecondaryMap<ClassId, Option<ClassId>>,
    pub enum_tables: FxHashMap<EnumId, Option<TableId>>,
    pub dispatch_tables: FxHashMap<MultimethodId, Vec<StepTables>>,
    /// What a call of a multimethod runs, by the method that it names and the static types of its dispatched arguments.
    pub dispatches: FxHashMap<(FunctionId, Vec<typed::Type>), Dispatch>,
    pub externs: FxHashMap<FunctionId, ExternId>,
    /// Whether each string's block keeps a byte beyond its capacity, for the `\0` that C wants.
    pub strings_reach_c: bool,
    /// The empty string past which a number that is cast to a pointer points.
    pub nowhere: Option<StringId>,
    /// How many more quads and named locals there may be. `None` once there are too many.
    pub room: Option<usize>,
    /// Functions get their numbers when they are first asked for, and are built in that order.
    recipes: PrimaryMap<FuncId, Recipe>,
    numbers: FxHashMap<Recipe, FuncId>,
}

impl<'a> Unit<'a> {
    pub(crate) fn new(source: &'a typed::Program, sources: &'a Sources, settings: Settings) -> Unit<'a> {
        let program = Program {
            files: sources.files().map(|(_, file)| file.path.display().to_string()).collect(),
            strings: source.strings.clone(),
            ..Program::new(source.target)
        };
        let (captures, throws) = (Captures::new(source), Throws::new(source));
        Unit {
            source,
            sources,
            settings,
            changes: changes::Analysis::new(source, &captures, &throws),
            throws,
            layouts: Layouts::default(),
            tags: source.held_types.iter().copied().zip(1..).collect(),
            texts: FxHashMap::default(),
            sites: FxHashMap::default(),
            destroy_site: None,
            has_library_destructor: source
                .classes
                .values()
                .filter_map(|class| class.destructor)
                .map(|id| &source.functions[id])
                .any(|it| it.is_library && it.body.is_some()),
            releasing: SecondaryMap::new(),
            program,
            effects: effects::of_each(source),
            captures,
            outer: SecondaryMap::new(),
            selectors: SecondaryMap::new(),
            signalling: EntitySet::new(),
            initialised: SecondaryMap::new(),
            enum_tables: FxHashMap::default(),
            dispatch_tables: FxHashMap::default(),
            dispatches: FxHashMap::default(),
            externs: FxHashMap::default(),
            strings_reach_c: source
                .c_functions()
                .flat_map(|(function, _)| &function.parameters)
                .any(|&parameter| source.variables[parameter].ty == typed::Type::STRING),
            nowhere: None,
            room: Some(usize::MAX),
            recipes: PrimaryMap::new(),
            numbers: FxHashMap::default(),
        }
    }

    /// The first function that has been asked for, but not yet built.
    pub(crate) fn next_recipe(&self) -> Option<Recipe> {
        self.recipes.get(self.program.functions.next_key()).cloned()
    }

    pub(crate) fn function(&mut self, recipe: Recipe) -> FuncId {
        *self.numbers.entry(recipe).or_insert_with_key(|recipe| self.recipes.push(recipe.clone()))
    }

    /// Whether a call gives an exception, or `nil`, after its other results.
    pub(crate) fn signals(&self, callee: Callee) -> bool {
        let id = match callee {
            Callee::Direct(id) => id,
            Callee::Virtual(_, selector) => return self.signalling.contains(selector),
            _ => return false,
        };
        match self.recipes[id] {
            Recipe::Source(function) | Recipe::Bridge { overridden: function, .. } => {
                self.throws.function(function)
            }
            Recipe::Dispatcher { method, .. } => {
                self.source.functions[method].multimethod.is_some_and(|id| self.throws.multimethod(id))
            }
            Recipe::Initialiser(class) | Recipe::OwnInitialiser(class) => self.throws.initialisers(class),
            Recipe::Helper(Helper::Call, ty) => self.throws.lambdas(ty),
            Recipe::Destroy(_) => true,
            _ => false,
        }
    }

    /// A place in the library, for the functions that the compiler adds to it.
    pub(crate) fn library_span(&self) -> Span {
        let mut files =
            self.sources.files().filter(|&(id, _)| self.program.is_library(FileId::from_u32(id.as_u32())));
        Span::empty(files.next().map_or(0, |(_, file)| file.span.start))
    }

    pub(crate) fn pos(&self, offset: u32) -> Pos {
        let location = self.sources.locate(offset);
        Pos { file: FileId::from_u32(location.file.as_u32()), line: location.line, column: location.column }
    }
}
