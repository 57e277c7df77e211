//! What a program really does with 2027's ways to structure it. Text alone proves little, as a `throw` may never run.

use std::collections::BTreeSet;

use crate::eval::Trace;
use crate::model::{FuncId, FunctionKind, Model, Symbol};
use crate::print::{Item, Layout, is_in_extension};

macro_rules! events {
    ($($(#[$comment:meta])* $name:ident,)*) => {
        /// Something that happens in a run.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Event {
            $($(#[$comment])* $name,)*
        }

        impl Event {
            pub const ALL: &[Event] = &[$(Event::$name,)*];
        }
    };
}

events! {
    Catch,
    /// The program becomes the exception's owner.
    CatchAndKeep,
    Rethrow,
    /// An exception leaves a `finally` or a `defer` while another is under way.
    ReplacedException,
    UncaughtException,
    /// The variable holds memory on the heap.
    ThrowPastVariable,
    /// So does the operand or the argument that was evaluated just before.
    ThrowPastTemporary,
    ThrowThroughFinally,
    ThrowThroughDefer,
    ThrowFromLambda,
    ThrowFromConstructor,
    ThrowFromDestructor,
    ThrowFromInterfaceCall,
    ThrowFromMultimethod,
    ThrowFromOperator,
    CallIntoPackage,
    /// The method that runs is in another package than the first of its multimethod.
    JoinedMultimethod,
    /// An object is made whose class reaches an ancestor through two parents.
    Diamond,
    /// An object runs a method that it does not inherit through first parents alone.
    MethodOfLaterParent,
    OverloadedOperator,
    /// A record's own `==` or `<`.
    OwnComparison,
    DeclaredSymbol,
    ReadingSubscript,
    ChangingSubscript,
    LabelsOutOfOrder,
    DefaultArgument,
    CallIntoExtension,
    ObjectOfNestedClass,
    StringOfEnum,
}

/// Those that the evaluator has seen, and those that follow from the functions that it ran.
pub(crate) fn all(model: &Model, layout: &Layout, trace: Trace) -> BTreeSet<Event> {
    let called = trace.called.iter().flat_map(|&id| [by_symbol(model, id), by_place(model, layout, id)]);
    let left = trace.left_by_exception.iter().map(|&id| by_leaving(model, id));
    called.chain(left).flatten().chain(trace.events).collect()
}

fn by_symbol(model: &Model, called: FuncId) -> Option<Event> {
    Some(match model[called].symbol? {
        _ if model[called].kind == FunctionKind::Comparison => Event::OwnComparison,
        Symbol::Subscript { is_changing: false } => Event::ReadingSubscript,
        Symbol::Subscript { is_changing: true } => Event::ChangingSubscript,
        symbol if symbol.is_built_in() => Event::OverloadedOperator,
        _ => Event::DeclaredSymbol,
    })
}

fn by_place(model: &Model, layout: &Layout, called: FuncId) -> Option<Event> {
    let file = |function| layout.file(Item::Function(function));
    match model[called].kind {
        FunctionKind::Multi if file(called) != file(model[called].family) => Some(Event::JoinedMultimethod),
        FunctionKind::Static if file(called) != file(model.main) => Some(Event::CallIntoPackage),
        FunctionKind::Constructor(class) if model.exception() != Some(class) => {
            Item::Class(class).is_nested(model).then_some(Event::ObjectOfNestedClass)
        }
        FunctionKind::Method(_) | FunctionKind::Member(_) => {
            is_in_extension(model, called).then_some(Event::CallIntoExtension)
        }
        _ => None,
    }
}

fn by_leaving(model: &Model, left: FuncId) -> Option<Event> {
    match model[left].kind {
        FunctionKind::Lambda => Some(Event::ThrowFromLambda),
        FunctionKind::Constructor(_) => Some(Event::ThrowFromConstructor),
        FunctionKind::Destructor(_) => Some(Event::ThrowFromDestructor),
        FunctionKind::Multi => Some(Event::ThrowFromMultimethod),
        _ => model[left].symbol.map(|_| Event::ThrowFromOperator),
    }
}
