//! A few hundred generated programs on every back end. `oedc-harness` runs any other range.

use std::ops::Range;

use libtest_mimic::{Arguments, Failed, Trial};
use oedc_generator::Dialect;
use oedc_harness::differential::Campaign;
use oedc_harness::{Compiler, Engine, Mode, find_dosbox};

const NATIVE_SEEDS: Range<u64> = 0..200;
const DOS_SEEDS: Range<u64> = 200..300;
const NATIVE_2027_SEEDS: Range<u64> = 0..100;
const DOS_2027_SEEDS: Range<u64> = 100..150;
const BATCH: u64 = 25;

fn main() {
    let dosbox = find_dosbox();
    let native = [Engine::Interpreter, Engine::Jit, Engine::Executable].map(Engine::at_both_levels).concat();
    let dos = [&Engine::Dos.at_both_levels()[..], &[Mode::JIT]].concat();
    let mut trials = Vec::new();
    let mut add = |name: &str, dialect: Option<Dialect>, seeds: Range<u64>, modes: &[Mode]| {
        for start in seeds.step_by(BATCH as usize) {
            let compiler = Compiler::at(env!("CARGO_BIN_EXE_oedc"));
            let campaign = Campaign { compiler, modes: modes.to_vec(), dialect, dosbox: dosbox.clone() };
            trials.push(Trial::test(format!("{name}::from_{start}"), move || {
                run(&campaign, start..start + BATCH)
            }));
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

fn run(campaign: &Campaign, seeds: Range<u64>) -> Result<(), Failed> {
    let failures: Vec<String> = campaign.run(seeds).iter().map(ToString::to_string).collect();
    if failures.is_empty() { Ok(()) } else { Err(failures.join("\n").into()) }
}
