//! The style by example, and the formatter's promises on generated programs.

use oedc_generator::{Config, Dialect, Program};
use oedc_syntax::{Comments, Disk, Includes, Sources, TokenKind, lex};

const SAMPLES: [&str; 2] = [include_str!("sample.oed"), include_str!("values.oed")];

fn format(text: &str) -> Option<String> {
    let mut sources = Sources::default();
    let file = sources.add("test.oed".into(), text.as_bytes());
    oedc_fmt::format(&mut sources, file, &Includes { files: &Disk, folders: &[] }).ok()
}

/// Comments and `#include`s are among them, and a template is one token.
fn tokens(text: &str) -> Vec<(TokenKind, String)> {
    let mut sources = Sources::default();
    let file = sources.add("test.oed".into(), text.as_bytes());
    let (mut whole, mut templates) = (Vec::new(), Vec::new());
    for token in lex(&sources, file, Comments::Nested).tokens {
        let span = match token.kind {
            TokenKind::OpenTemplate => {
                templates.push(token.span);
                continue;
            }
            TokenKind::CloseTemplate => templates.pop().unwrap().to(token.span),
            _ => token.span,
        };
        whole.extend(templates.is_empty().then(|| (token.kind, sources.text(span).into())));
    }
    whole
}

fn check(text: &str, expected: &str) {
    assert_eq!(format(text).unwrap(), expected);
    assert_eq!(format(expected).unwrap(), expected);
}

#[test]
fn the_samples_are_laid_out_again_from_a_single_line() {
    for sample in SAMPLES {
        let words: Vec<_> = tokens(sample).into_iter().map(|(_, text)| text).collect();
        check(&words.join(" "), sample);
    }
}

#[test]
fn what_also_parses_in_2026_is_read_as_2027_unless_it_declares_a_new_keyword() {
    check("long f(int n) { return (long) - n; }", "long f(int n) {\n    return (long)-n;\n}\n");
    check("int long = 1, n = (long) - 1, in = fn (2);", "int long = 1, n = (long) - 1, in = fn(2);\n");
    check("Option<Option<int> > o;", "Option<Option<int>> o;\n");
}

#[test]
fn a_comment_gives_each_case_its_line_and_keeps_a_part_from_becoming_a_real() {
    check("union U { A, // one\nB }", "union U {\n    A, // one\n    B\n}\n");
    check("long n = t /**/ . 0 . 1;", "long n = t /**/ . 0 . 1;\n");
}

#[test]
fn the_prelude_is_formatted() {
    for file in oedc_std::PRELUDE {
        assert!(format(file.text).unwrap() == file.text, "run `oedc fmt` on {}", file.path);
    }
}

#[test]
fn comments_includes_and_single_blank_lines_stay() {
    check(
        "\n\n#include \"absent.h\"  // why\n\n\n/* a\n  b */\nvoid main(){\n\n// opens\nf(1, // one\n2 /* two */ ,3);\n\n\n/* own */ g();\n// last\n\n}// end",
        "#include \"absent.h\" // why\n\n/* a\n  b */\nvoid main() {\n    // opens\n    f(1, // one\n        2 /* two */, 3);\n\n    /* own */ g();\n    // last\n} // end\n",
    );
    check("", "");
}

#[test]
fn line_ends_are_those_of_the_first_line() {
    check("int a;\r\nint b;int c;", "int a;\r\nint b;\r\nint c;\r\n");
    check("int a; // x\rint b;", "int a; // x\rint b;\r");
}

#[test]
fn old_dialects_keep_their_names_and_comments() {
    check(
        "void main(){int while;while=class (1);}",
        "void main() {\n    int while;\n    while = class(1);\n}\n",
    );
    check("/* /* */ int  a;", "/* /* */ int a;\n");
}

#[test]
fn syntax_errors_are_refused() {
    for text in ["void main() {", "void main() { f(1) }", "int a = \"open;", "/* open"] {
        assert_eq!(format(text), None, "{text}");
    }
}

/// The same tokens, with random white space and comments between them.
fn scrambled(text: &str, random: &mut fastrand::Rng) -> String {
    let fillers =
        ["\n", "\n\n\n", "\t ", "/*α*/", " // note\n", "\n/* a\n b */", "\n\n// own\n\n", "\n/**/ /**/\n"];
    let mut scrambled = String::new();
    for (kind, text) in tokens(text) {
        let edge = if matches!(kind, TokenKind::Include | TokenKind::LineComment) { "\n" } else { " " };
        scrambled.extend([edge, &text, edge]);
        while random.u8(..12) == 0 {
            scrambled += fillers[random.usize(..fillers.len())];
        }
    }
    scrambled
}

#[test]
fn formatting_keeps_every_token_and_is_idempotent() {
    let generated = (0..25).map(oedc_generator::source);
    let config = |seed| Config { dialect: Dialect::Values, ..Config::native(seed) };
    let values = (0..15).map(|seed| Program::generate(seed, config(seed)).sample.source);
    let samples = SAMPLES.into_iter().cycle().take(200);
    let written = samples.chain(oedc_std::PRELUDE.iter().map(|file| file.text));
    let programs = generated.chain(values).chain(written.map(String::from));
    for (seed, program) in (0..).zip(programs) {
        for text in [scrambled(&program, &mut fastrand::Rng::with_seed(seed)), program] {
            let formatted = format(&text).unwrap_or_else(|| panic!("seed {seed} was refused"));
            assert!(tokens(&formatted) == tokens(&text), "seed {seed} changed a token");
            let again = format(&formatted).unwrap();
            let difference = formatted.lines().zip(again.lines()).find(|(first, second)| first != second);
            assert!(formatted == again, "seed {seed} changed again: {difference:?}");
        }
    }
}
