//! The optimising emitter: each pass on a small program, as text, and its conventions under strain.

use oedc_dosbox::Job;
use oedc_x86asm::{LibraryMode, assemble, emit, layout};

use crate::{LIMIT, compile, dosbox, run};

/// The source of `f` and its procedure. Three calls with unknown arguments keep it from being inlined.
fn show(source: &str, call: &str) -> String {
    let main = format!(
        "void main() {{ int n = System.readInteger(); int* p = new int[n]; {call}; {call}; {call}; }}"
    );
    let text = emit(&compile(&format!("{source}\n{main}"), true), LibraryMode::Included).unwrap();
    let procedure = text.split("\n\n").find(|unit| unit.contains(": unit, f,")).unwrap();
    format!("{source}\n\n{procedure}")
}

macro_rules! snapshots {
    ($($name:ident: $source:literal, $call:literal;)*) => {
        $(#[test]
        fn $name() {
            insta::assert_snapshot!(show($source, $call));
        })*
    };
}

snapshots! {
    copies_go_and_one_division_gives_both_results:
        "int f(int n) { int sum = 0; for (; n > 0; n /= 10) sum += n % 10; return sum; }", "n = f(n); System.writeInteger(n)";
    a_call_saves_only_what_is_live:
        "int f(int n) { return n < 2 ? n : f(n - 1) - f(n - 2); }", "System.writeInteger(f(n))";
    an_index_becomes_an_addressing_mode:
        "int a[9]; int f(int i, int j) { a[i + 1] += a[j]; return a[j + 2] % 2 == 0 ? i : j; }", "System.writeInteger(f(n, *p))";
    a_stride_replaces_a_product_and_the_loop_counts_down:
        "int f(int* a, int n) { int sum = 0; for (int k = 0; k < n; k++) sum += a[k * n + 3]; return sum; }", "System.writeInteger(f(p, n))";
    reals_stay_in_the_8087:
        "double f(double x, int n) { double y = 1.0; while (n-- > 0) y = (y + x / y) * 0.5; return y; }", "System.writeReal(f(n, n))";
    variables_that_outlive_many_calls_lie_in_the_frame:
        "void f(int a, int b) { for (; a < b; a++) { System.readChar(); System.readChar(); } }", "f(n, *p)";
}

#[test]
fn the_layout_shows_only_what_has_no_register() {
    let source = "int f(int n) { return n < 2 ? n : f(n - 1) - f(n - 2); }
    void main() { char line[9]; System.readString(9, line); System.writeInteger(f(line[0])); }";
    insta::assert_snapshot!(layout(&compile(source, true)));
}

const CROWDED: &str = r#"
    record Wide(int a, char b, double c, long d, int e, int f, int g, int h, int i, double j, double k, double l, double m, double n);
    interface Named { int mix(int a, char b, int c, int d, int e, int f, int g, Named other); }
    class Thing implements Named {
        int key;
        constructor thing(int k) { key = k; }
        int mix(int a, char b, int c, int d, int e, int f, int g, Named other) {
            return a == 0 ? key + b + c * 2 + d * 3 + e * 5 + f * 7 + g * 11 : other.mix(a - 1, b, g, c, d, e, f, this) + c;
        }
    }
    Wide spread(
        int n, double a, double b, long big, double c, double d, double e, char mark
    ) {
        if (n > 0) return spread(n - 1, b - 1.0, c, big * 3L, d, e, a, mark);
        return Wide(1, mark, a, big, 2, 3, 4, 5, 6, b, c, d, e, a - e);
    }
    void main() {
        int n = System.readInteger();
        Named first = thing(n), second = thing(100);
        println(first.mix(n, 'a', 1, 2, 3, 4, 5, second));
        println(spread(n, 1.5, 2.5, 70000L, 3.5, 4.5, 5.5, 'x'));
        double a = n, b = 1, c = 2, d = 3, e = 4, f = 5, g = 6, h = 7, i = 8;
        for (int k = 0; k < n; k++) { double t = a; a = b - c; b = c; c = d; d = e; e = f; f = g; g = h; h = i; i = t; }
        println([a, b, c, d, e, f, g, h, i]);
    }"#;

#[test]
fn arguments_results_and_reals_overflow_their_registers() {
    let Some([outcome]) = run(CROWDED, ["2"]) else { return };
    let expected = "180\nWide(1, x, 2.5, 630000, 2, 3, 4, 5, 6, 4.5, 5.5, 1.5, 1.5, 1.0)\n\
        [-1.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 2.0, -1.0]\n";
    assert_eq!(String::from_utf8_lossy(&outcome.stdout), expected);
}

#[test]
fn a_register_that_takes_a_result_is_saved_first() {
    let source = "void main() {
        long big = System.readInteger();
        int a = 1, b = 2, c = 3, d = 4, e = 5, f = 6;
        while (a < 50) { a += b; b += c; c += d; d += e; e += f; f += (int) (bool) big; a += f; b += e; c ^= d; }
        println([a, b, c, d, e, f]);
    }";
    let Some([outcome]) = run(source, ["7"]) else { return };
    assert_eq!(String::from_utf8_lossy(&outcome.stdout), "[91, 77, 49, 38, 26, 9]\n");
}

/// The other library is made of the routines of the unoptimised text, which follow the course's convention.
#[test]
fn another_library_can_serve_optimised_code() {
    let source = r#"class Cell { int n; constructor cell(int k) { n = k; } destructor drop() { System.writeChar('!'); } }
    void main() {
        Cell cells[3];
        for (int i = 0; i < 3; i++) cells[i] = cell(System.strlen("abc") + System.strcmp("a", "b") * i);
        for (int i = 0; i < 3; i++) { System.writeInteger(cells[i].n); System.writeString(" "); destroy cells[i]; }
    }"#;
    let text = emit(&compile(source, true), LibraryMode::Extern).unwrap();
    let (declared, own): (Vec<_>, Vec<_>) = text.lines().partition(|line| line.starts_with("\textrn"));
    let declared: Vec<_> = declared.iter().map(|line| line[7..].trim_end_matches(" : proc")).collect();
    assert_eq!(
        declared,
        ["__new", "__dispose", "_writeInteger", "_writeChar", "_writeString", "_strlen", "_strcmp"]
    );

    let (own, plain) = (own.join("\n"), emit(&compile(source, false), LibraryMode::Included).unwrap());
    let is_missing = |unit: &&str| {
        let name = unit.lines().find(|line| !line.starts_with(';')).and_then(|line| line.split('\t').next());
        name.is_some_and(|name| name.starts_with('_') && !own.contains(&format!("\n{name}\t")))
    };
    let procedures = plain.split("\n\n").filter(|unit| unit.contains("\tproc\t")).filter(is_missing);
    let data =
        plain.lines().filter(|line| line.contains("\tdw\t") || line.contains("\tdb\t")).filter(is_missing);
    let supplied = procedures.chain(data).collect::<Vec<_>>().join("\n").replace("@skip", "@far");
    let com =
        assemble(&own.replace("\n__variables\t", &format!("\n{supplied}\n__variables\t"))).unwrap().bytes;
    let Some(dosbox) = dosbox() else { return };
    let outcomes = dosbox.run_batch(&[Job { com: &com, input: b"" }], LIMIT).unwrap();
    assert_eq!(String::from_utf8_lossy(&outcomes[0].stdout), "3 !2 !1 !");
}
