//! The order of the checker's phases, for one reading of a program.
//!
//! Everything outside functions is visible everywhere, so it is all entered in the tables first: the
//! types, and then the members, whose headers name those types. Only then is any code checked.

use oedc_syntax::ast::Ast;
use oedc_syntax::{Diagnostic, Dialect, Feature, Sources, Span};

use crate::Options;
use crate::index::Index;
use crate::state::Checker;
use crate::typed::Program;

pub(crate) struct Checked {
    pub program: Program,
    pub diagnostics: Vec<Diagnostic>,
    /// The features that the dialect lacks. Each has its error among the diagnostics.
    pub refused: Vec<(Feature, Span)>,
    pub index: Option<Index>,
}

pub(crate) fn check(sources: &Sources, ast: &Ast, dialect: Dialect, options: &Options) -> Checked {
    let mut checker = Checker::new(sources, ast, dialect, options);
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

impl Checker<'_> {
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
}
