//! Runs each `examples/NAME.oed` on `NAME.in`, if there is one, and expects `NAME.out`.

use std::fs;
use std::path::Path;

use libtest_mimic::{Arguments, Failed, Trial};
use oedc_harness::{Compiler, Expected, Mode, Subject};

fn main() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples");
    let paths = fs::read_dir(folder).expect("the examples").map(|entry| entry.expect("an example").path());
    let trials =
        paths.filter(|path| path.extension().is_some_and(|extension| extension == "oed")).map(|path| {
            Trial::test(path.file_name().expect("a file").to_string_lossy().into_owned(), move || {
                check(&path)
            })
        });
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit()
}

/// An example is there to be copied, so it must also draw no warning and leak nothing.
fn check(path: &Path) -> Result<(), Failed> {
    let compiler = Compiler::at(env!("CARGO_BIN_EXE_oedc"));
    let input = fs::read(path.with_extension("in")).unwrap_or_default();
    let expected = Expected { stdout: fs::read(path.with_extension("out"))?, ..Expected::default() };
    for (mode, flags) in [(Mode::JIT, vec![]), (Mode::INTERPRETER, vec!["--leaks".into()])] {
        for outcome in compiler.run(&Subject { path, flags, inputs: vec![&input] }, mode)? {
            expected.compare(&outcome).map_err(|difference| format!("{mode}: {difference}"))?;
            if !outcome.stderr.is_empty() {
                return Err(format!("{mode}: {}", String::from_utf8_lossy(&outcome.stderr)).into());
            }
        }
    }
    Ok(())
}
