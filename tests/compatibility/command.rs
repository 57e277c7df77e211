//! Scripts that call `oedc`: every command and flag, the exit codes, and the keys of the JSON.

use serde_json::Value;

use crate::SQUARE;
use crate::common::Folder;

fn folder() -> Folder {
    let folder = Folder::with("p.oed", SQUARE);
    folder.write("p.eds", "#include \"stdio.h\"\nvoid main() { writeInteger(readInteger() + 1); }\n");
    folder.write("outer.oed", "#include \"inner.oed\"\n");
    folder.write("inc/inner.oed", SQUARE);
    folder.write("bad.oed", "int n;\nint n;\nvoid main() {}\n");
    folder.write("leak.oed", "void main() {\n    int* p = new int;\n    System.exit(*p + 3);\n}\n");
    folder
}

/// Each line is the arguments, the input, the exit code, and a text that one of the outputs holds.
fn expect(lines: &[(&str, &str, i32, &str)]) {
    let folder = folder();
    for &(arguments, input, status, text) in lines {
        let outcome = folder.oedc_with_input(&arguments.split_whitespace().collect::<Vec<_>>(), input);
        let is_said = outcome.stdout.contains(text) || outcome.stderr.contains(text);
        assert!(outcome.status == status && is_said, "oedc {arguments}: {outcome:#?}");
    }
}

#[test]
fn run() {
    expect(&[
        ("run p.oed", "300", 0, "90000"),
        ("run p.oed -O0 --std 2005 --int-bits 16", "300", 0, "24464"),
        ("run p.oed -O2 --std modern --int-bits 64 --no-checks", "100000", 0, "10000000000"),
        ("run p.eds --std edsger --int-bits 32", "41", 0, "42"),
        ("run outer.oed -I absent -I inc", "3", 0, "9"),
        ("run -", "void main() { System.exit(5); }", 5, ""),
        ("run p.oed", "x", 70, "runtime error: invalid input: \"x\""),
        ("run p.oed --interpret --trace", "3", 0, "-> 9"),
        ("run leak.oed --interpret --leaks", "", 3, "leak.oed:2:14: leak"),
        ("run bad.oed --message-format short", "", 1, "bad.oed:2:5: error[E"),
        ("run absent.oed", "", 1, "absent.oed"),
        ("run p.oed --absent", "", 2, "--absent"),
    ]);
    if oedc_harness::find_dosbox().is_some() {
        expect(&[("run p.oed --target dos", "300", 0, "24464")]);
    }
}

#[test]
fn build() {
    expect(&[
        ("build p.oed --emit tokens", "", 0, "p.oed:1:7\tName\tMain"),
        ("build p.oed --emit ast", "", 0, "readInteger"),
        ("build p.oed --emit quads -O0 -o -", "", 0, "1: unit, "),
        ("build p.oed --emit clif --std 2005 --int-bits 64 --no-checks", "", 0, "imul"),
        ("build p.oed --emit asm --target aarch64-apple-darwin", "", 0, "oed_write_integer"),
        ("build p.oed --emit layout -O0", "", 0, "Main"),
        ("build p.oed --emit asm --target dos --extern-library", "", 0, "extrn"),
        ("build outer.oed -I inc --emit obj -o - -g --target x86_64-unknown-linux-gnu", "", 0, ".debug_line"),
        ("build bad.oed --message-format human", "", 1, "bad.oed:2:5"),
    ]);
    let folder = folder();
    let builtin = oedc_cranelift::has_builtin_linker().then_some(("--linker builtin -o quick", "quick"));
    let others =
        [("", "p"), ("--emit obj", "p.o"), ("--target dos", "p.com"), ("--emit exe --linker cc -o q", "q")];
    for (flags, name) in others.into_iter().chain(builtin) {
        let outcome =
            folder.oedc(&["build", "p.oed"].into_iter().chain(flags.split_whitespace()).collect::<Vec<_>>());
        assert!(outcome.status == 0 && folder.path(name).is_file(), "{flags}: {outcome:#?}");
    }
}

#[test]
fn the_other_commands() {
    let shutdown = [r#"{"id":1,"method":"initialize","params":{}}"#, r#"{"method":"initialized"}"#]
        .into_iter()
        .chain([r#"{"id":2,"method":"shutdown"}"#, r#"{"method":"exit"}"#])
        .map(|body| format!("Content-Length: {}\r\n\r\n{body}", body.len()));
    let shutdown: String = shutdown.collect();
    expect(&[
        ("check p.oed --std 2005 --int-bits 16 --target dos -O0 --no-checks -I inc", "", 0, ""),
        ("check p.oed --std edsger", "", 1, "error[E"),
        ("fmt --check p.oed", "", 1, "p.oed:1"),
        ("fmt p.oed leak.oed", "", 0, ""),
        ("fmt --check p.oed", "", 0, ""),
        ("fmt -", "int  a;", 0, "int a;\n"),
        ("explain", "", 0, "E0301"),
        ("explain E0401", "", 0, "E0401"),
        ("lsp", &shutdown, 0, "hoverProvider"),
        ("lsp --stdio", &shutdown, 0, "hoverProvider"),
        ("--help", "", 0, "Usage"),
        ("help build", "", 0, "--emit"),
        ("run -h", "", 0, "--interpret"),
        ("--version", "", 0, "oedc "),
        ("-V", "", 0, "oedc "),
        ("", "", 2, "Usage"),
    ]);
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        expect(&[(&format!("completions {shell}"), "", 0, "int-bits")]);
    }
}

#[test]
fn the_course_form() {
    expect(&[
        ("-i", SQUARE, 0, "1: unit, "),
        ("-O -f --no-checks --std 2005", SQUARE, 0, "org\t100h"),
        ("-I inc outer.oed", "", 0, ""),
        ("bad.oed --message-format short", "", 1, "bad.oed:2:5: error[E"),
        ("absent.eds", "", 1, "absent.eds"),
    ]);
    let folder = folder();
    assert_eq!(folder.oedc(&["-O", "p.eds"]).status, 0);
    assert!(["p.imm", "p.asm", "a.out"].iter().all(|name| folder.path(name).is_file()));
}

#[test]
fn the_keys_of_the_json() {
    let outcome = folder().oedc(&["check", "bad.oed", "--message-format", "json"]);
    let error: Value = serde_json::from_str(&outcome.stdout).unwrap();
    assert_eq!((outcome.status, &error["severity"]), (1, &"error".into()));
    assert!(error["code"].as_str().unwrap().starts_with("E0") && error["notes"].is_array());
    assert!(error.get("help").is_some_and(|help| help.is_null() || help.is_string()));
    for (place, line) in [(&error, 2), (&error["related"][0], 1)] {
        assert!(place["file"] == "bad.oed" && place["message"].is_string());
        assert_eq!(
            ["line", "column", "end_line", "end_column"].map(|key| place[key].clone()),
            [line, 5, line, 6]
        );
    }
}
