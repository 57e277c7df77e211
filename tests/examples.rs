//! Runs each `examples/NAME.oed` as its first comment says, on `NAME.in` if there is one, and expects `NAME.out`.
//! Those that are tools are also given awkward and faulty input.

mod common;

use std::fs;
use std::path::Path;

use common::{Folder, Outcome, entries, finish};
use libtest_mimic::{Arguments, Trial};

const OEDC: &str = env!("CARGO_BIN_EXE_oedc");

fn main() {
    let sources = entries("examples").into_iter().filter(|path| path.extension() == Some("oed".as_ref()));
    let samples = sources.map(|path| trial(&path.display().to_string(), move || gives_its_sample(&path)));
    let tools = [
        trial("json_says_where_a_fault_is", json_says_where_a_fault_is),
        trial("report_reads_what_spreadsheets_write", report_reads_what_spreadsheets_write),
        trial("report_says_where_a_fault_is", report_says_where_a_fault_is),
        trial("grep_matches_each_kind_of_pattern", grep_matches_each_kind_of_pattern),
    ];
    libtest_mimic::run(&Arguments::from_args(), samples.chain(tools).collect()).exit()
}

fn trial(name: &str, test: impl FnOnce() + Send + 'static) -> Trial {
    Trial::test(name, || {
        test();
        Ok(())
    })
}

/// An example is there to be copied, so it must also draw no warning and leak nothing.
fn gives_its_sample(path: &Path) {
    let source = fs::read_to_string(path).unwrap();
    let command = source.lines().find(|line| line.contains("oedc run"));
    let words = command.and_then(|line| line.split_once(" -- ")).map_or("", |(_, words)| words);
    let input = fs::read(path.with_extension("in")).unwrap_or_default();
    let expected = Outcome::success(&fs::read_to_string(path.with_extension("out")).unwrap());
    for flags in [&[][..], &["--interpret", "--leaks"]] {
        let mut oedc = std::process::Command::new(OEDC);
        oedc.arg("run").args(flags).arg(path).arg("--");
        oedc.args(words.split_whitespace().map(|word| word.trim_matches('\'')));
        assert_eq!(finish(&mut oedc, &input), expected, "{flags:?}");
    }
}

/// An example, built in a folder of its own.
struct Tool(Folder);

impl Tool {
    fn named(name: &str) -> Tool {
        let folder = Folder::with("tool.oed", fs::read(format!("examples/{name}.oed")).unwrap());
        assert_eq!(folder.oedc(&["build", "tool.oed"]), Outcome::success(""));
        Tool(folder)
    }

    fn run(&self, arguments: &[&str], input: &str) -> Outcome {
        finish(&mut self.0.command(self.0.path("tool"), arguments), input)
    }
}

fn json_says_where_a_fault_is() {
    let json = Tool::named("json");
    let escapes = r#"["\"\\\/\n\u03A9", -0.0e-1]"#;
    assert_eq!(json.run(&[], &format!("\u{FEFF}{escapes}\r\n")), Outcome::success(&format!("{escapes}\n")));
    for (input, message) in [
        ("", "line 1, column 1: expected a value"),
        ("[1,\r\n]", "line 2, column 1: expected a value"),
        (r#"{"Ωμέγα" 1}"#, "line 1, column 10: expected a colon"),
        (r#""\x""#, "line 1, column 3: expected an escape"),
        (r#""\u12""#, "line 1, column 6: expected a hexadecimal digit"),
        ("\"a\nb\"", "line 1, column 3: expected a closing quote"),
        ("01", "line 1, column 2: expected the end of the input"),
    ] {
        json.run(&[], input).assert_fails(1, message);
    }
}

fn report_reads_what_spreadsheets_write() {
    let report = Tool::named("report");
    for table in [
        "k,n\n\"a \"\"b\"\"\",1\n\"a \"\"b\"\"\",2.5",
        "\u{FEFF}\"K\";\"x,y,z\";\"N\"\r\n\r\n\"a\r\n\"\"b\"\"\";;1\r\n;;\r\n\"a \"\"b\"\"\";\"\";2.5\r\n",
        "n\tk\r1\ta \"b\"\r\tnone\r 2.5 \ta \"b\"\r",
    ] {
        report.0.write("a table.csv", table);
        let outcome = report.run(&["a table.csv", "k", "n"], "");
        let line = outcome.stdout.lines().nth(1).unwrap_or_default();
        assert_eq!(line, "a \"b\"      2         3.50         1.75         1.00         2.50", "{table}");
    }
}

fn report_says_where_a_fault_is() {
    let report = Tool::named("report");
    report.run(&["t.csv", "k", "n"], "").assert_fails(1, "cannot read `t.csv`");
    for (table, message) in [
        ("", "the file is empty"),
        ("k,m\n", "no column is called `n`, among [k, m]"),
        ("k,n\n\"a\nb\",1\nc,1,5\n", "line 4: 3 fields, and not 2"),
        ("k;n\na;1,5\n", "line 2: `1,5` is not a number"),
        ("k,n\n\n\"a,1\nb,2\n", "line 3: a quote is never closed"),
    ] {
        report.0.write("t.csv", table);
        report.run(&["t.csv", "k", "n"], "").assert_fails(1, message);
    }
}

fn grep_matches_each_kind_of_pattern() {
    let grep = Tool::named("grep");
    grep.0.write("box/in here/a", "\u{FEFF}color\r\ncolour\r\n\r\nΩ]-\r\na.b*");
    grep.0.write("box/binary", "color\0");
    for (pattern, lines) in [
        ("^colou?r$", "1 2"),
        ("ou+r", "2"),
        ("^$", "3"),
        ("^x*", "1 2 3 4 5"),
        ("^...$", "4"),
        ("[Α-Ω][]][a-]", "4"),
        ("[^a-z]$", "4 5"),
        (r"\.b\*", "5"),
    ] {
        let found = grep.run(&[pattern, "box/"], "").stdout.replace("box/in here/a:", "");
        let numbers: Vec<_> = found.lines().filter_map(|line| line.split(':').next()).collect();
        assert_eq!(numbers.join(" "), lines, "{pattern}");
    }
    assert_eq!(grep.run(&["grey", "box"], ""), Outcome { status: 1, ..Outcome::success("") });
    grep.run(&["[a", "box"], "").assert_fails(2, "a `[` is never closed");
    let partly = grep.run(&["our", "absent", "box"], "");
    partly.assert_fails(2, "cannot read `absent`");
    assert_eq!(partly.stdout, "box/in here/a:2:colour\n");
}
