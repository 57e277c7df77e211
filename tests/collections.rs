//! The work that the collections do, as the number of quads that the interpreter's trace shows.

mod common;

use common::Folder;

/// The quads that run for each of `count` passes of a loop, whose counter is `i`.
fn work(before: &str, pass: &str, count: usize) -> usize {
    let quads = |count| {
        let source = format!(
            "import std.collections;
            void main() {{ Map<int, int> numbers; Map<long, int> longs; Map<#(int, int), int> pairs; Set<string> words;
                {before} for (var i in 0..{count}) {{ {pass} }} }}"
        );
        let outcome = Folder::with("p.oed", source).oedc(&["run", "--interpret", "--trace", "p.oed"]);
        assert_eq!(outcome.status, 0, "{pass}");
        outcome.stderr.lines().count()
    };
    (quads(count) - quads(0)) / count
}

#[test]
fn patterned_keys_cost_no_more_in_a_large_table() {
    for pass in [
        "numbers[i * 65536] = i;",
        "numbers[i << 22] = i;",
        "longs[(long) i << 32] = i;",
        "pairs[#(i / 16, i % 16)] = i;",
        "pairs[#(i / 16 << 27, i % 16 << 28)] = i;",
        r#"words.add($"a/long/common/prefix/{i:04}");"#,
    ] {
        let (few, many) = (work("", pass, 32), work("", pass, 512));
        assert!(few > 50 && many * 4 < few * 5, "{pass}: {few} quads each, and then {many}");
    }
}

#[test]
fn removed_entries_leave_nothing_to_wade_through() {
    let fill = |count| {
        format!("for (var i in 0..{count}) numbers[i] = i; for (var i in 4..{count}) numbers.remove(i);")
    };
    let pass =
        "numbers[i + 9] = 1; numbers.remove(i + 9); for (var entry in numbers) numbers.contains(entry.key);";
    let (fresh, worn) = (work(&fill(4), pass, 16), work(&fill(400), pass, 200));
    assert!(worn * 4 < fresh * 5, "{fresh} quads each, and then {worn}");
}

#[test]
fn the_oldest_entry_is_found_at_once() {
    let fill = |count| {
        format!("for (var i in 0..{count}) numbers[i] = i; for (var i in 0..{count} / 3) numbers.remove(i);")
    };
    let pass = "for (var entry in numbers) break;";
    let (small, large) = (work(&fill(3), pass, 4), work(&fill(300), pass, 4));
    assert!(large * 4 < small * 5, "{small} quads each, and then {large}");
}

#[test]
fn an_update_looks_its_key_up_once() {
    let [store, update] = ["numbers[0] = i;", "numbers[0] += same(i);"]
        .map(|pass| work("int same(int n) { return n; } numbers[0] = 0;", pass, 8));
    assert!(update * 2 < store * 3, "{store} quads to store, and {update} to update");
}
