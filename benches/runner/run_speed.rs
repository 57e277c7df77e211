//! How fast the programs in `benches/programs` run: compiled, and in the interpreter.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::measure::{Table, command, is_installed, once, race};
use crate::{Outcome, Settings};

/// Each program, with the size that it reads.
const COMPILED: &[(&str, u32)] = &[
    ("fib", 42),
    ("bubble_sort", 15_000),
    ("quicksort", 4_000_000),
    ("object_sort", 700_000),
    ("binary_trees", 18),
    ("nbody", 6_000_000),
    ("matrix_multiply", 1000),
    ("sieve", 40_000),
    ("scheduler", 80_000_000),
    ("evaluator", 600_000),
    ("word_count", 10_000_000),
    ("small_objects", 1800),
    ("number_io", 1_500_000),
    ("edit_distance", 1000),
    ("multimethod", 10_000),
];

/// The programs that have a Python twin.
const INTERPRETED: &[(&str, u32)] =
    &[("fib", 32), ("quicksort", 200_000), ("binary_trees", 13), ("sieve", 1500)];

/// A compiler whose programs oedc's are measured against.
#[derive(Clone, Copy)]
enum Peer {
    Cxx(&'static str),
    Java,
}

impl Peer {
    fn compiler(self) -> &'static str {
        match self {
            Peer::Cxx(compiler) => compiler,
            Peer::Java => "javac",
        }
    }

    fn source(self, name: &str) -> PathBuf {
        source(name, if matches!(self, Peer::Java) { "java" } else { "cpp" })
    }

    /// Builds a program's twin, and gives the command that runs it.
    fn build(self, name: &str, folder: &Path) -> Outcome<Command> {
        match self {
            Peer::Cxx(compiler) => {
                let executable = folder.join(compiler);
                // Ooedsger never fuses arithmetic, and the outputs must agree to the last digit.
                once(&mut command(
                    compiler,
                    &[&"-O2", &"-ffp-contract=off", &self.source(name), &"-o", &executable],
                ))?;
                Ok(Command::new(executable))
            }
            Peer::Java => {
                once(&mut command(
                    "javac",
                    &[&"-d", &folder, &self.source(name), &source("common", "java")],
                ))?;
                Ok(command("java", &[&"-cp", &folder, &"Main"]))
            }
        }
    }
}

fn source(name: &str, extension: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/programs").join(name).with_extension(extension)
}

fn write_input(name: &str, size: u32, folder: &Path) -> Outcome<PathBuf> {
    let path = folder.join("input");
    let mut file = BufWriter::new(File::create(&path)?);
    writeln!(file, "{size}")?;
    if name == "number_io" {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..size {
            writeln!(file, "{} {:.4}", random.i32(-1_000_000..1_000_000), random.f64() * 1000.0)?;
        }
    }
    file.flush()?;
    Ok(path)
}

pub(crate) fn compiled(settings: &Settings, folder: &Path) -> Outcome {
    let others = [Peer::Cxx("clang++"), Peer::Java].into_iter();
    let others = others.filter(|peer| !settings.quick && is_installed(peer.compiler()));
    let peers: Vec<_> = [Peer::Cxx("g++")].into_iter().chain(others).collect();
    let titles: Vec<_> =
        peers.iter().map(|peer| format!("time / {}", peer.compiler().replace("javac", "java"))).collect();
    let mut heading = vec!["peak memory, CPU time", "oedc MB", "g++ MB", "memory / g++", "oedc ms", "g++ ms"];
    heading.extend(titles.iter().map(String::as_str));
    let mut table = Table::new(&heading);

    let mut logarithms = vec![Vec::new(); peers.len()];
    for &(name, size) in COMPILED.iter().filter(|(name, _)| settings.selects(&format!("run/{name}"))) {
        let executable = folder.join("oedc");
        once(&mut command(&settings.oedc, &[&"build", &source(name, "oed"), &"-o", &executable]))?;
        // Java comes last, and has only some of the programs.
        let twins = peers.iter().take_while(|peer| peer.source(name).exists());
        let mut commands = twins.map(|peer| peer.build(name, folder)).collect::<Outcome<Vec<_>>>()?;
        commands.push(Command::new(executable));
        let mut costs = race(&mut commands, settings.runs, Some(&write_input(name, size, folder)?))?;

        let (gxx, ours) = (costs[0], costs.remove(costs.len() - 1));
        let mut row = vec![format!("run/{name}")];
        row.extend([ours.megabytes, gxx.megabytes].map(|megabytes| format!("{megabytes:.1}")));
        row.push(format!("{:.2}", ours.megabytes / gxx.megabytes));
        row.extend([ours.cpu, gxx.cpu].map(|time| format!("{:.0}", time * 1e3)));
        for (peer, logarithms) in costs.iter().zip(&mut logarithms) {
            row.push(format!("{:.2}", ours.cpu / peer.cpu));
            logarithms.push((ours.cpu / peer.cpu).ln());
        }
        table.row(&row);
    }
    if logarithms[0].len() > 1 {
        let means = logarithms.iter().filter(|column| !column.is_empty());
        let means =
            means.map(|column| format!("{:.2}", (column.iter().sum::<f64>() / column.len() as f64).exp()));
        let label = ["geometric mean", "", "", "", "", ""].map(String::from);
        table.row(&label.into_iter().chain(means).collect::<Vec<_>>());
    }
    Ok(())
}

pub(crate) fn interpreted(settings: &Settings, folder: &Path) -> Outcome {
    let mut table = Table::new(&["CPU time", "oedc ms", "CPython ms", "time / CPython"]);
    for &(name, size) in INTERPRETED {
        let row = format!("interpret/{name}");
        if !settings.selects(&row) {
            continue;
        }
        let mut commands = [
            command("python3", &[&"-B", &source(name, "py")]),
            command(&settings.oedc, &[&"run", &"--interpret", &source(name, "oed")]),
        ];
        let costs = race(&mut commands, settings.runs, Some(&write_input(name, size, folder)?))?;
        let (python, ours) = (costs[0].cpu, costs[1].cpu);
        table.row(&[
            row,
            format!("{:.0}", ours * 1e3),
            format!("{:.0}", python * 1e3),
            format!("{:.2}", ours / python),
        ]);
    }
    Ok(())
}
