//! A program that uses the crates as libraries. Each `let _: fn(…)` pins a signature, and each struct
//! literal pins a list of fields, so most of this test passes by compiling.

#![expect(clippy::type_complexity, reason = "the signatures are spelt out on purpose")]

use std::borrow::Cow;
use std::convert::Infallible;
use std::error::Error;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use oedc_check::{Analysis, Options, index::Index, typed};
use oedc_cranelift::Platform;
use oedc_dosbox::{DosBox, Event, Job, Outcome, Session};
use oedc_lower::Checks;
use oedc_opt::Repertoire;
use oedc_quads::{IntBits, Listing, Machine, ObjectLayouts, Pos, Program, Target};
use oedc_runtime::abi::{self, Descriptor, Routine};
use oedc_runtime::input::{Input, Invalid, Source};
use oedc_syntax::{
    Code, Comments, Diagnostic, Dialect, Disk, Encoding, FileId, Files, Includes, Lexed, Location, Parsed,
    SourceFile, Sources, Span, TokenKind, TokenStream, ast::Ast, limits,
};
use oedc_x86asm::{Image, LibraryMode};

use crate::SQUARE;

/// Every included file holds [`SQUARE`].
struct OneFile;

impl Files for OneFile {
    fn read(&self, _: &Path) -> io::Result<Vec<u8>> {
        Ok(SQUARE.into())
    }
}

fn analyse(text: &str, target: Target) -> (Sources, Analysis) {
    let mut sources = Sources::default();
    let root = sources.add(PathBuf::from("p.oed"), text.as_bytes());
    let includes = Includes { files: &OneFile, folders: &[PathBuf::from("inc")] };
    let options = Options { dialect: Some(Dialect::Thesis), target, index: true };
    let analysis = oedc_syntax::with_stack(|| oedc_check::analyse(&mut sources, root, &includes, &options));
    (sources, analysis)
}

fn quads(machine: Machine, int_bits: IntBits) -> Program {
    let (sources, analysis) = analyse("#include \"square.oed\"\n", Target { machine, int_bits });
    let mut program = oedc_lower::lower(&analysis.program.unwrap(), &sources, Checks::Runtime);
    oedc_opt::optimise(&mut program, Repertoire::Scalar);
    assert_eq!(oedc_quads::verify(&program), Ok(()));
    program
}

#[test]
fn syntax() {
    let _: fn(&Sources, FileId, Comments) -> Lexed = oedc_syntax::lex;
    let _: fn(&mut Sources, FileId, &Includes, Comments) -> TokenStream = oedc_syntax::tokenize;
    let _: fn(&Sources, &TokenStream, Dialect) -> Parsed = oedc_syntax::parse;
    let _: fn(&str) -> Option<&'static str> = oedc_syntax::misspelt_keyword;
    let _: fn(&mut Sources, PathBuf, &[u8]) -> FileId = Sources::add;
    let _: fn(&Sources, FileId) -> &SourceFile = Sources::file;
    let _: fn(&Sources, u32) -> Location = Sources::locate;
    let _: fn(&Sources, FileId, u32) -> Option<Span> = Sources::line;
    let _: fn(&[u8]) -> (Cow<str>, Encoding) = Encoding::decode;
    let _: fn(Encoding, &str) -> Vec<u8> = Encoding::encode;
    let _: [usize; 2] = [limits::INCLUDE_DEPTH, limits::BRACKET_DEPTH];
    let _: [usize; 3] = [limits::INTERFACE_ANCESTORS, limits::DISPATCH_ENTRIES, limits::STATEMENT_TOKENS];
    let _: ([u32; 2], u8) = ([limits::STATEMENT_DEPTH, limits::EXPRESSION_DEPTH], limits::POINTER_DEPTH);
    let _: [u64; 2] = [limits::FRAME_BYTES, limits::DATA_BYTES];

    let mut sources = Sources::default();
    let root = sources.add("p.oed".into(), &Disk::read_bounded(SQUARE.as_bytes()).unwrap());
    let includes = Includes { files: &Disk, folders: &[] };
    let stream = oedc_syntax::tokenize(&mut sources, root, &includes, Dialect::Modern.comments());
    assert_eq!((stream.tokens[1].kind, sources.text(stream.tokens[1].span)), (TokenKind::Name, "Main"));
    let Parsed { ast, diagnostics, .. } = oedc_syntax::parse(&sources, &stream, Dialect::Modern);
    assert!(diagnostics.is_empty() && ast.to_string().contains("readInteger"));
    assert_eq!([Dialect::Thesis, Dialect::Edsger].map(Dialect::name), ["2005", "edsger"]);
}

#[test]
fn checker_and_formatter() {
    let _: fn(&mut Sources, FileId, &Includes, &Options) -> Analysis = oedc_check::analyse;
    let _: fn(&mut Sources, FileId, &Includes) -> Result<String, Vec<Diagnostic>> = oedc_fmt::format;

    let (mut sources, analysis) = analyse(&SQUARE.replace("n * n", "m"), Target::native(IntBits::B64));
    let Analysis { dialect, ast, diagnostics, program, index, .. } = analysis;
    let _: (Dialect, Ast, Option<typed::Program>) = (dialect, ast, program);
    let index: Index = index.unwrap();
    assert!(index.definitions.iter().any(|definition| definition.name == "n"));
    let [found @ Diagnostic { code, message, span, related, notes, help, .. }] = &diagnostics[..] else {
        panic!("{diagnostics:?}")
    };
    let _: (&Vec<(Span, String)>, &Vec<String>, &Option<String>) = (related, notes, help);
    assert_eq!((*code, code.name(), sources.text(*span)), (Code::UnknownName, "E0301", "m"));
    assert!(found.is_error() && message.contains("`m`"));

    let file = sources.add("q.oed".into(), b"int  a;");
    let formatted = oedc_fmt::format(&mut sources, file, &Includes { files: &Disk, folders: &[] });
    assert_eq!(formatted.unwrap(), "int a;\n");
}

#[test]
fn quads_and_interpreter() {
    let _: fn(&typed::Program, &Sources, Checks) -> Program = oedc_lower::lower;
    let _: fn(&mut Program, Repertoire) = oedc_opt::optimise;
    let _: fn(&Program) -> Result<(), String> = oedc_quads::verify;
    let _: fn(&Program) -> ObjectLayouts = ObjectLayouts::new;
    let _ = ([Checks::None, Checks::Memory], Repertoire::Vector, Target::DOS);
    let run: fn(
        &Program,
        oedc_interp::Options,
        &dyn Fn(Pos) -> String,
        &mut dyn Read,
        &mut dyn Write,
        &mut dyn Write,
    ) -> u8 = oedc_interp::run;

    let program = quads(Machine::Native, IntBits::B16);
    assert!(Listing::new(&program).to_string().contains("call, -, System, writeInteger"));
    let options = oedc_interp::Options { leaks: true, trace: false, flush_lines: false };
    let (mut output, mut errors) = (Vec::new(), Vec::new());
    let status = run(&program, options, &|_| String::new(), &mut &b"200"[..], &mut output, &mut errors);
    assert_eq!((status, &output[..], &errors[..]), (0, &b"-25536"[..], &b""[..]));
}

#[test]
fn native_back_end() {
    let _: fn(&Program) -> Result<Infallible, String> = oedc_cranelift::run;
    let _: fn(&Program) -> Result<Vec<Cow<'static, [u8]>>, String> = oedc_cranelift::executable;
    let _: fn(&Program, &Platform, bool) -> Result<Vec<u8>, String> = oedc_cranelift::object;
    let _: fn(&Program) -> String = oedc_cranelift::layout;
    let _: (fn() -> bool, &[u8]) = (oedc_cranelift::has_builtin_linker, oedc_cranelift::RUNTIME_OBJECT);
    let listings: [fn(&Program, &Platform) -> Result<String, String>; 2] =
        [oedc_cranelift::assembly, oedc_cranelift::clif];

    let program = quads(Machine::Native, IntBits::B32);
    let platform = Platform::parse("aarch64-unknown-linux-gnu").unwrap();
    assert!(Platform::host().is_host());
    assert!(oedc_cranelift::object(&program, &platform, true).unwrap().starts_with(b"\x7FELF"));
    assert!(listings.iter().all(|list| list(&program, &platform).unwrap().contains("oed_write_integer")));
}

#[test]
fn runtime() {
    struct Once(&'static [u8]);

    impl Source for Once {
        fn read(&mut self, buffer: &mut [u8]) -> usize {
            self.0.read(buffer).unwrap()
        }
    }

    let _: unsafe fn(&'static Descriptor) -> ! = oedc_runtime::start;
    let _: [&[u8]; 2] = [oedc_runtime::OBJECT, oedc_runtime::TEMPLATE];
    let _: [usize; 4] = [abi::CELL_STEP, abi::LARGEST_CELL, abi::NULL_PAGE_SIZE, abi::STACK_SIZE];
    let _: (Option<(abi::FreeLists, abi::Trap, abi::TrappingFunction)>, &str) =
        (None, abi::DIRECTORY_SECTION);
    assert_eq!((abi::PROGRAM_SYMBOL, Routine::New.symbol()), ("oed_program", "oed_new"));
    assert!(Routine::ALL.iter().all(|routine| !routine.address().is_null()));

    let (mut input, mut text) = (Input::new(Once(b"7 2.5 true\nab x")), Vec::new());
    let mut write = |piece: &[u8]| text.extend_from_slice(piece);
    oedc_runtime::format::integer(input.read_integer(99).unwrap(), &mut write);
    oedc_runtime::format::real(
        input.read_real().unwrap(),
        oedc_runtime::format::DEFAULT_DECIMALS,
        &mut write,
    );
    assert_eq!(input.read_boolean(), Ok(true));
    assert_eq!(input.read_char(), b'a');
    input.read_string(2, |byte| write(&[byte]));
    assert_eq!(input.read_real(), Err(Invalid::Token(b"x")));
    Invalid::EndOfInput.describe(write);
    assert_eq!(text, b"72.500000b\0end of input");
    assert!(input.is_at_end() && input.source.0.is_empty());
}

#[test]
fn dos_back_end() {
    let _: fn(&Program, LibraryMode) -> Result<String, oedc_x86asm::Error> = oedc_x86asm::emit;
    let _: fn(&Program) -> Result<Vec<u8>, oedc_x86asm::Error> = oedc_x86asm::build;
    let _: fn(&str) -> Result<Image, oedc_x86asm::Error> = oedc_x86asm::assemble;
    let _: fn(&Program) -> String = oedc_x86asm::layout;
    let _: fn(&oedc_x86asm::Error) -> bool = oedc_x86asm::Error::is_too_large;
    let _: fn() -> Result<DosBox, oedc_dosbox::Error> = DosBox::find;
    let _: fn(&DosBox, &[u8]) -> Result<Session, oedc_dosbox::Error> = DosBox::start;
    let _: fn(&mut Session) -> Result<Event, oedc_dosbox::Error> = Session::next_event;
    let _: fn(&mut Session, &[u8]) -> Result<(), oedc_dosbox::Error> = Session::supply;

    let program = quads(Machine::Dos, IntBits::B16);
    assert!(oedc_x86asm::emit(&program, LibraryMode::Extern).unwrap().contains("extrn"));
    let image = oedc_x86asm::assemble(&oedc_x86asm::emit(&program, LibraryMode::Included).unwrap()).unwrap();
    assert_eq!(image.bytes, oedc_x86asm::build(&program).unwrap());
    if let Some(dosbox) = oedc_harness::find_dosbox() {
        let outcomes = dosbox.run_batch(&[Job { com: &image.bytes, input: b"12" }], Duration::from_secs(60));
        assert_eq!(
            outcomes.unwrap(),
            [Outcome { stdout: "144".into(), stderr: Vec::new(), status: Some(0) }]
        );
    }
}

#[test]
fn language_server() {
    let serve: fn(&lsp_server::Connection) -> Result<(), Box<dyn Error>> = oedc_lsp::serve;
    let (server, client) = lsp_server::Connection::memory();
    drop(client);
    assert!(serve(&server).is_err(), "a client that just leaves is a failure");
}
