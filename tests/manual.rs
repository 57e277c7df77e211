//! The manual's programs do what it says.

mod common;

use std::fs;

use common::{Folder, Outcome, entries, flags};
use oedc_syntax::Code;

/// The fenced blocks of a page: each one's language and text.
fn blocks(page: &str) -> Vec<(&str, &str)> {
    page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap()).collect()
}

#[test]
fn each_code_is_explained_by_an_example_that_gives_it_alone() {
    let page = fs::read_to_string("docs/errors.md").unwrap();
    let sections: Vec<_> = page.split("\n## ").skip(1).collect();
    assert_eq!(sections.len(), Code::ALL.len());
    for (section, code) in sections.into_iter().zip(Code::ALL.iter().map(|code| code.name())) {
        let example = blocks(section)[0].1;
        let name = if example.starts_with("// example.eds") { "example.eds" } else { "example.oed" };
        let folder = Folder::with(name, example.replace('␀', "\0"));
        let found =
            folder.oedc(&[&["check", "--message-format", "short", name], &flags(example)[..]].concat());
        assert!(
            found.stderr.lines().count() == 1 && found.stderr.contains(&format!("[{code}]")),
            "{code}: {found:#?}"
        );
        assert_eq!(found.status, i32::from(code.starts_with('E')));
        let explanation = folder.oedc(&["explain", code]).stdout;
        assert!(explanation.starts_with(code) && example.lines().all(|line| explanation.contains(line)));
    }
}

/// An `oed` block is a whole program. An `output` or `quads` block after it shows what it gives.
#[test]
fn programs_give_what_follows_them() {
    let pages =
        entries("docs").into_iter().filter(|page| !page.ends_with("errors.md")).chain(["README.md".into()]);
    let mut checked = 0;
    for page in pages {
        let (text, folder) = (fs::read_to_string(&page).unwrap(), Folder::new());
        for (language, block) in blocks(&text) {
            let (command, expected): (&[_], _) = match language {
                "oed" => {
                    folder.write("p.oed", block);
                    (&["check"], "")
                }
                "output" => (&["run"], block),
                "quads" => (&["build", "-O0", "--emit", "quads"], block),
                "optimised" => (&["build", "--emit", "quads"], block),
                _ => continue,
            };
            assert_eq!(
                folder.oedc(&[command, &["p.oed"]].concat()),
                Outcome::success(expected),
                "{}",
                page.display()
            );
            checked += 1;
        }
    }
    assert!(checked > 0);
}
