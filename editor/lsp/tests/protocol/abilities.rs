//! Answers fit what the client says that it can show.

use serde_json::{Value, json};

use crate::client::{Client, list};

fn client_with(abilities: Value, fixture: &str) -> (Client, Value) {
    let client = Client::initialised(json!({ "capabilities": { "textDocument": abilities } }));
    let at = client.open("main.oed", fixture);
    (client, at)
}

const COLOURS: &str = "enum Colour { Red }\nvoid main() { Colour c = Colour.§Red; }";

#[test]
fn a_client_that_declares_nothing_gets_flat_symbols_and_old_kinds() {
    let (mut client, at) = client_with(json!({}), COLOURS);
    let uri = client.uri("main.oed");
    let symbols = list(&client.ask("textDocument/documentSymbol", at.clone()), |symbol| {
        assert_eq!(symbol["location"]["uri"], uri);
        format!("{} {} {}", symbol["name"], symbol["kind"], symbol["containerName"])
    });
    assert_eq!(symbols, [r#""Colour" 10 null"#, r#""Red" 14 "Colour""#, r#""main" 12 null"#]);
    assert_eq!(client.ask("textDocument/completion", at)[0]["kind"], 12);
}

#[test]
fn declared_kinds_and_formats_are_used() {
    let kinds = json!({ "valueSet": (1..=25).collect::<Vec<_>>() });
    let abilities = json!({
        "documentSymbol": { "symbolKind": kinds },
        "completion": { "completionItemKind": kinds },
        "hover": { "contentFormat": ["plaintext"] },
    });
    let (mut client, at) = client_with(abilities, COLOURS);
    assert_eq!(client.ask("textDocument/documentSymbol", at.clone())[1]["kind"], 22);
    assert_eq!(client.ask("textDocument/completion", at.clone())[0]["kind"], 20);
    let hover = client.ask("textDocument/hover", at)["contents"].take();
    assert!(hover["kind"] == "plaintext" && !hover["value"].as_str().unwrap().contains('`'), "{hover}");
}

#[test]
fn related_places_go_in_the_message_unless_the_client_shows_them() {
    for shows in [true, false] {
        let abilities = json!({ "publishDiagnostics": { "relatedInformation": shows } });
        let (mut client, _) = client_with(abilities, "int n;\nint n;\nvoid main() {}");
        let problem = client.published("main.oed")[0].take();
        assert_eq!(problem["relatedInformation"].is_array(), shows);
        assert_eq!(problem["message"].as_str().unwrap().contains("main.oed:1: "), !shows);
    }
}
