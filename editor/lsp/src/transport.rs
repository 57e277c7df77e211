//! The base protocol: each message is a `Content-Length` header, a blank line and that much JSON.
//!
//! `lsp_server` has a reader too, but it ends the connection at the first message that it cannot parse.
//! JSON-RPC wants an error in reply and the server to go on, and such messages do come: an editor that
//! keeps its text in UTF-16 sends half a surrogate pair when an edit splits an emoji.

use std::error::Error;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::sync::{Arc, Mutex};
use std::thread;

use lsp_server::{Connection, ErrorCode, Message};
use serde_json::{Value, json};

use crate::server::serve;

/// As [`serve`], for a client at the other end of two streams.
///
/// A thread of its own reads the input, and is left waiting if the client keeps that open after `exit`.
pub fn serve_streams(
    input: impl Read + Send + 'static,
    output: impl Write + Send + 'static,
) -> Result<(), Box<dyn Error>> {
    let (server, Connection { sender, receiver }) = Connection::memory();
    let output = Arc::new(Mutex::new(output));
    let shared_output = Arc::clone(&output);
    let reader = thread::spawn(move || {
        let mut input = BufReader::new(input);
        while let Some(body) = read_body(&mut input)? {
            match parse(&body) {
                Ok(message) => _ = sender.send(message),
                Err(refusal) => write(&shared_output, refusal)?,
            }
        }
        io::Result::Ok(())
    });
    let writer = thread::spawn(move || receiver.into_iter().try_for_each(|it| write(&output, json!(it))));
    let outcome = serve(&server);
    let has_input_ended = server.receiver.try_recv().is_err_and(|error| error.is_disconnected());
    drop(server);
    // A failure of either stream is the likely cause of the server's.
    for thread in [writer].into_iter().chain((outcome.is_err() && has_input_ended).then_some(reader)) {
        let transfer = thread.join().expect("the transport does not panic");
        transfer.map_err(|error| format!("cannot talk to the editor: {error}"))?;
    }
    outcome
}

fn write(output: &Mutex<impl Write>, mut message: Value) -> io::Result<()> {
    message["jsonrpc"] = "2.0".into();
    let body = message.to_string();
    let mut output = output.lock().expect("the transport does not panic");
    output.write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())?;
    output.flush()
}

/// The next message's bytes, or `None` at the end of the input.
///
/// All up to a `Content-Length` is passed over, so the next message is found even after a wrong length.
fn read_body(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let (mut length, mut has_begun) = (None, false);
    loop {
        let mut line = Vec::new();
        if input.read_until(b'\n', &mut line)? == 0 {
            return if has_begun { Err(io::Error::other("malformed header")) } else { Ok(None) };
        }
        let line = String::from_utf8_lossy(line.trim_ascii()).to_ascii_lowercase();
        has_begun |= !line.is_empty();
        if let Some((_, number)) = line.rsplit_once("content-length:") {
            length = number.trim().parse::<u64>().ok();
        } else if let Some(length) = length.filter(|_| line.is_empty()) {
            // The buffer grows with what arrives, not with what the header claims.
            let mut body = Vec::new();
            input.take(length).read_to_end(&mut body)?;
            return Ok((body.len() as u64 == length).then_some(body));
        }
    }
}

/// The message, or else the response that refuses it.
fn parse(body: &[u8]) -> Result<Message, Value> {
    let refusal = |id: &Value, code: ErrorCode, message: String| {
        let error = json!({ "code": code as i32, "message": message });
        json!({ "id": id, "error": error })
    };
    let text = without_lone_surrogates(String::from_utf8_lossy(body).trim_start_matches('\u{FEFF}'));
    let value: Value = serde_json::from_str(&text)
        .map_err(|error| refusal(&Value::Null, ErrorCode::ParseError, format!("malformed JSON: {error}")))?;
    let id = Some(&value["id"]).filter(|id| id.is_number() || id.is_string()).cloned().unwrap_or_default();
    let message = match (value.get("id"), value.get("method")) {
        (Some(_), Some(_)) => serde_json::from_value(value).map(Message::Request),
        (Some(_), None) => serde_json::from_value(value).map(Message::Response),
        (None, Some(_)) => serde_json::from_value(value).map(Message::Notification),
        (None, None) => return Err(refusal(&id, ErrorCode::InvalidRequest, "it has no `method`".into())),
    };
    message.map_err(|error| refusal(&id, ErrorCode::InvalidRequest, format!("malformed message: {error}")))
}

/// Turns each escape of half a surrogate pair, which no Rust string can hold, into `\ufffd`.
/// That is one UTF-16 unit as well, so no column moves.
fn without_lone_surrogates(json: &str) -> String {
    const ESCAPE: usize = r"\u0000".len();
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix(r"\u")?.get(..4)?, 16).ok();
    let (mut mended, mut rest) = (String::with_capacity(json.len()), json);
    while let Some(backslash) = rest.find('\\') {
        mended.push_str(&rest[..backslash]);
        rest = &rest[backslash..];
        let (text, length) = match (unit(rest), rest.get(ESCAPE..).and_then(unit)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => (&rest[..2 * ESCAPE], 2 * ESCAPE),
            (Some(0xD800..=0xDFFF), _) => (r"\ufffd", ESCAPE),
            _ if rest.starts_with(r"\\") => (r"\\", 2),
            _ => (r"\", 1),
        };
        mended.push_str(text);
        rest = &rest[length..];
    }
    mended + rest
}
