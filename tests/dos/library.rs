//! The DOS library, with Rust's own conversions and mathematics as the reference.

use std::fmt::Write;

use oedc_dosbox::{Job, Outcome};

use crate::{LIMIT, run};

fn lines(outcome: &Outcome) -> Vec<&str> {
    assert_eq!((outcome.status, String::from_utf8_lossy(&outcome.stderr)), (Some(0), "".into()));
    str::from_utf8(&outcome.stdout).unwrap().lines().collect()
}

fn error(outcome: &Outcome) -> &str {
    assert_eq!(outcome.status, Some(70));
    str::from_utf8(&outcome.stderr).unwrap().trim_end()
}

#[test]
fn reals_are_read_and_written_correctly_rounded() {
    let source = "void main() { while (!System.eof()) {
        double d = System.readReal();
        System.writeReal(d, System.readInteger()); System.writeChar('\\n');
    } }";
    let long = format!("9007199254740993.{}1", "0".repeat(600));
    let edges = [
        "0",
        "-0",
        "+.5",
        "1.5",
        "2.5",
        "5.",
        "0.125",
        "9.9999995",
        "99.5",
        "1E+3",
        "1e-400",
        "0e99999",
        "9007199254740993",
        "9007199254740995",
        "1.7976931348623158e308",
        "2.2250738585072014e-308",
        "0.99999999999999999",
        &long,
    ];
    let mut cases: Vec<(String, usize)> =
        edges.iter().flat_map(|&text| [0, 2, 6, 1200].map(|decimals| (text.into(), decimals))).collect();
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..150 {
        let (digits, exponent) = (random.u128(..) >> random.u32(..128), random.i32(-300..270));
        cases.push((format!("{digits}e{exponent}"), random.usize(..400)));
        cases.push((format!("{}.{}", random.i16(..), random.u16(..)), random.usize(..8)));
    }
    let input: String = cases.iter().map(|(text, decimals)| format!("{text} {decimals}\n")).collect();
    let Some([outcome]) = run(source, [&input]) else { return };
    assert_eq!(lines(&outcome).len(), cases.len());
    for ((text, decimals), line) in cases.iter().zip(lines(&outcome)) {
        assert_eq!(line, format!("{:.decimals$}", text.parse::<f64>().unwrap()), "{text}");
    }
}

#[test]
fn reals_become_integers_as_they_do_natively() {
    let source = "void main() { while (!System.eof()) {
        double d = System.readReal();
        System.writeInteger((int)d); System.writeChar(' ');
        System.writeInteger(System.round(d)); System.writeChar(' ');
        System.writeBoolean((bool)d); System.writeChar('\\n');
    } }";
    let sizes = [
        0.0,
        1e-30,
        0.49999999999999994,
        0.5,
        1.0,
        1.5,
        2.5,
        16383.5,
        32766.5,
        32767.4,
        32767.5,
        32768.0,
        32768.5,
        1e300,
    ];
    let values: Vec<f64> = sizes.into_iter().flat_map(|size: f64| [size, -size]).collect();
    let Some([outcome]) =
        run(source, [&values.iter().map(|value| format!("{value:e}\n")).collect::<String>()])
    else {
        return;
    };
    let expected =
        values.iter().map(|&value| format!("{} {} {}", value as i16, value.round() as i16, value != 0.0));
    assert_eq!(lines(&outcome), expected.collect::<Vec<_>>());
}

#[test]
fn mathematical_functions_are_right_but_for_their_last_bits() {
    type Function = fn(f64) -> f64;
    let functions: [(&str, Function, f64); 6] = [
        ("sin", f64::sin, 1e300),
        ("cos", f64::cos, 1e300),
        ("tan", f64::tan, 1e300),
        ("atan", f64::atan, 1e300),
        ("exp", f64::exp, 200.0),
        ("ln", f64::ln, 1e300),
    ];
    let mut source =
        String::from("void main() { while (!System.eof()) { double y; switch (System.readInteger()) {");
    let (mut input, mut cases) = (String::new(), Vec::new());
    let mut random = fastrand::Rng::with_seed(2);
    for (number, (name, function, limit)) in functions.into_iter().enumerate() {
        writeln!(source, "case {number} -> y = System.{name}(System.readReal());").unwrap();
        let edges = [0.0, 1.0, -1.0, 0.5, 1e-20, std::f64::consts::PI, std::f64::consts::FRAC_PI_2];
        let spread = (0..60)
            .map(|round| (random.f64() - 0.5) * if round < 40 { 20.0 } else { limit.powf(random.f64()) });
        for argument in edges.into_iter().chain(spread).filter(|&argument| function(argument).is_finite()) {
            writeln!(input, "{number} {argument:e}").unwrap();
            cases.push((name, argument, function(argument)));
        }
    }
    source += "} System.writeReal(y, 80); System.writeChar('\\n'); } }";
    let Some([outcome]) = run(&source, [&input]) else { return };
    assert_eq!(lines(&outcome).len(), cases.len());
    for ((name, argument, expected), line) in cases.into_iter().zip(lines(&outcome)) {
        let found: f64 = line.parse().unwrap();
        let tolerance = 4.0 * f64::EPSILON * expected.abs() + 1e-80;
        assert!((found - expected).abs() <= tolerance, "{name}({argument:e}) is {expected:e}, not {found:e}");
    }
}

#[test]
fn malformed_tokens_are_quoted_with_the_place_of_the_call() {
    let source = "void main() { switch (System.readChar()) {
case 'i' -> System.readInteger();
case 'r' -> System.readReal();
case 'b' -> System.readBoolean(); } }";
    let inputs = [
        "i32768",
        "i-32769",
        "i-",
        "i12a",
        "i65541",
        "r.",
        "r1.2.3",
        "r1e",
        "r1e+",
        "re5",
        "r1e309",
        "r1.7976931348623159e308",
        "rinf",
        "r3,5",
        "btru",
        "btruer",
        "b01",
    ];
    let Some(outcomes) = run(source, inputs) else { return };
    for (input, outcome) in inputs.iter().zip(&outcomes) {
        let line = 2 + "irb".find(&input[..1]).unwrap();
        assert_eq!(
            error(outcome),
            format!("p.oed:{line}:20: runtime error: invalid input: \"{}\"", &input[1..])
        );
    }
}

#[test]
fn a_token_is_escaped_as_the_native_runtime_does() {
    let quoted = |token: &[u8]| {
        let mut text = Vec::new();
        oedc_runtime::input::Invalid::Token(token).describe(|piece| text.extend_from_slice(piece));
        String::from_utf8(text).unwrap()
    };
    let is_escaped = |character: char| quoted(character.to_string().as_bytes()).contains("\\x");
    let characters: Vec<char> = ('\0'..='\u{FFFF}').filter(|it| !matches!(it, ' ' | '\t'..='\r')).collect();
    let edges = characters.windows(2).filter(|pair| is_escaped(pair[0]) != is_escaped(pair[1]));
    let mut tokens: Vec<Vec<u8>> = edges.map(|pair| format!("x{}{}", pair[0], pair[1]).into()).collect();
    tokens.extend(
        [&b"\x11"[..], b"\xC1\xBF\xE0\x9F\xBF", b"\xED\xA0\x80\xED\x9F\xBF", b"\xE2\x82z\x80\xCE"]
            .map(Vec::from),
    );

    let Some(dosbox) = crate::dosbox() else { return };
    let com = oedc_x86asm::build(&crate::compile("void main() { System.readBoolean(); }", true)).unwrap();
    let jobs: Vec<_> = tokens.iter().map(|input| Job { com: &com, input }).collect();
    for (token, outcome) in tokens.iter().zip(dosbox.run_batch(&jobs, LIMIT).unwrap()) {
        assert_eq!(error(&outcome), format!("p.oed:1:22: runtime error: invalid input: {}", quoted(token)));
    }
}

/// Each case puts a faulty DOS under the library: what it does for one function on a standard handle.
#[test]
fn a_read_or_write_that_dos_refuses_is_an_error() {
    let source = "void main() { System.writeChar('?'); System.writeBoolean(System.eof()); }";
    let text = oedc_x86asm::emit(&crate::compile(source, true), oedc_x86asm::LibraryMode::Included).unwrap();
    let set_carry = "xor ax, ax\n cmp ax, 1\n mov ax, cx";
    let cases = [
        ("40h", set_carry, "cannot write the output"),
        ("40h", "mov ax, cx\n dec ax\n test ax, ax", "cannot write the output"),
        ("3Fh", set_carry, "cannot read the input"),
    ];
    let Some(dosbox) = crate::dosbox() else { return };
    for (function, fault, kind) in cases {
        let dos = format!(
            "faulty:\n cmp ax, 4400h\n jne transfer\n xor dx, dx\n ret\ntransfer:\n cmp bx, 2\n jae sound\n \
             cmp ah, {function}\n jne sound\n {fault}\n ret\nsound:\n int 21h\n ret\n__flush"
        );
        let text = text.replace("int\t021h", "call faulty").replacen("\n__flush", &format!("\n{dos}"), 1);
        let com = oedc_x86asm::assemble(&text).unwrap().bytes;
        let outcomes = dosbox.run_batch(&[Job { com: &com, input: b"" }], LIMIT).unwrap();
        assert_eq!(error(&outcomes[0]), format!("runtime error: {kind}"), "{fault}");
    }
}

/// This DOS has room for only 50 bytes of any longer write to a file.
#[test]
fn a_full_disk_is_told_and_leaves_the_old_contents() {
    let source = r#"import std.os;
        void main() {
            writeFile("old", "kept");
            for (var way in 0..3)
                try {
                    if (way < 2) writeFile(["old", "new"][way], "x".repeat(99));
                    else appendFile("log", "x".repeat(99));
                } catch (IOException e) { println(e.message); }
            println($"{readFile("old")} {fileExists("new")}");
        }"#;
    let text = oedc_x86asm::emit(&crate::compile(source, true), oedc_x86asm::LibraryMode::Included).unwrap();
    let dos = "\nfaulty:\n cmp ah, 40h\n jne sound\n cmp bx, 2\n jbe sound\n cmp cx, 50\n jbe sound\n \
               push cx\n mov cx, 50\n int 21h\n pop cx\n ret\nsound:\n int 21h\n ret\n__flush";
    let com = oedc_x86asm::assemble(&text.replace("int\t021h", "call faulty").replacen("\n__flush", dos, 1));
    let Some(dosbox) = crate::dosbox() else { return };
    let outcomes = dosbox.run_batch(&[Job { com: &com.unwrap().bytes, input: b"" }], LIMIT).unwrap();
    let failures = ["old", "new", "log"].map(|name| format!("cannot write `{name}`: Disk full"));
    assert_eq!(lines(&outcomes[0]), [&failures[0], &failures[1], &failures[2], "kept false"]);
}

#[test]
fn lines_and_tokens_may_straddle_the_input_buffer() {
    let source = "void main() { char s[4]; while (!System.eof()) {
        System.writeInteger(System.readInteger()); System.writeBoolean(System.readBoolean());
        System.readString(4, s); System.writeString(s); System.writeChar('\\n');
    } }";
    let records = (0..600).map(|blanks| format!("-32768 TRUE{}\r\nabc\r\n+007\t0 x\n", " ".repeat(blanks)));
    let Some([outcome]) = run(source, [&format!("\u{FEFF}{}", records.collect::<String>())]) else { return };
    assert_eq!(lines(&outcome), ["-32768trueabc", "7false x"].repeat(600));
}

#[test]
fn freed_blocks_are_reused_and_merged() {
    let source = "char* blocks[60]; int sizes[60];
    int largest() {
        for (int n = 32767; ; n--) { int* p = new int[n]; if (p != NULL) { delete p; return n; } }
    }
    void main() {
        int before = largest(), seed = 1, faults;
        for (int round = 0; round < 3000; round++) {
            seed = seed * 25173 + 13849;
            int i = (seed >>> 3) % 60;
            for (int k = 0; k < sizes[i]; k++) if (blocks[i][k] != (char)i) faults++;
            delete blocks[i];
            sizes[i] = (seed >>> 8) % (round % 7 == 0 ? 256 : 9) * (round % 5 + 1);
            blocks[i] = new char[sizes[i]];
            for (int k = 0; k < sizes[i]; k++) { if (blocks[i][k] != '\\0') faults++; blocks[i][k] = (char)i; }
        }
        for (int i = 0; i < 60; i++) delete blocks[i * 7 % 60];
        System.writeInteger(faults); System.writeBoolean(before > 25000 && largest() == before);
    }";
    let Some([outcome]) = run(source, [""]) else { return };
    assert_eq!(lines(&outcome), ["0true"]);
}

#[test]
fn the_stack_and_the_heap_stop_short_of_each_other() {
    let source = "class Node { Node next; constructor link(Node n) { next = n; } }
    int small(int n) { return n == -1 ? 0 : small(n + 1) / 2 + small(n); }
    int large(int n) { int a[20000]; a[n] = n; return a[System.abs(n) * 2] / 2 + large(n + 1) / 2; }
    void main() { Node list; switch (System.readChar()) {
        case 'h' -> for (;;) list = link(list);
        case 's' -> small(0);
        case 'l' -> large(0);
        case 'b' -> { int* p = new int[28000]; p[27999] = 1; large(p[27999]); }
    } }";
    let Some([heap, others @ ..]) = run(source, ["h", "s", "l", "b"]) else { return };
    assert_eq!(error(&heap), "p.oed:5:37: runtime error: out of memory");
    others.iter().for_each(|outcome| assert_eq!(error(outcome), "runtime error: stack overflow"));
}

#[test]
fn a_place_beyond_sixteen_bits_is_still_reported() {
    let source = format!(
        "void main() {{ int n = System.readInteger(); n = 1 / n;{}n = 1 / n; }}",
        "\n".repeat(70_000)
    );
    let Some([near, far]) = run(&source, ["0", "2"]) else { return };
    assert_eq!(error(&near), "p.oed:1:51: runtime error: division by zero");
    assert_eq!(error(&far), "p.oed:70001:7: runtime error: division by zero");
}
