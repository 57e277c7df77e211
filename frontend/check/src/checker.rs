//! The checker's state, and the order of its phases.

use cranelift_entity::PrimaryMap;
use cranelift_entity::packed_option::ReservedValue;
use oedc_quads::ClassId;
use oedc_syntax::ast::{self, Ast, Symbol};
use oedc_syntax::{Code, Diagnostic, Dialect, Feature, Sources, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::Options;
use crate::declare::Tables;
use crate::index::{Entity, Index, Recorder};
use crate::scope::Scopes;
use crate::typed::{Expr, ExprId, ExprKind, FunctionId, Program, Type};

pub(crate) struct Checker<'a> {
    pub ast: &'a Ast,
    pub sources: &'a Sources,
    pub dialect: Dialect,
    pub program: Program,
    pub tables: Tables<'a>,
    pub scopes: Scopes,
    pub context: Context,
    pub diagnostics: Vec<Diagnostic>,
    /// The first use of each feature that the dialect lacks.
    refused: Vec<(Feature, Span)>,
    /// The names already reported as unknown, with the function in which they were.
    pub unknown: FxHashSet<(Option<FunctionId>, Symbol)>,
    /// The built-in headers already reported as not included.
    pub missing_headers: FxHashSet<&'static str>,
    pub recorder: Option<Recorder>,
}

/// Where the code that is being checked stands.
#[derive(Default)]
pub(crate) struct Context {
    pub class: Option<ClassId>,
    pub function: Option<FunctionId>,
    pub has_this: bool,
    /// The number of the top-level item, and of the tokens up to the function's end.
    pub item: u32,
    pub position: u32,
    /// The loops and `switch`es around it, outermost first.
    pub targets: SmallVec<[JumpTarget; 4]>,
    pub labels: FxHashMap<Symbol, Span>,
    pub frame_bytes: u64,
    /// Set in a function that has a syntax error.
    pub is_muted: bool,
    pub has_faulty_expression: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum JumpTarget {
    Loop(Option<Symbol>),
    Switch,
}

pub(crate) struct Checked {
    pub program: Program,
    pub diagnostics: Vec<Diagnostic>,
    /// The features that the dialect lacks. Each has its error among the diagnostics.
    pub refused: Vec<(Feature, Span)>,
    pub index: Option<Index>,
}

pub(crate) fn check(sources: &Sources, ast: &Ast, dialect: Dialect, options: &Options) -> Checked {
    let program = Program {
        target: options.target,
        symbols: ast.symbols.clone(),
        classes: PrimaryMap::new(),
        interfaces: PrimaryMap::new(),
        enums: PrimaryMap::new(),
        variables: PrimaryMap::new(),
        functions: PrimaryMap::new(),
        multimethods: PrimaryMap::new(),
        exprs: PrimaryMap::with_capacity(ast.exprs.len()),
        strings: PrimaryMap::new(),
        main: FunctionId::reserved_value(),
    };
    let mut checker = Checker {
        ast,
        sources,
        dialect,
        program,
        tables: Tables::default(),
        scopes: Scopes::default(),
        context: Context::default(),
        diagnostics: Vec::new(),
        refused: Vec::new(),
        unknown: FxHashSet::default(),
        missing_headers: FxHashSet::default(),
        recorder: options.index.then(Recorder::default),
    };
    for &(feature, span) in &ast.features {
        checker.require(feature, span);
    }
    checker.tables.has_broken_hierarchy = ast.damage.reaches_hierarchy;
    checker.declare_types();
    checker.declare_members();
    checker.check_inheritance();
    checker.check_multimethods();
    checker.find_main();
    checker.check_outer_variables();
    checker.check_enums();
    checker.check_bodies();
    checker.report_prototypes();
    checker.finish()
}

impl<'a> Checker<'a> {
    fn finish(mut self) -> Checked {
        // A construct that is wrong in every dialect has its error already.
        let errors = || self.diagnostics.iter().filter(|found| found.is_error());
        self.refused.retain(|&(_, span)| errors().all(|error| error.span != span));
        // One construct may need several features, as `for (int i = 0; ; )` does in Edsger.
        self.refused.sort_by_key(|&(_, span)| span);
        self.refused.dedup_by_key(|(_, span)| self.sources.line_at(span.start));
        let used: Vec<_> = self.refused.iter().map(|&(feature, _)| feature).collect();
        let blamed = self.refused.iter().filter(|(feature, _)| !used.iter().any(|it| it.brings(*feature)));
        self.diagnostics.extend(blamed.map(|&(feature, span)| self.dialect.refusal(feature, span)));
        let index = self.recorder.take().map(|recorder| self.build_index(recorder));
        self.drop_unused_system_class();
        Checked { program: self.program, diagnostics: self.diagnostics, refused: self.refused, index }
    }

    /// A syntax error casts doubt on the function or the declaration that it is in.
    fn is_trusted(&self, span: Span) -> bool {
        !self.context.is_muted && !self.ast.damage.covers(span)
    }

    pub(crate) fn report(&mut self, diagnostic: Diagnostic) {
        let mut places = diagnostic.related.iter().map(|&(span, _)| span).chain([diagnostic.span]);
        let misses_name = matches!(
            diagnostic.code,
            Code::UnknownName | Code::UnknownType | Code::UnknownMember | Code::BadMain
        );
        if places.all(|span| self.is_trusted(span)) && !(misses_name && self.ast.damage.has_lost_name) {
            diagnostic.add_to(&mut self.diagnostics);
        }
    }

    pub(crate) fn error(&mut self, code: Code, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::new(code, span, message));
    }

    /// Reports an error, and gives the expression that stands for the faulty one.
    pub(crate) fn fail(&mut self, diagnostic: Diagnostic) -> ExprId {
        self.report(diagnostic);
        self.invalid()
    }

    pub(crate) fn invalid(&mut self) -> ExprId {
        self.context.has_faulty_expression = true;
        self.push(ExprKind::Invalid, Type::ERROR, Span::default())
    }

    /// Notes a use of a feature. If the dialect lacks it, checking goes on as if it did not.
    pub(crate) fn require(&mut self, feature: Feature, span: Span) {
        let is_new = || self.refused.iter().all(|&(refused, _)| refused != feature);
        if !self.dialect.allows(feature) && self.is_trusted(span) && is_new() {
            self.refused.push((feature, span));
        }
    }

    /// Keeps quiet about the functions of this name from now on, since a header of theirs is faulty.
    pub(crate) fn distrust(&mut self, function: ast::Name) {
        self.tables.faulty_functions.insert(function.symbol);
    }

    pub(crate) fn is_distrusted(&self, function: Symbol) -> bool {
        self.tables.faulty_functions.contains(&function) || self.ast.damage.doubts(function)
    }

    pub(crate) fn duplicate(&mut self, what: &str, name: ast::Name, first: Span) {
        let message = format!("{what} `{}` is declared twice", self.program.name(name));
        self.report(
            Diagnostic::new(Code::Duplicate, name.span, message).related(first, "first declared here"),
        );
    }

    pub(crate) fn push(&mut self, kind: ExprKind, ty: Type, at: Span) -> ExprId {
        self.program.exprs.push(Expr { kind, ty, at })
    }

    /// For an operator whose type does not follow from its operands', which would hide their fault.
    pub(crate) fn push_unless_faulty(&mut self, kind: ExprKind, mut ty: Type, at: Span) -> ExprId {
        kind.for_each_child(|operand| {
            if self.type_of(operand).is_error() {
                ty = Type::ERROR;
            }
        });
        self.push(kind, ty, at)
    }

    pub(crate) fn type_of(&self, expr: ExprId) -> Type {
        self.program.exprs[expr].ty
    }

    pub(crate) fn span_of(&self, expr: ast::ExprId) -> Span {
        self.ast.exprs[expr].span
    }

    /// Notes, for the index, that a name refers to something.
    pub(crate) fn refer(&mut self, name: Span, entity: Entity) {
        if let Some(recorder) = &mut self.recorder {
            recorder.uses.push((name, entity));
        }
    }

    pub(crate) fn within<T>(&mut self, context: Context, check: impl FnOnce(&mut Checker<'a>) -> T) -> T {
        let outer = std::mem::replace(&mut self.context, context);
        let result = check(self);
        self.context = outer;
        result
    }
}
