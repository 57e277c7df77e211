//! A client that talks to the server in memory, about files in a folder of its own.

use std::collections::BTreeMap;
use std::fs;
use std::thread::{self, JoinHandle};

use lsp_server::{Connection, Message, Notification, Request, Response};
use lsp_types::Url;
use serde_json::{Value, json};
use tempfile::TempDir;

/// Marks the cursor in a fixture.
const CURSOR: char = '§';

pub(crate) struct Client {
    connection: Connection,
    server: JoinHandle<bool>,
    folder: TempDir,
    /// The latest diagnostics of each URI.
    diagnostics: BTreeMap<String, Value>,
    pub capabilities: Value,
    pub warnings: Vec<String>,
}

impl Client {
    /// A client that can show nested symbols, with these `initializationOptions`.
    pub(crate) fn start(options: Value) -> Client {
        let abilities = json!({ "documentSymbol": { "hierarchicalDocumentSymbolSupport": true } });
        Client::initialised(
            json!({ "capabilities": { "textDocument": abilities }, "initializationOptions": options }),
        )
    }

    pub(crate) fn initialised(parameters: Value) -> Client {
        let (connection, other) = Connection::memory();
        let mut client = Client {
            connection,
            server: thread::spawn(move || oedc_lsp::serve(&other).is_ok()),
            folder: TempDir::with_prefix("φάκελος με κενά").unwrap(),
            diagnostics: BTreeMap::new(),
            capabilities: Value::Null,
            warnings: Vec::new(),
        };
        let answer = client.ask("initialize", parameters);
        client.capabilities = answer["capabilities"].clone();
        client.notify("initialized", json!({}));
        client
    }

    /// Opens one document, and gives the parameters of a request at its cursor.
    pub(crate) fn with(fixture: &str) -> (Client, Value) {
        let client = Client::start(Value::Null);
        let at = client.open("main.oed", fixture);
        (client, at)
    }

    pub(crate) fn uri(&self, name: &str) -> String {
        Url::from_file_path(self.folder.path().canonicalize().unwrap().join(name)).unwrap().into()
    }

    pub(crate) fn save(&self, name: &str, bytes: impl AsRef<[u8]>) {
        let path = self.folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    #[cfg(unix)]
    pub(crate) fn link(&self, name: &str, target: &str) {
        std::os::unix::fs::symlink(target, self.folder.path().join(name)).unwrap();
    }

    pub(crate) fn close(&self, name: &str) {
        self.notify("textDocument/didClose", json!({ "textDocument": { "uri": self.uri(name) } }));
    }

    pub(crate) fn open(&self, name: &str, fixture: &str) -> Value {
        let (uri, text) = (self.uri(name), fixture.replace(CURSOR, ""));
        let document = json!({ "uri": uri, "languageId": "ooedsger", "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
        let before = fixture.split(CURSOR).next().unwrap();
        let character = before.rsplit('\n').next().unwrap().encode_utf16().count();
        json!({
            "textDocument": { "uri": uri },
            "position": { "line": before.matches('\n').count(), "character": character },
            "context": { "includeDeclaration": true, "triggerKind": 1 },
            "options": { "tabSize": 8, "insertSpaces": false },
        })
    }

    pub(crate) fn change(&self, name: &str, text: &str) {
        let document = json!({ "uri": self.uri(name), "version": 2 });
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": [{ "text": text }] }),
        );
    }

    pub(crate) fn notify(&self, method: &str, parameters: Value) {
        self.connection.sender.send(Notification::new(method.into(), parameters).into()).unwrap();
    }

    /// The whole response, as JSON.
    pub(crate) fn request(&mut self, method: &str, parameters: Value) -> Value {
        self.connection.sender.send(Request::new(1.into(), method.into(), parameters).into()).unwrap();
        loop {
            match self.connection.receiver.recv().expect("the server is running") {
                Message::Response(response) => return serde_json::to_value::<Response>(response).unwrap(),
                Message::Notification(Notification { params, .. }) => match params["uri"].as_str() {
                    Some(uri) => drop(self.diagnostics.insert(uri.into(), params["diagnostics"].clone())),
                    None => self.warnings.push(params["message"].as_str().unwrap().into()),
                },
                Message::Request(request) => panic!("unexpected {request:?}"),
            }
        }
    }

    pub(crate) fn ask(&mut self, method: &str, parameters: Value) -> Value {
        let response = self.request(method, parameters);
        assert_eq!(response["error"], Value::Null);
        response["result"].clone()
    }

    /// The server publishes before it answers any later request.
    pub(crate) fn published(&mut self, name: &str) -> Value {
        self.request("test/synchronise", Value::Null);
        self.diagnostics[&self.uri(name)].clone()
    }

    /// Each as its range and code.
    pub(crate) fn problems(&mut self, name: &str) -> Vec<String> {
        let describe =
            |problem: &Value| format!("{} {}", range(&problem["range"]), problem["code"].as_str().unwrap());
        list(&self.published(name), describe)
    }

    /// Whether the server ends well.
    pub(crate) fn exit(self) -> bool {
        self.notify("exit", Value::Null);
        self.server.join().unwrap()
    }
}

pub(crate) fn range(range: &Value) -> String {
    let [start, end] =
        ["start", "end"].map(|side| format!("{}:{}", range[side]["line"], range[side]["character"]));
    format!("{start}-{end}")
}

pub(crate) fn list(values: &Value, describe: impl FnMut(&Value) -> String) -> Vec<String> {
    values.as_array().into_iter().flatten().map(describe).collect()
}
