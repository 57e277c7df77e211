//! Runs generated programs in several modes, and compares each run with what the generator worked out.

use std::collections::BTreeMap;
use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

use oedc_dosbox::DosBox;
use oedc_generator::{Config, Dialect, Event, Program, Sample};

use crate::{Compiler, Engine, Expected, Mode, Outcome, Subject};

/// A longer `.COM` file may leave less of its segment than the generator allows for variables, heap and stack.
const ROOMY_COM: usize = 52 << 10;

pub struct Campaign {
    pub compiler: Compiler,
    pub modes: Vec<Mode>,
    /// Without it, the seed chooses one of those before 2027.
    pub dialect: Option<Dialect>,
    /// Without it, DOS programs are only assembled.
    pub dosbox: Option<DosBox>,
}

pub struct Failure {
    pub seed: u64,
    pub mode: Mode,
    pub message: String,
    /// Its code leaves it no room on DOS, which the generator cannot know and is no fault of the compiler's.
    pub is_too_large: bool,
}

/// In how many programs each event happens.
#[derive(Default)]
pub struct Census(BTreeMap<Event, usize>);

/// A sample on disk.
struct Specimen<'a> {
    sample: &'a Sample,
    config: Config,
    path: PathBuf,
}

impl Campaign {
    /// With a DOS mode among the modes, all of them run the same 16-bit program.
    pub fn generate(&self, seed: u64) -> Program {
        Program::generate(seed, self.config(seed))
    }

    fn config(&self, seed: u64) -> Config {
        let is_for_dos = self.modes.iter().any(|mode| mode.engine == Engine::Dos);
        let config = if is_for_dos { Config::dos(seed) } else { Config::native(seed) };
        Config { dialect: self.dialect.unwrap_or(config.dialect), ..config }
    }

    /// The flags that a seed's program needs.
    pub fn flags(&self, seed: u64) -> Vec<String> {
        flags(self.config(seed))
    }

    pub fn samples(&self, seeds: impl Iterator<Item = u64>) -> Vec<(u64, Sample)> {
        seeds.map(|seed| (seed, self.generate(seed).sample)).collect()
    }

    /// Runs them as one batch. Each fails only in the first mode that disagrees, and in any that has no room for it.
    pub fn run_samples(&self, samples: &[(u64, Sample)]) -> Vec<Failure> {
        let folder = tempfile::tempdir().expect("there is a folder for temporary files");
        let specimens: Vec<Specimen> =
            samples.iter().map(|(seed, sample)| self.save(*seed, sample, folder.path())).collect();
        let mut failures: Vec<Failure> = Vec::new();
        for &mode in &self.modes {
            for ((&(seed, _), specimen), verdict) in
                samples.iter().zip(&specimens).zip(self.judge(&specimens, mode))
            {
                if let Err(message) = verdict
                    && failures.iter().all(|failure| failure.seed != seed || failure.is_too_large)
                {
                    let is_too_large =
                        mode.engine == Engine::Dos && self.lacks_room(specimen, mode, &message);
                    failures.push(Failure { seed, mode, message, is_too_large });
                }
            }
        }
        failures
    }

    fn lacks_room(&self, specimen: &Specimen, mode: Mode, message: &str) -> bool {
        match self.compiler.assemble(&specimen.subject(mode), mode) {
            Ok(com) => {
                com.len() > ROOMY_COM
                    && ["error: out of memory", "error: stack overflow"]
                        .iter()
                        .any(|kind| message.contains(kind))
            }
            Err(refusal) => refusal.contains("too large for the 64 KB"),
        }
    }

    /// The smallest program found that still fails in the failure's mode, with the way in which it does.
    pub fn shrink(&self, failure: &Failure) -> (Sample, String) {
        let folder = tempfile::tempdir().expect("there is a folder for temporary files");
        let (mut program, mut message) = (self.generate(failure.seed), failure.message.clone());
        program.shrink(|sample| {
            let verdict =
                self.judge(&[self.save(failure.seed, sample, folder.path())], failure.mode).remove(0);
            verdict.map_err(|latest| message = latest).is_err()
        });
        (program.sample, message)
    }

    fn save<'a>(&self, seed: u64, sample: &'a Sample, folder: &Path) -> Specimen<'a> {
        let path = sample.save(&folder.join(seed.to_string())).expect("a temporary file can be written");
        Specimen { sample, config: self.config(seed), path }
    }

    fn judge(&self, specimens: &[Specimen], mode: Mode) -> Vec<Result<(), String>> {
        let subjects: Vec<Subject> = specimens.iter().map(|specimen| specimen.subject(mode)).collect();
        let outcomes = match (mode.engine, &self.dosbox) {
            (Engine::Dos, Some(dosbox)) => self.compiler.run_on_dos(dosbox, &subjects, mode),
            (Engine::Dos, None) => {
                return subjects
                    .iter()
                    .map(|subject| self.compiler.assemble(subject, mode).map(drop))
                    .collect();
            }
            _ => subjects.iter().map(|subject| self.compiler.run(subject, mode)).collect(),
        };
        specimens
            .iter()
            .zip(outcomes)
            .map(|(specimen, outcomes)| specimen.compare(&outcomes?[0], mode))
            .collect()
    }
}

fn flags(config: Config) -> Vec<String> {
    vec![format!("--std={}", config.dialect.name()), format!("--int-bits={}", config.int_bits)]
}

impl Specimen<'_> {
    fn subject(&self, mode: Mode) -> Subject<'_> {
        let mut flags = flags(self.config);
        flags.extend((mode.engine == Engine::Interpreter).then(|| "--leaks".to_string()));
        Subject { path: &self.path, flags, inputs: vec![&self.sample.input] }
    }

    fn compare(&self, outcome: &Outcome, mode: Mode) -> Result<(), String> {
        let file = self.sample.error_package.as_deref().unwrap_or(Sample::MAIN_FILE);
        let error = self.sample.error.as_ref().map(|error| format!("{file}:{error}"));
        Expected { stdout: self.sample.output.clone(), status: self.sample.status, error }
            .compare(outcome)?;
        match (self.sample.leaks, outcome.leak()) {
            (Some(false), Some(leak)) => Err(format!("it frees all that it makes, yet: {leak}")),
            // The optimiser may do without an object altogether.
            (Some(true), None) if mode == Mode::INTERPRETER => Err("its leak is not reported".to_string()),
            _ => Ok(()),
        }
    }
}

impl Census {
    pub fn count(&mut self, samples: &[(u64, Sample)]) {
        for &event in samples.iter().flat_map(|(_, sample)| &sample.events) {
            *self.0.entry(event).or_default() += 1;
        }
    }

    pub fn of(&self, event: Event) -> usize {
        self.0.get(&event).copied().unwrap_or(0)
    }
}

impl Display for Census {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Event::ALL.iter().try_for_each(|&event| writeln!(f, "{:7} {event:?}", self.of(event)))
    }
}

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "seed {} in {}: {}", self.seed, self.mode, self.message)
    }
}
