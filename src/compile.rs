//! The pipeline from a source file to quads.

use std::fs::File;
use std::io;
use std::mem::ManuallyDrop;
use std::path::Path;

use oedc_check::{Analysis, Options, typed};
use oedc_lower::Checks;
use oedc_opt::Repertoire;
use oedc_quads::{IntBits, Machine, Program, Target};
use oedc_syntax::{Diagnostic, Dialect, Disk, FileId, Includes, Sources};

use crate::arguments::{Format, Input, Language, Level, Standard, Width};
use crate::diagnostics;
use crate::failure::Failure;
use crate::streams::{self, Stream};

/// The name that stands for standard input, and for standard output.
pub(crate) const STREAM: &str = "-";

pub(crate) struct Compilation<'a> {
    pub language: &'a Language,
    pub sources: Sources,
    pub root: FileId,
    /// Freeing its trees one node at a time would only delay the exit.
    pub analysis: ManuallyDrop<Analysis>,
}

/// What will be done with the quads.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    Compile(Level),
    Interpret(Level),
}

pub(crate) fn target(input: &Input) -> Result<Target, Failure> {
    if let Some(triple) = input.target.as_deref().filter(|_| !input.is_for_dos()) {
        oedc_cranelift::Platform::parse(triple).map_err(Failure::Usage)?;
    }
    Ok(match (input.is_for_dos(), input.int_bits) {
        (true, None | Some(Width::B16)) => Target::DOS,
        (true, _) => return Err(Failure::usage("with `--target dos` an `int` has 16 bits")),
        (false, Some(Width::B16)) => Target::native(IntBits::B16),
        (false, Some(Width::B32) | None) => Target::native(IntBits::B32),
        (false, Some(Width::B64)) => Target::native(IntBits::B64),
    })
}

/// `oedc check`. Its JSON is its result, and so goes to standard output.
pub(crate) fn check(input: &Input) -> Result<(), Failure> {
    let compilation = Compilation::new(&input.file, &input.language, target(input)?)?;
    if input.language.message_format != Format::Json {
        return compilation.report(|_| true);
    }
    let found = &compilation.analysis.diagnostics;
    streams::print(diagnostics::render(&compilation.sources, found.iter(), Format::Json).as_bytes())?;
    if found.iter().any(Diagnostic::is_error) { Err(Failure::Reported) } else { Ok(()) }
}

impl<'a> Compilation<'a> {
    /// Reads, parses and checks a program, printing nothing.
    pub(crate) fn new(
        file: &Path,
        language: &'a Language,
        target: Target,
    ) -> Result<Compilation<'a>, Failure> {
        let (name, bytes) = match file == Path::new(STREAM) {
            true => (Path::new("<stdin>"), Disk::read_bounded(Stream::INPUT)),
            false if file.is_dir() => (file, Err(io::Error::other("it is a folder"))),
            false => (file, File::open(file).and_then(Disk::read_bounded)),
        };
        let bytes = bytes.map_err(|error| format!("cannot read `{}`: {error}", name.display()))?;
        let mut sources = Sources::default();
        let root = sources.add(name.into(), &bytes);
        drop(bytes);
        let dialect = language.std.map(|standard| match standard {
            Standard::Thesis => Dialect::Thesis,
            Standard::Edsger => Dialect::Edsger,
            Standard::Modern => Dialect::Modern,
        });
        let includes = Includes { files: &Disk, folders: &language.include };
        let analysis =
            oedc_check::analyse(&mut sources, root, &includes, &Options { dialect, target, index: false });
        Ok(Compilation { language, sources, root, analysis: ManuallyDrop::new(analysis) })
    }

    /// Prints the diagnostics that matter, and fails if one of them is an error.
    pub(crate) fn report(&self, matters: impl Fn(&Diagnostic) -> bool) -> Result<(), Failure> {
        let mut found = self.analysis.diagnostics.iter().filter(|diagnostic| matters(diagnostic));
        streams::eprint(&diagnostics::render(&self.sources, found.clone(), self.language.message_format));
        if found.any(Diagnostic::is_error) { Err(Failure::Reported) } else { Ok(()) }
    }

    /// Prints the diagnostics, and gives the program if it has no errors.
    pub(crate) fn typed(&mut self) -> Result<typed::Program, Failure> {
        self.report(|_| true)?;
        self.analysis.program.take().ok_or(Failure::Reported)
    }

    pub(crate) fn lower(&self, typed: &typed::Program, purpose: Purpose) -> ManuallyDrop<Program> {
        let checks = match purpose {
            Purpose::Interpret(Level::None) => Checks::Memory,
            Purpose::Compile(_) if self.language.no_checks => Checks::None,
            _ => Checks::Runtime,
        };
        let mut program = oedc_lower::lower(typed, &self.sources, checks);
        match (purpose, program.target.machine) {
            (Purpose::Compile(Level::None) | Purpose::Interpret(Level::None), _) => {}
            (Purpose::Compile(_), Machine::Native) => oedc_opt::optimise(&mut program, Repertoire::Vector),
            _ => oedc_opt::optimise(&mut program, Repertoire::Scalar),
        }
        ManuallyDrop::new(program)
    }

    pub(crate) fn quads(&mut self, purpose: Purpose) -> Result<ManuallyDrop<Program>, Failure> {
        let typed = ManuallyDrop::new(self.typed()?);
        Ok(self.lower(&typed, purpose))
    }
}
