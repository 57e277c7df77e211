//! Runs one case in every encoding and with every line end that a source file may have.

use std::fs;

use libtest_mimic::Trial;
use oedc_harness::Mode;
use oedc_harness::case::Case;

use crate::{compiler, judge};

const CASE: &str = "2005/text/greek";

type Encode = fn(&str) -> Vec<u8>;

const ENCODINGS: [(&str, Encode); 4] = [
    ("utf8-bom", |text| format!("\u{feff}{text}").into_bytes()),
    ("utf16-le", |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()),
    ("utf16-be", |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect()),
    ("windows-1253", |text| encoding_rs::WINDOWS_1253.encode(text).0.into_owned()),
];

/// Each with what follows the last line.
const LINE_ENDS: [(&str, &str, &str); 4] =
    [("lf", "\n", ""), ("crlf", "\r\n", ""), ("cr", "\r", ""), ("ctrl-z", "\r\n", "\u{1a}")];

pub(crate) fn trials(cases: &[Case]) -> Vec<Trial> {
    let case = cases.iter().find(|case| case.name == CASE).expect("the case exists");
    let mut trials = Vec::new();
    for (encoding, encode) in ENCODINGS {
        for (ending, line_end, last) in LINE_ENDS {
            let case = case.clone();
            trials.push(Trial::test(format!("{CASE}::{encoding}-{ending}"), move || {
                let text = fs::read_to_string(&case.path)?.replace('\n', line_end) + last;
                let folder = tempfile::tempdir()?;
                let case = Case { path: folder.path().join("greek.oed"), ..case };
                fs::write(&case.path, encode(&text))?;
                judge(&case, &compiler().run(&case.subject(), Mode::JIT)?)
            }));
        }
    }
    trials
}
