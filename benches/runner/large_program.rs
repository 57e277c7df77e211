//! A program of any length, and its C++ twin, for measuring compile time.
//!
//! It repeats one module, a small warehouse with a class hierarchy, a list, a tree, a sort and some
//! arithmetic, under new names and with new constants. All of it runs.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

#[derive(Clone, Copy)]
pub(crate) enum Language {
    Ooedsger,
    Cxx,
}

/// In a module, `_N` stands for its number, `_P` for that of the one which it calls, and `KA`, `KB` and
/// `KC` for constants.
const OOEDSGER: [&str; 2] = [include_str!("../large/module.oed"), include_str!("../large/main.oed")];
const CXX: [&str; 2] = [include_str!("../large/module.cpp"), include_str!("../large/main.cpp")];

/// Writes a program whose Ooedsger form has at least this many lines.
pub(crate) fn write(path: &Path, language: Language, lines: usize) -> io::Result<()> {
    let [module, main] = match language {
        Language::Ooedsger => OOEDSGER,
        Language::Cxx => CXX,
    };
    let modules = lines.div_ceil(OOEDSGER[0].lines().count());
    let (before, after) = main.split_once("// MODULES\n").expect("the place of the modules is marked");
    let mut random = fastrand::Rng::with_seed(1);
    let mut file = BufWriter::new(File::create(path)?);
    write!(file, "{before}")?;
    for number in 1..=modules {
        let mut text = module.replace("_N", &format!("_{number}")).replace("_P", &format!("_{}", number - 1));
        for constant in ["KA", "KB", "KC"] {
            text = text.replace(constant, &random.u32(3..200).to_string());
        }
        write!(file, "{text}")?;
    }
    write!(file, "{}", after.replace("_N", &format!("_{modules}")))?;
    file.flush()
}
