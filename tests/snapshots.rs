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

#[test]
fn a_call_that_cannot_throw_is_as_in_a_program_without_exceptions() {
    let safe = "class Counter { int n; constructor counter() {} int next() { return ++n; } }
        int guarded(int n) { try { return risky(n); } catch (Exception e) { return 0; } }
        string safe(string s, fn(char) -> int f) { var c = counter(); return s + c.next() + f('a') + guarded(2); }
        void main() { println(safe(readAll(), c => 1) + risky(1)); }
        class Stream { int next() { return risky(3); } }";
    let listing = |risky: &str| {
        let folder = Folder::with("p.oed", format!("{safe} int risky(int n) {{ {risky} }}"));
        let quads = folder.oedc(&["build", "-O0", "--emit", "quads", "p.oed"]).stdout;
        let lines = quads
            .lines()
            .skip_while(|line| !line.contains("unit, safe"))
            .take_while(|line| !line.contains("endu"));
        // Quads are numbered through the whole program.
        lines.map(|line| line.replace(|c: char| c.is_ascii_digit(), "")).collect::<Vec<_>>()
    };
    let plain = listing("return n;");
    assert!(plain.len() > 10);
    assert_eq!(listing("throw Exception(\"\");"), plain);
}
