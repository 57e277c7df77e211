//! Damages good programs in small, seeded ways, and holds each stage to what the fuzz targets ask.

use std::{fs, panic};

use fastrand::Rng;

const MUTANTS: u64 = 1000;

/// Bytes that no conformance case has, and numbers at the edges.
const ODDITIES: [&[u8]; 10] = [
    b"\0",
    b"\xff\xfe",
    b"\xce",
    b"\r",
    b"\x1a",
    b"/*",
    b"\\",
    b"65536",
    b"2147483648",
    b"99999999999999999999",
];

fn sources() -> Vec<Vec<u8>> {
    let cases = oedc_harness::case::discover().into_iter().map(|case| fs::read(case.path).unwrap());
    cases.chain((0..16).map(|seed| oedc_generator::source(seed).into_bytes())).collect()
}

/// Words, and the single bytes between them.
fn pieces(text: &[u8]) -> Vec<&[u8]> {
    text.chunk_by(|left, right| left.is_ascii_alphanumeric() && right.is_ascii_alphanumeric()).collect()
}

fn mutant(originals: &[Vec<u8>], seed: u64) -> Vec<u8> {
    let mut rng = Rng::with_seed(seed);
    let mut text = pieces(rng.choice(originals).unwrap());
    let donor = if rng.bool() { text.clone() } else { pieces(rng.choice(originals).unwrap()) };
    let is_word = |piece: &&[u8]| piece[0].is_ascii_alphanumeric();
    for _ in 0..rng.u8(1..4) {
        let (at, from) = (rng.usize(..=text.len()), rng.usize(..donor.len()));
        let (end, from_end) =
            (text.len().min(at + rng.usize(1..8)), donor.len().min(from + rng.usize(1..20)));
        match rng.u8(..12) {
            0 => text.truncate(at),
            1 => text.insert(at, rng.choice(ODDITIES).unwrap()),
            2 | 3 => _ = text.drain(at..end),
            4 | 5 => _ = text.splice(at..at, donor[from..from_end].iter().copied()),
            // One word for another mostly keeps the syntax, and so reaches the later stages.
            _ => {
                let (old, new) =
                    (text[at..].iter().position(is_word), donor[from..].iter().copied().find(is_word));
                if let Some((offset, word)) = old.zip(new) {
                    text[at + offset] = word;
                }
            }
        }
    }
    text.concat()
}

fn survives(originals: &[Vec<u8>], count: u64, stage: fn(&[u8])) {
    for seed in 0..count {
        let text = mutant(originals, seed);
        assert!(
            panic::catch_unwind(|| stage(&text)).is_ok(),
            "mutant {seed}:\n{}",
            String::from_utf8_lossy(&text)
        );
    }
}

#[test]
fn the_front_end_survives_damaged_sources() {
    survives(&sources(), MUTANTS, |text| {
        oedc_fuzz::lexer(text);
        oedc_fuzz::checker(text);
    });
}

#[test]
fn the_assembler_survives_damaged_assembly() {
    let texts: Vec<Vec<u8>> =
        sources().iter().filter_map(|source| oedc_fuzz::assembly(source)).map(Vec::from).collect();
    survives(&texts, MUTANTS / 2, oedc_fuzz::assembler);
}
