//! Whether changing a value in a loop takes linear time: each task of `growth.oed` at two sizes.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::measure::{Table, command, is_installed, once, race};
use crate::peers::source;
use crate::{Outcome, Settings};

const TASKS: [&str; 4] = ["push", "append", "grid", "field"];

/// How many times the larger size is the smaller. Linear time grows by as much, and quadratic by its square.
const FACTOR: u32 = 8;

/// A way to run the program, with a smaller size and a number of rounds that take long enough to measure.
struct Way {
    title: &'static str,
    command: Command,
    size: u32,
    rounds: u32,
}

fn ways(settings: &Settings, folder: &Path) -> Outcome<Vec<Way>> {
    let (program, mut ways) = (source("growth", "oed"), Vec::new());
    for level in ["-O0", "-O2"] {
        let executable = folder.join(format!("growth{level}"));
        once(&mut command(&settings.oedc, &[&"build", &level, &program, &"-o", &executable]))?;
        // In one round both sizes pay for fresh memory. With more, only the smaller would get its old blocks back.
        ways.push(Way { title: level, command: Command::new(executable), size: 4_000_000, rounds: 1 });
    }
    if is_installed("dosbox") {
        let command = command(&settings.oedc, &[&"run", &"-O0", &"--target=dos", &program]);
        ways.push(Way { title: "DOS -O0", command, size: 400, rounds: 1000 });
    }
    Ok(ways)
}

pub(crate) fn all(settings: &Settings, folder: &Path) -> Outcome {
    let tasks: Vec<_> =
        TASKS.into_iter().filter(|task| settings.selects(&format!("growth/{task}"))).collect();
    if tasks.is_empty() {
        return Ok(());
    }
    let mut table = Table::new(&["CPU time", "size n", "ms at n", &format!("ms at {FACTOR}n"), "growth"]);
    let input = folder.join("input");
    for mut way in ways(settings, folder)? {
        let mut seconds = |task, size, rounds| -> Outcome<f64> {
            fs::write(&input, format!("{task} {size} {rounds}\n"))?;
            Ok(race(std::slice::from_mut(&mut way.command), settings.runs, Some(&input))?[0].cpu)
        };
        // Starting DOSBox takes as long as the work.
        let start = seconds(TASKS[0], 0, 0)?;
        for task in &tasks {
            let small = seconds(task, way.size, way.rounds)? - start;
            let large = seconds(task, FACTOR * way.size, way.rounds)? - start;
            table.row(&[
                format!("growth/{task} {}", way.title),
                way.size.to_string(),
                format!("{:.0}", small * 1e3),
                format!("{:.0}", large * 1e3),
                format!("{:.1}", large / small),
            ]);
        }
    }
    Ok(())
}
