//! Reporting errors, and keeping quiet about those that only follow from another.

use oedc_syntax::ast::{self, Symbol};
use oedc_syntax::{Code, Diagnostic, Feature, Span};

use super::{Checker, Use, Used};
use crate::typed::{ExprId, ExprKind, Type};

/// How many of the uses that lead to an error are shown.
const SHOWN_USES: usize = 4;

impl Checker<'_> {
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
            let diagnostic = match self.environment.reason.clone() {
                Some(reason) if diagnostic.is_error() => self.blame_use(diagnostic, &reason),
                _ => Some(diagnostic).filter(|found| found.is_error() || !self.is_in_library_code()),
            };
            self.has_errors |= diagnostic.as_ref().is_some_and(Diagnostic::is_error);
            diagnostic.into_iter().for_each(|diagnostic| diagnostic.add_to(&mut self.diagnostics));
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
        if !self.standard.allows(feature) && self.is_trusted(span) && is_new() {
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

    /// Moves an error in a copy of a generic, or in the library, to the program's use that led to it.
    fn blame_use(&mut self, mut error: Diagnostic, reason: &Use) -> Option<Diagnostic> {
        let uses: Vec<_> = reason.chain().collect();
        let outermost = uses[uses.len() - 1];
        if !self.on_demand.blamed.insert(outermost.at) {
            return None;
        }
        let place = std::mem::replace(&mut error.span, outermost.at);
        let places = [place].into_iter().chain(uses.iter().map(|inner| inner.at));
        let steps = places
            .zip(&uses)
            .enumerate()
            .filter(|(_, (place, _))| *place != outermost.at && *place != Span::default());
        for (step, (place, inner)) in steps.take(SHOWN_USES) {
            let name = match inner.of {
                Used::Function(id) => self.program.applied_name(
                    self.program.functions[id].name,
                    &self.program.functions[id].type_arguments,
                ),
                Used::Type(ty) => self.program.type_name(ty),
            };
            let remark = if step == 0 {
                format!("the error is here, in `{name}`")
            } else {
                format!("reached from here, in `{name}`")
            };
            error = error.related(place, remark);
        }
        Some(error)
    }
}
