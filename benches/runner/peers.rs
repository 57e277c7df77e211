//! The compilers whose programs oedc's are measured against, and how each builds a twin.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::Outcome;
use crate::measure::{command, once};

const USUAL: &[&str] = &["-O2"];
const UTMOST: &[&str] = &["-O3", "-march=native"];

/// Ooedsger never fuses arithmetic, and the outputs must agree to the last digit. It has no `errno` for `sqrt`
/// to set, so the twins need not pay for one.
const SAME_RULES: &[&str] = &["-std=c++17", "-ffp-contract=off", "-fno-math-errno"];

/// What a twin needs to be at its best. Packing the swap of two neighbours into one vector store makes the
/// next pass wait for it.
const REMEDIES: &[(&str, &str)] = &[("bubble_sort", "-fno-tree-slp-vectorize")];

#[derive(Clone, Copy)]
pub(crate) enum Peer {
    Cxx(&'static str, &'static [&'static str]),
    Java,
}

impl Peer {
    /// The first one's output is the reference. Java has only some of the programs, and comes last.
    pub(crate) const ALL: [Peer; 5] = [
        Peer::Cxx("g++", USUAL),
        Peer::Cxx("g++", UTMOST),
        Peer::Cxx("clang++", USUAL),
        Peer::Cxx("clang++", UTMOST),
        Peer::Java,
    ];

    pub(crate) fn compiler(self) -> &'static str {
        match self {
            Peer::Cxx(compiler, _) => compiler,
            Peer::Java => "javac",
        }
    }

    pub(crate) fn title(self) -> String {
        match self {
            Peer::Cxx(compiler, flags) => format!("{compiler} {}", flags[0]),
            Peer::Java => "Java".into(),
        }
    }

    pub(crate) fn source(self, name: &str) -> PathBuf {
        source(name, if matches!(self, Peer::Java) { "java" } else { "cpp" })
    }

    /// Builds a program's twin, and gives the command that runs it.
    pub(crate) fn build(self, name: &str, folder: &Path) -> Outcome<Command> {
        let Peer::Cxx(compiler, flags) = self else {
            once(&mut command("javac", &[&"-d", &folder, &self.source(name), &source("common", "java")]))?;
            return Ok(command("java", &[&"-cp", &folder, &"Main"]));
        };
        let executable = folder.join(self.title());
        let remedies = REMEDIES.iter().filter(|(program, _)| *program == name).map(|(_, flag)| flag);
        let mut build = command(compiler, &[&self.source(name), &"-o", &executable]);
        once(build.args(flags).args(SAME_RULES).args(remedies))?;
        Ok(Command::new(executable))
    }
}

pub(crate) fn source(name: &str, extension: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/programs").join(name).with_extension(extension)
}
