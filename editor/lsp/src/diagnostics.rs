//! The compiler's errors and warnings, as the protocol wants them.

use std::collections::BTreeMap;

use lsp_types::*;

use crate::snapshot::Snapshot;
use crate::workspace::Workspace;

#[derive(Default)]
pub(crate) struct Publisher {
    /// The files whose last report was not empty, and so must be cleared some day.
    troubled: Vec<Url>,
}

impl Publisher {
    /// A report for each open document, and for each other file that has or had something wrong.
    pub(crate) fn reports(&mut self, workspace: &Workspace) -> Vec<PublishDiagnosticsParams> {
        let versions: BTreeMap<&Url, i32> = workspace.versions().collect();
        let known = versions.keys().copied().cloned().chain(self.troubled.drain(..));
        let mut files: BTreeMap<Url, Vec<Diagnostic>> = known.map(|uri| (uri, Vec::new())).collect();
        for (number, program) in workspace.programs().iter().enumerate() {
            for (uri, diagnostic) in
                program.diagnostics.iter().filter_map(|it| translate(workspace, program, it))
            {
                // Two programs may find the same fault in a file that they share.
                let list = files.entry(uri).or_default();
                if number == 0 || !list.contains(&diagnostic) {
                    list.push(diagnostic);
                }
            }
        }
        self.troubled =
            files.iter().filter(|(_, list)| !list.is_empty()).map(|(uri, _)| uri.clone()).collect();
        let report = |(uri, diagnostics)| PublishDiagnosticsParams {
            version: versions.get(&uri).copied(),
            uri,
            diagnostics,
        };
        files.into_iter().map(report).collect()
    }
}

fn translate(
    workspace: &Workspace,
    program: &Snapshot,
    diagnostic: &oedc_syntax::Diagnostic,
) -> Option<(Url, Diagnostic)> {
    let Location { uri, range } = workspace.location(program, diagnostic.span)?;
    let notes = diagnostic.notes.iter().map(|note| format!("\nnote: {note}"));
    let advice: String = notes.chain(diagnostic.help.iter().map(|help| format!("\nhelp: {help}"))).collect();
    let related = diagnostic.related.iter().filter_map(|(span, remark)| {
        Some(DiagnosticRelatedInformation {
            location: workspace.location(program, *span)?,
            message: remark.clone(),
        })
    });
    let translated = Diagnostic {
        range,
        severity: Some(if diagnostic.is_error() {
            DiagnosticSeverity::ERROR
        } else {
            DiagnosticSeverity::WARNING
        }),
        code: Some(NumberOrString::String(diagnostic.code.name().into())),
        source: Some("oedc".into()),
        message: format!("{}{advice}", diagnostic.message),
        related_information: Some(related.collect::<Vec<_>>()).filter(|related| !related.is_empty()),
        ..Diagnostic::default()
    };
    Some((uri, translated))
}
