//! The protocol: start, messages in, answers out, end.

use std::error::Error;

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self, Notification as _};
use lsp_types::request::{self, Request as _};
use lsp_types::*;
use serde_json::{Value, json};

use crate::diagnostics::Publisher;
use crate::workspace::{Settings, Workspace};
use crate::{completion, highlight, navigation};

/// Serves one client until it asks to shut down. Fails if it leaves in any other way.
pub fn serve(connection: &Connection) -> Result<(), Box<dyn Error>> {
    let (id, parameters) = connection.initialize_start()?;
    let information = json!({ "name": "oedc", "version": env!("CARGO_PKG_VERSION") });
    connection.initialize_finish(id, json!({ "capabilities": capabilities(), "serverInfo": information }))?;
    let settings = Settings::read(&parameters["initializationOptions"]).or_else(|problem| {
        let warning = ShowMessageParams { typ: MessageType::WARNING, message: problem };
        let notice = Notification::new(notification::ShowMessage::METHOD.into(), warning);
        connection.sender.send(notice.into()).map(|()| Settings::default())
    })?;
    let (mut workspace, mut publisher) = (Workspace::new(settings), Publisher::default());
    for message in &connection.receiver {
        // A burst of changes is analysed once, after the last.
        let needs_analysis = matches!(message, Message::Request(_)) || connection.receiver.is_empty();
        let request = match message {
            Message::Notification(notice) if notice.method == notification::Exit::METHOD => break,
            Message::Notification(notice) => {
                take_note(&mut workspace, notice);
                None
            }
            Message::Request(request) if connection.handle_shutdown(&request)? => return Ok(()),
            Message::Request(request) => Some(request),
            Message::Response(_) => None,
        };
        if needs_analysis && workspace.refresh() {
            for report in publisher.reports(&workspace) {
                let notice = Notification::new(notification::PublishDiagnostics::METHOD.into(), report);
                connection.sender.send(notice.into())?;
            }
        }
        if let Some(request) = request {
            connection.sender.send(answer(&workspace, request).into())?;
        }
    }
    Err("the client left without asking to shut down".into())
}

fn capabilities() -> ServerCapabilities {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::FULL),
        save: Some(true.into()),
        ..Default::default()
    };
    let tokens = SemanticTokensOptions {
        legend: highlight::legend(),
        full: Some(SemanticTokensFullOptions::Bool(true)),
        ..Default::default()
    };
    ServerCapabilities {
        position_encoding: Some(PositionEncodingKind::UTF16),
        text_document_sync: Some(sync.into()),
        hover_provider: Some(true.into()),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        document_symbol_provider: Some(OneOf::Left(true)),
        document_formatting_provider: Some(OneOf::Left(true)),
        completion_provider: Some(CompletionOptions {
            trigger_characters: Some(vec![".".into()]),
            ..Default::default()
        }),
        semantic_tokens_provider: Some(tokens.into()),
        ..Default::default()
    }
}

/// A notification cannot be answered, so one that is unknown or malformed is passed over.
fn take_note(workspace: &mut Workspace, Notification { method, params }: Notification) -> Option<()> {
    match method.as_str() {
        notification::DidOpenTextDocument::METHOD => {
            let document = serde_json::from_value::<DidOpenTextDocumentParams>(params).ok()?.text_document;
            workspace.set_text(document.uri, document.version, document.text);
        }
        notification::DidChangeTextDocument::METHOD => {
            let mut change: DidChangeTextDocumentParams = serde_json::from_value(params).ok()?;
            let text = change.content_changes.pop()?.text;
            workspace.set_text(change.text_document.uri, change.text_document.version, text);
        }
        notification::DidCloseTextDocument::METHOD => {
            workspace
                .close(&serde_json::from_value::<DidCloseTextDocumentParams>(params).ok()?.text_document.uri);
        }
        notification::DidSaveTextDocument::METHOD | notification::DidChangeWatchedFiles::METHOD => {
            workspace.touch()
        }
        _ => {}
    }
    Some(())
}

fn answer(workspace: &Workspace, Request { id, method, params }: Request) -> Response {
    let result = match method.as_str() {
        request::HoverRequest::METHOD => ask::<request::HoverRequest>(workspace, params, navigation::hover),
        request::GotoDefinition::METHOD => {
            ask::<request::GotoDefinition>(workspace, params, navigation::definition)
        }
        request::References::METHOD => ask::<request::References>(workspace, params, navigation::references),
        request::DocumentSymbolRequest::METHOD => {
            ask::<request::DocumentSymbolRequest>(workspace, params, navigation::outline)
        }
        request::Completion::METHOD => ask::<request::Completion>(workspace, params, completion::complete),
        request::SemanticTokensFullRequest::METHOD => {
            ask::<request::SemanticTokensFullRequest>(workspace, params, highlight::tokens)
        }
        request::Formatting::METHOD => ask::<request::Formatting>(workspace, params, format),
        _ => {
            return Response::new_err(
                id,
                ErrorCode::MethodNotFound as i32,
                format!("`{method}` is not supported"),
            );
        }
    };
    match result {
        Ok(result) => Response::new_ok(id, result),
        Err(error) => Response::new_err(id, ErrorCode::InvalidParams as i32, format!("`{method}`: {error}")),
    }
}

fn ask<R: request::Request>(
    workspace: &Workspace,
    parameters: Value,
    handler: fn(&Workspace, R::Params) -> R::Result,
) -> serde_json::Result<Value> {
    serde_json::to_value(handler(workspace, serde_json::from_value(parameters)?))
}

/// A document with syntax errors gets no edits.
fn format(workspace: &Workspace, parameters: DocumentFormattingParams) -> Option<Vec<TextEdit>> {
    let view = workspace.view(&parameters.text_document.uri)?;
    let formatted = workspace.format(&parameters.text_document.uri)?;
    let whole = view.span();
    let is_changed = view.sources.text(whole) != formatted;
    Some(is_changed.then(|| TextEdit::new(view.range(whole), formatted)).into_iter().collect())
}
