//! `extern` with other libraries than C's own, and with libraries that are not there.

use oedc_harness::has_tool;

use crate::common::{Folder, Outcome};
use crate::{NATIVE_RUNNERS, built, shell};

#[test]
fn zlib_packs_and_unpacks_with_no_other_program() {
    let source = r#"
        extern "z" long crc32(long crc, string bytes, int count);
        extern "z" int compress(char* into, byref long size, string from, long count);
        extern "z" int uncompress(char* into, byref long size, char* from, long count);
        void main() {
            println(crc32(0, "123456789", 9));
            string text = "a\0b".repeat(1000);
            var packed = [' '] * 100, unpacked = [' '] * 3000;
            long packedSize = packed.length, size = unpacked.length;
            print(compress(&packed[0], packedSize, text, text.length));
            print(uncompress(&unpacked[0], size, &packed[0], packedSize));
            println($" {packedSize < 50} {unpacked.text() == text}");
        }"#;
    let folder = Folder::with("p.oed", source);
    for command in ["\"$OEDC\" build p.oed && ./p", "\"$OEDC\" run p.oed"] {
        let outcome = shell(&folder, &format!("export PATH= CC=absent; {command}"));
        assert_eq!(outcome, Outcome::success("3421780262\n00 true true\n"));
    }
}

#[test]
fn what_is_missing_is_one_error_at_its_declaration() {
    let source = "extern \"oedc_absent\" int one();\nextern \"oedc_absent\" int two();\n\
                  extern \"m\" double three();\nvoid main() { println(one() + two()); }";
    let folder = Folder::with("p.oed", source);
    for command in ["check", "build", "run"] {
        let outcome = folder.oedc(&[command, "--message-format=short", "p.oed"]);
        outcome.assert_fails(1, "p.oed:1:26: error[E0452]: cannot load the C library `oedc_absent`");
        outcome.assert_fails(1, "p.oed:3:19: error[E0452]: the C library `m` has no function `three`");
        assert_eq!((outcome.stderr.lines().count(), folder.names()), (2, vec!["p.oed".into()]));
    }
}

#[test]
fn a_library_that_is_named_by_its_path_is_loaded_only_to_run() {
    let folder = built("extern \"./own.so\" bool odd(char c);\nvoid main() { print(1); println(odd('a')); }");
    let outcome = folder.run("p");
    outcome.assert_fails(70, "p.oed:2:33: runtime error: cannot load the C library `./own.so`");
    assert_eq!(outcome.stdout, "1");
    if has_tool("cc") {
        folder.write("own.c", "_Bool odd(char c) { return c & 1; }");
        for runner in NATIVE_RUNNERS {
            let outcome = shell(&folder, &format!("cc -shared -o own.so own.c && {runner}"));
            assert_eq!(outcome, Outcome::success("1true\n"));
        }
    }
}

#[test]
fn output_keeps_its_order_however_the_program_ends() {
    let header = "extern int putchar(int c); extern void exit(long status); extern long write(int file, string s, long n);";
    for (ending, status) in [("", 0), ("exit(3L);", 3), ("panic(\"stop\");", 70)] {
        let body = format!("print(1); write(1, \"2\", 1); putchar('3'); print(4); putchar('5'); {ending}");
        let folder = built(&format!("{header} void main() {{ {body} }}"));
        for runner in NATIVE_RUNNERS {
            let outcome = shell(&folder, runner);
            assert_eq!((outcome.status, &*outcome.stdout), (status, "12345"), "{runner} {ending}");
        }
    }
}

#[test]
fn the_exit_of_c_keeps_what_waits_for_a_file() {
    let source = "import std.os; extern void exit(long status); void main() { createFile(\"log\").write(\"kept\"); exit(0L); }";
    let folder = built(source);
    for runner in NATIVE_RUNNERS {
        assert_eq!(shell(&folder, &format!("{runner} && cat log && rm log")), Outcome::success("kept"));
    }
}

#[test]
fn the_interpreter_and_dos_refuse_once() {
    let folder =
        Folder::with("p.oed", "extern int rand();\nextern int getchar();\nvoid main() { print(1); }");
    for flag in ["--interpret", "--target=dos"] {
        let outcome = folder.oedc(&["run", flag, "--message-format=short", "p.oed"]);
        outcome.assert_fails(1, "p.oed:1:12: error[E0451]");
        assert_eq!((outcome.stderr.lines().count(), &*outcome.stdout), (1, ""));
    }
}

#[test]
fn a_pointer_to_ints_needs_those_of_c() {
    let folder = Folder::with("p.oed", "extern int pipe(int* ends);\nvoid main() {}");
    assert_eq!(folder.oedc(&["check", "p.oed"]), Outcome::success(""));
    folder.oedc(&["check", "--int-bits=64", "p.oed"]).assert_fails(1, "whose `int` has 32 bits");
}
