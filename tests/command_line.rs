//! The `oedc` command: its files, flags and exit codes.

mod common;

use common::{Folder, Outcome, finish};

const HELLO: &str = "class Hello { static void main() { System.writeString(\"γεια\\n\"); } }\n";
const GREETING: &str = "γεια\n";

#[test]
fn an_executable_is_named_after_its_source() {
    let folder = Folder::with("ο φάκελος/καλή μέρα.oed", HELLO);
    assert_eq!(folder.oedc(&["build", "ο φάκελος/καλή μέρα.oed"]), Outcome::success(""));
    assert_eq!(folder.run("καλή μέρα"), Outcome::success(GREETING));
    assert_eq!(folder.oedc(&["build", "--target", "dos", "ο φάκελος/καλή μέρα.oed"]).status, 0);
    assert_eq!(folder.names(), ["καλή μέρα", "καλή μέρα.com", "ο φάκελος"]);
}

#[test]
fn a_dash_is_standard_input() {
    let folder = Folder::new();
    assert_eq!(folder.oedc_with_input(&["run", "-"], HELLO), Outcome::success(GREETING));
    folder.oedc_with_input(&["check", "-"], "void main() { x; }").assert_fails(1, "<stdin>:1:15");
}

#[test]
fn unusable_sources_get_an_error_and_leave_no_output() {
    let folder = Folder::with("folder/empty.oed", "");
    folder.write("junk.oed", (0..=255).cycle().take(5_000).collect::<Vec<u8>>());
    folder.write("library.oed", "class Stack { }");
    for (file, message) in [
        ("absent.oed", "cannot read `absent.oed`"),
        ("folder", "it is a folder"),
        ("folder/empty.oed", "has no `main`"),
        ("junk.oed", "E0101"),
        ("library.oed", "has no `main`"),
    ] {
        folder.oedc(&["build", file, "-o", "out"]).assert_fails(1, message);
    }
    assert_eq!(folder.names(), ["folder", "junk.oed", "library.oed"]);
}

#[test]
fn no_output_replaces_a_source() {
    let folder = Folder::with("main", "#include \"part.txt\"\n");
    folder.write("part.txt", HELLO);
    folder.write("other.oed", HELLO);
    folder.write("p.asm", HELLO);
    for arguments in [
        &["build", "main"][..],
        &["build", "main", "-o", "./main", "--emit", "quads"],
        &["build", "main", "-o", "part.txt"],
        &["build", "main", "-o", "other.oed"],
        &["p.asm"],
    ] {
        folder.oedc(arguments).assert_fails(1, "it is a source file");
    }
    assert_eq!(folder.names(), ["main", "other.oed", "p.asm", "part.txt"]);
    assert!(["part.txt", "other.oed", "p.asm"].iter().all(|name| folder.read(name) == HELLO));
}

#[test]
fn a_failed_build_keeps_the_old_output() {
    let folder = Folder::with("p.oed", HELLO);
    folder.write("out", "old");
    folder.oedc(&["build", "p.oed", "-o", "no/such/out"]).assert_fails(1, "cannot write `no/such/out`");
    let mut without_cc =
        folder.command(env!("CARGO_BIN_EXE_oedc"), &["build", "p.oed", "-o", "out", "--linker", "cc"]);
    finish(without_cc.env("PATH", "").env_remove("CC"), "").assert_fails(1, "cannot run the linker, `cc`");
    assert_eq!(folder.read("out"), "old");
    assert_eq!(folder.names(), ["out", "p.oed"]);
}

#[test]
fn bad_usage_exits_with_2() {
    let folder = Folder::with("p.oed", HELLO);
    for (arguments, message) in [
        (&[][..], "Usage"),
        (&["run"], "<FILE>"),
        (&["run", "p.oed", "--int-bits", "8"], "16, 32, 64"),
        (&["run", "p.oed", "--leaks"], "--interpret"),
        (&["run", "p.oed", "--target", "dos", "--int-bits", "32"], "16 bits"),
        (&["build", "p.oed", "--target", "dos", "--emit", "obj"], ".COM"),
        (&["build", "p.oed", "--target", "pdp11"], "pdp11"),
        (&["build", "p.oed", "--extern-library"], "--emit asm"),
        (&["explain", "E9999"], "no code"),
        (&["-i", "p.oed"], "cannot be used"),
        (&["rnu", "p.oed"], "`rnu` is neither a command nor a file; did you mean `run`?"),
        (&["Biuld", "-O2", "p.oed", "-o", "p"], "did you mean `build`?"),
        (&["compile", "p.oed"], "the commands are `run`, `build`"),
    ] {
        folder.oedc(arguments).assert_fails(2, message);
    }
}

#[test]
fn the_course_form_writes_three_files() {
    let source = "#include \"stdio.h\"\nvoid main() { int n; n = 32767; writeInteger(n + 1); }\n";
    let folder = Folder::with("dir/p.eds", source);
    for flags in [&[][..], &["-O"]] {
        assert_eq!(folder.oedc(&[flags, &["dir/p.eds"]].concat()), Outcome::success(""));
        assert_eq!(folder.run("a.out"), Outcome::success("-32768"));
        assert_eq!(
            folder.oedc_with_input(&[flags, &["-i"]].concat(), source).stdout,
            folder.read("dir/p.imm")
        );
        assert_eq!(folder.read("dir/p.imm").contains("par, -32768"), !flags.is_empty());
        let printed = folder.oedc_with_input(&[flags, &["-f"]].concat(), source).stdout;
        assert!([printed, folder.read("dir/p.asm")].iter().all(|text| text.contains("org\t100h")));
    }
}

#[test]
fn the_course_form_can_leave_the_library_out() {
    let folder = Folder::with("rnu", HELLO);
    assert_eq!(folder.oedc(&["rnu", "--extern-library"]), Outcome::success(""));
    assert_eq!(folder.run("a.out"), Outcome::success(GREETING));
    let printed = folder.oedc_with_input(&["-f", "--extern-library"], HELLO).stdout;
    assert!([printed, folder.read("rnu.asm")].iter().all(|text| text.contains("extrn\t_writeString")));
    folder.oedc(&["chekc"]).assert_fails(1, "did you mean `check`?");
}

#[test]
fn includes_are_sought_beside_the_file_and_then_in_each_folder() {
    let folder = Folder::with(
        "src/p.oed",
        "#include \"a.h\"\n#include \"b.h\"\nvoid main() { System.writeInteger(a + b); }",
    );
    folder.write("src/a.h", "int a = 1;");
    folder.write("first/a.h", "int a = 2;");
    folder.write("first/b.h", "int b = 10;");
    folder.write("second/b.h", "int b = 20;");
    assert_eq!(folder.oedc(&["run", "src/p.oed", "-Ifirst", "-I", "second"]), Outcome::success("11"));
    folder.oedc(&["run", "src/p.oed"]).assert_fails(1, "src/p.oed:2:1");
}

#[test]
fn every_encoding_and_line_end_gives_the_same_program() {
    use oedc_syntax::Encoding::*;
    let source =
        "// σχόλιο\nvoid main() {\n\u{A0}   System.writeString(\"Άλφα\");\n    int n; n = 1 / n;\n}\n\x1A";
    let stderr = "p.oed:4:18: runtime error: division by zero\n".to_owned();
    for encoding in [Utf8, Utf8WithBom, Utf16Le, Utf16Be, Windows1253, Iso8859_7] {
        for line_end in ["\n", "\r\n", "\r"] {
            let outcome = Folder::with("p.oed", encoding.encode(&source.replace('\n', line_end)))
                .oedc(&["run", "p.oed"]);
            assert_eq!(
                outcome,
                Outcome { status: 70, stdout: "Άλφα".into(), stderr: stderr.clone() },
                "{encoding:?}"
            );
        }
    }
}

#[test]
fn tokens_and_trees_are_shown_for_a_program_that_does_not_check() {
    let folder = Folder::with("p.oed", "int while = 1 + x;");
    let tokens = folder.oedc(&["build", "p.oed", "--emit", "tokens", "--std", "2005"]).stdout;
    assert!(tokens.starts_with("p.oed:1:1\tInt\tint\np.oed:1:5\tName\twhile\n"), "{tokens}");
    folder.write("p.oed", "void f() { return 1 + x * 2; }");
    insta::assert_snapshot!(folder.oedc(&["build", "p.oed", "--emit", "ast"]).stdout);
}

#[test]
fn without_checks_no_quad_checks() {
    let folder = Folder::with("p.oed", "void main() { System.writeInteger(7 / System.readInteger()); }");
    let has_check = |flags: &[&str]| {
        folder.oedc(&[&["build", "p.oed", "--emit", "quads"], flags].concat()).stdout.contains("check")
    };
    assert!(has_check(&[]) && !has_check(&["--no-checks"]));
}

#[test]
fn help_version_and_completions() {
    let folder = Folder::new();
    assert!(folder.oedc(&["--help"]).stdout.contains("oedc run hello.oed"));
    assert_eq!(folder.oedc(&["--version"]).stdout, format!("oedc {}\n", env!("CARGO_PKG_VERSION")));
    assert!(folder.oedc(&["completions", "bash"]).stdout.contains("--int-bits"));
}

#[test]
fn an_eds_file_that_is_not_edsger_gets_a_warning() {
    let warning = |name: &str, source: &str, flags: &[&str]| {
        let outcome =
            Folder::with(name, source).oedc(&[&["check", "--message-format", "short", name], flags].concat());
        assert_eq!(outcome.status, 0);
        outcome.stderr
    };
    let modern = "void main() {\n int n;\n while (n < 3) n++;\n n = n << 1;\n}";
    assert!(warning("p.eds", modern, &[]).starts_with("p.eds:3:2: warning[W0010]: a `while` loop is not"));
    let early = "void main() { later(); }\nvoid later() { }";
    assert!(warning("p.eds", early, &[]).starts_with("p.eds:1:15: warning[W0010]"));
    assert_eq!(warning("p.oed", modern, &[]), "");
    assert_eq!(warning("p.eds", modern, &["--std", "modern"]), "");
    assert_eq!(warning("p.eds", "void main() { }", &[]), "");
}
