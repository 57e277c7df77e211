//! Very large and very deep programs: below the limits they work, and past them they are refused.

mod common;

use common::{Folder, Outcome};
use oedc_syntax::limits;

fn each(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

fn main_with(body: &str) -> String {
    format!("void main() {{ int n = System.readInteger(); {body}\nSystem.writeInteger(n); }}\n")
}

/// The program reads 1, so that the optimiser cannot fold it away.
#[track_caller]
fn assert_prints(source: &str, expected: usize) {
    let folder = Folder::with("p.oed", source);
    for mode in ["-O2", "--interpret"] {
        assert_eq!(
            folder.oedc_with_input(&["run", mode, "p.oed"], "1"),
            Outcome::success(&expected.to_string())
        );
    }
}

#[test]
fn a_long_method() {
    assert_prints(&main_with(&"n += 2;\n".repeat(100_000)), 200_001);
}

#[test]
fn a_long_sum() {
    assert_prints(&main_with(&format!("n = n{};", " + n".repeat(9_999))), 10_000);
}

#[test]
fn a_long_chain_of_generic_operators() {
    let declarations = "record N<T>(T n); N<T> operator + <T>(N<T> a, N<T> b) { return N(a.n + b.n); }";
    let body = format!("N<int> sum = N(0){}; System.writeInteger(sum.n);", " + N(1)".repeat(2000));
    assert_prints(&format!("{declarations} void main() {{ {body} }}"), 2000);
}

#[test]
fn a_long_else_if() {
    assert_prints(
        &main_with(&(each(5_000, |arm| format!("if (n == {}) n = {arm}; else\n", 5_000 - arm)) + ";")),
        4_999,
    );
}

/// The sizes give one table, a table of tables, and a table that is data; the last step gives a search.
#[test]
fn big_switches() {
    for (cases, step) in [(300, 3), (1_500, 3), (12_000, 3), (3_000, 1_000)] {
        let arms = each(cases, |case| format!("case {} -> sum += {};\n", case * step, case % 7));
        let (end, stride) = (cases * step + 2, step / 2);
        let body = format!(
            "int sum; for (int k = -{stride} * n; k < {end}; k += {stride}) switch (k) {{ {arms} default -> sum += 10; }} n = sum;"
        );
        let misses = 1 + end.div_ceil(stride) - cases;
        assert_prints(&main_with(&body), (0..cases).map(|case| case % 7).sum::<usize>() + 10 * misses);
    }
}

/// There are too many pairs of a variable and an arm for all the variables to become values.
#[test]
fn a_switch_over_many_variables() {
    let variables = each(400, |id| format!("int v{id} = n;\n"));
    let arms = each(399, |id| format!("case {id} -> v{} += v{id};\n", id + 1));
    assert_prints(
        &main_with(&format!(
            "{variables} for (int k = 0; k < 399 * n; k++) switch (k) {{ {arms} }} n = v399;"
        )),
        400,
    );
}

/// The outermost loop changes a cell that the innermost reads, far above the levels that are optimised.
#[test]
fn deeply_nested_loops() {
    let nest = each(500, |level| format!("for (int k{level} = 0; k{level} < n; k{level}++)\n"));
    let body = format!(
        "int* cell = new int[1]; *cell = 5; int sum; for (int i = 0; i < 3 * n; i++) {{ {nest} sum += *cell; *cell += 1; }} n = sum;"
    );
    assert_prints(&main_with(&body), 18);
}

#[test]
fn deep_brackets_and_blocks() {
    assert_prints(&main_with(&format!("n = {}n{};", "-(".repeat(5_000), ")".repeat(5_000))), 1);
    assert_prints(&main_with(&format!("{}n++;{}", "if (n > 0) {".repeat(900), "}".repeat(900))), 2);
}

/// Were a `finally` written once for each way through it, these would make 2¹⁰⁰ copies of the innermost.
#[test]
fn finally_blocks_within_finally_blocks() {
    let nest = "try { if (n < 0) throw Exception(\"\"); n++; } finally { ".repeat(100) + &"}".repeat(100);
    assert_prints(&main_with(&nest), 101);
}

#[test]
fn many_calls_that_can_throw_past_many_values() {
    let steps = each(1_000, |id| {
        format!("string s{id} = \"a\" + n; defer n++; n = checked(n) + s{id}.length - s{id}.length;\n")
    });
    let checked = "int checked(int n) { if (n < 0) throw Exception(\"\"); return n; }";
    assert_prints(&(main_with(&format!("{{ {steps} }}")) + checked), 1_001);
}

#[test]
fn a_long_chain_of_packages() {
    let folder = Folder::with("p.oed", "import p0; void main() { print(value0); }");
    (0..500).for_each(|n| {
        folder.write(&format!("p{n}.oed"), format!("import p{0}; int value{n} = value{0} + 1;", n + 1))
    });
    folder.write("p500.oed", "int value500;");
    assert_eq!(folder.oedc(&["run", "p.oed"]), Outcome::success("500"));
}

#[test]
fn many_classes() {
    let classes = each(10_000, |id| {
        format!("class C{id} extends Base {{ constructor make() {{ }} int id() {{ return {id}; }} }}\n")
    });
    assert_prints(
        &format!("class Base {{ int id(); }}\n{classes}{}", main_with("Base b = C9999.make(); n += b.id();")),
        10_000,
    );
}

/// Each of `count` classes joins two of `count` others, and the program calls and tests every one.
fn joined_classes(count: usize) -> String {
    let classes = each(count, |id| {
        format!(
            "class P{id} {{ int f{id} = {id}; int m{id}() {{ return f{id}; }} }}
            class J{id} extends P{id}, P{} {{ constructor make() {{ }} override int m{id}() {{ return 1; }} }}
            int use{id}(P{id} p) {{ int n = p.m{id}() + (p instanceof P{0} ? 1 : 0); destroy p; return n; }}\n",
            (id * 7 + 1) % count
        )
    });
    let calls = each(count, |id| {
        format!("n += use{id}(J{id}.make()) + use{}(J{id}.make());\n", (id * 7 + 1) % count)
    });
    classes + &main_with(&calls)
}

#[test]
fn tables_grow_linearly_with_the_classes_that_have_several_parents() {
    let size = |count| {
        let folder = Folder::with("p.oed", joined_classes(count));
        assert_eq!(
            folder.oedc(&["build", "-O0", "--emit", "obj", "-o", "p.o", "p.oed"]),
            Outcome::success("")
        );
        std::fs::metadata(folder.path("p.o")).unwrap().len()
    };
    let (small, large) = (size(250), size(1_000));
    assert!(large < small * 9 / 2, "{small} bytes for 500 classes, and {large} for 2,000");
    let second_parent = |id: usize| (id * 7 + 1) % 1_000;
    let uses =
        (0..1_000).map(|id| 2 + second_parent(id) + usize::from(second_parent(second_parent(id)) == id));
    assert_prints(&joined_classes(1_000), 1 + uses.sum::<usize>());
}

/// There are 2 to the power of 200 paths from the bottom to the top.
#[test]
fn a_ladder_of_diamonds() {
    let rung = |id| {
        format!(
            "class L{id} extends D{id} {{ int left{id} = count++; }} class R{id} extends D{id} {{ override int m() {{ return {id}; }} }}
            class D{} extends L{id}, R{id} {{ constructor make() {{ }} }}\n",
            id + 1
        )
    };
    let top = "int count; class D0 { int m() { return -1; } }\n";
    let body = "L7 it = D200.make(); n += count + it.m() + ((L150) it).left150;";
    assert_prints(&format!("{top}{}{}", each(200, rung), main_with(body)), 1 + 200 + 199 + 150);
}

#[test]
fn many_overloads() {
    let overload = |id| {
        format!(
            "class C{id} extends Base {{ constructor make() {{ }} }} int f(int k, C{id} c) {{ return {id}; }}\n"
        )
    };
    let others = "interface I { } interface J extends I { } class Base { }
        class Sub extends C7 { constructor sub() { } } class Plain implements J { constructor plain() { } }
        int f(int k, Base b) { return 1; } int f(int k, I i) { return 10; } int f(double k, int* p) { return 100; }\n";
    let calls = each(5_000, |id| format!("n += f(n, C{id}.make()) - {id};\n"))
        + "n += f(1, sub()) + f('a', (Base) sub()) + f(1, plain()) + f(1, (J) plain()) + f(1, NULL);";
    assert_prints(&format!("{others}{}{}", each(5_000, overload), main_with(&calls)), 129);
}

#[test]
fn a_deep_hierarchy() {
    let class = |id| {
        format!(
            "class C{} extends C{id} {{ int f{id} = 1; int depth() {{ return super.depth() + f{id}; }} constructor make() {{ }} }}\n",
            id + 1
        )
    };
    let root = "class C0 { int depth() { return 0; } }\n";
    assert_prints(
        &format!("{root}{}{}", each(1_000, class), main_with("C0 c = C1000.make(); n += c.depth();")),
        1_001,
    );
}

#[test]
fn a_lattice_of_interfaces() {
    let level = |at| {
        ["A", "B"]
            .map(|side| format!("interface {side}{} extends A{at}, B{at} {{ int one(); }}\n", at + 1))
            .concat()
    };
    let ends = "interface A0 { int one(); } interface B0 { } class C implements A200 { constructor c() { } int one() { return 1; } }\n";
    assert_prints(&format!("{ends}{}{}", each(200, level), main_with("B0 b = c(); n += ((A0) b).one();")), 2);
}

#[test]
fn a_multimethod_on_many_classes() {
    let class = |id| {
        format!(
            "class C{id} extends Base {{ constructor make() {{ }} }} multi int f(C{id} a, C{id} b, C{id} c) {{ return {id}; }}\n"
        )
    };
    let base = "class Base { } multi int f(Base a, Base b, Base c) { return 1000; }\n";
    let calls = main_with("Base x = C150.make(), y = C7.make(); n += f(x, x, x) + f(x, y, x) + f(y, y, y);");
    assert_prints(&format!("{base}{}{calls}", each(200, class)), 1_158);
}

#[test]
fn a_multimethod_too_sparse_for_a_table() {
    let class = |id| {
        format!(
            "class C{id} extends Base {{ constructor make() {{ }} }} multi int f(C{id} a, C{id} b) {{ return {id}; }}\n"
        )
    };
    let base = "class Base { } multi int f(Base a, Base b) { return 10000; }\n";
    let calls = main_with("Base x = C1400.make(), y = C7.make(); n += f(x, x) + f(x, y) + f(y, y);");
    assert_prints(&format!("{base}{}{calls}", each(1_500, class)), 11_408);
}

#[test]
fn nested_functions_count_once() {
    let depth = limits::STATEMENT_DEPTH as usize - 10;
    let nested = each(depth, |id| format!("void f{id}() {{\n")) + &"}".repeat(depth);
    assert_prints(&main_with(&nested), 1);
}

#[test]
fn every_one_of_many_errors_is_reported() {
    let folder = Folder::with("p.oed", main_with(&each(10_000, |id| format!("n = unknown{id};"))));
    assert_eq!(folder.oedc(&["check", "p.oed"]).stderr.matches("error[E0301]").count(), 10_000);
}

#[test]
fn a_flood_of_diagnostics_is_cut_short_but_keeps_an_error() {
    let warnings = each(100_001, |id| format!("int unused{id};\n"));
    for source in [
        "@ ".repeat(200_000),
        main_with(&"n = ) + 1;\n".repeat(200_000)),
        main_with("") + &"}".repeat(200_000),
        main_with(&"n = main;\n".repeat(200_000)),
        main_with(&warnings) + "void f() { unknown(); }",
    ] {
        let outcome = Folder::with("p.oed", source).oedc(&["check", "--message-format", "short", "p.oed"]);
        outcome.assert_fails(1, "error");
        assert!(outcome.stderr.lines().count() <= 100_000);
    }
}

#[test]
fn past_a_limit_there_is_one_error() {
    let past = |limit: usize, piece: &str| piece.repeat(limit + 2);
    for source in [
        main_with(&format!("n = {}n{};", past(limits::BRACKET_DEPTH, "("), past(limits::BRACKET_DEPTH, ")"))),
        main_with(&format!("n = {}n;", past(limits::EXPRESSION_DEPTH as usize, "n + "))),
        main_with(&format!("{};", past(limits::STATEMENT_DEPTH as usize, "for (;;) "))),
        main_with(&format!("int{} p;", past(limits::POINTER_DEPTH.into(), "*"))),
        main_with(&format!("n = {}n;", past(limits::STATEMENT_TOKENS, "~"))),
        main_with("int a[20000000], b[20000000];"),
        main_with("") + "double a[2000000000];",
    ] {
        let outcome = Folder::with("p.oed", source).oedc(&["check", "--message-format", "short", "p.oed"]);
        outcome.assert_fails(1, "E0108");
        assert_eq!(outcome.stderr.lines().count(), 1, "{}", outcome.stderr);
    }
}

/// `oedc` in the memory that the limits promise to be enough.
#[cfg(target_os = "linux")]
fn in_a_gigabyte(source: &str, arguments: &str) -> Outcome {
    let folder = Folder::with("p.oed", source);
    let script = format!("ulimit -d 1048576 && exec \"$0\" {arguments} p.oed");
    common::finish(&mut folder.command("sh", &["-c", &script, env!("CARGO_BIN_EXE_oedc")]), "")
}

#[test]
#[cfg(target_os = "linux")]
fn a_program_too_large_for_memory_is_refused() {
    let fields = each(999, |id| format!("int f{id}, "));
    let copies =
        format!("record Wide({fields} int last); Wide a, b;") + &main_with(&"a = b;".repeat(100_000));
    let names = each(limits::VARIABLES / 2, |id| format!("int a{id}, b{id};"));
    for (source, things) in [
        (main_with(&"n++;".repeat(3_000_000)), "2500000 tokens"),
        (copies, "2000000 quads"),
        (names + &main_with(""), "500000 variables"),
        (
            each(limits::DEFINITIONS / 2, |id| format!("class C{id} {{}}")) + &main_with(""),
            "200000 functions",
        ),
    ] {
        let outcome = in_a_gigabyte(&source, "build --message-format json");
        outcome.assert_fails(1, things);
        assert!(outcome.stderr.contains("E0108") && outcome.stderr.lines().count() == 1, "{outcome:?}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_huge_function_builds_with_debugging_information() {
    let source = main_with(&format!("n = n{};\n", " / n".repeat(50)).repeat(1_600));
    assert_eq!(in_a_gigabyte(&source, "build -g -O0 --emit obj"), Outcome::success(""));
}

#[test]
fn a_vast_program_is_refused_for_dos_by_its_quads() {
    let folder = Folder::with("p.oed", main_with(&"n = n * n * n * n * n * n * n * n * n;".repeat(17_000)));
    folder.oedc(&["build", "--target", "dos", "-O0", "p.oed"]).assert_fails(1, "quads  the code of main");
}

/// It has too many branches to be put in SSA form, and a class that is dropped all the same.
#[test]
fn a_program_too_large_to_optimise_still_runs() {
    let classes =
        "class A { constructor a() { } int m() { return 2; } } class B extends A { int m() { return 3; } }";
    let tests = format!("if (n == 1 && {}true) n += x.m();", "yes && ".repeat(500)).repeat(240);
    let folder = Folder::with(
        "p.oed",
        classes.to_owned() + &main_with(&format!("A x = a(); bool yes = n > 0; {tests}")),
    );
    assert_eq!(folder.oedc_with_input(&["run", "-O2", "p.oed"], "1"), Outcome::success("3"));
}

#[test]
fn a_source_that_is_too_large_has_a_code() {
    let folder = Folder::with("big.oed", " ".repeat(65 << 20));
    folder.write("p.oed", "#include \"big.oed\"\n");
    for file in ["big.oed", "p.oed"] {
        let outcome = folder.oedc(&["check", "--message-format", "json", file]);
        assert!(outcome.status == 1 && outcome.stdout.contains("E0108"), "{outcome:?}");
    }
}

#[test]
fn includes_that_double_or_go_too_deep_are_refused() {
    for (files, copies, message) in [(60, 2, "tokens"), (limits::INCLUDE_DEPTH + 2, 1, "nested deeper")] {
        let folder = Folder::with(&format!("{files}.h"), "int n;");
        (0..files).for_each(|id| {
            folder.write(&format!("{id}.h"), format!("#include \"{}.h\"\n", id + 1).repeat(copies))
        });
        folder.oedc(&["check", "0.h"]).assert_fails(1, message);
    }
}
