//! Exceptions, several parents, extensions and nested types.

use serde_json::Value;

use crate::client::{Client, list};
use crate::packages::assert_offers;
use crate::values::{hover, references, rename};
use crate::{NONE, completions};

const TYPES: &str = "class Snag extends Exception { int code; constructor snag() { super.Exception(\"snag\"); } }
class Device { int serial; int power() { return 1; } }
class Clock extends Device { int hour; int power() { return 2; } }
class Radio extends Device { int band; int power() { return 3; } }
class Alarm extends Clock, Radio { constructor alarm() {} int power() { return Radio.super.power(); } }
interface Sized { int size(); }
extension Radio implements Sized { static int sold; int size() { return band; } }
class Tree { enum Side : string { Left = \"l\", Right } record Node(int key); private class Pool {} Node root; }
extension Tree.Side { bool isLeft() { return this == Tree.Side.Left; } }
";

fn in_main(body: &str) -> String {
    format!("{TYPES}void main() {{\n{body}\n}}\n")
}

/// The program, with the cursor at the start of the first `near` among the types.
fn in_types(near: &str) -> String {
    in_main("println(alarm().power() + alarm().size());").replacen(near, &format!("§{near}"), 1)
}

#[test]
fn hover_knows_each_feature() {
    for (body, expected) in [
        ("try {} catch (Snag §e) {}", "final Snag e"),
        ("try {} catch (Snag e) { throw §e; }", "final Snag e"),
        ("try {} catch (§Snag e) {}", "class Snag extends Exception"),
        ("try {} catch (Snag e) { println(e.§message); }", "string Exception.message"),
        ("int n; defer println(§n);", "int n"),
        ("§Alarm a;", "class Alarm extends Clock, Radio"),
        ("println(alarm().§band);", "int Radio.band"),
        ("println(alarm().§size());", "int Radio.size()"),
        ("println(Radio.§sold);", "static int Radio.sold"),
        ("Tree.§Side s;", "enum Tree.Side : string"),
        ("Tree.Side s; println(s.§value);", "string value"),
        ("Tree.Side s; println(s.§isLeft());", "bool Tree.Side.isLeft()"),
        ("var n = Tree.§Node(1);", "record Tree.Node(int key)"),
    ] {
        assert_eq!(hover(&in_main(body)), expected, "{body}");
    }
}

#[test]
fn each_catch_has_a_variable_of_its_own() {
    let body = "try {} catch (Snag §e) { throw e; } catch (Exception e) { println(e); }";
    assert_eq!(references(&in_main(body)), "10:19-10:20 10:30-10:31");
    assert_eq!(rename(&in_main(body), "fault"), references(&in_main(body)));
    assert_offers(&in_main("try { int inner; } catch (Snag e) { § }"), "e throw defer", "inner");
    assert_offers(&in_main("try {} catch (Snag e) {} finally { § }"), "snag", "e");
    assert_offers(&in_main("try {} catch (Snag e) { e.§ }"), "code message", "snag");
}

#[test]
fn a_class_is_found_as_a_parent_before_super_and_in_its_extension() {
    assert_eq!(references(&in_types("Radio")), "3:6-3:11 4:27-4:32 4:79-4:84 6:10-6:15");
    assert_eq!(references(&in_types("Side")), "7:18-7:22 8:15-8:19 8:58-8:62");
}

#[test]
fn a_rename_goes_through_all_parents_and_extensions() {
    let overrides = "1:31-1:36 2:43-2:48 3:43-3:48 4:62-4:67 4:91-4:96 10:16-10:21";
    assert_eq!(rename(&in_types("power() { return 3"), "watts"), overrides);
    assert_eq!(rename(&in_types("size"), "length"), "5:22-5:26 6:56-6:60 10:34-10:38");
    let clash = rename(&in_main("println(alarm().§hour);"), "band");
    assert!(clash.starts_with("cannot rename: that would be an error"), "{clash}");
}

#[test]
fn a_dot_offers_what_is_inherited_added_or_nested_once() {
    let mut members = completions(&in_main("alarm().§"));
    members.sort();
    assert_eq!(members, ["band", "hour", "power", "serial", "size", "sold"]);
    assert_offers(&in_main("Tree.§"), "Side Node", "Pool root");
    assert_offers(&in_main("var s = Tree.Side.§"), "Left Right values", "isLeft");
    assert_offers(&in_main("Tree.Side s; s.§"), "value name isLeft", "Left");
    assert_offers(&in_main("§"), "Tree", "Side Node Pool");
    assert_offers(&in_main("").replace("return band;", "return §"), "band serial sold", "hour");
    assert_offers(&in_main("").replace("super.power();", "super.§"), "power", "hour");
}

#[test]
fn the_outline_nests_types_and_the_members_of_extensions() {
    fn draw(symbol: &Value) -> String {
        format!("{}({})", symbol["name"].as_str().unwrap(), list(&symbol["children"], draw).join(" "))
    }
    let (mut client, at) = Client::with(&in_main("try {} catch (Snag e) {}"));
    assert_eq!(client.problems("main.oed"), NONE);
    assert_eq!(
        list(&client.ask("textDocument/documentSymbol", at), draw)[6..].join(" "),
        "extension Radio(sold() size()) Tree(Side(Left() Right()) Node(key()) Pool() root()) \
         extension Tree.Side(isLeft()) main()"
    );
}
