//! Runs the built `oedc` in a folder of its own.

// Each test program uses a different part.
#![allow(dead_code)]

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub(crate) struct Folder(tempfile::TempDir);

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Outcome {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub(crate) fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    pub(crate) fn with(name: &str, contents: impl AsRef<[u8]>) -> Folder {
        let folder = Folder::new();
        folder.write(name, contents);
        folder
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The names in it, sorted.
    pub(crate) fn names(&self) -> Vec<String> {
        entries(self.0.path()).iter().map(|path| path.file_name().unwrap().to_string_lossy().into()).collect()
    }

    pub(crate) fn command(&self, program: impl AsRef<Path>, arguments: &[&str]) -> Command {
        let mut command = Command::new(program.as_ref());
        command.current_dir(self.0.path()).args(arguments);
        command
    }

    pub(crate) fn oedc(&self, arguments: &[&str]) -> Outcome {
        self.oedc_with_input(arguments, "")
    }

    pub(crate) fn oedc_with_input(&self, arguments: &[&str], input: impl AsRef<[u8]>) -> Outcome {
        finish(&mut self.command(env!("CARGO_BIN_EXE_oedc"), arguments), input)
    }

    /// Runs a program that has been built here.
    pub(crate) fn run(&self, name: &str) -> Outcome {
        finish(&mut self.command(self.path(name), &[]), "")
    }
}

impl Outcome {
    pub(crate) fn success(stdout: &str) -> Outcome {
        Outcome { status: 0, stdout: stdout.into(), stderr: String::new() }
    }

    #[track_caller]
    pub(crate) fn assert_fails(&self, status: i32, message: &str) {
        assert!(
            self.status == status && self.stderr.contains(message),
            "wanted {status} and `{message}`: {self:#?}"
        );
    }
}

pub(crate) fn finish(command: &mut Command, input: impl AsRef<[u8]>) -> Outcome {
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // A command that has no use for its input may be gone already.
    let _ = child.stdin.take().unwrap().write_all(input.as_ref());
    let output = child.wait_with_output().unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Outcome {
        status: output.status.code().unwrap_or(-1),
        stdout: text(&output.stdout),
        stderr: text(&output.stderr),
    }
}

/// What a folder holds, sorted.
pub(crate) fn entries(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

/// The flags of a first line such as `// oedc check --std 2005`.
pub(crate) fn flags(source: &str) -> Vec<&str> {
    let line = source.lines().next().and_then(|line| line.strip_prefix("// oedc "));
    line.map(|line| line.split(' ').skip(1).collect()).unwrap_or_default()
}
