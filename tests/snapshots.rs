//! Snapshots of diagnostics and quads, each with its source. `INSTA_UPDATE=always` rewrites them.

mod common;

use std::fs;

use common::{Folder, entries, flags};

/// Runs a command on each program of each file in a folder. A line of `----` parts the programs.
fn snapshot_each(folder: &str, command: &[&str]) {
    for path in entries(format!("tests/{folder}")) {
        let show = |source: &str| {
            let outcome = Folder::with("p.oed", source).oedc(&[command, &flags(source), &["p.oed"]].concat());
            format!("{}\n\n{}{}", source.trim_end(), outcome.stdout, outcome.stderr)
        };
        let shown: Vec<_> = fs::read_to_string(&path).unwrap().split("----\n").map(show).collect();
        let name = format!("{folder}_{}", path.file_stem().unwrap().display());
        insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(name, shown.join("----\n"));
        });
    }
}

#[test]
fn diagnostics() {
    snapshot_each("diagnostics", &["check"]);
}

#[test]
fn quads() {
    snapshot_each("quads", &["build", "-O0", "--emit", "quads"]);
}
