//! `std.os` on each back end, with files as they really are.

use std::fs;
use std::os::unix::fs::{MetadataExt, symlink};

use oedc_harness::find_dosbox;

use crate::common::{Folder, Outcome};
use crate::shell;

/// Each is a command that the program's arguments can follow. The interpreter also finds what the library leaks.
const NOT_DOS: [&str; 3] = [
    "\"$OEDC\" build p.oed && ./p",
    "\"$OEDC\" run -O0 p.oed --",
    "\"$OEDC\" run --interpret --leaks p.oed --",
];
const DOS: &str = "\"$OEDC\" run --target dos p.oed --";

fn everywhere() -> impl Iterator<Item = &'static str> {
    NOT_DOS.into_iter().chain(find_dosbox().map(|_| DOS))
}

/// A folder with a program whose `main` has this body, in which `attempt` prints what an action throws.
fn with_main(body: &str) -> Folder {
    let attempt = "void attempt(fn() -> void act) { try { act(); println(\"ok\"); } catch (IOException e) { println(e.message); } }";
    Folder::with("p.oed", format!("import std.os;\n{attempt}\nvoid main() {{\n{body}\n}}\n"))
}

/// DOSBox gives a new file a name in capitals.
fn contents(folder: &Folder, name: &str) -> Vec<u8> {
    fs::read(folder.path(name)).or_else(|_| fs::read(folder.path(&name.to_uppercase()))).unwrap()
}

#[test]
fn arguments_and_variables_arrive_as_they_are() {
    let folder = with_main(
        r#"println(arguments().map(word => $"<{word}>").join(""));
        println(["OED_A", "OED_", "OED_AB", "OED_LONG", "OED_A=b", ""].map(name => environment(name)));"#,
    );
    let (word, value) = ("w".repeat(64), "v".repeat(300));
    let expected = format!(
        "<one><><two words><\"q\"\"><back\\><Ωμέγα><{word}>\n[Some(b=c), None, Some(), Some({value}), None, None]\n"
    );
    for runner in everywhere() {
        let variables = format!("export OED_AB= OED_A=b=c OED_LONG={value}");
        let command = format!("{variables}; {runner} one '' 'two words' '\"q\"\"' 'back\\' Ωμέγα {word}");
        assert_eq!(shell(&folder, &command), Outcome::success(&expected), "{runner}");
    }
    if find_dosbox().is_some() {
        shell(&folder, &format!("{DOS} {value}")).assert_fails(1, "DOS has room for 126");
    }
}

#[test]
fn the_clock_moves_on_and_never_back() {
    let folder = with_main(
        "long start = milliseconds(), last = start;
        while (last < start + 120) { long now = milliseconds(); assert(now >= last); last = now; }
        print(\"later\");",
    );
    everywhere().for_each(|runner| assert_eq!(shell(&folder, runner), Outcome::success("later"), "{runner}"));
}

#[test]
fn bytes_pass_unchanged_and_lines_lose_only_their_ends() {
    // The first CR LF of `split` lies across the end of a buffer of either size.
    let split = format!("{}\r\n{}\n", "x".repeat(511), "y".repeat(16383 - 513)).replace("y\n", "y\r\n");
    let samples: [(&str, Vec<u8>, &str); 6] = [
        ("empty", vec![], "[]"),
        ("marked", b"\xEF\xBB\xBFa\r\n\r\nbc\r\n".into(), "[4, 0, 2]"),
        ("unended", b"a\rb\n\r\r\nend\r".into(), "[3, 1, 4]"),
        ("bytes", (0..=255).collect(), "[10, 245]"),
        ("blank", b"\n\n".into(), "[0, 0]"),
        ("split", split.into(), "[511, 15870]"),
    ];
    for runner in everywhere() {
        let folder = with_main(
            r#"for (var name in arguments()) {
                writeFile(name + ".1", readFile(name));
                appendFile(name + ".2", "");
                appendFile(name + ".2", readFile(name));
            }
            for (var name in arguments()) {
                File file = openFile(name);
                int[] lengths;
                for (var line in file) lengths.push(line.length);
                println($"{lengths} {file.readLine()}");
                destroy file;
            }
            println(readText("marked").split('\n'));"#,
        );
        let mut expected = String::new();
        for (name, bytes, lengths) in &samples {
            folder.write(name, bytes);
            expected += &format!("{lengths} None\n");
        }
        let names = samples.each_ref().map(|sample| sample.0).join(" ");
        let outcome = shell(&folder, &format!("{runner} {names}"));
        assert_eq!(outcome, Outcome::success(&(expected + "[a, , bc, ]\n")), "{runner}");
        for (name, bytes, _) in &samples {
            assert!(
                [1, 2].iter().all(|n| contents(&folder, &format!("{name}.{n}")) == *bytes),
                "{runner} {name}"
            );
        }
    }
}

#[test]
fn a_file_may_be_larger_than_every_buffer_and_than_a_string() {
    for runner in everywhere() {
        let folder = with_main(
            r#"File file = createFile("big");
            for (var n in 0..12000) file.write($"{n:5}\n");
            destroy file;
            file = openFile("big");
            int count;
            for (var line in file) assert(line == $"{count++:5}");
            destroy file;
            println(count);
            attempt(() => print(readFile("big").length));"#,
        );
        let whole = if runner == DOS { "cannot read `big`: Too large for a string" } else { "72000ok" };
        assert_eq!(shell(&folder, runner), Outcome::success(&format!("12000\n{whole}\n")), "{runner}");
    }
}

#[test]
fn files_and_folders_come_and_go() {
    for runner in everywhere() {
        let folder = with_main(
            r#"createFolder("box");
            for (var text in ["medium", "the longest", "tiny", ""]) {
                writeFile("box/a", text);
                appendFile("box/a", ".");
                print(readFile("box/a"));
            }
            renameFile("box/a", "box/b");
            println([fileExists("box/a"), fileExists("box/b"), fileExists("box"), folderExists("box"), isLink("box")]);
            removeFile("box/b");
            removeFolder("box");
            println(folderExists("box"));
            for (var _ in 0..2000) destroy openFile("p.oed");"#,
        );
        let expected = "medium.the longest.tiny..[false, true, false, true, false]\nfalse\n";
        assert_eq!(
            shell(&folder, &format!("ulimit -n 100; {runner}")),
            Outcome::success(expected),
            "{runner}"
        );
    }
}

#[test]
fn each_failure_names_the_path_and_the_cause() {
    let cases = [
        (r#"readFile("absent")"#, "read `absent`", "No such file or directory", "File not found"),
        (r#"readFile("box")"#, "read `box`", "Is a directory", "Access denied"),
        (r#"openFile("box")"#, "read `box`", "Is a directory", "Access denied"),
        (r#"writeFile("box", "x")"#, "write `box`", "Is a directory", "Access denied"),
        (r#"appendFile("no/a", "x")"#, "write `no/a`", "No such file or directory", "File not found"),
        (r#"createFile("no/a")"#, "write `no/a`", "No such file or directory", "File not found"),
        (r#"removeFile("absent")"#, "remove `absent`", "No such file or directory", "File not found"),
        (r#"removeFolder("box")"#, "remove `box`", "Directory not empty", "Access denied"),
        (r#"createFolder("box")"#, "create `box`", "File exists", "Access denied"),
        (r#"renameFile("a", "b")"#, "rename `a` to `b`", "No such file or directory", "File not found"),
        (r#"removeFile("p.oed\0x")"#, "remove `p.oed\\0x`", "A path cannot hold a zero byte", ""),
        (r#"open.write("x")"#, "write `p.oed`", "It was not opened for that", ""),
        (r#"closed.readLine()"#, "read `p.oed`", "It has been closed", ""),
    ];
    let attempts: String = cases.iter().map(|case| format!("attempt(() => {});\n", case.0)).collect();
    let folder = with_main(&format!(
        "File open = openFile(\"p.oed\"), closed = openFile(\"p.oed\"); closed.close(); closed.close();\n\
         {attempts} destroy open; destroy closed;"
    ));
    folder.write("box/kept", "");
    for runner in everywhere() {
        let line = |(_, deed, cause, on_dos): (_, _, _, &str)| {
            format!("cannot {deed}: {}\n", if runner == DOS && !on_dos.is_empty() { on_dos } else { cause })
        };
        assert_eq!(shell(&folder, runner), Outcome::success(&cases.map(line).concat()), "{runner}");
    }
}

#[test]
fn a_folder_lists_any_names_in_order() {
    let folder = with_main(
        r#"writeFile("box/Καλή μέρα.txt", "!");
        var names = listFolder("box");
        println($"{names.length} {names.first(3)} {names.last()} {isLink("box/a link")} {fileExists("box/a link")}");
        attempt(() => listFolder("p.oed"));"#,
    );
    (0..300)
        .map(|n| format!("box/name {n}"))
        .chain(["box/.hidden".into(), "box/Z/a".into()])
        .for_each(|it| folder.write(&it, ""));
    symlink("nowhere", folder.path("box/a link")).unwrap();
    let expected =
        "304 [.hidden, Z, a link] Καλή μέρα.txt true false\ncannot list `p.oed`: Not a directory\n";
    NOT_DOS
        .iter()
        .for_each(|runner| assert_eq!(shell(&folder, runner), Outcome::success(expected), "{runner}"));
    let refusal = folder.oedc(&["check", "--target=dos", "--message-format=short", "p.oed"]);
    assert_eq!(refusal.stderr, "p.oed:5:21: error[E0451]: a program for DOS has no `listFolder`\n");
}

#[test]
fn a_pipe_is_read_to_its_end() {
    let folder = with_main(r#"print(readFile("/dev/stdin").lines().length);"#);
    for runner in NOT_DOS {
        assert_eq!(
            shell(&folder, &format!("seq 30000 | {{ {runner}; }}")),
            Outcome::success("30000"),
            "{runner}"
        );
    }
}

/// A limit on the size of files stands in for a disk that fills.
#[test]
fn a_failed_write_leaves_the_old_contents() {
    let body = r#"for (var name in ["plain", "linked", "hard", "new"]) attempt(() => writeFile(name, "x".repeat(9000)));"#;
    for runner in NOT_DOS {
        let folder = with_main(body);
        ["plain", "target", "twin"].iter().for_each(|name| folder.write(name, "old"));
        symlink("target", folder.path("linked")).unwrap();
        fs::hard_link(folder.path("twin"), folder.path("hard")).unwrap();
        shell(&folder, "chmod 640 plain; touch p");
        let (names, (prepare, run)) = (folder.names(), runner.split_once("&&").unwrap_or((":", runner)));

        let outcome = shell(&folder, &format!("{prepare}; ulimit -f 4; {run}"));
        let expected =
            ["plain", "linked", "hard", "new"].map(|name| format!("cannot write `{name}`: File too large\n"));
        assert_eq!(outcome, Outcome::success(&expected.concat()), "{runner}");
        assert!(["plain", "target", "twin"].iter().all(|name| folder.read(name) == "old"), "{runner}");
        assert_eq!(folder.names(), names);

        assert_eq!(shell(&folder, run), Outcome::success(&"ok\n".repeat(4)));
        assert!(
            ["plain", "target", "twin", "new"].iter().all(|name| folder.read(name).len() == 9000),
            "{runner}"
        );
        assert!(folder.path("linked").is_symlink());
        assert_eq!(folder.path("plain").metadata().unwrap().mode() & 0o777, 0o640);
    }
}

/// DOSBox itself would not notice. The limit leaves room for the files through which it is run.
#[test]
fn a_dos_program_learns_that_the_hosts_disk_is_full() {
    let folder = with_main(
        r#"File file = createFile("big");
        attempt(() => { for (var _ in 0..200) file.write("x".repeat(1000)); });
        attempt(() => appendFile("big", "x"));
        attempt(() => appendFile("NUL", "x"));"#,
    );
    if find_dosbox().is_some() {
        let expected = "cannot write `big`: Disk full\n".repeat(2) + "ok\n";
        let outcome = shell(&folder, &format!("trap '' XFSZ; ulimit -f 128; {DOS}"));
        assert_eq!(outcome, Outcome::success(&expected));
    }
}

#[test]
fn a_full_disk_is_always_told() {
    let folder = with_main(
        r#"attempt(() => writeFile("/dev/full", "x"));
        attempt(() => appendFile("/dev/full", "x"));
        for (var way in 0..5) {
            File file = createFile("/dev/full");
            file.write("x");
            attempt(() => { switch (way) {
                case 0 -> file.close();
                case 1 -> file.flush();
                case 2 -> file.write("x".repeat(40000));
                case 3 -> destroy file;
                default -> exit(0);
            } });
            if (way < 3) destroy file;
        }"#,
    );
    let message = "cannot write `/dev/full`: No space left on device\n";
    for runner in NOT_DOS {
        let outcome = shell(&folder, runner);
        outcome.assert_fails(70, &format!("p.oed: runtime error: {message}"));
        assert_eq!(outcome.stdout, message.repeat(6), "{runner}");
    }
}

#[test]
fn what_is_buffered_is_kept_however_the_program_ends() {
    let folder = with_main(
        r#"createFile("log").write(arguments()[0]);
        int deeper(int n) { return deeper(n + 1) * deeper(n); }
        switch (arguments()[0]) {
            case "exit" -> exit(3);
            case "error" -> print(1 / (arguments().length - 1));
            case "throw" -> throw Exception("");
            case "overflow" -> print(deeper(0));
            case "pipe" -> { while (true) println("more"); }
            default -> {}
        }"#,
    );
    for runner in everywhere() {
        for (ending, status) in
            [("end", 0), ("exit", 3), ("error", 70), ("throw", 70), ("overflow", 70), ("pipe | head -1", 0)]
        {
            assert_eq!(shell(&folder, &format!("{runner} {ending}")).status, status, "{runner} {ending}");
            assert_eq!(contents(&folder, "log"), ending.split(' ').next().unwrap().as_bytes(), "{runner}");
        }
    }
}
