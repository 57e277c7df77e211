//! A program as one dialect sees it: how faulty it is there, and the diagnostics that it finally gets.

use std::cmp::Reverse;
use std::rc::Rc;

use oedc_syntax::ast::Name;
use oedc_syntax::{Code, Diagnostic, Feature, Parsed, Sources, Span, Standard, TokenKind};

use crate::Analysis;
use crate::phases::Checked;

pub(super) struct Reading {
    pub standard: Standard,
    pub parsed: Rc<Parsed>,
    pub checked: Option<Checked>,
}

/// How badly a program parses: the number of its syntax errors, and then how early the first comes.
pub(super) fn garbling(parsed: &Parsed) -> (usize, Reverse<Option<u32>>) {
    (parsed.diagnostics.len(), Reverse(parsed.diagnostics.iter().map(|error| error.span.start).min()))
}

impl Reading {
    pub(super) fn is_valid(&self) -> bool {
        self.checked.is_some() && self.errors().next().is_none()
    }

    /// The features that the dialect lacks.
    fn refused(&self) -> Vec<(Feature, Span)> {
        match &self.checked {
            Some(checked) => checked.refused.clone(),
            None => self
                .parsed
                .ast
                .features
                .iter()
                .copied()
                .filter(|&(feature, _)| !self.standard.allows(feature))
                .collect(),
        }
    }

    fn errors(&self) -> impl Iterator<Item = &Diagnostic> {
        let semantic = self.checked.iter().flat_map(|checked| &checked.diagnostics);
        self.parsed.diagnostics.iter().chain(semantic).filter(|found| found.is_error())
    }

    /// Shows, at the first name that is missing, why the names of 2027 are.
    pub(super) fn explain_with(&mut self, reserved: Name, sources: &Sources) {
        let is_missing = |error: &&mut Diagnostic| {
            matches!(error.code, Code::UnknownName | Code::UnknownType | Code::UnknownMember)
        };
        let errors = self.checked.iter_mut().flat_map(|checked| &mut checked.diagnostics);
        if let Some(error) = errors.filter(is_missing).min_by_key(|error| error.span.start) {
            let word = sources.text(reserved.span);
            error
                .related
                .push((reserved.span, format!("2027 reserves `{word}`, so this program is read as 2026")));
        }
    }

    /// A warning of the first thing that keeps the program from being Edsger, as this reading took it.
    pub(super) fn first_departure(&self) -> Option<Diagnostic> {
        let features = self
            .refused()
            .into_iter()
            .map(|(feature, span)| (span, format!("{} is not part of Edsger", feature.description())));
        let errors = self
            .errors()
            .map(|error| (error.span, format!("in Edsger this is an error ({})", error.message)));
        let (span, reason) = features.chain(errors).min_by_key(|(span, _)| span.start)?;
        let warning = Diagnostic::new(
            Code::NotEdsger,
            span,
            format!("{reason}, so this `.eds` file is read as modern"),
        );
        Some(warning.help(
            "`--std edsger` lists all that Edsger lacks; `--std modern` or the extension `.oed` accepts it",
        ))
    }

    /// How unlikely it is that the author meant this dialect. Errors of meaning only break a tie, since
    /// a syntax error hides them.
    pub(super) fn faultiness(&self, sources: &Sources) -> impl Ord + use<> {
        let is_against_dialect = |error: &&Diagnostic| match error.code {
            Code::UnknownName | Code::UnknownType => TokenKind::is_keyword(sources.text(error.span)),
            code => code == Code::NotInDialect,
        };
        let against = self.errors().filter(is_against_dialect).count();
        let (syntax_errors, reach) = garbling(&self.parsed);
        (2 * syntax_errors + 3 * against, reach, self.errors().count())
    }

    pub(super) fn into_analysis(self, sources: &Sources, extra: Option<Diagnostic>) -> Analysis {
        let mut unchecked =
            if self.checked.is_none() && !self.parsed.is_hopeless { self.refused() } else { Vec::new() };
        unchecked.sort_by_key(|&(_, span)| span);
        unchecked.dedup_by_key(|(_, span)| sources.line_at(span.start));
        let mut parsed = Rc::into_inner(self.parsed).expect("the other readings have been dropped");
        let mut diagnostics = std::mem::take(&mut parsed.diagnostics);
        diagnostics.extend(
            unchecked.into_iter().map(|(feature, span)| self.standard.refusal(feature, span)).chain(extra),
        );
        let (mut program, mut index) = (None, None);
        if let Some(checked) = self.checked {
            let blame = |found| parsed.blame_include(sources, &found).unwrap_or(found);
            diagnostics.extend(checked.diagnostics.into_iter().map(blame));
            (program, index) = (Some(checked.program), checked.index);
        }
        if diagnostics.iter().any(Diagnostic::is_error) {
            // A stray `;` is often what caused the errors.
            diagnostics.retain(|found| found.is_error() || found.code == Code::StraySemicolon);
            program = None;
        }
        diagnostics.sort_by_key(|diagnostic| diagnostic.span.start);
        diagnostics.dedup_by_key(|diagnostic| (diagnostic.span, diagnostic.code));
        // As in `this.x = this.x + 1` in a static method, one mistake can show twice on a line.
        let line = |diagnostic: &Diagnostic| sources.line_at(diagnostic.span.start);
        diagnostics.dedup_by(|next, first| next.message == first.message && line(next) == line(first));
        Analysis {
            standard: self.standard,
            dialect: self.standard.dialect(),
            ast: parsed.ast,
            diagnostics,
            program,
            index,
        }
    }
}
