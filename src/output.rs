//! Writes results so that nothing is lost: a file appears whole or not at all, and never over a source.

use std::borrow::Cow;
use std::fs::{self, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use oedc_syntax::Sources;
use tempfile::NamedTempFile;

use crate::Failure;

const SOURCE_EXTENSIONS: [&str; 2] = ["oed", "eds"];

/// What a file will hold, in consecutive parts.
pub(crate) struct Contents(pub(crate) Vec<Cow<'static, [u8]>>);

impl<Bytes: Into<Vec<u8>>> From<Bytes> for Contents {
    fn from(bytes: Bytes) -> Contents {
        Contents(vec![bytes.into().into()])
    }
}

impl Contents {
    fn write_to(&self, file: &mut fs::File) -> io::Result<()> {
        self.0.iter().try_for_each(|part| file.write_all(part))
    }
}

/// A reader that has gone away wanted no more, which is no failure.
pub(crate) fn print(bytes: &[u8]) -> Result<(), Failure> {
    match io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(format!("cannot write the output: {error}").into())
        }
        _ => Ok(()),
    }
}

pub(crate) fn eprint(text: &str) {
    // There is nowhere to report that this failed.
    let _ = io::stderr().write_all(text.as_bytes());
}

/// A path that may be written.
pub(crate) struct Destination {
    path: PathBuf,
    /// What the path leads to, past any symbolic links.
    real: PathBuf,
}

/// Contents that wait beside their destination.
pub(crate) struct Staged {
    destination: Destination,
    file: Option<NamedTempFile>,
}

impl Destination {
    pub(crate) fn new(path: PathBuf, sources: &Sources) -> Result<Destination, Failure> {
        let Ok(real) = path.canonicalize() else { return Ok(Destination { real: path.clone(), path }) };
        let read = sources
            .files()
            .map(|(_, file)| if file.path.exists() { &*file.path } else { Path::new("/dev/stdin") });
        let is_source = read.filter_map(|source| source.canonicalize().ok()).any(|source| source == real)
            || real
                .extension()
                .is_some_and(|extension| SOURCE_EXTENSIONS.iter().any(|known| extension == *known));
        let destination = Destination { path, real };
        match &destination.real {
            real if real.is_dir() => Err(destination.failure("it is a folder")),
            real if real.is_file() && is_source => {
                Err(destination.failure("it is a source file, and would be overwritten"))
            }
            _ => Ok(destination),
        }
    }

    fn failure(&self, cause: impl std::fmt::Display) -> Failure {
        format!("cannot write `{}`: {cause}", self.path.display()).into()
    }

    pub(crate) fn stage(self, contents: &Contents, is_executable: bool) -> Result<Staged, Failure> {
        // A device or a pipe cannot be replaced, and holds nothing to lose.
        let written = match fs::metadata(&self.real) {
            Ok(existing) if !existing.is_file() => OpenOptions::new()
                .write(true)
                .open(&self.real)
                .and_then(|mut device| contents.write_to(&mut device))
                .map(|()| None),
            _ => self
                .temporary(is_executable)
                .and_then(|mut file| contents.write_to(file.as_file_mut()).map(|()| Some(file))),
        };
        let file = written.map_err(|error| self.failure(error))?;
        Ok(Staged { destination: self, file })
    }

    fn temporary(&self, is_executable: bool) -> io::Result<NamedTempFile> {
        let mut options = OpenOptions::new();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, if is_executable { 0o777 } else { 0o666 });
        let folder = self.real.parent().unwrap_or(Path::new(""));
        tempfile::Builder::new()
            .prefix(".oedc")
            .make_in(folder, |path| options.write(true).create_new(true).open(path))
    }
}

impl Staged {
    pub(crate) fn commit(self) -> Result<(), Failure> {
        let Some(file) = self.file else { return Ok(()) };
        // Renaming over a file makes ext4 start writing to the disk, which takes a third of a small build.
        // If this fails for a reason that matters, so does the renaming.
        let _ = fs::remove_file(&self.destination.real);
        file.persist(&self.destination.real)
            .map(drop)
            .map_err(|failed| self.destination.failure(failed.error))
    }
}
