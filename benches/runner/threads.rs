//! What a second core gains: each task of `parallel.oed` on one core and on two, by the clock.

use std::fs;
use std::path::Path;

use crate::measure::{Table, command, is_installed, once, race};
use crate::peers::source;
use crate::{Outcome, Settings};

/// Each with a size that takes about a second on one core.
const TASKS: [(&str, u32); 2] = [("orbits", 1500), ("texts", 2500)];

pub(crate) fn all(settings: &Settings, folder: &Path) -> Outcome {
    let tasks: Vec<_> =
        TASKS.into_iter().filter(|(task, _)| settings.selects(&format!("threads/{task}"))).collect();
    if tasks.is_empty() || !is_installed("taskset") || std::thread::available_parallelism()?.get() < 2 {
        return Ok(());
    }
    let (executable, input) = (folder.join("parallel"), folder.join("input"));
    once(&mut command(&settings.oedc, &[&"build", &source("parallel", "oed"), &"-o", &executable]))?;
    let mut commands = ["0", "0,1"].map(|cores| command("taskset", &[&"-c", &cores, &executable]));
    let mut table =
        Table::new(&["Time by the clock", "ms, one core", "ms, two", "speed-up", "CPU, two over one"]);
    for (task, size) in tasks {
        fs::write(&input, format!("{task} {size}\n"))?;
        let costs = race(&mut commands, settings.runs, Some(&input))?;
        let (one, two) = (costs[0], costs[1]);
        table.row(&[
            format!("threads/{task}"),
            format!("{:.0}", one.elapsed * 1e3),
            format!("{:.0}", two.elapsed * 1e3),
            format!("{:.2}", one.elapsed / two.elapsed),
            format!("{:.2}", two.cpu / one.cpu),
        ]);
    }
    Ok(())
}
