//! Native programs under limits, and in the hands of other tools.

use std::collections::BTreeSet;
use std::fs;

use object::{Object, ObjectSymbol};
use oedc_harness::has_tool;

use crate::common::Outcome;
use crate::{HELLO, NATIVE_RUNNERS, built, shell};

#[test]
fn the_stack_takes_nothing_from_a_limit_on_data() {
    let folder = built(
        "int depth(int n) { return n == 0 ? System.readInteger() : depth(n - 1) ^ n / 3; }
         void main() { char* p = new char[System.readInteger() << 20]; System.writeBoolean(p != NULL); depth(1000000); }",
    );
    for runner in NATIVE_RUNNERS {
        for (megabytes, expected) in [(220, "true"), (300, "false")] {
            let outcome = shell(&folder, &format!("ulimit -d 262144; echo {megabytes} 0 | {runner}"));
            assert_eq!(outcome, Outcome::success(expected), "{runner}");
        }
    }
    for limit in [500_000, 530_000, 1_050_000] {
        let outcome = shell(&folder, &format!("ulimit -v {limit}; echo {} 0 | ./p", limit / 1024 * 7 / 10));
        assert_eq!(outcome, Outcome::success("true"), "{limit}");
    }
}

#[test]
fn errors_are_reported_though_signals_start_blocked_or_ignored() {
    let folder = built(
        "class A { int x; } A a; int f(int n) { int b[9]; b[n] = f(n); return b[System.readInteger()]; }
         void main() { int n = System.readInteger(); System.writeInteger(n == 1 ? a.x : n == 2 ? f(n) : 5 / n); }",
    );
    for runner in NATIVE_RUNNERS {
        for (input, kind) in ["division by zero", "nil reference", "stack overflow"].into_iter().enumerate() {
            let command = format!("echo {input} | env --block-signal --ignore-signal=SEGV,ILL {runner}");
            shell(&folder, &command).assert_fails(70, kind);
        }
    }
}

#[test]
fn valgrind_has_nothing_to_say() {
    let folder = built(
        "class L { L next; constructor link(L rest) { next = rest; } }
         void main() {
             L list; int sum, n = System.readInteger();
             for (int i = 0; i < 3000; i++) { int* p = new int[n]; if (p[i] == 0) sum++; list = link(list); }
             System.writeReal(System.sin(sum), 2); System.writeBoolean(list.next == nil);
         }",
    );
    if has_tool("valgrind") {
        let outcome = shell(&folder, "echo 3000 | LD_LIBRARY_PATH=/a:/b valgrind --error-exitcode=9 ./p");
        let is_quiet = !["Warning", "brk"].iter().any(|noise| outcome.stderr.contains(noise));
        assert!(outcome.status == 0 && outcome.stdout == "0.22false" && is_quiet, "{}", outcome.stderr);
    }
}

#[test]
fn strip_and_objcopy_keep_a_program_whole() {
    let silent = "int all[99999]; void main() { all[System.readInteger()] = 3; System.exit(all[99998]); }";
    let expected = [Outcome::success("hello"), Outcome { status: 3, ..Outcome::success("") }];
    for (source, expected) in [HELLO, silent].into_iter().zip(expected).filter(|_| has_tool("strip")) {
        let folder = built(source);
        for tool in ["strip", "strip -g", "strip --strip-unneeded", "objcopy", "objcopy -R .comment"] {
            assert_eq!(shell(&folder, &format!("cp p q; {tool} q && echo 99998 | ./q")), expected, "{tool}");
        }
    }
}

#[test]
fn each_program_has_a_build_id_of_its_own() {
    let id = |source: &str| {
        let bytes = fs::read(built(source).path("p")).unwrap();
        object::File::parse(&*bytes).unwrap().build_id().unwrap().unwrap().to_vec()
    };
    let sources = [
        HELLO,
        HELLO,
        &HELLO.replace("hello", "jello"),
        "void main() { System.exit(1); }",
        "void main() { System.exit(2); }",
    ];
    assert_eq!(BTreeSet::from(sources.map(id)).len(), 4);
}

/// Its functions call each other by every convention, and recursion keeps them from being inlined.
const CALLS: &str = "
class Node { Node next; constructor link(Node rest) { next = rest; } }
Node list;
int leaf(int n) { int sum; for (int i = 0; i < n; i++) sum += i / n; return n > 9 ? leaf(n / 2) ^ leaf(n / 3) : sum; }
int wide(int n) { int a[50000]; a[n] = n; return n > 9 ? wide(n / 2) ^ wide(a[n / 3]) : a[leaf(n)]; }
int many(int a, int b, int c, int d, int e, int f, int g, int h, int i) {
    if (a > 9) return many(b, c, d, e, f, g, h, i, a / 2) ^ many(i, a / 3, b, c, d, e, f, g, h);
    list = link(list);
    return few(a + b + c + d + e + f + g + h + i - 14);
}
int few(int n) {
    if (n > 9) return few(n / 2) ^ few(n / 3) ^ wide(n);
    if (n > 0) return many(n, n, 1, 1, 1, 1, 1, 1, n - 1);
    System.writeReal(System.sin(n));
    return leaf(n + 20);
}
void main() { int n = System.readInteger(); System.writeInteger(wide(n) + many(n, n, 1, 2, 3, 1, 1, n, n) + few(n)); System.writeBoolean(list == nil); }
";

/// Steps through the program's own instructions, and over the runtime's. At each, gdb must find `main` and
/// then the runtime's start, and no frame without a name between.
#[test]
fn gdb_walks_the_stack_at_every_instruction_without_debugging_information() {
    const COMMANDS: &str = "run <input >/dev/null\nset $steps = 0\nwhile $steps++ < 600\nbt\n\
        if $pc < 0x1000000 || $pc >= &oed_refill_keeping_registers\nfinish\nelse\nstepi\nend\nend\n";
    if !has_tool("gdb") {
        return;
    }
    let folder = built(CALLS);
    folder.write("input", "2");
    let bytes = fs::read(folder.path("p")).unwrap();
    let file = object::File::parse(&*bytes).unwrap();
    let main = file.symbols().find(|symbol| symbol.name().unwrap().starts_with("main.")).unwrap();
    folder.write("commands", format!("break *{}\n{COMMANDS}", main.address()));
    let said = shell(&folder, "gdb -batch -nx -x commands p").stdout;
    let mut visited = BTreeSet::new();
    for trace in said.split("\n#0 ").skip(1) {
        let names = callers(trace);
        let [innermost @ .., "main", "??"] = &names[..] else { panic!("#0 {trace}") };
        assert!(!innermost.iter().skip(1).any(|&name| name == "??"), "#0 {trace}");
        visited.insert(names[0]);
    }
    assert!(["leaf", "wide", "many", "few", "??"].iter().all(|name| visited.contains(name)), "{visited:?}");
}

#[test]
fn gdb_walks_from_the_c_library_into_the_program_with_either_linker() {
    let folder = built(CALLS);
    for flags in ["-O0", "-O2", "-O2 --linker cc"].into_iter().filter(|_| has_tool("gdb")) {
        let debug = "gdb -batch -nx -ex 'catch syscall read' -ex 'condition 1 $rdi == 0' -ex run -ex bt p";
        let said = shell(&folder, &format!("\"$OEDC\" build p.oed {flags} && {debug}")).stdout;
        let names = callers(said.split_once("\n#0 ").expect(&said).1);
        assert!(matches!(names[..], [_, _, .., "main", _]), "{flags}: {said}");
    }
}

/// The functions in what follows a backtrace's `#0`, without their numbers.
fn callers(trace: &str) -> Vec<&str> {
    let frames = trace.split("\n#").filter_map(|frame| frame.split_once(" in "));
    frames.filter_map(|(_, name)| name.split([' ', '.', '[']).next()).collect()
}
