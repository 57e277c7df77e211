//! The style by example, and the formatter's promises on generated programs.

use std::collections::HashSet;
use std::io;
use std::path::Path;

use oedc_generator::{Config, Dialect, Program};
use oedc_syntax::{
    Comments, Files, Includes, Sources, Standard, Token, TokenKind, lex, parse_as, tokenize, with_packages,
};

const SAMPLES: [&str; 3] =
    [include_str!("sample.oed"), include_str!("values.oed"), include_str!("structure.oed")];

/// The other files, each after its path.
struct Shelf(Vec<(String, String)>);

impl Shelf {
    fn of_samples() -> Shelf {
        Shelf(vec![("parts/vectors.oed".into(), include_str!("parts/vectors.oed").into())])
    }

    fn format(&self, path: &str, text: &str) -> Option<String> {
        let mut sources = Sources::default();
        let file = sources.add(path.into(), text.as_bytes());
        oedc_fmt::format(&mut sources, file, &Includes { files: self, folders: &[] }).ok()
    }

    /// The tokens of a main file, in which each run of operators that holds a declared symbol is one.
    fn words(&self, text: &str) -> Vec<(TokenKind, String)> {
        let (mut sources, includes) = (Sources::default(), Includes { files: self, folders: &[] });
        let file = sources.add("test.oed".into(), text.as_bytes());
        let stream = tokenize(&mut sources, file, &includes, Comments::Nested);
        let whole = with_packages(&mut sources, &stream, &includes);
        let symbols = parse_as(&sources, whole.as_ref().unwrap_or(&stream), Standard::Y2027).symbols;
        let inside: HashSet<u32> =
            symbols.iter().flat_map(|(symbol, _)| symbol.span.start + 1..symbol.span.end).collect();
        let tokens = tokens(&sources, file);
        let runs = tokens.chunk_by(|left, right| {
            left.span.end == right.span.start
                && left.kind != TokenKind::Name
                && !left.kind.is_comment()
                && !right.kind.is_comment()
                && inside.contains(&left.span.end)
        });
        runs.map(|run| (run[0].kind, sources.text(run[0].span.to(run[run.len() - 1].span)).into())).collect()
    }
}

impl Files for Shelf {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let found = self.0.iter().find(|(known, _)| Path::new(known) == path);
        found.map(|(_, text)| text.clone().into()).ok_or(io::ErrorKind::NotFound.into())
    }
}

fn format(text: &str) -> Option<String> {
    Shelf::of_samples().format("test.oed", text)
}

/// Comments and `#include`s are among them, and a template is one token.
fn tokens(sources: &Sources, file: oedc_syntax::FileId) -> Vec<Token> {
    let (mut whole, mut templates) = (Vec::new(), Vec::new());
    for token in lex(sources, file, Comments::Nested).tokens {
        let span = match token.kind {
            TokenKind::OpenTemplate => {
                templates.push(token.span);
                continue;
            }
            TokenKind::CloseTemplate => templates.pop().unwrap().to(token.span),
            _ => token.span,
        };
        whole.extend(templates.is_empty().then_some(Token { kind: token.kind, span }));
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
        let words: Vec<_> = Shelf::of_samples().words(sample).into_iter().map(|(_, text)| text).collect();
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
fn a_symbol_is_known_from_an_import_or_an_include() {
    let expected = |heading| format!("{heading}\nint n = a +- b + -c;\n");
    for heading in ["import parts.vectors;", "#include \"parts/vectors.oed\""] {
        check(&format!("{heading}\nint n=a  +-  b+-c;"), &expected(heading));
    }
    // A package's imports start at the main file's folder, which lies above it.
    let package = Shelf::of_samples().format("parts/deep/other.oed", "import parts.vectors;int n=a +- b+-c;");
    assert_eq!(package, Some(expected("import parts.vectors;")));
}

#[test]
fn a_missing_package_matters_only_where_it_could_declare_a_symbol() {
    check("import  absent ;int n=a+ -b;", "import absent;\nint n = a + -b;\n");
    assert_eq!(format("import absent; int n = a +- b;"), None);
}

#[test]
fn touching_operators_are_cut_as_the_parser_cuts_them() {
    check("operator~+prefix;int n=~++a;", "operator ~+ prefix;\nint n = ~+ +a;\n");
    check("operator -~ prefix;int n=- ~a+-~a;", "operator -~ prefix;\nint n = - ~a + -~a;\n");
    check("V operator/*c*/+(V a);", "V operator /*c*/ +(V a);\n");
}

#[test]
fn the_library_is_formatted() {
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
fn scrambled(words: Vec<(TokenKind, String)>, random: &mut fastrand::Rng) -> String {
    let fillers =
        ["\n", "\n\n\n", "\t ", "/*α*/", " // note\n", "\n/* a\n b */", "\n\n// own\n\n", "\n/**/ /**/\n"];
    let mut scrambled = String::new();
    for (kind, text) in words {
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
    let samples = SAMPLES.into_iter().cycle().take(300);
    let written = samples.chain(oedc_std::PRELUDE.iter().map(|file| file.text));
    let alone = generated.chain(written.map(String::from)).map(|text| (text, Shelf::of_samples()));
    let config = |seed| Config { dialect: Dialect::Values, ..Config::native(seed) };
    let of_2027 = (0..20).map(|seed| Program::generate(seed, config(seed)).sample);
    let programs = alone.chain(of_2027.map(|sample| (sample.source, Shelf(sample.packages))));
    for (seed, (program, shelf)) in (0..).zip(programs) {
        for text in [scrambled(shelf.words(&program), &mut fastrand::Rng::with_seed(seed)), program] {
            let formatted =
                shelf.format("test.oed", &text).unwrap_or_else(|| panic!("seed {seed} was refused"));
            assert!(shelf.words(&formatted) == shelf.words(&text), "seed {seed} changed a token");
            let again = shelf.format("test.oed", &formatted).unwrap();
            let difference = formatted.lines().zip(again.lines()).find(|(first, second)| first != second);
            assert!(formatted == again, "seed {seed} changed again: {difference:?}");
        }
    }
}
