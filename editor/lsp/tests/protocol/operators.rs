//! Operators, and the labels of arguments.

use serde_json::Value;

use crate::client::{Client, list, range};
use crate::packages::assert_offers;
use crate::values::{hover, references, rename};

const TYPES: &str = "operator <+> left 800; operator ! postfix;
record Vec(int x, int y = 0) {
    int operator [](int i) { return x; }
    mutating byref int operator [](int i) { return x; }
}
Vec operator +(Vec a, Vec b) { return a; }
Vec operator -(Vec a) { return a; }
bool operator <(Vec a, Vec b) { return a.x < b.x; }
T operator <+> <T>(T a, T b) { return b; }
int operator !(int n) { return n; }
void move(to: int goal, int speed = 1) {}
void move(by: int step) {}
class Shape { void scale(int factor = 1) {} }
class Ring extends Shape { void scale(int ratio = 2) {} }
";

fn in_main(body: &str) -> String {
    format!("{TYPES}void main() {{ Vec v; Ring ring; Shape shape;\n{body}\n}}\n")
}

#[test]
fn hover_on_an_operator_gives_the_function_that_runs() {
    for (body, expected) in [
        ("v = v §+ v;", "Vec operator +(Vec a, Vec b)"),
        ("v §+= v;", "Vec operator +(Vec a, Vec b)"),
        ("v = §-v;", "Vec operator -(Vec a)"),
        ("println(v §>= v);", "bool operator <(Vec a, Vec b)"),
        ("println(1 §<+> 2);", "T operator <+> <T>(T a, T b)"),
        ("println(3§!);", "int operator !(int n)"),
        ("println((v)§[0]);", "int Vec.operator [](int i)"),
        ("(v)§[0] = 1;", "mutating byref int Vec.operator [](int i)"),
        ("println(1 §+ 2);", ""),
    ] {
        assert_eq!(hover(&in_main(body)), expected, "{body}");
    }
}

#[test]
fn an_operator_has_references_but_no_name() {
    let fixture = in_main("v += v §+ v; println(1 + 2);");
    assert_eq!(references(&fixture), "5:4-5:14 15:2-15:4 15:7-15:8");
    assert_eq!(rename(&fixture, "plus"), "cannot rename: `operator +` has no name to change");
    assert_eq!(crate::completions(&in_main("v.§")), ["x", "y"]);
}

#[test]
fn an_imported_symbol_leads_to_its_package() {
    let mut client = Client::start(Value::Null);
    client.save("signs.oed", "operator +- left 800;\nint operator +-(int a, int b) { return a; }");
    let at = client.open("main.oed", "import signs; int n = 1 §+- 2;");
    let found = client.ask("textDocument/definition", at);
    assert_eq!((&found["uri"], range(&found["range"])), (&client.uri("signs.oed").into(), "1:4-1:15".into()));
}

#[test]
fn a_label_means_the_parameter_of_the_function_that_is_chosen() {
    for (body, expected) in [
        ("§move(by: 1);", "void move(by: int step)"),
        ("§move(to: 1);", "void move(to: int goal, int speed = 1)"),
        ("move(§to: 1);", "to: int goal"),
        ("move(§speed: 2, to: 1);", "int speed"),
        ("v = Vec(1, §y: 2);", "int Vec.y"),
        ("ring.scale(§ratio: 3);", "int ratio"),
        ("shape.scale(§factor: 3);", "int factor"),
        ("assert(true, §message: \"no\");", "string message"),
    ] {
        assert_eq!(hover(&in_main(body)), expected, "{body}");
    }
}

#[test]
fn a_rename_takes_in_the_labels() {
    assert_eq!(rename(&in_main("move(to: 1, §speed: 2);"), "pace"), "10:28-10:33 15:12-15:17");
    assert_eq!(rename(&in_main("move(§to: 1);"), "towards"), "10:10-10:12 15:5-15:7");
    assert_eq!(rename(&in_main("v = Vec(§y: 2, x: v.y);"), "up"), "1:22-1:23 15:8-15:9 15:19-15:20");
    // A label that must be written is part of the signature, which an override shares.
    let overriding = "class A { void go(§to: int x) {} }\nclass B extends A { void go(to: int y) {} }\n\
        void main() { B b; b.go(to: 1); }";
    assert_eq!(rename(overriding, "at"), "0:18-0:20 1:28-1:30 2:24-2:26");
}

#[test]
fn a_call_offers_its_labels() {
    assert_offers(&in_main("move(§"), "to: by: speed: v", "goal: step:");
    assert_offers(&in_main("ring.scale(§"), "ratio:", "factor: to:");
    assert_offers(&in_main("v = Vec(1, §"), "y:", "to:");
}

#[test]
fn the_outline_lists_operators() {
    let (mut client, at) = Client::with(&in_main(""));
    let names =
        list(&client.ask("textDocument/documentSymbol", at), |it| it["name"].as_str().unwrap().into());
    assert_eq!(
        names[..6],
        ["Vec", "operator +", "operator -", "operator <", "operator <+>", "operator postfix !"]
    );
}
