//! Native outputs: chooses a linker, and runs the system's when that is the choice.
//!
//! The built-in linker is the default because it starts no process, which is most of a small build's time.
//! `cc` serves where that one cannot: on other hosts, and for debugging information.

use std::fs::{self, File};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;
use std::{env, io, thread};

use oedc_cranelift::{Cpu, Platform};
use oedc_quads::Program;

use crate::arguments::Linker;
use crate::interrupts;
use crate::output::Contents;

#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    /// `None` is this machine.
    pub(crate) triple: Option<String>,
    pub(crate) cpu: Cpu,
    pub(crate) debug_info: bool,
    /// `None` is the built-in linker wherever it can do the job.
    pub(crate) linker: Option<Linker>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Output {
    Executable,
    Object,
    Assembly,
    Clif,
    Layout,
}

pub(crate) fn build(program: &Program, options: &Options, output: Output) -> Result<Contents, String> {
    let platform =
        options.triple.as_deref().map_or(Ok(Platform::host()), Platform::parse)?.with_cpu(options.cpu)?;
    match output {
        Output::Executable => executable(program, &platform, options),
        Output::Object => oedc_cranelift::object(program, &platform, options.debug_info).map(Contents::from),
        Output::Assembly => oedc_cranelift::assembly(program, &platform).map(Contents::from),
        Output::Clif => oedc_cranelift::clif(program, &platform).map(Contents::from),
        Output::Layout => Ok(oedc_cranelift::layout(program).into()),
    }
}

/// Runs the program in this process, which exits as the program does.
pub(crate) fn run(program: &Program) -> Result<u8, String> {
    oedc_cranelift::run(program).map(|never| match never {})
}

fn executable(program: &Program, platform: &Platform, options: &Options) -> Result<Contents, String> {
    if !platform.is_host() {
        return Err("oedc holds only this machine's runtime; for another target, use `--emit obj`".into());
    }
    let parts = match options.linker {
        Some(Linker::Builtin) if options.debug_info => {
            return Err(
                "the built-in linker writes no debugging information; use `--linker cc` with `-g`".into()
            );
        }
        Some(Linker::Builtin) => oedc_cranelift::executable_for(program, options.cpu)?,
        None if oedc_cranelift::has_builtin_linker() && !options.debug_info => {
            oedc_cranelift::executable_for(program, options.cpu)?
        }
        Some(Linker::Cc) | None => {
            let object = oedc_cranelift::object(program, platform, options.debug_info)?;
            vec![interrupts::deferred(|| link_with_cc(&object))?.into()]
        }
    };
    Ok(Contents { parts, is_executable: true })
}

fn link_with_cc(object: &[u8]) -> Result<Vec<u8>, String> {
    let unusable =
        |error| format!("cannot use a temporary folder in `{}`: {error}", env::temp_dir().display());
    let folder = tempfile::tempdir().map_err(unusable)?;
    let [program, runtime, executable, messages] =
        ["program.o", "runtime.o", "program", "messages"].map(|name| folder.path().join(name));
    fs::write(&program, object).map_err(unusable)?;
    fs::write(&runtime, oedc_cranelift::RUNTIME_OBJECT).map_err(unusable)?;

    // As for `make`, `$CC` may hold options after the command.
    let cc = env::var("CC").unwrap_or_default();
    let mut words = cc.split_whitespace();
    let cc = words.next().unwrap_or("cc");
    let mut command = Command::new(cc);
    command.args(words).args([&program, &runtime]).args(["-lm", "-ldl", "-lpthread", "-o"]).arg(&executable);
    // Its own temporary files then go with the folder, however it ends.
    command.env("TMPDIR", folder.path()).stdin(Stdio::null()).stdout(Stdio::null());
    let status = command.stderr(File::create(&messages).map_err(unusable)?).spawn().and_then(wait);
    let status = status.map_err(|error| format!("cannot run the linker, `{cc}`: {error}"))?;
    if !status.success() {
        let messages = fs::read(messages).map_err(unusable)?;
        let messages = String::from_utf8_lossy(&messages);
        return Err(format!("the linker, `{cc}`, failed ({status})\n{messages}").trim_end().into());
    }
    fs::read(&executable).map_err(|error| format!("the linker, `{cc}`, wrote no executable: {error}"))
}

/// Ends the child if this process is interrupted meanwhile.
fn wait(mut child: Child) -> io::Result<ExitStatus> {
    while child.try_wait()?.is_none() {
        if interrupts::is_pending() {
            child.kill()?;
        }
        thread::sleep(Duration::from_micros(500));
    }
    child.wait()
}
