//! Programs built directly as quads, run on every back end, unoptimised and optimised.

mod builder;
mod longs;
mod primitives;
mod reports;
mod structs;

use std::process::{Command, Stdio};
use std::time::Duration;
use std::{env, fs};

use builder::Builder;
use libtest_mimic::{Arguments, Trial};
use oedc_dosbox::{Job, Outcome};
use oedc_opt::{Repertoire, optimise};
use oedc_quads::{IntBits, Target};

/// The JIT ends its process, so this program runs itself with a trial's name in this variable.
const JIT_TRIAL: &str = "OEDC_JIT_TRIAL";

type Case = fn(&mut Builder);

const CASES: [(&str, Case); 10] = [
    ("long_operators", longs::operators),
    ("long_conversions", longs::conversions),
    ("bytes", primitives::bytes),
    ("reals_as_text", primitives::reals_as_text),
    ("powers", primitives::powers),
    ("blocks", structs::blocks),
    ("several_results", structs::several_results),
    ("loops_over_indices", structs::loops_over_indices),
    ("failure_at_a_site", structs::failure_at_a_site),
    ("function_values", structs::function_values),
];

#[derive(Clone, Copy, Debug, PartialEq)]
enum BackEnd {
    Interpreter,
    Jit(IntBits),
    Executable,
    Dos,
}

fn build(case: Case, back_end: BackEnd, optimises: bool) -> Builder {
    let (target, repertoire) = match back_end {
        BackEnd::Interpreter => (Target::native(IntBits::B32), Repertoire::Scalar),
        BackEnd::Jit(bits) => (Target::native(bits), Repertoire::Vector),
        BackEnd::Executable => (Target::native(IntBits::B32), Repertoire::Vector),
        BackEnd::Dos => (Target::DOS, Repertoire::Scalar),
    };
    let mut builder = Builder::new(target);
    case(&mut builder);
    assert_eq!(oedc_quads::verify(&builder.program), Ok(()));
    if optimises {
        optimise(&mut builder.program, repertoire);
        (builder.once_optimised)(&builder.program);
    }
    builder
}

/// `None` if this host lacks DOSBox or the built-in linker.
fn run(built: &Builder, back_end: BackEnd, name: &str) -> Option<Outcome> {
    let (program, mut input) = (&built.program, built.input);
    match back_end {
        BackEnd::Interpreter => {
            let (mut stdout, mut stderr) = (Vec::new(), Vec::new());
            let options = oedc_interp::Options { leaks: true, ..Default::default() };
            let status =
                oedc_interp::run(program, options, &|_| String::new(), &mut input, &mut stdout, &mut stderr);
            stderr.truncate(String::from_utf8_lossy(&stderr).find("call stack:").unwrap_or(stderr.len()));
            Some(Outcome { stdout, stderr, status: Some(status) })
        }
        BackEnd::Jit(_) => Some(spawn(Command::new(env::current_exe().unwrap()).env(JIT_TRIAL, name), input)),
        BackEnd::Executable => {
            let folder = tempfile::tempdir().unwrap();
            let (image, path) = (folder.path().join("image"), folder.path().join("program"));
            fs::write(
                &image,
                oedc_cranelift::has_builtin_linker()
                    .then(|| oedc_cranelift::executable(program))?
                    .unwrap()
                    .concat(),
            )
            .unwrap();
            // A file that this process wrote could still be open in another trial's child, and so be busy.
            assert!(Command::new("install").args([&image, &path]).status().unwrap().success());
            Some(spawn(&mut Command::new(path), input))
        }
        BackEnd::Dos => {
            let job = Job { com: &oedc_x86asm::build(program).unwrap(), input };
            oedc_harness::find_dosbox()?.run_batch(&[job], Duration::from_secs(120)).unwrap().pop()
        }
    }
}

fn spawn(command: &mut Command, input: &[u8]) -> Outcome {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, input).unwrap();
    let output = command.stdin(Stdio::from(file.reopen().unwrap())).output().unwrap();
    Outcome {
        stdout: output.stdout,
        stderr: output.stderr,
        status: output.status.code().map(|code| code as u8),
    }
}

fn check(built: &Builder, outcome: &Outcome) {
    let [stdout, stderr] = [&outcome.stdout, &outcome.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    for (line, (expected, subject)) in stdout.lines().zip(&built.lines) {
        assert_eq!(line, expected, "{subject}");
    }
    assert_eq!((&*stderr, outcome.status), (built.errors, Some(built.status)));
    assert_eq!(stdout.lines().count(), built.lines.len());
}

fn main() {
    let back_ends = [
        BackEnd::Interpreter,
        BackEnd::Jit(IntBits::B16),
        BackEnd::Jit(IntBits::B32),
        BackEnd::Jit(IntBits::B64),
        BackEnd::Executable,
        BackEnd::Dos,
    ];
    let mut trials = Vec::new();
    for (title, case) in CASES {
        for (back_end, optimises) in back_ends.into_iter().flat_map(|it| [(it, false), (it, true)]) {
            let name = format!("{title}::{back_end:?}::{}", if optimises { "O2" } else { "O0" });
            if env::var(JIT_TRIAL).is_ok_and(|wanted| wanted == name) {
                let Err(error) = oedc_cranelift::run(&build(case, back_end, optimises).program);
                panic!("{error}");
            }
            trials.push(Trial::test(name.clone(), move || {
                let built = build(case, back_end, optimises);
                match run(&built, back_end, &name) {
                    Some(outcome) => check(&built, &outcome),
                    None => eprintln!("skipped: this host cannot run {name}"),
                }
                Ok(())
            }));
        }
    }
    for (name, test) in [
        ("misuse", reports::misuse as fn()),
        ("listings", reports::listings),
        ("in_the_library", reports::in_the_library),
    ] {
        trials.push(Trial::test(name, move || {
            test();
            Ok(())
        }));
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}
