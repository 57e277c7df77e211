//! Runs the cases that fit DOS in one batch for each optimisation level. Without DOSBox they are
//! only assembled, and the runs are reported as ignored.

use std::sync::{Arc, LazyLock};

use libtest_mimic::{Arguments, Trial};
use oedc_harness::case::Case;
use oedc_harness::{Engine, find_dosbox};

use crate::{compiler, judge};

pub(crate) fn trials(cases: &[Case], arguments: &Arguments) -> Vec<Trial> {
    let dosbox = find_dosbox();
    let mut trials = Vec::new();
    for mode in Engine::Dos.at_both_levels() {
        let name = |case: &Case| format!("{}::{mode}", case.name);
        let fitting = cases.iter().filter(|case| case.fits_dos()).cloned();
        let Some(dosbox) = dosbox.clone() else {
            for case in fitting {
                trials.push(
                    Trial::test(name(&case), || Err("DOSBox is missing".into())).with_ignored_flag(true),
                );
                trials.push(Trial::test(name(&case) + "-assembles", move || {
                    Ok(compiler().assemble(&case.subject(), mode).map(drop)?)
                }));
            }
            continue;
        };
        // Whichever trial starts first runs the batch, which holds only what the command line selects.
        let is_selected = |case: &Case| !arguments.is_filtered_out(&Trial::test(name(case), || Ok(())));
        let batch: Arc<[Case]> = fitting.filter(is_selected).collect();
        let shared = batch.clone();
        let outcomes = Arc::new(LazyLock::new(move || {
            compiler().run_on_dos(&dosbox, &shared.iter().map(Case::subject).collect::<Vec<_>>(), mode)
        }));
        for (index, case) in batch.iter().cloned().enumerate() {
            let outcomes = outcomes.clone();
            trials.push(Trial::test(name(&case), move || judge(&case, outcomes[index].as_ref()?)));
        }
    }
    trials
}
