//! What only the interpreter prints: the history of a faulty access, leaks, and the trace.
//!
//! The conformance cases under `memory/` cover which accesses it refuses.

use std::fs;

use oedc_harness::{Compiler, Outcome, capture};

fn interpret(source: &str, flags: &[&str]) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("p.oed"), source).unwrap();
    let mut command = Compiler::at(env!("CARGO_BIN_EXE_oedc")).command();
    capture(command.current_dir(&folder).args(["run", "--interpret", "p.oed"]).args(flags), b"").unwrap()
}

/// The source beside all that the run printed.
fn transcript(source: &str, flags: &[&str]) -> String {
    let Outcome { stdout, stderr, status } = interpret(source, flags);
    let (stdout, stderr) = (String::from_utf8(stdout).unwrap(), String::from_utf8(stderr).unwrap());
    format!("{source}\n--- output\n{stdout}\n--- errors\n{stderr}--- status {}", status.unwrap())
}

#[test]
fn a_report_tells_where_the_object_was_made_and_destroyed() {
    let source = "\
class Node {
    int value;
    constructor node() {}
}
int read(Node n, int depth) {
\treturn depth == 0 ? n.value : read(n, depth - 1);
}
void main() {
    Node n = node();
    destroy n;
    System.writeInteger(read(n, 3));
}";
    insta::assert_snapshot!(transcript(source, &[]));
}

#[test]
fn a_report_tells_where_the_function_returned() {
    let source = "\
char* kept;
void fill() {
    char text[4];
    kept = text;
}
void main() {
    fill();
    System.writeString(kept);
}";
    insta::assert_snapshot!(transcript(source, &[]));
}

#[test]
fn a_long_call_stack_keeps_its_two_ends() {
    let source = "\
void ping(int* p, int n) { p[n / 100] = 1; pong(p, n + 1); }
void pong(int* p, int n) { ping(p, n + 1); }
void main() { ping(new int[2], 0); }";
    insta::assert_snapshot!(transcript(source, &[]));
}

const LEAKY: &str = "\
class Node { Node next; constructor node() { next = this; } }
void main() {
    for (int i = 0; i < 3; i++) node();
    delete new int[5];
    new double[2];
    destroy node();
    System.exit(3);
}";

#[test]
fn leaks_are_listed_by_the_place_that_made_them() {
    insta::assert_snapshot!(transcript(LEAKY, &["--leaks"]));
}

#[test]
fn leaks_are_listed_only_on_request_and_only_if_there_are_any() {
    assert_eq!(interpret(LEAKY, &[]).stderr, b"");
    assert_eq!(interpret("void main() { delete new int; }", &["--leaks"]).stderr, b"");
}

#[test]
fn the_trace_shows_each_quad_with_its_values() {
    let source = "\
class Box { double d; constructor box() { d = 0.5; } }
int twice(byref int n) { return n * 2; }
void main() {
    int row[2];
    row[1] = 4;
    if (box().d < 1) System.writeInteger(twice(row[1]));
}";
    insta::assert_snapshot!(transcript(source, &["--trace"]));
}

/// Neither running nor cleaning up may recurse on the host's stack.
#[test]
fn a_long_chain_of_objects_is_destroyed_or_abandoned() {
    let source = "\
int ended;
class Node { Node next; constructor node(Node n) { next = n; } destructor end() { destroy next; ended++; } }
Node chain() { Node n; for (int i = 0; i < 200000; i++) n = node(n); return n; }
void main() { destroy chain(); chain(); System.writeInteger(ended); }";
    let outcome = interpret(source, &[]);
    assert_eq!((outcome.stdout.as_slice(), outcome.status), (&b"200000"[..], Some(0)));
}
