//! What may be typed next: members after a `.`, and otherwise the names in scope.
//!
//! The checker's index lists both. The catch is that `p.` is a syntax error, so the checker never learns
//! the type of `p`. Then the statement is finished for it, as `p.member;`, and analysed again.

use std::rc::Rc;

use lsp_types::{CompletionItem, CompletionItemKind, CompletionParams, CompletionResponse};
use oedc_check::index::{Definition, Index, Kind};
use oedc_syntax::{Span, Token, TokenKind, lex};
use rustc_hash::FxHashSet;

use crate::settings::Abilities;
use crate::snapshot::View;
use crate::workspace::Workspace;

/// Stands for the member that has not been typed yet.
const PLACEHOLDER: &str = "member";

pub(crate) fn complete(workspace: &Workspace, parameters: CompletionParams) -> Option<CompletionResponse> {
    let at = parameters.text_document_position;
    let view = workspace.view(&at.text_document.uri)?;
    let offset = view.offset(at.position);
    let mut tokens = lex(&view.sources, view.file, view.dialect.comments()).tokens;
    tokens.retain(|token| token.span.start < offset);
    if tokens.last().is_some_and(|&last| is_in_text(last, offset)) {
        return None;
    }
    let is_word =
        |token: &Token| view.sources.text(token.span).starts_with(|first: char| first.is_ascii_alphabetic());
    tokens.pop_if(|last| last.span.contains(offset) && is_word(last));
    tokens.retain(|token| !token.kind.is_comment());
    let items = match tokens.last() {
        Some(last) if last.kind == TokenKind::Dot => members(workspace, &view, &tokens)?,
        _ => items(workspace, &view.index, &names_in_scope(&view.index, offset)),
    };
    Some(CompletionResponse::Array(items))
}

/// Whether the offset lies in a comment or a literal.
fn is_in_text(token: Token, offset: u32) -> bool {
    match token.kind {
        TokenKind::LineComment | TokenKind::Invalid => offset <= token.span.end,
        TokenKind::BlockComment | TokenKind::StringLiteral | TokenKind::CharLiteral | TokenKind::Include => {
            offset < token.span.end
        }
        _ => false,
    }
}

/// `tokens` end with the dot. If the parser lost its statement, tries ways of finishing the statement.
fn members(workspace: &Workspace, view: &View, tokens: &[Token]) -> Option<Vec<CompletionItem>> {
    let dot = tokens.last()?.span;
    if let Some(members) = members_at(&view.index, dot.start) {
        return Some(items(workspace, &view.index, &members));
    }
    let text = |start, end| view.sources.text(Span { start, end });
    let (before, after) = (text(view.span().start, dot.end), text(dot.end, view.span().end));
    let line_end = view.sources.line_at(dot.start).end;
    let braces = text(dot.end, line_end).matches(['{', '}']).collect::<String>();
    let later = format!("{braces}{}", text(line_end, view.span().end));
    let closers = closers(tokens);
    let endings = [
        after.to_owned(),
        format!("{closers};{later}"),
        // The second and first clauses of a `for`.
        format!("{};);{later}", closers.strip_suffix(')').unwrap_or(&closers)),
        format!("{};;);{later}", closers.strip_suffix(')').unwrap_or(&closers)),
    ];
    let path = &view.origin(view.file).identity;
    endings.into_iter().find_map(|ending| {
        let mended = workspace
            .documents()
            .analyse(view.root(), Some((path, &format!("{before}{PLACEHOLDER}{ending}"))))?;
        let dot = mended.view(path)?.span().start + dot.start - view.span().start;
        Some(items(workspace, &mended.index, &members_at(&mended.index, dot)?))
    })
}

fn members_at(index: &Index, dot: u32) -> Option<Rc<[usize]>> {
    index.members.iter().find(|&&(offset, _)| offset == dot).map(|(_, members)| members.clone())
}

/// What closes the brackets that have been open since the last brace.
fn closers(tokens: &[Token]) -> String {
    let mut open = Vec::new();
    for token in tokens {
        match token.kind {
            TokenKind::OpenParen => open.push(')'),
            TokenKind::OpenBracket => open.push(']'),
            TokenKind::CloseParen | TokenKind::CloseBracket => drop(open.pop()),
            TokenKind::OpenBrace | TokenKind::CloseBrace => open.clear(),
            _ => {}
        }
    }
    open.into_iter().rev().collect()
}

/// The innermost first, and without the variables that others hide.
fn names_in_scope(index: &Index, offset: u32) -> Vec<usize> {
    let mut scopes: Vec<_> = index.scopes.iter().filter(|(span, _)| span.contains(offset)).collect();
    scopes.sort_by_key(|(span, _)| span.end - span.start);
    let mut variables = FxHashSet::default();
    let is_visible = |&number: &usize| {
        let definition = &index.definitions[number];
        !matches!(definition.kind, Kind::Field | Kind::Variable | Kind::Parameter)
            || variables.insert(&definition.name)
    };
    scopes.into_iter().flat_map(|(_, numbers)| numbers).copied().filter(is_visible).collect()
}

fn items(workspace: &Workspace, index: &Index, numbers: &[usize]) -> Vec<CompletionItem> {
    let item = |(order, &number): (usize, &usize)| {
        let Definition { name, kind, detail, .. } = &index.definitions[number];
        CompletionItem {
            kind: Some(item_kind(*kind, &workspace.abilities)),
            sort_text: Some(format!("{order:06}")),
            ..CompletionItem::new_simple(name.clone(), detail.clone())
        }
    };
    // A destructor cannot be called by name.
    let callable = numbers.iter().filter(|&&number| index.definitions[number].kind != Kind::Destructor);
    callable.enumerate().map(item).collect()
}

fn item_kind(kind: Kind, abilities: &Abilities) -> CompletionItemKind {
    match kind {
        Kind::Class => CompletionItemKind::CLASS,
        Kind::Interface => CompletionItemKind::INTERFACE,
        Kind::Enum => CompletionItemKind::ENUM,
        Kind::EnumMember if abilities.any_completion_kind => CompletionItemKind::ENUM_MEMBER,
        Kind::EnumMember => CompletionItemKind::VALUE,
        Kind::Field => CompletionItemKind::FIELD,
        Kind::Variable | Kind::Parameter => CompletionItemKind::VARIABLE,
        Kind::Function => CompletionItemKind::FUNCTION,
        Kind::Method | Kind::Destructor => CompletionItemKind::METHOD,
        Kind::Constructor => CompletionItemKind::CONSTRUCTOR,
    }
}
