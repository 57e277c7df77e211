//! What may be typed next: members after a `.`, and otherwise the names in scope and the keywords.
//!
//! The checker's index lists both. The catch is that `p.` is a syntax error, so the checker never learns
//! the type of `p`. Then the statement is finished for it, as `p.member;`, and analysed again. The same
//! finds the variables that an unfinished statement itself declares, as `a.map(x => ` does.

use std::rc::Rc;

use lsp_types::{CompletionItem, CompletionItemKind, CompletionParams, CompletionResponse};
use oedc_check::index::{Definition, Index, Kind, TypeForm};
use oedc_syntax::{Span, Token, TokenKind, lex};
use rustc_hash::FxHashSet;

use crate::imports;
use crate::settings::Abilities;
use crate::snapshot::{Snapshot, View};
use crate::workspace::Workspace;

/// Stands for the name that has not been typed yet.
const PLACEHOLDER: &str = "member";

/// Of all dialects.
const KEYWORDS: &str = "abstract alias as bool break byref case catch char class constructor continue default defer \
    delete destroy destructor do double else enum extends extension extern false final finally fn for if \
    implements import in instanceof int interface long multi mutating new nil NULL operator override private \
    protected public record return static string super switch this throw true try union var void while";

pub(crate) fn complete(workspace: &Workspace, parameters: CompletionParams) -> Option<CompletionResponse> {
    let at = parameters.text_document_position;
    let view = workspace.view(&at.text_document.uri)?;
    let offset = view.offset(at.position);
    let mut tokens = lex(&view.sources, view.file, view.standard.dialect().comments()).tokens;
    tokens.retain(|token| token.span.start < offset);
    if tokens.last().is_some_and(|&last| is_in_text(last, offset)) {
        return None;
    }
    let is_word =
        |token: &Token| view.sources.text(token.span).starts_with(|first: char| first.is_ascii_alphabetic());
    tokens.pop_if(|last| last.span.contains(offset) && is_word(last));
    tokens.retain(|token| !token.kind.is_comment());
    if let Some(folders) = imports::unfinished_path(&view, &tokens) {
        return Some(CompletionResponse::Array(imports::completions(workspace, &view, &folders)));
    }
    let items = match tokens.last() {
        Some(last) if last.kind == TokenKind::Dot => members(workspace, &view, &tokens)?,
        _ => {
            let mut items = names(workspace, &view, &tokens, offset);
            items.extend(KEYWORDS.split(' ').filter(|word| !view.is_name(word)).map(keyword));
            items
        }
    };
    Some(CompletionResponse::Array(items))
}

/// Keywords sort after the names, whose order is given in digits.
fn keyword(word: &str) -> CompletionItem {
    CompletionItem {
        label: word.into(),
        kind: Some(CompletionItemKind::KEYWORD),
        ..CompletionItem::default()
    }
}

/// Whether the offset lies in a comment or a literal.
fn is_in_text(token: Token, offset: u32) -> bool {
    match token.kind {
        TokenKind::LineComment | TokenKind::Invalid => offset <= token.span.end,
        TokenKind::BlockComment | TokenKind::StringLiteral | TokenKind::CharLiteral | TokenKind::Include => {
            offset < token.span.end
        }
        TokenKind::OpenTemplate | TokenKind::TemplateText | TokenKind::CloseHole | TokenKind::FormatColon => {
            true
        }
        _ => false,
    }
}

/// `tokens` end with the dot.
fn members(workspace: &Workspace, view: &View, tokens: &[Token]) -> Option<Vec<CompletionItem>> {
    let dot = tokens.last()?.span;
    let after = |index: &Index, end: u32| Some(items(workspace, index, &members_at(index, end - 1)?));
    after(&view.index, dot.end).or_else(|| {
        mendings(workspace, view, tokens, dot.end).find_map(|(mended, end)| after(&mended.index, end))
    })
}

fn names(workspace: &Workspace, view: &View, tokens: &[Token], offset: u32) -> Vec<CompletionItem> {
    let in_scope = |index: &Index, there: u32| {
        let names = names_in_scope(index, there);
        let mut items = items(workspace, index, &names);
        items.extend(labels(view, index, &names, tokens, there.wrapping_sub(offset)).unwrap_or_default());
        items
    };
    let errors = view.syntax_errors().count();
    let is_better = |(mended, _): &(Snapshot, u32)| mended.syntax_errors().count() < errors;
    match (errors > 0).then(|| mendings(workspace, view, tokens, offset).find(is_better)).flatten() {
        Some((mended, offset)) => in_scope(&mended.index, offset),
        None => in_scope(&view.index, offset),
    }
}

/// At the start of an argument, the labels that the functions of the called name take. The file lies
/// `shift` further on in the index than in the view.
fn labels(
    view: &View,
    index: &Index,
    in_scope: &[usize],
    tokens: &[Token],
    shift: u32,
) -> Option<Vec<CompletionItem>> {
    matches!(tokens.last()?.kind, TokenKind::OpenParen | TokenKind::Comma).then_some(())?;
    let open = *open_brackets(tokens).last().filter(|&&open| tokens[open].kind == TokenKind::OpenParen)?;
    let (name, before) = tokens[..open].split_last()?;
    let members = before
        .last()
        .filter(|dot| dot.kind == TokenKind::Dot)
        .map(|dot| members_at(index, dot.span.start.wrapping_add(shift)));
    let members = members.map(Option::unwrap_or_default);
    let is_callee = |&&number: &&usize| index.definitions[number].name == view.sources.text(name.span);
    let labels_of = |callee: &usize| {
        let found = index.labels.binary_search_by_key(callee, |&(callee, _)| callee);
        found.map_or(&[][..], |at| &index.labels[at].1)
    };
    let mut seen = FxHashSet::default();
    let labels = members.as_deref().unwrap_or(in_scope).iter().filter(is_callee).flat_map(labels_of);
    let item = |Definition { name, detail, .. }: &Definition| CompletionItem {
        kind: Some(CompletionItemKind::PROPERTY),
        // Before the names.
        sort_text: Some(format!("0000 {name}")),
        ..CompletionItem::new_simple(format!("{name}:"), detail.clone())
    };
    Some(
        labels
            .map(|&label| &index.definitions[label])
            .filter(|label| seen.insert(&label.name))
            .map(item)
            .collect(),
    )
}

/// The program with a name put at the offset, for each way of finishing that statement, and the offset there.
fn mendings(
    workspace: &Workspace,
    view: &View,
    tokens: &[Token],
    offset: u32,
) -> impl Iterator<Item = (Snapshot, u32)> {
    let text = |start, end| view.sources.text(Span { start, end });
    let (before, after) = (text(view.span().start, offset), text(offset, view.span().end));
    let line_end = view.sources.line_at(offset).end.max(offset);
    let braces = text(offset, line_end).matches(['{', '}']).collect::<String>();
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
    endings.into_iter().filter_map(move |ending| {
        let mended =
            workspace.documents().analyse_mended(view, (path, &format!("{before}{PLACEHOLDER}{ending}")))?;
        let offset = mended.view(path)?.span().start + offset - view.span().start;
        Some((mended, offset))
    })
}

fn members_at(index: &Index, dot: u32) -> Option<Rc<[usize]>> {
    index.members.iter().find(|&&(offset, _)| offset == dot).map(|(_, members)| members.clone())
}

/// The positions of the brackets that have been open since the last brace.
fn open_brackets(tokens: &[Token]) -> Vec<usize> {
    let mut open = Vec::new();
    for (at, token) in tokens.iter().enumerate() {
        match token.kind {
            TokenKind::OpenParen | TokenKind::OpenTuple | TokenKind::OpenBracket => open.push(at),
            TokenKind::CloseParen | TokenKind::CloseBracket => drop(open.pop()),
            TokenKind::OpenBrace | TokenKind::CloseBrace => open.clear(),
            _ => {}
        }
    }
    open
}

fn closers(tokens: &[Token]) -> String {
    let closer = |at: usize| if tokens[at].kind == TokenKind::OpenBracket { ']' } else { ')' };
    open_brackets(tokens).into_iter().rev().map(closer).collect()
}

/// The innermost first and the built-in last, without the variables that others hide.
fn names_in_scope(index: &Index, offset: u32) -> Vec<usize> {
    let mut scopes: Vec<_> = index.scopes.iter().filter(|(span, _)| span.contains(offset)).collect();
    let is_built_in =
        |numbers: &[usize]| numbers.iter().all(|&number| index.definitions[number].span.is_none());
    scopes.sort_by_key(|(span, numbers)| (span.end - span.start, is_built_in(numbers)));
    let (mut variables, mut seen) = (FxHashSet::default(), FxHashSet::default());
    let is_visible = |&number: &usize| {
        let definition = &index.definitions[number];
        let is_variable = matches!(definition.kind, Kind::Field | Kind::Variable | Kind::Parameter);
        seen.insert(number) && (!is_variable || variables.insert(&definition.name))
    };
    scopes.into_iter().flat_map(|(_, numbers)| numbers).copied().filter(is_visible).collect()
}

fn items(workspace: &Workspace, index: &Index, numbers: &[usize]) -> Vec<CompletionItem> {
    let item = |(order, &number): (usize, &usize)| {
        let definition @ Definition { name, detail, .. } = &index.definitions[number];
        CompletionItem {
            kind: Some(item_kind(definition, &workspace.abilities)),
            sort_text: Some(format!("{order:06}")),
            ..CompletionItem::new_simple(name.clone(), detail.clone())
        }
    };
    // Destructors and operators cannot be called by name.
    let has_name = |definition: &Definition| {
        definition.kind != Kind::Destructor && definition.form != Some(TypeForm::Operator)
    };
    let callable = numbers.iter().filter(|&&number| has_name(&index.definitions[number]));
    callable.enumerate().map(item).collect()
}

fn item_kind(definition: &Definition, abilities: &Abilities) -> CompletionItemKind {
    match definition.kind {
        _ if definition.form == Some(TypeForm::Record) && abilities.any_completion_kind => {
            CompletionItemKind::STRUCT
        }
        _ if definition.form == Some(TypeForm::Parameter) && abilities.any_completion_kind => {
            CompletionItemKind::TYPE_PARAMETER
        }
        _ if matches!(definition.form, Some(TypeForm::Package | TypeForm::Prefix)) => {
            CompletionItemKind::MODULE
        }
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
