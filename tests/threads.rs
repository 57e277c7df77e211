//! Threads beyond the conformance cases: many runs under real contention, the interpreter's reports, and the code.

mod common;

use std::collections::BTreeSet;
use std::env;

use common::{Folder, Outcome};

const STRESS: &str = include_str!("threads/stress.oed");

fn interpret(source: &str, level: &str) -> Outcome {
    Folder::with("p.oed", source).oedc(&["run", "--interpret", "--leaks", level, "p.oed"])
}

/// The program checks its own results. What is left is that each line of its threads came out whole, and once.
fn assert_withstands(outcome: &Outcome) {
    let lines = (0..4).flat_map(|thread| (0..50).map(move |line| format!("[{thread}, {line}]")));
    let expected: BTreeSet<_> = lines.chain(["done".into()]).collect();
    let printed: Vec<_> = outcome.stdout.lines().map(String::from).collect();
    let is_whole = printed.len() == expected.len() && BTreeSet::from_iter(printed) == expected;
    assert!(is_whole && outcome.status == 0 && outcome.stderr.is_empty(), "{outcome:#?}");
}

/// `OEDC_STRESS_RUNS` says how many times to run it at each level.
#[test]
fn the_stress_program_passes_every_run() {
    let runs: u32 = env::var("OEDC_STRESS_RUNS").map_or(5, |runs| runs.parse().unwrap());
    let folder = Folder::with("p.oed", STRESS);
    for level in ["-O0", "-O2"] {
        assert_eq!(folder.oedc(&["build", level, "p.oed"]), Outcome::success(""));
        for seed in 0..runs {
            let input = format!("{seed} 3000");
            assert_withstands(&common::finish(&mut folder.command(folder.path("p"), &[]), input));
        }
    }
}

#[test]
fn the_stress_program_has_no_race_or_leak_and_repeats() {
    let folder = Folder::with("p.oed", STRESS);
    let run = |level| folder.oedc_with_input(&["run", "--interpret", "--leaks", level, "p.oed"], "1 60");
    let first = run("-O0");
    assert_withstands(&first);
    assert_eq!(run("-O0"), first);
    assert_withstands(&run("-O2"));
}

#[test]
fn each_kind_of_memory_can_have_a_race() {
    let races = [
        ("total++", "println(total)", "`total` is written here, and was read"),
        ("println(total)", "total = 1", "`total` is read here, and was written"),
        ("b.next = b", "b.next = nil", "field `next` of the `Box` object is written here, and was written"),
        ("destroy b", "println(b.size)", "the `Box` object is freed here, and was read"),
        ("names.push(\"a\")", "println(names.length)", "`names` is written here, and was read"),
        ("sizes[1] = 2", "println(sizes[1])", "the block is written here, and was read"),
        ("println(sizes[1..])", "sizes[1] = 2", "the block is read here, and was written"),
        ("strcpy(buffer, \"ab\")", "println(buffer[1])", "`buffer` is written here, and was read"),
        // Each holds a lock, but not the same one.
        ("one.lock(); total = 1", "two.lock(); total = 2; two.unlock()", "`total` is written here"),
    ];
    for (later, earlier, message) in races {
        let source = format!(
            "import std.thread;
             class Box {{ int size; Box next; constructor box() {{}} }}
             int total; string[] names; int[] sizes = [1, 1]; char buffer[4];
             void main() {{ Box b = box(); Mutex one = mutex(), two = mutex();
                 Thread t = spawn(() => {{ {later}; }});
                 {earlier};
                 destroy t; }}"
        );
        for level in ["-O0", "-O2"] {
            let outcome = interpret(&source, level);
            outcome.assert_fails(70, &format!("runtime error: data race: {message}"));
            let report = outcome.stderr.lines().find(|line| line.contains("data race")).unwrap();
            // Library code that has been inlined keeps its own places.
            let has_places = report.starts_with("p.oed:5:") && report.contains("thread at p.oed:6:");
            assert!(has_places || level == "-O2", "{report}");
        }
    }
}

#[test]
fn a_race_is_reported_with_both_places() {
    let source = "\
import std.thread;
int sum;
int add(int n) {
    sum = n;
    return n;
}
void main() {
    parallelMap([1, 2], n => n == 1 ? sum : add(n));
}";
    insta::assert_snapshot!(interpret(source, "-O0").stderr);
}

#[test]
fn a_deadlock_is_reported_where_each_thread_waits() {
    let source = "\
import std.thread;
void main() {
    Mutex guard = mutex();
    var answers = channel<int>(1);
    guard.lock();
    for (var i in 0..3) spawn(() => guard.lock());
    spawn(() => println(\"this one ends\"));
    answers.receive();
}";
    insta::assert_snapshot!(interpret(source, "-O0").stderr);
}

/// Neither branch is ever taken. Without threads, the store and the load would be made all the same.
#[test]
fn the_optimiser_makes_up_no_access() {
    let source = "\
import std.thread;
int best, other;
int improve(int n) {
    int sum = 0;
    if (best > n) best = n;
    for (var i in 0..100) if (i > n) sum += other;
    return sum;
}
void main() {
    best = readInteger();
    Thread t = spawn(() => other = best);
    println(improve(best + 100));
    destroy t;
}";
    let folder = Folder::with("p.oed", source);
    assert_eq!(folder.oedc_with_input(&["run", "--interpret", "-O2", "p.oed"], "1"), Outcome::success("0\n"));

    let alone =
        source.replace("Thread t = spawn(() => other = best)", "other = best").replace("destroy t;", "");
    folder.write("alone.oed", alone);
    let selects_store = |name| {
        let quads = folder.oedc(&["build", "-O2", "--emit", "quads", name]).stdout;
        let lines: Vec<_> = quads.lines().collect();
        lines.windows(2).any(|pair| pair[0].contains("select") && pair[1].ends_with(", best"))
    };
    assert_eq!(["alone.oed", "p.oed"].map(selects_store), [true, false]);
}

#[test]
fn only_a_program_with_threads_pays_for_them() {
    let pays = |body: &str| {
        let source =
            format!("import std.thread; void main() {{ var a = readAll(), b = a; print(a + b); {body} }}");
        let code = Folder::with("p.oed", source).oedc(&["build", "--emit", "asm", "p.oed"]).stdout;
        ["oed_lock_output", "oed_thread_delete", "oed_thread_entry"].map(|name| code.contains(name))
    };
    assert_eq!(pays("print(processors());"), [false; 3]);
    assert_eq!(pays("destroy spawn(() => print(b));"), [true; 3]);
}

#[test]
fn dos_refuses_the_package_once() {
    let folder =
        Folder::with("p.oed", "import std.thread;\nvoid main() { destroy spawn(() => println(1)); }");
    let outcome = folder.oedc(&["check", "--target", "dos", "--message-format", "short", "p.oed"]);
    outcome.assert_fails(1, "p.oed:1:1: error[E0451]: a program for DOS has no threads");
    assert_eq!(outcome.stderr.lines().count(), 1);
}

/// In each program one thread frees a gigabyte of small blocks that others have made.
#[cfg(target_os = "linux")]
#[test]
fn memory_that_changes_threads_is_used_again() {
    let by_channel = "var c = channel<string[]>(2);
        spawn(() => { for (var i in 0..500) c.send(batch()); c.close(); });
        for (var texts in c) total += texts.length;";
    let by_join =
        "for (var i in 0..500) { destroy spawn(() => made = batch()); total += made.length; made = []; }";
    for body in [by_channel, by_join] {
        let source = format!(
            "import std.thread;
             string[] made;
             string[] batch() {{ string line = \"x\".repeat(200); return (0..10000).map(n => line + n); }}
             void main() {{ int total; {body} println(total); }}"
        );
        let folder = Folder::with("p.oed", source);
        assert_eq!(folder.oedc(&["build", "p.oed"]), Outcome::success(""));
        let limited = &mut folder.command("sh", &["-c", "ulimit -v 600000 && ./p"]);
        assert_eq!(common::finish(limited, ""), Outcome::success("5000000\n"));
    }
}

/// A static C library's threads come with its resolver, which reads this file.
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
#[test]
fn other_executables_do_not_carry_the_c_librarys_threads() {
    let folder = Folder::with("p.oed", "import std.os; void main() { print(arguments()); }");
    assert_eq!(folder.oedc(&["build", "p.oed"]), Outcome::success(""));
    let (bytes, mark) = (std::fs::read(folder.path("p")).unwrap(), b"/etc/resolv.conf");
    assert!(!bytes.windows(mark.len()).any(|window| window == mark));
}

#[cfg(target_os = "linux")]
#[test]
fn a_limited_address_space_holds_hundreds_of_threads_and_then_runs_out() {
    let source = "import std.thread;
void main() {
    var never = channel<int>(1);
    for (var i in 0..2000) {
        spawn(() => never.receive());
        if (i == 200) println(i);
    }
}";
    let folder = Folder::with("p.oed", source);
    assert_eq!(folder.oedc(&["build", "p.oed"]), Outcome::success(""));
    let outcome = common::finish(&mut folder.command("sh", &["-c", "ulimit -v 1000000 && ./p"]), "");
    outcome.assert_fails(70, "p.oed:5:9: runtime error: out of memory");
    assert_eq!(outcome.stdout, "200\n");
}
