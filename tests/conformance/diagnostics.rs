//! Cases that state diagnostics: every stated one must be given, and no other error.

use std::fs;

use libtest_mimic::{Failed, Trial};
use oedc_harness::case::Case;

use crate::compiler;

pub(crate) fn trial(case: &Case) -> Option<Trial> {
    let has_diagnostics = !case.errors.is_empty() || !case.warnings.is_empty();
    let case = has_diagnostics.then(|| case.clone())?;
    Some(Trial::test(format!("{}::check", case.name), move || {
        if case.has_separate_errors { check_separately(&case) } else { check(&case) }
    }))
}

/// A feature of a later dialect gets one error however often it is used, so each use needs a run of its own.
fn check_separately(case: &Case) -> Result<(), Failed> {
    let source = fs::read_to_string(&case.path)?;
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("separate.oed");
    case.errors.iter().try_for_each(|error| {
        let is_kept = |number| number == error.line || case.errors.iter().all(|other| other.line != number);
        let lines = (1..).zip(source.lines()).map(|(number, line)| if is_kept(number) { line } else { "" });
        fs::write(&path, lines.collect::<Vec<_>>().join("\n"))?;
        check(&Case { path: path.clone(), errors: vec![error.clone()], ..case.clone() })
    })
}

fn check(case: &Case) -> Result<(), Failed> {
    let outcome = compiler().check(&case.path, &case.subject().flags)?;
    let text = String::from_utf8_lossy(&outcome.stderr);
    let mut given: Vec<&str> = text.lines().collect();
    let mut problems = Vec::new();
    for (severity, diagnostics) in [("error", &case.errors), ("warning", &case.warnings)] {
        for expected in diagnostics {
            let place = format!("{}:{}:", case.path.display(), expected.line);
            let label = format!(": {severity}[{}]: ", expected.code);
            let matches = |line: &&str| {
                line.starts_with(&place)
                    && line.split_once(&label).is_some_and(|(_, message)| message.contains(&expected.text))
            };
            match given.iter().position(matches) {
                Some(index) => _ = given.remove(index),
                None => problems.push(format!("missing: {place}{label}{}", expected.text)),
            }
        }
    }
    problems.extend(
        given.iter().filter(|line| line.contains(": error[")).map(|line| format!("unexpected: {line}")),
    );
    if outcome.status != Some(i32::from(!case.errors.is_empty())) {
        problems.push(format!("it ended with {}", outcome.summary()));
    }
    if problems.is_empty() { Ok(()) } else { Err(problems.join("\n").into()) }
}
