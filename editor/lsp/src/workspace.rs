//! The programs that the open documents belong to.
//!
//! A change only marks them stale, and [`Workspace::refresh`] analyses them all when an answer is
//! wanted. It keeps the fewest programs that cover the open documents: one whose root is included or
//! imported by another is dropped, or a part would be blamed for names that its includer declares.

use lsp_types::Url;

use crate::documents::Documents;
use crate::paths::{identity, path_of};
use crate::repair::better_index;
use crate::settings::{Abilities, Settings};
use crate::snapshot::{Snapshot, View};

pub(crate) struct Workspace {
    pub abilities: Abilities,
    documents: Documents,
    programs: Vec<Snapshot>,
    is_stale: bool,
}

impl Workspace {
    pub(crate) fn new(settings: Settings, abilities: Abilities) -> Workspace {
        Workspace { abilities, documents: Documents::new(settings), programs: Vec::new(), is_stale: false }
    }

    pub(crate) fn documents(&self) -> &Documents {
        &self.documents
    }

    /// Notes that some file may have changed.
    pub(crate) fn edit(&mut self) -> &mut Documents {
        self.is_stale = true;
        &mut self.documents
    }

    /// Analyses each program that an open document is part of. Returns whether there was need to.
    pub(crate) fn refresh(&mut self) -> bool {
        if !std::mem::take(&mut self.is_stale) {
            return false;
        }
        // In a steady order, so that a file which two programs share does not change sides as one types.
        let mut open: Vec<_> = self.documents.open().iter().collect();
        open.sort_by_key(|document| &document.uri);
        let includers = open.iter().filter_map(|document| document.includer.clone());
        let mut programs: Vec<Snapshot> = Vec::new();
        for root in includers.chain(open.iter().map(|document| path_of(&document.uri))) {
            let real_root = identity(&root);
            if programs.iter().all(|program| program.view(&real_root).is_none())
                && let Some(program) = self.documents.analyse(&root, &[])
                && open.iter().any(|document| program.view(&document.identity).is_some())
            {
                programs.retain(|earlier| program.view(&identity(earlier.root())).is_none());
                programs.push(program);
            }
        }
        for program in &mut programs {
            if let Some(index) = better_index(&self.documents, program) {
                program.index = index;
            }
        }
        self.programs = programs;
        true
    }

    pub(crate) fn programs(&self) -> &[Snapshot] {
        &self.programs
    }

    /// The document as each program that has it sees it.
    pub(crate) fn views(&self, uri: &Url) -> impl Iterator<Item = View<'_>> {
        let identity = identity(&path_of(uri));
        self.programs.iter().filter_map(move |program| program.view(&identity))
    }

    pub(crate) fn view(&self, uri: &Url) -> Option<View<'_>> {
        self.views(uri).next()
    }
}
