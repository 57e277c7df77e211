//! How fast the programs in `benches/programs` run: compiled, and in the interpreter.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::measure::{Cost, Table, command, is_installed, once, race};
use crate::peers::{Peer, source};
use crate::{Outcome, Settings};

/// Each program in the older dialects, with the size that it reads.
const OLDER: &[(&str, u32)] = &[
    ("fib", 42),
    ("towers", 29),
    ("bubble_sort", 15_000),
    ("quicksort", 4_000_000),
    ("merge_sort", 1_000_000),
    ("object_sort", 700_000),
    ("binary_trees", 18),
    ("small_objects", 1800),
    ("nbody", 6_000_000),
    ("matrix_multiply", 1000),
    ("stencil", 150),
    ("image_filter", 600),
    ("tables", 10),
    ("edit_distance", 1000),
    ("sieve", 40_000),
    ("life", 800),
    ("sudoku", 100_000),
    ("numbers", 800_000),
    ("digest", 1_000_000),
    ("compress", 8),
    ("c_strings", 80_000),
    ("word_count", 10_000_000),
    ("number_io", 1_500_000),
    ("scheduler", 40_000_000),
    ("evaluator", 300_000),
    ("bytecode", 5_000_000),
    ("multimethod", 10_000),
];

/// Those that use the values and the library of 2027, whose twins use C++'s.
const IDIOMATIC: &[(&str, u32)] = &[
    ("grid_path", 150),
    ("nested_arrays", 40),
    ("particles", 100_000),
    ("pipelines", 1000),
    ("rankings", 400_000),
    ("sort_words", 1_000_000),
    ("text_fields", 1_000_000),
    ("long_text", 300),
    ("tokens", 8000),
    ("union_terms", 3000),
    ("map_churn", 3_000_000),
    ("map_words", 3_000_000),
    ("heap_events", 3_000_000),
    ("routes", 60),
];

/// Its ratio is so far from the others' that it would sway their mean.
const THROWING: &[(&str, u32)] = &[("exceptions", 300_000)];

/// The programs that have a Python twin.
const INTERPRETED: &[(&str, u32)] =
    &[("fib", 32), ("quicksort", 200_000), ("binary_trees", 13), ("sieve", 1500)];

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

/// Each ratio is oedc's CPU time over a peer's, so lower is better.
pub(crate) fn compiled(settings: &Settings, folder: &Path) -> Outcome {
    [OLDER, IDIOMATIC, THROWING]
        .into_iter()
        .try_for_each(|programs| compiled_group(settings, folder, programs))
}

fn compiled_group(settings: &Settings, folder: &Path, programs: &[(&str, u32)]) -> Outcome {
    let is_wanted =
        |peer: &Peer| peer.compiler() == "g++" || (!settings.quick && is_installed(peer.compiler()));
    let peers: Vec<_> = Peer::ALL.into_iter().filter(is_wanted).collect();
    let titles: Vec<_> = peers.iter().map(|peer| format!("/ {}", peer.title())).collect();
    let mut heading = vec!["CPU time, peak memory", "/ best peer"];
    heading.extend(titles.iter().map(String::as_str).chain(["oedc ms", "oedc MB", "g++ MB"]));
    let mut table = Table::new(&heading);

    let mut columns = vec![Vec::new(); 1 + peers.len()];
    for &(name, size) in programs.iter().filter(|(name, _)| settings.selects(&format!("run/{name}"))) {
        let (ours, theirs) = race_twins(settings, &peers, name, size, folder)?;
        let mut ratios: Vec<_> = theirs.iter().map(|peer| ours.cpu / peer.cpu).collect();
        ratios.insert(0, ratios.iter().copied().fold(0.0, f64::max));
        columns.iter_mut().zip(&ratios).for_each(|(column, &ratio)| column.push(ratio));

        let mut row = vec![format!("run/{name}")];
        row.extend(ratios.iter().map(|ratio| format!("{ratio:.2}")));
        row.resize(1 + columns.len(), String::new());
        row.push(format!("{:.0}", ours.cpu * 1e3));
        row.extend([ours, theirs[0]].map(|cost| format!("{:.1}", cost.megabytes)));
        table.row(&row);
    }
    columns.retain(|column| column.len() > 1);
    let mut summarise = |label: &str, summary: fn(&[f64]) -> f64| {
        let cells = columns.iter().map(|column| format!("{:.2}", summary(column)));
        table.row(&[label.to_owned()].into_iter().chain(cells).collect::<Vec<_>>());
    };
    if !columns.is_empty() {
        summarise("median", median);
        summarise("geometric mean", geometric_mean);
    }
    Ok(())
}

/// Gives the cost of oedc's program, and of the twin of each peer that has one.
fn race_twins(
    settings: &Settings,
    peers: &[Peer],
    name: &str,
    size: u32,
    folder: &Path,
) -> Outcome<(Cost, Vec<Cost>)> {
    let executable = folder.join("oedc");
    once(&mut command(&settings.oedc, &[&"build", &source(name, "oed"), &"-o", &executable]))?;
    let twins = peers.iter().take_while(|peer| peer.source(name).exists());
    let mut commands = twins.map(|peer| peer.build(name, folder)).collect::<Outcome<Vec<_>>>()?;
    commands.push(Command::new(executable));
    let mut costs = race(&mut commands, settings.runs, Some(&write_input(name, size, folder)?))?;
    Ok((costs.remove(costs.len() - 1), costs))
}

fn median(ratios: &[f64]) -> f64 {
    let mut sorted = ratios.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[(sorted.len() - 1) / 2].midpoint(sorted[sorted.len() / 2])
}

fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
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
