//! Hover, definitions, references and the outline: all read off the checker's index.
//!
//! The index is a list of definitions, and a sorted list of the names in the text, each with the number
//! of the definition that it means. So a request is a search for the name at the cursor, and a look-up.

use lsp_types::*;
use oedc_check::index::{Definition, Kind, TypeForm};
use rustc_hash::FxHashMap;

use crate::settings::Abilities;
use crate::snapshot::View;
use crate::workspace::Workspace;

pub(crate) fn hover(workspace: &Workspace, parameters: HoverParams) -> Option<Hover> {
    let at = parameters.text_document_position_params;
    let view = workspace.view(&at.text_document.uri)?;
    let (span, number) = view.occurrence(at.position)?;
    let detail = &view.index.definitions[number].detail;
    let contents = HoverContents::Markup(match workspace.abilities.markdown_hover {
        true => MarkupContent { kind: MarkupKind::Markdown, value: format!("```ooedsger\n{detail}\n```") },
        false => MarkupContent { kind: MarkupKind::PlainText, value: detail.clone() },
    });
    Some(Hover { contents, range: Some(view.range(span)) })
}

pub(crate) fn definition(
    workspace: &Workspace,
    parameters: GotoDefinitionParams,
) -> Option<GotoDefinitionResponse> {
    let at = parameters.text_document_position_params;
    let view = workspace.view(&at.text_document.uri)?;
    let (_, number) = view.occurrence(at.position)?;
    view.location(view.index.definitions[number].span?).map(GotoDefinitionResponse::Scalar)
}

/// Looks in every open program that has the document.
pub(crate) fn references(workspace: &Workspace, parameters: ReferenceParams) -> Option<Vec<Location>> {
    let at = parameters.text_document_position;
    let mut found = Vec::new();
    for view in workspace.views(&at.text_document.uri) {
        let Some((_, number)) = view.occurrence(at.position) else { continue };
        let left_out =
            view.index.definitions[number].span.filter(|_| !parameters.context.include_declaration);
        let uses =
            view.index.occurrences.iter().filter(|&&(span, meant)| meant == number && Some(span) != left_out);
        found.extend(uses.filter_map(|&(span, _)| view.location(span)));
    }
    found.sort_by(|one, other| (&one.uri, one.range.start).cmp(&(&other.uri, other.range.start)));
    found.dedup();
    Some(found)
}

/// Types, their members, functions and top-level variables.
pub(crate) fn outline(
    workspace: &Workspace,
    parameters: DocumentSymbolParams,
) -> Option<DocumentSymbolResponse> {
    let view = workspace.view(&parameters.text_document.uri)?;
    let is_here = |number: usize| {
        view.index.definitions[number].span.is_some_and(|span| view.span().contains(span.start))
    };
    let mut children: FxHashMap<Option<usize>, Vec<usize>> = FxHashMap::default();
    for (number, definition) in
        view.index.definitions.iter().enumerate().filter(|&(number, _)| is_here(number))
    {
        if !definition.is_local {
            children
                .entry(definition.container.filter(|&container| is_here(container)))
                .or_default()
                .push(number);
        }
    }
    let tree = symbols(&view, &workspace.abilities, &children, None, 0);
    Some(match workspace.abilities.nested_symbols {
        true => DocumentSymbolResponse::Nested(tree),
        false => DocumentSymbolResponse::Flat(flatten(&tree, &parameters.text_document.uri, None)),
    })
}

/// Each symbol, followed by those inside it.
fn flatten(tree: &[DocumentSymbol], uri: &Url, container: Option<&String>) -> Vec<SymbolInformation> {
    let family = |symbol: &DocumentSymbol| {
        #[expect(deprecated, reason = "the field must be given")]
        let entry = SymbolInformation {
            name: symbol.name.clone(),
            kind: symbol.kind,
            tags: None,
            deprecated: None,
            location: Location::new(uri.clone(), symbol.range),
            container_name: container.cloned(),
        };
        let inner = symbol.children.as_deref().unwrap_or_default();
        [entry].into_iter().chain(flatten(inner, uri, Some(&symbol.name)))
    };
    tree.iter().flat_map(family).collect()
}

/// Functions nested deeper are left out, since clients limit the depth of a message.
const OUTLINE_DEPTH: usize = 16;

fn symbols(
    view: &View,
    abilities: &Abilities,
    children: &FxHashMap<Option<usize>, Vec<usize>>,
    of: Option<usize>,
    depth: usize,
) -> Vec<DocumentSymbol> {
    let symbol = |&number: &usize| {
        let definition = &view.index.definitions[number];
        let (name, extent) = (view.range(definition.span?), view.range(definition.extent));
        let is_within = view.span().contains(definition.extent.start)
            && extent.start <= name.start
            && name.end <= extent.end;
        #[expect(deprecated, reason = "the field must be given")]
        Some(DocumentSymbol {
            name: definition.name.clone(),
            detail: Some(definition.detail.clone()),
            kind: symbol_kind(definition, abilities),
            tags: None,
            deprecated: None,
            range: if is_within { extent } else { name },
            selection_range: name,
            children: (depth < OUTLINE_DEPTH)
                .then(|| symbols(view, abilities, children, Some(number), depth + 1)),
        })
    };
    let mut symbols: Vec<_> = children.get(&of).into_iter().flatten().filter_map(symbol).collect();
    symbols.sort_by_key(|symbol| symbol.selection_range.start);
    symbols
}

fn symbol_kind(definition: &Definition, abilities: &Abilities) -> SymbolKind {
    match definition.kind {
        _ if definition.form == Some(TypeForm::Record) && abilities.any_symbol_kind => SymbolKind::STRUCT,
        _ if definition.form == Some(TypeForm::Operator) && abilities.any_symbol_kind => SymbolKind::OPERATOR,
        _ if definition.form == Some(TypeForm::Extension) => SymbolKind::NAMESPACE,
        Kind::Class => SymbolKind::CLASS,
        Kind::Interface => SymbolKind::INTERFACE,
        Kind::Enum => SymbolKind::ENUM,
        Kind::EnumMember if abilities.any_symbol_kind => SymbolKind::ENUM_MEMBER,
        Kind::EnumMember => SymbolKind::CONSTANT,
        Kind::Field => SymbolKind::FIELD,
        Kind::Variable | Kind::Parameter => SymbolKind::VARIABLE,
        Kind::Function => SymbolKind::FUNCTION,
        Kind::Method | Kind::Destructor => SymbolKind::METHOD,
        Kind::Constructor => SymbolKind::CONSTRUCTOR,
    }
}
