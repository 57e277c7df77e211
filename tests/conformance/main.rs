//! The conformance suite: each case on every back end, linker, optimisation level and width of `int`.
//!
//! `oedc_harness::case` describes the comments in which a case states what it expects.

mod diagnostics;
mod dos;
mod encodings;

use libtest_mimic::{Arguments, Failed, Trial};
use oedc_harness::case::{self, Case, Scope};
use oedc_harness::{Compiler, Engine, Mode, Outcome, has_tool};

fn compiler() -> Compiler {
    Compiler::at(env!("CARGO_BIN_EXE_oedc"))
}

fn main() {
    let arguments = Arguments::from_args();
    let cases = case::discover();
    let has_cc = has_tool("cc");
    let mut trials = Vec::new();
    for case in &cases {
        trials.extend(diagnostics::trial(case));
        for mode in Mode::all().filter(|&mode| mode.engine != Engine::Dos && case.runs_in(mode)) {
            trials
                .push(trial(case.clone(), mode, "").with_ignored_flag(mode.engine == Engine::Cc && !has_cc));
        }
        trials.extend(variations(case));
    }
    trials.extend(encodings::trials(&cases));
    trials.extend(dos::trials(&cases, &arguments));
    libtest_mimic::run(&arguments, trials).exit();
}

/// The same results must come at other widths, with the dialect left unsaid, and with no checks.
fn variations(case: &Case) -> Vec<Trial> {
    let mut trials = Vec::new();
    let unoptimised = Mode { optimised: false, ..Mode::JIT };
    for mode in [Mode::INTERPRETER, unoptimised, Mode::JIT].into_iter().filter(|&mode| case.runs_in(mode)) {
        for bits in [16, 64].into_iter().filter(|_| case.bits.is_none()) {
            trials.push(trial(Case { bits: Some(bits), ..case.clone() }, mode, &format!("-int{bits}")));
        }
    }
    if case.dialect.is_some() && case.runs_in(Mode::INTERPRETER) {
        trials.push(trial(Case { dialect: None, ..case.clone() }, Mode::INTERPRETER, "-no-std"));
    }
    if case.scope != Scope::Dos
        && !case.runs.is_empty()
        && case.runs.iter().all(|run| run.expected.error.is_none())
    {
        let mut unchecked = case.clone();
        unchecked.flags.push("--no-checks".to_string());
        trials.push(trial(unchecked, Mode::JIT, "-no-checks"));
    }
    trials
}

fn trial(case: Case, mode: Mode, variation: &str) -> Trial {
    Trial::test(format!("{}::{mode}{variation}", case.name), move || {
        judge(&case, &compiler().run(&case.subject(), mode)?)
    })
}

fn judge(case: &Case, outcomes: &[Outcome]) -> Result<(), Failed> {
    assert_eq!(case.runs.len(), outcomes.len());
    let differences =
        case.runs.iter().zip(outcomes).filter_map(|(run, outcome)| run.expected.compare(outcome).err());
    let differences: Vec<String> = differences.collect();
    if differences.is_empty() { Ok(()) } else { Err(differences.join("\n").into()) }
}
