//! What is particular to the DOS target. The conformance suite runs the shared programs on it.

#[cfg(unix)]
mod command;
mod library;
mod suite;
mod text;

use std::path::{Path, PathBuf};
use std::time::Duration;

use oedc_check::{Options, analyse};
use oedc_dosbox::{DosBox, Job, Outcome};
use oedc_lower::{Checks, lower};
use oedc_quads::{Program, Target};
use oedc_syntax::{Dialect, Disk, Includes, Sources};

/// For one program.
const LIMIT: Duration = Duration::from_secs(120);

fn compile_file(
    path: &Path,
    bytes: &[u8],
    dialect: Option<Dialect>,
    folders: &[PathBuf],
    optimises: bool,
) -> Program {
    let mut sources = Sources::default();
    let root = sources.add(path.into(), bytes);
    let options = Options { dialect, target: Target::DOS, index: false };
    oedc_syntax::with_stack(|| {
        let analysis = analyse(&mut sources, root, &Includes { files: &Disk, folders }, &options);
        let typed =
            analysis.program.unwrap_or_else(|| panic!("{}: {:#?}", path.display(), analysis.diagnostics));
        let mut program = lower(&typed, &sources, Checks::Runtime);
        if optimises {
            oedc_opt::optimise(&mut program, oedc_opt::Repertoire::Scalar);
        }
        program
    })
}

fn compile(source: &str, optimises: bool) -> Program {
    compile_file(Path::new("p.oed"), source.as_bytes(), None, &[], optimises)
}

/// `None` if the test is to be skipped.
fn dosbox() -> Option<DosBox> {
    let found = oedc_harness::find_dosbox();
    if found.is_none() {
        eprintln!("skipped: DOSBox is missing");
    }
    found
}

/// Runs the program on each input, unoptimised and optimised, which must agree.
fn run<const N: usize>(source: &str, inputs: [&str; N]) -> Option<[Outcome; N]> {
    let builds = [false, true].map(|optimises| oedc_x86asm::build(&compile(source, optimises)).unwrap());
    let jobs = builds.iter().flat_map(|com| inputs.map(|input| Job { com, input: input.as_bytes() }));
    let mut outcomes = dosbox()?.run_batch(&jobs.collect::<Vec<_>>(), LIMIT).unwrap();
    assert!(outcomes.split_off(N) == outcomes, "optimising changed the outcome");
    outcomes.try_into().ok()
}
