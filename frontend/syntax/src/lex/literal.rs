//! The values of literals.

use std::ops::Range;

/// The bytes between a literal's quotes, with escapes resolved. `malformed` is told of each bad one.
pub(crate) fn unescape(body: &str, mut malformed: impl FnMut(Range<usize>)) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(body.len());
    let mut rest = body;
    while let Some((plain, escape)) = rest.split_once('\\') {
        bytes.extend(plain.bytes());
        let hex = escape.get(1..3).filter(|digits| digits.bytes().all(|digit| digit.is_ascii_hexdigit()));
        let (byte, length) =
            match (escape.chars().next(), hex.and_then(|hex| u8::from_str_radix(hex, 16).ok())) {
                (Some('n'), _) => (b'\n', 1),
                (Some('t'), _) => (b'\t', 1),
                (Some('r'), _) => (b'\r', 1),
                (Some('0'), _) => (0, 1),
                (Some(quoted @ ('\\' | '\'' | '"')), _) => (quoted as u8, 1),
                (Some('x'), Some(byte)) => (byte, 3),
                (other, _) => {
                    let (start, length) = (body.len() - escape.len(), other.map_or(0, char::len_utf8));
                    malformed(start - 1..start + length);
                    (b'?', length)
                }
            };
        bytes.push(byte);
        rest = &escape[length..];
    }
    bytes.extend(rest.bytes());
    bytes
}

/// A string or character literal without its quotes, which may be look-alikes.
pub(crate) fn body(literal: &str) -> &str {
    let mut characters = literal.chars();
    characters.next();
    characters.next_back();
    characters.as_str()
}

/// The value of an integer literal, unless it exceeds 64 bits, and whether it is hexadecimal.
pub(crate) fn integer(literal: &str) -> (Option<u64>, bool) {
    let literal = literal.trim_end_matches('L');
    match literal.strip_prefix("0x").or(literal.strip_prefix("0X")) {
        Some(digits) => (u64::from_str_radix(digits, 16).ok(), true),
        None => (literal.parse().ok(), false),
    }
}
