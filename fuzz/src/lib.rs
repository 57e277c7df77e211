//! What must hold of each stage, whatever its input. Each function panics if it does not.
//!
//! The targets in `targets/` drive them under libFuzzer, and `tests/mutation.rs` from fixed seeds.

use std::path::Path;
use std::{fs, io};

use oedc_frontend::{Compilation, Options, Purpose};
use oedc_quads::{IntBits, Machine, Target};
use oedc_syntax::{Comments, Diagnostic, FileId, Files, Includes, Sources, Standard, with_stack};
use oedc_x86asm::LibraryMode;

const PLAIN: Purpose = Purpose::Compile { optimise: false, checks: true };
const MAIN: &str = "fuzz.oed";

/// The input, and the files that the conformance cases include, so that they make good seeds.
struct SuiteFiles<'a>(&'a [u8]);

impl Files for SuiteFiles<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        if path == Path::new(MAIN) {
            return Ok(self.0.to_vec());
        }
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/conformance/inc");
        fs::read(folder.join(path.file_name().ok_or(io::ErrorKind::NotFound)?))
    }
}

fn load(bytes: &[u8]) -> (Sources, FileId) {
    let mut sources = Sources::default();
    let root = sources.add(MAIN.into(), bytes);
    (sources, root)
}

/// Each can be shown: it says something, of whole characters within one file.
fn assert_printable(sources: &Sources, diagnostics: &[Diagnostic]) {
    for diagnostic in diagnostics {
        let (span, file) = (diagnostic.span, sources.file_at(diagnostic.span.start));
        assert!(!diagnostic.message.is_empty() && sources.locate(span.start).column > 0);
        assert!(sources.text(span).len() <= sources.text(sources.file(file).span).len(), "{diagnostic:?}");
    }
}

/// Tokens lie in order, on whole characters, and do not overlap.
pub fn lexer(bytes: &[u8]) {
    let (sources, root) = load(bytes);
    for comments in [Comments::Nested, Comments::Flat] {
        let lexed = oedc_syntax::lex(&sources, root, comments);
        assert!(lexed.tokens.windows(2).all(|pair| pair[0].span.end <= pair[1].span.start));
        let length: usize = lexed.tokens.iter().map(|token| sources.text(token.span).len()).sum();
        assert!(length <= sources.text(sources.file(root).span).len());
        assert_printable(&sources, &lexed.diagnostics);
    }
}

/// Every dialect's parser comes to an end.
pub fn parser(bytes: &[u8]) {
    let (mut sources, root) = load(bytes);
    let includes = Includes { files: &SuiteFiles(bytes), folders: &[] };
    let stream = oedc_syntax::tokenize(&mut sources, root, &includes, Comments::Nested);
    for &standard in Standard::ALL {
        assert_printable(
            &sources,
            &with_stack(|| oedc_syntax::parse_as(&sources, &stream, standard)).diagnostics,
        );
    }
}

/// A source gets either errors or a program, and a program gets valid quads, before and after the
/// optimiser. For DOS, those assemble unless they are too large.
pub fn checker(bytes: &[u8]) {
    let target = if bytes.len().is_multiple_of(2) { Target::DOS } else { Target::native(IntBits::B32) };
    let compilation = analyse(bytes, target);
    let Some(plain) = compilation.quads(PLAIN) else { return };
    assert_eq!(oedc_quads::verify(&plain), Ok(()));
    let program = compilation.quads(Purpose::OPTIMISED).expect("the program has no errors");
    assert_eq!(oedc_quads::verify(&program), Ok(()));
    let is_dos = target.machine == Machine::Dos;
    if let Some(Err(error)) = is_dos.then(|| oedc_x86asm::build(&program)) {
        assert!(error.is_too_large(), "{error}");
    }
}

/// Any text gives a program that fits its segment, or an error that says something.
pub fn assembler(bytes: &[u8]) {
    match oedc_x86asm::assemble(&String::from_utf8_lossy(bytes)) {
        Ok(image) => assert!(image.bytes.len() <= 1 << 16),
        Err(error) => assert!(!error.to_string().is_empty()),
    }
}

/// The MASM text of a valid source, as a seed for [`assembler`].
pub fn assembly(source: &[u8]) -> Option<String> {
    oedc_x86asm::emit(&analyse(source, Target::DOS).quads(PLAIN)?, LibraryMode::Included).ok()
}

fn analyse(bytes: &[u8], target: Target) -> Compilation {
    let mut options = Options::new(target);
    options.index = bytes.len().is_multiple_of(3);
    let compilation =
        oedc_frontend::analyse(Path::new(MAIN), &SuiteFiles(bytes), &options).expect("it is in memory");
    let Compilation { sources, analysis, .. } = &compilation;
    assert_printable(sources, &analysis.diagnostics);
    assert_ne!(analysis.program.is_some(), analysis.diagnostics.iter().any(Diagnostic::is_error));
    compilation
}
