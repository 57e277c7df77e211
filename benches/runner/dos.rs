//! The instructions that DOS programs run, and their sizes: `-O2` against `-O0`, and against another `oedc`.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use oedc_dosbox::{DosBox, Job};

use crate::measure::{Table, command, once};
use crate::{Outcome, Settings};

/// `clock.asm` ticks every 12 periods of a 1,193,182 Hz timer, and DOSBox runs 10⁹ instructions a second.
const INSTRUCTIONS_PER_TICK: f64 = 12.0 * 1e9 / 1_193_182.0;
const LIMIT: Duration = Duration::from_secs(120);

struct Run {
    instructions: f64,
    bytes: f64,
    output: Vec<u8>,
}

pub(crate) fn all(settings: &Settings, folder: &Path) -> Outcome {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/dos"))?;
    let mut programs = entries.map(|entry| Ok(entry?.path())).collect::<Outcome<Vec<PathBuf>>>()?;
    programs.retain(|program| settings.selects(&row_name(program)));
    programs.sort();
    let Some(dosbox) = DosBox::find().ok().filter(|_| !programs.is_empty()) else { return Ok(()) };

    let mut heading = vec!["DOS, -O2", "instructions", "bytes", "speed ÷ -O0", "size ÷ -O0"];
    let mut peers = vec![(&settings.oedc, "-O0")];
    if let Some(baseline) = &settings.baseline {
        heading.extend(["speed ÷ baseline", "size ÷ baseline"]);
        peers.push((baseline, "-O2"));
    }
    let mut table = Table::new(&heading);
    let mut products = vec![1.0; 2 * peers.len()];
    for program in &programs {
        let ours = run(&dosbox, &settings.oedc, "-O2", program, folder)?;
        let mut ratios = Vec::new();
        for (oedc, level) in &peers {
            let theirs = run(&dosbox, oedc, level, program, folder)?;
            if theirs.output != ours.output {
                return Err(format!("{} printed something else at {level}", program.display()).into());
            }
            ratios.extend([theirs.instructions / ours.instructions, ours.bytes / theirs.bytes]);
        }
        products.iter_mut().zip(&ratios).for_each(|(product, ratio)| *product *= ratio);
        let own = [row_name(program), format!("{:.2} M", ours.instructions / 1e6), ours.bytes.to_string()];
        table.row(&cells(own, ratios));
    }
    let means = products.iter().map(|product| product.powf(1.0 / programs.len() as f64));
    table.row(&cells(["geometric mean".into(), String::new(), String::new()], means));
    Ok(())
}

fn row_name(program: &Path) -> String {
    format!("dos/{}", program.file_stem().unwrap_or_default().display())
}

fn cells(first: [String; 3], ratios: impl IntoIterator<Item = f64>) -> Vec<String> {
    first.into_iter().chain(ratios.into_iter().map(|ratio| format!("{ratio:.2}"))).collect()
}

/// One run is enough, since emulated time does not depend on the host.
fn run(dosbox: &DosBox, oedc: &Path, level: &str, program: &Path, folder: &Path) -> Outcome<Run> {
    // The file holds the source's path, for its run-time errors.
    let (source, built) = (Path::new("p.oed"), folder.join("p.com"));
    fs::copy(program, folder.join(source))?;
    once(command(oedc, &[&"build", &"--target=dos", &level, &source, &"-o", &built]).current_dir(folder))?;
    let (com, clock) = (fs::read(built)?, oedc_x86asm::assemble(include_str!("clock.asm"))?.bytes);
    let jobs = [&clock, &com, &clock].map(|com| Job { com, input: b"" });
    let mut outcomes = dosbox.run_batch(&jobs, LIMIT)?;
    if outcomes.iter().any(|outcome| outcome.status != Some(0)) {
        return Err(format!("{} failed at {level}", program.display()).into());
    }
    let ticks = outcomes[2].stdout.iter().rev().fold(0.0, |ticks, digit| 2.0 * ticks + f64::from(digit & 1));
    let output = outcomes.swap_remove(1).stdout;
    Ok(Run { instructions: ticks * INSTRUCTIONS_PER_TICK, bytes: com.len() as f64, output })
}
