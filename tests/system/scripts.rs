//! A program's arguments: after `--`, and after the name of a script.

use crate::common::{Folder, Outcome};
use crate::shell;

const ECHO: &str =
    "import std.os;\nvoid main() { println(arguments().map(word => $\"<{word}>\").join(\"\")); }\n";

#[test]
fn only_what_follows_two_dashes_is_the_programs() {
    let folder = Folder::with("p.oed", ECHO);
    assert_eq!(folder.oedc(&["run", "p.oed", "-O0", "--", "-O0", "--"]), Outcome::success("<-O0><-->\n"));
    assert_eq!(folder.oedc(&["run", "p.oed", "--"]), Outcome::success("\n"));
    folder.oedc(&["run", "p.oed", "word"]).assert_fails(2, "[-- <ARGS>...]");
    assert_eq!(
        shell(&folder, r#""$OEDC" run p.oed -- "$(printf '\377')" | od -An -tx1"#).stdout,
        " 3c ff 3e 0a\n"
    );
}

#[test]
fn all_that_follows_a_scripts_name_is_its_own() {
    let oedc = env!("CARGO_BIN_EXE_oedc");
    let lines = [
        "OEDC run",
        "OEDC run --interpret -O2",
        "OEDC run --",
        "/usr/bin/env OEDC",
        "/usr/bin/env -S OEDC run -O0",
    ];
    for line in lines.map(|line| line.replace("OEDC", oedc)) {
        let folder = Folder::with("echo", format!("#!{line}\n{ECHO}"));
        let outcome = shell(&folder, "chmod +x echo && ./echo && ./echo --help 'a b' -- ./echo");
        assert_eq!(outcome, Outcome::success("\n<--help><a b><--><./echo>\n"), "{line}");
        assert_eq!(folder.oedc(&["run", "echo", "--", "-x"]), Outcome::success("<-x>\n"), "{line}");
        assert_eq!(folder.oedc(&["check", "echo"]), Outcome::success(""), "{line}");
        assert_eq!(folder.names(), ["echo"]);
    }
}

#[test]
fn a_scripts_lines_count_from_its_first() {
    let source = format!("#!{} run\nvoid main() {{\n    panic(\"here\");\n}}\n", env!("CARGO_BIN_EXE_oedc"));
    shell(&Folder::with("fail", source), "chmod +x fail && ./fail")
        .assert_fails(70, "./fail:3:5: runtime error");
}
