//! `oedc explain`: prints a section of the manual's page on errors.
//!
//! The page is built into the command, so the two cannot disagree, and it needs no checkout.

use crate::failure::Failure;
use crate::streams;

const MANUAL: &str = include_str!("../docs/errors.md");

/// Without a code, lists them all.
pub(crate) fn explain(code: Option<&str>) -> Result<(), Failure> {
    let mut sections = MANUAL.split("\n## ").skip(1);
    let Some(code) = code.map(str::to_ascii_uppercase) else {
        let titles: Vec<_> = sections.filter_map(|section| section.lines().next()).collect();
        return streams::print((titles.join("\n") + "\n").as_bytes());
    };
    let section = sections.find(|section| section.split(':').next() == Some(&code));
    let section = section
        .ok_or_else(|| Failure::Usage(format!("there is no code `{code}`; `oedc explain` lists them")))?;
    let (mut text, mut is_example) = (String::new(), false);
    for line in section.trim_end().lines() {
        if line.starts_with("```") {
            is_example = !is_example;
        } else {
            text.extend([if is_example { "    " } else { "" }, line, "\n"]);
        }
    }
    streams::print(text.as_bytes())
}
