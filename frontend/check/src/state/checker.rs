//! The checker's state, and how it reports errors and adds to the typed tree.

use cranelift_entity::PrimaryMap;
use cranelift_entity::packed_option::ReservedValue;

use oedc_syntax::ast::{self, Ast, Symbol};
use oedc_syntax::{Code, Diagnostic, Dialect, Feature, Sources, Span};
use rustc_hash::FxHashSet;

use super::{Context, Entity, Recorder, Scopes, Tables};
use crate::Options;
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
    pub refused: Vec<(Feature, Span)>,
    /// The names already reported as unknown, with the function in which they were.
    pub unknown: FxHashSet<(Option<FunctionId>, Symbol)>,
    /// The built-in headers already reported as not included.
    pub missing_headers: FxHashSet<&'static str>,
    pub recorder: Option<Recorder>,
}

impl<'a> Checker<'a> {
    pub(crate) fn new(
        sources: &'a Sources,
        ast: &'a Ast,
        dialect: Dialect,
        options: &Options,
    ) -> Checker<'a> {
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
        Checker {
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
        }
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
