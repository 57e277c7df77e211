//! Standard streams behave alike on every back end, and for the command itself.

use std::io::{Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::process::Stdio;
use std::thread;
use std::time::Duration;

use crate::common::{Folder, Outcome, finish};
use crate::{HELLO, NATIVE_RUNNERS, built, script, shell};

fn runners() -> impl Iterator<Item = &'static str> {
    let dos = oedc_harness::find_dosbox().map(|_| "\"$OEDC\" run --target dos p.oed");
    NATIVE_RUNNERS.into_iter().chain(["\"$OEDC\" run --interpret p.oed"]).chain(dos)
}

fn failure(stdout: &str, kind: &str) -> Outcome {
    Outcome { status: 70, stdout: stdout.into(), stderr: format!("p.oed: runtime error: {kind}\n") }
}

/// The test's end of a channel, and a non-blocking end for a child.
fn non_blocking() -> (UnixStream, Stdio) {
    let (ours, theirs) = UnixStream::pair().unwrap();
    theirs.set_nonblocking(true).unwrap();
    (ours, OwnedFd::from(theirs).into())
}

/// Long enough for a child that is ready to find its stream empty, or full.
fn dawdle() {
    thread::sleep(Duration::from_millis(200));
}

#[test]
fn non_blocking_streams_are_waited_for() {
    let folder = built(
        r#"void main() { char s[99]; System.writeChar('?'); System.readString(99, s);
           for (int i = 0; i < 5000; i++) System.writeString(s); }"#,
    );
    let line = "late".repeat(20);
    for runner in runners() {
        let ((mut input, stdin), (mut output, stdout)) = (non_blocking(), non_blocking());
        let mut child = script(&folder, runner).stdin(stdin).stdout(stdout).spawn().unwrap();
        output.read_exact(&mut [0]).unwrap();
        dawdle();
        writeln!(input, "{line}").unwrap();
        dawdle();
        assert!(std::io::read_to_string(output).unwrap() == line.repeat(5000), "{runner}");
        assert!(child.wait().unwrap().success(), "{runner}");
    }
}

#[test]
fn the_command_waits_for_its_own_streams() {
    let source = "int a;\n".repeat(60_000);
    let ((mut input, stdin), (mut output, stdout)) = (non_blocking(), non_blocking());
    let folder = Folder::new();
    let mut child = script(&folder, "\"$OEDC\" fmt -").stdin(stdin).stdout(stdout).spawn().unwrap();
    dawdle();
    input.write_all(source.as_bytes()).unwrap();
    drop(input);
    output.read_exact(&mut [0]).unwrap();
    dawdle();
    assert!(std::io::read_to_string(output).unwrap() == source[1..] && child.wait().unwrap().success());
}

#[test]
fn a_failed_write_is_one_error_everywhere() {
    // The failure must stop the program before it waits, and so before this read fails too.
    for source in [HELLO, "void main() { System.writeChar('?'); System.readInteger(); }"] {
        let folder = built(source);
        for command in runners().flat_map(|runner| [">/dev/full", ">&-"].map(|to| format!("{runner} {to}"))) {
            assert_eq!(shell(&folder, &command), failure("", "cannot write the output"), "{command}");
        }
    }
}

#[test]
fn a_failed_read_is_not_the_end_of_the_input() {
    let folder = built("void main() { System.writeChar('?'); System.writeBoolean(System.eof()); }");
    for command in runners().flat_map(|runner| ["<.", "<&-"].map(|from| format!("{runner} {from}"))) {
        assert_eq!(shell(&folder, &command), failure("?", "cannot read the input"), "{command}");
    }
}

#[test]
fn closed_streams_that_are_not_used_do_no_harm() {
    let folder = built("void main() { System.exit(3); }");
    runners().for_each(|runner| assert_eq!(shell(&folder, &format!("{runner} <&- >&- 2>&-")).status, 3));
}

#[test]
fn a_closed_pipe_ends_a_program_quietly() {
    let folder = built("void main() { for (;;) System.writeString(\"y\\n\"); }");
    for runner in runners() {
        let outcome = shell(&folder, &format!("{{ {runner}; echo $? >&2; }} | head -n 1"));
        assert_eq!((&*outcome.stdout, &*outcome.stderr), ("y\n", "141\n"), "{runner}");
    }
}

#[test]
fn the_commands_own_output_fails_with_1() {
    let folder = Folder::with("p.oed", HELLO);
    for arguments in [
        "--help",
        "run -h",
        "--version",
        "explain",
        "completions zsh",
        "build p.oed --emit quads",
        "-i <p.oed",
        "fmt - <p.oed",
    ] {
        for to in [">/dev/full", ">&-"] {
            shell(&folder, &format!("\"$OEDC\" {arguments} {to}"))
                .assert_fails(1, "error: cannot write the output: ");
        }
    }
    shell(&folder, "\"$OEDC\" check - <&-").assert_fails(1, "cannot read `<stdin>`");
}

#[test]
fn a_lone_return_ends_a_line() {
    let folder = built(
        "void main() { char s[3]; System.writeInteger(System.readInteger()); System.readString(3, s);
         System.writeString(s); while (!System.eof()) System.writeInteger((int)System.readChar()); }",
    );
    for runner in runners() {
        let outcome = finish(&mut script(&folder, runner), "7 \rab\rA\r\r\n\n\rB\r");
        assert_eq!(outcome, Outcome::success("7ab65101010106610"), "{runner}");
    }
}

#[test]
fn an_invalid_token_is_quoted_with_what_cannot_be_seen_escaped() {
    let folder = built("void main() { System.readInteger(); }");
    for runner in runners() {
        let outcome =
            finish(&mut script(&folder, runner), ["\x1b[2J1\u{a0}α\u{200b}".as_bytes(), b"\xFF"].concat());
        outcome.assert_fails(70, r#"invalid input: "\x1b[2J1\xc2\xa0α\xe2\x80\x8b\xff""#);
    }
}

#[test]
fn on_a_terminal_the_course_form_says_what_it_wrote() {
    if oedc_harness::has_tool("script") {
        let said = shell(&Folder::with("p.oed", HELLO), "script -qec '\"$OEDC\" p.oed' /dev/null").stdout;
        assert_eq!(said, "wrote p.imm, p.asm, ./a.out; in this form `int` is 16 bits\r\n");
    }
}
