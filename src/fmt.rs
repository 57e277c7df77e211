//! `oedc fmt`: rewrites source files in the one style, or says which are not in it.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use oedc_syntax::{Disk, Encoding, Files, Includes, Sources};

use crate::arguments::Format;
use crate::compile::STREAM;
use crate::{Failure, diagnostics, output};

const CTRL_Z: char = '\x1A';

/// Goes on after a file that fails, and gives the exit code.
pub(crate) fn run(files: &[PathBuf], check: bool) -> u8 {
    let mut status = 0;
    for path in files {
        match format_file(path, check) {
            Ok(()) => continue,
            Err(Failure::Reported) => {}
            Err(Failure::Message(message) | Failure::Usage(message)) => {
                output::eprint(&format!("error: {message}\n"))
            }
        }
        status = 1;
    }
    status
}

fn format_file(path: &Path, check: bool) -> Result<(), Failure> {
    let is_stream = path == Path::new(STREAM);
    let name = if is_stream { Path::new("<stdin>") } else { path };
    let bytes = if is_stream { Disk::read_bounded(io::stdin()) } else { Disk.read(path) };
    let bytes = bytes.map_err(|error| format!("cannot read `{}`: {error}", name.display()))?;
    let formatted = formatted(name, &bytes)?;
    if check && formatted != bytes {
        output::print(
            format!("{}:{}: not formatted\n", name.display(), first_change(&bytes, &formatted)).as_bytes(),
        )?;
        Err(Failure::Reported)
    } else if is_stream && !check {
        output::print(&formatted)
    } else if formatted != bytes {
        Ok(replace(path, &formatted)
            .map_err(|error| format!("cannot write `{}`: {error}", name.display()))?)
    } else {
        Ok(())
    }
}

fn formatted(path: &Path, bytes: &[u8]) -> Result<Vec<u8>, Failure> {
    let mut sources = Sources::default();
    let file = sources.add(path.into(), bytes);
    let mut formatted = oedc_fmt::format(&mut sources, file, &Includes { files: &Disk, folders: &[] })
        .map_err(|errors| {
            output::eprint(&diagnostics::render(&sources, errors.iter(), Format::Human));
            Failure::Reported
        })?;
    let (text, encoding) = Encoding::decode(bytes);
    if encoding.encode(&text) != bytes {
        let path = path.display();
        return Err(
            format!("cannot format `{path}`: it has bytes that are no character in its encoding").into()
        );
    }
    if text.len() > sources.text(sources.file(file).span).len() {
        formatted.push(CTRL_Z);
    }
    Ok(encoding.encode(&formatted))
}

/// The number of the first line that differs.
fn first_change(old: &[u8], new: &[u8]) -> u32 {
    let (old_text, new_text) = (Encoding::decode(old).0, Encoding::decode(new).0);
    let same = old_text.chars().zip(new_text.chars()).take_while(|(old, new)| old == new);
    let mut sources = Sources::default();
    let file = sources.add(PathBuf::new(), same.map(|pair| pair.0).collect::<String>().as_bytes());
    sources.locate(sources.file(file).span.end).line
}

/// Renames a finished copy over the file that the path leads to, with the same permissions.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let real = path.canonicalize()?;
    let permissions = fs::metadata(&real)?.permissions();
    if permissions.readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    let mut copy = tempfile::Builder::new().prefix(".oedc").tempfile_in(real.parent().unwrap_or(&real))?;
    copy.write_all(bytes)?;
    copy.as_file().set_permissions(permissions)?;
    copy.as_file().sync_all()?;
    copy.persist(&real).map(drop).map_err(|failed| failed.error)
}
