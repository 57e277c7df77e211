//! The two names of a file.
//!
//! Links give one file many paths. Its *identity*, with every link resolved, tells whether two paths
//! mean one file. But an editor that opened `~/link/p.oed` takes `/real/p.oed` for another document, so
//! what is sent to it keeps the *spelling* by which the file was reached.

use std::path::{Component, Path, PathBuf};

use lsp_types::Url;

/// The same for every path to one file, even a file that has not been saved yet.
pub(crate) fn identity(path: &Path) -> PathBuf {
    let resolved = |known: &Path| Some(known.canonicalize().ok()?.join(path.strip_prefix(known).ok()?));
    path.ancestors().find_map(resolved).map_or_else(|| path.into(), |real| without_dots(&real))
}

/// A document that is no file goes by its URI.
pub(crate) fn path_of(uri: &Url) -> PathBuf {
    uri.to_file_path().unwrap_or_else(|()| uri.as_str().into())
}

/// A URI has no `..`. Dropping one after a link would name another file, and then the identity serves.
pub(crate) fn uri_of(path: &Path) -> Option<Url> {
    let (plain, real) = (without_dots(path), identity(path));
    Url::from_file_path(if plain.is_absolute() && identity(&plain) == real { plain } else { real }).ok()
}

fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        match component {
            Component::ParentDir => _ = plain.pop(),
            _ => plain.push(component),
        }
    }
    plain
}
