//! Finds the program that a file is a part of.
//!
//! A file that is included makes sense only within its includer, whose names it may use. No project
//! file says which that is, so the sources nearby are searched for an `#include` that leads to it. They
//! may be many and huge, and have nothing to do with it, so the search is bounded.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use oedc_syntax::Encoding;

use crate::paths::identity;

/// How many files of a folder are searched.
const FILES: usize = 500;

/// How much of each is read.
const HEAD_BYTES: usize = 256 << 10;

/// `folders` are those of `-I`.
pub(crate) fn outermost_includer(path: &Path, folders: &[PathBuf]) -> Option<PathBuf> {
    let (mut seen, mut outermost) = (vec![identity(path)], None);
    while let Some(outer) = includer(outermost.as_deref().unwrap_or(path), folders)
        && !seen.contains(&identity(&outer))
    {
        seen.push(identity(&outer));
        outermost = Some(outer);
    }
    outermost
}

/// Looks in the file's own folder and in the one above: first as the path is spelt, then past its links.
fn includer(path: &Path, folders: &[PathBuf]) -> Option<PathBuf> {
    let wanted = identity(path);
    let is_source = |other: &PathBuf| {
        other.extension().is_some_and(|extension| {
            extension == "oed" || extension == "eds" || Some(extension) == path.extension()
        })
    };
    let spellings = [Some(path), Some(&*wanted).filter(|&real| real != path)].into_iter().flatten();
    spellings.flat_map(|path| path.ancestors().skip(1).take(2)).find_map(|folder| {
        let mut sources: Vec<_> =
            folder.read_dir().ok()?.flatten().map(|entry| entry.path()).filter(is_source).collect();
        sources.sort();
        let leads_here = |name: &str| {
            let mut places = [folder].into_iter().chain(folders.iter().map(PathBuf::as_path));
            places.any(|place| identity(&place.join(name)) == wanted)
        };
        let includes_it = |source: &PathBuf| {
            let text = head(source).unwrap_or_default();
            let lines = text.split(['\r', '\n']);
            lines.filter_map(|line| line.strip_prefix("#include")?.split('"').nth(1)).any(leads_here)
        };
        sources.into_iter().take(FILES).find(includes_it)
    })
}

/// The first lines of a regular file. To open a pipe could wait for ever.
fn head(path: &Path) -> Option<String> {
    let mut bytes = Vec::new();
    path.is_file().then(|| File::open(path))?.ok()?.take(HEAD_BYTES as u64).read_to_end(&mut bytes).ok()?;
    if bytes.len() == HEAD_BYTES {
        // Half a character at the end would make UTF-8 look like another encoding.
        bytes.truncate(bytes.iter().rposition(|byte| b"\r\n".contains(byte))?);
    }
    Some(Encoding::decode(&bytes).0.into())
}
