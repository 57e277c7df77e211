//! The bytes on the wire: malformed messages, and the life cycle.

use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::thread;

use serde_json::{Value, json};

const INITIALIZE: &str = r#"{"id":0,"method":"initialize","params":{"capabilities":{}}}"#;
const SHUTDOWN: &str = r#"{"id":9,"method":"shutdown"}"#;
const EXIT: &str = r#"{"method":"exit"}"#;

fn framed(bodies: &[impl AsRef<[u8]>]) -> Vec<u8> {
    let frame = |body: &[u8]| [format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat();
    bodies.iter().flat_map(|body| frame(body.as_ref())).collect()
}

/// All that the server sends, and whether it ends well.
fn exchange(input: Vec<u8>) -> (Vec<Value>, bool) {
    let (reader, writer) = io::pipe().unwrap();
    let server = thread::spawn(move || oedc_lsp::serve_streams(Cursor::new(input), writer).is_ok());
    let (mut reader, mut messages, mut header) = (BufReader::new(reader), Vec::new(), String::new());
    while reader.read_line(&mut header).unwrap() + reader.read_line(&mut header).unwrap() > 0 {
        let length = std::mem::take(&mut header)["Content-Length:".len()..].trim().parse().unwrap();
        let message: Value = serde_json::from_reader(reader.by_ref().take(length)).unwrap();
        assert_eq!(message["jsonrpc"], "2.0");
        messages.push(message);
    }
    (messages, server.join().unwrap())
}

/// Each error as its id and code.
fn errors(messages: &[Value]) -> Vec<String> {
    let failures = messages.iter().filter(|message| message["error"].is_object());
    failures.map(|message| format!("{} {}", message.get("id").unwrap(), message["error"]["code"])).collect()
}

#[test]
fn a_malformed_message_gets_an_error_and_the_server_goes_on() {
    for (body, error) in [
        (&b"{\"id\":1,"[..], "null -32700"),
        (b"", "null -32700"),
        (b"\xFF\\", "null -32700"),
        (&[b'['; 10_000], "null -32700"),
        (b"[1, \"shutdown\"]", "null -32600"),
        (b"{}", "null -32600"),
        (br#"{"id":"a"}"#, "\"a\" -32600"),
        (br#"{"id":1,"method":7}"#, "1 -32600"),
        (br#"{"id":{},"method":"shutdown"}"#, "null -32600"),
    ] {
        let (messages, is_clean) = exchange(framed(&[INITIALIZE.as_bytes(), body, SHUTDOWN.as_bytes()]));
        assert_eq!((errors(&messages), is_clean), (vec![error.into()], true));
    }
}

#[test]
fn the_next_message_is_found_after_a_faulty_header() {
    for junk in
        ["\n", "Content-Length: many\r\n\r\n{}", "Content-Type: text\r\n\r\n", "content-length:2\n\n{}}}"]
    {
        assert!(exchange([framed(&[INITIALIZE]), junk.into(), framed(&[SHUTDOWN])].concat()).1, "{junk}");
    }
    assert!(!exchange(b"Content-Length: 9999999999999999\r\n\r\n{}".into()).1);
}

#[test]
fn half_a_surrogate_pair_is_one_column_and_is_never_formatted_away() {
    let text = r"void main(){/*\ud83d \ud83d\ude00\udE00 \\ud83d*/ oops;}";
    let document = format!(r#"{{"uri":"untitled:a","languageId":"","version":1,"text":"{text}"}}"#);
    let open =
        format!("\u{FEFF}{{\"method\":\"textDocument/didOpen\",\"params\":{{\"textDocument\":{document}}}}}");
    let parameters =
        json!({ "textDocument": { "uri": "untitled:a" }, "options": { "tabSize": 4, "insertSpaces": true } });
    let format = json!({ "id": 1, "method": "textDocument/formatting", "params": parameters }).to_string();
    let (messages, _) = exchange(framed(&[INITIALIZE, &open, &format]));
    assert_eq!(messages[1]["params"]["diagnostics"][0]["range"]["start"]["character"], 29);
    assert_eq!(messages[2].get("result"), Some(&Value::Null));
}

#[test]
fn requests_are_refused_before_initialize_and_after_shutdown() {
    let hover = r#"{"id":1,"method":"textDocument/hover"}"#;
    let note = r#"{"method":"$/cancelRequest"}"#;
    let (messages, is_clean) =
        exchange(framed(&[note, hover, INITIALIZE, INITIALIZE, SHUTDOWN, note, hover, SHUTDOWN, EXIT]));
    assert_eq!(errors(&messages), ["1 -32002", "0 -32600", "1 -32600", "9 -32600"]);
    assert!(is_clean);
    assert!(!exchange(framed(&[EXIT])).1);
}
