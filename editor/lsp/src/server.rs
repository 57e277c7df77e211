//! The protocol's life cycle, and the handler for each message.
//!
//! ```text
//! initialize ─▶ documents are opened and changed, requests answered ─▶ shutdown ─▶ exit
//! ```
//!
//! A request that comes outside the middle stage gets an error, and a notification is dropped. Messages
//! are handled one at a time, so an answer always takes in every change that was sent before its request.

use std::error::Error;

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self, Notification as _};
use lsp_types::request::{self, Request as _};
use lsp_types::*;
use serde_json::{Value, json};

use crate::diagnostics::Publisher;
use crate::settings::{Abilities, Settings};
use crate::workspace::Workspace;
use crate::{completion, highlight, navigation, rename};

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

enum Stage {
    Starting,
    Serving(Box<Workspace>, Publisher),
    ShutDown,
}

/// Serves one client until it leaves. Fails unless it has first asked to shut down.
pub fn serve(connection: &Connection) -> Result<(), Box<dyn Error>> {
    let mut stage = Stage::Starting;
    for message in &connection.receiver {
        match (message, &mut stage) {
            (Message::Notification(notice), _) if notice.method == notification::Exit::METHOD => break,
            (Message::Notification(notice), Stage::Serving(workspace, _)) => _ = take_note(workspace, notice),
            (Message::Request(request), _) => {
                let response = stage.respond(connection, request)?;
                connection.sender.send(response.into())?;
            }
            _ => {}
        }
        // A burst of changes is analysed once, after the last.
        if let Stage::Serving(workspace, publisher) = &mut stage
            && connection.receiver.is_empty()
        {
            catch_up(connection, workspace, publisher)?;
        }
    }
    match stage {
        Stage::ShutDown => Ok(()),
        _ => Err("the client left without asking to shut down".into()),
    }
}

impl Stage {
    fn respond(&mut self, connection: &Connection, request: Request) -> Outcome<Response> {
        let id = request.id.clone();
        let (code, reason) = match (&mut *self, request.method.as_str()) {
            (Stage::Starting, request::Initialize::METHOD) => {
                *self = Stage::Serving(initialise(connection, &request.params)?.into(), Publisher::default());
                let information = json!({ "name": "oedc", "version": env!("CARGO_PKG_VERSION") });
                let result = json!({ "capabilities": capabilities(), "serverInfo": information });
                return Ok(Response::new_ok(id, result));
            }
            (Stage::Starting, _) => (ErrorCode::ServerNotInitialized, "`initialize` must come first"),
            (Stage::ShutDown, _) => (ErrorCode::InvalidRequest, "only `exit` may follow `shutdown`"),
            (_, request::Initialize::METHOD) => {
                (ErrorCode::InvalidRequest, "`initialize` may come only once")
            }
            (Stage::Serving(workspace, publisher), method) => {
                catch_up(connection, workspace, publisher)?;
                if method != request::Shutdown::METHOD {
                    return Ok(answer(workspace, request));
                }
                *self = Stage::ShutDown;
                return Ok(Response::new_ok(id, ()));
            }
        };
        Ok(Response::new_err(id, code as i32, reason.into()))
    }
}

/// Faulty options are shown to the user, and the defaults serve.
fn initialise(connection: &Connection, parameters: &Value) -> Outcome<Workspace> {
    let settings = Settings::read(&parameters["initializationOptions"]).or_else(|problem| {
        let warning = ShowMessageParams { typ: MessageType::WARNING, message: problem };
        notify::<notification::ShowMessage>(connection, warning).map(|()| Settings::default())
    })?;
    Ok(Workspace::new(settings, Abilities::read(&parameters["capabilities"])))
}

/// Analyses what has changed, and publishes its diagnostics.
fn catch_up(connection: &Connection, workspace: &mut Workspace, publisher: &mut Publisher) -> Outcome {
    let reports = if workspace.refresh() { publisher.reports(workspace) } else { Vec::new() };
    reports.into_iter().try_for_each(|report| notify::<notification::PublishDiagnostics>(connection, report))
}

fn notify<N: notification::Notification>(connection: &Connection, parameters: N::Params) -> Outcome {
    Ok(connection.sender.send(Notification::new(N::METHOD.into(), parameters).into())?)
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
        rename_provider: Some(OneOf::Left(true)),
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
            workspace.edit().set_text(document.uri, document.version, document.text);
        }
        notification::DidChangeTextDocument::METHOD => {
            let mut change: DidChangeTextDocumentParams = serde_json::from_value(params).ok()?;
            let text = change.content_changes.pop()?.text;
            workspace.edit().set_text(change.text_document.uri, change.text_document.version, text);
        }
        notification::DidCloseTextDocument::METHOD => {
            workspace
                .edit()
                .close(&serde_json::from_value::<DidCloseTextDocumentParams>(params).ok()?.text_document.uri);
        }
        notification::DidSaveTextDocument::METHOD | notification::DidChangeWatchedFiles::METHOD => {
            workspace.edit();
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
        request::Rename::METHOD => {
            match serde_json::from_value(params).map(|it| rename::rename(workspace, it)) {
                Ok(Err(reason)) => {
                    return Response::new_err(
                        id,
                        ErrorCode::RequestFailed as i32,
                        format!("cannot rename: {reason}"),
                    );
                }
                outcome => outcome.and_then(|edit| serde_json::to_value(edit.ok())),
            }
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

/// A document with syntax errors gets no edits. Nor does one with U+FFFD, which may stand for something
/// in the editor's buffer that a replacement of the text would lose.
fn format(workspace: &Workspace, parameters: DocumentFormattingParams) -> Option<Vec<TextEdit>> {
    let view = workspace.view(&parameters.text_document.uri)?;
    let formatted = workspace.documents().format(view.path(view.file));
    let formatted = formatted.filter(|text| !text.contains(char::REPLACEMENT_CHARACTER))?;
    let whole = view.span();
    let is_changed = view.sources.text(whole) != formatted;
    Some(is_changed.then(|| TextEdit::new(view.range(whole), formatted)).into_iter().collect())
}
