//! Documents among other files: libraries, big neighbours and links.

use serde_json::Value;

use crate::NONE;
use crate::client::Client;

#[test]
fn a_library_need_not_have_main_but_a_faulty_main_is_reported() {
    for library in ["", "class Stack { }", "int min(int a) { return a; }", "int gain() { return 1; }"] {
        assert_eq!(Client::with(library).0.problems("main.oed"), NONE, "{library}");
    }
    assert_eq!(Client::with("int f() { return oops; }").0.problems("main.oed"), ["0:17-0:21 E0301"]);
    assert_eq!(Client::with("void main(int n) { }").0.problems("main.oed"), ["0:5-0:9 E0305"]);
}

#[test]
fn only_the_head_of_a_neighbour_is_searched() {
    let (padding, include) = ("// σχόλιο\n".repeat(30_000), "int count;\n#include \"μέρος.oed\"\n");
    for (main, problems) in [([include, &padding], 0), ([&padding, include], 1)] {
        let mut client = Client::start(Value::Null);
        client.save("main.oed", main.concat());
        client.open("μέρος.oed", "void main() { count++; }");
        assert_eq!(client.problems("μέρος.oed").len(), problems);
    }
}

#[cfg(unix)]
#[test]
fn files_in_a_linked_folder_keep_the_editors_names() {
    let mut client = Client::start(Value::Null);
    client.save("real/inc/part.oed", "int count = true;");
    client.link("link", "real");
    client.open("link/unsaved.oed", "int other;");
    let text = "#include \"inc/../inc/part.oed\"\n#include \"unsaved.oed\"\nvoid main() { co§unt = other; }";
    let at = client.open("link/main.oed", text);
    assert_eq!(client.problems("link/main.oed"), NONE);
    assert_eq!(client.problems("link/inc/part.oed"), ["0:12-0:16 E0401"]);
    assert_eq!(client.ask("textDocument/definition", at)["uri"], client.uri("link/inc/part.oed"));
}

#[cfg(unix)]
#[test]
fn a_part_in_a_linked_folder_finds_its_includer_above_the_link() {
    let mut client = Client::start(Value::Null);
    client.save("far/away/part.oed", "");
    client.save("project/main.oed", "int count;\n#include \"inc/part.oed\"\nvoid main() { }");
    client.link("project/inc", "../far/away");
    client.open("project/inc/part.oed", "void step() { count++; }");
    assert_eq!(client.problems("project/inc/part.oed"), NONE);
}

#[cfg(unix)]
#[test]
fn one_file_may_be_open_under_two_names() {
    let mut client = Client::start(Value::Null);
    client.save("real/main.oed", "");
    client.link("link", "real");
    let names = ["real/main.oed", "link/main.oed"];
    names.iter().for_each(|name| drop(client.open(name, "void main() { oops; }")));
    assert_eq!(names.map(|name| client.problems(name).len()), [1, 1]);
    client.close(names[1]);
    assert_eq!(names.map(|name| client.problems(name).len()), [1, 0]);
}
