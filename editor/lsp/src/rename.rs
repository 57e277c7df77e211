//! Renames a definition, with all that must keep its name.
//!
//! The edits are tried first: the program is analysed again with them, and every name must still mean
//! what it meant. So a rename that would hide, capture or clash with something is refused, with the reason.

use std::collections::{BTreeSet, HashMap};

use lsp_types::{RenameParams, TextEdit, Url, WorkspaceEdit};
use oedc_check::index::{Index, Kind, TypeForm};
use oedc_syntax::{Span, Token, TokenKind, lex};

use crate::snapshot::{Snapshot, View};
use crate::workspace::Workspace;

/// Edits every open program that has the document.
pub(crate) fn rename(workspace: &Workspace, parameters: RenameParams) -> Result<WorkspaceEdit, String> {
    let (at, name) = (parameters.text_document_position, parameters.new_name);
    let mut changes: HashMap<Url, Vec<TextEdit>> = HashMap::new();
    for view in workspace.views(&at.text_document.uri) {
        let Some((_, number)) = view.occurrence(at.position) else { continue };
        let places = places(&view, number)?;
        try_out(workspace, &view, &places, &name)?;
        for place in places {
            let location = view.location(place).ok_or("it is used in a file that the editor cannot open")?;
            changes.entry(location.uri).or_default().push(TextEdit::new(location.range, name.clone()));
        }
    }
    for edits in changes.values_mut() {
        edits.sort_by_key(|edit| edit.range.start);
        edits.dedup();
    }
    if changes.is_empty() {
        Err("there is nothing to rename here".into())
    } else {
        Ok(WorkspaceEdit::new(changes))
    }
}

/// Where the definition and those tied to it are named, in order.
fn places(view: &View, number: usize) -> Result<Vec<Span>, String> {
    let (index, definition) = (&view.index, &view.index.definitions[number]);
    let name = &definition.name;
    if definition.span.is_none() {
        return Err(format!("`{name}` is built in, or has no declaration of its own"));
    } else if definition.form == Some(TypeForm::Package) {
        return Err("a package has the name of its file".into());
    } else if matches!(definition.form, Some(TypeForm::Operator | TypeForm::Extension | TypeForm::Test)) {
        return Err(format!("`{name}` has no name to change"));
    } else if view.diagnostics.iter().any(|found| view.is_fault(found)) {
        return Err("the program has errors, which may hide some uses".into());
    } else if matches!(
        (definition.kind, name.as_str()),
        (Kind::Method, "toString") | (Kind::Function, "main")
    ) {
        return Err(format!("`{name}` is called by that name without being named"));
    } else if let Some(unknown) = unresolved_use(view, name).filter(|_| !definition.is_local) {
        let place = view.sources.locate(unknown.start);
        let path = view.path(place.file).display();
        return Err(format!("nothing tells whether the `{name}` at {path}:{} is this one", place.line));
    }
    let family = family(index, number);
    Ok(index.occurrences.iter().filter(|(_, meant)| family.contains(meant)).map(|&(span, _)| span).collect())
}

fn family(index: &Index, number: usize) -> BTreeSet<usize> {
    let mut neighbours: HashMap<usize, Vec<usize>> = HashMap::new();
    for (one, other) in index.ties.iter().flat_map(|&(one, other)| [(one, other), (other, one)]) {
        neighbours.entry(one).or_default().push(other);
    }
    let (mut family, mut pending) = (BTreeSet::new(), vec![number]);
    while let Some(member) = pending.pop() {
        family.insert(member);
        pending.extend(neighbours.remove(&member).unwrap_or_default());
    }
    family
}

/// A member or a call with this name that the index does not know, as in a generic that nothing uses.
fn unresolved_use(program: &Snapshot, name: &str) -> Option<Span> {
    let is_unknown = |token: Token| {
        program.sources.text(token.span) == name
            && program.index.occurrences.binary_search_by_key(&token.span, |&(span, _)| span).is_err()
    };
    let is_use = |near: &&[Token]| {
        (near[0].kind == TokenKind::Dot || near[2].kind == TokenKind::OpenParen) && is_unknown(near[1])
    };
    program.own_files().find_map(|(file, _)| {
        let tokens = lex(&program.sources, file, program.standard.dialect().comments()).tokens;
        tokens.windows(3).find(is_use).map(|near| near[1].span)
    })
}

fn try_out(workspace: &Workspace, program: &Snapshot, places: &[Span], name: &str) -> Result<(), String> {
    if !program.is_name(name) {
        return Err(format!("`{name}` cannot be a name"));
    }
    let edited = |whole: Span| {
        let (mut text, mut start) = (String::new(), whole.start);
        for place in places.iter().filter(|place| whole.contains(place.start)) {
            text.extend([program.sources.text(Span { start, end: place.start }), name]);
            start = place.end;
        }
        text + program.sources.text(Span { start, end: whole.end })
    };
    let texts: Vec<_> = program.own_files().map(|(file, whole)| (file, edited(whole))).collect();
    let patches: Vec<_> =
        texts.iter().map(|(file, text)| (&*program.origin(*file).identity, &**text)).collect();
    let after =
        workspace.documents().analyse(program.root(), &patches).ok_or("the program cannot be read")?;
    if let Some(error) = after.diagnostics.iter().find(|found| after.is_fault(found)) {
        Err(format!("that would be an error: {}", error.message))
    } else if bindings(&after.index) != bindings(&program.index) {
        Err(format!("that would change what some `{name}` means"))
    } else {
        Ok(())
    }
}

/// For each name in the text, which of the names is its declaration; and the number of ties.
fn bindings(index: &Index) -> (Vec<Option<usize>>, usize) {
    let declaration = |&(_, number): &(Span, usize)| {
        index.occurrences.binary_search_by_key(&index.definitions[number].span?, |&(span, _)| span).ok()
    };
    (index.occurrences.iter().map(declaration).collect(), index.ties.len())
}
