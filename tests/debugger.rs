//! Debugs programs built with `-g` in a real gdb.

use std::fs;
use std::process::Command;

use libtest_mimic::{Arguments, Failed, Trial};
use oedc_harness::{capture, has_tool};

const MAIN: &str = "\
#include \"animal.oed\"
class Dog extends Animal {
    double weight;
    static int litter;
    constructor dog(char* text) {
        System.strcpy(name, text);
        legs = 4;
        litter++;
    }
    int feed(int meals, byref double stock) {
        int x = meals * 2;
        for (int i = 1; i < meals; i++) {
            double bite = 0.5 * i;
            weight += bite;
        }
        for (char i = 'a'; i < 'b'; i++)
            stock -= weight;
        return x + countdown(2);
    }
}
class Main {
    static void main() {
        double stock = 10.0;
        Dog rex = dog(\"Rex\");
        System.writeInteger(rex.feed(3, stock));
        rex = nil;
        rex.legs = 3;
    }
}
";

const INCLUDED: &str = "\
class Animal {
    int legs;
    char name[4];
    bool isTame = true;
    int countdown(int n) {
        if (n == 0)
            return 0;
        return 1 + countdown(n - 1);
    }
}
";

/// Each command, with what its answer must hold, in order.
type Dialogue = &'static [(&'static str, &'static [&'static str])];

const STEPPING: Dialogue = &[
    ("break dog.oed:11", &["line 11"]),
    ("run", &["Dog.feed (this=0x", "meals=3", "11\t        int x = meals * 2;"]),
    ("next", &["12\t"]),
    ("print x", &["= 6\n"]),
    ("next", &["13\t"]),
    ("next", &["14\t"]),
    ("print bite", &["= 0.5\n"]),
    ("next", &["12\t"]),
    ("finish", &["Main.main ()", "= 8\n"]),
];

const VARIABLES: Dialogue = &[
    ("break dog.oed:17", &[]),
    ("run", &[]),
    ("print *this", &["<Animal> = {", "Dog, legs = 4, name = \"Rex\", isTame = true}, weight = 1.5}"]),
    ("print legs + litter", &["= 5\n"]),
    ("print stock", &[": 10\n"]),
    ("print i", &["= 97 'a'"]),
    ("info locals", &["i = 97 'a'\nx = 6\n"]),
    ("up", &["dog.oed:25"]),
    ("print rex->weight", &["= 1.5\n"]),
];

const FRAMES: Dialogue = &[
    ("break animal.oed:7", &[]),
    ("run", &[]),
    (
        "bt",
        &[
            "#0  Animal.countdown",
            "n=0) at",
            "animal.oed:7",
            "n=1",
            "n=2",
            "Dog.feed",
            "dog.oed:18",
            "Main.main",
        ],
    ),
    ("delete", &[]),
    ("tbreak Main.main", &["line 23"]),
    ("run", &["23\t"]),
    ("next", &["24\t"]),
    ("break Dog.dog", &["line 6"]),
];

const FAILED_CHECK: Dialogue =
    &[("break oed_fail", &[]), ("run", &[]), ("bt", &["Main.main ()", "dog.oed:27"])];

const OPTIMISED: Dialogue =
    &[("break oed_write_integer", &[]), ("run", &[]), ("bt", &["Main.main ()", "dog.oed:25"])];

fn main() {
    let is_skipped = !(cfg!(target_os = "linux") && has_tool("gdb") && has_tool("cc"));
    let dialogues = [
        ("stepping", "-O0", STEPPING),
        ("variables", "-O0", VARIABLES),
        ("frames", "-O0", FRAMES),
        ("failed_check", "-O0", FAILED_CHECK),
        ("optimised", "-O2", OPTIMISED),
    ];
    let trials = dialogues.map(|(name, level, dialogue)| {
        Trial::test(name, move || debug(level, dialogue)).with_ignored_flag(is_skipped)
    });
    libtest_mimic::run(&Arguments::from_args(), trials.into()).exit()
}

fn debug(level: &str, dialogue: Dialogue) -> Result<(), Failed> {
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("dog.oed"), MAIN)?;
    fs::write(folder.path().join("animal.oed"), INCLUDED)?;
    let mut build = Command::new(env!("CARGO_BIN_EXE_oedc"));
    let built =
        capture(build.current_dir(&folder).args(["build", "-g", level, "dog.oed", "-o", "dog"]), b"")?;
    assert_eq!(built.status, Some(0), "{}", built.summary());

    // It runs elsewhere, so it finds the sources only if the executable says where they are.
    let mut gdb = Command::new("gdb");
    gdb.args(["-nx", "-batch"]).arg(folder.path().join("dog")).env_remove("DEBUGINFOD_URLS");
    for (command, _) in dialogue {
        gdb.args(["-ex", "echo @@@", "-ex", command]);
    }
    let outcome = capture(&mut gdb, b"")?;
    let [transcript, complaints] =
        [&outcome.stdout, &outcome.stderr].map(|text| String::from_utf8_lossy(text));
    let mut answers = transcript.split("@@@").skip(1);
    for (command, expected) in dialogue {
        let mut rest =
            answers.next().ok_or_else(|| format!("gdb stopped before `{command}`:\n{complaints}"))?;
        for part in *expected {
            let missing = || format!("`{command}` did not show {part:?}:\n{transcript}\n{complaints}");
            rest = rest.split_once(part).ok_or_else(missing)?.1;
        }
    }
    Ok(())
}
