//! The `oedc` command. It alone reads arguments, writes files, starts processes and prints.

mod arguments;
mod build;
mod compile;
mod course;
mod diagnostics;
mod dosbox;
mod explain;
mod fmt;
mod native;
mod output;
mod run;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::arguments::{Arguments, Command};

/// Why a command did not do its job.
#[derive(Debug)]
enum Failure {
    /// The program's errors have been printed.
    Reported,
    Message(String),
    Usage(String),
}

impl Failure {
    fn usage(message: &str) -> Failure {
        Failure::Usage(message.into())
    }
}

impl From<String> for Failure {
    fn from(message: String) -> Failure {
        Failure::Message(message)
    }
}

impl From<oedc_x86asm::Error> for Failure {
    fn from(error: oedc_x86asm::Error) -> Failure {
        Failure::Message(error.to_string())
    }
}

fn main() -> ExitCode {
    let (status, message) = match perform(Arguments::parse()) {
        Ok(status) => return status.into(),
        Err(Failure::Reported) => return ExitCode::FAILURE,
        Err(Failure::Message(message)) => (1, message),
        Err(Failure::Usage(message)) => (2, message),
    };
    output::eprint(&format!("error: {message}\n"));
    ExitCode::from(status)
}

fn perform(arguments: Arguments) -> Result<u8, Failure> {
    match arguments.command {
        Some(Command::Run(options)) => return run::run(&options),
        Some(Command::Build(options)) => build::build(&options)?,
        Some(Command::Check(options)) => compile::check(&options)?,
        Some(Command::Fmt { files, check }) => return Ok(fmt::run(&files, check)),
        Some(Command::Lsp { .. }) => {
            oedc_lsp::serve_streams(std::io::stdin(), std::io::stdout()).map_err(|error| error.to_string())?
        }
        Some(Command::Explain { code }) => explain::explain(code.as_deref())?,
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "oedc", &mut script);
            output::print(&script)?;
        }
        None => course::compile(&arguments.course)?,
    }
    Ok(0)
}
