//! What only a program that has threads gets: their first functions, static variables of their own, and counts that
//! change in one indivisible step.
//!
//! ```text
//! startThread(f(object))        $1 := thread @thread(object, site)        @thread(object, site) { f(object, site) }
//! ```

use oedc_check::typed::{self, ExprId, ExprKind, FunctionId, Primitive};
use oedc_quads::{
    Callee, FunctionKind, Library, LocalKind, Operand, Place, Static, StaticId, Storage, Threads, Type,
};
use oedc_syntax::Span;

use crate::state::{Builder, Leaves, Recipe, Unit};

impl Unit<'_> {
    /// Comes before any function is built.
    pub(super) fn note_threads(&mut self) {
        let source = self.source;
        let needs_them = |expr: &typed::Expr| match expr.kind {
            ExprKind::Primitive(primitive, _) => primitive == Primitive::StartThread,
            ExprKind::Call { function, .. } => {
                source.functions[function].kind == typed::FunctionKind::Library(Library::NewLock)
            }
            _ => false,
        };
        if !source.packages.is_empty() && source.exprs.values().any(needs_them) {
            let (count, are_watched) = (self.header().count, self.settings.watches_threads);
            self.program.threads = Some(Threads { count, own_statics: Vec::new(), are_watched });
        }
    }

    pub(crate) fn has_threads(&self) -> bool {
        self.program.threads.is_some()
    }

    /// A static variable that the compiler adds. Each thread has its own.
    pub(crate) fn hidden_static(&mut self, name: String, ty: Type) -> StaticId {
        let id = self.program.statics.push(Static { name, class: None, storage: Storage::scalar(ty) });
        self.program.threads.iter_mut().for_each(|threads| threads.own_statics.push(id));
        id
    }
}

impl Builder<'_, '_> {
    pub(crate) fn start_thread(&mut self, at: Span, call: ExprId) -> Leaves {
        let ExprKind::Call { function, ref arguments, .. } = self.source.exprs[call].kind else {
            unreachable!("the library gives it a call")
        };
        let operands = vec![self.value(arguments[0]), self.site(at)];
        let callee = Callee::Thread(self.unit.function(Recipe::Thread(function)));
        self.call_with(at, callee, operands, typed::Type::LONG)
    }

    /// A thread's errors in the library are reported where the program started it.
    pub(super) fn thread(&mut self, function: FunctionId) {
        let (source, at) = (self.source, self.unit.library_span());
        self.open("@thread".into(), None, FunctionKind::Static, at);
        let ty = self.unit.ty(source.variables[source.functions[function].parameters[0]].ty);
        let object = self.parameter("object", LocalKind::Parameter, ty);
        self.receive_site();
        self.call_source(at, function, vec![object.into()]);
    }

    /// Gives what the count was.
    pub(crate) fn add_to_count(&mut self, at: Span, count: Place, change: i64) -> Operand {
        let (function, ty) = match self.type_of(Operand::Read(count)) {
            Type::LONG => (Library::AddToLongCount, typed::Type::LONG),
            _ => (Library::AddToCount, typed::Type::INT),
        };
        let operands = vec![Operand::Address(count), self.like(Operand::Read(count), change)];
        self.call_with(at, Callee::Library(function), operands, ty)[0]
    }
}
