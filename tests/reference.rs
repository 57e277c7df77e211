//! Makes `docs/library.md` from the comments of the library, and holds the page to that.
//! With `OEDC_UPDATE=1`, it rewrites the page.
//!
//! | In a file of `frontend/std` | On the page |
//! |---|---|
//! | Its opening `//` comment | The introduction of its section |
//! | A public declaration, with its `///` comment | A row. Those that follow it with no blank line share the row. |
//! | A type that has public members | A heading, and a table of its own |
//! | An `#include` | The types of that file, and then its functions |
//!
//! The files are formatted, so their layout is enough to tell what each line is.

use std::fmt::Write;
use std::{env, fs};

use oedc_std::{File, PACKAGES, PRELUDE};

const PAGE: &str = "docs/library.md";

const OPENING: &str = "\
# The library

<!-- Made from the comments in frontend/std, by `OEDC_UPDATE=1 cargo test --test reference`. -->

Every 2027 program has the prelude, and the functions of the [four headers](language.md#the-library), with no `import` or
`#include`. The program's own names come first: the prelude is tried only when none of them applies. A `std.` package needs
an `import`. Any function can be written as a [dot call](functions.md#dot-calls), so `sort(a)` is also `a.sort()`.

The library is written in Ooedsger, in [`frontend/std`](../frontend/std), and only what a program uses is compiled. A run-time
error inside it is reported at the program's own innermost call.
";

const INDENT: &str = "    ";

/// Declarations that share a comment.
#[derive(Debug, Default, PartialEq)]
struct Entry {
    headers: Vec<String>,
    comment: String,
    members: Vec<Entry>,
}

/// The public declarations among some lines, whose margin has been taken off.
fn entries(lines: &[&str]) -> Vec<Entry> {
    let (mut found, mut comment, mut is_joined) = (Vec::<Entry>::new(), Vec::new(), false);
    let mut rest = lines;
    while let [line, after @ ..] = rest {
        if line.is_empty() || line.starts_with("//") {
            comment = line.strip_prefix("/// ").map_or(Vec::new(), |text| [comment, vec![text]].concat());
            (rest, is_joined) = (after, false);
            continue;
        }
        let inner =
            after.iter().take_while(|line| line.is_empty() || line.starts_with([' ', '}', ')'])).count();
        let inner = after[..inner].iter().rposition(|line| !line.is_empty()).map_or(0, |last| last + 1);
        let declaration;
        (declaration, rest) = rest.split_at(1 + inner);
        let comment = std::mem::take(&mut comment).join(" ");
        if ["private ", "import ", "test ", "#include "].iter().any(|word| line.starts_with(word)) {
            is_joined = false;
            continue;
        }
        let (header, members) = parts(declaration);
        match found.last_mut() {
            Some(last) if is_joined && members.is_empty() => last.headers.push(header),
            _ => found.push(Entry { headers: vec![header], comment, members }),
        }
        is_joined = true;
    }
    found
}

/// A declaration's header, on one line, and its members. A union's header takes in its cases.
fn parts(lines: &[&str]) -> (String, Vec<Entry>) {
    let is_any = |words: &[&str]| lines[0].split(' ').take(2).any(|word| words.contains(&word));
    let has_cases = is_any(&["union", "enum"]);
    let is_last = |line: &&str| line.ends_with([';', '}']) || (!has_cases && line.ends_with('{'));
    let (header, body) = lines.split_at(lines.iter().position(is_last).map_or(lines.len(), |last| last + 1));
    let header = header
        .iter()
        .map(|line| line.trim())
        .collect::<Vec<_>>()
        .join(" ")
        .replace("( ", "(")
        .replace(" )", ")");
    let header = match header.strip_suffix(';') {
        Some(cases) if has_cases => format!("{cases} }}"),
        _ if has_cases => header,
        _ => header.split(" {").next().unwrap().trim_end_matches(';').into(),
    };
    if !has_cases && !is_any(&["class", "record", "interface", "extension"]) {
        return (header, Vec::new());
    }
    let body: Vec<_> = body.iter().map(|line| line.strip_prefix(INDENT).unwrap_or("")).collect();
    (without_private_fields(&header), entries(&body))
}

/// A record that has one cannot be made from its fields.
fn without_private_fields(header: &str) -> String {
    match header.split_once('(') {
        Some((name, fields)) if fields.contains("private ") => {
            let mut public: Vec<_> = split_fields(&fields[..fields.len() - 1]);
            public.retain(|field| !field.starts_with("private "));
            if public.is_empty() { name.into() } else { format!("{name}({}, …)", public.join(", ")) }
        }
        _ => header.into(),
    }
}

/// At the commas that stand within no brackets.
fn split_fields(fields: &str) -> Vec<&str> {
    let (mut depth, mut previous) = (0, ' ');
    let is_break = |character| {
        depth +=
            i32::from("(<[".contains(character)) - i32::from(")>]".contains(character) && previous != '-');
        previous = character;
        depth == 0 && character == ','
    };
    fields.split(is_break).map(str::trim).collect()
}

fn table(page: &mut String, entries: &[&Entry], undocumented: &mut Vec<String>) {
    if !entries.is_empty() {
        page.push_str("\n| Declaration | What it does |\n|---|---|\n");
    }
    for entry in entries {
        let headers: Vec<_> = entry.headers.iter().map(|header| format!("`{header}`")).collect();
        let [headers, comment] = [&headers.join("<br>"), &entry.comment].map(|text| text.replace('|', "\\|"));
        writeln!(page, "| {headers} | {comment} |").unwrap();
        undocumented.extend(comment.is_empty().then_some(headers));
    }
}

fn section(page: &mut String, title: &str, file: &File, undocumented: &mut Vec<String>) {
    let lines: Vec<_> = file.text.lines().collect();
    let own = entries(&lines);
    if own.is_empty() && file.parts().next().is_none() {
        return;
    }
    writeln!(page, "\n## {title}\n").unwrap();
    for line in lines.iter().map_while(|line| line.strip_prefix("//")) {
        writeln!(page, "{}", line.strip_prefix(' ').unwrap_or(line)).unwrap();
    }
    let (functions, types): (Vec<_>, Vec<_>) = own.iter().partition(|entry| entry.members.is_empty());
    table(page, &functions, undocumented);
    type_tables(page, &types, undocumented);
    for part in file.parts() {
        let all = entries(&part.text.lines().collect::<Vec<_>>());
        let (functions, types): (Vec<_>, Vec<_>) = all.iter().partition(|entry| entry.members.is_empty());
        type_tables(page, &types, undocumented);
        page.push_str(if functions.is_empty() { "" } else { "\nAt the top level:\n" });
        table(page, &functions, undocumented);
    }
}

fn type_tables(page: &mut String, types: &[&Entry], undocumented: &mut Vec<String>) {
    for ty in types {
        writeln!(page, "\n### `{}`\n\n{}", ty.headers[0], ty.comment).unwrap();
        undocumented.extend(ty.comment.is_empty().then(|| ty.headers[0].clone()));
        table(page, &ty.members.iter().collect::<Vec<_>>(), undocumented);
    }
}

#[test]
fn the_page_says_what_the_comments_do() {
    let (mut page, mut undocumented) = (OPENING.to_string(), Vec::new());
    for file in PRELUDE {
        section(&mut page, &(file.name[..1].to_uppercase() + &file.name[1..]), file, &mut undocumented);
    }
    for file in PACKAGES {
        section(&mut page, &format!("`std.{}`", file.name), file, &mut undocumented);
    }
    assert!(undocumented.is_empty(), "these need a `///` comment: {undocumented:#?}");
    if env::var_os("OEDC_UPDATE").is_some_and(|value| value == "1") {
        fs::write(PAGE, &page).unwrap();
    }
    assert!(fs::read_to_string(PAGE).unwrap() == page, "run `OEDC_UPDATE=1 cargo test --test reference`");
}

#[test]
fn only_what_is_public_is_listed() {
    let text = "/// A box.\nrecord Box(int size, private #(int, int) corner) {\n    /// Its\n    /// size.\n    int get() {\n\
                \x20       return size;\n    }\n    int peek() { return 0; }\n\n    private void hide() {}\n}\n\n\
                /// Hidden.\nprivate int helper() {}\nint bare(\n    int a\n) {}\n";
    let entry = |headers: &[&str], comment: &str, members| Entry {
        headers: headers.iter().map(|&header| header.into()).collect(),
        comment: comment.into(),
        members,
    };
    let methods = vec![entry(&["int get()", "int peek()"], "Its size.", vec![])];
    let expected =
        [entry(&["record Box(int size, …)"], "A box.", methods), entry(&["int bare(int a)"], "", vec![])];
    assert_eq!(entries(&text.lines().collect::<Vec<_>>()), expected);
}
