//! Finds the dialect that a program is written in.
//!
//! A program that is valid in an old dialect keeps the meaning that it has there, so that reading is
//! tried before the modern one. When both fail, the one with less wrong is reported.

use std::cmp::Reverse;
use std::rc::Rc;

use oedc_syntax::{
    Code, Comments, Diagnostic, Dialect, FileId, Includes, Parsed, Sources, TokenKind, parse, tokenize,
};

use crate::phases::{Checked, check};
use crate::{Analysis, Options};

/// Parses and checks the program that starts in `root`, adding the files that it includes to `sources`.
pub fn analyse(sources: &mut Sources, root: FileId, includes: &Includes, options: &Options) -> Analysis {
    let mut analysis = best_reading(sources, root, includes, options).into_analysis(sources);
    let is_named_edsger =
        sources.file(root).path.extension().is_some_and(|it| it.eq_ignore_ascii_case("eds"));
    if is_named_edsger
        && options.dialect.is_none()
        && analysis.dialect == Dialect::Modern
        && analysis.program.is_some()
    {
        let as_edsger = Options { dialect: Some(Dialect::Edsger), index: false, ..*options };
        analysis.diagnostics.extend(best_reading(sources, root, includes, &as_edsger).first_departure());
        analysis.diagnostics.sort_by_key(|diagnostic| diagnostic.span.start);
    }
    analysis
}

fn best_reading(sources: &mut Sources, root: FileId, includes: &Includes, options: &Options) -> Reading {
    let comments = options.dialect.map_or(Comments::Nested, Dialect::comments);
    let mut stream = tokenize(sources, root, includes, comments);
    let modern = Rc::new(parse(sources, &stream, Dialect::Modern));
    let old = options
        .dialect
        .unwrap_or_else(|| Dialect::old_candidate(stream.tokens.first().map(|token| token.kind)));
    let lexes_otherwise = stream.has_nested_comment && old.comments() != comments;
    if lexes_otherwise {
        stream = tokenize(sources, root, includes, old.comments());
    }
    // A program that uses a later keyword as a name must declare it, which the modern grammar refuses.
    let parses_alike = old == Dialect::Modern || (modern.diagnostics.is_empty() && !lexes_otherwise);
    let as_old = if parses_alike { modern.clone() } else { Rc::new(parse(sources, &stream, old)) };
    drop(stream);

    let read = |parsed: Rc<Parsed>, dialect| Reading::new(sources, parsed, dialect, options);
    let fits_old = |parsed: &Parsed| parsed.ast.features.iter().all(|&(feature, _)| old.allows(feature));
    if options.dialect.is_some() {
        // With the modern keywords, `while` is a feature to name and not a stray word.
        let shows_features = garbling(&modern) <= garbling(&as_old) && !fits_old(&modern);
        read(if shows_features { modern } else { as_old }, old)
    } else if modern.diagnostics.is_empty() && !fits_old(&as_old) {
        read(modern, Dialect::Modern)
    } else {
        match read(as_old, old) {
            valid if valid.errors().next().is_none() => valid,
            faulty => std::cmp::min_by_key(read(modern, Dialect::Modern), faulty, |reading| {
                reading.faultiness(sources)
            }),
        }
    }
}

/// How badly a program parses: the number of its syntax errors, and then how early the first comes.
fn garbling(parsed: &Parsed) -> (usize, Reverse<Option<u32>>) {
    (parsed.diagnostics.len(), Reverse(parsed.diagnostics.iter().map(|error| error.span.start).min()))
}

/// The program as one dialect sees it.
struct Reading {
    dialect: Dialect,
    parsed: Rc<Parsed>,
    checked: Option<Checked>,
}

impl Reading {
    fn new(sources: &Sources, parsed: Rc<Parsed>, dialect: Dialect, options: &Options) -> Reading {
        let is_worth_checking = !parsed.is_hopeless || options.index;
        let mut checked = is_worth_checking.then(|| check(sources, &parsed.ast, dialect, options));
        if let Some(checked) = checked.as_mut().filter(|_| parsed.is_hopeless) {
            checked.diagnostics.clear();
        }
        Reading { dialect, parsed, checked }
    }

    fn errors(&self) -> impl Iterator<Item = &Diagnostic> {
        let semantic = self.checked.iter().flat_map(|checked| &checked.diagnostics);
        self.parsed.diagnostics.iter().chain(semantic).filter(|found| found.is_error())
    }

    /// A warning of the first thing that keeps the program from being Edsger, as this reading took it.
    fn first_departure(&self) -> Option<Diagnostic> {
        let error = self.errors().min_by_key(|error| error.span.start)?;
        let mut refused = self.checked.iter().flat_map(|checked| &checked.refused);
        let reason = match refused.find(|&&(_, span)| span == error.span) {
            Some((feature, _)) => format!("{} is not part of Edsger", feature.description()),
            None => format!("in Edsger this is an error ({})", error.message),
        };
        let warning = Diagnostic::new(
            Code::NotEdsger,
            error.span,
            format!("{reason}, so this `.eds` file is read as modern"),
        );
        Some(warning.help(
            "`--std edsger` lists all that Edsger lacks; `--std modern` or the extension `.oed` accepts it",
        ))
    }

    /// How unlikely it is that the author meant this dialect. Errors of meaning only break a tie, since
    /// a syntax error hides them.
    fn faultiness(&self, sources: &Sources) -> impl Ord + use<> {
        let is_against_dialect = |error: &&Diagnostic| match error.code {
            Code::UnknownName | Code::UnknownType => TokenKind::is_keyword(sources.text(error.span)),
            code => code == Code::NotInDialect,
        };
        let against = self.errors().filter(is_against_dialect).count();
        let (syntax_errors, reach) = garbling(&self.parsed);
        (2 * syntax_errors + 3 * against, reach, self.errors().count())
    }

    fn into_analysis(self, sources: &Sources) -> Analysis {
        let mut parsed = Rc::into_inner(self.parsed).expect("the other reading has been dropped");
        let mut diagnostics = std::mem::take(&mut parsed.diagnostics);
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
        Analysis { dialect: self.dialect, ast: parsed.ast, diagnostics, program, index }
    }
}
