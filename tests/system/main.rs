//! The system around `oedc` and its programs: streams that misbehave, files behind links, signals, limits,
//! and the tools that people use on an executable.

#![cfg(target_os = "linux")]

mod calling_c;
#[path = "../common/mod.rs"]
mod common;
#[cfg(target_arch = "x86_64")]
mod executables;
mod files;
mod scripts;
mod std_os;
mod streams;

use std::process::Command;

use common::{Folder, Outcome, finish};

const HELLO: &str = "void main() { System.writeString(\"hello\"); }\n";

/// A shell command in the folder, in which `$OEDC` is the compiler.
fn script(folder: &Folder, text: &str) -> Command {
    let mut command = folder.command("sh", &["-c", text]);
    command.env("OEDC", env!("CARGO_BIN_EXE_oedc"));
    command
}

fn shell(folder: &Folder, text: &str) -> Outcome {
    finish(&mut script(folder, text), "")
}

/// A folder with the program as `p.oed`, and built as `p`.
fn built(source: &str) -> Folder {
    let folder = Folder::with("p.oed", source);
    assert_eq!(folder.oedc(&["build", "p.oed"]), Outcome::success(""));
    folder
}

const NATIVE_RUNNERS: [&str; 2] = ["./p", "\"$OEDC\" run p.oed"];
