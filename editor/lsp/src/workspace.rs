//! The open documents, and the programs that they belong to.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use lsp_types::{Location, Url};
use oedc_check::Options;
use oedc_quads::{IntBits, Target};
use oedc_syntax::{Dialect, Disk, Encoding, FileId, Files, Includes, Sources, Span};
use serde_json::Value;

use crate::repair::better_index;
use crate::snapshot::{Snapshot, View, identity, range};

/// How many files beside a document are read in search of one that includes it.
const NEIGHBOURS: usize = 500;

/// What the flags `--std`, `--int-bits` and `-I` would say.
pub(crate) struct Settings {
    dialect: Option<Dialect>,
    int_bits: IntBits,
    folders: Vec<PathBuf>,
}

struct Document {
    uri: Url,
    version: i32,
    text: String,
    /// The file, open or not, that was found to include it when it was opened.
    includer: Option<PathBuf>,
}

pub(crate) struct Workspace {
    settings: Settings,
    /// By the [`identity`] of their paths.
    documents: BTreeMap<PathBuf, Document>,
    programs: Vec<Snapshot>,
    is_stale: bool,
}

/// The disk under the open documents, one of which may have other text for the moment.
struct Overlay<'a> {
    workspace: &'a Workspace,
    patch: Option<(&'a Path, &'a str)>,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings { dialect: None, int_bits: IntBits::B32, folders: Vec::new() }
    }
}

impl Settings {
    pub(crate) fn read(options: &Value) -> Result<Settings, String> {
        let mut settings = Settings::default();
        for (name, value) in options.as_object().into_iter().flatten() {
            let refuse = |expected: &str| format!("the option `{name}` must be {expected}, not {value}");
            match name.as_str() {
                "std" => {
                    let dialects = [Dialect::Thesis, Dialect::Edsger, Dialect::Modern];
                    let named = dialects.into_iter().find(|dialect| value == dialect.name());
                    settings.dialect = Some(named.ok_or_else(|| refuse(r#""2005", "edsger" or "modern""#))?);
                }
                "intBits" => {
                    let named = [IntBits::B16, IntBits::B32, IntBits::B64]
                        .into_iter()
                        .find(|bits| value == bits.count());
                    settings.int_bits = named.ok_or_else(|| refuse("16, 32 or 64"))?;
                }
                "include" => {
                    settings.folders =
                        serde_json::from_value(value.clone()).map_err(|_| refuse("a list of folders"))?;
                }
                _ => {
                    return Err(format!(
                        "unknown option `{name}`: the options are `std`, `intBits` and `include`"
                    ));
                }
            }
        }
        Ok(settings)
    }
}

impl Files for Overlay<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let path = identity(path);
        match (self.patch, self.workspace.documents.get(&path)) {
            (Some((patched, text)), _) if patched == path => Ok(text.into()),
            (_, Some(document)) => Ok(document.text.clone().into()),
            _ => Disk.read(&path),
        }
    }
}

/// A document that is no file goes by its URI.
fn path_of(uri: &Url) -> PathBuf {
    uri.to_file_path().map_or_else(|()| uri.as_str().into(), |path| identity(&path))
}

impl Workspace {
    pub(crate) fn new(settings: Settings) -> Workspace {
        Workspace { settings, documents: BTreeMap::new(), programs: Vec::new(), is_stale: false }
    }

    pub(crate) fn set_text(&mut self, uri: Url, version: i32, text: String) {
        let path = path_of(&uri);
        let includer =
            self.documents.remove(&path).map_or_else(|| outermost_includer(&path), |old| old.includer);
        self.documents.insert(path, Document { uri, version, text, includer });
        self.touch();
    }

    pub(crate) fn close(&mut self, uri: &Url) {
        self.documents.remove(&path_of(uri));
        self.touch();
    }

    /// Notes that some file may have changed.
    pub(crate) fn touch(&mut self) {
        self.is_stale = true;
    }

    /// Analyses each program that an open document is part of. Returns whether there was need to.
    pub(crate) fn refresh(&mut self) -> bool {
        if !std::mem::take(&mut self.is_stale) {
            return false;
        }
        let includers = self.documents.values().filter_map(|document| document.includer.as_ref());
        let mut programs: Vec<Snapshot> = Vec::new();
        for root in includers.chain(self.documents.keys()) {
            if programs.iter().all(|program| program.file(root).is_none())
                && let Some(program) = self.analyse(root, None)
                && self.documents.keys().any(|open| program.file(open).is_some())
            {
                programs.retain(|earlier| program.file(earlier.root()).is_none());
                programs.push(program);
            }
        }
        for program in &mut programs {
            if let Some(index) = better_index(self, program) {
                program.index = index;
            }
        }
        self.programs = programs;
        true
    }

    /// Analyses the program that starts at `root`, with one file's text replaced if `patch` says so.
    pub(crate) fn analyse(&self, root: &Path, patch: Option<(&Path, &str)>) -> Option<Snapshot> {
        let options = Options {
            dialect: self.settings.dialect,
            target: Target::native(self.settings.int_bits),
            index: true,
        };
        self.with_source(root, patch, |mut sources, file, includes| {
            let analysis =
                oedc_syntax::with_stack(|| oedc_check::analyse(&mut sources, file, includes, &options));
            Snapshot::new(sources, analysis)
        })
    }

    pub(crate) fn format(&self, uri: &Url) -> Option<String> {
        let format = |mut sources, file, includes: &Includes| oedc_fmt::format(&mut sources, file, includes);
        self.with_source(&path_of(uri), None, format)?.ok()
    }

    fn with_source<T>(
        &self,
        path: &Path,
        patch: Option<(&Path, &str)>,
        work: impl FnOnce(Sources, FileId, &Includes) -> T,
    ) -> Option<T> {
        let (overlay, mut sources) = (Overlay { workspace: self, patch }, Sources::default());
        let file = sources.add(path.into(), &overlay.read(path).ok()?);
        Some(work(sources, file, &Includes { files: &overlay, folders: &self.settings.folders }))
    }

    pub(crate) fn programs(&self) -> &[Snapshot] {
        &self.programs
    }

    /// The document as each program that has it sees it.
    pub(crate) fn views(&self, uri: &Url) -> impl Iterator<Item = View<'_>> {
        let path = path_of(uri);
        self.programs.iter().filter_map(move |program| program.view(&path))
    }

    pub(crate) fn view(&self, uri: &Url) -> Option<View<'_>> {
        self.views(uri).next()
    }

    /// Each open document with its version.
    pub(crate) fn versions(&self) -> impl Iterator<Item = (&Url, i32)> {
        self.documents.values().map(|document| (&document.uri, document.version))
    }

    /// An open document is named as the client names it.
    pub(crate) fn location(&self, program: &Snapshot, span: Span) -> Option<Location> {
        let path = program.path(program.sources.file_at(span.start));
        let uri = self
            .documents
            .get(path)
            .map_or_else(|| Url::from_file_path(path).ok(), |open| Some(open.uri.clone()))?;
        Some(Location::new(uri, range(&program.sources, span)))
    }
}

/// A file that is only part of a program makes sense only within the file that includes it.
fn outermost_includer(path: &Path) -> Option<PathBuf> {
    let mut chain = vec![path.to_owned()];
    while let Some(outer) = includer(&chain[chain.len() - 1]).filter(|outer| !chain.contains(outer)) {
        chain.push(outer);
    }
    chain.pop().filter(|_| !chain.is_empty())
}

/// Looks at the sources in the file's own folder, and in the one above.
fn includer(path: &Path) -> Option<PathBuf> {
    let is_source = |other: &PathBuf| {
        other.extension().is_some_and(|extension| {
            extension == "oed" || extension == "eds" || Some(extension) == path.extension()
        })
    };
    path.ancestors().skip(1).take(2).find_map(|folder| {
        let mut sources: Vec<_> =
            folder.read_dir().ok()?.flatten().map(|entry| entry.path()).filter(is_source).collect();
        sources.sort();
        let includes_it = |source: &PathBuf| {
            let bytes = Disk.read(source).unwrap_or_default();
            let text = Encoding::decode(&bytes).0;
            let mut names =
                text.split(['\r', '\n']).filter_map(|line| line.strip_prefix("#include")?.split('"').nth(1));
            names.any(|name| identity(&folder.join(name)) == path)
        };
        sources.into_iter().take(NEIGHBOURS).find(includes_it).map(|source| identity(&source))
    })
}
