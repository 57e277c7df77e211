//! A few hundred generated programs on every back end. `oedc-harness` runs any other range.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use libtest_mimic::{Arguments, Failed, Trial};
use oedc_generator::{Dialect, Event, Sample};
use oedc_harness::differential::{Campaign, Census};
use oedc_harness::{Compiler, Engine, Mode, find_dosbox};

const NATIVE_SEEDS: Range<u64> = 0..200;
const DOS_SEEDS: Range<u64> = 200..300;
const NATIVE_2027_SEEDS: Range<u64> = 0..100;
const DOS_2027_SEEDS: Range<u64> = 100..150;
const BATCH: u64 = 25;

/// Its programs are made once, by the first trial that needs them.
struct Batch {
    campaign: Campaign,
    seeds: Range<u64>,
    samples: OnceLock<Vec<(u64, Sample)>>,
}

fn main() {
    let dosbox = find_dosbox();
    let native = [Engine::Interpreter, Engine::Jit, Engine::Executable].map(Engine::at_both_levels).concat();
    let dos = [&Engine::Dos.at_both_levels()[..], &[Mode::JIT]].concat();
    let mut trials = Vec::new();
    let mut add = |name: &str, dialect: Option<Dialect>, seeds: Range<u64>, modes: &[Mode]| {
        let mut batches = Vec::new();
        for start in seeds.step_by(BATCH as usize) {
            let compiler = Compiler::at(env!("CARGO_BIN_EXE_oedc"));
            let campaign = Campaign { compiler, modes: modes.to_vec(), dialect, dosbox: dosbox.clone() };
            let batch = Arc::new(Batch { campaign, seeds: start..start + BATCH, samples: OnceLock::new() });
            batches.push(batch.clone());
            trials.push(Trial::test(format!("{name}::from_{start}"), move || batch.run()));
        }
        if dialect == Some(Dialect::Values) {
            trials.push(Trial::test(format!("{name}::reaches_every_event"), move || reach(&batches)));
        }
    };
    let on_dos = if dosbox.is_some() { "dos" } else { "dos_assembles" };
    add("native", None, NATIVE_SEEDS, &native);
    add(on_dos, None, DOS_SEEDS, &dos);
    add("native_2027", Some(Dialect::Values), NATIVE_2027_SEEDS, &native);
    add(&format!("{on_dos}_2027"), Some(Dialect::Values), DOS_2027_SEEDS, &dos);
    if dosbox.is_none() {
        trials.push(Trial::test("dos", || Err("DOSBox is missing".into())).with_ignored_flag(true));
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

impl Batch {
    fn samples(&self) -> &[(u64, Sample)] {
        self.samples.get_or_init(|| self.campaign.samples(self.seeds.clone()))
    }

    fn run(&self) -> Result<(), Failed> {
        let failures: Vec<_> =
            self.campaign.run_samples(self.samples()).iter().map(|it| it.to_string()).collect();
        if failures.is_empty() { Ok(()) } else { Err(failures.join("\n").into()) }
    }
}

fn reach(batches: &[Arc<Batch>]) -> Result<(), Failed> {
    let mut census = Census::default();
    batches.iter().for_each(|batch| census.count(batch.samples()));
    match Event::ALL.iter().all(|&event| census.of(event) > 0) {
        true => Ok(()),
        false => Err(format!("some events happen in no program:\n{census}").into()),
    }
}
