//! Debugs programs built with `-g` in a real gdb.

mod structure;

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

const VALUES: &str = "\
record Person(string name, int age);
union Shape { Dot, Circle(double radius), Owned(Person owner, #(int, bool) tag) }
union Tree { Leaf, Node(Tree left, int key) }
class Team {
    string[] members;
    constructor team(string name) { members.push(name); }
}
int count(string word, int[] numbers, byref string[] seen) {
    word += \"?\";
    seen.push(word);
    return word.length + numbers.length;
}
void main() {
    string text = \"hello\", none, fixed[2];
    int[] numbers = [1, 2, 3], empty;
    string[] words = [\"a\", text + \"!\"];
    var pair = #(7, Person(\"Ann\", 30));
    Shape[] shapes = [Dot, Circle(1.5), Owned(pair.1, #(4, true))];
    Tree tree = Node(Node(Leaf, 1), 2);
    Team red = team(\"red\");
    int total = count(text, numbers, words);
    for (var word in words)
        total += word.length;
    var grid = numbers.map(n => [n, n * total]);
    var names = numbers.map(n => $\"{n}\");
    Tree deep;
    for (var n in 0..100000) { deep = Node(deep, n); names.push($\"n{n}\"); }
    fixed[1] = text;
    println($\"{none} {empty} {shapes} {tree} {grid} {red.members}\");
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

const STRINGS_AND_ARRAYS: Dialogue = &[
    ("break values.oed:29", &[]),
    ("run", &[]),
    ("print text", &["= \"hello\"\n"]),
    ("print none", &["= \"\"\n"]),
    ("print numbers", &["= {1, 2, 3}\n"]),
    ("print numbers[1]", &["= 2\n"]),
    ("print empty", &["= <not allocated>\n"]),
    ("print words", &["= {length = 3, [0] = \"a\", [1] = \"hello!\", [2] = \"hello?\", at = 0x"]),
    ("print grid", &["= {length = 3, [0] = {1, 22}, [1] = {2, 44}, [2] = {3, 66}, at = 0x"]),
    ("print names", &["= {length = 100003, [0] = \"1\"", "[99] = \"n96\", at = 0x"]),
    ("print names.at[5003].value", &["= \"n5000\"\n"]),
    ("print fixed", &["= {[0] = \"\", [1] = \"hello\", at = 0x"]),
    ("print *red", &["members = {length = 1, [0] = \"red\", at = 0x"]),
];

const RECORDS_AND_UNIONS: Dialogue = &[
    ("break values.oed:29", &[]),
    ("run", &[]),
    ("print pair", &["= {_0 = 7, _1 = {name = \"Ann\", age = 30}}\n"]),
    (
        "print shapes",
        &[
            "[0] = {case = Dot}, [1] = {case = Circle, radius = 1.5}, ",
            "[2] = {case = Owned, owner = {name = \"Ann\", age = 30}, tag = {_0 = 4, _1 = true}}, at",
        ],
    ),
    (
        "print tree",
        &[
            "{case = Node, fields = {left = {case = Node, fields = {left = {case = Leaf}, key = 1}}, key = 2}}",
        ],
    ),
    ("print deep", &["{case = Node, fields = 0x", "key = 99996}}", "key = 99999}}\n"]),
    ("print *deep.fields.left.fields.left.fields.left.fields.left.fields", &["key = 99995}\n"]),
];

/// Each step stops on the next line of the program's own.
const STEPPING_OVER_THE_LIBRARY: Dialogue = &[
    ("break values.oed:16", &[]),
    ("run", &[]),
    ("step", &["17\t"]),
    ("step 4", &["Team.team (", "6\t"]),
    ("step", &["21\t"]),
    ("step", &["count (word=..., numbers=..., seen=...) at values.oed:9"]),
    ("info args", &["word = \"hello\"\nnumbers = {1, 2, 3}\nseen = {length = 2, [0] = \"a\", "]),
    ("info locals", &["No locals."]),
    ("step 2", &["11\t"]),
    ("finish", &["= 9\n"]),
    ("step", &["22\t"]),
    ("step", &["23\t"]),
    ("step", &["22\t"]),
    ("step", &["23\t"]),
    ("print word", &["= \"hello!\"\n"]),
    ("info locals", &["total = 10\n"]),
];

/// What is inlined from the library has no lines of its own.
const OPTIMISED_VALUES: Dialogue = &[
    ("tbreak values.oed:16", &[]),
    ("run", &[]),
    ("step", &[]),
    ("step", &[]),
    ("info source", &["file is values.oed"]),
];

fn main() {
    let is_skipped = !(cfg!(target_os = "linux") && has_tool("gdb") && has_tool("cc"));
    let dialogues = [
        ("stepping", "dog.oed -O0", STEPPING),
        ("variables", "dog.oed -O0", VARIABLES),
        ("frames", "dog.oed -O0", FRAMES),
        ("failed_check", "dog.oed -O0", FAILED_CHECK),
        ("optimised", "dog.oed -O2", OPTIMISED),
        ("strings_and_arrays", "values.oed -O0", STRINGS_AND_ARRAYS),
        ("wide_strings_and_arrays", "values.oed -O0 --int-bits 64", STRINGS_AND_ARRAYS),
        ("records_and_unions", "values.oed -O0", RECORDS_AND_UNIONS),
        ("stepping_over_the_library", "values.oed -O0", STEPPING_OVER_THE_LIBRARY),
        ("several_parents", "parents.oed -O0", structure::SEVERAL_PARENTS),
        ("packages", "shop.oed -O0", structure::PACKAGES),
        ("optimised_packages", "shop.oed -O2", structure::OPTIMISED_PACKAGES),
        ("operators_and_labels", "vectors.oed -O0", structure::OPERATORS_AND_LABELS),
        ("exceptions", "shop.oed -O0", structure::EXCEPTIONS),
        ("extensions_and_nested_types", "shop.oed -O0", structure::EXTENSIONS_AND_NESTED_TYPES),
        ("optimised_values", "values.oed -O2", OPTIMISED_VALUES),
    ];
    let trials = dialogues.map(|(name, arguments, dialogue)| {
        Trial::test(name, move || debug(arguments, dialogue)).with_ignored_flag(is_skipped)
    });
    libtest_mimic::run(&Arguments::from_args(), trials.into()).exit()
}

fn debug(arguments: &str, dialogue: Dialogue) -> Result<(), Failed> {
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("dog.oed"), MAIN)?;
    fs::write(folder.path().join("animal.oed"), INCLUDED)?;
    fs::write(folder.path().join("values.oed"), VALUES)?;
    fs::write(folder.path().join("parents.oed"), structure::PARENTS)?;
    fs::write(folder.path().join("shop.oed"), structure::SHOP)?;
    fs::write(folder.path().join("vectors.oed"), structure::VECTORS)?;
    fs::create_dir(folder.path().join("shop"))?;
    fs::write(folder.path().join("shop/stock.oed"), structure::STOCK)?;
    let mut build = Command::new(env!("CARGO_BIN_EXE_oedc"));
    let built = capture(
        build.current_dir(&folder).args(["build", "-g", "-o", "dog"]).args(arguments.split(' ')),
        b"",
    )?;
    assert_eq!(built.status, Some(0), "{}", built.summary());

    // It runs elsewhere, so it finds the sources only if the executable says where they are.
    let mut gdb = Command::new("gdb");
    gdb.args(["-nx", "-batch"]).arg(folder.path().join("dog")).env_remove("DEBUGINFOD_URLS");
    for (command, _) in dialogue {
        gdb.args(["-ex", "echo ###", "-ex", command]);
    }
    let outcome = capture(&mut gdb, b"")?;
    let [transcript, complaints] =
        [&outcome.stdout, &outcome.stderr].map(|text| String::from_utf8_lossy(text));
    for hidden in ["<std>", "@1", "@ =", "<error"] {
        assert!(!transcript.contains(hidden), "gdb showed {hidden:?}:\n{transcript}");
    }
    let mut answers = transcript.split("###").skip(1);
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
