//! Runs commands in turn, and takes their time and memory from the system.
//!
//! A child's peak memory starts from its parent's, so the runner keeps every large text in files.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

use crate::Outcome;

/// The least of each figure over several runs. The time is in seconds of CPU, on all threads and in the
/// kernel, which other work on the machine disturbs less than it does the clock.
#[derive(Clone, Copy)]
pub(crate) struct Cost {
    pub(crate) cpu: f64,
    /// By the clock, which alone shows a gain from threads.
    pub(crate) elapsed: f64,
    pub(crate) megabytes: f64,
}

pub(crate) fn command(program: impl AsRef<OsStr>, arguments: &[&dyn AsRef<OsStr>]) -> Command {
    let mut command = Command::new(program);
    command.args(arguments);
    command
}

pub(crate) fn is_installed(tool: &str) -> bool {
    Command::new(tool).arg("--version").stdout(Stdio::null()).stderr(Stdio::null()).status().is_ok()
}

pub(crate) fn once(command: &mut Command) -> Outcome<Cost> {
    let start = Instant::now();
    let child = command.spawn().map_err(|error| format!("cannot start {command:?}: {error}"))?;
    let used = child.wait4()?;
    if !used.status.success() {
        return Err(format!("{command:?} failed: {}", used.status).into());
    }
    Ok(Cost {
        cpu: (used.rusage.utime + used.rusage.stime).as_secs_f64(),
        elapsed: start.elapsed().as_secs_f64(),
        megabytes: used.rusage.maxrss as f64 / 1e6,
    })
}

/// Runs each command `runs` times, taking turns so that a busy spell slows them all alike. Given an
/// input, they are programs whose outputs must agree with the first one's.
pub(crate) fn race(commands: &mut [Command], runs: u32, input: Option<&Path>) -> Outcome<Vec<Cost>> {
    let mut best = vec![Cost { cpu: f64::MAX, elapsed: f64::MAX, megabytes: f64::MAX }; commands.len()];
    for _ in 0..runs {
        for (index, (command, best)) in commands.iter_mut().zip(&mut best).enumerate() {
            let cost = match input {
                Some(input) => once_checked(command, input, index == 0)?,
                None => once(command.stdout(Stdio::null()))?,
            };
            best.cpu = best.cpu.min(cost.cpu);
            best.elapsed = best.elapsed.min(cost.elapsed);
            best.megabytes = best.megabytes.min(cost.megabytes);
        }
    }
    Ok(best)
}

fn once_checked(command: &mut Command, input: &Path, is_reference: bool) -> Outcome<Cost> {
    let expected = input.with_extension("expected");
    let output = if is_reference { expected.clone() } else { input.with_extension("out") };
    let cost = once(command.stdin(File::open(input)?).stdout(File::create(&output)?))?;
    let lines = |path| File::open(path).map(|file| BufReader::new(file).lines().map(Result::ok));
    if output.metadata()?.len() == 0 || !(is_reference || lines(&output)?.eq(lines(&expected)?)) {
        return Err(format!("{command:?} printed nothing, or not what its twin did").into());
    }
    Ok(cost)
}

/// A Markdown table that prints each row as it comes, and its heading before the first.
pub(crate) struct Table {
    heading: Vec<String>,
    is_started: bool,
}

impl Table {
    pub(crate) fn new(heading: &[&str]) -> Table {
        Table { heading: heading.iter().map(|&title| title.into()).collect(), is_started: false }
    }

    pub(crate) fn row(&mut self, cells: &[String]) {
        if !std::mem::replace(&mut self.is_started, true) {
            println!();
            self.print(&self.heading);
            self.print(&self.heading.iter().map(|_| "---".into()).collect::<Vec<_>>());
        }
        self.print(cells);
    }

    fn print(&self, cells: &[String]) {
        print!("| {:<24} |", cells[0]);
        for (index, title) in self.heading.iter().enumerate().skip(1) {
            print!(" {:>1$} |", cells.get(index).map_or("", String::as_str), title.len().max(8));
        }
        println!();
    }
}
