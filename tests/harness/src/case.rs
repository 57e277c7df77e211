//! Reads the conformance cases: programs whose comments say what must happen.
//!
//! | Comment | Meaning |
//! |---|---|
//! | `//> TEXT` | the next line of the output |
//! | `//< TEXT` | the next line of the input; `NAME.in` gives exact bytes instead |
//! | `//~ stops at "CODE": KIND` | a run-time error, where `CODE` first stands on this line |
//! | `//~ stops: KIND` | a run-time error with no certain place |
//! | `//~ given TEXT stops …` | the same, in a run of its own whose input is `TEXT` |
//! | `//~ exits: N` | the exit status |
//! | `//~ error CODE`, `//~ warning CODE` | a diagnostic on this line; `: TEXT` may follow, from its message |
//! | `//~ errors: separately` | check each faulty line with the others blanked out |
//! | `//~ bits: N` | the one width of `int` that it is for |
//! | `//~ only: native`, `only: compiled`, `only: interpreter`, `only: dos` | where it can run |
//! | `//~ include: FOLDER` | an `-I` folder, beside the case |
//!
//! A case in a folder with a dialect's name, such as `2005/`, is compiled with that `--std`. Files under
//! `inc/` are only included.

use std::fs;
use std::path::{Path, PathBuf};

use crate::{Engine, Expected, Mode, Subject};

const DIALECTS: [&str; 5] = ["2005", "edsger", "modern", "2026", "2027"];

#[derive(Clone, Debug, Default)]
pub struct Case {
    /// Its path in the suite, without the extension.
    pub name: String,
    pub path: PathBuf,
    pub dialect: Option<&'static str>,
    /// Those that it needs whatever its dialect and width.
    pub flags: Vec<String>,
    pub bits: Option<u32>,
    pub scope: Scope,
    /// Empty if it does not compile.
    pub runs: Vec<Run>,
    pub errors: Vec<Diagnostic>,
    pub has_separate_errors: bool,
    pub warnings: Vec<Diagnostic>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Scope {
    #[default]
    Everywhere,
    Native,
    /// Native code, and not the interpreter.
    Compiled,
    /// It has a memory error, which compiled code leaves undefined.
    Interpreter,
    Dos,
}

#[derive(Clone, Debug, Default)]
pub struct Run {
    pub input: Vec<u8>,
    pub expected: Expected,
}

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub line: usize,
    pub code: String,
    /// A part of its message, which may be empty.
    pub text: String,
}

/// Every case of the suite, in order.
pub fn discover() -> Vec<Case> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("conformance");
    let (mut folders, mut cases) = (vec![root.clone()], Vec::new());
    while let Some(folder) = folders.pop() {
        for entry in fs::read_dir(folder).expect("the suite is readable") {
            let path = entry.expect("the suite is readable").path();
            if path.is_dir() && !path.ends_with("inc") {
                folders.push(path);
            } else if path.extension().is_some_and(|extension| extension == "oed") {
                cases.push(
                    Case::read(&root, &path).unwrap_or_else(|error| panic!("{}: {error}", path.display())),
                );
            }
        }
    }
    cases.sort_by(|left, right| left.name.cmp(&right.name));
    cases
}

impl Case {
    pub fn runs_in(&self, mode: Mode) -> bool {
        let is_dos = mode.engine == Engine::Dos;
        !self.runs.is_empty()
            && match self.scope {
                Scope::Everywhere => !is_dos || self.bits.is_none_or(|bits| bits == 16),
                Scope::Native => !is_dos,
                Scope::Compiled => !is_dos && mode.engine != Engine::Interpreter,
                Scope::Interpreter => mode == Mode::INTERPRETER,
                Scope::Dos => is_dos,
            }
    }

    pub fn fits_dos(&self) -> bool {
        self.runs_in(Mode { engine: Engine::Dos, optimised: false })
    }

    pub fn subject(&self) -> Subject<'_> {
        let mut flags = self.flags.clone();
        flags.extend(self.dialect.map(|dialect| format!("--std={dialect}")));
        flags.extend(self.bits.map(|bits| format!("--int-bits={bits}")));
        Subject {
            path: &self.path,
            flags,
            inputs: self.runs.iter().map(|run| run.input.as_slice()).collect(),
        }
    }

    fn read(root: &Path, path: &Path) -> Result<Case, String> {
        let relative = path.strip_prefix(root).expect("it was found there").with_extension("");
        let mut case = Case {
            name: relative.to_string_lossy().replace('\\', "/"),
            path: path.to_path_buf(),
            dialect: DIALECTS.into_iter().find(|dialect| relative.starts_with(dialect)),
            ..Case::default()
        };
        let mut plain =
            Run { input: fs::read(path.with_extension("in")).unwrap_or_default(), ..Run::default() };
        for (index, line) in fs::read_to_string(path).map_err(|error| error.to_string())?.lines().enumerate()
        {
            let text_of = |rest: &str| format!("{}\n", rest.strip_prefix(' ').unwrap_or(rest)).into_bytes();
            if let Some((_, rest)) = line.split_once("//>") {
                plain.expected.stdout.extend(text_of(rest));
            } else if let Some((_, rest)) = line.split_once("//<") {
                plain.input.extend(text_of(rest));
            } else if let Some((code, directive)) = line.split_once("//~ ") {
                let understood = case.apply(directive, (index + 1, code), &mut plain.expected);
                understood.ok_or_else(|| format!("line {}: cannot understand `{directive}`", index + 1))?;
            }
        }
        for run in &mut case.runs {
            run.expected.stdout.clone_from(&plain.expected.stdout);
        }
        if case.runs.is_empty() && case.errors.is_empty() {
            if plain.expected.stdout.is_empty() && plain.expected.status == 0 {
                return Err("it expects nothing".to_string());
            }
            case.runs.push(plain);
        }
        Ok(case)
    }

    fn apply(&mut self, directive: &str, (line, code): (usize, &str), plain: &mut Expected) -> Option<()> {
        let (keyword, rest) = directive.split_once(' ')?;
        match (keyword, rest) {
            ("error" | "warning", _) => {
                let (code, text) = rest.split_once(": ").unwrap_or((rest, ""));
                let list = if keyword == "error" { &mut self.errors } else { &mut self.warnings };
                list.push(Diagnostic { line, code: code.to_string(), text: text.to_string() });
            }
            ("given", _) => {
                let (input, stop) = rest.split_at(rest.find("stops")?);
                self.runs.push(Run { input: input.into(), expected: self.stop(stop, line, code)? });
            }
            ("stops" | "stops:", _) => {
                *plain = Expected { stdout: plain.stdout.clone(), ..self.stop(directive, line, code)? };
            }
            ("errors:", "separately") => self.has_separate_errors = true,
            ("exits:", _) => plain.status = rest.parse().ok()?,
            ("bits:", _) => self.bits = Some(rest.parse().ok()?),
            ("include:", _) => self.flags.push(format!("-I{}", self.path.with_file_name(rest).display())),
            ("only:", "native") => self.scope = Scope::Native,
            ("only:", "compiled") => self.scope = Scope::Compiled,
            ("only:", "interpreter") => self.scope = Scope::Interpreter,
            ("only:", "dos") => self.scope = Scope::Dos,
            _ => return None,
        }
        Some(())
    }

    fn stop(&self, directive: &str, line: usize, code: &str) -> Option<Expected> {
        let error = match directive.strip_prefix("stops: ") {
            Some(kind) => format!("runtime error: {kind}"),
            None => {
                let (anchor, kind) = directive.strip_prefix("stops at \"")?.split_once("\": ")?;
                let column = code[..code.find(anchor)?].chars().count() + 1;
                format!("{}:{line}:{column}: runtime error: {kind}", self.path.file_name()?.display())
            }
        };
        Some(Expected { stdout: Vec::new(), status: Expected::ERROR_STATUS, error: Some(error) })
    }
}
